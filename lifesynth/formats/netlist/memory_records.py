"""A memory as netlists and baselines store it."""

import re

from lifesynth.core import limits
from lifesynth.core.cells import Memory

_WORDS = re.compile(r"[0-9a-f ]*")


def memory_record(memory: Memory) -> dict[str, object]:
    return {
        "name": memory.name,
        "width": memory.width,
        "address_bits": memory.address_bits,
        "reads": memory.reads,
        "writes": memory.writes,
        "initial": " ".join(f"{word:x}" for word in memory.initial),
    }


def memory_from(record: object) -> Memory:
    """Read a memory from its record. Raises ValueError, saying what is wrong with the record."""
    match record:
        case {
            "name": str(name),
            "width": int(width),
            "address_bits": int(bits),
            "reads": int(reads),
            "writes": int(writes),
            "initial": str(words),
        } if name.isprintable() and _WORDS.fullmatch(words):
            initial = tuple(int(word, 16) for word in words.split())
            memory = Memory(name, width, bits, initial, reads, writes)
            pins = (reads + writes) * (2 * width + bits)
            if width > 2 * limits.WHOLE_MEMORY_BITS >> bits or pins > limits.NODES:
                raise ValueError("a memory passes the limit on its bits, or on its pins")
            return memory
    raise ValueError("a memory needs name, width, address_bits, reads, writes and initial")
