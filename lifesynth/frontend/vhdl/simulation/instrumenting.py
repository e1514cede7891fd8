"""Adds code to the processes that store something, so that a bench can set and see their state.

VHDL lets only the process that drives a signal set it. So each such process also wakes when the
package's `phase` changes, and then loads or saves its objects. While the design is held, it does
nothing else, so that loading makes no clock edges.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from lifesynth.frontend.vhdl.netlist.design import Keeper
from lifesynth.frontend.vhdl.simulation.paths import path_of, with_paths
from lifesynth.frontend.vhdl.simulation.support import PACKAGE
from lifesynth.frontend.vhdl.source.objects import DataObject, ScalarType, Visit
from lifesynth.frontend.vhdl.source.outline import Outline
from lifesynth.frontend.vhdl.source.processes import Process
from lifesynth.frontend.vhdl.source.staging import Edits, Source
from lifesynth.frontend.vhdl.source.syntax import place_of
from lifesynth.frontend.vhdl.source.tokens import next_of, outside_brackets

_PHASE = f"{PACKAGE}.phase"
_WOKEN = f"{_PHASE}'event"


def getting(operator: str) -> Visit:
    """The visit that gives a scalar the next slot, with `:=` or `<=`."""
    return lambda name, scalar: f"{name} {operator} {scalar.name}'val({PACKAGE}.get);"


def putting(name: str, scalar: ScalarType) -> str:
    return f"{PACKAGE}.put({scalar.name}'pos({name}));"


def kept_objects(
    outline: Outline, keepers: Sequence[Keeper]
) -> Iterator[tuple[Process, list[tuple[DataObject, bool]]]]:
    """Each process with the objects that it stores, and whether each is a memory."""
    for process in dict.fromkeys(keeper.process for keeper in keepers):
        own = {x.name: x.is_memory for x in keepers if x.process is process}
        yield process, [(outline.object(process.assigned[x]), own[x]) for x in own]


def instrumented(outline: Outline, keepers: Sequence[Keeper]) -> Edits:
    edits = with_paths(outline)
    outline.add_labels(edits)
    for process, objects in kept_objects(outline, keepers):
        parts = [_serving(outline, process, n, *each) for n, each in enumerate(objects)]
        declarations, serving = map(" ".join, zip(*parts, strict=True))
        extend_process(edits, outline.source, process, declarations, serving)
    return edits


def _serving(
    outline: Outline, process: Process, number: int, kept: DataObject, is_memory: bool
) -> tuple[str, str]:
    """The declarations and the statements that load or save one object."""
    handle, copy = f"lifesynth_object{number}", f"lifesynth_copy{number}"
    declarations = f"constant {handle} : std.standard.integer"
    declarations += f" := {PACKAGE}.object_at({path_of(outline, kept.node, kept.name)});"
    rewind = f"{PACKAGE}.rewind({handle});"
    if kept.is_variable or is_memory:
        wanted = f"{PACKAGE}.is_element_served({handle})" if is_memory else ""
        visits = getting(":=" if kept.is_variable else "<="), putting
        load, save = (kept.walk(kept.name, visit, wanted) for visit in visits)
    else:  # other processes may drive other parts of it, and a port may not be readable
        declarations += f" variable {copy} : {kept.subtype};"
        parts = ["".join(x.selects) for x in process.targets if x.declaration is kept.node]
        load = save = kept.walk(copy, getting(":="))
        for place, part in enumerate(parts):
            alias = f"{handle}_{place}" if part else kept.name  # GHDL fails on a bare slice here
            declarations += f" alias {alias} is {kept.name}{part};" * bool(part)
            load += f" {kept.name}{part} <= {copy}{part};"
            save += f" {copy}{part} := {alias}'driving_value;"
        save += f" {rewind} {kept.walk(copy, putting)}"
    serve = f"{rewind} if {PACKAGE}.is_loading then {load} else {save} end if;"
    return declarations, f"if {PACKAGE}.is_served({handle}) then {serve} end if;"


def extend_process(
    edits: Edits, source: Source, process: Process, declarations: str, serving: str
) -> None:
    """Give a process these declarations, and these statements to run when it is woken."""
    words, runs = source.words, f"{PACKAGE}.runs({_WOKEN})"
    opening = f"if {_WOKEN} then {serving} end if; if {runs} then"
    if not process.is_explicit:
        signals = ", ".join([*process.signals_in(process.node), _PHASE])
        statement = _sequential(source, range(process.first, process.span.stop - 1))
        text = (
            f"process ({signals}) {declarations} begin {opening} {statement} end if; end process;"
        )
        edits.replace(range(process.first, process.span.stop), text)
        return
    body = process.body
    edits.before[body.start - 1] += declarations
    if words[process.first + 1] == "(":
        if words[process.first + 2] != "all":
            edits.before[process.first + 2] += f"{_PHASE}, "
        edits.before[body.start] += opening
        edits.before[body.stop] += " end if;"
    for wait in process.waits():
        start = words.index("wait", place_of(wait))
        until, stop = next_of(words, start, "until", ";"), next_of(words, start, ";")
        signals = ", ".join([*process.signals_in(wait), _PHASE])
        if words[start + 1] == "on":
            signals = f"{source.spelled(start + 2, until)}, {_PHASE}"
        leave = f"exit when {source.spelled(until + 1, stop)};" if until < stop else "exit;"
        waiting = f"wait on {signals}; if {_WOKEN} then {serving} elsif {runs} then {leave} end if;"
        edits.replace(range(start, stop), f"loop {waiting} end loop")


def _sequential(source: Source, span: range) -> str:
    """A concurrent assignment or call, without its semicolon, as a sequential statement."""
    words, spelled = source.words, source.spelled
    arrow = next_of(words, span.start, "<=", ";")
    if words[arrow] == ";":
        return f"{spelled(span.start, span.stop)};"
    is_selected = words[span.start] == "with"
    select = next_of(words, span.start, "select") if is_selected else span.start - 1
    matching = "?" * (words[select + 1] == "?")
    target = spelled(select + 1 + len(matching), arrow)
    places = outside_brackets(words[: span.stop], arrow)
    cuts = [arrow, *(x for x in places if words[x] == ("," if is_selected else "else")), span.stop]
    arms = []
    for start, stop in pairwise(cuts):
        when = min(next_of(words, start + 1, "when", ";"), stop)
        value = spelled(start + 1, when)
        assignment = "null;" if value == "unaffected" else f"{target} <= {value};"
        arms.append((spelled(when + 1, stop), assignment))
    if is_selected:
        cases = " ".join(f"when {choices} => {assignment}" for choices, assignment in arms)
        return f"case{matching} {spelled(span.start + 1, select)} is {cases} end case{matching};"
    tests = (f"{test or 'std.standard.true'} then {assignment}" for test, assignment in arms)
    return f"if {' elsif '.join(tests)} end if;"
