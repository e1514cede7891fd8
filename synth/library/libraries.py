"""The gate libraries: two ways to build a form out of guns and collisions."""

from dataclasses import dataclass

from lifesynth.core.circuit import FALSE, Circuit, Op
from lifesynth.core.netlist import Netlist, NetlistBuilder
from lifesynth.synth.library.lanes import map_onto_lanes
from lifesynth.synth.library.prices import COLLISION, PAPER
from lifesynth.synth.logic.gates import classical_xor, rebuilt


@dataclass(frozen=True)
class Collision:
    """Free collisions: P & ~Q and T & ~(P ^ Q) cost no gun."""

    prices = COLLISION

    def map(self, circuit: Circuit) -> Netlist:
        return map_onto_lanes(rebuilt(circuit))


@dataclass(frozen=True)
class Paper:
    """Rennard's gates: NOT and AND add one gun, OR adds two."""

    prices = PAPER

    def map(self, circuit: Circuit) -> Netlist:
        circuit = rebuilt(circuit, classical_xor)
        builder = NetlistBuilder(circuit.inputs)
        gun = builder.gun()
        nodes = [builder.zero(), *map(builder.input, range(len(circuit.inputs)))]

        def stream(literal: int) -> int:
            if not literal & 1:
                return nodes[literal >> 1]
            return gun if literal ^ 1 == FALSE else builder.inhibit(gun, nodes[literal >> 1])

        for op, a, b in circuit.gates:
            not_a = builder.inhibit(gun, stream(a))
            if op is Op.AND:
                nodes.append(builder.inhibit(stream(b), not_a))
            else:
                nodes.append(builder.inhibit(gun, builder.inhibit(not_a, stream(b))))
        return builder.build(circuit.name, [(o.name, stream(o.literal)) for o in circuit.outputs])
