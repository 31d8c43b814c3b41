//! Where the switches of a network stand in its schematic.

use renesis_net::{Graph, Junction, Network, Pin, Tree};

pub const COLUMN: i32 = 58;
pub const ROW: i32 = 40;
pub const LEFT: i32 = 40;
/// Between the wires of two junctions at the same depth.
const TRACK: i32 = 10;

/// Upright switches between level wires. A depth is a distance from the common node.
#[derive(Default)]
pub struct Layout {
    /// The depths are those of its first end, of the row that holds its symbol, and of its other end.
    pub switches: Vec<(i32, [i32; 3], Pin)>,
    pub wires: Vec<(i32, [i32; 2])>,
    pub dots: Vec<(i32, i32)>,
    /// Where the true and the false junction leave.
    pub ends: [(i32, i32); 2],
    pub right: i32,
    pub height: i32,
}

impl Layout {
    pub fn of(network: &Network) -> Layout {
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
