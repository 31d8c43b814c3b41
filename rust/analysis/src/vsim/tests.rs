use fastrand::Rng;
use num_bigint::BigUint;
use renesis_net::{Lit, Logic};

use super::*;
use crate::tags::Sampling;
use crate::tags::tests::{all_vectors, random_logic};

const SAMPLING: Sampling = Sampling { samples: 1000, seed: 1 };

fn holds(cube: &[Option<bool>], values: &[u64]) -> bool {
    cube.iter().zip(&values[1..]).all(|(bit, &value)| bit.is_none_or(|bit| u64::from(bit) == value))
}

#[test]
fn simulation_gives_the_values_that_occur() {
    let mut random = Rng::with_seed(2);
    for _ in 0..100 {
        let logic = random_logic(6, 40, &mut random);
        let cube: Vec<Option<bool>> = (0..6).map(|_| random.bool().then(|| random.bool())).collect();
        let inputs: Vec<Value> = cube.iter().map(|bit| bit.map_or(Value::Total, Value::from)).collect();
        let nets: Vec<Lit> = (0..logic.nodes().len()).map(|node| Lit::new(node, random.bool())).collect();
        let (found, vectors) = (simulate(&logic, &inputs, &nets), all_vectors(&logic));
        assert!(found.undecided.is_empty());
        for (net, value) in nets.iter().zip(found.values) {
            let occurs =
                |bit| vectors.iter().any(|values| holds(&cube, values) && net.value(values) & 1 == bit);
            assert_eq!(value, if occurs(0) && occurs(1) { Value::Total } else { occurs(1).into() });
        }
    }
}

#[test]
fn a_rare_value_is_found_and_null_spreads() {
    let mut logic = Logic::new(41);
    let rare = logic.and_all(&(0..40).map(|input| logic.input(input)).collect::<Vec<_>>());
    let spoilt = logic.and(rare, logic.input(40));
    let inputs = [vec![Value::Total; 40], vec![Value::Null]].concat();
    assert_eq!(simulate(&logic, &inputs, &[!rare, spoilt]).values, [Value::Total, Value::Null]);
}

#[test]
fn the_cubes_partition_the_justifying_vectors() {
    let mut random = Rng::with_seed(3);
    for round in 0..200 {
        let logic = random_logic(8, 40, &mut random);
        let goals: Vec<Lit> = (0..round % 4).map(|_| Lit::new(random.usize(..49), random.bool())).collect();
        let (found, mut count) = (justify(&logic, &goals, 256, SAMPLING), 0usize);
        for values in all_vectors(&logic) {
            let wanted = usize::from(goals.iter().all(|goal| goal.value(&values) & 1 == 1));
            assert_eq!(found.cubes.iter().filter(|cube| holds(cube, &values)).count(), wanted);
            count += wanted;
        }
        assert!(found.complete);
        let few = justify(&logic, &goals, 1, SAMPLING);
        assert_eq!((few.at_least, few.at_most), (count.into(), count.into()));
        assert_eq!(few.complete, found.cubes.len() <= 1);
    }
}

#[test]
fn a_wide_comparison_is_counted_exactly() {
    let (mut logic, mut greater) = (Logic::new(201), Lit::FALSE);
    for bit in 0..100 {
        let differ = logic.xor(logic.input(bit), logic.input(100 + bit));
        greater = logic.mux(differ, logic.input(bit), greater);
    }
    let (found, words) = (justify(&logic, &[greater], 3, SAMPLING), BigUint::from(1u8) << 100);
    assert_eq!(found.at_least, &words * &words - &words);
    assert!(found.at_least == found.at_most && !found.complete && found.cubes.len() == 3);
}
