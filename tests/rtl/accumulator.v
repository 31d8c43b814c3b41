// A multiplier, a divider, a shifter and an initialised memory, on two levels of hierarchy.
module accumulator #(parameter W = 2) (input clock, input [W-1:0] a, input [W-1:0] b, output reg [2*W-1:0] sum);
  initial sum = 1;
  always @(posedge clock) sum <= sum + a * b;
endmodule

module top (input clock, input [15:0] x, output [11:0] y);
  reg [11:0] history [0:3];
  integer i;
  initial for (i = 0; i < 4; i = i + 1) history[i] = i;

  wire [11:0] sum;
  accumulator #(.W(6)) products (.clock(clock), .a(x[5:0] / (x[8:6] | 3'd1)), .b(x[15:10] >> x[1:0]), .sum(sum));
  always @(posedge clock) if (x[9]) history[x[3:2]] <= sum;
  assign y = history[x[5:4]] ^ sum;
endmodule
