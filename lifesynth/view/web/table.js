// The truth table of a small design. A click sets a row, and a row that the cells have answered is marked.

const TABLE_INPUTS = 6;
const TABLE_OUTPUTS = 12;

class TruthTable {
  static suits({ clock, inputs, outputs }) {
    return !clock && inputs.length > 0 && inputs.length <= TABLE_INPUTS && outputs.length > 0 && outputs.length <= TABLE_OUTPUTS;
  }

  /** `set` is called with a Map of the inputs. The first input is the highest bit of a row's number. */
  constructor(design, run, set) {
    Object.assign(this, { design, run, set });
    const heading = (role) => ({ name }) => Object.assign(element("th", role, shortened(name, 10)), { title: name, scope: "col" });
    const headings = [...design.inputs.map(heading("input")), ...design.outputs.map(heading("output"))];
    const source = design.spec ?? design.logic, logic = source && new Logic(source);
    this.rows = Array.from({ length: 2 ** design.inputs.length }, (_, number) => this.row(number, logic));
    byId("truth").append(element("tr", "", element("th", ""), ...headings, element("th", "")), ...this.rows.map(({ line }) => line));
    byId("truth-table").hidden = false;
  }

  row(number, logic) {
    const { inputs: ports, outputs } = this.design;
    const inputs = new Map(ports.map(({ name }, i) => [name, !!((number >> (ports.length - 1 - i)) & 1)]));
    logic?.evaluate(inputs);
    const expected = logic?.results() ?? new Map();
    const choice = Object.assign(element("input", ""), { type: "radio", name: "row", autocomplete: "off" });
    choice.setAttribute("aria-label", [...inputs].map(([name, value]) => `${name} = ${+value}`).join(", "));
    const given = [...inputs.values()].map((value) => this.fill(element("td", "input"), value));
    const results = outputs.map(({ name }) => this.fill(element("td", "output"), expected.get(name)));
    const mark = element("td", "mark"), line = element("tr", "", element("td", "", choice), ...given, ...results, mark);
    line.onclick = () => this.set(inputs);
    return { line, choice, expected, results, mark };
  }

  /** A value is null where it does not matter, and undefined where it is not known. */
  fill(cell, value) {
    cell.textContent = value === undefined ? "?" : value === null ? "–" : +value;
    cell.classList.toggle("true", value === true);
    return cell;
  }

  update() {
    const { design, run } = this, current = this.rows[design.inputs.reduce((n, { name }) => 2 * n + run.inputs.get(name), 0)];
    if (current !== this.current) this.choose(current);
    if (!run.settled) return;
    const { expected, results, mark } = current;
    if (!expected.size) return design.outputs.forEach(({ name }, i) => this.fill(results[i], run.readings.get(name)));
    const right = [...run.readings].every(([name, seen]) => (expected.get(name) ?? seen) === seen);
    mark.textContent = right ? "✓" : "✗";
    mark.title = right ? "The cells gave this row" : "The cells gave something else";
    mark.classList.toggle("wrong", !right);
  }

  /** Only the table scrolls to show the row, never the page. */
  choose(row) {
    this.current?.line.classList.remove("chosen");
    this.current = row;
    row.line.classList.add("chosen");
    row.choice.checked = true;
    const scroller = byId("truth").parentElement, { offsetTop, offsetHeight } = row.line;
    const least = offsetTop + offsetHeight - scroller.clientHeight;
    scroller.scrollTop = Math.max(least, Math.min(scroller.scrollTop, offsetTop - 2 * offsetHeight));
  }
}
