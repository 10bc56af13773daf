-- For wrk: sends the requests of a file in turn, and counts the answers that hold none of the marks.
-- Arguments: the file, in which a NUL ends each request, and then the marks.
local requests, marks, sent, threads = {}, {}, 0, {}
unmarked = 0

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for request in io.open(args[1], "rb"):read("*a"):gmatch("%Z+") do table.insert(requests, request) end
  marks = { unpack(args, 2) }
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function response(status, _, body)
  local answer = "status " .. status .. " " .. body
  for _, mark in ipairs(marks) do
    if answer:find(mark, 1, true) then return end
  end
  if unmarked == 0 then print(answer) end
  unmarked = unmarked + 1
end

function done(summary)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write
  for _, thread in ipairs(threads) do failures = failures + thread:get("unmarked") end
  print(('{"answers": %d, "microseconds": %d, "failures": %d}'):format(summary.requests, summary.duration, failures))
end
