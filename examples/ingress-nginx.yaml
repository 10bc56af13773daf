# Written by gatehouse proxy-config ingress-nginx intranet. Run that again when the settings change.
# UNTESTED: this follows the documentation of ingress-nginx, and has never been run.
# Both Services must be in the namespace of these Ingresses.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: intranet
  annotations:
    nginx.ingress.kubernetes.io/auth-url: http://gatehouse.default.svc.cluster.local:4000/agent/ingress-nginx/intranet
    nginx.ingress.kubernetes.io/auth-response-headers: ct-remote-user,remote-user,ctuser,ct-web-svr-id,ct-auth-type,ct-session-init-time,ct-session-expiration-time,ct-last-touch-time,ct-user-data,x-original-uri,x-original-url,x-rewrite-url,x-forwarded-uri,x-client-certificate,cookie
    nginx.ingress.kubernetes.io/auth-always-set-cookie: "true"
    nginx.ingress.kubernetes.io/auth-signin: https://$host/agent/login?CTWebServer=intranet
    nginx.ingress.kubernetes.io/auth-signin-redirect-param: CT_ORIG_URL
    nginx.ingress.kubernetes.io/proxy-buffer-size: 32k
spec:
  ingressClassName: nginx
  rules:
    - host: intranet.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: intranet
                port:
                  number: 3000
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: intranet-gatehouse-pages
  annotations:
    nginx.ingress.kubernetes.io/proxy-buffer-size: 32k
    nginx.ingress.kubernetes.io/enable-access-log: "false"
spec:
  ingressClassName: nginx
  rules:
    - host: intranet.example.com
      http:
        paths:
          - path: /agent/login
            pathType: Exact
            backend:
              service:
                name: gatehouse
                port:
                  number: 4000
          - path: /agent/logout
            pathType: Exact
            backend:
              service:
                name: gatehouse
                port:
                  number: 4000
          - path: /agent/password
            pathType: Exact
            backend:
              service:
                name: gatehouse
                port:
                  number: 4000
          - path: /agent/account
            pathType: Exact
            backend:
              service:
                name: gatehouse
                port:
                  number: 4000
