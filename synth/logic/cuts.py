"""The cut enumerator. A *cut* of a node is a set of nodes that every path to an input meets."""

from collections.abc import Callable, Collection, Container, Iterator

from lifesynth.synth.logic.store import GateStore

Cut = tuple[int, ...]  # its leaves' nodes


def growing_cuts(
    store: GateStore,
    root: int,
    choose: Callable[[Collection[int]], int | None],
    steps: int,
) -> Iterator[tuple[Cut, bool]]:
    """Ever deeper cuts of the node `root`, each with whether the gates above it reconverge.

    At each step `choose` is shown the cut and names the gate to take in, or None to stop. That
    gate's operands become leaves.
    """
    cut = {root: None}
    for gates in range(1, steps + 1):
        if (node := choose(cut)) is None:
            return
        cut.pop(node, None)
        for operand in store.gate(node)[1:]:
            cut[operand >> 1] = None
        yield tuple(cut), len(cut) <= gates


def new_leaves(store: GateStore, node: int, known: Container[int]) -> int:
    """How many leaves it would add to take this gate in."""
    _, a, b = store.gate(node)
    return (a >> 1 not in known) + (b >> 1 not in known)
