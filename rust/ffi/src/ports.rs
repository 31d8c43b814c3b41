//! The names under which a region appears in the design and in the files.

use renesis_net::{Bus, Direction, Interface};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::records::{Port, Source};
use crate::region::Region;

pub const POWER_CLOCKS: &str = "renesis_phi";

/// Hands out names that are not in use yet.
#[derive(Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
    last_suffix: FxHashMap<String, u32>,
}

impl Namespace {
    /// Whether the Verilog of the network `name` can define its dual-rail module and its cells.
    pub fn has_room_below(&self, name: &str) -> bool {
        let is_ours = |rest: &str| {
            rest == "_dual_rail" || rest.strip_prefix("_cell").is_some_and(|cell| cell.parse::<u32>().is_ok())
        };
        !self.taken.iter().filter_map(|taken| taken.strip_prefix(name)).any(is_ours)
    }

    /// `wanted` if it is free, else `wanted_2`, `wanted_3` and so on.
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(wanted.to_owned()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        name
    }
}

/// The ports of a region, inputs first: the module's own if it is the whole module, else a scalar per net.
pub fn of_region(source: &Source, region: &Region) -> Vec<Port> {
    let mut names = Namespace::default();
    names.claim(POWER_CLOCKS);
    if region.is_whole_module {
        let mut ports: Vec<Port> =
            source.ports.iter().filter(|port| !port.is_supply).map(|port| port.port.clone()).collect();
        ports.sort_by_key(|port| port.is_output);
        ports.iter_mut().for_each(|port| port.name = names.claim(&port.name));
        return ports;
    }
    let mut ports = Vec::new();
    for (nets, is_output, stem) in [(&region.inputs, false, "in"), (&region.outputs, true, "out")] {
        for (position, &net) in nets.iter().enumerate() {
            let name = match source.nets[net as usize].name.as_str() {
                "" => names.claim(&format!("{stem}{position}")),
                given => names.claim(given),
            };
            ports.push(Port::scalar(name, is_output));
        }
    }
    ports
}

/// `name` in a form that our Verilog writer and that of Yosys both leave as it is.
pub fn portable(name: &str) -> String {
    let name = name.replace(|letter: char| !letter.is_ascii_graphic() || letter == '`', "_");
    if name.starts_with('*') { format!("_{name}") } else { name }
}

pub fn is_portable(name: &str) -> bool {
    portable(name) == name
}

/// Whether an [`Interface`], which lists inputs before outputs and has no signs or supplies, loses nothing of the ports.
pub fn survive_in_interface(source: &Source) -> bool {
    is_portable(&source.name)
        && source.ports.iter().all(|port| is_portable(&port.port.name))
        && source.ports.is_sorted_by_key(|port| port.port.is_output)
        && !source.ports.iter().any(|port| port.is_signed || port.is_supply)
}

pub fn interface(module: String, ports: &[Port]) -> Interface {
    let mut interface = Interface { module, ..Interface::default() };
    // Bit 3 of bus `d` may meet a scalar that is called `d[3]`.
    let mut names = Namespace::default();
    let is_scalar = |port: &Port| (port.left, port.right) == (0, 0);
    ports.iter().filter(|port| is_scalar(port)).for_each(|port| drop(names.claim(&port.name)));
    for port in ports {
        let (bits, direction) = match port.is_output {
            false => (&mut interface.inputs, Direction::Input),
            true => (&mut interface.outputs, Direction::Output),
        };
        if is_scalar(port) {
            bits.push(port.name.clone());
            continue;
        }
        let (left, right) = (i64::from(port.left), i64::from(port.right));
        interface.buses.push(Bus { name: port.name.clone(), direction, left, right, first_port: bits.len() });
        let indices = (0..i64::from(port.width())).map(|bit| right + bit * (left - right).signum());
        bits.extend(indices.map(|index| names.claim(&format!("{}[{index}]", port.name))));
    }
    interface
}
