"""The truth tables on which the annealer works, and the room that it needs for them."""

from collections.abc import Iterable, Mapping, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from lifesynth.core.circuit import Circuit, truth_columns
from lifesynth.jit.kernels import Generator
from lifesynth.synth.annealer.records import Graph, Guesser, Link, Region, Search, Settings
from lifesynth.synth.shared.tuning import SharingTuning

WORD = 64  # bits
_WORD_VARIABLES = 6
_SPARE_TABLES = 64  # for the gates that edits add to a window


class Patterns(NamedTuple):
    """Values of a circuit's inputs. An output is free on any others."""

    columns: Sequence[int]  # by input, with a bit for each pattern
    words: int
    cares: Mapping[str, int]  # the patterns on which an output matters, unless that is all


def all_patterns(spec: Circuit, tuning: SharingTuning) -> Patterns | None:
    """Every value of the inputs, if the circuit is narrow and small enough."""
    if len(spec.inputs) > tuning.whole_leaves or len(spec.gates) > tuning.whole_gates:
        return None
    columns, words = _mixed_columns(len(spec.inputs))
    return with_cares(spec, columns, words)


def with_cares(spec: Circuit, columns: Sequence[int], words: int) -> Patterns:
    ones = (1 << WORD * words) - 1
    cares = zip(spec.output_names, spec.evaluate(columns, ones), strict=True)
    return Patterns(columns, words, {name: care for name, (_, care) in cares if care != ones})


def _mixed_columns(width: int) -> tuple[list[int], int]:
    """A truth table's columns and its words. Every variable takes both values in each word.

    A signal that will not do is then mostly found out in the first. The first 2**n words still hold
    every value of the first 6 + n variables.
    """
    columns, ones = truth_columns(max(width, _WORD_VARIABLES))
    random, each_word = Random(0), ones // ((1 << WORD) - 1)
    for variable in range(_WORD_VARIABLES, width):
        columns[variable] ^= random.getrandbits(WORD) * each_word
    return columns[:width], ones.bit_length() // WORD


def window_region(size: int, tuning: SharingTuning) -> Region:
    columns, words = _mixed_columns(tuning.region_leaves)
    region = _region(size, columns, words, tuning.region_gates + _SPARE_TABLES)
    region.most_leaves, region.most_gates = tuning.region_leaves, tuning.region_gates
    return region


def whole_region(size: int, patterns: Patterns) -> Region:
    region = _region(size, [*patterns.columns, *patterns.cares.values()], patterns.words, size)
    region.is_whole = True
    return region


def _region(size: int, columns: Sequence[int], words: int, gates: int) -> Region:
    """A region whose first tables are the constant's and these, with room for so many gates."""
    tables = np.zeros((1 + len(columns) + 2 * gates, words), np.int64)
    for row, column in enumerate(columns, 1):
        tables[row] = np.frombuffer(column.to_bytes(words * WORD // 8, "little"), "<i8")
    return Region(
        tables=tables,
        capacity=tables.size,
        words=words,
        stride=words,
        leaves=np.zeros(size, np.int32),
        gates=np.zeros(size, np.int32),
        care=np.zeros(words, np.int64),
    )


def new_search(graph: Graph, size: int, regions: Iterable[Region], tuning: SharingTuning) -> Search:
    words = max(region.stride for region in regions)
    rows = {name: np.zeros(words, np.int64) for name in ("on", "off", "guarded_on", "guarded_off")}
    guesser = Guesser(
        divisors=np.zeros(2 * size, np.int32),
        words=np.zeros(words, np.int32),
        links=Link.zeros(max(tuning.guess_gates, tuning.bypass_depth)),
        **rows,
    )
    return Search(
        graph=graph,
        guesser=guesser,
        random=Generator(),
        settings=Settings(**{name: getattr(tuning, name) for name in Settings.__annotations__}),
        seeds=np.zeros(size, np.int32),
        pending=np.zeros(size, np.int32),
    )
