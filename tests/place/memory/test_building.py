"""Memories whose ports wait for one another are routed, proved, and right in the cells."""

import random
from pathlib import Path

import pytest
from helpers.memories import ram, with_output

import lifesynth
from lifesynth.parts import costs

# The second read needs the first, and the write needs both. It is on the other edge of the clock.
CHASE = """
module chase(input clk, input we, input [3:0] a, output q);
  reg m [0:15];
  reg on = 0;
  integer i;
  initial for (i = 0; i < 16; i = i + 1) m[i] = i % 3 == 0;
  assign q = m[{a[3:1], m[a]}];
  always @(posedge clk) on <= we;
  always @(negedge clk) if (on) m[a] <= ~q;
endmodule
"""


@pytest.mark.needs("yosys")
def test_banks_with_chained_reads_and_a_write_that_waits(monkeypatch, here):
    monkeypatch.setattr("lifesynth.place.memory.expansion.bank_bits", lambda *_: 1)
    monkeypatch.setattr(costs, "_PORT_AREA", 0)
    Path("chase.v").write_text(CHASE)
    result = lifesynth.flow("chase.v", method="prove", effort=0)
    assert result.verdict.verdict == "proved"
    assert len(result.pins.clock.memories["m"].banks) == 1

    rng, words, is_on, wanted = random.Random(0), [n % 3 == 0 for n in range(16)], False, []
    rows = [{"a": rng.choice([2, 3, 6]), "we": int(rng.random() < 0.8)} for _ in range(12)]
    for tick, row in enumerate(rows):
        wanted.append(words[row["a"] & ~1 | words[row["a"]]])
        if tick % 2 == 0:
            is_on = row["we"]
        elif is_on:
            words[row["a"]] = not wanted[-1]
    ticks = lifesynth.run_ticks(result.save(here)["pattern"], stimulus=rows)
    assert [tick.outputs["q"] for tick in ticks] == wanted


def test_a_read_that_needs_its_own_word_is_refused_before_routing():
    circuit = ram()
    looped = with_output(circuit, "m (read 0 address 0)", circuit.memory_cells[0].reads[0].data[0])
    with pytest.raises(lifesynth.LifesynthError, match="depends on the word that it reads"):
        lifesynth.flow(looped, rewrite="none")


@pytest.mark.needs("yosys")
def test_a_read_that_waits_leaves_line_for_the_write_after_it(here):
    Path("far.v").write_text(
        """
        module far(input clk, d, input [4:0] a, b, c, output q);
          reg m [0:31];
          assign q = m[b ^ m[a]];
          always @(posedge clk) m[c] <= d ^ m[a];
        endmodule
        """
    )
    assert lifesynth.flow("far.v", method="prove", effort=0).verdict.verdict == "proved"
