"""Setting a compiled pattern's inputs."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import compress

import numpy as np

from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pattern, Pins


def with_inputs(pattern: Pattern, pins: Pins, inputs: Mapping[str, bool]) -> Pattern:
    """The pattern with the entry cells of its true inputs alive. An input left out is false."""
    true = compress(pins.inputs.values(), input_vector(pins, inputs))
    entries = [cell for cells in true for cell in cells]
    lit = np.array(entries, dtype=np.int64).reshape(-1, 2) + pattern.corner
    return replace(pattern, cells=np.concatenate([pattern.cells, lit])) if entries else pattern


def input_vector(pins: Pins, inputs: Mapping[str, bool]) -> list[bool]:
    """The inputs' values in the order of the pins. An input left out is false."""
    for name in inputs:
        if name not in pins.inputs:
            close = get_close_matches(name, list(pins.inputs), n=1)
            known = ", ".join(pins.inputs) or "none"
            hint = f"did you mean {close[0]!r}?" if close else f"its inputs are: {known}"
            raise LifesynthError(f"the pattern has no input {name!r}", hint=hint)
    return [bool(inputs.get(name, False)) for name in pins.inputs]
