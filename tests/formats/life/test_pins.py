import json
import random
from contextlib import suppress
from pathlib import Path

import pytest

from lifesynth.core.errors import LifesynthError
from lifesynth.core.pattern import Pins
from lifesynth.formats.life.pins import format_pins, parse_pins, pins_path, read_pins

DOCUMENT = {
    "format": 1,
    "period": 30,
    "read_at": 750,
    "inputs": {"y": [[63, 14], [155, -1]], "x₁": [], '2"</script>': [[1, 2]]},
    "outputs": {"f": [206, 193]},
}
PINS = Pins(
    30, 750, {"y": ((63, 14), (155, -1)), "x₁": (), '2"</script>': ((1, 2),)}, {"f": (206, 193)}
)


def test_the_file_is_the_documented_json_with_ports_in_order():
    text = format_pins(PINS)
    assert json.dumps(json.loads(text)) == json.dumps(DOCUMENT)
    assert parse_pins(text, "a") == PINS
    assert list(parse_pins(text, "a").inputs) == list(PINS.inputs)


def test_unknown_keys_and_other_encodings_do_not_matter(tmp_path):
    text = json.dumps(DOCUMENT | {"note": 1, "period": 30.0}, indent="\t", ensure_ascii=False)
    (tmp_path / "a").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert read_pins(tmp_path / "a") == PINS


@pytest.mark.parametrize("name", ["a.b.rle", "a.b.RLE.GZ", "a.b.mc"])
def test_pins_lie_beside_the_pattern(name):
    assert pins_path(Path("build", name)) == Path("build/a.b.pins.json")


def test_a_missing_file_says_where_pins_come_from(tmp_path):
    with pytest.raises(LifesynthError, match="lifesynth flow"):
        read_pins(tmp_path / "a.pins.json")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "(?s)format 3.*Upgrade"),
        ({"format": True}, "format true"),
        ({"period": 0}, '"period" must be a whole number'),
        ({"read_at": 7.5}, '"read_at" must be a whole number'),
        ({"read_at": 10**30}, '"read_at" passes the limit'),
        ({"inputs": []}, '"inputs" must map names'),
        ({"inputs": {"x": [1, 2]}}, "input x needs a list of cells"),
        ({"inputs": {"\ud800": []}}, "not Unicode"),
        ({"outputs": {"f": [1, True]}}, "output f: a cell is two whole numbers"),
        ({"outputs": {"f": [1, 2**70]}}, "output f lies beyond the limit"),
    ],
)
def test_a_wrong_value_is_named(change, message):
    with pytest.raises(LifesynthError, match=message):
        parse_pins(json.dumps(DOCUMENT | change), "a")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{\n "format": 1,,', "a:2:14: this is not JSON"),
        ("[]", "not a pins file"),
        ('{"format": 1}', '"period" is missing'),
        ('{"inputs": {"x": [], "x": []}}', '"x" is given twice'),
        ("[" * 1_000_000, "nests too deeply"),
    ],
    ids=range(5),
)
def test_a_wrong_document_is_named(text, message):
    with pytest.raises(LifesynthError, match=message):
        parse_pins(text, "a")


def test_a_damaged_file_gives_an_error_or_pins():
    rng, clean = random.Random(0), format_pins(PINS)
    pieces = ["", *'[]{},:"-.0', "null", "1e999", "NaN", "[]"]
    for _ in range(2_000):
        at = rng.randrange(len(clean))
        with suppress(LifesynthError):
            pins = parse_pins(
                clean[:at] + rng.choice(pieces) + clean[at + rng.randint(0, 4) :], "a"
            )
            assert parse_pins(format_pins(pins), "a") == pins
