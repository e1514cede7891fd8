// A crossing. Cars have green until a pedestrian presses the button, and for at least four ticks.
// Then come a tick of yellow, four of red with `walk`, and one of red in which the road clears.
module traffic_light (
    input  clk,
    input  button,
    output red,
    output yellow,
    output green,
    output walk
);
  localparam GO = 0, SLOW = 1, STOP = 2, CLEAR = 3;

  reg [1:0] state = GO;
  reg [1:0] timer = 3;  // ticks left in this state
  reg waiting = 0;  // remembers a press

  always @(posedge clk) begin
    waiting <= (waiting | button) & ~walk;
    if (timer != 0) timer <= timer - 1;
    else
      case (state)
        GO:    if (waiting) state <= SLOW;
        SLOW:  begin state <= STOP; timer <= 3; end
        STOP:  state <= CLEAR;
        CLEAR: begin state <= GO; timer <= 3; end
      endcase
  end

  assign green = state == GO;
  assign yellow = state == SLOW;
  assign red = state == STOP || state == CLEAR;
  assign walk = state == STOP;
endmodule
