// 100 words of two bits, which start as the squares modulo 3. A read shows at once.
module squares (
    input clk,
    input write,
    input [6:0] address,
    input [1:0] data,
    output [1:0] word
);
  reg [1:0] words[0:99];
  integer i;
  initial for (i = 0; i < 100; i = i + 1) words[i] = i * i % 3;

  assign word = words[address];
  always @(posedge clk) if (write) words[address] <= data;
endmodule
