Class GhServerProxy
  Public GhConnection
  '@catalogue getUsers User searchUserObjects
  '@catalogue getGroups Group searchGroupObjects
  '@catalogue getRealms Realm searchRealmObjects
  '@catalogue getApplications Application searchApplicationObjects
  '@catalogue getWebApplications Application
  '@catalogue getWebServers WebServer searchWebServerObjects
  '@catalogue getUserPropertyDefinitions UserPropertyDefinition searchUserPropDefObjects
  '@catalogue getPasswordPolicies PasswordPolicy
  '@catalogue getAdminGroups AdministrativeGroup searchAdministrativeGroupObjects
  '@catalogue getAdministrativeUsers AdministrativeUser searchAdministrativeUserObjects
  '@operations getUser getAdministrativeGroup getAdministrativeRole getUserAndProperties getUserAndPropertiesByDN
  '@operations getUserByDN getUserByUniqueIdentifier getAdministrativeUserByUniqueIdentifier
  '@operations getDefaultPasswordPolicy getPWExpirationDate isPWExpirationDateOverridden
  '@operations checkAccess checkFunction checkPassword validateUser
  '@commands setDefaultPasswordPolicy setPassword resetPassword forcePasswordExpiration setPWExpirationDate
  '@commands revertPasswordExpirationDate resetAdministrativeUserPassword revertAdministrativeUserPasswordExpirationDate
  '@operations getSessionExpirationDate
  '@commands confirmAdministrativeUserTotpEnrolment removeAdministrativeUserTotp

  ' Four nulls connect anonymously.
  Public Sub connect(ByVal name, ByVal password, ByVal group, ByVal role)
    If GhConnection.IsOpen Then GhFail "ALREADY_CONNECTED", "Already connected: call disconnect first"
    If IsNull(GhPlain(name)) And IsNull(GhPlain(password)) Then
      GhConnection.IsOpen = True
    Else
      login name, password, group, role
    End If
  End Sub

  Public Sub login(ByVal name, ByVal password, ByVal group, ByVal role)
    loginWithCode name, password, group, role, Null
  End Sub

  ' A refused login leaves no session, so that a page does not go on as the administrator before.
  Public Sub loginWithCode(ByVal name, ByVal password, ByVal group, ByVal role, ByVal code)
    Dim wasOpen, answer
    wasOpen = GhConnection.IsOpen
    disconnect
    GhConnection.IsOpen = True
    Set answer = GhConnection.Attempt("connect", GhXml("name", name & "") & GhXml("password", password & "") & _
      GhXml("group", GhOptional(group)) & GhXml("role", GhOptional(role)) & GhXml("code", GhOptional(code)))
    If answer Is Nothing Then GhConnection.IsOpen = wasOpen
    GhConnection.Credential = GhChildText(GhConnection.Require(answer), "session")
  End Sub

  Public Sub disconnect()
    Dim answer, ended
    ended = True
    If Not IsNull(GhConnection.Credential) Then
      Set answer = GhConnection.Attempt("disconnect", "")
      ended = (GhConnection.FailureCode = "" Or GhConnection.FailureCode = "NOT_CONNECTED")
    End If
    GhConnection.Credential = Null
    GhConnection.IsOpen = False
    If Not ended Then GhConnection.Require answer
  End Sub

  ' VBScript's objects die with their page, so a site keeps this text in Session instead of the proxy.
  Public Function getSession()
    getSession = GhConnection.Credential
  End Function

  Public Sub setSession(ByVal token)
    GhConnection.Credential = GhOptional(token)
    GhConnection.IsOpen = True
  End Sub

  Public Sub setTimeout(ByVal milliseconds)
    GhConnection.Timeout = CLng(milliseconds)
  End Sub

  Public Sub flushCache()
    GhConnection.Broadcast "flushCache"
  End Sub

  ' The names, as connect and login take them.
  Public Function getAdminRoleIdsForUser(ByVal name, ByVal password)
    getAdminRoleIdsForUser = getAdminRoleIdsForUserWithCode(name, password, Null)
  End Function

  Public Function getAdminRoleIdsForUserWithCode(ByVal name, ByVal password, ByVal code)
    Dim names, role, xml
    xml = GhXml("name", name) & GhXml("password", password) & GhXml("code", GhOptional(code))
    Set names = GhDictionary()
    For Each role In GhChildren(GhConnection.Invoke("getAdminRoleIdsForUser", xml), "role")
      names.Add names.Count, GhChildText(role, "name")
    Next
    getAdminRoleIdsForUserWithCode = names.Items
  End Function

  Public Sub resetAdministrativeUserPasswordWithCode(ByVal name, ByVal oldPassword, ByVal newPassword, ByVal code)
    GhConnection.Invoke "resetAdministrativeUserPassword", GhXml("name", name) & GhXml("oldPassword", oldPassword) & _
      GhXml("newPassword", newPassword) & GhXml("code", GhOptional(code))
  End Sub

  ' Gives the otpauth: address, which holds the secret. The code is Null unless an app is being replaced.
  Public Function beginAdministrativeUserTotpEnrolment(ByVal name, ByVal password, ByVal code)
    Dim xml
    xml = GhXml("name", name) & GhXml("password", password) & GhXml("code", GhOptional(code))
    beginAdministrativeUserTotpEnrolment = GhConnection.Ask("beginAdministrativeUserTotpEnrolment", xml, "uri")
  End Function

  Public Function getPermissionChecker()
    Dim made
    Set made = New GhPermissionChecker
    Set made.GhConnection = GhConnection
    Set getPermissionChecker = made
  End Function

  Public Function getAppsForUser(ByVal user)
    Dim found, node
    Set found = GhDictionary()
    For Each node In GhChildren(GhConnection.Invoke("getAppsForUser", GhRef("user", user)), "application")
      found.Add found.Count, GhWrap(GhConnection, "Application", node)
    Next
    getAppsForUser = found.Items
  End Function

  Public Function getExplicitEntitlement(ByVal entity, ByVal resource)
    Set getExplicitEntitlement = GhEntitlementOf(GhConnection, entity, resource)
  End Function

  Public Function createExplicitEntitlement(ByVal entity, ByVal resource, ByVal accessible)
    Set createExplicitEntitlement = GhNewEntitlement(GhConnection, entity, resource, accessible)
  End Function

  '@createAccount User
  '@createAccount AdministrativeUser

  Private Function NewGroup(ByVal noun, ByVal name, ByVal description, ByVal visible)
    Dim made
    Set made = GhNewNamed(GhConnection, noun, name, description)
    made.setPublic visible
    Set NewGroup = made
  End Function

  Public Function createGroup(ByVal name, ByVal description, ByVal visible)
    Set createGroup = NewGroup("Group", name, description, visible)
  End Function

  Public Function createRealm(ByVal name, ByVal description, ByVal visible)
    Set createRealm = NewGroup("Realm", name, description, visible)
  End Function

  Public Function createApplication(ByVal name, ByVal description, ByVal version)
    Dim made
    Set made = GhNewNamed(GhConnection, "Application", name, description)
    made.setVersion version
    Set createApplication = made
  End Function

  Public Function createWebApplication(ByVal name, ByVal description, ByVal version)
    Set createWebApplication = createApplication(name, description, version)
  End Function

  Public Function createAppURL(ByVal app, ByVal webServer, ByVal uri, ByVal description)
    Set createAppURL = GhNewUrl(GhConnection, app, webServer, uri, description)
  End Function

  Public Function createWebAppURL(ByVal app, ByVal webServer, ByVal uri, ByVal description)
    Set createWebAppURL = createAppURL(app, webServer, uri, description)
  End Function

  Public Function createWebServer(ByVal name, ByVal description, ByVal hostname, ByVal port, ByVal manufacturer)
    Dim made
    Set made = GhNewNamed(GhConnection, "WebServer", name, description)
    made.setHostname hostname
    made.setPort port
    made.setManufacturer manufacturer
    Set createWebServer = made
  End Function

  Public Function createUserPropertyDefinition(ByVal name, ByVal valueType)
    Dim made
    Set made = GhNewNamed(GhConnection, "UserPropertyDefinition", name, Null)
    made.setValueType valueType
    Set createUserPropertyDefinition = made
  End Function

  ' It starts as a copy of the default policy.
  Public Function createPasswordPolicy(ByVal name, ByVal description)
    Dim made, model, field
    Set made = GhNewNamed(GhConnection, "PasswordPolicy", name, description)
    Set model = getDefaultPasswordPolicy()
    For Each field In Array("minLength", "maxLength", "needsNonLetter", "excludedCharacters", "lifetimeDays", _
        "historySize", "failuresBeforeLockout", "lockoutMinutes", "refuseCommonPasswords")
      made.GhCore.Change field, model.GhCore.Read(field)
    Next
    made.setDictionaryFile model.getDictionaryFile()
    Set createPasswordPolicy = made
  End Function

  Public Function createAdministrativeGroup(ByVal name, ByVal description)
    Set createAdministrativeGroup = GhNewNamed(GhConnection, "AdministrativeGroup", name, description)
  End Function
End Class

Function GhProxyOf(ByVal urls)
  Dim made
  Set made = New GhServerProxy
  Set made.GhConnection = New GhLink
  made.GhConnection.Prepare "admin", urls
  Set GhProxyOf = made
End Function
