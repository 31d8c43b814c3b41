//! Builds a design with its registers: map the logic between them, close its loops, and prove the machine.

mod retime;
#[cfg(test)]
mod tests;

use std::time::Instant;

use renesis_net::{Clocking, Design, Drive, Interface, Machine, Mapped, StateMode};
use renesis_proof::prove_machine;
use renesis_tech::{Family, bill};

use crate::{Fault, MapError, Outcome, Params, Verification, clock, map_logic, uncapped};

/// While loops need more than one cycle, the cover is made again with a level costing this many more buffers for
/// each register.
const DEPTH_PRESSURES: [usize; 2] = [2, 12];
/// Beyond this many, the buffers that stand for depth would take more memory than they are worth.
const MOST_PRESSURE: usize = 4000;

/// Why `family` cannot build registers in `mode` under `clocking`, if it cannot.
pub fn why_no_state(family: &Family, clocking: Clocking, mode: StateMode) -> Option<&'static str> {
    let topology = family.topology;
    match mode {
        StateMode::Cut => None,
        _ if clocking == Clocking::Unbalanced => {
            Some("unbalanced clocking has no relay buffers to carry a state")
        }
        _ if topology.is_reversible() => Some(
            "a reversible family erases each value from the next one, and a next state does not tell the last",
        ),
        _ => topology.why_no_state(mode == StateMode::Boundary),
    }
}

/// `names` are those of the design that the workload of `params` is about.
pub fn map_machine(
    machine: &Machine,
    names: &Interface,
    family: &Family,
    params: &Params,
) -> Result<Outcome, MapError> {
    let (design, mode, started) = (&machine.design, machine.state.mode, Instant::now());
    if let Some(reason) = why_no_state(family, params.clocking, mode) {
        return Err(MapError::State { mode, reason });
    }
    if let Some(drives) = params.drives.as_ref().filter(|drives| drives.len() != names.inputs.len()) {
        return Err(MapError::Drives { drives: drives.len(), inputs: names.inputs.len() });
    }
    let phases = family.phases(params.clocking, 1);
    let attempt = |pressure: usize| {
        let (pressed, mut params) = (with_passengers(design, pressure), params.clone());
        params.drives = params.drives.map(|drives| Drive::carried(&drives, names, &pressed.interface));
        params.time_limit = params.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        let logic = map_logic(&pressed, family, &params)?;
        let closed = retime::close(&clock::without_buffers(&logic.mapped), machine, phases)
            .map_err(MapError::TooManyBuffers)?;
        Ok::<_, MapError>((logic, closed))
    };
    let cycles = |mapped: &Mapped| mapped.state().map_or(1, |state| state.cycles_per_clock);
    // Every gate fires in each cycle of the power clock.
    let rank = |mapped: &Mapped| (cycles(mapped), bill(mapped, family).total_pj);
    let mut best = attempt(0)?;
    for pressure in DEPTH_PRESSURES {
        if cycles(&best.1) > 1 && !best.0.cut_short {
            let pressed = attempt((pressure * design.registers.len().max(4)).min(MOST_PRESSURE)).ok();
            let ((cycles, total_pj), rival) =
                (rank(&best.1), pressed.as_ref().map(|pressed| rank(&pressed.1)));
            let is_better =
                rival.is_some_and(|rival| f64::from(rival.0) * rival.1 < f64::from(cycles) * total_pj);
            best = pressed
                .filter(|pressed| is_better && pressed.0.verification == Verification::Proved)
                .unwrap_or(best);
        }
    }
    let (logic, mut mapped) = best;
    if let Some(cells) = &params.cells {
        mapped.name_cells(|network| cells.name_of(network));
    }
    let outcome =
        audit_machine(machine, mapped, family).expect("the taps are the machine's own registers")?;
    Ok(Outcome { receipts: logic.receipts, cut_short: logic.cut_short, activity: logic.activity, ..outcome })
}

/// `design` with `count` more inputs that go straight to outputs. Each needs a buffer on every level, which is how
/// the cover learns what depth costs.
fn with_passengers(design: &Design, count: usize) -> Design {
    let Design { mut interface, logic: source, registers, .. } = design.clone();
    let mut logic = renesis_net::Logic::new(source.input_count() + count);
    let inputs: Vec<_> = (0..logic.input_count()).map(|input| logic.input(input)).collect();
    let (own, passengers) = inputs.split_at(source.input_count());
    let images = logic.embed(&source, own.iter().copied());
    let outputs = source.outputs().iter().map(|output| output.translate(&images));
    outputs.chain(passengers.iter().copied()).for_each(|driver| logic.push_output(driver));
    for names in [&mut interface.inputs, &mut interface.outputs] {
        names.extend((0..count).map(|passenger| format!("renesis_passenger{passenger}")));
    }
    Design { interface, logic, registers, nets: Vec::new() }
}

/// Proves `mapped`, whose ports are in the order of `machine`, and bills it. The outer error names a register that the
/// machine does not have so.
pub fn audit_machine(
    machine: &Machine,
    mapped: Mapped,
    family: &Family,
) -> Result<Result<Outcome, Fault>, String> {
    let ((source, spare), (tested, _)) = (machine.aligned(&mapped, true)?, machine.aligned(&mapped, false)?);
    let verification = prove_machine(&source.logic, &spare, &mapped, family.phases(mapped.clocking, 1));
    Ok(verification
        .map(|verification| Outcome { machine: Some(tested), ..billed(mapped, verification, family) }))
}

pub fn billed(mapped: Mapped, verification: Verification, family: &Family) -> Outcome {
    let (bill, mut open) = (bill(&mapped, family), mapped.opened(&[]));
    open.clocking = mapped.clocking;
    let t1_pj = uncapped::uncapped_t2_pj(&clock::without_buffers(&open), family).min(bill.t2_pj);
    Outcome {
        mapped,
        bill,
        t1_pj,
        activity: None,
        verification,
        receipts: Vec::new(),
        cut_short: false,
        machine: None,
    }
}
