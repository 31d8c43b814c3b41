//! Merging gates into their readers, switch for switch, which gives gates wider than any cut.

use renesis_net::{Binding, Mapped, Network, Pin, Rail, Signal};

use crate::clock::output_signals;
use crate::cost::{Objective, SWITCH};
use crate::realise::compose::{compose, literal};

/// Every switch and junction slows its gate, and the search for sneak paths enumerates the inputs.
const MAX_INPUTS: usize = 16;
const MAX_SWITCHES: usize = 64;

/// A gate that owns its network, which grows as it absorbs others.
#[derive(Clone)]
struct LooseGate {
    network: Network,
    fanins: Vec<Rail>,
}

/// A gate moves into a reader where the cap allows and the bill falls: always if that is its only reader,
/// and also if its own switches cost less than reading it does. `mapped` has no relay buffers.
/// Also returns the place in `mapped` of each gate that is left.
pub fn absorb(mapped: &Mapped, objective: &Objective) -> (Mapped, Vec<usize>) {
    let inputs = mapped.input_count();
    let mut readers = vec![0u32; mapped.signal_count()];
    output_signals(mapped).into_iter().for_each(|signal| readers[signal as usize] += 1);
    mapped.gates().iter().flat_map(|gate| &gate.fanins).for_each(|rail| readers[rail.signal.index()] += 1);
    let price = |gate: &LooseGate| {
        let mut price = 0;
        let is_input =
            |pin: Pin| !objective.pipelined && gate.fanins[pin.index as usize].signal.index() < inputs;
        gate.network
            .for_each_switch(|pin| price += if is_input(pin) { objective.input_switch } else { SWITCH });
        price
    };
    let mut gates: Vec<LooseGate> = Vec::with_capacity(mapped.gates().len());
    for old in mapped.gates() {
        let mut gate = LooseGate { network: mapped.network(old).clone(), fanins: old.fanins.clone() };
        for signal in old.fanins.iter().map(|rail| rail.signal).filter(|signal| signal.index() >= inputs) {
            let inner = &gates[signal.index() - inputs];
            let is_last = readers[signal.index()] == 1;
            if !is_last && price(inner) >= 2 * SWITCH {
                continue;
            }
            let freed = if is_last { price(inner) + objective.gate } else { 0 };
            let Some(merged) = merge(&gate, signal, inner, objective.cap)
                .filter(|merged| price(merged) < price(&gate) + freed)
            else {
                continue;
            };
            merged.fanins.iter().for_each(|rail| readers[rail.signal.index()] += 1);
            gate.fanins
                .iter()
                .chain(inner.fanins.iter().filter(|_| is_last))
                .for_each(|rail| readers[rail.signal.index()] -= 1);
            gate = merged;
        }
        gates.push(gate);
    }
    let mut result = Mapped::new(mapped.interface.clone(), &mapped.family, mapped.clocking);
    let mut images: Vec<Rail> =
        (0..mapped.signal_count() as u32).map(|signal| Signal(signal).true_rail()).collect();
    for (signal, gate) in (inputs..).zip(&gates).filter(|&(signal, _)| readers[signal] > 0) {
        let fanins: Vec<Rail> = gate.fanins.iter().map(|rail| rail.translate(&images)).collect();
        images[signal] = result.push_gate(&gate.network, &fanins).true_rail();
    }
    result.outputs =
        mapped.outputs.iter().map(|binding: &Binding| binding.map(|rail| rail.translate(&images))).collect();
    (result, (0..gates.len()).filter(|gate| readers[inputs + gate] > 0).collect())
}

/// `outer` with `inner` in the place of `signal`, if that is a gate that may be built.
fn merge(outer: &LooseGate, signal: Signal, inner: &LooseGate, cap: u8) -> Option<LooseGate> {
    let mut fanins: Vec<Rail> = Vec::new();
    let mut pin_of = |rail: Rail| {
        let index = fanins.iter().position(|known| known.signal == rail.signal).unwrap_or_else(|| {
            fanins.push(rail.signal.true_rail());
            fanins.len() - 1
        });
        Pin { index: index as u16, positive: rail.positive }
    };
    let block = |&rail: &Rail| {
        if rail.signal != signal {
            return literal(pin_of(rail));
        }
        let network = inner.network.map_pins(|pin| pin_of(inner.fanins[pin.index as usize] ^ !pin.positive));
        if rail.positive { network } else { network.swap_rails() }
    };
    let blocks: Vec<Network> = outer.fanins.iter().map(block).collect();
    let network = compose(&outer.network, &blocks)?;
    let fits = fanins.len() <= MAX_INPUTS
        && network.switch_count() <= MAX_SWITCHES
        && network.series_depth() <= cap.into();
    fits.then_some(LooseGate { network, fanins })
}
