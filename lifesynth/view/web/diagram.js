// The gate diagram of the logic traced in a small pattern. Its wires are amber where they are true.

const COLUMN_PITCH = 60;
const HALF_GATE = 13;
const PORT_CHARS = 18;
const GATE_SHAPES = {
  and: "M-13-12h14a12 12 0 0 1 0 24h-14z",
  or: "M-15-12q19 0 28 12q-9 12-28 12q7-12 0-24z",
  xor: "M-11-12q16 0 24 12q-8 12-24 12q7-12 0-24zM-15-12q7 12 0 24q7-12 0-24",
};
const DIAGRAM_HINT = "Point at a gate, a gun or a lane to find the others.";

function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

class Diagram {
  /** `point` is called with the site of the gate that is pointed at, or with null. */
  constructor(overlay, point) {
    Object.assign(this, { overlay, point, logic: overlay.run.traced, wires: [] });
    this.sites = new Map(overlay.sites.map((site) => [site.node, site]));
    const { items, columns, height } = new Schematic(this.logic, [...this.sites.keys()]);
    const [left, right] = [columns[0], columns.at(-1)].map((ports) => Math.max(0, ...ports.map((port) => this.tagWidth(port))));
    for (const item of items) item.x = left - HALF_GATE + COLUMN_PITCH * item.column;
    const width = left + right + COLUMN_PITCH * (columns.length - 1) - 2 * HALF_GATE;
    const wires = items.flatMap((item) => this.wiresTo(item));
    this.symbols = items.filter(({ kind }) => kind !== "wire").map((item) => [item, this.symbol(item)]);
    const svg = byId("gates");
    svg.append(...wires, ...this.symbols.map(([, symbol]) => symbol));
    svg.setAttribute("viewBox", `-2 0 ${width + 4} ${height}`);
    svg.style.cssText = `min-width: ${0.55 * width}px; min-height: ${0.55 * height}px; max-height: ${1.4 * height}px`;
    byId("diagram").hidden = false;
    this.light([]);
  }

  /** A port's name; a constant output also says its value. */
  tagText({ name, literal }) {
    return shortened(name, PORT_CHARS) + (literal > 1 ? "" : ` = ${literal}`);
  }

  tagWidth(port) {
    return 14 + 6.8 * [...this.tagText(port)].length;
  }

  /** The sources from top to bottom, each with the height at which it enters. */
  inlets({ sources }) {
    const sorted = sources.toSorted((a, b) => a.item.y - b.item.y);
    return sorted.map((source, i) => ({ ...source, dy: 12 * i - 6 * (sorted.length - 1) }));
  }

  wiresTo(item) {
    return this.inlets(item).map(({ item: { x, y, literal }, dy }) => {
      const from = x + HALF_GATE, to = item.x - HALF_GATE - 7, middle = (from + to) / 2, end = item.y + dy;
      const onward = item.kind === "wire" ? item.x + HALF_GATE : item.x - 6;
      const wire = svgElement("path", { class: "wire", d: `M${from} ${y}C${middle} ${y} ${middle} ${end} ${to} ${end}H${onward}` });
      this.wires.push([literal, wire]);
      return wire;
    });
  }

  symbol(item) {
    const { kind, name, literal, x, y } = item, site = this.sites.get(literal >> 1) ?? null;
    const symbol = svgElement("g", { class: `gate ${kind}`, transform: `translate(${x} ${y})`, tabindex: 0, role: "img" });
    symbol.classList.toggle("stored", item.stored === true);
    symbol.setAttribute("aria-label", name ?? `${kind.toUpperCase()} gate: ${this.logic.formula(literal, 80)}`);
    if (name === undefined) {
      symbol.append(svgElement("path", { class: "body", d: GATE_SHAPES[kind] }));
    } else {
      const width = this.tagWidth(item), left = kind === "input" ? HALF_GATE - width : -HALF_GATE;
      symbol.append(
        svgElement("rect", { class: "body", x: left, y: -9, width, height: 18, rx: 5 }),
        svgElement("text", { x: left + width / 2, y: 4 }, this.tagText(item)),
      );
    }
    for (const { dy } of this.inlets(item).filter(({ negated }) => negated)) {
      symbol.append(svgElement("circle", { class: "body", cx: -HALF_GATE - (kind === "or" ? 2.5 : 3.5), cy: dy, r: 3 }));
    }
    const pointAt = (sites) => {
      this.light(sites, item);
      this.point(sites[0] ?? null);
    };
    // A finger leaves at once, so its gate stays lit for as long as it has the focus.
    for (const event of ["pointerenter", "focus"]) symbol.addEventListener(event, () => pointAt(site ? [site] : []));
    symbol.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && pointAt([]));
    symbol.addEventListener("blur", () => pointAt([]));
    return symbol;
  }

  /** Light the gates to which a lane or part belongs, and failing that those that it feeds. */
  lightFor(thing) {
    const sites = [...this.sites.values()], carried = sites.filter(({ lanes }) => lanes.includes(thing));
    this.light(carried.length ? carried : sites.filter(({ feeds, parts }) => feeds.includes(thing) || parts.includes(thing)));
  }

  light(sites, pointed) {
    const nodes = new Set(sites.map(({ node }) => node));
    for (const [{ literal }, symbol] of this.symbols) symbol.classList.toggle("pointed", nodes.has(literal >> 1));
    for (const [literal, wire] of this.wires) wire.classList.toggle("pointed", nodes.has(literal >> 1));
    byId("gate-note").textContent = pointed && sites.length ? this.describe(pointed, sites[0]) : DIAGRAM_HINT;
  }

  describe({ kind, name, literal }, { parts }) {
    const formula = this.logic.formula(literal, 70), guns = parts.filter(({ role }) => role === "gun").length;
    const text = kind === "output" ? `${shortened(name, PORT_CHARS)} = ${formula}` : formula;
    return guns ? `${text} · the gliders of ${guns} gun${guns > 1 ? "s" : ""}` : text;
  }

  update() {
    for (const [literal, wire] of this.wires) wire.classList.toggle("true", this.logic.value(literal));
    for (const [{ literal }, symbol] of this.symbols) symbol.classList.toggle("true", this.logic.value(literal));
  }
}
