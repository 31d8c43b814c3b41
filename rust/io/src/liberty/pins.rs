//! The pins that a cell declares, alone, in buses and in bundles.

use rustc_hash::FxHashMap;

use super::syntax::{Group, words};
use super::{CellPort, PinRole};
use crate::error::{Fault, Result};
use crate::source::offset;

const MAX_PINS: usize = 1 << 16;

pub struct Declared<'g, 'a> {
    pub name: String,
    /// The groups that describe it; the last one that gives an attribute counts.
    groups: Vec<&'g Group<'a>>,
    /// Its place in its bus or bundle, from the left. It takes the same place of any that its function names.
    pub member: usize,
}

impl<'g, 'a> Declared<'g, 'a> {
    pub fn get(&self, attribute: &str) -> Option<&'a str> {
        self.groups.iter().rev().find_map(|group| group.get(attribute))
    }

    pub fn arcs(&self) -> impl Iterator<Item = &'g Group<'a>> {
        self.groups.iter().flat_map(|group| group.all("timing"))
    }

    pub fn role(&self) -> PinRole {
        let drives = self.get("function").is_some();
        match self.get("direction") {
            _ if self.groups[0].kind == "pg_pin" => PinRole::Supply,
            Some("output") => PinRole::Output,
            Some("internal") => PinRole::Internal,
            // Libraries older than `pg_pin` list their supplies so.
            Some("inout") if !drives && super::is_usual_supply(&self.name) => PinRole::Supply,
            Some("inout") => PinRole::Inout,
            None if drives => PinRole::Output,
            _ => PinRole::Input,
        }
    }
}

#[derive(Default)]
pub struct Pins<'g, 'a> {
    pub declared: Vec<Declared<'g, 'a>>,
    pub ports: Vec<CellPort>,
    /// The pins behind the name of a pin, a bus or a bundle, from the left.
    by_name: FxHashMap<String, Vec<usize>>,
}

impl<'g, 'a> Pins<'g, 'a> {
    pub fn of(text: &str, library: &'g Group<'a>, cell: &'g Group<'a>) -> Result<Self> {
        let mut pins = Pins::default();
        for group in &cell.groups {
            for name in group.names() {
                let refuse = |cause: &str| Fault::at(offset(text, name), cause);
                match group.kind {
                    "pin" | "pg_pin" => _ = pins.scalar(name, group, 0),
                    "bundle" => {
                        let members = words(group.get("members").unwrap_or_default()).enumerate();
                        let members =
                            members.map(|(place, member)| pins.scalar(member, group, place)).collect();
                        pins.by_name.insert(name.to_owned(), members);
                    }
                    "bus" => {
                        let range = bus_range(group, cell.all("type").chain(library.all("type")));
                        pins.bus(name, range.ok_or_else(|| refuse("this bus has no known range"))?, group);
                    }
                    _ => {}
                }
                if pins.declared.len() > MAX_PINS {
                    return Err(refuse(&format!("the cell has more than {MAX_PINS} pins")));
                }
            }
            for inner in group.all("pin") {
                for pin in inner.names().flat_map(|name| pins.named(name)).collect::<Vec<_>>() {
                    pins.declared[pin].groups.push(inner);
                }
            }
        }
        Ok(pins)
    }

    /// The pins behind a name, which may also be a part of a bus.
    pub fn named(&self, name: &str) -> Vec<usize> {
        let part = || {
            let (bus, range) = split_range(name)?;
            indices(range).map(|index| Some(self.by_name.get(&format!("{bus}[{index}]"))?[0])).collect()
        };
        self.by_name.get(name).cloned().or_else(part).unwrap_or_default()
    }

    fn add(&mut self, name: String, group: &'g Group<'a>, member: usize) -> usize {
        self.by_name.insert(name.clone(), vec![self.declared.len()]);
        self.declared.push(Declared { name, groups: vec![group], member });
        self.declared.len() - 1
    }

    /// A pin may be described in several groups.
    fn scalar(&mut self, name: &str, group: &'g Group<'a>, member: usize) -> usize {
        if let Some(&[pin]) = self.by_name.get(name).map(Vec::as_slice) {
            self.declared[pin].groups.push(group);
            self.declared[pin].member = self.declared[pin].member.max(member);
            return pin;
        }
        let pin = self.add(name.to_owned(), group, member);
        self.ports.push(CellPort { name: name.to_owned(), pins: vec![pin] });
        pin
    }

    fn bus(&mut self, name: &str, range: [i32; 2], group: &'g Group<'a>) {
        let bits = indices(range).take(MAX_PINS + 1).enumerate();
        let bits: Vec<usize> =
            bits.map(|(place, index)| self.add(format!("{name}[{index}]"), group, place)).collect();
        self.ports.push(CellPort { name: name.to_owned(), pins: bits.iter().rev().copied().collect() });
        self.by_name.insert(name.to_owned(), bits);
    }
}

fn indices([left, right]: [i32; 2]) -> impl Iterator<Item = i64> {
    let (left, right) = (i64::from(left), i64::from(right));
    (0..=(right - left).abs()).map(move |step| left + step * (right - left).signum())
}

/// The parts of `name[left:right]`.
fn split_range(name: &str) -> Option<(&str, [i32; 2])> {
    let (bus, range) = name.strip_suffix(']')?.split_once('[')?;
    let (left, right) = range.split_once(':')?;
    Some((bus, [left.parse().ok()?, right.parse().ok()?]))
}

/// From the bus's type, or else from the one inner pin that spans it.
fn bus_range<'g, 'a: 'g>(bus: &Group, mut types: impl Iterator<Item = &'g Group<'a>>) -> Option<[i32; 2]> {
    let Some(kind) = types.find(|kind| kind.names().next() == bus.get("bus_type")) else {
        return bus.all("pin").flat_map(Group::names).find_map(split_range).map(|(_, range)| range);
    };
    let number = |name| kind.get(name).and_then(|value| value.parse::<i32>().ok());
    let last = number("bit_width").and_then(|width| width.checked_sub(1));
    match (number("bit_from"), number("bit_to")) {
        (None, None) if kind.get("downto") == Some("true") => Some([last?, 0]),
        (None, None) => Some([0, last?]),
        (left, right) => Some([left.unwrap_or(0), right.unwrap_or(0)]),
    }
}
