"""Additions that change nothing in what a design means, but keep GHDL's synthesis from three
faults.

The simulator never sees them, so it would find one that did change something.
"""

from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.processes import Process
from lifesynth.frontend.vhdl.source.staging import ADDED_BLOCK, Edits
from lifesynth.frontend.vhdl.source.syntax import kind_of, name_of

KEPT = "lifesynth_kept"  # a signal that is added, and that GHDL leaves in the netlist


def for_synthesis(outline: Outline) -> Edits:
    edits = Edits()
    for process in outline.processes:
        if process.has_branches and not process.has_edge:
            _read_latches_first(edits, outline, process)
        if process.is_explicit and process.has_edge and not process.waits():
            _keep_variables(edits, process)
        for place, clock in process.implied_edges():  # GHDL would make a latch
            edits.before[place] += f"{clock}'event and "
    outline.add_labels(edits)
    return edits


def _read_latches_first(edits: Edits, outline: Outline, process: Process) -> None:
    """GHDL 2 gives 'X' for a latch that no earlier statement reads."""
    signals = (x for x in process.assigned.values() if kind_of(x) == "signal_declaration")
    for signal in map(outline.object, signals):
        label = f"{ADDED_BLOCK}{process.span.start}_{signal.name}"
        reader = f"signal lifesynth_copy : {signal.subtype}; begin lifesynth_copy <= {signal.name};"
        edits.before[process.span.start] += f"{label} : block {reader} end block; "


def _keep_variables(edits: Edits, process: Process) -> None:
    """GHDL drops the name of a variable that is a register, if it is only read after its edge."""
    # An array that is read whole would no longer become a memory.
    read = {each.declaration for each in process.level_reads} - process.indexed
    names = [name_of(x) for x in process.node.findall("declaration_chain/el") if x in read]
    if names:
        kept = f"signal {KEPT} : std.standard.boolean; attribute keep : std.standard.boolean;"
        kept += f" attribute keep of {KEPT} : signal is std.standard.true;"
        edits.before[process.span.start] += (
            f"{ADDED_BLOCK}{process.span.start} : block {kept} begin "
        )
        tests = " and ".join(f"{name} = {name}" for name in names)
        edits.before[process.body.start] += f"{KEPT} <= {tests}; "
        edits.instead[process.span.stop - 1] = "; end block;"
