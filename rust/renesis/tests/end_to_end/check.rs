//! `renesis check` on saved networks, right and wrong.

use crate::sandbox::{FAMILIES, Sandbox};

const SOURCE: &str = "INPUT(a)\nINPUT(b)\nINPUT(c)\nOUTPUT(y)\nt = AND(a, b)\ny = OR(t, c)\n";
/// A network as the first release writes it, with the inputs in another order than the source's.
const SAVED: &str = ".family ecrl\n.clocking pipelined\n.inputs c b a\n.outputs y=+y\n\
    g t ph0 POS=S(+a,+b) NEG=P(-a,-b)\ng r ph0 POS=+c NEG=-c\ng y ph1 NET=N(C:T:+t,C:1:-t,1:T:+r,1:F:-r)\n";

fn check(network: &str, options: &str) -> crate::sandbox::Run {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("source.bench", SOURCE);
    sandbox.write("saved.tgn", network);
    sandbox.renesis(&format!("check saved.tgn --spec source.bench {options}"))
}

#[test]
fn a_saved_network_bills_as_it_did_when_mapped() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for family in FAMILIES {
        sandbox.renesis(&format!("map adder4.v --family {family} --tgn a.tgn --report map.json")).succeeds();
        sandbox.renesis("check a.tgn --spec adder4.v --report check.json").succeeds();
        let [mapped, checked] = ["map.json", "check.json"].map(|file| sandbox.json(file));
        for field in ["family", "gates", "buffers", "devices", "levels", "energy", "built", "verification"] {
            assert_eq!(mapped[field], checked[field], "{family} {field}");
        }
    }
}

#[test]
fn ports_match_by_name_and_else_by_position() {
    let run = check(SAVED, "");
    assert!(run.stderr.is_empty() && run.succeeds().contains("proved"));
    let renamed =
        check(&SAVED.replace(".inputs c b a", ".inputs a b d").replace("+c NEG=-c", "+d NEG=-d"), "");
    assert!(renamed.stderr.contains("matched by position") && renamed.succeeds().contains("proved"));
}

#[test]
fn each_fault_is_named() {
    for (old, new, options, cause) in [
        ("y=+y", "y=-y", "", "output `y` differs from the source when c=0 b=0 a=0"),
        ("NEG=P(-a,-b)", "NEG=S(-a,-b)", "", "gate 1 (counting from 1) are not complementary when"),
        ("+r,1:F:-r", "+c,1:F:-c", "", "not balanced"),
        ("S(+a,+b)", "S(+a,+b,+a)", "--cap 2", "3 switches in series"),
        (".inputs c", ".inputs d c", "", "number of inputs: 3 and 4"),
        ("ecrl", "../mine", "", "--family"),
        ("+b)", "+q)", "", "saved.tgn:5:"),
    ] {
        let run = check(&SAVED.replace(old, new), options);
        assert!(run.status == Some(1) && run.stderr.contains(cause), "{new}: {}", run.stderr);
    }
}
