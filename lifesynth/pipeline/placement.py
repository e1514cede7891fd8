"""Runs a placer on the netlist that suits it, and makes the choice behind `--placer auto`."""

import math
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

from lifesynth import progress
from lifesynth.core import limits
from lifesynth.core.contracts import ClockedPlacer
from lifesynth.core.errors import GaveUpError, LifesynthError, LimitError
from lifesynth.core.layout import Layout
from lifesynth.core.netlist import Netlist
from lifesynth.core.numbers import count
from lifesynth.core.pattern import Pattern
from lifesynth.parts.costs import PACKED_GUN_AREA
from lifesynth.parts.render import count_guns, render
from lifesynth.pipeline import registry
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.displays.requests import Displays, displays_of, panel_of
from lifesynth.pipeline.netlists import Synthesis, shared_netlist, synthesise, tree_netlist
from lifesynth.pipeline.options import Options
from lifesynth.place.memory.contents import with_contents
from lifesynth.place.routed.placer import Routed
from lifesynth.simulate.workers import spread
from lifesynth.synth.displays import with_decoders
from lifesynth.synth.logic.support import fewest_guns
from lifesynth.synth.script import unshared
from lifesynth.synth.shared.cost import routed_guns, wires

# Rough figures, which only decide what work is worth doing. A routed wire takes the area of at
# least a packed gun, and is far slower than a lane in a tree.
_GUNS_A_WIRE = {"guns": 0, "area": 1, "latency": 50}
_SEARCH_GAIN = 6  # how much smaller `best` may make a tree than a well-shared netlist unfolded
_FEW_INPUTS = 12  # up to here `best` works from truth tables, and its gain has no bound
_LONG_SEARCH_GATES = 300
_HOPELESS_GUNS = 10**9
_HOPELESS_GATES = 3  # gates for each gun of the placer's limit
_TABLE_INPUTS = 20  # up to here a design may be a listed truth table, which can shrink to anything


@dataclass(frozen=True)
class Placement:
    placer: str
    netlist: Netlist
    layout: Layout
    seed: int = 0

    @cached_property
    def pattern(self) -> Pattern:
        if not self.netlist.memories:
            return render(self.layout)
        contents = {memory.name: memory.initial for memory in self.netlist.memories}
        return with_contents(self.layout, contents)

    def cost(self, objective: str) -> tuple[int, ...]:
        """A sort key for this objective. Lower is better, and the other measures break ties."""
        pins = self.layout.pins
        costs = {
            "guns": count_guns(self.layout),
            "area": self.pattern.area,
            "latency": pins.clock.tick if pins.clock else pins.read_at,
        }
        return costs[objective], *costs.values()


def place(netlist: Netlist, choice: str, options: Options, clocked: bool = False) -> Placement:
    """Run a placer. A design stays `clocked` even if synthesis has removed all its registers.

    Of several `tries`, the first of the best is kept.
    """
    with progress.stage("place"):
        if options.tries == 1 or not hasattr(registry.create("placer", choice, options), "seed"):
            return _placed(netlist, choice, clocked, options)
        own = replace(options, jobs=min(options.jobs, options.tries)).for_one_job()
        seeds = (replace(own, seed=options.seed + n) for n in range(options.tries))
        one, best = partial(_placed, netlist, choice, clocked), list[Placement]()
        with progress.task("Trying seeds", options.tries) as advance:
            for found in spread(one, seeds, jobs=options.jobs, scheduler=options.scheduler):
                best = [min([*best, found], key=lambda each: each.cost(options.objective))]
                advance(1)
        return best[0]


def _placed(netlist: Netlist, choice: str, clocked: bool, options: Options) -> Placement:
    placer = registry.create("placer", choice, options)
    with progress.task(f"Placing ({choice})"), registry.running(placer=choice):
        layout = placer.place_clocked(netlist) if clocked else placer.place(netlist)
        if not isinstance(layout, Layout):
            raise TypeError(f"expected a Layout, not {type(layout).__name__}")
    return Placement(choice, netlist, layout, options.seed)


def estimated(design: Design, options: Options) -> Synthesis:
    """`synthesise`, with a forecast of what `lay_out` gives and how long the flow takes."""
    is_clocked, began = design.circuit.is_clocked, time.perf_counter()
    synthesis, choice = synthesise(design, options), options.placer
    netlist = synthesis.netlist
    if choice == "auto":
        netlist = netlist if is_clocked else shared_netlist(design, options)
        is_tree = not is_clocked and _tree_suffices(synthesis.netlist, netlist, options)
        netlist, choice = (synthesis.netlist, "packed") if is_tree else (netlist, "routed")
    if isinstance(placer := registry.create("placer", choice, options), Routed):
        area, delay, seconds = placer.forecast(netlist, is_clocked)
    else:
        placement = _placed(netlist, choice, is_clocked, options)
        area, delay, seconds = placement.pattern.area, placement.cost("latency")[0], 0.0
    seconds += time.perf_counter() - began
    estimate = {
        "area": area,
        "tick" if is_clocked else "read_at": delay,
        "seconds": math.ceil(seconds),
    }
    return replace(synthesis, estimate=estimate)


def lay_out(design: Design, options: Options) -> Placement:
    """Synthesise and place."""
    _refuse_too_many_ports(design, options)
    _refuse_a_hopeless_circuit(design, options)
    is_routed = options.placer.partition(":")[0] in ("auto", "routed")
    drawn = design.circuit.provenance.digits if is_routed else ()
    displays = (
        displays_of(design.circuit, options.display) if options.display else Displays(drawn, ())
    )
    if any(displays) or options.panel:
        return _displayed(design, displays, options)
    if design.circuit.is_clocked:
        return _clocked(design, options)
    if options.placer == "auto":
        return _better_of_two(design, options)
    if registry.create("placer", options.placer, options).shares:
        return place(shared_netlist(design, options), options.placer, options)
    _refuse_a_hopeless_tree(design, options)
    return place(tree_netlist(design, options), options.placer, options)


def _displayed(design: Design, displays: Displays, options: Options) -> Placement:
    choice = "routed" if options.placer == "auto" else options.placer
    registry.create("placer", choice, options)
    if choice.partition(":")[0] != "routed":
        cause = f"the {choice} placer cannot place a {'display' if any(displays) else 'panel'}"
        raise LifesynthError(cause, hint="Use --placer routed.")
    panel = panel_of(design.circuit) if options.panel else ()
    if any(displays) and design.netlist:
        cause = f"{design.name} is a netlist, which is placed as it stands, and so gets no display"
        raise LifesynthError(cause, hint="Compile the design that it was made from.")
    if any(displays):
        design = replace(design, circuit=with_decoders(design.circuit, *displays), equations=None)
    netlist = replace(shared_netlist(design, options), panel=panel, screens=displays.screens)
    return place(netlist, choice, options, design.circuit.is_clocked or bool(displays.screens))


def _clocked(design: Design, options: Options) -> Placement:
    choice = "routed" if options.placer == "auto" else options.placer
    if not isinstance(registry.create("placer", choice, options), ClockedPlacer):
        cause = f"{design.name} has registers, which the {choice} placer cannot place"
        raise LifesynthError(cause, hint="Use --placer routed.")
    return place(shared_netlist(design, options), choice, options, clocked=True)


def _gun_limit(options: Options) -> tuple[str, int | None]:
    """The largest placer that may run, and its limit on guns, which is None for a plugin."""
    placer = "routed" if options.placer == "auto" else options.placer.partition(":")[0]
    most = {"row": limits.ROW_GUNS, "packed": limits.TREE_GUNS, "routed": limits.ROUTED_GUNS}
    return placer, most.get(placer)


def _refuse_too_many_ports(design: Design, options: Options) -> None:
    """Refuse, before any search, a design whose ports alone need too many guns."""
    (placer, limit), circuit = _gun_limit(options), design.circuit
    shared = placer == "routed"
    inputs, outputs = len(circuit.inputs), len(circuit.outputs)
    if limit is None or max(inputs * (1 if shared else outputs), outputs) <= limit:
        return
    if (guns := fewest_guns(circuit, limit, shared)) > limit:
        raise LimitError(
            f"{'' if shared else 'as trees, '}{design.name} needs at least {guns:,} guns; "
            f"the {placer} placer's limit is {limit:,}",
            hint="compile its outputs in smaller groups" if shared else "use --placer routed",
        )


def _refuse_a_hopeless_circuit(design: Design, options: Options) -> None:
    """Refuse a design with far too many gates, before any search.

    A gate costs about a gun, and the search seldom leaves less than a third of them.
    """
    (placer, limit), circuit = _gun_limit(options), design.circuit
    if limit is None or options.effort > 1 or len(circuit.inputs) <= _TABLE_INPUTS:
        return
    used = circuit.cone(output.literal for output in circuit.outputs)
    if (gates := sum(node >= circuit.first_gate for node in used)) > _HOPELESS_GATES * limit:
        raise LimitError(
            f"{design.name} as written has {gates:,} gates, "
            f"far past the {placer} placer's limit of {limit:,} guns",
            hint="Use --effort 2 to search for a smaller form all the same.",
        )


def _refuse_a_hopeless_tree(design: Design, options: Options) -> None:
    """Refuse a vast tree at once, rather than after `best` has searched for long.

    A small design is always searched: a chain of XORs made of NANDs shrinks from 2**n guns to 2n.
    """
    circuit = design.circuit
    searched = options.rewrite == "best" and design.netlist is None
    if not searched or options.effort > 1 or len(circuit.gates) < _LONG_SEARCH_GATES:
        return
    guns = tree_netlist(design, replace(options, rewrite="none")).guns
    if guns > _HOPELESS_GUNS and len(circuit.inputs) > _FEW_INPUTS:
        raise LimitError(
            f"as trees, {design.name} as written needs {count(guns)} guns, "
            f"far past the limit of {limits.TREE_GUNS:,}",
            hint="Use --placer routed, or --effort 2 to search for a smaller tree all the same.",
        )


def _better_of_two(design: Design, options: Options) -> Placement:
    """Place both packed and routed, and keep the better. One that must lose is not run."""
    shared = shared_netlist(design, options)
    tree = _tree_to_try(design, options, shared, _rival_guns(shared, options))
    if tree and _tree_suffices(tree, shared, options):
        return place(tree, "packed", options)
    routed = place(shared, "routed", options)
    if tree is None or _plainly_beats(routed, tree, options.objective):
        return routed
    return min(place(tree, "packed", options), routed, key=lambda p: p.cost(options.objective))


def _rival_guns(shared: Netlist, options: Options) -> int:
    """The guns of a packed tree that would do as well as the routed netlist at its best."""
    return routed_guns(shared) + _GUNS_A_WIRE[options.objective] * wires(shared)


def _tree_suffices(tree: Netlist, shared: Netlist, options: Options) -> bool:
    is_as_good = tree.guns <= _rival_guns(shared, options) or not wires(shared)
    return is_as_good and tree.guns <= limits.TREE_GUNS


def _tree_to_try(design: Design, options: Options, shared: Netlist, rival: int) -> Netlist | None:
    """The best tree, or None if it cannot be packed or stands no chance."""
    trees = [unshared(shared)]
    to_beat = rival if options.objective == "guns" else limits.TREE_GUNS
    if len(design.circuit.inputs) <= _FEW_INPUTS or trees[0].guns <= _SEARCH_GAIN * to_beat:
        with suppress(GaveUpError):
            trees.insert(0, tree_netlist(design, options))
    tree = min(trees, key=lambda tree: tree.guns) if options.objective == "guns" else trees[0]
    return tree if tree.guns <= limits.TREE_GUNS else None


def _plainly_beats(routed: Placement, tree: Netlist, objective: str) -> bool:
    if objective == "guns":
        return count_guns(routed.layout) < tree.guns
    return objective == "area" and routed.pattern.area < PACKED_GUN_AREA * tree.guns
