"""A counter in Amaranth, one of whose bits changes at each step. Run this file to build it."""

from amaranth import Module, Signal
from amaranth.lib.wiring import Component, In, Out

import lifesynth


class GrayCounter(Component):
    step: In(1)
    code: Out(3)

    def elaborate(self, platform: object) -> Module:
        m, count = Module(), Signal(3)
        with m.If(self.step):
            m.d.sync += count.eq(count + 1)
        m.d.comb += self.code.eq(count ^ count >> 1)
        return m


if __name__ == "__main__":
    result = lifesynth.flow(GrayCounter(), tie={"rst": 0})
    result.save("build")
    print(result.report["verdict"])
