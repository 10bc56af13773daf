<%@ Language=VBScript CodePage=65001 %>
<% Option Explicit %>
<!--#include file="common.asp"-->
<%
' A user's own change of password, which needs no administrator.
Sub ChangePassword()
  Dim proxy
  Set proxy = NewProxy()
  proxy.connect Null, Null, Null, Null
  proxy.resetPassword Posted("name"), Posted("oldPassword"), Posted("newPassword")
  proxy.disconnect
End Sub

Dim message
If IsPosted() Then
  If Posted("newPassword") = Posted("repeated") Then
    On Error Resume Next
    ChangePassword
    message = Outcome("Your password is changed")
    On Error GoTo 0
  Else
    message = "The new passwords differ"
  End If
End If
%>
<!doctype html>
<title>Change your password</title>
<h1>Change your password</h1>
<p role="alert"><%= Html(message) %></p>
<form method="post">
  <input type="hidden" name="formToken" value="<%= Html(FormToken()) %>">
  <label>Name <input name="name" value="<%= Html(Posted("name")) %>" required></label>
  <label>Old password <input name="oldPassword" type="password" required></label>
  <label>New password <input name="newPassword" type="password" autocomplete="new-password" required></label>
  <label>New password again <input name="repeated" type="password" autocomplete="new-password" required></label>
  <button>Change</button>
</form>
