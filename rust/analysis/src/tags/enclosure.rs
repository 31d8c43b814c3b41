//! Intervals that hold the tag of a gate however its operands are correlated.

use renesis_net::{Logic, Node};

use super::Tag;

/// The inputs that a node reads, folded into 512 bits. Nodes with disjoint sets are independent.
#[derive(Clone, Copy, Default)]
pub struct Support([u64; 8]);

impl Support {
    pub fn of_every_node(logic: &Logic) -> Vec<Support> {
        let mut supports = vec![Support::default(); logic.nodes().len()];
        for (index, node) in logic.nodes().iter().enumerate().skip(1) {
            match node.fanins() {
                Some([a, b]) => supports[index] = supports[a.node()].union(supports[b.node()]),
                None => supports[index].0[index / 64 % 8] = 1 << (index % 64),
            }
        }
        supports
    }

    pub fn union(self, other: Support) -> Support {
        Support(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn is_disjoint(self, other: Support) -> bool {
        self.0.iter().zip(other.0).all(|(a, b)| a & b == 0)
    }
}

type Interval = [f64; 2];

#[derive(Clone, Copy, Default)]
pub struct Enclosure {
    p1: Interval,
    alpha: Interval,
}

impl Enclosure {
    pub fn around(tag: Tag) -> Enclosure {
        let widen = |value: f64, error: f64| [(value - error).max(0.0), (value + error).min(1.0)];
        Enclosure { p1: widen(tag.p1, tag.p1_error), alpha: widen(tag.alpha, tag.alpha_error) }
    }

    /// Fréchet's bounds, or the product rules where the operands share no input.
    pub fn of_gate(gate: Node, nodes: &[Enclosure], supports: &[Support]) -> Enclosure {
        let fanins = gate.fanins().expect("a gate has fanins");
        let [a, b] = fanins.map(|lit| {
            let Enclosure { p1, alpha } = nodes[lit.node()];
            Enclosure { p1: if lit.is_complemented() { [1.0 - p1[1], 1.0 - p1[0]] } else { p1 }, alpha }
        });
        let independent = supports[fanins[0].node()].is_disjoint(supports[fanins[1].node()]);
        let differ = |a: Interval, b: Interval| match independent {
            true => corners([a, b], |[a, b]| a + b - 2.0 * a * b),
            false => [(a[0] - b[1]).max(b[0] - a[1]), (a[1] + b[1]).min(2.0 - a[0] - b[0])],
        };
        let (p1, alpha) = match gate {
            Node::Xor(..) => (differ(a.p1, b.p1), differ(a.alpha, b.alpha)),
            _ if independent => (
                corners([a.p1, b.p1], |[a, b]| a * b),
                corners([a.p1, b.p1, a.alpha, b.alpha], |[pa, pb, a, b]| pa * b + pb * a - a * b / 2.0),
            ),
            _ => ([a.p1[0] + b.p1[0] - 1.0, a.p1[1].min(b.p1[1])], [0.0, a.alpha[1] + b.alpha[1]]),
        };
        let alpha = [alpha[0], alpha[1].min(2.0 * p1[1].min(1.0 - p1[0]))];
        let clamp = |interval: Interval| interval.map(|end| end.clamp(0.0, 1.0));
        Enclosure { p1: clamp(p1), alpha: clamp(alpha) }
    }

    pub fn meet(self, other: Enclosure) -> Enclosure {
        let meet = |a: Interval, b: Interval| [a[0].max(b[0]), a[1].min(b[1])];
        Enclosure { p1: meet(self.p1, other.p1), alpha: meet(self.alpha, other.alpha) }
    }

    /// With inputs that have no memory, no net has any, and the toggle rate follows from `p1`.
    pub fn without_memory(self) -> Enclosure {
        let rate = |p1: f64| 2.0 * p1 * (1.0 - p1);
        let [low, high] = self.p1;
        Enclosure { alpha: [rate(low).min(rate(high)), rate(0.5f64.max(low).min(high))], ..self }
    }

    /// `estimate`, with the errors that this enclosure allows.
    pub fn bound(self, estimate: Tag) -> Tag {
        const ROUNDING: f64 = 1e-13;
        let error = |value: f64, [low, high]: Interval| {
            Some((value - low).max(high - value)).filter(|&error| error > ROUNDING).unwrap_or(0.0)
        };
        let (p1_error, alpha_error) = (error(estimate.p1, self.p1), error(estimate.alpha, self.alpha));
        Tag { p1_error, alpha_error, ..estimate }
    }
}

/// The range of a function that is linear in each argument.
fn corners<const N: usize>(sides: [Interval; N], function: impl Fn([f64; N]) -> f64) -> Interval {
    let values = (0..1 << N).map(|corner| function(std::array::from_fn(|at| sides[at][corner >> at & 1])));
    values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)])
}
