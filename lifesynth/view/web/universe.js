// The plane, as one of the squares of life.js, and how far it leaps at a time.

const PERIOD = 60; // of the guns, and so of any part of a circuit that has settled
const LONGEST_LEAP = 32 * PERIOD;
const SMALLEST_ROOT = 9;
const CROWDED = 3_700_000; // the size, about 200 MB, at which the memo is dropped

/** One square, centred on the origin, that grows with the pattern. */
class Universe {
  constructor() {
    this.squares = new Squares();
    this.longestLeap = LONGEST_LEAP;
    this.retried = false; // whether the leap under way has been begun again, with an empty memo
    this.load([]);
  }

  /** Start again from these [x, y] cells. The memo is kept, so a second run is faster. */
  load(cells) {
    Object.assign(this, { root: 0, level: SMALLEST_ROOT });
    this.draw(cells);
  }

  /** Set these [x, y] cells alive. */
  draw(cells) {
    const reach = cells.reduce((most, [x, y]) => Math.max(most, Math.abs(x), Math.abs(y)), 0);
    while (2 ** (this.level - 1) <= reach) this.widen();
    const { squares, level } = this, corner = -(2 ** (level - 1));
    this.root = squares.union(this.root, squares.holding(cells, level, corner, corner), level);
  }

  widen() {
    this.root = this.squares.padded(this.root);
    this.level++;
  }

  /** The cells as they are now, to be looked at while this goes on. */
  snapshot() {
    return Object.assign(Object.create(Universe.prototype), this);
  }

  /**
   * Advance by up to `longestLeap` generations, and say whether that was done by the deadline. If it
   * was not, nothing has moved, but the work is in the memo and the next call goes on from there.
   */
  leap(generations, deadline) {
    const squares = this.squares;
    // The cells must lie in the middle half, with a margin that the leap cannot cross.
    if (squares.padded(squares.future(this.root, this.level, 0)) !== this.root) this.widen();
    while (2 ** (this.level - 2) < generations) this.widen();
    squares.deadline = deadline;
    try {
      this.root = squares.future(squares.padded(this.root), this.level + 1, generations);
    } catch (error) {
      if (error !== OUT_OF_TIME) throw error;
      if (squares.size > CROWDED && generations > PERIOD) {
        if (this.retried) this.longestLeap = Math.max(PERIOD, generations / 2); // its work does not fit
        this.retried = true;
        this.forget();
      }
      return false;
    }
    this.retried = false;
    if (squares.size > CROWDED) this.forget();
    return true;
  }

  forget() {
    const old = this.squares;
    this.squares = new Squares();
    this.root = this.squares.adopt(old, this.root, this.level);
  }

  /**
   * Call `plot(x, y)` for the live cells in a box, and some just outside it. A square no wider than
   * `grain` is reported as one cell.
   */
  visit({ left, top, right, bottom }, grain, plot) {
    const squares = this.squares;
    const descend = (square, side, x, y) => {
      if (!square || x > right || y > bottom || x + side <= left || y + side <= top) return;
      if (side <= grain) return plot(x, y);
      if (side > 2 ** LEAF) {
        const half = side / 2;
        for (let which = 0; which < 4; which++) {
          descend(squares.quarter(square, which), half, x + half * (which & 1), y + half * (which >> 1));
        }
        return;
      }
      for (let j = 0; j < side; j++) {
        for (let bits = squares.row(square, j); bits; bits &= bits - 1) {
          plot(x + 31 - Math.clz32(bits & -bits), y + j);
        }
      }
    };
    descend(this.root, 2 ** this.level, -(2 ** (this.level - 1)), -(2 ** (this.level - 1)));
  }

  alive(x, y) {
    let found = false;
    this.visit({ left: x, top: y, right: x, bottom: y }, 0, (i, j) => (found ||= i === x && j === y));
    return found;
  }

  /** Whether a cell will be alive in up to 64 generations. Only its neighbourhood is run. */
  aliveAfter(x, y, generations) {
    if (!generations) return this.alive(x, y);
    const near = [], reach = generations;
    this.visit({ left: x - reach, top: y - reach, right: x + reach, bottom: y + reach }, 0, (i, j) => near.push([i - x, j - y]));
    const local = this.snapshot();
    local.squares.deadline = Infinity;
    local.root = local.squares.future(local.squares.holding(near, 8, -128, -128), 8, generations);
    local.level = 7;
    return local.alive(0, 0);
  }

  cells() {
    const cells = [];
    const plane = { left: -Infinity, top: -Infinity, right: Infinity, bottom: Infinity };
    this.visit(plane, 0, (x, y) => cells.push([x, y]));
    return cells;
  }
}
