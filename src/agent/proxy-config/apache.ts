import { AUTH_TYPE_HEADER, LIMITED_HEADER } from '../header-names.js';
import { COMMON_SCRIPT, scriptOptions } from './lua.js';
import { LINK_COMMENT, plainUpstream, refusal, takesLinks, type ProxySite, type ProxyWriter } from './site.js';
import { blockWriter, lines } from './text.js';

const SCRIPT_PATH = '/etc/apache2/gatehouse.lua';

const SCRIPT = String.raw`-- Save this as ${SCRIPT_PATH}. It needs LuaSocket.
local tcp = require('socket').tcp

${COMMON_SCRIPT}

-- Subrequests and internal redirects come here again. Each redirect renames the variables.
local function has_passed(r)
  for depth = 0, 20 do
    if r.subprocess_env[('REDIRECT_'):rep(depth) .. 'GATEHOUSE_PASSED'] then return true end
  end
  return false
end

local function read_request(r, options, set_header)
  -- mod_proxy adds the client's address and the host itself.
  if not r.subprocess_env.GATEHOUSE_BALANCED then
    set_header('x-forwarded-for', '')
    set_header('x-forwarded-proto', '')
  end
  set_header('x-forwarded-host', '')
  set_header('x-forwarded-proto', r.is_https and 'https' or r.headers_in['x-forwarded-proto'] or 'http')

  local request = { headers = {}, exempt = r.subprocess_env.GATEHOUSE_EXEMPT }
  request.method, request.uri = r.the_request:match('^(%S+) (%S+)')
  request.uri = request.uri:gsub('^https?://[%w.:-]+/', '/')
  for name, value in pairs(r:headers_in_table()) do request.headers[name:lower()] = value end
  local chain = request.headers['x-forwarded-for']
  request.for_agent = {
    ['x-forwarded-for'] = (chain and chain .. ', ' or '') .. r.useragent_ip,
    ['x-forwarded-host'] = request.headers.host,
  }
  if options.certificate then
    request.for_agent[options.certificate] = r:escape(r:ssl_var_lookup('SSL_CLIENT_CERT') or ''):gsub('%+', '%%20')
  end
  return request
end

local function pass_to_page(r, options, request, path, set_header)
  for name in pairs(request.headers) do
    if is_reserved(options, name) then set_header(name, '') end
  end
  r.handler, r.proxyreq, r.filename = 'proxy-server', apache2.PROXYREQ_REVERSE, 'proxy:http://' .. options.agent .. path
  return apache2.OK
end

local function refuse(r, answer)
  r.status = answer.status
  r.content_type = answer.headers['content-type'] or 'text/plain'
  for name, value in pairs(answer.headers) do r.headers_out[name] = value end
  r:puts(answer.body)
  return apache2.DONE
end

function gatehouse(r)
  if has_passed(r) then return apache2.DECLINED end
  local options = parse_options(r.subprocess_env.GATEHOUSE)
  local function set_header(name, value)
    if value ~= '' then r.headers_in[name] = value elseif r.headers_in[name] then r.headers_in[name] = nil end
  end
  local request = read_request(r, options, set_header)
  local path = request.uri:match('^[^?,]*')
  if r.is_initial_req and path == r.uri and lists(options.pages, path) then
    return pass_to_page(r, options, request, path, set_header)
  end

  local answer = guard(options, request, set_header, function()
    local socket = tcp()
    socket:settimeout(TIMEOUT_SECONDS)
    assert(socket:connect(options.agent:match('^%[?(.-)%]?:(%d+)$')))
    return socket
  end)
  if answer and answer.status ~= 200 then return refuse(r, answer) end
  if answer and answer.headers['set-cookie'] then
    r.err_headers_out['Set-Cookie'] = answer.headers['set-cookie']
    r.err_headers_out['Cache-Control'] = 'private, no-cache'
  end
  if answer and answer.headers['${LIMITED_HEADER}'] then set_header('${LIMITED_HEADER}', '1') end
  -- For the access log, and as REMOTE_USER for what Apache runs itself.
  local user = options.user and r.headers_in[options.user]
  if user then r.user = user end
  r.subprocess_env.GATEHOUSE_PASSED = '1'
  return apache2.DECLINED
end

-- DONE keeps the other modules from logging the request.
function gatehouse_log(r)
  return r:parseargs().page == 'link' and apache2.DONE or apache2.DECLINED
end`;

const block = blockWriter('    ');

function protection(site: ProxySite): string {
  const { agent, pages, balancers, settings } = site;
  if (agent.isSecure)
    throw refusal('Apache reaches the agent by plain HTTP only, so give an http address with --agent');
  const options = scriptOptions(site, {
    agent: agent.authority,
    pages: pages.join(','),
    user: settings.headers.user[0],
    certificate: settings.certificateHeader,
  });
  const isPersonal = `(req_novary('${AUTH_TYPE_HEADER}') =~ /^[1-9]/ || -n req_novary('${LIMITED_HEADER}'))`;
  return lines(
    '# To exempt a path from the check: SetEnvIf Request_URI ^/health$ GATEHOUSE_EXEMPT',
    `SetEnvIfExpr true "GATEHOUSE=${options}"`,
    balancers.map((range) => `SetEnvIfExpr "%{CONN_REMOTE_ADDR} -ipmatch '${range}'" GATEHOUSE_BALANCED`),
    `LuaHookTranslateName ${SCRIPT_PATH} gatehouse early`,
    LINK_COMMENT,
    pages
      .filter(takesLinks)
      .map((path) =>
        block(`<LocationMatch ^${path}$>`, [`LuaHookLog ${SCRIPT_PATH} gatehouse_log`], '</LocationMatch>'),
      ),
    '# A protected answer without a caching policy is revalidated.',
    `Header set Cache-Control "private, no-cache" "expr=${isPersonal} && -z resp('Cache-Control') && -z resp('Expires')"`,
  );
}

const NEEDS = `# It needs the modules lua, headers, setenvif and proxy_http, and --part script as ${SCRIPT_PATH}.`;

export const apache: ProxyWriter = {
  isTested: true,
  complete(site) {
    const { address, port } = site.listen;
    const [first = '', ...others] = site.hosts;
    // Only an alias may hold a wildcard.
    const aliases = first.startsWith('*') ? site.hosts : others;
    return lines(
      NEEDS,
      port !== 80 && `Listen ${address ? `${address}:` : ''}${port}`,
      block(
        `<VirtualHost ${address ?? '*'}:${port}>`,
        [
          `ServerName ${first.replace('*', site.id)}`,
          aliases.length > 0 && `ServerAlias ${aliases.join(' ')}`,
          'AllowEncodedSlashes NoDecode',
          'ProxyPreserveHost On',
          `ProxyPass / ${plainUpstream(site).url}/ nocanon upgrade=websocket`,
          '',
          protection(site),
        ],
        '</VirtualHost>',
      ),
    );
  },
  parts: {
    script: () => SCRIPT,
    site: (site) => lines('# Include this in a VirtualHost.', NEEDS, protection(site)),
  },
};
