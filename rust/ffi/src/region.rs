//! The logic that moves out of a module, and the nets at its edge.

use renesis_io::StandardCells;
use renesis_net::{Lit, Logic};
use rustc_hash::FxHashMap;

use crate::gate;
use crate::records::{Assignment, CONSTANTS, Source};

pub struct Region {
    pub logic: Logic,
    /// The net of each input and output of `logic`.
    pub inputs: Vec<u32>,
    pub outputs: Vec<u32>,
    /// Whether those are the module's own ports, and nothing else is in the module.
    pub is_whole_module: bool,
    /// Nets that need no output of their own.
    pub ties: Vec<Assignment>,
    pub dead_nets: Vec<u32>,
}

impl Region {
    /// `movable` lists gates of `source`, drivers before readers.
    pub fn new(source: &Source, library: &StandardCells, movable: &[usize]) -> Region {
        let mut moved = vec![false; source.nets.len()];
        movable.iter().for_each(|&gate| moved[source.gates[gate].output as usize] = true);
        let needed = needed_outside(source, &moved);
        let read = read_by_live_gates(source, movable, &needed);
        let nets = || CONSTANTS..source.nets.len() as u32;
        let is_input = |net: &u32| {
            let net = *net as usize;
            read[net] && (!moved[net] || source.nets[net].exposed)
        };
        let (outputs, dead_nets): (Vec<u32>, Vec<u32>) =
            nets().filter(|&net| moved[net as usize]).partition(|&net| needed[net as usize]);

        if source.only_gates && movable.len() == source.gates.len() {
            let [inputs, outputs] = [false, true].map(|is_output| port_nets(source, is_output));
            let mut driven = moved.clone();
            let distinct = inputs.iter().all(|&net| !std::mem::replace(&mut driven[net as usize], true));
            let mut used = nets().filter(is_input).chain(outputs.iter().copied());
            if distinct
                && inputs.iter().all(|&net| net >= CONSTANTS)
                && used.all(|net| net < CONSTANTS || driven[net as usize])
            {
                let (mut logic, drivers) = build(source, library, movable, &inputs, &outputs);
                drivers.into_iter().for_each(|driver| logic.push_output(driver));
                return Region { logic, inputs, outputs, is_whole_module: true, ties: Vec::new(), dead_nets };
            }
        }
        let inputs: Vec<u32> = nets().filter(is_input).collect();
        let live = |gate: &usize| {
            let output = source.gates[*gate].output as usize;
            needed[output] || read[output]
        };
        let live_gates: Vec<usize> = movable.iter().copied().filter(live).collect();
        let (logic, drivers) = build(source, library, &live_gates, &inputs, &outputs);
        let mut region = Region {
            logic,
            inputs,
            outputs: Vec::new(),
            is_whole_module: false,
            ties: Vec::new(),
            dead_nets,
        };
        region.bind_outputs(source, outputs.into_iter().zip(drivers));
        region
    }

    /// Inside a module, a constant or a copy is a piece of wire, and should pay for no pad and no buffer.
    fn bind_outputs(&mut self, source: &Source, wanted: impl Iterator<Item = (u32, Lit)>) {
        let inputs = self.inputs.iter().enumerate().map(|(index, &net)| (self.logic.input(index), net));
        let mut carriers: FxHashMap<Lit, u32> = inputs.chain([(Lit::FALSE, 0), (Lit::TRUE, 1)]).collect();
        for (net, driver) in wanted {
            // A tie would merge an inout with the net that drives it.
            if !source.nets[net as usize].exposed {
                let carrier = *carriers.entry(driver).or_insert(net);
                if carrier != net {
                    self.ties.push(Assignment { target: net, source: carrier });
                    continue;
                }
            }
            self.outputs.push(net);
            self.logic.push_output(driver);
        }
    }
}

fn port_nets(source: &Source, is_output: bool) -> Vec<u32> {
    let ports = source.ports.iter().filter(|port| !port.is_supply && port.port.is_output == is_output);
    ports.flat_map(|port| port.nets.iter().copied()).collect()
}

/// The nets that the rest of the module still uses once the gates that drive the `moved` nets are gone.
fn needed_outside(source: &Source, moved: &[bool]) -> Vec<bool> {
    let mut needed: Vec<bool> = source.nets.iter().map(|net| net.observed).collect();
    for gate in source.gates.iter().filter(|gate| !moved[gate.output as usize]) {
        gate.inputs.iter().for_each(|&net| needed[net as usize] = true);
    }
    needed
}

fn read_by_live_gates(source: &Source, movable: &[usize], needed: &[bool]) -> Vec<bool> {
    let mut read = vec![false; source.nets.len()];
    for gate in movable.iter().rev().map(|&gate| &source.gates[gate]) {
        if needed[gate.output as usize] || read[gate.output as usize] {
            gate.inputs.iter().for_each(|&net| read[net as usize] = true);
        }
    }
    read
}

/// The network of `gates` over `inputs`, and what drives each of `outputs` in it.
fn build(
    source: &Source,
    library: &StandardCells,
    gates: &[usize],
    inputs: &[u32],
    outputs: &[u32],
) -> (Logic, Vec<Lit>) {
    let mut logic = Logic::new(inputs.len());
    // The two differ on an exposed net, which leaves the region and enters it again.
    let mut as_read = vec![Lit::FALSE; source.nets.len()];
    as_read[1] = Lit::TRUE;
    inputs.iter().enumerate().for_each(|(index, &net)| as_read[net as usize] = logic.input(index));
    let mut as_driven = as_read.clone();
    for gate in gates.iter().map(|&gate| &source.gates[gate]) {
        let pins: Vec<Lit> = gate.inputs.iter().map(|&net| as_read[net as usize]).collect();
        let output = gate.output as usize;
        as_driven[output] = gate::build(&mut logic, library, gate, &pins);
        if !source.nets[output].exposed {
            as_read[output] = as_driven[output];
        }
    }
    (logic, outputs.iter().map(|&net| as_driven[net as usize]).collect())
}
