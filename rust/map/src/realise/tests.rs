use renesis_proof::is_sound;

use super::*;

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

/// The minima are those that `examples/exact_networks` proves, bridges allowed.
#[test]
fn functions_of_three_inputs_take_the_proved_fewest_switches() {
    let minima =
        [(6, [0x01, 0x07, 0x1b].as_slice()), (8, &[0x06, 0x17, 0x19, 0x1e]), (10, &[0x16, 0x18, 0x69])];
    for uses_table in [false, true] {
        let mut realiser = Realiser::with_table(Objective::for_test(6, true), uses_table);
        for bits in 0..256 {
            let function = Truth::from_fn(3, |row| bits >> row & 1 == 1);
            if function.support() == 0b111 {
                let class = exact::representative(bits, 3);
                let (fewest, _) = minima.iter().find(|(_, classes)| classes.contains(&class)).unwrap();
                assert_eq!(check(&mut realiser, function, 0).unwrap().switch_count(), *fewest, "{bits:02x}");
            }
        }
    }
}

#[test]
fn the_table_never_raises_a_price_and_reaches_its_listed_sizes() {
    let listed = include_str!("exact_table.txt").lines().filter_map(|line| {
        let (rows, verdict) = line.strip_prefix("# 4 ")?.split_once(':')?;
        Some((u16::from_str_radix(rows, 16).unwrap(), verdict.rsplit(' ').next()?.parse::<usize>().unwrap()))
    });
    let listed: Vec<(u16, usize)> = listed.collect();
    assert_eq!(listed.len(), 208);
    for cap in 3..=8 {
        let [mut plain, mut tabled] =
            [false, true].map(|uses_table| Realiser::with_table(Objective::for_test(cap, true), uses_table));
        for &(rows, fewest) in &listed {
            let function = Truth::from_fn(4, |row| rows >> row & 1 == 1);
            for cheap in 0..=4 {
                let network = check(&mut tabled, function, cheap);
                let [before, after] = [&mut plain, &mut tabled]
                    .map(|realiser| realiser.price(function, 4, cheap).unwrap_or(u32::MAX));
                assert!(after <= before, "{rows:04x} at cap {cap}");
                if cap == 8 && cheap == 0 {
                    assert_eq!(network.unwrap().switch_count(), fewest, "{rows:04x}");
                }
            }
        }
    }
}

#[test]
fn a_spelling_says_where_each_of_its_variables_came_from() {
    let mut random = fastrand::Rng::with_seed(4);
    let bits = random.u128(..);
    let function = Truth::from_fn(7, |row| bits >> row & 1 == 1);
    for spelling in Spelling::all(function, 7, 3).take(20) {
        let pins: Vec<Pin> = (0..7).map(|index| spelling.original(Pin { index, positive: true })).collect();
        assert!(pins[..3].iter().all(|pin| pin.index < 3));
        let respelled = |row: usize| {
            let value = |pin: &Pin| usize::from((row >> pin.index & 1 == 1) == pin.positive);
            spelling.truth.row(pins.iter().rev().fold(0, |bits, pin| bits << 1 | value(pin)))
        };
        assert_eq!(Truth::from_fn(7, respelled), function);
    }
}
