module top (input [3:0] a, b, input [1:0] s, output [3:0] sum, quotient, rest, shifted, output reg [3:0] chosen,
            output [1:0] part, output [4:0] flags);
  assign sum = a * s + b - 4'd3;
  assign quotient = a / {s, 1'b1}, rest = a % {s, 1'b1};
  assign shifted = $signed(a) >>> s ^ -b << s;
  wire [7:0] both = {a, b};
  assign part = both[s +: 2];
  assign flags = {a >= b, $signed(a) < $signed(b), a !== b, a && !s, ~^b};
  always @*
    casez ({s, a[0]})
      3'b00?: chosen = a;
      3'b010: chosen = b;
      3'b1?1: chosen = a & b;
      default: chosen = 9;
    endcase
endmodule
