// Yosys's own `proc` folds the two inverters into wires that drive themselves.
module top (input a, b, output y, output reg z);
  wire m, n;
  assign m = ~n, n = ~m, y = m & a;
  always @* z = a ^ b;
endmodule
