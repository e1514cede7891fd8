"""Picks the best form of each output among several forms of a design."""

from collections import Counter
from collections.abc import Sequence

from lifesynth.core.circuit import Circuit, CircuitBuilder
from lifesynth.core.netlist import Kind, Netlist
from lifesynth.synth.library.objectives import Size
from lifesynth.synth.logic.gates import finish


def output_sizes(netlist: Netlist) -> list[Size]:
    """A count may have as many digits as the graph is deep, so each is dropped once used."""
    uses = Counter(operand for node in netlist.nodes for operand in node.operands)
    uses.update(node for _, node in netlist.outputs)
    sizes: dict[int, Size] = {}
    for index, (kind, operands, _) in enumerate(netlist.nodes):
        source = int(kind is not Kind.ZERO)
        guns, depth, masks = sizes[operands[0]] if operands else (source, source, 0)
        for operand in operands[1:]:
            other = sizes[operand]
            guns, depth, masks = guns + other.guns, max(depth, other.depth + 1), masks + other.masks
        sizes[index] = Size(guns, depth, masks + (kind is Kind.MASK))
        for operand in operands:
            uses[operand] -= 1
            if not uses[operand]:
                del sizes[operand]
    return [sizes[node] for _, node in netlist.outputs]


def combined(forms: Sequence[Circuit], choices: Sequence[int]) -> Circuit:
    """A circuit whose output i is that of `forms[choices[i]]`."""
    builder = CircuitBuilder(forms[0].inputs)
    inputs = list(builder.inputs.values())
    outputs = {choice: builder.include(forms[choice], inputs) for choice in sorted(set(choices))}
    return finish(builder, forms[0], (outputs[c][i].literal for i, c in enumerate(choices)))
