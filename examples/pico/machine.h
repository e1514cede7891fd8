// The port and the screen of pico.v.
#pragma once

#define PORT (*(volatile unsigned *)0x40000000)
#define ROWS 32
#define SCREEN ((volatile unsigned *)0xf80)  // a word for each row, with bit 31 on the left

static inline unsigned keys(void) { return PORT; }

static inline void print(const char *text) {
  while (*text) PORT = *text++;
}
