//! A Verilog testbench that clocks each dual-rail module, and checks it against its source function.

use std::fmt::{self, Write};

use renesis_circuit::{Pulse, Timing, Trial};
use renesis_net::{Direction, Mapped};

use crate::verilog::PortShape;
use crate::{VerilogFile, clocked_cell};

/// Units of simulation time in one ramp.
pub const STEPS_PER_TICK: u64 = 100;
/// Simulators limit the length of a token.
const LITERAL_BITS: usize = 1024;
const NAME_BYTES: usize = 200;
const MAX_REPORTED: usize = 10;

pub struct Bench<'a> {
    pub mapped: &'a Mapped,
    pub timing: Timing,
    pub trial: Trial,
}

/// `benches` has an entry for each network of `netlist`.
pub fn testbench(netlist: &mut VerilogFile, benches: &[Bench]) -> String {
    let mut out = String::new();
    write_file(&mut out, netlist, benches).expect("a string takes any text");
    out
}

fn write_file(out: &mut String, netlist: &mut VerilogFile, benches: &[Bench]) -> fmt::Result {
    let family = netlist.family();
    let top = netlist.claim_module("renesis_testbench");
    writeln!(
        out,
        r#"// Testbench written by Renesis for the family {family}. A ramp is {STEPS_PER_TICK} units of time.
// Its cells replace those of the netlist, so it must come first:
//   iverilog -s {top} -o sim THIS_FILE NETLIST && vvp sim
`ifdef RENESIS_RTL
`ifndef RENESIS_EXTERNAL_CELLS
`define RENESIS_TOO_LATE
`endif
`endif

`ifdef RENESIS_TOO_LATE
module {top};
  initial begin
    $display("FAIL");
    $fatal(1, "compile the testbench before the netlist, or define RENESIS_EXTERNAL_CELLS");
  end
endmodule
`else
`define RENESIS_EXTERNAL_CELLS"#,
        family = family.name
    )?;
    out.extend(netlist.cells().iter().map(clocked_cell::write));
    out.extend(netlist.storage_cells().iter().copied().map(clocked_cell::write_storage));
    // Triangles overlap only low down. Other pulses count near their top, where only neighbours overlap.
    let threshold = if family.topology.inputs_fall_early() { 0.25 } else { 0.75 };
    let mut instances = String::new();
    for (position, bench) in benches.iter().enumerate() {
        let name = netlist.claim_module(&format!("renesis_bench{position}"));
        writeln!(out, "\nmodule {name} (output reg done = 0, output reg failed = 0);")?;
        bench.connect(out, netlist.dual_rail(position), &netlist.ports(position))?;
        bench.drive(out, threshold)?;
        bench.drive_levels(out)?;
        bench.check(out)?;
        writeln!(out, "endmodule")?;
        writeln!(instances, "  {name} bench{position} (done[{position}], failed[{position}]);")?;
    }
    writeln!(
        out,
        r#"
module {top};
  wire [{last}:0] done, failed;
{instances}  initial begin
    wait (&done);
    #1 if (failed !== 0) begin
      $display("FAIL");
      $fatal(1, "the netlist does not compute its source function on these clocks");
    end else begin
      $display("PASS");
      $finish(0);
    end
  end
endmodule
`endif"#,
        last = benches.len() - 1
    )
}

impl Bench<'_> {
    fn connect(&self, out: &mut String, module: &str, ports: &[PortShape]) -> fmt::Result {
        let Bench { mapped, timing, trial } = self;
        let [last_input, last_output] =
            [mapped.port_count(), mapped.outputs.len()].map(|count| count.max(1) - 1);
        let (last_cycle, last_phase) = (trial.inputs.len() - 1, timing.clocks.len() - 1);
        let controls = |suffix: &str| -> String {
            timing.controls.iter().map(|(name, _)| format!(", {name}{suffix}")).collect()
        };
        if timing.system_edge.is_some() {
            let initial: Vec<bool> = mapped.taps().iter().map(|tap| tap.initial).collect();
            let last_flop = initial.len().max(1) - 1;
            writeln!(out, "  reg [{last_input}:0] levels = 0;\n  wire [{last_flop}:0] next;")?;
            writeln!(out, "  reg [{last_flop}:0] state = {};", literal(&initial))?;
        }
        writeln!(
            out,
            "  reg [{last_input}:0] vectors [0:{last_cycle}];
  reg [{last_output}:0] answers [0:{last_cycle}];
  reg [{last_input}:0] in_t = 0, in_f = 0;
  wire [{last_output}:0] out_t, out_f;
  reg [{last_phase}:0] phi = 0{};
  integer sent, read, wrong = 0;

  {module}
  // Ends whatever a preprocessor saw begin in that name:{}
  dut (",
            controls(" = 0"),
            VerilogFile::RESUME
        )?;
        let (mut inputs, mut outputs) = (0, 0);
        for &PortShape { direction, width, is_level, .. } in ports {
            let (stems, used, count) = match direction {
                Direction::Input => (["in", "levels", "state"], &mut inputs, mapped.port_count()),
                Direction::Output => (["out", "out_t", "next"], &mut outputs, mapped.outputs.len()),
            };
            let bits = format!("[{}:{used}]", *used + width - 1);
            match used.checked_sub(count) {
                Some(flop) => writeln!(out, "    {}[{flop}],", stems[2])?,
                None if is_level => writeln!(out, "    {}{bits},", stems[1])?,
                None => writeln!(out, "    {0}_t{bits}, {0}_f{bits},", stems[0])?,
            }
            *used += width;
        }
        writeln!(out, "    phi{}\n  );\n", controls(""))
    }

    /// A pulse counts as high above `threshold` of its swing.
    fn drive(&self, out: &mut String, threshold: f64) -> fmt::Result {
        let Bench { mapped, timing, trial } = self;
        // The time until it first rises, the time that it is high, and the rest of its period.
        let spans = |pulse: &Pulse, period: u32| {
            let high = steps(pulse.hold + 2.0 * pulse.edge * (1.0 - threshold));
            (steps(pulse.start + pulse.edge * threshold), high, steps(period.into()) - high)
        };
        for (bus, pulses, period) in timing.buses() {
            for (phase, pulse) in pulses.iter().enumerate() {
                let ((start, high, low), bit) = (spans(pulse, period), format!("{bus}[{phase}]"));
                writeln!(
                    out,
                    "  initial #{start} while (!done) begin {bit} = 1; #{high} {bit} = 0; #{low}; end"
                )?;
            }
        }
        writeln!(out, "\n  initial begin")?;
        for (cycle, (vector, answer)) in trial.inputs.iter().zip(&trial.answers).enumerate() {
            writeln!(
                out,
                "    vectors[{cycle}] = {}; answers[{cycle}] = {};",
                literal(&vector[..mapped.port_count()]),
                literal(answer)
            )?;
        }
        let (start, high, low) = spans(&timing.inputs, timing.period / timing.cycles);
        let repeat = if timing.cycles > 1 { format!("repeat ({}) ", timing.cycles) } else { String::new() };
        writeln!(
            out,
            "    #{start} for (sent = 0; sent < {}; sent = sent + 1) {repeat}begin
      in_t = vectors[sent];
      in_f = ~vectors[sent];
      #{high} {{in_t, in_f}} = 0;
      #{low};
    end
  end",
            trial.inputs.len()
        )
    }

    /// The system clock, the flip-flops on it, and the inputs that are levels.
    fn drive_levels(&self, out: &mut String) -> fmt::Result {
        let Bench { timing, trial, .. } = self;
        let Some(edge) = timing.system_edge else { return Ok(()) };
        writeln!(
            out,
            "
  // The edge of the system clock in each cycle. The first ends cycle {first}.
  parameter SYSTEM_EDGE = {edge};
  integer cycle;
  initial #SYSTEM_EDGE for (cycle = 0; cycle < {cycles}; cycle = cycle + 1) begin
    if (cycle > {first}) state <= next;
    #1 levels = vectors[cycle];
    #{rest};
  end",
            edge = steps(edge),
            first = trial.checked.start,
            cycles = trial.inputs.len(),
            rest = steps(timing.period.into()) - 1
        )
    }

    fn check(&self, out: &mut String) -> fmt::Result {
        let (Bench { mapped, timing, trial }, interface) = (self, &self.mapped.interface);
        let (first, end) = (trial.checked.start, trial.checked.end);
        let period = steps(timing.period.into());
        writeln!(
            out,
            r#"
  task check (input integer position, input [8*{NAME_BYTES}-1:0] name);
    if (out_t[position] !== answers[read][position] || out_f[position] !== !answers[read][position]) begin
      if (wrong < {MAX_REPORTED})
        $display("vector %0d, output %0s: expected %b, but the true rail is %b and the false rail %b",
                 read - {first}, name, answers[read][position], out_t[position], out_f[position]);
      wrong = wrong + 1;
    end
  endtask"#
        )?;
        let names = |is_level: bool| {
            interface
                .outputs
                .iter()
                .enumerate()
                .filter(move |(output, _)| mapped.is_level_output(*output) == is_level)
        };
        if names(true).next().is_some() {
            writeln!(
                out,
                r#"
  integer held;
  task check_level (input integer position, input [8*{NAME_BYTES}-1:0] name);
    if (out_t[position] !== answers[held][position]) begin
      if (wrong < {MAX_REPORTED})
        $display("vector %0d, output %0s: expected %b, but it is %b",
                 held - {first}, name, answers[held][position], out_t[position]);
      wrong = wrong + 1;
    end
  endtask

  initial #{start} for (held = {first}; held < {end}; held = held + 1) begin"#,
                start = steps(timing.level_read) + first as u64 * period
            )?;
            names(true).try_for_each(|(position, name)| {
                writeln!(out, "    check_level({position}, {});", string(name))
            })?;
            writeln!(out, "    #{period};\n  end")?;
        }
        let start = steps(timing.read) + first as u64 * period;
        writeln!(
            out,
            "\n  initial begin\n    #{start} for (read = {first}; read < {end}; read = read + 1) begin"
        )?;
        names(false)
            .try_for_each(|(position, name)| writeln!(out, "      check({position}, {});", string(name)))?;
        writeln!(
            out,
            r#"      #{period};
    end
    $display("module %0s: %0d of {samples} samples wrong", {module}, wrong);
    failed = wrong != 0;
    done = 1;
  end"#,
            samples = trial.checked.len() * interface.outputs.len(),
            module = string(&interface.module)
        )
    }
}

fn steps(ticks: f64) -> u64 {
    (ticks * STEPS_PER_TICK as f64).round() as u64
}

/// The first of `bits` is the least significant.
fn literal(bits: &[bool]) -> String {
    let word = |bits: &[bool]| {
        let digits: String = bits.iter().rev().map(|&bit| if bit { '1' } else { '0' }).collect();
        format!("{}'b{digits}", bits.len())
    };
    match bits.len() {
        0 => "0".to_owned(),
        1..=LITERAL_BITS => word(bits),
        _ => format!("{{{}}}", bits.chunks(LITERAL_BITS).rev().map(word).collect::<Vec<_>>().join(", ")),
    }
}

/// A user's name as a string that prints on one line, and means nothing to a preprocessor.
fn string(name: &str) -> String {
    let escape = |byte: u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"_.[]".contains(&byte) => char::from(byte).to_string(),
        _ if byte.is_ascii_graphic() || byte == b' ' => format!("\\{byte:03o}"),
        _ => "?".to_owned(),
    };
    format!("\"{}\"", name.bytes().take(NAME_BYTES).map(escape).collect::<String>())
}
