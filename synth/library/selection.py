"""Picks the best form of each output among several forms of a design."""

from collections import Counter
from collections.abc import Sequence
from typing import assert_never

from lifesynth.core.circuit import Circuit, CircuitBuilder
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.synth.library.objectives import TreeSize
from lifesynth.synth.logic.gates import finish


def output_sizes(netlist: Netlist) -> list[TreeSize]:
    """The size of each output's tree. Counts can be huge, so each is dropped once used."""
    uses = Counter(operand for node in netlist.nodes for operand in node.operands)
    uses.update(node for _, node in netlist.outputs)
    sizes: dict[int, TreeSize] = {}
    for index, (kind, operands, _) in enumerate(netlist.nodes):
        match kind:
            case Kind.ZERO:
                sizes[index] = TreeSize(guns=0, depth=0, masks=0)
            case Kind.GUN | Kind.INPUT:
                sizes[index] = TreeSize(guns=1, depth=1, masks=0)
            case Kind.INHIBIT | Kind.MASK | Kind.SHARE:
                guns, depth, masks = sizes[operands[0]]
                for other in map(sizes.__getitem__, operands[1:]):
                    guns, masks = guns + other.guns, masks + other.masks
                    depth = max(depth, other.depth + 1)
                sizes[index] = TreeSize(guns, depth, masks + (kind is Kind.MASK))
            case _:
                assert_never(kind)
        for operand in operands:
            uses[operand] -= 1
            if not uses[operand]:
                del sizes[operand]
    return [sizes[node] for _, node in netlist.outputs]


def combined(forms: Sequence[Circuit], choices: Sequence[int]) -> Circuit:
    """A circuit whose output i is that of `forms[choices[i]]`."""
    builder = CircuitBuilder(forms[0].inputs)
    outputs = {choice: builder.include(forms[choice]) for choice in sorted(set(choices))}
    return finish(builder, forms[0], (outputs[c][i].literal for i, c in enumerate(choices)))
