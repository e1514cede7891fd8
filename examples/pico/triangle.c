// Sierpinski's triangle: each row is the one above, XOR that one shifted left.
#include "machine.h"

void main(void) {
  print("Life\n");
  for (unsigned y = 0, row = 1; y < ROWS; y++, row ^= row << 1) SCREEN[y] = row;
}
