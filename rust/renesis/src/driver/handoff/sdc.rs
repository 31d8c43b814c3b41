//! The power clocks and the timing of the ports, as SDC. No command holds a user's name.

use renesis_circuit::{Pulse, Timing};

use super::liberty::SLEW_SHARE;
use super::rounded;
use crate::Family;

/// `module` is the dual-rail module as Verilog spells it.
pub fn write(module: &str, timing: &Timing, family: &Family) -> String {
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
         set_units -time ns -capacitance fF\n\n",
        module.trim_end(),
        family.name,
        ns(1.0),
        timing.period
    );
    let buses = [("phi", &timing.clocks, timing.clock_period), ("ctl", &timing.controls, timing.period)];
    for (bus, pulses, period) in buses {
        for (phase, pulse) in pulses.iter().enumerate() {
            let name = format!("{bus}{phase}");
            out += &format!("{} [get_ports {{renesis_{bus}[{phase}]}}]\n", clock(&name, pulse, period));
            out += &format!("set_clock_transition {} [get_clocks {name}]\n", slew(pulse));
        }
    }
    out + &format!(
        r"
# An input rail rises and falls with the sender's clock.
{sender}
# An output rail rises before the receiver reads it, and falls after.
{receiver}

# By pin, as OpenSTA cannot set a delay on a port that has a bracket in an escaped name.
set renesis_clocks {{^renesis_(phi|ctl)\[[0-9]+\]$}}
set renesis_pins [[sta::top_instance] pin_iterator]
while {{[$renesis_pins has_next]}} {{
  set renesis_pin [$renesis_pins next]
  if {{[sta::pin_direction $renesis_pin] eq {{output}}}} {{
    set_output_delay 0 -rise -max -clock receiver $renesis_pin
    set_output_delay 0 -fall -min -clock receiver -add_delay $renesis_pin
  }} elseif {{![regexp $renesis_clocks [get_full_name $renesis_pin]]}} {{
    set_input_delay 0 -rise -clock sender $renesis_pin
    set_input_delay 0 -fall -clock sender -clock_fall -add_delay $renesis_pin
  }}
}}
$renesis_pins finish
foreach renesis_port [all_inputs] {{
  if {{![regexp $renesis_clocks [get_full_name $renesis_port]]}} {{
    set_input_transition {input_slew} $renesis_port
  }}
}}
foreach renesis_port [all_outputs] {{ set_load {pad_ff} $renesis_port }}
",
        sender = clock("sender", &timing.inputs, timing.period),
        input_slew = slew(&timing.inputs),
        receiver = create("receiver", timing.read, 1.0, timing.period),
        pad_ff = family.bill.pad_ff,
    )
}
