import pytest
from helpers.exporting import round_trip
from helpers.logic_files import HALF_ADDERS, ODD_NAMES, random_netlist, refusal


def test_json_gives_back_the_very_netlist():
    for seed in range(50):
        netlist = random_netlist(seed, ODD_NAMES)
        assert round_trip(".json", netlist) == netlist


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format": 1', '"format": 4', "has format 4"),
        ('"format": 1', '"format": 2', "`registers` of the netlist must be a list"),
        ('"nodes"', '"modules"', "Yosys"),
        ('"nodes"', '"period"', "not a lifesynth netlist"),
        ('"gun"}', '"gun"', "t.json:4:"),
        ('"gun"', '"laser"', "node 2 is a `laser`"),
        ('"gun"', '"gun", "id": 7', "node 2 has another `id`"),
        ("[2, 3]", "[2, 5]", "node 4 comes before its operands"),
        ("[2, 3]", "[2, true]", "an operand of node 4 must be a whole number"),
        ('"port": "b"', '"port": "z"', "node 1 names no input"),
        ('"name": "c"', '"name": "s"', "two ports have one name"),
        ('"name": "c"', '"name": "\\ud800"', "not Unicode"),
        pytest.param("[2, 3]", "[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_json_errors(old, new, words):
    assert words in refusal(".json", HALF_ADDERS[".json"].replace(old, new))
