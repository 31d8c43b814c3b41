// A processor with a pseudo-random program, then a filter and checksums: a few thousand gates.
module arithmetic #(parameter W = 8) (input [2:0] op, input [W-1:0] a, b, output reg [W-1:0] y, output zero);
  always @*
    case (op)
      0: y = a + b;
      1: y = a - b;
      2: y = a ^ ~b;
      3: y = a * b + 1;
      4: y = a << b[2:0] | a >> W - b[2:0];
      5: y = $signed(a) < $signed(b) ? b : ~a;
      6: y = $signed(a) >>> b[1:0];
      default: y = b;
    endcase
  assign zero = y[2:0] == 0;
endmodule

module registers #(parameter W = 8) (
  input clock, write, input [3:0] to, from_a, from_b, input [W-1:0] value, output [W-1:0] a, b
);
  reg [W-1:0] words [0:15];
  integer i;
  initial for (i = 0; i < 16; i = i + 1) words[i] = i * 4099 + 7;
  always @(posedge clock) if (write) words[to] <= value;
  assign a = words[from_a], b = words[from_b];
endmodule

module processor (input clock, reset, stall, input [15:0] data, output reg [15:0] result = 0);
  reg [15:0] code [0:31];
  integer i;
  initial for (i = 0; i < 32; i = i + 1) code[i] = (i * i + 3) * 40503 >> 3;
  reg [4:0] counter = 0;
  wire [15:0] word = code[counter];
  wire [15:0] a, b, value;
  wire zero;
  registers #(16) file (clock, !stall, word[3:0], word[7:4], word[11:8], value, a, b);
  arithmetic #(16) unit (word[14:12], a, word[15] ? data : b, value, zero);
  always @(posedge clock or posedge reset)
    if (reset) counter <= 5;
    else if (!stall) counter <= zero ? value[7:3] : counter + 1;
  always @(posedge clock) result <= value;
endmodule

module checksum #(parameter POLYNOMIAL = 16'h1021) (input clock, input [15:0] data, output reg [15:0] sum = 1);
  reg [15:0] next;
  integer i;
  always @* begin
    next = sum;
    for (i = 0; i < 16; i = i + 1) next = next << 1 ^ (next[15] ^ data[i] ? POLYNOMIAL : 16'h0);
  end
  always @(posedge clock) sum <= next;
endmodule

module top (input clock, reset, stall, input [15:0] data, output [15:0] result, sum, output [7:0] filtered);
  wire [15:0] first;
  wire [23:0] next;
  reg [23:0] earlier = 0;
  processor core (.clock(clock), .reset(reset), .stall(stall), .data(data), .result(result));
  checksum inner (.clock(clock), .data(result ^ data), .sum(first));
  checksum outer (.clock(clock), .data(first + result), .sum(sum));
  arithmetic #(24) filter (.op(sum[2:0]), .a(earlier), .b({data[7:0], result}), .y(next), .zero());
  always @(posedge clock) earlier <= next ^ first;
  assign filtered = earlier[23:16] ^ earlier[15:8] ^ earlier[7:0];
endmodule
