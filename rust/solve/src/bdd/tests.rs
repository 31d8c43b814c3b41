use super::*;

const VARS: usize = 6;

/// The truth table of a variable.
fn column(var: usize) -> u64 {
    (0..64).map(|row| (row >> var & 1) << row).sum()
}

fn table(forest: &Forest, edge: Lit) -> u64 {
    if edge.is_constant() {
        return u64::from(edge == Lit::TRUE).wrapping_neg();
    }
    let [low, high] = forest.children(edge).map(|child| table(forest, child));
    low & !column(forest.var(edge)) | high & column(forest.var(edge))
}

/// Random functions beside their truth tables, all kept.
fn functions(forest: &mut Forest) -> Vec<(Lit, u64)> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut known: Vec<(Lit, u64)> = (0..VARS).map(|var| (forest.variable(var), column(var))).collect();
    for _ in 0..300 {
        let [(a, left), (b, right)] = [(); 2].map(|()| known[random.usize(..known.len())]);
        known.push(match random.u8(..4) {
            0 => (forest.and(a, !b).unwrap(), left & !right),
            1 => (forest.or(a, b).unwrap(), left | right),
            2 => (forest.xor_by_products(a, b).unwrap(), left ^ right),
            _ => (forest.apply(Operator::Xor, !a, b).unwrap(), !left ^ right),
        });
    }
    known.iter().for_each(|&(edge, _)| forest.keep(edge));
    known
}

#[test]
fn operations_and_measures_agree_with_truth_tables_before_and_after_sifting() {
    let fresh = || Forest::in_order(VARS, usize::MAX);
    for mut forest in [fresh(), fresh().with_cache_slots(16)] {
        let known = functions(&mut forest);
        for _ in 0..2 {
            let over = forest.cube([(2, true)].into_iter());
            for pair in known.windows(2) {
                let [(edge, truth), (other, other_truth)] = [pair[0], pair[1]];
                assert_eq!(table(&forest, edge), truth);
                assert_eq!(forest.count(edge, VARS), truth.count_ones().into());
                assert_eq!(forest.probability(edge, &[0.5; VARS]), f64::from(truth.count_ones()) / 64.0);
                let both = truth & other_truth;
                let either = (both | both >> 4) & !column(2);
                let product = forest.and_exists(edge, other, over).unwrap();
                assert_eq!(table(&forest, product), either | either << 4);
            }
            forest.sift(Weight::Vertices);
        }
    }
}

#[test]
fn plain_measures_count_both_polarities_and_outlast_a_collection() {
    let mut forest = Forest::in_order(200, usize::MAX);
    let mut parity = Lit::FALSE;
    forest.keep(parity);
    for var in 0..200 {
        forest.start_afresh(0);
        let term = forest.variable(var);
        let sum = forest.apply(Operator::Xor, parity, term).unwrap();
        forest.keep(sum);
        forest.release(std::mem::replace(&mut parity, sum));
    }
    assert!(forest.size() < 2 * MIN_GARBAGE, "20,000 vertices were made, and {} remain", forest.size());
    // One node for the first variable, two for each other, and the terminals.
    assert_eq!(forest.plain_size(parity), 401);
    assert_eq!(forest.plain_steps(Operator::And, parity, Lit::TRUE, 399), Some(399));
    assert_eq!(forest.plain_steps(Operator::And, parity, !parity, 398), None);
    assert_eq!(forest.count(parity, 200), num_bigint::BigUint::from(1u8) << 199);
}

#[test]
fn each_limit_stops_an_operation() {
    let parity = |limit: fn(&mut Forest)| {
        let mut forest = Forest::in_order(40, usize::MAX);
        limit(&mut forest);
        (0..40).try_fold(Lit::FALSE, |sum, var| {
            let term = forest.variable(var);
            forest.apply(Operator::Xor, sum, term)
        })
    };
    assert!(parity(|_| {}).is_ok());
    assert!(parity(|forest| forest.budget = Budget(100)).is_err());
    assert!(parity(|forest| forest.max_vertices = 100).is_err());
    assert!(parity(|forest| forest.max_results = 100).is_err());
}

#[test]
fn a_deep_diagram_does_not_overflow_the_stack() {
    let depth = 60_000;
    let mut forest = Forest::in_order(depth, usize::MAX);
    let [even, odd] =
        [0, 1].map(|first| forest.cube((first..depth as u32).step_by(2).map(|var| (var, true))));
    let all = forest.and(even, odd).unwrap();
    assert_eq!(forest.plain_size(all), depth + 2);
}
