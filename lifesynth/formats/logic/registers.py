"""Registers among the named nets of a file."""

from dataclasses import replace

from lifesynth.core.cells import Register
from lifesynth.core.circuit import Circuit
from lifesynth.core.errors import LifesynthError, Position
from lifesynth.formats.logic.nets import BUFFER, Driver, Nets
from lifesynth.formats.messages import quote


class RegisterNets:
    """A register's net repeats the input `now`, and its driver moves to the output `next`."""

    def __init__(self, nets: Nets) -> None:
        self._nets = nets
        self.next_values: dict[str, Driver] = {}
        self.initial: dict[str, bool] = {}

    def store(self, name: str, next_value: Driver) -> None:
        """Until `circuit` is called it stands as a plain net, with these fanins."""
        self._nets.drive(name, next_value)
        self.next_values[name] = next_value

    def circuit(self, *, strict: bool = False, dont_cares: dict[str, str] | None = None) -> Circuit:
        """As `Nets.circuit`. Call it once, when every port is declared."""
        nets = self._nets
        if self.next_values and not nets.outputs:
            hint = "There is nothing to compute."
            raise LifesynthError("the design has no outputs", Position(nets.file), hint)
        registers = tuple(Register(n, self.initial.get(n, False)) for n in self.next_values)
        taken = nets.undriven() | nets.inputs | nets.outputs
        taken |= {name: driver.at for name, driver in nets.drivers.items()}
        for register, driver in zip(registers, self.next_values.values(), strict=True):
            for name in filter(taken.__contains__, (register.now, register.next)):
                cause = f"the name {quote(name)} is kept for the register {quote(register.name)}"
                raise LifesynthError(cause, taken[name], "Choose another name.")
            nets.drivers[register.name] = Driver([register.now], BUFFER, driver.at)
            nets.add_input(register.now, driver.at)
            nets.drive(register.next, driver)
            nets.add_output(register.next, driver.at)
        return replace(nets.circuit(strict=strict, dont_cares=dont_cares), registers=registers)
