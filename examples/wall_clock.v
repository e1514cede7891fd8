// The time of day, from 00:00 to 23:59. Each tick is one minute.
//   lifesynth flow examples/wall_clock.v --display hour_tens,hour_units,minute_tens,minute_units=hex
module wall_clock (
    input clk,
    output [1:0] hour_tens,
    output [3:0] hour_units,
    output [2:0] minute_tens,
    output [3:0] minute_units
);
  wire [3:0] carry;
  wire evening = hour_tens == 2;

  digit #(4) m0 (clk, 1'b1, 4'd9, minute_units, carry[0]);
  digit #(3) m1 (clk, carry[0], 3'd5, minute_tens, carry[1]);
  digit #(4) h0 (clk, carry[1], evening ? 4'd3 : 4'd9, hour_units, carry[2]);
  digit #(2) h1 (clk, carry[2], 2'd2, hour_tens, carry[3]);
endmodule

// Counts from 0 to `last` in the ticks in which `step` is true, and carries as it starts again.
module digit #(
    parameter BITS = 4
) (
    input clk,
    input step,
    input [BITS-1:0] last,
    output reg [BITS-1:0] value = 0,
    output carry
);
  // Counting up, `last` is the first value that has all of its ones.
  assign carry = step && (value & last) == last;

  always @(posedge clk) if (step) value <= carry ? 0 : value + 1;
endmodule
