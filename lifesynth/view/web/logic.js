// A Circuit, as lifesynth.core.circuit defines it: its values, and its functions as text.

const [AND, OR, XOR] = [0, 1, 2];
const SIGNS = ["&", "|", "^"];

class Logic {
  /**
   * `gates` is flat: op, a, b. `outputs` has [name, literal, don't-care literal].
   * `initial` has a value for each register; those are the last inputs and the last outputs.
   */
  constructor({ inputs, gates, outputs, initial }) {
    Object.assign(this, { inputs, gates, outputs, initial });
    this.ports = inputs.slice(0, inputs.length - initial.length);
    this.firstGate = inputs.length + 1;
    this.values = new Uint8Array(this.firstGate + gates.length / 3);
    this.outputNames = new Map(outputs.map(([name, literal]) => [literal, name]));
  }

  reset(inputs) {
    this.values.set(this.initial, this.ports.length + 1);
    this.evaluate(inputs);
  }

  /** The registers take their next values. */
  clock() {
    const next = this.outputs.slice(this.outputs.length - this.initial.length);
    this.values.set(next.map(([, literal]) => this.value(literal)), this.ports.length + 1);
  }

  /** `inputs` maps each port's name to true or false. */
  evaluate(inputs) {
    this.ports.forEach((name, i) => (this.values[i + 1] = inputs.get(name)));
    for (let node = this.firstGate; node < this.values.length; node++) {
      const [op, a, b] = this.gate(node), x = this.value(a), y = this.value(b);
      this.values[node] = op === AND ? x && y : op === OR ? x || y : x !== y;
    }
  }

  gate(node) {
    const at = 3 * (node - this.firstGate);
    return this.gates.slice(at, at + 3);
  }

  value(literal) {
    return this.values[literal >> 1] !== (literal & 1);
  }

  /** Each output's value by name; null where it does not matter. */
  results() {
    const result = (literal, free) => (this.value(free) ? null : this.value(literal));
    return new Map(this.outputs.map(([name, literal, free]) => [name, result(literal, free)]));
  }

  /** The inputs from which a signal is made. */
  support(literal) {
    const needed = new Uint8Array(this.values.length);
    needed[literal >> 1] = 1;
    for (let node = literal >> 1; node >= this.firstGate; node--) {
      if (needed[node]) for (const operand of this.gate(node).slice(1)) needed[operand >> 1] = 1;
    }
    return this.inputs.filter((_, i) => needed[i + 1]);
  }

  /** A signal in .bool syntax, as deep as fits in `room` characters, with "…" for the rest. */
  formula(literal, room) {
    let best = this.spell(literal, 1).text;
    for (let depth = 2; depth <= room; depth++) {
      const { text, whole } = this.spell(literal, depth);
      if (text.length > room) break;
      best = text;
      if (whole) break;
    }
    return best;
  }

  /** A register whose name begins with "~" is stored inverted, so that two negations cancel. */
  inputName(literal) {
    const name = this.inputs[(literal >> 1) - 1];
    if (!(literal & 1)) return name;
    return literal >> 1 > this.ports.length && name.startsWith("~") ? name.slice(1) : `~${name}`;
  }

  /** Negations are pushed down to the inputs. `op` is the outermost operator, if there is one. */
  spell(literal, depth) {
    const node = literal >> 1, negated = literal & 1;
    if (node === 0) return { text: String(negated), whole: true };
    if (node < this.firstGate) return { text: this.inputName(literal), whole: true };
    if (depth === 0) return { text: "…", whole: false };
    let [op, a, b] = this.gate(node);
    if (op === XOR) {
      // One operand takes every negation: a gate if possible, since it can absorb it.
      const odd = (a ^ b ^ negated) & 1;
      [a, b] = a > b ? [(a & ~1) | odd, b & ~1] : [a & ~1, (b & ~1) | odd];
    } else if (negated) {
      [op, a, b] = [op === AND ? OR : AND, a ^ 1, b ^ 1];
    }
    const operands = [a, b].map((operand) => this.spell(operand, depth - 1));
    const texts = operands.map((x) => (x.op === undefined || x.op === op ? x.text : `(${x.text})`));
    return { op, text: texts.join(` ${SIGNS[op]} `), whole: operands.every((x) => x.whole) };
  }
}
