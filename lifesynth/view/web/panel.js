// The switches of the inputs and the lamps of the outputs.
// Names are the user's: they reach the document only as text nodes and attribute values.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** The number whose bits, lowest first, are these ports; null if one of them has no value. */
function numberOf({ ports: bits, signed }, values) {
  if (bits.some((name) => (values.get(name) ?? null) === null)) return null;
  const number = bits.reduce((sum, name, i) => sum | (BigInt(values.get(name)) << BigInt(i)), 0n);
  return signed ? BigInt.asIntN(bits.length, number) : number;
}

/** There is little room on the bit of a number, so a long name is cut to its index. */
function caption(numberName, port) {
  return numberName === null || port.length <= 4 ? port : port.slice(numberName.length);
}

/** The bits of a number, highest first: in one row if they are few, and else a byte to a row. */
function bitRows(bits) {
  const columns = bits.length <= 10 ? bits.length : 8;
  const rows = element("div", "bits", ...[...bits].reverse());
  rows.style.setProperty("--columns", columns);
  if (bits.length > columns) rows.firstChild.style.gridColumnStart = columns - ((bits.length - 1) % columns);
  return rows;
}

class Panel {
  /** `set` is called with a Map of the inputs that the user has changed, and `toggle` with a name. */
  constructor(design, run, set, toggle) {
    Object.assign(this, { design, run, set, toggle, updates: [] });
    byId("inputs").append(...design.inputGroups.map((group) => this.inputGroup(group)));
    byId("outputs").append(...design.outputGroups.map((group) => this.outputGroup(group)));
    byId("registers").append(...(design.clock?.groups ?? []).map((group) => this.registerGroup(group)));
    byId("register-section").hidden = !design.clock?.registers.length;
    byId("input-section").hidden = !design.inputs.length;
    byId("output-section").hidden = !design.outputs.length;
    byId("source").textContent = design.spec ? "Expected values come from the specification."
      : design.logic ? "Expected values come from the logic traced in the pattern, not from a specification."
      : design.clock ? "There are no expected values for this pattern."
      : "There are no expected values: no specification was given, and the pattern could not be traced.";
    const setAll = (value) => set(new Map(design.inputs.map(({ name }) => [name, value()])));
    byId("clear").onclick = () => setAll(() => false);
    byId("shuffle").onclick = () => setAll(() => Math.random() < 0.5);
  }

  /** A group has a name if its ports are the bits of a number. */
  inputGroup(bus) {
    const { name, ports, signed } = bus;
    const switches = ports.map((port) => this.inputSwitch(port, caption(name, port)));
    if (name === null) return element("div", "group", element("div", "loose", ...switches));
    const field = Object.assign(element("input", "number"), { inputMode: signed ? "text" : "numeric", autocomplete: "off" });
    const size = 1n << BigInt(ports.length), least = signed ? -size / 2n : 0n, most = least + size - 1n;
    const enter = (number) => this.set(new Map(ports.map((port, i) => [port, !!((number >> BigInt(i)) & 1n)])));
    const typed = () => (/^\s*(-?\d+|0x[\da-f]+|0b[01]+)\s*$/i.test(field.value) ? BigInt(field.value) : null);
    const range = Object.assign(element("span", "range", `Type a number from ${least} to ${most}.`), { hidden: true });
    const complain = (isWrong) => {
      range.hidden = !isWrong;
      if (isWrong) field.setAttribute("aria-invalid", true);
      else field.removeAttribute("aria-invalid");
    };
    const show = () => {
      field.value = numberOf(bus, this.run.inputs);
      complain(false);
    };
    const isValid = () => typed() !== null && least <= typed() && typed() <= most;
    const take = () => isValid() && typed() !== numberOf(bus, this.run.inputs) && enter(typed());
    field.title = `${least} to ${most}`;
    field.onfocus = () => field.select();
    // A key may be the start of a longer number, so typing waits for Enter. What is pasted is whole.
    let isTyping = false;
    field.oninput = (event) => {
      complain(!isValid() && !/^\s*(-|0[xb])?\s*$/i.test(field.value));
      if (!isTyping || event.inputType === "insertFromPaste") take();
    };
    field.onkeydown = (event) => {
      const change = { ArrowUp: 1n, ArrowDown: -1n }[event.key];
      isTyping = true;
      if (change) enter(numberOf(bus, this.run.inputs) + change);
      else if (event.key === "Enter") take();
      else if (event.key !== "Escape") return;
      event.preventDefault();
      if (event.key === "Enter" && !isValid()) return complain(true);
      show();
      if (event.key === "Escape") field.blur();
      else field.select();
    };
    field.onkeyup = () => (isTyping = false);
    field.onblur = () => {
      take();
      show();
    };
    this.updates.push(() => document.activeElement === field || show());
    const heading = element("label", "heading", element("span", "name", name), field, range);
    return element("div", "group", heading, bitRows(switches));
  }

  inputSwitch(name, text) {
    const digit = element("b", ""), button = element("button", "bit", element("span", "name", text), digit);
    button.setAttribute("role", "switch");
    button.setAttribute("aria-label", name);
    button.title = name;
    button.onclick = (event) => {
      if (event.detail) button.blur(); // after a click, Space plays and pauses as before
      this.toggle(name);
    };
    this.updates.push(() => {
      button.setAttribute("aria-checked", this.run.inputs.get(name));
      button.classList.toggle("pending", this.run.isPending(name));
      digit.textContent = Number(this.run.inputs.get(name));
    });
    return button;
  }

  outputGroup(bus) {
    const { name, ports } = bus;
    const lamps = ports.map((port) => this.outputLamp(port, caption(name, port), name === null));
    if (name === null) return element("div", "group", element("div", "loose", ...lamps));
    const number = element("span", "number"), expected = element("span", "expected");
    number.dataset.number = name;
    this.updates.push(() => {
      const wanted = numberOf(bus, this.run.expected);
      number.textContent = numberOf(bus, this.run.readings) ?? "–";
      expected.textContent = wanted === null ? "" : `expected ${wanted}`;
    });
    const heading = element("div", "heading", element("span", "name", name), number, expected);
    return element("div", "group", heading, bitRows(lamps));
  }

  outputLamp(name, text, roomy) {
    const digit = element("b", ""), expected = element("span", "expected");
    const lamp = element("div", "bit", element("span", "name", text), digit);
    const slot = element("div", "slot", lamp, expected);
    slot.dataset.output = name;
    this.updates.push(() => {
      const seen = this.run.readings.get(name), wanted = this.run.expected.get(name);
      digit.textContent = seen === undefined ? "–" : Number(seen);
      const [long, short] = wanted === null ? ["don't care", "–"] : [`expected ${+wanted}`, +wanted];
      expected.textContent = wanted === undefined ? "" : roomy ? long : short;
      slot.title = wanted === undefined ? name : `${name}: ${long}`;
      lamp.classList.toggle("lit", seen === true);
      lamp.classList.toggle("wrong", this.isWrong(name));
    });
    return slot;
  }

  registerGroup(bus) {
    const { name, ports } = bus, number = element("span", "number");
    const lamps = ports.map((port) => {
      const digit = element("b", ""), lamp = element("div", "bit", element("span", "name", caption(name, port)), digit);
      lamp.title = lamp.dataset.register = port;
      this.updates.push(() => {
        const seen = this.run.stored.registers.get(port) ?? null;
        digit.textContent = seen === null ? "–" : Number(seen);
        lamp.classList.toggle("lit", seen === true);
      });
      return lamp;
    });
    if (name === null) return element("div", "group", element("div", "loose", ...lamps));
    number.dataset.register = name;
    this.updates.push(() => (number.textContent = numberOf(bus, this.run.stored.registers) ?? "–"));
    return element("div", "group", element("div", "heading", element("span", "name", name), number), bitRows(lamps));
  }

  isWrong(name) {
    const { settled, readings, expected } = this.run;
    return settled && (expected.get(name) ?? readings.get(name)) !== readings.get(name);
  }

  update() {
    for (const update of this.updates) update();
    const { run, design } = this, wrong = design.outputs.filter(({ name }) => this.isWrong(name)).length;
    const [state, text] = !run.settled ? ["settling", `Settling until generation ${design.readAt.toLocaleString("en")}`]
      : !run.reference ? ["read", "Read from the probe cells"]
      : wrong ? ["wrong", `✗ ${wrong} of ${design.outputs.length} not as expected`]
      : ["right", "✓ Read from the probe cells, as expected"];
    byId("output-section").dataset.state = state;
    if (byId("verdict").textContent !== text) byId("verdict").textContent = text;
    if (design.clock) this.updateTicks();
  }

  updateTicks() {
    const { run, design } = this, inTick = ({ number }) => (number < 0 ? "" : `in tick ${number.toLocaleString("en")}`);
    byId("output-tick").textContent = inTick(run.latest);
    byId("register-tick").textContent = inTick(run.stored);
    byId("pending").textContent = design.inputs.some(({ name }) => this.run.isPending(name))
      ? `To be drawn as tick ${run.begun.toLocaleString("en")} begins.`
      : "A change is drawn as the next tick begins.";
  }
}
