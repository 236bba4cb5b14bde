local Reading = {}
Reading.__index = Reading
Reading.__lt = function(a, b) return a.height < b.height end
Reading.__tostring = function(r) return ("%-6s %+5d %6.2f %q"):format(r.time, r.height, r.height / 2.54, r.state) end

local readings = {}
for line in io.lines(arg[1]) do
  local time, height, state = line:match("^%d+\t(%d%d:%d%d)\t(%-?%d+)\t(%a+)$")
  if time then
    table.insert(readings, setmetatable({ time = time, height = tonumber(height), state = state }, Reading))
  end
end
table.sort(readings)

local each = coroutine.wrap(function(...)
  for index, reading in ipairs(readings) do coroutine.yield(index, reading, select("#", ...)) end
end)
for index, reading in each do print(index, reading, index << 62 | ~index & 0xff, -index % 3) end

local cache = setmetatable({}, { __mode = "v" })
for i = 1, 300 do cache[i .. "th"] = { i * 0.5, function() return i end } end
collectgarbage()
collectgarbage("generational")

do
  local file <close> = assert(io.open("packed", "w+b"))
  file:write(string.pack("<i2z", -18, "ebb"), utf8.char(177, 8364))
  file:seek("set")
  print(string.unpack("<i2z", file:read("a")))
end

local twice = load(string.dump(function(n) return 2 * n end))
print(twice(math.maxinteger), pcall(error, { code = 1 }), xpcall(twice, debug.traceback, {}))
print(("ebb and flood"):gsub("%f[%w]%w", string.upper), table.concat({ 1, 2.5, "3" }, ","), os.date("!%F", 0))
