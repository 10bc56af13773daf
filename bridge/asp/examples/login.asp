<%@ Language=VBScript CodePage=65001 %>
<% Option Explicit %>
<!--#include file="common.asp"-->
<%
Sub LogIn()
  Dim proxy
  Set proxy = NewProxy()
  proxy.connect Posted("name"), Posted("password"), Null, Posted("role")
  Session("adminSession") = proxy.getSession()
End Sub

Dim message
If IsPosted() Then
  Session("adminSession") = ""
  On Error Resume Next
  LogIn
  message = Outcome("")
  On Error GoTo 0
  If Session("adminSession") <> "" Then
    Session("formToken") = ""
    Response.Redirect "users.asp"
  End If
End If
%>
<!doctype html>
<title>Log in</title>
<h1>Log in as an administrator</h1>
<p role="alert"><%= Html(message) %></p>
<form method="post">
  <input type="hidden" name="formToken" value="<%= Html(FormToken()) %>">
  <label>Name <input name="name" value="<%= Html(Posted("name")) %>" required></label>
  <label>Password <input name="password" type="password" required></label>
  <label>Role, if you have several <input name="role"></label>
  <button>Log in</button>
</form>
