"""`lifesynth export -o -`."""

import subprocess
from pathlib import Path

import pytest
from helpers.command_line import COMMAND, EXAMPLES, cli

pytestmark = pytest.mark.usefixtures("here")
ADDER = EXAMPLES / "adder.bool"


@pytest.mark.parametrize("format", ["aiger", "verilog"])
def test_standard_output_gets_the_bytes_of_the_file_and_no_more(format):
    piped = subprocess.check_output([*COMMAND, "export", ADDER, "--format", format, "-o", "-"])
    assert not list(Path().iterdir())
    cli("export", ADDER, "--format", format, "-o", "./-")
    assert piped == Path("-").read_bytes()


def test_it_needs_a_format_and_the_stream_to_itself():
    assert "--format" in cli("export", ADDER, "-o", "-", status=2).err
    ended = cli("export", ADDER, "--format", "blif", "-o", "-", "--json", status=2)
    assert "standard output" in ended.json["error"]
