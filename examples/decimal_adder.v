// Adds two numbers from 0 to 15, and gives the sum as two decimal digits.
module decimal_adder (
    input  [3:0] x,
    input  [3:0] y,
    output [1:0] tens,
    output [3:0] units
);
  wire [4:0] sum = x + y;

  assign tens  = sum >= 30 ? 3 : sum >= 20 ? 2 : sum >= 10 ? 1 : 0;
  assign units = sum - 10 * tens;
endmodule
