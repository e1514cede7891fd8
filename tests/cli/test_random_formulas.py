"""Seeded formulas through the whole flow, judged by Python's own operators."""

import itertools
import random
from dataclasses import replace
from pathlib import Path

import pytest
from helpers.command_line import cli

import lifesynth
from lifesynth.formats.life.rle import format_rle
from lifesynth.parts.render import initial_cells
from lifesynth.simulate.inputs import with_inputs

SETTINGS = [
    {"library": "paper", "placer": "row", "rewrite": "none"},
    {"library": "paper", "placer": "packed"},
    {"placer": "row"},
    {"placer": "routed"},
    {"placer": "routed", "rewrite": "none"},
    {"objective": "area"},
    {"objective": "latency"},
    {},
]


def formula(rng, names, leaves):
    if leaves == 1:
        text = rng.choice("01") if rng.random() < 0.1 else rng.choice(names)
    else:
        left = rng.randrange(1, leaves)
        halves = formula(rng, names, left), formula(rng, names, leaves - left)
        text = "(" + rng.choice([" & ", " | ", " ^ "]).join(halves) + ")"
    return f"~{text}" if rng.random() < 0.3 else text


def design(seed):
    """Inputs and formulas. A constant, a bare variable and a repeated output come in turn."""
    rng = random.Random(seed)
    names = list("abcdef"[: rng.randint(1, 6)])
    formulas = [formula(rng, names, rng.randint(2, 7)) for _ in range(rng.randint(1, 2))]
    formulas.append([rng.choice("01"), rng.choice(names), formulas[0]][seed % 3])
    return names, {f"out{i}": text for i, text in enumerate(formulas)}


def equations(names, formulas):
    lines = [f"input {', '.join(names)}", *(f"{port} = {f}" for port, f in formulas.items())]
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(24))
def test_the_cells_compute_the_formula(seed):
    names, formulas = design(seed)
    result = lifesynth.flow(equations(names, formulas), **SETTINGS[seed % len(SETTINGS)])
    assert result.verdict.verdict == "proved"
    assert (list(result.pins.inputs), list(result.pins.outputs)) == (names, list(formulas))
    for bits in itertools.product((0, 1), repeat=len(names)):
        values = dict(zip(names, bits, strict=True))
        expected = {port: bool(eval(text, {}, values) & 1) for port, text in formulas.items()}
        assert result.run(values) == expected


@pytest.mark.parametrize("options", SETTINGS[::3], ids=str)
@pytest.mark.parametrize("spec", ["f = 0", "f = 1", "f = a & ~a", "f = a"])
def test_the_smallest_designs(here, spec, options):
    paths = lifesynth.flow(spec, **options).save("out")
    assert lifesynth.check(paths["pattern"], spec).verdict == "proved"


@pytest.mark.parametrize("seed", range(4))
def test_a_wrong_specification_exits_1_with_the_input_that_shows_it(here, seed):
    names, formulas = design(seed)
    cli("flow", equations(names, formulas), "-o", ".")
    vector = {name: random.Random(f"{seed}{name}").getrandbits(1) for name in names}
    only_there = " & ".join(name if bit else f"~{name}" for name, bit in vector.items())
    wrong = equations(names, formulas | {"out0": f"{formulas['out0']} ^ {only_there}"})
    report = cli("verify", "expression.rle", wrong, "--json", status=1).json
    assert report["counterexample"]["inputs"] == vector


@pytest.mark.parametrize("options", [SETTINGS[0], {}], ids=str)
def test_removing_any_gun_or_an_eater_that_eats_exits_1(here, options):
    """An eater that no glider ever reaches can go, and the pattern is still right."""
    spec = "f = a & ~b | c"
    result = lifesynth.flow(spec, **options)
    result.save(".")
    parts = result._placement.layout.parts
    failed = set()
    for removed in (part for part in parts if part.kind in ("gun", "eater")):
        rest = initial_cells([part for part in parts if part is not removed])
        damaged = replace(result.pattern, cells=rest)
        Path("expression.rle").write_text(format_rle(damaged))
        wrong = removed.kind == "gun" or a_glider_escapes(damaged, result.pins)
        cli("verify", "expression.rle", spec, status=int(wrong))
        failed |= {removed.kind} if wrong else set()
    assert failed == {"gun", "eater"}


def a_glider_escapes(pattern, pins):
    engine, far = lifesynth.plugin("engine", "tiles"), max(pattern.box[2:]) + 100
    for bits in itertools.product((False, True), repeat=len(pins.inputs)):
        start = with_inputs(pattern, pins, dict(zip(pins.inputs, bits, strict=True)))
        if max(engine.advance(start, pins.read_at + 8 * far).box[2:]) > far:
            return True
    return False
