// The top of the example: in each cycle it adds the product of two two-bit numbers to its sum.
module mac (
    input            clock,
    input            clear,
    input      [1:0] a,
    input      [1:0] b,
    output reg [3:0] sum = 0
);
  wire [3:0] product = a * b;
  wire [4:0] next;

  adder #(.WIDTH(4)) accumulate (
      .a  (product),
      .b  (sum),
      .sum(next)
  );

  always @(posedge clock) sum <= clear ? 4'd0 : next[3:0];
endmodule
