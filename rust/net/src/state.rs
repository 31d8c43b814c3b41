//! How the loops of a mapped network close through its registers.
//!
//! The gates stay in topological order. What they read of the last cycle is a *tap*: one of the network's last
//! inputs, which stands for a rail a cycle earlier.

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;

use crate::{Binding, Clocking, Interface, Mapped, Rail, Signal};

/// What becomes of a design's registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum StateMode {
    /// They become ports, and only the logic between them is built.
    #[default]
    Cut,
    /// They stay flip-flops, behind cells that turn levels into pulses and back.
    Boundary,
    /// They disappear into the adiabatic logic.
    Pipeline,
}

impl StateMode {
    pub fn name(self) -> &'static str {
        ["cut", "boundary", "pipeline"][self as usize]
    }
}

impl fmt::Display for StateMode {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SystemClock {
    pub input: usize,
    pub is_rising: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tap {
    /// The register of the source whose state it is. In a pipeline, several taps may share one.
    pub register: String,
    /// What has the next state.
    pub source: Binding,
    pub level: u32,
    pub initial: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub mode: StateMode,
    /// Cycles of the power clock for one of the design's clock.
    pub cycles_per_clock: u32,
    /// The level of the input ports. Where taps are wires it is a whole cycle, so that no level is negative.
    pub input_level: u32,
    pub taps: Vec<Tap>,
    /// For each port, whether it carries a steady level on one wire, and not pulses on two.
    pub level_inputs: Vec<bool>,
    pub level_outputs: Vec<bool>,
    /// Of the flip-flops behind boundary cells.
    pub clock: Option<SystemClock>,
    /// The input that loads a pipeline with its initial values.
    pub reset: Option<usize>,
    /// Whether those flip-flops are in a netlist around this one, so that its own must not have them again.
    pub has_flops_outside: bool,
}

impl State {
    /// For each tap, the first one of its register.
    pub fn first_taps(&self) -> Vec<usize> {
        let mut firsts = FxHashMap::default();
        self.taps
            .iter()
            .enumerate()
            .map(|(index, tap)| *firsts.entry(&tap.register).or_insert(index))
            .collect()
    }

    pub fn registers(&self) -> usize {
        self.first_taps().into_iter().enumerate().filter(|(index, first)| index == first).count()
    }

    /// Whether anything is timed by the system clock.
    pub fn has_levels(&self) -> bool {
        self.mode == StateMode::Boundary
            || self.level_inputs.iter().chain(&self.level_outputs).any(|&is_level| is_level)
    }
}

/// For the other crates of Renesis; not a part of its stable interface.
#[doc(hidden)]
impl Mapped {
    pub fn taps(&self) -> &[Tap] {
        self.state().map_or(&[], |state| &state.taps)
    }

    /// The inputs that are no taps.
    pub fn port_count(&self) -> usize {
        self.input_count() - self.taps().len()
    }

    pub fn tap(&self, signal: Signal) -> Option<&Tap> {
        self.taps().get(signal.index().checked_sub(self.port_count())?)
    }

    pub fn mode(&self) -> StateMode {
        self.state().map_or(StateMode::Cut, |state| state.mode)
    }

    /// Whether each tap is just the wires of its source.
    pub fn is_ring(&self) -> bool {
        self.mode() == StateMode::Pipeline && self.clocking != Clocking::Retractile
    }

    /// Whether each tap is a register cell, which has power clocks of its own.
    pub fn has_register_cells(&self) -> bool {
        self.mode() == StateMode::Pipeline && self.clocking == Clocking::Retractile && !self.taps().is_empty()
    }

    /// The wire that `rail` really is. A constant is a steady level.
    pub fn wire(&self, rail: Rail) -> Binding {
        match self.tap(rail.signal).filter(|_| self.is_ring()).map(|tap| tap.source) {
            Some(Binding::Constant(value)) => Binding::Constant(value == rail.positive),
            Some(Binding::Rail(source)) => Binding::Rail(source ^ !rail.positive),
            None => Binding::Rail(rail),
        }
    }

    /// Whether `signal` is an input or a flip-flop that holds its value through the cycle.
    pub fn is_level(&self, signal: Signal) -> bool {
        let is_port = |state: &State| state.level_inputs.get(signal.index()) == Some(&true);
        self.state().is_some_and(is_port) || self.mode() == StateMode::Boundary && self.tap(signal).is_some()
    }

    pub fn is_level_output(&self, output: usize) -> bool {
        self.state().is_some_and(|state| state.level_outputs[output])
    }

    /// What must become a level: the outputs that are such, then the next state of each flip-flop.
    pub fn held(&self) -> impl Iterator<Item = Binding> {
        let outputs = (0..self.outputs.len()).filter(|&output| self.is_level_output(output));
        let flops = self.taps().iter().filter(|_| self.mode() == StateMode::Boundary);
        outputs.map(|output| self.outputs[output]).chain(flops.map(|tap| tap.source))
    }

    /// The rails that need a latch, each once.
    pub fn latched_rails(&self) -> Vec<Rail> {
        let mut seen = FxHashSet::default();
        let rails = self.held().filter_map(Binding::rail);
        rails.filter(|rail| !self.is_level(rail.signal) && seen.insert(*rail)).collect()
    }

    /// The levels whose complement is read, which need an inverter.
    pub fn inverted_signals(&self) -> Vec<Signal> {
        let pulsed = (0..self.outputs.len()).filter(|&output| !self.is_level_output(output));
        let registers =
            self.taps().iter().filter(|_| self.mode() == StateMode::Pipeline).map(|tap| tap.source);
        let pairs = pulsed.map(|output| self.outputs[output]).chain(registers).filter_map(Binding::rail);
        let complements = self.held().filter_map(Binding::rail).filter(|rail| !rail.positive);
        let reads =
            self.gates().iter().flat_map(|gate| gate.fanins.iter().copied()).chain(pairs).chain(complements);
        let mut signals: Vec<Signal> =
            reads.map(|rail| rail.signal).filter(|&signal| self.is_level(signal)).collect();
        signals.sort_unstable();
        signals.dedup();
        signals
    }

    /// The levels from the input ports to the last output of the same cycle.
    pub fn latency_levels(&self) -> u32 {
        let Some(state) = self.state().filter(|_| self.clocking != Clocking::Retractile) else {
            return self.levels();
        };
        let ends = self.outputs.iter().copied().chain(self.held()).filter_map(Binding::rail);
        ends.map(|rail| self.level(rail.signal)).max().unwrap_or(0).saturating_sub(state.input_level)
    }

    /// The logic between the registers. The first tap of each stands for its others, the `spare` inputs follow the
    /// taps, and the source of each tap follows the outputs.
    pub fn opened(&self, spare: &[String]) -> Mapped {
        let Interface { module, inputs, outputs, buses } = self.interface.clone();
        let next = self.taps().iter().map(|tap| format!("the next state of {}", tap.register));
        let (inputs, outputs) = ([&inputs, spare].concat(), outputs.into_iter().chain(next).collect());
        let mut open =
            Mapped::new(Interface { module, inputs, outputs, buses }, &self.family, Clocking::Unbalanced);
        let firsts = self.state().map(State::first_taps).unwrap_or_default();
        let inputs = (0..self.port_count()).chain(firsts.into_iter().map(|first| self.port_count() + first));
        let mut images: Vec<Rail> = inputs.map(|input| Signal(input as u32).true_rail()).collect();
        for gate in self.gates() {
            let fanins: Vec<Rail> = gate.fanins.iter().map(|rail| rail.translate(&images)).collect();
            images.push(open.push_gate(self.network(gate), &fanins).true_rail());
        }
        let ends = self.outputs.iter().copied().chain(self.taps().iter().map(|tap| tap.source));
        open.outputs = ends.map(|binding| binding.map(|rail| rail.translate(&images))).collect();
        open
    }
}
