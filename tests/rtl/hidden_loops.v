// Each module but `nor2` and `ripple` has a loop through `ring` that no single module's gates close.
module nor2 (input a, b, output y);
  assign y = ~(a | b);
endmodule

module instances (input s, r, output ring, y);
  wire other;
  nor2 upper (.a(r), .b(other), .y(ring));
  nor2 lower (.a(s), .b(ring), .y(other));
  assign y = s ^ r;
endmodule

module kept_wire (input s, r, output q, y);
  (* keep *) wire ring = s | q;
  assign q = ring & ~r, y = s ^ r;
endmodule

module kept_cell (input s, r, output ring, y);
  (* keep *) \$_AND_ gate (.A(ring | s), .B(r), .Y(ring));
  assign y = s ^ r;
endmodule

module lookup (input clock, s, r, output ring, y);
  reg words [0:1];
  always @(posedge clock) words[s] <= r;
  assign ring = words[ring & s], y = s ^ r;
endmodule

module tristate (input s, r, output ring, y);
  assign ring = s ? ring ^ r : 1'bz, y = s ^ r;
endmodule

// Its carries leave and come back, but no bit depends on itself.
module ripple (input [2:0] g, p, carry_in, output [2:0] carry_out);
  assign carry_out = g | p & carry_in;
endmodule

module no_loop (input [2:0] a, b, output [2:0] carry);
  ripple chain (.g(a & b), .p(a ^ b), .carry_in({carry[1:0], 1'b0}), .carry_out(carry));
endmodule
