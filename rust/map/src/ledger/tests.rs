use renesis_net::{Interface, Lit};

use super::*;
use crate::cost::BillCost;
use crate::cover::{CoverParams, Guide, cover};

const INPUTS: usize = 40;

/// The AND of the first `width` inputs. Random vectors do not tell two wide ones apart.
fn wide_and(width: usize) -> Logic {
    let mut logic = Logic::new(INPUTS);
    let inputs: Vec<Lit> = (0..width).map(|input| logic.input(input)).collect();
    let all = logic.and_all(&inputs);
    logic.push_output(all);
    logic
}

#[test]
fn a_cheaper_candidate_that_is_wrong_on_one_vector_is_caught() {
    let (source, family) = (wide_and(INPUTS), Family::load("tgate").unwrap());
    let inputs = (0..INPUTS).map(|input| format!("x{input}")).collect();
    let interface = Interface { inputs, outputs: vec!["y".to_owned()], ..Interface::default() };
    let params = Params::new(&family);
    let pricers =
        Pricers::new(BillCost { input_weight: params.input_weight }, Objective::new(&family, &params));
    let covered = |logic: &Logic, cut_size| {
        let pricer = &mut pricers.lend(INPUTS);
        let params = CoverParams { cut_size, breadth: 3, rounds: 2, window: 0 };
        Priced::new(cover(logic, &Guide::default(), &params, pricer).cover.tidy(pricer), pricers.objective())
    };
    let design = Design::new(interface, source.clone());
    let mut ledger = Ledger::new(&design, &family, &params, &pricers);
    ledger.open("cover");
    ledger.start(covered(&source, 6)).unwrap();
    assert!(ledger.settle(ProofBudget::all(&source)).unwrap());
    let before = ledger.standing();
    ledger.open("wrong");
    for proof in [Proof::Incumbent, Proof::Source(ProofBudget::sat_checkable(&source))] {
        assert!(!ledger.judge(covered(&wide_and(INPUTS - 1), 6), proof));
        assert!(!ledger.judge(covered(&wide_and(32), 6), proof));
    }
    let outcome = ledger.close(false);
    let receipt = &outcome.receipts[1];
    assert_eq!((receipt.accepted, receipt.reason, receipt.priced), (false, Some("not equivalent"), 4));
    assert_eq!((receipt.after, outcome.bill.t2_pj), (Some(before), before.t2_pj));
}

#[test]
fn dominance_refuses_a_trade_that_the_objective_takes() {
    let standing = |t1_pj, t2_pj, objective_pj| Standing { t1_pj, t2_pj, total_pj: 9.0, objective_pj };
    let old = standing(2.0, 3.0, 4.0);
    for (new, by_objective, by_dominance) in [
        (standing(1.0, 3.0, 3.5), Ok(()), Ok(())),
        (standing(2.5, 2.5, 3.5), Ok(()), Err(Refusal::NotDominant)),
        (standing(1.0, 3.5, 3.5), Ok(()), Err(Refusal::NotDominant)),
        (standing(1.0, 2.0, 4.5), Err(Refusal::NoCheaper), Err(Refusal::NoCheaper)),
        (old, Err(Refusal::NoCheaper), Err(Refusal::NoCheaper)),
    ] {
        assert_eq!(
            [Accept::Objective, Accept::Dominance].map(|rule| rule.check(old, new)),
            [by_objective, by_dominance]
        );
    }
}
