"""Random combinational Verilog: mixed widths and signs, shifts, selects, `case`, loops, functions.

Every module has the same input bits, `in`, which it takes apart into signals of its own.
"""

import random
from typing import NamedTuple

INPUT_BITS = 10
OUTPUT_BITS = 24

_UNARY = ("~", "-", "+", "!", "&", "|", "^", "~&", "~|", "~^")
_BINARY = (
    *("+", "-", "+", "-", "*", "&", "|", "^", "~^", "&&", "||"),
    *("==", "!=", "<", "<=", ">", ">=", "===", "!=="),
)
_SHIFTS = ("<<", ">>", "<<<", ">>>")


class Vector(NamedTuple):
    name: str
    left: int
    right: int
    signed: bool

    @property
    def width(self) -> int:
        return abs(self.left - self.right) + 1

    @property
    def low(self) -> int:
        return min(self.left, self.right)

    def declared(self, keyword: str) -> str:
        return f"{keyword} {'signed ' * self.signed}[{self.left}:{self.right}] {self.name}"


class ModuleWriter:
    """`wild` modules also divide by anything and select anywhere, so that they meet `x`."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.name, self.wild = f"random_{seed}", seed % 4 == 0
        self.signals: list[Vector] = []
        self.functions: list[str] = []
        self.names = 0

    def text(self) -> str:
        lines = [
            f"module {self.name} (input [{INPUT_BITS - 1}:0] in, output [{OUTPUT_BITS - 1}:0] out);"
        ]
        for high, low in ((9, 6), (5, 3), (2, 1), (0, 0)):
            self.signals.append(self.vector(high - low + 1))
            lines.append(f"{self.signals[-1].declared('wire')} = in[{high}:{low}];")
        if self.rng.random() < 0.4:
            lines += self.function()
        if self.rng.random() < 0.3:
            constant = self.vector()
            lines.append(f"{constant.declared('localparam')} = {self.constant()};")
            self.signals.append(constant)
        results = []
        for _ in range(3):
            target = self.vector()
            if self.rng.random() < 0.5:
                lines.append(f"{target.declared('wire')} = {self.expression(3)};")
            else:
                lines += self.block(target)
            self.signals.append(target)
            results.append(target.name)
        lines.append(f"assign out = {{{', '.join(results)}}};")
        return "\n  ".join(lines) + "\nendmodule\n"

    def vector(self, width: int = 0) -> Vector:
        self.names += 1
        low = self.rng.choice((0, 0, 0, 1, 3))
        ends = [low + (width or self.rng.randint(1, 8)) - 1, low]
        if self.rng.random() < 0.2:
            ends.reverse()
        return Vector(f"v{self.names}", ends[0], ends[1], self.rng.random() < 0.4)

    def constant(self) -> str:
        rng, width = self.rng, self.rng.randint(1, 8)
        if rng.random() < 0.3:
            return f"({rng.randint(-4, 9)})"
        return f"{width}'{rng.choice(('', '', 's'))}d{rng.getrandbits(width)}"

    def select(self, signal: Vector, depth: int) -> str:
        """A bit or a part, at a fixed place or a computed one."""
        rng, size = self.rng, self.rng.randint(1, signal.width)
        start = signal.low + rng.randint(0, signal.width - size)
        if depth <= 0 or rng.random() < 0.5:
            ends = (start + size - 1, start)[:: 1 if signal.left >= signal.right else -1]
            return f"{signal.name}[{ends[0]}:{ends[1]}]"
        index = self.sized(depth - 1)
        if self.wild:  # never a constant: a fixed select out of range is an error in a design
            index = f"(in[0] ? {index} : {index})"
        else:
            index = f"({{{index}}} % {signal.width - size + 1} + {signal.low})"
        forms = (index, f"{index} +: {size}", f"{index} + {size - 1} -: {size}")
        return f"{signal.name}[{rng.choice(forms)}]"

    def sized(self, depth: int) -> str:
        """An expression without unsized numbers, as a concatenation needs."""
        a, b = (self.rng.choice(self.signals) for _ in range(2))
        pair = f"({a.name} {self.rng.choice(_BINARY)} {b.name})"
        return self.rng.choice((a.name, self.select(a, depth), pair))

    def expression(self, depth: int) -> str:
        rng = self.rng
        if depth <= 0:
            return self.constant() if rng.random() < 0.2 else rng.choice(self.signals).name

        def operand() -> str:
            return self.expression(depth - rng.randint(1, 2))

        match rng.choice(range(14)):
            case 0:
                return f"({rng.choice(_UNARY)}{operand()})"
            case 1 | 2:
                return f"({operand()} {rng.choice(_SHIFTS)} {self.expression(0)})"
            case 3:
                return f"({operand()} ? {operand()} : {operand()})"
            case 4:
                return f"{{{self.sized(depth - 1)}, {{{rng.randint(1, 3)}{{{self.sized(0)}}}}}}}"
            case 5:
                return f"${rng.choice(('signed', 'unsigned'))}({operand()})"
            case 6:
                return self.select(rng.choice(self.signals), depth)
            case 7 if self.functions:
                return f"{rng.choice(self.functions)}({operand()}, {operand()})"
            case 8:
                divisor = self.expression(0) if self.wild else f"({self.sized(0)} | 2'sd1)"
                return f"({self.expression(0)} {rng.choice('/%')} {divisor})"
            case 9 if rng.random() < 0.3:
                # Never a negative power, to which Icarus 11 takes an unsigned 3 or 7 for -1.
                exponent = rng.choice(("2", "3", f"{{{self.signals[1].name}}}"))
                return f"({self.expression(0)} ** {exponent})"
        return f"({operand()} {rng.choice(_BINARY)} {operand()})"

    def function(self) -> list[str]:
        result, *arguments = (self.vector() for _ in range(3))
        outer, self.signals = self.signals, arguments
        lines = [f"{result.declared('function')};", *(f"{a.declared('input')};" for a in arguments)]
        lines += [*self.counters(result), "begin", f"{result.name} = {self.expression(2)};"]
        lines += [self.statement(result, 2), "end", "endfunction"]
        self.signals = outer
        self.functions.append(result.name)
        return lines

    def counters(self, target: Vector) -> list[str]:
        return [f"integer {target.name}_1, {target.name}_2;"]

    def block(self, target: Vector) -> list[str]:
        """Reading `in` makes sure that a simulator runs the block."""
        lines = [f"{target.declared('reg')};", *self.counters(target), "always @* begin"]
        lines.append(f"{target.name} = in ^ {self.expression(1)};")
        self.signals.append(target)
        lines += [self.statement(target, 2) for _ in range(self.rng.randint(1, 2))]
        self.signals.pop()
        return [*lines, "end"]

    def statement(self, target: Vector, depth: int) -> str:
        rng = self.rng

        def inner() -> str:
            return f"begin {self.statement(target, depth - 1)} end"

        match rng.choice(range(6)) if depth else rng.choice((4, 5)):
            case 0:
                return f"if ({self.expression(2)}) {inner()}" + rng.choice(("", f" else {inner()}"))
            case 1 | 2:
                keyword = rng.choice(("case", "case", "casez"))
                arms = [f"{self.items(keyword)}: {inner()}" for _ in range(rng.randint(1, 4))]
                if rng.random() < 0.6:
                    arms.insert(rng.randint(0, len(arms)), f"default: {inner()}")
                return "\n".join([f"{keyword} ({self.expression(1)})", *arms, "endcase"])
            case 3:
                i, stop = f"{target.name}_{depth}", target.low + target.width
                bit = f"{target.name}[{i}] = {target.name}[{i}] ^ ({self.expression(1)} >> {i});"
                body = rng.choice((bit, f"if ({self.expression(1)} > {i}) {inner()}"))
                return f"for ({i} = {target.low}; {i} < {stop}; {i} = {i} + 1) begin {body} end"
            case 4:
                return f"{self.select(target, 1)} = {self.expression(2)};"
        return f"{target.name} = {self.expression(2)};"

    def items(self, keyword: str) -> str:
        rng = self.rng

        def item() -> str:
            if keyword == "casez" and rng.random() < 0.8:
                width = rng.randint(2, 4)
                return f"{width}'b{''.join(rng.choices('01?', k=width))}"
            return self.expression(0) if rng.random() < 0.2 else self.constant()

        return ", ".join(item() for _ in range(rng.randint(1, 2)))
