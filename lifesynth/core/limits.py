"""Stated limits. Each is checked before the memory is spent; passing one is a LimitError."""

FILE_BYTES = 256 * 2**20
NESTING = 1_000  # brackets in an expression; levels of BLIF hierarchy
NODES = 2_000_000  # inputs, outputs and gates of a circuit
WORDS = 10_000_000  # names, signs and line breaks in a text file of logic
YOSYS_SECONDS = 600  # Verilog can describe a loop that never ends
YOSYS_BYTES = 1_536 * 2**20  # of memory; enforced on Linux
VHDL_WORDS = 300_000  # names and signs in all the files of a design
GHDL_SECONDS = 120  # of one run
MEMORY_BITS = 16_384  # of the written memories that become flip-flops
WHOLE_MEMORY_BITS = 2**20  # of one that is kept whole
ROW_GUNS = 2_000  # a row's area grows with the square of its guns
TREE_GUNS = 20_000
ROUTED_GUNS = 50_000
EXTENT = 2**31  # a pattern's width or height
POPULATION = 50_000_000
PAGE_POPULATION = 5_000_000  # what a browser can be asked to run
COORDINATE = 2**60  # how far from the origin a pattern may lie
READ_AT = 10**8  # generations; also a pins file's period
DENSE_CELLS = 200_000_000  # the bounding box that the scipy engine holds as one array
DENSE_WORK = 10**11  # cells of that box x generations, in one run
VECTORS = 2**24  # simulated in one verification
TICKS = 2**24  # simulated in one run
PROOF_POPULATION = 20_000_000  # a larger pattern is undecided
DIGITS = 16  # of a pattern's displays
PANEL_PORTS = 128
SEGMENT_AREA = 2**16  # cells in the box of one of their segments
