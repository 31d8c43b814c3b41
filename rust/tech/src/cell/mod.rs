//! The cell model: what one switch network becomes in a family.

mod dual_rail;
mod netlist;
pub mod quad_rail;
mod storage;

use renesis_net::{CellId, Mapped, Network, Pin};

use crate::{Delay, Family, Process, Transistor};
pub use netlist::{Cell, Channel, Fet, GROUND, NodeId, Role, SUPPLY};
pub use storage::{StorageCell, flip_flop};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellPin {
    pub name: String,
    pub role: Role,
}

/// Every file takes a cell's pins, devices and loads from here, so that all of them agree.
#[derive(Clone, Copy)]
pub struct CellModel<'a> {
    pub family: &'a Family,
    pub network: &'a Network,
    pub is_clamped: bool,
}

impl<'a> CellModel<'a> {
    pub fn of(mapped: &'a Mapped, family: &'a Family, cell: CellId) -> CellModel<'a> {
        CellModel { family, network: &mapped.cells()[cell.0 as usize], is_clamped: mapped.is_clamped(cell) }
    }

    /// That of each cell of `mapped`.
    pub fn all(mapped: &'a Mapped, family: &'a Family) -> impl Iterator<Item = CellModel<'a>> {
        (0..mapped.cells().len() as u32).map(|cell| CellModel::of(mapped, family, CellId(cell)))
    }

    /// Those beside the switch networks.
    pub fn devices(&self) -> impl Iterator<Item = &'static Transistor> + use<> {
        let topology = self.family.topology;
        topology.devices().iter().chain(if self.is_clamped { topology.clamp() } else { &[] })
    }

    /// The name of the input that controls a switch.
    pub fn input_name(pin: Pin) -> String {
        format!("a{}_{}", pin.index, rail_letter(pin.positive))
    }

    pub fn output_name(positive: bool) -> String {
        format!("y_{}", rail_letter(positive))
    }

    /// The power clock, the control pulses, both rails of each input, and the true and the false output.
    /// A netlist leaves the supplies implicit, and shows a reversible family without its mirror images.
    pub fn pins(&self) -> Vec<CellPin> {
        let controls = self.family.topology.control_names().enumerate();
        let controls = controls.map(|(index, name)| (name.to_owned(), Role::Control(index)));
        let inputs = (0..self.network.input_count() as u16)
            .flat_map(|index| [true, false].map(|positive| Pin { index, positive }));
        let inputs = inputs.map(|pin| (CellModel::input_name(pin), Role::Input(pin)));
        let outputs =
            [true, false].map(|positive| (CellModel::output_name(positive), Role::Output { positive }));
        let pins =
            [("phi".to_owned(), Role::PowerClock)].into_iter().chain(controls).chain(inputs).chain(outputs);
        pins.map(|(name, role)| CellPin { name, role }).collect()
    }

    /// The transistors of a dual-rail gate, or the driver of a reversible one.
    pub fn transistors(&self) -> Cell {
        let topology = self.family.topology;
        if topology.is_reversible() {
            quad_rail::driver(self.network, topology.is_static_reversible())
        } else {
            dual_rail::cell(self)
        }
    }

    /// The capacitance that the bill charges to a pin. [`Cell::loads_ff`] has that of real devices.
    pub fn billed_ff(&self, role: Role) -> f64 {
        let record = &self.family.bill;
        let switches = match role {
            Role::Control(_) => {
                f64::from(record.clock_load) / self.family.topology.control_names().len() as f64
            }
            Role::Output { .. } => f64::from(record.self_load) / 2.0,
            Role::Input(pin) => {
                let mut switches = 0.0;
                self.network.for_each_switch(|control| switches += f64::from(control == pin));
                switches
            }
            Role::Ground | Role::Supply | Role::PowerClock | Role::Inner => 0.0,
        };
        switches * f64::from(record.multiplier) * record.switch_ff
    }

    /// The resistance of the longest way to a rail.
    pub fn series_kohm(&self, process: &Process) -> f64 {
        let series = self.network.series_depth() + self.devices_in_series() as usize;
        series as f64 * process.for_family(self.family).estimates.on_kohm
    }

    pub fn delay(&self, process: &Process) -> Delay {
        let topology = self.family.topology;
        let fets: usize = topology.networks().iter().map(|network| network.switch.channels().len()).sum();
        // A static driver ends in a pass gate.
        let extra = self.devices_in_series() + u32::from(topology.is_static_reversible());
        Delay::of(self.network, fets as u32, extra, process)
    }

    fn devices_in_series(&self) -> u32 {
        self.family.topology.networks().iter().map(|network| network.devices_in_series).max().unwrap_or(0)
    }
}

fn rail_letter(positive: bool) -> char {
    if positive { 't' } else { 'f' }
}
