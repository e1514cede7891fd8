"""The logic of `always` blocks, with the meaning that a simulator gives them.

The first matching item of a `case` wins, an item matches as `===` does, and a condition that is
`x` takes the `else`. Yosys's own `proc` pass would treat all three as a synthesiser may.
"""

from collections import ChainMap
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

from lifesynth.core.circuit import FALSE, TRUE, Op
from lifesynth.formal.ternary import UNKNOWN, Trit, Trits, inverted
from lifesynth.frontend.lowering.operators import CONSTANT_TRITS
from lifesynth.frontend.lowering.ternary import CellLogic, multiplexer
from lifesynth.frontend.lowering.wiring import FlatDesign, NetLogic, Obstacle, Scope, StoredBit
from lifesynth.frontend.rtlil.modules import (
    ANY,
    FIRST_NET,
    ONE,
    BitList,
    ProcessStep,
    X,
    YosysProcess,
    Z,
)

_SHORT_LIST = range(3, 10)  # the numbers of branches for which a sum of products is tried
_TREE_BITS = 64  # the widest selector for which a decision tree is tried


class _CaseCube(NamedTuple):
    """A case item as a cube: it matches if the selector has `value` in the bits of `mask`."""

    mask: int
    value: int
    branch: int


class _Switch:
    """An `if` or a `case`.

    `tree` is a decision tree on the selector's bits, if `match` has found a small one. Each entry
    has a literal and the indices of the values for true and for false. The indices count the
    branches, then the value from before the switch, then the entries. `root` indexes the result.
    """

    def __init__(self, selector: BitList, src: str, reached: int) -> None:
        self.selector, self.src = selector, src
        self.reached = reached  # the net that is true where the block comes to this switch
        self.taken: list[int] = []  # for each branch, the net that is true when it is taken
        self.items: list[Sequence[BitList]] = []  # each branch's case items
        self.branches: list[dict[int, int]] = []  # what each assigns
        self.tree: list[tuple[int, int, int]] = []
        self.root: int | None = None

    def needs(self) -> list[int]:
        listed = (bit for items in self.items for item in items for bit in item)
        return list(dict.fromkeys([*self.selector, *(bit for bit in listed if bit >= FIRST_NET)]))

    def match(self, logic: CellLogic, trits: list[Trit]) -> Trits:
        """Build whether the selector holds an `x`, and then whether it matches each branch."""
        known = CONSTANT_TRITS | dict(zip(self.needs(), trits, strict=True))
        unknown = logic.any_unknown(trits)
        logic.note(unknown, self.src, "this condition can be `x`", True)
        fixed = all(bit < FIRST_NET for items in self.items for item in items for bit in item)
        self.tree, self.root = [], None  # the gates may be built more than once
        if fixed and not unknown:
            self.root = self._plan_tree([known[bit][0] for bit in self.selector])

        def matches(item: BitList) -> int:
            pairs = [pair for pair in zip(self.selector, item, strict=True) if pair[1] != ANY]
            same = (logic.identical(known[a], known[b]) if b != Z else FALSE for a, b in pairs)
            return logic.builder.fold(Op.AND, same)

        hits = [logic.builder.fold(Op.OR, map(matches, x)) if x else TRUE for x in self.items]
        return [(literal, FALSE) for literal in (unknown, *hits)]

    def _entry(self, literal: int, if_true: int, if_false: int) -> int:
        if if_true == if_false:
            return if_true
        self.tree.append((literal, if_true, if_false))
        return len(self.items) + len(self.tree)

    def _plan_tree(self, selector: list[int]) -> int | None:
        """Fill `tree` and give its root, or None if it is much larger than the list of items."""
        nodes = list(dict.fromkeys(literal >> 1 for literal in selector if literal > TRUE))
        if len(nodes) > _TREE_BITS:
            return None
        places = {node: 1 << place for place, node in enumerate(nodes)}
        cubes = [
            cube
            for branch, items in enumerate(self.items)
            for item in items or [[ANY] * len(selector)]
            if (cube := _cube(selector, item, places, branch))
        ]
        budget = 2 * len(cubes) + 2

        def split(cubes: list[_CaseCube]) -> int:
            nonlocal budget
            if not cubes or not cubes[0].mask or budget < 0:
                return cubes[0].branch if cubes else len(self.items)
            budget -= 1
            place = cubes[0].mask.bit_length() - 1
            high, low = (split(_given(cubes, 1 << place, bit << place)) for bit in (1, 0))
            return self._entry(2 * nodes[place], high, low)

        root = split(cubes)
        return root if budget >= 0 else None

    def _is_short_list(self) -> bool:
        """Whether it has a few distinct constants and a default, as suits a sum of products."""
        default = len(self.items) - 1
        if len(self.items) not in _SHORT_LIST or self.items[default] or not all(self.items[:-1]):
            return False
        if not any(default in entry[1:] for entry in self.tree):
            return False
        items = [tuple(item) for items in self.items for item in items]
        return len({*items}) == len(items) and all(max(item, default=ANY) <= ONE for item in items)

    def choose(self, present: Sequence[bool], logic: CellLogic, trits: list[Trit]) -> Trits:
        """Select one bit's value. A branch that leaves a temporary unassigned is a don't-care."""

        def pick(literal: int, a: Trit | None, b: Trit | None) -> Trit | None:
            return logic.pick(literal, a, b) if a and b else a or b

        hits, given = trits[: len(self.items)], iter(trits[len(self.items) :])
        options = [next(given) if there else None for there in present]
        if self.root is not None and self._is_short_list():
            selects = [*hits[:-1], inverted(logic.some(hits[:-1]))]
            pairs = zip(selects, options[:-1], strict=True)
            return [logic.some(logic.and_(select, x) for select, x in pairs if x)]
        if self.root is not None:
            for literal, if_true, if_false in self.tree:
                options.append(pick(literal, options[if_true], options[if_false]))
            return [options[self.root] or UNKNOWN]
        result = options.pop()
        for (hit, _), option in zip(reversed(hits), reversed(options), strict=True):
            result = pick(hit, option, result)
        return [result or UNKNOWN]


def _cube(
    selector: list[int], item: BitList, places: dict[int, int], branch: int
) -> _CaseCube | None:
    """The cube of a case item, or None if the item can never match."""
    mask = value = 0
    for literal, bit in zip(selector, item, strict=True):
        if bit == ANY:
            continue
        place = places.get(literal >> 1, 0)
        wanted = (bit == ONE) ^ (literal & 1)
        if bit > ONE or (wanted and not place) or (mask & place and bool(value & place) != wanted):
            return None
        mask, value = mask | place, value | place * wanted
    return _CaseCube(mask, value, branch)


def _given(cubes: list[_CaseCube], place: int, value: int) -> list[_CaseCube]:
    kept = (cube for cube in cubes if not cube.mask & place or cube.value & place == value)
    return [_CaseCube(cube.mask & ~place, cube.value, cube.branch) for cube in kept]


def add_process(flat: FlatDesign, scope: Scope, process: YosysProcess) -> None:
    """Drive a process's temporaries and variables."""
    steps = [step._replace(operands=[*map(scope.nets, step.operands)]) for step in process.steps]
    targets, values = scope.nets([*process.updates]), scope.nets([*process.updates.values()])
    updates = zip(targets, values, strict=True)
    triggers = {kind for kind, _ in process.triggers}
    held: dict[tuple[int, int], int] = {}
    if "init" in triggers:
        for net, value in updates:
            flat.initial[net] = _only_constant(flat, net, value, process.src)
    elif triggers - {"always"}:
        edges = (flat.edges(kind, scope.nets(x), process.src) for kind, x in process.triggers)
        clocks = [clock for each in edges for clock in each]
        tested = _conditions(steps, len(clocks)) if clocks[1:] else ()
        under = _guards(steps, tested)
        for net, value in updates:
            writes = [(clock, value, ONE) for clock in clocks]
            bit = StoredBit(net, process.src, writes, tested=tested, under=[*under.get(value, ())])
            flat.drive(net, flat.store(bit))
    else:
        stored, old = dict(updates), dict[int, int]()
        for temporary, net in _holds(steps, stored):
            held[temporary, net] = old.get(net) or old.setdefault(net, flat.new_net())
        for net, value in stored.items():
            if net in old:
                flat.may_latch(net, value, old[net], process.src)
            else:
                flat.drive(net, value)
    for temporary, value in _assignments(flat, steps, held, "init" in triggers).items():
        flat.drive(temporary, value)


def _conditions(steps: Sequence[ProcessStep], count: int) -> list[int]:
    """The first `count` conditions, and then ONE, so that the list is never empty."""
    selectors = (operands[0] for keyword, operands, _ in steps if keyword == "switch")
    return [*islice((bit for selector in selectors for bit in selector), count), ONE]


def _guards(steps: Sequence[ProcessStep], tested: BitList) -> dict[int, set[int]]:
    """For each temporary, the conditions among `tested` under which it is assigned."""
    found, around = dict[int, set[int]](), [set[int]()]
    for keyword, operands, _ in steps if tested else ():
        if keyword == "switch":
            around.append(around[-1] | ({*operands[0]} & {*tested}))
        elif keyword == "end":
            around.pop()
        elif keyword == "assign":
            for target in operands[0]:
                found.setdefault(target, set()).update(around[-1])
    return found


def _only_constant(flat: FlatDesign, net: int, value: int, src: str) -> int:
    def make(_logic: CellLogic, trits: list[Trit]) -> Trits:
        return [trits[0] if max(trits[0]) <= TRUE else trits[1]]

    return flat.derived([value, flat.new_net(Obstacle("initial", net, src))], make, src)


def _holds(steps: Sequence[ProcessStep], stored: dict[int, int]) -> list[tuple[int, int]]:
    """Each temporary that holds a variable's old value as its new one, with that variable."""
    taken: dict[int, set[int]] = {}
    for keyword, operands, _ in steps:
        if keyword == "assign":
            for target, value in zip(*operands, strict=True):
                taken.setdefault(target, set()).add(value)
    found = []
    for net in sorted(stored.keys() & set().union(*taken.values())):
        pending, seen = [stored[net]], set[int]()
        for temporary in pending:
            values = taken.get(temporary, set())
            found += [(temporary, net)] * (net in values)
            pending += sorted(values - seen)
            seen |= values
    return found


def _assignments(
    flat: FlatDesign, steps: Sequence[ProcessStep], held: dict[tuple[int, int], int], initial: bool
) -> dict[int, int]:
    """The net of each temporary's final value."""
    levels: list[dict[int, int]] = [{}]  # the assignments of each open branch, outermost first
    switches: list[_Switch] = []
    for keyword, operands, src in steps:
        if keyword == "assign":
            for target, value in zip(*operands, strict=True):
                levels[-1][target] = held.get((target, value), value)
        elif keyword == "switch":
            reached = switches[-1].taken[-1] if switches else ONE
            switches.append(_Switch(operands[0], src, reached))
            levels.append({})
        elif keyword == "case":
            levels[-1] = {}
            switches[-1].items.append(operands)
            switches[-1].taken.append(flat.new_net())
            switches[-1].branches.append(levels[-1])
            if any(X in item or Z in item for item in operands):
                at = flat.locate(src if flat.locate(src).line else switches[-1].src)
                flat.warnings.append(f"{at}: a case item with `x` or `z` matches no 0 or 1")
        else:
            levels.pop()
            switch = switches.pop()
            flat.branches += switch.taken * (not initial)
            levels[-1] |= _merged(flat, switch, ChainMap(*levels[::-1]))
    return levels[0]


def _taken(has_default: bool, logic: CellLogic, trits: list[Trit]) -> Trits:
    """When each branch is the first to match and, without a default, when none matches."""
    (left, _), *hits = trits
    taken = []
    for hit, _ in hits:
        taken.append((logic.builder.and_(left, hit), FALSE))
        left = logic.builder.and_(left, hit ^ 1)
    return taken + [(left, FALSE)] * (not has_default)


def _merged(flat: FlatDesign, switch: _Switch, before: ChainMap[int, int]) -> dict[int, int]:
    """The net of each temporary's value after the switch."""
    count = 1 + len(switch.items)
    sees_x, *hits = flat.derived_word(switch.needs(), count, switch.match, switch.src)
    has_default = any(not items for items in switch.items)
    switch.taken += [flat.new_net()] * (not has_default)
    taken = partial(_taken, has_default)
    flat.add_logic(NetLogic([switch.reached, *hits], switch.taken, taken, switch.src))
    after = {}
    for temporary in dict.fromkeys(bit for branch in switch.branches for bit in branch):
        earlier = before.get(temporary)
        options = [branch.get(temporary, earlier) for branch in switch.branches]
        options.append(None if has_default else earlier)
        given = [option for option in options if option is not None]
        if len(set(given)) == 1:
            after[temporary] = given[0]
            continue
        net = after[temporary] = flat.new_net()
        choose = partial(switch.choose, [option is not None for option in options])
        flat.add_logic(NetLogic([*hits, *given], [net], choose, switch.src, len(hits)))
        if switch.src in flat.casex:
            needs = [sees_x, flat.new_net(Obstacle("casex", net, switch.src)), net]
            after[temporary] = flat.new_net()
            flat.add_logic(NetLogic(needs, [after[temporary]], multiplexer, switch.src, 2))
    return after
