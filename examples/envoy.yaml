# Written by gatehouse proxy-config envoy intranet. Run that again when the settings change.
# UNTESTED: this follows the documentation of envoy, and has never been run.
static_resources:
  listeners:
    - address:
        socket_address:
          address: 0.0.0.0
          port_value: 8080
      filter_chains:
        - filters:
            - name: envoy.filters.network.http_connection_manager
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: intranet
                use_remote_address: true
                upgrade_configs:
                  - upgrade_type: websocket
                route_config:
                  virtual_hosts:
                    - name: intranet
                      domains:
                        - intranet.example.com
                        - intranet.example.com:8080
                      routes:
                        - match:
                            path: /agent/login
                          route:
                            cluster: gatehouse
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match:
                            path: /agent/logout
                          route:
                            cluster: gatehouse
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match:
                            path: /agent/password
                          route:
                            cluster: gatehouse
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match:
                            path: /agent/account
                          route:
                            cluster: gatehouse
                          typed_per_filter_config:
                            envoy.filters.http.ext_authz:
                              "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthzPerRoute
                              disabled: true
                        - match:
                            prefix: /
                          route:
                            cluster: application
                          response_headers_to_add:
                            - header:
                                key: cache-control
                                value: private, no-cache
                              append_action: ADD_IF_ABSENT
                http_filters:
                  - name: envoy.filters.http.header_mutation
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.header_mutation.v3.HeaderMutation
                      mutations:
                        request_mutations:
                          - remove: ct-remote-user
                          - remove: remote-user
                          - remove: ctuser
                          - remove: ct-web-svr-id
                          - remove: ct-auth-type
                          - remove: ct-session-init-time
                          - remove: ct-session-expiration-time
                          - remove: ct-last-touch-time
                          - remove: ct-user-data
                          - remove: x-original-uri
                          - remove: x-original-url
                          - remove: x-rewrite-url
                          - remove: x-forwarded-uri
                          - remove: x-client-certificate
                          - remove: x-forwarded-host
                  - name: envoy.filters.http.ext_authz
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      http_service:
                        server_uri:
                          uri: http://127.0.0.1:4000
                          cluster: gatehouse
                          timeout: 30s
                        path_prefix: /agent/envoy/intranet
                        authorization_response:
                          allowed_upstream_headers:
                            patterns:
                              - exact: ct-remote-user
                              - exact: remote-user
                              - exact: ctuser
                              - exact: ct-web-svr-id
                              - exact: ct-auth-type
                              - exact: cookie
                          allowed_client_headers_on_success:
                            patterns:
                              - exact: set-cookie
                      allowed_headers:
                        patterns:
                          - safe_regex:
                              regex: .+
                  - name: envoy.filters.http.router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router
  clusters:
    - name: gatehouse
      type: STRICT_DNS
      load_assignment:
        cluster_name: gatehouse
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address:
                      address: 127.0.0.1
                      port_value: 4000
    - name: application
      type: STRICT_DNS
      load_assignment:
        cluster_name: application
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    socket_address:
                      address: 127.0.0.1
                      port_value: 3000
