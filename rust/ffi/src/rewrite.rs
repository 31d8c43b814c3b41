//! How a dual-rail module is tied into the module that it came from: its boundary, and the buses of its clocks.

use renesis_net::{Clocking, Mapped};
use renesis_tech::{Family, Schedule, Wave};

use crate::dual_rail::{self, Network};
use crate::ports;
use crate::records::{ControlBus, Rewrite};

/// The boundary is called `name`. If the design `is_onward` to a real circuit, its control pulses need ports too.
pub fn around(network: &Network, name: &str, is_onward: bool) -> Rewrite {
    let (Network { mapped, family, .. }, mut boundary) = (network, network.boundary(name));
    if mapped.state().is_some() || !network.ports.iter().all(|port| ports::is_portable(&port.name)) {
        boundary.ports.iter_mut().for_each(|port| port.name.clear());
    }
    Rewrite {
        boundary,
        reset_bit: -1,
        phases: Schedule::of(mapped, family).bus_width(),
        waveforms: waveforms(mapped, family),
        controls: if is_onward { control_buses(mapped, family) } else { Vec::new() },
        ..Rewrite::default()
    }
}

/// Retractile modules of any depth nest on one bus. Pipelines share one only if their pulses are alike.
fn waveforms(mapped: &Mapped, family: &Family) -> String {
    let mut clocks = renesis_circuit::waveforms(mapped, family);
    clocks.retain(|clock| clock.is_power_clock);
    match clocks.first() {
        Some(clock) if mapped.clocking != Clocking::Retractile => {
            format!("{}-phase (high for {} of {} ramp times)", clocks.len(), clock.hold, clock.period)
        }
        _ if mapped.has_register_cells() => format!("{} nested and 3 register", clocks.len() - 3),
        _ => "nested".to_owned(),
    }
}

fn control_buses(mapped: &Mapped, family: &Family) -> Vec<ControlBus> {
    let schedule = Schedule::of(mapped, family);
    let shapes = schedule.controls().map(|(_, waves)| match waves[0] {
        Wave::Clock(pulse, _) => format!("(from {:.2}, high for {} ramp times)", pulse.start, pulse.hold),
        _ => "steady".to_owned(),
    });
    dual_rail::control_buses(family)
        .into_iter()
        .zip(shapes)
        .map(|(name, waveforms)| ControlBus { name, waveforms })
        .collect()
}
