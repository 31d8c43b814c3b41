module top (input clock, step, output reg [2:0] count = 0);
  wire [2:0] jump = $anyseq;
  always @(posedge clock) count <= count >= 4 ? 0 : count + (step ? jump : 3'd0);
  always @* begin
    assume (jump < 3);
    assert (count < `BOUND);
    cover (count == 3);
  end
endmodule
