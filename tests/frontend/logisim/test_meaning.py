"""What a drawing means: its ports, its wires, its ticks, and the options that change them."""

import pytest
from helpers.command_line import EXAMPLES

import lifesynth
from lifesynth.core.cells import Digit
from lifesynth.formal.stepping import run
from lifesynth.frontend.logisim.drawing.releases import Release
from lifesynth.pipeline import placement

DIE = EXAMPLES / "languages" / "die.circ"


def pins(sheet, inputs, outputs, **widths):
    """Pins on tunnels of their own names."""
    for names, is_output in ((inputs, "false"), (outputs, "true")):
        for name in names.split():
            settings = {"label": name, "output": is_output, "width": widths.get(name, 1)}
            sheet.add("Pin", {"value": name}, settings)


def trace(circuit, output, ticks=0, **inputs):
    """The numbers at an output, given a list of numbers for each input."""
    rows = [{} for _ in range(ticks or len(next(iter(inputs.values()))))]
    for name, numbers in inputs.items():
        for row, number in zip(rows, numbers, strict=True):
            row |= circuit.buses[name].bits(number) if name in circuit.buses else {name: number}
    bus = circuit.buses.get(output)
    return [bus.value(row) if bus else row[output] for row in run(circuit, rows)]


def test_the_die_rolls_while_its_button_is_held(read):
    die, roll = read(DIE.read_text()), [1, 1, 0, 1, 1, 1, 1, 1]
    assert trace(die, "face", roll=roll) == [1, 2, 3, 3, 4, 5, 6, 1]
    assert trace(die, "six", roll=roll) == [0, 0, 0, 0, 0, 0, 1, 0]
    assert len(die.registers) == 3


def test_top_names_another_circuit(read, refusal):
    circuit = read(DIE.read_text(), top="is_six")
    assert trace(circuit, "six", number=range(8)) == [0, 0, 0, 0, 0, 0, 1, 0]
    assert "Give --top one of `die`, `is_six`" in refusal(DIE.read_text(), top="dice")


def test_ports_are_named_and_ordered_as_the_manual_says(sheet, read):
    drawn = [
        ("Button", 0, 0, {"label": "go"}),
        ("LED", 10, 0, {}),
        ("Pin", 50, 20, {"label": " carry  in "}),
        ("Pin", 20, 20, {}),
        ("Pin", 0, 30, {"label": "x"}),
        ("Pin", 0, 10, {"label": "x", "output": "true"}),
        ("Pin", 0, 40, {"label": "x", "output": "true"}),
    ]
    for kind, x, y, settings in drawn:
        sheet.put(kind, (x, y), settings)
        if kind == "LED" or "output" in settings or kind == "Button":
            sheet.put("Tunnel", (x, y), {"label": "t"})
    circuit = read(sheet)
    assert circuit.input_ports == ("in0", "carry_in", "x", "go")
    assert circuit.output_ports == ("x_2", "x_3", "out2")


@pytest.mark.parametrize(
    ("wires", "is_joined"),
    [
        ([(0, 50, 100, 50), (50, 0, 50, 100)], False),  # they only cross
        ([(0, 50, 50, 50), (50, 50, 100, 50), (50, 0, 50, 100)], False),
        ([(0, 50, 100, 50), (50, 0, 50, 50)], True),
        ([(0, 50, 50, 50), (50, 50, 90, 50), (50, 0, 50, 50), (50, 50, 50, 90)], True),
        ([(0, 50, 30, 50), (20, 50, 50, 50), (50, -20, 50, 80)], True),
    ],
)
def test_wires_join_where_one_ends(sheet, read, wires, is_joined):
    sheet.put("Pin", (0, 50), {"label": "a"})
    sheet.put("Pin", (50, 0), {"label": "y", "output": "true"})
    sheet.put("Pull Resistor", (50, 0), {})
    for x, y, *end in wires:
        sheet.wire((x, y), end)
    assert trace(read(sheet), "y", a=[0, 1]) == [0, is_joined]


@pytest.mark.parametrize(("delayed", "taken"), [(False, 1), (True, 0)])
def test_data_that_comes_through_a_gate_misses_an_edge_of_the_same_tick(
    sheet, read, delayed, taken
):
    pins(sheet, "d c", "q")
    sheet.add("Buffer", {"in": "d", "out": "late"})
    sheet.add("D Flip-Flop", {"D": "late" if delayed else "d", "clock": "c", "Q": "q"})
    assert trace(read(sheet), "q", d=[0, 1], c=[0, 1]) == [0, taken]


def test_a_glitch_sets_a_flip_flop(sheet, read):
    pins(sheet, "a", "q")
    sheet.add("NOT Gate", {"in": "a", "out": "not a"})
    sheet.add("AND Gate", {"0": "a", "1": "not a", "out": "pulse"})
    sheet.add("D Flip-Flop", {"preset": "pulse", "Q": "q"})
    assert trace(read(sheet), "q", a=[1, 0, 1, 0]) == [0, 0, 1, 1]


def test_a_latch_of_gates_holds_and_is_refused_if_it_can_oscillate(sheet, read, refusal):
    pins(sheet, "s r", "q")
    sheet.add("NOR Gate", {"0": "r", "1": "p", "out": "q"})
    sheet.add("NOR Gate", {"0": "s", "1": "q", "out": "p"})
    assert "may oscillate" in refusal(sheet)
    latch = read(sheet, tie=("r=0",))
    assert trace(latch, "q", s=[1, 0, 0]) == [1, 1, 1]
    assert "may float or be an error" in latch.warnings[0]


def ripple_counter(sheet):
    pins(sheet, "", "low high")
    sheet.add("Clock", {"value": "c"}, {"label": "clk"})
    sheet.add("D Flip-Flop", {"D": "n0", "clock": "c", "Q": "low", "not Q": "n0"})
    sheet.add("D Flip-Flop", {"D": "n1", "clock": "n0", "Q": "high", "not Q": "n1"})
    return sheet


def test_a_tick_is_a_cycle_of_the_clock_unless_the_option_names_it(sheet, read):
    ripple_counter(sheet)
    assert trace(read(sheet), "high", 5) == [0, 0, 1, 1, 0]
    assert trace(read(sheet, clock="clk"), "high", 8) == [0, 0, 0, 1, 1, 1, 1, 0]
    assert trace(read(sheet, clock="none"), "low", clk=[0, 1, 1, 0, 1]) == [0, 1, 1, 1, 0]


def test_a_pin_can_be_the_clock_and_another_a_reset(sheet, read, refusal):
    pins(sheet, "c set", "q")
    sheet.add("D Flip-Flop", {"D": "n", "clock": "c", "preset": "set", "Q": "q", "not Q": "n"})
    assert read(sheet).input_ports == ("c", "set")
    circuit = read(sheet, clock="c", reset=("set=1",))
    assert (circuit.input_ports, trace(circuit, "q", 3)) == ((), [1, 0, 1])
    assert "Did you mean `set`?" in refusal(sheet, clock="sett")
    assert "is the clock" in refusal(sheet, clock="c", tie=("c=1",))


def test_a_clock_at_an_output_is_warned_of(sheet, read):
    sheet.add("Clock", {"value": "c"})
    sheet.add("LED", {"value": "c"})
    assert "with --clock clock, a tick is half a cycle" in read(sheet).warnings[0]
    assert trace(read(sheet, clock="clock"), "out0", 3) == [0, 1, 0]


@pytest.mark.parametrize(("tie", "flip_flops"), [((), 64), (("wipe=0",), 0)])
def test_a_large_ram_stays_whole(sheet, read, tie, flip_flops):
    pins(sheet, "a d w wipe", "q", a=6, d=8, q=8)
    sheet.add("Clock", {"value": "c"})
    ports = {"address": "a", "in": "d", "data": "q", "store": "w", "clock": "c", "clear": "wipe"}
    sheet.add("RAM", ports, {"addrWidth": 6, "bus": "separate"})
    circuit = read(sheet, tie=tie)
    assert [(m.depth, m.reads, m.writes) for m in circuit.memories] == [(64, 1, 1)]
    assert sum("is_set" in register.name for register in circuit.registers) == flip_flops
    inputs = {"a": [9, 8, 9, 9, 9], "d": [77] * 5, "w": [1, 0, 0, 0, 0], "wipe": [0, 0, 0, 1, 0]}
    assert trace(circuit, "q", **inputs) == [0, 0, 77, *[77 if tie else 0] * 2]


def test_a_rom_has_its_contents(sheet, read):
    pins(sheet, "a", "q", a=24, q=8)
    contents = "addr/data: 24 8\n2a 3*7 # a note\n0 ff\n"
    sheet.add("ROM", {"address": "a", "data": "q"}, {"addrWidth": 24, "contents": contents})
    assert trace(read(sheet), "q", a=[0, 3, 4, 5, 6, 2**23]) == [42, 7, 0, 255, 0, 0]


def test_digits_are_shown_from_the_left(sheet, read, tmp_path, monkeypatch):
    pins(sheet, "n a", "", n=4)
    sheet.add("Hex Digit Display", {"value": "n"})
    sheet.add("7-Segment Display", {"a": "a"}, {"active": "false"})
    circuit = read(sheet)
    segments = Digit("segments", tuple(f"out1[{6 - n}]" for n in range(7)))
    assert circuit.provenance.digits == (Digit("hex", circuit.buses["out0"].ports), segments)
    assert trace(circuit, "out1", a=[0, 1]) == [0b1111111, 0b0111111]

    def displayed(_design, digits, _options):
        raise lifesynth.LifesynthError(f"{len(digits)} digits")

    monkeypatch.setattr(placement, "_displayed", displayed)
    with pytest.raises(lifesynth.LifesynthError, match="2 digits"):
        lifesynth.flow(tmp_path / "design.circ")


@pytest.mark.parametrize(
    ("release", "rows"),
    [
        (Release(False, (2, 7, 1)), (-20, 40)),
        (Release(True, (2, 15, 0)), (-20, 40)),
        (Release(True, (3, 8, 0)), (-30, 30)),
    ],
)
def test_a_gate_has_the_geometry_of_the_release_that_saved_it(drawing, read, release, rows):
    sheet = drawing.Sheet(release=release)
    sheet.put("AND Gate", (200, 200), {"size": 70, "inputs": 4})
    sheet.put("Pin", (200, 200), {"label": "y", "output": "true"})
    for name, y in zip("ab", rows, strict=True):
        sheet.put("Pin", (130, 200 + y), {"label": name})
    assert trace(read(sheet), "y", a=[0, 1, 1], b=[1, 0, 1]) == [0, 0, 1]


def test_logisim_evolution_has_its_own_shapes_and_pins(drawing, read):
    inner, main = (drawing.Sheet(name, Release(True, (4, 1, 0))) for name in ("delay", "main"))
    inner.lines.append('<a name="appearance" val="logisim_evolution"/>')
    inner.lines.append('<a name="circuitnamedboxfixedsize" val="true"/>')
    inner.put("Register", (100, 100), {"width": 1})
    inner.put("Pin", (100, 130), {})
    inner.put("Pin", (100, 170), {})
    inner.put("Pin", (160, 130), {"type": "output"})
    main.put("delay", (400, 100), {})
    main.put("Pin", (180, 100), {"label": "d"})
    main.put("Clock", (180, 120), {})
    main.put("Pin", (400, 100), {"label": "q", "type": "output"})
    assert trace(read(inner, main), "q", d=[1, 0, 1, 1]) == [0, 1, 0, 1]
