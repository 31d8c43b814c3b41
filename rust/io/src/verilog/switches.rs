//! Storage drawn with transistors: a `trireg` net behind a pass switch is a latch, and two such latches
//! on opposite levels of one clock are a flip-flop.

use super::parser::needs_yosys;
use crate::error::{Offset, Result};
use crate::netlist::{Clock, Driver, FlipFlop, Label, Module, Wire};

/// A switch that hands `data` to the net `stored` while `enable` is high.
#[derive(Clone, Copy)]
pub struct Switch {
    pub stored: Wire,
    pub data: Wire,
    pub enable: Wire,
    /// When the second transistor of a `cmos` conducts.
    pub also_enable: Option<Wire>,
    pub at: Offset,
}

/// Drives the net behind each of `switches`, once the rest of `module` is known.
pub fn add_storage(module: &mut Module, switches: &[Switch]) -> Result<()> {
    if switches.is_empty() {
        return Ok(());
    }
    let readers = reader_counts(module, switches);
    let origins = module.origins();
    let origin = |wire: Wire| origins[wire.net()] ^ wire.is_complemented();
    let switch_on: rustc_hash::FxHashMap<usize, usize> =
        switches.iter().enumerate().map(|(index, switch)| (switch.stored.net(), index)).collect();
    let (mut master_of, mut is_paired) = (vec![None; switches.len()], vec![false; switches.len()]);
    for (slave, switch) in switches.iter().enumerate() {
        let Some(&master) = switch_on.get(&origin(switch.data).net()) else { continue };
        let way = std::iter::successors(Some(switch.data), |wire| match module.nets[wire.net()].driver {
            Driver::Wire(source) => Some(source),
            _ => None,
        });
        let mut way = way.take(module.nets.len());
        if origin(switches[master].enable) == !origin(switch.enable)
            && !is_paired[master]
            && !is_paired[slave]
            && way.all(|wire| readers[wire.net()] == 1)
        {
            (master_of[slave], is_paired[master], is_paired[slave]) = (Some(master), true, true);
        }
    }
    for (index, &Switch { stored, data, enable, also_enable, at }) in switches.iter().enumerate() {
        if also_enable.is_some_and(|also| origin(also) != origin(enable)) {
            return Err(needs_yosys(at, "a `cmos` switch whose controls are not complements"));
        }
        let name = module.name_of(stored).unwrap_or_default().to_owned();
        let clock = Some(Clock { signal: enable, level: !is_paired[index] });
        if let Some(master) = master_of[index] {
            // The state has the polarity of the data, whatever the inverters on the way.
            let state = module.net(Label::Name(format!("{name}_state").into()));
            module.assign(stored, state ^ origin(data).is_complemented(), at)?;
            module.add_flip_flop(
                state,
                FlipFlop { clock, ..FlipFlop::new(&name, switches[master].data, at) },
            )?;
        } else if is_paired[index] {
            module.assign(stored, data, at)?;
        } else {
            module.add_flip_flop(stored, FlipFlop { clock, ..FlipFlop::new(&name, data, at) })?;
        }
    }
    module.is_cell = module.flip_flops.len() == 1;
    Ok(())
}

fn reader_counts(module: &Module, switches: &[Switch]) -> Vec<u32> {
    let mut counts = vec![0; module.nets.len()];
    let by_switches = switches.iter().flat_map(|switch| [switch.data, switch.enable]);
    module.wires_read().chain(by_switches).for_each(|wire| counts[wire.net()] += 1);
    counts
}
