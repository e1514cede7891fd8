-- One run of the pattern: its inputs, its generation, and what the probe cells showed.

local g = golly()
local clocked = design.start ~= nil

local run = {
  generation = 0,
  read_at = nil, -- the generation at which the outputs were last read
  file = g.getdir("temp") .. "lifesynth-" .. os.time() .. ".rle",
}

-- The first of `first`, `first + period` and so on that is not before `generation`.
local function due(first, generation)
  return generation <= first and first or generation + (first - generation) % design.period
end

-- Below 0 until the first tick begins.
function run.tick_at(generation)
  return (generation - design.start) // design.period
end

-- The generation at which a clocked pattern next takes its inputs.
function run.next_change()
  return due(design.start, run.generation)
end

function run.next_reading()
  return due(design.first_reading, run.generation + 1)
end

-- An input is `on` as the user wants it, and `drawn` as the cells have it.
function run.is_waiting()
  for _, input in ipairs(design.inputs) do
    if input.on ~= input.drawn then return true end
  end
  return false
end

local function draw_inputs()
  for _, input in ipairs(design.inputs) do
    if input.on ~= input.drawn then
      for _, cell in ipairs(input.on and input.raise or input.lower) do
        g.setcell(cell[1], cell[2], 1)
      end
      input.drawn = input.on
    end
  end
end

local function read_screens()
  for _, screen in ipairs(design.screens) do
    screen.lit = {}
    for place, box in ipairs(screen.boxes) do screen.lit[place] = #g.getcells(box) > 0 end
  end
end

-- Only printable ASCII is set in type; any other character but a line break shows as its code.
local function read_console()
  local console, code = design.console, 0
  if not (console and design.outputs[console.strobe].on) then return end
  for place, port in ipairs(console.data) do
    if design.outputs[port].on then code = code | 1 << place - 1 end
  end
  if code == 10 then
    run.lines[#run.lines + 1] = ""
  else
    local is_plain = code >= 32 and code < 127
    run.lines[#run.lines] = run.lines[#run.lines] .. (is_plain and "%c" or "\\x%02x"):format(code)
  end
end

local function read_if_due()
  if due(design.first_reading, run.generation) == run.generation then
    run.read_at = run.generation
    for _, output in ipairs(design.outputs) do
      output.on = g.getcell(table.unpack(output.probe)) == 1
    end
    read_screens()
    read_console()
  end
end

-- HashLife steps by the largest power of two that divides the count, and forgets its results
-- whenever that changes. So a count is split only if it would take very many steps, and a whole
-- tick, which is likely to be followed by more, never.
local function evolve(count)
  local rest = count % 256
  if count > 256 * (count & -count) and rest > 0 and count ~= design.period then
    g.run(count - rest)
    g.run(rest)
  else
    g.run(count)
  end
  run.generation = run.generation + count
end

-- Stops on the way to draw inputs as a tick begins, and to read the probes when they were last due.
function run.advance_to(target)
  local last_reading = target - (target - design.first_reading) % design.period
  while run.generation < target do
    local stop = target
    if clocked and run.generation == run.next_change() then draw_inputs() end
    if clocked and run.is_waiting() then stop = math.min(stop, run.next_change()) end
    if design.console then stop = math.min(stop, run.next_reading()) end
    if #design.outputs + #design.screens > 0 and last_reading >= run.next_reading() then
      stop = math.min(stop, last_reading)
    end
    evolve(stop - run.generation)
    read_if_due()
  end
end

-- Back to generation 0. The view and the wanted inputs stay.
function run.restart()
  local x, y = g.getpos()
  local magnification = g.getmag()
  g.open(run.file)
  if g.getalgo() ~= "HashLife" then g.setalgo("HashLife") end
  g.setname(design.title)
  g.setcolors({0, table.unpack(design.colours.background)})
  g.setmag(magnification)
  g.setpos(x, y)
  run.generation, run.read_at, run.lines = 0, nil, {""}
  for _, input in ipairs(design.inputs) do input.drawn = false end
  for _, output in ipairs(design.outputs) do output.on = false end
  if not clocked then draw_inputs() end
  read_if_due()
end

function run.toggle(input)
  input.on = not input.on
  if not clocked then run.restart() end
end

-- Golly does not ask before a script replaces a pattern, so one that is open keeps its layer.
function run.load(rle)
  if not g.empty() then
    if g.numlayers() == g.maxlayers() then g.exit("Delete a layer, and run the script again.") end
    g.addlayer()
  end
  local file = assert(io.open(run.file, "w"))
  assert(file:write(rle))
  assert(file:close())
  run.restart()
end

-- The number that a group of ports spells, in decimal. It may be too long for Lua's integers.
function run.number(group, ports)
  local negative = group.signed and ports[group.ports[1]].on
  local digits = {0} -- the lowest first
  local function scale_and_add(factor, carry)
    for place, digit in ipairs(digits) do
      local sum = factor * digit + carry
      digits[place], carry = sum % 10, sum // 10
    end
    if carry > 0 then digits[#digits + 1] = carry end
  end
  for _, place in ipairs(group.ports) do
    scale_and_add(2, ports[place].on ~= negative and 1 or 0)
  end
  if negative then scale_and_add(1, 1) end
  return (negative and "-" or "") .. table.concat(digits):reverse()
end
