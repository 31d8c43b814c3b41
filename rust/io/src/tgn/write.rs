//! Writes a mapped network as `.tgn`.

use std::fmt::{self, Display, Formatter};

use renesis_net::{
    Binding, Gate, Graph, Junction, Mapped, Network, Rail, State, StateMode, SystemClock, Tree,
};
use renesis_tech::{Family, Schedule};

use super::{Conditions, encode};
use crate::names::UniqueNames;

/// The `.tgn` text of `mapped`. Its family record says how many phases there are.
pub fn write_tgn(mapped: &Mapped, family: &Family) -> String {
    write_tgn_for(mapped, family, &Conditions::default())
}

/// The same, with the conditions that it was made for.
pub fn write_tgn_for(mapped: &Mapped, family: &Family, conditions: &Conditions) -> String {
    let mut taken = UniqueNames::default();
    let inputs = mapped.interface.inputs.iter().map(|name| encode(name));
    let gates = (0..mapped.gates().len()).map(|gate| format!("n{gate}"));
    let names = inputs.chain(gates).map(|name| taken.claim(&name)).collect();
    Tgn { mapped, conditions, names, phases: Schedule::of(mapped, family).phases() }.to_string()
}

struct Tgn<'a> {
    mapped: &'a Mapped,
    conditions: &'a Conditions,
    /// The encoded name of each signal.
    names: Vec<String>,
    phases: u32,
}

impl Display for Tgn<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let mapped = self.mapped;
        let (inputs, gates) = self.names.split_at(mapped.input_count());
        write!(out, ".family {}\n.clocking {}\n.inputs", encode(&mapped.family), mapped.clocking)?;
        inputs[..mapped.port_count()].iter().try_for_each(|name| write!(out, " {name}"))?;
        write!(out, "\n.outputs")?;
        for (name, binding) in mapped.interface.outputs.iter().zip(&mapped.outputs) {
            write!(out, " {}=", encode(name))?;
            self.binding(out, *binding)?;
        }
        write!(out, "\n{}", self.conditions)?;
        mapped.state().iter().try_for_each(|state| self.state(out, state))?;
        let clamped = gates.iter().zip(mapped.gates()).filter(|(_, gate)| mapped.is_clamped(gate.cell));
        let clamped: Vec<&str> = clamped.map(|(name, _)| name.as_str()).collect();
        if !clamped.is_empty() {
            writeln!(out, ".clamps {}", clamped.join(" "))?;
        }
        for (name, gate) in gates.iter().zip(mapped.gates()) {
            write!(out, "g {name} ph{}", (gate.level - 1) % self.phases)?;
            match mapped.network(gate) {
                Network::Trees { pos, neg } => {
                    write!(out, " POS=")?;
                    self.tree(out, gate, pos)?;
                    write!(out, " NEG=")?;
                    self.tree(out, gate, neg)?;
                }
                Network::Shared(graph) => self.graph(out, gate, graph)?,
            }
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Tgn<'_> {
    fn state(&self, out: &mut Formatter, state: &State) -> fmt::Result {
        writeln!(out, ".state {} {} {}", state.mode, state.cycles_per_clock, state.input_level)?;
        state.reset.iter().try_for_each(|&reset| writeln!(out, ".reset {}", self.names[reset]))?;
        if let Some(SystemClock { input, is_rising }) = state.clock {
            writeln!(out, ".clock {}{}", if is_rising { '+' } else { '-' }, self.names[input])?;
        }
        let outputs: Vec<String> = self.mapped.interface.outputs.iter().map(|name| encode(name)).collect();
        for (key, names, levels) in
            [("in", &self.names, &state.level_inputs), ("out", &outputs, &state.level_outputs)]
        {
            let names: Vec<&str> = names
                .iter()
                .zip(levels)
                .filter(|(_, is_level)| **is_level)
                .map(|(name, _)| name.as_str())
                .collect();
            // Behind boundary cells all ports are levels.
            if !names.is_empty() && state.mode == StateMode::Pipeline {
                writeln!(out, ".levels_{key} {}", names.join(" "))?;
            }
        }
        for (tap, name) in state.taps.iter().zip(&self.names[self.mapped.port_count()..]) {
            write!(out, ".tap {name} {} {} {} ", encode(&tap.register), u8::from(tap.initial), tap.level)?;
            self.binding(out, tap.source)?;
            writeln!(out)?;
        }
        Ok(())
    }

    fn binding(&self, out: &mut Formatter, binding: Binding) -> fmt::Result {
        match binding {
            Binding::Constant(level) => write!(out, "{}", u8::from(level)),
            Binding::Rail(rail) => self.rail(out, rail),
        }
    }

    fn rail(&self, out: &mut Formatter, rail: Rail) -> fmt::Result {
        write!(out, "{}{}", if rail.positive { '+' } else { '-' }, self.names[rail.signal.index()])
    }

    fn tree(&self, out: &mut Formatter, gate: &Gate, tree: &Tree) -> fmt::Result {
        let (opening, parts) = match tree {
            Tree::Switch(pin) => return self.rail(out, gate.control(*pin)),
            Tree::Series(parts) => ("S(", parts),
            Tree::Parallel(parts) => ("P(", parts),
        };
        out.write_str(opening)?;
        for (position, part) in parts.iter().enumerate() {
            out.write_str(if position > 0 { "," } else { "" })?;
            self.tree(out, gate, part)?;
        }
        out.write_str(")")
    }

    /// Inner junctions are numbered from 1 as they appear, so the text survives being read and written.
    fn graph(&self, out: &mut Formatter, gate: &Gate, graph: &Graph) -> fmt::Result {
        let (mut numbers, mut last) = (vec![None; graph.junction_count()], 0);
        out.write_str(" NET=N(")?;
        for (position, edge) in graph.edges.iter().enumerate() {
            out.write_str(if position > 0 { "," } else { "" })?;
            for end in [edge.from, edge.to] {
                match end {
                    Junction::COMMON => out.write_str("C:")?,
                    Junction::TRUE => out.write_str("T:")?,
                    Junction::FALSE => out.write_str("F:")?,
                    inner => {
                        let number = *numbers[inner.index()].get_or_insert(last + 1);
                        last = last.max(number);
                        write!(out, "{number}:")?;
                    }
                }
            }
            self.rail(out, gate.control(edge.pin))?;
        }
        out.write_str(")")
    }
}
