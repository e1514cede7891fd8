"""How hard the comparison of clocked circuits works."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SequentialTuning:
    """Settings that decide how soon an answer comes, or whether one does; never which.

    A `work` is in gate evaluations for each conflict that the caller allows.
    """

    random_ticks: int = 64  # of random simulation, before any proof
    refining_ticks: int = 4  # simulated from each state that splits two registers
    pair_conflicts: int = 200  # for a pair of registers, before sweeping is tried
    sweep_conflicts: int = 100_000  # for finding a source's constant and equal registers
    merged_gates: tuple[int, int] = (300, 50_000)  # the sizes at which equal signals are merged,
    merged_share: float = 0.95  # if that leaves at most this share of the gates
    signal_conflicts: int = 300  # for a pair of signals
    merging_work: int = 3_000_000  # gates given to the solver, in all rounds
    conflict_work: int = 5  # the gates that a conflict counts as
    longest: int = 2**18  # ticks in a counterexample
    states: int = 2**21  # listed one by one
    listing_work: int = 250
    listed_inputs: int = 16  # the most with which states are listed
    walking_work: int = 500
    unrolled_ticks: int = 40
    unrolled_gates: int = 200_000
    pdr_work: int = 40
    pdr_questions: int = 1_000  # after which a solver is made afresh
    array_work: int = 2  # in simulation with memories
    recent_ticks: int = 16  # whose inputs that simulation repeats
    flip_flop_conflicts: int = 1_000  # for each bit of a memory that is compared as flip-flops
    table_bits: int = 16  # of a ROM, that count as one such bit
    spell_work: int = 2**25  # gate evaluations between two looks for a signal


TUNING = SequentialTuning()
