//! The figures of the built circuit, held against decks.

use renesis_circuit::{Process, built};
use renesis_net::Clocking;
use renesis_tech::Family;

use crate::networks::{Case, adder, and, chain, hardest, xor};
use crate::{family, write};

#[test]
fn the_figures_are_those_of_the_deck() {
    for family in Family::built_in() {
        let cases = hardest(&family, 4).into_iter().map(|(_, case)| case);
        for case in cases.chain([adder(&family, false), Case::new(1, family.topology.clocking())]) {
            let (built, deck) =
                (built(&case.mapped, &family, &Process::generic()), write(&case, &family, 1, None));
            assert_eq!((built.transistors, built.safe_ramp_s), (deck.transistors as u64, deck.ramp_s));
            assert!(deck.text.contains(&format!("a vector every {} ramps", built.ticks_per_vector)));
        }
    }
}

#[test]
fn the_capacitance_of_one_gate_adds_up() {
    let (gate, junction, wire, pad) = (0.85, 0.38, 1.0, 3.4);
    // An AND has 4 switches. Their ends lie 3 on the common node, 3 on the rails and 2 inside.
    let ecrl_outputs = (3.0 * junction + 2.0 * (gate + junction + wire + pad)) / 2.0 + 2.0 * junction;
    let nfet_inputs = 4.0 * gate / 2.0;
    // In 2lal the one gate and two relays compute, and three relays erase, each with its mirror image.
    let transmission_gates = |switches: f64, ends: f64| 4.0 * (switches * gate / 2.0 + ends * 1.5 * junction);
    let clamped_wires = 2.0 * (wire + gate + junction);
    for (name, switched_ff) in [
        ("tgate", 2.0 * (nfet_inputs + 3.0 * junction + 1.5 * junction) + wire + pad),
        ("ecrl", nfet_inputs + ecrl_outputs),
        ("cal", nfet_inputs + 2.0 * (ecrl_outputs - junction / 2.0) + 2.0 * gate),
        (
            "2lal",
            transmission_gates(4.0, 3.0) + 5.0 * transmission_gates(2.0, 2.0) + 3.0 * clamped_wires + pad,
        ),
    ] {
        let family = family(name);
        let built =
            built(&chain(&and(2), 1, family.topology.clocking()).mapped, &family, &Process::generic());
        assert!((built.switched_ff - switched_ff).abs() < 1e-3, "{name}: {built:?}, not {switched_ff}");
        assert!((built.switched_pj - switched_ff * 1.21e-3).abs() < 1e-6);
    }
}

#[test]
fn five_levels_take_their_time() {
    for (name, ticks) in [
        ("tgate", (14, 5)),
        ("ecrl", (4, 5)),
        ("pal", (2, 5)),
        ("cal", (8, 18)),
        ("2lal", (4, 8)),
        ("s2lal", (8, 8)),
    ] {
        let family = family(name);
        let built = built(&chain(&xor(), 5, family.topology.clocking()).mapped, &family, &Process::generic());
        assert_eq!((built.ticks_per_vector, built.latency_ticks), ticks, "{name}");
    }
}

#[test]
fn a_pipeline_too_large_to_build_is_still_counted() {
    let case = chain(&xor(), 100_000, Clocking::Unbalanced);
    // Its lifetimes nest, so it has about levels² stages of 20 transistors.
    let transistors = built(&case.mapped, &family("2lal"), &Process::generic()).transistors;
    assert_eq!(transistors / 10_000_000_000, 20);
}
