//! The transistors of one gate: its switch network, and beside it the family's latch.

use renesis_net::{Gate, Graph, Junction, Network, Pin, Topology, Tree};

use super::markup::svg;

const COLUMN: i32 = 58;
const ROW: i32 = 40;
/// Between the wires of two junctions at the same depth.
const TRACK: i32 = 10;
const LEFT: i32 = 40;
const MARGIN: i32 = 30;

/// Each symbol is drawn from the middle of its channel, and ends 8 above and below.
const NFET: &str = "m0-8h-6v16h6m-10-15v14m0-7h-7";
const PFET: &str = "m0-8h-6v16h6m-10-15v14m0-7a2.5 2.5 0 1 0-5 0a2.5 2.5 0 1 0 5 0m-5 0h-2";
const TRANSMISSION_GATE: &str =
    "m-5-8h10v16h-10zm-4 1v14m0-7h-8m26-7v14m0-7a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0";
const GROUND: &str = "v8m-8 0h16m-13 4h10m-7 4h4";

/// The letter of a gate's input.
pub fn pin_name(index: usize) -> String {
    let letter = b"ABCDEFGHJKLMNPQRSTUV"[index % 20] as char;
    if index < 20 { letter.into() } else { format!("{letter}{}", index / 20) }
}

/// What the drawing of a family leaves to be said.
pub fn explanation(topology: Topology) -> &'static str {
    match topology {
        Topology::Tgate => {
            "Transmission gates join the firing rail to the power clock φ; each pFET is gated by the other \
             rail of the same signal. There is no latch."
        }
        Topology::Ecrl => "nFETs ground the idle rail, and the latch joins the other to the power clock φ.",
        Topology::Cal => {
            "nFETs ground the idle rail through an enable, and the latch joins the other to the power clock φ."
        }
        Topology::Pfal | Topology::Pal => {
            "nFETs join the firing rail to the power clock φ, beside the latch."
        }
        Topology::Spgal => {
            "nFETs join the firing rail to the power clock φ, beside the latch; ctl empties both rails \
             between vectors."
        }
        Topology::TwoLal => {
            "This is the driver that computes the signal, and its clamps. The circuit also has their mirror \
             image, and a second driver that erases the signal."
        }
        Topology::S2lal => {
            "This is the network that computes the signal. The circuit also has its mirror image, its pass \
             gates, the duals that hold it at rest, and a second driver that erases the signal."
        }
    }
}

pub fn draw(gate: &Gate, network: &Network, topology: Topology) -> String {
    let pulls_down = matches!(topology, Topology::Ecrl | Topology::Cal);
    let has_pairs = topology == Topology::Tgate || topology.is_reversible();
    let layout = Layout::of(network);
    let height = layout.height.max(2 * ROW);
    // The layout runs from the common node: down from the clock, or up from ground.
    let place = |depth: i32| MARGIN + if pulls_down { height - depth } else { depth };

    let mut sheet = Sheet::default();
    for &(x, [from, row, to], pin) in &layout.switches {
        let symbol = if has_pairs { TRANSMISSION_GATE } else { NFET };
        let control = (pin_name(pin.index.into()), gate.control(pin).positive);
        sheet.device(x, [from, row + ROW / 2, to].map(place), symbol, (&control.0, control.1));
    }
    for &(depth, [left, right]) in &layout.wires {
        sheet.path += &format!("M{left} {}H{right}", place(depth));
    }
    layout.dots.iter().for_each(|&(x, depth)| sheet.dot(x, place(depth)));
    if pulls_down {
        sheet.ground(LEFT, place(0));
    } else {
        sheet.clock(LEFT, place(0));
    }
    for (&(x, depth), positive) in layout.ends.iter().zip([!pulls_down, pulls_down]) {
        let (tip, name) = (place(layout.height + 10), if topology == Topology::Cal { "z" } else { "y" });
        sheet.path += &format!("M{x} {}V{tip}", place(depth));
        sheet.label("middle", x, tip + if pulls_down { -5 } else { 16 }, (name, positive));
    }

    let latch = latch(topology, layout.right + COLUMN + 30);
    let width = layout.right + if latch.is_some() { 2 * COLUMN + 76 } else { 24 };
    let latch = latch.map_or(String::new(), |latch| format!("<g class=\"latches\">{}</g>", latch.finish()));
    svg("Transistor schematic", width, height + 2 * MARGIN, &(sheet.finish() + &latch))
}

fn latch(topology: Topology, left: i32) -> Option<Sheet> {
    if matches!(topology, Topology::Tgate | Topology::S2lal) {
        return None;
    }
    let (mut sheet, right) = (Sheet::default(), left + COLUMN + 16);
    let [top, rail, bottom] = [0, 1, 2].map(|row| MARGIN + row * ROW);
    for (x, positive) in [(left, true), (right, false)] {
        if topology != Topology::TwoLal {
            sheet.device(x, [top, top + ROW / 2, rail], PFET, ("y", !positive));
        }
        sheet.dot(x, rail);
        sheet.path += &format!("M{x} {rail}h8");
        sheet.label("start", x + 11, rail + 4, ("y", positive));
        let control = match topology {
            Topology::Pfal | Topology::TwoLal => ("y", !positive),
            Topology::Spgal | Topology::Cal => ("ctl", true),
            _ => continue,
        };
        sheet.device(x, [rail, rail + ROW / 2, bottom], NFET, control);
        if topology == Topology::Cal {
            sheet.label("middle", x, bottom + 16, ("z", positive));
        } else {
            sheet.ground(x, bottom - 4);
        }
    }
    if topology != Topology::TwoLal {
        sheet.path += &format!("M{left} {top}H{right}");
        sheet.clock((left + right) / 2, top);
    }
    Some(sheet)
}

#[derive(Default)]
struct Sheet {
    path: String,
    marks: String,
}

impl Sheet {
    fn device(&mut self, x: i32, [from, middle, to]: [i32; 3], symbol: &str, control: (&str, bool)) {
        let (top, bottom) = (from.min(to), from.max(to));
        self.path += &format!("M{x} {top}V{}M{x} {}V{bottom}M{x} {middle}{symbol}", middle - 8, middle + 8);
        self.label("end", x - 20, middle + 4, control);
    }

    fn label(&mut self, anchor: &str, x: i32, y: i32, (name, positive): (&str, bool)) {
        let bar = if positive { "" } else { " not" };
        self.marks += &format!("<text class=\"{anchor}{bar}\" x=\"{x}\" y=\"{y}\">{name}</text>");
    }

    fn dot(&mut self, x: i32, y: i32) {
        self.marks += &format!("<circle cx=\"{x}\" cy=\"{y}\" r=\"2.4\"/>");
    }

    fn ground(&mut self, x: i32, y: i32) {
        self.path += &format!("M{x} {y}{GROUND}");
    }

    fn clock(&mut self, x: i32, y: i32) {
        self.path += &format!("M{x} {y}v-10");
        self.label("middle", x, y - 16, ("φ", true));
    }

    fn finish(self) -> String {
        format!("<path d=\"{}\"/>{}\n", self.path, self.marks)
    }
}

/// Upright switches between level wires. A depth is a distance from the common node.
#[derive(Default)]
struct Layout {
    /// The depths are those of its first end, of the row that holds its symbol, and of its other end.
    switches: Vec<(i32, [i32; 3], Pin)>,
    wires: Vec<(i32, [i32; 2])>,
    dots: Vec<(i32, i32)>,
    /// Where the true and the false junction leave.
    ends: [(i32, i32); 2],
    right: i32,
    height: i32,
}

impl Layout {
    fn of(network: &Network) -> Layout {
        let mut layout = Layout::default();
        match network {
            Network::Trees { pos, neg } => {
                let height = ROW * network.series_depth() as i32;
                let second = layout.add_tree(pos, LEFT, [0, height]) + COLUMN + 12;
                layout.right = layout.add_tree(neg, second, [0, height]);
                layout.wires.push((0, [LEFT, second]));
                layout.dots.push((LEFT, 0));
                (layout.ends, layout.height) = ([(LEFT, height), (second, height)], height);
            }
            Network::Shared(graph) => layout.add_graph(graph),
        }
        layout
    }

    /// Both terminals are at `x`. Returns the rightmost column.
    fn add_tree(&mut self, tree: &Tree, x: i32, [from, to]: [i32; 2]) -> i32 {
        let mut right = x;
        match tree {
            Tree::Switch(pin) => self.switches.push((x, [from, from, to], *pin)),
            Tree::Series(parts) => {
                let mut here = from;
                for (position, part) in parts.iter().enumerate() {
                    let is_last = position + 1 == parts.len();
                    let there = if is_last { to } else { here + ROW * part.series_depth() as i32 };
                    right = right.max(self.add_tree(part, x, [here, there]));
                    here = there;
                }
            }
            Tree::Parallel(parts) => {
                let mut last = x;
                for (position, part) in parts.iter().enumerate() {
                    last = if position == 0 { x } else { right + COLUMN };
                    right = self.add_tree(part, last, [from, to]);
                    self.dots.extend([(last, from), (last, to)]);
                }
                self.wires.extend([(from, [x, last]), (to, [x, last])]);
            }
        }
        right
    }

    /// Each junction is a wire at a depth of its own, and each switch takes the first free column.
    fn add_graph(&mut self, graph: &Graph) {
        let mut ranks = vec![0; graph.junction_count()];
        for edge in &graph.edges {
            ranks[edge.to.index()] = ranks[edge.to.index()].max(ranks[edge.from.index()] + 1);
        }
        let rails = [Junction::TRUE.index(), Junction::FALSE.index()];
        let deepest = ranks.iter().copied().max().unwrap_or(0);
        rails.iter().for_each(|&rail| ranks[rail] = deepest);
        let mut order: Vec<usize> = (1..ranks.len()).filter(|&junction| ranks[junction] > 0).collect();
        order.sort_by_key(|&junction| ranks[junction]);
        let (mut depths, mut floors, mut rank) = (vec![0; ranks.len()], vec![0; deepest + 1], 0);
        for junction in order {
            self.height += if ranks[junction] == rank { TRACK } else { ROW };
            rank = ranks[junction];
            (depths[junction], floors[rank]) = (self.height, self.height);
        }

        let mut edges = graph.edges.clone();
        edges.sort_by_key(|edge| depths[edge.from.index()]);
        let (mut taken_to, mut taps) = (Vec::new(), vec![Vec::new(); ranks.len()]);
        for edge in edges {
            let [from, to] = [edge.from, edge.to].map(Junction::index);
            let column = taken_to.iter().position(|&end| end <= depths[from]).unwrap_or(taken_to.len());
            taken_to.resize(taken_to.len().max(column + 1), 0);
            taken_to[column] = depths[to];
            let x = LEFT + COLUMN * column as i32;
            self.switches.push((x, [depths[from], floors[ranks[from]], depths[to]], edge.pin));
            taps[from].push(x);
            taps[to].push(x);
        }
        self.right = LEFT + COLUMN * (taken_to.len() as i32 - 1);
        self.ends = [0, 1].map(|side| (self.right + 44 - 20 * side as i32, depths[rails[side]]));
        self.right += 44;
        for (junction, mut taps) in taps.into_iter().enumerate() {
            taps.sort_unstable();
            taps.dedup();
            let (Some(&left), Some(&right)) = (taps.first(), taps.last()) else { continue };
            let end = rails.iter().position(|&rail| rail == junction).map_or(right, |side| self.ends[side].0);
            self.wires.push((depths[junction], [left, end]));
            self.dots.extend(taps.into_iter().map(|x| (x, depths[junction])));
        }
    }
}
