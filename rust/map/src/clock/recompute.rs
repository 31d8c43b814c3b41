//! Computing a signal a second time, where its fanins are carried along anyway and it would otherwise be too.

use renesis_net::{Binding, Mapped, Rail, Signal};

use super::{Schedule, cost, output_signals, plan};
use crate::cost::{Objective, SWITCH};

/// Gives `mapped`, which has no relay buffers, a copy of each gate for which that is cheaper than carrying it to its
/// late readers. Takes its schedule, and returns the new one.
pub fn recompute(mapped: &mut Mapped, schedule: Schedule, objective: &Objective) -> Schedule {
    let Some(copied) = with_copies(mapped, &schedule, objective) else { return schedule };
    let rescheduled = plan(&copied);
    if cost(&copied, &rescheduled, objective) >= cost(mapped, &schedule, objective) {
        return schedule;
    }
    *mapped = copied;
    rescheduled
}

fn with_copies(mapped: &Mapped, plan: &Schedule, objective: &Objective) -> Option<Mapped> {
    let inputs = mapped.input_count();
    // The levels at which each signal is needed. Readers are decided first, so their copies count.
    let mut needs: Vec<Vec<u32>> = vec![Vec::new(); mapped.signal_count()];
    output_signals(mapped).into_iter().for_each(|signal| needs[signal as usize].push(plan.end));
    let mut carried = plan.carried.clone();
    let mut copies: Vec<Vec<u32>> = vec![Vec::new(); mapped.signal_count()];
    for (index, gate) in mapped.gates().iter().enumerate().rev() {
        let signal = inputs + index;
        let mut levels = std::mem::take(&mut needs[signal]);
        levels.sort_unstable();
        let price = mapped.network(gate).switch_count() as u32 * SWITCH + objective.gate;
        for pair in levels.windows(2) {
            let (idle, level) = (pair[1] - pair[0], pair[1]);
            let further =
                gate.fanins.iter().map(|rail| (level - 1).saturating_sub(carried[rail.signal.index()]));
            if u64::from(idle.saturating_sub(further.sum())) * u64::from(objective.buffer()) > price.into() {
                copies[signal].push(level);
                for fanin in gate.fanins.iter().map(|rail| rail.signal.index()) {
                    carried[fanin] = carried[fanin].max(level - 1);
                }
            }
        }
        for level in copies[signal].iter().chain([&plan.levels[signal]]) {
            gate.fanins.iter().for_each(|rail| needs[rail.signal.index()].push(level - 1));
        }
    }
    let mut placed: Vec<(u32, usize)> = (inputs..mapped.signal_count())
        .flat_map(|signal| {
            copies[signal].iter().chain([&plan.levels[signal]]).map(move |&level| (level, signal))
        })
        .collect();
    if placed.len() == mapped.gates().len() {
        return None;
    }
    // Within a level readers come first, so that none reads a copy that stands beside it.
    placed.sort_unstable_by_key(|&(level, signal)| (level, std::cmp::Reverse(signal)));
    let mut result = Mapped::new(mapped.interface.clone(), &mapped.family, mapped.clocking);
    let mut latest: Vec<Rail> =
        (0..mapped.signal_count() as u32).map(|signal| Signal(signal).true_rail()).collect();
    for (_, signal) in placed {
        let gate = &mapped.gates()[signal - inputs];
        let fanins: Vec<Rail> = gate.fanins.iter().map(|rail| rail.translate(&latest)).collect();
        latest[signal] = result.push_gate(mapped.network(gate), &fanins).true_rail();
    }
    result.outputs =
        mapped.outputs.iter().map(|binding: &Binding| binding.map(|rail| rail.translate(&latest))).collect();
    Some(result)
}

#[cfg(test)]
mod tests {
    use renesis_net::{Clocking, Interface, Network, Pin, Tree};

    use super::*;

    #[test]
    fn a_gate_whose_inputs_pass_by_anyway_is_computed_again() {
        let names = |count: usize| (0..count).map(|index| format!("n{index}")).collect();
        let interface = Interface { inputs: names(3), outputs: names(4), ..Interface::default() };
        let mut mapped = Mapped::new(interface, "ecrl", Clocking::Pipelined);
        let both = Network::with_complement(Tree::series(
            [0, 1].map(|index| Tree::Switch(Pin { index, positive: true })),
        ));
        let [a, b, c] = [0, 1, 2].map(|input| Signal(input).true_rail());
        let early = mapped.push_gate(&both, &[a, b]).true_rail();
        let late = (0..9).fold(early, |last, _| mapped.push_gate(&both, &[!last, c]).true_rail());
        mapped.outputs = [a, b, early, late].map(Binding::Rail).into();
        let (objective, before) =
            (Objective { pipelined: true, ..Objective::for_test(6, true) }, plan(&mapped));
        let (source, buffers) = (renesis_proof::logic_of(&mapped), before.buffers);
        let after = recompute(&mut mapped, before, &objective);
        assert_eq!((mapped.gates().len(), after.buffers), (11, buffers - 9));
        let inputs = [0xaa, 0xcc, 0xf0];
        assert_eq!(renesis_proof::logic_of(&mapped).evaluate(&inputs), source.evaluate(&inputs));
    }
}
