Function GhTag(ByVal name, ByVal xml)
  GhTag = "<" & name & ">" & xml & "</" & name & ">"
End Function

' An element for a value, or one for each value of an array. Null gives none.
Function GhXml(ByVal name, ByVal values)
  Dim value, text, xml
  xml = ""
  For Each value In GhArray(values)
    text = GhText(value)
    If Not IsNull(text) Then
      text = Replace(Replace(Replace(text, "&", "&amp;"), "<", "&lt;"), ">", "&gt;")
      xml = xml & GhTag(name, Replace(text, vbCr, "&#13;"))
    End If
  Next
  GhXml = xml
End Function

' Points at one of the library's objects by its id, or at a name.
Function GhRef(ByVal element, ByVal target)
  If GhIsObject(target) Then
    GhRef = target.GhCore.Ref(element)
  Else
    GhRef = GhTag(element, GhXml("name", target))
  End If
End Function

Function GhChildren(ByVal parent, ByVal name)
  Dim found, node
  Set found = GhDictionary()
  Set node = parent.firstChild
  Do Until node Is Nothing
    If node.baseName = name Then found.Add found.Count, node
    Set node = node.nextSibling
  Loop
  GhChildren = found.Items
End Function

Function GhChild(ByVal parent, ByVal name)
  Dim found
  found = GhChildren(parent, name)
  If UBound(found) < 0 Then Set GhChild = Nothing Else Set GhChild = found(0)
End Function

Function GhChildText(ByVal parent, ByVal name)
  Dim node
  Set node = GhChild(parent, name)
  If node Is Nothing Then GhChildText = Null Else GhChildText = node.text
End Function

Function GhChildTexts(ByVal parent, ByVal name)
  Dim texts, node
  Set texts = GhDictionary()
  For Each node In GhChildren(parent, name)
    texts.Add texts.Count, node.text
  Next
  GhChildTexts = texts.Items
End Function

' Only a true Null means no password: a form field that is missing gives Empty, which must not skip the check.
Function GhPasswordXml(ByVal password)
  If IsNull(password) Then GhPasswordXml = "" Else GhPasswordXml = GhXml("password", GhText(password) & "")
End Function
