//! Random state machines, run tick by tick on their wires.

use fastrand::Rng;
use renesis_net::{
    Binding, Design, Interface, Lit, Logic, Machine, Mapped, Rail, Register, StateMode, Storage,
};
use renesis_tech::Family;

use crate::{Effort, Fault, Params, Verification, audit_machine, map_with_storage};

const INPUTS: usize = 3;
const OUTPUTS: usize = 3;
const CYCLES: usize = 12;

/// Next states and outputs are drawn from all signals, so there are registers that feed registers, loops without
/// gates, constants, duplicates, and outputs that are registers or inputs.
fn random_machine(random: &mut Rng, most_gates: usize) -> Design {
    let count = random.usize(1..6);
    let mut logic = Logic::new(INPUTS + count);
    let mut signals: Vec<Lit> =
        (0..INPUTS + count).map(|input| logic.input(input)).chain([Lit::FALSE]).collect();
    let pick = |signals: &[Lit], random: &mut Rng| {
        let from = if random.bool() { 0 } else { signals.len().saturating_sub(3) };
        signals[random.usize(from..signals.len())] ^ random.bool()
    };
    for _ in 0..random.usize(..=most_gates) {
        let (left, right) = (pick(&signals, random), pick(&signals, random));
        signals.push(if random.bool() { logic.and(left, right) } else { logic.xor(left, right) });
    }
    (0..OUTPUTS + count).for_each(|_| logic.push_output(pick(&signals, random)));
    let names = |stem: &str, count: usize| (0..count).map(|index| format!("{stem}{index}")).collect();
    let interface = Interface {
        inputs: names("i", INPUTS + count),
        outputs: names("o", OUTPUTS + count),
        ..Interface::default()
    };
    let register = |index| Register {
        state_input: INPUTS + index,
        next_output: OUTPUTS + index,
        initial: random.bool().then(|| random.bool()),
    };
    Design { registers: (0..count).map(register).collect(), ..Design::new(interface, logic) }
}

fn mapped(design: &Design, family: &Family, state: StateMode, cap: u8) -> Mapped {
    let params = Params { state, cap, effort: Effort::Low, ..Params::new(family) };
    let outcome = map_with_storage(design, &Storage::default(), family, &params).unwrap();
    assert_eq!(outcome.verification, Verification::Proved);
    outcome.mapped
}

/// The outputs of each cycle, on 64 runs at once.
fn trace_of_source(design: &Design, vectors: &[Vec<u64>]) -> Vec<Vec<u64>> {
    let mut state: Vec<u64> =
        design.registers.iter().map(|one| u64::from(one.initial == Some(true)).wrapping_neg()).collect();
    let step = |vector: &Vec<u64>| {
        let mut outputs = design.logic.evaluate(&[&vector[..], &state].concat());
        state = outputs.split_off(OUTPUTS);
        outputs
    };
    vectors.iter().map(step).collect()
}

/// The same from the circuit. A gate takes its value when its phase comes, from whatever is on its wires then.
fn trace_of_circuit(mapped: &Mapped, phases: u32, vectors: &[Vec<u64>], random: &mut Rng) -> Vec<Vec<u64>> {
    let state = mapped.state().unwrap();
    let (period, reset_cycles) =
        ((state.cycles_per_clock * phases) as usize, usize::from(state.reset.is_some()));
    let mut wires: Vec<u64> = (0..mapped.signal_count()).map(|_| random.u64(..)).collect();
    let read =
        |wires: &[u64], binding: Binding| match binding.rail().map_or(binding, |rail| mapped.wire(rail)) {
            Binding::Rail(rail) => rail.value(wires),
            Binding::Constant(value) => u64::from(value).wrapping_neg(),
        };
    let (mut latches, mut trace) = (wires.clone(), vec![vec![0; OUTPUTS]; vectors.len()]);
    let delay = |output: usize| match mapped.outputs[output].rail().filter(|_| mapped.is_ring()) {
        Some(rail) => (mapped.level(rail.signal) - state.input_level) as usize,
        None => period - 1,
    };
    for tick in 0..(reset_cycles + vectors.len()) * period + mapped.levels() as usize {
        let (cycle, phase) = (tick / period, (tick % phases as usize) as u32);
        if tick % period == 0 {
            if !mapped.is_ring() {
                let is_start = cycle == 0 && state.reset.is_none();
                let next = |tap: &renesis_net::Tap| {
                    if is_start { u64::from(tap.initial).wrapping_neg() } else { read(&latches, tap.source) }
                };
                let next: Vec<u64> = state.taps.iter().map(next).collect();
                wires[mapped.port_count()..mapped.input_count()].copy_from_slice(&next);
            }
            let vector = cycle.checked_sub(reset_cycles).and_then(|cycle| vectors.get(cycle));
            wires[..INPUTS].copy_from_slice(vector.unwrap_or(&vectors[0]));
            state
                .reset
                .iter()
                .for_each(|&reset| wires[reset] = u64::from(cycle < reset_cycles).wrapping_neg());
        }
        let before = wires.clone();
        for (index, gate) in
            mapped.gates().iter().enumerate().filter(|(_, gate)| gate.level % phases == phase)
        {
            let pins: Vec<u64> = gate.fanins.iter().map(|&rail| read(&before, Binding::Rail(rail))).collect();
            wires[mapped.gate_signal(index).index()] = mapped.network(gate).conducts(&pins)[0];
        }
        latches.clone_from(&wires);
        for output in 0..OUTPUTS {
            let since =
                tick.checked_sub(reset_cycles * period + delay(output)).filter(|since| since % period == 0);
            if let Some(row) = since.and_then(|since| trace.get_mut(since / period)) {
                row[output] = read(&wires, mapped.outputs[output]);
            }
        }
    }
    trace
}

#[test]
fn random_machines_run_as_their_sources_from_any_start() {
    let (mut random, mut slowest) = (Rng::with_seed(16), 0);
    for round in 0..240 {
        let design = random_machine(&mut random, [0, 6, 40][round % 3]);
        let family = Family::load(["ecrl", "tgate", "spgal", "pal"][round / 3 % 4]).unwrap();
        let vectors: Vec<Vec<u64>> =
            (0..CYCLES).map(|_| (0..INPUTS).map(|_| random.u64(..)).collect()).collect();
        for mode in [StateMode::Pipeline, StateMode::Boundary].into_iter().take(if family.name == "pal" {
            1
        } else {
            2
        }) {
            let mapped = mapped(&design, &family, mode, if round % 2 == 0 { 2 } else { 6 });
            // Retractile clocks are a pipeline with a phase for each level, and one for the inputs.
            let phases =
                if family.name == "tgate" { mapped.levels() + 1 } else { family.phases(mapped.clocking, 1) };
            slowest = slowest.max(mapped.state().unwrap().cycles_per_clock);
            assert_eq!(
                trace_of_circuit(&mapped, phases, &vectors, &mut random),
                trace_of_source(&design, &vectors),
                "{round} {mode}"
            );
        }
    }
    assert!(slowest > 1);
}

/// The reads of the logic gates of a ring, without its buffers: the signal, the reader or else the outputs, and the
/// registers between.
fn reads(mapped: &Mapped) -> Vec<(usize, Option<usize>, i64)> {
    let root = |mut rail: Rail| {
        let mut registers = 0;
        loop {
            match (mapped.tap(rail.signal), mapped.driver(rail.signal)) {
                (Some(tap), _) => (rail, registers) = (tap.source.rail()?, registers + 1),
                (_, Some(gate)) if mapped.network(gate).is_buffer() => rail = gate.fanins[0],
                _ => return Some((rail.signal.index(), registers)),
            }
        }
    };
    let gates = mapped
        .gates()
        .iter()
        .zip(mapped.input_count()..)
        .filter(|(gate, _)| !mapped.network(gate).is_buffer());
    let pins = gates.flat_map(|(gate, signal)| gate.fanins.iter().map(move |&rail| (rail, Some(signal))));
    let outputs = mapped.outputs.iter().filter_map(|binding| Some((binding.rail()?, None)));
    pins.chain(outputs)
        .filter_map(|(rail, reader)| root(rail).map(|(signal, registers)| (signal, reader, registers)))
        .collect()
}

#[test]
fn no_schedule_has_fewer_cycles_or_fewer_buffers() {
    const LEVELS: std::ops::Range<i64> = -3..7;
    let (mut random, family, mut tried) = (Rng::with_seed(3), Family::load("pal").unwrap(), 0);
    while tried < 25 {
        let mapped = mapped(&random_machine(&mut random, 6), &family, StateMode::Pipeline, 2);
        let reads = reads(&mapped);
        let mut readers: Vec<Option<usize>> = reads.iter().map(|read| read.1).collect();
        readers.dedup();
        if !(3..=5).contains(&readers.len()) {
            continue;
        }
        let buffers = |cycles: u32, code: usize| {
            let level = |reader| {
                readers
                    .iter()
                    .position(|known| *known == reader)
                    .map_or(0, |at| LEVELS.start + (code / 10_usize.pow(at as u32) % 10) as i64)
            };
            let mut chains = vec![0; mapped.signal_count()];
            for &(signal, reader, registers) in &reads {
                let length = level(reader) + 2 * i64::from(cycles) * registers - 1 - level(Some(signal));
                chains[signal] = Some(length.max(chains[signal]))
                    .filter(|_| length >= 0 && (reader.is_some() || level(None) >= 2))?;
            }
            Some(chains.iter().sum::<i64>())
        };
        let fewest =
            |cycles| (0..10_usize.pow(readers.len() as u32)).filter_map(|code| buffers(cycles, code)).min();
        let cycles = mapped.state().unwrap().cycles_per_clock;
        assert_eq!(fewest(cycles), Some(mapped.buffer_count() as i64));
        assert!(cycles == 1 || fewest(cycles - 1).is_none());
        tried += 1;
    }
}

#[test]
fn the_proof_refuses_a_short_loop_a_wrong_next_state_and_a_wrong_start() {
    let mut logic = Logic::new(2);
    let next = logic.xor(logic.input(0), logic.input(1));
    [logic.input(1), next].into_iter().for_each(|driver| logic.push_output(driver));
    let interface = Interface {
        inputs: vec!["a".into(), "q".into()],
        outputs: vec!["y".into(), "d".into()],
        ..Interface::default()
    };
    let design = |initial| Design {
        registers: vec![Register { state_input: 1, next_output: 1, initial }],
        ..Design::new(interface.clone(), logic.clone())
    };
    let (family, good) = (Family::load("ecrl").unwrap(), design(Some(true)));
    let audit = |design: &Design, mapped| {
        audit_machine(
            &Machine::new(design, StateMode::Pipeline, &Storage::default()).unwrap(),
            mapped,
            &family,
        )
    };
    let ring = mapped(&good, &family, StateMode::Pipeline, 6);
    assert!(matches!(audit(&good, ring.clone()), Ok(Ok(_))));

    let (source, mut short, mut inverted) =
        (ring.taps()[0].source.rail().unwrap(), ring.clone(), ring.clone());
    short.state_mut().taps[0].source = Binding::Rail(ring.driver(source.signal).unwrap().fanins[0]);
    assert!(matches!(audit(&good, short), Ok(Err(Fault::Loop { .. }))));
    inverted.state_mut().taps[0].source = Binding::Rail(!source);
    assert!(matches!(audit(&good, inverted), Ok(Err(Fault::WrongOutput { .. }))));
    assert!(audit(&design(None), ring).is_err());
}
