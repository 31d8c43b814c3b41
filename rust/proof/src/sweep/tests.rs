//! The sweep beside enumeration, on circuits that are narrow enough for both.

use fastrand::Rng;
use renesis_net::{Logic, Node};

use super::*;
use crate::window::exhaustive_words;

const INPUTS: usize = 16;

/// Sweeps networks against one source, as a prover does that has too many inputs to enumerate.
struct Bench {
    miter: Miter,
    sweeper: Sweeper,
}

impl Bench {
    fn new(source: &Logic) -> Bench {
        let mut miter = Miter::new(source);
        Bench { sweeper: Sweeper::new(&mut miter), miter }
    }

    /// The work of a proof, or `None` if questions are left open; or else an output and a vector that refute it.
    fn settle(&mut self, other: &Logic, budget: ProofBudget) -> Result<Option<u64>, (usize, Vec<bool>)> {
        let signals: Vec<Lit> = other.gates().map(|gate| Lit::new(gate, false)).collect();
        let mut open: Vec<Question> =
            self.miter.set_mapped(other, &signals, &[]).into_iter().enumerate().collect();
        let settled = self.sweeper.settle(&mut self.miter, &mut open, budget);
        settled.map_err(|difference| (difference.question, difference.vector))?;
        Ok(open.is_empty().then_some(budget.propagations - self.sweeper.propagations_left))
    }
}

fn random_logic(random: &mut Rng) -> Logic {
    let mut logic = Logic::new(INPUTS);
    for _ in 0..150 {
        let end = logic.nodes().len();
        let [a, b] =
            [end.saturating_sub(20).max(1), 1].map(|start| Lit::new(random.usize(start..end), random.bool()));
        _ = if random.u8(..4) == 0 { logic.xor(a, b) } else { logic.and(a, b) };
    }
    logic.gates().rev().step_by(3).take(8).for_each(|gate| logic.push_output(Lit::new(gate, false)));
    logic
}

/// Builds `lit` anew for `depth` levels, with the node of `fixed` taken to make it true.
fn cofactor(logic: &mut Logic, lit: Lit, fixed: Lit, depth: usize) -> Lit {
    let gate = logic.nodes()[lit.node()];
    match gate.fanins() {
        _ if lit.node() == fixed.node() => Lit::FALSE ^ (lit == fixed),
        Some(fanins) if depth > 0 => {
            let [a, b] = fanins.map(|fanin| cofactor(logic, fanin, fixed, depth - 1));
            (if matches!(gate, Node::And(..)) { logic.and(a, b) } else { logic.xor(a, b) })
                ^ lit.is_complemented()
        }
        _ => lit,
    }
}

/// The same function, with many gates expanded about a signal below them. The gate `flipped` is inverted on a few
/// vectors, which may or may not reach an output.
fn redrawn(source: &Logic, flipped: Option<usize>, random: &mut Rng) -> Logic {
    let mut logic = Logic::new(source.input_count());
    let mut images: Vec<Lit> = (0..source.gates().start).map(|node| Lit::new(node, false)).collect();
    for gate in source.gates() {
        let mut image = logic.copy_gate(source.nodes()[gate], &images);
        if random.bool() && !image.is_constant() {
            let below =
                |lit: Lit, _| logic.nodes()[lit.node()].fanins().map_or(lit, |both| both[random.usize(..2)]);
            let select = (0..3).fold(image, below);
            let [high, low] = [select, !select].map(|fixed| cofactor(&mut logic, image, fixed, 4));
            image = logic.mux(select, high, low);
        }
        if flipped == Some(gate) {
            let cube: Vec<Lit> = (1..INPUTS).map(|input| logic.input(input) ^ random.bool()).collect();
            let rare = logic.and_all(&cube);
            image = logic.xor(image, rare);
        }
        images.push(image);
    }
    source.outputs().iter().for_each(|output| logic.push_output(output.translate(&images)));
    logic
}

#[test]
fn rare_faults_are_found_whatever_was_proved_before() {
    let (mut random, mut refuted) = (Rng::with_seed(1), 0);
    for _ in 0..40 {
        let source = random_logic(&mut random);
        let mut bench = Bench::new(&source);
        for _ in 0..10 {
            let other = redrawn(&source, Some(random.usize(source.gates())), &mut random);
            let is_equal =
                exhaustive_words(INPUTS).all(|words| source.evaluate(&words) == other.evaluate(&words));
            let propagations = if random.u8(..4) == 0 { random.u64(..3000) } else { u64::MAX };
            let budget =
                ProofBudget { propagations, beyond_sat: random.bool(), sat_checkable: random.bool() };
            match bench.settle(&other, budget) {
                Ok(Some(_)) => assert!(is_equal),
                Ok(None) => assert_ne!(propagations, u64::MAX),
                Err((output, vector)) => {
                    let words: Vec<u64> = vector.into_iter().map(u64::from).collect();
                    assert_eq!((source.evaluate(&words)[output] ^ other.evaluate(&words)[output]) & 1, 1);
                    refuted += 1;
                }
            }
        }
    }
    assert!((50..350).contains(&refuted), "{refuted}");
}

/// The sums of two numbers. Each carry is rippled, or else looked ahead (Kogge and Stone).
fn adder(bits: usize, looks_ahead: bool) -> Logic {
    let mut logic = Logic::new(2 * bits);
    let pairs: Vec<[Lit; 2]> = (0..bits).map(|bit| [logic.input(bit), logic.input(bits + bit)]).collect();
    let halves: Vec<Lit> = pairs.iter().map(|&[a, b]| logic.xor(a, b)).collect();
    let mut spans: Vec<[Lit; 2]> = pairs.iter().map(|&[a, b]| [logic.and(a, b), logic.or(a, b)]).collect();
    let joins: Vec<(usize, usize)> = if looks_ahead {
        let distances = (0..bits.ilog2()).map(|stage| 1 << stage);
        distances.flat_map(|distance| (distance..bits).rev().map(move |bit| (bit, bit - distance))).collect()
    } else {
        (1..bits).map(|bit| (bit, bit - 1)).collect()
    };
    for (high, low) in joins {
        let [carried, passes] = spans[low].map(|lit| logic.and(spans[high][1], lit));
        spans[high] = [logic.or(spans[high][0], carried), passes];
    }
    for bit in 1..bits {
        let sum = logic.xor(halves[bit], spans[bit - 1][0]);
        logic.push_output(sum);
    }
    logic
}

#[test]
fn a_network_is_proved_only_where_it_is_new() {
    let (source, other) = (adder(64, false), adder(64, true));
    let mut bench = Bench::new(&source);
    let [first, second] = [(); 2].map(|()| bench.settle(&other, ProofBudget::all(&source)).unwrap().unwrap());
    assert!(first < 1_000_000 && second < first / 20, "{first}, then {second}");
}

#[test]
fn the_work_is_the_same_on_any_number_of_threads() {
    let source = adder(128, false);
    let other = redrawn(&adder(128, true), None, &mut Rng::with_seed(1));
    let [one, four] = [1, 4].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Bench::new(&source).settle(&other, ProofBudget::all(&source)).unwrap().unwrap())
    });
    assert_eq!(one, four);
}
