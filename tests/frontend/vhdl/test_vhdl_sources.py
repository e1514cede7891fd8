"""Files, generics and errors of VHDL, and the code that is never run."""

import shutil
from pathlib import Path

import pytest
from helpers.vhdl import design, numbers_out, read, refusal

from lifesynth.core import limits
from lifesynth.core.errors import LimitError
from lifesynth.frontend.vhdl.source.tokens import Lexer

pytestmark = pytest.mark.needs("ghdl")

PORTS = "a : in bit; y : out bit"
WIRE = design(PORTS, "y <= a;")
BENCH = "entity bench is end; architecture a of bench is begin u : entity work.t; end;"
WRITES = 'process file f : std.textio.text open write_mode is "{}"; begin wait; end process;'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Q<=Bit'('1')--'\"", "q <= bit ' ( '1' )"),
        ('x"F"&"a--"""', 'x"F" & "a--"""'),
        ("when '(' => 16#F_f#+1.5E-3/*\n*/?/=a'Left", "when '(' => 16#F_f# + 1.5E-3 ?/= a ' left"),
        ("\\a;b\\ Größe lifesynth_path", "lifesynth_name0 lifesynth_name1 lifesynth_name2"),
    ],
)
def test_tokens(text, words):
    Path("t.vhd").write_text(text, "utf-8")
    assert " ".join(token.text for token in Lexer().read(Path("t.vhd"))) == words


def test_generics_are_set_by_name_and_stay_text():
    generics = """generic (low, high : natural := 1; mask : bit_vector(1 downto 0) := "00";
        flip : boolean := false; label_of : string)"""
    body = 'y <= low + 2 * high + label_of\'length when flip and mask = "10" else 0;'
    text = design("y : out integer range 0 to 63", body, generics=f"{generics};")
    values = {"HIGH": "16#A#", "mask": "10", "flip": "TRUE", "label_of": '"); end;'}
    assert numbers_out(read(text, BENCH, parameters=values), [{}]) == [{"y": 1 + 20 + 8}]
    assert "`label_of` has no value" in refusal(text)
    assert "`1); end` is no value for `low`" in refusal(
        text, parameters=values | {"low": "1); end"}
    )
    assert "Did you mean `mask`?" in refusal(text, parameters={"masc": 1})


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([design(PORTS, "\ny <= b;")], "t.vhd:5: no declaration for `b`"),
        ([design(PORTS, "y <= a when a else b;")], "t.vhd:4: no declaration for `b`"),
        ([design(PORTS, "y <= “a”;")], "t.vhd:4: `“` is not VHDL"),
        ([design(PORTS, 'y <= "a;')], "t.vhd:4: this string never ends"),
        ([design(PORTS, "/* y <= a;")], "t.vhd:4: this comment never ends"),
        ([design(PORTS, "", context="use work.p.all;")], "t.vhd:1: unit `p` not found"),
        (
            [
                design(
                    PORTS, "u : c port map (a, y);", f"component c port ({PORTS}); end component;"
                )
            ],
            "t.vhd:4: no entity was found for the component `c`",
        ),
        ([design(PORTS, "u : entity work.t port map (a, y);")], "t.vhd:2: `t` contains itself"),
        ([WIRE, WIRE], "u.vhd:1: `t` is declared twice: here and at t.vhd:1"),
        ([WIRE, WIRE.replace(" t ", " u ")], "several entities could be the top one: `t`, `u`"),
        ([WIRE.partition("\n")[0]], "t.vhd:1: the entity `t` has no architecture"),
        ([BENCH], "t.vhd:1: `bench` has no ports, so it is a test bench"),
        (["package p is end;"], "t.vhd: there is no entity here"),
        (["module m; endmodule"], "t.vhd:1: there is no entity, architecture or package here"),
        ([design("a : in bit; y : inout bit", "")], "t.vhd:1: `y` is an inout port"),
        ([design("a : in real; y : out bit", "y <= '1';")], "`a` has a type that is not made of"),
    ],
)
def test_errors_cite_the_users_lines(texts, message):
    assert message in refusal(*texts)


def test_code_that_could_touch_a_file_or_call_out_is_never_run(tmp_path):
    writes = WRITES.format(tmp_path / "written")
    assert "t.vhd:5: this opens or takes a file" in refusal(design(PORTS, f"y <= a;\n{writes}"))
    foreign = 'procedure p; attribute Foreign of p : procedure is "VHPIDIRECT abort";'
    assert "t.vhd:3: this calls foreign code" in refusal(design(PORTS, "y <= a;", foreign))
    hidden = f"y <= a;\n-- synthesis translate_off\n{writes}\n-- synthesis translate_on"
    circuit = read(design(PORTS, hidden), BENCH.replace("begin", f"begin {writes}"))
    assert circuit.warnings[0].startswith("t.vhd:6: what `translate_off` hides is left out")
    assert not (tmp_path / "written").exists()


@pytest.mark.parametrize("hidden", [":= '1'", "; begin s <= '1'"])
def test_hidden_code_that_gives_a_value_is_not_left_out(hidden):
    off, on = "\n-- pragma translate_off\n", "\n-- pragma translate_on\n"
    declarations = f"signal s : bit {off}{hidden}{on};"
    text = design(PORTS, f"y <= s; {off}{WRITES.format('written')}{on}", declarations)
    assert "this opens or takes a file" in refusal(text)


def test_without_ghdl_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda _name: None)
    assert refusal(WIRE).startswith("t.vhd: reading VHDL needs GHDL\n  Install it: `apt install")


def test_limits(monkeypatch):
    deep = design(PORTS, f"y <= {'(' * 1_001}a{')' * 1_001};")
    assert "t.vhd:4: the nesting passes the limit of 1,000" in refusal(deep, error=LimitError)
    deep = design(PORTS, f"process begin {'if true then ' * 1_001}")
    assert "t.vhd:4: the nesting passes the limit of 1,000" in refusal(deep, error=LimitError)
    monkeypatch.setattr(limits, "GHDL_SECONDS", 0)
    assert "GHDL passed the limit of 0 seconds" in refusal(WIRE, error=LimitError)
    monkeypatch.setattr(limits, "VHDL_WORDS", 20)
    assert "passes the limit of 20 words" in refusal(WIRE, error=LimitError)
