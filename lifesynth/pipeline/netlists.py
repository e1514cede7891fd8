"""Synthesis: from a design to the netlist that a placer wants, and on to other tools."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifesynth.core import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.displays import segment_names
from lifesynth.core.errors import GaveUpError, LifesynthError
from lifesynth.core.memories import memory_inputs
from lifesynth.core.memories.ports import has_read_loop
from lifesynth.core.memories.tallies import tallied
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.core.numbers import count
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.exports import ModuleNames, exported, exporter_for
from lifesynth.pipeline.files import write_files
from lifesynth.pipeline.options import Options
from lifesynth.pipeline.own_rules import own_rules
from lifesynth.synth.clocked.toggles import (
    hold_logic,
    in_terms_of,
    with_memories,
    with_registers,
    without_registers,
    without_unread,
)
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.derivation import SHARING, Deriving, Steps, in_one_step

if TYPE_CHECKING:
    from lifesynth.pipeline.derivations import Derivation


@dataclass(frozen=True, repr=False)
class Synthesis:
    """A design in guns and collisions, not yet placed."""

    _design: Design
    _options: Options
    netlist: Netlist
    _steps: Steps | None = field(default=None, compare=False)  # None if sharing chose the form

    @property
    def guns(self) -> int:
        return self.netlist.guns

    @cached_property
    def forms(self) -> dict[str, str]:
        """Each output's chosen form in the .bool language, cut short if it is very long."""
        from lifesynth.synth.forms import describe

        forms, segments = (
            describe(without_registers(self.netlist)),
            segment_names(self.netlist.digits),
        )
        return {name: form for name, form in forms.items() if name not in segments}

    @cached_property
    def derivation(self) -> "Derivation":
        """The steps from each output's source to its form."""
        from lifesynth.pipeline.derivations import derivation

        design, options = self._design, self._options
        if design.netlist:
            hint = "It is placed as it stands. Explain the design that it was made from."
            raise LifesynthError(f"{design.name} is a netlist, so no step rewrites it", hint=hint)
        library = registry.create("library", options.library, options)
        source = _swept(design.circuit)
        with registry.running(library=options.library):
            return derivation(hold_logic(source), library, self._steps or self._shared_by(source))

    def _shared_by(self, source: Circuit) -> Steps:
        """The one step of the sharing search. A register that it has dropped has none."""
        form = move_negations(in_terms_of(source, self.netlist))
        steps, names = in_one_step(SHARING, form), hold_logic(source).output_names
        places = {name: index for index, name in enumerate(form.output_names)}
        return lambda index: steps(places[names[index]]) if names[index] in places else []

    @property
    def report(self) -> dict[str, Any]:
        given = self._design.netlist is not None
        clocked = self._design.circuit.is_clocked
        memories, segments = self.netlist.memories, segment_names(self.netlist.digits)
        return {
            "design": self._design.name,
            "library": None if given else self._options.library,
            "rewrite": None if given else self._options.rewrite,
            "inputs": list(self.netlist.input_ports),
            "outputs": [name for name in self.netlist.output_ports if name not in segments],
            **({"registers": len(self.netlist.registers)} if clocked else {}),
            **({"memory_bits": bits} if (bits := sum(m.bits for m in memories)) else {}),
            "forms": self.forms,
            "guns": self.guns,
            "depth": self.netlist.depth,
            "shared": is_shared(self.netlist),
            "warnings": list(self._design.circuit.warnings),
            **reading_report(self._design.circuit),
        }

    def export(
        self,
        path: str | Path,
        format: str | None = None,
        *,
        module: str | None = None,
        clock_port: str | None = None,
    ) -> None:
        """Write the netlist for another tool. The format defaults from the file's ending."""
        choice = format or exporter_for(Path(path))
        data = exported(self.netlist, choice, self._options, ModuleNames(module, clock_port))
        write_files({Path(path): data}, self._design.sources)

    def __repr__(self) -> str:
        return f"<Synthesis of {self._design.name}: {count(self.guns)} guns>"

    def _repr_html_(self) -> str:
        from lifesynth.pipeline.report.summaries import form_table

        return form_table(self.report).html()


def reading_report(circuit: Circuit) -> dict[str, Any]:
    """Who read the source and who agreed, if outside tools did."""
    who = circuit.provenance
    checked = {"checked": who.coverage._asdict()} if who.coverage else {}
    return {"read_by": who.read_by, "agreed": list(who.agreed), **checked} if who.read_by else {}


def synthesise(design: Design, options: Options) -> Synthesis:
    """Signals are shared only for a placer that was chosen by name and can share them."""
    named = options.placer != "auto"
    shares = named and registry.create("placer", options.placer, options).shares
    if shares or (design.circuit.is_clocked and not named):
        return Synthesis(design, options, *_shared(design, options))
    if design.netlist and not named:
        return Synthesis(design, options, design.netlist)
    return Synthesis(design, options, *_tree(design, options))


def tree_netlist(design: Design, options: Options) -> Netlist:
    """A forest: each signal is built anew wherever it is used."""
    return _tree(design, options)[0]


def _tree(design: Design, options: Options) -> tuple[Netlist, Steps | None]:
    from lifesynth.synth.synthesis import mapped

    own = own_rules(options)
    if design.circuit.is_clocked:
        cause = f"{design.name} has registers, and so cannot be built as trees"
        raise LifesynthError(cause, hint="Use --placer routed.")
    if design.netlist:
        return unshared(design.netlist), None
    library = registry.create("library", options.library, options)
    rewrite = registry.create("rewrite", options.rewrite, options)
    plugins = registry.running(rewrite=options.rewrite, library=options.library)
    with progress.task("Synthesising"), plugins:
        if isinstance(rewrite, Deriving):
            form, steps = rewrite.derive(design.circuit, library, own)
            return mapped(design.circuit, library, rewrite, form), steps
        form = rewrite.rewrite(design.circuit, library)
        netlist = mapped(design.circuit, library, rewrite, form)
        return netlist, in_one_step(options.rewrite.partition(":")[0], form)


def unshared_guns(design: Design, options: Options) -> int:
    """Of the best trees. Registers are built once, so their values are shared all the same."""
    swept = _swept(design.circuit)
    trees = tree_netlist(replace(design, circuit=hold_logic(swept)), options)
    clocked = without_unread(with_registers(trees, swept.registers))
    return with_memories(clocked, design.circuit.memories).guns


def shared_netlist(design: Design, options: Options) -> Netlist:
    """A netlist that duplicates a signal wherever that is cheaper than building it again."""
    return _shared(design, options)[0]


def _shared(design: Design, options: Options) -> tuple[Netlist, Steps | None]:
    if design.netlist and (is_shared(design.netlist) or design.netlist.is_clocked):
        return with_memories(design.netlist, design.netlist.memories), None
    memories = design.circuit.memories
    netlist, steps = _shared_logic(design, options)
    netlist = with_memories(netlist, memories)
    if memories and options.rewrite != "none" and has_read_loop(netlist.to_circuit()):
        # An address was made of a signal that needs the word read, though its value does not.
        return _shared(design, replace(options, rewrite="none"))
    return netlist, steps


def _shared_logic(design: Design, options: Options) -> tuple[Netlist, Steps | None]:
    """With the pins of the memories as ports."""
    from lifesynth.synth.clocked.search import share_clocked
    from lifesynth.synth.shared.cost import routed_guns
    from lifesynth.synth.shared.sharing import share, share_as_written

    circuit = _swept(design.circuit)
    if design.netlist or options.rewrite != "best":
        # Rewrites and libraries see only the logic between the registers.
        tree, steps = _tree(replace(design, circuit=hold_logic(circuit)), options)
        return without_unread(with_registers(share_as_written(tree), circuit.registers)), steps
    found = []
    if own_rules(options):
        with suppress(GaveUpError):
            found.append(_shared_logic(design, replace(options, rewrite="rules")))
    library = registry.create("library", options.library, options)
    tallies = len(memory_inputs(design.circuit.memories))
    search = partial(share_clocked, tallies=tallies) if circuit.registers else share
    with progress.task("Choosing signals to share"), registry.running(library=options.library):
        shared = search(circuit, library, options.effort, objective=options.objective)
    return min([(without_unread(shared), None), *found], key=lambda pair: routed_guns(pair[0]))


def _swept(circuit: Circuit) -> Circuit:
    """Resets go first, while the flags are those that the proof will find in the source."""
    from lifesynth.core.sequential.power_on import without_idle_resets
    from lifesynth.core.sequential.sweep import sweep

    return tallied(sweep(without_idle_resets(circuit)))


def is_shared(netlist: Netlist) -> bool:
    return any(node.kind is Kind.SHARE for node in netlist.nodes)


def unshared(netlist: Netlist) -> Netlist:
    """The same form without its SHARE nodes, but for those of registers."""
    from lifesynth.synth.shared.choice import with_shares

    clocked = with_registers(with_shares(netlist), netlist.registers)
    return with_memories(clocked, netlist.memories)
