"""A share of `benchmarks/golly_patterns.py`, which runs on all that Debian's golly installs."""

import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[3] / "benchmarks" / "golly_patterns.py"
COLLECTION = Path("/usr/share/golly/Patterns/Life")


@pytest.mark.needs("bgolly")
@pytest.mark.skipif(not COLLECTION.is_dir(), reason="needs the patterns of Debian's golly")
@pytest.mark.parametrize("folder", ["Methuselahs", "Guns"])
def test_golly_patterns_are_read_and_advance_as_in_golly(folder):
    command = [sys.executable, SCRIPT, COLLECTION / folder, "--sample=4", "--generations=200"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "4 of 4 agree" in result.stdout
