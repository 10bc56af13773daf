<!--#include file="gatehouse.asp"--><%
' Include this file in place of gatehouse.asp, and a page's GetObject("CTjavaAPI:...") calls stay as they are.
' It hides VBScript's own GetObject from the whole page.
Function GetObject(ByVal moniker)
  Set GetObject = GatehouseObject(moniker)
End Function
%>
