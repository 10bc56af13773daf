<%@ Language=VBScript CodePage=65001 %>
<% Option Explicit %>
<!--#include file="common.asp"-->
<%
Const PAGE_SIZE = 50
Dim proxy, first, total, users, user, message

Sub ReadPage()
  Dim everyone
  If IsNumeric(Request.QueryString("first") & "") Then first = CLng(Request.QueryString("first") & "")
  Set everyone = proxy.getUsers()
  total = everyone.size()
  users = everyone.getByRange(first, first + PAGE_SIZE - 1)
End Sub

Set proxy = LoggedInProxy()
first = 0
users = Array()
On Error Resume Next
ReadPage
message = Outcome(total & " users")
On Error GoTo 0
%>
<!doctype html>
<title>Users</title>
<h1>Users</h1>
<p><%= Html(message) %></p>
<table>
  <tr><th>Name</th><th>First name</th><th>Last name</th><th>Email</th></tr>
<% For Each user In users %>
  <tr><td><%= Html(user.getName()) %></td><td><%= Html(user.getFirstName()) %></td><td><%= Html(user.getLastName()) %></td><td><%= Html(user.getEmailAddress()) %></td></tr>
<% Next %>
</table>
<% If UBound(users) = PAGE_SIZE - 1 And total - PAGE_SIZE > first Then %>
<a href="users.asp?first=<%= first + PAGE_SIZE %>">Next page</a>
<% End If %>
<a href="create-user.asp">Create a user</a>
