// A screen of 8 x 8 pixels that draws Sierpinski's triangle, a row in each tick, and then rubs it out.
module scribble (
    input clk,
    output reg [2:0] y = 0
);
  reg [7:0] frame[0:7];
  integer i;
  initial for (i = 0; i < 8; i = i + 1) frame[i] = 0;
  reg [7:0] row = 1;
  reg rubbing = 0;

  always @(posedge clk) begin
    frame[y] <= rubbing ? 0 : row;
    row <= row ^ row << 1;
    {rubbing, y} <= {rubbing, y} + 1;
  end
endmodule
