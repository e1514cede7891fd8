"""The modules and two-ended wires of a design, and where the modules stand."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from lifesynth.place.routed.fabric.board import Ints
from lifesynth.place.routed.fabric.grid import Module
from lifesynth.place.routed.fabric.turns_and_forks import FORKS, fitting
from lifesynth.place.routed.pack.partition import Cell

FORK_INLET = 2  # a module's ports are its outlets, then its inlets


class Wiring(NamedTuple):
    """*Units* are the cells, then the forks that give each signal as many ends as it needs.

    The kernels rearrange these arrays in place. Wires of one signal may trade their sources,
    which reshapes its tree of forks.
    """

    choices: Ints  # [unit]: the range of modules that can stand for it
    is_fork: NDArray[np.bool_]
    wire_at: Ints  # [unit, port], or -1
    ends: Ints  # [wire]: source unit, its port, sink unit, its port
    siblings: Ints  # [wire]: the range of wires that carry the same signal
    row: Ints  # [unit]: its module and orientation, as a row of Shapes
    anchor: Ints  # [unit]: the plot at which it stands

    def copied(self) -> "Wiring":
        return Wiring._make(array.copy() for array in self)


@cache
def _forks() -> tuple[Module, ...]:
    return tuple(fitting(recipe).centred() for recipe in FORKS)


def connect(cells: Sequence[Cell]) -> tuple[list[Module], Wiring]:
    """The distinct modules, and a wiring whose units have yet to be placed."""
    graph = _graph(cells)
    units = [*(cell.modules for cell in cells), *[_forks()] * (len(graph) - len(cells))]
    modules: list[Module] = []
    ranges: dict[int, tuple[int, int]] = {}
    for options in units:
        if id(options) not in ranges:
            ranges[id(options)] = len(modules), len(modules) + len(options)
            modules += options
    wires = sorted((w["signal"], a, w["out"], b, w["into"]) for a, b, w in graph.edges(data=True))
    table = np.array(wires, dtype=np.int32).reshape(-1, 5)
    signal, ends = table[:, 0], table[:, 1:].copy()
    ports = max(1, *(len(module.outlets + module.inlets) for module in modules))
    wire_at = np.full((len(units), ports), -1, dtype=np.int32)
    wire_at[ends[:, 0], ends[:, 1]] = wire_at[ends[:, 2], ends[:, 3]] = np.arange(len(ends))
    siblings = np.stack([signal.searchsorted(signal), signal.searchsorted(signal, "right")], axis=1)
    choices = np.array([ranges[id(options)] for options in units], dtype=np.int32)
    is_fork = np.arange(len(units)) >= len(cells)
    anchor = np.zeros(len(units), dtype=np.int32)
    wiring = Wiring(
        choices, is_fork, wire_at, ends, siblings.astype(np.int32), 8 * choices[:, 0], anchor
    )
    return modules, wiring


def _graph(cells: Sequence[Cell]) -> "nx.MultiDiGraph[int]":
    """Units and wires, with a balanced tree of forks for each signal."""
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph()
    graph.add_nodes_from(range(len(cells)))
    takers = defaultdict(list)
    for unit, cell in enumerate(cells):
        for port, signal in enumerate(cell.takes, int(cell.makes is not None)):
            takers[signal].append((unit, port))
    for unit, cell in enumerate(cells):
        if cell.makes is not None:
            sinks = takers[cell.makes]
            while len(sinks) > 1:
                fork = len(graph)
                for out, (sink, port) in enumerate(sinks[:2]):
                    graph.add_edge(fork, sink, signal=cell.makes, out=out, into=port)
                sinks = [*sinks[2:], (fork, FORK_INLET)]
            graph.add_edge(unit, sinks[0][0], signal=cell.makes, out=0, into=sinks[0][1])
    return graph
