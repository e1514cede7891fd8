"""What to do with a design in a format that lifesynth does not read."""

_NETLIST = "Give the Verilog or VHDL that it was made from."
_QUARTUS = "In Quartus, choose File > Create / Update > Create HDL Design File for Current File."

# For some endings: what such a file is, and how to get one that lifesynth reads.
_ADVICE = {
    ".dig": ("a circuit of Digital's", "In Digital, choose File > Export > Export to Verilog."),
    ".cv": ("a circuit of CircuitVerse's", "In CircuitVerse, choose Tools > Export Verilog."),
    ".ice": ("a design of Icestudio's", "In Icestudio, choose File > Export > Verilog."),
    ".bdf": ("a schematic of Quartus's", _QUARTUS),
    ".smf": ("a state machine of Quartus's", _QUARTUS),
    ".qpf .qsf .xpr .xise": ("a vendor's project", "Give the Verilog or VHDL files that it lists."),
    ".sch": (
        "a schematic",
        "Export it as Verilog or VHDL. ISE calls that its HDL functional model.",
    ),
    ".edf .edif .edn .ngc": ("a netlist of a vendor's cells", _NETLIST),
    ".hdl": ("a chip in the HDL of Nand to Tetris", "Write its parts as instances in Verilog."),
    ".scala": ("Chisel or SpinalHDL", "Run it to generate Verilog, and give that file."),
    ".fir": ("FIRRTL", "Turn it into Verilog: `firtool design.fir -o design.sv`."),
    ".bsv": ("Bluespec", "Turn it into Verilog: `bsc -verilog -g mkTop design.bsv`."),
    ".tlv": ("TL-Verilog", "Turn it into Verilog with SandPiper, and give that file."),
    ".kiss .kiss2": ("a state table", "Assign its states in SIS, and write it as BLIF."),
    ".rtlil": ("RTLIL by another ending", "Rename it to end in .il."),
    ".py": (
        "a Python program, which lifesynth does not run",
        "Pass an Amaranth component to `lifesynth.flow`, or save it as .il with"
        " `amaranth.back.rtlil.convert`. Migen and MyHDL can write Verilog.",
    ),
}


def advice_for(ending: str) -> tuple[str, str] | None:
    """What a file with this ending is and what to do with it, if that is known."""
    return next((x for endings, x in _ADVICE.items() if ending.lower() in endings.split()), None)
