"""Loads new contents into a memory: of a compiled pattern, or of the design that it must match."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lifesynth.core.circuit import transposed
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.formats.memory_files import read_contents
from lifesynth.formats.messages import errors_at, listing, quote
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.pinned.files import PinnedFile

_SMALL = "A small memory is built of flip-flops or logic: compile it with the contents it needs."


def chosen_memory(names: Collection[str], asked: str | None, owner: str, at: Position) -> str:
    """The full name of the memory asked for. `mem` means `core.ram.mem`, if that is unique."""
    if not names:
        raise LifesynthError(f"the {owner} has no memory that can be loaded", at, _SMALL)
    if asked in names:
        return str(asked)
    found = [name for name in names if asked is None or name.endswith(f".{asked}")]
    if len(found) == 1:
        return found[0]
    if found:
        cause = f"several memories could be meant: {listing(found)}"
        raise LifesynthError(cause, at, "Choose one with --memory.")
    cause = f"the {owner} has no memory {quote(str(asked))} that can be loaded"
    raise LifesynthError(cause, at, f"It has {listing([*names])}.")


def loaded_pattern(
    pinned: PinnedFile, data: Path, memory: str | None, warnings: list[str]
) -> tuple[str, Pattern]:
    """Load a file into a pattern's memory. Gives the memory's full name and the new pattern."""
    pattern, pins = pinned.as_compiled()
    memories = pins.clock.memories if pins.clock else {}
    name = chosen_memory(memories, memory, "pattern", pinned.at)
    words = read_contents(data, len(memories[name].loops), memories[name].words, warnings)
    with errors_at(pinned.at):
        return name, with_words(pattern, pins, {name: words})


def with_words(pattern: Pattern, pins: Pins, words: Mapping[str, Sequence[int]]) -> Pattern:
    """The pattern drawn again with these words, and with its other memories as they are."""
    from lifesynth.place.memory.contents import with_contents
    from lifesynth.verify.proof.recover import recover

    layout = recover(pattern, pins)
    assert layout.logic and pins.clock
    loops = (memory.plane(0) for memory in layout.logic.memories)
    held = {}
    for name, memory in pins.clock.memories.items():
        planes = [next(loops) for _ in memory.loops]
        held[name] = transposed(planes, max(planes).bit_length())
    drawn = with_contents(layout, {**held, **words}), Pattern.of(layout.bystanders)
    return replace(pattern, cells=np.concatenate([each.cells for each in drawn]) + pattern.corner)


def loaded_design(
    design: Design, data: Path | None, memory: str | None, warnings: list[str] | None = None
) -> Design:
    if data is None:
        if memory is not None:
            raise LifesynthError("--memory needs --data, the contents to give it")
        return design
    memories = {each.name: each for each in design.circuit.memories}
    at = Position(str(design.source or design.name))
    old = memories[chosen_memory(memories, memory, "design", at)]
    words = read_contents(data, old.width, old.depth, warnings)
    new = memories[old.name] = replace(old, initial=words)
    circuit = replace(design.circuit, memories=tuple(memories.values()))
    if restart := circuit.provenance.restart:  # the reset reads and writes the new contents
        started = restart([new])
        registers = {register.name: register for register in started.registers}
        kept = tuple(registers[register.name] for register in circuit.registers)
        words_of = {each.name: each.initial for each in started.memories}
        filled = tuple(replace(each, initial=words_of[each.name]) for each in circuit.memories)
        circuit = replace(circuit, registers=kept, memories=filled)
    return replace(design, circuit=circuit, netlist=None)
