"""Visits a product's states one by one, in compiled code: all of them, or along random walks.

These find differences that lie thousands of ticks deep, where SAT does not reach.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lifesynth.core.circuit import Circuit
from lifesynth.formal.sequential.product import Trace
from lifesynth.formal.tuning import TUNING
from lifesynth.jit import announcing, cached

Words = NDArray[np.int64]  # a bit of each word belongs to each of 64 runs

_BLOCK = 256  # ticks of a walk whose inputs are drawn at a time
_COMPILING = "the search for a difference", "a few seconds"


@cached()
def _tick(gates: Words, bad: Words, values: Words) -> int:
    """Fill in the gates' values, and give the runs in which a bad output is true."""
    first = len(values) - len(gates)
    for g in range(len(gates)):
        op, a, b = gates[g, 0], gates[g, 1], gates[g, 2]
        x, y = values[a >> 1] ^ -(a & 1), values[b >> 1] ^ -(b & 1)
        values[first + g] = x & y if op == 0 else x | y if op == 1 else x ^ y
    runs = 0
    for literal in bad:
        runs |= values[literal >> 1] ^ -(literal & 1)
    return runs


@cached()
def _walk(
    gates: Words, bad: Words, nexts: Words, values: Words, state: Words, inputs: Words
) -> tuple[int, int]:
    """Run these ticks. Gives the first with a bad output and its runs, or (0, 0)."""
    width = inputs.shape[1]
    for tick in range(len(inputs)):
        for i in range(width):
            values[1 + i] = inputs[tick, i]
        for r in range(len(state)):
            values[1 + width + r] = state[r]
        runs = _tick(gates, bad, values)
        if runs:
            return tick, runs
        for r in range(len(state)):
            state[r] = values[nexts[r] >> 1] ^ -(nexts[r] & 1)
    return 0, 0


@cached()
def _expand(
    gates: Words,
    bad: Words,
    nexts: Words,
    values: Words,
    used: Words,
    found: Words,
    table: Words,
    place: Words,
    rounds: int,
) -> bool:
    """Try moves breadth first, 64 in a round, and say whether one made a bad output true.

    Move `s << len(used) | v` is vector v in state s. A row of `found` is a state, and the move
    that led there. `place` holds the next move, or the one at fault, and then the number of states.
    """
    first, bits, mask = len(values) - len(gates) - len(nexts), len(used), len(table) - 1
    for _ in range(rounds):
        move = place[0]
        runs = min(64, (place[1] << bits) - move)
        if runs == 0 or place[1] + runs > len(found):
            return False
        for node in range(first + len(nexts)):
            values[node] = 0
        for run in range(runs):
            for i in range(bits):
                values[used[i]] |= ((move + run) >> i & 1) << run
            for r in range(len(nexts)):
                values[first + r] |= (found[(move + run) >> bits, 0] >> r & 1) << run
        is_bad = _tick(gates, bad, values)
        for run in range(runs):
            if is_bad >> run & 1:
                return True
            state = 0
            for r in range(len(nexts)):
                state |= ((values[nexts[r] >> 1] >> run ^ nexts[r]) & 1) << r
            slot = ((state ^ state >> 29) * 0x2545F4914F6CDD1D) >> 32 & mask
            while table[slot] != state and table[slot] != 0:
                slot = (slot + 1) & mask
            if state != 0 and table[slot] == 0:  # 0 is the initial state, and an empty slot
                table[slot] = found[place[1], 0] = state
                found[place[1], 1] = move + run
                place[1] += 1
            place[0] += 1
    return False


def _arrays(machine: Circuit) -> tuple[Words, Words, Words, Words]:
    return (
        np.array(machine.gates, np.int64).reshape(-1, 3),
        np.array([port.literal for port in machine.ports], np.int64),
        np.array([cell.next for cell in machine.register_cells], np.int64),
        np.zeros(machine.first_gate + len(machine.gates), np.int64),
    )


def list_states(machine: Circuit, work: int) -> Trace | Literal[True] | None:
    """The shortest trace to a bad output; True if no state has one; None if there are too many."""
    width, registers = len(machine.input_ports), len(machine.registers)
    needed = machine.cone((port.literal for port in machine.ports), across_ticks=True)
    used = [node for node in range(1, width + 1) if node in needed]
    if registers > 64 or len(used) > TUNING.listed_inputs:
        return None
    room = min(TUNING.states, 1 << max(registers + 1, 7))
    found, table = np.zeros((room, 2), np.int64), np.zeros(2 * room, np.int64)
    place = np.array([0, 1], np.int64)
    arrays = *_arrays(machine), np.array(used, np.int64), found, table, place
    cost = len(machine.gates) + 32 * (registers + len(used) + 4)  # of a round
    for _ in range(0, work, TUNING.spell_work):
        with announcing(*_COMPILING):
            is_bad = _expand(*arrays, min(work, TUNING.spell_work) // cost + 1)
        move = int(place[0])
        if is_bad:
            moves = [move]
            while (state := moves[-1] >> len(used)) and len(moves) < TUNING.longest:
                moves.append(int(found[state, 1]))
            if state:
                return None
            bit = {node: 1 << i for i, node in enumerate(used)}
            return [[bool(m & bit.get(n, 0)) for n in range(1, width + 1)] for m in moves[::-1]]
        if move == int(place[1]) << len(used):
            return True
    return None


def _stimulus(width: int, seed: int) -> Iterator[Words]:
    """Blocks of ticks. In each run, an input is fixed, seldom leaves one value, or is random."""
    rng = np.random.default_rng(seed)

    def words(*shape: int) -> Words:
        return rng.integers(-(2**63), 2**63, (*shape, width), np.int64)

    usual, moving, busy = words(), words() & ~0xFFFF, words()
    while True:
        seldom = np.bitwise_and.reduce(words(4, _BLOCK))
        yield usual ^ (moving & words(_BLOCK) & (busy | seldom))


def walk(machine: Circuit, work: int) -> Trace | None:
    """A trace to a bad output, if random walks meet one: many short walks, then a few long ones."""
    arrays, width = _arrays(machine), len(machine.input_ports)
    lengths = [TUNING.longest // _BLOCK >> shift for shift in (8, 4, 0)]
    share = work // (len(lengths) * _BLOCK * (len(machine.gates) + 16 * width + 64))
    seed = 0
    for length in lengths:
        for left in range(share, 0, -length):
            seed += 1
            state = np.zeros(len(machine.registers), np.int64)
            for block, inputs in enumerate(islice(_stimulus(width, seed), min(length, left))):
                with announcing(*_COMPILING):
                    tick, runs = _walk(*arrays, state, inputs)
                if runs:
                    run = (runs & -runs).bit_length() - 1  # the one with the steadiest inputs
                    blocks = islice(_stimulus(width, seed), block + 1)
                    ticks = np.concatenate([(b >> run & 1).astype(bool) for b in blocks])
                    return list(ticks[: block * _BLOCK + tick + 1].tolist())
            if not width:  # every walk is the same
                break
    return None
