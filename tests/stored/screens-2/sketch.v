// Compiled with --display words[5:7]=screen --display last=2x2 --effort 0.
module sketch (
    input clk,
    input write,
    input [1:0] address,
    input [1:0] data,
    output reg [3:0] last = 4'b1001
);
  reg [1:0] words[4:7];
  initial {words[4], words[5], words[6], words[7]} = 8'b00_10_01_11;
  always @(posedge clk)
    if (write) begin
      words[{1'b1, address}] <= data;
      last <= {address, data};
    end
endmodule
