//! The anytime search: a lower bound that only rises, and a selection that only gets cheaper.

use std::sync::Mutex;

use fastrand::Rng;
use rayon::prelude::*;

use super::cores::{Cores, Step};
use super::instance::{CoverProblem, Selection};
use super::reduce::{discard, reduce};
use super::relax::Relaxation;

/// The tolls' resolution for the bound, and for the soft clauses, which do better with fewer distinct weights.
const FINE_SCALE: i64 = 4096;
const CORE_SCALE: i64 = 16;
/// From and to these shares of the typical cost of a signal.
const TEMPERATURES: (f64, f64) = (0.1, 0.001);
const ROUNDING_TEMPERATURE: f64 = 0.03;

/// A quick relaxation comes first, since it settles or splits most parts.
const SWEEPS: [usize; 2] = [40, 200];
const ROUNDING_SWEEPS: usize = 50;
/// The solver's propagations in one turn of a part, for each of its signals: time goes where the gap is likely to be.
const WORK_PER_SIGNAL: u64 = 10_000;

pub struct Bounds {
    pub lower: i64,
    pub upper: i64,
    pub selection: Selection,
    /// How many independent parts the instance fell into, and how many are not solved.
    pub parts: usize,
    pub open_parts: usize,
}

struct Part<'a> {
    instance: CoverProblem,
    selection: Selection,
    lower: i64,
    upper: i64,
    /// Once the relaxation has done what it can.
    cores: Option<Cores<'a>>,
}

pub struct Solver<'a> {
    must_stop: &'a (dyn Fn() -> bool + Sync),
    report: &'a (dyn Fn(i64, i64) + Sync),
    /// The sums over all parts, and the best lower bound that they have given.
    totals: Mutex<[i64; 3]>,
}

/// `report` hears of each change of the bounds.
pub fn solve(
    instance: &CoverProblem,
    start: Selection,
    must_stop: &(dyn Fn() -> bool + Sync),
    report: &(dyn Fn(i64, i64) + Sync),
) -> Bounds {
    let solver = Solver { must_stop, report, totals: Mutex::new([0; 3]) };
    let (mut selection, upper) = (start.clone(), instance.cost(&start));
    solver.publish(0, upper);
    let mut open = solver.divide(Part {
        instance: instance.clone(),
        selection: start.clone(),
        lower: 0,
        upper,
        cores: None,
    });
    let (mut parts, mut turn) = (0, 0);
    loop {
        for Part { instance, selection: chosen, .. } in &open {
            let needed = instance
                .signals
                .iter()
                .zip(chosen)
                .zip(instance.references(chosen))
                .filter(|(_, count)| *count > 0);
            needed.for_each(|((signal, &place), _)| selection[signal.origin] = signal.options[place].origin);
        }
        parts += open.iter().filter(|part| part.lower == part.upper).count();
        open.retain(|part| part.lower < part.upper);
        if open.is_empty() || must_stop() {
            break;
        }
        open.sort_by_key(|part| part.instance.signals.len());
        open =
            open.into_par_iter().with_max_len(1).flat_map_iter(|part| solver.take_turn(part, turn)).collect();
        turn += 1;
    }
    if instance.cost(&selection) > upper {
        selection = start;
    }
    let [.., lower] = *solver.totals.lock().expect("no holder panics");
    Bounds {
        lower,
        upper: instance.cost(&selection),
        selection,
        parts: parts + open.len(),
        open_parts: open.len(),
    }
}

impl<'a> Solver<'a> {
    fn publish(&self, lower_change: i64, upper_change: i64) {
        let mut totals = self.totals.lock().expect("no holder panics");
        let [lower, upper] = [totals[0] + lower_change, totals[1] + upper_change];
        *totals = [lower, upper, totals[2].max(lower)];
        (self.report)(totals[2], upper);
    }

    fn divide(&self, whole: Part) -> Vec<Part<'a>> {
        let part = |(instance, mut selection): (CoverProblem, Selection)| {
            instance.descend(&mut selection);
            Part {
                lower: Relaxation::new(&instance).dual(1).floor(),
                upper: instance.cost(&selection),
                instance,
                selection,
                cores: None,
            }
        };
        let mut parts: Vec<Part> = reduce(whole.instance, whole.selection).into_iter().map(part).collect();
        let is_open = |part: &&mut Part| part.lower < part.upper;
        let settled: i64 = parts.iter().filter(|part| part.lower == part.upper).map(|part| part.upper).sum();
        if let [only] = &mut parts.iter_mut().filter(is_open).collect::<Vec<_>>()[..] {
            only.lower = only.lower.max(whole.lower - settled);
        }
        let sum = |bound: fn(&Part) -> i64| parts.iter().map(bound).sum::<i64>();
        self.publish(sum(|part| part.lower) - whole.lower, sum(|part| part.upper) - whole.upper);
        parts
    }

    fn take_turn(&self, mut part: Part<'a>, turn: usize) -> Vec<Part<'a>> {
        if (self.must_stop)() {
            return vec![part];
        }
        let Some(mut cores) = part.cores.take() else { return self.relax(part, turn) };
        let end = cores.work() + WORK_PER_SIGNAL * part.instance.signals.len() as u64;
        while part.lower < part.upper && cores.work() < end && !(self.must_stop)() {
            match cores.step(part.upper) {
                Step::Found(selection) => self.offer(&mut part, selection),
                Step::Finished => self.raise(&mut part, i64::MAX),
                Step::Raised | Step::Undecided => self.raise(&mut part, cores.floor()),
            }
        }
        vec![Part { cores: Some(cores), ..part }]
    }

    /// Bounds a part by its relaxation and rounds that. If many options then prove too dear, it is divided again.
    fn relax(&self, mut part: Part<'a>, turn: usize) -> Vec<Part<'a>> {
        let sweeps = SWEEPS[turn.min(1)];
        let instance = part.instance.clone();
        let (mut relaxation, typical) =
            (Relaxation::new(&instance), typical_cost(&instance, &part.selection));
        let mut warm = None;
        for sweep in (0..sweeps).take_while(|_| !(self.must_stop)()) {
            let cooling = (TEMPERATURES.1 / TEMPERATURES.0).powf(sweep as f64 / sweeps as f64);
            relaxation.sweep(typical * TEMPERATURES.0 * cooling, sweep % 2 == 1);
            if TEMPERATURES.0 * cooling < ROUNDING_TEMPERATURE {
                warm.get_or_insert_with(|| relaxation.clone());
            }
            if sweep % 10 == 9 {
                self.raise(&mut part, relaxation.dual(FINE_SCALE).floor());
                if part.lower == part.upper {
                    return vec![part];
                }
            }
        }
        self.offer(&mut part, relaxation.selection());
        if let Some(warm) = warm {
            self.offer(&mut part, round(warm, typical, &mut Rng::with_seed(turn as u64), self.must_stop));
        }
        let floors = relaxation.dual(FINE_SCALE).floors(&instance);
        let mut smaller = (instance.clone(), part.selection.clone());
        let removed =
            discard(&mut smaller.0, &mut smaller.1, |signal, place| floors[signal][place] >= part.upper);
        if turn == 0 || 5 * removed >= floors.iter().map(Vec::len).sum() {
            return self.divide(Part { instance: smaller.0, selection: smaller.1, ..part });
        }
        let cores = Cores::new(&instance, &relaxation.edges, &relaxation.dual(CORE_SCALE), self.must_stop);
        vec![Part { cores: Some(cores), ..part }]
    }

    /// `floor` holds for every selection that is cheaper than the best.
    fn raise(&self, part: &mut Part, floor: i64) {
        let change = floor.min(part.upper) - part.lower;
        if change > 0 {
            part.lower += change;
            self.publish(change, 0);
        }
    }

    fn offer(&self, part: &mut Part, rival: Selection) {
        improve(&part.instance, &mut part.selection, rival);
        let change = part.instance.cost(&part.selection) - part.upper;
        part.upper += change;
        self.publish(0, change);
    }
}

fn typical_cost(instance: &CoverProblem, selection: &Selection) -> f64 {
    let needed = instance.references(selection).iter().filter(|&&count| count > 0).count();
    instance.cost(selection).max(1) as f64 / needed.max(1) as f64
}

/// Takes what is better in `rival`.
fn improve(instance: &CoverProblem, selection: &mut Selection, mut rival: Selection) {
    instance.descend(&mut rival);
    *selection = instance.blend(selection, &rival);
    instance.descend(selection);
}

fn round(
    mut relaxation: Relaxation,
    typical: f64,
    random: &mut Rng,
    must_stop: &dyn Fn() -> bool,
) -> Selection {
    let temperature = typical * ROUNDING_TEMPERATURE;
    for sweep in (0..ROUNDING_SWEEPS).take_while(|_| !must_stop()) {
        relaxation.reinforce(
            temperature,
            typical * 0.02 * 50f64.powf(sweep as f64 / ROUNDING_SWEEPS as f64),
            random,
        );
        relaxation.sweep(temperature, sweep % 2 == 1);
    }
    relaxation.selection()
}
