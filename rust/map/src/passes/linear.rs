//! Short programs of XORs for a matrix over GF(2).
//!
//! Three heuristics, since the shortest program is NP-hard to find: writing a row as a sum of other rows and a
//! thin rest, which is the paper's re-encoding of the outputs; Paar's sharing of common terms; and, for few
//! leaves, Boyar and Peralta's search, which also cancels.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

/// What reading a gate may cost, in reads of a primary input. At 1 the XORs are merely counted.
const GATE_PRICES: [i64; 3] = [1, 2, 3];
/// Boyar and Peralta's distances are kept in a table of every vector.
const MAX_TABLED_LEAVES: usize = 16;
const MAX_TABLED_ROWS: usize = 32;
/// The sets of rows that one step of sharing looks at closely.
const MAX_SEEDS: usize = 150;
/// Bounds the pairs of columns that sharing compares in all.
const SHARING_STEPS: usize = 30_000_000;

/// A set of leaves. Sums and counts go by whole words, since bitvec's own take four times as long on rows this
/// short; the bits past the end are always 0.
#[derive(Clone, PartialEq, Eq)]
pub struct Row(BitVec<u64>);

impl Row {
    /// The members are distinct.
    pub fn of(members: impl Iterator<Item = usize>, leaves: usize) -> Row {
        let mut bits = BitVec::repeat(false, leaves);
        members.for_each(|leaf| bits.set(leaf, true));
        Row(bits)
    }

    pub fn members(&self) -> impl Iterator<Item = usize> {
        self.0.iter_ones()
    }

    fn plus(&self, other: &Row) -> Row {
        let mut sum = self.clone();
        sum.0
            .as_raw_mut_slice()
            .iter_mut()
            .zip(other.0.as_raw_slice())
            .for_each(|(own, other)| *own ^= other);
        sum
    }

    fn count_among(&self, mask: &Row) -> i64 {
        let words = self.0.as_raw_slice().iter().zip(mask.0.as_raw_slice());
        words.map(|(word, mask)| i64::from((word & mask).count_ones())).sum()
    }
}

/// Signals are the leaves and then the sums. The first sums are the rows.
#[derive(Clone, PartialEq, Eq)]
pub struct Program {
    pub sums: Vec<Vec<usize>>,
}

impl Program {
    /// The sums, each after its operands.
    pub fn order(&self, leaves: usize) -> Vec<usize> {
        let (mut order, mut seen) = (Vec::new(), vec![false; self.sums.len()]);
        let mut pending: Vec<(usize, bool)> = (0..self.sums.len()).rev().map(|sum| (sum, false)).collect();
        while let Some((sum, operands_done)) = pending.pop() {
            if operands_done {
                order.push(sum);
            } else if !std::mem::replace(&mut seen[sum], true) {
                pending.push((sum, true));
                pending.extend(
                    self.sums[sum].iter().filter_map(|signal| Some((signal.checked_sub(leaves)?, false))),
                );
            }
        }
        order
    }
}

/// Distinct programs for `rows`. The first `cheap` leaves are primary inputs.
pub fn programs(rows: &[Row], leaves: usize, cheap: usize) -> Vec<Program> {
    let direct = Program { sums: rows.iter().map(|row| row.members().collect()).collect() };
    let mut programs = vec![direct.clone()];
    for gate_price in GATE_PRICES {
        let price = |signal: usize| if signal < cheap { 1 } else { gate_price };
        let encoded = add_rows(rows, leaves, cheap, gate_price);
        programs.extend([
            encoded.clone(),
            share(encoded, leaves, price),
            share(direct.clone(), leaves, price),
        ]);
    }
    programs.extend(
        (leaves <= MAX_TABLED_LEAVES && rows.len() <= MAX_TABLED_ROWS).then(|| by_distance(rows, leaves)),
    );
    let mut distinct = Vec::new();
    for program in programs {
        if !distinct.contains(&program) {
            distinct.push(program);
        }
    }
    distinct
}

/// Finishes the cheapest row next, and lets every other row use it: a minimum spanning tree, except that a row
/// may have several parents. So every row addition is ranked, by what it cancels.
fn add_rows(rows: &[Row], leaves: usize, cheap: usize, gate_price: i64) -> Program {
    let masks = [Row::of(0..cheap, leaves), Row::of(cheap..leaves, leaves)];
    let way = |rest: Row, parents: Vec<usize>| {
        let price =
            rest.count_among(&masks[0]) + gate_price * (rest.count_among(&masks[1]) + parents.len() as i64);
        (price, rest, parents)
    };
    let mut ways: Vec<(i64, Row, Vec<usize>)> = rows.iter().map(|row| way(row.clone(), Vec::new())).collect();
    let mut pending: Vec<usize> = (0..rows.len()).collect();
    while let Some(place) = (0..pending.len()).min_by_key(|&place| ways[pending[place]].0) {
        let done = pending.remove(place);
        for &row in &pending {
            let (_, rest, parents) = &ways[row];
            let alone = way(rows[row].plus(&rows[done]), vec![done]);
            let together = way(rest.plus(&rows[done]), [parents, &[done][..]].concat());
            for rival in [alone, together] {
                if rival.0 <= ways[row].0 {
                    ways[row] = rival;
                }
            }
        }
    }
    let operands = |(_, rest, parents): &(i64, Row, Vec<usize>)| {
        rest.members().chain(parents.iter().map(|row| leaves + row)).collect()
    };
    Program { sums: ways.iter().map(operands).collect() }
}

/// Paar's method, with whole sets of operands in place of pairs: the set that saves most becomes a sum.
fn share(mut program: Program, leaves: usize, price: impl Fn(usize) -> i64) -> Program {
    let (rows, gate_price, mut steps) = (program.sums.len(), price(usize::MAX), 0);
    for first in (0..rows).step_by(u128::BITS as usize) {
        let group = first..rows.min(first + u128::BITS as usize);
        // For each signal, the rows of the group that read it.
        let mut columns = vec![0u128; leaves + program.sums.len()];
        for row in group.clone() {
            program.sums[row].drain(..).for_each(|signal| columns[signal] |= 1 << (row - first));
        }
        while steps < SHARING_STEPS {
            let mut weights: FxHashMap<u128, i64> = FxHashMap::default();
            let shared = columns.iter().enumerate().filter(|(_, readers)| readers.count_ones() > 1);
            shared.for_each(|(signal, &readers)| *weights.entry(readers).or_default() += price(signal));
            let weights: Vec<(u128, i64)> = weights.into_iter().collect();
            let pairs = (0..weights.len()).flat_map(|second| (0..=second).map(move |first| (first, second)));
            let meetings = pairs.filter(|&(first, second)| first != second || weights[first].1 > gate_price);
            let mut seeds: Vec<u128> = meetings
                .map(|(first, second)| weights[first].0 & weights[second].0)
                .filter(|rows| rows.count_ones() > 1)
                .collect();
            steps += weights.len() * weights.len() + 10 * seeds.len();
            seeds.sort_unstable_by_key(|&rows| (rows.count_zeros(), rows));
            seeds.dedup();
            let saving = |&rows: &u128| {
                let set: i64 = weights
                    .iter()
                    .filter(|(readers, _)| readers & rows == rows)
                    .map(|(_, weight)| weight)
                    .sum();
                let readers = i64::from(rows.count_ones());
                // The new gate's first operand costs half.
                (2 * (readers - 1) * set - (2 * readers - 1) * gate_price, rows)
            };
            let spread = seeds.iter().step_by(seeds.len() / MAX_SEEDS + 1);
            let Some((1.., rows)) = seeds.iter().take(MAX_SEEDS).chain(spread).map(saving).max() else {
                break;
            };
            let set: Vec<usize> =
                (0..columns.len()).filter(|&signal| columns[signal] & rows == rows).collect();
            set.iter().for_each(|&signal| columns[signal] &= !rows);
            columns.push(rows);
            program.sums.push(set);
        }
        for row in group {
            program.sums[row]
                .extend((0..columns.len()).filter(|&signal| columns[signal] >> (row - first) & 1 == 1));
        }
    }
    program
}

/// Boyar and Peralta: add the sum of two known signals that brings the rows nearest, and among equals the one
/// that leaves their distances most uneven.
fn by_distance(rows: &[Row], leaves: usize) -> Program {
    let targets: Vec<usize> = rows.iter().map(|row| row.members().map(|leaf| 1 << leaf).sum()).collect();
    // The fewest known signals that sum to each vector.
    let mut distances: Vec<u8> = (0..1usize << leaves).map(|vector| vector.count_ones() as u8).collect();
    let mut known: Vec<(usize, usize)> = (0..leaves).map(|leaf| (1 << leaf, leaf)).collect();
    let mut sums = vec![Vec::new(); rows.len()];
    while targets.iter().any(|&target| distances[target] > 1) {
        let pairs = (0..known.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let merit = |&(first, second): &(usize, usize)| {
            let vector = known[first].0 ^ known[second].0;
            let after = targets
                .iter()
                .map(|&target| i32::from(distances[target].min(1 + distances[target ^ vector])));
            let finishes_a_row = distances[vector] == 2 && targets.contains(&vector);
            (
                !finishes_a_row,
                after.clone().sum::<i32>(),
                -after.map(|distance| distance * distance).sum::<i32>(),
            )
        };
        let (first, second) = pairs.min_by_key(merit).expect("a row that is not done has two terms");
        let vector = known[first].0 ^ known[second].0;
        for other in 0..distances.len() {
            distances[other] = distances[other].min(1 + distances[other ^ vector]);
        }
        known.push((vector, leaves + sums.len()));
        sums.push(vec![known[first].1, known[second].1]);
    }
    for (sum, target) in sums.iter_mut().zip(targets) {
        sum.extend(known.iter().find(|&&(vector, _)| vector == target).map(|&(_, signal)| signal));
    }
    Program { sums }
}
