"""Verification by simulation believes only the evolved cells."""

from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from helpers.compiled import compiled

from lifesynth.core import limits
from lifesynth.core.circuit import TRUE, CircuitBuilder, Op, Output
from lifesynth.core.errors import LifesynthError, LimitError
from lifesynth.core.pattern import Pattern, Pins
from lifesynth.parts.render import render
from lifesynth.simulate.golly import Golly
from lifesynth.simulate.reference import Scipy
from lifesynth.simulate.tiles import Tiles
from lifesynth.verify import vectors
from lifesynth.verify.simulation.bench import Bench
from lifesynth.verify.simulation.checker import (
    TABLE_ROWS,
    check_by_simulation,
    check_vectors,
    matched_pins,
    read_outputs,
)

BLOCK = [(0, 0), (0, 1), (1, 0), (1, 1)]
BLINKER = [(10, 0), (11, 0), (12, 0)]
GLIDER = [(21, 20), (22, 21), (20, 22), (21, 22), (22, 22)]  # heading south-east


@dataclass
class Plain:
    """An engine with nothing but `advance`, which notes how far it was asked to go."""

    asked: list = field(default_factory=list)

    def advance(self, pattern, generations):
        self.asked.append(generations)
        return Tiles().advance(pattern, generations)


def check(pattern, pins, spec, engine=None, vectors=1024, **options):
    engine = engine or Tiles()
    bench = Bench(pattern, matched_pins(pins, spec), engine)
    return check_by_simulation(bench, spec, vectors, **options)


def constant(inputs=(), dont_care=0):
    return CircuitBuilder(inputs).build("one", [Output("f", TRUE, dont_care)])


def another(spec, op, dont_care=lambda builder, a, b: 0):
    builder = CircuitBuilder(spec.inputs)
    a, b = builder.inputs.values()
    output = Output(spec.output_names[0], builder.gate(op, a, b), dont_care(builder, a, b))
    return builder.build("another", [output])


@pytest.mark.parametrize(
    "engine", [Tiles(), Scipy(), Plain(), pytest.param(Golly(), marks=pytest.mark.needs("bgolly"))]
)
def test_every_engine_proves_xor_and_finds_where_it_is_not_or(engine):
    pattern, pins, _, spec = compiled("xor")
    verdict = check(pattern, pins, spec, engine)
    assert (verdict.verdict, verdict.method, verdict.vectors) == ("proved", "simulate", 4)
    rows = [(*row.inputs.values(), *row.seen.values()) for row in verdict.table]
    assert rows == [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 0)]

    verdict = check(pattern, pins, another(spec, Op.OR), engine)
    failure, (name,) = verdict.counterexample, spec.output_names
    assert verdict.verdict == "failed"
    assert failure.inputs == dict.fromkeys(spec.inputs, True)
    assert (failure.expected, failure.seen) == ({name: True}, {name: False})


def test_dont_cares_are_not_checked():
    pattern, pins, _, spec = compiled("xor")
    verdict = check(pattern, pins, another(spec, Op.OR, lambda builder, a, b: builder.and_(a, b)))
    assert verdict.verdict == "proved"
    assert list(verdict.table[3].expected.values()) == [None]


def test_three_and_three_make_six():
    pattern, pins, _, _ = compiled("adder")
    outputs = read_outputs(pattern, pins, dict.fromkeys(pins.inputs, True), Tiles())
    assert [outputs[name] for name in sorted(outputs, reverse=True)] == [True, True, False]


def test_pins_are_measured_from_the_corner_and_matched_by_name():
    pattern, pins, _, spec = compiled("adder")
    moved = Pattern(pattern.cells + np.array([-77, 1000]), corner=(-77, 1000))
    inputs, outputs = (dict(reversed(ports.items())) for ports in (pins.inputs, pins.outputs))
    verdict = check(moved, replace(pins, inputs=inputs, outputs=outputs), spec)
    assert verdict.verdict == "proved"


def test_a_sample_is_no_proof():
    pattern, pins, _, spec = compiled("adder4")
    verdict = check(pattern, pins, spec, vectors=255)
    assert (verdict.verdict, verdict.vectors, len(verdict.table)) == ("sampled", 255, TABLE_ROWS)
    replay = check_vectors(Bench(pattern, pins, Tiles()), spec, [{}] * 256)
    assert (replay.verdict, replay.vectors) == ("sampled", 1)


def test_without_any_one_gun_or_stopper_the_pattern_fails():
    pattern, pins, layout, spec = compiled("xor")
    needed = [part for part in layout.parts if part.kind in ("gun", "stopper")]
    assert len(needed) >= 6
    for gone in needed:
        rest = render(replace(layout, parts=tuple(p for p in layout.parts if p is not gone)))
        assert rest.population < pattern.population
        assert check(rest, pins, spec).verdict == "failed"


@pytest.mark.parametrize("read_at", [0, 60, 6_000])
def test_right_outputs_do_not_excuse_a_glider(read_at):
    pins = Pins(30, read_at, {"a": (), "b": tuple(GLIDER)}, {"f": (0, 0)})
    verdicts = [check(Pattern.of(BLOCK), pins, constant("ab"), e) for e in (Tiles(), Plain())]
    assert verdicts[0] == verdicts[1]
    assert (verdicts[0].verdict, verdicts[0].vectors) == ("failed", 2)
    assert "escaped" in verdicts[0].reason
    assert verdicts[0].counterexample.seen == verdicts[0].counterexample.expected


def test_an_escape_ends_a_long_run_early():
    engine = Plain()
    verdict = check(
        Pattern.of(BLOCK + GLIDER), Pins(30, 10**9, {}, {"f": (0, 0)}), constant(), engine
    )
    assert verdict.verdict == "failed"
    assert sum(engine.asked) < 10**4


@pytest.mark.parametrize(("period", "expected"), [(30, "proved"), (15, "undecided")])
def test_the_whole_pattern_must_have_the_period(period, expected):
    pins = Pins(period, 30, {}, {"f": (0, 0)})
    assert check(Pattern.of(BLOCK + BLINKER), pins, constant()).verdict == expected


@pytest.mark.parametrize(
    ("distance", "expected"),
    [(55, "proved"), (65, "proved"), (2_000, "proved"), (40_000, "undecided")],
)
def test_not_having_repeated_yet_is_no_failure(distance, expected):
    """A glider is eaten after about 4 x `distance` generations."""
    eater = [(0, 0), (1, 0), (0, 1), (2, 1), (2, 2), (2, 3), (3, 3)]
    cells = BLOCK + GLIDER + [(x + 24 + distance, y + 24 + distance) for x, y in eater]
    assert check(Pattern.of(cells), Pins(30, 0, {}, {"f": (0, 0)}), constant()).verdict == expected


def test_an_output_must_stay_right_after_read_at():
    pins = Pins(4, 0, {}, {"f": GLIDER[0]})
    verdict = check(Pattern.of(GLIDER), pins, constant())
    assert verdict.reason == "output f is 0 at generation 4, and should be 1"


def test_ports_that_differ_are_named():
    pins = Pins(30, 0, {"a": (), "c": ()}, {"f": (0, 0)})
    with pytest.raises(LifesynthError, match=r"specification has the input b;.* the input c"):
        check(Pattern.of(BLOCK), pins, constant("ab"))


def test_impossible_numbers_of_vectors_are_refused():
    names = [f"x{i}" for i in range(40)]
    arguments = Pattern.of(BLOCK), Pins(30, 0, dict.fromkeys(names, ()), {"f": (0, 0)})
    with pytest.raises(LifesynthError, match="at least 1"):
        check(*arguments, constant(names), vectors=0)
    with pytest.raises(LimitError):
        check(*arguments, constant(names), vectors=limits.VECTORS + 1)


@pytest.mark.parametrize(("width", "most"), [(1, 1), (3, 7), (8, 100), (64, 64), (300, 1000)])
def test_a_sample_is_seeded_and_has_corners_but_no_repeats(width, most):
    sample = vectors.choose(width, most, seed=5)
    assert len(set(sample)) == len(sample) == most
    assert sample == vectors.choose(width, most, seed=5)
    assert sample[:2] == [2**width - 1, 0][:most]
    assert width < 8 or sample != vectors.choose(width, most, seed=6)
    assert vectors.numbers(vectors.digits(sample, width)) == sample
