//! The cells that hold a state, and those between pulses and levels. They are the same in every family.

use renesis_net::{Mapped, Pin};

use super::Channel::{N, P};
use super::{Cell, CellModel, CellPin, GROUND, Role, SUPPLY};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum StorageCell {
    /// Makes the false rail of a level.
    Inverter,
    /// Turns pulses into a level.
    Latch,
    /// Carries a pulse into the next cycle of retractile clocks.
    Register,
}

impl StorageCell {
    /// Those that `mapped` needs.
    pub fn used_by(mapped: &Mapped) -> Vec<StorageCell> {
        let uses = [
            (StorageCell::Inverter, !mapped.inverted_signals().is_empty()),
            (StorageCell::Latch, !mapped.latched_rails().is_empty()),
            (StorageCell::Register, mapped.has_register_cells()),
        ];
        uses.into_iter().filter_map(|(cell, is_used)| is_used.then_some(cell)).collect()
    }

    pub fn name(self) -> &'static str {
        ["renesis_inverter", "renesis_latch", "renesis_register"][self as usize]
    }

    /// Its power clocks, its inputs, and its outputs.
    pub fn pins(self) -> Vec<CellPin> {
        let pin = |name: String, role| CellPin { name, role };
        let input = |positive| {
            pin(CellModel::input_name(Pin { index: 0, positive }), Role::Input(Pin { index: 0, positive }))
        };
        let output = |positive| pin(CellModel::output_name(positive), Role::Output { positive });
        match self {
            StorageCell::Inverter => vec![input(true), output(false)],
            StorageCell::Latch => vec![input(true), input(false), output(true)],
            StorageCell::Register => {
                let clocks = ["phi_m", "phi_x", "phi"].map(|name| pin(name.to_owned(), Role::PowerClock));
                clocks.into_iter().chain([input(true), input(false), output(true), output(false)]).collect()
            }
        }
    }

    pub fn transistors(self) -> Cell {
        let mut cell = Cell::new(self.pins().into_iter().map(|pin| (pin.name, pin.role))).named(self.name());
        match self {
            StorageCell::Inverter => invert(&mut cell, "y_f", "a0_t"),
            // Two NORs. Without the pFETs in series, a slow input would fight the latch for much of its ramp.
            StorageCell::Latch => {
                for (own, other, input, middle) in
                    [("y_f", "y_t", "a0_t", "j_f"), ("y_t", "y_f", "a0_f", "j_t")]
                {
                    cell.add(N, own, input, GROUND);
                    cell.add(N, own, other, GROUND);
                    cell.add(P, own, other, middle);
                    cell.add(P, middle, input, SUPPLY);
                }
                cell.start_high("y_f");
            }
            // Three ECRL buffers. The last holds its idle rail down while the logic reads it.
            StorageCell::Register => {
                for [own, other] in [["t", "f"], ["f", "t"]] {
                    for (stage, input, clock) in
                        [("m", "a0", "phi_m"), ("x", "m", "phi_x"), ("y", "x", "phi")]
                    {
                        let rail = format!("{stage}_{own}");
                        cell.add(N, &rail, &format!("{input}_{other}"), GROUND);
                        cell.add(P, &rail, &format!("{stage}_{other}"), clock);
                    }
                    cell.add(N, &format!("y_{own}"), &format!("y_{other}"), GROUND);
                }
            }
        }
        cell
    }
}

/// The usual static flip-flop of 24 transistors, with the ports clock, data and state. It starts at `initial`, under a
/// clock that is about to take its edge.
pub fn flip_flop(initial: bool, is_rising: bool) -> Cell {
    let ports = [
        ("ck", Role::Control(0)),
        ("d", Role::Input(Pin { index: 0, positive: true })),
        ("q", Role::Output { positive: true }),
    ];
    let name = format!("renesis_flip_flop_{}{}", if is_rising { 'p' } else { 'n' }, u8::from(initial));
    let mut cell = Cell::new(ports.map(|(name, role)| (name.to_owned(), role))).named(name);
    invert(&mut cell, "ck_n", "ck");
    invert(&mut cell, "ck_p", "ck_n");
    let [before, after] = if is_rising { ["ck_n", "ck_p"] } else { ["ck_p", "ck_n"] };
    for (output, input, [on, off]) in
        [("m_n", "d", [before, after]), ("m_n", "m", [after, before]), ("s", "s_n", [before, after])]
    {
        for (channel, clock, rail) in [(N, on, GROUND), (P, off, SUPPLY)] {
            let middle = format!("j{}", cell.fets().len());
            cell.add(channel, output, clock, &middle);
            cell.add(channel, &middle, input, rail);
        }
    }
    invert(&mut cell, "m", "m_n");
    cell.add(N, "s", after, "m");
    cell.add(P, "s", before, "m");
    invert(&mut cell, "s_n", "s");
    invert(&mut cell, "q", "s_n");
    let high: &[&str] = if initial { &["s", "q"] } else { &["s_n"] };
    high.iter().chain(&[before]).for_each(|node| cell.start_high(node));
    cell
}

fn invert(cell: &mut Cell, output: &str, input: &str) {
    cell.add(N, output, input, GROUND);
    cell.add(P, output, input, SUPPLY);
}
