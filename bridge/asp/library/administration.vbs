Class GhAdministrativeGroup
  '@stored AdministrativeGroup
  '@field DefaultPrivate defaultPrivate
  '@field ForcedPasswordExpiry forceExpiry
  '@members getAdministrators AdministrativeUser owner
  '@members getAdministrativeRoles AdministrativeRole owner
  '@members getUsers User owner
  '@members getGroups Group owner
  '@members getRealms Realm owner
  '@members getApplications Application owner
  '@members getWebServers WebServer owner
  '@members getUserPropertyDefinitions UserPropertyDefinition owner

  ' In the legacy API an "administrator" is a role.
  Public Function createAdministrator(ByVal name, ByVal description)
    Dim made
    Set made = GhNewNamed(GhCore.Link, "AdministrativeRole", name, description)
    made.setAdministrativeGroup Me
    Set createAdministrator = made
  End Function

  Public Function getPasswordPolicy()
    Dim name
    name = GhCore.Read("passwordPolicy.name")
    If IsNull(name) Then name = GhFetch(GhCore.Link, "PasswordPolicy", "getDefaultPasswordPolicy", "").getName()
    getPasswordPolicy = name
  End Function

  Public Sub setPasswordPolicy(ByVal policy)
    GhCore.PointAt "passwordPolicy", policy
  End Sub

  Public Sub transferOwnership(ByVal recipient)
    GhCore.Link.Invoke "transferOwnership", GhRef("to", recipient) & GhCore.Ref("from")
  End Sub
End Class

Class GhAdministrativeUser
  '@stored AdministrativeUser
  '@account
  '@field AdministrativeLockout locked get
  '@field SuperUser superuser
  '@field SuperHelpDesk superHelpDesk

  Public Sub setPassword(ByVal password)
    GhSetPassword GhCore, "setAdministrativeUserPassword", password
  End Sub

  Public Function getPasswordExpirationDate()
    getPasswordExpirationDate = GhTyped("DATE", GhCore.Read("passwordExpiresAt"))
  End Function

  Public Sub setPasswordExpirationDate(ByVal value)
    GhCore.Remember "passwordExpiresAt", GhDate(value)
    GhCore.Defer "expiry", "setAdministrativeUserPasswordExpirationDate", "administrativeUser", GhXml("date", GhDate(value))
  End Sub

  Public Sub addAdministrativeRole(ByVal role)
    GhCore.Relate "addAdministrativeRole", "administrativeUser", GhRef("role", role)
  End Sub

  Public Sub removeAdministrativeRole(ByVal role)
    GhCore.Relate "removeAdministrativeRole", "administrativeUser", GhRef("role", role)
  End Sub
End Class

Class GhAdministrativeRole
  '@stored AdministrativeRole
  '@members getAdministrativeUsers AdministrativeUser administrativeRole
  '@members getUsers AdministrativeUser administrativeRole
  '@permissions

  Private Function Holds(ByVal permission)
    Holds = InStr(" " & GhCore.Read("permission") & " ", " " & permission & " ") > 0
  End Function

  Private Sub Grant(ByVal permission, ByVal granted)
    Dim held
    held = Replace(" " & GhCore.Read("permission") & " ", " " & permission & " ", " ")
    If GhFlag(granted) Then held = held & permission
    held = Trim(held)
    GhCore.Remember "permission", held
    If held = "" Then GhCore.ChangeXml "permission", "" Else GhCore.ChangeXml "permission", GhXml("permission", Split(held, " "))
  End Sub

  Public Sub addAdministrativeUser(ByVal user)
    GhCore.Relate "addAdministrativeRole", "role", GhRef("administrativeUser", user)
  End Sub

  Public Sub removeAdministrativeUser(ByVal user)
    GhCore.Relate "removeAdministrativeRole", "role", GhRef("administrativeUser", user)
  End Sub

  Public Sub addUser(ByVal user)
    addAdministrativeUser user
  End Sub

  Public Sub removeUser(ByVal user)
    removeAdministrativeUser user
  End Sub
End Class

Class GhPasswordPolicy
  '@stored PasswordPolicy
  '@field ExclusionCharacters excludedCharacters
  '@field ForceNonLetter needsNonLetter get
  '@field HistorySize historySize

  Public Function getPasswordMinimumLength()
    getPasswordMinimumLength = GhTyped("INTEGER", GhCore.Read("minLength"))
  End Function

  Public Function getPasswordMaximumLength()
    getPasswordMaximumLength = GhTyped("INTEGER", GhCore.Read("maxLength"))
  End Function

  Public Sub setLengthParams(ByVal minimum, ByVal maximum)
    GhCore.Change "minLength", minimum
    GhCore.Change "maxLength", maximum
  End Sub

  ' In days. With 0, passwords never expire.
  Public Function getPasswordLifetime()
    getPasswordLifetime = CLng("0" & GhCore.Read("lifetimeDays"))
  End Function

  Public Sub setPasswordLifetime(ByVal days)
    If GhText(days) & "" = "0" Then GhCore.Change "lifetimeDays", Null Else GhCore.Change "lifetimeDays", days
  End Sub

  ' The server keeps the words and no path, so this gives the array of stored words.
  Public Function getDictionaryFile()
    getDictionaryFile = GhChildTexts(GhCore.Link.Invoke("getPasswordDictionary", GhCore.Ref("passwordPolicy")), "word")
  End Function

  ' Takes an array of words, or the path of a file on this machine with a word on each line.
  Public Sub setDictionaryFile(ByVal source)
    Dim stream, word, xml
    xml = ""
    If IsArray(source) Then
      xml = GhXml("word", source)
    ElseIf Not IsNull(GhOptional(source)) Then
      Set stream = Server.CreateObject("Scripting.FileSystemObject").OpenTextFile(GhText(source))
      If Not stream.AtEndOfStream Then
        For Each word In Split(Replace(stream.ReadAll(), vbCr, ""), vbLf)
          xml = xml & GhXml("word", GhOptional(Trim(word)))
        Next
      End If
      stream.Close
    End If
    GhCore.ChangeXml "word", xml
  End Sub
End Class

Class GhPermissionChecker
  Public GhConnection

  Private Function Allows(ByVal operation, ByVal xml)
    Allows = (GhConnection.Ask(operation, xml, "allowed") = "true")
  End Function

  '@permissionChecks
End Class
