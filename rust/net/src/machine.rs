//! A design as it is to be built with its registers: which of them move, which ports are levels, and the reset.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Design, Direction, Interface, Lit, Logic, Mapped, Register, State, StateMode, SystemClock};

const RESET: &str = "renesis_reset";
const CLOCK: &str = "renesis_clock";

/// What the source says of a design's registers. By default, all are flip-flops on one clock that has no port.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Storage {
    pub clock: Option<SystemClock>,
    /// The registers that cannot move. They become ports that are levels.
    pub staying: Vec<usize>,
    /// Other ports that meet conventional cells.
    pub level_inputs: Vec<usize>,
    pub level_outputs: Vec<usize>,
    pub has_flops_outside: bool,
}

#[derive(Clone, Debug)]
pub struct Machine {
    /// Its registers are those that are built, each with an initial value. A pipeline's reset is in its logic.
    pub design: Design,
    /// Without taps and timing, which the mapper adds.
    pub state: State,
}

impl Machine {
    /// `None` where `mode` comes to the combinational circuit.
    pub fn new(source: &Design, mode: StateMode, storage: &Storage) -> Option<Machine> {
        let staying: FxHashSet<usize> = storage.staying.iter().copied().collect();
        let pick = |stays: bool| -> Vec<Register> {
            let numbered = source.registers.iter().enumerate();
            numbered
                .filter(|(index, _)| staying.contains(index) == stays)
                .map(|(_, register)| *register)
                .collect()
        };
        let (left, built, names) = (pick(true), pick(false), &source.interface);
        let has_levels =
            !left.is_empty() || !storage.level_inputs.is_empty() || !storage.level_outputs.is_empty();
        if mode == StateMode::Cut || mode == StateMode::Pipeline && built.is_empty() && !has_levels {
            return None;
        }
        let [real_inputs, real_outputs] =
            [&names.inputs, &names.outputs].map(|ports| ports.len() - source.registers.len());
        let mut inputs: Vec<Option<usize>> =
            (0..real_inputs).chain(left.iter().map(|one| one.state_input)).map(Some).collect();
        let mut outputs: Vec<usize> =
            (0..real_outputs).chain(left.iter().map(|one| one.next_output)).collect();

        let mut state = State { mode, has_flops_outside: storage.has_flops_outside, ..State::default() };
        let added = inputs.len();
        if mode == StateMode::Pipeline {
            state.reset = Some(added);
        } else if !built.is_empty() {
            let unnamed = || SystemClock { input: unread_clock(source).unwrap_or(added), is_rising: true };
            state.clock = Some(storage.clock.unwrap_or_else(unnamed));
        }
        inputs.extend(
            state
                .reset
                .or(state.clock.map(|clock| clock.input))
                .filter(|&input| input == added)
                .map(|_| None),
        );
        let all = mode == StateMode::Boundary;
        state.level_inputs =
            levels(names, Direction::Input, &storage.level_inputs, real_inputs..added, inputs.len(), all);
        let count = outputs.len();
        state.level_outputs =
            levels(names, Direction::Output, &storage.level_outputs, real_outputs..count, count, all);

        let registers: Vec<Register> = (built.iter().enumerate())
            .map(|(index, one)| Register {
                state_input: inputs.len() + index,
                next_output: outputs.len() + index,
                initial: one.initial.or(Some(false)),
            })
            .collect();
        inputs.extend(built.iter().map(|one| Some(one.state_input)));
        outputs.extend(built.iter().map(|one| one.next_output));

        let (mut logic, mut places) = (Logic::new(inputs.len()), vec![Lit::FALSE; names.inputs.len()]);
        for (position, input) in inputs.iter().enumerate() {
            input.iter().for_each(|&input| places[input] = logic.input(position));
        }
        let images = logic.embed(&source.logic, places);
        for (position, &output) in outputs.iter().enumerate() {
            let value = source.logic.outputs()[output].translate(&images);
            let driver = match state.reset.zip(position.checked_sub(count)) {
                Some((reset, index)) => {
                    logic.mux(logic.input(reset), Lit::FALSE ^ (built[index].initial == Some(true)), value)
                }
                None => value,
            };
            logic.push_output(driver);
        }
        let mut new_name = if mode == StateMode::Pipeline { RESET } else { CLOCK }.to_owned();
        while names.inputs.contains(&new_name) {
            new_name.push('_');
        }
        let interface = Interface {
            inputs: inputs
                .iter()
                .map(|input| input.map_or(&new_name, |input| &names.inputs[input]).clone())
                .collect(),
            outputs: outputs.iter().map(|&output| names.outputs[output].clone()).collect(),
            ..names.clone()
        };
        let nets = source.nets.iter().map(|(name, lit)| (name.clone(), lit.translate(&images))).collect();
        Some(Machine { design: Design { interface, logic, registers, nets }, state })
    }

    /// The machine in the order of `mapped`, as [`Mapped::opened`] has it, and the names of the registers that have no
    /// tap. Those are spare inputs if they `are_free`, and 0 otherwise. The ports must be in order already. Fails with
    /// the name of a register that the machine does not have, or has with another initial value.
    pub fn aligned(&self, mapped: &Mapped, are_free: bool) -> Result<(Design, Vec<String>), String> {
        let Design { interface: names, logic: source, registers, nets } = &self.design;
        let by_name: FxHashMap<&str, &Register> = registers
            .iter()
            .map(|register| (names.inputs[register.state_input].as_str(), register))
            .collect();
        let tapped = mapped.taps().iter().map(|tap| {
            let found =
                by_name.get(tap.register.as_str()).filter(|register| register.initial == Some(tap.initial));
            found.copied().ok_or_else(|| tap.register.clone())
        });
        let tapped = tapped.collect::<Result<Vec<&Register>, String>>()?;
        let mut places: Vec<Option<usize>> = (0..names.inputs.len())
            .map(|input| Some(input).filter(|&input| input < mapped.port_count()))
            .collect();
        for (index, register) in tapped.iter().enumerate() {
            places[register.state_input].get_or_insert(mapped.port_count() + index);
        }
        let mut spare = Vec::new();
        for (place, name) in
            places.iter_mut().zip(&names.inputs).filter(|(place, _)| are_free && place.is_none())
        {
            *place = Some(mapped.input_count() + spare.len());
            spare.push(name.clone());
        }
        let mut logic = Logic::new(mapped.input_count() + spare.len());
        let inputs: Vec<Lit> =
            places.iter().map(|place| place.map_or(Lit::FALSE, |place| logic.input(place))).collect();
        let images = logic.embed(source, inputs);
        let outputs: Vec<usize> =
            (0..mapped.outputs.len()).chain(tapped.iter().map(|one| one.next_output)).collect();
        outputs.iter().for_each(|&output| logic.push_output(source.outputs()[output].translate(&images)));
        let interface = Interface {
            inputs: [&mapped.interface.inputs[..], &spare].concat(),
            outputs: outputs.iter().map(|&output| names.outputs[output].clone()).collect(),
            ..mapped.interface.clone()
        };
        let nets = nets.iter().map(|(name, lit)| (name.clone(), lit.translate(&images))).collect();
        Ok((Design { nets, ..Design::new(interface, logic) }, spare))
    }
}

/// An input that nothing reads, and that is named like a clock.
fn unread_clock(design: &Design) -> Option<usize> {
    let (readers, ports) =
        (design.logic.reader_counts(), design.logic.input_count() - design.registers.len());
    (0..ports).find(|&input| {
        let name = design.interface.inputs[input].to_lowercase();
        readers[design.logic.input(input).node()] == 0
            && (name == "ck" || name.contains("clk") || name.contains("clock"))
    })
}

/// For each of `count` ports, whether it is a level. A bus is one if any of its bits is.
fn levels(
    names: &Interface,
    direction: Direction,
    listed: &[usize],
    run: std::ops::Range<usize>,
    count: usize,
    all: bool,
) -> Vec<bool> {
    let mut levels = vec![all; count];
    listed.iter().copied().chain(run).for_each(|port| levels[port] = true);
    for bus in names.buses.iter().filter(|bus| bus.direction == direction) {
        let bits = &mut levels[bus.first_port..=bus.first_port + bus.left.abs_diff(bus.right) as usize];
        bits.fill(bits.contains(&true));
    }
    levels
}
