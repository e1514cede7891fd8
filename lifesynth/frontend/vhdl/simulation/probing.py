"""Has GHDL's simulator elaborate the design, and describe its ports and its state.

Bounds, initial values and the iterations of `generate` may all depend on generics and functions.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from lifesynth.core.errors import LifesynthError
from lifesynth.frontend.vhdl.ghdl import Ghdl
from lifesynth.frontend.vhdl.netlist.design import Elaborated, Keeper
from lifesynth.frontend.vhdl.netlist.layouts import Layout, Scalar
from lifesynth.frontend.vhdl.simulation.bench import TESTED, bench_text, port_signal, run_bench
from lifesynth.frontend.vhdl.simulation.instrumenting import extend_process, kept_objects, labelled
from lifesynth.frontend.vhdl.simulation.support import PACKAGE, command_header, support_package
from lifesynth.frontend.vhdl.source.objects import DataObject, ScalarType
from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.processes import statement_start
from lifesynth.frontend.vhdl.source.tokens import next_of

# A description is a path, and then these marks, each followed by its numbers.
_END, _LOGIC, _DISCRETE, _INDICES = range(4)
_COPY, _TWIN = "lifesynth_copy", "lifesynth_twin_"


def elaborate(ghdl: Ghdl, outline: Outline, keepers: Sequence[Keeper]) -> Elaborated:
    source, edits = outline.source, labelled(outline)
    for process, objects in kept_objects(outline, keepers):
        probes = (_probe(n, kept, f"{kept.name}'path_name") for n, (kept, _) in enumerate(objects))
        extend_process(edits, source, process, " ".join(probes), "")
    for statement in outline.tree.all_of("for_generate_statement"):
        start = statement_start(source, statement)
        head = source.spelled(start, next_of(source.words, start, "generate") + 1)
        probe = f"variable {_COPY} : std.standard.bit;"
        probe += _at_elaboration(0, "", _notes(f"{_COPY}'path_name", _END))
        twin = f"{_TWIN}{head} process {probe} begin wait; end process; end generate; "
        edits.before[start] += twin
    ports = [
        f"signal {port_signal(n)} : {port.subtype}; " + _probe(n, port, f'"{port_signal(n)}"')
        for n, port in enumerate(outline.ports)
    ]
    ghdl.compile(support_package(), edits, bench_text(outline, ports))
    results, stop = run_bench(ghdl, command_header((), ()), "--no-run")
    if stop:
        raise LifesynthError(f"GHDL's simulator cannot start this design: {stop.cause}", stop.at)
    layouts, iterations = {}, defaultdict(list)
    for path, layout in _descriptions(iter(results)):
        outer, twin, inner = path.removeprefix(TESTED).partition(_TWIN)
        label, _, value = inner.partition("(")
        if twin:
            iterations[outer + label].append(value.rpartition(")")[0])
        else:
            layouts[outer] = layout
    own = [layouts.pop(port_signal(number)) for number in range(len(ports))]
    return Elaborated(own, layouts, iterations)


def _notes(*values: object) -> str:
    return " ".join(f"{PACKAGE}.note({value});" for value in values)


def _at_elaboration(number: int, declarations: str, statements: str) -> str:
    """Declarations that run these statements."""
    name = f"lifesynth_probe{number}"
    function = f"impure function {name} return std.standard.integer is {declarations}"
    constant = f"constant {name}_done : std.standard.integer := {name};"
    return f"{function} begin {statements} return 0; end; {constant}"


def _probe(number: int, described: DataObject, path: str) -> str:
    def visit(name: str, scalar: ScalarType) -> str:
        mark = _DISCRETE if scalar.bounds else _LOGIC
        return _notes(mark, *scalar.bounds, f"{scalar.name}'pos({name})")

    statements = [_notes(path), described.walk(_COPY, visit), _notes(_END)]
    if described.is_numbered:
        ends = (f"std.standard.integer({_COPY}'{end})" for end in ("left", "right", "length"))
        statements.insert(1, _notes(_INDICES, *ends))
    copy = f"variable {_COPY} : {described.subtype} {described.initial};"
    return _at_elaboration(number, copy, " ".join(statements))


def _descriptions(results: Iterator[int]) -> Iterator[tuple[str, Layout]]:
    for length in results:
        path, scalars, indices = "".join(map(chr, islice(results, length))), [], None
        while (mark := next(results, _END)) != _END:
            if mark == _LOGIC:
                scalars.append(Scalar(0, 1, next(results), True))
            elif mark == _DISCRETE:
                left, right, initial = islice(results, 3)
                scalars.append(Scalar(min(left, right), max(left, right), initial, False))
            else:
                left, right, count = islice(results, 3)
                step = 1 if left < right else -1
                indices = range(left, left + step * count, step)
        yield path, Layout(scalars, indices)
