"""The words of a RAM or ROM: kept whole, or as flip-flops, or as a table."""

import re
from collections.abc import Sequence

from lifesynth.core import limits
from lifesynth.core.cells import Memory, WritePort
from lifesynth.core.circuit import FALSE, TRUE
from lifesynth.core.errors import LimitError
from lifesynth.formats.messages import quote
from lifesynth.frontend.logisim.components.instance import Instance
from lifesynth.frontend.logisim.drawing.project import Component
from lifesynth.frontend.logisim.simulation.network import Nets
from lifesynth.frontend.logisim.simulation.signals import NotWholeError, Signals
from lifesynth.frontend.logisim.simulation.values import HIGH, LOW, Word, defined, literals_of
from lifesynth.parts.costs import loops_are_smaller

_HEADER = re.compile(r"\s*addr/data:[ \t]*(\d{1,3})[ \t]+(\d{1,3})\s", re.ASCII)
_RUN = re.compile(r"(?:(\d{1,18})\*)?([0-9a-fA-F]{1,16})", re.ASCII)


def _too_large(component: Component, limit: int, what: str, hint: str) -> LimitError:
    return LimitError(f"{component} passes the limit of {limit:,} bits {what}", component.at, hint)


def _saved_words(component: Component, address_bits: int, width: int) -> dict[int, int]:
    """The words that the file has for a memory, without those that are 0."""
    text = component.settings.get("contents", "")
    if not text.strip():
        return {}
    header = _HEADER.match(text + "\n")
    if not header or (int(header[1]), int(header[2])) != (address_bits, width):
        raise component.error(f"has contents that do not begin `addr/data: {address_bits} {width}`")
    words, row = dict[int, int](), 0
    for token in re.finditer(r"\S+", re.sub("#.*", "", text[header.end() :])):
        if not (run := _RUN.fullmatch(token[0])):
            raise component.error(f"has {quote(token[0])} in its contents, which is no hex number")
        count, word = int(run[1] or 1), int(run[2], 16) % (1 << width)
        if row + count > 1 << address_bits:
            raise component.error("has more words in its contents than it has addresses")
        if word and (len(words) + count) * width > limits.WHOLE_MEMORY_BITS:
            raise _too_large(component, limits.WHOLE_MEMORY_BITS, "in a memory", "Make it smaller.")
        words |= dict.fromkeys(range(row, row + count) if word else (), word)
        row += count
    return words


class Contents:
    """A memory's words. Whatever reads them depends on `nets`, which include its `state`.

    That has a flip-flop for each bit, unless the memory is whole. A whole one that can be cleared
    has a flip-flop for each word, which says whether the word counts or reads as 0.
    """

    def __init__(self, instance: Instance, is_written: bool, may_stay_whole: bool = True) -> None:
        component, network = instance.component, instance.network
        self.name, self._width = instance.name, len(instance["data"])
        width, address_bits = self._width, len(instance["address"])
        is_saved = not is_written or component.settings.get("type") == "nonvolatile"
        self._saved = saved = _saved_words(component, address_bits, width) if is_saved else {}
        depth = 1 << address_bits if is_written else max(saved, default=0) + 1
        self.state: dict[int, str] = {}
        self.whole: Nets = ()  # the net that stands for it, if it is kept whole
        self._refusal: LimitError | None = None  # raised only if an output depends on it
        fits = depth * width <= limits.WHOLE_MEMORY_BITS
        may_stay_whole &= fits and self.name not in network.not_whole
        flip_flops = width * is_written  # for each word
        if may_stay_whole and loops_are_smaller(width, depth, 1, int(is_written)):
            words = tuple(saved.get(row, 0) for row in range(depth))
            memory = Memory(self.name, width, (depth - 1).bit_length(), words, 1, int(is_written))
            self.whole, flip_flops = network.new_nets(1), int(self._cleared in network.not_whole)
            network.memories[self.whole[0]] = memory, component
        if is_written and not fits:
            hint = "Give it fewer address bits."
            self._refusal = _too_large(component, limits.WHOLE_MEMORY_BITS, "in a memory", hint)
        elif network.memory_bits + depth * flip_flops > limits.MEMORY_BITS:
            hint = "It needs none if only edges of its clock write it, and nothing can clear it."
            what = "in memories made of flip-flops"
            self._refusal = _too_large(component, limits.MEMORY_BITS, what, hint)
        elif flip_flops:
            network.memory_bits += depth * flip_flops
            for row in range(depth):
                first = int(row in saved) if self.whole else saved.get(row, 0)
                suffix = ".is_set" * bool(self.whole) + f"[{row}]"
                self.state |= instance.state(defined(literals_of(first, flip_flops)), suffix)
        self.nets = [*self.state, *self.whole]

    @property
    def _cleared(self) -> str:
        """What `not_whole` lists if the memory needs its flip-flop for each word."""
        return f"{self.name} (cleared)"

    def read(self, signals: Signals, address: Sequence[int], state: Word | None = None) -> Word:
        """The word at an address, now or in the given `state`."""
        if self._refusal:
            raise self._refusal
        width = 1 if self.whole else self._width
        bits = signals.word(self.state) if state is None else state
        rows = {row: bits[row * width : (row + 1) * width] for row in range(len(bits) // width)}
        if self.whole:
            array = signals.arrays[self.name]
            used = array.memory.address_bits
            is_set = signals.select(address, rows, [HIGH])[0].level
            is_zero = signals.some([is_set ^ 1, *address[used:]])
            return signals.forced(is_zero, LOW, defined(array.read(address[:used])))
        rows = rows or {row: defined(literals_of(x, width)) for row, x in self._saved.items()}
        return signals.select(address, rows, [LOW] * width)

    def written(self, signals: Signals, state: Word, port: WritePort) -> Word:
        """The `state` after a write. That to a whole memory is noted."""
        if not signals.possible(writes := signals.some(port.enable)):
            return state
        if self.whole:
            if state and len({*port.enable}) > 1:
                raise NotWholeError(self.name)
            signals.arrays[self.name].writes.append(port)
            port = port._replace(data=(TRUE,), enable=(writes,))
        new, width = list(state), len(port.data)
        for row in range(len(state) // width):
            is_addressed = signals.equals(port.address, row)
            for index, (bit, on) in enumerate(zip(defined(port.data), port.enable, strict=True)):
                takes = signals.builder.and_(on, is_addressed)
                new[row * width + index] = signals.pick(takes, bit, state[row * width + index])
        return new

    def cleared(self, signals: Signals, state: Word, clear: int) -> Word:
        if self.whole and not (self.state or self._refusal) and clear != FALSE:
            raise NotWholeError(self._cleared)
        return signals.forced(clear, LOW, state)
