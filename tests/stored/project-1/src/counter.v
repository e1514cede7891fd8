// Counts the ticks in which `step` is true. A reset leaves it at 1.
module counter #(parameter WIDTH = 8) (input clk, input rst_n, input step, output full);
  reg [WIDTH-1:0] n;
  assign full = &n;
  always @(posedge clk) n <= rst_n ? n + step : 1;
endmodule
