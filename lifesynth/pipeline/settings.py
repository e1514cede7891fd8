"""Values for inputs, as `--set`, `--tie` and `--reset` give them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from lifesynth.core.contracts import Driving, Setting
from lifesynth.core.errors import LifesynthError
from lifesynth.core.numbers import Bus, count
from lifesynth.formats.messages import listing, quote, suggestion
from lifesynth.pipeline.options import Options
from lifesynth.view.buses import numbers

# A name may hold any character, so each setting ends at the first `=VALUE` before a comma.
_SETTING = re.compile(r"\s*(.+?)\s*=\s*(-?\w+)\s*(?:[,;]|$|\s)")
_TRUTH = {"true": 1, "false": 0}


def parse_settings(texts: Sequence[str]) -> Iterator[tuple[str, int]]:
    """The pairs in texts such as `a=1,b=0` or `x=0b101`."""
    for text in texts:
        start = 0
        while text[start:].strip():
            match = _SETTING.match(text, start)
            if match is None:
                raise LifesynthError(f"{quote(text[start:])} sets nothing", hint="Write a=1,b=0.")
            yield match[1], _number(match[1], match[2].lower())
            start = match.end()


def _number(name: str, word: str) -> int:
    try:
        return _TRUTH[word] if word in _TRUTH else int(word, 10 if word.isdecimal() else 0)
    except ValueError:
        raise LifesynthError(f"{quote(name)} takes a number, not {quote(word)}") from None


def set_bits(
    inputs: Collection[str],
    declared: Mapping[str, Bus],
    settings: Iterable[tuple[str, int]],
    owner: str,
) -> dict[str, bool]:
    """The inputs that are set. Ports such as x0 and x1 take a number as x.

    A signed number may also be given as its bits: 7 for -1, in three bits.
    """
    groups = numbers(inputs, declared) | {name: Bus((name,)) for name in inputs}
    bits: dict[str, bool] = {}
    for name, value in settings:
        if name not in groups:
            hint = suggestion(name, groups) or f"Its inputs: {listing([*inputs]) or 'none'}."
            raise LifesynthError(f"the {owner} has no input {quote(name)}", hint=hint)
        bus = groups[name]
        least, most = bus.span.start, 2 ** len(bus.ports) - 1
        if not hasattr(value, "__int__") or int(value) != value or not least <= value <= most:
            allowed = f"a number from {count(least)} to {count(bus.span.stop - 1)}"
            raise LifesynthError(f"{quote(name)} takes {'0 or 1' if most == 1 else allowed}")
        for port, bit in bus.bits(int(value)).items():
            if bits.setdefault(port, bit) != bit:
                raise LifesynthError(f"{quote(port)} is set to both 0 and 1")
    return bits


def driving_of(options: Options) -> Driving:
    def setting(texts: Sequence[str]) -> Setting:
        return lambda inputs, buses: set_bits(inputs, buses, parse_settings(texts), "design")

    return Driving(options.clock, setting(options.tie), setting(options.reset))
