-- Written by gatehouse proxy-config haproxy. It is the same for every site and all settings.
-- Save this as /etc/haproxy/gatehouse.lua.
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
  if answer and (answer.headers['ct-auth-type'] ~= '0' or answer.headers['ct-network-limited']) then
    txn:set_var('txn.gatehouse_personal', true)
  end
  if answer and answer.headers['set-cookie'] then txn:set_var('txn.gatehouse_cookie', answer.headers['set-cookie']) end
  txn:set_var('txn.gatehouse_passed', true)
end, 1)
