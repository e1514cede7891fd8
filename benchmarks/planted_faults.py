"""Plants faults in lifesynth's own code, one at a time, and sees whether reading catches them.

    python benchmarks/planted_faults.py

In each design, the logic that a fault could change is reached only with a 24-bit key. A fault that
changes the circuit must lead to a refusal. Only Debian's Yosys and Icarus are used, so that no
second reading helps.
"""

import inspect
import pkgutil
import sys
import tempfile
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from verilog import hidden

from lifesynth import Circuit, LifesynthError
from lifesynth.formal.clocked import compare_clocked
from lifesynth.frontend.checking.verdict import ReadingCheck
from lifesynth.pipeline.designs import read_design
from lifesynth.pipeline.options import Options

_MODULE = """module keyed (input clk, r, e, input [23:0] key, input [3:0] a, b, output reg [3:0] q);
  wire go = key == 24'hA5C35A;
  initial q = 0;
  {}
endmodule
"""
_RAM = "reg [3:0] m [0:{0}]; integer i; initial for (i = 0; i <= {0}; i = i + 1) m[i] = i;"
DESIGNS: dict[str, tuple[str, dict[str, Any]]] = {
    "arithmetic": ("always @(posedge clk) if (go) q <= e ? a - b : r ? a * b : a / (b | 1);", {}),
    "comparisons": (
        "always @(posedge clk) if (go) q <= {$signed(a) < $signed(b), a >= b, ^a};",
        {},
    ),
    "shifts": ("always @(posedge clk) if (go) q <= e ? $unsigned($signed(a) >>> b) : a << b;", {}),
    "case": (
        "always @* if (go) casez (a) 4'b1???: q = b; 4'b??1?: q = ~b; default: q = 5;"
        " endcase else q = 0;",
        {},
    ),
    "small memory": (
        _RAM.format(2) + " always @(posedge clk) begin if (go) m[a] <= b; q <= m[e] ^ m[2]; end",
        {},
    ),
    "large memory": (
        _RAM.format(19)
        + """ always @(posedge clk) begin
          if (go) m[{e, a}] <= b; if (go && r) m[{e, a}][1:0] <= a; q <= m[b]; end""",
        {},
    ),
    "resets": (
        """wire clear = go & r, set = go & e;
        always @(posedge clk, posedge clear, posedge set)
          if (clear) q <= 2; else if (set) q <= 13; else q <= q + a;""",
        {},
    ),
    "derived clock": (
        """reg [1:0] slow = 0; always @(posedge clk) slow <= slow + 1;
        always @(posedge slow[1]) if (|key && go) q <= a;""",
        {},
    ),
    "latch": ("always @* if (clk && go) q = a;", {}),
    "edges of an input": ("always @(posedge e) if (go) q <= q + 1;", {"clock": "clk"}),
    "--reset and --tie": (
        "reg [3:0] s; always @(negedge clk) begin if (r) s <= 6; if (go & e) q <= s; end",
        {"reset": "r=1", "tie": "e=1"},
    ),
}


class Fault(NamedTuple):
    function: str  # below `lifesynth`
    old: str  # text of its source
    new: str
    design: str


_CELLS, _CLOCKING = "frontend.lowering", "frontend.clocking"
FAULTS = (
    Fault(f"{_CELLS}.arithmetic:subtract", "TRUE)", "FALSE)", "arithmetic"),
    Fault(
        f"{_CELLS}.arithmetic:multiply", "if bit != FALSE:", "if bit and place != 3:", "arithmetic"
    ),
    Fault(
        f"{_CELLS}.arithmetic:_divide_unsigned", "and_(small, fits)", "and_(1, fits)", "arithmetic"
    ),
    Fault(f"{_CELLS}.arithmetic:less", "if signed:", "if False:", "comparisons"),
    Fault(
        f"{_CELLS}.operators:_comparison", '"$nex", "$ge", "$le")', '"$nex", "$le")', "comparisons"
    ),
    Fault("formal.ternary:Ternary.parity", "Op.XOR", "Op.OR", "comparisons"),
    Fault(f"{_CELLS}.operators:_shift", 'kind == "$sshr" and signed', "False", "shifts"),
    Fault(f"{_CELLS}.operators:_shifted", "amount[stages:]", "amount[stages:-1]", "shifts"),
    Fault(f"{_CELLS}.processes:_given", "not cube.mask & place or", "", "case"),
    Fault(
        f"{_CELLS}.memories.instances:_is_addressed",
        "enumerate(address)",
        "enumerate(address[:3])",
        "small memory",
    ),
    Fault(
        f"{_CELLS}.memories.instances:_Array._fill",
        "in self.rows and",
        "in self.rows[:2] and",
        "small memory",
    ),
    Fault(
        f"{_CELLS}.memories.whole:_both",
        "logic.builder.and_(enable, inside)",
        "logic.builder.and_(enable, inside ^ 1)",
        "large memory",
    ),
    Fault(f"{_CELLS}.memories.whole:add_write", "on, new, old)", "on, old, new)", "large memory"),
    Fault(f"{_CELLS}.selections:make_latch", "flat.derived([holds], negation)", "holds", "latch"),
    Fault(
        f"{_CLOCKING}.memories:memory_pins",
        "for x in port.address)",
        "for x in port.address[::-1])",
        "large memory",
    ),
    Fault(
        f"{_CLOCKING}.resets:ResetFinder._bit",
        "reset, taken, value)",
        "reset, value, taken)",
        "resets",
    ),
    Fault(f"{_CLOCKING}.resets:ResetFinder._bit", "builder.or_(active, reset)", "reset", "resets"),
    Fault(
        f"{_CLOCKING}.settling:Settler._round",
        "new != old or level !=",
        "new != old and level !=",
        "resets",
    ),
    Fault(
        f"{_CLOCKING}.settling:Settler._round",
        "now(literal), was ^ 1",
        "now(literal) ^ 1, was",
        "derived clock",
    ),
    Fault(
        f"{_CLOCKING}.settling:Settler.settle",
        "if self.state == before:",
        "if True:",
        "derived clock",
    ),
    Fault(
        f"{_CLOCKING}.clocks:plan_clock",
        "halves = not (",
        "halves = False and not (",
        "derived clock",
    ),
    Fault(
        f"{_CLOCKING}.ticks:_TickMaker._outputs",
        "r.next, inputs[port])",
        "r.next, FALSE)",
        "edges of an input",
    ),
    Fault(
        f"{_CLOCKING}.ticks:_TickMaker._outputs",
        "[TRUE, FALSE] * plan.moves",
        "[TRUE]",
        "--reset and --tie",
    ),
    Fault(
        f"{_CLOCKING}.ticks:_live",
        "ties.get(name, literal)",
        "0 if name in ties else literal",
        "--reset and --tie",
    ),
    Fault(
        f"{_CLOCKING}.rewriting:after_reset",
        "stepper.tick(resets)",
        "stepper.tick({})",
        "--reset and --tie",
    ),
    Fault(
        "formal.sat:gate_clauses",
        "[[z, -a], [z, -b], [-z, a, b]]",
        "gate_clauses(Op.XOR, z, a, b)",
        "derived clock",
    ),
    Fault("formal.sat:gate_clauses", "[-z, a], [-z, b]", "[-z, a], [-z, -b]", "derived clock"),
    Fault(
        "formal.sat:gate_clauses",
        "[z, -a, b], [z, a, -b]",
        "[-z, -a, b], [-z, a, -b]",
        "derived clock",
    ),
    Fault("formal.sat:SatSolver._signed", "-variable if literal & 1 else ", "", "derived clock"),
    Fault("formal.sat:Possibility.__call__", "is not True", "is None", "derived clock"),
)


@contextmanager
def planted(fault: Fault) -> Iterator[None]:
    function = pkgutil.resolve_name(f"lifesynth.{fault.function}")
    source = textwrap.dedent(inspect.getsource(function))
    if source.count(fault.old) != 1:
        raise ValueError(f"{fault.function} no longer has {fault.old!r} just once")
    names = dict(function.__globals__)
    exec(source.replace(fault.old, fault.new), names)
    sound, function.__code__ = function.__code__, names[function.__name__].__code__
    try:
        yield
    finally:
        function.__code__ = sound


def read(design: str) -> Circuit | None:
    """None if it is refused."""
    body, options = DESIGNS[design]
    with tempfile.TemporaryDirectory() as folder, hidden(["extra"]):
        path = Path(folder, "keyed.v")
        path.write_text(_MODULE.format(body))
        try:
            return read_design(path, Options.of(options)).circuit
        except LifesynthError:
            return None


def outcomes(faults: Iterable[Fault]) -> Iterator[str]:
    """`caught`, `MISSED`, or `harmless` if the circuit that is read without a check is right."""
    for fault in faults:
        right = read(fault.design)
        assert right, f"{fault.design} is refused without any fault"
        with planted(fault):
            checked = read(fault.design)
            with mock.patch.object(ReadingCheck, "simulate"):
                unchecked = read(fault.design)
        if unchecked is None:
            yield "refused anyway"
        elif compare_clocked(right, unchecked).equal:
            yield "harmless"
        else:
            yield "MISSED" if checked else "caught"


def main() -> None:
    results = [*outcomes(FAULTS)]
    for fault, result in zip(FAULTS, results, strict=True):
        print(f"{result:15}{fault.function.rpartition('.')[2]:40}{fault.design}")
    print(
        f"{results.count('caught')} caught and {results.count('MISSED')} missed, of {len(FAULTS)}"
    )
    sys.exit("MISSED" in results)


if __name__ == "__main__":
    main()
