//! What only the reversible pipelines must do.

use renesis_circuit::{DeckError, deck};
use renesis_net::{Clocking, Network};

use crate::networks::{Case, and, chain, parity, xor};
use crate::ngspice::run;
use crate::{assert_passes, family, params, write};

/// A signal that is not erased stays high, or is dumped, and either costs energy at any ramp.
#[test]
fn slow_s2lal_recovers_the_charge_of_inner_signals() {
    let case = chain(&xor(), 3, Clocking::Pipelined);
    let energy_j = |ramp_s| {
        let run = run(&write(&case, &family("s2lal"), 4, Some(ramp_s)).text);
        assert!(run.passed, "{}", run.log);
        run.energy_j.unwrap()
    };
    let gain = energy_j(10e-9) / energy_j(100e-9);
    assert!((5.0..11.0).contains(&gain), "a tenfold ramp saved a factor of {gain}");
}

#[test]
fn relay_buffers_add_nothing() {
    let transistors = [0, 3].map(|buffers| {
        let mut case = Case::new(2, Clocking::Pipelined);
        let inverted = (0..buffers).fold(case.input(0), |value, _| case.gate(&Network::buffer(), &[!value]));
        let both = case.gate(&and(2), &[inverted, case.input(1)]);
        let relayed = (0..buffers).fold(both, |value, _| case.gate(&Network::buffer(), &[!value]));
        case.output("y", relayed);
        assert_passes(&case, &family("2lal"), 4);
        write(&case, &family("2lal"), 4, None).transistors
    });
    assert_eq!(transistors, [68, 68]);
}

#[test]
fn the_receiver_cannot_answer_for_a_missing_gate() {
    for name in ["2lal", "s2lal"] {
        let text = write(&chain(&xor(), 1, Clocking::Pipelined), &family(name), 4, None).text;
        let is_the_gate = |line: &&str| line.starts_with('X') && line.ends_with("_cell0");
        assert_eq!(text.lines().filter(is_the_gate).count(), 1);
        let rest: Vec<&str> = text.lines().filter(|line| !is_the_gate(line)).collect();
        let run = run(&rest.join("\n"));
        assert!(!run.passed && run.samples.len() == 4, "{}", run.log);
    }
}

#[test]
fn what_cannot_be_built_is_refused() {
    let refusal =
        |case: Case, name| deck(&case.mapped, &case.source, &family(name), &params(1, None)).unwrap_err();
    for clocking in [Clocking::Unbalanced, Clocking::Retractile] {
        let message = refusal(chain(&xor(), 2, clocking), "2lal").to_string();
        assert!(message.starts_with(&format!("2lal has no {clocking} circuit")), "{message}");
    }
    let shared = refusal(chain(&parity(2), 2, Clocking::Pipelined), "s2lal");
    assert_eq!(shared, DeckError::SharedNetwork { family: "s2lal".into() });
    let deep = refusal(chain(&xor(), 600, Clocking::Pipelined), "2lal");
    assert!(matches!(deep, DeckError::TooLarge { transistors: 7_000_000.., .. }), "{deep}");
}
