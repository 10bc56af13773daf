' One SOAP service on a list of servers.
Class GhLink
  Public Credential
  Public Certificate
  Public Timeout
  Public IsOpen
  ' Why the last Attempt gave Nothing.
  Public FailureCode
  Private failureMessage
  Private service
  Private servers
  Private current

  Public Sub Prepare(ByVal serviceName, ByVal urls)
    Dim configured
    configured = Replace(GhSetting("Servers", GatehouseServers), " ", "")
    If configured = "" Then servers = urls Else servers = Split(configured, ",")
    If UBound(servers) < 0 Then GhFail "NO_AUTH_SERVERS", "No server is named: set GatehouseServers"
    service = serviceName
    current = 0
    Credential = Null
    Certificate = GhSetting("Certificate", GatehouseCertificate)
    Timeout = 30000
    IsOpen = False
  End Sub

  Public Function Invoke(ByVal operation, ByVal xml)
    Set Invoke = Require(Attempt(operation, xml))
  End Function

  Public Function Ask(ByVal operation, ByVal xml, ByVal element)
    Ask = GhChildText(Invoke(operation, xml), element)
  End Function

  Public Function Require(ByVal answer)
    If answer Is Nothing Then GhFail FailureCode, failureMessage
    Set Require = answer
  End Function

  ' A call that must not run twice is sent once, to a server that has just said that it is ready.
  Public Function Attempt(ByVal operation, ByVal xml)
    Dim answer, tries, repeatable, settled
    If Not IsOpen Then GhFail "NOT_CONNECTED", "Not connected"
    repeatable = GhIsRepeatable(operation, xml)
    Set answer = Nothing
    For tries = 0 To UBound(servers)
      If repeatable Or UBound(servers) = 0 Then
        Set answer = Post(operation, xml)
        settled = UBound(servers) = 0 Or (FailureCode <> "TRANSPORT_ERROR" And FailureCode <> "SERVER_TIMEOUT")
      Else
        settled = IsReady()
        If settled Then Set answer = Post(operation, xml)
      End If
      If settled Then Exit For
      current = (current + 1) Mod (UBound(servers) + 1)
    Next
    If Not settled Then Note "NO_AUTH_SERVERS", "No server could answer. " & failureMessage
    Set Attempt = answer
  End Function

  ' Calls every server that is up.
  Public Sub Broadcast(ByVal operation)
    Dim tries
    Invoke operation, ""
    For tries = 1 To UBound(servers)
      current = (current + 1) Mod (UBound(servers) + 1)
      Post operation, ""
    Next
    current = (current + 1) Mod (UBound(servers) + 1)
  End Sub

  ' Each server's URL, with "true" if it says that it is ready and otherwise "false".
  Public Function Statuses()
    Dim map, tries, answer
    Set map = New GhHashMap
    If IsOpen Then
      For tries = 0 To UBound(servers)
        Set answer = Post("testServer", "")
        If answer Is Nothing Then map.put servers(current), "false" Else map.put servers(current), GhChildText(answer, "ready")
        current = (current + 1) Mod (UBound(servers) + 1)
      Next
    End If
    Set Statuses = map
  End Function

  Private Sub Note(ByVal code, ByVal message)
    FailureCode = code
    failureMessage = message
  End Sub

  Private Function IsReady()
    Dim http
    Set http = Exchange("GET", "/readyz", "")
    IsReady = False
    If Not http Is Nothing Then
      IsReady = (http.status = 200)
      Note "TRANSPORT_ERROR", servers(current) & " is not ready"
    End If
  End Function

  Private Function Post(ByVal operation, ByVal xml)
    '@apiVersion
    Dim http, body, fault, declaration
    Set Post = Nothing
    declaration = " xmlns=""urn:gatehouse:" & service & ":1"""
    Set http = Exchange("POST", "/soap/" & service, _
      "<s:Envelope xmlns:s=""http://schemas.xmlsoap.org/soap/envelope/"">" & _
      "<s:Header><apiVersion" & declaration & ">" & API_VERSION & "</apiVersion></s:Header>" & _
      "<s:Body><" & operation & declaration & ">" & GhXml("session", Credential) & xml & _
      "</" & operation & "></s:Body></s:Envelope>")
    If Not http Is Nothing Then
      Note "TRANSPORT_ERROR", servers(current) & " gave no SOAP answer (HTTP " & http.status & ")"
      Set body = BodyOf(http.responseText)
      If Not body Is Nothing Then
        Set fault = GhChild(body, "Fault")
        If Not fault Is Nothing Then
          NoteFault fault
        ElseIf Not GhChild(body, operation & "Response") Is Nothing Then
          Note "", ""
          Set Post = GhChild(body, operation & "Response")
        End If
      End If
    End If
  End Function

  Private Sub NoteFault(ByVal fault)
    Dim node
    Set node = GhChild(fault, "detail")
    If Not node Is Nothing Then Set node = GhChild(node, "error")
    If Not node Is Nothing Then Note GhChildText(node, "code") & "", GhChildText(fault, "faultstring") & ""
  End Sub

  Private Function BodyOf(ByVal text)
    Dim document
    Set document = Server.CreateObject("MSXML2.DOMDocument.6.0")
    document.preserveWhiteSpace = True
    Set BodyOf = Nothing
    If document.loadXML(text) Then Set BodyOf = GhChild(document.documentElement, "Body")
  End Function

  Private Function Exchange(ByVal method, ByVal path, ByVal body)
    Const CLIENT_CERTIFICATE_OPTION = 3
    Const TIMED_OUT = &H80072EE2
    Dim http, kept, url, number, reason
    url = servers(current)
    If GhEndsWith(url, "/") Then url = GhWithoutLast(url)
    Set http = Server.CreateObject("MSXML2.ServerXMLHTTP.6.0")
    http.setTimeouts 5000, 5000, Timeout, Timeout
    http.open method, url & path, False
    If Certificate <> "" Then http.setOption CLIENT_CERTIFICATE_OPTION, Certificate
    If body <> "" Then http.setRequestHeader "Content-Type", "text/xml; charset=utf-8"

    kept = GhPageError()
    On Error Resume Next
    Err.Clear
    If body = "" Then http.send Else http.send CStr(body)
    number = Err.Number
    reason = Err.Description
    On Error GoTo 0
    GhRestoreError kept

    Set Exchange = Nothing
    If number = 0 Then
      Set Exchange = http
    ElseIf number = TIMED_OUT Then
      Note "SERVER_TIMEOUT", url & " did not answer in time"
    Else
      Note "TRANSPORT_ERROR", url & " did not answer (" & GhHexadecimal(number) & ") " & reason
    End If
  End Function
End Class

' Only reading is repeatable. Checking a password is not: it counts towards a lockout, or spends a one-time code.
Function GhIsRepeatable(ByVal operation, ByVal xml)
  Dim sign
  GhIsRepeatable = False
  For Each sign In Array("get", "is", "check", "authorize", "validateToken", "testServer", "flushCache", "clearServerCaches")
    If InStr(operation, sign) = 1 Then GhIsRepeatable = True
  Next
  If InStr(xml, "<password>") > 0 Then GhIsRepeatable = False
  '@loginKeys
End Function

Function GhUrl(ByVal host, ByVal port, ByVal ssl)
  Dim name
  name = GhText(host) & ""
  If InStr(name, ":") > 0 And InStr(name, "[") = 0 Then name = "[" & name & "]"
  If GhFlag(ssl) Then GhUrl = "https://" & name & ":" & port Else GhUrl = "http://" & name & ":" & port
End Function
