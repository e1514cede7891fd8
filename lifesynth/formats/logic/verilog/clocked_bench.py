"""A test bench in which Icarus follows a design with registers, from our initial state.

Where a register is `x` in Icarus, as one with no initial value is, it is given ours. The
design's clocked blocks are held still meanwhile, so that this makes no edges. Of a memory that is
kept whole, the variables have only a *window* for each write port: the word that it last wrote.
"""

import random
import re
from collections.abc import Iterator, Sequence

from lifesynth.core.circuit import Circuit
from lifesynth.formats.logic.cells.lowering import Lowered
from lifesynth.formats.logic.clocking.events import RestingState
from lifesynth.formats.logic.clocking.machine import SourceMemory
from lifesynth.formats.logic.verilog.outline import SourceOutline

_WORK = 2**18  # gates and stored bits, times ticks
_FEWEST, _MOST = 32, 512  # ticks
_SPELLS = (1, 4, 16, 48)  # ticks for which the inputs keep their leanings
_LEANINGS = (0.5, 0.5, 0.5, 0.03, 0.97)  # how often an input is true
_ROW_BITS = 32

# A variable of the type `bit` takes 0 for `x`.
_CLEARING = """
    for (row = {first}; row < {first} + {depth}; row = row + 1) begin
      ones = {name}[row];
      {name}[row] = ones;
    end"""
BENCH = """
module lifesynth_bench;
  reg [{width} + {held} + {windows} + 3:0] vectors [0:{last}];
  reg [{width}:0] in;
  wire [{height}:0] out;
  reg [{held}:0] ours, theirs;
  bit [{held}:0] ones, zeros;
  reg live = 0, doubted, spare = 0;
  reg [{windows}:0] at = 0;
  integer row;
  {top} tested ({connections});
  task fill;
    begin
      ones = theirs;
      zeros = ~theirs;
      {variables} = doubted && row ? ours : ones | ours & ~zeros;
    end
  endtask
  initial begin
    $readmemb("lifesynth_vectors.txt", vectors);
    #{settling} {clearing}
    theirs = {variables};
    {variables} = 'x;
    for (row = 0; row <= {last}; row = row + 1) begin
      #1 {{at, doubted, ours, in}} = vectors[row];
      if (row) #{settling} theirs = {variables};
      live = 0;
      if (!row || doubted || ^theirs === 1'bx) fill;
      #{settling} $display("row %b", out);
      live = 1;
    end
    $finish;
  end
endmodule
"""


def ticks_for(circuit: Circuit, logic: Lowered) -> list[dict[str, bool]]:
    """Seeded inputs. A reset is seldom active, and other inputs have spells of being so."""
    machine, rng = logic.machine, random.Random(0)
    count = _WORK // (
        len(machine.logic.gates) + 4 * (len(machine.logic.inputs) - len(machine.ports))
    )
    resets = {x for bit in machine.storage for x in bit.resets}
    ticks: list[dict[str, bool]] = []
    while len(ticks) < min(max(count, _FEWEST), _MOST):
        chances = {port: rng.choice(_LEANINGS) for port in circuit.input_ports}
        for port in circuit.input_ports:
            if (literal := machine.literal(port)) in resets or literal ^ 1 in resets:
                chances[port] = 0.05 if literal in resets else 0.95
            elif reset := re.fullmatch(r"(?i)\w*?(?:rst|reset)(_?[nb])?(_?i)?", port):
                chances[port] = 0.95 if reset[1] else 0.05
        for _ in range(rng.choice(_SPELLS)):
            ticks.append({port: rng.random() < chance for port, chance in chances.items()})
    return ticks


def stoppable(text: str) -> str:
    """The design, in which a block that waits for an edge runs only while the bench is `live`."""
    outline, parts, done = SourceOutline(text, ()), list[str](), 0
    for token in outline.find(("always", "always_ff"), range(outline.count)):
        body = outline.past(token + 2)
        if outline.find(("posedge", "negedge", "edge"), range(token, body)):
            parts += text[done : outline.starts[body]], " if (!lifesynth_bench.live); else "
            done = outline.starts[body]
    return "".join([*parts, text[done:]])


def variables(logic: Lowered) -> dict[str, int]:
    """Those that hold the stored bits, with their widths."""
    return {variable.wire: variable.width for variable in logic.variables}


def _windows(logic: Lowered) -> list[SourceMemory]:
    return [each for each in logic.machine.memories for _ in each.writes]


def _tested(name: str) -> str:
    return "tested." + re.sub(r"(^|\.)([^.\[]+)", r"\1\\\2 ", name)


def fields(logic: Lowered) -> dict[str, object]:
    """What `BENCH` needs to know of the state.

    With `spare` the variables are never one alone, which as an enum would need a cast.
    """
    windows, names = _windows(logic), [*map(_tested, variables(logic))]
    names += (
        _tested(each.memory.name)
        + f"[$signed(at[{_ROW_BITS * n} +: {_ROW_BITS}]) + {each.first_row}]"
        for n, each in enumerate(windows)
    )
    written = (each for each in logic.machine.memories if each.writes)
    clearing = (
        _CLEARING.format(name=_tested(memory.name), first=first_row, depth=memory.depth)
        for memory, *_, first_row in written
    )
    return {
        "held": sum(variables(logic).values()) + sum(each.memory.width for each in windows) - 1,
        "variables": "{spare, " + ",\n".join(names) + "}",
        "windows": _ROW_BITS * len(windows),
        "clearing": "".join(clearing),
    }


def rows(logic: Lowered, moments: Sequence[RestingState]) -> Iterator[str]:
    """For the bench: the windows, whether to distrust Icarus's state, our state, the inputs."""
    lowest, end, ports = {}, 0, len(logic.machine.ports)
    for name, width in variables(logic).items():
        end += width
        lowest[name] = end - 1
    places = [lowest[variable.wire] - variable.place for variable in logic.variables]
    widths = [each.memory.width for each in _windows(logic)]
    for _, values, doubted, written in moments:
        state = [0] * end
        for place, value in zip(places, values[ports : ports + len(places)], strict=True):
            state[place] = value
        at = (f"{address:0{_ROW_BITS}b}" for address, _ in reversed(written))
        words = (f"{word:0{width}b}" for (_, word), width in zip(written, widths, strict=True))
        yield "".join(map(str, [0, *at, int(doubted), *state, *words, *(values[:ports] or [0])]))
