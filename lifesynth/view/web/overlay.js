// What is drawn round the cells: part outlines, lanes, and whatever is pointed at.

const REACH = 9; // how near, in CSS pixels, the pointer must come to a lane
const DETAIL_FROM = 0.5; // from further off, in pixels a cell, a part is a patch of colour

class Overlay {
  constructor(design, run, camera) {
    Object.assign(this, { design, run, camera, colours: design.colours });
    const polygon = (corners) => new Path2D(`M${corners.join(" ")}Z`);
    const shapes = design.shapes.map((shape) => ({ ...shape, outline: polygon(shape.outline), body: polygon(shape.body) }));
    this.parts = design.parts.map(([shape, x, y, port], index) =>
      ({ ...shapes[shape], x, y, port, module: design.modules?.all[design.modules.ofParts[index]] }));
    this.byModule = false; // whether a part has the colour of its module, or of its kind
    this.lanes = design.lanes.map(([x1, y1, x2, y2, signal]) => ({ x1, y1, x2, y2, signal }));
    this.sites = design.gates.map(({ node, lanes, feeds, parts }) => ({
      node, lanes: lanes.map((i) => this.lanes[i]), feeds: feeds.map((i) => this.lanes[i]), parts: parts.map((i) => this.parts[i]),
    }));
    this.site = null; // of the gate that is pointed at in the diagram
    this.shown = { ports: true, parts: true, lanes: true };
    this.focus = null; // the lane or part that is pointed at
  }

  colourOf(part) {
    return this.colours[this.byModule ? part.module.role : part.role];
  }

  visibleParts() {
    const { left, top, right, bottom } = this.camera.view;
    return this.parts.filter(({ x, y, width, height }) =>
      x < right && y < bottom && x + width > left && y + height > top);
  }

  visibleLanes() {
    const { left, top, right, bottom } = this.camera.view;
    return this.lanes.filter(({ x1, y1, x2, y2 }) => Math.min(x1, x2) < right
      && Math.min(y1, y2) < bottom && Math.max(x1, x2) > left && Math.max(y1, y2) > top);
  }

  /** Draw in cells from here on, counted from a part's corner. */
  moveTo(context, { x, y }) {
    const { camera } = this, scale = camera.zoom * devicePixelRatio, [left, top] = camera.toScreen(x, y);
    context.setTransform(scale, 0, 0, scale, left * devicePixelRatio, top * devicePixelRatio);
  }

  /** Shade a part's outline, and draw a line of this width, in pixels, round it. */
  outlinePart(context, part, lineWidth, alpha) {
    const { camera } = this, { role, outline } = part;
    this.moveTo(context, part);
    context.fillStyle = context.strokeStyle = this.colourOf(part);
    const lettering = role === "block" && camera.zoom < SQUARES_FROM;
    context.globalAlpha = lettering ? 0.7 : camera.zoom < DETAIL_FROM ? 0.3 : 0.09;
    context.fill(outline);
    if (lettering || camera.zoom < DETAIL_FROM) return;
    Object.assign(context, { globalAlpha: alpha, lineWidth: lineWidth / camera.zoom });
    context.stroke(outline);
  }

  strokeLanes(context, lanes, colour, alpha, lineWidth) {
    Object.assign(context, { strokeStyle: colour, globalAlpha: alpha, lineWidth, lineCap: "round" });
    for (const { x1, y1, x2, y2 } of lanes) {
      context.beginPath();
      context.moveTo(...this.camera.toScreen(x1, y1));
      context.lineTo(...this.camera.toScreen(x2, y2));
      context.stroke();
    }
    context.globalAlpha = 1;
  }

  /** Whether gliders run along a lane once it has settled; null if that is not known. */
  carries({ signal }) {
    return signal === null || !this.run.traced ? null : this.run.traced.value(signal);
  }

  drawBeneath(canvas) {
    const context = this.camera.cover(canvas), { colours } = this;
    if (this.shown.lanes) {
      const lanes = this.visibleLanes(), width = Math.max(0.8, Math.min(3, this.camera.zoom * 0.7));
      this.strokeLanes(context, lanes.filter((lane) => !this.carries(lane)), colours.muted, 0.25, width);
      this.strokeLanes(context, lanes.filter((lane) => this.carries(lane)), colours.glider, 0.28, width);
    }
    if (!this.shown.parts) return;
    this.moveTo(context, { x: 0, y: 0 });
    Object.assign(context, { fillStyle: colours.output, globalAlpha: 0.1 });
    for (const box of this.design.lamps) context.fillRect(...box);
    for (const part of this.visibleParts()) this.outlinePart(context, part, 1, 0.3);
  }

  drawFocus(context) {
    const { focus, colours } = this;
    if (focus.outline) {
      context.save();
      this.outlinePart(context, focus, 2, 1);
      return context.restore();
    }
    // Every gun makes the constant 1, so lanes that carry a constant have nothing else in common.
    const same = focus.signal > 1 ? this.lanes.filter(({ signal }) => signal === focus.signal) : [];
    this.strokeLanes(context, same, colours.text, 0.25, 5);
    this.strokeLanes(context, [focus], colours.text, 0.45, 7);
  }

  /** A veil over everything but a gate's parts and lanes. */
  drawSite(context) {
    const { camera, colours, site: { lanes, feeds, parts } } = this, width = Math.max(4, 4 * camera.zoom);
    Object.assign(context, { fillStyle: colours.background, globalAlpha: 0.72 });
    context.fillRect(0, 0, camera.width + 1, camera.height + 1);
    context.save();
    context.globalCompositeOperation = "destination-out";
    this.strokeLanes(context, [...feeds, ...lanes], colours.text, 1, width);
    for (const part of parts) {
      this.moveTo(context, part);
      context.fill(part.outline);
    }
    context.restore();
    this.strokeLanes(context, feeds, colours.text, 0.45, 1.2);
    this.strokeLanes(context, lanes, colours.text, 0.45, width);
    context.save();
    for (const part of parts) this.outlinePart(context, part, 2, 1);
    context.restore();
  }

  /** The lane near a point of the screen, or else the smallest part under it. */
  pick(sx, sy) {
    const [x, y] = this.camera.toPlane(sx, sy);
    let nearest = null, least = Math.max(2, REACH / this.camera.zoom);
    for (const lane of this.lanes) {
      const dx = lane.x2 - lane.x1, dy = lane.y2 - lane.y1;
      const along = ((x - lane.x1) * dx + (y - lane.y1) * dy) / (dx * dx + dy * dy);
      const t = Math.max(0, Math.min(1, along));
      const distance = Math.hypot(lane.x1 + t * dx - x, lane.y1 + t * dy - y);
      if (distance < least) [nearest, least] = [lane, distance];
    }
    const under = (part) => x >= part.x && y >= part.y && x < part.x + part.width && y < part.y + part.height;
    return nearest ?? this.parts.filter(under).sort((a, b) => a.width - b.width)[0] ?? null;
  }

  /** A heading and a note about a lane or part. */
  describe(thing) {
    if (thing.outline) {
      const home = thing.module ? `In ${thing.module.name}. ` : "";
      return [thing.port === null ? thing.kind : `${thing.kind} of ${thing.port}`, `${home}Found by ${thing.credit}.`];
    }
    if (this.carries(thing) === null) return ["lane", "Its function is not known."];
    const logic = this.run.traced, formula = logic.formula(thing.signal, 160);
    const name = thing.signal > 1 ? logic.outputNames.get(thing.signal) : undefined;
    const now = this.design.clock ? "in this tick" : "now";
    let note = this.carries(thing) ? `True ${now}, so it settles to a stream.` : `False ${now}, so it settles empty.`;
    if (formula.includes("…")) {
      const names = logic.support(thing.signal);
      note += ` Made from ${names.length} inputs: ${shortened(names.join(", "), 120)}`;
    }
    return [name === undefined || name === formula ? formula : `${name} = ${formula}`, note];
  }
}

function shortened(text, most) {
  const characters = [...text];
  if (characters.length <= most) return text;
  const [index] = text.match(/\[-?\d{1,4}\]$|\d{1,4}$/) ?? [""]; // it tells the bits of a vector apart
  return `${characters.slice(0, Math.max(1, most - 1 - index.length)).join("")}…${index}`;
}
