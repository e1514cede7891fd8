-- Joins the run to the screen: the keys, the buttons and the loop.

-- Generations in a frame, and the least milliseconds for it. The long strides are a little more
-- than a multiple of 60, so that the gliders of a stream still seem to move forwards.
local speeds = {{stride = 1, ms = 100}, {stride = 1, ms = 25}, {stride = 4, ms = 25},
  {stride = 68, ms = 40}, {stride = 244, ms = 40}}
local speed, playing = 3, true
if clocked then -- without a stride, each frame is a reading
  speeds[6], speeds[7] = {ms = 500}, {ms = 0}
  speed = design.period <= 4000 and #design.lamps + #design.screens == 0 and 4 or 6
elseif design.first_reading > 2000 then
  speed = design.first_reading > 15000 and 5 or 4
end

local function pace()
  local stride, ms = speeds[speed].stride, speeds[speed].ms
  if stride then return "Up to " .. with_commas(stride * 1000 // ms) .. " generations a second" end
  return ms > 0 and "Up to " .. 1000 // ms .. " ticks a second" or "Tick by tick, as fast as it can"
end

local function stop_at(generation)
  playing = false
  run.advance_to(generation)
end

local commands = {
  {key = "space", shown = "Space", text = "play", act = function() playing = not playing end},
  {key = "j", text = clocked and "next tick" or "answer",
    act = function() stop_at(run.next_reading()) end},
  {key = "n", text = "step", act = function() stop_at(run.generation + 1) end},
  {key = "r", text = "restart", act = run.restart},
  {key = "-", text = "slower", act = function() speed = math.max(1, speed - 1) end},
  {key = "=", shown = "+", text = "faster",
    act = function() speed = math.min(#speeds, speed + 1) end},
  {key = "f", text = "fit", act = panel.fit},
  {key = "l", text = "labels", act = function() panel.labelled = not panel.labelled end},
}

local keys = {}
for _, command in ipairs(commands) do keys[command.key] = command.act end
keys["+"] = keys["="]
local numbered = 0
for _, group in ipairs(design.input_groups) do
  for _, place in ipairs(group.ports) do
    numbered = numbered + 1
    if numbered <= 10 then
      local input = design.inputs[place]
      input.key = tostring(numbered % 10)
      keys[input.key] = toggling(input)
    end
  end
end

local function draw()
  local entries = {}
  for place, command in ipairs(commands) do
    local text = (command.shown or command.key:upper()) .. "  " .. command.text
    entries[place] = {text, playing and command.key == "space", command.act}
  end
  panel.draw(entries, pace())
end

-- Golly is left to pan and to zoom.
local function handle(event)
  local kind, first, second = event:match("^(%S+) (%S+) ?(%S*)")
  if kind == "key" and keys[first] and (second == "none" or second == "shift") then
    keys[first]()
  elseif kind == "oclick" then
    panel.click(tonumber(first), tonumber(second))
  elseif kind == "ozoomin" or kind == "ozoomout" then
    if tonumber(first) >= WIDTH then return g.doevent(event:sub(2)) end
    panel.scroll_by(kind == "ozoomin" and -2 or 2)
  elseif kind ~= "file" then
    g.doevent(event)
  end
end

-- Drawing comes before playing, because a large pattern's first tick can take minutes.
local function loop()
  local fitted_to, drawn_from, next_frame = nil, nil, 0
  while true do
    local window = table.concat({g.getview()}, " ")
    if fitted_to ~= window then panel.fit() end
    local viewpoint = table.concat({window, g.getmag(), g.getpos()}, " ")
    if drawn_from ~= viewpoint then draw() end
    fitted_to, drawn_from = window, viewpoint
    local event = g.getevent()
    if event ~= "" then
      handle(event)
      drawn_from = nil
    elseif playing and g.millisecs() >= next_frame then
      local stride = speeds[speed].stride
      next_frame = g.millisecs() + speeds[speed].ms
      run.advance_to(stride and run.generation + stride or run.next_reading())
      drawn_from = nil
    else
      g.sleep(5)
    end
  end
end

local function main(rle)
  run.load(rle)
  local cursor, options = g.setcursor("Move"), {showoverlay = 1, showfiles = 0, showeditbar = 0}
  for name, value in pairs(options) do options[name] = g.setoption(name, value) end
  local _, fault = pcall(loop) -- Escape, too, ends it with an error
  g.continue(fault)
  g.check(false)
  overlay("delete")
  for name, value in pairs(options) do g.setoption(name, value) end
  g.setcursor(cursor)
  os.remove(run.file)
end
