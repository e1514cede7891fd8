// Life in Life: a glider crosses the top of the screen. A whole row is worked out at once.
#include "machine.h"

enum { HEIGHT = 5, GENERATIONS = 4 };

static inline unsigned next_row(unsigned above, unsigned row, unsigned below) {
  // The live cells in each column of three, as a number of two bits.
  unsigned ones = above ^ row ^ below, twos = (above & row) | (below & (above ^ row));
  // The same for the three columns side by side.
  unsigned left = ones << 1, right = ones >> 1;
  unsigned odd = left ^ ones ^ right, carry = (left & ones) | (right & (left ^ ones));
  unsigned a = (twos << 1) ^ twos, b = (twos >> 1) ^ carry;
  unsigned c = (twos << 1) & twos, d = (twos >> 1) & carry;
  unsigned one_pair = (a ^ b) & ~(c | d), two_pairs = (a & b) | ((c ^ d) & ~(a | b));
  return (odd & one_pair) | (~odd & two_pairs & row);  // three cells in all, or four with its own
}

void main(void) {
  SCREEN[0] = 2 << 16, SCREEN[1] = 1 << 16, SCREEN[2] = 7 << 16;
  for (int generation = 1; generation <= GENERATIONS; generation++) {
    for (unsigned y = 0, above = 0, row = SCREEN[0]; y < HEIGHT; y++) {
      unsigned below = SCREEN[y + 1];
      SCREEN[y] = next_row(above, row, below);
      above = row, row = below;
    }
    PORT = '0' + generation;
  }
  print("\n");
}
