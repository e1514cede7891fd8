"""The rules of `--rules FILE`: read by the .bool reader, and proved by sympy."""

from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from lifesynth.core.equations import WrittenRule
from lifesynth.pipeline.options import Options

if TYPE_CHECKING:
    from lifesynth.synth.rules.rulebook import Rule


def own_rules(options: Options) -> "tuple[Rule, ...]":
    """Raises a LifesynthError at the first rule that is malformed or false."""
    if options.rules is None:
        return ()
    from lifesynth.formats.logic.equations.rules import read_rules

    return _proved(tuple(read_rules(Path(options.rules))))


@lru_cache(maxsize=1)  # `compare` asks for each row
def _proved(rules: tuple[WrittenRule, ...]) -> "tuple[Rule, ...]":
    from lifesynth.synth.rules.rulebook import proved  # sympy is slow to load

    return tuple(map(proved, rules))
