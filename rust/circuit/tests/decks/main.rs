//! Decks, judged by running them in ngspice.

mod built;
mod margins;
mod networks;
mod ngspice;
mod reversible;

use networks::{Case, adder, and, chain, hardest, loaded, parity};
use ngspice::{Run, run};
use renesis_circuit::{Deck, DeckError, DeckParams, deck};
use renesis_net::{Clocking, Logic};
use renesis_tech::Family;

fn family(name: &str) -> Family {
    Family::load(name).unwrap()
}

/// Each family, with the clocking under which it works.
fn families() -> impl Iterator<Item = (Family, Clocking)> {
    Family::built_in().into_iter().map(|family| (family.clone(), family.topology.clocking()))
}

fn params(vectors: usize, ramp_s: Option<f64>) -> DeckParams {
    let mut params = DeckParams::default();
    (params.vectors, params.ramp_s) = (vectors, ramp_s);
    params
}

fn write(case: &Case, family: &Family, vectors: usize, ramp_s: Option<f64>) -> Deck {
    deck(&case.mapped, &case.source, family, &params(vectors, ramp_s)).unwrap()
}

fn simulate(case: &Case, family: &Family, vectors: usize) -> Run {
    run(&write(case, family, vectors, None).text)
}

#[track_caller]
fn assert_passes(case: &Case, family: &Family, vectors: usize) -> Run {
    let run = simulate(case, family, vectors);
    assert!(run.passed, "{}\n{}", family.name, run.log);
    assert_eq!(run.samples.len(), vectors * case.mapped.outputs.len());
    run
}

#[test]
fn an_adder_adds_in_every_family() {
    for family in Family::built_in() {
        if family.topology.is_reversible() {
            assert_passes(&adder(&family, false), &family, 6);
            continue;
        }
        let run = assert_passes(&adder(&family, false), &family, 32);
        let mut sums = [0; 32];
        for sample in &run.samples {
            let bit = ["sum[0]", "sum[1]", "Cout"].iter().position(|name| *name == sample.output).unwrap();
            sums[sample.vector] |= u32::from(sample.rails_v[0] > sample.rails_v[1]) << bit;
        }
        // Five inputs are tried exhaustively, so the printed voltages must spell every sum.
        let mut all: [u32; 32] = std::array::from_fn(|row| (row % 4 + row / 4 % 4 + row / 16) as u32);
        sums.sort();
        all.sort();
        assert_eq!(sums, all, "{}", family.name);
        assert!((1e-15..50e-15).contains(&run.energy_j.unwrap()), "{}", run.log);
    }
}

#[test]
fn swapped_rails_fail() {
    for family in ["tgate", "ecrl", "2lal"].map(family) {
        let run = simulate(&adder(&family, true), &family, 8);
        assert!(!run.passed && run.samples.len() == 24 && run.energy_j.is_some(), "{}", run.log);
    }
}

#[test]
fn clocking_that_cannot_work_fails() {
    for (name, clocking) in
        [("ecrl", Clocking::Unbalanced), ("pfal", Clocking::Unbalanced), ("tgate", Clocking::Pipelined)]
    {
        let run = simulate(&chain(&parity(2), 4, clocking), &family(name), 16);
        assert!(!run.passed && run.samples.len() == 16, "{name}\n{}", run.log);
    }
}

#[test]
fn control_pulses_follow_retractile_clocks() {
    for name in ["cal", "spgal"] {
        assert_passes(&chain(&parity(2), 3, Clocking::Retractile), &family(name), 4);
    }
}

#[test]
fn a_simulation_that_stops_early_or_never_starts_fails() {
    let text = write(&adder(&family("ecrl"), false), &family("ecrl"), 8, None).text;
    for broken in [
        text.replace("\nrun\n", "\nstop after 300\nrun\n"),
        text.replace("\n* Sources\n", "\nVshort vdd 0 0\n"),
    ] {
        let run = run(&broken);
        assert!(!run.passed && run.samples.is_empty() && run.log.contains("stopped early"), "{}", run.log);
    }
}

#[test]
fn a_rail_that_cannot_be_read_fails() {
    let mut case = Case::new(0, Clocking::Retractile);
    case.constant("first", true);
    case.constant("second", true);
    let text = write(&case, &family("tgate"), 2, None).text;
    let (before, after) = text.rsplit_once(".phi0").unwrap();
    assert!(!run(&format!("{before}.missing{after}")).passed);
}

#[test]
fn odd_outputs_and_unused_inputs_pass() {
    for (family, clocking) in families() {
        let mut case = Case::new(4, clocking);
        case.constant("zero", false);
        case.constant("one", true);
        case.output("through", case.input(0));
        case.output("inverted", !case.input(1));
        assert_passes(&case, &family, 8);

        let both = case.gate(&and(2), &[case.input(0), case.input(2)]);
        case.output("y", both);
        case.output("again", both);
        case.output("not_y", !both);
        assert_passes(&case, &family, 16);
    }
}

#[test]
fn designs_without_inputs_or_outputs_pass() {
    for (family, clocking) in families() {
        assert_passes(&Case::new(1, clocking), &family, 1);
        let mut case = Case::new(0, clocking);
        case.constant("zero", false);
        assert_passes(&case, &family, 1);
    }
}

#[test]
fn any_text_may_be_a_name() {
    let long = "Long".repeat(500);
    let plain =
        ["gnd", "GND", "0", "time", "a", "A", "vdd", "meter", "right", "temper", ".end", "sum[3]", "1k"];
    let odd = [
        ("", "%"),
        ("%", "%25"),
        ("$x", "%24x"),
        ("-n", "%2Dn"),
        ("a b;c", "a%20b%3Bc"),
        ("'\"\\", "%27%22%5C"),
        ("`echo PASS`", "%60echo%20PASS%60"),
        ("y\nquit 0\n", "y%0Aquit%200%0A"),
        ("{a,b}>f", "%7Ba%2Cb%7D%3Ef"),
        ("!*~//é", "%21%2A%7E%2F%2F%C3%A9"),
    ];
    let names: Vec<(&str, &str)> =
        plain.into_iter().chain([long.as_str()]).map(|name| (name, name)).chain(odd).collect();

    let mut case = Case::new(names.len(), Clocking::Pipelined);
    case.mapped.interface.module = "top\n.end\n".into();
    for (index, (name, _)) in names.iter().enumerate() {
        case.mapped.interface.inputs[index] = name.to_string();
        let gate = case.gate(&and(1), &[case.input(index)]);
        case.output(name, gate);
    }
    let run = assert_passes(&case, &family("ecrl"), 2);
    let printed: Vec<&str> = run.samples.iter().step_by(2).map(|sample| sample.output.as_str()).collect();
    assert_eq!(printed, names.iter().map(|(_, word)| *word).collect::<Vec<_>>());
}

#[test]
fn the_default_ramp_carries_the_hardest_gates() {
    // The others take too long for every run; `margins` has them all.
    for family in Family::built_in().into_iter().filter(|family| !family.topology.is_reversible()) {
        let cases = hardest(&family, family.cap.into()).into_iter();
        for (name, case) in cases.filter(|(name, _)| ["series", "diagram"].contains(name)) {
            let run = simulate(&case, &family, 8);
            assert!(run.passed, "{name} in {}\n{}", family.name, run.log);
        }
    }
}

#[test]
fn a_ramp_far_below_the_safe_one_fails() {
    for family in Family::built_in() {
        let case = loaded(&and(family.cap.into()), 2, 10, &family);
        let safe_s = write(&case, &family, 4, None).ramp_s;
        let hasty = write(&case, &family, 4, Some(safe_s / 200.0));
        assert_eq!((hasty.ramp_s, hasty.safe_ramp_s), (safe_s / 200.0, safe_s));
        assert!(!run(&hasty.text).passed, "{}", family.name);
    }
}

#[test]
fn slow_transmission_gates_recover_their_charge() {
    let case = adder(&family("tgate"), false);
    let energy_j = |ramp_s| run(&write(&case, &family("tgate"), 8, Some(ramp_s)).text).energy_j.unwrap();
    let gain = energy_j(10e-9) / energy_j(100e-9);
    assert!((5.0..11.0).contains(&gain), "a tenfold ramp saved a factor of {gain}");
}

#[test]
fn a_capacitor_on_a_clock_costs_nothing() {
    let mut case = Case::new(0, Clocking::Retractile);
    case.constant("one", true);
    let family = family("tgate");
    let switched_j = family.bill.pad_ff * 1e-15 * 1.1 * 1.1;
    let energy_j = assert_passes(&case, &family, 4).energy_j.unwrap();
    assert!(energy_j.abs() < 1e-3 * switched_j, "the meter has a floor of {energy_j:e} J");
}

#[test]
fn transistors_are_counted_per_gate_and_decks_repeat() {
    for (name, transistors) in
        [("tgate", 36), ("ecrl", 24), ("pfal", 30), ("cal", 30), ("pal", 24), ("spgal", 30)]
    {
        let family = family(name);
        let case = chain(&parity(2), 3, Clocking::Retractile);
        let deck = write(&case, &family, 4, None);
        assert_eq!(deck.transistors, transistors);
        assert_eq!(deck.text.matches(".subckt").count(), case.mapped.cells().len());
        let [first, second] = [(); 2].map(|()| write(&adder(&family, false), &family, 40, None));
        assert_eq!(first, second);
    }
}

#[test]
fn unfit_requests_are_refused() {
    let (case, family) = (adder(&family("tgate"), false), family("tgate"));
    let refusal = |source: &Logic, vectors, ramp_s| {
        deck(&case.mapped, source, &family, &params(vectors, ramp_s)).unwrap_err()
    };
    for asked in [0, usize::MAX] {
        assert_eq!(refusal(&case.source, asked, None), DeckError::Vectors { asked });
    }
    for ramp_s in [0.0, -1e-9, 10.0, f64::NAN] {
        assert!(matches!(refusal(&case.source, 1, Some(ramp_s)), DeckError::Ramp { .. }));
    }
    let message = refusal(&Logic::new(2), 1, None).to_string();
    assert_eq!(message, "the mapped network has 5 inputs, but its source has 2");
}
