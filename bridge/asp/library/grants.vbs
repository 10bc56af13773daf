Class GhEntitlement
  '@stored ExplicitEntitlement
  '@field Accessible accessible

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
  '@stored SmartRule
  '@constants RuleCategory
  '@field Category category
  '@related getUserPropertyDefinition property UserPropertyDefinition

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
