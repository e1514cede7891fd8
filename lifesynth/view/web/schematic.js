// Arranges a circuit from left to right, in columns, so that few wires cross.

const SWEEPS = 12;
const GATE_ROOM = 34; // in height
const PORT_ROOM = 24;
const WIRE_ROOM = 9;

/**
 * `items` has an input, gate or output for each symbol, and a waypoint wherever a wire passes a
 * column. Each has a `column`, a `y`, the `literal` on its right, and `sources` on its left.
 * An input or output is `stored` if it is a register's.
 */
class Schematic {
  constructor(logic, nodes) {
    this.items = [];
    this.reached = new Map(); // by node: its item in each column, from its own on
    for (const node of nodes) this.reached.set(node, [this.symbol(logic, node)]);
    const last = 1 + Math.max(0, ...this.items.map(({ column }) => column));
    const ports = logic.outputs.length - logic.initial.length;
    logic.outputs.forEach(([name, literal], i) => this.add({ kind: "output", name, literal, stored: i >= ports }, last, [literal]));
    this.columns = Array.from({ length: last + 1 }, (_, i) => this.items.filter(({ column }) => column === i));
    this.arrange();
  }

  /** An AND of two negations is drawn as an OR, whose own negation is then the gate. */
  symbol(logic, node) {
    if (node < logic.firstGate) {
      return this.add({ kind: "input", name: logic.inputs[node - 1], literal: 2 * node, stored: node > logic.ports.length }, 0, []);
    }
    const [op, ...operands] = logic.gate(node), sources = operands.map((literal) => this.reached.get(literal >> 1)[0]);
    const [a, b] = operands.map((literal, i) => literal ^ sources[i].literal);
    const column = 1 + Math.max(...sources.map((source) => source.column));
    if (op === XOR) return this.add({ kind: "xor", literal: 2 * node + (a ^ b) }, column, sources.map(({ literal }) => literal));
    const dual = a & b, kind = (op === AND) === !dual ? "and" : "or";
    return this.add({ kind, literal: 2 * node + dual }, column, operands.map((literal) => literal ^ dual));
  }

  add(fields, column, operands) {
    const sources = operands.filter((literal) => literal > 1).map((literal) => {
      const item = this.passing(literal >> 1, column - 1);
      return { item, negated: item.literal !== literal };
    });
    const room = fields.kind === "wire" ? WIRE_ROOM : fields.name === undefined ? GATE_ROOM : PORT_ROOM;
    const item = { ...fields, column, sources, room, readers: [], y: this.items.length };
    for (const source of sources) source.item.readers.push(item);
    this.items.push(item);
    return item;
  }

  passing(node, wanted) {
    const way = this.reached.get(node), { column, literal } = way[0];
    while (column + way.length <= wanted) way.push(this.add({ kind: "wire", literal }, column + way.length, [literal]));
    return way[wanted - column];
  }

  /** Sweep to and fro, drawing each item to its neighbours, and keep the tidiest arrangement. */
  arrange() {
    const { columns, items } = this;
    let best = { cost: Infinity };
    for (const column of columns) stack(column, column.map(() => 0));
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      const forwards = sweep % 2 === 0;
      for (const column of forwards ? columns.slice(1) : columns.slice(0, -1).reverse()) {
        for (const item of column) {
          const near = forwards ? item.sources.map((source) => source.item) : item.readers;
          item.wanted = near.length ? near.reduce((sum, { y }) => sum + y, 0) / near.length : item.y;
        }
        column.sort((a, b) => a.wanted - b.wanted);
        stack(column, column.map(({ wanted }) => wanted));
      }
      const ys = items.map(({ y }) => y), cost = this.crossings() + (Math.max(...ys) - Math.min(...ys)) / 20;
      if (cost < best.cost) best = { cost, ys };
    }
    const top = Math.min(...best.ys) - GATE_ROOM / 2;
    items.forEach((item, i) => (item.y = best.ys[i] - top));
    this.height = Math.max(...best.ys) - top + GATE_ROOM / 2;
  }

  crossings() {
    let count = 0;
    for (const column of this.columns) {
      const wires = column.flatMap(({ y, sources }) => sources.map(({ item }) => [item.y, y]));
      for (const [a, b] of wires) count += wires.filter(([c, d]) => a < c && b > d).length;
    }
    return count;
  }
}

/** Put items, in their order, as near to the wanted heights as their room allows. */
function stack(items, wanted) {
  const blocks = []; // of items that touch
  items.forEach((item, i) => {
    let block = { members: [item], room: item.room, top: wanted[i] - item.room / 2 };
    while (blocks.length && blocks.at(-1).top + blocks.at(-1).room > block.top) {
      const above = blocks.pop(), members = [...above.members, ...block.members];
      const top = (above.top * above.members.length + (block.top - above.room) * block.members.length) / members.length;
      block = { members, room: above.room + block.room, top };
    }
    blocks.push(block);
  });
  for (let { members, top } of blocks) {
    for (const item of members) {
      item.y = top + item.room / 2;
      top += item.room;
    }
  }
}
