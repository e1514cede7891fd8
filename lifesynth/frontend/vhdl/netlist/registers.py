"""Finds the latches in a netlist, and the signal or variable that each stored bit belongs to.

The simulator can only be given a state, and show one, through the objects of the source.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lifesynth.frontend.rtlil.modules import ONE, ZERO, X
from lifesynth.frontend.vhdl.netlist.dump import Path
from lifesynth.frontend.vhdl.netlist.gates import Named, Translation
from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.processes import Process
from lifesynth.frontend.vhdl.source.syntax import kind_of

Keepers = dict[Path, dict[Process, None]]  # for each object with state, the processes that store it


class _Holder(NamedTuple):
    """A bit with a name, which some cell drives."""

    named: Named
    bit: int


def name_stored_bits(module: Translation, outline: Outline) -> Keepers:
    """Make each flip-flop and latch drive the bit of its object directly."""
    holders: dict[int, list[_Holder]] = defaultdict(list)
    for named in module.named:
        for bit in named.bits:
            holders[module.resolved(module.drivers[bit])].append(_Holder(named, bit))
    keepers: Keepers = defaultdict(dict)
    for driver, candidates in holders.items():
        if driver in module.clocked:
            line, loop = module.clocked[driver], []
        elif driver in module.muxes and (loop := _loop(module, driver, candidates)):
            line = module.muxes[driver].line
        else:
            continue
        owners = [(x, keeping(outline, x.named.path, line)) for x in candidates]
        owners.sort(key=lambda each: (not each[1], not _is_variable(each[0].named.path, each[1])))
        owner, processes = owners[0]
        if loop:
            _make_latch(module, loop, candidates, owner.bit)
        module.aliases[driver] = owner.bit
        del module.drivers[owner.bit]
        keepers[owner.named.path] |= dict.fromkeys(processes)
    return keepers


def keeping(outline: Outline, path: Path, line: int) -> list[Process]:
    """The processes that may store an object at a line, which is their own or a procedure's."""
    there = outline.process_at(line)
    able = [there] if there else (x for x in outline.processes if x.has_edge or x.has_calls)
    return [process for process in able if path[-1] in process.assigned]


def _is_variable(path: Path, processes: Sequence[Process]) -> bool:
    return any(kind_of(x.assigned[path[-1]]) == "variable_declaration" for x in processes)


def _options(module: Translation, bit: int) -> Iterator[int]:
    return map(module.resolved, module.muxes[bit][1:3])


def _loop(module: Translation, root: int, holders: Sequence[_Holder]) -> list[int]:
    """The multiplexers through which the root can keep its own value, each after its inputs."""
    loops = dict.fromkeys([root, *(holder.bit for holder in holders)], True)
    order, stack = [], [(root, False)]
    while stack:
        bit, is_ready = stack.pop()
        if is_ready:
            loops[bit] = any(loops.get(option) for option in _options(module, bit))
            order += [bit] * loops[bit]
        elif bit == root or bit not in loops:
            loops.setdefault(bit, False)
            inner = (x for x in _options(module, bit) if x in module.muxes and x not in loops)
            stack += (bit, True), *((x, False) for x in inner)
    return order


def _make_latch(
    module: Translation, loop: Sequence[int], holders: Sequence[_Holder], stored: int
) -> None:
    """Replace the last multiplexer of a loop by a latch, which is open unless the loop is
    chosen."""
    root = loop[-1]
    copies = dict.fromkeys([root, *(holder.bit for holder in holders)], (ZERO, X))
    for bit in loop:
        select, _, _, line = module.muxes[bit]
        (a_opens, a), (b_opens, b) = (copies.get(x, (ONE, x)) for x in _options(module, bit))
        (opens,) = module.choose(select, [a_opens], [b_opens], line)
        if ZERO in (a_opens, b_opens):
            copies[bit] = opens, b if a_opens == ZERO else a
        else:
            copies[bit] = opens, module.choose(select, [a], [b], line)[0]
    opens, data = copies[root]
    mux = module.muxes.pop(root)
    module.cell("$dlatch", mux.line, {"EN_POLARITY": "1"}, EN=[opens], D=[data], Q=[stored])
    module.replaced.add(root)
