//! The nets of a design that have names.

use std::collections::HashMap;

use renesis_net::{Design, Lit};

/// The inputs, then the outputs, then the inner nets. A name stands once.
pub struct Nets {
    pub names: Vec<String>,
    pub lits: Vec<Lit>,
    /// The positions of the outputs.
    pub outputs: Vec<usize>,
    positions: HashMap<String, usize>,
}

impl Nets {
    pub fn of(design: &Design) -> Nets {
        let mut nets =
            Nets { names: Vec::new(), lits: Vec::new(), outputs: Vec::new(), positions: HashMap::new() };
        for (index, name) in design.interface.inputs.iter().enumerate() {
            nets.add(name.clone(), design.logic.input(index));
        }
        let outputs = design.interface.outputs.iter().zip(design.logic.outputs());
        nets.outputs = outputs.map(|(name, &lit)| nets.add(name.clone(), lit)).collect();
        for (name, lit) in &design.nets {
            nets.add(name.clone(), *lit);
        }
        nets
    }

    /// A second net of the same name is primed.
    fn add(&mut self, mut name: String, lit: Lit) -> usize {
        while let Some(&position) = self.positions.get(&name) {
            if self.lits[position] == lit {
                return position;
            }
            name.push('\'');
        }
        self.positions.insert(name.clone(), self.names.len());
        self.names.push(name);
        self.lits.push(lit);
        self.names.len() - 1
    }

    /// The net `name`, or the bits of that bus, least significant first. Empty if there is neither.
    pub fn find(&self, name: &str, design: &Design) -> Vec<usize> {
        if let Some(&position) = self.positions.get(name) {
            return vec![position];
        }
        let index =
            |net: &str| net.strip_prefix(name)?.strip_prefix('[')?.strip_suffix(']')?.parse::<i64>().ok();
        let mut bits: Vec<(i64, usize)> = self
            .names
            .iter()
            .enumerate()
            .filter_map(|(position, net)| Some((index(net)?, position)))
            .collect();
        bits.sort_unstable();
        if design.interface.buses.iter().any(|bus| bus.name == name && bus.left < bus.right) {
            bits.reverse();
        }
        bits.into_iter().map(|(_, position)| position).collect()
    }

    /// What a summary shows, and a line that says what it leaves to the report.
    pub fn shown(&self) -> (Vec<usize>, String) {
        const MAX_ROWS: usize = 64;
        if self.names.len() <= MAX_ROWS {
            return ((0..self.names.len()).collect(), String::new());
        }
        let shown: Vec<usize> = self.outputs.iter().copied().take(MAX_ROWS).collect();
        let note = format!("{} outputs are shown; --report has all {} nets\n", shown.len(), self.names.len());
        (shown, note)
    }
}

/// `name` as one line that cannot steer a terminal.
pub fn printable(name: &str) -> String {
    if name.contains(char::is_control) { name.escape_debug().to_string() } else { name.to_owned() }
}
