"""The test bench in which Icarus runs a `Script`, and the rows that feed it.

Each row is a command. Before a tick the bench sets the design's registers, and meanwhile holds its
clocked blocks still, so that this makes no edges. A word of a memory that nothing fills is made 0.
"""

import re
from collections.abc import Iterator, Mapping, Sequence

from lifesynth.core.circuit import transposed
from lifesynth.frontend.checking.comparing import Observed, Script, Transcript
from lifesynth.frontend.checking.events import DesignUnderTest, WordPlace
from lifesynth.frontend.rtlil.modules import ArrayShape
from lifesynth.frontend.verilog.edits import TOP
from lifesynth.frontend.verilog.outline import SourceOutline

ROWS_FILE = "lifesynth_rows.txt"

_WAIT = f"#{10**9} "  # outlasts any delay in the design
_NUMBER_BITS = 32
_TICK, _SET_WORD, _SHOW_WORDS = range(3)  # commands
_COMBINATIONAL_STEP = f'#1 in = row; {_WAIT}$display("@out %b", out);'
_BENCH = """
module lifesynth_bench;
  reg [0:{row}] rows [0:{last}];
  reg [0:{row}] row;
  reg [0:{inputs}] in, next;
  wire [0:{outputs}] out;
  reg live = 0, spare = 0;
  bit [{word}:0] word; // these have two states, so that they take 0 for x
  bit [{state}:0] others;
  integer number, command, memory, at, stop;
  {top} tested ({connections});
  {probes}
  initial begin
    $readmemb("{rows}", rows);
    {start}
    for (number = 0; number <= {last}; number = number + 1) begin
      row = rows[number];
      {step}
    end
    $display("@done");
    $finish;
  end
endmodule
"""


def stoppable(text: str) -> str:
    """The design, changed so that its clocked blocks run only while the bench is `live`."""
    outline, parts, done = SourceOutline(text, ()), list[str](), 0
    for token in outline.find(("always", "always_ff"), range(outline.count)):
        body = outline.past(token + 2)
        if outline.find(("posedge", "negedge", "edge"), range(token, body)):
            parts += text[done : outline.starts[body]], " if (!lifesynth_bench.live); else "
            done = outline.starts[body]
    return "".join([*parts, text[done:]])


class IcarusBench:
    """The bench for one script. `source` is the design's text; `arrays` is as in `Hierarchy`."""

    def __init__(
        self, dut: DesignUnderTest, script: Script, source: str, arrays: Mapping[str, ArrayShape]
    ) -> None:
        self._dut, self._script, self._source, self._arrays = dut, script, source, arrays
        logic, self._machine, self.has_state = dut.logic, dut.machine, dut.has_state
        self._memories = {each.memory.name: each for each in self._machine.memories}
        widths = {variable.wire: variable.width for variable in logic.variables}
        self._wires = dut.ticked.plan.wires
        ends, self._state_bits = {}, 1  # `spare` comes first, since an enum alone would need a cast
        for name, width in widths.items():
            ends[name] = self._state_bits = self._state_bits + width
        self._places = [ends[each.wire] - 1 - each.place for each in logic.variables]
        self._state = "{" + ",\n".join(["spare", *map(self._tested, widths)]) + "}"
        self._ports = max(len(self._machine.ports), 1)
        stems = {re.sub(r"(\[-?\d+\])+$", "", name) for name in widths}
        self._register_arrays = {name: array for name, array in arrays.items() if name in stems}
        words = [array.width for array in self._register_arrays.values()]
        words += (each.memory.width for each in self._memories.values())
        self._word_bits = max([*words, *(x.width for x in logic.tables.values())], default=1)
        self.rows = [*self._commands()] if self.has_state else self._port_rows("inputs")

    def _tested(self, name: str) -> str:
        if f"\\{name} " in self._source:
            return f"tested.\\{name} "
        return "tested." + re.sub(r"(^|\.)([^.\[]+)", r"\1\\\2 ", name)

    def _word(self, memory: str, first_row: int) -> str:
        """The Verilog expression for a memory's word at the address `at`."""
        array, selects = self._arrays.get(memory), f"[at + ({first_row})]"
        if array and array.is_renumbered:
            selects, stride = "", array.size
            for rows in array.dimensions:
                stride //= len(rows)
                selects += f"[at / {stride} % {len(rows)} + ({min(rows[0], rows[-1])})]"
        return self._tested(memory) + selects

    def _port_rows(self, field: str) -> list[str]:
        mask = (1 << len(self._machine.ports)) - 1
        return [_digits(getattr(step, field) & mask, self._ports) for step in self._script.steps]

    def _commands(self) -> Iterator[str]:
        steps, numbers = self._script.steps, {name: n for n, name in enumerate(self._memories)}
        leaves = transposed([step.start for step in steps], len(self._machine.logic.inputs))
        columns = [0] * self._state_bits
        for place, bit in zip(self._places, self._machine.storage, strict=True):
            columns[place] = leaves[bit.now // 2 - 1] * (bit.now not in self._wires)
        states = (_digits(row, self._state_bits) for row in transposed(columns, len(steps)))
        ticks = zip(self._port_rows("start"), self._port_rows("inputs"), states, strict=True)
        width = max(2 * self._ports + self._state_bits, 3 * _NUMBER_BITS + self._word_bits)

        def command(*fields: int, rest: str = "") -> str:
            head = "".join(f"{x:0{_NUMBER_BITS}b}" for x in fields)
            return (head + rest).ljust(_NUMBER_BITS + width, "0")

        for step, tick, shown in zip(steps, ticks, self._script.shown, strict=True):
            for (name, at), word in step.words.items():
                digits = f"{word:0{self._word_bits}b}"
                yield command(_SET_WORD, numbers[name], at, at + 1, rest=digits)
            yield command(_TICK, rest="".join(tick))
            for name, first, stop in _runs(shown):
                yield command(_SHOW_WORDS, numbers[name], first, stop)

    def text(self) -> str:
        taken, connections = {"input": 0, "output": 0}, []
        for port in self._dut.logic.ports:
            first = taken[port.direction]
            taken[port.direction] += len(port.bits)
            bits = f"{port.direction.removesuffix('put')}[{first}:{taken[port.direction] - 1}]"
            connections.append(f".\\{port.title} ({bits})")
        shown = self._dut.logic.shown
        wires = {each.wire: f"[{each.width - 1}:0]" for each in shown}
        probes = [f"wire {bits} \\:{x} = {self._tested(x)};" for x, bits in wires.items()]
        for index, each in enumerate(shown, taken["output"]):
            probes.append(f"assign out[{index}] = \\:{each.wire} [{each.place}];")
        return _BENCH.format(
            row=len(self.rows[0]) - 1,
            last=len(self.rows) - 1,
            inputs=self._ports - 1,
            outputs=taken["output"] + len(shown) - 1,
            probes="\n".join(probes),
            word=self._word_bits - 1,
            state=self._state_bits - 1,
            top=TOP,
            connections=",\n".join(connections),
            rows=ROWS_FILE,
            start=self._start() if self.has_state else "",
            step=self._step() if self.has_state else _COMBINATIONAL_STEP,
        )

    def _start(self) -> str:
        lines = [f'{_WAIT}$display("@initial %b", {self._state});']
        arrays = {name: (x.size, x.offset) for name, x in self._dut.logic.tables.items()}
        arrays |= {name: (x.size, x.first_row) for name, x in self._register_arrays.items()}
        arrays |= {name: (x.memory.depth, x.first_row) for name, x in self._memories.items()}
        for name, (depth, first_row) in arrays.items():
            word = self._word(name, first_row)
            shown = f'$display("@word %b", {word});' * (name in self._memories)
            lines.append(f"for (at = 0; at < {depth}; at = at + 1) begin {shown}")
            lines.append(f"  word = {word}; {{spare, {word}}} = word; end")
        return "\n".join(lines)

    def _step(self) -> str:
        first, ports, plan = _NUMBER_BITS, self._ports, self._dut.ticked.plan
        pairs = zip(self._places, self._machine.storage, strict=True)
        stored = {place for place, bit in pairs if bit.now not in self._wires}
        kept = (1 << self._state_bits) - 1 - sum(1 << place for place in stored) - 1
        state = f"row[{first + 2 * ports} +: {self._state_bits}]"
        if kept:  # bits of these variables that are no registers; one that nothing assigns is 0
            state += f" | others & {self._state_bits}'b{_digits(kept, self._state_bits)}"
        lines = [f"command = row[0 +: {first}];", f"if (command == {_TICK}) begin"]
        lines.append(f"live = 0; {{in, next}} = row[{first} +: {2 * ports}];")
        # A latch may open and close again while the registers are set, so they are set twice.
        lines += [f"{_WAIT}others = {self._state}; {self._state} = {state};"] * 2
        lines.append(f"{_WAIT}live = 1;")
        for group in self._dut.port_groups():
            mask = f"{ports}'b{_digits(sum(1 << place for place in group), ports)}"
            lines.append(f"{_WAIT}in = in & ~{mask} | next & {mask};")
        lines.append(f'{_WAIT}$display("@out %b", out);')
        if plan.port:
            clock = f"in[{self._machine.ports.index(plan.port)}]"
            lines += [f"{_WAIT}{clock} = ~{clock};"] * (1 if plan.halves else 2)
        lines.append(f'{_WAIT}$display("@state %b", {self._state}); end')
        lines.append(f"else begin live = 0; {{memory, at, stop}} = row[{first} +: {3 * first}];")
        lines.append("while (at < stop) begin")
        for number, (name, each) in enumerate(self._memories.items()):
            word, given = self._word(name, each.first_row), f"row[{4 * first} +: {self._word_bits}]"
            lines.append(f'if (memory == {number}) begin $display("@word %b", {word});')
            lines.append(f"  if (command == {_SET_WORD}) {{spare, {word}}} = {given}; end")
        return "\n".join([*lines, "at = at + 1; end end"])

    def transcript(self, log: str) -> Transcript:
        """Parse what the bench printed, in a run that came to its end."""
        lines: dict[str, list[str]] = {"out": [], "state": [], "initial": [], "word": []}
        for kind, digits in re.findall(r"^@(out|state|initial|word) ([01xz]+)$", log, re.MULTILINE):
            lines[kind].append(digits)
        words = map(_seen, lines["word"])
        places = ((name, at) for name, x in self._memories.items() for at in range(x.memory.depth))
        contents, old, new = {place: next(words) for place in places}, [], []
        for step, shown in zip(*self._script, strict=True):
            old.append([next(words) for _ in step.words])
            new.append([next(words) for _ in shown])
        initial, outputs, state = (_columns(lines[kind]) for kind in ("initial", "out", "state"))
        initial, state = ([columns[x] for x in self._places] for columns in (initial, state))
        return Transcript(initial, contents, outputs, state, old, new)


def _digits(number: int, width: int) -> str:
    """A number in binary, with the lowest bit first."""
    return f"{number:0{width}b}"[::-1]


def _runs(places: Sequence[WordPlace]) -> list[tuple[str, int, int]]:
    """Each run of neighbouring words: its memory, its first address and the one past its last."""
    runs: list[tuple[str, int, int]] = []
    for name, address in places:
        first = runs.pop()[1] if runs and runs[-1][::2] == (name, address) else address
        runs.append((name, first, address + 1))
    return runs


_VALUES, _KNOWN = (str.maketrans("01xz", digits) for digits in ("0100", "1100"))


def _seen(digits: str) -> Observed:
    return Observed(int(digits.translate(_VALUES), 2), int(digits.translate(_KNOWN), 2))


def _columns(rows: Sequence[str]) -> list[Observed]:
    text, width = "".join(reversed(rows)), len(rows[0]) if rows else 0
    return [_seen(text[place::width]) for place in range(width)]
