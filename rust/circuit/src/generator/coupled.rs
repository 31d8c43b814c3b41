//! The whole system: the lumped generator drives the built-in solver, step by step, and feels the charge that it takes.
//!
//! The generator's step comes first, with the capacitance that each phase usually has at its voltage. What the logic then
//! takes beyond that is drawn in the next step. The steps are short, and only what the parts dissipate is counted, so the
//! delay does no more than change a little how far a phase must be topped up.

use super::Subject;
use super::brief::Job;
use super::demand::Feed;
use super::load::{Warp, mean_f};
use super::lumped::{Losses, State, Step, completed, steps};
use super::plan::Plan;
use crate::DeckError;
use crate::predict::{Prediction, Run};
use crate::solver::View;

/// Time steps for each of the lumped simulation alone. A latch that conducts is a stiff load, and makes longer ones ring.
const FINER: u32 = 4;
/// The solver does not see a held phase move by less than this share of the supply, so that its gates can sleep.
const QUIET: f64 = 0.01;

pub struct System {
    pub logic: Prediction,
    /// Per vector and copy.
    pub losses: Losses,
    /// The time in the last cycle and the voltage of every node, step by step.
    pub waves: Vec<(f64, Vec<f64>)>,
}

impl System {
    pub fn total_j(&self) -> f64 {
        self.losses.total() + self.logic.heat.total_fj() * 1e-15
    }
}

/// The generator's side of the run.
struct Coupling<'a> {
    job: &'a Job<'a>,
    warp: Warp<'a>,
    state: State<'a>,
    first_phase: usize,
    /// The phase that each source is joined to in this step, and the charge that it had given before it.
    sources: Vec<(Option<usize>, f64)>,
    /// For each phase: the voltage that the solver has, and the charge that it is expected to take in this step.
    shown_v: Vec<f64>,
    expected_c: Vec<f64>,
}

pub fn run(subject: Subject, job: &Job, plan: &Plan) -> Result<System, DeckError> {
    subject.solve(&job.timeline, &plan.pace, |warp, run| couple(subject, job, plan, warp, run))
}

fn couple(subject: Subject, job: &Job, plan: &Plan, warp: Warp, run: &Run) -> System {
    let (steps, repeats, stages) =
        (steps(job, plan, FINER), job.demand.repeats as usize, job.timeline.stages.len());
    let metered = run.stimulus.metered();
    let (first_counted, count) = (metered.start * repeats * steps.len(), metered.end * repeats * steps.len());
    let end_tick = |index: usize| {
        ((index / steps.len()) as f64 * f64::from(plan.pace.slots()) + steps[index % steps.len()].reached)
            * warp.ticks_per_slot()
    };
    let ticks: Vec<f64> = [0.0].into_iter().chain((0..count - 1).map(end_tick)).collect();

    let state = State::new(job, plan);
    let mut coupling = Coupling {
        job,
        warp,
        shown_v: job.phases().map(|phase| state.volts[plan.first_phase + phase]).collect(),
        state,
        first_phase: plan.first_phase,
        sources: vec![(None, 0.0); warp.demand.feeds.len()],
        expected_c: vec![0.0; job.phases().len()],
    };
    let (mut index, mut waves) = (0, Vec::new());
    let logic = run.watch(Some(subject.mapped), &ticks, |view| {
        if index == first_counted {
            coupling.state.losses = Losses::default();
        }
        let (cycle, within) = (index / steps.len(), index % steps.len());
        coupling.advance(view, (cycle * stages) as f64, &steps[within], end_tick(index));
        if index + steps.len() >= count {
            waves.push((steps[within].reached * plan.slot_s, coupling.state.volts.clone()));
        }
        index += 1;
    });

    let cycle = coupling.state.losses.times(1.0 / (metered.len() * repeats) as f64);
    let mut losses = completed(job, plan, cycle).times(repeats as f64 / job.copies);
    let levels =
        warp.demand.feeds.iter().zip(&logic.given_fc).filter(|(feed, _)| matches!(feed, Feed::Outside));
    losses.sharp += levels.map(|(_, given_fc)| given_fc * 1e-15 * job.kit.supply_v).sum::<f64>();
    System { logic, losses, waves }
}

impl Coupling<'_> {
    /// Takes `step` of the cycle that begins at the place `start`, and sends the solver after it, to `tick`.
    fn advance(&mut self, view: &View, start: f64, step: &Step, tick: f64) {
        let (job, supply_v) = (self.job, self.job.kit.supply_v);
        let mut excess_c: Vec<f64> = self.expected_c.iter().map(|expected_c| -expected_c).collect();
        for (source, (phase, before_fc)) in self.sources.iter_mut().enumerate() {
            let now_fc = view.held_fc(source);
            let moved_c = (now_fc - std::mem::replace(before_fc, now_fc)) * 1e-15;
            phase.iter().for_each(|&phase| excess_c[phase] += moved_c);
        }
        self.state.step(step, &excess_c);

        for phase in job.phases() {
            let (from_v, to_v) = (self.shown_v[phase], self.state.volts[self.first_phase + phase]);
            let [before, after] = step.places.map(|place| job.timeline.level(phase, place));
            let to_v = match before == after {
                // A control pulse may short it, which is stiffer than any step can follow.
                _ if after == 0.0 && !job.demand.pulses.is_empty() => 0.0,
                true if (to_v - from_v).abs() < QUIET * supply_v => from_v,
                _ => to_v,
            };
            let farads = mean_f(&job.loads.bands_f[phase], [from_v / supply_v, to_v / supply_v]);
            (self.shown_v[phase], self.expected_c[phase]) = (to_v, farads * (to_v - from_v));
        }
        for (source, feed) in self.warp.demand.feeds.iter().enumerate() {
            let phase = self.warp.phase_at(feed, start + (step.places[0] + step.places[1]) / 2.0);
            self.sources[source].0 = phase;
            match (phase, feed) {
                (Some(phase), _) => view.steer(source, tick, self.shown_v[phase]),
                (None, Feed::Selected { rests_high, .. }) => {
                    view.steer(source, tick, supply_v * f64::from(*rests_high))
                }
                _ => {}
            }
        }
    }
}
