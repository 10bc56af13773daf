' The state behind every stored object: what was read, and what save has yet to send.
Class GhRecord
  Public Link
  ' As in the names of operations: User, WebServer.
  Public Noun
  Public Id
  Private values
  Private changes
  Private targets
  Private followUps

  Public Sub Prepare(ByVal connection, ByVal kind)
    Set Link = connection
    Noun = kind
    Id = Null
    Set values = GhDictionary()
    Set changes = GhDictionary()
    Set targets = GhDictionary()
    Set followUps = GhDictionary()
  End Sub

  ' A related object gives "owner.id" and "owner.name". A repeated element gives its texts, space-separated.
  Public Sub Load(ByVal node)
    Dim child, field
    values.RemoveAll
    changes.RemoveAll
    targets.RemoveAll
    Set child = node.firstChild
    Do Until child Is Nothing
      field = child.baseName
      If child.childNodes.length > 1 Then
        values.Add field & ".id", GhChildText(child, "id")
        values.Add field & ".name", GhChildText(child, "name")
      ElseIf values.Exists(field) Then
        values.Item(field) = values.Item(field) & " " & child.text
        If Not values.Exists(field & ".list") Then values.Add field & ".list", GhChildTexts(node, field)
      Else
        values.Add field, child.text
      End If
      Set child = child.nextSibling
    Loop
    Id = Read("id")
    If Read("realm") & "" = "true" Then Noun = "Realm"
  End Sub

  Public Function Read(ByVal field)
    If values.Exists(field) Then Read = values.Item(field) Else Read = Null
  End Function

  Public Function ReadList(ByVal field)
    If values.Exists(field & ".list") Then
      ReadList = values.Item(field & ".list")
    ElseIf values.Exists(field) Then
      ReadList = Array(values.Item(field))
    Else
      ReadList = Array()
    End If
  End Function

  Public Sub ChangeList(ByVal field, ByVal items)
    Dim xml
    xml = GhXml(field, items)
    If xml = "" Then values.Item(field & ".list") = Array() Else values.Item(field & ".list") = GhArray(items)
    ChangeXml field, xml
  End Sub

  Public Sub Remember(ByVal field, ByVal value)
    values.Item(field) = GhText(value)
  End Sub

  Public Sub Change(ByVal field, ByVal value)
    Remember field, value
    ChangeXml field, GhXml(field, value)
  End Sub

  ' No XML empties the field.
  Public Sub ChangeXml(ByVal field, ByVal xml)
    If xml = "" And Not IsNull(Id) Then xml = GhTag("clear", field)
    changes.Item(field) = xml
  End Sub

  Public Function IsChanged()
    IsChanged = changes.Count + targets.Count > 0
  End Function

  ' The target's id is asked for on save, so it may be new as yet.
  Public Sub PointAt(ByVal field, ByVal target)
    If targets.Exists(field) Then targets.Remove field
    If GhIsObject(target) Then
      targets.Add field, target
      Remember field & ".name", target.GhCore.Read("name")
    Else
      targets.Add field, GhText(target)
      Remember field & ".name", target
    End If
  End Sub

  Public Function Related(ByVal field, ByVal kind)
    Set Related = Nothing
    If targets.Exists(field) Then
      If IsObject(targets.Item(field)) Then
        Set Related = targets.Item(field)
      Else
        Set Related = GhFetch(Link, kind, "get" & kind & "ByName", GhXml("name", targets.Item(field)))
      End If
    ElseIf Not IsNull(Read(field & ".id")) Then
      Set Related = GhById(Link, kind, Read(field & ".id"))
    End If
  End Function

  Public Function Ref(ByVal element)
    If IsNull(Id) Then GhFail "INVALID_REFERENCE", "The " & Noun & " is not stored: call its save first"
    Ref = GhTag(element, GhXml("id", Id))
  End Function

  ' Those of a kind whose where element of that name points at this object.
  Public Function Members(ByVal kind, ByVal scope)
    Set Members = GhList(Link, kind, Ref(scope))
  End Function

  ' Leaves an operation of its own for save. element is where it takes this object.
  Public Sub Defer(ByVal key, ByVal operation, ByVal element, ByVal xml)
    followUps.Item(key) = Array(operation, element, xml)
  End Sub

  ' A membership changes at once, unless this object has yet to be stored.
  Public Sub Relate(ByVal operation, ByVal element, ByVal xml)
    If IsNull(Id) Then Defer xml, operation, element, xml Else Link.Invoke operation, Ref(element) & xml
  End Sub

  Public Sub ChangeOwner(ByVal group)
    If IsNull(Id) Then
      PointAt "owner", group
    Else
      Defer "owner", "transferOwnership", "", GhRef("to", group) & GhXml("id", Id)
      If GhIsObject(group) Then Remember "owner.name", group.getName() Else Remember "owner.name", group
    End If
  End Sub

  Public Sub Store()
    Dim element, xml, key, task, stale
    element = GhElement(Noun)
    xml = ChangesXml()
    If IsNull(Id) Then
      Load GhChild(Link.Invoke("create" & Noun, GhTag(element, xml)), element)
    ElseIf IsChanged() Then
      xml = Ref(element) & GhTag("changes", xml)
      ' Permissions go as a whole list, which must not bring back one that somebody has since removed.
      If changes.Exists("permission") Then xml = xml & GhXml("version", Read("version"))
      Load GhChild(Link.Invoke("save" & Noun, xml), element)
    End If
    stale = followUps.Count > 0
    For Each key In followUps.Keys
      task = followUps.Item(key)
      If task(1) = "" Then xml = task(2) Else xml = Ref(task(1)) & task(2)
      Link.Invoke task(0), xml
      followUps.Remove key
    Next
    If stale Then Reload
  End Sub

  ' The object may have passed to an owner who hides it, and that is no failure of save.
  Private Sub Reload()
    Dim answer
    Set answer = Link.Attempt("get" & Noun & "ByUniqueIdentifier", GhXml("id", Id))
    If Not answer Is Nothing Then Load GhChild(answer, GhElement(Noun))
  End Sub

  Private Function ChangesXml()
    Dim xml, field
    xml = ""
    For Each field In changes.Keys
      xml = xml & changes.Item(field)
    Next
    For Each field In targets.Keys
      If field = "principal" Then
        xml = xml & GhPrincipal(targets.Item(field))
      Else
        xml = xml & GhRef(field, targets.Item(field))
      End If
    Next
    ChangesXml = xml
  End Function

  Public Function Label()
    Dim field
    Label = "new " & Noun
    For Each field In Array("id", "uri", "name")
      If Not IsNull(Read(field)) Then Label = Read(field)
    Next
  End Function

  Public Sub Destroy()
    Link.Invoke "delete" & Noun, Ref(GhElement(Noun))
  End Sub
End Class

Function GhElement(ByVal noun)
  GhElement = LCase(GhPart(noun, 1, 1)) & GhFrom(noun, 2)
End Function

' An object of that kind that is not stored yet.
Function GhNew(ByVal link, ByVal noun)
  Dim made, core
  Select Case noun
    '@classes
  End Select
  Set core = New GhRecord
  core.Prepare link, noun
  Set made.GhCore = core
  Set GhNew = made
End Function

Function GhNewNamed(ByVal link, ByVal noun, ByVal name, ByVal description)
  Dim made
  Set made = GhNew(link, noun)
  made.setName name
  made.setDescription description
  Set GhNewNamed = made
End Function

Function GhWrap(ByVal link, ByVal noun, ByVal node)
  Dim made
  Set made = Nothing
  If Not node Is Nothing Then
    Set made = GhNew(link, noun)
    made.GhCore.Load node
  End If
  Set GhWrap = made
End Function

Function GhFetch(ByVal link, ByVal noun, ByVal operation, ByVal xml)
  Set GhFetch = GhWrap(link, noun, GhChild(link.Invoke(operation, xml), GhElement(noun)))
End Function

Function GhById(ByVal link, ByVal noun, ByVal id)
  Set GhById = GhFetch(link, noun, "get" & noun & "ByUniqueIdentifier", GhXml("id", id))
End Function
