"""The settings of the search that weighs sharing. Work is in steps of about five nanoseconds."""

from dataclasses import dataclass
from math import sqrt

from lifesynth.parts.costs import WIRE


@dataclass(frozen=True)
class SharingTuning:
    tiny_guns: int = 32  # an optimal forest of so few guns has nothing worth sharing
    small_gates: int = 100  # a smaller design is not worth loading aigverse
    tree_gates: int = 1_000  # the largest design that also starts from its best trees
    tree_share: float = 0.9  # if they have at most this share of the other starts' gates
    huge_gates: int = 50_000  # a larger design keeps its form

    # Work at effort 1.
    work_a_pair: int = 15_000  # for each pair of gates, in a small design,
    cheap_work: int = 200_000_000  # up to this much, which is not worth cutting short
    work_a_gate: int = 2_000_000  # in a larger one,
    wired_gates: int = 6_000  # and more beyond this size, where area goes as the square of the cost
    most_work: int = 8_000_000_000
    cycle_shares: tuple[float, ...] = (0.12, 0.28, 0.6)  # of that work
    least_gain: float = 0.01  # of the cost, that a cycle must save for the next to be run
    quick_share: float = 0.1  # the one cycle of effort 0. Any less, and routing loses what it saves
    least_work: int = 3_000_000  # of all cycles together, at any effort
    race_parts: int = 30  # the starts first race, each on 1/30 of the work
    sweep_work: int = 10_000  # for each call of the kernel
    tree_work_a_gate: int = 800  # microseconds to rewrite cuts for trees, and to decompose them

    # In a larger design a wire is longer, and so is worth more guns.
    wire_a_root: float = 0.2  # guns, times the square root of the number of gates
    dearest_wire: float = 4.5
    wire_rise: float = 0.6  # share of the cooling over which a wire rises to its price

    hot: float = 0.55  # how far an early edit may raise the cost, over the root of a gate's cost
    cold: float = 0.23  # the same at the end
    quench: float = 0.9  # share of the work after which no edit may raise the cost
    flip_chance: float = 1.0  # that a sweep tries how a signal with several uses is shared
    offers: int = 2  # for each visit to a gate, which pays for its care set once
    regroup_chance: float = 0.1  # that an offer only regroups two or three gates

    timing_weight: float = 0.08  # the fraction of the cost paid to save that fraction of the delay
    latency_timing_weight: float = 0.6  # the same, where latency is the objective
    timed_gates: int = 2_500  # in a larger clocked design, `timing_weight` falls
    latency_effort: int = 3  # the work is then multiplied by this, as there is more to find
    latency_conflicts: int = 200_000  # a result that is harder to prove gives way to the usual one
    softness: float = 0.03  # slack, as a part of the delay, at which a path counts e times less
    least_softness: float = 100.0  # the same in generations
    renewal_work: int = 100  # for each gate, after which the times are worked out again
    least_tolerance: float = 0.05  # guns; a trifling delay does not stop an edit that is free
    least_criticality: float = 0.1  # in guns; a gate above it also gets moves that only save time
    bypasses: int = 2  # such moves in each visit
    bypass_depth: int = 12  # the most gates that a late signal skips at once
    most_skew: float = 0.3  # of a register's clock, as a part of the delay
    skew_slack: float = 0.01  # a register with less than this of an even share of paths stays put

    region_leaves: int = 10  # of a region around a gate; each one more doubles its tables
    region_gates: int = 120
    whole_leaves: int = 14  # of a network that is all one region, and so can use don't-cares
    whole_gates: int = 2_000
    whole_words: int = 64  # if its tables are longer, half of the work is done in windows
    listed_registers: int = 32  # the most of a machine whose reachable states are listed
    listed_patterns: int = 2**17  # the most such states, times the values of the inputs
    listing_work: int = 600_000  # gate evaluations
    listing_conflicts: int = 200_000  # a result that is harder to prove is made for every state

    own_divisors: int = 16  # from a gate's own formula
    other_divisors: int = 15  # about so many from outside it; every step of a guess scans them
    guess_gates: int = 6  # the most steps of a guess
    guess_slack: float = 2.5  # guns by which a guess may be dearer, as weights are rough
    shun_both_chance: float = 0.3  # that a guess avoids both operands of the gate, not just one
    xor_step_chance: float = 0.1  # that it steps by an XOR, which settles no row
    partner_chance: float = 0.1  # that a step's term is an XOR of two signals
    guard_chance: float = 0.08  # that it is an AND

    def work_for(self, written: int, gates: int) -> int:
        """For a design that is `written` in so many gates, and starts with so many."""
        usual = max(
            self.work_a_gate * gates * max(gates, self.wired_gates) // self.wired_gates,
            self.cheap_work,
        )
        return min(self.work_a_pair * max(written, gates) ** 2, usual, self.most_work)

    def wire_for(self, gates: int) -> float:
        """The price of a wire in guns. It is in quarters, so that sums of prices are exact."""
        return min(max(round(4 * self.wire_a_root * sqrt(gates)) / 4, WIRE), self.dearest_wire)

    def timing_weight_for(self, objective: str, gates: int = 0) -> float:
        """In a large design the delay is mostly wire, and each further gate lengthens the wires."""
        if objective == "latency":
            return self.latency_timing_weight
        return self.timing_weight * min(self.timed_gates / max(gates, 1), 1) ** 2
