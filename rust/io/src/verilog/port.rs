//! The ports of a written module.

use renesis_net::{Bus, Direction, Interface};
use rustc_hash::FxHashMap;

use super::identifier::{legalise, spell};
use crate::names::UniqueNames;

/// A scalar port or a whole bus.
pub struct Port<'a> {
    pub name: String,
    pub direction: Direction,
    pub bus: Option<&'a Bus>,
}

impl Port<'_> {
    pub fn declaration(&self, suffix: &str) -> String {
        self.declared_as("wire ", suffix)
    }

    /// Without a net type, which leaves the port free to be a `reg`.
    pub fn bare_declaration(&self) -> String {
        self.declared_as("", "")
    }

    fn declared_as(&self, net_type: &str, suffix: &str) -> String {
        let keyword = if self.direction == Direction::Input { "input" } else { "output" };
        let range = self.bus.map_or(String::new(), |bus| format!("[{}:{}] ", bus.left, bus.right));
        format!("{keyword} {net_type}{range}{}", self.spelt(suffix))
    }

    pub fn spelt(&self, suffix: &str) -> String {
        spell(&format!("{}{suffix}", self.name)).into_owned()
    }

    /// The name of each bit, as a reader gives it.
    pub fn bit_names(&self) -> Vec<String> {
        self.indexed(self.name.clone())
    }

    /// How each bit is written, in the order of the interface.
    pub fn bits(&self, suffix: &str) -> Vec<String> {
        self.indexed(self.spelt(suffix))
    }

    /// The false and the true rail of each bit.
    pub fn rails(&self) -> Vec<[String; 2]> {
        self.bits("_f").into_iter().zip(self.bits("_t")).map(Into::into).collect()
    }

    fn indexed(&self, stem: String) -> Vec<String> {
        let Some(&Bus { left, right, .. }) = self.bus else { return vec![stem] };
        (0..=(left - right).abs())
            .map(|bit| format!("{stem}[{}]", right + bit * (left - right).signum()))
            .collect()
    }
}

/// The inputs, then the outputs, under legal and distinct names.
pub fn ports<'a>(interface: &'a Interface, taken: &mut UniqueNames) -> Vec<Port<'a>> {
    let mut found = Vec::new();
    for (direction, bits) in [(Direction::Input, &interface.inputs), (Direction::Output, &interface.outputs)]
    {
        let buses = interface.buses.iter().filter(|bus| bus.direction == direction);
        let buses: FxHashMap<usize, &Bus> = buses.map(|bus| (bus.first_port, bus)).collect();
        let mut position = 0;
        while let Some(bit) = bits.get(position) {
            let bus = buses.get(&position).copied();
            found.push((bus.map_or(bit, |bus| &bus.name), direction, bus));
            position += 1 + bus.map_or(0, |bus| bus.left.abs_diff(bus.right) as usize);
        }
    }
    let names = legalise(found.iter().map(|(name, ..)| name.as_str()), taken);
    names.into_iter().zip(found).map(|(name, (_, direction, bus))| Port { name, direction, bus }).collect()
}
