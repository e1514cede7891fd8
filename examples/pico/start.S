# The core sets the stack pointer itself, and `lifesynth load` clears what the program leaves empty.
  .section .text.start, "ax"
  .globl _start
_start:
  call main
  li a0, 0x40000000
  li a1, 4  # end of transmission: the program is over
  sw a1, 0(a0)
1:
  j 1b
