# Written by gatehouse proxy-config traefik intranet. Run that again when the settings change.
# UNTESTED: this follows the documentation of traefik, and has never been run.
# A dynamic configuration for the file provider of Traefik 3.
http:
  routers:
    intranet:
      rule: (Host(`intranet.example.com`))
      middlewares:
        - intranet-gatehouse-clean
        - intranet-gatehouse
      service: intranet
    intranet-gatehouse-pages:
      rule: (Host(`intranet.example.com`)) && (Path(`/agent/login`) || Path(`/agent/logout`) || Path(`/agent/password`) || Path(`/agent/account`))
      middlewares:
        - intranet-gatehouse-clean
      service: intranet-gatehouse
  middlewares:
    intranet-gatehouse-clean:
      headers:
        customRequestHeaders:
          ct-remote-user: ""
          remote-user: ""
          ctuser: ""
          ct-web-svr-id: ""
          ct-auth-type: ""
          x-client-certificate: ""
    intranet-gatehouse:
      forwardAuth:
        address: http://127.0.0.1:4000/agent/forward/intranet
        trustForwardHeader: false
        authResponseHeadersRegex: (?i)^(ct[^a-z0-9].*|remote[^a-z0-9]user|ctuser|x[^a-z0-9]original[^a-z0-9]uri|x[^a-z0-9]original[^a-z0-9]url|x[^a-z0-9]rewrite[^a-z0-9]url|x[^a-z0-9]forwarded[^a-z0-9]uri|x[^a-z0-9]client[^a-z0-9]certificate|cookie)$
        addAuthCookiesToResponse:
          - CTSESSION
  services:
    intranet:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:3000
    intranet-gatehouse:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:4000
