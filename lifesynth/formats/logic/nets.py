"""Named nets, defined in any order, resolved into a Circuit.

A reader says what drives each net. Undefined names, double drivers and loops are found here, so
that every format reports them alike.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, Circuit, CircuitBuilder, Op, Output
from lifesynth.core.errors import LifesynthError, LimitError, Position
from lifesynth.core.provenance import Origin, Provenance, SourceSignals
from lifesynth.formats.messages import check_nodes, quote, suggestion

Build = Callable[[CircuitBuilder, Sequence[int]], int]  # from the fanins' literals to the net's

_HOPS_SHOWN = 20


class Driver(NamedTuple):
    fanins: Sequence[str]
    build: Build
    at: Position
    places: Sequence[Position] = ()  # where each fanin is named, if columns are known


def gate(op: Op, negated: bool = False) -> Build:
    """A gate that applies `op` to all its fanins, from left to right."""
    return lambda builder, literals: builder.fold(op, literals) ^ negated


BUFFER, INVERTER = gate(Op.AND), gate(Op.AND, negated=True)


def product(builder: CircuitBuilder, cube: str, literals: Sequence[int]) -> int:
    """Build the product term of a cube: for `1-0`, the first literal and not the third."""
    pairs = zip(cube, literals, strict=True)
    return builder.fold(Op.AND, [x ^ (value == "0") for value, x in pairs if value != "-"])


class Nets:
    """The ports, drivers and registers of one file."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.inputs: dict[str, Position] = {}
        self.outputs: dict[str, Position] = {}
        self.drivers: dict[str, Driver] = {}
        self.registers: dict[str, bool] = {}  # initial values. Their drivers give the next ones
        self.warnings: list[str] = []

    def add_input(self, name: str, at: Position) -> None:
        if name in self.drivers:
            raise _driven_input(name, at, self.drivers[name].at)
        self._add_port(self.inputs, name, at)

    def add_output(self, name: str, at: Position) -> None:
        self._add_port(self.outputs, name, at)

    def drive(self, name: str, driver: Driver) -> None:
        if name in self.inputs:
            raise _driven_input(name, self.inputs[name], driver.at)
        if name in self.drivers:
            raise LifesynthError(
                f"{quote(name)} is defined twice: here and at {self.drivers[name].at}",
                driver.at,
                "Remove one of the definitions, or give it another name.",
            )
        self.drivers[name] = driver
        check_nodes(len(self.drivers), driver.at)

    def store(self, name: str, next_value: Driver, initial: bool = False) -> None:
        """Define a register. Until `circuit` is called, it is listed as a plain net."""
        self.drive(name, next_value)
        self.registers[name] = initial

    def undriven(self) -> dict[str, Position]:
        """The nets that are used but have no driver, each at its first use."""
        found: dict[str, Position] = {}
        for fanins, _, at, places in self.drivers.values():
            for index, name in enumerate(fanins):
                if name not in self.drivers:
                    found.setdefault(name, places[index] if places else at)
        return found

    def unused(self) -> dict[str, Position]:
        """The nets that are driven but feed no other, each at its definition."""
        used = {name for driver in self.drivers.values() for name in driver.fanins}
        return {name: driver.at for name, driver in self.drivers.items() if name not in used}

    def circuit(
        self, *, strict: bool = False, dont_cares: Mapping[str, str] | None = None
    ) -> Circuit:
        """Build the circuit, named after the file. Call it once, when every port is declared.

        A fault in logic that no output needs is an error if `strict`, and otherwise a warning.
        `dont_cares` gives, for an output, the net that is true where its value does not matter.
        """
        registers = self._cut_at_registers() if self.registers else ()
        builder = CircuitBuilder(self.inputs)
        literals = dict(builder.inputs)
        outputs = []
        for name, at in self.outputs.items():
            free = (dont_cares or {}).get(name)
            literal = self._resolve(name, at, builder, literals)
            dont_care = FALSE if free is None else self._resolve(free, at, builder, literals)
            outputs.append(Output(name, literal, dont_care))
        warnings = list(self.warnings)
        try:
            for name, driver in self.drivers.items():
                self._resolve(name, driver.at, builder, literals)
        except LifesynthError as error:
            if strict or isinstance(error, LimitError):
                raise
            warnings.append(f"{error.at}: {error.cause}, but no output depends on it")
        self._require_outputs()
        stem = PurePath(self.file).stem
        built = builder.build(stem, outputs, self.outputs | self.inputs, warnings)
        places = self.inputs | {name: driver.at for name, driver in self.drivers.items()}
        everything = Circuit("", built.inputs, tuple(builder.gates), ())
        signals = SourceSignals(everything, partial(_named, literals, places))
        return replace(built, provenance=Provenance(signals=signals), registers=registers)

    def _require_outputs(self) -> None:
        if not self.outputs:
            hint = "There is nothing to compute."
            raise LifesynthError("the design has no outputs", Position(self.file), hint)

    def _cut_at_registers(self) -> tuple[Register, ...]:
        """Make each register's net repeat its input `now`, and move its driver to `next`."""
        self._require_outputs()
        registers = tuple(Register(name, initial) for name, initial in self.registers.items())
        taken = self.undriven() | self.inputs | self.outputs
        taken |= {name: driver.at for name, driver in self.drivers.items()}
        for register in registers:
            for name in filter(taken.__contains__, (register.now, register.next)):
                cause = f"the name {quote(name)} is kept for the register {quote(register.name)}"
                raise LifesynthError(cause, taken[name], "Choose another name.")
            driver = self.drivers[register.name]
            self.drivers[register.name] = Driver([register.now], BUFFER, driver.at)
            self.add_input(register.now, driver.at)
            self.drive(register.next, driver)
            self.add_output(register.next, driver.at)
        return registers

    def _add_port(self, ports: dict[str, Position], name: str, at: Position) -> None:
        if name in ports:
            self.warnings.append(f"{at}: {quote(name)} is declared again; it is one port")
        ports.setdefault(name, at)
        check_nodes(len(self.inputs) + len(self.outputs), at)

    def _resolve(
        self, root: str, at: Position, builder: CircuitBuilder, literals: dict[str, int]
    ) -> int:
        """The literal of `root`, building depth first whatever `literals` does not yet hold."""
        if root in literals:
            return literals[root]
        if root not in self.drivers:
            raise self._undefined(root, at)
        path = {root: 0}  # the nets being built, each with the index of its next fanin
        stack = [root]
        while stack:
            name = stack[-1]
            fanins, build, at, places = self.drivers[name]
            index = path[name]
            while index < len(fanins) and fanins[index] in literals:
                index += 1
            if index == len(fanins):
                literals[name] = build(builder, [literals[fanin] for fanin in fanins])
                del path[stack.pop()]
                continue
            fanin = fanins[index]
            if fanin in path:
                raise self._loop(stack[stack.index(fanin) :])
            if fanin not in self.drivers:
                raise self._undefined(fanin, places[index] if places else at)
            path[name], path[fanin] = index, 0
            stack.append(fanin)
        return literals[root]

    def _undefined(self, name: str, at: Position) -> LifesynthError:
        close = suggestion(name, [*self.drivers, *self.inputs])
        hint = close or "Define it, or declare it as an input."
        return LifesynthError(f"{quote(name)} is undefined", at, hint)

    def _loop(self, names: list[str]) -> LifesynthError:
        hops = [
            f"{self.drivers[name].at}: {quote(name)} uses {quote(fanin)}"
            for name, fanin in pairwise([*names, names[0]])
        ]
        if len(hops) > _HOPS_SHOWN:
            hops[_HOPS_SHOWN - 2 : -1] = [f"... {len(hops) - _HOPS_SHOWN + 1:,} more hops ..."]
        return LifesynthError(
            f"{quote(names[0])} depends on itself through a loop",
            self.drivers[names[0]].at,
            "\n  ".join([*hops, "Break the loop, with a register if it is meant."]),
        )


def _named(
    literals: Mapping[str, int], places: Mapping[str, Position]
) -> Iterator[tuple[int, Origin]]:
    for name in reversed([*places]):
        if name in literals:
            yield literals[name], Origin("", name, places[name])


def _driven_input(name: str, declared: Position, driven: Position) -> LifesynthError:
    return LifesynthError(
        f"{quote(name)} is defined here, but is declared as an input at {declared}",
        driven,
        "An input gets its value from outside: remove one of the two, or use another name.",
    )
