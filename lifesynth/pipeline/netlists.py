"""Synthesis: from a design to the netlist that a placer wants, and on to other tools."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lifesynth import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.equations import WrittenRule
from lifesynth.core.errors import LifesynthError
from lifesynth.core.memories import to_read_latches
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.core.numbers import count
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.exports import exported, exporter_for
from lifesynth.pipeline.files import write_files
from lifesynth.pipeline.options import Options
from lifesynth.synth.clocked.toggles import (
    hold_logic,
    in_terms_of,
    with_state,
    without_registers,
)
from lifesynth.synth.rules.demorgan import move_negations
from lifesynth.synth.rules.derivation import SHARING, Steps, in_one_step
from lifesynth.synth.script import Script, swept, unshared

if TYPE_CHECKING:
    from lifesynth.pipeline.derivations import Derivation
    from lifesynth.synth.rules.rulebook import Rule


@dataclass(frozen=True, repr=False)
class Synthesis:
    """A design in guns and collisions, not yet placed."""

    _design: Design
    _options: Options
    netlist: Netlist
    _steps: Steps | None = field(default=None, compare=False)  # None if sharing chose the form
    estimate: dict[str, int] | None = field(default=None, compare=False)  # if one was asked for

    @property
    def guns(self) -> int:
        return self.netlist.guns

    @cached_property
    def forms(self) -> dict[str, str]:
        """Each output's chosen form in the .bool language, cut short if it is very long."""
        from lifesynth.synth.forms import describe

        forms = describe(without_registers(self.netlist))
        return {name: form for name, form in forms.items() if name not in self.netlist.lamps}

    @cached_property
    def derivation(self) -> "Derivation":
        """The steps from each output's source to its form."""
        from lifesynth.pipeline.derivations import derivation

        design, options = self._design, self._options
        if design.netlist:
            hint = "It is placed as it stands. Explain the design that it was made from."
            raise LifesynthError(f"{design.name} is a netlist, so no step rewrites it", hint=hint)
        source = to_read_latches(swept(_source(design, options)))
        with registry.using("library", options) as library:
            return derivation(hold_logic(source), library, self._steps or self._shared_by(source))

    def _shared_by(self, source: Circuit) -> Steps:
        """Present the sharing search as one step, or as none for a register that it dropped."""
        form = move_negations(in_terms_of(source, self.netlist))
        steps, names = in_one_step(SHARING, form), hold_logic(source).output_names
        places = {name: index for index, name in enumerate(form.output_names)}
        return lambda index: steps(places[names[index]]) if names[index] in places else []

    @property
    def report(self) -> dict[str, Any]:
        from lifesynth.pipeline.report.modules import netlist_modules

        given = self._design.netlist is not None
        clocked = self._design.circuit.is_clocked
        bits = sum(memory.bits for memory in self.netlist.memories)
        return {
            "design": self._design.name,
            "library": None if given else self._options.library,
            "rewrite": None if given else self._options.rewrite,
            "inputs": list(self.netlist.input_ports),
            "outputs": [
                name for name in self.netlist.output_ports if name not in self.netlist.lamps
            ],
            **({"registers": len(self.netlist.registers)} if clocked else {}),
            **({"memory_bits": bits} if bits else {}),
            "forms": self.forms,
            "guns": self.guns,
            "depth": self.netlist.depth,
            "shared": is_shared(self.netlist),
            "modules": netlist_modules(self.netlist, self._design.circuit),
            "warnings": list(self._design.circuit.warnings),
            **reading_report(self._design.circuit),
            **({"estimate": self.estimate} if self.estimate else {}),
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
        data = exported(self.netlist, choice, self._options, module, clock_port)
        write_files({Path(path): data}, self._design.sources)

    def __repr__(self) -> str:
        return f"<Synthesis of {self._design.name}: {count(self.guns)} guns>"

    def _repr_html_(self) -> str:
        from lifesynth.pipeline.report.summaries import form_table

        return form_table(self.report).html()


def reading_report(circuit: Circuit) -> dict[str, Any]:
    """The report's fields for the outside tools that read the source and cross-checked it."""
    who = circuit.provenance
    checked = {"checked": who.coverage._asdict()} if who.coverage else {}
    return {"read_by": who.read_by, "agreed": list(who.agreed), **checked} if who.read_by else {}


def shares_signals(design: Design, options: Options) -> bool:
    """Whether the named placer shares signals or, if none is named, the design is clocked."""
    if options.placer == "auto":
        return design.circuit.is_clocked
    return bool(registry.create("placer", options.placer, options).shares)


def synthesise(design: Design, options: Options) -> Synthesis:
    """Build the netlist that `synth` and `export` show."""
    if shares_signals(design, options):
        return Synthesis(design, options, *_shared(design, options))
    if design.netlist and options.placer == "auto":
        return Synthesis(design, options, design.netlist)
    return Synthesis(design, options, *_tree(design, options))


def tree_netlist(design: Design, options: Options) -> Netlist:
    """Synthesise a forest, in which each signal is built anew wherever it is used."""
    return _tree(design, options)[0]


def shared_netlist(design: Design, options: Options) -> Netlist:
    """Synthesise a netlist that duplicates a signal where that is cheaper than rebuilding it."""
    return _shared(design, options)[0]


def is_shared(netlist: Netlist) -> bool:
    return any(node.kind is Kind.SHARE for node in netlist.nodes)


@contextmanager
def _script(options: Options) -> Iterator[Script]:
    """The synthesis script with the chosen plugins. A crash in the block names the plugin."""
    rules, choices = own_rules(options), {"library": options.library, "rewrite": options.rewrite}
    library, rewrite = (registry.create(kind, name, options) for kind, name in choices.items())
    with registry.running(**choices), progress.stage("synthesise"):
        yield Script(library, rewrite, options.rewrite, options.effort, options.objective, rules)


def _source(design: Design, options: Options) -> Circuit:
    """The circuit that synthesis starts from."""
    if not (options.retime and design.circuit.registers):
        return design.circuit
    from lifesynth.formal.sequential.retiming import retimed  # networkx is slow to load

    return retimed(design.circuit)


def _tree(design: Design, options: Options) -> tuple[Netlist, Steps | None]:
    with _script(options) as script:
        if design.circuit.is_clocked:
            cause = f"{design.name} has registers, and so cannot be built as trees"
            raise LifesynthError(cause, hint="Use --placer routed.")
        return (unshared(design.netlist), None) if design.netlist else script.trees(design.circuit)


def unshared_guns(design: Design, options: Options) -> int:
    with _script(options) as script:
        given = design.netlist
        return (unshared(given) if given else script.clocked_trees(_source(design, options))).guns


def _shared(design: Design, options: Options) -> tuple[Netlist, Steps | None]:
    from lifesynth.synth.shared.choice import share_as_written

    if given := design.netlist:
        if is_shared(given) or given.is_clocked:
            return with_state(given, given.registers, given.memories), None
        return share_as_written(unshared(given)), None
    with _script(options) as script:
        netlist, steps = script.shared(_source(design, options))
    return replace(netlist, displays=design.circuit.displays), steps


def own_rules(options: Options) -> "tuple[Rule, ...]":
    """Read and prove the rules of `--rules FILE`. Raises if one is malformed or false."""
    if options.rules is None:
        return ()
    from lifesynth.formats.logic.equations.rules import read_rules

    return _proved(tuple(read_rules(Path(options.rules))))


@lru_cache(maxsize=1)  # `compare` asks for each row
def _proved(rules: tuple[WrittenRule, ...]) -> "tuple[Rule, ...]":
    from lifesynth.synth.rules.rulebook import proved  # sympy is slow to load

    return tuple(map(proved, rules))
