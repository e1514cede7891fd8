// Built of slices, in two banks of eight words, with a read that flips `word` directly.
module banked (
    input clk,
    input write,
    input [3:0] address,
    input [1:0] data,
    output reg [1:0] word = 1
);
  reg [1:0] words[0:15];
  integer i;
  initial for (i = 0; i < 16; i = i + 1) words[i] = i * i / 3;

  always @(posedge clk) begin
    word <= words[address];
    if (write) words[address] <= data;
  end
endmodule
