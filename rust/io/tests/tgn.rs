//! `.tgn` both ways.

mod common;

use renesis_io::{parse_tgn, write_tgn};
use renesis_tech::Family;

const EXAMPLE: &str = "\
.family ecrl
.clocking unbalanced
.inputs a n0 b%20%C2%B5%3D
.outputs y=+n0_1 a=-n1 k=0 %=+a
g n0_1 ph0 POS=S(+a,P(+n0,-b%20%C2%B5%3D)) NEG=P(-a,S(-n0,+b%20%C2%B5%3D))
g n1 ph1 NET=N(C:1:+a,C:2:-a,1:T:-n0_1,1:F:+n0_1,2:T:+n0_1,2:F:-n0_1)
";

fn ecrl() -> Family {
    Family::load("ecrl").unwrap()
}

#[test]
fn tgn_survives_being_read_and_written() {
    let mapped = parse_tgn(EXAMPLE, "out/example.tgn").unwrap();
    assert_eq!(mapped.interface.module, "example");
    assert_eq!(mapped.interface.inputs, ["a", "n0", "b µ="]);
    assert_eq!(mapped.evaluate(&[0xaa, 0xcc, 0xf0]), [0x8a, !0x20, 0, 0xaa]);
    assert_eq!(write_tgn(&mapped, &ecrl()), EXAMPLE);
}

#[test]
fn edges_may_come_in_any_order() {
    let (head, edges) = EXAMPLE.trim_end().strip_suffix(')').unwrap().split_once("N(").unwrap();
    let (mut edges, mut random): (Vec<&str>, _) = (edges.split(',').collect(), fastrand::Rng::with_seed(5));
    for _ in 0..50 {
        random.shuffle(&mut edges);
        let mapped = parse_tgn(&format!("{head}N({})", edges.join(",")), "f.tgn").unwrap();
        assert_eq!(mapped.evaluate(&[0xaa, 0xcc, 0xf0])[1], !0x20);
    }
}

#[test]
fn faults_in_tgn_are_named() {
    for (old, new, cause) in [
        ("1:T:-n0_1", "1:T:-n0_1,1:2:+a,2:1:+a", "6:16: the switches form a cycle"),
        ("C:2:-a,", "", "cannot be reached"),
        ("1:T:", "T:1:", "must point away"),
        ("P(+n0,", "P(+n1,", "`n1` is neither an input nor an earlier gate"),
        ("g n1", "g n0", "`n0` has two drivers"),
        (")) NEG", ") NEG", "expected `,` or `)`"),
        ("POS=", &format!("POS={}", "S(".repeat(100_000)), "nested more than"),
        ("ph1", "one", "expected `g NAME phN`"),
        ("unbalanced", "sometimes", "the clocking must be"),
        (".outputs", ".other", "there is no `.outputs` line"),
        ("k=0", "y=0", "listed twice"),
        ("k=0", "%k=0", "not percent-encoded"),
    ] {
        let message = parse_tgn(&EXAMPLE.replace(old, new), "f.tgn").expect_err(cause).to_string();
        assert!(message.starts_with("f.tgn:") && message.contains(cause), "{message}");
    }
    let mut random = fastrand::Rng::with_seed(9);
    for _ in 0..20_000 {
        let damaged = common::damage(EXAMPLE.as_bytes(), &mut random);
        if let Ok(mapped) = parse_tgn(&String::from_utf8_lossy(&damaged), "f.tgn") {
            let written = write_tgn(&mapped, &ecrl());
            assert_eq!(write_tgn(&parse_tgn(&written, "f.tgn").unwrap(), &ecrl()), written);
        }
    }
}
