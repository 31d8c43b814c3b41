// Grants the first request at or after the place that `first` marks.
module top (input [31:0] request, first, output reg [31:0] grant);
  reg token;
  integer i, j;
  always @* for (i = 0; i < 32; i = i + 1) begin
    token = 0;
    for (j = i + 1; j <= i + 32; j = j + 1) token = first[j % 32] | token & !request[(j - 1) % 32];
    grant[i] = token & request[i];
  end
endmodule
