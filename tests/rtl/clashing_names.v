// Names that the mapped netlist would like to use, and some that are not ASCII.
module top_dual_rail (input a, input a_t, input g0, output y);
  assign y = a ? a_t : ~g0;
endmodule

module top_logic_cell0 (input clock, input d, output reg q);
  always @(posedge clock) q <= d;
endmodule

module top (input clock, input \größe , input \grüße , input [1:0] d, input \d[0] , output \→ );
  wire renesis_logic, q;
  top_dual_rail first (.a(\größe & d[0]), .a_t(\grüße ^ \d[0] ), .g0(d[1]), .y(renesis_logic));
  top_logic_cell0 second (.clock(clock), .d(renesis_logic | \d[0] ), .q(q));
  assign \→ = q & ~\größe ;
endmodule
