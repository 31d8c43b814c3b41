// Outputs before inputs, ascending and offset ranges, a signed bus and a one-bit vector.
module top (output [0:2] up, input signed [5:3] a, output [1:-1] low, input [7:7] b, input [0:1] c);
  assign up = {a[5] & c[0], a[4] | c[1], a[3] ^ b};
  assign low = {c, b} + a;
endmodule
