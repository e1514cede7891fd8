// The last ticks of a clocked run: a table with a row for each signal, ruled to look like a waveform.

const PIXELS_A_DIGIT = 8;
const NAME_PIXELS = 100;

class Waveform {
  constructor(design, run) {
    Object.assign(this, { run, table: byId("waves") });
    const signals = (kind, groups) => groups.flatMap((group) => (group.name === null
      ? group.ports.map((name) => ({ kind, name, ports: [name] }))
      : [{ kind, ...group }]));
    const outputs = new Set(design.outputs.map(({ name }) => name));
    this.signals = [
      ...signals("inputs", design.inputGroups),
      ...signals("outputs", design.outputGroups),
      ...signals("registers", design.clock.groups).filter(({ ports }) => !ports.every((name) => outputs.has(name))),
    ];
    const bits = this.signals.reduce((most, { ports }) => Math.max(most, ports.length), 1);
    this.pitch = 10 + PIXELS_A_DIGIT * Math.max(2, Math.ceil(bits * Math.log10(2))); // of the ticks
    byId("waveform").hidden = false;
    new ResizeObserver(() => this.update()).observe(byId("waveform"));
  }

  update() {
    const { run, table } = this, room = Math.floor((table.parentElement.clientWidth - NAME_PIXELS) / this.pitch);
    const length = Math.max(4, Math.min(room, TICKS_KEPT / 2)), first = Math.max(0, run.begun - length);
    const numbers = Array.from({ length }, (_, i) => first + i), ticks = numbers.map((number) => run.ticks.get(number));
    const every = first + length > 1000 ? 2 : 1; // long numbers need the room of two
    const headings = numbers.map((n) => element("th", n === run.latest.number ? "now" : "", n % every ? "" : n));
    table.replaceChildren(
      element("tr", "", element("th", "name", "tick"), ...headings),
      ...this.signals.map((signal) => this.row(signal, ticks)),
    );
  }

  /** One cell for each stretch of ticks in which the signal keeps its value. */
  row(signal, ticks) {
    const heading = Object.assign(element("th", "name", signal.name), { scope: "row", title: signal.name });
    const row = element("tr", signal.kind, heading);
    let last;
    for (const tick of ticks) {
      const value = tick ? numberOf(signal, tick[signal.kind]) : null;
      if (value === last) row.lastChild.colSpan++;
      else row.append(this.stretch(value, signal.ports.length > 1));
      last = value;
    }
    return row;
  }

  stretch(value, isNumber) {
    if (value === null) return element("td", "");
    const trace = element("div", isNumber ? "bus" : value ? "high" : "low", value);
    return Object.assign(element("td", "", trace), { title: value });
  }
}
