// A four-bit arithmetic and logic unit.
module alu (
    input      [3:0] a,
    input      [3:0] b,
    input      [1:0] operation,
    output reg [3:0] result,
    output reg       carry,
    output           zero
);
  always @* begin
    case (operation)
      2'd0: {carry, result} = a + b;
      2'd1: {carry, result} = a - b;
      2'd2: {carry, result} = {1'b0, a & b};
      2'd3: {carry, result} = {1'b0, a ^ b};
    endcase
  end

  assign zero = result == 4'd0;
endmodule
