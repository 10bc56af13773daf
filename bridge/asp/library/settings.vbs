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
