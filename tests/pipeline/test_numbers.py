"""Buses that the pins declare are set and read as their source means them."""

import json

import pytest

from lifesynth.core.errors import LifesynthError
from lifesynth.core.numbers import Bus
from lifesynth.core.pattern import Pins
from lifesynth.formats.life.pins import format_pins, parse_pins
from lifesynth.pipeline.patterns import port_report
from lifesynth.pipeline.settings import parse_settings, set_bits

BUSES = {"up": Bus(("up[2]", "up[1]", "up[0]")), "s": Bus(("s[4]", "s[5]", "s[6]"), signed=True)}
NAMES = [*sorted(port for bus in BUSES.values() for port in bus.ports), "x0", "x1"]
PINS = Pins(30, 0, dict.fromkeys(NAMES, ()), {"f": (0, 0)}, BUSES)


def assign(pins, settings):
    return dict.fromkeys(pins.inputs, False) | set_bits(
        pins.inputs, pins.buses, settings, "pattern"
    )


def test_ascending_offset_and_signed_ports_take_and_show_numbers():
    bits = assign(PINS, parse_settings(["up=1,s=-3,x=2"]))
    assert {name for name in bits if bits[name]} == {"up[2]", "s[4]", "s[6]", "x1"}
    assert port_report("input", bits, PINS)["input_numbers"] == {"up": 1, "s": -3, "x": 2}
    assert assign(PINS, [("s", 0b101)]) == assign(PINS, [("s", -3)])


@pytest.mark.parametrize(("setting", "span"), [("s=-5", "-4 to 3"), ("up=-1", "0 to 7")])
def test_a_number_out_of_range_is_refused(setting, span):
    with pytest.raises(LifesynthError, match=span):
        assign(PINS, parse_settings([setting]))


def test_buses_are_kept_in_the_pins_file():
    assert parse_pins(format_pins(PINS), "a") == PINS


@pytest.mark.parametrize(
    "bus", [[], {"ports": []}, {"ports": ["x0", "f"]}, {"ports": ["x0"], "signed": 1}]
)
def test_a_damaged_bus_is_refused(bus):
    text = json.dumps(json.loads(format_pins(PINS)) | {"buses": {"b": bus}})
    with pytest.raises(LifesynthError, match='the bus "b"'):
        parse_pins(text, "a")
