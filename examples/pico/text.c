// Writes a word on the console, and in letters of 3 by 5 pixels on the screen.
#include "machine.h"

// Each octal digit is a row, from the top.
static const unsigned short LETTERS[] = {044447, 072227, 074644, 074647};

void main(void) {
  print("LIFE\n");
  unsigned rows[5] = {0};
  for (int n = 0; n < 4; n++)
    for (unsigned y = 5, letter = LETTERS[n]; y--; letter >>= 3) rows[y] = rows[y] << 4 | (letter & 7);
  for (int y = 0; y < 5; y++) SCREEN[13 + y] = rows[y] << 8;
}
