Sub GhFail(ByVal code, ByVal message)
  Err.Raise GhErrorNumber(code), "Gatehouse." & code, message
End Sub

Function GhErrorNumber(ByVal code)
  Select Case code
    '@errorNumbers
  End Select
End Function

' On Error wipes Err, but a page may make several calls before it looks. These two keep its error for it.
Function GhPageError()
  GhPageError = Array(Err.Number, Err.Source, Err.Description)
End Function

Sub GhRestoreError(ByVal kept)
  On Error Resume Next
  Err.Clear
  ' Old pages mark an error as handled by emptying its description.
  If kept(0) <> 0 And kept(2) <> "" Then Err.Raise kept(0), kept(1), kept(2)
End Sub
