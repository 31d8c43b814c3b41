//! The mapped network: dual-rail gates in topological order, each an instance of a cell.

use std::ops::{BitXor, Not};

use rustc_hash::FxHashMap;

use crate::{Clocking, Graph, Interface, Junction, Lit, Logic, Network, Pin, State};

/// A dual-rail signal. The inputs come first, then one signal per gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Signal(pub u32);

impl Signal {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn true_rail(self) -> Rail {
        Rail { signal: self, positive: true }
    }
}

/// One of a signal's two wires; as a value, the signal or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rail {
    pub signal: Signal,
    pub positive: bool,
}

impl Rail {
    /// This rail in another network, given the image there of every signal.
    pub fn translate(self, images: &[Rail]) -> Rail {
        images[self.signal.index()] ^ !self.positive
    }

    /// Whether the rail fires on each of 64 vectors, given the values of every signal.
    pub fn value(self, signals: &[u64]) -> u64 {
        if self.positive { signals[self.signal.index()] } else { !signals[self.signal.index()] }
    }
}

impl Not for Rail {
    type Output = Rail;
    fn not(self) -> Rail {
        self ^ true
    }
}

impl BitXor<bool> for Rail {
    type Output = Rail;
    fn bitxor(self, swap: bool) -> Rail {
        Rail { positive: self.positive != swap, ..self }
    }
}

/// What drives an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Constant(bool),
    Rail(Rail),
}

impl Binding {
    pub fn rail(self) -> Option<Rail> {
        if let Binding::Rail(rail) = self { Some(rail) } else { None }
    }

    pub fn map(self, rewire: impl FnOnce(Rail) -> Rail) -> Binding {
        match self {
            Binding::Rail(rail) => Binding::Rail(rewire(rail)),
            constant => constant,
        }
    }
}

/// An index into [`Mapped::cells`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Gate {
    pub cell: CellId,
    /// The value on each input of the cell. No signal appears twice.
    pub fanins: Vec<Rail>,
    /// One more than the deepest fanin; the inputs of the design are at level 0.
    pub level: u32,
}

impl Gate {
    /// The wire that controls a switch of this gate's cell.
    pub fn control(&self, pin: Pin) -> Rail {
        self.fanins[pin.index as usize] ^ !pin.positive
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapped {
    pub interface: Interface,
    /// The name of the family record that it was mapped for.
    pub family: String,
    pub clocking: Clocking,
    /// The driver of each output of the interface.
    pub outputs: Vec<Binding>,
    cells: Vec<Network>,
    cell_ids: FxHashMap<Network, CellId>,
    /// Of the first cells, where they come from a library.
    cell_names: Vec<Option<String>>,
    /// Of the first cells, whether they hold their idle rail at ground.
    clamped: Vec<bool>,
    gates: Vec<Gate>,
    state: Option<State>,
}

impl Mapped {
    /// A network with no gates, and no output bound yet.
    pub fn new(interface: Interface, family: &str, clocking: Clocking) -> Mapped {
        Mapped {
            interface,
            family: family.to_owned(),
            clocking,
            outputs: Vec::new(),
            cells: Vec::new(),
            cell_ids: FxHashMap::default(),
            cell_names: Vec::new(),
            clamped: Vec::new(),
            gates: Vec::new(),
            state: None,
        }
    }

    /// How its loops close, unless it is combinational.
    #[doc(hidden)]
    pub fn state(&self) -> Option<&State> {
        self.state.as_ref()
    }

    /// The levels of the taps must be there before the first gate is added; their sources may follow.
    #[doc(hidden)]
    pub fn state_mut(&mut self) -> &mut State {
        self.state.get_or_insert_default()
    }

    /// Adds a gate whose `network` reads `fanins`, and returns its signal.
    ///
    /// Inputs are renumbered in order of first use and made positive there, so that networks which
    /// differ only in wiring share a cell.
    pub fn push_gate(&mut self, network: &Network, fanins: &[Rail]) -> Signal {
        let mut wired: Vec<Rail> = Vec::with_capacity(fanins.len());
        let cell = network.map_pins(|pin| {
            let control = fanins[pin.index as usize] ^ !pin.positive;
            let index = wired.iter().position(|rail| rail.signal == control.signal).unwrap_or_else(|| {
                wired.push(control);
                wired.len() - 1
            });
            Pin { index: index as u16, positive: wired[index] == control }
        });
        let cell = *self.cell_ids.entry(cell).or_insert_with_key(|cell| {
            self.cells.push(cell.clone());
            CellId(self.cells.len() as u32 - 1)
        });
        let level = 1 + wired.iter().map(|rail| self.level(rail.signal)).max().unwrap_or(0);
        self.gates.push(Gate { cell, fanins: wired, level });
        self.gate_signal(self.gates.len() - 1)
    }

    /// The distinct switch networks, in order of first use. One that has clamps in some gates only is there twice.
    pub fn cells(&self) -> &[Network] {
        &self.cells
    }

    /// The cell's name in the library that the network was mapped onto: a plain identifier.
    pub fn cell_name(&self, cell: CellId) -> Option<&str> {
        self.cell_names.get(cell.0 as usize)?.as_deref()
    }

    /// The library's name for `cell`, or else `MODULE_cellN`. Verilog, Liberty and SPICE share only plain
    /// identifiers, so any other byte of the module's name becomes `_` and two hexadecimal digits.
    pub fn cell_identifier(&self, cell: CellId) -> String {
        let suffix = if self.is_clamped(cell) { "_clamped" } else { "" };
        if let Some(name) = self.cell_name(cell) {
            return format!("{name}{suffix}");
        }
        let plain = |(position, byte): (usize, u8)| {
            let stays = byte.is_ascii_alphabetic() || byte == b'_' || byte.is_ascii_digit() && position > 0;
            if stays { char::from(byte).to_string() } else { format!("_{byte:02X}") }
        };
        format!(
            "{}_cell{}{suffix}",
            self.interface.module.bytes().enumerate().map(plain).collect::<String>(),
            cell.0
        )
    }

    /// Whether the cell has its family's clamp, which holds the idle rail at ground.
    pub fn is_clamped(&self, cell: CellId) -> bool {
        self.clamped.get(cell.0 as usize) == Some(&true)
    }

    pub fn clamp_count(&self) -> usize {
        self.gates.iter().filter(|gate| self.is_clamped(gate.cell)).count()
    }

    /// `has_clamp` takes the position of a gate. The cells are numbered anew.
    #[doc(hidden)]
    pub fn set_clamps(&mut self, has_clamp: impl Fn(usize) -> bool) {
        let (cells, names) = (std::mem::take(&mut self.cells), std::mem::take(&mut self.cell_names));
        let mut numbers = FxHashMap::default();
        self.clamped.clear();
        self.cell_ids.clear();
        for (position, gate) in self.gates.iter_mut().enumerate() {
            let (old, is_clamped) = (gate.cell.0 as usize, has_clamp(position));
            gate.cell = *numbers.entry((&cells[old], is_clamped)).or_insert_with(|| {
                let id = CellId(self.cells.len() as u32);
                self.cells.push(cells[old].clone());
                self.cell_names.extend(names.get(old).cloned());
                self.clamped.push(is_clamped);
                self.cell_ids.extend((!is_clamped).then(|| (cells[old].clone(), id)));
                id
            });
        }
        // So that a network without clamps equals one that never had any.
        while self.clamped.pop_if(|is_clamped| !*is_clamped).is_some() {}
    }

    #[doc(hidden)]
    pub fn name_cells(&mut self, name: impl FnMut(&Network) -> Option<String>) {
        self.cell_names = self.cells.iter().map(name).collect();
    }

    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    pub fn network(&self, gate: &Gate) -> &Network {
        &self.cells[gate.cell.0 as usize]
    }

    pub fn input_count(&self) -> usize {
        self.interface.inputs.len()
    }

    pub fn signal_count(&self) -> usize {
        self.input_count() + self.gates.len()
    }

    pub fn gate_signal(&self, gate: usize) -> Signal {
        Signal((self.input_count() + gate) as u32)
    }

    /// The gate that drives `signal`, or `None` for an input.
    pub fn driver(&self, signal: Signal) -> Option<&Gate> {
        signal.index().checked_sub(self.input_count()).map(|gate| &self.gates[gate])
    }

    pub fn level(&self, signal: Signal) -> u32 {
        let of_input = |state: &State| self.tap(signal).map_or(state.input_level, |tap| tap.level);
        self.driver(signal).map_or_else(|| self.state().map_or(0, of_input), |gate| gate.level)
    }

    /// The level of the deepest gate.
    pub fn levels(&self) -> u32 {
        self.gates.iter().map(|gate| gate.level).max().unwrap_or(0)
    }

    pub fn buffer_count(&self) -> usize {
        self.gates.iter().filter(|gate| self.network(gate).is_buffer()).count()
    }

    /// The most switches in series in any gate.
    pub fn series_depth(&self) -> usize {
        self.cells.iter().map(Network::series_depth).max().unwrap_or(0)
    }

    /// The values of every signal on 64 vectors at once, from the true rails.
    pub fn simulate(&self, inputs: &[u64]) -> Vec<u64> {
        assert_eq!(inputs.len(), self.input_count());
        let (mut values, mut pins) = (inputs.to_vec(), Vec::new());
        for gate in &self.gates {
            pins.clear();
            pins.extend(gate.fanins.iter().map(|rail| rail.value(&values)));
            values.push(self.network(gate).conducts(&pins)[0]);
        }
        values
    }

    /// The function of the true rails, switch by switch.
    pub fn to_logic(&self) -> Logic {
        let mut logic = Logic::new(self.input_count());
        let mut values: Vec<Lit> = (0..self.input_count()).map(|input| logic.input(input)).collect();
        let graphs: Vec<Graph> = self.cells.iter().map(Network::to_graph).collect();
        let value = |values: &[Lit], rail: Rail| values[rail.signal.index()] ^ !rail.positive;
        for gate in &self.gates {
            let graph = &graphs[gate.cell.0 as usize];
            let mut reached = vec![Lit::FALSE; graph.junction_count()];
            reached[Junction::COMMON.index()] = Lit::TRUE;
            for edge in &graph.edges {
                let path = logic.and(reached[edge.from.index()], value(&values, gate.control(edge.pin)));
                reached[edge.to.index()] = logic.or(reached[edge.to.index()], path);
            }
            values.push(reached[Junction::TRUE.index()]);
        }
        for binding in &self.outputs {
            logic.push_output(match *binding {
                Binding::Constant(level) => Lit::FALSE ^ level,
                Binding::Rail(rail) => value(&values, rail),
            });
        }
        logic.pruned()
    }

    /// As [`Mapped::simulate`], keeping only the outputs.
    pub fn evaluate(&self, inputs: &[u64]) -> Vec<u64> {
        let values = self.simulate(inputs);
        let value = |binding: &Binding| match *binding {
            Binding::Constant(level) => u64::from(level).wrapping_neg(),
            Binding::Rail(rail) => rail.value(&values),
        };
        self.outputs.iter().map(value).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Tree;

    #[test]
    fn gates_that_differ_in_wiring_share_a_cell() {
        let interface = Interface { inputs: vec!["a".into(), "b".into()], ..Interface::default() };
        let mut mapped = Mapped::new(interface, "tgate", Clocking::Retractile);
        let switch = |index, positive| Tree::Switch(Pin { index, positive });
        let (a, b) = (Signal(0).true_rail(), Signal(1).true_rail());
        let and = Network::with_complement(Tree::series([switch(0, true), switch(1, true)]));
        let both = mapped.push_gate(&and, &[a, b]).true_rail();
        let inhibit = Network::with_complement(Tree::series([switch(1, false), switch(0, true)]));
        let only_a = mapped.push_gate(&inhibit, &[a, both]).true_rail();
        mapped.outputs = vec![Binding::Rail(!only_a), Binding::Constant(true)];
        assert_eq!((mapped.cells().len(), mapped.levels()), (1, 2));
        assert_eq!(mapped.evaluate(&[0b1010, 0b1100]), [!0b0010, !0]);
    }
}
