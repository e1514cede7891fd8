"""The settings of the search over rules. Work is at effort 1, in steps of a microsecond or two."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RuleTuning:
    most_gates: int = 20_000  # or inputs, of a design; the search gives a larger one up
    hopeless_guns: int = 1_000_000  # a dearer output is left as it is: no such tree is ever built

    design_work: int = 3_000_000
    least_effort: float = 0.1  # at effort 0, which has no walks, the starts still take work
    work_a_repeat: int = 60_000  # for each input read again, since only those reads can be saved
    maskless_work_a_repeat: int = 14_000  # where every XOR repeats its operands, and must
    work_a_pair: int = 18_000  # the most that an output gets, for each pair of its inputs
    maskless_work_a_pair: int = 22_500  # its steps are quicker
    descent_work: int = 20_000  # for the source's own form, where sympy offers other starts
    descent_choices: int = 3  # steps that save guns, of which a descent takes the best
    bulky_size: int = 24  # reads; a larger start descends before it walks
    match_work: int = 5_000  # to find the rules that match one group, and again to apply them
    shortening_work: int = 500_000  # to cut detours out of the derivations, when they are asked for

    whole_size: int = 300  # reads; a larger formula is first improved a region at a time
    region_size: int = 30  # reads at which a region is closed
    shared_size: int = 8  # reads from which a formula with several uses is a region
    region_work: int = 5_000  # for each of its reads
    regions_share: float = 0.5  # of the design's work, at most

    heat: float = 0.5  # reads by which a typical step may grow the formula
    most_growth: int = 3  # reads; a built-in rule is not applied where it would add more
    slack: float = 0.5  # guns by which a part's own price may overstate the change to the whole
    patience: int = 50  # steps without a saving, after which a walk goes back to its best form
    rounds: int = 4  # after each, the dearer half of the starts is dropped
    larger_group_chance: float = 0.2  # that a group of operands takes one more
    leaf_chance: float = 0.15  # that an input itself is rewritten, relative to a gate

    simplifier_chance: float = 0.15  # that a step is sympy's, not a rule's
    xor_chance: float = 0.4  # that an input is first taken out by an XOR
    mask_chance: float = 0.5  # that otherwise a mask is, in a library that makes it free
    step_masks: int = 8  # the likeliest, of which one is drawn
    start_masks: int = 8  # the likeliest, which are tried as starts
    window_inputs: int = 4  # of a part that sympy simplifies, with its don't-cares
    xor_starts: int = 12  # the cheapest of the starts that have XORs or masks
    maskless_xor_starts: int = 6
    xor_start_rows: int = 256  # of truth tables, over all the algebraic normal forms among those
