//! The power clocks and the timing of the ports, as SDC.

use renesis_circuit::{Pulse, Timing};
use renesis_net::Direction;

use crate::liberty::SLEW_SHARE;
use crate::verilog::PortShape;
use crate::{VerilogFile, rounded};

/// No standard command makes OpenSTA change its units, so its own is offered to the tools that have it.
const UNITS: &str = "\
# OpenSTA takes its units from the first library that it reads, and set_units only checks them.
if {[info commands set_cmd_units] ne {}} { set_cmd_units -time ns -capacitance fF }
set_units -time ns -capacitance fF
";

/// The constraints on the dual-rail module at `position` in `netlist`.
pub fn sdc(netlist: &VerilogFile, position: usize, timing: &Timing) -> String {
    let family = netlist.family();
    let ns = |ticks: f64| rounded(ticks * timing.ramp_s * 1e9);
    let create = |name: &str, rise: f64, width: f64, period: u32| {
        let period = f64::from(period);
        let [period, rise, fall] = [period, rise % period, rise % period + width].map(ns);
        format!("create_clock -name {name} -period {period} -waveform {{{rise} {fall}}}")
    };
    let clock = |name: &str, pulse: &Pulse, period: u32| {
        create(name, pulse.start + pulse.edge / 2.0, pulse.edge + pulse.hold, period)
    };
    let slew = |pulse: &Pulse| ns(pulse.edge * SLEW_SHARE);

    // The name is followed by more text, as a backslash at the end would continue the comment.
    let mut out = format!(
        "# Written by Renesis for the module {} in the family {}.\n\
         # A ramp takes {} ns, and a vector {} ramps. Each edge is the middle of a ramp.\n\
         {UNITS}\n",
        netlist.dual_rail(position).trim_end(),
        family.name,
        ns(1.0),
        timing.period
    );
    for (bus, pulses, period) in timing.buses() {
        for (phase, pulse) in pulses.iter().enumerate() {
            let name = format!("{bus}{phase}");
            out += &format!("{} [get_ports {{renesis_{bus}[{phase}]}}]\n", clock(&name, pulse, period));
            out += &format!("set_clock_transition {} [get_clocks {name}]\n", slew(pulse));
        }
    }

    let shapes = netlist.ports(position);
    let of_kind = |direction, is_level| {
        shapes
            .iter()
            .filter(move |port| (port.direction, port.is_level) == (direction, is_level))
            .map(Rails::new)
    };
    let (ports, cycle) = (|direction| of_kind(direction, false), timing.period / timing.cycles);

    if let Some(edge) = timing.system_edge {
        out += &format!(
            "\n# Levels change on the active edge of the system clock, which must come while phi0 rests: {} ns before that \
             starts to rise,\n# once in {} of its cycles. The levels that leave are ready before the next edge.\n{}\n",
            ns(timing.clocks[0].start - edge),
            timing.cycles,
            create("system", edge, f64::from(timing.period) / 2.0, timing.period)
        );
        out.extend(
            of_kind(Direction::Input, true)
                .map(|port| format!("set_input_delay 0 -clock system {}\n", port.delayed)),
        );
        out.extend(
            of_kind(Direction::Output, true)
                .map(|port| format!("set_output_delay 0 -clock system {}\n", port.delayed)),
        );
    }
    out += "\n# An input rail rises and falls with the sender's clock.\n";
    out += &(clock("sender", &timing.inputs, cycle) + "\n");
    for Rails { ports, delayed } in ports(Direction::Input) {
        out += &format!(
            "set_input_delay 0 -rise -clock sender {delayed}\n\
             set_input_delay 0 -fall -clock sender -clock_fall -add_delay {delayed}\n\
             set_input_transition {} {ports}\n",
            slew(&timing.inputs)
        );
    }

    out += "\n# An output rail rises before the receiver reads it, and falls after.\n";
    out += &(create("receiver", timing.read, 1.0, cycle) + "\n");
    for Rails { delayed, .. } in ports(Direction::Output) {
        out += &format!(
            "set_output_delay 0 -rise -max -clock receiver {delayed}\n\
             set_output_delay 0 -fall -min -clock receiver -add_delay {delayed}\n"
        );
    }
    out + &format!("set_load {} [all_outputs]\n", family.bill.pad_ff)
}

/// Both rails of a port, as the last argument of a command.
struct Rails {
    ports: String,
    /// For a delay. OpenSTA loses a port object whose name has an escape, but finds it from a list of names.
    delayed: String,
}

impl Rails {
    fn new(port: &PortShape) -> Rails {
        let (stem, bits) = (pattern(port.stem), if port.is_bus { "[*]" } else { "" });
        let names = ["_t", "_f"].map(|rail| format!("{stem}{rail}{bits}"));
        let names = &names[..if port.is_level { 1 } else { 2 }];
        let ports = format!("[get_ports {{{}}}]", names.join(" "));
        let delayed =
            if stem.contains('\\') { format!("{{{{{}}}}}", names.join("} {")) } else { ports.clone() };
        Rails { ports, delayed }
    }
}

/// A pattern that matches `name` and is inert inside Tcl's braces. What cannot be escaped becomes a wildcard.
fn pattern(name: &str) -> String {
    let spell = |(position, letter): (usize, char)| match letter {
        '[' | ']' | '/' => format!("\\{letter}"),
        // One character or two, depending on the tool.
        '\\' => "*".to_owned(),
        '{' | '}' | '"' | '*' => "?".to_owned(),
        '-' if position == 0 => "?".to_owned(),
        _ => letter.to_string(),
    };
    name.chars().enumerate().map(spell).collect()
}
