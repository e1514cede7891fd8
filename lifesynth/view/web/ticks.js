// A run of a clocked pattern: inputs are drawn as a tick begins, and probes are read in each tick.

const TICKS_KEPT = 64;

/** What one tick was given and what its probe cells showed, each as a Map by name. */
class Tick {
  constructor(number) {
    Object.assign(this, { number, inputs: new Map(), expected: new Map(), outputs: new Map(), registers: new Map() });
  }
}

/** `inputs` are as the user wants them, and `drawn` as the cells have them. */
class ClockedRun extends Run {
  restart() {
    const { outputs, readAt, clock: { start, registers } } = this.design;
    const probes = [
      ...outputs.map(({ name, cell }) => ({ kind: "outputs", name, cell, inverted: false, due: readAt })),
      { kind: "reading", due: readAt }, // after the outputs, of which there may be none
      ...registers.map(({ at, ...probe }) => ({ kind: "registers", ...probe, due: start + at })),
    ];
    this.probes = probes.map((probe) => ({ ...probe, tick: 0 })); // each with its next reading
    this.universe.load(this.bare);
    this.drawn = new Map(this.design.inputs.map(({ name }) => [name, false]));
    for (const logic of this.logics) logic.reset(this.drawn);
    this.generation = 0;
    this.pressed = new Map(); // switches that were set and set back before a tick could take them
    this.pictures = []; // each screen's pixels, as they were last read
    this.written = ""; // on the console
    this.begun = 0; // how many ticks have
    this.ticks = new Map(); // the latest, by number
    this.latest = this.stored = new Tick(-1); // the last whose outputs, and whose registers, were read
  }

  get readings() {
    return this.latest.outputs;
  }

  get expected() {
    return this.latest.expected;
  }

  get settled() {
    return this.latest.number >= 0;
  }

  get summary() {
    return [this.begun, this.latest.number, this.stored.number].join();
  }

  get progress() {
    const { start, tick } = this.design.clock;
    return this.generation <= start ? 0 : (((this.generation - start - 1) % tick) + 1) / tick;
  }

  /** The first generation after this one at which the outputs are read. */
  readingAfter(generation) {
    const { readAt, clock: { tick } } = this.design;
    return readAt + tick * Math.max(0, Math.floor((generation - readAt) / tick) + 1);
  }

  /** Whether the next tick to begin will have other inputs than the last. */
  isPending(name) {
    return this.pressed.has(name) || super.isPending(name);
  }

  /** The first reading after this generation, or else the first that has any pending inputs. */
  nextReading(generation) {
    const { readAt, clock: { tick }, inputs } = this.design;
    const waits = inputs.some(({ name }) => this.isPending(name));
    return Math.max(this.readingAfter(generation), waits ? readAt + tick * this.begun : 0);
  }

  tick(number) {
    if (!this.ticks.has(number)) this.ticks.set(number, new Tick(number));
    this.ticks.delete(number - TICKS_KEPT);
    return this.ticks.get(number);
  }

  /** Done only on leaving the tick's first generation, so that inputs can change until then. */
  beginTick() {
    const wanted = new Map([...this.inputs, ...this.pressed]);
    const changed = this.design.inputs.filter(({ name }) => wanted.get(name) !== this.drawn.get(name));
    this.universe.draw(changed.flatMap(({ name, cells, lower }) => (wanted.get(name) ? cells : lower)));
    if (changed.length) this.drawn = wanted;
    this.pressed.clear();
    for (const logic of this.logics) {
      if (this.begun) logic.clock();
      logic.evaluate(this.drawn);
    }
    Object.assign(this.tick(this.begun++), { inputs: this.drawn, expected: this.reference?.results() ?? new Map() });
  }

  /** Read the probes that are due by a generation less than a period ahead. */
  readUntil(generation) {
    const { clock, screens } = this.design;
    for (const probe of this.probes.filter(({ due }) => due <= generation)) {
      const ahead = probe.due - this.generation;
      if (probe.kind === "reading" && screens.length && ahead > 0) continue; // screens need the very cells
      const tick = this.tick(probe.tick++);
      probe.due += clock.tick;
      if (probe.kind === "reading") {
        this.finishReading(tick);
        continue;
      }
      const alive = ahead < 0 ? null : this.universe.aliveAfter(...probe.cell, ahead);
      tick[probe.kind].set(probe.name, alive === null ? null : alive !== probe.inverted);
      if (probe.kind === "registers" && tick.registers.size === clock.registers.length) this.stored = tick;
    }
  }

  finishReading(tick) {
    const { screens, console: ports } = this.design;
    this.latest = tick;
    this.pictures = screens.map((screen) => litPixels(this.universe.snapshot(), screen));
    if (!ports || !tick.outputs.get(ports.strobe)) return;
    this.written += legible(Number(numberOf({ ports: ports.data }, tick.outputs)));
  }

  /** Leaps start at one phase of the period and last a power of two of periods, to suit the memo. */
  advance(target, deadline) {
    const { start, tick } = this.design.clock, { universe } = this;
    while (this.generation < target) {
      if (this.generation === start + this.begun * tick) this.beginTick();
      const end = Math.min(target, start + this.begun * tick);
      const aligned = this.generation + PERIOD - ((((this.generation - start) % PERIOD) + PERIOD) % PERIOD);
      let stop = Math.min(end, aligned);
      this.readUntil(stop - 1);
      const furthest = this.probes.reduce((first, { due }) => Math.min(first, due), end);
      for (let leap = stop - this.generation; leap >= PERIOD && leap <= universe.longestLeap; leap *= 2) {
        if (this.generation + leap <= furthest) stop = this.generation + leap;
      }
      if (!universe.leap(stop - this.generation, deadline)) return;
      this.generation = stop;
      this.readUntil(stop);
      if (performance.now() > deadline) return;
    }
  }
}
