//! The bills of generated circuits, pinned, so that a worse cover fails on any machine.

use std::fmt::Write;

use rayon::prelude::*;
use renesis_map::{Effort, Goal, Outcome, Params, Verification, map_design};
use renesis_net::{Design, Interface, Lit, Logic};
use renesis_tech::Family;

/// A design whose outputs `build` makes of its inputs.
fn design(inputs: usize, build: impl FnOnce(&mut Logic, &[Lit]) -> Vec<Lit>) -> Design {
    let mut logic = Logic::new(inputs);
    let inputs: Vec<Lit> = (0..inputs).map(|input| logic.input(input)).collect();
    build(&mut logic, &inputs).into_iter().for_each(|output| logic.push_output(output));
    let names = |prefix: &str, count: usize| (0..count).map(|index| format!("{prefix}{index}")).collect();
    let (inputs, outputs) = (names("x", logic.input_count()), names("y", logic.outputs().len()));
    Design::new(Interface { inputs, outputs, ..Interface::default() }, logic)
}

/// A ripple-carry sum, one bit wider than its operands.
fn add(logic: &mut Logic, left: &[Lit], right: &[Lit]) -> Vec<Lit> {
    let (mut sum, mut carry) = (Vec::new(), Lit::FALSE);
    for (&a, &b) in left.iter().zip(right) {
        let (differ, both) = (logic.xor(a, b), logic.and(a, b));
        sum.push(logic.xor(differ, carry));
        let passed = logic.and(differ, carry);
        carry = logic.or(both, passed);
    }
    sum.push(carry);
    sum
}

fn adder(bits: usize) -> Design {
    design(2 * bits, |logic, inputs| add(logic, &inputs[..bits], &inputs[bits..]))
}

fn multiplier(bits: usize) -> Design {
    design(2 * bits, |logic, inputs| {
        let (mut product, mut upper) = (Vec::new(), vec![Lit::FALSE; bits]);
        for &factor in &inputs[bits..] {
            let row: Vec<Lit> = inputs[..bits].iter().map(|&bit| logic.and(bit, factor)).collect();
            upper = add(logic, &upper, &row);
            product.push(upper.remove(0));
        }
        [product, upper].concat()
    })
}

fn mux_tree(selects: usize) -> Design {
    design(selects + (1 << selects), |logic, inputs| {
        inputs[..selects].iter().fold(inputs[selects..].to_vec(), |data, &select| {
            data.chunks(2).map(|pair| logic.mux(select, pair[1], pair[0])).collect()
        })
    })
}

/// Less than, and equal.
fn comparator(bits: usize) -> Design {
    design(2 * bits, |logic, inputs| {
        let (mut less, mut equal) = (Lit::FALSE, Lit::TRUE);
        for (&a, &b) in inputs[..bits].iter().zip(&inputs[bits..]) {
            let differ = logic.xor(a, b);
            (less, equal) = (logic.mux(differ, b, less), logic.and(equal, !differ));
        }
        vec![less, equal]
    })
}

/// The syndrome of a Hamming code: parities that share most of their terms.
fn syndrome(checks: usize) -> Design {
    design((1 << checks) - 1, |logic, inputs| {
        let terms = |check: usize| (1..).zip(inputs).filter(move |(place, _)| place >> check & 1 == 1);
        (0..checks).map(|check| terms(check).fold(Lit::FALSE, |sum, (_, &bit)| logic.xor(sum, bit))).collect()
    })
}

/// A seven-segment decoder as sums of minterms, a structure that only restructuring can mend.
fn segments() -> Design {
    const LIT: [u8; 16] =
        [0x3f, 0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f, 0x77, 0x7c, 0x39, 0x5e, 0x79, 0x71];
    design(4, |logic, inputs| {
        let minterm =
            |digit: usize| logic.and_all(&[0, 1, 2, 3].map(|bit| inputs[bit] ^ (digit >> bit & 1 == 0)));
        let minterms: Vec<Lit> = (0..16).map(minterm).collect();
        let digits = |segment: usize| (0..16).filter(move |&digit| LIT[digit] >> segment & 1 == 1);
        (0..7)
            .map(|segment| logic.or_all(&digits(segment).map(|digit| minterms[digit]).collect::<Vec<_>>()))
            .collect()
    })
}

fn random_logic(inputs: usize, gates: usize) -> Design {
    let mut random = fastrand::Rng::with_seed(1);
    design(inputs, |logic, inputs| {
        let mut signals = inputs.to_vec();
        for _ in 0..gates {
            let [a, b] = [(); 2].map(|()| signals[random.usize(..signals.len())] ^ random.bool());
            signals.push(if random.u8(..4) == 0 { logic.xor(a, b) } else { logic.and(a, b) });
        }
        signals.split_off(signals.len() - gates / 6)
    })
}

fn mapped(design: &Design, family: &str, adjust: impl FnOnce(&mut Params)) -> Outcome {
    let family = Family::load(family).unwrap();
    let mut params = Params::new(&family);
    adjust(&mut params);
    let outcome = map_design(design, &family, &params).unwrap();
    assert_eq!(outcome.verification, Verification::Proved);
    outcome
}

fn rows(name: &str, design: &Design) -> String {
    let mut rows = String::new();
    for family in ["tgate", "ecrl"] {
        let [low, default] = [Effort::Low, Effort::Default]
            .map(|effort| mapped(design, family, |params| params.effort = effort).bill);
        let by_activity = mapped(design, family, |params| params.goal = Goal::Activity).activity.unwrap();
        write!(rows, "{name:13} {family:6}").unwrap();
        for pj in [
            low.t2_pj,
            low.input_pj,
            default.t2_pj,
            default.input_pj,
            by_activity.t2_pj,
            by_activity.input_pj,
        ] {
            write!(rows, " {pj:9.5}").unwrap();
        }
        rows.push('\n');
    }
    rows
}

/// The same comparator as a chain of tables of five inputs, each a sum of its minterms.
fn comparator_of_tables(bits: usize) -> Design {
    design(2 * bits, |logic, inputs| {
        let table = |less: Lit, (a, b): (&[Lit], &[Lit])| {
            let is_less = |row: &usize| (row & 3, 1 - (row >> 4)) < (row >> 2 & 3, 1);
            let operands = [a[0], a[1], b[0], b[1], less];
            let minterm =
                |row: usize| logic.and_all(&[0, 1, 2, 3, 4].map(|bit| operands[bit] ^ (row >> bit & 1 == 0)));
            let minterms: Vec<Lit> = (0..32).filter(is_less).map(minterm).collect();
            logic.or_all(&minterms)
        };
        vec![inputs[..bits].chunks(2).zip(inputs[bits..].chunks(2)).fold(Lit::FALSE, table)]
    })
}

#[test]
fn a_pipeline_costs_much_the_same_however_it_is_drawn() {
    let plain = design(96, |logic, inputs| {
        let step = |less: Lit, (&a, &b): (&Lit, &Lit)| {
            let differ = logic.xor(a, b);
            logic.mux(differ, b, less)
        };
        vec![inputs[..48].iter().zip(&inputs[48..]).fold(Lit::FALSE, step)]
    });
    let objective = |design: &Design, effort: Effort| {
        let bill = mapped(design, "ecrl", |params| params.effort = effort).bill;
        bill.t2_pj + 0.25 * bill.input_pj
    };
    let tables = comparator_of_tables(48);
    let [gates, redrawn] = [&plain, &tables].map(|design| objective(design, Effort::Default));
    assert!(
        redrawn < 1.4 * gates && 3.0 * redrawn < objective(&tables, Effort::Low),
        "{redrawn} against {gates}"
    );
}

/// After a change that is meant to move a bill, paste the table that this prints into `quality.txt`.
#[test]
fn the_bills_of_generated_circuits_are_as_recorded() {
    let circuits = [
        ("adder4", adder(4)),
        ("adder16", adder(16)),
        ("multiplier4", multiplier(4)),
        ("parity24", design(24, |logic, inputs| vec![logic.xor_all(inputs)])),
        ("syndrome4", syndrome(4)),
        ("mux16", mux_tree(4)),
        ("comparator12", comparator(12)),
        ("segments", segments()),
        ("random150", random_logic(16, 150)),
    ];
    let found: String = circuits.par_iter().map(|(name, design)| rows(name, design)).collect();
    let recorded = include_str!("quality.txt").lines().filter(|line| !line.starts_with('#'));
    assert!(recorded.eq(found.lines()), "the bills differ from those in quality.txt, and are now:\n{found}");
}
