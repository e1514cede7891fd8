-- What is drawn over the pattern: a panel at its left, and a label at each port.
-- Names are the user's: they reach Golly only as the last argument of the overlay's `text`.

local overlay = g.overlay
local WIDTH, MARGIN, LINE = 270, 14, 22 -- in pixels
local HALO = 12 -- in cells
local CONSOLE_LINES = 6

local panel = {labelled = true, scroll = 0, most_scroll = 0}
local view_width, view_height
local clips, clip_count
local buttons = {} -- of the last drawing, each {left, top, width, height, action}
local bottom = 0 -- of the panel's content so far

local function ink(colour, alpha)
  local red, green, blue = table.unpack(design.colours[colour])
  overlay(("rgba %d %d %d %d"):format(red, green, blue, alpha or 255))
end

local function fill(colour, left, top, width, height, alpha)
  ink(colour, alpha)
  overlay(("fill %d %d %d %d"):format(left, top, width, height))
end

-- Golly is slow to set type, so each text is kept. The space gives any text a width.
local function typeset(text, colour, size)
  local key = colour .. size .. " " .. text
  if not clips[key] then
    clip_count = clip_count + 1
    local name = "text" .. clip_count
    ink(colour)
    overlay("font " .. size .. " default")
    local width, height = overlay("text " .. name .. " " .. text .. " "):match("(%d+) (%d+)")
    clips[key] = {name = name, width = tonumber(width), height = tonumber(height)}
  end
  return clips[key]
end

local function paste(clip, left, top)
  overlay(("paste %d %d %s"):format(left, top + (LINE - clip.height) // 2, clip.name))
end

local function with_commas(number)
  return (tostring(number):reverse():gsub("%d%d%d", "%0,"):reverse():gsub("^,", ""))
end

-- Starts afresh if the window has changed, or if many texts have piled up.
local function prepare()
  local width, height = g.getview()
  width, height = math.max(width, 1), math.max(height, 1)
  if width ~= view_width or height ~= view_height or clip_count > 2000 then
    view_width, view_height, clips, clip_count = width, height, {}, 0
    overlay(("create %d %d"):format(width, height))
  end
  overlay("blend 0")
  overlay("rgba 0 0 0 0")
  overlay("fill")
  overlay("blend 1")
  buttons = {}
end

local function chip_width(text)
  return typeset(text, "text", 10).width + 8
end

-- A name in a frame, which is filled if `on`.
local function chip(text, colour, on, left, top, action)
  local width = chip_width(text)
  fill(colour, left, top, width, LINE)
  if not on then fill("background", left + 1, top + 1, width - 2, LINE - 2) end
  paste(typeset(text, on and "background" or colour, 10), left + 6, top)
  buttons[#buttons + 1] = {left, top, width, LINE, action}
end

-- The pixel at the middle of a cell.
local function pixel_of(cell)
  local x, y = g.getpos()
  local scale = 2.0 ^ g.getmag()
  local function along(offset, side)
    return math.floor(math.max(-1e6, math.min(1e6, (offset + 0.5) * scale + side / 2)))
  end
  return along(cell[1] - tonumber(x), view_width), along(cell[2] - tonumber(y), view_height)
end

local function is_free(left, top, width, height)
  for _, other in ipairs(buttons) do
    local across = left < other[1] + other[3] and other[1] < left + width
    if across and top < other[2] + other[4] and other[2] < top + height then return false end
  end
  return left >= WIDTH and left + width <= view_width and top >= 0 and top + height <= view_height
end

-- A frame round the cell, and the port's name at a corner of that. In a crowd the name is left out.
local function label(port, colour, cell, action)
  local x, y = pixel_of(cell)
  local reach = math.max(4, 1 << math.max(0, g.getmag()))
  local left, top, side = x - reach, y - reach, 2 * reach + 1
  if not is_free(left, top, side, side) then return end
  for _, edge in ipairs {0, side - 1} do
    fill(colour, left, top + edge, side, 1)
    fill(colour, left + edge, top, 1, side)
  end
  buttons[#buttons + 1] = {left, top, side, side, action}
  local width = chip_width(port.name)
  for _, down in ipairs {-LINE, side} do
    for _, across in ipairs {side, -width} do
      if is_free(left + across, top + down, width, LINE) then
        return chip(port.name, colour, port.on, left + across, top + down, action)
      end
    end
  end
end

local function toggling(input)
  return function() run.toggle(input) end
end

-- A glow from the first of a lamp's live cells to the last, so that its stream reads as a bar.
local function glow(box)
  local cells = g.getcells(box)
  if #cells == 0 then return end
  local low, high = {cells[1], cells[2]}, {cells[1], cells[2]}
  for place, value in ipairs(cells) do
    local axis = 2 - place % 2
    low[axis], high[axis] = math.min(low[axis], value), math.max(high[axis], value)
  end
  local left, top = pixel_of({low[1] - HALO, low[2] - HALO})
  local right, foot = pixel_of({high[1] + HALO, high[2] + HALO})
  fill("output", left, top, right - left + 1, foot - top + 1, 170)
end

-- From afar, lamps glow and speak for themselves, and an input is labelled at one entry cell only.
local function draw_labels()
  if g.getmag() <= 0 and #design.lamps + #design.screens > 0 then
    for _, box in ipairs(design.lamps) do glow(box) end
    for _, screen in ipairs(design.screens) do
      for _, box in ipairs(screen.boxes) do glow(box) end
    end
    return
  end
  for _, output in ipairs(design.outputs) do label(output, "output", output.probe) end
  for _, input in ipairs(design.inputs) do
    for place, cell in ipairs(input.raise) do
      if place == 1 or g.getmag() > 0 then label(input, "input", cell, toggling(input)) end
    end
  end
end

-- A line of the panel. One that is too wide, such as a long number, goes on in the next.
local function line(text, colour, size)
  local cut = utf8.len(text)
  local function head() return text:sub(1, utf8.offset(text, cut + 1) - 1) end
  while cut > 1 and typeset(head(), colour, size).width > WIDTH - 2 * MARGIN do
    cut = math.min(cut * 7 // 8, 40)
  end
  local clip = typeset(head(), colour, size)
  paste(clip, MARGIN, bottom + (clip.height - LINE) // 2)
  bottom = bottom + clip.height + 3
  if #head() < #text then line(text:sub(#head() + 1), colour, size) end
end

local function heading(text)
  fill("rule", 0, bottom + 4, WIDTH, 1)
  bottom = bottom + 12
  line(text, "muted", 9)
end

-- Each entry is {text, on, action}.
local function chips(entries, colour)
  local left = MARGIN
  for _, entry in ipairs(entries) do
    local width = chip_width(entry[1])
    if left > MARGIN and left + width > WIDTH - MARGIN then
      left, bottom = MARGIN, bottom + LINE + 4
    end
    chip(entry[1], colour, entry[2], left, bottom, entry[3])
    left = left + width + 4
  end
  bottom = bottom + LINE + 6
end

local function draw_ports(groups, ports, colour, known)
  for _, group in ipairs(groups) do
    if group.name then
      line(group.name .. " = " .. (known and run.number(group, ports) or "?"), colour, 15)
    end
    local entries = {}
    for _, place in ipairs(group.ports) do
      local port = ports[place]
      local text = (port.key and port.key .. ": " or "") .. port.name
      entries[#entries + 1] = {text, port.on, port.raise and toggling(port)}
    end
    chips(entries, colour)
  end
end

local function draw_screen(screen)
  local tick = run.read_at and (run.read_at - design.first_reading) // design.period - screen.lag or -1
  heading(screen.name .. (tick < 0 and ", not read yet" or " in tick " .. with_commas(tick)))
  local side = math.max(1, math.min(24, (WIDTH - 2 * MARGIN) // math.max(screen.columns, screen.rows)))
  local size = side - (side > 3 and 1 or 0)
  for place = 0, #screen.boxes - 1 do
    local left, top = MARGIN + side * (place % screen.columns), bottom + side * (place // screen.columns)
    fill("output", left, top, size, size, tick >= 0 and screen.lit[place + 1] and 255 or 25)
  end
  bottom = bottom + side * screen.rows + 6
end

local function draw_console()
  heading("Console")
  for place = math.max(1, #run.lines - CONSOLE_LINES + 1), #run.lines do
    line(run.lines[place]:sub(-100), "output", 15)
  end
end

local function inputs_caption()
  if clocked and run.is_waiting() then
    return "Inputs, from tick " .. with_commas(run.tick_at(run.next_change())) .. " on"
  end
  return "Inputs: click one, or press its number"
end

local function outputs_caption()
  if not run.read_at then
    return "Outputs, due at generation " .. with_commas(design.first_reading)
  elseif clocked then
    local tick = (run.read_at - design.first_reading) // design.period
    return "Outputs, read in tick " .. with_commas(tick)
  end
  return "Outputs, read at generation " .. with_commas(run.read_at)
end

-- `commands` are the entries of the buttons, and `pace` says how fast it plays.
function panel.draw(commands, pace)
  prepare()
  if panel.labelled then draw_labels() end
  fill("panel", 0, 0, WIDTH, view_height)
  bottom = MARGIN - panel.scroll
  line(design.title, "text", 15)
  line("Generation " .. with_commas(run.generation), "muted", 10)
  for _, screen in ipairs(design.screens) do draw_screen(screen) end
  if design.console then draw_console() end
  if #design.inputs > 0 then
    heading(inputs_caption())
    draw_ports(design.input_groups, design.inputs, "input", true)
  end
  if #design.outputs > 0 then
    heading(outputs_caption())
    draw_ports(design.output_groups, design.outputs, "output", run.read_at)
  end
  heading(pace)
  chips(commands, "muted")
  line("Drag to pan, and scroll to zoom.", "muted", 9)
  line("Escape ends the script.", "muted", 9)
  local hidden = bottom + panel.scroll + MARGIN - view_height
  g.show(hidden > 0 and "Scroll over the panel to see the rest of it." or "")
  panel.most_scroll = math.max(0, hidden)
  g.update()
end

function panel.click(x, y)
  for _, button in ipairs(buttons) do
    local left, top, width, height, action = table.unpack(button, 1, 5)
    if action and x >= left and x < left + width and y >= top and y < top + height then
      return action()
    end
  end
end

function panel.scroll_by(lines)
  panel.scroll = math.max(0, math.min(panel.most_scroll, panel.scroll + lines * LINE))
end

-- The whole pattern, in the room beside the panel.
function panel.fit()
  local left, top, width, height = table.unpack(design.box)
  local across, down = g.getview()
  across, down = math.max(across - WIDTH - 2 * MARGIN, 50), math.max(down - 2 * MARGIN, 50)
  local scale = math.min(across / width, down / height, 16)
  local magnification = math.floor(math.log(scale, 2))
  local shift = math.floor(WIDTH / 2 / 2.0 ^ magnification)
  g.setmag(magnification)
  g.setpos(tostring(left + width // 2 - shift), tostring(top + height // 2))
end
