<!--#include virtual="/gatehouse/gatehouse.asp"--><%
' What the example pages share. They find the server through GatehouseServers.
Response.CharSet = "utf-8"
Response.CacheControl = "no-store"
Response.AddHeader "Content-Security-Policy", "default-src 'none'; form-action 'self'; frame-ancestors 'none'"

Function Html(ByVal text)
  Html = Server.HTMLEncode(text & "")
End Function

Function Posted(ByVal name)
  Posted = Request.Form(name) & ""
End Function

' A random value that another site cannot read, and so cannot put in a forged form.
Function FormToken()
  If Session("formToken") & "" = "" Then Session("formToken") = Mid(Server.CreateObject("Scriptlet.TypeLib").Guid, 2, 36)
  FormToken = Session("formToken")
End Function

Function IsPosted()
  Dim isPost
  isPost = (Request.ServerVariables("REQUEST_METHOD") & "" = "POST")
  IsPosted = isPost
  If isPost And Posted("formToken") <> FormToken() Then
    Response.Status = "403 Forbidden"
    Response.Write "This form has expired. Load it again."
    Response.End
  End If
End Function

Function NewProxy()
  Set NewProxy = GatehouseObject("CTjavaAPI:sirrus.api.client.APIServerProxy")
End Function

Function LoggedInProxy()
  Dim proxy
  If Session("adminSession") & "" = "" Then Response.Redirect "login.asp"
  Set proxy = NewProxy()
  proxy.setSession Session("adminSession")
  Set LoggedInProxy = proxy
End Function

' Call it under On Error Resume Next, straight after the work.
Function Outcome(ByVal success)
  If Err.Source = "Gatehouse.NOT_CONNECTED" Then Response.Redirect "login.asp"
  If Err.Number = 0 Then Outcome = success Else Outcome = Err.Description
End Function
%>
