<%@ Language=VBScript CodePage=65001 %>
<% Option Explicit %>
<!--#include file="common.asp"-->
<%
Dim proxy, message

Sub CreateUser()
  Dim user
  Set user = proxy.createUser(Posted("name"), False, Null, Null, Posted("firstName"), Posted("lastName"), _
    Posted("email"), Posted("password"), False)
  user.save
End Sub

Set proxy = LoggedInProxy()
If IsPosted() Then
  On Error Resume Next
  CreateUser
  message = Outcome("Created " & Posted("name"))
  On Error GoTo 0
End If
%>
<!doctype html>
<title>Create a user</title>
<h1>Create a user</h1>
<p role="alert"><%= Html(message) %></p>
<form method="post">
  <input type="hidden" name="formToken" value="<%= Html(FormToken()) %>">
  <label>Name <input name="name" required></label>
  <label>First name <input name="firstName"></label>
  <label>Last name <input name="lastName"></label>
  <label>Email <input name="email" type="email"></label>
  <label>Password <input name="password" type="password" autocomplete="new-password"></label>
  <button>Create</button>
</form>
<a href="users.asp">Users</a>
