"""Contents for `load` and `verify --data`, and the choice of a memory."""

import json
import struct
from dataclasses import replace
from pathlib import Path

import pytest
from helpers.command_line import cli
from helpers.memories import in_planes, ram

from lifesynth.core.errors import LifesynthError, Position
from lifesynth.core.geometry import Transform
from lifesynth.core.pattern import Clocking, MemoryPins, Pins
from lifesynth.formats.life.pins import format_pins, parse_pins
from lifesynth.formats.memory_files import read_contents
from lifesynth.pipeline.designs import Design
from lifesynth.pipeline.pinned.fit import moved
from lifesynth.pipeline.pinned.loading import chosen_memory, loaded_design

pytestmark = pytest.mark.usefixtures("here")


def contents(name, data):
    Path(name).write_bytes(data)
    return read_contents(Path(name), 12, 4)


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("t.hex", b"a_B 0x12\r\n// 5\n@3 /* 6\n7 */ fff", (0xAB, 0x12, 0, 0xFFF)),
        ("t.hex", b"1 2 @0 x3", (3, 2, 0, 0)),
        ("t.dat", "1 2".encode("utf-16"), (1, 2, 0, 0)),
        ("t.dat", b"\x34\x02\x07", (0x234, 7, 0, 0)),
        ("t.bin", b"1\n", (0xA31, 0, 0, 0)),
    ],
)
def test_words(name, data, words):
    assert contents(name, data) == words


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("t.hex", b"1\n2 3g", "t.hex:2:3: `3g` is no hexadecimal"),
        ("t.hex", b"1,2", "t.hex:1:1: `1,2` is no hexadecimal"),
        ("t.hex", b"1\n2\n3\n4\n5", "t.hex:5:1: `5` lies past the end"),
        ("t.hex", b"\n1000", "t.hex:2:1: `1000` is too much for a word of 12 bits"),
        ("t.hex", b"1 /* 2", "Close the comment"),
        ("t.hex", b":0100000001FE", "Intel HEX"),
        ("t.hex", b"// nothing", "holds no words"),
        ("t.bin", bytes(9), "9 bytes, and the memory holds only 8"),
        ("t.bin", b"\0\0\0\x10", "byte 2 is 0x1000"),
        ("t", b"\x7fELF", "holds bytes"),
    ],
)
def test_faults(name, data, message):
    with pytest.raises(LifesynthError, match=message):
        contents(name, data)


def test_a_memory_is_chosen_by_the_end_of_its_name():
    def choose(names, asked):
        return chosen_memory(names, asked, "pattern", Position("t.rle"))

    assert choose(["a.mem"], None) == choose(["a.mem", "b.rom"], "mem") == "a.mem"
    assert choose(["a.mem", "mem"], "mem") == "mem"
    for names, asked, message in [
        (["a.mem", "b.mem"], "mem", "several"),
        (["a", "b"], None, "several"),
        (["a.mem"], "em", "no memory `em`"),
        ([], None, "no memory that can be loaded"),
    ]:
        with pytest.raises(LifesynthError, match=message):
            choose(names, asked)


def test_a_design_takes_other_contents():
    Path("t.hex").write_text("@1 1")
    design = Design("ram", in_planes(ram(), more_bits=0))
    first, second = loaded_design(design, Path("t.hex"), "m[0]").circuit.memories
    assert (first, second.initial) == (design.circuit.memories[0], (0, 1, 0, 0, 0, 0, 0, 0))


def test_pins_keep_their_memories():
    clock = Clocking(0, 60, {}, memories={"m": MemoryPins(200, ((1, 2), (3, 4)))})
    pins = Pins(60, 30, {}, {"q": (0, 0)}, clock=clock)
    assert parse_pins(format_pins(pins), "t") == pins
    assert moved(pins, Transform(dx=5)).clock == replace(
        clock, memories={"m": MemoryPins(200, ((6, 2), (8, 4)))}
    )
    damaged = json.loads(format_pins(pins)) | {"memories": {"m": {"words": 0, "loops": [[1, 2]]}}}
    with pytest.raises(LifesynthError, match="needs its number"):
        parse_pins(json.dumps(damaged), "t")


@pytest.mark.parametrize(
    ("text", "width", "is_doubtful"),
    [
        ("@00000000\n93 00 10 00", 32, True),
        ("@00000000\n0093 0010", 32, True),
        ("@00000000\n93 00 10 00", 8, False),
        ("00100093 13", 32, False),
        ("1 2 3", 32, False),
    ],
)
def test_objcopys_bytes_for_wider_words_get_a_warning(tmp_path, text, width, is_doubtful):
    (path := tmp_path / "p.hex").write_text(text)
    read_contents(path, width, 4, warnings := [])
    assert ["--verilog-data-width 4" in warning for warning in warnings] == [True] * is_doubtful


def test_so_they_do_in_readmemh(quick_tools, here):
    (here / "p.hex").write_text("@00000000\n93 00\n")
    (here / "m.v").write_text(
        "module m(input a, output [31:0] y); reg [31:0] rom [0:1];"
        'initial $readmemh("p.hex", rom); assign y = rom[a]; endmodule'
    )
    assert "warning: p.hex:2:1: each word here has 8 bits" in cli("synth", "m.v").err


def elf(*segments, order="<"):
    """A 32-bit ELF file. Each segment is its address, its bytes, and its size in memory."""
    start = 52 + 32 * len(segments)
    head = b"\x7fELF" + bytes([1, 1 + (order == ">"), 1]) + bytes(9)
    head += struct.pack(f"{order}2H5I6H", 2, 243, 1, 0, 52, 0, 0, 52, 32, len(segments), 40, 0, 0)
    for address, content, size in segments:
        head += struct.pack(f"{order}8I", 1, start, 0, address, len(content), size, 7, 4)
        start += len(content)
    return head + b"".join(content for _, content, _ in segments)


@pytest.mark.parametrize(
    ("file", "words"),
    [
        (elf((0, b"\1\2\3", 4), (6, b"\4", 1)), (0x201, 3, 0, 4)),
        (elf((0x8000_0002, b"\1\2", 2)), (0, 0x201, 0, 0)),
        (elf((0, b"\1\2", 2), order=">"), (0x102, 0, 0, 0)),
    ],
)
def test_an_elf_file_gives_its_segments(tmp_path, file, words):
    (tmp_path / "program").write_bytes(file)
    assert read_contents(tmp_path / "program", 16, 4) == words


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (elf((0, b"\1", 9)), "ends at 0x9, and the memory at 0x8"),
        (elf((0, b"\1\2", 2))[:-1], "cut short"),
        (elf((0, b"\1\2", 2))[:60], "damaged"),
        (elf(), "nothing to load"),
    ],
)
def test_an_elf_file_that_does_not_fit_is_refused(tmp_path, file, cause):
    (tmp_path / "program").write_bytes(file)
    with pytest.raises(LifesynthError, match=cause):
        read_contents(tmp_path / "program", 16, 4)
