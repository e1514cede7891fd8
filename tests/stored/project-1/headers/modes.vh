`define RUNNING 3'b101
