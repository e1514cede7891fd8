// Joins the run to the screen: the controls, the keys and the frame loop.

// Generations a second, and generations at a time. The long strides are a little more than a
// multiple of 60, so that the gliders of a stream still seem to move forwards.
const SPEEDS = [[4, 1], [15, 1], [30, 1], [60, 1], [120, 2], [240, 4], [480, 8], [3840, 64], [14640, 244]];
const TICK_RATES = [1, 2, 5, 20]; // beyond those, ticks a second, each shown as its outputs are read
const PLAY_MS = 10; // of each frame, the time given to Life
const JUMP_MS = 40;

class Viewer {
  constructor(design) {
    this.design = design;
    this.run = design.clock ? new ClockedRun(design) : new Run(design);
    this.shown = this.run.universe.snapshot(); // the cells on the screen
    this.speeds = [...SPEEDS, ...(design.clock ? TICK_RATES.map((rate) => [rate, null]) : [])];
    this.stale = new Set();
    this.playing = false;
    this.jumping = false;
    this.target = 0; // the generation that the run is working towards
    this.due = 0; // when, in milliseconds, playing takes its next stride
    this.camera = new Camera(byId("stage"), design.box, () => this.redraw("camera"));
    this.overlay = new Overlay(design, this.run, this.camera);
    this.labels = new Labels(this.overlay);
    this.painter = new CellPainter(byId("cells"), this.overlay);
    this.panel = new Panel(design, this.run, (changes) => this.setInputs(changes), (name) => this.toggle(name));
    this.screens = new Screens(design, this.run);
    this.waveform = design.clock && new Waveform(design, this.run);
    this.table = TruthTable.suits(design) ? new TruthTable(design, this.run, (row) => this.setInputs(row)) : null;
    this.diagram = design.gates.length ? new Diagram(this.overlay, (site) => this.showSite(site)) : null;
    this.wireControls();
    this.wireColours();
    this.wireSpeed();
    this.wireKeys();
    this.camera.listen({ point: (x, y) => this.point(x, y), tap: (x, y) => this.tap(x, y) });
    this.redraw("inputs");
    this.play(!matchMedia("(prefers-reduced-motion: reduce)").matches);
  }

  wireControls() {
    const { design, camera } = this;
    byId("play").onclick = () => this.playOrPause();
    byId("step").onclick = () => this.goTo(this.run.generation + 1);
    byId("restart").onclick = () => {
      this.jumping = false;
      this.restart();
    };
    byId("jump").onclick = () => this.jump();
    if (design.clock) Object.assign(byId("jump"), { textContent: "Next tick", title: "Go to where the outputs are next read (J)" });
    byId("jump").hidden = byId("progress").hidden = !design.outputs.length && !design.clock;
    byId("zoom-in").onclick = () => camera.magnify(1.5);
    byId("zoom-out").onclick = () => camera.magnify(1 / 1.5);
    byId("fit").onclick = () => camera.fit();
    for (const layer of Object.keys(this.overlay.shown)) {
      const box = byId(`show-${layer}`);
      box.onchange = () => {
        this.overlay.shown[layer] = box.checked;
        this.redraw("overlay");
      };
      box.parentElement.hidden = !(layer === "ports" ? design.outputs : design[layer]).length;
    }
    byId("overlay-section").hidden = !design.outputs.length;
  }

  /** Parts are coloured by their kinds or by the source's modules, and the legend follows. */
  wireColours() {
    const { design } = this, box = byId("by-module");
    box.parentElement.hidden = !design.modules;
    box.checked = Boolean(design.modules?.on);
    box.onchange = () => {
      this.overlay.byModule = box.checked;
      byId("legend").replaceChildren();
      for (const { role, text } of (box.checked ? design.modules : design).legend) {
        byId("legend").append(element("li", "", text));
        byId("legend").lastChild.style.setProperty("--swatch", design.colours[role]);
      }
      this.redraw("inputs");
    };
    box.onchange();
  }

  wireSpeed() {
    const speed = byId("speed");
    speed.max = this.speeds.length - 1;
    speed.value = this.openingSpeed();
    speed.oninput = () => {
      const [rate, stride] = this.speeds[speed.value], ticks = `${rate} tick${rate > 1 ? "s" : ""}`;
      byId("rate").textContent = `${stride ? rate.toLocaleString("en") : ticks}/s`;
      speed.setAttribute("aria-valuetext", `${stride ? `${rate} generations` : ticks} a second`);
    };
    speed.oninput();
    addEventListener("pageshow", speed.oninput); // a browser may put an earlier speed back
  }

  /** Digits are legible only when the outputs are read, so a pattern with digits plays by ticks. */
  openingSpeed() {
    const { clock, readAt, digits } = this.design;
    const quickEnough = SPEEDS.findIndex(([rate]) => (clock ? 3 * rate >= clock.tick : 12 * rate >= readAt));
    if (clock) return digits || quickEnough < 0 ? SPEEDS.length : Math.max(2, quickEnough);
    const fastest = this.design.lamps.length ? SPEEDS.length - 1 : 6;
    return quickEnough < 0 ? fastest : Math.max(2, Math.min(fastest, quickEnough));
  }

  get byTicks() {
    return !this.speeds[byId("speed").value][1];
  }

  wireKeys() {
    const press = (id) => () => byId(id).closest("[hidden]") || byId(id).click();
    const changeSpeed = (by) => () => {
      byId("speed").stepUp(by);
      byId("speed").oninput();
    };
    const pan = (dx, dy) => () => this.camera.pan(60 * dx, 60 * dy);
    const actions = new Map(Object.entries({
      " ": press("play"), n: press("step"), j: press("jump"), r: press("restart"), f: press("fit"),
      "+": press("zoom-in"), "=": press("zoom-in"), "-": press("zoom-out"),
      ",": changeSpeed(-1), ".": changeSpeed(1),
      "[": () => this.visitLane(-1), "]": () => this.visitLane(1), escape: () => this.show(null),
      arrowleft: pan(1, 0), arrowright: pan(-1, 0), arrowup: pan(0, 1), arrowdown: pan(0, -1),
    }));
    addEventListener("keydown", (event) => {
      const key = event.key.toLowerCase(), { target } = event;
      const taken = target.matches?.("input.number")
        || (key === " " && target.matches?.("button, summary, [type=checkbox], [type=radio]"))
        || (key.startsWith("arrow") && target.matches?.("[type=range], [type=radio]"));
      const shortcut = (event.ctrlKey || event.metaKey || event.altKey) && !"[]".includes(key);
      if (taken || shortcut || !actions.has(key)) return;
      event.preventDefault();
      actions.get(key)();
    });
  }

  play(playing) {
    Object.assign(this, { playing, jumping: false, target: this.run.generation, due: 0 });
    byId("play").setAttribute("aria-label", playing ? "Pause" : "Play");
    byId("play").classList.toggle("playing", playing);
    this.redraw("cells");
  }

  /** Playing by ticks stops at the end of its stride. */
  playOrPause() {
    if (this.playing && this.byTicks) this.goTo(Math.max(this.target, this.run.generation));
    else this.play(!this.playing);
  }

  jump() {
    const { run, design } = this;
    this.goTo(design.clock ? run.nextReading(this.jumping ? this.target : run.generation) : design.readAt);
  }

  /** Pause at a generation. Life cannot run backwards, so an earlier one is reached from 0. */
  goTo(generation) {
    if (generation < this.run.generation) this.restart();
    this.play(false);
    Object.assign(this, { target: generation, jumping: true });
  }

  restart() {
    this.run.restart();
    if (!this.jumping) this.target = 0;
    this.shown = this.run.universe.snapshot();
    this.redraw("inputs");
  }

  setInputs(changes) {
    for (const [name, value] of changes) this.run.inputs.set(name, value);
    if (this.design.clock) {
      this.redraw("readings");
    } else {
      const wasAnswered = !this.playing && this.run.settled;
      this.restart();
      if (wasAnswered) this.jump();
    }
    this.show(null);
  }

  /** A switch that is set and set back before a tick has begun counts as pressed for that tick. */
  toggle(name) {
    const { run } = this, value = run.inputs.get(name);
    if (run.pressed && !run.pressed.delete(name) && value !== run.drawn.get(name)) run.pressed.set(name, value);
    this.setInputs(new Map([[name, !value]]));
  }

  point(x, y) {
    const overSwitch = this.labels.switchAt(x, y) !== undefined;
    byId("stage").classList.toggle("over-switch", overSwitch);
    this.show(overSwitch ? null : this.overlay.pick(x, y), x, y);
  }

  tap(x, y) {
    const name = this.labels.switchAt(x, y);
    if (name === undefined) this.point(x, y);
    else this.toggle(name);
  }

  /** The keyboard's way of pointing: the next or previous lane, brought to the middle. */
  visitLane(direction) {
    const { lanes, focus } = this.overlay, { camera } = this;
    if (!lanes.length) return;
    const lane = lanes.at((Math.max(lanes.indexOf(focus), -(direction > 0)) + direction) % lanes.length);
    camera.look((lane.x1 + lane.x2) / 2, (lane.y1 + lane.y2) / 2);
    this.show(lane, camera.width / 2, camera.height / 2);
  }

  /** Describe a lane or a part in the tip, beside a point of the screen. */
  show(thing, x, y) {
    const tip = byId("tip"), { camera } = this;
    tip.hidden = !thing;
    if (thing !== this.overlay.focus) {
      this.overlay.focus = thing;
      this.diagram?.lightFor(thing);
      this.describe();
      this.redraw("labels");
    }
    if (!thing) return;
    const left = Math.max(4, Math.min(x + 14, camera.width - tip.offsetWidth - 4));
    const top = y + 22 + tip.offsetHeight > camera.height ? y - 14 - tip.offsetHeight : y + 18;
    tip.style.transform = `translate(${Math.round(left)}px, ${Math.round(Math.max(4, top))}px)`;
  }

  describe() {
    const { focus } = this.overlay, [title, note] = byId("tip").children;
    if (focus) [title.textContent, note.textContent] = this.overlay.describe(focus);
  }

  showSite(site) {
    this.overlay.site = site;
    this.redraw("labels");
  }

  /** Note what has changed. Frames are asked for only while there is something to do. */
  redraw(what) {
    if (!this.stale.size) requestAnimationFrame((now) => this.frame(now));
    this.stale.add(what);
  }

  frame(now) {
    this.evolve(now);
    const any = (...changes) => changes.some((change) => this.stale.has(change));
    if (any("camera", "inputs")) this.painter.prepare();
    if (any("camera", "inputs", "overlay", "tick")) this.overlay.drawBeneath(byId("beneath"));
    if (any("camera", "inputs", "overlay", "readings", "labels")) this.labels.draw(byId("above"));
    if (any("camera", "inputs", "cells")) this.painter.draw(this.shown);
    if (any("inputs", "readings")) for (const view of [this.panel, this.screens, this.waveform, this.table, this.diagram]) view?.update();
    if (any("inputs", "tick")) this.describe();
    byId("generation").textContent = this.run.generation.toLocaleString("en");
    byId("progress").value = this.run.progress;
    this.stale.clear();
    if (this.playing || this.run.generation < this.target) this.redraw("clock");
  }

  evolve(now) {
    const { run } = this, [rate, stride] = this.speeds[byId("speed").value];
    if (this.playing && run.generation >= this.target && now >= this.due - 4) {
      this.target = stride ? run.generation + stride : run.readingAfter(run.generation);
      this.due = Math.max((this.due || now) + (1000 * (stride ?? 1)) / rate, now);
    }
    const { generation, summary, drawn, begun } = run;
    run.advance(this.target, performance.now() + (this.jumping || !stride ? JUMP_MS : PLAY_MS));
    if (run.generation >= this.target) this.jumping = false;
    // Halfway through a stride, the gliders would seem to stutter and the digits to flicker.
    const whole = run.generation >= this.target || (this.jumping && !this.design.lamps.length);
    if (whole && (run.generation !== generation || this.stale.has("cells"))) {
      this.shown = run.universe.snapshot();
      this.stale.add("cells");
    }
    if (run.summary !== summary) this.stale.add("readings");
    if (run.drawn !== drawn) this.stale.add("inputs");
    if (run.begun !== begun) this.stale.add("tick");
  }
}

window.viewer = new Viewer(JSON.parse(byId("design").textContent));
