//! Cuts a netlist into blocks that meet only at gates and capacitors, and orders them for solving.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::block::{Block, Capacitor, Port};
use super::netlist::Netlist;
use super::transistor::Transistor;

pub struct Partition {
    /// Drivers before readers, where the netlist has that order.
    pub blocks: Vec<Block>,
    /// Where each run of blocks ends that do not touch each other, and so can be solved at once.
    pub wave_ends: Vec<usize>,
    /// For each node: the block that solves it, unless a source drives it.
    pub owners: Vec<Option<u32>>,
    /// For each node: where its ports begin in `readers`. One more entry ends the last.
    pub first_ports: Vec<u32>,
    /// The block behind each port.
    pub readers: Vec<u32>,
    /// Whether a channel ends on each port.
    pub is_channel: Vec<bool>,
    /// The block of each cell of the netlist.
    pub cell_blocks: Vec<Option<u32>>,
}

pub fn partition(netlist: &Netlist) -> Partition {
    let mut is_free = vec![true; netlist.nodes.len()];
    netlist
        .sources
        .iter()
        .map(|source| source.node)
        .chain([0])
        .for_each(|node| is_free[node as usize] = false);
    let free_ends = |cell: usize| {
        netlist.cells[cell]
            .iter()
            .flat_map(|fet| &fet.nodes[..2])
            .copied()
            .filter(|&node| is_free[node as usize])
    };
    let mut joined = UnionFind::<u32>::new(netlist.nodes.len());
    for cell in 0..netlist.cells.len() {
        free_ends(cell).zip(free_ends(cell).skip(1)).for_each(|(one, other)| _ = joined.union(one, other));
    }
    let (mut members, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for cell in 0..netlist.cells.len() {
        let Some(root) = free_ends(cell).next().map(|node| joined.find(node)) else { continue };
        let group = *numbers.entry(root).or_insert(members.len());
        members.resize_with(numbers.len(), Vec::new);
        members[group].push(cell);
    }
    let groups: Vec<Option<usize>> =
        (0..netlist.nodes.len() as u32).map(|node| numbers.get(&joined.find(node)).copied()).collect();
    let mut couplings = vec![Vec::new(); members.len()];
    for (index, coupling) in netlist.couplings.iter().enumerate() {
        let [one, other] = coupling.nodes.map(|node| groups[node as usize]);
        one.into_iter().chain(other.filter(|_| other != one)).for_each(|group| couplings[group].push(index));
    }
    let drafts = members.iter().zip(&couplings).enumerate();
    let blocks: Vec<Block> = drafts
        .map(|(group, (cells, couplings))| {
            block(netlist, cells, couplings, |node| groups[node as usize] == Some(group))
        })
        .collect();

    let waves = waves(&blocks, &groups);
    let mut numbered: Vec<(usize, Block)> = blocks.into_iter().enumerate().collect();
    numbered.sort_by_key(|(group, _)| waves[*group]);
    let (mut owners, mut cell_blocks) = (vec![None; netlist.nodes.len()], vec![None; netlist.cells.len()]);
    let (mut wave_ends, mut first_ports) = (Vec::new(), vec![0; netlist.nodes.len() + 1]);
    for (position, (group, block)) in numbered.iter().enumerate() {
        block.own.iter().for_each(|own| owners[own.node as usize] = Some(position as u32));
        members[*group].iter().for_each(|&cell| cell_blocks[cell] = Some(position as u32));
        block.ports.iter().for_each(|port| first_ports[port.node as usize] += 1);
        wave_ends.resize(waves[*group] + 1, 0);
        wave_ends[waves[*group]] = position + 1;
    }
    // Each entry is first the end of its node's ports, and comes down to their start as they are numbered.
    (1..first_ports.len()).for_each(|node| first_ports[node] += first_ports[node - 1]);
    let mut readers = vec![0; first_ports[netlist.nodes.len()] as usize];
    let mut is_channel = vec![false; readers.len()];
    let mut blocks: Vec<Block> = numbered.into_iter().map(|(_, block)| block).collect();
    for (position, block) in blocks.iter_mut().enumerate() {
        for port in &mut block.ports {
            first_ports[port.node as usize] -= 1;
            port.slot = first_ports[port.node as usize];
            readers[port.slot as usize] = position as u32;
        }
        block.channel_ports().for_each(|port| is_channel[port.slot as usize] = true);
    }
    Partition { blocks, wave_ends, owners, first_ports, readers, is_channel, cell_blocks }
}

fn block(netlist: &Netlist, cells: &[usize], couplings: &[usize], is_own: impl Fn(u32) -> bool) -> Block {
    let fets = || cells.iter().flat_map(|&cell| &netlist.cells[cell]);
    let couplings = || couplings.iter().map(|&index| &netlist.couplings[index]);
    let mut uses = FxHashMap::<u32, u32>::default();
    fets()
        .flat_map(|fet| fet.nodes)
        .chain(couplings().flat_map(|coupling| coupling.nodes))
        .for_each(|node| *uses.entry(node).or_default() += 1);
    // Eliminating the nodes with few neighbours first keeps the matrix sparse.
    let mut nodes: Vec<u32> = uses.keys().copied().collect();
    nodes.sort_unstable_by_key(|&node| (!is_own(node), uses[&node], node));
    let places: FxHashMap<u32, u32> = nodes.iter().copied().zip(0..).collect();
    let (own, outer) = nodes.split_at(nodes.partition_point(|&node| is_own(node)));
    Block::new(
        own.iter().map(|&node| (node, netlist.nodes[node as usize].to_ground_ff)),
        outer.iter().map(|&node| Port::new(node)).collect(),
        fets().map(|fet| Transistor::new(fet.channel, fet.nodes.map(|node| places[&node]))).collect(),
        couplings()
            .map(|coupling| Capacitor { ends: coupling.nodes.map(|node| places[&node]), ff: coupling.ff })
            .collect(),
    )
}

/// Each block comes after all earlier blocks that it touches, so the waves give the result of solving in order.
fn waves(blocks: &[Block], groups: &[Option<usize>]) -> Vec<usize> {
    let mut waves = vec![0; blocks.len()];
    for (group, block) in blocks.iter().enumerate() {
        let touched = || block.ports.iter().filter_map(|port| groups[port.node as usize]);
        let after_earlier = touched().filter(|&other| other < group).map(|other| waves[other] + 1).max();
        waves[group] = waves[group].max(after_earlier.unwrap_or(0));
        touched()
            .filter(|&other| other > group)
            .for_each(|later| waves[later] = waves[later].max(waves[group] + 1));
    }
    waves
}
