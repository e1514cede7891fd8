"""Makes Yosys's front ends treat arrays as a simulator does.

They cut an index to the array's size or take a negative one for a large one, so a stray write may
land on a real word. Each index that can stray is therefore tested in the source: such a write is
skipped, and such a read gives `x`. They also disagree on arrays of several dimensions, and on
negative bounds, so those are renumbered as one dimension that starts at 0.

As in Icarus, only that one number is tested: past the end of an inner dimension lies the next row.

`read_verilog` may also select from a word as if its range were `[N:0]`. An array of other words is
therefore declared again with that range, and such selects are worked out for it.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from pyslang import ast

from lifesynth.formats.messages import quote
from lifesynth.frontend.rtlil.modules import ArrayShape
from lifesynth.frontend.verilog.analysis.elaboration import (
    NAMES,
    SIGNALS,
    Elaboration,
    SlangNode,
    indices,
    nodes_in,
    select_chain,
    span,
    unwrapped,
    uses_in,
)
from lifesynth.frontend.verilog.analysis.patches import Patch
from lifesynth.frontend.verilog.analysis.traps import Trap

_PART_KINDS = {"Simple": ":", "IndexedUp": "+:", "IndexedDown": "-:"}


class _Index(NamedTuple):
    place: range
    is_signed: bool
    values: range  # those that its type allows
    is_fixed: bool  # it is made of constants and the counters of loops


class _Access(NamedTuple):
    """One place in the source where a word is selected, as it is in one instance."""

    array: int  # the offset of its declaration
    name: range
    word: range  # the name with an index for each dimension
    whole: range  # `word`, with any further selects
    indices: tuple[_Index, ...]
    shape: ArrayShape
    width: int  # in bits, of `whole`
    is_signed: bool
    statement: range | None  # if this is all that a statement assigns to
    is_written: bool
    part: "_Part | None"  # a select from a word whose range is not `[N:0]`


class _Part(NamedTuple):
    kind: str  # what stands between its indices: nothing, `:`, `+:` or `-:`
    indices: tuple[_Index, ...]
    place: range  # from the first index to the last
    left: int  # the bounds of the word's range
    right: int


def shape_of(symbol: SlangNode) -> ArrayShape | None:
    """The symbol's shape, or None unless it is an array of words with fixed bounds."""
    kind, dimensions = symbol.type.canonicalType, []
    while kind.isUnpackedArray and kind.hasFixedRange:
        left, right = kind.fixedRange.left, kind.fixedRange.right
        step = 1 if left <= right else -1
        dimensions.append(range(left, right + step, step))
        kind = kind.elementType.canonicalType
    return ArrayShape(kind.bitWidth, tuple(dimensions)) if dimensions and kind.isIntegral else None


def loaded_array(call: SlangNode) -> SlangNode | None:
    """The name that a `$readmemh` or `$readmemb` fills."""
    if not (call.subroutineName.startswith("$readmem") and len(call.arguments) > 1):
        return None
    target = call.arguments[1]
    name, _ = select_chain(target.left if target.kind == ast.ExpressionKind.Assignment else target)
    return name if name.kind in NAMES else None


class ArrayRepairs:
    """Finds the accesses to arrays, and makes their patches. `shapes` is for `Hierarchy.arrays`."""

    def __init__(self, design: Elaboration) -> None:
        self._design = design
        self.traps: list[Trap] = []
        self.aliasing: list[int] = []  # the offsets of writes that may run on into another row
        self.written: dict[
            str, tuple[int, int]
        ] = {}  # offset and bits, if a clocked block writes it
        self._accesses: dict[range, set[_Access]] = defaultdict(set)  # by their place
        self._used_whole: set[int] = set()  # arrays, by the offsets of their declarations
        symbols = [each for kind in SIGNALS for each in design.symbols[kind]]
        self._arrays = [(each, shape) for each in symbols if (shape := shape_of(each))]
        for node in design.code() if self._arrays else ():
            self._find_accesses(node)
        ports = (port.internalSymbol for port in design.symbols[ast.SymbolKind.Port])
        self._used_whole |= {symbol.location.offset for symbol in ports if symbol}
        self._renumbered = self._choose_renumbered()
        self.shapes = {
            design.path(each): shape._replace(is_renumbered=renumbered)
            for each, shape in self._arrays
            if (renumbered := each.location.offset in self._renumbered) or not shape.dimensions[1:]
        }

    def _find_accesses(self, node: SlangNode) -> None:
        statements = nodes_in(node, ast.StatementKind.ExpressionStatement)
        by_expression = {span(each.expr): span(each) for each in statements}
        counters = set()
        for loop in nodes_in(node, ast.StatementKind.ForLoop):
            targets = (step.left if hasattr(step, "left") else step.operand for step in loop.steps)
            counters |= {x.symbol.location.offset for x in targets if x.kind in NAMES}
        loads = (loaded_array(call) for call in nodes_in(node, ast.ExpressionKind.Call))
        loaded = {span(name) for name in loads if name}
        is_clocked = hasattr(node, "timing") and b"edge" in self._design.text(span(node.timing))
        for expression, assignment in uses_in(node):
            name, parts = select_chain(expression)
            if name.symbol.kind not in SIGNALS or not (shape := shape_of(name.symbol)):
                continue
            array, start = name.symbol.location.offset, span(name).start
            selects = parts[: len(shape.dimensions)]
            indexed = sum(select.kind == ast.ExpressionKind.ElementSelect for select in selects)
            if indexed < len(shape.dimensions):
                self._used_whole.update([array] * (span(expression) not in loaded))
                continue
            is_alone = assignment and getattr(assignment, "left", expression) is expression
            access = _Access(
                array,
                range(start, start + len(_spelled(self._design, name))),
                range(start, span(selects[-1]).stop),
                range(start, span(expression).stop),
                tuple(_index(select.selector, counters) for select in selects),
                shape,
                expression.type.bitWidth,
                expression.type.isSigned,
                by_expression.get(span(assignment)) if is_alone else None,
                assignment is not None,
                next((_part(x, counters) for x in parts[len(selects) :]), None),
            )
            self._accesses[access.word].add(access)
            if is_clocked and access.is_written:
                self.written[self._design.path(name.symbol)] = array, shape.width * shape.size

    def _choose_renumbered(self) -> dict[int, Patch]:
        """The arrays to renumber, each with its new declaration. None of them is used whole."""
        shapes = defaultdict(set)
        for symbol, shape in self._arrays:
            shapes[symbol.location.offset].add(shape.dimensions)
        chosen = {}
        for symbol, shape in self._arrays:
            array, written = symbol.location.offset, [*getattr(symbol.syntax, "dimensions", ())]
            is_awkward = len(shape.dimensions) > 1 or shape.first_row < 0
            is_plain = symbol.kind == ast.SymbolKind.Variable and not symbol.initializer
            is_free = array not in self._used_whole and len(shapes[array]) == 1
            if is_awkward and is_plain and is_free and len(written) == len(shape.dimensions):
                place = range(span(written[0]).start, span(written[-1]).stop)
                chosen[array] = Patch(place, [f"[0:{shape.size - 1}]"])
        return chosen

    def patches(self) -> Iterator[Patch]:
        yield from self._word_patches()
        yield from self._renumbered.values()
        for versions in self._accesses.values():
            access = next(iter(versions))
            tests = [*self._tests(sorted(versions, key=repr))]
            if tests and not access.is_written:
                yield _guarded_read(versions, tests[1:])
            elif tests and access.statement:
                guarded = "begin if (", *tests[1:], ") ", access.statement, " end"
                yield Patch(access.statement, guarded)
            elif tests and not all(index.is_fixed for index in access.indices):
                what = "is assigned among other things, at an index that can be out of range"
                self._trap(access, what)
            if access.array in self._renumbered:
                yield Patch(access.word, [access.name, "[0", *_row(access), "]"])

    def _word_patches(self) -> Iterator[Patch]:
        selected: dict[int, list[_Access]] = defaultdict(list)
        for versions in self._accesses.values():
            selected[next(iter(versions)).array] += (each for each in versions if each.part)
        for array, (symbol, shape) in {x.location.offset: (x, s) for x, s in self._arrays}.items():
            if not (accesses := selected[array]):
                continue
            parts = {each.part for each in accesses if each.part}
            is_plain = symbol.kind == ast.SymbolKind.Variable and not symbol.initializer
            ranges = {(part.left, part.right) for part in parts}
            if not is_plain or len(ranges) > 1 or not symbol.syntax.dimensions:
                continue  # read_slang is right about these
            word, declaration = _word_type(symbol), span(symbol.syntax)
            kind = f"{'reg' if word.isFourState else 'bit'}{' signed' * word.isSigned}"
            end = self._design.source.index(b";", declaration.stop)
            # The old declaration may list other names, so a dummy takes the array's place in it.
            old = f"lifesynth_unused_{array}", range(declaration.stop, end)
            new = f"; {kind} [{shape.width - 1}:0] ", declaration
            yield Patch(range(declaration.start, end), [*old, *new])
            yield from map(_lowered_part, parts)

    def _tests(self, versions: list[_Access]) -> Iterator[str | range]:
        """The pieces of each comparison that the indices must pass, each after an ` && `."""
        access, firsts = versions[0], [each.indices[0] for each in versions]
        if access.array in self._renumbered:
            strays = [
                index.values[0] < min(rows[0], rows[-1])
                or index.values[-1] > max(rows[0], rows[-1])
                for index, rows in zip(access.indices, access.shape.dimensions, strict=True)
            ]
            if any(strays):
                yield from (" && ", "$unsigned(0", *_row(access), f") < {access.shape.size}")
            inner = zip(strays[1:], access.indices[1:], strict=True)
            if access.is_written and any(can and not index.is_fixed for can, index in inner):
                self.aliasing.append(access.word.start)
            return
        # Yosys is right about an index that it knows. It treats several dimensions as Icarus does.
        if access.indices[1:] or firsts[0].is_fixed:
            return
        if len({index.is_signed for index in firsts}) > 1:
            self._trap(access, "has an index that is signed in some instances and not in others")
        lows = {each.shape.first_row for each in versions}
        highs = {each.shape.first_row + each.shape.size - 1 for each in versions}
        for sign, query, bounds, can_stray in (
            (">=", "$low", lows, any(index.values[0] < max(lows) for index in firsts)),
            ("<=", "$high", highs, any(index.values[-1] > min(highs) for index in firsts)),
        ):
            if can_stray:
                yield from (" && ", *_signed(firsts[0]), f" {sign} ")
                asked = f"$signed({query}(", access.name, "))"  # if the instances differ
                yield from asked if len(bounds) > 1 else map(str, bounds)

    def _trap(self, access: _Access, what: str) -> None:
        name = self._design.text(access.name).decode()
        hint = "Yosys may then use the wrong word. Test the index yourself, in an `if`."
        self.traps.append(Trap(access.word.start, f"{quote(name)} {what}", hint))


def _spelled(design: Elaboration, name: SlangNode) -> bytes:
    """The text of a name alone. slang's range for it includes its selects."""
    text, own = design.text(span(name)), name.symbol.name.encode()
    ends = (i + len(own) for i in range(len(text)) if text.startswith(own, i))
    end = next(i for i in ends if text[:i].count(b"[") == text[:i].count(b"]") or b"\\" in text[:i])
    return text[: end + text[end:].startswith(b" ")]


def _index(selector: SlangNode, counters: set[int]) -> _Index:
    kind = unwrapped(selector).type
    count = 1 << kind.bitWidth
    least = -count // 2 if kind.isSigned else 0
    symbols = (name.symbol for name in nodes_in(selector, *NAMES))
    varying = {each.location.offset for each in symbols if each.kind != ast.SymbolKind.Parameter}
    return _Index(span(selector), kind.isSigned, range(least, least + count), varying <= counters)


def _word_type(symbol: SlangNode) -> SlangNode:
    kind = symbol.type.canonicalType
    while kind.isUnpackedArray:
        kind = kind.elementType.canonicalType
    return kind


def _part(select: SlangNode, counters: set[int]) -> _Part | None:
    word = select.value.type.canonicalType
    if not (word.isPackedArray and word.elementType.bitWidth == 1):
        return None
    left, right = word.fixedRange.left, word.fixedRange.right
    given = tuple(_index(each, counters) for each in indices(select))
    kind = _PART_KINDS[select.selectionKind.name] if given[1:] else ""
    place = range(given[0].place.start, given[-1].place.stop)
    return _Part(kind, given, place, left, right) if right or left < right else None


def _lowered_part(part: _Part) -> Patch:
    """The select of the same bits from a word whose range is `[N:0]`."""
    ascends = part.left < part.right

    def place(index: _Index) -> tuple[str | range, ...]:
        """The bit's place, unsigned, since Yosys 0.23 cannot write at a signed one."""
        if ascends:
            return f"$unsigned(({part.right}) - ", *_signed(index), ")"
        return "$unsigned(", *_signed(index), f" - ({part.right}))"

    first, *rest = part.indices
    if part.kind in ("", ":"):
        last = place(rest[0]) if rest else ()
        return Patch(part.place, [*place(first), part.kind, *last])
    kind = {"+:": "-:", "-:": "+:"}[part.kind] if ascends else part.kind
    return Patch(part.place, [*place(first), f" {kind} ", rest[0].place])


def _signed(index: _Index) -> tuple[str | range, ...]:
    """The index at its own width, as a signed number of the same value."""
    if index.is_signed:
        return "$signed(", index.place, " )"
    return "$signed({1'b0, $unsigned(", index.place, " )})"


def _row(access: _Access) -> Iterator[str | range]:
    stride = access.shape.size
    for index, rows in zip(access.indices, access.shape.dimensions, strict=True):
        stride //= len(rows)
        # Icarus works in 32 bits, so that to it an unsigned `a - 1` can be -1.
        number = _signed(index._replace(is_signed=index.is_signed or index.values.stop >= 2**32))
        yield from (" + (", *number, f" - ({min(rows[0], rows[-1])})) * {stride}")


def _guarded_read(versions: set[_Access], tests: list[str | range]) -> Patch:
    access = next(iter(versions))
    is_alike = len({each.width for each in versions}) == 1
    unknown = f"{access.width}'bx" if is_alike else "'x"
    cast = "$signed(" if access.is_signed else "$unsigned("
    return Patch(access.whole, [cast, *tests, " ? ", access.whole, f" : {unknown})"])
