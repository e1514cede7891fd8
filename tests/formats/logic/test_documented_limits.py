import re
from pathlib import Path

from lifesynth.core import limits

PAGE = Path(__file__).parents[3] / "docs" / "formats.md"
UNITS = {"": 1, " MiB": 2**20, " GiB": 2**30}


def test_the_manual_states_every_limit_with_its_value():
    row = r"^\| `([A-Z_]+)` \| ([\d,]+)(?:\^(\d+))?( .iB)? \|"
    stated = {
        name: int(digits.replace(",", "")) ** int(power or 1) * UNITS[unit]
        for name, digits, power, unit in re.findall(row, PAGE.read_text("utf-8"), re.MULTILINE)
    }
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}
