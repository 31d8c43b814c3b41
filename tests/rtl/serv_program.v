// SERV runs a short RISC-V program, and each bus transaction is printed with its clock.
//
// With ADIABATIC defined, the processor is the `ecrl` pipeline of serv_rf_top, on the cells of
// its generated testbench. Without it, the processor is the RTL. Both print the same lines.
// Yosys defines SYNTHESIS, and so reads only the register file.

`ifndef ADIABATIC
`ifndef ALL_REGISTERS
// Stands in for SERV's register file, with x0 to x3 alone: the other 28 would make the
// pipeline seven times as large. An address is a register and one of its 16 pairs of bits.
module serv_rf_ram #(
    parameter width = 2,
    parameter csr_regs = 0
) (
    input wire i_clk,
    input wire [8:0] i_waddr,
    input wire [1:0] i_wdata,
    input wire i_wen,
    input wire [8:0] i_raddr,
    output reg [1:0] o_rdata
);
  reg [1:0] pairs[16:63];
  always @(posedge i_clk) begin
    if (i_wen && i_waddr[5:4] != 0) pairs[i_waddr[5:0]] <= i_wdata;
    o_rdata <= i_raddr[5:4] != 0 ? pairs[i_raddr[5:0]] : 2'b00;
  end
endmodule
`endif
`endif

`ifndef SYNTHESIS
module serv_program;
  // `levels` and `state.cycles_per_clock` of the report.
  parameter LEVELS = 2;
  parameter CYCLES_PER_CLOCK = 1;

  // Times are those of the generated testbench.
  localparam RAMP = 100, PULSE = 150, CYCLE = 4 * RAMP, FIRST_INPUT = 175;
  localparam CLOCK = CYCLES_PER_CLOCK * CYCLE;
  // From the inputs of a clock to the middle of the pulses that answer them.
  localparam ANSWER = LEVELS * RAMP + PULSE / 2;
  // The memory sees the outputs so many clocks late, in the RTL too.
  localparam LAG = ANSWER / CLOCK + 1;
  // The clocks of renesis_reset have negative numbers. SERV's own reset follows them.
  localparam START_CLOCKS = 3, RESET_CLOCKS = 4, MOST_CLOCKS = 2000;

  localparam SEED = 'h40, SCRATCH = 'h44, RESULT = 'h48;
  // Three turns take 0x123 to 0x8dc1. Its low byte is -63, and 0x8dc1 ^ (-63 >> 3) is this.
  localparam [31:0] EXPECTED = 32'hffff7239;

  reg [31:0] memory[0:31];
  initial begin
    memory[0] = 32'h00300113;  //        addi x2, x0, 3
    memory[1] = 32'h04002083;  //        lw   x1, SEED(x0)
    memory[2] = 32'h00209193;  // turn:  slli x3, x1, 2
    memory[3] = 32'h003080b3;  //        add  x1, x1, x3
    memory[4] = 32'h402080b3;  //        sub  x1, x1, x2
    memory[5] = 32'hfff10113;  //        addi x2, x2, -1
    memory[6] = 32'hfe0118e3;  //        bne  x2, x0, turn
    memory[7] = 32'h041002a3;  //        sb   x1, SCRATCH+1(x0)
    memory[8] = 32'h04500183;  //        lb   x3, SCRATCH+1(x0)
    memory[9] = 32'h4031d193;  //        srai x3, x3, 3
    memory[10] = 32'h0030c0b3;  //       xor  x1, x1, x3
    memory[11] = 32'h04102423;  //       sw   x1, RESULT(x0)
    memory[SEED/4] = 32'h00000123;
    memory[SCRATCH/4] = 0;
    memory[RESULT/4] = 0;
  end

  // The inputs of the present clock, and the outputs as levels.
  integer now = -START_CLOCKS;
  reg start, rst, iack, dack;
  reg [31:0] rdt = 0;
  wire [31:0] iadr, dadr, dat;
  wire [3:0] sel;
  wire icyc, dcyc, we;
  event inputs_set;

  // The outputs of clock n wait in slot n % LAG.
  reg [102:0] outputs[0:LAG-1];
  integer answered = -START_CLOCKS;
  task keep_outputs;
    begin
      if (answered >= 0) outputs[answered%LAG] = {icyc, dcyc, we, sel, iadr, dadr, dat};
      answered = answered + 1;
    end
  endtask

`ifdef ADIABATIC
  reg [3:0] phi = 0;
  genvar phase;
  for (phase = 0; phase < 4; phase = phase + 1) begin : power_clock
    initial
      #(FIRST_INPUT + (phase + 1) * RAMP)
        forever begin
          phi[phase] = 1;
          #PULSE phi[phase] = 0;
          #(CYCLE - PULSE);
        end
  end

  // Bit 36 is a constant 0, for the inputs that the program does not use.
  reg [36:0] in_t = 0, in_f = 0;
  always @(inputs_set) begin : send
    integer cycle;
    for (cycle = 0; cycle < CYCLES_PER_CLOCK; cycle = cycle + 1) begin
      if (cycle > 0) #(CYCLE - PULSE);
      in_t = {1'b0, start, rst, iack, dack, rdt};
      in_f = ~in_t;
      #PULSE {in_t, in_f} = 0;
    end
  end

  // An output whose rails do not differ reads as x.
  wire [102:0] out_t, out_f;
  assign {icyc, dcyc, we, sel, iadr, dadr, dat} = out_t ^ (~(out_t ^ out_f) & {103{1'bx}});

  serv_rf_top_logic_dual_rail cpu (
      .renesis_phi(phi),
      .renesis_reset_t(in_t[35]), .renesis_reset_f(in_f[35]),
      .i_rst_t(in_t[34]), .i_rst_f(in_f[34]),
      .i_ibus_ack_t(in_t[33]), .i_ibus_ack_f(in_f[33]),
      .i_dbus_ack_t(in_t[32]), .i_dbus_ack_f(in_f[32]),
      .i_ibus_rdt_t(in_t[31:0]), .i_ibus_rdt_f(in_f[31:0]),
      .i_dbus_rdt_t(in_t[31:0]), .i_dbus_rdt_f(in_f[31:0]),
      .clk_t(in_t[36]), .clk_f(in_f[36]),
      .i_timer_irq_t(in_t[36]), .i_timer_irq_f(in_f[36]),
      .i_ext_ready_t(in_t[36]), .i_ext_ready_f(in_f[36]),
      .i_ext_rd_t({32{in_t[36]}}), .i_ext_rd_f({32{in_f[36]}}),
      .o_ibus_cyc_t(out_t[102]), .o_ibus_cyc_f(out_f[102]),
      .o_dbus_cyc_t(out_t[101]), .o_dbus_cyc_f(out_f[101]),
      .o_dbus_we_t(out_t[100]), .o_dbus_we_f(out_f[100]),
      .o_dbus_sel_t(out_t[99:96]), .o_dbus_sel_f(out_f[99:96]),
      .o_ibus_adr_t(out_t[95:64]), .o_ibus_adr_f(out_f[95:64]),
      .o_dbus_adr_t(out_t[63:32]), .o_dbus_adr_f(out_f[63:32]),
      .o_dbus_dat_t(out_t[31:0]), .o_dbus_dat_f(out_f[31:0])
  );

  initial
    #(FIRST_INPUT + ANSWER)
      forever begin
        keep_outputs;
        #CLOCK;
      end
`else
  reg clk = 0;
  always @(inputs_set) begin
    #RAMP keep_outputs;
    clk = now >= 0;
    #RAMP clk = 0;
  end

  serv_rf_top #(.WITH_CSR(0)) cpu (
      .clk(clk), .i_rst(rst), .i_timer_irq(1'b0), .i_ext_rd(32'b0), .i_ext_ready(1'b0),
      .o_ibus_cyc(icyc), .o_ibus_adr(iadr), .i_ibus_rdt(rdt), .i_ibus_ack(iack),
      .o_dbus_cyc(dcyc), .o_dbus_adr(dadr), .i_dbus_rdt(rdt), .i_dbus_ack(dack),
      .o_dbus_we(we), .o_dbus_sel(sel), .o_dbus_dat(dat)
  );
`endif

  task fail(input [8*40-1:0] reason);
    begin
      $display("FAIL at clock %0d: %0s", now, reason);
      $fatal(1);
    end
  endtask

  // One clock of the memory. A request stays in sight for LAG clocks after its acknowledgement,
  // so the memory looks away until `busy_until`.
  integer busy_until = RESET_CLOCKS + LAG;
  task serve;
    reg fetch, access, write;
    reg [3:0] lanes;
    reg [31:0] pc, address, data, mask;
    begin
      {fetch, access, write, lanes, pc, address, data} = outputs[now%LAG];
      mask = {{8{lanes[3]}}, {8{lanes[2]}}, {8{lanes[1]}}, {8{lanes[0]}}};
      if (^{fetch, access} === 1'bx) fail("a bus request is unknown");
      iack = fetch;
      dack = access && !fetch;
      if (iack || dack) busy_until = now + LAG + 1;
      if (iack) begin
        rdt = memory[pc[6:2]];
        $display("bus %0d fetch %h %h", now, pc, rdt);
      end else if (dack && !write) begin
        rdt = memory[address[6:2]];
        $display("bus %0d load %h %h %b", now, address, rdt, lanes);
      end else if (dack) begin
        memory[address[6:2]] = memory[address[6:2]] & ~mask | data & mask;
        $display("bus %0d store %h %h %b", now, address, data & mask, lanes);
        if (address == RESULT) begin
          if (memory[RESULT/4] !== EXPECTED) fail("the result is wrong");
          $display("PASS: the result is %h", memory[RESULT/4]);
          $finish(0);
        end
      end
    end
  endtask

  initial begin
    #FIRST_INPUT;
    while (now < MOST_CLOCKS) begin
      start = now < 0;
      rst = now < RESET_CLOCKS;
      {iack, dack} = 0;
      if (now >= busy_until) serve;
      ->inputs_set;
      #CLOCK now = now + 1;
    end
    fail("the program did not end");
  end
endmodule
`endif
