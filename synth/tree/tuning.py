"""The settings of the tree search. Work is for a whole design at effort 1, in `Work`'s steps."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TreeTuning:
    huge_gates: int = 20_000  # past this a pass takes seconds, so the least promising are left out
    hopeless_guns: int = 1_000_000  # a dearer node is left as it is: no such tree is ever built
    narrow_inputs: int = 8  # up to here a truth table gives as good a start as aigverse does
    rule_gates: int = 300  # of a design with wide outputs, up to which the rules are tried too

    cut_work: int = 3_000_000
    cut_leaves: int = 6  # of a cut that is rewritten; each one more doubles its table
    decomposing_work: int = 2_000_000
    annealing_work: int = 6_000_000  # with the two above, about ten seconds

    whole_inputs: int = 12  # an output with more is annealed through windows
    window_leaves: tuple[int, ...] = (12, 8, 10, 14, 9, 12, 7)  # by round, so that borders move
    window_work: int = 2_000  # to find one window and copy it in and out
    work_a_leaf: int = 300  # that a formula asks for, and it asks for more...
    work_a_repeat: int = 5_000  # ...for each leaf read again, since only those can be saved

    hot: float = 1.4  # leaves by which a typical early move may grow the formula
    cold: float = 0.4  # the same at the end; the best formula met is kept, so it need not freeze
    divisor_chance: float = 0.4  # of a move that adds a divisor, the cheapest kind
    afresh_chance: float = 0.2  # of one that builds from the inputs; the rest build over a cut
    afresh_leaves: int = 40  # a larger subformula would hardly ever come out cheaper
    move_leaves: tuple[int, ...] = (3, 4, 4, 5, 6, 7)  # of that cut, drawn; 4 is an exact table's
    pruned_leaves: int = 60  # of a subformula searched for redundancy; bounds the recursion
