//! The modules that the pass makes for its cells, and their names.

use renesis_cli::Failure;
use renesis_net::{CellId, Mapped, Network};
use renesis_tech::{CellModel, Family, StorageCell};
use rustc_hash::FxHashMap;

use crate::dual_rail;
use crate::ports::{self, Namespace};
use crate::records::{EarlierCell, Netlist};

pub struct CellModules {
    /// Black boxes have the names of the Liberty and Verilog files, in which each network has its own cells.
    are_black_boxes: bool,
    shared: FxHashMap<(Network, bool), String>,
    /// The cells of a fixed library that the design has, each with its switches.
    fixed: FxHashMap<String, String>,
}

impl CellModules {
    pub fn new(are_black_boxes: bool, earlier: &[EarlierCell]) -> CellModules {
        let fixed = earlier.iter().map(|cell| (cell.name.clone(), cell.switches.clone())).collect();
        CellModules { are_black_boxes, shared: FxHashMap::default(), fixed }
    }

    /// The module of each cell of `mapped`, the logic of `module`. Those that are new go into `new_modules`.
    pub fn assign(
        &mut self,
        module: &str,
        mapped: &Mapped,
        family: &Family,
        names: &mut Namespace,
        new_modules: &mut Vec<Netlist>,
    ) -> Result<Vec<String>, Failure> {
        let mut assigned = Vec::new();
        for (network, id) in mapped.cells().iter().zip((0..).map(CellId)) {
            let (identifier, key) = (mapped.cell_identifier(id), (network.clone(), mapped.is_clamped(id)));
            let switches = mapped
                .cell_name(id)
                .map(|_| fingerprint(network, family) + if mapped.is_ring() { " ring" } else { "" });
            let known = match mapped.cell_name(id).and_then(|_| self.fixed.get_key_value(&identifier)) {
                Some((name, earlier)) if Some(earlier) != switches.as_ref() => {
                    let cause = "was mapped by an earlier call, and has other switches or pins here";
                    return Err(format!("cell `{name}` {cause}; rename it").into());
                }
                Some((name, _)) => Some(name),
                None => self.shared.get(&key).filter(|_| !self.are_black_boxes),
            };
            if let Some(name) = known {
                assigned.push(name.clone());
                continue;
            }
            // With the module in the name, blocks that were mapped apart can be read together.
            let name = names.claim(&if self.are_black_boxes || switches.is_some() {
                identifier
            } else {
                format!(
                    "renesis_cell{}_{}{}",
                    self.shared.len(),
                    ports::portable(module),
                    if key.1 { "_clamped" } else { "" }
                )
            });
            self.shared.insert(key, name.clone());
            self.fixed.extend(switches.clone().map(|switches| (name.clone(), switches)));
            let (is_black_box, switches) = (self.are_black_boxes, switches.unwrap_or_default());
            new_modules.push(Netlist {
                is_black_box,
                switches,
                ..dual_rail::cell(&name, CellModel::of(mapped, family, id), mapped.is_ring())
            });
            assigned.push(name);
        }
        for cell in StorageCell::used_by(mapped) {
            let name = cell.name().to_owned();
            if self.fixed.insert(name.clone(), name.clone()).is_none() {
                if names.claim(&name) != name {
                    return Err(format!(
                        "the design has a module `{name}`, which is the name of one of our cells; rename it"
                    )
                    .into());
                }
                new_modules.push(Netlist {
                    is_black_box: self.are_black_boxes,
                    switches: name,
                    ..dual_rail::storage_cell(cell)
                });
            }
        }
        Ok(assigned)
    }
}

fn fingerprint(network: &Network, family: &Family) -> String {
    let graph = network.to_graph();
    let switches = graph.edges.iter().map(|edge| {
        format!(
            "{}:{}:{}{}",
            edge.from.0,
            edge.to.0,
            if edge.pin.positive { '+' } else { '-' },
            edge.pin.index
        )
    });
    switches.chain(family.topology.control_names().map(str::to_owned)).collect::<Vec<_>>().join(" ")
}
