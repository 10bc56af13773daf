import { LINK_COMMENT, plainUpstream, takesLinks, type ProxySite, type ProxyWriter } from './site.js';
import { blockWriter, lines } from './text.js';

/** All that a header's name may hold beside letters, digits and hyphens. */
const PUNCTUATION = [..."_.!#$%&'*+^`|~"];

const indented = blockWriter('\t');
const block = (head: string, ...pieces: Parameters<typeof lines>) => indented(`${head} {`.trim(), pieces, '}');
/** Caddy finds a header of the agent's answer only under the name that Go gives it. */
const canonical = (header: string) => header.replace(/(^|-)[a-z]/g, (start) => start.toUpperCase());

function proxyTo(directive: string, ...options: (string | false)[]): string {
  return options.some(Boolean) ? block(directive, options) : directive;
}

const trust = ({ balancers }: ProxySite) => balancers.length > 0 && `trusted_proxies ${balancers.join(' ')}`;

function toAgent(directive: string, site: ProxySite, ...options: (string | false)[]): string {
  const { agent, agentCa } = site;
  const tls = agent.isSecure && block('transport http', `tls_trusted_ca_certs ${agentCa}`);
  return proxyTo(`${directive} ${agent.isSecure ? agent.url : agent.authority}`, ...options, trust(site), tls);
}

/** The variables behind the directive skip_log, which Caddy 2.8 renamed. */
const UNLOGGED_LINKS = [
  LINK_COMMENT,
  '@gatehouse_link query page=link',
  block('vars @gatehouse_link', 'skip_log true', 'log_skip true'),
];

const shared = () =>
  block('', "# The client's headers must go before the agent's are added.", 'order request_header before forward_auth');

function protection(site: ProxySite): string {
  const { pages, sent, hiddenCookie, hidesHttpBasic, settings } = site;
  const session = `\\s*${hiddenCookie}=[^;]*`;
  const exact = [...sent, ...site.removed].filter((header) => !/^ct-|^x-original-|_/.test(header));
  return lines(
    '# Many servers read ct_user and ct.user as ct-user, so no name with such a mark passes.',
    PUNCTUATION.map((mark) => `request_header -*${mark}*`),
    ['ct-*', 'x-original-*', ...exact].map((header) => `request_header -${canonical(header)}`),
    "# Caddy would drop the agent's headers if the client named them here.",
    'request_header Connection "(?i)^.*?(upgrade|$).*" "$1"',
    '',
    (hiddenCookie !== undefined || hidesHttpBasic) &&
      '# The credentials are put aside for the check, and the application never gets them.',
    hiddenCookie !== undefined && [
      'vars gatehouse_cookie {http.request.header.Cookie}',
      `@gatehouse_application not path ${pages.join(' ')}`,
      `request_header @gatehouse_application Cookie "()^(?:${session};?\\s*)+|;${session}" "$1"`,
    ],
    hidesHttpBasic && [
      'vars gatehouse_authorization {http.request.header.Authorization}',
      '@gatehouse_basic header_regexp Authorization "(?i)^basic "',
      'request_header @gatehouse_basic -Authorization',
    ],
    '',
    '# To exempt a path from the check: vars /health gatehouse_exempt yes',
    block(
      '@gatehouse_checked',
      `not path ${pages.join(' ')}`,
      '# The application might resolve a path that is not plain to one that is not exempt.',
      block('not', 'vars gatehouse_exempt yes', 'vars_regexp {http.request.uri} ^(/[\\w~-][\\w.~-]*)*/?([?]|$)'),
    ),
    toAgent(
      'forward_auth @gatehouse_checked',
      site,
      // Some versions encode a path once more, and none a query.
      `uri /agent/forward/${site.encodedName.includes('%') ? '?web_server=' : ''}${site.encodedName}`,
      `copy_headers ${sent.map(canonical).join(' ')}`,
      "# Gatehouse might take the client's Host for a site that it proxies itself.",
      'header_up Host gatehouse',
      'header_up Ct-Body {http.request.header.Content-Length}',
      hiddenCookie !== undefined && 'header_up Cookie {http.vars.gatehouse_cookie}',
      hidesHttpBasic && 'header_up Authorization {http.vars.gatehouse_authorization}',
      settings.certificateHeader !== undefined &&
        `header_up ${canonical(settings.certificateHeader)} {http.request.tls.client.certificate_der_base64}`,
    ),
    '# An answer without a caching policy is revalidated.',
    'header ?Cache-Control "private, no-cache"',
    '',
    '# The pages, and nothing else of Gatehouse.',
    pages.map((path) => block(`handle ${path}`, takesLinks(path) && UNLOGGED_LINKS, toAgent('reverse_proxy', site))),
  );
}

export const caddy: ProxyWriter = {
  isTested: true,
  complete: (site) =>
    lines(
      shared(),
      '',
      block(
        site.hosts.map((host) => `http://${host}:${site.listen.port}`).join(', '),
        site.listen.address !== undefined && `bind ${site.listen.address}`,
        proxyTo(`reverse_proxy ${plainUpstream(site).authority}`, trust(site)),
        '',
        protection(site),
      ),
    ),
  parts: {
    shared: () => lines('# For the global options, once for all sites.', shared()),
    site: (site) => lines('# Import this at the top of a site block.', protection(site)),
  },
};
