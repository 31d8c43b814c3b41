module top (input [1:0] s, input enable, a, b, output reg y);
  wire driver = enable ? a ^ b : 1'bz;
  always @*
    case (s)
      0: y = a & b;
      1: y = driver;
      2: y = ~a;
      default: y = b;
    endcase
endmodule
