"""The settings of the search that weighs sharing. Work is in steps of a microsecond or two."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SharingTuning:
    small_gates: int = 100  # a smaller design is not worth the seconds that other structures take
    tree_gates: int = 1_000  # the largest design that also starts from its best trees
    huge_gates: int = 20_000  # a larger design keeps its form

    # Work at effort 1. A gate gets more of it in a larger design, where there is more to find.
    work_a_pair: int = 150  # of gates
    most_work_a_gate: int = 10_000
    least_work: int = 20_000
    most_work: int = 25_000_000
    race_parts: int = 10  # each structure first gets one part in so many of the work
    edit_work: int = 60  # to make an edit, and perhaps undo it
    phase_work: int = 50  # for each gate; one flip may reprice a very deep tree

    hot: float = 0.8  # guns by which a typical early edit may raise the cost
    cold: float = 0.2  # the same at the end
    quench: float = 0.85  # share of the work; the last state is kept, so after it none may
    offers: int = 4  # for each visit to a gate, which pays for its care set once

    region_leaves: int = 12  # of a region around a gate; each one more doubles its tables
    region_gates: int = 250
    whole_leaves: int = 14  # of a network that is all one region, and so can use don't-cares
    whole_gates: int = 4_000

    cut_chance: float = 0.15  # that an offer is resynthesised, which is slower than a guess
    cut_leaves: tuple[int, ...] = (4, 4, 5, 6, 8)  # drawn each time; 4 is an exact table's
    cut_gates: int = 25  # the most above a cut
    cut_work: int = 3_000  # for one decomposition

    guess_depth: int = 4  # levels of a gate's own formula that give divisors; bounds the recursion
    other_divisors: int = 50  # from outside that formula; every step of a guess scans them
    guess_gates: int = 5  # the most of a guess, but for a last XOR
    guess_slack: float = 1.5  # guns by which a guess may be dearer, as weights are rough
    shun_both_chance: float = 0.3  # that a guess avoids both operands of the gate, not just one
    xor_pair_chance: float = 0.3  # that it looks for a last XOR, which takes another scan
    xor_step_chance: float = 0.1  # that it steps by an XOR, which settles no row
