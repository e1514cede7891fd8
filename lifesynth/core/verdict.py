"""What verification found."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Literal, NamedTuple


class _TickPorts(NamedTuple):
    number: int
    inputs: Mapping[str, bool]
    outputs: Mapping[str, bool]


class Tick(_TickPorts):
    """One tick of a clocked pattern: its inputs, and what the probe cells showed.

    `registers` is filled only on request. It is no field, so a tick still unpacks into three.
    """

    registers: Mapping[str, bool] = MappingProxyType({})


@dataclass(frozen=True)
class Trial:
    """One input vector: what the specification expects, and what the probe cells showed."""

    inputs: Mapping[str, bool]
    expected: Mapping[str, bool | None]  # None is don't-care
    seen: Mapping[str, bool]
    # For a clocked design, the inputs in every tick from the first. The last is this trial's.
    ticks: tuple[Mapping[str, bool], ...] = ()

    def wrong_outputs(self) -> list[str]:
        return [name for name, bit in self.seen.items() if self.expected[name] not in (None, bit)]


@dataclass(frozen=True)
class Verdict:
    """The result of a verification. `proved` covers every input, by simulation or proof."""

    verdict: Literal["proved", "sampled", "failed", "undecided"]
    method: Literal["simulate", "prove"]
    vectors: int  # how many were simulated
    reason: str = ""  # why it failed, or why there is no proof
    counterexample: Trial | None = None
    table: tuple[Trial, ...] = ()  # the first few vectors simulated, to show
    # Expected values are sympy's, from the source's own equations, or those of a reader's circuit.
    oracle: Literal["sympy", "circuit"] = "circuit"
    clocked: bool = False  # then `vectors` and `table` are ticks, from the first
    recorded_options: str = ""  # the pattern's own, as flags, if the source was read with them

    def __post_init__(self) -> None:
        if self.counterexample is not None and self.verdict != "failed":
            raise ValueError("only a failure has a counterexample")
