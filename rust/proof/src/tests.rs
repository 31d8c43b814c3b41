use renesis_net::{Edge, Graph, Interface, Junction, Pin, Signal, Tree};

use super::*;

fn switch(index: u16, positive: bool) -> Tree {
    Tree::Switch(Pin { index, positive })
}

fn empty(inputs: usize, clocking: Clocking) -> Mapped {
    let inputs = (0..inputs).map(|input| format!("x{input}")).collect();
    Mapped::new(Interface { inputs, outputs: vec!["y".into()], ..Interface::default() }, "tgate", clocking)
}

/// The source is a balanced AND of 40 inputs, and the mapped network a chain over the first `used`.
fn wide_and(used: u32, clocking: Clocking) -> (Logic, Mapped) {
    let mut source = Logic::new(40);
    let inputs: Vec<Lit> = (0..40).map(|input| source.input(input) ^ (input % 2 == 1)).collect();
    let all = source.and_all(&inputs);
    source.push_output(all);
    let mut mapped = empty(40, clocking);
    let and = Network::with_complement(Tree::series([switch(0, true), switch(1, true)]));
    let rails = (0..used).map(|input| Signal(input).true_rail() ^ (input % 2 == 1));
    let last = rails.reduce(|so_far, rail| mapped.push_gate(&and, &[so_far, rail]).true_rail()).unwrap();
    mapped.outputs.push(Binding::Rail(last));
    (source, mapped)
}

#[test]
fn another_structure_is_proved() {
    let (source, mapped) = wide_and(40, Clocking::Retractile);
    assert_eq!(prove(&source, &mapped).unwrap(), Verification::Proved);
}

#[test]
fn one_wrong_vector_in_a_trillion_is_found() {
    let (source, mapped) = wide_and(39, Clocking::Retractile);
    let message = prove(&source, &mapped).unwrap_err().to_string();
    assert!(message.starts_with("output `y` differs from the source when x0=1 x1=0 x2=1"), "{message}");
    assert!(message.ends_with("x37=0 x38=1 x39=1"), "{message}");
}

#[test]
fn without_budget_nothing_is_called_proved() {
    let (source, mapped) = wide_and(40, Clocking::Retractile);
    let said = prove_within(&source, &mapped, ProofBudget { propagations: 0, ..ProofBudget::all(&source) })
        .unwrap()
        .to_string();
    assert!(said.starts_with("simulated") && !said.contains("proved"), "{said}");
}

#[test]
fn an_unbalanced_pipeline_is_refused() {
    let (source, mapped) = wide_and(40, Clocking::Pipelined);
    assert!(matches!(prove(&source, &mapped), Err(Fault::Unbalanced { gate: 2 })));
}

fn fault_of(network: Network) -> Fault {
    let inputs = network.input_count();
    let mut source = Logic::new(inputs);
    let pins: Vec<Lit> = (0..inputs).map(|input| source.input(input)).collect();
    let value = rails::true_rail(&mut source, &network, &pins);
    source.push_output(value);
    let mut mapped = empty(inputs, Clocking::Retractile);
    let gate = mapped
        .push_gate(&network, &(0..inputs as u32).map(|input| Signal(input).true_rail()).collect::<Vec<_>>());
    mapped.outputs.push(Binding::Rail(gate.true_rail()));
    prove(&source, &mapped).unwrap_err()
}

#[test]
fn a_wrong_false_rail_is_found_in_narrow_and_wide_gates() {
    for width in [2, 30] {
        let pos = Tree::series((0..width).map(|index| switch(index, true)));
        let neg = Tree::parallel((1..width).map(|index| switch(index, false)));
        let Fault::RailsClash { gate: 1, vector } = fault_of(Network::Trees { pos, neg }) else { panic!() };
        assert!(vector.starts_with("x0=0 x1=1"), "{vector}");
    }
}

#[test]
fn a_sneak_path_is_found() {
    // Forward, the rails are x0 and its complement. With x0 = 0 and x1 = 1, charge runs from F back to T.
    let edge = |from, to, index, positive| Edge {
        from: Junction(from),
        to: Junction(to),
        pin: Pin { index, positive },
    };
    let edges = vec![
        edge(0, 1, 0, true),
        edge(0, 2, 0, false),
        edge(0, 3, 0, true),
        edge(3, 1, 1, true),
        edge(3, 2, 0, false),
    ];
    let network = Network::Shared(Graph { edges });
    assert_eq!(network.conducts(&[0b1010, 0b1100]), [0b1010, !0b1010]);
    assert_eq!(
        fault_of(network).to_string(),
        "the rails of gate 1 (counting from 1) are not complementary when x0=0 x1=1"
    );
}

#[test]
fn a_shuffled_parity_is_proved_by_unfolding() {
    let mut source = Logic::new(80);
    let inputs: Vec<Lit> = (0..80).map(|input| source.input(input)).collect();
    let parity = source.xor_all(&inputs);
    source.push_output(parity);
    let both = |first, second| Tree::series([switch(0, first), switch(1, second)]);
    let xor = Network::with_complement(Tree::parallel([both(true, false), both(false, true)]));
    let mut mapped = empty(80, Clocking::Retractile);
    let rails = (0..80).map(|input| Signal(input * 37 % 80).true_rail());
    let last = rails.reduce(|so_far, rail| mapped.push_gate(&xor, &[so_far, rail]).true_rail()).unwrap();
    mapped.outputs.push(Binding::Rail(last));
    // One prover, since what unfolding has shown must not count where it is forbidden.
    let mut prover = Prover::new(&source, ProofBudget::all(&source));
    let mut is_proved = |beyond_sat, sat_checkable| {
        let budget = ProofBudget { propagations: 1_000_000, beyond_sat, sat_checkable };
        prover.prove_within(&mapped, budget).unwrap() == Verification::Proved
    };
    assert!(is_proved(true, false) && !is_proved(false, false));
    assert!(is_proved(true, false) && !is_proved(true, true));
}

#[test]
fn a_buffer_keeps_its_polarity_and_must_have_both_rails() {
    let (source, plain) = wide_and(40, Clocking::Retractile);
    let relayed = |pos, neg| {
        let mut mapped = plain.clone();
        let buffer = Network::Trees { pos: switch(0, pos), neg: switch(0, neg) };
        let relay = mapped.push_gate(&buffer, &[mapped.outputs[0].rail().unwrap()]);
        mapped.outputs[0] = Binding::Rail(relay.true_rail());
        prove(&source, &mapped)
    };
    assert_eq!(relayed(true, false).unwrap(), Verification::Proved);
    assert!(matches!(relayed(false, true), Err(Fault::WrongOutput { .. })));
    assert!(matches!(relayed(true, true), Err(Fault::RailsClash { gate: 40, .. })));
}

fn prove(source: &Logic, mapped: &Mapped) -> Result<Verification, Fault> {
    prove_within(source, mapped, ProofBudget::all(source))
}

fn prove_within(source: &Logic, mapped: &Mapped, budget: ProofBudget) -> Result<Verification, Fault> {
    Prover::new(source, budget).prove(mapped)
}
