"""VHDL means what GHDL's simulator does with it, or is refused."""

from itertools import product

import pytest
from helpers.vhdl import LOGIC, NUMERIC, design, numbers_out, random_ticks, read, refusal

from lifesynth.frontend.vhdl.netlist import gates

pytestmark = pytest.mark.needs("ghdl")

EDGE = "clk'event and clk = '1'"


def test_arithmetic_in_2008():
    ports = (
        "A : in signed(1 to 3); b : in integer range 1 to 3; q, m, r, k, s :"
        " out signed(2 downto 0);"
        " p : out std_logic; n : out integer range -8 to 7"
    )
    body = """q <= a / b; m <= a mod b; r <= a rem b; k <= abs a; s <= shift_right(a, b);
        process (all) begin p <= xor a; n <= 0; if a(1) then n <= to_integer(a) - b; end if;
        end process; /* a comment of 2008's */"""
    circuit = read(design(ports, body, context=NUMERIC))
    assert circuit.input_ports == ("a[1]", "a[2]", "a[3]", "b[1]", "b[0]")
    assert circuit.provenance.agreed == ("GHDL's simulator, on every input",)
    ticks = [{"a": a, "b": b} for a, b in product(range(-4, 4), (1, 2, 3))]
    for tick, seen in zip(ticks, numbers_out(circuit, ticks), strict=True):
        a, b = tick.values()
        divided = {"q": int(a / b), "m": a % b, "r": a - b * int(a / b), "s": a >> b}
        others = {
            "k": abs(a) if a > -4 else a,
            "p": (a % 8).bit_count() % 2,
            "n": (a - b) * (a < 0),
        }
        assert seen == divided | others


def test_the_synopsys_packages_and_a_dash_that_matches_nothing():
    context = f"{LOGIC} use ieee.std_logic_unsigned.all;"
    ports = "a : in std_logic_vector(1 downto 0); y : out std_logic_vector(1 downto 0); f : out bit"
    body = "y <= a + 1; f <= '1' when std_ulogic_vector(a) = \"1-\" or a > 2 else '0';"
    seen = numbers_out(read(design(ports, body, context=context)), [{"a": a} for a in range(4)])
    assert seen == [{"y": (a + 1) % 4, "f": a == 3} for a in range(4)]


def test_records_and_numbers_start_at_their_left_bounds():
    package = """package p is type mode is (up, down);
        type state is record way : mode; n : integer range 5 downto -1; end record; end;"""
    body = """process (s, turn) begin
          following <= s;
          case s.way is
            when up => if s.n < 5 then following.n <= s.n + 1; end if;
            when down => if s.n > -1 then following.n <= s.n - 1; end if;
          end case;
          if turn then following.way <= down; elsif s.n = -1 then following.way <= up; end if;
        end process;
        process begin wait until clk = '1'; s <= following; end process;
        y <= s.n;"""
    ports = "clk : in bit; turn : in boolean; y : out integer range -1 to 5"
    top = design(ports, body, "signal s, following : state;", "library mine; use mine.p.all;")
    circuit, ticks = read(top, package), random_ticks(60, turn=(0, 0, 0, 0, 1))
    coverage = circuit.provenance.coverage
    assert not circuit.warnings and coverage.branches_taken == coverage.branches > 0
    n, is_down = 5, False
    for tick, seen in zip(ticks, numbers_out(circuit, ticks), strict=True):
        assert seen == {"y": n}
        step = max(n - 1, -1) if is_down else min(n + 1, 5)
        n, is_down = step, tick["turn"] or (is_down and n != -1)


def test_every_way_to_write_a_register_in_a_hierarchy():
    cell = f"""entity cell is generic (first : bit);
        port (clk, d : in bit; q : out bit := first); end;
        architecture old of cell is begin q <= d; end;
        architecture last of cell is begin q <= d when {EDGE}; end;"""
    declarations = f"""component cell generic (first : bit); port (clk, d : in bit; q : out bit);
        end component; signal señal : bit_vector(0 to 2); alias head : bit is señal(0);
        constant firsts : bit_vector(1 to 2) := "01";
        procedure store(signal clk, d : in bit; signal q : out bit) is
        begin if {EDGE} then q <= d; end if; end;"""
    body = f"""store(clk, x, head);
        stages : for i in 2 downto 1 generate
          u : cell generic map (firsts(i)) port map (clk, señal(i - 1), señal(i));
        end generate;
        process (clk) begin if {EDGE} then y(1 downto 0) <= señal(1 to 2); end if; end process;
        process (clk, clear) variable v : bit; begin
          if clear = '1' then v := '0'; elsif {EDGE} then v := señal(2); end if;
          y(2) <= v;
        end process;"""
    ports = "clk, clear, x : in bit; y : out bit_vector(2 downto 0)"
    circuit = read(design(ports, body, declarations), cell)
    names = {"señal[0]", "stages[1].u.q", "stages[2].u.q", "y[0]", "y[1]", "v"}
    assert {register.name for register in circuit.registers} == names
    ticks, chain, low, v = random_ticks(40, x=(0, 1), clear=(0, 0, 1)), (0, 0, 1), 0, 0
    for tick, seen in zip(ticks, numbers_out(circuit, ticks), strict=True):
        assert seen == {"y": 4 * (v and not tick["clear"]) + low}
        v, low = chain[2] and not tick["clear"], 2 * chain[1] + chain[2]
        chain = tick["x"], *chain[:2]


def test_a_memory_stays_whole_with_its_words_in_order():
    declarations = """subtype byte is integer range 0 to 255;
        type bytes is array (0 to 31) of byte; signal m : bytes := (1 => 18, others => 3);"""
    ports = "clk, we : in bit; a : in integer range 0 to 31; x : in integer range 0 to 255;"
    body = f"""process (clk) begin if {EDGE} then
        if we = '1' then m(a) <= x; end if; y <= m(a); end if; end process;"""
    circuit = read(design(f"{ports} y : out integer range 0 to 255", body, declarations))
    words, last = [3, 18, *[3] * 30], 0
    assert [(memory.name, list(memory.initial)) for memory in circuit.memories] == [("m", words)]
    ticks = random_ticks(80, we=(0, 1), a=range(32), x=range(256))
    for tick, seen in zip(ticks, numbers_out(circuit, ticks), strict=True):
        assert seen == {"y": last}
        last = words[tick["a"]]
        words[tick["a"]] = tick["x"] if tick["we"] else last


def test_a_variable_that_is_read_after_its_edge_is_a_memory_too():
    body = f"""process (clk, a) type bytes is array (31 downto 0) of integer range 0 to 255;
        variable m : bytes; begin if {EDGE} then m(a) := x; end if; y <= m(a); end process;"""
    ports = "clk : in bit; a : in integer range 0 to 31; x : in integer range 0 to 255;"
    circuit = read(design(f"{ports} y : out integer range 0 to 255; idle : out boolean", body))
    assert [memory.name for memory in circuit.memories] == ["m"]
    ticks = [{"a": 3, "x": 9}, {"a": 4, "x": 1}, {"a": 3, "x": 0}]
    assert numbers_out(circuit, ticks) == [{"y": y, "idle": 0} for y in (0, 0, 9)]


def test_a_latch_is_built_only_on_request():
    text = design("g, d : in bit; q : out bit", "s <= d when g = '1';\nq <= s;", "signal s : bit;")
    assert refusal(text).startswith("t.vhd:4: `s` is a latch that no clock opens")
    ticks = [{"g": 1, "d": 1}, {"g": 0, "d": 1}, {"g": 0, "d": 0}, {"g": 1, "d": 0}]
    assert [seen["q"] for seen in numbers_out(read(text, clock="none"), ticks)] == [1, 1, 1, 0]


def counting(statement):
    """A design that runs the statement only after five million ticks."""
    body = f"""process (clk) begin if {EDGE} then
        if n = 5000000 then n <= 0; {statement} else n <= n + 1; end if; end if; end process;"""
    ports = "clk : in bit; q : buffer integer range -4 to 3 := 0"
    return design(ports, body, "signal n : integer range 0 to 5000000;")


def test_a_difference_in_a_deep_state_is_found():
    message = refusal(counting("q <= transport 1 after 1 sec;"))
    assert "but" in message and "in GHDL's simulator" in message and "n=0x4c4b40" in message


def test_a_fault_in_the_translation_is_found_in_a_deep_state(monkeypatch):
    monkeypatch.setitem(gates._SIGNED, "$sdiv", "$divfloor")
    assert "n=0x4c4b40" in refusal(counting("q <= q / 2 - 1;"))


def test_a_clock_that_comes_a_delta_late_is_refused():
    body = f"late <= clk; s <= x when {EDGE};\nq <= s when late'event and late = '1';"
    message = refusal(design("clk, x : in bit; q : out bit", body, "signal late, s : bit;"))
    assert message.startswith("t.vhd:5: `q` becomes 0 as --synth (GHDL ")


def test_an_incomplete_sensitivity_list_is_refused():
    body = "process (a) begin\nif a = 77777 then q <= b; else q <= '0'; end if; end process;"
    message = refusal(design("a : in natural; b : in bit; q : out bit", body))
    assert message.startswith("t.vhd:4: the sensitivity list lacks `b`")


@pytest.mark.parametrize("level", "10")
def test_a_stale_copy_of_a_register_is_right_only_after_a_rising_edge(level):
    edge = f"clk'event and clk = '{level}'"
    body = f"process (clk) begin if {edge} then s <= not s; end if; q <= s; end process;"
    text = design("clk : in bit; q : out bit", body, "signal s : bit;")
    said = read(text).warnings[0] if level == "1" else refusal(text)
    assert said.startswith("t.vhd:4: the sensitivity list lacks `s`")


def test_the_simulator_is_started_again_after_an_index_out_of_range():
    table = 'constant table : bit_vector(0 to 2) := "011";'
    circuit = read(design("a : in integer range 0 to 3; q : out bit", "q <= table(3 - a);", table))
    assert [seen["q"] for seen in numbers_out(circuit, [{"a": a} for a in (1, 2, 3)])] == [1, 1, 0]
    assert circuit.provenance.agreed == ("GHDL's simulator, on 3 inputs",)
    (warning,) = circuit.warnings
    assert warning.startswith("t.vhd:4: the simulator stops with index") and "for a=0" in warning


def test_a_design_that_always_stops_the_simulator_is_refused():
    text = design("a : in bit; q : out bit", 'q <= a;\nassert a /= a report "no" severity failure;')
    assert refusal(text).startswith("t.vhd:5: the simulator stops with no")


def test_a_start_without_a_value_is_warned_of_where_it_shows():
    body = "s <= not s when rising_edge(clk); q <= '1' when s = '0' else '0';"
    ports = "clk : in std_logic; q : inout std_logic"
    circuit = read(design(ports, body, "signal s : std_logic;", LOGIC))
    assert [seen["q"] for seen in numbers_out(circuit, [{}] * 3)] == [1, 0, 1]
    assert circuit.warnings[0].startswith("t.vhd:4: there is no initial value for `s`")
