//! Whether a topology can work at all, with its transistors as ideal switches.
//!
//! By symmetry it is enough to try a true value. A gate whose level is not known counts in the topology's
//! favour, so only what cannot work is refused. Whether it works on real devices is for ngspice to say.

use super::record::{Flaw, Scheme, flaw};
use super::{Circuit, Side, Switch, Terminal};
use crate::{Channel, Pulse};

const FIRING: Terminal = Terminal::Rail(Side::Own);
const IDLE: Terminal = Terminal::Rail(Side::Other);
/// The moments of a cycle at which the control pulses are looked at, per tick.
const SAMPLES: u32 = 20;

pub fn check(circuit: &Circuit) -> Result<(), Flaw> {
    every_part_is_used(circuit)?;
    let clocks = &circuit.description.clocks;
    let mid_hold = Pulse::new(0.0, 1.0, clocks.hold.into()).mid_hold();
    let settled = Moment::new(circuit, mid_hold, true, true);
    if settled.surely_joins(FIRING, false) || settled.surely_joins(IDLE, true) {
        let cause = "grounds the firing rail or raises the idle one while the clock is high; \
                     check the gates, and the network's `selects`";
        return flaw("devices", cause);
    } else if !settled.may_join(FIRING, true) {
        return flaw("devices", "has nothing that joins the firing rail to the power clock");
    } else if settled
        .inner_nodes()
        .any(|node| settled.surely_joins(node, true) && settled.surely_joins(node, false))
    {
        return flaw("devices", "shorts the power clock or the supply to ground");
    }
    // The inputs must be able to turn the gate over, at some time between two evaluations.
    let turns_over = |sample| {
        let wrong = Moment::new(circuit, f64::from(sample) / f64::from(SAMPLES), false, true);
        wrong.may_join(FIRING, true) || wrong.may_join(IDLE, false)
    };
    if !(0..clocks.period() * SAMPLES).any(turns_over) {
        return flaw("networks", "never reaches a rail: a device on the way is always off");
    }
    if clocks.scheme == Scheme::Retractile {
        return Ok(());
    }
    if let Some(index) = circuit.networks.iter().position(|network| network.switch != Switch::Nfet) {
        let cause = "has pFETs, which conduct once the inputs rest; it needs `scheme = \"retractile\"`";
        flaw(format!("networks[{index}].switch"), cause)
    } else if !Moment::new(circuit, mid_hold, true, false).may_join(FIRING, true) {
        let cause = "has no latch that keeps the firing rail on the clock once the inputs rest; \
                     add one, or choose `scheme = \"retractile\"`";
        flaw("devices", cause)
    } else if clocks.shared && circuit.enable().is_none() {
        flaw("clocks.shared", "needs an enable: an nFET in series with the network, gated by a control")
    } else {
        Ok(())
    }
}

fn every_part_is_used(circuit: &Circuit) -> Result<(), Flaw> {
    let devices = circuit.devices.iter().flat_map(|device| [device.drain, device.source]);
    let ends: Vec<Terminal> =
        devices.chain(circuit.networks.iter().flat_map(|network| [network.from, network.to])).collect();
    let gates: Vec<Terminal> = circuit.devices.iter().map(|device| device.gate).collect();
    for index in 0..circuit.description.inner_names().count() {
        let is_it = |terminal: &&Terminal| matches!(terminal, Terminal::Inner { index: found, .. } if *found == index);
        let [on_ends, on_gates] = [&ends, &gates].map(|terminals| terminals.iter().filter(is_it).count());
        // The two copies of one device meet at a shared node.
        let needed = if index < circuit.description.nodes.len() { 2 } else { 1 };
        if on_ends == 0 || on_ends + on_gates < needed {
            return flaw(
                circuit.description.inner_field(index),
                "is a node that nothing drives, or that leads nowhere",
            );
        }
    }
    let is_used =
        |&index: &usize| ends.iter().chain(&gates).any(|terminal| *terminal == Terminal::Control(index));
    let unused = (0..circuit.description.controls.len()).find(|index| !is_used(index));
    unused.map_or(Ok(()), |index| flaw(format!("controls[{index}]"), "is a pulse that no device uses"))
}

/// The gate with its clock high, seen from the side of the true rail.
struct Moment<'a> {
    circuit: &'a Circuit,
    levels: Vec<(Terminal, bool)>,
    has_inputs: bool,
}

impl<'a> Moment<'a> {
    /// The control pulses are as at `tick`, and the true rail is high if `is_right`.
    fn new(circuit: &'a Circuit, tick: f64, is_right: bool, has_inputs: bool) -> Moment<'a> {
        let period = f64::from(circuit.description.clocks.period());
        let controls = circuit.description.controls.iter().enumerate();
        let mut levels = vec![(Terminal::Ground, false), (Terminal::Supply, true), (Terminal::Clock, true)];
        levels.extend([(FIRING, is_right), (IDLE, !is_right)]);
        levels.extend(
            controls.map(|(index, control)| {
                (Terminal::Control(index), control.pulse().level(tick, period) > 0.5)
            }),
        );
        let mut moment = Moment { circuit, levels, has_inputs };
        // One inner node may gate the way to another.
        while let Some(found) = moment.next_known_level() {
            moment.levels.push(found);
        }
        moment
    }

    fn next_known_level(&self) -> Option<(Terminal, bool)> {
        self.inner_nodes().filter(|&node| self.level(node).is_none()).find_map(|node| {
            let mut around = self.joined(node, true).into_iter().filter_map(|other| self.level(other));
            let first = around.next()?;
            around.all(|level| level == first).then_some((node, first))
        })
    }

    fn inner_nodes(&self) -> impl Iterator<Item = Terminal> + use<'a> {
        let devices = self.circuit.devices.iter().flat_map(|device| [*device, device.mirrored()]);
        devices
            .flat_map(|device| [device.drain, device.source])
            .filter(|end| matches!(end, Terminal::Inner { .. }))
    }

    fn level(&self, terminal: Terminal) -> Option<bool> {
        self.levels.iter().find(|(known, _)| *known == terminal).map(|&(_, level)| level)
    }

    /// All that conducting channels join to `start`. Unless `surely`, one with an unknown gate conducts.
    fn joined(&self, start: Terminal, surely: bool) -> Vec<Terminal> {
        let devices = self.circuit.devices.iter().flat_map(|device| [*device, device.mirrored()]);
        let devices = devices.filter(|device| {
            self.level(device.gate).map_or(!surely, |high| high == (device.channel == Channel::N))
        });
        let networks = self.circuit.networks.iter().filter(|_| self.has_inputs);
        let networks = networks.map(|network| {
            [network.from, if network.selects_idle { network.to.mirrored() } else { network.to }]
        });
        let channels: Vec<[Terminal; 2]> =
            devices.map(|device| [device.drain, device.source]).chain(networks).collect();
        let (mut joined, mut next) = (vec![start], 0);
        while let Some(&here) = joined.get(next) {
            next += 1;
            for &[one, other] in channels.iter().filter(|ends| !here.is_driven() && ends.contains(&here)) {
                let there = if one == here { other } else { one };
                joined.extend((!joined.contains(&there)).then_some(there));
            }
        }
        joined
    }

    fn joins(&self, node: Terminal, level: bool, surely: bool) -> bool {
        self.joined(node, surely)
            .into_iter()
            .any(|other| other.is_driven() && self.level(other) == Some(level))
    }

    fn surely_joins(&self, node: Terminal, level: bool) -> bool {
        self.joins(node, level, true)
    }

    fn may_join(&self, node: Terminal, level: bool) -> bool {
        self.joins(node, level, false)
    }
}
