// Two modules take turns on one pad, and both read it.
module driver (inout pad, input turn, a, b, output seen);
  assign pad = turn ? a ^ b : 1'bz;
  assign seen = pad & b;
endmodule

module top (input [3:0] x, inout pad, output [1:0] y, output open);
  driver first (.pad(pad), .turn(x[0] & x[1]), .a(x[2]), .b(x[3]), .seen(y[0]));
  driver second (.pad(pad), .turn(~x[0] | ~x[1]), .a(x[1]), .b(x[2] | x[0]), .seen(y[1]));
  assign open = 1'bz;
endmodule
