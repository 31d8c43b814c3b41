use super::*;
use crate::proof::is_sound;

/// Checks that the network is the function, is sound, keeps the cap and costs what was quoted.
fn check(realiser: &mut Realiser, function: Truth, cheap: usize) -> Option<Network> {
    let vars = function.support().count_ones() as usize;
    let function = function.compact(function.support());
    if vars == 0 {
        return None;
    }
    let price = realiser.price(function, vars, cheap)?;
    let network = realiser.network(function, vars, cheap);
    for word in 0..4 {
        let inputs: Vec<u64> = (0..8).map(|var| Truth::var(var).0[word]).collect();
        assert_eq!(network.conducts(&inputs), [function.0[word], !function.0[word]], "{network:?}");
    }
    let mut paid = 0;
    network.for_each_switch(|pin| paid += if (pin.index as usize) < cheap { SWITCH / 4 } else { SWITCH });
    assert_eq!(paid, price);
    assert!(network.series_depth() <= realiser.objective.cap as usize, "{network:?}");
    assert!(realiser.objective.shared_networks || matches!(network, Network::Trees { .. }));
    assert!(is_sound(&network), "{network:?}");
    Some(network)
}

#[test]
fn every_function_of_four_inputs_is_realised() {
    for shared in [false, true] {
        let mut realiser = Realiser::new(Objective::for_test(4, shared));
        for bits in 1..u16::MAX {
            let function = Truth::from_fn(4, |row| bits >> row & 1 == 1);
            assert!(check(&mut realiser, function, bits as usize % 5).is_some(), "{bits:04x}");
        }
    }
}

#[test]
fn random_formulas_are_realised_within_any_cap() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut realised = 0;
    for cap in 2..=8 {
        for shared in [false, true] {
            let mut realiser = Realiser::new(Objective::for_test(cap, shared));
            for _ in 0..400 {
                let mut terms: Vec<Truth> =
                    (0..random.usize(2..12)).map(|_| Truth::var(random.usize(..8))).collect();
                while let [.., left, right] = terms[..] {
                    terms.truncate(terms.len() - 2);
                    let joined = if random.u8(..4) == 0 { left ^ right } else { left & right };
                    terms.insert(random.usize(..=terms.len()), joined ^ random.bool());
                }
                realised += usize::from(check(&mut realiser, terms[0], random.usize(..8)).is_some());
            }
        }
    }
    assert!(realised > 3000, "{realised}");
}

#[test]
fn parity_is_linear_when_shared() {
    let mut realiser = Realiser::new(Objective::for_test(6, true));
    for vars in 2..=6 {
        let parity = Truth::from_fn(vars, |row| row.count_ones() % 2 == 1);
        assert_eq!(check(&mut realiser, parity, 0).unwrap().switch_count(), 4 * vars - 2);
    }
    assert_eq!(realiser.price(Truth::from_fn(7, |row| row.count_ones() % 2 == 1), 7, 0), None);
}
