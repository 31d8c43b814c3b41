//! The solver beside BatSat.

use fastrand::Rng;
use renesis_net::Logic;
use renesis_solve::sat;

use super::*;

fn batsat_tells_apart(logic: &Logic, pair: [Lit; 2]) -> bool {
    let mut solver = sat::Solver::new(u64::MAX);
    let variables: Vec<_> = logic.nodes().iter().map(|_| solver.new_variable()).collect();
    let literal = |lit: Lit| variables[lit.node()] ^ lit.is_complemented();
    let [left, right] = pair.map(literal);
    let mut clauses = vec![vec![!variables[0]], vec![left, right], vec![!left, !right]];
    for gate in logic.gates() {
        let (out, [a, b]) = (variables[gate], logic.nodes()[gate].fanins().unwrap().map(literal));
        clauses.extend(match logic.nodes()[gate] {
            Node::And(..) => vec![vec![!out, a], vec![!out, b], vec![out, !a, !b]],
            _ => vec![vec![!out, a, b], vec![!out, !a, !b], vec![out, !a, b], vec![out, a, !b]],
        });
    }
    clauses.iter().for_each(|clause| solver.add_clause(clause));
    solver.solve(&[]) == sat::Verdict::Satisfiable
}

/// Asks about some of the gates, then in slices about all. Checks every verdict, and returns whether the two differ.
fn check(solver: &mut Solver, logic: &Logic, pair: [Lit; 2], random: &mut Rng) -> bool {
    let (nodes, differ) = (logic.nodes(), batsat_tells_apart(logic, pair));
    let all: Vec<u32> = logic.gates().map(|gate| gate as u32).collect();
    let some: Vec<u32> = all.iter().copied().filter(|_| random.u8(..8) > 0).collect();
    solver.pose(nodes, pair);
    solver.read(nodes, &some);
    let mut verdict = solver.solve(nodes, 50, u64::MAX);
    if verdict != Verdict::Equal {
        if random.bool() {
            solver.read(nodes, &all)
        } else {
            solver.read_on_demand()
        }
        verdict = Verdict::Undecided;
    }
    while verdict == Verdict::Undecided {
        verdict = solver.solve(nodes, solver.conflicts + random.u64(1..2000), u64::MAX);
    }
    assert_eq!(verdict == Verdict::Differ, differ);
    if differ {
        let mut inputs: Vec<u64> = (0..logic.input_count()).map(|_| random.u64(..)).collect();
        for lit in solver.witness().unwrap() {
            inputs[lit.node() - 1] = if lit.is_complemented() { 0 } else { u64::MAX };
        }
        let values = logic.simulate(&inputs);
        assert_eq!(pair[0].value(&values), !pair[1].value(&values));
    }
    differ
}

#[test]
fn random_formulas_get_the_verdicts_of_batsat() {
    let (mut solver, mut random) = (Solver::default(), Rng::with_seed(1));
    let (mut satisfiable, mut most_conflicts) = (0, 0);
    for variables in (0..300).map(|case| 5 + case % 70).chain([170; 6]) {
        let mut logic = Logic::new(variables);
        // About half of such formulas can be satisfied.
        let clause = |_| {
            let literals = [(); 3].map(|()| logic.input(random.usize(..variables)) ^ random.bool());
            logic.or_all(&literals)
        };
        let clauses: Vec<Lit> = (0..variables * 43 / 10).map(clause).collect();
        let formula = logic.and_all(&clauses);
        if !formula.is_constant() {
            satisfiable += usize::from(check(&mut solver, &logic, [formula, Lit::FALSE], &mut random));
            most_conflicts = most_conflicts.max(solver.conflicts);
        }
    }
    assert!((75..225).contains(&satisfiable), "{satisfiable}");
    assert!(most_conflicts > 4000, "{most_conflicts} conflicts are too few to drop clauses");
}

#[test]
fn random_circuits_get_the_verdicts_of_batsat() {
    let (mut solver, mut random, mut equal) = (Solver::default(), Rng::with_seed(2), 0);
    for case in 0..3000 {
        let mut logic = Logic::new(4 + case % 20);
        let pick =
            |logic: &Logic, random: &mut Rng| Lit::new(random.usize(1..logic.nodes().len()), random.bool());
        for _ in 0..100 {
            let [a, b] = [(); 2].map(|()| pick(&logic, &mut random));
            _ = if random.u8(..3) == 0 { logic.xor(a, b) } else { logic.and(a, b) };
        }
        let operands = [(); 6].map(|()| pick(&logic, &mut random));
        let pair = [logic.and_all(&operands[..4]), logic.and_all(&operands[2..])];
        if pair[0].node() != pair[1].node() {
            equal += usize::from(!check(&mut solver, &logic, pair, &mut random));
        }
    }
    assert!((300..2700).contains(&equal), "{equal}");
}

#[test]
fn restarts_follow_luby() {
    assert_eq!((0..15).map(luby).collect::<Vec<_>>(), [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
}
