// A z that reaches the pad through a second multiplexer.
module top (input bypass, input oe, input a, input b, output pad);
  wire driven = oe ? a ^ b : 1'bz;
  assign pad = bypass ? a & b : driven;
endmodule
