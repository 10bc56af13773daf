import { createHash } from 'node:crypto';
import { AUTH_TYPE_HEADER, customHeaders, LIMITED_HEADER } from '../header-names.js';
import { LINK_COMMENT, plainUpstream, takesLinks, type ProxySite, type ProxyWriter } from './site.js';
import { blockWriter, lines } from './text.js';

const indented = blockWriter('    ');
const block = (head: string, ...pieces: Parameters<typeof lines>) => indented(`${head} {`, pieces, '}');
const upstreamBlock = (name: string, authority: string) =>
  block(`upstream ${name}`, `server ${authority};`, 'keepalive 64;');
const underscored = (header: string) => header.replaceAll('-', '_');
const clear = (header: string) => `proxy_set_header ${header} "";`;

/** The variable that holds an identity header's value. */
function variableOf({ settings }: ProxySite, header: string): string {
  if (settings.headers.user.includes(header)) return '$gatehouse_user';
  if (header === AUTH_TYPE_HEADER) return '$gatehouse_auth_type';
  // nginx refuses a long variable name.
  const name = header.length > 30 ? createHash('sha256').update(header).digest('hex').slice(0, 12) : header;
  return `$gatehouse_id_${underscored(name)}`;
}

function shared(site: ProxySite): string {
  return lines(
    '# For the http block, once for all sites.',
    upstreamBlock('gatehouse', site.agent.authority),
    '',
    'map $http_upgrade $gatehouse_connection { "" ""; default upgrade; }',
    '# A request line may name a host of its own. nginx then goes by that one, whatever the Host header says.',
    'map $http_host $gatehouse_host { "~(?<gatehouse_port>:\\d+)$" $host$gatehouse_port; default $host; }',
    site.balancers.length > 0 && balancerMaps(site),
    '',
    credentialMaps(site.settings.cookie.name),
    '',
    '# A protected answer without a caching policy is revalidated, and one that renews the cookie is private.',
    'map $gatehouse_limited$gatehouse_auth_type:$sent_http_cache_control$sent_http_expires $gatehouse_expires { "~^[1-9]\\d*:$" epoch; default off; }',
    'map $gatehouse_set_cookie $gatehouse_renewal { "" ""; default private; }',
    'map $gatehouse_page_policy $gatehouse_caching { "" $gatehouse_renewal; default no-store; }',
    'map $gatehouse_page_policy $gatehouse_sniffing { "" ""; default nosniff; }',
    'map $gatehouse_page_policy $gatehouse_referrer { "" ""; default same-origin; }',
    '',
    "# In a server block these would displace the http block's own. They are empty, and left out, on other sites.",
    responseHeaders(),
  );
}

function balancerMaps({ balancers }: ProxySite): string {
  return lines(
    '',
    "# The load balancers of trustedProxies may say the user's address and scheme.",
    `geo $realip_remote_addr $gatehouse_balanced { default 0; ${balancers.map((range) => `${range} 1;`).join(' ')} }`,
    'map $gatehouse_balanced $gatehouse_for { 1 $proxy_add_x_forwarded_for; default $remote_addr; }',
    'map $gatehouse_balanced$http_x_forwarded_proto $gatehouse_proto { 1https https; default $scheme; }',
  );
}

function credentialMaps(cookie: string): string {
  const others = (name: string) => `(?<${name}>(?:(?!\\s*${cookie}=)[^;]*+(?:;|$))*+)`;
  const captures = ['gatehouse_a', 'gatehouse_b', 'gatehouse_c'];
  return lines(
    '# The agent gives the cookies without the session. Where no check is made, nginx takes that out itself.',
    'map $gatehouse_auth_type $gatehouse_cookies { "" $gatehouse_unchecked_cookies; default $gatehouse_cookie; }',
    block(
      'map $http_cookie $gatehouse_unchecked_cookies',
      `"~^${captures.map(others).join('[^;]*+;?')}" ${captures.map((name) => `$${name}`).join('')};`,
    ),
    'map $http_authorization $gatehouse_authorization { "~*^basic " ""; default $http_authorization; }',
  );
}

function responseHeaders(): string {
  return lines(
    'add_header Set-Cookie $gatehouse_set_cookie always;',
    'add_header Cache-Control $gatehouse_caching always;',
    'add_header Content-Security-Policy $gatehouse_page_policy always;',
    'add_header X-Content-Type-Options $gatehouse_sniffing always;',
    'add_header Referrer-Policy $gatehouse_referrer always;',
  );
}

function forwardedHeaders({ balancers }: ProxySite): string {
  const [address, scheme] = balancers.length > 0 ? ['$gatehouse_for', '$gatehouse_proto'] : ['$remote_addr', '$scheme'];
  return lines(
    `proxy_set_header X-Forwarded-For ${address};`,
    'proxy_set_header X-Forwarded-Host $gatehouse_host;',
    `proxy_set_header X-Forwarded-Proto ${scheme};`,
  );
}

/** What the application gets in place of the client's headers. An empty value removes one. */
function replacements(site: ProxySite): [header: string, value: string][] {
  const pairs = site.sent.map((header): [string, string] => [header, variableOf(site, header)]);
  for (const header of site.removed) pairs.push([header, '""']);
  if (site.hiddenCookie) pairs.push(['Cookie', '$gatehouse_cookies']);
  if (site.hidesHttpBasic) pairs.push(['Authorization', '$gatehouse_authorization']);
  return pairs;
}

function requestHeaders(site: ProxySite): string {
  return lines(
    replacements(site).map(([header, value]) => `proxy_set_header ${header} ${value};`),
    'proxy_set_header Host $gatehouse_host;',
    forwardedHeaders(site),
    'proxy_set_header Upgrade $http_upgrade;',
    'proxy_set_header Connection $gatehouse_connection;',
  );
}

function gatewayParameters(protocol: string, site: ProxySite): string {
  const parameters = new Map<string, string>();
  // Several spellings share one parameter, and the ones with a value come first.
  for (const [header, value] of replacements(site)) {
    const name = `HTTP_${underscored(header).toUpperCase()}`;
    if (!parameters.has(name)) parameters.set(name, value);
  }
  return lines(
    `# Include this in each location that has a ${protocol}_pass.`,
    [...parameters].map(([name, value]) => `${protocol}_param ${name} ${value} if_not_empty;`),
  );
}

function protection(site: ProxySite): string {
  const variables = new Map(site.sent.map((header) => [variableOf(site, header), header]));
  return lines(
    'auth_request /_gatehouse/check;',
    [...variables].map(([variable, header]) => `auth_request_set ${variable} $upstream_http_${underscored(header)};`),
    `auth_request_set $gatehouse_limited $upstream_http_${underscored(LIMITED_HEADER)};`,
    'auth_request_set $gatehouse_cookie $upstream_http_cookie;',
    'auth_request_set $gatehouse_set_cookie $upstream_http_set_cookie;',
    'auth_request_set $gatehouse_refusal $upstream_http_ct_refusal;',
    'auth_request_set $gatehouse_page $upstream_http_ct_page;',
    'auth_request_set $gatehouse_page_policy $upstream_http_content_security_policy;',
    'error_page 401 403 = @gatehouse_refusal;',
    'expires $gatehouse_expires;',
    '',
    "# Each replaces the client's copy, and nginx drops the other spellings. A location with a proxy_set_header of",
    '# its own inherits none of them: include --part request-headers there.',
    'underscores_in_headers off;',
    'ignore_invalid_headers on;',
    'proxy_http_version 1.1;',
    requestHeaders(site),
    '',
    agentLocations(site),
  );
}

function agentLocations(site: ProxySite): string {
  const { agent, agentCa, certificateHeaders, settings } = site;
  const toAgent = (path: string) => [
    `proxy_pass ${agent.isSecure ? 'https' : 'http'}://gatehouse${path};`,
    agent.isSecure && `proxy_ssl_verify on; proxy_ssl_name ${agent.host}; proxy_ssl_trusted_certificate ${agentCa};`,
    'proxy_buffer_size 32k;',
    'proxy_buffers 4 32k;',
    clear('Connection'),
  ];
  const withoutBody = ['proxy_method GET;', 'proxy_pass_request_body off;', clear('Content-Length')];
  const certificate = (header: string) =>
    header === settings.certificateHeader ? `proxy_set_header ${header} $ssl_client_escaped_cert;` : clear(header);
  return lines(
    block(
      'location = /_gatehouse/check',
      'internal;',
      toAgent('/agent/nginx/$gatehouse_web_server'),
      withoutBody,
      "# The body's size is for the application's location to judge.",
      'client_max_body_size 0;',
      '# Never $uri, which is decoded.',
      'proxy_set_header X-Original-URI $request_uri;',
      'proxy_set_header X-Original-Method $request_method;',
      'proxy_set_header ct-accept-page 1;',
      'proxy_set_header ct-body $http_content_length$http_transfer_encoding;',
      forwardedHeaders(site),
      certificateHeaders.map(certificate),
      customHeaders(settings.headers).map(clear),
    ),
    '',
    "# auth_request passes on neither redirects nor pages. A denial's page comes in a header, and the rest are fetched.",
    block(
      'location @gatehouse_refusal',
      'types { }',
      'default_type "text/html; charset=utf-8";',
      'if ($gatehouse_page) { return 403 $gatehouse_page; }',
      '# Never proxy_pass here: a named location has no limit on the body, which nginx would store first.',
      'rewrite ^ /_gatehouse/refusal last;',
    ),
    block(
      'location = /_gatehouse/refusal',
      'internal;',
      toAgent('/agent/refusal/$gatehouse_web_server'),
      withoutBody,
      'auth_request off;',
      'proxy_pass_request_headers off;',
      'proxy_set_header ct-refusal $gatehouse_refusal;',
      'proxy_set_header ct-set-cookie $gatehouse_set_cookie;',
    ),
    '',
    '# The pages, and nothing else of Gatehouse.',
    site.pages.map((path) =>
      block(
        `location = ${path}`,
        toAgent(path),
        'auth_request off;',
        forwardedHeaders(site),
        certificateHeaders.map(clear),
        takesLinks(path) && [LINK_COMMENT, 'if ($arg_page = link) { access_log off; }'],
      ),
    ),
  );
}

const nameOf = (site: ProxySite) => `set $gatehouse_web_server ${site.encodedName};`;

export const nginx: ProxyWriter = {
  isTested: true,
  complete: (site) =>
    lines(
      shared(site),
      '',
      upstreamBlock('application', plainUpstream(site).authority),
      '',
      block(
        'server',
        `listen ${site.listen.address ? `${site.listen.address}:` : ''}${site.listen.port};`,
        `server_name ${site.hosts.join(' ')};`,
        '',
        block('location /', 'proxy_pass http://application;'),
        '',
        nameOf(site),
        protection(site),
      ),
    ),
  parts: {
    shared,
    site: (site) => lines(`# Include this in a server block, after: ${nameOf(site)}`, protection(site)),
    'request-headers': (site) =>
      lines('# Include this in each location that has a proxy_set_header of its own.', requestHeaders(site)),
    'response-headers': () =>
      lines('# Include this in each server or location that has an add_header of its own.', responseHeaders()),
    fastcgi: (site) => gatewayParameters('fastcgi', site),
    uwsgi: (site) => gatewayParameters('uwsgi', site),
    scgi: (site) => gatewayParameters('scgi', site),
    grpc: (site) =>
      lines(
        '# Include this in each location that has a grpc_pass.',
        replacements(site).map(([header, value]) => `grpc_set_header ${header} ${value};`),
      ),
  },
};
