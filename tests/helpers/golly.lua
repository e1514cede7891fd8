-- Runs scripts in Golly, with a list of steps in place of a user, and logs what they draw.
-- A step is one of Golly's events, "press TEXT" to click on that text, "wait" to let a frame be
-- played, or "look" to log the generation and the texts on the screen. A translucent fill is
-- logged as "(glow)".

local real = golly()

return function(script, steps, log)
  local texts, drawing, screen, taken, alpha = {}, {}, {}, 0, 255
  local proxy = setmetatable({}, {__index = real})

  function proxy.overlay(command)
    local name, text = command:match("^text (%S+) (.*) $")
    if name then texts[name] = text end
    local x, y, clip = command:match("^paste (%S+) (%S+) (%S+)")
    if clip then drawing[#drawing + 1] = {text = texts[clip], x = x + 2 | 0, y = y + 8 | 0} end
    alpha = tonumber(command:match("^rgba .* (%d+)$") or alpha)
    if command:find("^fill ") and alpha > 0 and alpha < 255 then
      drawing[#drawing + 1] = {text = "(glow)"}
    end
    return real.overlay(command)
  end

  function proxy.update()
    screen, drawing = drawing, {}
  end

  function proxy.millisecs()
    return taken * 1000
  end

  function proxy.getevent()
    assert(#screen > 0, "the script plays before it has drawn its panel")
    taken = taken + 1
    local step = steps[taken] or error("no more steps", 0)
    for _, shown in ipairs(screen) do
      if step == "press " .. shown.text then
        return ("oclick %d %d left none"):format(shown.x, shown.y)
      end
    end
    if step == "look" then
      log:write(real.getgen())
      for _, shown in ipairs(screen) do log:write("\t", shown.text) end
      log:write("\n")
      return "kup a"
    end
    assert(not step:find("^press "), step)
    return step == "wait" and "" or step
  end

  function proxy.continue(fault)
    assert(fault == "no more steps", fault)
  end

  local globals = setmetatable({golly = function() return proxy end}, {__index = _G})
  assert(loadfile(script, "t", globals))()
end
