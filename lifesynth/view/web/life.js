// Conway's Life on the unbounded plane, by HashLife.
//
// A square of level k has side 2**k and is known by a number; 0 is the empty square of any level.
// Unlike Gosper's, this HashLife advances by any number of generations, so that a leap can be a
// whole period and a settled region is then found in the memo as it stands.

const LEAF = 4; // 16 x 16 cells, two rows to a word; bit x of a row is column x
const OUT_OF_TIME = Symbol("out of time");

/**
 * Numbers each distinct tuple of `width` integers. The tuple of zeros is number 0.
 * Each has `stride` words, and those after its own are for the caller's use.
 */
class Tuples {
  constructor(width, stride = width) {
    this.width = width;
    this.stride = stride;
    this.key = new Int32Array(width);
    this.words = new Int32Array(1024 * stride);
    this.slots = new Int32Array(2048); // open addressing: number + 1, or 0 if free
    this.count = 0;
    this.intern();
  }

  firstSlot(words, start) {
    let hash = 0;
    for (let i = 0; i < this.width; i++) hash = mixed(hash, words[start + i]);
    return hash & (this.slots.length - 1);
  }

  /** The number of the tuple that is now in `key`. */
  intern() {
    const { key, words, slots, width, stride } = this;
    let slot = this.firstSlot(key, 0);
    for (; slots[slot]; slot = (slot + 1) & (slots.length - 1)) {
      const start = (slots[slot] - 1) * stride;
      let i = 0;
      while (i < width && words[start + i] === key[i]) i++;
      if (i === width) return slots[slot] - 1;
    }
    for (let i = 0; i < width; i++) words[this.count * stride + i] = key[i];
    slots[slot] = ++this.count;
    if (this.count * stride === words.length) this.grow();
    return this.count - 1;
  }

  grow() {
    this.words = doubled(this.words);
    const slots = (this.slots = new Int32Array(2 * this.slots.length));
    for (let number = 0; number < this.count; number++) {
      let slot = this.firstSlot(this.words, number * this.stride);
      while (slots[slot]) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = number + 1;
    }
  }
}

function mixed(hash, word) {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function doubled(array) {
  const larger = new Int32Array(2 * array.length);
  larger.set(array);
  return larger;
}

/** B3/S23 on 32 rows of 32 cells, in place. Each generation spoils one more cell of the border. */
function evolveRows(rows, generations) {
  for (let margin = 1; margin <= generations; margin++) {
    // (a1 a0), (b1 b0) and (c1 c0) count three cells side by side: above, here and below.
    const above = rows[margin - 1];
    let here = rows[margin];
    let a0 = (above << 1) ^ above ^ (above >>> 1), a1 = majority(above << 1, above, above >>> 1);
    let b0 = (here << 1) ^ here ^ (here >>> 1), b1 = majority(here << 1, here, here >>> 1);
    for (let y = margin; y < 32 - margin; y++) {
      const below = rows[y + 1];
      const c0 = (below << 1) ^ below ^ (below >>> 1);
      const c1 = majority(below << 1, below, below >>> 1);
      const ones = a0 ^ b0 ^ c0, carry = majority(a0, b0, c0), pairs = a1 ^ b1 ^ c1;
      const twos = pairs ^ carry, fours = majority(a1, b1, c1) ^ (pairs & carry);
      // Counting the cell itself, 3 gives life and 4 keeps it.
      rows[y] = (ones & twos & ~fours) | (~ones & ~twos & fours & here);
      a0 = b0, a1 = b1, b0 = c0, b1 = c1, here = below;
    }
  }
}

function majority(a, b, c) {
  return (a & b) | (c & (a | b));
}

/** Every square met so far, and what is known of its future. Quarters go NW, NE, SW, SE. */
class Squares {
  constructor() {
    this.leaves = new Tuples(8);
    this.branches = new Tuples(4, 8); // the quarters, and two questions each with its answer
    this.questions = new Tuples(2); // any further ones
    this.answers = new Int32Array(1024); // by question: the square + 1, or 0 if not yet known
    this.rows = new Int32Array(32);
    this.deadline = Infinity;
    this.misses = 0;
  }

  get size() {
    return this.leaves.count + this.branches.count + this.questions.count;
  }

  join(nw, ne, sw, se) {
    if (!(nw | ne | sw | se)) return 0;
    const { key, words, slots } = this.branches;
    // Most joins find their square in the first slot.
    const known = slots[mixed(mixed(mixed(mixed(0, nw), ne), sw), se) & (slots.length - 1)] - 1, at = 8 * known;
    if (known > 0 && words[at] === nw && words[at + 1] === ne && words[at + 2] === sw && words[at + 3] === se) return known;
    key[0] = nw, key[1] = ne, key[2] = sw, key[3] = se;
    return this.branches.intern();
  }

  quarter(square, which) {
    return this.branches.words[8 * square + which];
  }

  row(leaf, y) {
    return (this.leaves.words[8 * leaf + (y >> 1)] >>> (16 * (y & 1))) & 0xffff;
  }

  /** The same cells in the middle of a square twice as wide. */
  padded(square) {
    const [nw, ne, sw, se] = [0, 1, 2, 3].map((which) => this.quarter(square, which));
    return this.join(
      this.join(0, 0, 0, nw), this.join(0, 0, ne, 0), this.join(0, sw, 0, 0), this.join(se, 0, 0, 0),
    );
  }

  middle(nw, ne, sw, se) {
    const words = this.branches.words;
    return this.join(words[8 * nw + 3], words[8 * ne + 2], words[8 * sw + 1], words[8 * se]);
  }

  /** The middle half of a square after `time` generations, at most a quarter of its side. */
  future(square, level, time) {
    if (!square) return 0;
    const words = this.branches.words, at = 8 * square, asked = 64 * time + level;
    if (words[at + 4] === asked) return words[at + 5];
    if (words[at + 6] === asked) return words[at + 7];
    return this.workOut(square, level, time);
  }

  workOut(square, level, time) {
    const words = this.branches.words, at = 8 * square, asked = 64 * time + level;
    const nw = words[at], ne = words[at + 1], sw = words[at + 2], se = words[at + 3];
    if (!time && level > LEAF + 1) return this.middle(nw, ne, sw, se);
    const question = words[at + 6] && this.question(square, asked);
    if (this.answers[question]) return this.answers[question] - 1;
    if (++this.misses % 1024 === 0 && performance.now() > this.deadline) throw OUT_OF_TIME;
    const answer = level === LEAF + 1
      ? this.futureOfLeaves(nw, ne, sw, se, time)
      : this.futureOfBranches(nw, ne, sw, se, level - 1, time);
    this.remember(square, asked, answer);
    return answer;
  }

  remember(square, asked, answer) {
    const words = this.branches.words, at = 8 * square + (words[8 * square + 4] ? 6 : 4);
    if (words[at]) {
      const question = this.question(square, asked);
      this.answers[question] = answer + 1;
    } else {
      words[at] = asked, words[at + 1] = answer;
    }
  }

  question(square, asked) {
    this.questions.key[0] = square;
    this.questions.key[1] = asked;
    const question = this.questions.intern();
    if (question === this.answers.length) this.answers = doubled(this.answers);
    return question;
  }

  futureOfLeaves(nw, ne, sw, se, time) {
    const rows = this.rows, key = this.leaves.key;
    for (let y = 0; y < 16; y++) {
      rows[y] = this.row(nw, y) | (this.row(ne, y) << 16);
      rows[y + 16] = this.row(sw, y) | (this.row(se, y) << 16);
    }
    evolveRows(rows, time);
    for (let i = 0; i < 8; i++) {
      key[i] = ((rows[8 + 2 * i] >>> 8) & 0xffff) | ((rows[9 + 2 * i] >>> 8) << 16);
    }
    return this.leaves.intern();
  }

  /** Nine overlapping squares of this level go part of the way, and then four go the rest. */
  futureOfBranches(nw, ne, sw, se, level, time) {
    const first = level < 32 && time > 1 << (level - 2) ? time >> 1 : 0, rest = time - first;
    const a = this.future(nw, level, first);
    const b = this.future(this.betweenColumns(nw, ne), level, first);
    const c = this.future(ne, level, first);
    const d = this.future(this.betweenRows(nw, sw), level, first);
    const e = this.future(this.middle(nw, ne, sw, se), level, first);
    const f = this.future(this.betweenRows(ne, se), level, first);
    const g = this.future(sw, level, first);
    const h = this.future(this.betweenColumns(sw, se), level, first);
    const i = this.future(se, level, first);
    return this.join(
      this.future(this.join(a, b, d, e), level, rest),
      this.future(this.join(b, c, e, f), level, rest),
      this.future(this.join(d, e, g, h), level, rest),
      this.future(this.join(e, f, h, i), level, rest),
    );
  }

  betweenColumns(west, east) {
    const words = this.branches.words;
    return this.join(words[8 * west + 1], words[8 * east], words[8 * west + 3], words[8 * east + 2]);
  }

  betweenRows(north, south) {
    const words = this.branches.words;
    return this.join(words[8 * north + 2], words[8 * north + 3], words[8 * south], words[8 * south + 1]);
  }

  /** The cells that are alive in either square. */
  union(one, other, level) {
    if (!one || !other) return one | other;
    if (level > LEAF) {
      const merged = (which) => this.union(this.quarter(one, which), this.quarter(other, which), level - 1);
      return this.join(merged(0), merged(1), merged(2), merged(3));
    }
    const { key, words } = this.leaves;
    for (let i = 0; i < 8; i++) key[i] = words[8 * one + i] | words[8 * other + i];
    return this.leaves.intern();
  }

  /** A square of another store, without the rest of that store. */
  adopt(other, square, level, known = new Map()) {
    if (!square) return 0;
    if (level === LEAF) {
      this.leaves.key.set(other.leaves.words.subarray(8 * square, 8 * square + 8));
      return this.leaves.intern();
    }
    const name = 64 * square + level;
    if (!known.has(name)) {
      const copy = (which) => this.adopt(other, other.quarter(square, which), level - 1, known);
      known.set(name, this.join(copy(0), copy(1), copy(2), copy(3)));
    }
    return known.get(name);
  }

  /** The square of this level, with its corner at (left, top), that holds these [x, y] cells. */
  holding(cells, level, left, top) {
    if (!cells.length) return 0;
    if (level === LEAF) {
      const key = this.leaves.key.fill(0);
      for (const [x, y] of cells) key[(y - top) >> 1] |= 1 << (x - left + 16 * ((y - top) & 1));
      return this.leaves.intern();
    }
    const half = 2 ** (level - 1), shares = [[], [], [], []];
    for (const cell of cells) shares[(cell[0] >= left + half) + 2 * (cell[1] >= top + half)].push(cell);
    return this.join(...shares.map((share, which) =>
      this.holding(share, level - 1, left + half * (which & 1), top + half * (which >> 1))));
  }
}
