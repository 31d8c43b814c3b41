//! T1 of the paper: the bill that a network would have without the cap on switches in series.

use renesis_net::{Clocking, Mapped, Network};
use renesis_tech::{Census, Family};

use crate::clock::{Tap, Wiring, output_signals};

/// T2 of a network without relay buffers once the cap is lifted: every gate that only the cap keeps
/// apart from its one reader is merged into it, and a pipeline is balanced again.
pub fn uncapped_t2_pj(mapped: &Mapped, family: &Family) -> f64 {
    let outputs = output_signals(mapped);
    let hosts = hosts(mapped, &outputs);
    let mut reads: Vec<(u32, u32)> = Vec::new();
    for (index, gate) in mapped.gates().iter().enumerate() {
        let apart = gate.fanins.iter().filter(|rail| hosts[rail.signal.index()] == rail.signal.0);
        reads.extend(apart.map(|rail| (rail.signal.0, hosts[mapped.gate_signal(index).index()])));
    }
    reads.sort_unstable_by_key(|&(signal, reader)| (reader, signal));
    reads.dedup();
    let taps: Vec<Tap> = outputs.iter().copied().map(Tap::output).collect();
    let wiring = Wiring::new(mapped.signal_count(), &reads, &taps);
    let plan = (mapped.clocking == Clocking::Pipelined).then(|| wiring.schedule());
    let mut census = Census { outputs: mapped.outputs.len() as u64, ..Census::default() };
    let mut is_relayed = vec![false; mapped.input_count()];
    for (index, gate) in mapped.gates().iter().enumerate() {
        let signal = mapped.gate_signal(index);
        let host = hosts[signal.index()];
        census.gates += u64::from(host == signal.0);
        let reads_relays = plan.as_ref().is_some_and(|plan| plan.levels[host as usize] > 1);
        mapped.network(gate).for_each_switch(|pin| {
            let control = gate.control(pin).signal;
            match is_relayed.get_mut(control.index()) {
                Some(relayed) if reads_relays => {
                    (*relayed, census.logic_switches) = (true, census.logic_switches + 1)
                }
                Some(_) => {}
                None => census.logic_switches += u64::from(hosts[control.index()] == control.0),
            }
        });
    }
    if let Some(plan) = plan.filter(|plan| plan.end > 0) {
        outputs
            .iter()
            .filter(|&&signal| (signal as usize) < mapped.input_count())
            .for_each(|&input| is_relayed[input as usize] = true);
        census.gates += plan.buffers;
        census.buffer_switches =
            2 * (plan.buffers - is_relayed.iter().filter(|&&relayed| relayed).count() as u64);
    }
    census.price(family).t2_pj
}

/// For each signal, the gate that holds its logic without a cap: itself, or a gate further on.
fn hosts(mapped: &Mapped, outputs: &[u32]) -> Vec<u32> {
    let mut switches = vec![0u32; mapped.signal_count()];
    let mut is_output = vec![false; mapped.signal_count()];
    outputs.iter().for_each(|&signal| is_output[signal as usize] = true);
    for gate in mapped.gates() {
        mapped.network(gate).for_each_switch(|pin| switches[gate.control(pin).signal.index()] += 1);
    }
    // A gate can move into its reader at no cost only if one switch on each of its rails is all that reads it.
    let is_read_once = |signal: usize| switches[signal] == 2 && !is_output[signal];
    let mut hosts: Vec<u32> = (0..mapped.signal_count() as u32).collect();
    for (index, gate) in mapped.gates().iter().enumerate().rev() {
        for (input, rail) in gate.fanins.iter().enumerate() {
            let Some(driver) = mapped.driver(rail.signal).filter(|_| is_read_once(rail.signal.index()))
            else {
                continue;
            };
            if matches!(mapped.network(driver), Network::Trees { .. })
                || is_changeover(mapped.network(gate), input)
            {
                hosts[rail.signal.index()] = hosts[mapped.gate_signal(index).index()];
            }
        }
    }
    hosts
}

/// Whether the two switches of `input` leave one junction, or could: a formula that reads each input
/// once is also a decision diagram of the same size.
fn is_changeover(network: &Network, input: usize) -> bool {
    match network {
        Network::Trees { .. } => network.switch_count() == 2 * network.input_count(),
        Network::Shared(graph) => {
            let mut junctions =
                graph.edges.iter().filter(|edge| edge.pin.index as usize == input).map(|edge| edge.from);
            junctions.next() == junctions.next()
        }
    }
}
