// Logic before a clock, an asynchronous reset and a latch enable, two of them in another module.
module gating (input clock, input [3:0] x, output gated, clear, data);
  assign gated = clock & x[0], clear = x[1] & x[2] & x[3], data = x[0] ^ x[3];
endmodule

module relay (input clock, input [1:0] x, output same_clock, y);
  assign same_clock = clock, y = ^x;
endmodule

module top (input clock, input [3:0] x, output reg [1:0] count = 0, output reg held = 0, output reg late = 0);
  wire gated, clear, data, same_clock, parity;
  wire open = same_clock & ~x[1];
  relay through (.clock(clock), .x({x[2], x[0]}), .same_clock(same_clock), .y(parity));
  gating gates (.clock(clock), .x(x), .gated(gated), .clear(clear), .data(data));
  always @(posedge gated or posedge clear) if (clear) count <= 1; else count <= count + {data, 1'b1};
  always @* if (open) held = parity;
  always @(posedge gated) late <= ^count;
endmodule
