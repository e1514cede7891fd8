"""Netlists of known shapes, for the tests of the tree placers."""

import random
from collections.abc import Callable

from lifesynth.core.netlist import Netlist, NetlistBuilder

INPUTS = ("a", "b", "c", "d", "e", "f")


def forest(*makers: Callable[[NetlistBuilder], int], inputs=INPUTS) -> Netlist:
    builder = NetlistBuilder(inputs)
    return builder.build("forest", [(f"y{n}", make(builder)) for n, make in enumerate(makers)])


def _input(builder, n):
    return builder.input(n % len(builder.inputs))


def random_tree(guns: int, seed: int, masks: float = 0.3):
    """Joins random subtrees until one is left."""

    def make(builder):
        rng = random.Random(seed)
        pool = [
            _input(builder, rng.randrange(99)) if rng.random() < 0.7 else builder.gun()
            for _ in range(guns)
        ]
        while len(pool) > 1:
            arity = 3 if len(pool) > 2 and rng.random() < masks else 2
            operands = [pool.pop(rng.randrange(len(pool))) for _ in range(arity)]
            pool.append(builder.mask(*operands) if arity == 3 else builder.inhibit(*operands))
        return pool[0]

    return make


def deep_chain(guns: int):
    """Each lane inhibits the next."""

    def make(builder):
        node = _input(builder, 0)
        for n in range(1, guns):
            node = builder.inhibit(_input(builder, n) if n % 3 else builder.gun(), node)
        return node

    return make


def wide_or(guns: int):
    """One lane is hit by all the others, and then inverted."""

    def make(builder):
        node = builder.gun()
        for n in range(guns - 2):
            node = builder.inhibit(node, _input(builder, n))
        return builder.inhibit(builder.gun(), node)

    return make


def xor_chain(guns: int):
    def make(builder):
        node = _input(builder, 0)
        for n in range(1, (guns + 1) // 2):
            node = builder.mask(builder.gun(), node, _input(builder, n))
        return node if guns % 2 else builder.inhibit(builder.gun(), node)

    return make
