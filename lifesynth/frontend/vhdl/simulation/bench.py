"""The test bench around the top entity, and the files through which it is spoken to."""

from array import array
from collections.abc import Iterable, Sequence

from lifesynth.core.errors import LifesynthError
from lifesynth.frontend.vhdl.ghdl import BENCH, Ghdl
from lifesynth.frontend.vhdl.simulation.support import COMMANDS, RESULTS
from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.tokens import next_of

_TEXT = """
library ieee; {context}
entity {bench} is {generics} end;
architecture lifesynth_steps of {bench} is
  {declarations}
begin
  lifesynth_tested : entity work.{top} port map ({connections});
  {statements}
end;
"""


def port_signal(number: int) -> str:
    return f"lifesynth_port{number}"


def bench_text(outline: Outline, declarations: Iterable[str], statements: str = "") -> str:
    """The bench has the top entity's generics, since the types of the ports may depend on them.

    The `declarations` must include each `port_signal`.
    """
    source, generics = outline.source, ""
    start = source.starts[source.top]
    if outline.generics:
        clause = source.words.index("generic", start + source.top.head)
        generics = source.spelled(clause, next_of(source.words, clause, ";") + 1)
    return _TEXT.format(
        context=source.spelled(start, start + source.top.head),
        bench=BENCH,
        generics=generics,
        declarations="\n  ".join(declarations),
        top=source.top.name,
        connections=", ".join(map(port_signal, range(len(outline.ports)))),
        statements=statements,
    )


def run_bench(
    ghdl: Ghdl, commands: Iterable[int], *options: str
) -> tuple[Sequence[int], LifesynthError | None]:
    """The results of these commands, and why the run stopped if it did so early."""
    (ghdl.folder / COMMANDS).write_bytes(array("i", commands).tobytes())
    (ghdl.folder / RESULTS).write_bytes(b"")
    stop, results = ghdl.simulate(*options), array("i")
    written = (ghdl.folder / RESULTS).read_bytes()
    results.frombytes(written[: len(written) - len(written) % results.itemsize])
    return results, stop
