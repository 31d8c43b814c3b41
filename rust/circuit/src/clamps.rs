//! Chooses the gates whose idle rail needs a clamp.
//!
//! Without a latch the idle rail floats. When its readers' clocks rise, their channels lift it through the gates
//! that it controls. The bound takes every one of those channels to rise, so it holds for any data.

use renesis_net::{Binding, CellId, Mapped};
use renesis_tech::{CellModel, Channel, Family, Process, Role};

use crate::dual_rail::Wiring;

/// Of a gate's capacitance, the share in the overlaps at its two ends, which couple even while it is off.
const OVERLAP_SHARE: f64 = 0.4;

/// As shares of the supply. The limit of a sample is 0.3, of which a gate's own junctions and its leakage take up
/// to a third. The inputs of a clamped gate must stay lower still: a switch that is not quite off, which would
/// only charge a floating rail, there carries a steady current to ground.
const TOLERATED_LIFT: f64 = 0.2;
const TOLERATED_BEFORE_A_CLAMP: f64 = 0.1;

/// Gives a clamp to each gate that may need one on `process`, and takes it from the others. A family whose
/// record has no clamp gets none.
pub fn choose_clamps(mapped: &mut Mapped, family: &Family, process: &Process) {
    if family.topology.clamp().is_empty() {
        return;
    }
    let lifts = idle_lifts(mapped, family, process.for_family(family));
    let mut is_clamped: Vec<bool> = lifts.iter().map(|&lift| lift > TOLERATED_LIFT).collect();
    for (position, gate) in mapped.gates().iter().enumerate().rev() {
        for driver in
            gate.fanins.iter().filter_map(|rail| rail.signal.index().checked_sub(mapped.input_count()))
        {
            is_clamped[driver] |= is_clamped[position] && lifts[driver] > TOLERATED_BEFORE_A_CLAMP;
        }
    }
    mapped.set_clamps(|gate| is_clamped[gate]);
}

/// For each gate, a bound on its idle rail as a share of the supply, if it had no clamp.
fn idle_lifts(mapped: &Mapped, family: &Family, process: &Process) -> Vec<f64> {
    // A low gate turns a pFET on, and then its whole channel couples.
    let coupling_ff = |channel| match (process.square_law(channel), channel) {
        (Some(law), _) => 2.0 * law.overlap_ff,
        (None, Channel::N) => OVERLAP_SHARE * process.estimates.gate_ff,
        (None, Channel::P) => process.estimates.gate_ff,
    };
    let couplings_ff = [Channel::N, Channel::P].map(coupling_ff);
    // For each port of each cell: its role, the capacitance that can lift it, and all its capacitance.
    let ports_of = |cell: usize| -> Vec<(Role, f64, f64)> {
        let cell = CellModel { is_clamped: false, ..CellModel::of(mapped, family, CellId(cell as u32)) }
            .transistors();
        let lifting_ff = |port| -> f64 {
            let gated = cell.fets().iter().filter(|fet| fet.gate == port);
            gated.map(|fet| couplings_ff[usize::from(fet.channel == Channel::P)]).sum()
        };
        let loads_ff = cell.loads_ff(cell.ports(), process);
        cell.ports()
            .iter()
            .zip(loads_ff)
            .map(|(&port, all_ff)| (cell.role(port), lifting_ff(port), all_ff))
            .collect()
    };
    let cells: Vec<_> = (0..mapped.cells().len()).map(ports_of).collect();

    let wiring = Wiring::new(mapped, family);
    let mut rails = vec![[(0.0, 0.0); 2]; mapped.signal_count()];
    for (position, gate) in mapped.gates().iter().enumerate() {
        for &(role, lifting_ff, all_ff) in &cells[gate.cell.0 as usize] {
            let Some(rail) = wiring.rail_on(position, gate, role) else { continue };
            let sums = &mut rails[rail.signal.index()][usize::from(rail.positive)];
            *sums = (sums.0 + lifting_ff, sums.1 + all_ff);
        }
    }
    for (output, binding) in mapped.outputs.iter().enumerate() {
        if let (Binding::Rail(rail), false) = (binding, mapped.is_level_output(output)) {
            rails[rail.signal.index()].iter_mut().for_each(|sums| sums.1 += family.bill.pad_ff);
        }
    }
    let lift = |(pair, wire_ff): (&[(f64, f64); 2], f64)| {
        pair.iter()
            .map(|(lifting_ff, all_ff)| lifting_ff / (all_ff + wire_ff - process.wire_ff))
            .fold(0.0, f64::max)
    };
    rails[mapped.input_count()..].iter().zip(wiring.wires_ff(process)).map(lift).collect()
}
