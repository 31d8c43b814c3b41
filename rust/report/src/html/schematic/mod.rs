//! The transistors of one gate: its switch networks, and beside them the other devices of the topology.

mod layout;
mod sheet;

use renesis_net::Gate;
use renesis_tech::{CellModel, Channel, Placement, Side, Switch, Terminal, Topology, Transistor};

use self::layout::{COLUMN, LEFT, Layout, ROW};
use self::sheet::{NFET, PFET, Sheet, TRANSMISSION_GATE};
use super::escape::{Html, html};
use super::markup::svg;

const MARGIN: i32 = 30;
/// From one column of devices to that of the other rail, and to the next pair of columns.
const RAIL_PITCH: i32 = COLUMN + 16;
const PAIR_PITCH: i32 = 2 * RAIL_PITCH + 16;
const RAIL: Terminal = Terminal::Rail(Side::Own);

/// The letter of a gate's input.
pub fn pin_name(index: usize) -> String {
    let letter = b"ABCDEFGHJKLMNPQRSTUV"[index % 20] as char;
    if index < 20 { letter.into() } else { format!("{letter}{}", index / 20) }
}

pub fn draw(gate: &Gate, cell: CellModel) -> Html {
    let (network, topology) = (cell.network, cell.family.topology);
    let layout = Layout::of(network);
    let height = layout.height.max(2 * ROW);
    let (mut sheet, pitch) = (Sheet::default(), layout.right + COLUMN);
    for (placement, copy) in topology.networks().iter().zip(0..) {
        Drawing { sheet: &mut sheet, topology }.network(gate, &layout, placement, copy * pitch, height);
    }
    let right = (topology.networks().len() as i32 - 1) * pitch + layout.right;
    let mut around = Sheet::default();
    let pairs = Drawing { sheet: &mut around, topology }.devices(cell, right + COLUMN + 30);
    let width = right + if pairs > 0 { 2 * COLUMN + 76 + (pairs - 1) * PAIR_PITCH } else { 24 };
    let around = (pairs > 0).then(|| html!("<g class=\"latches\">{devices}</g>", devices = around.finish()));
    svg("Transistor schematic", width, height + 2 * MARGIN, sheet.finish() + around)
}

struct Drawing<'a> {
    sheet: &'a mut Sheet,
    topology: Topology,
}

impl Drawing<'_> {
    /// The text for `terminal` on the side of the rail that is `positive` or not, and whether it has no bar.
    fn label(&self, terminal: Terminal, positive: bool) -> (&'static str, bool) {
        let name = match terminal {
            Terminal::Clock => "φ",
            Terminal::Inner { index, .. } if self.ends_only_network(index) => "z",
            _ => self.topology.terminal_name(terminal),
        };
        (name, terminal.side().is_none_or(|side| side.is_true(positive)))
    }

    /// Such a node is `z` whatever the record calls it, unless that would be ambiguous.
    fn ends_only_network(&self, node: usize) -> bool {
        let terminals = self.topology.devices().iter().flat_map(|device| [device.drain, device.source]);
        let is_other = |end| matches!(end, Terminal::Inner { index, .. } if index != node);
        matches!(self.topology.networks(), [Placement { to: Terminal::Inner { index, .. }, .. }] if *index == node)
            && !terminals.into_iter().any(is_other)
    }

    /// Marks the end of a wire that leaves upward or downward.
    fn end(&mut self, terminal: Terminal, positive: bool, x: i32, y: i32, is_up: bool) {
        match terminal {
            Terminal::Ground if !is_up => self.sheet.ground(x, y),
            Terminal::Clock if is_up => self.sheet.clock(x, y),
            _ => {
                self.sheet.label("middle", x, y + if is_up { -5 } else { 16 }, self.label(terminal, positive))
            }
        }
    }

    fn network(&mut self, gate: &Gate, layout: &Layout, placement: &Placement, shift: i32, height: i32) {
        let pulls_down = placement.selects_idle;
        // The layout runs from the common node: down from the clock, or up from ground.
        let place = |depth: i32| MARGIN + if pulls_down { height - depth } else { depth };
        let symbol = match placement.switch {
            Switch::Nfet => NFET,
            Switch::Pfet => PFET,
            Switch::TransmissionGate => TRANSMISSION_GATE,
        };
        for &(x, [from, row, to], pin) in &layout.switches {
            let positive = gate.control(pin).positive != (placement.switch == Switch::Pfet);
            let control = (&*pin_name(pin.index.into()), positive);
            self.sheet.device(shift + x, [from, row + ROW / 2, to].map(place), symbol, control);
        }
        for &(depth, [left, right]) in &layout.wires {
            self.sheet.path += &format!("M{} {}H{}", shift + left, place(depth), shift + right);
        }
        layout.dots.iter().for_each(|&(x, depth)| self.sheet.dot(shift + x, place(depth)));
        self.end(placement.from, true, shift + LEFT, place(0), !pulls_down);
        for (&(x, depth), positive) in layout.ends.iter().zip([!pulls_down, pulls_down]) {
            let tip = place(layout.height + 10);
            self.sheet.path += &format!("M{} {}V{tip}", shift + x, place(depth));
            self.end(placement.to, positive, shift + x, tip, pulls_down);
        }
    }

    /// Returns how many pairs of columns they take. A device from the clock to a rail stands above one from
    /// that rail down, as in a latch; any other stands alone, with its ends named.
    fn devices(&mut self, cell: CellModel, left: i32) -> i32 {
        let (mut upper, mut lower, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for device in cell.devices() {
            let device = if device.other_end(RAIL).is_some() { *device } else { device.mirrored() };
            match device.other_end(RAIL) {
                Some(Terminal::Clock) => upper.push(device),
                Some(_) if !device.is_shared() => lower.push(device),
                _ => others.push(device),
            }
        }
        let on_rails = upper.len().max(lower.len());
        let columns = (0..).map(|pair| left + pair * PAIR_PITCH);
        for (pair, x) in columns.clone().take(on_rails).enumerate() {
            self.rail_pair(x, upper.get(pair), lower.get(pair));
        }
        for (device, x) in others.iter().zip(columns.skip(on_rails)) {
            let sides = [(x, true), (x + RAIL_PITCH, false)];
            for &(x, positive) in &sides[..if device.is_shared() { 1 } else { 2 }] {
                let top = MARGIN + ROW / 2;
                self.transistor(device, positive, x, top);
                self.end(device.drain, positive, x, top, true);
                self.end(device.source, positive, x, top + ROW, false);
            }
        }
        (on_rails + others.len()) as i32
    }

    fn rail_pair(&mut self, left: i32, upper: Option<&Transistor>, lower: Option<&Transistor>) {
        let ([top, rail, bottom], right) = ([0, 1, 2].map(|row| MARGIN + row * ROW), left + RAIL_PITCH);
        for (x, positive) in [(left, true), (right, false)] {
            upper.inspect(|device| self.transistor(device, positive, x, top));
            self.sheet.dot(x, rail);
            self.sheet.path += &format!("M{x} {rail}h8");
            self.sheet.label("start", x + 11, rail + 4, ("y", positive));
            let Some((device, end)) = lower.and_then(|device| Some((device, device.other_end(RAIL)?))) else {
                continue;
            };
            self.transistor(device, positive, x, rail);
            self.end(end, positive, x, if end == Terminal::Ground { bottom - 4 } else { bottom }, false);
        }
        if upper.is_some() {
            self.sheet.path += &format!("M{left} {top}H{right}");
            self.sheet.clock((left + right) / 2, top);
        }
    }

    fn transistor(&mut self, device: &Transistor, positive: bool, x: i32, top: i32) {
        let symbol = if device.channel == Channel::N { NFET } else { PFET };
        self.sheet.device(x, [top, top + ROW / 2, top + ROW], symbol, self.label(device.gate, positive));
        if device.fingers > 1 {
            self.sheet.label("start", x + 4, top + ROW / 2 + 4, (&format!("×{}", device.fingers), true));
        }
    }
}
