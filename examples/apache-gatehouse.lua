-- Written by gatehouse proxy-config apache. It is the same for every site and all settings.
-- Save this as /etc/apache2/gatehouse.lua. It needs LuaSocket.
local tcp = require('socket').tcp

local NOT_RELAYED = 'connection,keep-alive,content-length,transfer-encoding,te,upgrade,expect,date'
local TIMEOUT_SECONDS = 30

local function parse_options(text)
  local options = {}
  for name, value in text:gmatch('(%a+)=(%S*)') do options[name] = value end
  return options
end

local function lists(list, item)
  return (',' .. list .. ','):find(',' .. item .. ',', 1, true) ~= nil
end

-- Many servers read every punctuation mark in a header's name as the same one.
local function is_reserved(options, name)
  local spelling = name:gsub('[^%w]', '-')
  if spelling:find('^x%-forwarded%-') and spelling ~= name then return true end
  return spelling:find('^ct%-') ~= nil or lists(options.remove, spelling)
end

-- The application might resolve such a path to one that is not exempt.
local function is_plain(uri)
  local path = uri:match('^[^?]*')
  return not path:find('[%%;\\]') and not path:find('/%.')
end

local function without_cookie(header, name)
  local kept = {}
  for pair in header:gmatch('[^;%s][^;]*') do
    if pair:sub(1, #name + 1) ~= name .. '=' then kept[#kept + 1] = pair end
  end
  return table.concat(kept, '; ')
end

local function ask_agent(socket, path, headers)
  local head = { 'GET ' .. path .. ' HTTP/1.1', 'connection: close' }
  for name, value in pairs(headers) do
    if not lists(NOT_RELAYED, name) then head[#head + 1] = name .. ': ' .. value end
  end
  assert(socket:send(table.concat(head, '\r\n') .. '\r\n\r\n'))
  local answer = { status = assert(tonumber(assert(socket:receive('*l')):match(' (%d+)'))), headers = {} }
  local length = 0
  while true do
    local name, value = assert(socket:receive('*l')):match('^([^:]+):%s*(.*)')
    if not name then break end
    name = name:lower()
    if name == 'content-length' then length = tonumber(value) end
    if not lists(NOT_RELAYED, name) then answer.headers[name] = value end
  end
  answer.body = length > 0 and assert(socket:receive(length)) or ''
  socket:close()
  return answer
end

-- Checks a request, and gives the agent's answer unless the request is exempt. set_header(name, '') removes a header.
local function guard(options, request, set_header, connect)
  local headers = {}
  for name, value in pairs(request.headers) do
    if is_reserved(options, name) then set_header(name, '') else headers[name] = value end
  end
  if options.cookie and headers.cookie then set_header('cookie', without_cookie(headers.cookie, options.cookie)) end
  if options.basic and (headers.authorization or ''):lower():find('^basic ') then set_header('authorization', '') end
  -- A proxy drops the headers that a client names here.
  local connection = (headers.connection or ''):lower()
  set_header('connection', connection:match('upgrade') or connection:match('close') or connection:match('keep%-alive') or '')
  if request.exempt and is_plain(request.uri) then return nil end

  for name, value in pairs(request.for_agent) do headers[name] = value end
  -- Gatehouse might take the client's Host for a site that it proxies itself.
  headers.host = 'gatehouse'
  headers['ct-body'] = headers['transfer-encoding'] or headers['content-length']
  headers['x-forwarded-method'], headers['x-forwarded-uri'] = request.method, request.uri
  local answer = ask_agent(connect(), options.check, headers)
  if answer.status == 200 then
    for name in options.copy:gmatch('[^,]+') do set_header(name, answer.headers[name] or '') end
  end
  return answer
end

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
  if answer and answer.headers['ct-network-limited'] then set_header('ct-network-limited', '1') end
  -- For the access log, and as REMOTE_USER for what Apache runs itself.
  local user = options.user and r.headers_in[options.user]
  if user then r.user = user end
  r.subprocess_env.GATEHOUSE_PASSED = '1'
  return apache2.DECLINED
end

-- DONE keeps the other modules from logging the request.
function gatehouse_log(r)
  return r:parseargs().page == 'link' and apache2.DONE or apache2.DECLINED
end
