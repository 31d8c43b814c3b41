(* blackbox *) module opaque #(parameter GAIN = 1) (input a, output y);
endmodule

(* whitebox *) module model (input a, b, output y);
  assign y = a & ~b;
endmodule

(* keep, keep_hierarchy *) module monitor (input a, b, output y);
  assign y = a ^ b;
endmodule

module top (input a, b, c, output y, z);
  wire p, q, r;
  (* keep *) \$_NAND_ kept (.A(a | c), .B(b), .Y(p));
  model white (.a(p ^ c), .b(a), .y(q));
  opaque #(.GAIN(3)) black (.a(q & b), .y(r));
  monitor unread (.a(q | b), .b(c), .y());
  assign y = q ^ b, z = r & c;
endmodule
