"""Ways to split a function with don't-cares into two simpler ones."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lifesynth.core.circuit import TRUE
from lifesynth.synth.logic.truth import Demand, Space, space


class Split(NamedTuple):
    """A decomposition of a function, negated if `invert`, as `guard & first` OR or XOR a *rest*.

    `on` and `off` are what `first` must do. The rest is whatever the formula found for `first`
    leaves to be done, and can do without the variables `drop`. `guard` is TRUE, or twice a
    variable plus 2, plus 1 if negated.
    """

    on: int
    off: int
    guard: int = TRUE
    drop: tuple[int, ...] = ()
    is_xor: bool = False
    invert: bool = False


def guard_rows(rows: Space, guard: int) -> int:
    return rows.ones if guard == TRUE else rows.where(guard // 2 - 1, guard & 1)


def peel(function: Demand, variable: int) -> Split | None:
    """Split the variable off, if the function is its AND, OR or XOR with the other variables."""
    on, off, leaves = function
    rows = space(len(leaves))
    plain, drop = 2 * variable + 2, (variable,)
    for guard, where in (plain, rows.high[variable]), (plain ^ 1, rows.low[variable]):
        if not off & where or not on & where:
            return Split(on=1, off=0, guard=guard, drop=drop, invert=bool(off & where))
    if not rows.flipped(on, variable) & on and not rows.flipped(off, variable) & off:
        return Split(on=1, off=0, guard=plain, drop=drop, is_xor=True)
    return None


def expansions(function: Demand, variable: int) -> Iterator[Split]:
    """Shannon's and Davio's expansions about a variable, with either part solved first."""
    on, off, leaves = function
    rows = space(len(leaves))
    on0, on1 = rows.cofactors(on, variable)
    off0, off1 = rows.cofactors(off, variable)
    changes, stays = on0 & off1 | off0 & on1, on0 & on1 | off0 & off1
    plain, drop = 2 * variable + 2, (variable,)
    sides = (plain, on1, off1, on0, off0), (plain ^ 1, on0, off0, on1, off1)
    for guard, on_here, off_here, on_there, off_there in sides:
        yield Split(on=changes, off=stays, guard=guard, drop=drop, is_xor=True)
        if on_there:
            yield Split(on=on_there, off=off_there, is_xor=True)
        for invert, true, false, true_there, false_there in (
            (False, on_here, off_here, on_there, off_there),
            (True, off_here, on_here, off_there, on_there),
        ):
            only_here = true & false_there
            if true_there & false:  # binate, or unate the other way
                if only_here:
                    yield Split(on=true, off=false, guard=guard, invert=invert)
                    yield Split(on=only_here, off=false, guard=guard, invert=invert)
            elif true_there:
                yield Split(on=only_here, off=false, guard=guard, drop=drop, invert=invert)
                yield Split(on=true_there, off=false | false_there, invert=invert)


def or_splits(function: Demand, order: Sequence[int]) -> Iterator[tuple[int, Split]]:
    """OR and AND bi-decompositions, with the number of variables that only one side needs."""
    rows = space(len(function.leaves))
    for invert, (on, off, _) in (False, function), (True, function.inverted()):
        spread = {variable: rows.exists(off, variable) for variable in order}
        pairs = ((a, b) for i, a in enumerate(order) for b in order[i + 1 :])
        seed = next((pair for pair in pairs if not on & spread[pair[0]] & spread[pair[1]]), None)
        if seed is None:
            continue
        # Each side is a list of the variables that it alone needs, and the off-set without them.
        sides = [([variable], spread[variable]) for variable in seed]
        for variable in (variable for variable in order if variable not in seed):
            sides.sort(key=lambda side: len(side[0]))
            for index, (own, without) in enumerate(sides):
                wider = rows.exists(without, variable)
                if not on & wider & sides[1 - index][1]:
                    sides[index] = [*own, variable], wider
                    break
        (first, without_first), (rest, without_rest) = sides
        needed = rows.exists_all(on & without_first, rest)
        split = Split(on=needed, off=without_rest, drop=tuple(first), invert=invert)
        yield len(first) + len(rest), split


def xor_splits(function: Demand, order: Sequence[int]) -> Iterator[tuple[int, Split]]:
    """An XOR bi-decomposition, with the number of variables that only one side needs."""
    on, off, leaves = function
    rows = space(len(leaves))
    derivatives = {}
    for variable in order:
        on_flipped, off_flipped = rows.flipped(on, variable), rows.flipped(off, variable)
        changes = on & off_flipped | off & on_flipped
        derivatives[variable] = changes, on & on_flipped | off & off_flipped

    def apart(a: int, b: int) -> bool:
        return not rows.flipped(derivatives[a][0], b) & derivatives[a][1]

    pairs = ((a, b) for i, a in enumerate(order) for b in order[i + 1 :])
    seed = next((pair for pair in pairs if apart(*pair)), None)
    if seed is None:
        return
    sides = [[seed[0]], [seed[1]]]
    for variable in (variable for variable in order if variable not in seed):
        sides.sort(key=len)
        for own, other in sides, sides[::-1]:
            if all(apart(variable, each) for each in other):
                own.append(variable)
                break
    first, rest = sides
    if demand := _xor_demand(rows, on, off, first, rest):
        yield len(first) + len(rest), Split(*demand, drop=tuple(first), is_xor=True)


def _xor_demand(
    rows: Space, on: int, off: int, first: list[int], rest: list[int]
) -> tuple[int, int] | None:
    """What the first part must do, or None if don't-cares hid a contradiction from the pairs.

    A value of one part fixes values of the other through the rows that matter, so each connected
    set of rows is started with a false first part and followed to its end.
    """
    true = false = 0
    while unsettled := (on | off) & ~(true | false):
        row = (unsettled & -unsettled).bit_length() - 1
        for variable in first:
            unsettled &= rows.where(variable, ~row >> variable & 1)
        false |= rows.exists_all(unsettled, rest)
        while True:
            rest_true = rows.exists_all(on & false | off & true, first)
            rest_false = rows.exists_all(on & true | off & false, first)
            new_true = rows.exists_all(on & rest_false | off & rest_true, rest)
            new_false = rows.exists_all(on & rest_true | off & rest_false, rest)
            if new_true & new_false:
                return None
            if (new_true, new_false) == (true, false):
                break
            true, false = new_true, new_false
    return true, false
