use fastrand::Rng;
use renesis_net::{Lit, Logic};

use super::*;
use crate::window::exhaustive_words;

fn gates_of(logic: &Logic) -> Vec<u32> {
    logic.gates().map(|gate| gate as u32).collect()
}

#[test]
fn both_proofs_agree_with_truth_tables() {
    let (mut diagrams, mut random, mut equal) = (Diagrams::default(), Rng::with_seed(1), 0);
    for case in 0..200 {
        let mut logic = Logic::new(2 + case % 5);
        for _ in 0..40 {
            let [a, b] = [(); 2].map(|()| Lit::new(random.usize(1..logic.nodes().len()), random.bool()));
            _ = if random.u8(..3) == 0 { logic.xor(a, b) } else { logic.and(a, b) };
        }
        let (nodes, gates) = (logic.nodes(), gates_of(&logic));
        let values = logic.simulate(&exhaustive_words(logic.input_count()).next().unwrap());
        for _ in 0..100 {
            let pair = [(); 2].map(|()| Lit::new(random.usize(..nodes.len()), random.bool()));
            let is_equal = pair[0].value(&values) == pair[1].value(&values);
            assert_eq!(fold(&mut diagrams, nodes, &gates, pair, 4000).is_some(), is_equal);
            assert_eq!(unfold(&mut diagrams, nodes, pair, 4000).is_some(), is_equal);
            equal += usize::from(is_equal && pair[0] != pair[1]);
        }
    }
    assert!(equal > 200, "{equal}");
}

#[test]
fn folding_measures_a_parity_behind_other_logic() {
    let mut logic = Logic::new(41);
    let pair = [1, 7].map(|stride| {
        let inputs: Vec<Lit> = (0..40).map(|input| logic.input(input * stride % 40)).collect();
        let parity = logic.xor_all(&inputs);
        logic.and(parity, logic.input(40))
    });
    let width = |steps| fold(&mut Diagrams::default(), logic.nodes(), &gates_of(&logic), pair, steps);
    assert_eq!((width(10_000), width(10)), (Some(40), None));
}
