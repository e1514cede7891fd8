"""Lists the states that a small machine can reach. Its logic is free in all the others."""

from random import Random

from lifesynth.core.circuit import Circuit, transposed
from lifesynth.formal.stepping import step
from lifesynth.synth.shared.tables import WORD, Patterns, with_cares
from lifesynth.synth.shared.tuning import SharingTuning

_TICK_WORK = 200  # gate evaluations that are as slow as the rest of one step of the search


def reachable_states(circuit: Circuit, most: int, work: int) -> list[int] | None:
    """Each state, with a bit for each register; None past `most` of them or so many gates run."""
    moves, width = 1 << len(circuit.input_ports), len(circuit.registers)
    frontier = [sum(r.initial << bit for bit, r in enumerate(circuit.registers))]
    found = dict.fromkeys(frontier)
    while frontier:
        if len(found) > most or (work := work - len(circuit.gates) - _TICK_WORK) < 0:
            return None
        columns, rows = _columns(circuit, frontier), moves * len(frontier)
        _, following = step(circuit, columns[:-width], columns[-width:], (1 << rows) - 1)
        frontier = [
            state for state in dict.fromkeys(transposed(following, rows)) if state not in found
        ]
        found.update(dict.fromkeys(frontier))
    return [*found]


def _columns(circuit: Circuit, states: list[int]) -> list[int]:
    """The inputs' and the registers' values, with every value of the inputs in each state."""
    width = len(circuit.input_ports)
    return transposed(_rows(states, width), width + len(circuit.registers))


def _rows(states: list[int], width: int) -> list[int]:
    return [state << width | move for state in states for move in range(1 << width)]


def reachable_patterns(circuit: Circuit, logic: Circuit, tuning: SharingTuning) -> Patterns | None:
    """All that the circuit's hold `logic` is ever given, if that is little, and less than all."""
    width, registers = len(circuit.input_ports), len(circuit.registers)
    if not 0 < registers <= tuning.listed_registers or len(logic.gates) > tuning.whole_gates:
        return None
    most = min(tuning.listed_patterns >> width, (1 << registers) - 1)
    if not (states := reachable_states(circuit, most, tuning.listing_work)):
        return None
    rows = _rows(states, width)
    Random(0).shuffle(rows)  # so that a signal that will not do is found out in the first words
    rows += rows[:1] * (-len(rows) % WORD)
    return with_cares(logic, transposed(rows, width + registers), len(rows) // WORD)
