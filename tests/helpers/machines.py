"""Clocked circuits for tests, and a comparison of small ones that shares no code with the real."""

from itertools import product

from lifesynth.core.cells import Register
from lifesynth.core.circuit import FALSE, TRUE, CircuitBuilder, Op, Output


def is_number(builder, bits, number):
    return builder.fold(Op.AND, (x ^ (~number >> i & 1) for i, x in enumerate(bits)))


def counter(width, wraps_at=None, prefix="q", key=0):
    """Counts while `enable` and not `reset`. With `wraps_at`, it returns to 0 after that count,
    provided that all `key` further inputs spell 0b...0101."""
    registers = [Register(f"{prefix}{i}") for i in range(width)]
    builder = CircuitBuilder(["enable", "reset", *(f"k{i}" for i in range(key))], registers)
    carry, clear, *rest = builder.inputs.values()
    bits = rest[key:]
    if wraps_at is not None:
        wraps = is_number(builder, bits, wraps_at), is_number(builder, rest[:key], 4**key // 3)
        clear = builder.or_(clear, builder.fold(Op.AND, (carry, *wraps)))
    outputs = [Output(f"count[{i}]", bit) for i, bit in enumerate(bits)]
    for register, bit in zip(registers, bits, strict=True):
        outputs.append(Output(register.next, builder.and_(builder.xor(bit, carry), clear ^ 1)))
        carry = builder.and_(carry, bit)
    return builder.build("counter", outputs)


def random_machine(rng, inputs=2, registers=4, gates=12, outputs=2, dont_cares=False):
    state = [Register(f"r{i}", rng.random() < 0.3) for i in range(registers)]
    builder = CircuitBuilder((f"x{i}" for i in range(inputs)), state)
    pool = list(builder.inputs.values())

    def pick():
        return rng.choice(pool) ^ rng.randrange(2)

    for _ in range(gates):
        pool.append(builder.gate(rng.choice(list(Op)), pick(), pick()))
    ports = [
        Output(f"f{i}", pick(), builder.and_(pick(), pick()) if dont_cares else FALSE)
        for i in range(outputs)
    ]
    return builder.build("machine", ports + [Output(r.next, pick()) for r in state])


def disguised(circuit, rng, mutate=False):
    """Registers shuffled, renamed and stored negated at random, and XOR written out. With
    `mutate`, one gate is another."""
    order = rng.sample(range(len(circuit.registers)), len(circuit.registers))
    flips = [rng.randrange(2) for _ in order]
    registers = [
        Register(f"loop {place}", bool(circuit.registers[i].initial ^ flips[i]))
        for place, i in enumerate(order)
    ]
    builder = CircuitBuilder(circuit.input_ports, registers)
    new = [FALSE, *(builder.inputs[name] for name in circuit.input_ports)]
    new += [builder.inputs[registers[order.index(i)].now] ^ flip for i, flip in enumerate(flips)]

    def moved(literal):
        return new[literal >> 1] ^ (literal & 1)

    wrong = rng.randrange(len(circuit.gates) + 1) if mutate else None
    for index, (op, a, b) in enumerate(circuit.gates):
        x, y = moved(a) ^ (TRUE if index == wrong else FALSE), moved(b)
        new.append(builder.mux(x, y ^ 1, y) if op is Op.XOR else builder.gate(op, y, x))
    count = len(circuit.output_ports)
    ports = [Output(o.name, moved(o.literal)) for o in circuit.outputs[:count]]
    for register, i in zip(registers, order, strict=True):
        ports.append(Output(register.next, moved(circuit.outputs[count + i].literal) ^ flips[i]))
    return builder.build(circuit.name, ports)


def first_difference(spec, candidate):
    """The fewest ticks that show a difference, or None. Both have the same ports, in order."""
    count = len(spec.output_ports)
    level = seen = {tuple(tuple(int(r.initial) for r in c.registers) for c in (spec, candidate))}
    ticks = 0
    while level:
        ticks, following = ticks + 1, set()
        for states, inputs in product(level, product((0, 1), repeat=len(spec.input_ports))):
            a, b = spec.evaluate([*inputs, *states[0]]), candidate.evaluate([*inputs, *states[1]])
            if any((x ^ y) & care for (x, care), (y, _) in zip(a[:count], b, strict=False)):
                return ticks
            following.add(tuple(tuple(value for value, _ in side[count:]) for side in (a, b)))
        level, seen = following - seen, seen | following
    return None
