//! Networks of three and four inputs that an offline search found and the other realisers do not reach.
//!
//! `examples/exact_networks` writes the table. It holds each class of functions once, under its least
//! truth table among all orders and polarities of the inputs and both polarities of the output.

use std::sync::LazyLock;

use renesis_net::{Edge, Graph, Junction, Network, Pin, Truth};

use super::front::{Candidate, ParetoFront, Recipe};
use super::normal::Class;

pub const MAX_VARS: usize = 4;
/// The table's names of the junctions, by number.
pub const JUNCTION_NAMES: &[u8] = b"CTF123456789UVWX";

/// A change of variables: the new input `n` is the old `order[n]`, inverted if bit `n` of `flips` is set.
#[derive(Clone, Copy, Debug)]
pub struct Transform {
    pub order: [u8; MAX_VARS],
    flips: u8,
    pub complemented: bool,
}

/// Visits every transform of a function of `vars` inputs, with the truth table that it leads to.
pub fn for_each_transform(rows: u16, vars: usize, mut visit: impl FnMut(Transform, u16)) {
    const LOW_ROWS: [u16; MAX_VARS] = [0x5555, 0x3333, 0x0f0f, 0x00ff];
    let all_rows = u16::MAX >> (16 - (1 << vars));
    for mut code in 0..(1..=vars).product() {
        let mut order = [0, 1, 2, 3];
        for var in 1..vars {
            order.swap(var, code % (var + 1));
            code /= var + 1;
        }
        let old_row = |row: usize| (0..vars).map(|var| (row >> var & 1) << order[var]).sum::<usize>();
        let mut flipped = [(0..1 << vars).map(|row| (rows >> old_row(row) & 1) << row).sum::<u16>(); 16];
        for flips in 0..1usize << vars {
            if let Some(var) = flips.checked_ilog2() {
                let (before, low, step) = (flipped[flips - (1 << var)], LOW_ROWS[var as usize], 1 << var);
                flipped[flips] = (before & low) << step | before >> step & low;
            }
            for (complemented, rows) in [(false, flipped[flips]), (true, flipped[flips] ^ all_rows)] {
                visit(Transform { order, flips: flips as u8, complemented }, rows);
            }
        }
    }
}

/// The truth table under which the class of a function is listed.
pub fn representative(rows: u16, vars: usize) -> u16 {
    let mut least = rows;
    for_each_transform(rows, vars, |_, rows| least = least.min(rows));
    least
}

struct Entry {
    /// The number of inputs and the truth table.
    key: (u8, u16),
    switches: &'static str,
}

/// Only the keys are read here: a network is parsed when its class comes up.
static TABLE: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    let entry = |line: &'static str| {
        let (vars, rest) = line.split_once(' ')?;
        let (rows, switches) = rest.split_once(' ')?;
        Some(Entry { key: (vars.parse().ok()?, u16::from_str_radix(rows, 16).ok()?), switches })
    };
    let lines = include_str!("exact_table.txt").lines().filter(|line| !line.starts_with('#'));
    let mut table: Vec<Entry> = lines.map(|line| entry(line).expect("the table is well formed")).collect();
    table.sort_by_key(|entry| entry.key);
    table
});

impl Entry {
    fn network(&self) -> Network {
        let junction = |name| {
            let number = JUNCTION_NAMES.iter().position(|&known| known == name);
            Junction(number.expect("the table is well formed") as u32)
        };
        let edges = self.switches.as_bytes().chunks(4).map(|switch| Edge {
            from: junction(switch[0]),
            to: junction(switch[1]),
            pin: Pin {
                index: (switch[2].to_ascii_lowercase() - b'a').into(),
                positive: switch[2].is_ascii_lowercase(),
            },
        });
        Network::Shared(Graph { edges: edges.collect() })
    }
}

/// Offers each listed network of `class` in every way that it fits, given the price of each variable's switch.
pub fn offer(class: &Class, prices: &[u32; Truth::VARS], front: &mut ParetoFront) {
    let vars = class.vars as usize;
    if !(3..=MAX_VARS).contains(&vars) {
        return;
    }
    let rows = (0..1 << vars).map(|row| u16::from(class.truth.row(row)) << row).sum();
    let key = (class.vars, representative(rows, vars));
    let listed =
        TABLE.partition_point(|entry| entry.key < key)..TABLE.partition_point(|entry| entry.key <= key);
    if listed.is_empty() {
        return;
    }
    let mut fits = Vec::new();
    for_each_transform(rows, vars, |transform, rows| fits.extend((rows == key.1).then_some(transform)));
    for entry in listed {
        let network = TABLE[entry].network();
        let depths = network.rail_depths().map(|depth| depth as u8);
        for &transform in &fits {
            let mut price = 0;
            network.for_each_switch(|pin| price += prices[transform.order[pin.index as usize] as usize]);
            let depths = if transform.complemented { [depths[1], depths[0]] } else { depths };
            let recipe = Recipe::Exact { entry: entry as u16, transform };
            front.offer(Candidate { price, depths, shared: true, recipe });
        }
    }
}

/// The network that [`offer`] priced.
pub fn build(entry: u16, transform: Transform) -> Network {
    let network = TABLE[entry as usize].network().map_pins(|pin| Pin {
        index: transform.order[pin.index as usize].into(),
        positive: pin.positive ^ (transform.flips >> pin.index & 1 == 1),
    });
    if transform.complemented { network.swap_rails() } else { network }
}

#[cfg(test)]
mod tests {
    use super::*;
    use renesis_proof::is_sound;

    #[test]
    fn every_entry_is_sound_and_listed_under_its_class() {
        assert!(!TABLE.is_empty());
        for entry in TABLE.iter() {
            let ((vars, rows), network) = (entry.key, entry.network());
            let function = Truth::from_fn(vars.into(), |row| rows >> row & 1 == 1).0[0];
            let inputs: [u64; MAX_VARS] = std::array::from_fn(|var| Truth::var(var).0[0]);
            assert_eq!(network.conducts(&inputs), [function, !function], "{}", entry.switches);
            assert!(is_sound(&network), "{}", entry.switches);
            assert_eq!(representative(rows, vars.into()), rows);
        }
    }
}
