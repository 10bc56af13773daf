import { AUTH_TYPE_HEADER, LIMITED_HEADER } from '../header-names.js';
import { COMMON_SCRIPT, scriptOptions } from './lua.js';
import { LINK_COMMENT, plainUpstream, type ProxySite, type ProxyWriter } from './site.js';
import { blockWriter, lines } from './text.js';

const SCRIPT_PATH = '/etc/haproxy/gatehouse.lua';

const SCRIPT = String.raw`-- Save this as ${SCRIPT_PATH}.
${COMMON_SCRIPT}

local function read_request(txn, options)
  local request = { method = txn.f:method(), uri = txn.f:pathq() or '', headers = {}, for_agent = {} }
  request.exempt = txn:get_var('txn.gatehouse_exempt')
  for name, values in pairs(txn.http:req_get_headers()) do
    request.headers[name] = table.concat(values, name == 'cookie' and '; ' or ', ', 0)
  end
  if options.certificate then request.for_agent[options.certificate] = txn.sc:base64(txn.sf:ssl_c_der()) end
  return request
end

core.register_action('gatehouse', { 'http-req' }, function(txn, text)
  local options = parse_options(text)
  local function set_header(name, value)
    txn.http:req_del_header(name)
    if value == '' then return end
    txn.http:req_add_header(name, value)
    assert(txn.f:req_fhdr_cnt(name) == 1, 'tune.maxrewrite leaves no room for the header ' .. name)
  end
  local answer = guard(options, read_request(txn, options), set_header, function()
    local socket = core.tcp()
    socket:settimeout(TIMEOUT_SECONDS)
    assert(socket:connect(options.agent))
    return socket
  end)
  if answer and answer.status ~= 200 then
    local reply = txn:reply({ status = answer.status, body = answer.body })
    for name, value in pairs(answer.headers) do reply:add_header(name, value) end
    return txn:done(reply)
  end
  if answer and (answer.headers['${AUTH_TYPE_HEADER}'] ~= '0' or answer.headers['${LIMITED_HEADER}']) then
    txn:set_var('txn.gatehouse_personal', true)
  end
  if answer and answer.headers['set-cookie'] then txn:set_var('txn.gatehouse_cookie', answer.headers['set-cookie']) end
  txn:set_var('txn.gatehouse_passed', true)
end, 1)`;

const section = (head: string, ...pieces: Parameters<typeof lines>) => blockWriter('    ')(head, pieces);
const isSet = (variable: string) => `{ var(txn.gatehouse_${variable}) -m found }`;
/** The script's own sockets know neither TLS nor keep-alive, so it goes through a listener of HAProxy's. */
const checkSocket = ({ agent }: ProxySite) => `abns@gatehouse-${agent.port}`;
const pagesRule = ({ pages }: ProxySite) => `use_backend gatehouse_pages if { path ${pages.join(' ')} }`;

function forwardedHeaders({ balancers }: ProxySite): string {
  const unlessBalanced = balancers.length > 0 ? ` unless { src ${balancers.join(' ')} }` : '';
  return lines(
    `http-request del-header X-Forwarded-For${unlessBalanced}`,
    'http-request add-header X-Forwarded-For %[src]',
    `http-request set-header X-Forwarded-Proto %[ssl_fc,iif(https,http)]${unlessBalanced}`,
    'http-request set-header X-Forwarded-Host %[req.fhdr(host)]',
  );
}

function shared(site: ProxySite): string {
  const { agent, agentCa } = site;
  const tls = agent.isSecure ? ` ssl verify required ca-file ${agentCa} verifyhost ${agent.host}` : '';
  const server = `server gatehouse ${agent.authority}${tls}`;
  return lines(
    `# It needs --part script as ${SCRIPT_PATH}.`,
    section(
      'global',
      `lua-load ${SCRIPT_PATH}`,
      '# Room for the identity headers.',
      'tune.bufsize 32768',
      'tune.maxrewrite 12288',
    ),
    '',
    section('listen gatehouse_checks', 'mode http', `bind ${checkSocket(site)}`, 'no log', 'http-reuse always', server),
    '',
    section(
      'backend gatehouse_pages',
      'mode http',
      LINK_COMMENT,
      'http-request set-log-level silent if { path_end /agent/password } { url_param(page) -m str link }',
      forwardedHeaders(site),
      site.certificateHeaders.map((header) => `http-request del-header ${header}`),
      server,
    ),
  );
}

function protection(site: ProxySite): string {
  const options = scriptOptions(site, { agent: checkSocket(site), certificate: site.settings.certificateHeader });
  const lacksPolicy = '!{ res.hdr(cache-control) -m found } !{ res.hdr(expires) -m found }';
  return lines(
    '# To exempt a path from the check: http-request set-var(txn.gatehouse_exempt) bool(true) if { path /health }',
    forwardedHeaders(site),
    `http-request lua.gatehouse '${options}'`,
    '# HAProxy goes on after an error in a script.',
    `http-request deny deny_status 500 unless ${isSet('passed')}`,
    '# A protected answer without a caching policy is revalidated, and one that renews the cookie is private.',
    `http-response set-header Cache-Control "private, no-cache" if ${isSet('personal')} ${lacksPolicy}`,
    `http-response add-header Set-Cookie %[var(txn.gatehouse_cookie)] if ${isSet('cookie')}`,
    `http-response add-header Cache-Control private if ${isSet('cookie')}`,
  );
}

export const haproxy: ProxyWriter = {
  isTested: true,
  complete: (site) =>
    lines(
      section(
        'defaults',
        'mode http',
        'timeout connect 5s',
        'timeout client 60s',
        'timeout server 60s',
        'timeout tunnel 1h',
      ),
      '',
      shared(site),
      '',
      section(
        `frontend ${site.id}`,
        `bind ${site.listen.address ?? ''}:${site.listen.port}`,
        pagesRule(site),
        `default_backend ${site.id}_application`,
      ),
      '',
      section(
        `backend ${site.id}_application`,
        protection(site),
        `server application ${plainUpstream(site).authority}`,
      ),
    ),
  parts: {
    script: () => SCRIPT,
    shared: (site) => lines('# For haproxy.cfg, after the defaults, once for all sites.', shared(site)),
    site: (site) =>
      lines(
        "# For the application's backend. Its frontend needs this before its other use_backend rules:",
        `#   ${pagesRule(site)}`,
        protection(site),
      ),
  },
};
