"""The settings of the search that weighs sharing. Work is in steps of a microsecond or two."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SharingTuning:
    small_gates: int = 100  # a smaller design is not worth loading aigverse
    tree_gates: int = 1_000  # the largest design that also starts from its best trees
    huge_gates: int = 20_000  # a larger design keeps its form

    # Work at effort 1. A gate gets more of it in a larger design, where there is more to find.
    work_a_pair: int = 90  # for each pair of gates
    most_work_a_gate: int = 5_200
    least_work: int = 20_000
    most_work: int = 9_000_000
    race_parts: int = 16  # the two cheapest structures first race, each on 1/16 of the work
    race_handicap: float = 1.2  # unless one costs more than so many times the other
    edit_work: int = 60  # to make an edit, and perhaps undo it
    phase_work: int = 50  # for each gate; one flip may reprice a very deep tree

    tree_like: float = 0.2  # where sharing is less of the cost, the trees are annealed apart first
    tree_work: float = 1.4  # for that, as a multiple of the work; its steps are about half as long
    tree_work_a_gate: int = 800  # to rewrite cuts for trees, and as much to decompose them
    tree_afresh_chance: float = 0.05  # the tree search's slowest move pays least in a short run

    hot: float = 1.0  # guns by which a typical early edit may raise the cost
    cold: float = 0.25  # the same at the end
    quench: float = 0.85  # share of the work after which no edit may raise the cost
    flip_chance: float = 0.5  # that a visit to a gate with several users tries how it is shared
    offers: int = 6  # for each visit to a gate, which pays for its care set once

    timing_weight: float = 0.06  # the fraction of the cost paid to save that fraction of the delay
    latency_timing_weight: float = 0.6  # the same, where latency is the objective
    latency_effort: int = 3  # the work is then multiplied by this, as there is more to find
    latency_conflicts: int = 200_000  # a result that is harder to prove gives way to the usual one
    softness: float = 0.03  # slack, as a part of the delay, at which a path counts e times less
    least_softness: float = 100.0  # the same in generations
    renewal_work: int = 40  # for each gate, after which the times are worked out again
    followed_gates: int = 8  # above an edit, whose times are worked out at once
    least_tolerance: float = 0.05  # guns; a trifling delay does not stop an edit that is free
    least_criticality: float = 0.1  # in guns; a gate above it also gets moves that only save time
    bypass_depth: int = 12  # the most gates that a late signal skips at once
    bypass_gates: int = 60  # the most that are built again for it

    region_leaves: int = 12  # of a region around a gate; each one more doubles its tables
    region_gates: int = 250
    whole_leaves: int = 14  # of a network that is all one region, and so can use don't-cares
    whole_gates: int = 4_000

    cut_chance: float = 0.08  # that an offer is resynthesised, which is slower than a guess
    cut_leaves: tuple[int, ...] = (4, 4, 5, 6, 8)  # drawn each time; 4 is an exact table's
    cut_gates: int = 25  # the most above a cut
    cut_work: int = 3_000  # for one decomposition

    guess_depth: int = 4  # levels of a gate's own formula that give divisors; bounds the recursion
    other_divisors: int = 30  # from outside that formula; every step of a guess scans them
    guess_gates: int = 5  # the most gates in a guess, apart from a last XOR
    guess_slack: float = 1.5  # guns by which a guess may be dearer, as weights are rough
    shun_both_chance: float = 0.3  # that a guess avoids both operands of the gate, not just one
    xor_pair_chance: float = 0.3  # that it looks for a last XOR, which takes another scan
    xor_step_chance: float = 0.1  # that it steps by an XOR, which settles no row

    def work_for(self, gates: int) -> int:
        per_gate = min(self.work_a_pair * gates, self.most_work_a_gate)
        return min(max(per_gate * gates, self.least_work), self.most_work)

    def timing_weight_for(self, objective: str) -> float:
        return self.latency_timing_weight if objective == "latency" else self.timing_weight
