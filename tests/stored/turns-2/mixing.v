// The write needs the word that has just been read, and so takes a later turn of the loops.
module mixing (
    input clk,
    input write,
    input [3:0] address,
    input [1:0] data,
    output [1:0] word
);
  reg [1:0] words[0:15];
  integer i;
  initial for (i = 0; i < 16; i = i + 1) words[i] = i * i / 3;

  assign word = words[address];
  always @(posedge clk) if (write) words[address] <= word + data;
endmodule
