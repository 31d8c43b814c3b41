// One module used three times, once below a module that has no logic of its own.
module majority (input [2:0] v, output y);
  assign y = v[0] & v[1] | v[2] & (v[0] | v[1]);
endmodule

module shell (input [2:0] v, output y);
  majority inner (.v(v), .y(y));
endmodule

module top (input [6:0] a, output y);
  wire p, q;
  majority first (.v(a[2:0]), .y(p));
  majority second (.v(a[5:3]), .y(q));
  shell last (.v({p, q, a[6]}), .y(y));
endmodule
