/* 4,096 bytes: the program, at least 256 for the stack, and 128 for the screen. */
MEMORY { ram : ORIGIN = 0, LENGTH = 3712 }
ENTRY(_start)
SECTIONS {
  .text : { KEEP(*(.text.start)) *(.text .text.*) } > ram
  .data : { *(.rodata .rodata.* .srodata .srodata.* .data .data.* .sdata .sdata.*) } > ram
  .bss : { *(.sbss .sbss.* .bss .bss.* COMMON) } > ram
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr .note .note.*) }
}
