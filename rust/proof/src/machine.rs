//! Sequential equivalence, by induction on the cycles of the design's clock.
//!
//! Let a signal of cycle n fire at its level plus n times the levels of a cycle. If every gate reads the level before
//! it, and every tap lies exactly one cycle below its source, a gate of cycle n reads inputs and gates of cycle n, and
//! through a tap a gate of cycle n − 1. The combinational proof shows that this gate has the register's next state. So
//! if all taps have the source's state in one cycle, they have it in the next, and the outputs agree. They have it in
//! the first, because flip-flops have the same initial values, and a pipeline's next state under reset is that value.

use renesis_net::{Clocking, Logic, Mapped, StateMode};

use crate::{Fault, ProofBudget, Prover, Verification, check_balance};

/// `source` has the ports of [`Mapped::opened`] with `spare`. A pipeline has `phases` levels to a cycle of its clocks.
pub fn prove_machine(
    source: &Logic,
    spare: &[String],
    mapped: &Mapped,
    phases: u32,
) -> Result<Verification, Fault> {
    check_timing(mapped, phases)?;
    Prover::new(source, ProofBudget::all(source)).prove(&mapped.opened(spare))
}

fn check_timing(mapped: &Mapped, phases: u32) -> Result<(), Fault> {
    let Some(state) = mapped.state() else { return Ok(()) };
    let cycle = state.cycles_per_clock.saturating_mul(phases);
    let is_retractile = mapped.clocking == Clocking::Retractile;
    if state.input_level != if mapped.is_ring() { cycle } else { 0 }
        || mapped.clocking == Clocking::Unbalanced
        || is_retractile && state.cycles_per_clock != 1
    {
        return Err(Fault::Timing);
    }
    for tap in &state.taps {
        let returns = match tap.source.rail() {
            _ if !mapped.is_ring() => tap.level == 0,
            Some(rail) => mapped.tap(rail.signal).is_none() && mapped.level(rail.signal) == tap.level + cycle,
            None => true,
        };
        if !returns {
            return Err(Fault::Loop { register: tap.register.clone() });
        }
    }
    if is_retractile {
        return Ok(());
    }
    check_balance(mapped)?;
    // A latch must turn after one edge of the system clock, and before the next.
    let outputs = mapped.outputs.iter().zip(&mapped.interface.outputs).enumerate();
    let outputs = outputs.map(|(index, (binding, name))| (binding, name, mapped.is_level_output(index)));
    let flops = state
        .taps
        .iter()
        .filter(|_| state.mode == StateMode::Boundary)
        .map(|tap| (&tap.source, &tap.register, true));
    for (binding, name, is_held) in outputs.chain(flops) {
        let Some(rail) = binding.rail().filter(|rail| !(is_held && mapped.is_level(rail.signal))) else {
            continue;
        };
        let level = mapped.level(rail.signal).saturating_sub(state.input_level);
        if level == 0 || is_held && level >= cycle {
            return Err(Fault::Untimely { name: name.clone() });
        }
    }
    Ok(())
}
