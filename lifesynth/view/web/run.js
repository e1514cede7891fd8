// One run of the pattern: its inputs, its generation, and what the probe cells showed.

class Run {
  constructor(design) {
    this.design = design;
    this.universe = new Universe();
    this.traced = design.logic && new Logic(design.logic);
    this.reference = design.spec ? new Logic(design.spec) : this.traced;
    this.logics = new Set([this.traced, this.reference].filter(Boolean));
    this.inputs = new Map(design.inputs.map(({ name, on }) => [name, on]));
    this.bare = []; // the cells with every input false
    for (let i = 0, x = 0, y = 0; i < design.cells.length; i += 2) {
      this.bare.push([(x += design.cells[i]), (y += design.cells[i + 1])]);
    }
    this.restart();
  }

  /** Inputs are set only once, so a change to them starts the run again. */
  restart() {
    const lit = this.design.inputs.filter(({ name }) => this.inputs.get(name));
    this.universe.load(this.bare.concat(lit.flatMap((input) => input.cells)));
    this.drawn = new Map(this.inputs); // as the cells have them
    for (const logic of this.logics) logic.reset(this.inputs);
    this.expected = this.reference?.results() ?? new Map();
    this.generation = 0;
    this.readings = new Map();
    this.readProbes();
  }

  isPending(name) {
    return this.inputs.get(name) !== this.drawn.get(name);
  }

  get settled() {
    return this.design.outputs.length > 0 && this.generation >= this.design.readAt;
  }

  /** Changes whenever there is something new to show. */
  get summary() {
    return [this.settled, ...this.readings.values()].join();
  }

  get progress() {
    return Math.min(1, this.generation / (this.design.readAt || 1));
  }

  /** Generations since the probes were last due. They are due a whole number of periods from readAt. */
  sinceReading(generation) {
    const { period, readAt } = this.design;
    return (((generation - readAt) % period) + period) % period;
  }

  readProbes() {
    if (this.sinceReading(this.generation)) return;
    for (const { name, cell } of this.design.outputs) this.readings.set(name, this.universe.alive(...cell));
  }

  /** Go towards a later generation until the deadline, stopping to read the probes on the way. */
  advance(target, deadline) {
    while (this.generation < target) {
      const furthest = Math.min(target, this.generation + PERIOD);
      const due = furthest - this.sinceReading(furthest);
      const stop = due > this.generation ? due : furthest;
      if (!this.universe.leap(stop - this.generation, deadline)) return;
      this.generation = stop;
      this.readProbes();
      if (performance.now() > deadline) return;
    }
  }
}
