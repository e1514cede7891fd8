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
from lifesynth.frontend.vhdl.simulation.bench import bench_text, port_signal, run_bench
from lifesynth.frontend.vhdl.simulation.instrumenting import extend_process, kept_objects
from lifesynth.frontend.vhdl.simulation.paths import iteration_of, path_of, with_paths
from lifesynth.frontend.vhdl.simulation.support import PACKAGE, command_header, support_package
from lifesynth.frontend.vhdl.source.objects import DataObject, ScalarType
from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.processes import statement_start
from lifesynth.frontend.vhdl.source.syntax import Node
from lifesynth.frontend.vhdl.source.tokens import next_of

# A description is a path, and then these marks, each followed by its numbers.
_END, _LOGIC, _DISCRETE, _INDICES = range(4)
_COPY = "lifesynth_copy"
_ITERATION = " at "  # between the path of a `for ... generate` and a value of its parameter


def elaborate(ghdl: Ghdl, outline: Outline, keepers: Sequence[Keeper]) -> Elaborated:
    source, edits = outline.source, with_paths(outline)
    for statement in outline.tree.all_of("for_generate_statement"):
        edits.before[statement_start(source, statement)] += _iterations(outline, statement)
    outline.add_labels(edits)
    for process, objects in kept_objects(outline, keepers):
        paths = ((kept, path_of(outline, kept.node, kept.name)) for kept, _ in objects)
        probes = (_probe(number, *each) for number, each in enumerate(paths))
        extend_process(edits, source, process, " ".join(probes), "")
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
        label, is_iteration, value = path.partition(_ITERATION)
        if is_iteration:
            iterations[label].append(value)
        else:
            layouts[path] = layout
    own = [layouts.pop(port_signal(number)) for number in range(len(ports))]
    return Elaborated(own, layouts, iterations)


def _iterations(outline: Outline, statement: Node) -> str:
    """A process that describes each iteration of a `for ... generate`, from left to right."""
    source, start = outline.source, statement_start(outline.source, statement)
    loop = source.spelled(start + 2, next_of(source.words, start, "generate"))
    path = path_of(outline, statement, outline.label_of(statement) + _ITERATION)
    notes = _notes(f"{path} & {iteration_of(outline, statement)}", _END)
    probe = _at_elaboration(0, "", f"{loop} loop {notes} end loop;")
    return f"process {probe} begin wait; end process; "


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
