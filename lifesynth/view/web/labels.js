// The names of ports, lanes and parts, written above the cells wherever there is room.

const NAME_CHARS = 24;
const ROW_REACH = 40; // cells above and below the lamp of a panel
const PIXELS_A_LABEL = 9000;
const AROUND = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];

/** Finds room on the screen for labels, first come first served. */
class LabelSpace {
  constructor(width, height) {
    Object.assign(this, { width, height, taken: [] });
  }

  /** The box centred on (x, y), if it is free; it is then taken. */
  claim(x, y, width, height) {
    const box = { left: x - width / 2, top: y - height / 2, width, height };
    const inside = box.left >= 0 && box.top >= 0
      && box.left + width <= this.width && box.top + height <= this.height;
    const meets = (other) => other.left < box.left + width + 2 && box.left < other.left + other.width + 2
      && other.top < box.top + height + 2 && box.top < other.top + other.height + 2;
    if (!inside || this.taken.some(meets)) return null;
    this.taken.push(box);
    return box;
  }
}

class Labels {
  constructor(overlay) {
    const { design, run, camera, colours } = overlay;
    Object.assign(this, { overlay, design, run, camera, colours });
    this.switches = []; // the boxes of the input labels now on the screen
    this.neighbours = new Map(); // the boxes near each entry or probe cell that has been labelled
  }

  draw(canvas) {
    const { overlay, camera } = this, context = camera.cover(canvas);
    const space = new LabelSpace(camera.width, camera.height);
    Object.assign(context, { textAlign: "center", textBaseline: "middle" });
    this.switches = [];
    for (const [x, y, width, height] of this.design.lamps) {
      const [left, top] = camera.toScreen(x, y);
      space.taken.push({ left, top, width: width * camera.zoom, height: height * camera.zoom });
    }
    if (overlay.site) overlay.drawSite(context);
    if (overlay.focus) overlay.drawFocus(context);
    if (overlay.shown.ports) this.labelPorts(context, space);
    if (overlay.shown.lanes && this.run.traced) this.labelLanes(context, space);
    if (overlay.shown.parts) this.labelParts(context, space);
  }

  /** Outputs come first, then one entry cell of each input, so that a crowd drops only repeats. */
  portMarks() {
    const { inputs, outputs } = this.design, { run } = this;
    const { left, top, right, bottom } = this.camera.view;
    const marks = (name, cells, role, on) => cells
      .filter(([x, y]) => x >= left && y >= top && x < right && y < bottom)
      .map((cell, rank) => ({ name, cell, role, on, rank }));
    return [
      ...outputs.flatMap(({ name, cell }) => marks(name, [cell], "output", run.readings.get(name))),
      ...inputs.flatMap(({ name, cells }) => marks(name, cells, "input", run.inputs.get(name))),
    ].sort((a, b) => a.rank - b.rank);
  }

  /** From afar, too many labels would hide the pattern: first repeats go, then inputs, then all. */
  worthNaming(marks) {
    const { width, height, zoom } = this.camera, room = (width * height) / PIXELS_A_LABEL;
    if (zoom < DETAIL_FROM && this.design.lamps.length) { // the lamps speak, and must stay in sight
      const inputs = marks.filter(({ role, rank }) => role === "input" && !rank);
      return inputs.length <= room / 4 ? inputs : [];
    }
    if (zoom >= 1.5 || marks.length <= room / 4) return marks;
    const firsts = marks.filter(({ rank }) => !rank), outputs = marks.filter(({ role }) => role === "output");
    return [firsts, outputs].find((some) => some.length <= room) ?? [];
  }

  /** What a label for this cell might hide: the parts, and the lanes as rows of small boxes. */
  boxesNear(x, y) {
    const boxes = this.overlay.parts.filter((part) => Math.abs(part.x - x) < 90 && Math.abs(part.y - y) < 90);
    for (const { x1, y1, x2, y2 } of this.overlay.lanes) {
      const slope = (y2 - y1) / (x2 - x1), last = Math.min(Math.max(x1, x2), x + 30);
      for (let i = Math.max(Math.min(x1, x2), x - 30); i < last; i += 2) {
        const j = y1 + slope * (i - x1);
        if (Math.abs(j - y) < 30) boxes.push({ x: i - 2, y: j - 2, width: 4, height: 4 });
      }
    }
    return boxes;
  }

  /** Where a label might go, as offsets in pixels from its cell: those that hide least come first. */
  spots(cell, width, height, gaps) {
    const [x, y] = cell, { zoom } = this.camera;
    if (!this.neighbours.has(cell)) this.neighbours.set(cell, this.boxesNear(x, y));
    const shared = (middle, length, start, span) =>
      Math.max(0, Math.min(middle + length / 2, (start + span) * zoom) - Math.max(middle - length / 2, start * zoom));
    const spot = (gap, i, j) => {
      const dx = i * (gap + width / 2), dy = j * (gap + height / 2);
      const hidden = this.neighbours.get(cell).reduce((sum, part) =>
        sum + shared(dx, width, part.x - x, part.width) * shared(dy, height, part.y - y, part.height), 0);
      return { dx, dy, cost: gap + (40 * hidden) / (width * height) };
    };
    return gaps.flatMap((gap) => AROUND.map(([i, j]) => spot(gap, i, j))).sort((a, b) => a.cost - b.cost);
  }

  labelPorts(context, space) {
    const marks = this.portMarks(), { zoom } = this.camera, ring = Math.max(1.1 * zoom, Math.min(2, 8 * zoom));
    const size = marks.length > 60 || this.camera.width < 500 ? 10.5 : 12;
    context.font = `600 ${size}px system-ui, sans-serif`;
    context.lineWidth = 1.2;
    const place = ([x, y]) => this.camera.toScreen(x + 0.5, y + 0.5), tags = [];
    for (const { cell, role, on } of marks) {
      context.strokeStyle = context.fillStyle = this.colours[role];
      context.beginPath();
      context.arc(...place(cell), ring, 0, 2 * Math.PI);
      context.stroke();
      if (on && zoom < 2) context.fill(); // from nearer, the cell itself can be seen
    }
    for (const { name, cell, role, on, rank } of this.worthNaming(marks)) {
      const [x, y] = place(cell), colour = this.colours[role], text = shortened(name, NAME_CHARS);
      const gap = ring + 3, width = context.measureText(text).width + size, height = 1.5 * size;
      let box = null;
      for (const { dx, dy } of this.spots(cell, width, height, rank ? [gap, gap + 10] : [gap, gap + 10, gap + 28])) {
        box ??= space.claim(x + dx, y + dy, width, height);
      }
      if (!box) continue;
      this.drawLeader(context, box, colour, x, y, ring);
      tags.push([box, text, colour, on]);
      if (role === "input") this.switches.push({ ...box, name });
    }
    for (const tag of tags) this.drawTag(context, ...tag);
  }

  drawLeader(context, { left, top, width, height }, colour, x, y, ring) {
    const dx = left + width / 2 - x, dy = top + height / 2 - y, rim = ring / Math.hypot(dx, dy);
    context.strokeStyle = colour;
    context.beginPath();
    context.moveTo(x + dx * rim, y + dy * rim);
    context.lineTo(x + dx, y + dy);
    context.stroke();
  }

  drawTag(context, { left, top, width, height }, text, colour, on) {
    context.strokeStyle = colour;
    context.beginPath();
    context.roundRect(left, top, width, height, 5);
    context.fillStyle = on ? colour : this.colours.background;
    context.fill();
    context.stroke();
    context.fillStyle = on ? this.colours.background : colour;
    context.fillText(text, left + width / 2, top + height / 2 + 0.5);
  }

  /** A function is written beside its lane, if all of it fits. */
  labelLanes(context, space) {
    const { camera } = this, lanes = this.overlay.visibleLanes();
    if (camera.zoom < 1.2) return;
    context.font = "11px ui-monospace, monospace";
    for (const lane of lanes.filter(({ signal }) => signal > 1)) {
      const room = (Math.hypot(lane.x2 - lane.x1, lane.y2 - lane.y1) * camera.zoom - 30) / 7;
      const text = room >= 4 ? this.run.traced.formula(lane.signal, Math.min(room, 40)) : "…";
      if (text.includes("…") || text.length > room) continue;
      const slope = Math.sign((lane.x2 - lane.x1) * (lane.y2 - lane.y1));
      const [x, y] = camera.toScreen((lane.x1 + lane.x2) / 2, (lane.y1 + lane.y2) / 2);
      const away = (2 * camera.zoom + 8) / Math.SQRT2, side = context.measureText(text).width / Math.SQRT2 + 6;
      if (!space.claim(x + slope * away, y - away, side, side)) continue;
      context.save();
      context.translate(x + slope * away, y - away);
      context.rotate((slope * Math.PI) / 4);
      context.fillStyle = this.overlay.carries(lane) ? this.colours.glider : this.colours.muted;
      context.fillText(text, 0, 0);
      context.restore();
    }
  }

  labelParts(context, space) {
    const parts = this.overlay.visibleParts(), { camera } = this;
    if (camera.zoom < 2.5 || parts.length * 2 * PIXELS_A_LABEL > camera.width * camera.height) return;
    context.font = "11px system-ui, sans-serif";
    for (const { x, y, width, height, kind, role } of parts) {
      const room = context.measureText(kind).width, [sx, sy] = this.camera.toScreen(x + width / 2, y + height);
      if (room > 1.2 * width * this.camera.zoom || !space.claim(sx, sy + 9, room, 12)) continue;
      context.fillStyle = this.colours[role];
      context.fillText(kind, sx, sy + 9);
    }
  }

  switchAt(x, y) {
    const under = ({ left, top, width, height }) => x >= left && y >= top && x < left + width && y < top + height;
    return (this.switches.find(under) ?? this.panelRows().find(under))?.name;
  }

  /** The inputs' rows of a panel, on the screen: each lamp, with the lettered name to the left of it. */
  panelRows() {
    const { camera, design } = this;
    return design.rows.map(({ name, box: [x, y, width, height] }) => {
      const [left, top] = camera.toScreen(design.box[0], y - ROW_REACH);
      const [right, bottom] = camera.toScreen(x + width, y + height + ROW_REACH);
      return { name, left, top, width: right - left, height: bottom - top };
    });
  }
}
