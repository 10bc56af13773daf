Class GhApplication
  '@stored Application
  '@resource application
  '@field Version applicationVersion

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

  '@members getApplicationURLs ApplicationURL application
End Class

Class GhFunction
  '@stored ApplicationFunction
  '@resource applicationFunction
  '@related getApplication application Application
End Class

' The function ACCESS, which is the application itself under another name.
Class GhAccessFunction
  Public GhCore
  Public GhOwner
  '@identified Application
  '@resource application

  Public Function getName()
    getName = "ACCESS"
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

Class GhApplicationUrl
  '@stored ApplicationURL
  '@resource applicationURL
  '@field URI uri
  '@related getApplication application Application
  '@related getWebServer webServer WebServer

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
  '@stored WebServer
  '@field Hostname hostname
  '@field Port port
  '@field Manufacturer manufacturer
  '@members getServerTrees ServerTree webServer
  '@members getWebApplicationURLs ApplicationURL webServer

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
  '@stored ServerTree
  '@field URI uri
End Class
