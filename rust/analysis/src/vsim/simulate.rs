//! The set of values that each net takes when the inputs range over their own sets.

use renesis_net::{Lit, Logic};

use super::Value;
use super::sat::{Answer, Oracle};

const RANDOM_WORDS: usize = 64;
/// Questions times nodes.
const SAT_WORK: usize = 1 << 25;

pub struct Simulation {
    /// One for each net that was asked about.
    pub values: Vec<Value>,
    /// The positions of the values that are total only for want of a proof that they are constant.
    pub undecided: Vec<usize>,
}

/// A net is null if it reads a null input. It is total only if it really takes both values: where paths
/// reconverge, gate-by-gate propagation would say total too often, so SAT settles what simulation leaves open.
pub fn simulate(logic: &Logic, inputs: &[Value], nets: &[Lit]) -> Simulation {
    let mut cofactor = Logic::new(logic.input_count());
    let (mut images, mut is_null) = (vec![Lit::FALSE], vec![false]);
    for (index, &value) in inputs.iter().enumerate() {
        images.push(if value == Value::Total {
            logic.input(index)
        } else {
            Lit::FALSE ^ (value == Value::One)
        });
        is_null.push(value == Value::Null);
    }
    for &gate in &logic.nodes()[logic.gates()] {
        images.push(cofactor.copy_gate(gate, &images));
        is_null.push(gate.fanins().into_iter().flatten().any(|fanin| is_null[fanin.node()]));
    }

    let mut seen = vec![[false; 2]; cofactor.nodes().len()];
    let witness = |seen: &mut [[bool; 2]], vectors: &[u64]| {
        for ([low, high], word) in seen.iter_mut().zip(cofactor.simulate(vectors)) {
            (*low, *high) = (*low || word != !0, *high || word != 0);
        }
    };
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..RANDOM_WORDS {
        witness(&mut seen, &inputs.iter().map(|_| random.u64(..)).collect::<Vec<_>>());
    }
    let (mut oracle, mut questions) = (None, 0..SAT_WORK / cofactor.nodes().len());
    let mut undecided = Vec::new();
    let value = |(position, net): (usize, &Lit)| {
        let image = net.translate(&images);
        let [low, high] = seen[image.node()];
        let usual = high != image.is_complemented();
        if is_null[net.node()] {
            return Value::Null;
        } else if image.is_constant() {
            return usual.into();
        } else if low && high {
            return Value::Total;
        }
        let ask = |_| oracle.get_or_insert_with(|| Oracle::new(&cofactor)).can_all_hold(&[image ^ usual]);
        match questions.next().map_or(Answer::Unknown, ask) {
            Answer::Never => return usual.into(),
            Answer::Yes(vector) => witness(&mut seen, &vector),
            Answer::Unknown => undecided.push(position),
        }
        Value::Total
    };
    Simulation { values: nets.iter().enumerate().map(value).collect(), undecided }
}
