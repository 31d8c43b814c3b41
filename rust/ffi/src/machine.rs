//! The region of a module whose registers are built: its logic and its flip-flops, between the module's own ports and
//! the cells that stay.

use std::collections::BTreeMap;

use renesis_cli::Registers;
use renesis_io::{ASYNCHRONOUS, OTHER_CLOCK, StandardCells};
use renesis_net::{Design, Lit, Logic, Register, StateMode, Storage, SystemClock};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::gate;
use crate::ports::{self, Namespace, POWER_CLOCKS};
use crate::records::{CONSTANTS, FixedCell, FlipFlop, Port, Source};
use crate::wording::net_names;

pub const RESET: &str = "renesis_reset";

pub struct Machine {
    pub design: Design,
    pub registers: Registers,
    /// The ports of `design`, each with the net on each of its bits.
    pub inputs: Vec<(Port, Vec<u32>)>,
    pub outputs: Vec<(Port, Vec<u32>)>,
    /// Positions in `Source::flip_flops`, in the order of the registers of `design`.
    pub built: Vec<usize>,
    /// The nets that the region drives in place of what it replaces.
    pub is_driven: Vec<bool>,
    pub dead_nets: Vec<u32>,
    /// Whether nothing else is in the module.
    pub is_whole_module: bool,
}

impl Machine {
    /// `movable` lists gates of `source`, drivers before readers. The module of the design has no name yet.
    pub fn new(source: &Source, library: &StandardCells, movable: &[usize], mode: StateMode) -> Machine {
        let own_ports = |is_output: bool| {
            let ports = source
                .ports
                .iter()
                .filter(move |port| port.port.is_output == is_output && port.is_input != is_output);
            ports.map(|port| (port.port.clone(), port.nets.clone())).collect::<Vec<_>>()
        };
        let (mut inputs, mut outputs) = (own_ports(false), own_ports(true));
        let [port_inputs, port_outputs] = [&inputs, &outputs].map(|ports| bits(ports));
        let built = largest_domain(source, &port_inputs, mode);
        let flops = || built.iter().map(|&index| &source.flip_flops[index]);
        let (is_driven, is_read_outside) = edges(source, movable, flops(), mode);

        // A net that is driven here and from outside too is read for its resolved value.
        let mut is_inside = vec![false; source.nets.len()];
        let gate_outputs = movable.iter().map(|&gate| source.gates[gate].output);
        gate_outputs.for_each(|net| is_inside[net as usize] = !source.nets[net as usize].may_be_driven);
        flops()
            .map(|flop| flop.state)
            .chain(port_inputs.iter().copied())
            .for_each(|net| is_inside[net as usize] = true);
        let nets = || CONSTANTS..source.nets.len() as u32;
        let is_port_output: FxHashSet<u32> = port_outputs.iter().copied().collect();
        let is_handed_on = |net: &u32| {
            is_driven[*net as usize] && is_read_outside[*net as usize] && !is_port_output.contains(net)
        };
        let extra_outputs: Vec<u32> = nets().filter(is_handed_on).collect();
        let mut is_read = vec![false; source.nets.len()];
        let ends = port_outputs.iter().chain(&extra_outputs).copied().chain(flops().map(|flop| flop.next));
        ends.for_each(|net| is_read[net as usize] = true);
        for gate in movable.iter().rev().map(|&gate| &source.gates[gate]) {
            if is_read[gate.output as usize] {
                gate.inputs.iter().for_each(|&net| is_read[net as usize] = true);
            }
        }
        let is_from_outside = |net: u32| net >= CONSTANTS && !is_inside[net as usize];
        let extra_inputs: Vec<u32> =
            nets().filter(|&net| is_read[net as usize] && is_from_outside(net)).collect();

        let mut names = Namespace::default();
        let bus_bits = ports::interface(
            String::new(),
            &[&inputs[..], &outputs].concat().into_iter().map(|port| port.0).collect::<Vec<_>>(),
        );
        let taken = inputs
            .iter()
            .chain(&outputs)
            .map(|(port, _)| &port.name)
            .chain(&bus_bits.inputs)
            .chain(&bus_bits.outputs);
        let taken: FxHashSet<String> =
            taken.cloned().chain([POWER_CLOCKS, RESET].map(str::to_owned)).collect();
        taken.iter().for_each(|name| drop(names.claim(name)));
        let mut name = |net: u32, pin: &str| match source.nets[net as usize].name.as_str() {
            "" => names.claim(&format!("net{net}")),
            given if taken.contains(given) => names.claim(&format!("{given}.{pin}")),
            given => names.claim(given),
        };
        inputs.extend(extra_inputs.iter().map(|&net| (Port::scalar(name(net, "in"), false), vec![net])));
        outputs.extend(extra_outputs.iter().map(|&net| (Port::scalar(name(net, "out"), true), vec![net])));
        let states: Vec<String> = flops().map(|flop| name(flop.state, "Q")).collect();
        for (flop, state) in flops().zip(states) {
            outputs.push((Port::scalar(names.claim(&format!("{state}_next")), true), vec![flop.next]));
            inputs.push((Port::scalar(state, false), vec![flop.state]));
        }

        let (input_nets, output_nets) = (bits(&inputs), bits(&outputs));
        let logic = build(source, library, movable, &input_nets, &output_nets, &is_inside);
        let [first_state, first_next] = [&input_nets, &output_nets].map(|nets| nets.len() - built.len());
        let registers = flops().enumerate().map(|(index, flop)| Register {
            state_input: first_state + index,
            next_output: first_next + index,
            initial: Some(flop.starts_high),
        });
        let all_ports: Vec<Port> = inputs.iter().chain(&outputs).map(|(port, _)| port.clone()).collect();
        let design = Design {
            registers: registers.collect(),
            ..Design::new(ports::interface(String::new(), &all_ports), logic)
        };

        let staying = staying(source, library, &built);
        let is_whole_module = mode == StateMode::Pipeline
            && staying.is_empty()
            && movable.len() == source.gates.len()
            && extra_inputs.is_empty()
            && extra_outputs.is_empty()
            && source.ports.iter().all(|port| port.is_input != port.port.is_output || port.is_supply);
        // An output that the region cannot drive is a wire that stays, and so is a level at both ends.
        let is_wire = |net: u32| !is_whole_module && net >= CONSTANTS && !is_driven[net as usize];
        let meets_cells =
            |net: u32| net >= CONSTANTS && (is_read_outside[net as usize] || is_from_outside(net));
        let is_level = |&net: &u32| meets_cells(net) || is_port_output.contains(&net) && is_wire(net);
        let levels = |nets: &[u32]| (0..nets.len()).filter(|&port| is_level(&nets[port])).collect();
        let clock = flops().next().map(|flop| SystemClock {
            input: input_nets.iter().position(|&net| net == flop.clock).expect("the clock is a port"),
            is_rising: flop.is_rising,
        });
        let storage = Storage {
            clock,
            staying: Vec::new(),
            level_inputs: levels(&input_nets[..first_state]),
            level_outputs: levels(&output_nets[..first_next]),
            has_flops_outside: true,
        };
        let kept: FxHashSet<u32> = output_nets
            [..if mode == StateMode::Pipeline { first_next } else { output_nets.len() }]
            .iter()
            .copied()
            .collect();
        let dead_nets = nets().filter(|net| is_driven[*net as usize] && !kept.contains(net)).collect();
        let registers = Registers { storage, outside: 0, staying };
        Machine { design, registers, inputs, outputs, built, is_driven, dead_nets, is_whole_module }
    }

    /// A warning if logic that stays leads from an output of the region back to an input, with no register between.
    pub fn reentry(&self, source: &Source, library: &StandardCells, movable: &[usize]) -> Option<String> {
        let (moved, mut onward) =
            (FxHashSet::from_iter(movable.iter().copied()), FxHashMap::<u32, Vec<&[u32]>>::default());
        let gates = source.gates.iter().enumerate().filter(|(gate, _)| !moved.contains(gate));
        let ways = gates.map(|(_, gate)| (&gate.inputs, std::slice::from_ref(&gate.output)));
        // A latch is open for half the cycle, and what is inside an instance is not known here.
        let is_open = |cell: &&FixedCell| {
            storage_kind(cell) == Some("a latch")
                || !cell.kind.starts_with('$') && !library.has(&cell.kind)
                || cell.kind.starts_with("$paramod")
        };
        let paths =
            source.paths.iter().chain(source.fixed_cells.iter().filter(is_open).map(|cell| &cell.pins));
        for (from, to) in ways.chain(paths.map(|path| (&path.from, &path.to[..]))) {
            from.iter().for_each(|&net| onward.entry(net).or_default().push(to));
        }
        let (mut open, mut reached) = (bits(&self.outputs), FxHashSet::default());
        open.retain(|&net| self.is_driven[net as usize]);
        while let Some(net) = open.pop() {
            open.extend(
                onward.remove(&net).into_iter().flatten().flatten().filter(|&&net| reached.insert(net)),
            );
        }
        let mut again = bits(&self.inputs).into_iter().filter(|net| reached.contains(net)).peekable();
        again.peek()?;
        Some(format!(
            "module `{}` has a path that leaves the adiabatic logic and enters it again, at {}. Unless a flip-flop lies \
             on it, it comes a clock late and the circuit is WRONG, which neither the proof nor the tests can see",
            source.name,
            net_names(source, again)
        ))
    }
}

pub fn bits(ports: &[(Port, Vec<u32>)]) -> Vec<u32> {
    ports.iter().flat_map(|(_, nets)| nets.iter().copied()).collect()
}

/// The most flip-flops that share an edge of one of the `ports`. One that times another register cannot go into a
/// pipeline, which would deliver it late.
fn largest_domain(source: &Source, ports: &[u32], mode: StateMode) -> Vec<usize> {
    let (ports, mut domains) = (FxHashSet::from_iter(ports), BTreeMap::<_, Vec<usize>>::new());
    let timing_gates = source.gates.iter().filter(|gate| gate.drives_timing);
    let before_timing: FxHashSet<&u32> = timing_gates.flat_map(|gate| &gate.inputs).collect();
    for (index, flop) in source.flip_flops.iter().enumerate() {
        let state = &source.nets[flop.state as usize];
        let is_private = flop.state >= CONSTANTS && state.other_drivers == 1 && !state.may_be_driven;
        let is_late =
            mode == StateMode::Pipeline && (state.on_timing_pin || before_timing.contains(&flop.state));
        if ports.contains(&flop.clock) && is_private && !is_late {
            domains.entry((flop.clock, !flop.is_rising)).or_default().push(index);
        }
    }
    domains.into_values().rev().max_by_key(Vec::len).unwrap_or_default()
}

/// For each net: whether its driver goes, and whether anything that stays reads it, other than a port or a built register.
fn edges<'a>(
    source: &Source,
    movable: &[usize],
    built: impl Iterator<Item = &'a FlipFlop>,
    mode: StateMode,
) -> (Vec<bool>, Vec<bool>) {
    let mut is_driven = vec![false; source.nets.len()];
    movable.iter().for_each(|&gate| is_driven[source.gates[gate].output as usize] = true);
    let mut readers: Vec<u32> =
        source.nets.iter().map(|net| net.fixed_readers + u32::from(net.exposed)).collect();
    let staying = source.gates.iter().filter(|gate| !is_driven[gate.output as usize]);
    staying.flat_map(|gate| &gate.inputs).for_each(|&net| readers[net as usize] += 1);
    for flop in built {
        [flop.clock, flop.next]
            .iter()
            .for_each(|&net| readers[net as usize] = readers[net as usize].saturating_sub(1));
        is_driven[flop.state as usize] = mode == StateMode::Pipeline;
    }
    (is_driven, readers.into_iter().map(|count| count > 0).collect())
}

fn build(
    source: &Source,
    library: &StandardCells,
    gates: &[usize],
    inputs: &[u32],
    outputs: &[u32],
    is_inside: &[bool],
) -> Logic {
    let (mut logic, mut as_read) = (Logic::new(inputs.len()), vec![Lit::FALSE; source.nets.len()]);
    inputs.iter().enumerate().rev().for_each(|(index, &net)| as_read[net as usize] = logic.input(index));
    as_read[..CONSTANTS as usize].copy_from_slice(&[Lit::FALSE, Lit::TRUE]);
    let mut as_driven = as_read.clone();
    for gate in gates.iter().map(|&gate| &source.gates[gate]) {
        let (pins, output) =
            (Vec::from_iter(gate.inputs.iter().map(|&net| as_read[net as usize])), gate.output as usize);
        as_driven[output] = gate::build(&mut logic, library, gate, &pins);
        if is_inside[output] {
            as_read[output] = as_driven[output];
        }
    }
    outputs.iter().for_each(|&net| logic.push_output(as_driven[net as usize]));
    logic.pruned()
}

/// Why each cell that is not built stays, and its name.
fn staying(source: &Source, library: &StandardCells, built: &[usize]) -> Vec<(String, String)> {
    let edge = |flop: &FlipFlop| (flop.clock, flop.is_rising);
    let domain = built.first().map(|&index| edge(&source.flip_flops[index]));
    let built: FxHashSet<&usize> = built.iter().collect();
    let flops =
        source.flip_flops.iter().enumerate().filter(|(index, _)| !built.contains(index)).map(|(_, flop)| {
            let state = &source.nets[flop.state as usize];
            let reason = match () {
                _ if state.may_be_driven || state.other_drivers > 1 => "on a net with several drivers",
                _ if domain == Some(edge(flop)) || state.on_timing_pin => "it times another register",
                _ => OTHER_CLOCK,
            };
            (reason.to_owned(), state.name.clone())
        });
    flops.chain(source.fixed_cells.iter().map(|cell| (reason(cell, library), cell.name.clone()))).collect()
}

fn reason(cell: &FixedCell, library: &StandardCells) -> String {
    let kind = cell.kind.trim_start_matches('\\');
    match storage_kind(cell) {
        Some(known) => known.to_owned(),
        None if kind.starts_with("$mem") => "a memory".to_owned(),
        None if library.has(&cell.kind) => {
            format!("the standard cell {}; flip-flops are built only before dfflibmap", kind.escape_debug())
        }
        None => format!("a cell of type {}", kind.escape_debug()),
    }
}

/// What keeps one of Yosys's own flip-flops or latches from being built.
fn storage_kind(cell: &FixedCell) -> Option<&'static str> {
    let kind = cell.kind.strip_prefix('$')?.trim_start_matches('_').to_lowercase();
    let has_reset = kind.strip_prefix("dff_").is_some_and(|polarities| polarities.len() > 2);
    match () {
        _ if kind.contains("dlatch") || kind.starts_with("sr") && !kind.contains("dff") => Some("a latch"),
        _ if has_reset || kind.starts_with("adff") => Some(ASYNCHRONOUS),
        _ if kind.starts_with("dffsr") || kind.starts_with("aldff") => Some("an asynchronous set or load"),
        _ => kind.contains("dff").then_some("a flip-flop that must be kept"),
    }
}

/// The flip-flops and latches of `source`, counted by the cell.
pub fn storage_count(source: &Source) -> usize {
    source.flip_flops.len() + source.fixed_cells.iter().filter(|cell| storage_kind(cell).is_some()).count()
}
