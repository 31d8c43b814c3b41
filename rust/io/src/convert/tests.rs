//! Random circuits with awkward names survive being written and read.

use fastrand::Rng;
use renesis_net::{Design, Interface, Lit, Logic, Register};

use super::*;
use crate::names::UniqueNames;
use crate::netlist::Clock;

const PIECES: &str = "a|b|n7|n8|_1|_not|_next|clock|q| |\t|\n|#|\\|%|%20|(|)|,|=|.|.end|[0]|µ|\u{a0}|`|\"|*|//|$|0|-|\
    wire|reg|INPUT|gnd|NIL|c";

fn names(count: usize, awkward: bool, prefix: &str, random: &mut Rng) -> Vec<String> {
    let (pieces, mut names): (Vec<&str>, Vec<String>) =
        (PIECES.split('|').chain(["|"]).collect(), Vec::new());
    while names.len() < count {
        let mut name: String = (0..random.usize(..3)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        if !awkward {
            name = format!("{prefix}.{}[1]$", names.len());
        }
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names
}

fn circuit(awkward: bool, random: &mut Rng) -> Circuit {
    let (inputs, outputs, states) = (random.usize(1..5), random.usize(1..5), random.usize(..3));
    let mut logic = Logic::new(inputs + states);
    let pick = |logic: &Logic, random: &mut Rng| Lit::new(random.usize(..logic.nodes().len()), random.bool());
    for _ in 0..random.usize(..40) {
        let (a, b) = (pick(&logic, random), pick(&logic, random));
        let _ = if random.u8(..3) == 0 { logic.xor(a, b) } else { logic.and(a, b) };
    }
    (0..outputs + states).for_each(|_| logic.push_output(pick(&logic, random)));
    let mut interface = Interface {
        module: names(1, awkward, "m", random).remove(0),
        inputs: names(inputs + states, awkward, "i", random),
        outputs: names(outputs + states, awkward, "o", random),
        buses: Vec::new(),
    };
    if !awkward {
        (0..states)
            .for_each(|n| interface.outputs[outputs + n] = format!("{}_next", interface.inputs[inputs + n]));
    }
    let nets = names(6, true, "", random).into_iter().map(|name| (name, pick(&logic, random))).collect();
    let clock = |_| Some(Clock { signal: pick(&logic, random), level: random.bool() });
    let clocks = (0..states).map(clock).collect();
    let register = |n| Register {
        state_input: inputs + n,
        next_output: outputs + n,
        initial: random.bool().then(|| random.bool()),
    };
    let registers = (0..states).map(register).collect();
    Circuit {
        asynchronous: vec![false; states],
        design: Design { interface, logic, registers, nets },
        clocks,
        bare_clocks: 0,
    }
}

/// Every vector of up to six inputs.
fn truth_tables(circuit: &Circuit, lits: impl Iterator<Item = Lit>) -> Vec<u64> {
    let logic = &circuit.design.logic;
    let column = |input: usize| (0..64).fold(0, |word, row: u64| word | (row >> input & 1) << row);
    let values = logic.simulate(&(0..logic.input_count()).map(column).collect::<Vec<u64>>());
    lits.map(|lit| lit.value(&values)).collect()
}

#[test]
fn random_circuits_survive_every_format() {
    let mut random = Rng::with_seed(4);
    for round in 0..1000 {
        let awkward = round % 4 != 0;
        let source = circuit(awkward, &mut random);
        for name in OutputFormat::NAMES.iter().filter(|&&name| name != "real") {
            let format = OutputFormat::from_name(name).unwrap();
            let written = write(&source, format).unwrap();
            let text = String::from_utf8_lossy(&written.bytes).into_owned();
            let options = ReadOptions { top: None, format: Format::from_name(name) };
            let reading = Reading { options: &options, library: &Default::default(), keeps_clocks: false };
            let found = crate::parse_circuit(written.bytes, "f".as_ref(), &reading)
                .unwrap_or_else(|error| panic!("{error}\n{text}"));
            let function = |of: &Circuit| truth_tables(of, of.design.logic.outputs().iter().copied());
            assert_eq!(function(&found), function(&source), "{text}");
            if format != OutputFormat::Pla {
                assert_eq!(found.design.registers, source.design.registers, "{text}");
            }
            if let OutputFormat::Verilog | OutputFormat::Blif = format {
                let clocks = |of: &Circuit| {
                    let levels: Vec<bool> = of.clocks.iter().flatten().map(|clock| clock.level).collect();
                    (levels, truth_tables(of, of.clocks.iter().flatten().map(|clock| clock.signal)))
                };
                assert_eq!(clocks(&found), clocks(&source), "{text}");
            }
            let (old, new) = (&source.design.interface, &found.design.interface);
            assert!(awkward || (&old.inputs, &old.outputs) == (&new.inputs, &new.outputs), "{text}");
            // No real port changes its name without a warning.
            let (inputs, outputs) = signals::real_ports(&source.design);
            let kept = old.inputs[..inputs] == new.inputs[..inputs]
                && old.outputs[..outputs] == new.outputs[..outputs];
            assert!(kept || written.warnings.iter().any(|warning| warning.contains("port names")), "{text}");
        }
    }
}

#[test]
fn any_names_survive_in_a_mapped_network() {
    use renesis_net::{Binding, Clocking, Mapped, Network, Pin, Rail, Signal, Tree};
    use renesis_tech::Family;

    let (family, mut random) = (Family::load("ecrl").unwrap(), Rng::with_seed(6));
    for _ in 0..300 {
        let interface = Interface { module: "m".into(), ..circuit(true, &mut random).design.interface };
        let (mut signals, outputs) = (interface.inputs.len() as u32, interface.outputs.len());
        let mut mapped = Mapped::new(interface, &family.name, Clocking::Unbalanced);
        for _ in 0..random.usize(..12) {
            let first = random.u32(..signals);
            let fanins: Vec<Rail> = (first..signals).take(4).map(|n| Signal(n).true_rail()).collect();
            let switch = |index| Tree::Switch(Pin { index, positive: random.bool() });
            let switches: Vec<Tree> = (0..fanins.len() as u16).map(switch).collect();
            let tree = Tree::parallel(switches.chunks(2).map(|pair| Tree::series(pair.to_vec())));
            mapped.push_gate(&Network::with_complement(tree), &fanins);
            signals += 1;
        }
        let bind = |_| Binding::Rail(Rail { signal: Signal(random.u32(..signals)), positive: random.bool() });
        mapped.outputs = (0..outputs).map(bind).collect();
        assert_eq!(crate::parse_tgn(&crate::write_tgn(&mapped, &family), "m.tgn").unwrap(), mapped);
    }
}

#[test]
fn an_escaped_name_gives_way_to_one_that_is_legal() {
    let names = ["a b", "a%20b", ""].map(String::from);
    let legal = |name: &str| escape(name, char::is_whitespace);
    assert_eq!(UniqueNames::default().claim_legal(names.iter(), legal), ["a%20b_1", "a%20b", "%"]);
}
