//! Simulates a plan: its switches as resistors, and each phase as a nonlinear capacitor that also takes the charge which the
//! solver recorded. That is fast enough to search with, and sees what no closed form does: loads that change with the data.

use super::brief::Job;
use super::load::mean_f;
use super::plan::{Duty, Plan, SUPPLY};
use super::timeline::Stage;

/// Time steps in a ramp, and in the shortest rest.
const RAMP_STEPS: u32 = 16;
const REST_STEPS: u32 = 12;
/// A junction or an open switch conducts so far beyond its rail.
const CLIP_V: f64 = 0.5;
/// Cycles that run before any is counted.
const WARM_UP: usize = 2;

/// Joules in a cycle, or for a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Losses {
    pub coils: f64,
    pub pins: f64,
    /// In the switches that make ramps or steps.
    pub ramps: f64,
    /// In the switches that top a phase up and hold it, and in junctions that a node swings into.
    pub holds: f64,
    pub drivers: f64,
    pub leakage: f64,
    /// Sharp pulses and levels, which nothing takes back.
    pub sharp: f64,
    /// The logic's heat on these waveforms, less that on ideal clocks.
    pub shape: f64,
}

impl Losses {
    pub fn total(&self) -> f64 {
        self.coils
            + self.pins
            + self.ramps
            + self.holds
            + self.drivers
            + self.leakage
            + self.sharp
            + self.shape
    }

    pub fn times(mut self, factor: f64) -> Losses {
        let Losses { coils, pins, ramps, holds, drivers, leakage, sharp, shape } = &mut self;
        [coils, pins, ramps, holds, drivers, leakage, sharp, shape]
            .into_iter()
            .for_each(|part| *part *= factor);
        self
    }
}

pub struct Outcome {
    pub losses: Losses,
    /// How far each node has moved in a cycle.
    pub drift_v: Vec<f64>,
    /// The furthest that a phase has been beyond ground or the supply.
    pub overshoot_v: f64,
}

/// In a step, `amperes + siemens × (the rise of the first end − that of the second)` flow from the first to the second.
#[derive(Clone, Copy)]
struct Branch {
    ends: [usize; 2],
    amperes: f64,
    siemens: f64,
}

/// One time step of a cycle.
pub struct Step {
    pub seconds: f64,
    /// Where it starts and ends, and the slots that have passed at its end.
    pub places: [f64; 2],
    pub reached: f64,
    slot: usize,
}

/// A plan as it runs.
pub struct State<'a> {
    job: &'a Job<'a>,
    plan: &'a Plan,
    /// The switches that are closed in each slot.
    closed: Vec<Vec<usize>>,
    /// Of each node in this step, and without the logic.
    farads: Vec<f64>,
    fixed_f: Vec<f64>,
    /// What each phase's load should have taken in the last step, beyond what it did.
    owed_c: Vec<f64>,
    pub volts: Vec<f64>,
    coils_a: Vec<f64>,
    /// In the parts that conduct, so far.
    pub losses: Losses,
    branches: Vec<Branch>,
    /// The row of each node: its diagonal, and its right side, which becomes its rise.
    rows: Vec<(f64, f64)>,
    /// The earlier node that each is joined to, and how strongly.
    links: Vec<(usize, f64)>,
}

/// Those of a cycle, so many times `finer` than usual.
pub fn steps(job: &Job, plan: &Plan, finer: u32) -> Vec<Step> {
    let stages = &job.timeline.stages;
    let is_rest = |stage: &usize| matches!(stages[*stage], Stage::Rest { .. }) && !plan.coils.is_empty();
    let shortest_rest =
        (0..stages.len()).filter(is_rest).map(|stage| plan.pace.of_stage(stage).len() as u32).min();
    let of_stage = |stage: usize| {
        let own = plan.pace.of_stage(stage);
        let per_slot = match shortest_rest.filter(|_| is_rest(&stage)) {
            Some(slots) => REST_STEPS.div_ceil(slots),
            None if plan.coils.is_empty() => finer * (RAMP_STEPS.div_ceil(own.len() as u32)).max(finer / 2),
            None => (finer * RAMP_STEPS).div_ceil(own.len() as u32),
        };
        let count = per_slot * own.len() as u32;
        (0..count).map(move |step| Step {
            seconds: plan.slot_s / f64::from(per_slot),
            places: [step, step + 1].map(|step| stage as f64 + f64::from(step) / f64::from(count)),
            reached: f64::from(own.start) + f64::from(step + 1) / f64::from(per_slot),
            slot: (own.start + step / per_slot) as usize,
        })
    };
    (0..stages.len()).flat_map(of_stage).collect()
}

/// Runs up to `cycles` of the loads' record.
pub fn simulate(job: &Job, plan: &Plan, cycles: usize) -> Outcome {
    let (mut state, steps, cycles) =
        (State::new(job, plan), steps(job, plan, 1), cycles.min(job.loads.cycles));
    let (mut first_v, mut overshoot_v, mut excess_c) = (Vec::new(), 0.0, vec![0.0; job.phases().len()]);
    for turn in 0..WARM_UP + cycles {
        if turn == WARM_UP {
            (first_v, state.losses, overshoot_v) = (state.volts.clone(), Losses::default(), 0.0);
        }
        let start = ((turn + WARM_UP * (cycles - 1)) % cycles * job.timeline.stages.len()) as f64;
        for step in &steps {
            excess_c.fill(0.0);
            job.loads.add_excess(step.places.map(|place| start + place), &mut excess_c);
            state.step(step, &excess_c);
            let phases_v = &state.volts[plan.first_phase..][..excess_c.len()];
            overshoot_v = phases_v
                .iter()
                .fold(overshoot_v, |most: f64, volts| most.max(-volts).max(volts - job.kit.supply_v));
        }
    }
    let drift_v =
        state.volts.iter().zip(first_v).map(|(last_v, first_v)| (last_v - first_v) / cycles as f64).collect();
    Outcome { losses: completed(job, plan, state.losses.times(1.0 / cycles as f64)), drift_v, overshoot_v }
}

/// Adds to the `losses` of a cycle those that are the same in every one.
pub fn completed(job: &Job, plan: &Plan, mut losses: Losses) -> Losses {
    for switch in &plan.switches {
        losses.drivers += switch.closed.len() as f64 * job.kit.closing_j(&switch.finger, switch.fingers);
        // It is open with the whole swing across it for about half the time; one to a tank has half the swing.
        let share = if switch.ends[1] > SUPPLY { 0.25 } else { 0.5 };
        losses.leakage += share * f64::from(switch.fingers) * switch.finger.leakage_w * job.period_s;
    }
    losses
}

impl<'a> State<'a> {
    pub fn new(job: &'a Job, plan: &'a Plan) -> State<'a> {
        let (count, slots) = (plan.nodes.len(), plan.pace.slots());
        let mut closed = vec![Vec::new(); slots as usize];
        for (index, switch) in plan.switches.iter().enumerate() {
            switch
                .closed
                .iter()
                .cloned()
                .flatten()
                .for_each(|slot| closed[(slot % slots) as usize].push(index));
        }
        let mut fixed_f: Vec<f64> = (0..count).map(|node| plan.farads_on(node).max(1e-18)).collect();
        job.phases().for_each(|phase| fixed_f[plan.first_phase + phase] -= job.load_f(phase));
        State {
            job,
            plan,
            closed,
            farads: fixed_f.clone(),
            fixed_f,
            owed_c: vec![0.0; job.phases().len()],
            volts: plan.nodes.iter().map(|node| node.start_v).collect(),
            coils_a: plan.coils.iter().map(|coil| coil.start_a).collect(),
            losses: Losses::default(),
            branches: Vec::new(),
            rows: vec![(0.0, 0.0); count],
            links: vec![(0, 0.0); count],
        }
    }

    /// Each copy takes `excess_c` from each phase, beside what its capacitance does. The coils follow the trapezoidal
    /// rule, which loses no energy of its own.
    pub fn step(&mut self, step: &Step, excess_c: &[f64]) {
        let (job, plan, step_s, closed) =
            (self.job, self.plan, step.seconds, std::mem::take(&mut self.closed[step.slot]));
        for (node, bands_f) in (plan.first_phase..).zip(&job.loads.bands_f) {
            // It is taken to rise as it did in the last step.
            let levels =
                [0.0, self.rows[node].1].map(|rise_v| (self.volts[node] + rise_v) / job.kit.supply_v);
            self.farads[node] = self.fixed_f[node] + job.copies * mean_f(bands_f, levels);
        }
        self.branches.clear();
        for (coil, amperes) in plan.coils.iter().zip(&self.coils_a) {
            let (inertia, across_v) =
                (2.0 * coil.henries / step_s, self.volts[coil.ends[0]] - self.volts[coil.ends[1]]);
            let ohms = inertia + coil.ohms;
            self.branches.push(Branch {
                ends: coil.ends,
                amperes: (inertia * amperes + across_v) / ohms,
                siemens: 0.5 / ohms,
            });
        }
        for &ends in &plan.pins {
            self.resistor(ends, job.params.pin_ohms.max(1e-4), 1.0);
        }
        for switch in closed.iter().map(|&index| &plan.switches[index]) {
            // The weight of the step's end that makes a lone RC decay exact, to a percent. A coil's current has no such decay.
            let decay = step_s / (switch.ohms() * self.farads[switch.ends[0]]);
            let is_fed = !plan.coils.is_empty() && switch.duty == Duty::Transfer;
            let weight = if is_fed {
                1.0
            } else {
                (6.0 + 3.0 * decay + decay * decay) / (12.0 + 4.0 * decay + decay * decay)
            };
            self.resistor(switch.ends, switch.ohms(), weight);
        }

        self.rows.iter_mut().zip(&self.farads).for_each(|(row, farads)| *row = (*farads, 0.0));
        for ((row, owed_c), excess_c) in
            self.rows[plan.first_phase..].iter_mut().zip(&self.owed_c).zip(excess_c)
        {
            row.1 = -owed_c - job.copies * excess_c;
        }
        self.links.fill((0, 0.0));
        for &Branch { ends: [later, earlier], amperes, siemens } in &self.branches {
            for (node, sign) in [(later, -1.0), (earlier, 1.0)] {
                self.rows[node] =
                    (self.rows[node].0 + siemens * step_s, self.rows[node].1 + sign * amperes * step_s);
            }
            if earlier > SUPPLY {
                self.links[later] = (earlier, siemens * step_s);
            }
        }
        self.solve();
        for ((node, bands_f), owed_c) in (plan.first_phase..).zip(&job.loads.bands_f).zip(&mut self.owed_c) {
            let levels =
                [0.0, self.rows[node].1].map(|rise_v| (self.volts[node] + rise_v) / job.kit.supply_v);
            *owed_c = (self.fixed_f[node] + job.copies * mean_f(bands_f, levels) - self.farads[node])
                * self.rows[node].1;
        }

        let rise_v = |ends: [usize; 2]| self.rows[ends[0]].1 - self.rows[ends[1]].1;
        for (index, branch) in self.branches.iter().enumerate() {
            let amperes = branch.amperes + branch.siemens * rise_v(branch.ends);
            if let Some(coil) = plan.coils.get(index) {
                self.losses.coils += amperes * amperes * coil.ohms * step_s;
                self.coils_a[index] = 2.0 * amperes - self.coils_a[index];
                continue;
            }
            let across_v =
                self.volts[branch.ends[0]] - self.volts[branch.ends[1]] + rise_v(branch.ends) / 2.0;
            let switch = index
                .checked_sub(plan.coils.len() + plan.pins.len())
                .map(|index| plan.switches[closed[index]].duty);
            *match switch {
                None => &mut self.losses.pins,
                Some(Duty::Transfer) => &mut self.losses.ramps,
                Some(Duty::Hold) => &mut self.losses.holds,
                Some(Duty::Pulse) => &mut self.losses.sharp,
            } += amperes * across_v * step_s;
        }
        // A coil's pin has no pFET, and can rise further.
        let tops_v =
            (0..).map(|node| CLIP_V + job.kit.drive_v * if node < plan.first_phase { 2.0 } else { 1.0 });
        for (((volts, row), farads), top_v) in
            self.volts.iter_mut().zip(&self.rows).zip(&self.farads).zip(tops_v)
        {
            let free_v = *volts + row.1;
            *volts = free_v.clamp(-CLIP_V, top_v);
            let beyond_v = (free_v - *volts).abs();
            self.losses.holds += farads * beyond_v * (CLIP_V + beyond_v / 2.0);
        }
        self.closed[step.slot] = closed;
    }

    fn resistor(&mut self, ends: [usize; 2], ohms: f64, weight: f64) {
        self.branches.push(Branch {
            ends,
            amperes: (self.volts[ends[0]] - self.volts[ends[1]]) / ohms,
            siemens: weight / ohms,
        });
    }

    /// Eliminates the tree from its leaves.
    fn solve(&mut self) {
        let free = SUPPLY + 1..self.rows.len();
        for node in free.clone().rev() {
            let ((earlier, link), (diagonal, side)) = (self.links[node], self.rows[node]);
            self.rows[earlier] = (
                self.rows[earlier].0 - link * link / diagonal,
                self.rows[earlier].1 + link * side / diagonal,
            );
        }
        self.rows[..=SUPPLY].fill((1.0, 0.0));
        for node in free {
            let (earlier, link) = self.links[node];
            self.rows[node].1 = (self.rows[node].1 + link * self.rows[earlier].1) / self.rows[node].0;
        }
    }
}
