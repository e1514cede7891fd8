// `status[0]` is true in the tick after the counter was full. Two of its registers are redundant.
`include "modes.vh"
module timer #(parameter WIDTH = 8) (input clk, input rst_n, input [3:0] mode, output [2:0] status);
  wire full;
  reg late, idle, stuck;
  wire step = mode[0] && mode[3:1] == `RUNNING;
  counter #(WIDTH) core (clk, rst_n, step, full);
  always @(posedge clk) begin
    late  <= rst_n && full;
    idle  <= !(rst_n && full);
    stuck <= rst_n && stuck && full;
  end
  assign status = {2'b10, late & !idle | stuck};
endmodule
