//! One question, whether two signals are equal, put to each method in turn from the cheapest.

use renesis_net::{Lit, Node};

use crate::budget::Methods;
use crate::diagram::{Diagrams, fold, unfold};
use crate::merged::Merged;
use crate::solver::{Solver, Verdict};
use crate::window::Window;

/// The solver pauses whenever its conflicts have grown by this factor. In each pause unfolding gets some steps for
/// each conflict so far, since a parity would cost SAT all that it may spend.
const PAUSE_GROWTH: u64 = 4;
const STEPS_PER_CONFLICT: u64 = 30;
/// Folding succeeds more often, and gets this many times as much.
const FOLDING_FACTOR: u64 = 10;
/// A window of more gates than this is large: the two sides have not met for a long way.
const SMALL_WINDOW: usize = 100;
/// The gates around a pair that are tried in place of a large window, besides a quarter of that window's number.
const SURROUNDING_GATES: usize = 150;
/// How often a window that lets the two differ is doubled, before the solver may go where it likes.
const WIDENINGS: usize = 4;
const MIN_WIDENING: usize = 30;
const MAX_WIDENING: usize = 2000;
/// The first widenings also take in source gates that were merged away.
const RECALLS: usize = 2;
/// Visiting this many nodes takes about as long as one propagation: to open a window, and to scan a cone.
const OPENED_PER_PROPAGATION: u64 = 2;
const SCANNED_PER_PROPAGATION: u64 = 16;

/// An ordinary equivalence checker has no decision diagrams. So where folding meets a parity of more signals than this,
/// or unfolding holds more at once, SAT must be able to follow.
const SAT_CHECKABLE_WIDTH: usize = 30;
const SAT_CHECKABLE_GATES: usize = 3000;
const SAT_CHECKABLE_CONFLICTS: u64 = 30_000;
/// On a parity SAT ends early or not at all.
const PARITY_CONFLICTS: u64 = 4000;

#[derive(Debug, PartialEq, Eq)]
pub enum Answer {
    Equal,
    /// Whenever these literals of inputs hold.
    Differ(Vec<Lit>),
    Open,
    /// They are equal, but SAT cannot show it, and the budget demands that it can.
    BeyondSat,
}

/// What one question may take.
#[derive(Clone, Copy)]
pub struct Limits {
    /// Within a window. With none, windows are only enumerated.
    pub near_conflicts: u64,
    /// Once the windows have let the two differ. They probably do, and showing it may mean inverting a multiplier.
    pub far_conflicts: u64,
    /// The conflicts before decision diagrams are first tried, and the most steps of one try.
    pub first_pause: u64,
    pub diagram_steps: u64,
    pub propagations: u64,
    pub methods: Methods,
}

/// The memory of the methods. No answer depends on what it was used for before.
#[derive(Default)]
pub struct Comparer {
    window: Window,
    solver: Solver,
    diagrams: Diagrams,
    /// Whether the last comparison tried decision diagrams.
    pub has_drawn: bool,
    /// The steps that diagrams were allowed when they succeeded, less those that they took when they failed.
    pub diagram_gain: i64,
    /// In propagations, for the caller to collect.
    pub work: u64,
}

impl Comparer {
    /// Whether enumerating a window shows the two equal.
    pub fn agree_in_window(&mut self, merged: &Merged, pair: [Lit; 2]) -> bool {
        self.open_window(merged, pair);
        self.window.agree(merged.nodes(), pair)
    }

    /// The two must be different nodes.
    pub fn compare(&mut self, merged: &Merged, pair: [Lit; 2], limits: Limits) -> Answer {
        let nodes = merged.nodes();
        self.has_drawn = false;
        if self.agree_in_window(merged, pair) {
            return Answer::Equal;
        } else if limits.near_conflicts == 0 {
            return Answer::Open;
        }
        if self.window.gates().len() > SMALL_WINDOW {
            if self.agree_nearby(merged, pair, limits) {
                return Answer::Equal;
            }
            self.open_window(merged, pair);
            self.work += self.window.sharpen(nodes, pair) as u64 / SCANNED_PER_PROPAGATION;
        }
        self.window.close(nodes);
        self.solver.pose(nodes, pair);
        self.read(merged, 0);
        let answer = self.search(merged, pair, limits);
        self.work += self.solver.work;
        answer
    }

    fn open_window(&mut self, merged: &Merged, pair: [Lit; 2]) {
        self.window.open(merged.nodes(), merged.source_nodes(), pair);
        self.work += self.window.gates().len() as u64 / OPENED_PER_PROPAGATION;
    }

    /// Whether the two are equal by the merges just below them. Without this, each sum of an adder whose carries
    /// have no partners would be proved from the lowest bit up.
    fn agree_nearby(&mut self, merged: &Merged, pair: [Lit; 2], limits: Limits) -> bool {
        let count = SURROUNDING_GATES + self.window.gates().len() / 4;
        self.window.surround(merged, pair, count);
        self.solver.pose(merged.nodes(), pair);
        self.read(merged, 0);
        let verdict =
            self.solver.solve(merged.nodes(), limits.near_conflicts.min(count as u64), limits.propagations);
        self.work += self.solver.work;
        verdict == Verdict::Equal
    }

    /// Lets SAT and decision diagrams take turns, and widens the window whenever it allows a difference.
    fn search(&mut self, merged: &Merged, pair: [Lit; 2], limits: Limits) -> Answer {
        let nodes = merged.nodes();
        let (mut widenings, mut conflicts, mut pause, mut steps) =
            (0, limits.near_conflicts, limits.first_pause, 0);
        loop {
            match self.solver.solve(nodes, conflicts.min(pause), limits.propagations) {
                Verdict::Equal => return Answer::Equal,
                Verdict::Differ => {
                    if let Some(inputs) = self.solver.witness() {
                        return Answer::Differ(inputs);
                    } else if widenings < WIDENINGS {
                        self.widen(merged, widenings);
                        widenings += 1;
                    } else {
                        self.solver.read_on_demand();
                        conflicts = self.solver.conflicts + limits.far_conflicts;
                    }
                }
                Verdict::Undecided => {
                    let left = limits.propagations.saturating_sub(self.solver.work + self.work);
                    let allowed = limits.diagram_steps.min(STEPS_PER_CONFLICT * pause).min(left);
                    if std::mem::replace(&mut steps, allowed) < allowed
                        && self.solver.conflicts >= pause
                        && let Some(answer) = self.draw(nodes, pair, steps, limits.methods)
                    {
                        return answer;
                    } else if self.solver.conflicts >= conflicts || left == 0 {
                        return Answer::Open;
                    }
                    pause *= PAUSE_GROWTH;
                }
            }
        }
    }

    /// Doubles the window, which has been widened `done` times. The last time, half of the new gates lie deep.
    fn widen(&mut self, merged: &Merged, done: usize) {
        let known = self.window.gates().len();
        let count = (MIN_WIDENING + known).min(MAX_WIDENING);
        if done < RECALLS {
            self.window.recall(merged);
        }
        let deep = if done + 1 == WIDENINGS { count / 2 } else { 0 };
        self.window.deepen(merged.nodes(), deep);
        self.window.widen(merged.nodes(), count - deep);
        self.read(merged, known);
    }

    /// Gives the solver the gates of the window but the first `known`, and what they were proved to equal.
    fn read(&mut self, merged: &Merged, known: usize) {
        let gates = &self.window.gates()[known..];
        self.solver.read(merged.nodes(), gates);
        for gate in gates.iter().map(|&gate| Lit::new(gate as usize, false)) {
            if merged.resolve(gate) != gate {
                self.solver.equate(merged.nodes(), [gate, merged.resolve(gate)]);
            }
        }
    }

    /// Tries to fold the window, and then to unfold the pair in `steps`.
    fn draw(&mut self, nodes: &[Node], pair: [Lit; 2], steps: u64, methods: Methods) -> Option<Answer> {
        if methods == Methods::Sat {
            return None;
        }
        self.has_drawn = true;
        let folding_steps = FOLDING_FACTOR * (steps + self.window.gates().len() as u64);
        let parity = fold(&mut self.diagrams, nodes, self.window.gates(), pair, folding_steps);
        let mut spent = folding_steps - self.diagrams.steps_left();
        let width = parity.or_else(|| {
            let width = unfold(&mut self.diagrams, nodes, pair, steps);
            spent += steps - self.diagrams.steps_left();
            width
        });
        self.work += spent;
        self.diagram_gain += if width.is_some() { folding_steps as i64 } else { -(spent as i64) };
        if width? <= SAT_CHECKABLE_WIDTH || methods == Methods::Any {
            return Some(Answer::Equal);
        }
        // The two are equal. What is left to learn is whether SAT stalls on them.
        let count = SAT_CHECKABLE_GATES.saturating_sub(self.window.gates().len());
        self.solver.read(nodes, self.window.widen(nodes, count));
        let conflicts = if parity.is_some() { PARITY_CONFLICTS } else { SAT_CHECKABLE_CONFLICTS };
        Some(match self.solver.solve(nodes, conflicts, u64::MAX) {
            Verdict::Undecided => Answer::BeyondSat,
            Verdict::Equal | Verdict::Differ => Answer::Equal,
        })
    }
}
