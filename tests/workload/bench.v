// Drives examples/adder4.v for 64 cycles: `a` counts, and `b` is 3 in one cycle of eight.
// The two files beside this one are what Verilator 5.48 records of it, with --trace-vcd and --trace-saif.
`timescale 1ns / 1ps
module bench;
  reg clk = 0;
  reg [3:0] count = 0;
  wire [3:0] sometimes = count[2:0] == 5 ? 3 : 0;
  adder4 dut (.a(count), .b(sometimes), .cin(1'b0), .sum(), .cout());
  always #5 clk = ~clk;
  always @(posedge clk) count <= count + 1;
  initial begin
    $dumpfile("bench.vcd");
    $dumpvars(0, bench);
    #641 $finish;
  end
endmodule
