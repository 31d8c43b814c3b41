//! Closes the loops of a machine with the fewest cycles, and then the fewest relay buffers.
//!
//! It is the linear program of [`crate::clock`] on a graph with cycles: a read through a register may be earlier by
//! the levels of one cycle. The reset puts a gate before every register of a pipeline, so no read passes two.

use renesis_net::{Binding, Clocking, Interface, Machine, Mapped, Network, Rail, Signal, StateMode, Tap};
use renesis_solve::difference::{Constraint, minimise};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clock::MAX_BUFFERS;

/// The variables: the level of the inputs, the level after that of the pulsed outputs, and then the gates.
const INPUTS: u32 = 0;
const OUTPUTS: u32 = 1;

/// A gate or an end that reads a signal.
#[derive(Clone, Copy)]
struct Read {
    rail: Rail,
    /// The variable of the level after the one that it reads.
    reader: u32,
}

struct Loops<'a> {
    /// The logic between the registers, without buffers.
    logic: &'a Mapped,
    machine: &'a Machine,
    ports: usize,
    /// Whether the state of a register is its next state, some levels on.
    is_ring: bool,
    /// The gates that are needed, and the registers.
    gates: Vec<usize>,
    is_live: Vec<bool>,
    /// The outputs and then the next states, each with its variable unless it needs no pulse.
    ends: Vec<(Binding, Option<u32>)>,
    variables: u32,
}

/// `logic` has the ports of `machine`, and perhaps more after them. Fails with the number of buffers if that is too large.
pub fn close(logic: &Mapped, machine: &Machine, phases: u32) -> Result<Mapped, u64> {
    let loops = Loops::new(logic, machine);
    if logic.clocking == Clocking::Retractile {
        return Ok(loops.with_register_taps());
    }
    let reads = loops.reads();
    let feasible =
        (1..).find_map(|cycles: u32| Some((cycles, loops.schedule(&reads, (cycles * phases) as i32)?)));
    let (cycles, times) = feasible.expect("no loop is longer than all the gates");
    loops.with_buffers(&reads, &times, cycles, cycles * phases)
}

impl<'a> Loops<'a> {
    fn new(logic: &'a Mapped, machine: &'a Machine) -> Loops<'a> {
        let (design, is_pipeline) = (&machine.design, machine.state.mode == StateMode::Pipeline);
        let (ports, outputs) = (machine.state.level_inputs.len(), machine.state.level_outputs.len());
        let held = if is_pipeline { outputs } else { design.interface.outputs.len() };
        let mut is_live = vec![false; logic.signal_count()];
        let mut open: Vec<Rail> = logic.outputs[..held].iter().filter_map(|binding| binding.rail()).collect();
        while let Some(Rail { signal, .. }) = open.pop() {
            if !std::mem::replace(&mut is_live[signal.index()], true) {
                match (logic.driver(signal), signal.index().checked_sub(ports)) {
                    (Some(gate), _) => open.extend(&gate.fanins),
                    (None, Some(register)) => open.extend(logic.outputs[outputs + register].rail()),
                    (None, None) => {}
                }
            }
        }
        is_live[ports..design.interface.inputs.len()].iter_mut().for_each(|is_live| *is_live |= !is_pipeline);

        let mut variables = OUTPUTS + 1 + logic.gates().len() as u32;
        let is_level = |rail: Rail| match machine.state.level_inputs.get(rail.signal.index()) {
            Some(&is_level) => is_level,
            None => !is_pipeline && logic.driver(rail.signal).is_none(),
        };
        let end = |(index, &binding): (usize, &Binding)| {
            let is_pulsed = machine.state.level_outputs.get(index) == Some(&false);
            let variable = binding.rail().filter(|&rail| is_pulsed || !is_level(rail)).map(|_| {
                variables += u32::from(!is_pulsed);
                if is_pulsed { OUTPUTS } else { variables - 1 }
            });
            (binding, variable)
        };
        let ends = logic.outputs[..held].iter().enumerate().map(end).collect();
        let gates =
            (0..logic.gates().len()).filter(|&gate| is_live[logic.gate_signal(gate).index()]).collect();
        let is_ring = is_pipeline && logic.clocking != Clocking::Retractile;
        Loops { logic, machine, ports, is_ring, gates, is_live, ends, variables }
    }

    fn next_state(&self, register: usize) -> Binding {
        self.logic.outputs[self.machine.state.level_outputs.len() + register]
    }

    /// The register whose state `signal` is.
    fn register(&self, signal: Signal) -> Option<usize> {
        signal
            .index()
            .checked_sub(self.ports)
            .filter(|&register| register < self.machine.design.registers.len())
    }

    /// The signal whose chain carries `signal`, and whether that is a cycle earlier. A constant has none.
    fn root(&self, signal: Signal) -> Option<(Signal, bool)> {
        match self.register(signal).filter(|_| self.is_ring) {
            Some(register) => Some((self.next_state(register).rail()?.signal, true)),
            None => Some((signal, false)),
        }
    }

    fn born(&self, signal: Signal) -> u32 {
        signal.index().checked_sub(self.logic.input_count()).map_or(INPUTS, |gate| OUTPUTS + 1 + gate as u32)
    }

    fn reads(&self) -> Vec<Read> {
        let of_gate = |&gate: &usize| {
            let reader = self.born(self.logic.gate_signal(gate));
            self.logic.gates()[gate].fanins.iter().map(move |&rail| Read { rail, reader })
        };
        let ends = self
            .ends
            .iter()
            .filter_map(|(binding, reader)| Some(Read { rail: binding.rail()?, reader: (*reader)? }));
        self.gates.iter().flat_map(of_gate).chain(ends).collect()
    }

    /// The time of each variable, if the loops close within `cycle` levels.
    fn schedule(&self, reads: &[Read], cycle: i32) -> Option<Vec<i64>> {
        let held = OUTPUTS + 1 + self.logic.gates().len() as u32..self.variables;
        let mut constraints = vec![Constraint { earlier: INPUTS, later: OUTPUTS, gap: 2 }];
        constraints.extend((OUTPUTS + 1..held.start).map(|later| Constraint {
            earlier: INPUTS,
            later,
            gap: 1 - cycle,
        }));
        constraints.extend(held.clone().map(|later| Constraint { earlier: INPUTS, later, gap: 2 }));
        let (mut weights, mut lasts) = (vec![0; self.variables as usize], FxHashMap::default());
        for &Read { rail, reader } in reads {
            let Some((root, is_earlier)) = self.root(rail.signal) else { continue };
            let (born, lead) = (self.born(root), if is_earlier { cycle } else { 0 });
            // A chain costs its end less its start.
            let last = *lasts.entry(root).or_insert_with(|| {
                weights[born as usize] -= 1;
                weights.push(1);
                weights.len() as u32 - 1
            });
            constraints.extend((born != reader).then_some(Constraint {
                earlier: born,
                later: reader,
                gap: 1 - lead,
            }));
            constraints.push(Constraint { earlier: reader, later: last, gap: lead });
        }
        constraints.extend(held.map(|earlier| Constraint { earlier, later: INPUTS, gap: -cycle }));
        let times = earliest(&constraints, weights.len(), self.machine.design.registers.len())?;
        Some(minimise(&constraints, weights, times))
    }

    /// A network without gates, whose taps are these registers at these levels.
    fn frame(&self, taps: &[(usize, u32)], cycles: u32, input_level: u32) -> Mapped {
        let (design, mut state) = (&self.machine.design, self.machine.state.clone());
        let mut interface: Interface = design.interface.clone();
        interface.inputs.truncate(self.ports);
        interface.outputs.truncate(state.level_outputs.len());
        let (mut taken, mut seen) =
            (FxHashSet::from_iter(design.interface.inputs.iter().cloned()), FxHashSet::default());
        for &(index, level) in taps {
            let register = design.interface.inputs[self.ports + index].clone();
            let mut name = register.clone();
            if !seen.insert(index) {
                name += &format!(".{level}");
                while !taken.insert(name.clone()) {
                    name.push('_');
                }
            }
            interface.inputs.push(name);
            let initial = design.registers[index].initial == Some(true);
            state.taps.push(Tap { register, source: Binding::Constant(false), level, initial });
        }
        (state.cycles_per_clock, state.input_level) = (cycles, input_level);
        let mut mapped = Mapped::new(interface, &self.logic.family, self.logic.clocking);
        *mapped.state_mut() = state;
        mapped
    }

    fn live_registers(&self) -> Vec<(usize, u32)> {
        let registers = 0..self.machine.design.registers.len();
        registers
            .filter(|register| self.is_live[self.ports + register])
            .map(|register| (register, 0))
            .collect()
    }

    /// Under retractile clocks every value lasts, so the gates stay as they are.
    fn with_register_taps(&self) -> Mapped {
        let taps = self.live_registers();
        let mut mapped = self.frame(&taps, 1, 0);
        let mut images: Vec<Rail> =
            (0..self.logic.signal_count() as u32).map(|signal| Signal(signal).true_rail()).collect();
        for (position, (register, _)) in taps.iter().enumerate() {
            images[self.ports + register] = Signal((self.ports + position) as u32).true_rail();
        }
        for &index in &self.gates {
            let gate = &self.logic.gates()[index];
            let fanins: Vec<Rail> = gate.fanins.iter().map(|rail| rail.translate(&images)).collect();
            images[self.logic.gate_signal(index).index()] =
                mapped.push_gate(self.logic.network(gate), &fanins).true_rail();
        }
        let image = |binding: Binding| binding.map(|rail| rail.translate(&images));
        mapped.outputs =
            self.logic.outputs[..mapped.interface.outputs.len()].iter().copied().map(image).collect();
        for (tap, (register, _)) in mapped.state_mut().taps.iter_mut().zip(taps) {
            tap.source = image(self.next_state(register));
        }
        mapped
    }

    /// `cycles` of the power clock have `cycle` levels.
    fn with_buffers(&self, reads: &[Read], times: &[i64], cycles: u32, cycle: u32) -> Result<Mapped, u64> {
        let input_level = if self.is_ring { cycle } else { 0 };
        let level = |variable: u32| (times[variable as usize] + i64::from(input_level)) as u32;
        // The buffers of each signal's chain, and the taps.
        let mut lengths = vec![0; self.logic.signal_count()];
        let mut taps = if self.is_ring { Vec::new() } else { self.live_registers() };
        for &Read { rail, reader } in reads {
            let read = level(reader) - 1;
            taps.extend(self.register(rail.signal).filter(|_| self.is_ring).map(|register| (register, read)));
            if let Some((root, is_earlier)) = self.root(rail.signal) {
                let length = read + if is_earlier { cycle } else { 0 } - level(self.born(root));
                lengths[root.index()] = lengths[root.index()].max(length);
            }
        }
        taps.sort_unstable();
        taps.dedup();
        let buffers = lengths.iter().map(|&length| u64::from(length)).sum();
        if buffers > MAX_BUFFERS {
            return Err(buffers);
        }

        // Each chain follows its head at once, so a link is found by counting.
        let (mut mapped, buffer) = (self.frame(&taps, cycles, input_level), Network::buffer());
        let mut chains = vec![(Signal(0), Signal(0)); self.logic.signal_count()];
        let add_chain = |mapped: &mut Mapped, head: Signal, length: u32| {
            let second = Signal(mapped.signal_count() as u32);
            (0..length).fold(head, |end, _| mapped.push_gate(&buffer, &[end.true_rail()]));
            (head, second)
        };
        let link = |chains: &[(Signal, Signal)], rail: Rail, at: u32| {
            let (head, second) = chains[rail.signal.index()];
            let position = at - level(self.born(rail.signal));
            Rail { signal: if position == 0 { head } else { Signal(second.0 + position - 1) }, ..rail }
        };
        let tapped = |chains: &[(Signal, Signal)], rail: Rail, reader: u32| {
            let at = level(reader) - 1;
            let Some(register) = self.register(rail.signal).filter(|_| self.is_ring) else {
                return link(chains, rail, at);
            };
            let position = taps.binary_search(&(register, at)).expect("every read has its tap");
            Rail { signal: Signal((self.ports + position) as u32), ..rail }
        };
        // Behind boundary cells every register has one tap, so the inputs keep their numbers.
        for input in 0..if self.is_ring { self.ports } else { mapped.input_count() } {
            chains[input] = add_chain(&mut mapped, Signal(input as u32), lengths[input]);
        }
        for &index in &self.gates {
            let (gate, signal) = (&self.logic.gates()[index], self.logic.gate_signal(index));
            let fanins: Vec<Rail> =
                gate.fanins.iter().map(|&rail| tapped(&chains, rail, self.born(signal))).collect();
            let head = mapped.push_gate(self.logic.network(gate), &fanins);
            chains[signal.index()] = add_chain(&mut mapped, head, lengths[signal.index()]);
        }
        let end = |&(binding, reader): &(Binding, Option<u32>)| {
            binding.map(|rail| reader.map_or(rail, |reader| tapped(&chains, rail, reader)))
        };
        mapped.outputs = self.ends.iter().map(end).collect();
        let held = mapped.outputs.split_off(mapped.interface.outputs.len());
        for (tap, &(register, at)) in mapped.state_mut().taps.iter_mut().zip(&taps) {
            let round = || self.next_state(register).map(|rail| link(&chains, rail, at + cycle));
            tap.source = held.get(register).copied().unwrap_or_else(round);
        }
        Ok(mapped)
    }
}

/// The earliest times that meet `constraints` with the inputs at 0, by Bellman-Ford. The constraints are in topological
/// order but for the reads of registers, so each round takes a path through one more of those.
fn earliest(constraints: &[Constraint], variables: usize, registers: usize) -> Option<Vec<i64>> {
    let mut times = vec![i64::MIN / 2; variables];
    times[INPUTS as usize] = 0;
    for _ in 0..registers + 3 {
        let mut has_moved = false;
        for &Constraint { earlier, later, gap } in constraints {
            let least = times[earlier as usize] + i64::from(gap);
            if times[later as usize] < least {
                (times[later as usize], has_moved) = (least, true);
            }
        }
        if times[INPUTS as usize] > 0 {
            return None;
        } else if !has_moved {
            return Some(times);
        }
    }
    None
}
