//! From the group of a cell to its logic, its storage and its timing pins.

use renesis_net::{Lit, Logic};
use rustc_hash::FxHashMap;

use super::formula::{self, Formula, MAX_NESTING, Operator};
use super::pins::Pins;
use super::syntax::{Group, words};
use super::{CellPin, PinRole, StandardCell, State, statetable};
use crate::error::{Fault, Result};
use crate::source::offset;

const MAX_BANK_BITS: usize = 1 << 10;

pub fn build(text: &str, library: &Group, group: &Group) -> Result<StandardCell> {
    let pins = Pins::of(text, library, group)?;
    let count = pins.declared.len();
    let storage: Vec<&Group> = group.groups.iter().filter(|group| state_count(group) > 0).collect();
    let mut builder = Builder {
        text,
        pins: &pins,
        logic: Logic::new(count + storage.iter().map(|group| state_count(group)).sum::<usize>()),
        variables: FxHashMap::default(),
        functions: vec![Progress::Fresh; count],
        states: Vec::new(),
        timing: Vec::new(),
    };
    builder.read_storage(&storage)?;
    let pin_list = (0..count).map(|pin| builder.pin(pin)).collect::<Result<Vec<_>>>()?;
    let timing = builder.timing_pins();
    let mut cell = StandardCell {
        stores: !storage.is_empty() || group.get("clock_gating_integrated_cell").is_some(),
        logic: builder.logic,
        states: builder.states,
        pins: pin_list,
        ports: Vec::new(),
    };
    timing.into_iter().for_each(|pin| cell.pins[pin].is_timing = true);
    cell.ports = pins.ports;
    cell.ports.retain(|port| cell.pins[port.pins[0]].role != PinRole::Internal);
    Ok(cell)
}

/// The inputs and the nodes of a `statetable`.
fn table_names<'a>(group: &Group<'a>) -> [Vec<&'a str>; 2] {
    let (inputs, nodes) = group.arguments.rsplit_once(',').unwrap_or_default();
    [inputs, nodes].map(|list| words(list).collect())
}

fn state_count(group: &Group) -> usize {
    match group.kind {
        "ff" | "latch" => 1,
        "ff_bank" | "latch_bank" => {
            group.names().nth(2).and_then(|bits| bits.parse().ok()).unwrap_or(1).clamp(1, MAX_BANK_BITS)
        }
        "statetable" => table_names(group)[1].len(),
        _ => 0,
    }
}

#[derive(Clone, Copy)]
enum Progress {
    Fresh,
    Open,
    /// `None` if the library does not give the function.
    Done(Option<Lit>),
}

struct Builder<'b, 'a> {
    text: &'a str,
    pins: &'b Pins<'b, 'a>,
    logic: Logic,
    /// The value of a state variable, for each member of its bank.
    variables: FxHashMap<&'a str, Vec<Lit>>,
    functions: Vec<Progress>,
    states: Vec<State>,
    /// Signals that act at once on a state.
    timing: Vec<Lit>,
}

impl<'a> Builder<'_, 'a> {
    fn read_storage(&mut self, storage: &[&Group<'a>]) -> Result<()> {
        // One state may read another, so all are named first.
        let mut inputs = self.pins.declared.len()..;
        let mut presents = Vec::new();
        for group in storage {
            let bits: Vec<Lit> =
                inputs.by_ref().take(state_count(group)).map(|input| self.logic.input(input)).collect();
            if group.kind == "statetable" {
                let [_, nodes] = table_names(group);
                for (node, &bit) in nodes.into_iter().zip(&bits) {
                    self.variables.entry(node).or_insert(vec![bit]);
                }
            } else {
                for (name, inverted) in group.names().zip([false, true]) {
                    self.variables.insert(name, bits.iter().map(|&bit| bit ^ inverted).collect());
                }
            }
            presents.push(bits);
        }
        for (group, bits) in storage.iter().zip(presents) {
            if group.kind == "statetable" {
                self.table(group, &bits);
            } else {
                bits.into_iter()
                    .enumerate()
                    .try_for_each(|(member, bit)| self.register(group, member, bit))?;
            }
        }
        Ok(())
    }

    fn register(&mut self, group: &Group<'a>, member: usize, present: Lit) -> Result<()> {
        let level = group.kind.starts_with("latch");
        let names = if level {
            ["data_in", "enable", "enable_also"]
        } else {
            ["next_state", "clocked_on", "clocked_on_also"]
        };
        let mut signal = |name| group.get(name).map_or(Ok(None), |text| self.formula(text, member, 0));
        let (data, clock, also) = (signal(names[0])?, signal(names[1])?, signal(names[2])?);
        let [clear, preset] = [signal("clear")?, signal("preset")?].map(Option::unwrap_or_default);
        let if_both = Lit::FALSE ^ (group.get("clear_preset_var1") == Some("H"));
        let if_cleared = self.logic.and(preset, if_both);
        let unless_cleared = self.logic.or(preset, data.unwrap_or(present));
        let next = self.logic.mux(clear, if_cleared, unless_cleared);
        let forced = self.logic.or(clear, preset);
        let clock = self.logic.or(clock.unwrap_or_default(), if level { forced } else { Lit::FALSE });
        let variable = group.names().next().unwrap_or("state");
        let name = if state_count(group) > 1 { format!("{variable}[{member}]") } else { variable.to_owned() };
        self.timing.extend(also);
        self.states.push(State { name, present, next, clock, level, forced });
        Ok(())
    }

    fn table(&mut self, group: &Group<'a>, presents: &[Lit]) {
        let [inputs, nodes] = table_names(group);
        let pin = |name: &&str| Some(self.logic.input(*self.pins.named(name).first()?));
        let inputs: Vec<Option<Lit>> = inputs.iter().map(pin).collect();
        let nodes: Vec<(&str, Lit)> = nodes.into_iter().zip(presents.iter().copied()).collect();
        // With an `input_map`, each output has a copy of the table, on other pins.
        let is_mapped = self.pins.declared.iter().any(|pin| pin.get("input_map").is_some());
        let known = inputs.iter().copied().collect::<Option<Vec<Lit>>>().filter(|_| !is_mapped);
        let table = group.get("table").unwrap_or_default();
        match known.and_then(|inputs| statetable::states(&mut self.logic, table, &inputs, &nodes)) {
            Some(states) => self.states.extend(states),
            None => self.timing.extend(inputs.into_iter().flatten()),
        }
    }

    fn formula(&mut self, text: &'a str, member: usize, depth: usize) -> Result<Option<Lit>> {
        self.value(&formula::parse(self.text, text)?, member, depth)
    }

    fn value(&mut self, formula: &Formula<'a>, member: usize, depth: usize) -> Result<Option<Lit>> {
        Ok(match formula {
            Formula::Constant(value) => Some(Lit::FALSE ^ *value),
            Formula::Name(name) => self.name(name, member, depth)?,
            Formula::Not(inner) => self.value(inner, member, depth + 1)?.map(|value| !value),
            Formula::Join(operator, operands) => {
                let operands = operands.iter().map(|operand| self.value(operand, member, depth + 1));
                operands.collect::<Result<Option<Vec<Lit>>>>()?.map(|operands| match operator {
                    Operator::Or => self.logic.or_all(&operands),
                    Operator::And => self.logic.and_all(&operands),
                    Operator::Xor => self.logic.xor_all(&operands),
                })
            }
        })
    }

    fn name(&mut self, name: &'a str, member: usize, depth: usize) -> Result<Option<Lit>> {
        fn pick<T: Copy>(members: &[T], member: usize) -> Option<T> {
            members.get(if members.len() == 1 { 0 } else { member }).copied()
        }
        let refuse = |cause: &str| Fault::at(offset(self.text, name), format!("`{name}` {cause}"));
        let pin = pick(&self.pins.named(name), member);
        let role = pin.map(|pin| self.pins.declared[pin].role());
        let variable = self.variables.get(name).and_then(|bank| pick(bank, member));
        match (pin, role, variable) {
            (Some(pin), Some(PinRole::Input | PinRole::Inout), _) => Ok(Some(self.logic.input(pin))),
            (_, _, Some(state)) => Ok(Some(state)),
            (Some(pin), Some(PinRole::Supply), _) => {
                let kind = self.pins.declared[pin].get("pg_type").unwrap_or_default();
                Ok(Some(Lit::FALSE ^ (kind.ends_with("power") || kind.ends_with("nwell"))))
            }
            (Some(_), ..) if depth > MAX_NESTING => Err(refuse("is read through too many other pins")),
            (Some(pin), ..) => self.function(pin, depth + 1),
            (None, ..) => Err(refuse("is neither a pin nor a state of the cell")),
        }
    }

    /// A function may read other outputs. One that reads itself holds a value, and so is not known.
    fn function(&mut self, pin: usize, depth: usize) -> Result<Option<Lit>> {
        match self.functions[pin] {
            Progress::Done(known) => return Ok(known),
            Progress::Open => return Ok(None),
            Progress::Fresh => self.functions[pin] = Progress::Open,
        }
        let declared = &self.pins.declared[pin];
        let text =
            ["function", "state_function", "internal_node"].into_iter().find_map(|name| declared.get(name));
        let text = text.filter(|text| !text.trim().is_empty());
        let function = text.map_or(Ok(None), |text| self.formula(text, declared.member, depth))?;
        self.functions[pin] = Progress::Done(function);
        Ok(function)
    }

    fn pin(&mut self, pin: usize) -> Result<CellPin> {
        let declared = &self.pins.declared[pin];
        let (role, name) = (declared.role(), declared.name.clone());
        let mut built =
            CellPin { name, role, function: None, floats: false, follows: Vec::new(), is_timing: false };
        if !matches!(role, PinRole::Output | PinRole::Inout) {
            return Ok(built);
        }
        let function = self.function(pin, 0)?;
        let off =
            declared.get("three_state").map(|text| self.formula(text, declared.member, 0)).transpose()?;
        built.floats = off.is_some() || role == PinRole::Inout;
        built.follows = self.inputs_behind(function.into_iter().chain(off.flatten()));
        let is_modelled = |&input: &usize| {
            input < self.pins.declared.len()
                || self.states.iter().any(|state| state.present == self.logic.input(input))
        };
        built.function = function.filter(|_| built.follows.iter().all(is_modelled));
        if function.is_none() {
            let arcs = declared
                .arcs()
                .filter(|arc| arc.get("timing_type").is_none_or(|kind| kind.starts_with("comb")));
            built.follows.extend(arcs.flat_map(|arc| self.related_pins(arc)));
        }
        built.follows.retain(|&input| input < self.pins.declared.len() && input != pin);
        built.follows.sort_unstable();
        built.follows.dedup();
        Ok(built)
    }

    fn related_pins(&self, arc: &Group) -> Vec<usize> {
        words(arc.get("related_pin").unwrap_or_default()).flat_map(|name| self.pins.named(name)).collect()
    }

    /// The inputs of the logic that `signals` read.
    fn inputs_behind(&self, signals: impl Iterator<Item = Lit>) -> Vec<usize> {
        let mut open: Vec<usize> = signals.map(Lit::node).collect();
        let mut seen: rustc_hash::FxHashSet<usize> = open.iter().copied().collect();
        while let Some(node) = open.pop() {
            let fanins = self.logic.nodes()[node].fanins().into_iter().flatten().map(Lit::node);
            open.extend(fanins.filter(|&fanin| seen.insert(fanin)));
        }
        seen.into_iter()
            .filter(|node| (1..self.logic.gates().start).contains(node))
            .map(|node| node - 1)
            .collect()
    }

    /// A macro has no storage group, so its timing arcs must tell.
    fn timing_pins(&self) -> Vec<usize> {
        let controls = self.states.iter().flat_map(|state| [state.clock, state.forced]);
        let mut timing = self.inputs_behind(controls.chain(self.timing.iter().copied()));
        for (pin, declared) in self.pins.declared.iter().enumerate() {
            if ["clock", "clock_gate_clock_pin"].iter().any(|mark| declared.get(mark) == Some("true")) {
                timing.push(pin);
            }
            for arc in declared.arcs() {
                let kind = arc.get("timing_type").unwrap_or_default();
                match kind.split('_').next().unwrap_or_default() {
                    "rising" | "falling" | "setup" | "hold" | "clear" | "preset" => {
                        timing.extend(self.related_pins(arc));
                    }
                    "recovery" | "removal" => timing.push(pin),
                    _ => {}
                }
            }
        }
        timing.retain(|&pin| self.pins.declared.get(pin).is_some_and(|pin| pin.role() == PinRole::Input));
        timing
    }
}
