"""The synthesis script: which passes run on a design, and in what order."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from lifesynth import progress
from lifesynth.core.circuit import Circuit
from lifesynth.core.contracts import Library, Rewrite
from lifesynth.core.errors import GaveUpError
from lifesynth.core.memories import has_read_loop, to_read_latches
from lifesynth.core.netlist import Netlist
from lifesynth.synth.clocked.power_on import without_idle_resets
from lifesynth.synth.clocked.toggles import hold_logic, with_state, without_unread
from lifesynth.synth.rules.derivation import Deriving, Steps, in_one_step

if TYPE_CHECKING:
    from lifesynth.synth.rules.rulebook import Rule


@dataclass(frozen=True)
class Script:
    """The plugins and options of one run."""

    library: Library
    rewrite: Rewrite
    rewrite_name: str  # as the user gave it
    effort: int = 1
    objective: str = "guns"
    rules: "Sequence[Rule]" = ()  # the user's own

    def trees(self, circuit: Circuit) -> tuple[Netlist, Steps]:
        """A forest for combinational logic: each signal is built anew wherever it is used."""
        from lifesynth.synth.synthesis import mapped

        with progress.task("Synthesising"):
            if isinstance(self.rewrite, Deriving):
                form, steps = self.rewrite.derive(circuit, self.library, self.rules)
            else:
                form = self.rewrite.rewrite(circuit, self.library)
                steps = in_one_step(self.rewrite_name.partition(":")[0], form)
            return mapped(circuit, self.library, self.rewrite, form), steps

    def clocked_trees(self, circuit: Circuit) -> Netlist:
        """Map the logic between the registers as trees. Only the registers' values are shared."""
        latched = to_read_latches(swept(circuit))
        trees, _ = self.trees(hold_logic(latched))
        return without_unread(with_state(trees, latched.registers, circuit.memories))

    def shared(self, circuit: Circuit) -> tuple[Netlist, Steps | None]:
        """A netlist that duplicates a signal wherever that is cheaper than building it again.

        There are no steps if the sharing search chose its form.
        """
        from lifesynth.formal.sequential.signals import reduced
        from lifesynth.synth.rules.rewrites import AsWritten

        if self.rewrite_name == "best":
            source = reduced(circuit)
            netlist, steps = self._searched(swept(source), source)
        else:
            netlist, steps = self._rewritten(swept(circuit))
        if circuit.memories and self.rewrite_name != "none" and has_read_loop(netlist.to_circuit()):
            # An address was made of a signal that needs the word read, though its value does not.
            return replace(self, rewrite=AsWritten(), rewrite_name="none").shared(circuit)
        return netlist, steps

    def _rewritten(self, circuit: Circuit) -> tuple[Netlist, Steps | None]:
        """The rewrite's trees, shared. A rewrite sees only the logic between the registers."""
        from lifesynth.synth.shared.choice import share_as_written

        latched = to_read_latches(circuit)
        trees, steps = self.trees(hold_logic(latched))
        clocked = with_state(share_as_written(trees), latched.registers, circuit.memories)
        return without_unread(clocked), steps

    def _searched(self, circuit: Circuit, source: Circuit) -> tuple[Netlist, Steps | None]:
        """The result of the sharing search, or of the user's rules if those do better."""
        from lifesynth.synth.clocked.search import share_clocked
        from lifesynth.synth.rules.by_rules import Rules
        from lifesynth.synth.shared.cost import routed_guns
        from lifesynth.synth.shared.sharing import share

        found = []
        if self.rules:
            by_rules = replace(self, rewrite=Rules(self.effort), rewrite_name="rules")
            with suppress(GaveUpError):
                found.append(by_rules._rewritten(circuit))
        options = self.library, self.effort, self.objective
        with progress.task("Choosing signals to share"):
            if circuit.is_clocked:
                shared = share_clocked(circuit, *options, source)
            else:
                shared = share(circuit, *options)
        return min([(shared, None), *found], key=lambda pair: routed_guns(pair[0]))


def gate_for_gate(circuit: Circuit, library: Library) -> Netlist:
    """The circuit in the library's gates, with all its registers and no optimisation."""
    from lifesynth.synth.shared.choice import as_written

    latched = to_read_latches(circuit)
    logic = as_written(hold_logic(latched), library)
    return with_state(logic, latched.registers, circuit.memories)


def swept(circuit: Circuit) -> Circuit:
    """The circuit without idle resets and needless registers.

    Resets go first, while the flags are those that the proof will find in the source.
    """
    from lifesynth.formal.sequential.sweep import sweep

    return sweep(without_idle_resets(circuit))


def unshared(netlist: Netlist) -> Netlist:
    """The same form without its SHARE nodes, but for those of registers and memories."""
    from lifesynth.synth.shared.choice import with_shares

    return with_state(with_shares(netlist), netlist.registers, netlist.memories)
