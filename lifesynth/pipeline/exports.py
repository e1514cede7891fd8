"""Logic written for other tools: a synthesised netlist, or the circuit that is in a pattern."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from lifesynth.core import limits
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import ClockedExporter, Exporter, MemoryExporter
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.netlist import Netlist
from lifesynth.core.provenance import Interface
from lifesynth.formal.memory_logic import flattened, flip_flops, opened
from lifesynth.formats.logic.naming import Declarations, ModuleExporter
from lifesynth.pipeline import registry
from lifesynth.pipeline.options import Options

if TYPE_CHECKING:
    from lifesynth.pipeline.pinned.files import PinnedFile


def exporter_for(path: Path) -> str:
    name = registry.for_suffix("exporter", path.suffix)
    if name is None:
        hint = f"Give --format: {', '.join(registry.names('exporter'))}."
        raise LifesynthError("this ending names no export format", Position(str(path)), hint)
    return name


def _keeps_memories(exporter: Exporter) -> bool:
    return isinstance(exporter, MemoryExporter) and exporter.has_memories


def exporter_of(choice: str, options: Options, logic: Circuit | Netlist) -> Exporter:
    """Create the chosen exporter, and refuse it if its format cannot hold this logic."""
    exporter: Exporter = registry.create("exporter", choice, options)
    if logic.is_clocked and not (isinstance(exporter, ClockedExporter) and exporter.has_registers):
        raise LifesynthError(
            f"{logic.name} has registers, which the {choice} exporter cannot write",
            hint="Use blif, aiger, aag, verilog, bool, json, dot or graphml.",
        )
    return exporter


def exported(
    netlist: Netlist, choice: str, options: Options, module: str | None, clock_port: str | None
) -> bytes:
    """Export a netlist. Memories become flip-flops if they are small or the format needs it."""
    exporter = exporter_of(choice, options, netlist)
    logic: Circuit | Netlist = replace(netlist, name=module or netlist.name)
    if netlist.memories and not _keeps_memories(exporter):
        from lifesynth.formal.sequential.sweep import sweep

        logic = replace(sweep(netlist.to_circuit()), name=logic.name)
        if flip_flops(logic) <= limits.MEMORY_BITS:
            logic = flattened(logic)
    return _written(logic, choice, options, Declarations(Interface(clock=clock_port or "")))


def extracted(
    pinned: "PinnedFile", choice: str, module: str | None, clock_port: str | None
) -> bytes:
    """Export the circuit that the proof recovers. Raises UnprovedError for a broken design rule."""
    from lifesynth.verify.proof.recover import analyse

    pattern, pins = pinned.as_compiled()
    machine, source = analyse(pattern, pins), pins.interface
    name = module or source.module or pinned.path.name.partition(".")[0]
    logic = replace(replace(machine, segments={}).logic, name=name)
    clock = clock_port or source.clock
    ports = tuple(clock if port == source.clock else port for port in source.ports)
    if not clock_port and choice.partition(":")[0] != "verilog":
        clock = ""  # ABC pairs latches only if they name no clock
    interface = Interface(name, ports, clock, source.edge)
    return _written(logic, choice, Options(), Declarations(interface, pins.buses))


def _written(
    logic: Circuit | Netlist, choice: str, options: Options, declared: Declarations
) -> bytes:
    exporter = exporter_of(choice, options, logic)
    if (clock := declared.interface.clock) in (*logic.input_ports, *logic.output_ports):
        raise LifesynthError(f"the clock cannot be named {clock}, since a port is")
    with registry.running(exporter=choice):
        if not isinstance(exporter, ModuleExporter):
            return bytes(exporter.export(_as_netlist(logic, exporter, options)))
        if isinstance(logic, Circuit) and exporter.has_arrays:
            logic, declared = opened(logic), declared._replace(arrays=logic.memories)
        return exporter.export_module(_as_netlist(logic, exporter, options), declared)


def _as_netlist(logic: Circuit | Netlist, exporter: Exporter, options: Options) -> Netlist:
    """Map a circuit onto the library gate for gate, without optimising it."""
    from lifesynth.synth.script import gate_for_gate

    if isinstance(logic, Netlist):
        return logic
    library = registry.create("library", options.library, options)
    if _keeps_memories(exporter):
        return gate_for_gate(logic, library)
    try:
        return gate_for_gate(flattened(logic), library)
    except LimitError as error:
        hint = "Only verilog, json, dot and graphml keep a memory."
        raise LimitError(error.cause, hint=hint) from None
