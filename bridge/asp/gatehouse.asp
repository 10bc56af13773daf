<%
' Made from bridge/asp/library by npm run generate.
' Gatehouse for classic ASP: the objects of the ClearTrust DCOM API, over SOAP. The manual is docs/asp.md.
' Every global name in this file starts with Gatehouse or Gh.
'
' Set these here, or in global.asa as Application("GatehouseServers") and so on, which wins.

' Comma-separated base URLs, such as "https://gate1:4000,https://gate2:4000". They replace the hosts that pages name.
Const GatehouseServers = ""
' The key of a runtime client.
Const GatehouseRuntimeKey = ""
' The Windows time zone of the dates in pages, such as "Tokyo Standard Time" or "UTC". By default, this machine's.
Const GatehouseTimeZone = ""
' A client certificate for MSXML to present, such as "LOCAL_MACHINE\My\shop".
Const GatehouseCertificate = ""

Function GhSetting(ByVal name, ByVal fallback)
  Dim value
  value = Application("Gatehouse" & name) & ""
  If value = "" Then value = fallback
  GhSetting = value
End Function

Class GhAdministrativeGroup
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function isDefaultPrivate()
    isDefaultPrivate = (GhCore.Read("defaultPrivate") & "" = "true")
  End Function
  Public Sub setDefaultPrivate(ByVal value)
    GhCore.Change "defaultPrivate", GhFlag(value)
  End Sub
  Public Function isForcedPasswordExpiry()
    isForcedPasswordExpiry = (GhCore.Read("forceExpiry") & "" = "true")
  End Function
  Public Sub setForcedPasswordExpiry(ByVal value)
    GhCore.Change "forceExpiry", GhFlag(value)
  End Sub
  Public Function getAdministrators()
    Set getAdministrators = GhCore.Members("AdministrativeUser", "owner")
  End Function
  Public Function getAdministrativeRoles()
    Set getAdministrativeRoles = GhCore.Members("AdministrativeRole", "owner")
  End Function
  Public Function getUsers()
    Set getUsers = GhCore.Members("User", "owner")
  End Function
  Public Function getGroups()
    Set getGroups = GhCore.Members("Group", "owner")
  End Function
  Public Function getRealms()
    Set getRealms = GhCore.Members("Realm", "owner")
  End Function
  Public Function getApplications()
    Set getApplications = GhCore.Members("Application", "owner")
  End Function
  Public Function getWebServers()
    Set getWebServers = GhCore.Members("WebServer", "owner")
  End Function
  Public Function getUserPropertyDefinitions()
    Set getUserPropertyDefinitions = GhCore.Members("UserPropertyDefinition", "owner")
  End Function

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
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function isPublic()
    isPublic = (GhCore.Read("public") & "" = "true")
  End Function
  Public Sub setPublic(ByVal value)
    GhCore.Change "public", GhFlag(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function isTotpEnrolled()
    isTotpEnrolled = (GhCore.Read("totpEnrolled") & "" = "true")
  End Function
  Public Function getFirstName()
    getFirstName = GhCore.Read("firstName") & ""
  End Function
  Public Sub setFirstName(ByVal value)
    GhCore.Change "firstName", GhOptional(value)
  End Sub
  Public Function getLastName()
    getLastName = GhCore.Read("lastName") & ""
  End Function
  Public Sub setLastName(ByVal value)
    GhCore.Change "lastName", GhOptional(value)
  End Sub
  Public Function getEmailAddress()
    getEmailAddress = GhCore.Read("email") & ""
  End Function
  Public Sub setEmailAddress(ByVal value)
    GhCore.Change "email", GhOptional(value)
  End Sub
  Public Function getStartDate()
    getStartDate = GhTyped("DATE", GhCore.Read("startDate"))
  End Function
  Public Sub setStartDate(ByVal value)
    GhCore.Change "startDate", GhDate(value)
  End Sub
  Public Function getEndDate()
    getEndDate = GhTyped("DATE", GhCore.Read("endDate"))
  End Function
  Public Sub setEndDate(ByVal value)
    GhCore.Change "endDate", GhDate(value)
  End Sub
  Public Function getAdministrativeLockout()
    getAdministrativeLockout = (GhCore.Read("locked") & "" = "true")
  End Function
  Public Sub setAdministrativeLockout(ByVal value)
    GhCore.Change "locked", GhFlag(value)
  End Sub
  Public Function isSuperUser()
    isSuperUser = (GhCore.Read("superuser") & "" = "true")
  End Function
  Public Sub setSuperUser(ByVal value)
    GhCore.Change "superuser", GhFlag(value)
  End Sub
  Public Function isSuperHelpDesk()
    isSuperHelpDesk = (GhCore.Read("superHelpDesk") & "" = "true")
  End Function
  Public Sub setSuperHelpDesk(ByVal value)
    GhCore.Change "superHelpDesk", GhFlag(value)
  End Sub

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
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function getAdministrativeUsers()
    Set getAdministrativeUsers = GhCore.Members("AdministrativeUser", "administrativeRole")
  End Function
  Public Function getUsers()
    Set getUsers = GhCore.Members("AdministrativeUser", "administrativeRole")
  End Function
  Public Function getCreateUser()
    getCreateUser = Holds("CREATE_USER")
  End Function
  Public Sub setCreateUser(ByVal granted)
    Grant "CREATE_USER", granted
  End Sub
  Public Function getModifyUser()
    getModifyUser = Holds("MODIFY_USER")
  End Function
  Public Sub setModifyUser(ByVal granted)
    Grant "MODIFY_USER", granted
  End Sub
  Public Function getDeleteUser()
    getDeleteUser = Holds("DELETE_USER")
  End Function
  Public Sub setDeleteUser(ByVal granted)
    Grant "DELETE_USER", granted
  End Sub
  Public Function getCreateGroup()
    getCreateGroup = Holds("CREATE_GROUP")
  End Function
  Public Sub setCreateGroup(ByVal granted)
    Grant "CREATE_GROUP", granted
  End Sub
  Public Function getModifyGroup()
    getModifyGroup = Holds("MODIFY_GROUP")
  End Function
  Public Sub setModifyGroup(ByVal granted)
    Grant "MODIFY_GROUP", granted
  End Sub
  Public Function getDeleteGroup()
    getDeleteGroup = Holds("DELETE_GROUP")
  End Function
  Public Sub setDeleteGroup(ByVal granted)
    Grant "DELETE_GROUP", granted
  End Sub
  Public Function getCreateRealm()
    getCreateRealm = Holds("CREATE_REALM")
  End Function
  Public Sub setCreateRealm(ByVal granted)
    Grant "CREATE_REALM", granted
  End Sub
  Public Function getModifyRealm()
    getModifyRealm = Holds("MODIFY_REALM")
  End Function
  Public Sub setModifyRealm(ByVal granted)
    Grant "MODIFY_REALM", granted
  End Sub
  Public Function getDeleteRealm()
    getDeleteRealm = Holds("DELETE_REALM")
  End Function
  Public Sub setDeleteRealm(ByVal granted)
    Grant "DELETE_REALM", granted
  End Sub
  Public Function getCreateApplication()
    getCreateApplication = Holds("CREATE_APPLICATION")
  End Function
  Public Sub setCreateApplication(ByVal granted)
    Grant "CREATE_APPLICATION", granted
  End Sub
  Public Function getModifyApplication()
    getModifyApplication = Holds("MODIFY_APPLICATION")
  End Function
  Public Sub setModifyApplication(ByVal granted)
    Grant "MODIFY_APPLICATION", granted
  End Sub
  Public Function getDeleteApplication()
    getDeleteApplication = Holds("DELETE_APPLICATION")
  End Function
  Public Sub setDeleteApplication(ByVal granted)
    Grant "DELETE_APPLICATION", granted
  End Sub
  Public Function getCreateServer()
    getCreateServer = Holds("CREATE_SERVER")
  End Function
  Public Sub setCreateServer(ByVal granted)
    Grant "CREATE_SERVER", granted
  End Sub
  Public Function getModifyServer()
    getModifyServer = Holds("MODIFY_SERVER")
  End Function
  Public Sub setModifyServer(ByVal granted)
    Grant "MODIFY_SERVER", granted
  End Sub
  Public Function getDeleteServer()
    getDeleteServer = Holds("DELETE_SERVER")
  End Function
  Public Sub setDeleteServer(ByVal granted)
    Grant "DELETE_SERVER", granted
  End Sub
  Public Function getCreateUserPropertyDefinition()
    getCreateUserPropertyDefinition = Holds("CREATE_PROPERTY_DEFINITION")
  End Function
  Public Sub setCreateUserPropertyDefinition(ByVal granted)
    Grant "CREATE_PROPERTY_DEFINITION", granted
  End Sub
  Public Function getModifyUserPropertyDefinition()
    getModifyUserPropertyDefinition = Holds("MODIFY_PROPERTY_DEFINITION")
  End Function
  Public Sub setModifyUserPropertyDefinition(ByVal granted)
    Grant "MODIFY_PROPERTY_DEFINITION", granted
  End Sub
  Public Function getDeleteUserPropertyDefinition()
    getDeleteUserPropertyDefinition = Holds("DELETE_PROPERTY_DEFINITION")
  End Function
  Public Sub setDeleteUserPropertyDefinition(ByVal granted)
    Grant "DELETE_PROPERTY_DEFINITION", granted
  End Sub
  Public Function getCreateAdministrativeUser()
    getCreateAdministrativeUser = Holds("CREATE_ADMIN_USER")
  End Function
  Public Sub setCreateAdministrativeUser(ByVal granted)
    Grant "CREATE_ADMIN_USER", granted
  End Sub
  Public Function getModifyAdministrativeUser()
    getModifyAdministrativeUser = Holds("MODIFY_ADMIN_USER")
  End Function
  Public Sub setModifyAdministrativeUser(ByVal granted)
    Grant "MODIFY_ADMIN_USER", granted
  End Sub
  Public Function getDeleteAdministrativeUser()
    getDeleteAdministrativeUser = Holds("DELETE_ADMIN_USER")
  End Function
  Public Sub setDeleteAdministrativeUser(ByVal granted)
    Grant "DELETE_ADMIN_USER", granted
  End Sub
  Public Function getCreateAdministrativeRole()
    getCreateAdministrativeRole = Holds("CREATE_ADMIN_ROLE")
  End Function
  Public Sub setCreateAdministrativeRole(ByVal granted)
    Grant "CREATE_ADMIN_ROLE", granted
  End Sub
  Public Function getModifyAdministrativeRole()
    getModifyAdministrativeRole = Holds("MODIFY_ADMIN_ROLE")
  End Function
  Public Sub setModifyAdministrativeRole(ByVal granted)
    Grant "MODIFY_ADMIN_ROLE", granted
  End Sub
  Public Function getDeleteAdministrativeRole()
    getDeleteAdministrativeRole = Holds("DELETE_ADMIN_ROLE")
  End Function
  Public Sub setDeleteAdministrativeRole(ByVal granted)
    Grant "DELETE_ADMIN_ROLE", granted
  End Sub
  Public Function getResetPassword()
    getResetPassword = Holds("SET_PASSWORD")
  End Function
  Public Sub setResetPassword(ByVal granted)
    Grant "SET_PASSWORD", granted
  End Sub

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
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function isRefuseCommonPasswords()
    isRefuseCommonPasswords = (GhCore.Read("refuseCommonPasswords") & "" = "true")
  End Function
  Public Sub setRefuseCommonPasswords(ByVal value)
    GhCore.Change "refuseCommonPasswords", GhFlag(value)
  End Sub
  Public Function getExclusionCharacters()
    getExclusionCharacters = GhCore.Read("excludedCharacters") & ""
  End Function
  Public Sub setExclusionCharacters(ByVal value)
    GhCore.Change "excludedCharacters", value
  End Sub
  Public Function getForceNonLetter()
    getForceNonLetter = (GhCore.Read("needsNonLetter") & "" = "true")
  End Function
  Public Sub setForceNonLetter(ByVal value)
    GhCore.Change "needsNonLetter", GhFlag(value)
  End Sub
  Public Function getHistorySize()
    getHistorySize = GhTyped("INTEGER", GhCore.Read("historySize"))
  End Function
  Public Sub setHistorySize(ByVal value)
    GhCore.Change "historySize", value
  End Sub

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

  Public Function checkCreateUser()
    checkCreateUser = Allows("checkCreateUser", "")
  End Function
  Public Function checkModifyUser(ByVal userGiven)
    checkModifyUser = Allows("checkModifyUser", GhRef("user", userGiven))
  End Function
  Public Function checkDeleteUser(ByVal userGiven)
    checkDeleteUser = Allows("checkDeleteUser", GhRef("user", userGiven))
  End Function
  Public Function checkCreateGroup()
    checkCreateGroup = Allows("checkCreateGroup", "")
  End Function
  Public Function checkModifyGroup(ByVal groupGiven)
    checkModifyGroup = Allows("checkModifyGroup", GhRef("group", groupGiven))
  End Function
  Public Function checkDeleteGroup(ByVal groupGiven)
    checkDeleteGroup = Allows("checkDeleteGroup", GhRef("group", groupGiven))
  End Function
  Public Function checkCreateRealm()
    checkCreateRealm = Allows("checkCreateRealm", "")
  End Function
  Public Function checkModifyRealm(ByVal realmGiven)
    checkModifyRealm = Allows("checkModifyRealm", GhRef("realm", realmGiven))
  End Function
  Public Function checkDeleteRealm(ByVal realmGiven)
    checkDeleteRealm = Allows("checkDeleteRealm", GhRef("realm", realmGiven))
  End Function
  Public Function checkCreateUserPropertyDefinition()
    checkCreateUserPropertyDefinition = Allows("checkCreateUserPropertyDefinition", "")
  End Function
  Public Function checkModifyUserPropertyDefinition(ByVal userPropertyDefinitionGiven)
    checkModifyUserPropertyDefinition = Allows("checkModifyUserPropertyDefinition", GhRef("userPropertyDefinition", userPropertyDefinitionGiven))
  End Function
  Public Function checkDeleteUserPropertyDefinition(ByVal userPropertyDefinitionGiven)
    checkDeleteUserPropertyDefinition = Allows("checkDeleteUserPropertyDefinition", GhRef("userPropertyDefinition", userPropertyDefinitionGiven))
  End Function
  Public Function checkCreateWebServer()
    checkCreateWebServer = Allows("checkCreateWebServer", "")
  End Function
  Public Function checkModifyWebServer(ByVal webServerGiven)
    checkModifyWebServer = Allows("checkModifyWebServer", GhRef("webServer", webServerGiven))
  End Function
  Public Function checkDeleteWebServer(ByVal webServerGiven)
    checkDeleteWebServer = Allows("checkDeleteWebServer", GhRef("webServer", webServerGiven))
  End Function
  Public Function checkCreateServerTree()
    checkCreateServerTree = Allows("checkCreateServerTree", "")
  End Function
  Public Function checkModifyServerTree(ByVal serverTreeGiven)
    checkModifyServerTree = Allows("checkModifyServerTree", GhRef("serverTree", serverTreeGiven))
  End Function
  Public Function checkDeleteServerTree(ByVal serverTreeGiven)
    checkDeleteServerTree = Allows("checkDeleteServerTree", GhRef("serverTree", serverTreeGiven))
  End Function
  Public Function checkCreateApplication()
    checkCreateApplication = Allows("checkCreateApplication", "")
  End Function
  Public Function checkModifyApplication(ByVal applicationGiven)
    checkModifyApplication = Allows("checkModifyApplication", GhRef("application", applicationGiven))
  End Function
  Public Function checkDeleteApplication(ByVal applicationGiven)
    checkDeleteApplication = Allows("checkDeleteApplication", GhRef("application", applicationGiven))
  End Function
  Public Function checkCreateApplicationFunction()
    checkCreateApplicationFunction = Allows("checkCreateApplicationFunction", "")
  End Function
  Public Function checkModifyApplicationFunction(ByVal applicationFunctionGiven)
    checkModifyApplicationFunction = Allows("checkModifyApplicationFunction", GhRef("applicationFunction", applicationFunctionGiven))
  End Function
  Public Function checkDeleteApplicationFunction(ByVal applicationFunctionGiven)
    checkDeleteApplicationFunction = Allows("checkDeleteApplicationFunction", GhRef("applicationFunction", applicationFunctionGiven))
  End Function
  Public Function checkCreateApplicationURL()
    checkCreateApplicationURL = Allows("checkCreateApplicationURL", "")
  End Function
  Public Function checkModifyApplicationURL(ByVal applicationURLGiven)
    checkModifyApplicationURL = Allows("checkModifyApplicationURL", GhRef("applicationURL", applicationURLGiven))
  End Function
  Public Function checkDeleteApplicationURL(ByVal applicationURLGiven)
    checkDeleteApplicationURL = Allows("checkDeleteApplicationURL", GhRef("applicationURL", applicationURLGiven))
  End Function
  Public Function checkCreateExplicitEntitlement()
    checkCreateExplicitEntitlement = Allows("checkCreateExplicitEntitlement", "")
  End Function
  Public Function checkCreateExplicitEntitlemnt()
    checkCreateExplicitEntitlemnt = Allows("checkCreateExplicitEntitlement", "")
  End Function
  Public Function checkModifyExplicitEntitlement(ByVal explicitEntitlementGiven)
    checkModifyExplicitEntitlement = Allows("checkModifyExplicitEntitlement", GhRef("explicitEntitlement", explicitEntitlementGiven))
  End Function
  Public Function checkModifyExplicitEntitlemnt(ByVal explicitEntitlementGiven)
    checkModifyExplicitEntitlemnt = Allows("checkModifyExplicitEntitlement", GhRef("explicitEntitlement", explicitEntitlementGiven))
  End Function
  Public Function checkDeleteExplicitEntitlement(ByVal explicitEntitlementGiven)
    checkDeleteExplicitEntitlement = Allows("checkDeleteExplicitEntitlement", GhRef("explicitEntitlement", explicitEntitlementGiven))
  End Function
  Public Function checkCreateSmartRule()
    checkCreateSmartRule = Allows("checkCreateSmartRule", "")
  End Function
  Public Function checkModifySmartRule(ByVal smartRuleGiven)
    checkModifySmartRule = Allows("checkModifySmartRule", GhRef("smartRule", smartRuleGiven))
  End Function
  Public Function checkDeleteSmartRule(ByVal smartRuleGiven)
    checkDeleteSmartRule = Allows("checkDeleteSmartRule", GhRef("smartRule", smartRuleGiven))
  End Function
  Public Function checkCreatePasswordPolicy()
    checkCreatePasswordPolicy = Allows("checkCreatePasswordPolicy", "")
  End Function
  Public Function checkModifyPasswordPolicy(ByVal passwordPolicyGiven)
    checkModifyPasswordPolicy = Allows("checkModifyPasswordPolicy", GhRef("passwordPolicy", passwordPolicyGiven))
  End Function
  Public Function checkDeletePasswordPolicy(ByVal passwordPolicyGiven)
    checkDeletePasswordPolicy = Allows("checkDeletePasswordPolicy", GhRef("passwordPolicy", passwordPolicyGiven))
  End Function
  Public Function checkCreateAdministrativeGroup()
    checkCreateAdministrativeGroup = Allows("checkCreateAdministrativeGroup", "")
  End Function
  Public Function checkModifyAdministrativeGroup(ByVal administrativeGroupGiven)
    checkModifyAdministrativeGroup = Allows("checkModifyAdministrativeGroup", GhRef("administrativeGroup", administrativeGroupGiven))
  End Function
  Public Function checkDeleteAdministrativeGroup(ByVal administrativeGroupGiven)
    checkDeleteAdministrativeGroup = Allows("checkDeleteAdministrativeGroup", GhRef("administrativeGroup", administrativeGroupGiven))
  End Function
  Public Function checkCreateAdministrativeRole()
    checkCreateAdministrativeRole = Allows("checkCreateAdministrativeRole", "")
  End Function
  Public Function checkModifyAdministrativeRole(ByVal administrativeRoleGiven)
    checkModifyAdministrativeRole = Allows("checkModifyAdministrativeRole", GhRef("administrativeRole", administrativeRoleGiven))
  End Function
  Public Function checkDeleteAdministrativeRole(ByVal administrativeRoleGiven)
    checkDeleteAdministrativeRole = Allows("checkDeleteAdministrativeRole", GhRef("administrativeRole", administrativeRoleGiven))
  End Function
  Public Function checkCreateAdministrativeUser()
    checkCreateAdministrativeUser = Allows("checkCreateAdministrativeUser", "")
  End Function
  Public Function checkModifyAdministrativeUser(ByVal administrativeUserGiven)
    checkModifyAdministrativeUser = Allows("checkModifyAdministrativeUser", GhRef("administrativeUser", administrativeUserGiven))
  End Function
  Public Function checkDeleteAdministrativeUser(ByVal administrativeUserGiven)
    checkDeleteAdministrativeUser = Allows("checkDeleteAdministrativeUser", GhRef("administrativeUser", administrativeUserGiven))
  End Function
  Public Function checkAddUserToGroup(ByVal userGiven, ByVal groupGiven)
    checkAddUserToGroup = Allows("checkAddUserToGroup", GhRef("user", userGiven) & GhRef("group", groupGiven))
  End Function
  Public Function checkRemoveUserFromGroup(ByVal userGiven, ByVal groupGiven)
    checkRemoveUserFromGroup = Allows("checkRemoveUserFromGroup", GhRef("user", userGiven) & GhRef("group", groupGiven))
  End Function
  Public Function checkAddGroupToRealm(ByVal groupGiven, ByVal realmGiven)
    checkAddGroupToRealm = Allows("checkAddGroupToRealm", GhRef("group", groupGiven) & GhRef("realm", realmGiven))
  End Function
  Public Function checkRemoveGroupFromRealm(ByVal groupGiven, ByVal realmGiven)
    checkRemoveGroupFromRealm = Allows("checkRemoveGroupFromRealm", GhRef("group", groupGiven) & GhRef("realm", realmGiven))
  End Function
  Public Function checkChangePassword(ByVal userGiven)
    checkChangePassword = Allows("checkChangePassword", GhRef("user", userGiven))
  End Function
  Public Function checkViewPasswordPolicy()
    checkViewPasswordPolicy = Allows("checkViewPasswordPolicy", "")
  End Function
  Public Function checkSetDefaultPasswordPolicy()
    checkSetDefaultPasswordPolicy = Allows("checkSetDefaultPasswordPolicy", "")
  End Function
End Class

' A page's own variable hides the function of that name from this file too. Mid, Len, Left, Int, Fix, Abs, Hex and Chr
' are likely names, so they are not used here. The functions that are used are tried before the first object is made.
Dim GhBuiltInsWork

Sub GhCheckBuiltIns()
  Dim hidden
  If GhBuiltInsWork Then Exit Sub
  hidden = GhHiddenBuiltIn()
  If hidden <> "" Then
    GhFail "OPERATION_NOT_SUPPORTED", "The page declares the name " & hidden & _
      ", which hides a VBScript function that gatehouse.asp needs: rename it in the page"
  End If
  GhBuiltInsWork = True
End Sub

' In an order in which each try needs only the functions before it.
Function GhHiddenBuiltIn()
  Dim number, source, description, works, found
  number = Err.Number
  source = Err.Source
  description = Err.Description
  found = ""
  On Error Resume Next
  works = False
  works = (VarType("") = 8)
  If found = "" And Not works Then found = "VarType"
  works = False
  works = (IsNull(Null))
  If found = "" And Not works Then found = "IsNull"
  works = False
  works = (IsEmpty(Empty))
  If found = "" And Not works Then found = "IsEmpty"
  works = False
  works = (IsObject(Err))
  If found = "" And Not works Then found = "IsObject"
  works = False
  works = (IsNumeric(1))
  If found = "" And Not works Then found = "IsNumeric"
  works = False
  works = (CStr(1) = "1")
  If found = "" And Not works Then found = "CStr"
  works = False
  works = (CLng("1") = 1)
  If found = "" And Not works Then found = "CLng"
  works = False
  works = (CDbl("1") = 1)
  If found = "" And Not works Then found = "CDbl"
  works = False
  works = (VarType(CDate(1)) = 7)
  If found = "" And Not works Then found = "CDate"
  works = False
  works = (IsDate(CDate(1)))
  If found = "" And Not works Then found = "IsDate"
  works = False
  works = (VarType(Array()) = 8204)
  If found = "" And Not works Then found = "Array"
  works = False
  works = (IsArray(Array()))
  If found = "" And Not works Then found = "IsArray"
  works = False
  works = (UBound(Array(1)) = 0)
  If found = "" And Not works Then found = "UBound"
  works = False
  works = (UBound(Split("a b", " ")) = 1)
  If found = "" And Not works Then found = "Split"
  works = False
  works = (InStr("ab", "b") = 2)
  If found = "" And Not works Then found = "InStr"
  works = False
  works = (InStrRev("aa", "a") = 2)
  If found = "" And Not works Then found = "InStrRev"
  works = False
  works = (Replace("aa", "a", "b", 2) = "b")
  If found = "" And Not works Then found = "Replace"
  works = False
  works = (StrReverse("ab") = "ba")
  If found = "" And Not works Then found = "StrReverse"
  works = False
  works = (Trim(" a ") = "a")
  If found = "" And Not works Then found = "Trim"
  works = False
  works = (LCase("A") = "a")
  If found = "" And Not works Then found = "LCase"
  works = False
  works = (UCase("a") = "A")
  If found = "" And Not works Then found = "UCase"
  works = False
  works = (CreateObject("Scripting.Dictionary").Count = 0)
  If found = "" And Not works Then found = "CreateObject"
  Err.Clear
  GhHiddenBuiltIn = found
  If number <> 0 And description <> "" Then Err.Raise number, source, description
End Function

Function GhLength(ByVal text)
  GhLength = InStrRev(text & "x", "x") - 1
End Function

' Replace gives only what lies from its start onwards.
Function GhFrom(ByVal text, ByVal start)
  If start > GhLength(text) Then GhFrom = "" Else GhFrom = Replace(text & "", "x", "x", start)
End Function

Function GhPart(ByVal text, ByVal start, ByVal count)
  Dim rest
  rest = GhFrom(text, start)
  If count < GhLength(rest) Then rest = StrReverse(GhFrom(StrReverse(rest), GhLength(rest) - count + 1))
  GhPart = rest
End Function

Function GhEndsWith(ByVal text, ByVal ending)
  GhEndsWith = (InStr(StrReverse(text & ""), StrReverse(ending)) = 1)
End Function

Function GhWithoutLast(ByVal text)
  GhWithoutLast = GhPart(text, 1, GhLength(text) - 1)
End Function

Function GhFloor(ByVal number)
  Dim nearest
  nearest = CDbl(CLng(number))
  If nearest > number Then nearest = nearest - 1
  GhFloor = nearest
End Function

Function GhHexadecimal(ByVal number)
  Dim rest, digits, place
  rest = CDbl(number)
  If rest < 0 Then rest = rest + 65536 * CDbl(65536)
  digits = ""
  For place = 1 To 8
    digits = GhPart("0123456789ABCDEF", rest - GhFloor(rest / 16) * 16 + 1, 1) & digits
    rest = GhFloor(rest / 16)
  Next
  GhHexadecimal = digits
End Function

' One list on the server. It gives XML nodes, and asks for as many pages as it takes.
Class GhSource
  Public Link
  Public Noun
  Public Element
  Public Where
  Private pageSize

  Private Sub Class_Initialize()
    pageSize = 500
  End Sub

  Private Function Plural()
    If GhEndsWith(Noun, "y") Then Plural = GhWithoutLast(Noun) & "ies" Else Plural = Noun & "s"
  End Function

  Public Function Total()
    Total = CLng(Link.Ask("getNumOf" & Plural(), Where, "count"))
  End Function

  ' Null where the server's limit is lower than the page size, which is then halved.
  Private Function Page(ByVal suffix, ByVal xml)
    Dim answer
    Set answer = Link.Attempt("get" & Plural() & suffix, xml & Where)
    If Link.FailureCode = "RANGE_EXCEEDS_LIMIT" And pageSize > 1 Then
      pageSize = pageSize \ 2
      Page = Null
    Else
      Page = GhChildren(Link.Require(answer), Element)
    End If
  End Function

  Public Function InRange(ByVal first, ByVal last)
    Dim found, nodes, node, pageEnd
    Set found = GhDictionary()
    Do
      pageEnd = CDbl(first) + pageSize - 1
      If pageEnd > last Then pageEnd = last
      nodes = Page("ByRange", GhXml("start", first) & GhXml("end", pageEnd))
      If IsArray(nodes) Then
        For Each node In nodes
          found.Add found.Count, node
        Next
        If pageEnd = last Or UBound(nodes) < pageEnd - first Then Exit Do
        first = pageEnd + 1
      End If
    Loop
    InRange = found.Items
  End Function

  Public Function Named(ByVal names)
    Dim found, nodes, node, first, index, xml
    Set found = GhDictionary()
    first = 0
    Do While first <= UBound(names)
      xml = ""
      index = first
      Do While index <= UBound(names) And index < first + pageSize
        xml = xml & GhXml("name", names(index))
        index = index + 1
      Loop
      nodes = Page("ByNames", xml)
      If IsArray(nodes) Then
        For Each node In nodes
          found.Add found.Count, node
        Next
        first = index
      End If
    Loop
    Named = found.Items
  End Function
End Class

Function GhSourceOf(ByVal link, ByVal noun, ByVal where)
  Dim source
  Set source = New GhSource
  Set source.Link = link
  source.Noun = noun
  source.Element = GhElement(noun)
  source.Where = GhTag("where", where)
  Set GhSourceOf = source
End Function

' The legacy ISparseData. It joins several lists, since a group's children are groups and users.
Class GhCollection
  Public GhSources
  ' The user whose properties these definitions stand for, or the application whose functions these are.
  Public GhParent

  Private Function ObjectOf(ByVal source, ByVal node)
    Dim made
    Set made = GhWrap(source.Link, source.Noun, node)
    If source.Noun = "UserPropertyDefinition" And IsObject(GhParent) Then Set made = GhPropertyOf(GhParent, made)
    Set ObjectOf = made
  End Function

  Private Sub Gather(ByVal found, ByVal source, ByVal nodes)
    Dim node
    For Each node In nodes
      found.Add found.Count, ObjectOf(source, node)
    Next
  End Sub

  Public Function size()
    Dim source, total
    total = 0
    For Each source In GhSources.Items
      total = total + source.Total()
    Next
    size = total
  End Function

  Public Function isEmpty()
    isEmpty = (size() = 0)
  End Function

  Public Function toString()
    toString = GhDescribe(getByRange(0, 2147483647))
  End Function

  Public Function getByIndex(ByVal index)
    Dim found
    found = getByRange(index, index)
    If UBound(found) < 0 Then GhFail "OBJ_NOT_FOUND", "There is nothing at index " & index
    Set getByIndex = found(0)
  End Function

  Public Function getByName(ByVal name)
    Dim found
    If GhSources.Item(0).Noun = "ApplicationFunction" And UCase(name & "") = "ACCESS" Then
      found = Array(GhAccessOf(GhParent))
    Else
      found = getByNames(Array(name))
    End If
    If UBound(found) < 0 Then GhFail "OBJ_NOT_FOUND", "There is no " & GhSources.Item(0).Noun & " """ & name & """"
    Set getByName = found(0)
  End Function

  Public Function getByNames(ByVal names)
    Dim found, source
    Set found = GhDictionary()
    For Each source In GhSources.Items
      Gather found, source, source.Named(GhItemsOf(names))
    Next
    getByNames = found.Items
  End Function

  Public Function getByRange(ByVal startIndex, ByVal endIndex)
    Dim found, source, first, last, index, total
    Set found = GhDictionary()
    first = CLng(startIndex)
    last = CLng(endIndex)
    index = 0
    For Each source In GhSources.Items
      Gather found, source, source.InRange(first, last)
      index = index + 1
      If index = GhSources.Count Then Exit For
      total = source.Total()
      If last < total Then Exit For
      last = last - total
      If first > total Then first = first - total Else first = 0
    Next
    getByRange = found.Items
  End Function
End Class

Function GhList(ByVal link, ByVal noun, ByVal where)
  Dim list
  Set list = New GhCollection
  Set list.GhSources = GhDictionary()
  list.GhSources.Add 0, GhSourceOf(link, noun, where)
  Set GhList = list
End Function

' Pages have local dates and the wire has UTC. Times here are seconds since VBScript's day 0, 30 December 1899.
' The calendar is worked out by hand, since Year, Month and Day follow the locale and pages use them as variables.

Function GhDayNumber(ByVal y, ByVal m, ByVal d)
  If m <= 2 Then
    y = y - 1
    m = m + 12
  End If
  GhDayNumber = 365 * CLng(y) + y \ 4 - y \ 100 + y \ 400 + (153 * (m - 3) + 2) \ 5 + d - 693900
End Function

Function GhYearOf(ByVal seconds)
  Dim y
  y = CLng(1901 + GhFloor(seconds / 86400 / 365.2425))
  Do While GhDayNumber(y, 1, 1) > seconds / 86400
    y = y - 1
  Loop
  GhYearOf = y
End Function

Function GhPad(ByVal number, ByVal width)
  GhPad = GhFrom(CStr(CLng(number) + 10000), 6 - width)
End Function

Function GhInstantOf(ByVal localDate)
  Dim serial, seconds, days, y, m, clock
  serial = CDbl(localDate)
  ' Before day 0 the fraction still counts forward.
  If serial < 0 Then serial = -serial - 2 * GhFloor(-serial)
  seconds = GhFloor(serial) * 86400 + GhFloor((serial - GhFloor(serial)) * 86400 + 0.5)
  seconds = seconds + GhBias(seconds, False)
  days = GhFloor(seconds / 86400)
  clock = CLng(seconds - days * 86400)
  y = GhYearOf(seconds)
  If y > 9999 Then
    GhInstantOf = "9999-12-31T23:59:59Z"
  Else
    m = 12
    Do While GhDayNumber(y, m, 1) > days
      m = m - 1
    Loop
    GhInstantOf = GhPad(y, 4) & "-" & GhPad(m, 2) & "-" & GhPad(days - GhDayNumber(y, m, 0), 2) & "T" & _
      GhPad(clock \ 3600, 2) & ":" & GhPad((clock \ 60) Mod 60, 2) & ":" & GhPad(clock Mod 60, 2) & "Z"
  End If
End Function

Function GhDateOf(ByVal instant)
  Dim seconds, days, fraction
  seconds = CDbl(GhDayNumber(CLng(GhPart(instant, 1, 4)), CLng(GhPart(instant, 6, 2)), CLng(GhPart(instant, 9, 2)))) * 86400
  seconds = seconds + CLng(GhPart(instant, 12, 2)) * 3600 + CLng(GhPart(instant, 15, 2)) * 60 + CLng(GhPart(instant, 18, 2))
  seconds = seconds - GhBias(seconds, True)
  days = GhFloor(seconds / 86400)
  fraction = (seconds - days * 86400) / 86400
  If days < 0 Then fraction = -fraction
  ' VBScript's dates end with the year 9999.
  If days > GhDayNumber(9999, 12, 31) Then days = GhDayNumber(9999, 12, 31)
  GhDateOf = CDate(days + fraction)
End Function

Sub GhFail(ByVal code, ByVal message)
  Err.Raise GhErrorNumber(code), "Gatehouse." & code, message
End Sub

Function GhErrorNumber(ByVal code)
  Select Case code
    Case "OBJ_NOT_FOUND"
      GhErrorNumber = 2
    Case "INVALID_TYPE"
      GhErrorNumber = 3
    Case "NOT_AUTHORIZED"
      GhErrorNumber = 4
    Case "TRANSPORT_ERROR"
      GhErrorNumber = 5
    Case "DUPLICATE_OBJ_ERROR"
      GhErrorNumber = 7
    Case "RANGE_OUT_OF_BOUNDS"
      GhErrorNumber = 8
    Case "NO_AUTH_SERVERS"
      GhErrorNumber = 10
    Case "RANGE_EXCEEDS_LIMIT"
      GhErrorNumber = 11
    Case "INVALID_REFERENCE"
      GhErrorNumber = 12
    Case "BAD_ARGS"
      GhErrorNumber = 13
    Case "ALREADY_CONNECTED"
      GhErrorNumber = 15
    Case "NOT_CONNECTED"
      GhErrorNumber = 16
    Case "ILLEGAL_PASSWORD"
      GhErrorNumber = 18
    Case "EXPIRED_PASSWORD"
      GhErrorNumber = 19
    Case "AMBIGUOUS_ADMIN_ROLE"
      GhErrorNumber = 20
    Case "INCOMPLETE_DATA"
      GhErrorNumber = 21
    Case "OPERATION_NOT_APPLICABLE"
      GhErrorNumber = 22
    Case "OPERATION_NOT_SUPPORTED"
      GhErrorNumber = 23
    Case "SERVER_TIMEOUT"
      GhErrorNumber = 24
    Case "UNKNOWN_ERROR"
      GhErrorNumber = 26
    Case "VERSION_CONFLICT"
      GhErrorNumber = 100
    Case "IN_USE"
      GhErrorNumber = 101
    Case "LIMIT_EXCEEDED"
      GhErrorNumber = 102
    Case "SECOND_FACTOR_REQUIRED"
      GhErrorNumber = 103
    Case "SECOND_FACTOR_NOT_ENROLLED"
      GhErrorNumber = 104
    Case Else
      GhErrorNumber = 26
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

' Gatehouse has no dispatchers, so every descriptor names a server.
Class GhApiFactory
  Public Function createAuthServerConnection(ByVal credentials, ByVal servers)
    Set createAuthServerConnection = GhRuntimeOf(credentials, servers)
  End Function
  Public Function createFromServerDispatcher(ByVal credentials, ByVal servers)
    Set createFromServerDispatcher = GhRuntimeOf(credentials, servers)
  End Function
  Public Function createFromServerDispatchers(ByVal credentials, ByVal servers)
    Set createFromServerDispatchers = GhRuntimeOf(credentials, servers)
  End Function
  Public Function createFromServerList(ByVal credentials, ByVal servers)
    Set createFromServerList = GhRuntimeOf(credentials, servers)
  End Function

  Public Function getClearTrustVersion()
    getClearTrustVersion = "Gatehouse 0.1.0"
  End Function
End Class

Class GhDcomFactory
  Public Function getAdminServerProxy(ByVal host, ByVal port, ByVal ssl)
    Set getAdminServerProxy = GhProxyOf(Array(GhUrl(host, port, ssl)))
  End Function

  Public Function getRuntimeServerProxy(ByVal host, ByVal port, ByVal ssl)
    Set getRuntimeServerProxy = GhRuntimeOf(Null, GhDescriptorOf(Array(host, port, ssl)))
  End Function
End Class

Class GhServerDescriptor
  Public GhHost
  Public GhPort
  Public GhSsl

  Public Function getHost()
    getHost = GhHost
  End Function

  Public Function getPort()
    getPort = GhPort
  End Function

  Public Function isSSLused()
    isSSLused = GhSsl
  End Function

  Public Function toString()
    toString = GhUrl(GhHost, GhPort, GhSsl)
  End Function

  Public Function GhItems()
    GhItems = Array(Me)
  End Function
End Class

Function GhDescriptorOf(ByVal arguments)
  Dim made
  If UBound(arguments) < 1 Then GhFail "BAD_ARGS", "A server needs a host and a port"
  Set made = New GhServerDescriptor
  made.GhHost = GhText(arguments(0))
  made.GhPort = CLng(arguments(1))
  If UBound(arguments) > 1 Then made.GhSsl = GhFlag(arguments(2)) Else made.GhSsl = False
  Set GhDescriptorOf = made
End Function

' Windows has its providers loaded.
Class GhSecurityProviderLoader
  Public Sub loadCryptoProviders()
  End Sub

  Public Sub loadCertificateProviders()
  End Sub
End Class

Class GhKeyStore
  Public GhCertificate
End Class

Class GhKeyStoreFactory
  ' MSXML reads certificates from Windows' store alone, so a key file's name names no certificate.
  Public Function getKeyStore(ByVal storeType, ByVal provider, ByVal name)
    Dim made
    Set made = New GhKeyStore
    made.GhCertificate = ""
    If InStr(UCase(name), "LOCAL_MACHINE\") = 1 Or InStr(UCase(name), "CURRENT_USER\") = 1 Then made.GhCertificate = CStr(name)
    Set getKeyStore = made
  End Function

  Public Sub putCharArrayInMap(ByVal map, ByVal key, ByVal text)
    map.put key, text
  End Sub
End Class

Class GhUserConstants
  Public Property Get SC_USER_ID
    SC_USER_ID = "SC_USER_ID"
  End Property
  Public Property Get SC_USER_DN
    SC_USER_DN = "SC_USER_DN"
  End Property
  Public Property Get SC_USER_CERT
    SC_USER_CERT = "SC_USER_CERT"
  End Property
  Public Property Get SC_TOKEN
    SC_TOKEN = "SC_TOKEN"
  End Property
  Public Property Get AUTHENTICATION_TYPE
    AUTHENTICATION_TYPE = "AUTHENTICATION_TYPE"
  End Property
  Public Property Get CREDENTIALS
    CREDENTIALS = "CREDENTIALS"
  End Property
  Public Property Get SC_NT_DOMAIN
    SC_NT_DOMAIN = "SC_NT_DOMAIN"
  End Property
  Public Property Get SC_SECURID_NEXT_CODE
    SC_SECURID_NEXT_CODE = "SC_SECURID_NEXT_CODE"
  End Property
  Public Property Get SC_SECURID_NEW_PIN
    SC_SECURID_NEW_PIN = "SC_SECURID_NEW_PIN"
  End Property
  Public Property Get SC_AUTH_STATE
    SC_AUTH_STATE = "SC_AUTH_STATE"
  End Property
  Public Property Get SC_CLIENT_IP
    SC_CLIENT_IP = "SC_CLIENT_IP"
  End Property
  Public Property Get SC_TOKENS_ENABLED
    SC_TOKENS_ENABLED = "SC_TOKENS_ENABLED"
  End Property
  Public Property Get SC_USER_PROPERTIES_ENABLED
    SC_USER_PROPERTIES_ENABLED = "SC_USER_PROPERTIES_ENABLED"
  End Property
  Public Property Get SC_USER_CHECK
    SC_USER_CHECK = "SC_USER_CHECK"
  End Property
End Class
Class GhAuthTypes
  Public Property Get SC_USER_CHECK
    SC_USER_CHECK = "SC_USER_CHECK"
  End Property
  Public Property Get SC_BASIC
    SC_BASIC = "SC_BASIC"
  End Property
  Public Property Get SC_LDAP
    SC_LDAP = "SC_LDAP"
  End Property
  Public Property Get SC_NT
    SC_NT = "SC_NT"
  End Property
  Public Property Get SC_SECURID
    SC_SECURID = "SC_SECURID"
  End Property
  Public Property Get SC_TOTP
    SC_TOTP = "SC_TOTP"
  End Property
  Public Property Get SC_CERT
    SC_CERT = "SC_CERT"
  End Property
  Public Property Get SC_CUSTOM
    SC_CUSTOM = "SC_CUSTOM"
  End Property
End Class
Class GhResourceConstants
  Public Property Get [TYPE]
    [TYPE] = "TYPE"
  End Property
  Public Property Get WEB_SERVER_NAME
    WEB_SERVER_NAME = "WEB_SERVER_NAME"
  End Property
  Public Property Get URI
    URI = "URI"
  End Property
  Public Property Get APPLICATION_NAME
    APPLICATION_NAME = "APPLICATION_NAME"
  End Property
  Public Property Get FUNCTION_NAME
    FUNCTION_NAME = "FUNCTION_NAME"
  End Property
  Public Property Get METHOD
    METHOD = "METHOD"
  End Property
  Public Property Get WEB_RESOURCE
    WEB_RESOURCE = "WEB_RESOURCE"
  End Property
  Public Property Get APP_FUNCTION
    APP_FUNCTION = "APP_FUNCTION"
  End Property
End Class
Class GhResultConstants
  Public Property Get RETURN_CODE
    RETURN_CODE = "RETURN_CODE"
  End Property
  Public Property Get AUTHENTICATION_RESULT
    AUTHENTICATION_RESULT = "AUTHENTICATION_RESULT"
  End Property
  Public Property Get AUTHORIZATION_RESULT
    AUTHORIZATION_RESULT = "AUTHORIZATION_RESULT"
  End Property
  Public Property Get SC_USER_ID
    SC_USER_ID = "SC_USER_ID"
  End Property
  Public Property Get SC_TOKEN
    SC_TOKEN = "SC_TOKEN"
  End Property
  Public Property Get SC_AUTH_STATE
    SC_AUTH_STATE = "SC_AUTH_STATE"
  End Property
  Public Property Get SC_PROMPT
    SC_PROMPT = "SC_PROMPT"
  End Property
  Public Property Get SC_USER_PROPERTIES
    SC_USER_PROPERTIES = "SC_USER_PROPERTIES"
  End Property
  Public Property Get PROTECTED_RESOURCE
    PROTECTED_RESOURCE = "PROTECTED_RESOURCE"
  End Property
  Public Property Get UNPROTECTED_RESOURCE
    UNPROTECTED_RESOURCE = "UNPROTECTED_RESOURCE"
  End Property
  Public Property Get UNKNOWN_RESOURCE
    UNKNOWN_RESOURCE = "UNKNOWN_RESOURCE"
  End Property
  Public Property Get INVALID_RESOURCE
    INVALID_RESOURCE = "INVALID_RESOURCE"
  End Property
  Public Property Get ACCESS_ALLOWED
    ACCESS_ALLOWED = "ACCESS_ALLOWED"
  End Property
  Public Property Get ACCESS_DENIED
    ACCESS_DENIED = "ACCESS_DENIED"
  End Property
  Public Property Get VALID_USER
    VALID_USER = "VALID_USER"
  End Property
  Public Property Get UNKNOWN_USER
    UNKNOWN_USER = "UNKNOWN_USER"
  End Property
  Public Property Get ADMIN_LOCKOUT
    ADMIN_LOCKOUT = "ADMIN_LOCKOUT"
  End Property
  Public Property Get INACTIVE_ACCOUNT
    INACTIVE_ACCOUNT = "INACTIVE_ACCOUNT"
  End Property
  Public Property Get EXPIRED_ACCOUNT
    EXPIRED_ACCOUNT = "EXPIRED_ACCOUNT"
  End Property
  Public Property Get INVALID_PASSWORD
    INVALID_PASSWORD = "INVALID_PASSWORD"
  End Property
  Public Property Get INVALID_TOKEN
    INVALID_TOKEN = "INVALID_TOKEN"
  End Property
  Public Property Get EXPIRED_PASSWORD
    EXPIRED_PASSWORD = "EXPIRED_PASSWORD"
  End Property
  Public Property Get EXPIRED_PASSWORD_NEW_USER
    EXPIRED_PASSWORD_NEW_USER = "EXPIRED_PASSWORD_NEW_USER"
  End Property
  Public Property Get EXPIRED_PASSWORD_FORCED
    EXPIRED_PASSWORD_FORCED = "EXPIRED_PASSWORD_FORCED"
  End Property
  Public Property Get NT_AUTH_FAILED
    NT_AUTH_FAILED = "NT_AUTH_FAILED"
  End Property
  Public Property Get SECURID_AUTH_FAILED
    SECURID_AUTH_FAILED = "SECURID_AUTH_FAILED"
  End Property
  Public Property Get NEXT_CODE_REQUIRED
    NEXT_CODE_REQUIRED = "NEXT_CODE_REQUIRED"
  End Property
  Public Property Get NEW_PIN_REQUIRED
    NEW_PIN_REQUIRED = "NEW_PIN_REQUIRED"
  End Property
  Public Property Get NEW_PIN_ACCEPTED
    NEW_PIN_ACCEPTED = "NEW_PIN_ACCEPTED"
  End Property
  Public Property Get NEW_PIN_REJECTED
    NEW_PIN_REJECTED = "NEW_PIN_REJECTED"
  End Property
  Public Property Get TOTP_NOT_ENROLLED
    TOTP_NOT_ENROLLED = "TOTP_NOT_ENROLLED"
  End Property
End Class
Class GhTokenKeys
  Public Property Get SC_IS_VALID
    SC_IS_VALID = "SC_IS_VALID"
  End Property
  Public Property Get SC_USER_ID
    SC_USER_ID = "SC_USER_ID"
  End Property
  Public Property Get SC_SESSION_ID
    SC_SESSION_ID = "SC_SESSION_ID"
  End Property
  Public Property Get SC_CREATION_TIME
    SC_CREATION_TIME = "SC_CREATION_TIME"
  End Property
  Public Property Get SC_TOUCH_TIME
    SC_TOUCH_TIME = "SC_TOUCH_TIME"
  End Property
  Public Property Get SC_EXPIRY_TIME
    SC_EXPIRY_TIME = "SC_EXPIRY_TIME"
  End Property
  Public Property Get SC_CLIENT_IP
    SC_CLIENT_IP = "SC_CLIENT_IP"
  End Property
  Public Property Get SC_CUSTOM_DATA
    SC_CUSTOM_DATA = "SC_CUSTOM_DATA"
  End Property
  Public Property Get SC_CUSTOM
    SC_CUSTOM = "SC_CUSTOM"
  End Property
End Class
Class GhCredentialConstants
  Public Property Get SC_SSL_KEYSTORE
    SC_SSL_KEYSTORE = "SC_SSL_KEYSTORE"
  End Property
  Public Property Get SC_SSL_PRIVATE_KEY_PASSPHRASE
    SC_SSL_PRIVATE_KEY_PASSPHRASE = "SC_SSL_PRIVATE_KEY_PASSPHRASE"
  End Property
  Public Property Get SC_TOKENS_ENABLED
    SC_TOKENS_ENABLED = "SC_TOKENS_ENABLED"
  End Property
  Public Property Get SC_USER_PROPERTIES_ENABLED
    SC_USER_PROPERTIES_ENABLED = "SC_USER_PROPERTIES_ENABLED"
  End Property
End Class
Class GhUserPropertyTypes
  Public Property Get STRING_TYPE
    STRING_TYPE = "STRING"
  End Property
  Public Property Get INTEGER_TYPE
    INTEGER_TYPE = "INTEGER"
  End Property
  Public Property Get FLOAT_TYPE
    FLOAT_TYPE = "FLOAT"
  End Property
  Public Property Get BOOLEAN_TYPE
    BOOLEAN_TYPE = "BOOLEAN"
  End Property
  Public Property Get DATE_TYPE
    DATE_TYPE = "DATE"
  End Property
End Class

Class GhEntitlement
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function isAccessible()
    isAccessible = (GhCore.Read("accessible") & "" = "true")
  End Function
  Public Sub setAccessible(ByVal value)
    GhCore.Change "accessible", GhFlag(value)
  End Sub

  Public Function getEntity()
    Dim entity
    Set entity = GhCore.Related("principal", "User")
    If entity Is Nothing Then Set entity = GhCore.Related("user", "User")
    If entity Is Nothing Then Set entity = GhCore.Related("group", "Group")
    Set getEntity = entity
  End Function

  Public Function getApplicationFunction()
    Set getApplicationFunction = GhResourceOf(GhCore)
  End Function
End Class

Class GhSmartRule
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Property Get ALLOW
    ALLOW = "ALLOW"
  End Property
  Public Property Get DENY
    DENY = "DENY"
  End Property
  Public Property Get REQUIRE
    REQUIRE = "REQUIRE"
  End Property
  Public Function getCategory()
    getCategory = GhCore.Read("category") & ""
  End Function
  Public Sub setCategory(ByVal value)
    GhCore.Change "category", value
  End Sub
  Public Function getUserPropertyDefinition()
    Set getUserPropertyDefinition = GhCore.Related("property", "UserPropertyDefinition")
  End Function

  Public Function getApplicationFunction()
    Set getApplicationFunction = GhResourceOf(GhCore)
  End Function

  Public Function getSmartRuleCriteria()
    Dim definition, valueType
    Set definition = getUserPropertyDefinition()
    valueType = "STRING"
    If Not definition Is Nothing Then valueType = definition.getValueType()
    Set getSmartRuleCriteria = _
      GhCriterionOf(valueType, Array(GhCore.Read("operator"), GhTyped(valueType, GhCore.Read("value"))))
  End Function

  Public Sub setSmartRuleCriteria(ByVal criterion)
    GhCore.Change "operator", criterion.getOperator()
    GhCore.Change "value", criterion.GhValue
  End Sub

  Public Sub setSmartRuleCriterion(ByVal criterion)
    setSmartRuleCriteria criterion
  End Sub
End Class

' What an entitlement or a rule is on: a function, a URL, or the application's ACCESS.
Function GhResourceOf(ByVal core)
  Dim resource
  Set resource = core.Related("resource", "Application")
  If resource Is Nothing Then Set resource = core.Related("applicationFunction", "ApplicationFunction")
  If resource Is Nothing Then Set resource = core.Related("applicationURL", "ApplicationURL")
  If resource Is Nothing Then Set resource = core.Related("application", "Application")
  If resource.GhCore.Noun = "Application" Then Set resource = GhAccessOf(GhWhole(resource))
  Set GhResourceOf = resource
End Function

' The application, whether it was given as itself or as its ACCESS.
Function GhWhole(ByVal resource)
  Dim app
  Set app = New GhApplication
  Set app.GhCore = resource.GhCore
  Set GhWhole = app
End Function

Function GhPrincipal(ByVal entity)
  If GhIsUser(entity) Then
    GhPrincipal = GhTag("principal", GhRef("user", entity))
  Else
    GhPrincipal = GhTag("principal", GhRef("group", entity))
  End If
End Function

Function GhNewEntitlement(ByVal link, ByVal entity, ByVal resource, ByVal accessible)
  Dim made
  Set made = GhNew(link, "ExplicitEntitlement")
  made.GhCore.PointAt "principal", entity
  made.GhCore.PointAt "resource", resource
  made.setAccessible accessible
  Set GhNewEntitlement = made
End Function

Function GhEntitlementOf(ByVal link, ByVal entity, ByVal resource)
  Set GhEntitlementOf = _
    GhFetch(link, "ExplicitEntitlement", "getExplicitEntitlement", GhPrincipal(entity) & GhRef("resource", resource))
End Function

Function GhNewRule(ByVal resource, ByVal definition)
  Dim made
  Set made = GhNew(resource.GhCore.Link, "SmartRule")
  made.GhCore.PointAt "resource", resource
  made.GhCore.PointAt "property", definition
  Set GhNewRule = made
End Function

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
    Const API_VERSION = 2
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
  If InStr(xml, "<key>AUTHENTICATION_TYPE</key>") > 0 Then GhIsRepeatable = False
  If InStr(xml, "<key>CREDENTIALS</key>") > 0 Then GhIsRepeatable = False
  If InStr(xml, "<key>SC_NT_DOMAIN</key>") > 0 Then GhIsRepeatable = False
  If InStr(xml, "<key>SC_SECURID_NEXT_CODE</key>") > 0 Then GhIsRepeatable = False
  If InStr(xml, "<key>SC_SECURID_NEW_PIN</key>") > 0 Then GhIsRepeatable = False
  If InStr(xml, "<key>SC_AUTH_STATE</key>") > 0 Then GhIsRepeatable = False
End Function

Function GhUrl(ByVal host, ByVal port, ByVal ssl)
  Dim name
  name = GhText(host) & ""
  If InStr(name, ":") > 0 And InStr(name, "[") = 0 Then name = "[" & name & "]"
  If GhFlag(ssl) Then GhUrl = "https://" & name & ":" & port Else GhUrl = "http://" & name & ":" & port
End Function

Class GhArrayList
  Private items

  Private Sub Class_Initialize()
    Set items = GhDictionary()
  End Sub

  Public Function add(ByVal item)
    If GhIsObject(item) Then items.Add items.Count, item Else items.Add items.Count, GhPlain(item)
    add = True
  End Function

  Public Function [get](ByVal index)
    Dim all, place
    all = items.Items
    place = CLng(index)
    If place < 0 Or place > UBound(all) Then GhFail "OBJ_NOT_FOUND", "There is nothing at index " & place
    If IsObject(all(place)) Then Set [get] = all(place) Else [get] = all(place)
  End Function

  Public Sub clear()
    items.RemoveAll
  End Sub

  Public Function size()
    size = items.Count
  End Function

  Public Function isEmpty()
    isEmpty = (items.Count = 0)
  End Function

  Public Function toArray()
    toArray = items.Items
  End Function

  Public Function toString()
    toString = GhDescribe(items.Items)
  End Function

  Public Function GhItems()
    GhItems = items.Items
  End Function
End Class

' As Java prints it.
Function GhDescribe(ByVal value)
  Dim item, text
  If GhIsObject(value) Then
    GhDescribe = value.toString()
  ElseIf IsArray(value) Then
    text = ""
    For Each item In value
      text = text & ", " & GhDescribe(item)
    Next
    GhDescribe = "[" & GhFrom(text, 3) & "]"
  ElseIf IsNull(GhText(value)) Then
    GhDescribe = "null"
  Else
    GhDescribe = GhText(value)
  End If
End Function

' The items of an array, of an ArrayList or of a single value.
Function GhItemsOf(ByVal value)
  If GhIsObject(value) Then GhItemsOf = value.GhItems() Else GhItemsOf = GhArray(value)
End Function

Class GhHashMap
  Private entries

  Private Sub Class_Initialize()
    Set entries = GhDictionary()
  End Sub

  Public Sub put(ByVal key, ByVal value)
    remove key
    If GhIsObject(value) Or IsArray(value) Then entries.Add CStr(key), value Else entries.Add CStr(key), GhPlain(value)
  End Sub

  ' Get is a reserved word, which needs its brackets only here. A missing key gives Null.
  Public Function [get](ByVal key)
    If Not entries.Exists(CStr(key)) Then
      [get] = Null
    ElseIf IsObject(entries.Item(CStr(key))) Then
      Set [get] = entries.Item(CStr(key))
    Else
      [get] = entries.Item(CStr(key))
    End If
  End Function

  Public Function containsKey(ByVal key)
    containsKey = entries.Exists(CStr(key))
  End Function

  Public Sub remove(ByVal key)
    If entries.Exists(CStr(key)) Then entries.Remove CStr(key)
  End Sub

  Public Sub clear()
    entries.RemoveAll
  End Sub

  Public Function size()
    size = entries.Count
  End Function

  Public Function isEmpty()
    isEmpty = (entries.Count = 0)
  End Function

  ' Pages print maps to debug them, so secrets are left out.
  Public Function toString()
    Dim key, text
    text = ""
    For Each key In entries.Keys
      Select Case key
        Case "CREDENTIALS", "SC_TOKEN", "SC_SECURID_NEXT_CODE", "SC_SECURID_NEW_PIN", "SC_SSL_KEYSTORE", "SC_SSL_PRIVATE_KEY_PASSPHRASE"
          text = text & ", " & key & "=***"
        Case Else
          text = text & ", " & key & "=" & GhDescribe(entries.Item(key))
      End Select
    Next
    toString = "{" & GhFrom(text, 3) & "}"
  End Function

  Public Function keySet()
    keySet = entries.Keys
  End Function
End Class

Function GhEntry(ByVal key, ByVal value)
  GhEntry = GhTag("entry", GhXml("key", key) & GhXml("value", GhText(value) & ""))
End Function

' A null value is left out, but null credentials stay as empty ones: authorize would otherwise skip the login.
Function GhEntries(ByVal map)
  Dim key, xml
  xml = ""
  For Each key In map.keySet()
    If key = "CREDENTIALS" Or Not IsNull(map.get(key)) Then xml = xml & GhEntry(key, map.get(key))
  Next
  GhEntries = xml
End Function

' A key that comes several times gets an array.
Function GhMapOf(ByVal answer, ByVal element)
  Dim map, entry, key, values
  Set map = New GhHashMap
  For Each entry In GhChildren(answer, element)
    key = GhChildText(entry, "key")
    If map.containsKey(key) Then
      values = GhArray(map.get(key))
      ReDim Preserve values(UBound(values) + 1)
      values(UBound(values)) = GhChildText(entry, "value")
      map.put key, values
    Else
      map.put key, GhChildText(entry, "value")
    End If
  Next
  Set GhMapOf = map
End Function

' Gives the object for a moniker such as "CTjavaAPI:sirrus.api.client.APIServerProxy(string:gate,int:4000)".
Function GatehouseObject(ByVal moniker)
  Dim name, arguments, opening, made
  GhCheckBuiltIns
  moniker = moniker & ""
  If InStr(LCase(moniker), "ctjavaapi:") <> 1 Then GhFail "BAD_ARGS", """" & moniker & """ is not a CTjavaAPI: moniker"
  name = Trim(GhFrom(moniker, InStr(moniker, ":") + 1))
  arguments = Array()
  opening = InStr(name, "(")
  If opening > 0 Then
    If Not GhEndsWith(name, ")") Then GhFail "BAD_ARGS", "The moniker """ & moniker & """ lacks its closing bracket"
    arguments = GhArguments(GhWithoutLast(GhFrom(name, opening + 1)))
    name = Trim(GhPart(name, 1, opening - 1))
  End If
  name = GhFrom(name, InStrRev(name, ".") + 1)

  Select Case name
    Case "APIServerProxy"
      If UBound(arguments) < 0 Then
        Set made = GhProxyOf(Array())
      Else
        Set made = GhDescriptorOf(arguments)
        Set made = GhProxyOf(Array(GhUrl(made.getHost(), made.getPort(), made.isSSLused())))
      End If
    Case "ServerDescriptor"
      Set made = GhDescriptorOf(arguments)
    Case "APIFactory"
      Set made = New GhApiFactory
    Case "SecurantDCOMFactory"
      Set made = New GhDcomFactory
    Case "KeyStoreFactory"
      Set made = New GhKeyStoreFactory
    Case "SecurityProviderLoader"
      Set made = New GhSecurityProviderLoader
    Case "HashMap", "Hashtable"
      Set made = New GhHashMap
    Case "ArrayList", "LinkedList", "Vector"
      Set made = New GhArrayList
    Case "StringCriterion", "IntegerCriterion", "FloatCriterion", "DateCriterion", "BooleanCriterion"
      Set made = GhCriterionOf(UCase(Replace(name, "Criterion", "")), arguments)
    Case "UserPropertyCriterion"
      Set made = New GhPropertyCriterion
      If UBound(arguments) >= 0 Then made.setName arguments(0)
    Case "UserConstantsClass"
      Set made = New GhUserConstants
    Case "AuthTypesClass"
      Set made = New GhAuthTypes
    Case "ResourceConstantsClass"
      Set made = New GhResourceConstants
    Case "ResultConstantsClass"
      Set made = New GhResultConstants
    Case "TokenKeysClass"
      Set made = New GhTokenKeys
    Case "CredentialConstantsClass"
      Set made = New GhCredentialConstants
    Case "UserPropertyTypesClass"
      Set made = New GhUserPropertyTypes
    Case Else
      GhFail "OPERATION_NOT_SUPPORTED", "The library has no class " & name
  End Select
  Set GatehouseObject = made
End Function

' A comma starts an argument only before a type, so a string may hold one.
Function GhArguments(ByVal text)
  Dim found, piece, colon, label, value
  Set found = GhDictionary()
  If Trim(text) <> "" Then
    For Each piece In Split(text, ",")
      colon = InStr(piece, ":")
      label = ""
      If colon > 0 Then label = LCase(Trim(GhPart(piece, 1, colon - 1)))
      value = GhFrom(piece, colon + 1)
      If label = "string" Then
        found.Add CStr(found.Count), value
      ElseIf label = "int" And IsNumeric(value) Then
        found.Add CStr(found.Count), CLng(value)
      ElseIf label = "boolean" Then
        found.Add CStr(found.Count), GhFlag(Trim(value))
      ElseIf found.Count > 0 And label <> "int" Then
        found.Item(CStr(found.Count - 1)) = found.Item(CStr(found.Count - 1)) & "," & piece
      Else
        GhFail "BAD_ARGS", """" & piece & """ is not an argument such as string:gate, int:4000 or boolean:false"
      End If
    Next
  End If
  GhArguments = found.Items
End Function

Class GhPropertyDefinition
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function isPublic()
    isPublic = (GhCore.Read("public") & "" = "true")
  End Function
  Public Sub setPublic(ByVal value)
    GhCore.Change "public", GhFlag(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function getValueType()
    getValueType = GhCore.Read("type") & ""
  End Function
  Public Sub setValueType(ByVal value)
    GhCore.Change "type", value
  End Sub
  Public Function isExportable()
    isExportable = (GhCore.Read("exportable") & "" = "true")
  End Function
  Public Sub setExportable(ByVal value)
    GhCore.Change "exportable", GhFlag(value)
  End Sub
  Public Function isHelpDeskAccessible()
    isHelpDeskAccessible = (GhCore.Read("helpDeskAccessible") & "" = "true")
  End Function
  Public Sub setHelpDeskAccessible(ByVal value)
    GhCore.Change "helpDeskAccessible", GhFlag(value)
  End Sub
  Public Function isReadOnly()
    isReadOnly = (GhCore.Read("readOnly") & "" = "true")
  End Function
  Public Sub setReadOnly(ByVal value)
    GhCore.Change "readOnly", GhFlag(value)
  End Sub
End Class

Class GhUserProperty
  Public GhHolder
  Public GhDefinition

  Public Function getUser()
    Set getUser = GhHolder
  End Function

  Public Function getName()
    getName = GhDefinition.getName()
  End Function

  Public Function toString()
    toString = getName() & "=" & GhDescribe(getValue())
  End Function

  Public Function getValueType()
    getValueType = GhDefinition.getValueType()
  End Function

  Public Function getPrimaryKey()
    getPrimaryKey = GhHolder.getPrimaryKey() & "/" & GhDefinition.getPrimaryKey()
  End Function

  Public Function getUniqueIdentifier()
    getUniqueIdentifier = getPrimaryKey()
  End Function

  Public Function isSet()
    isSet = UBound(GhHolder.GhPropertyTexts(getName())) >= 0
  End Function

  ' Null if it is unset, and an array if it has several values.
  Public Function getValue()
    Dim values, index
    values = GhHolder.GhPropertyTexts(getName())
    getValue = Null
    For index = 0 To UBound(values)
      values(index) = GhTyped(getValueType(), values(index))
    Next
    If UBound(values) = 0 Then getValue = values(0)
    If UBound(values) > 0 Then getValue = values
  End Function

  Public Sub setValue(ByVal value)
    GhHolder.setUserProperty getName(), value
  End Sub

  Public Sub save()
    GhHolder.GhSaveProperty getName()
  End Sub

  Public Sub delete()
    setValue Null
    save
  End Sub
End Class

Function GhPropertyOf(ByVal user, ByVal definition)
  Dim made
  Set made = New GhUserProperty
  Set made.GhHolder = user
  Set made.GhDefinition = definition
  Set GhPropertyOf = made
End Function

Class GhServerProxy
  Public GhConnection
  Public Function getUsers()
    Set getUsers = GhList(GhConnection, "User", "")
  End Function
  Public Function searchUserObjects()
    Set searchUserObjects = GhSearchOf(GhConnection, "User")
  End Function
  Public Function getGroups()
    Set getGroups = GhList(GhConnection, "Group", "")
  End Function
  Public Function searchGroupObjects()
    Set searchGroupObjects = GhSearchOf(GhConnection, "Group")
  End Function
  Public Function getRealms()
    Set getRealms = GhList(GhConnection, "Realm", "")
  End Function
  Public Function searchRealmObjects()
    Set searchRealmObjects = GhSearchOf(GhConnection, "Realm")
  End Function
  Public Function getApplications()
    Set getApplications = GhList(GhConnection, "Application", "")
  End Function
  Public Function searchApplicationObjects()
    Set searchApplicationObjects = GhSearchOf(GhConnection, "Application")
  End Function
  Public Function getWebApplications()
    Set getWebApplications = GhList(GhConnection, "Application", "")
  End Function
  Public Function getWebServers()
    Set getWebServers = GhList(GhConnection, "WebServer", "")
  End Function
  Public Function searchWebServerObjects()
    Set searchWebServerObjects = GhSearchOf(GhConnection, "WebServer")
  End Function
  Public Function getUserPropertyDefinitions()
    Set getUserPropertyDefinitions = GhList(GhConnection, "UserPropertyDefinition", "")
  End Function
  Public Function searchUserPropDefObjects()
    Set searchUserPropDefObjects = GhSearchOf(GhConnection, "UserPropertyDefinition")
  End Function
  Public Function getPasswordPolicies()
    Set getPasswordPolicies = GhList(GhConnection, "PasswordPolicy", "")
  End Function
  Public Function getAdminGroups()
    Set getAdminGroups = GhList(GhConnection, "AdministrativeGroup", "")
  End Function
  Public Function searchAdministrativeGroupObjects()
    Set searchAdministrativeGroupObjects = GhSearchOf(GhConnection, "AdministrativeGroup")
  End Function
  Public Function getAdministrativeUsers()
    Set getAdministrativeUsers = GhList(GhConnection, "AdministrativeUser", "")
  End Function
  Public Function searchAdministrativeUserObjects()
    Set searchAdministrativeUserObjects = GhSearchOf(GhConnection, "AdministrativeUser")
  End Function
  Public Function getUser()
    Set getUser = GhFetch(GhConnection, "AdministrativeUser", "getUser", "")
  End Function
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhFetch(GhConnection, "AdministrativeGroup", "getAdministrativeGroup", "")
  End Function
  Public Function getAdministrativeRole()
    Set getAdministrativeRole = GhFetch(GhConnection, "AdministrativeRole", "getAdministrativeRole", "")
  End Function
  Public Function getUserAndProperties(ByVal nameGiven)
    Set getUserAndProperties = GhFetch(GhConnection, "User", "getUserAndProperties", GhXml("name", nameGiven))
  End Function
  Public Function getUserAndPropertiesByDN(ByVal dnGiven)
    Set getUserAndPropertiesByDN = GhFetch(GhConnection, "User", "getUserAndPropertiesByDN", GhXml("dn", dnGiven))
  End Function
  Public Function getUserByDN(ByVal dnGiven)
    Set getUserByDN = GhFetch(GhConnection, "User", "getUserByDN", GhXml("dn", dnGiven))
  End Function
  Public Function getUserByUniqueIdentifier(ByVal idGiven)
    Set getUserByUniqueIdentifier = GhFetch(GhConnection, "User", "getUserByUniqueIdentifier", GhXml("id", idGiven))
  End Function
  Public Function getAdministrativeUserByUniqueIdentifier(ByVal idGiven)
    Set getAdministrativeUserByUniqueIdentifier = GhFetch(GhConnection, "AdministrativeUser", "getAdministrativeUserByUniqueIdentifier", GhXml("id", idGiven))
  End Function
  Public Function getDefaultPasswordPolicy()
    Set getDefaultPasswordPolicy = GhFetch(GhConnection, "PasswordPolicy", "getDefaultPasswordPolicy", "")
  End Function
  Public Function getPWExpirationDate(ByVal userGiven)
    getPWExpirationDate = GhTyped("DATE", GhConnection.Ask("getPWExpirationDate", GhRef("user", userGiven), "date"))
  End Function
  Public Function isPWExpirationDateOverridden(ByVal userGiven)
    isPWExpirationDateOverridden = GhTyped("BOOLEAN", GhConnection.Ask("isPWExpirationDateOverridden", GhRef("user", userGiven), "overridden"))
  End Function
  Public Function checkAccess(ByVal nameGiven, ByVal passwordGiven, ByVal webServerGiven, ByVal uriGiven)
    checkAccess = GhTyped("BOOLEAN", GhConnection.Ask("checkAccess", GhXml("name", nameGiven) & GhPasswordXml(passwordGiven) & GhXml("webServer", webServerGiven) & GhXml("uri", uriGiven), "allowed"))
  End Function
  Public Function checkFunction(ByVal nameGiven, ByVal passwordGiven, ByVal applicationGiven, ByVal functionGiven)
    checkFunction = GhTyped("BOOLEAN", GhConnection.Ask("checkFunction", GhXml("name", nameGiven) & GhPasswordXml(passwordGiven) & GhXml("application", applicationGiven) & GhXml("function", functionGiven), "allowed"))
  End Function
  Public Function checkPassword(ByVal nameGiven, ByVal passwordGiven)
    checkPassword = GhTyped("BOOLEAN", GhConnection.Ask("checkPassword", GhXml("name", nameGiven) & GhPasswordXml(passwordGiven), "valid"))
  End Function
  Public Function validateUser(ByVal nameGiven, ByVal passwordGiven)
    validateUser = GhTyped("BOOLEAN", GhConnection.Ask("validateUser", GhXml("name", nameGiven) & GhPasswordXml(passwordGiven), "valid"))
  End Function
  Public Sub setDefaultPasswordPolicy(ByVal passwordPolicyGiven)
    GhConnection.Invoke "setDefaultPasswordPolicy", GhRef("passwordPolicy", passwordPolicyGiven)
  End Sub
  Public Sub setPassword(ByVal userGiven, ByVal passwordGiven)
    GhConnection.Invoke "setPassword", GhRef("user", userGiven) & GhPasswordXml(passwordGiven)
  End Sub
  Public Sub resetPassword(ByVal nameGiven, ByVal oldPasswordGiven, ByVal newPasswordGiven)
    GhConnection.Invoke "resetPassword", GhXml("name", nameGiven) & GhXml("oldPassword", oldPasswordGiven) & GhXml("newPassword", newPasswordGiven)
  End Sub
  Public Sub forcePasswordExpiration(ByVal userGiven)
    GhConnection.Invoke "forcePasswordExpiration", GhRef("user", userGiven)
  End Sub
  Public Sub setPWExpirationDate(ByVal userGiven, ByVal dateGiven)
    GhConnection.Invoke "setPWExpirationDate", GhRef("user", userGiven) & GhXml("date", GhDate(dateGiven))
  End Sub
  Public Sub revertPasswordExpirationDate(ByVal userGiven)
    GhConnection.Invoke "revertPasswordExpirationDate", GhRef("user", userGiven)
  End Sub
  Public Sub resetAdministrativeUserPassword(ByVal nameGiven, ByVal oldPasswordGiven, ByVal newPasswordGiven)
    GhConnection.Invoke "resetAdministrativeUserPassword", GhXml("name", nameGiven) & GhXml("oldPassword", oldPasswordGiven) & GhXml("newPassword", newPasswordGiven)
  End Sub
  Public Sub revertAdministrativeUserPasswordExpirationDate(ByVal administrativeUserGiven)
    GhConnection.Invoke "revertAdministrativeUserPasswordExpirationDate", GhRef("administrativeUser", administrativeUserGiven)
  End Sub
  Public Function getSessionExpirationDate()
    getSessionExpirationDate = GhTyped("DATE", GhConnection.Ask("getSessionExpirationDate", "", "date"))
  End Function
  Public Sub confirmAdministrativeUserTotpEnrolment(ByVal nameGiven, ByVal passwordGiven, ByVal codeGiven)
    GhConnection.Invoke "confirmAdministrativeUserTotpEnrolment", GhXml("name", nameGiven) & GhPasswordXml(passwordGiven) & GhXml("code", codeGiven)
  End Sub
  Public Sub removeAdministrativeUserTotp(ByVal administrativeUserGiven)
    GhConnection.Invoke "removeAdministrativeUserTotp", GhRef("administrativeUser", administrativeUserGiven)
  End Sub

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

  Public Function createUser(ByVal newName, ByVal newPublic, ByVal newStartDate, ByVal newEndDate, ByVal newFirstName, ByVal newLastName, ByVal newEmailAddress, ByVal newPassword, ByVal newSuperUser)
    Dim made
    Set made = GhNew(GhConnection, "User")
    made.setName newName
    made.setPublic newPublic
    made.setStartDate newStartDate
    made.setEndDate newEndDate
    made.setFirstName newFirstName
    made.setLastName newLastName
    made.setEmailAddress newEmailAddress
    made.setPassword newPassword
    made.setSuperUser newSuperUser
    Set createUser = made
  End Function
  Public Function createAdministrativeUser(ByVal newName, ByVal newPublic, ByVal newStartDate, ByVal newEndDate, ByVal newFirstName, ByVal newLastName, ByVal newEmailAddress, ByVal newPassword, ByVal newSuperUser)
    Dim made
    Set made = GhNew(GhConnection, "AdministrativeUser")
    made.setName newName
    made.setPublic newPublic
    made.setStartDate newStartDate
    made.setEndDate newEndDate
    made.setFirstName newFirstName
    made.setLastName newLastName
    made.setEmailAddress newEmailAddress
    made.setPassword newPassword
    made.setSuperUser newSuperUser
    Set createAdministrativeUser = made
  End Function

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
    Case "AdministrativeGroup"
      Set made = New GhAdministrativeGroup
    Case "AdministrativeUser"
      Set made = New GhAdministrativeUser
    Case "AdministrativeRole"
      Set made = New GhAdministrativeRole
    Case "PasswordPolicy"
      Set made = New GhPasswordPolicy
    Case "ExplicitEntitlement"
      Set made = New GhEntitlement
    Case "SmartRule"
      Set made = New GhSmartRule
    Case "UserPropertyDefinition"
      Set made = New GhPropertyDefinition
    Case "Application"
      Set made = New GhApplication
    Case "ApplicationFunction"
      Set made = New GhFunction
    Case "ApplicationURL"
      Set made = New GhApplicationUrl
    Case "WebServer"
      Set made = New GhWebServer
    Case "ServerTree"
      Set made = New GhServerTree
    Case "User"
      Set made = New GhUser
    Case "Group", "Realm"
      Set made = New GhGroup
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

Class GhApplication
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function isPublic()
    isPublic = (GhCore.Read("public") & "" = "true")
  End Function
  Public Sub setPublic(ByVal value)
    GhCore.Change "public", GhFlag(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function getNetworks()
    getNetworks = GhCore.ReadList("network")
  End Function
  Public Sub setNetworks(ByVal value)
    GhCore.ChangeList "network", value
  End Sub
  Public Function isConditional()
    isConditional = (GhCore.Read("conditional") & "" = "true")
  End Function
  Public Function createSmartRule(ByVal definition)
    Set createSmartRule = GhNewRule(Me, definition)
  End Function
  Public Function getSmartRules()
    Set getSmartRules = GhCore.Members("SmartRule", "application")
  End Function
  Public Function getExplicitEntitlements()
    Set getExplicitEntitlements = GhCore.Members("ExplicitEntitlement", "application")
  End Function
  Public Function isPolicyAllowBeforeDeny()
    isPolicyAllowBeforeDeny = (GhCore.Read("allowBeforeDeny") & "" = "true")
  End Function
  Public Sub setPolicyAllowBeforeDeny(ByVal value)
    GhCore.Change "allowBeforeDeny", GhFlag(value)
  End Sub
  Public Function getVersion()
    getVersion = GhCore.Read("applicationVersion") & ""
  End Function
  Public Sub setVersion(ByVal value)
    GhCore.Change "applicationVersion", GhOptional(value)
  End Sub

  Public Function createApplicationFunction(ByVal name, ByVal description)
    Dim made
    Set made = GhNewNamed(GhCore.Link, "ApplicationFunction", name, description)
    made.GhCore.PointAt "application", Me
    Set createApplicationFunction = made
  End Function

  Public Function createApplicationURL(ByVal webServer, ByVal uri, ByVal description)
    Set createApplicationURL = GhNewUrl(GhCore.Link, Me, webServer, uri, description)
  End Function

  Public Function getApplicationFunctions()
    Dim list
    Set list = GhCore.Members("ApplicationFunction", "application")
    Set list.GhParent = Me
    Set getApplicationFunctions = list
  End Function

  Public Function getApplicationURLs()
    Set getApplicationURLs = GhCore.Members("ApplicationURL", "application")
  End Function
End Class

Class GhFunction
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function getNetworks()
    getNetworks = GhCore.ReadList("network")
  End Function
  Public Sub setNetworks(ByVal value)
    GhCore.ChangeList "network", value
  End Sub
  Public Function isConditional()
    isConditional = (GhCore.Read("conditional") & "" = "true")
  End Function
  Public Function createSmartRule(ByVal definition)
    Set createSmartRule = GhNewRule(Me, definition)
  End Function
  Public Function getSmartRules()
    Set getSmartRules = GhCore.Members("SmartRule", "applicationFunction")
  End Function
  Public Function getExplicitEntitlements()
    Set getExplicitEntitlements = GhCore.Members("ExplicitEntitlement", "applicationFunction")
  End Function
  Public Function isPolicyAllowBeforeDeny()
    isPolicyAllowBeforeDeny = (GhCore.Read("allowBeforeDeny") & "" = "true")
  End Function
  Public Sub setPolicyAllowBeforeDeny(ByVal value)
    GhCore.Change "allowBeforeDeny", GhFlag(value)
  End Sub
  Public Function getApplication()
    Set getApplication = GhCore.Related("application", "Application")
  End Function
End Class

' The function ACCESS, which is the application itself under another name.
Class GhAccessFunction
  Public GhCore
  Public GhOwner
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function createSmartRule(ByVal definition)
    Set createSmartRule = GhNewRule(Me, definition)
  End Function
  Public Function getSmartRules()
    Set getSmartRules = GhCore.Members("SmartRule", "application")
  End Function
  Public Function getExplicitEntitlements()
    Set getExplicitEntitlements = GhCore.Members("ExplicitEntitlement", "application")
  End Function
  Public Function isPolicyAllowBeforeDeny()
    isPolicyAllowBeforeDeny = (GhCore.Read("allowBeforeDeny") & "" = "true")
  End Function
  Public Sub setPolicyAllowBeforeDeny(ByVal value)
    GhCore.Change "allowBeforeDeny", GhFlag(value)
  End Sub

  Public Function getName()
    getName = "ACCESS"
  End Function

  Public Function toString()
    toString = getName()
  End Function

  Public Function getApplication()
    Set getApplication = GhOwner
  End Function
End Class

Function GhAccessOf(ByVal app)
  Dim made
  Set made = New GhAccessFunction
  Set made.GhCore = app.GhCore
  Set made.GhOwner = app
  Set GhAccessOf = made
End Function

' Each is an object or a name. No function means the application itself.
Function GhFunctionOf(ByVal link, ByVal app, ByVal appFunction)
  Dim owner, name
  If GhIsObject(app) Then Set owner = app Else Set owner = GhFetch(link, "Application", "getApplicationByName", GhXml("name", app))
  If GhIsObject(appFunction) Then name = appFunction.getName() Else name = GhOptional(appFunction)
  If IsNull(name) Then name = "ACCESS"
  Set GhFunctionOf = owner.getApplicationFunctions().getByName(name)
  If GhIsObject(appFunction) Then
    If appFunction.getApplication().getPrimaryKey() <> owner.getPrimaryKey() Then
      GhFail "BAD_ARGS", "The function """ & name & """ belongs to another application"
    End If
  End If
End Function

Class GhApplicationUrl
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function getMethods()
    getMethods = GhCore.ReadList("method")
  End Function
  Public Sub setMethods(ByVal value)
    GhCore.ChangeList "method", value
  End Sub
  Public Function getNetworks()
    getNetworks = GhCore.ReadList("network")
  End Function
  Public Sub setNetworks(ByVal value)
    GhCore.ChangeList "network", value
  End Sub
  Public Function isConditional()
    isConditional = (GhCore.Read("conditional") & "" = "true")
  End Function
  Public Function createSmartRule(ByVal definition)
    Set createSmartRule = GhNewRule(Me, definition)
  End Function
  Public Function getSmartRules()
    Set getSmartRules = GhCore.Members("SmartRule", "applicationURL")
  End Function
  Public Function getExplicitEntitlements()
    Set getExplicitEntitlements = GhCore.Members("ExplicitEntitlement", "applicationURL")
  End Function
  Public Function isPolicyAllowBeforeDeny()
    isPolicyAllowBeforeDeny = (GhCore.Read("allowBeforeDeny") & "" = "true")
  End Function
  Public Sub setPolicyAllowBeforeDeny(ByVal value)
    GhCore.Change "allowBeforeDeny", GhFlag(value)
  End Sub
  Public Function getURI()
    getURI = GhCore.Read("uri") & ""
  End Function
  Public Sub setURI(ByVal value)
    GhCore.Change "uri", value
  End Sub
  Public Function getApplication()
    Set getApplication = GhCore.Related("application", "Application")
  End Function
  Public Function getWebServer()
    Set getWebServer = GhCore.Related("webServer", "WebServer")
  End Function

  Public Sub setWebServer(ByVal webServer)
    GhCore.PointAt "webServer", webServer
  End Sub
End Class

Function GhNewUrl(ByVal link, ByVal app, ByVal webServer, ByVal uri, ByVal description)
  Dim made
  Set made = GhNew(link, "ApplicationURL")
  made.GhCore.PointAt "application", app
  made.setWebServer webServer
  made.setURI uri
  made.setDescription description
  Set GhNewUrl = made
End Function

Class GhWebServer
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function isPublic()
    isPublic = (GhCore.Read("public") & "" = "true")
  End Function
  Public Sub setPublic(ByVal value)
    GhCore.Change "public", GhFlag(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function isHostnameTrusted()
    isHostnameTrusted = (GhCore.Read("hostnameTrusted") & "" = "true")
  End Function
  Public Function getHostname()
    getHostname = GhCore.Read("hostname") & ""
  End Function
  Public Sub setHostname(ByVal value)
    GhCore.Change "hostname", GhOptional(value)
  End Sub
  Public Function getPort()
    getPort = GhTyped("INTEGER", GhCore.Read("port"))
  End Function
  Public Sub setPort(ByVal value)
    GhCore.Change "port", GhOptional(value)
  End Sub
  Public Function getManufacturer()
    getManufacturer = GhCore.Read("manufacturer") & ""
  End Function
  Public Sub setManufacturer(ByVal value)
    GhCore.Change "manufacturer", GhOptional(value)
  End Sub
  Public Function getServerTrees()
    Set getServerTrees = GhCore.Members("ServerTree", "webServer")
  End Function
  Public Function getWebApplicationURLs()
    Set getWebApplicationURLs = GhCore.Members("ApplicationURL", "webServer")
  End Function

  Public Function createServerTree(ByVal uri, ByVal description)
    Dim made
    Set made = GhNew(GhCore.Link, "ServerTree")
    made.GhCore.PointAt "webServer", Me
    made.setURI uri
    made.setDescription description
    Set createServerTree = made
  End Function
End Class

Class GhServerTree
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function isPublic()
    isPublic = (GhCore.Read("public") & "" = "true")
  End Function
  Public Sub setPublic(ByVal value)
    GhCore.Change "public", GhFlag(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function getURI()
    getURI = GhCore.Read("uri") & ""
  End Function
  Public Sub setURI(ByVal value)
    GhCore.Change "uri", value
  End Sub
  Public Function getName()
    getName = GhCore.Read("uri") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "uri", value
  End Sub
End Class

Class GhRuntime
  Public GhConnection
  ' The credentials' SC_TOKENS_ENABLED and SC_USER_PROPERTIES_ENABLED, which the server takes with each user.
  Public GhWishes

  Private Function UserXml(ByVal user)
    Dim xml, key
    xml = GhEntries(user)
    For Each key In GhWishes.Keys
      If Not user.containsKey(key) Then xml = xml & GhEntry(key, GhWishes.Item(key))
    Next
    UserXml = GhTag("user", xml)
  End Function

  Private Function Outcome(ByVal operation, ByVal xml)
    Dim answer, result, properties
    Set answer = GhConnection.Invoke(operation, xml)
    Set result = GhMapOf(answer, "entry")
    Set properties = GhMapOf(answer, "property")
    If properties.size() > 0 Then result.put "SC_USER_PROPERTIES", properties
    Set Outcome = result
  End Function

  Public Function authenticate(ByVal user)
    Set authenticate = Outcome("authenticate", UserXml(user))
  End Function

  Public Function authorize(ByVal user, ByVal resource)
    Set authorize = Outcome("authorize", UserXml(user) & GhTag("resource", GhEntries(resource)))
  End Function

  Public Function checkResourceStatus(ByVal resource)
    Set checkResourceStatus = Outcome("checkResourceStatus", GhTag("resource", GhEntries(resource)))
  End Function

  Public Function createToken(ByVal user)
    createToken = GhConnection.Ask("createToken", UserXml(user), "token")
  End Function

  Public Function validateToken(ByVal token)
    validateToken = GhConnection.Ask("validateToken", GhXml("token", token & ""), "token")
  End Function

  Public Function getTokenValue(ByVal token, ByVal key)
    getTokenValue = GhConnection.Ask("getTokenValue", GhXml("token", token & "") & GhXml("key", key), "value")
  End Function

  Public Function getTokenValues(ByVal token)
    Set getTokenValues = Outcome("getTokenValues", GhXml("token", token & ""))
  End Function

  Public Function setTokenValue(ByVal token, ByVal key, ByVal value)
    setTokenValue = GhConnection.Ask("setTokenValue", GhXml("token", token & "") & GhXml("key", key) & GhXml("value", value), "token")
  End Function

  Public Function setTokenValues(ByVal token, ByVal values)
    setTokenValues = GhConnection.Ask("setTokenValues", GhXml("token", token & "") & GhTag("values", GhEntries(values)), "token")
  End Function

  ' Text; Null if it is unset, and an array if it has several values.
  Public Function getUserProperty(ByVal user, ByVal name)
    Dim values
    values = GhChildTexts(GhConnection.Invoke("getUserProperty", UserXml(user) & GhXml("name", name)), "value")
    getUserProperty = Null
    If UBound(values) = 0 Then getUserProperty = values(0)
    If UBound(values) > 0 Then getUserProperty = values
  End Function

  Public Function getUserProperties(ByVal user)
    Set getUserProperties = Outcome("getUserProperties", UserXml(user))
  End Function

  ' Like the legacy method, it takes an argument and never raises an error.
  Public Function testServer(ByVal unused)
    Dim answer, made
    Set made = New GhServerStatus
    Set made.GhConnection = GhConnection
    made.GhReady = False
    If GhConnection.IsOpen Then
      Set answer = GhConnection.Attempt("testServer", "")
      If Not answer Is Nothing Then made.GhReady = (GhChildText(answer, "ready") = "true")
    End If
    Set testServer = made
  End Function

  Public Sub clearServerCaches()
    GhConnection.Broadcast "clearServerCaches"
  End Sub

  Public Sub close()
    GhConnection.IsOpen = False
  End Sub
End Class

' As a value, whether any server is ready. As a map, what each server says, which is asked only when it is read.
Class GhServerStatus
  Public GhConnection
  Public GhReady
  Private asked

  Public Default Function isReady()
    isReady = GhReady
  End Function

  Private Function Statuses()
    If Not IsObject(asked) Then Set asked = GhConnection.Statuses()
    Set Statuses = asked
  End Function

  Public Function [get](ByVal key)
    [get] = Statuses().get(key)
  End Function

  Public Function containsKey(ByVal key)
    containsKey = Statuses().containsKey(key)
  End Function

  Public Function size()
    size = Statuses().size()
  End Function
  Public Function isEmpty()
    isEmpty = Statuses().isEmpty()
  End Function
  Public Function keySet()
    keySet = Statuses().keySet()
  End Function
  Public Function toString()
    toString = Statuses().toString()
  End Function
End Class

Function GhRuntimeOf(ByVal credentials, ByVal descriptors)
  Dim made, link, urls, descriptor, key
  Set urls = GhDictionary()
  For Each descriptor In GhItemsOf(descriptors)
    If GhIsObject(descriptor) Then urls.Add urls.Count, GhUrl(descriptor.getHost(), descriptor.getPort(), descriptor.isSSLused())
  Next
  Set link = New GhLink
  link.Prepare "runtime", urls.Items
  link.Credential = GhOptional(GhSetting("RuntimeKey", GatehouseRuntimeKey))
  link.IsOpen = True
  Set made = New GhRuntime
  Set made.GhConnection = link
  Set made.GhWishes = GhDictionary()
  If GhIsObject(credentials) Then
    If link.Certificate = "" And IsObject(credentials.get("SC_SSL_KEYSTORE")) Then
      link.Certificate = credentials.get("SC_SSL_KEYSTORE").GhCertificate
    End If
    For Each key In Array("SC_TOKENS_ENABLED", "SC_USER_PROPERTIES_ENABLED")
      If credentials.containsKey(key) Then made.GhWishes.Add key, GhFlag(credentials.get(key))
    Next
  End If
  Set GhRuntimeOf = made
End Function

' Serves as the criterion of every type.
Class GhCriterion
  Public GhType
  Public GhValue
  Private comparison
  Public Property Get EQUALS
    EQUALS = "EQUALS"
  End Property
  Public Property Get NOT_EQUALS
    NOT_EQUALS = "NOT_EQUALS"
  End Property
  Public Property Get CONTAINS
    CONTAINS = "CONTAINS"
  End Property
  Public Property Get DOES_NOT_CONTAIN
    DOES_NOT_CONTAIN = "DOES_NOT_CONTAIN"
  End Property
  Public Property Get STARTS_WITH
    STARTS_WITH = "STARTS_WITH"
  End Property
  Public Property Get ENDS_WITH
    ENDS_WITH = "ENDS_WITH"
  End Property
  Public Property Get LESS_THAN
    LESS_THAN = "LESS_THAN"
  End Property
  Public Property Get LESS_OR_EQUAL
    LESS_OR_EQUAL = "LESS_OR_EQUAL"
  End Property
  Public Property Get GREATER_THAN
    GREATER_THAN = "GREATER_THAN"
  End Property
  Public Property Get GREATER_OR_EQUAL
    GREATER_OR_EQUAL = "GREATER_OR_EQUAL"
  End Property
  Public Property Get BEFORE
    BEFORE = "BEFORE"
  End Property
  Public Property Get AFTER
    AFTER = "AFTER"
  End Property
  Public Function getStringValue()
    getStringValue = GhValue
  End Function
  Public Sub setStringValue(ByVal value)
    GhValue = GhText(value)
  End Sub
  Public Function getIntegerValue()
    getIntegerValue = GhValue
  End Function
  Public Sub setIntegerValue(ByVal value)
    GhValue = CLng(value)
  End Sub
  Public Function getFloatValue()
    getFloatValue = GhValue
  End Function
  Public Sub setFloatValue(ByVal value)
    GhValue = CDbl(value)
  End Sub
  Public Function getDateValue()
    getDateValue = GhValue
  End Function
  Public Sub setDateValue(ByVal value)
    GhValue = GhDate(value)
  End Sub
  Public Function getBooleanValue()
    getBooleanValue = GhValue
  End Function
  Public Sub setBooleanValue(ByVal value)
    GhValue = GhFlag(value)
  End Sub

  Public Function getObjectType()
    getObjectType = GhType
  End Function

  Public Function getOperator()
    getOperator = comparison
  End Function

  Public Sub setOperator(ByVal value)
    comparison = GhText(value)
  End Sub

  Public Function toString()
    toString = comparison & " " & GhDescribe(GhValue)
  End Function

  Public Function GhCondition()
    GhCondition = GhXml("operator", comparison) & GhXml("value", GhValue)
  End Function

  Public Function GhWanted()
    GhWanted = GhFlag(GhValue) Xor (comparison = "NOT_EQUALS")
  End Function
End Class

' The constructor takes nothing, a value to equal, or an operator and a value.
Function GhCriterionOf(ByVal valueType, ByVal arguments)
  Dim made
  Set made = New GhCriterion
  made.GhType = valueType
  made.GhValue = Null
  If UBound(arguments) > 0 Then made.setOperator arguments(0) Else made.setOperator "EQUALS"
  If UBound(arguments) >= 0 Then made.GhValue = arguments(UBound(arguments))
  Set GhCriterionOf = made
End Function

Class GhPropertyCriterion
  Private propertyName
  Private condition

  Private Sub Class_Initialize()
    Set condition = Nothing
  End Sub

  Public Function getName()
    getName = propertyName
  End Function

  Public Sub setName(ByVal name)
    propertyName = GhText(name)
  End Sub

  Public Function getCriterion()
    Set getCriterion = condition
  End Function

  Public Sub setCriterion(ByVal criterion)
    Set condition = criterion
  End Sub
End Class

' Serves as the search of every kind. The server refuses a criterion that a kind lacks.
Class GhSearch
  Public GhConnection
  Public GhNoun
  Private criteria
  Private propertyCriteria
  Public Function getNameCriterion()
    Set getNameCriterion = Kept(criteria, "name")
  End Function
  Public Sub setNameCriterion(ByVal criterion)
    Keep criteria, "name", criterion
  End Sub
  Public Function getUserIDCriterion()
    Set getUserIDCriterion = Kept(criteria, "name")
  End Function
  Public Sub setUserIDCriterion(ByVal criterion)
    Keep criteria, "name", criterion
  End Sub
  Public Function getFirstNameCriterion()
    Set getFirstNameCriterion = Kept(criteria, "firstName")
  End Function
  Public Sub setFirstNameCriterion(ByVal criterion)
    Keep criteria, "firstName", criterion
  End Sub
  Public Function getLastNameCriterion()
    Set getLastNameCriterion = Kept(criteria, "lastName")
  End Function
  Public Sub setLastNameCriterion(ByVal criterion)
    Keep criteria, "lastName", criterion
  End Sub
  Public Function getEmailAddressCriterion()
    Set getEmailAddressCriterion = Kept(criteria, "email")
  End Function
  Public Sub setEmailAddressCriterion(ByVal criterion)
    Keep criteria, "email", criterion
  End Sub
  Public Function getDNCriterion()
    Set getDNCriterion = Kept(criteria, "dn")
  End Function
  Public Sub setDNCriterion(ByVal criterion)
    Keep criteria, "dn", criterion
  End Sub
  Public Function getAccountStartCriterion()
    Set getAccountStartCriterion = Kept(criteria, "startDate")
  End Function
  Public Sub setAccountStartCriterion(ByVal criterion)
    Keep criteria, "startDate", criterion
  End Sub
  Public Function getAccountEndCriterion()
    Set getAccountEndCriterion = Kept(criteria, "endDate")
  End Function
  Public Sub setAccountEndCriterion(ByVal criterion)
    Keep criteria, "endDate", criterion
  End Sub
  Public Function getUserLockoutCriterion()
    Set getUserLockoutCriterion = Kept(criteria, "locked")
  End Function
  Public Sub setUserLockoutCriterion(ByVal criterion)
    Keep criteria, "locked", criterion
  End Sub
  Public Function getOwnerCriterion()
    Set getOwnerCriterion = Kept(criteria, "owner")
  End Function
  Public Sub setOwnerCriterion(ByVal criterion)
    Keep criteria, "owner", criterion
  End Sub
  Public Function getSuperUserCriterion()
    Set getSuperUserCriterion = Kept(criteria, "superuser")
  End Function
  Public Sub setSuperUserCriterion(ByVal criterion)
    Keep criteria, "superuser", criterion
  End Sub
  Public Function getSuperHelpDeskCriterion()
    Set getSuperHelpDeskCriterion = Kept(criteria, "superHelpDesk")
  End Function
  Public Sub setSuperHelpDeskCriterion(ByVal criterion)
    Keep criteria, "superHelpDesk", criterion
  End Sub

  Private Sub Class_Initialize()
    Set criteria = GhDictionary()
    Set propertyCriteria = GhDictionary()
  End Sub

  Private Function Kept(ByVal table, ByVal key)
    If table.Exists(key) Then Set Kept = table.Item(key) Else Set Kept = Nothing
  End Function

  Private Sub Keep(ByVal table, ByVal key, ByVal criterion)
    If table.Exists(key) Then table.Remove key
    If GhIsObject(criterion) Then
      table.Add key, criterion
    ElseIf Not IsNull(GhPlain(criterion)) Then
      GhFail "BAD_ARGS", "Expected a criterion object"
    End If
  End Sub

  Public Sub putUserPropertyCriterion(ByVal criterion)
    Keep propertyCriteria, LCase(criterion.getName()), criterion
  End Sub

  Public Function lookupUserPropertyCriterion(ByVal name)
    Set lookupUserPropertyCriterion = Kept(propertyCriteria, LCase(name))
  End Function

  Public Sub clearUserPropertyCriterion(ByVal name)
    Keep propertyCriteria, LCase(name), Null
  End Sub

  Public Function numOfUserPropertyCriteria()
    numOfUserPropertyCriteria = propertyCriteria.Count
  End Function

  Public Function getAllUserPropertyCriteria()
    getAllUserPropertyCriteria = propertyCriteria.Items
  End Function

  Public Function search()
    Dim xml, field, criterion, nobody
    xml = ""
    For Each field In criteria.Keys
      Set criterion = criteria.Item(field)
      If field = "owner" Then
        If criterion.getOperator() <> "EQUALS" Then GhFail "BAD_ARGS", "The owner criterion takes only EQUALS"
        xml = xml & GhRef(field, criterion.GhValue)
      ElseIf InStr(field, "super") = 1 And GhNoun = "User" Then
        If criterion.GhWanted() Then nobody = True
      ElseIf field = "locked" Or InStr(field, "super") = 1 Then
        xml = xml & GhXml(field, criterion.GhWanted())
      Else
        xml = xml & GhTag(field, criterion.GhCondition())
      End If
    Next
    For Each criterion In propertyCriteria.Items
      xml = xml & GhTag("property", GhXml("name", criterion.getName()) & criterion.getCriterion().GhCondition())
    Next
    ' No user is a superuser, and none has an empty name.
    If nobody Then xml = GhTag("name", GhXml("operator", "EQUALS") & GhXml("value", ""))
    Set search = GhList(GhConnection, GhNoun, xml)
  End Function
End Class

Function GhSearchOf(ByVal link, ByVal noun)
  Dim made
  Set made = New GhSearch
  Set made.GhConnection = link
  made.GhNoun = noun
  Set GhSearchOf = made
End Function

' Windows keeps each zone's rules in the registry, as the bytes of a REG_TZI_FORMAT.
Dim GhRegistryCache

' Empty where there is no such value.
Function GhRegistry(ByVal path)
  Dim kept, value
  If Not IsObject(GhRegistryCache) Then Set GhRegistryCache = GhDictionary()
  If Not GhRegistryCache.Exists(path) Then
    kept = GhPageError()
    On Error Resume Next
    value = Server.CreateObject("WScript.Shell").RegRead(path)
    On Error GoTo 0
    GhRestoreError kept
    GhRegistryCache.Add path, value
  End If
  GhRegistry = GhRegistryCache.Item(path)
End Function

Function GhZoneName()
  Dim zone
  zone = GhSetting("TimeZone", GatehouseTimeZone)
  If zone = "" Then zone = GhRegistry("HKLM\SYSTEM\CurrentControlSet\Control\TimeZoneInformation\TimeZoneKeyName") & ""
  ' Some versions of Windows leave stray bytes behind the name.
  If InStr(zone, vbNullChar) > 0 Then zone = GhPart(zone, 1, InStr(zone, vbNullChar) - 1)
  GhZoneName = zone
End Function

Function GhZoneRules(ByVal zone, ByVal y)
  Dim key, firstYear, rules
  key = "HKLM\SOFTWARE\Microsoft\Windows NT\CurrentVersion\Time Zones\" & zone & "\"
  firstYear = GhRegistry(key & "Dynamic DST\FirstEntry")
  If Not IsEmpty(firstYear) Then
    If y < firstYear Then y = firstYear
    rules = GhRegistry(key & "Dynamic DST\" & y)
  End If
  If Not IsArray(rules) Then rules = GhRegistry(key & "TZI")
  If Not IsArray(rules) Then GhFail "BAD_ARGS", "Cannot read the time zone """ & zone & """: set GatehouseTimeZone"
  GhZoneRules = rules
End Function

Function GhWord(ByVal rules, ByVal offset)
  Dim word
  word = CLng(rules(offset)) + CLng(rules(offset + 1)) * 256
  If word > 32767 Then word = word - 65536
  GhWord = word
End Function

' When the clocks change, by the clock before the change. A rule names the nth weekday of a month; the fifth is the last.
Function GhClockChange(ByVal rules, ByVal offset, ByVal y)
  Dim m, days
  m = GhWord(rules, offset + 2)
  days = GhDayNumber(y, m, 1)
  days = days + ((GhWord(rules, offset + 4) + 1 - days) Mod 7 + 7) Mod 7 + 7 * (GhWord(rules, offset + 6) - 1)
  If days >= GhDayNumber(y, m + 1, 1) Then days = days - 7
  GhClockChange = CDbl(days) * 86400 + GhWord(rules, offset + 8) * 3600 + GhWord(rules, offset + 10) * 60 + _
    GhWord(rules, offset + 12) + GhWord(rules, offset + 14) / 1000
End Function

' The seconds by which UTC is ahead of local time, at a time given in either.
Function GhBias(ByVal seconds, ByVal isUtc)
  Dim y, rules, standard, summer, starts, ends
  GhBias = 0
  If GhZoneName() <> "UTC" Then
    y = GhYearOf(seconds)
    rules = GhZoneRules(GhZoneName(), y)
    standard = (GhWord(rules, 0) + GhWord(rules, 4)) * 60
    summer = (GhWord(rules, 0) + GhWord(rules, 8)) * 60
    GhBias = standard
    If GhWord(rules, 30) <> 0 Then
      starts = GhClockChange(rules, 28, y)
      ends = GhClockChange(rules, 12, y)
      If isUtc Then
        starts = starts + standard
        ends = ends + summer
      End If
      ' South of the equator, summer spans the new year.
      If ((seconds >= starts) Xor (seconds >= ends)) Xor (starts > ends) Then GhBias = summer
    End If
  End If
End Function

Class GhUser
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function isPublic()
    isPublic = (GhCore.Read("public") & "" = "true")
  End Function
  Public Sub setPublic(ByVal value)
    GhCore.Change "public", GhFlag(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function getLastLoginAt()
    getLastLoginAt = GhTyped("DATE", GhCore.Read("lastLoginAt"))
  End Function
  Public Function getFirstName()
    getFirstName = GhCore.Read("firstName") & ""
  End Function
  Public Sub setFirstName(ByVal value)
    GhCore.Change "firstName", GhOptional(value)
  End Sub
  Public Function getLastName()
    getLastName = GhCore.Read("lastName") & ""
  End Function
  Public Sub setLastName(ByVal value)
    GhCore.Change "lastName", GhOptional(value)
  End Sub
  Public Function getEmailAddress()
    getEmailAddress = GhCore.Read("email") & ""
  End Function
  Public Sub setEmailAddress(ByVal value)
    GhCore.Change "email", GhOptional(value)
  End Sub
  Public Function getStartDate()
    getStartDate = GhTyped("DATE", GhCore.Read("startDate"))
  End Function
  Public Sub setStartDate(ByVal value)
    GhCore.Change "startDate", GhDate(value)
  End Sub
  Public Function getEndDate()
    getEndDate = GhTyped("DATE", GhCore.Read("endDate"))
  End Function
  Public Sub setEndDate(ByVal value)
    GhCore.Change "endDate", GhDate(value)
  End Sub
  Public Function createExplicitEntitlement(ByVal resource, ByVal accessible)
    Set createExplicitEntitlement = GhNewEntitlement(GhCore.Link, Me, resource, accessible)
  End Function
  Public Function getExplicitEntitlement(ByVal resource)
    Set getExplicitEntitlement = GhEntitlementOf(GhCore.Link, Me, resource)
  End Function
  Public Function getExplicitEntitlements()
    Set getExplicitEntitlements = GhCore.Members("ExplicitEntitlement", "user")
  End Function
  Public Function getDN()
    getDN = GhCore.Read("dn") & ""
  End Function
  Public Sub setDN(ByVal value)
    GhCore.Change "dn", GhOptional(value)
  End Sub
  Public Function isAdminLockedout()
    isAdminLockedout = (GhCore.Read("locked") & "" = "true")
  End Function
  Public Sub setAdminLockedout(ByVal value)
    GhCore.Change "locked", GhFlag(value)
  End Sub
  ' The values of properties by folded name, as arrays of text, and the XML of those that save has yet to send.
  Private knownValues
  Private unsaved

  Private Sub Class_Initialize()
    Set knownValues = GhDictionary()
    Set unsaved = GhDictionary()
  End Sub

  Public Sub save()
    Dim xml, key
    xml = ""
    For Each key In unsaved.Keys
      xml = xml & unsaved.Item(key)
    Next
    If xml <> "" And GhCore.IsChanged() Then
      GhCore.ChangeXml "property", xml
    ElseIf xml <> "" Then
      GhCore.Link.Invoke "setUserProperties", GhCore.Ref("user") & xml
    End If
    GhCore.Store
    unsaved.RemoveAll
    knownValues.RemoveAll
  End Sub

  Public Sub setPassword(ByVal password)
    GhSetPassword GhCore, "setPassword", password
  End Sub

  Public Sub setPasswordExpirationDate(ByVal value)
    GhCore.Defer "expiry", "setPWExpirationDate", "user", GhXml("date", GhDate(value))
  End Sub

  Public Function isSuperUser()
    isSuperUser = False
  End Function

  Public Function isSuperHelpDesk()
    isSuperHelpDesk = False
  End Function

  Public Sub setSuperUser(ByVal value)
    If GhFlag(value) Then GhFail "OPERATION_NOT_APPLICABLE", "Only an administrative user can be a superuser"
  End Sub

  Public Sub setSuperHelpDesk(ByVal value)
    If GhFlag(value) Then GhFail "OPERATION_NOT_APPLICABLE", "Only an administrative user can be a help desk user"
  End Sub

  Public Function getParents()
    Set getParents = GhCore.Members("Group", "user")
  End Function

  ' One for each definition, set or not.
  Public Function getUserProperties()
    Dim list
    Set list = GhList(GhCore.Link, "UserPropertyDefinition", "")
    Set list.GhParent = Me
    Set getUserProperties = list
  End Function

  Public Function getUserProperty(ByVal name)
    Dim list
    Set list = getUserProperties()
    Set getUserProperty = list.getByName(name)
  End Function

  ' Takes an array for several values, and Null to unset.
  Public Sub setUserProperty(ByVal name, ByVal values)
    Dim texts, value
    Set texts = GhDictionary()
    For Each value In GhItemsOf(values)
      If Not IsNull(GhText(value)) Then texts.Add texts.Count, GhText(value)
    Next
    knownValues.Item(LCase(name)) = texts.Items
    unsaved.Item(LCase(name)) = GhTag("property", GhXml("name", name) & GhXml("value", texts.Items))
  End Sub

  Public Function GhPropertyTexts(ByVal name)
    Dim source, node, texts
    If Not knownValues.Exists(LCase(name)) Then
      texts = Array()
      If Not IsNull(GhCore.Id) Then
        Set source = GhSourceOf(GhCore.Link, "UserProperty", GhCore.Ref("user"))
        source.Element = "property"
        For Each node In source.Named(Array(name))
          texts = GhChildTexts(node, "value")
        Next
      End If
      knownValues.Add LCase(name), texts
    End If
    GhPropertyTexts = knownValues.Item(LCase(name))
  End Function

  Public Sub GhSaveProperty(ByVal name)
    If unsaved.Exists(LCase(name)) Then
      GhCore.Link.Invoke "setUserProperties", GhCore.Ref("user") & unsaved.Item(LCase(name))
      unsaved.Remove LCase(name)
      knownValues.Remove LCase(name)
    End If
  End Sub
End Class

Sub GhSetPassword(ByVal core, ByVal operation, ByVal password)
  If IsNull(core.Id) Then
    core.ChangeXml "password", GhXml("password", GhOptional(password))
  Else
    core.Defer "password", operation, GhElement(core.Noun), GhXml("password", password)
  End If
End Sub

Class GhGroup
  Public GhCore
  Public Function getPrimaryKey()
    getPrimaryKey = GhCore.Id
  End Function
  Public Function getUniqueIdentifier()
    getUniqueIdentifier = GhCore.Id
  End Function
  Public Sub save()
    GhCore.Store
  End Sub
  Public Function toString()
    toString = GhCore.Label()
  End Function
  Public Sub delete()
    GhCore.Destroy
  End Sub
  Public Function getCreationDate()
    getCreationDate = GhTyped("DATE", GhCore.Read("createdAt"))
  End Function
  Public Function getName()
    getName = GhCore.Read("name") & ""
  End Function
  Public Sub setName(ByVal value)
    GhCore.Change "name", value
  End Sub
  Public Function getDescription()
    getDescription = GhCore.Read("description") & ""
  End Function
  Public Sub setDescription(ByVal value)
    GhCore.Change "description", GhOptional(value)
  End Sub
  Public Function isPublic()
    isPublic = (GhCore.Read("public") & "" = "true")
  End Function
  Public Sub setPublic(ByVal value)
    GhCore.Change "public", GhFlag(value)
  End Sub
  Public Function getAdministrativeGroup()
    Set getAdministrativeGroup = GhCore.Related("owner", "AdministrativeGroup")
  End Function
  Public Function getAdministrativeGroupName()
    getAdministrativeGroupName = GhCore.Read("owner.name") & ""
  End Function
  Public Sub setAdministrativeGroup(ByVal group)
    GhCore.ChangeOwner group
  End Sub
  Public Function createExplicitEntitlement(ByVal resource, ByVal accessible)
    Set createExplicitEntitlement = GhNewEntitlement(GhCore.Link, Me, resource, accessible)
  End Function
  Public Function getExplicitEntitlement(ByVal resource)
    Set getExplicitEntitlement = GhEntitlementOf(GhCore.Link, Me, resource)
  End Function
  Public Function getExplicitEntitlements()
    Set getExplicitEntitlements = GhCore.Members("ExplicitEntitlement", "group")
  End Function

  Public Function getParents()
    Set getParents = GhCore.Members("Group", "child")
  End Function

  ' The groups, then the users.
  Public Function getChildren()
    Dim list
    Set list = GhCore.Members("Group", "parent")
    list.GhSources.Add 1, GhSourceOf(GhCore.Link, "User", GhCore.Ref("group"))
    Set getChildren = list
  End Function

  Private Function ChildRef(ByVal child)
    If GhIsUser(child) Then ChildRef = GhRef("childUser", child) Else ChildRef = GhRef("childGroup", child)
  End Function

  Public Sub addChild(ByVal child)
    GhCore.Relate "addChild", "group", ChildRef(child)
  End Sub

  Public Sub removeChild(ByVal child)
    GhCore.Relate "removeChild", "group", ChildRef(child)
  End Sub
End Class

' A bare name could be either, so it is refused.
Function GhIsUser(ByVal entity)
  If Not GhIsObject(entity) Then GhFail "BAD_ARGS", "Expected a user, group or realm object"
  GhIsUser = (entity.GhCore.Noun = "User")
End Function

' Between VBScript's values and the text on the wire, whatever the locale. Null stands for no value.

' False for Request.Form("x") and its like, whose VarType is that of their text.
Function GhIsObject(ByVal value)
  GhIsObject = False
  If VarType(value) = vbObject Then GhIsObject = Not (value Is Nothing)
End Function

Function GhPlain(ByVal value)
  Dim plain
  If VarType(value) <> vbObject Or GhIsObject(value) Then plain = value
  If IsEmpty(plain) Then plain = Null
  GhPlain = plain
End Function

Function GhDecimalMark()
  GhDecimalMark = GhPart(CStr(1.5), 2, 1)
End Function

Function GhText(ByVal value)
  Dim plain
  plain = GhPlain(value)
  Select Case VarType(plain)
    Case vbNull, vbString
      GhText = plain
    Case vbBoolean
      If plain Then GhText = "true" Else GhText = "false"
    Case vbDate
      GhText = GhInstantOf(plain)
    Case Else
      GhText = Replace(CStr(plain), GhDecimalMark(), ".")
  End Select
End Function

' An empty form field means no value.
Function GhOptional(ByVal value)
  Dim plain
  plain = GhPlain(value)
  If plain & "" = "" Then plain = Null
  GhOptional = plain
End Function

' True & "" is a word of the page's language, so that word counts too.
Function GhFlag(ByVal value)
  Select Case LCase(GhText(value) & "")
    Case "true", "1", "-1", LCase(True & "")
      GhFlag = True
    Case "false", "0", LCase(False & "")
      GhFlag = False
    Case Else
      GhFail "BAD_ARGS", "Expected True or False, not """ & GhText(value) & """"
  End Select
End Function

' Text is read as the page's own CDate would read it.
Function GhDate(ByVal value)
  Dim plain
  plain = GhOptional(value)
  If VarType(plain) = vbString And Not IsDate(plain) Then GhFail "BAD_ARGS", """" & plain & """ is not a date"
  If IsNull(plain) Then GhDate = Null Else GhDate = CDate(plain)
End Function

' valueType is that of a property definition.
Function GhTyped(ByVal valueType, ByVal text)
  Dim number
  If IsNull(text) Then
    GhTyped = Null
  ElseIf valueType = "INTEGER" Or valueType = "FLOAT" Then
    number = CDbl(Replace(text, ".", GhDecimalMark()))
    If valueType = "INTEGER" And number >= -2147483647 And number <= 2147483647 Then number = CLng(number)
    GhTyped = number
  ElseIf valueType = "BOOLEAN" Then
    GhTyped = (text = "true")
  ElseIf valueType = "DATE" Then
    GhTyped = GhDateOf(text)
  Else
    GhTyped = text
  End If
End Function

Function GhArray(ByVal value)
  If IsArray(value) Then GhArray = value Else GhArray = Array(value)
End Function

' Also serves as a list that grows: add under the key Count, and read Items.
Function GhDictionary()
  Set GhDictionary = CreateObject("Scripting.Dictionary")
End Function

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
%>