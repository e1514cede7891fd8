"""What each of Yosys's combinational cells computes, `x` included."""

from collections.abc import Callable, Mapping
from functools import partial

from lifesynth.core.circuit import FALSE, Op
from lifesynth.formal.ternary import HIGH, LOW, UNKNOWN, Trit, Trits, inverted, values
from lifesynth.frontend.lowering import arithmetic
from lifesynth.frontend.lowering.ternary import CellLogic, extended
from lifesynth.frontend.rtlil.modules import ONE, ZERO, X, YosysCell

OUTPUT_PORTS = ("Y", "X", "CO")  # an operator gives their bits in this order
CONSTANT_TRITS = {ZERO: LOW, ONE: HIGH, X: UNKNOWN}

CellInputs = Mapping[str, Trits]
CellOperator = Callable[[CellLogic, YosysCell, CellInputs], Trits]


def _wide_mux(logic: CellLogic, *trits: Trit) -> Trit:
    """A tree of multiplexers. The trits are the data, and then the selects from the lowest."""
    count = 1 << (len(trits).bit_length() - 1)
    level = trits[:count]
    for select in trits[count:]:
        level = tuple(logic.mux(select, b, a) for a, b in zip(level[::2], level[1::2], strict=True))
    return level[0]


# The cells of one bit, with their inputs. Each has the output Y.
GATE_CELLS: dict[str, tuple[str, Callable[..., Trit]]] = {
    "$_BUF_": ("A", lambda _, a: a),
    "$_NOT_": ("A", lambda _, a: inverted(a)),
    "$_AND_": ("AB", CellLogic.and_),
    "$_NAND_": ("AB", lambda t, a, b: inverted(t.and_(a, b))),
    "$_OR_": ("AB", CellLogic.or_),
    "$_NOR_": ("AB", lambda t, a, b: inverted(t.or_(a, b))),
    "$_XOR_": ("AB", CellLogic.xor),
    "$_XNOR_": ("AB", lambda t, a, b: inverted(t.xor(a, b))),
    "$_ANDNOT_": ("AB", lambda t, a, b: t.and_(a, inverted(b))),
    "$_ORNOT_": ("AB", lambda t, a, b: t.or_(a, inverted(b))),
    "$_MUX_": ("SBA", CellLogic.mux),
    "$_NMUX_": ("SBA", lambda t, s, b, a: inverted(t.mux(s, b, a))),
    "$_AOI3_": ("ABC", lambda t, a, b, c: inverted(t.or_(t.and_(a, b), c))),
    "$_OAI3_": ("ABC", lambda t, a, b, c: inverted(t.and_(t.or_(a, b), c))),
    "$_AOI4_": ("ABCD", lambda t, a, b, c, d: inverted(t.or_(t.and_(a, b), t.and_(c, d)))),
    "$_OAI4_": ("ABCD", lambda t, a, b, c, d: inverted(t.and_(t.or_(a, b), t.or_(c, d)))),
    "$_MUX4_": ("ABCDST", _wide_mux),
    "$_MUX8_": ("ABCDEFGHSTU", _wide_mux),
    "$_MUX16_": ("ABCDEFGHIJKLMNOPSTUV", _wide_mux),
}


def _width(cell: YosysCell) -> int:
    return len(cell.connections["Y"])


def _is_signed(cell: YosysCell, *ports: str) -> bool:
    return all("1" in cell.parameters.get(f"{port}_SIGNED", "") for port in ports)


def _operands(cell: YosysCell, inputs: CellInputs, width: int) -> list[list[Trit]]:
    """A, and B if there is one, brought to a width."""
    ports = "AB" if "B" in inputs else "A"
    return [extended(inputs[port], width, _is_signed(cell, *ports)) for port in ports]


def _gate(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    ports, function = GATE_CELLS[cell.kind]
    return [function(logic, *(inputs[port][0] for port in ports))]


def _bitwise(gate: str, logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    return list(map(partial(GATE_CELLS[gate][1], logic), *_operands(cell, inputs, _width(cell))))


def _truth(function: Callable[..., Trit]) -> CellOperator:
    """An operator whose result is one bit, from its operands as they are."""

    def operator(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
        operands = (inputs[port] for port in "AB" if port in inputs)
        return extended([function(logic, *operands)], _width(cell), False)

    return operator


def _comparison(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    a, b = _operands(cell, inputs, max(len(inputs["A"]), len(inputs["B"]), 1))
    if cell.kind in ("$eq", "$ne"):
        result = logic.every(inverted(logic.xor(*pair)) for pair in zip(a, b, strict=True))
    elif cell.kind in ("$eqx", "$nex"):
        logic.note(logic.any_unknown([*a, *b]), cell.src, "this comparison sees an `x`", True)
        result = logic.builder.fold(Op.AND, map(logic.identical, a, b)), FALSE
    else:
        if cell.kind in ("$gt", "$le"):
            a, b = b, a
        below = arithmetic.less(logic.builder, values(a), values(b), _is_signed(cell, "A", "B"))
        result = below, logic.any_unknown([*a, *b])
    negated = cell.kind in ("$ne", "$nex", "$ge", "$le")
    return extended([inverted(result) if negated else result], _width(cell), False)


def _spread(logic: CellLogic, word: list[int], inputs: CellInputs, also: int = FALSE) -> Trits:
    """The result of arithmetic, all of which is `x` if any bit of an operand is."""
    unknown = logic.any_unknown(trit for operand in inputs.values() for trit in operand)
    unknown = logic.builder.or_(unknown, also)
    return [(value, unknown) for value in word]


def _ring(function: Callable[..., list[int]]) -> CellOperator:
    """An operator whose low bits do not depend on its operands' high ones."""

    def operator(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
        operands = map(values, _operands(cell, inputs, _width(cell)))
        return _spread(logic, function(logic.builder, *operands), inputs)

    return operator


def _sum(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    """Addition. `a + b + c` is one adder if one of the three is a single bit to carry in."""
    a, b = map(values, _operands(cell, inputs, _width(cell)))
    for earlier, other in ((a, b), (b, a)):
        terms = sorted([*logic.sums.get(tuple(earlier), ()), other], key=lambda x: any(x[1:]))
        if len(terms) == 3 and not any(terms[0][1:]):
            (carry, *_), x, y = terms
            return _spread(logic, arithmetic.add(logic.builder, x, y, carry), inputs)
    total = arithmetic.add(logic.builder, a, b)
    logic.sums[tuple(total)] = a, b
    return _spread(logic, total, inputs)


def _division(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    width = max(len(inputs["A"]), len(inputs["B"]), _width(cell))
    a, b = map(values, _operands(cell, inputs, width))
    both = arithmetic.divide(logic.builder, a, b, _is_signed(cell, "A", "B"), "floor" in cell.kind)
    by_zero = logic.builder.fold(Op.OR, dict.fromkeys(b)) ^ 1
    logic.note(by_zero, cell.src, "this can divide by zero")
    return _spread(logic, both["mod" in cell.kind][: _width(cell)], inputs, by_zero)


def _power(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    builder, width, signed = logic.builder, _width(cell), _is_signed(cell, "A")
    base = values(extended(inputs["A"], max(width, len(inputs["A"])), signed))
    exponent = values(inputs["B"])
    negative = exponent[-1] if _is_signed(cell, "B") else FALSE
    result = arithmetic.power(builder, base[:width], exponent)
    # To a negative power, 1 and -1 are as to a positive one, 0 is `x`, and the rest are 0.
    small = builder.fold(Op.OR, base[1:]) ^ 1
    unit = builder.or_(small, builder.fold(Op.AND, base) if signed else FALSE)
    vanishes = builder.and_(negative, unit ^ 1)
    of_zero = builder.fold(Op.AND, [negative, small, base[0] ^ 1])
    return _spread(logic, [builder.and_(bit, vanishes ^ 1) for bit in result], inputs, of_zero)


def _shift(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    kind, width, amount = cell.kind, _width(cell), values(inputs["B"])
    word, signed, fill = inputs["A"], _is_signed(cell, "A"), LOW
    if kind in ("$shl", "$sshl"):
        result = _shifted(logic, extended(word, width, signed)[::-1], amount, FALSE, LOW, width)
        return logic.spoiled(result[::-1], logic.any_unknown(inputs["B"]))
    if kind == "$shiftx":
        fill = UNKNOWN
    else:
        word = extended(word, max(width, len(word)), signed)
        fill = word[-1] if kind == "$sshr" and signed else LOW
    negative = amount[-1] if kind.startswith("$shift") and _is_signed(cell, "B") else FALSE
    result = _shifted(logic, word, amount, negative, fill, width)
    if kind == "$shift":
        return _unless_unknown(logic, result, inputs["B"])
    if kind == "$shiftx" and not logic.any_unknown(word):
        logic.note(logic.any_unknown(result), cell.src, "this select can be out of range")
    return logic.spoiled(result, logic.any_unknown(inputs["B"]))


def _unless_unknown(logic: CellLogic, word: Trits, index: Trits) -> Trits:
    """The word, or 0 if the index is `x`: a simulator then skips the write to `a[i]`."""
    unknown = logic.any_unknown(index)
    return [logic.and_(trit, (unknown ^ 1, FALSE)) for trit in word]


def _shifted(
    logic: CellLogic, word: Trits, amount: list[int], negative: int, fill: Trit, width: int
) -> list[Trit]:
    """`width` bits of the word from the place `amount`, whose sign is `negative`."""
    builder, stages = logic.builder, (max(len(word), width) - 1).bit_length()
    low = [*amount, *[negative] * stages][:stages]
    far = builder.fold(Op.OR, dict.fromkeys(builder.xor(x, negative) for x in amount[stages:]))

    def moved(select: int, distance: int, wanted: int) -> list[Trit]:
        def at(place: int) -> Trit:
            return word[place] if 0 <= place < len(word) else fill

        return [logic.pick(select, at(place + distance), at(place)) for place in range(wanted)]

    if negative != FALSE:
        word = moved(negative, -(1 << stages), width + (1 << stages) - 1)
    for stage in reversed(range(stages)):
        if low[stage] != FALSE:
            word = moved(low[stage], 1 << stage, min(len(word), width + (1 << stage) - 1))
    return [logic.pick(far, fill, trit) for trit in [*word, *[fill] * width][:width]]


def _words(bits: Trits, width: int) -> list[Trits]:
    return [bits[start : start + width] for start in range(0, len(bits), width)]


def _parallel_mux(logic: CellLogic, _cell: YosysCell, inputs: CellInputs) -> Trits:
    """The word of B that S marks, or A if it marks none. Yosys leaves two marks undefined."""
    builder, seen, twice = logic.builder, FALSE, logic.any_unknown(inputs["S"])
    for select, _ in inputs["S"]:
        seen, twice = builder.or_(seen, select), builder.or_(twice, builder.and_(seen, select))
    result = inputs["A"]
    for (select, _), word in zip(inputs["S"], _words(inputs["B"], len(result)), strict=True):
        result = [logic.pick(select, *pair) for pair in zip(word, result, strict=True)]
    return logic.spoiled(result, twice)


def _demultiplexer(logic: CellLogic, _cell: YosysCell, inputs: CellInputs) -> Trits:
    word = inputs["A"]
    for select in inputs["S"]:
        word = [logic.and_(side, bit) for side in (inverted(select), select) for bit in word]
    return _unless_unknown(logic, word, inputs["S"])


def _table(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    if cell.kind == "$lut":
        data, address = [CONSTANT_TRITS.get(bit, UNKNOWN) for bit in cell.bits("LUT")], inputs["A"]
        return logic.look_up(dict(enumerate(_words(data, 1))), address, 1)
    words = _words(inputs["A"], _width(cell))
    return logic.look_up(dict(enumerate(words)), inputs["S"], _width(cell))


def _sum_of_products(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    literals = [literal for bit in inputs["A"] for literal in (inverted(bit), bit)]
    marks = cell.bits("TABLE")
    rows = (marks[row * len(literals) :][: len(literals)] for row in range(cell.number("DEPTH")))
    terms = ([x for x, mark in zip(literals, row, strict=True) if mark == ONE] for row in rows)
    return [logic.some(map(logic.every, terms))]


def _alu(logic: CellLogic, cell: YosysCell, inputs: CellInputs) -> Trits:
    builder = logic.builder
    a, b = map(values, _operands(cell, inputs, _width(cell)))
    b = [builder.xor(bit, inputs["BI"][0][0]) for bit in b]
    chain = arithmetic.carries(builder, a, b, inputs["CI"][0][0])
    halves = list(map(builder.xor, a, b))
    return _spread(logic, [*map(builder.xor, halves, chain), *halves, *chain[1:]], inputs)


def _full_adders(logic: CellLogic, _cell: YosysCell, inputs: CellInputs) -> Trits:
    places = list(zip(inputs["A"], inputs["B"], inputs["C"], strict=True))
    carried = [logic.or_(logic.and_(a, b), logic.and_(logic.xor(a, b), c)) for a, b, c in places]
    return [*map(logic.parity, places), *carried]


def _carry_chain(logic: CellLogic, _cell: YosysCell, inputs: CellInputs) -> Trits:
    chain = [inputs["CI"][0]]
    for propagate, generate in zip(inputs["P"], inputs["G"], strict=True):
        chain.append(logic.or_(generate, logic.and_(propagate, chain[-1])))
    return chain[1:]


_BITWISE = {"$pos": "$_BUF_", "$buf": "$_BUF_"} | {
    f"${name}": f"$_{name.upper()}_" for name in ("not", "and", "or", "xor", "xnor")
}
OPERATORS: dict[str, CellOperator] = {
    **dict.fromkeys(GATE_CELLS, _gate),
    **{kind: partial(_bitwise, gate) for kind, gate in _BITWISE.items()},
    **dict.fromkeys(("$eq", "$ne", "$eqx", "$nex", "$lt", "$le", "$gt", "$ge"), _comparison),
    **dict.fromkeys(("$shl", "$sshl", "$shr", "$sshr", "$shift", "$shiftx"), _shift),
    **dict.fromkeys(("$div", "$mod", "$divfloor", "$modfloor"), _division),
    "$reduce_and": _truth(CellLogic.every),
    "$reduce_or": _truth(CellLogic.some),
    "$reduce_bool": _truth(CellLogic.some),
    "$reduce_xor": _truth(CellLogic.parity),
    "$reduce_xnor": _truth(lambda t, a: inverted(t.parity(a))),
    "$logic_not": _truth(lambda t, a: inverted(t.some(a))),
    "$logic_and": _truth(lambda t, a, b: t.and_(t.some(a), t.some(b))),
    "$logic_or": _truth(lambda t, a, b: t.or_(t.some(a), t.some(b))),
    "$add": _sum,
    "$sub": _ring(arithmetic.subtract),
    "$neg": _ring(lambda builder, a: arithmetic.subtract(builder, [FALSE] * len(a), a)),
    "$mul": _ring(arithmetic.multiply),
    "$pow": _power,
    "$mux": lambda t, _, x: list(map(partial(t.mux, x["S"][0]), x["B"], x["A"])),
    "$bwmux": lambda t, _, x: list(map(t.mux, x["S"], x["B"], x["A"])),
    "$bweqx": lambda t, _, x: [(same, FALSE) for same in map(t.identical, x["A"], x["B"])],
    "$pmux": _parallel_mux,
    "$demux": _demultiplexer,
    "$bmux": _table,
    "$lut": _table,
    "$sop": _sum_of_products,
    "$alu": _alu,
    "$fa": _full_adders,
    "$lcu": _carry_chain,
    "$concat": lambda _t, _, x: [*x["A"], *x["B"]],
    "$slice": lambda _t, cell, x: x["A"][cell.number("OFFSET") :][: _width(cell)],
}
