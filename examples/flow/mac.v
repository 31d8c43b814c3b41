// The top of the example: multiplies two two-bit numbers, and adds a third number.
module mac (
    input  [1:0] a,
    input  [1:0] b,
    input  [2:0] c,
    output [4:0] y
);
  wire [3:0] product = a * b;

  adder #(.WIDTH(4)) accumulate (
      .a  (product),
      .b  ({1'b0, c}),
      .sum(y)
  );
endmodule
