"""Random clocked Verilog: resets of every kind, both edges, derived and gated clocks, latches,
buses, memories with signed and stray indices, and conditions that need a rare key.

With `REFERENCE` defined, a module is what a simulator needs to follow the ticks' meaning: an
asynchronous branch acts by level, every register starts at 0, and start-up makes no edges.
"""

import random
from collections.abc import Sequence

from verilog_modules import ModuleWriter, Vector

INPUTS = {"rst": 1, "set_n": 1, "gate": 1, "a": 3, "b": 2, "key": 24}
OUTPUT_BITS = 16

_HEAD = """`ifdef REFERENCE
`define LIVE if (judge.live)
`define ZERO = 0
`else
`define LIVE
`define ZERO
`endif
"""


class MachineWriter(ModuleWriter):
    """A `plain` module has one edge of one clock, so that its tick is a whole cycle."""

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.wild, self.plain = False, seed % 2 == 0
        self.edge = self.rng.choice(("posedge", "posedge", "negedge"))
        self.registers: list[Vector] = []
        self.steady: list[Vector] = []  # assigned once on an edge, and so free of glitches
        self.stray_read = "0"  # of a memory, at an index that may be out of range
        self.keys = [self.rng.getrandbits(INPUTS["key"]) for _ in range(2)]

    def text(self) -> str:
        rng = self.rng
        ports = ", ".join(f"input [{width - 1}:0] {name}" for name, width in INPUTS.items())
        lines = [f"module {self.name} (input clk, {ports}, output [{OUTPUT_BITS}:0] out,"]
        lines.append("output stray);")
        self.registers = [self.vector(rng.randint(1, 4)) for _ in range(rng.randint(2, 4))]
        self.signals = [Vector("a", 2, 0, False), Vector("b", 1, 0, False), *self.registers]
        for register in self.registers:
            initial = rng.choice(("`ZERO", f"= {rng.getrandbits(register.width)}"))
            lines += [f"{register.declared('reg')} {initial};", *self.counters(register)]
        for extra, chance in ((self.memory, 0.6), (self.bus, 0.3), (self.latch, 0.3)):
            if rng.random() < chance:
                lines += extra()
        for register in self.registers:
            lines += self.flip_flops(register, [*self.steady])
        shown = ", ".join(signal.name for signal in self.signals[2:])
        # The clock at an output settles that a tick is half a cycle, whatever else is unused.
        lines.append(f"assign out[{OUTPUT_BITS}] = {'a[0]' if self.plain else 'clk'};")
        lines.append(f"assign out[{OUTPUT_BITS - 1}:0] = {{{shown}}};")
        lines.append(f"assign stray = {self.stray_read};")
        return _HEAD + "\n  ".join(lines) + "\nendmodule\n"

    def bit(self, register: Vector) -> str:
        return f"{register.name}[{register.low + self.rng.randrange(register.width)}]"

    def condition(self) -> str:
        if self.rng.random() < 0.3:
            return f"key == {self.rng.choice(self.keys)}"
        return self.expression(1)

    def clock(self, earlier: list[Vector]) -> tuple[list[str], str]:
        """Declarations, and the event."""
        if self.plain:
            return [], f"{self.edge} clk"
        edge, name = self.rng.choice(("posedge", "negedge")), self.vector().name
        derived = [self.bit(self.rng.choice(earlier))] if earlier else []
        source = self.rng.choice(("clk", "clk", "clk & gate", "clk | gate", *derived, *derived))
        return [f"wire {name} = {source};"], f"{edge} {name}"

    def flip_flops(self, target: Vector, earlier: list[Vector]) -> list[str]:
        rng, name = self.rng, target.name
        lines, event = self.clock(earlier)
        body = self.late_statement(target)
        levels = rng.sample([("posedge rst", "rst"), ("negedge set_n", "!set_n")], rng.randrange(3))
        if earlier and not levels and rng.random() < 0.2:
            made = self.vector().name
            lines.append(f"wire {made} = {rng.choice(earlier).name} == 1;")
            levels = [(f"posedge {made}", made)]
        values = [rng.choice((*[str(rng.getrandbits(target.width))] * 4, "a")) for _ in levels]
        pairs = zip(levels, values, strict=True)
        tests = "".join(f"if ({test}) {name} <= {value}; else " for (_, test), value in pairs)
        if not levels or rng.random() < 0.2:
            return [*lines, f"always @({event}) `LIVE {tests}{body}"]
        events = [event, *(each for each, _ in levels)]
        rng.shuffle(events)
        return [
            *lines,
            "`ifdef REFERENCE",
            f"always @* `LIVE {tests};",
            f"always @({event}) `LIVE {tests}{body}",
            "`else",
            f"always @({' or '.join(events)}) {tests}{body}",
            "`endif",
        ]

    def late_statement(self, target: Vector) -> str:
        """Either `<=` throughout, or `=` to a variable of the block's own."""
        rng, name = self.rng, target.name
        if rng.random() < 0.5:
            branches = (f"{self.select(target, 0)} <= {self.expression(2)};" for _ in range(2))
            first, second = branches
            otherwise = rng.choice(("", f"else {name} <= {name} + 1;"))
            return f"begin {first} if ({self.condition()}) {second} {otherwise} end"
        self.steady.append(target)
        own = target._replace(name=f"{name}_own")
        declared = f"{own.declared('reg')}; {self.counters(own)[0]}"
        steps = f"{own.name} = {name}; {self.statement(own, 2)} {name} <= {own.name};"
        return f"begin : {name}_block {declared} {steps} end"

    def memory(self) -> list[str]:
        """Writes may miss it. So may one read, whose `x` goes nowhere but to `stray`."""
        rng, word = self.rng, self.vector(self.rng.randint(1, 3))
        first, name = rng.choice((0, 0, 0, 1, -2)), f"{word.name}_words"
        size = rng.choice((2, 3, 4, 5, 24 if self.plain else 4))
        ends = (
            f"{first}:{first + size - 1}" if rng.random() < 0.7 else f"{first + size - 1}:{first}"
        )
        lines, event = self.clock([])
        lines.append(f"{word._replace(name=name).declared('reg')} [{ends}];")
        rows = range(first, first + size)
        fill = " ".join(f"{name}[{row}] = {rng.getrandbits(3)};" for row in rows)
        writes = " ".join(
            f"if ({self.condition()}) {name}[{self.index(first)}]"
            f"{rng.choice(('', f'[{word.low}]'))} <= {self.expression(1)};"
            for _ in range(rng.randint(1, 2))
        )
        lines.append(f"initial begin {fill} end")
        if size < 24 and rng.random() < 0.25:
            clear = f"if (rst) begin {' '.join(f'{name}[{row}] <= 0;' for row in rows)} end"
            lines += ["`ifdef REFERENCE", f"always @(rst or judge.live) `LIVE {clear}"]
            lines += [f"always @({event}) `LIVE {clear} else begin {writes} end", "`else"]
            lines += [f"always @({event} or posedge rst) {clear} else begin {writes} end", "`endif"]
        else:
            lines.append(f"always @({event}) `LIVE begin {writes} end")
        inside = f"$signed({{1'b0, {rng.choice(('a', 'b', '{a, b}'))}}}) % {size} + ({first})"
        lines.append(f"{word.declared('wire')} = {name}[{inside}];")
        self.stray_read = f"{name}[{self.index(first)}][{word.low}]"
        return lines + self.shown(word)

    def index(self, first_row: int) -> str:
        register = self.registers[0].name
        forms = (
            "a",
            "b",
            "{b, a}",
            "$signed(a)",
            "$signed(b)",
            "$signed({b, a})",
            "a - 1",
            register,
        )
        index = self.rng.choice(forms)
        # Against the standard, Icarus 11 wraps the largest unsigned indices round to negative rows.
        may_wrap = first_row < 0 and index in ("a", "b", "{b, a}", register)
        return f"{{1'b0, {index}}}" if may_wrap else index

    def bus(self) -> list[str]:
        bus = self.vector()
        lines = [f"{bus.declared('wire')};"]
        for test in ("b == 0", "b == 1", "b[1]"):
            value = self.rng.choice(self.registers).name
            lines.append(f"assign {bus.name} = {test} ? {value} : {bus.width}'bz;")
        return lines + self.shown(bus)

    def latch(self) -> list[str]:
        if self.plain:
            return []
        latch, test = self.vector(2), self.rng.choice(("clk", "!clk", "clk && gate"))
        body = f"if ({test}) {latch.name} <= {self.rng.choice(self.signals).name};"
        self.signals.append(latch)
        return [f"{latch.declared('reg')} `ZERO;", f"always @* `LIVE {body}"]

    def shown(self, wire: Vector) -> list[str]:
        """Only where no input makes an edge may a wire be read, or it would race with that edge."""
        if self.plain:
            self.signals.append(wire)
            return []
        copy = self.vector(wire.width)
        self.signals.append(copy)
        sample = f"always @(posedge clk) `LIVE {copy.name} <= {wire.name};"
        return [f"{copy.declared('reg')} `ZERO;", sample]


def stimulus(seed: int, ticks: int, keys: Sequence[int]) -> list[dict[str, int]]:
    """The resets are seldom active. They are idle in the first tick, as `gate` is."""
    rng = random.Random(seed)
    rows = [{name: rng.getrandbits(bits) for name, bits in INPUTS.items()} for _ in range(ticks)]
    for tick, row in enumerate(rows):
        row["rst"], row["set_n"] = tick > 0 and rng.random() < 0.15, not tick or rng.random() > 0.15
        row["key"] = rng.choice((row["key"], *keys))
    rows[0]["gate"] = 0
    return rows
