"""Finds *traps*: code whose result in a simulator depends on old values or the order of events.

Yosys's front ends read such code as plain logic, so only the source can show it.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pyslang import ast

from lifesynth.formats.messages import listing, quote
from lifesynth.frontend.verilog.analysis.elaboration import (
    NAMES,
    SIGNALS,
    Elaboration,
    SlangNode,
    indices,
    nodes_in,
    select_chain,
    span,
    uses_and_calls,
    uses_in,
)

_LOOPS = frozenset(kind for kind in ast.StatementKind if kind.name.endswith("Loop"))
_ALL = -1  # as a mask
_MOST_INDEX = 2**20  # an index past this is treated as no constant

Masks = dict[int, int]  # for each signal, by the offset of its declaration: a bit for each index


class Trap(NamedTuple):
    offset: int
    cause: str
    hint: str


class _Use(NamedTuple):
    signal: int  # the offset of its declaration
    name: str
    offset: int
    mask: int | None  # None if the index is no constant


def find_traps(design: Elaboration) -> Iterator[Trap]:
    running = {span(block.syntax).start: block for block in design.blocks("Always")[::-1]}
    if not (running or design.symbols[ast.SymbolKind.Subroutine]):
        return
    signals, by_edge = _Signals(design), defaultdict(list)
    for offset, block in sorted(running.items()):
        if block.body.bad:
            cause = f"this block cannot be checked: {design.first_error(span(block.syntax))}"
            yield Trap(offset, cause, "Write it as the standard has it.")
            continue
        is_timed = block.body.kind == ast.StatementKind.Timed
        events = _events(block.body.timing) if is_timed else []
        flow = _Flow(design, block.body.stmt if is_timed else block.body)
        yield from flow.traps
        if edges := [event for event in events if event.edge.name.endswith(("Edge", "Edges"))]:
            clock = design.text(span(edges[0].expr))
            by_edge[block.parentScope.containingInstance.name, edges[0].edge, clock].append(flow)
            continue
        yield from flow.early_reads
        if is_timed:
            yield from _missed_events(offset, flow, events, signals)
    for flows in by_edge.values():
        yield from _shared_writes(flows, signals)
    assignments = [each.assignment for each in design.symbols[ast.SymbolKind.ContinuousAssign]]
    assignments += filter(None, (net.initializer for net in design.symbols[ast.SymbolKind.Net]))
    for assignment in assignments if design.symbols[ast.SymbolKind.Subroutine] else ():
        yield from _missed_events(span(assignment).start, _Flow(design, assignment), [], signals)


def _events(timing: SlangNode) -> list[SlangNode]:
    """The events in a block's sensitivity list; none for `@*`."""
    events = timing.events if timing.kind == ast.TimingControlKind.EventList else [timing]
    return [event for event in events if event.kind == ast.TimingControlKind.SignalEvent]


class _Signals:
    """What the whole design does with each signal."""

    def __init__(self, design: Elaboration) -> None:
        symbols, self.design = design.symbols, design
        initial = {span(block.body) for block in design.blocks("Initial")}
        ports = symbols[ast.SymbolKind.Port]
        inputs = (port.internalSymbol for port in ports if port.direction.name != "Out")
        nets, variables = symbols[ast.SymbolKind.Net], symbols[ast.SymbolKind.Variable]
        driven = (x for x in nets if not x.initializer or design.constant(x.initializer) is None)
        self.changing = {each.location.offset for each in (*inputs, *driven) if each}
        self.initialised = {each.location.offset for each in variables if each.initializer}
        self.arrays = {each.location.offset for each in variables if each.type.isUnpackedArray}
        self.read: set[int] = set()
        for node in design.code():
            assigned = self.initialised if span(node) in initial else self.changing
            for expression, assignment in uses_in(node):
                signal = select_chain(expression)[0].symbol.location.offset
                (assigned if assignment else self.read).add(signal)


def _use(design: Elaboration, expression: SlangNode) -> _Use:
    name, parts = select_chain(expression)
    mask = _mask(design, name, parts[0]) if parts else _ALL
    return _Use(name.symbol.location.offset, name.symbol.name, span(expression).start, mask)


def _mask(design: Elaboration, name: SlangNode, select: SlangNode) -> int | None:
    numbers = [design.number(index) for index in indices(select)]
    known = [number for number in numbers if number is not None]
    if not known or known != numbers or not name.type.hasFixedRange:
        return None
    first, last = known[0], known[-1]
    if (kind := getattr(select, "selectionKind", None)) and kind.name.startswith("Indexed"):
        last = first + (last - 1) * (1 if kind.name == "IndexedUp" else -1)
    low, high = (index - name.type.fixedRange.lower for index in sorted((first, last)))
    return (2 << high) - (1 << low) if low >= 0 and high < _MOST_INDEX else None


@dataclass
class _Path:
    """The assignments and reads on the way to a statement."""

    assigned: Masks = field(default_factory=dict)  # what `=` has assigned on every path
    pending: Masks = field(default_factory=dict)  # what `<=` has assigned on some path
    stale: dict[_Use, int] = field(default_factory=dict)  # what was read before it was assigned

    def copy(self) -> "_Path":
        return _Path(dict(self.assigned), dict(self.pending), dict(self.stale))

    def join(self, other: "_Path") -> None:
        self.assigned = {x: mask & other.assigned.get(x, 0) for x, mask in self.assigned.items()}
        self.pending |= {x: mask | self.pending.get(x, 0) for x, mask in other.pending.items()}
        self.stale |= other.stale


class _Flow:
    """A data-flow analysis of one block or one expression, through every branch and call."""

    def __init__(self, design: Elaboration, body: SlangNode) -> None:
        self._design, self._path = design, _Path()
        self.traps: list[Trap] = []
        self.early_reads: list[Trap] = []  # these are traps only in a block without a clock
        self.reads: list[_Use] = []  # the reads of values from before the block ran
        self.hidden_reads: list[_Use] = []  # those of them in functions and tasks
        self.writes: list[tuple[_Use, bool]] = []  # each with whether it blocks
        self._routines: list[range] = []  # the call stack
        self._loops = 0
        self.counters: set[int] = set()  # the variables of its loops
        self.is_continuous = not isinstance(body, ast.Statement)
        (self._expression if self.is_continuous else self._statement)(body)

    def _statement(self, node: SlangNode) -> None:
        kinds = ast.StatementKind
        awaits_event = node.kind == kinds.Timed and "Event" in node.timing.kind.name
        if node.kind in (kinds.List, kinds.Block):
            for inner in node.list if node.kind == kinds.List else [node.body]:
                self._statement(inner)
        elif node.kind == kinds.Conditional:
            self._conditional(node)
        elif node.kind == kinds.Case:
            for expression in (node.expr, *(x for item in node.items for x in item.expressions)):
                self._expression(expression)
            self._branches([*(item.stmt for item in node.items), node.defaultCase])
        elif node.kind in _LOOPS:
            self._loop(node)
        elif node.kind == kinds.Wait or awaits_event:
            hint = "Write a state machine, in a block that has one list of events at its head."
            self.traps.append(Trap(span(node).start, "this block waits in mid-run", hint))
        elif node.kind == kinds.Timed:
            self._statement(node.stmt)
        else:
            self._expression(node)

    def _conditional(self, node: SlangNode) -> None:
        """Follow a chain of `else if` as one choice, so that a long one needs no recursion."""
        arms = []
        while node and node.kind == ast.StatementKind.Conditional:
            condition = node.conditions[0].expr
            self._expression(condition)
            fixed = self._design.constant(condition)
            arms += [node.ifTrue] * (fixed is None)
            node = node.ifTrue if fixed is not None and fixed.isTrue() else node.ifFalse
        self._branches([*arms, node])

    def _branches(self, arms: list[SlangNode | None]) -> None:
        before, ends = self._path, []
        for arm in arms:
            self._path = before.copy()
            if arm:
                self._statement(arm)
            ends.append(self._path)
        for end in ends[:-1]:
            self._path.join(end)

    def _loop(self, node: SlangNode) -> None:
        """Follow a loop as if its body ran once."""
        for variable in getattr(node, "loopVars", ()):
            self._path.assigned[variable.location.offset] = _ALL
        for expression in getattr(node, "initializers", ()):
            self._expression(expression)
            self.counters.update(use.signal for use, _ in self.writes[-1:])
        self._loops += 1
        for part in ("stopExpr", "count", "cond"):
            if expression := getattr(node, part, None):
                self._expression(expression)
        self._statement(node.body)
        self._loops -= 1

    def _expression(self, node: SlangNode) -> None:
        assignments = nodes_in(node, ast.ExpressionKind.Assignment)
        targets = (name for each in assignments for name in nodes_in(each.left, *NAMES))
        own = {name.symbol.location.offset for name in targets}
        for expression, assignment in uses_and_calls(node):
            if expression.kind == ast.ExpressionKind.Call:
                self._call(expression)
                continue
            symbol = select_chain(expression)[0].symbol
            is_local = any(symbol.location.offset in routine for routine in self._routines)
            if symbol.kind in SIGNALS and not is_local:
                use = _use(self._design, expression)
                if assignment:
                    self._write(use, not getattr(assignment, "isNonBlocking", False))
                else:
                    self._read(use, use.signal in own)

    def _call(self, call: SlangNode) -> None:
        routine = None if call.isSystemCall else call.subroutine
        if routine is not None and routine.syntax and span(routine.syntax) not in self._routines:
            self._routines.append(span(routine.syntax))
            self._statement(routine.body)
            self._routines.pop()

    def _read(self, use: _Use, is_own_value: bool) -> None:
        old = (use.mask or _ALL) & ~self._path.assigned.get(use.signal, 0)
        if old:
            (self.hidden_reads if self._routines else self.reads).append(use)
        if old and use.mask and not (is_own_value or self._loops):
            self._path.stale[use] = old

    def _write(self, use: _Use, blocks: bool) -> None:
        path, mask = self._path, use.mask or _ALL
        self.writes.append((use, blocks))
        if not blocks:
            path.pending[use.signal] = path.pending.get(use.signal, 0) | mask
            return
        path.assigned[use.signal] = path.assigned.get(use.signal, 0) | mask
        if mask & path.pending.get(use.signal, 0):
            cause = f"an earlier `<=` to {quote(use.name)} takes effect after this `=`"
            self.traps.append(Trap(use.offset, cause, "Use one of the two throughout the block."))
        for read, old in path.stale.items() if use.mask else ():
            if read.signal == use.signal and old & mask:
                cause = f"{quote(use.name)} is read before this block assigns it"
                hint = "A simulator then uses its old value. Assign it first."
                self.early_reads.append(Trap(read.offset, cause, hint))


def _missed_events(
    offset: int, flow: _Flow, events: list[SlangNode], signals: _Signals
) -> Iterator[Trap]:
    """The traps of code that reads a signal which its sensitivity list, even `@*`, lacks."""
    sensitive: Masks = defaultdict(int)
    for event in events:
        name = select_chain(event.expr)[0]
        for each in [event.expr] if name.kind in NAMES else nodes_in(event.expr, *NAMES):
            use = _use(signals.design, each)
            sensitive[use.signal] |= use.mask or _ALL
    sensitive |= {use.signal: _ALL for use in flow.reads if not events}
    sensitive |= {use.signal: _ALL for use, blocks in flow.writes if blocks or events}
    reads = [use for use in (*flow.reads, *flow.hidden_reads) if use.signal in signals.changing]
    missed = [use.name for use in reads if (use.mask or _ALL) & ~sensitive[use.signal]]
    if missed := [*dict.fromkeys(missed)]:
        if events:
            cause = f"this `always` reads {listing(missed)}, which its sensitivity list lacks"
            yield Trap(offset, cause, "A simulator then keeps old values. Write `always @*`.")
        else:
            cause = f"this reads {listing(missed)} only inside a function or task"
            yield Trap(offset, cause, "A simulator then keeps old values. Pass it as an argument.")
    elif not (events or reads or flow.is_continuous):
        needed = (signals.initialised | signals.read) - flow.counters
        if target := next((quote(x.name) for x, _ in flow.writes if x.signal in needed), None):
            cause = f"this `always @*` reads nothing that changes, so it never sets {target}"
            yield Trap(offset, cause, "Write `assign` or `always_comb`.")


def _shared_writes(flows: list[_Flow], signals: _Signals) -> Iterator[Trap]:
    """The races among blocks on one edge: one assigns a variable with `=`, and another reads it."""
    readers = defaultdict(set)
    for number, flow in enumerate(flows):
        for use in (*flow.reads, *flow.hidden_reads):
            readers[use.signal].add((number, use.mask or _ALL))
    for number, flow in enumerate(flows):
        for use, blocks in flow.writes:
            others = (mask for reader, mask in readers[use.signal] if reader != number)
            can_race = blocks and use.signal not in signals.arrays
            if can_race and any(mask & (use.mask or _ALL) for mask in others):
                cause = f"{quote(use.name)} is assigned with `=`, and another block reads it"
                hint = "On one clock edge, a simulator may run either block first. Use `<=`."
                yield Trap(use.offset, cause, hint)
