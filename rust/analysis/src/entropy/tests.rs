//! Every method against a plain count of all input vectors, on random functions of its class.

use fastrand::Rng;
use renesis_net::Lit;

use super::*;

/// The four entropies and the largest preimage.
fn counted(logic: &Logic, p1: &[f64]) -> ([f64; 4], u64) {
    let mut classes = BTreeMap::<Vec<u64>, (f64, u64)>::new();
    for vector in 0..1u64 << p1.len() {
        let bits: Vec<u64> = (0..p1.len()).map(|input| vector >> input & 1).collect();
        let class = classes.entry(logic.evaluate(&bits).iter().map(|word| word & 1).collect()).or_default();
        class.0 +=
            bits.iter().zip(p1).map(|(&bit, p1)| if bit == 1 { *p1 } else { 1.0 - p1 }).product::<f64>();
        class.1 += 1;
    }
    let law = || classes.values().map(|class| class.0).filter(|&p| p > 0.0);
    let orders = [
        (law().count() as f64).log2(),
        -law().map(|p| p * p.log2()).sum::<f64>(),
        -law().map(|p| p * p).sum::<f64>().log2(),
        -law().fold(0.0, f64::max).log2(),
    ];
    (orders, classes.values().map(|class| class.1).max().unwrap())
}

#[track_caller]
fn assert_holds(law: &Law, logic: &Logic, p1: &[f64], exact: bool) {
    let (orders, largest) = counted(logic, p1);
    for (figure, value) in law.orders.iter().zip(orders) {
        assert!(figure.lower - 1e-9 <= value && value <= figure.upper + 1e-9, "{law:?} {orders:?}");
        assert!(!exact || figure.exact().is_some());
    }
    if p1.iter().all(|&p1| p1 == 0.5) {
        assert!(law.largest[0] <= largest.into() && law.largest[1] >= largest.into(), "{law:?} {largest}");
        assert!(!exact || law.largest[0] == law.largest[1]);
    }
}

/// Outputs of `degree` in a few linear forms, plus terms of at most `rest` degree in the inputs.
fn polynomials(inputs: usize, forms: usize, degree: usize, rest: usize, random: &mut Rng) -> Logic {
    let mut logic = Logic::new(inputs);
    let variables: Vec<Lit> = (0..inputs).map(|input| logic.input(input)).collect();
    let mut form =
        |_| logic.xor_all(&variables.iter().copied().filter(|_| random.bool()).collect::<Vec<_>>());
    let forms: Vec<Lit> = (0..forms).map(&mut form).collect();
    for _ in 0..random.usize(1..6) {
        let mut terms = Vec::new();
        for (pool, degree) in
            [(&forms, degree), (&variables, rest)].into_iter().filter(|(_, degree)| *degree > 0)
        {
            for _ in 0..random.usize(1..7) {
                let factors: Vec<Lit> =
                    (0..degree).map(|_| pool[random.usize(..pool.len())] ^ random.bool()).collect();
                terms.push(logic.and_all(&factors));
            }
        }
        let sum = logic.xor_all(&terms);
        logic.push_output(sum);
    }
    logic
}

fn gates(inputs: usize, outputs: usize, random: &mut Rng) -> Logic {
    let mut logic = Logic::new(inputs);
    let pick = |logic: &Logic, random: &mut Rng| Lit::new(random.usize(..logic.nodes().len()), random.bool());
    for _ in 0..random.usize(..60) {
        let (a, b) = (pick(&logic, random), pick(&logic, random));
        let _ = if random.u8(..3) == 0 { logic.xor(a, b) } else { logic.and(a, b) };
    }
    (0..outputs).for_each(|_| logic.push_output(pick(&logic, random)));
    logic
}

#[test]
fn the_algebra_agrees_with_counting() {
    let mut random = Rng::with_seed(1);
    let classes =
        [(1, 1, Method::Rank), (2, 2, Method::Dickson), (0, 3, Method::Slicing), (4, 2, Method::Slicing)];
    for (degree, rest, hardest) in classes {
        let mut methods = Vec::new();
        for _ in 0..60 {
            let p1 = vec![0.5; random.usize(2..10)];
            let logic = polynomials(p1.len(), 5, degree, rest, &mut random);
            let (law, method) = slicing::solve(&logic, 1.0).unwrap();
            assert_holds(&law, &logic, &p1, true);
            methods.push(method);
            if let Some(rebased) = forms::rebase(&logic) {
                let mut law = slicing::solve(&rebased.logic, 1.0).unwrap().0;
                law.join(&Law::flat(0, p1.len() - rebased.p1.len()));
                assert_holds(&law, &logic, &p1, true);
            }
        }
        assert_eq!(methods.into_iter().max(), Some(hardest));
    }
}

#[test]
fn the_other_methods_agree_with_counting_under_any_workload() {
    let mut random = Rng::with_seed(2);
    for round in 0..200 {
        let logic = gates(random.usize(..9), random.usize(..40), &mut random);
        let p1 = |_| if round % 2 == 0 { 0.5 } else { f64::from(random.u8(..=8)) / 8.0 };
        let p1: Vec<f64> = (0..logic.input_count()).map(p1).collect();
        assert_holds(&solve(&logic, &p1).0, &logic, &p1, true);
        for group in cone::independent_groups(&logic, &p1) {
            let law = diagram::solve(&group, &mut Budget::new(diagram::STEPS)).unwrap();
            assert_holds(&law, &group.logic, &group.p1, true);
            // So little effort leaves outputs unsolved.
            for effort in [1e-6, 1e-5, 1e-3] {
                assert_holds(&bounds::solve(&group, effort), &group.logic, &group.p1, false);
            }
        }
    }
}

#[test]
fn wide_functions_of_few_forms_are_exact() {
    let mut random = Rng::with_seed(3);
    for inputs in [40, 100] {
        let found = entropy(&polynomials(inputs, 6, 5, 2, &mut random), &vec![Drive::UNIFORM; inputs]);
        assert!(found.h1.exact().is_some() && found.methods.contains_key(&Method::Slicing), "{found:?}");
    }
}

#[test]
fn the_garbage_bound_sees_an_excess_too_small_for_a_float() {
    // The inner product is 0 on 2^199 + 2^99 vectors.
    let mut logic = Logic::new(200);
    let products: Vec<Lit> = (0..100).map(|n| logic.and(logic.input(n), logic.input(199 - n))).collect();
    let sum = logic.xor_all(&products);
    logic.push_output(sum);
    assert_eq!(solve(&logic, &[0.5; 200]).0.largest[0], power_of_two(199) + power_of_two(99));
    assert_eq!(garbage_bound(&logic), [200, 200]);
}

#[test]
fn estimates_lie_within_their_errors() {
    let mut random = Rng::with_seed(4);
    for _ in 0..10 {
        let logic = gates(10, 12, &mut random);
        let cone = Cone::of(&logic, &[0.3; 10], logic.outputs());
        let (sample, (orders, _)) = (sample::draw(&cone, 0.2), counted(&cone.logic, &cone.p1));
        for (estimate, value) in [(sample.h1.unwrap(), orders[1]), (sample.h2.unwrap(), orders[2])] {
            assert!((estimate.value - value).abs() < 4.0 * estimate.standard_error, "{estimate:?} {value}");
            assert!(estimate.standard_error < 0.05);
        }
    }
}
