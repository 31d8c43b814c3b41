//! A SAT solver for one question: can two signals of a circuit differ?
//!
//! It learns clauses as MiniSat does (Eén and Sörensson, 2003), but knows its gates. It decides only the fanins of
//! gates whose value is not yet justified, and can read a gate when it first gives it a value. So a question costs
//! what the search touches, and not the whole cone (Zhang, Jiang and Mishchenko, "A circuit-based SAT solver for
//! logic synthesis", 2021). Nothing but memory carries over from one question to the next.
//!
//! A sweep asks thousands of small questions, and a general solver spends most of its time on setting them up.

mod clauses;
mod learn;
mod order;

use renesis_net::{Lit, Node};

use self::clauses::Clauses;
use self::order::Order;

/// Twice a variable, plus one for its negation. Variable 0 is the constant.
type Literal = u32;
const NEVER: Literal = 0;
const NONE: u32 = u32::MAX;

const TRUE: i8 = 1;
const FALSE: i8 = -1;
const FREE: i8 = 0;

/// The unit of Luby's sequence of restarts, in conflicts.
const RESTART_UNIT: u64 = 64;
/// Reading a gate takes about as long as this many propagations.
const WORK_PER_GATE: u64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Equal,
    /// For some values of the gates that were not read, which [`Solver::witness`] may show to be none.
    Differ,
    Undecided,
}

/// The false literals of the clause that implied a value. A long clause is `[its place, NONE]`.
type Reason = [u32; 2];
const DECIDED: Reason = [NONE, NONE];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Input,
    Unread,
    And,
    Xor,
}

#[derive(Clone, Copy)]
struct Variable {
    node: u32,
    kind: Kind,
    /// The literal to try first.
    phase: Literal,
    fanins: [Literal; 2],
    /// A list of the gates that read it. A link is twice the reader, plus which of its fanins this is.
    first_reader: u32,
    next_reader: [u32; 2],
}

#[derive(Default)]
pub struct Solver {
    variable_of_node: Vec<u32>,
    variables: Vec<Variable>,
    /// By literal.
    values: Vec<i8>,
    levels: Vec<u32>,
    reasons: Vec<Reason>,
    trail: Vec<Literal>,
    level_starts: Vec<usize>,
    propagated: usize,
    clauses: Clauses,
    order: Order,
    analysis: learn::Analysis,
    reads_on_demand: bool,
    /// Since [`Solver::pose`].
    pub conflicts: u64,
    /// In propagations, since [`Solver::pose`].
    pub work: u64,
}

impl Solver {
    /// Starts afresh, with no gate read.
    pub fn pose(&mut self, nodes: &[Node], pair: [Lit; 2]) {
        self.variables.iter().for_each(|variable| self.variable_of_node[variable.node as usize] = NONE);
        self.variable_of_node.resize(nodes.len().max(self.variable_of_node.len()), NONE);
        self.clauses.clear(self.values.len());
        self.order.clear();
        self.variables.clear();
        self.values.clear();
        self.levels.clear();
        self.reasons.clear();
        self.trail.clear();
        self.level_starts.clear();
        (self.reads_on_demand, self.conflicts, self.work) = (false, 0, 0);

        self.variable_of_node[0] = self.add_variable(0, Kind::Input);
        self.assign(NEVER ^ 1, DECIDED);
        let difference = self.add_variable(0, Kind::Xor);
        let fanins = pair.map(|lit| self.literal(nodes, lit));
        self.define(difference, Kind::Xor, fanins);
        self.assign(2 * difference, DECIDED);
    }

    /// Adds the clauses of these gates.
    pub fn read(&mut self, nodes: &[Node], gates: &[u32]) {
        self.backtrack(0);
        for &gate in gates {
            let variable = self.literal(nodes, Lit::new(gate as usize, false)) / 2;
            if self.variables[variable as usize].kind == Kind::Unread {
                self.read_gate(nodes, variable);
            }
        }
    }

    /// Adds that two signals are known to be equal.
    pub fn equate(&mut self, nodes: &[Node], pair: [Lit; 2]) {
        self.backtrack(0);
        let [a, b] = pair.map(|lit| self.literal(nodes, lit));
        self.clauses.add_binary(a, b ^ 1);
        self.clauses.add_binary(a ^ 1, b);
    }

    /// From here on every gate is read once it has a value, so that [`Verdict::Differ`] has a witness.
    pub fn read_on_demand(&mut self) {
        self.reads_on_demand = true;
    }

    /// Searches until [`Solver::conflicts`] or [`Solver::work`] reaches its limit.
    pub fn solve(&mut self, nodes: &[Node], max_conflicts: u64, max_work: u64) -> Verdict {
        self.backtrack(0);
        // Gates that were read since the last search have not seen the values that are fixed.
        self.propagated = 0;
        let (mut restarts, mut restart_at) = (0, self.conflicts + RESTART_UNIT);
        loop {
            if let Some((literal, reason)) = self.propagate(nodes) {
                if self.level_starts.is_empty() {
                    return Verdict::Equal;
                }
                self.conflicts += 1;
                self.learn(literal, reason);
            } else if self.conflicts >= max_conflicts || self.work >= max_work {
                return Verdict::Undecided;
            } else if self.conflicts >= restart_at {
                restarts += 1;
                restart_at = self.conflicts + RESTART_UNIT * luby(restarts);
                self.backtrack(0);
                self.clauses.reduce();
            } else if let Some(literal) = self.decide() {
                self.level_starts.push(self.trail.len());
                self.assign(literal, DECIDED);
            } else {
                return Verdict::Differ;
            }
        }
    }

    /// After [`Verdict::Differ`]: literals of inputs that make the two differ whatever the others are. `None` if
    /// the search gave a value to a gate that it has not read.
    pub fn witness(&self) -> Option<Vec<Lit>> {
        let mut inputs = Vec::new();
        for &literal in &self.trail[1..] {
            let variable = &self.variables[literal as usize / 2];
            match variable.kind {
                Kind::Unread => return None,
                Kind::Input => inputs.push(Lit::new(variable.node as usize, literal & 1 == 1)),
                Kind::And | Kind::Xor => {}
            }
        }
        Some(inputs)
    }

    fn literal(&mut self, nodes: &[Node], lit: Lit) -> Literal {
        let node = lit.node();
        if self.variable_of_node[node] == NONE {
            let kind = if nodes[node] == Node::Input { Kind::Input } else { Kind::Unread };
            self.variable_of_node[node] = self.add_variable(node as u32, kind);
        }
        2 * self.variable_of_node[node] + u32::from(lit.is_complemented())
    }

    fn add_variable(&mut self, node: u32, kind: Kind) -> u32 {
        let variable = self.variables.len() as u32;
        let (fanins, first_reader, next_reader) = ([NEVER; 2], NONE, [NONE; 2]);
        self.variables.push(Variable { node, kind, phase: NONE, fanins, first_reader, next_reader });
        self.values.extend([FREE; 2]);
        self.levels.push(0);
        self.reasons.push(DECIDED);
        self.clauses.reserve(self.values.len());
        self.order.add_variable();
        variable
    }

    fn read_gate(&mut self, nodes: &[Node], variable: u32) {
        let gate = nodes[self.variables[variable as usize].node as usize];
        let fanins = gate.fanins().expect("only gates are unread").map(|lit| self.literal(nodes, lit));
        self.define(variable, if matches!(gate, Node::And(..)) { Kind::And } else { Kind::Xor }, fanins);
    }

    fn define(&mut self, variable: u32, kind: Kind, fanins: [Literal; 2]) {
        self.work += WORK_PER_GATE;
        let next_reader = [0, 1].map(|side| {
            let fanin = &mut self.variables[fanins[side as usize] as usize / 2];
            std::mem::replace(&mut fanin.first_reader, 2 * variable + side)
        });
        let gate = &mut self.variables[variable as usize];
        (gate.kind, gate.fanins, gate.next_reader) = (kind, fanins, next_reader);
        let (out, [a, b]) = (2 * variable, fanins);
        if kind == Kind::And {
            self.clauses.add_binary(out ^ 1, a);
            self.clauses.add_binary(out ^ 1, b);
            self.clauses.add_ternary(out, a ^ 1, b ^ 1);
        } else {
            for (flip_a, flip_b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                self.clauses.add_ternary(out ^ 1 ^ flip_a ^ flip_b, a ^ flip_a, b ^ flip_b);
            }
        }
    }

    #[inline]
    fn assign(&mut self, literal: Literal, reason: Reason) {
        let variable = literal as usize / 2;
        self.values[literal as usize] = TRUE;
        self.values[literal as usize ^ 1] = FALSE;
        self.levels[variable] = self.level_starts.len() as u32;
        self.reasons[variable] = reason;
        self.trail.push(literal);
    }

    /// Draws all consequences. A conflict is a false literal, with the reason why it should be true.
    fn propagate(&mut self, nodes: &[Node]) -> Option<(Literal, Reason)> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            self.work += 1;
            if self.reads_on_demand && self.variables[literal as usize / 2].kind == Kind::Unread {
                self.read_gate(nodes, literal / 2);
            }
            if let Some(conflict) = self.visit_short(literal ^ 1).or_else(|| self.visit_long(literal ^ 1)) {
                return Some(conflict);
            }
            if self.is_unjustified(literal / 2) {
                for fanin in self.variables[literal as usize / 2].fanins {
                    self.order.insert(fanin / 2);
                }
            }
        }
        None
    }

    /// Whether a gate has a value that its fanins do not yet force, given that all consequences are drawn.
    #[inline]
    fn is_unjustified(&self, variable: u32) -> bool {
        let (gate, value) = (&self.variables[variable as usize], self.values[2 * variable as usize]);
        (gate.kind == Kind::And && value == FALSE || gate.kind == Kind::Xor && value != FREE)
            && gate.fanins.iter().all(|&fanin| self.values[fanin as usize] == FREE)
    }

    /// The most active fanin of an unjustified gate. Each such gate has a fanin in the order: both enter when it gets
    /// its value, and the one that justified it comes back when that is undone.
    fn decide(&mut self) -> Option<Literal> {
        loop {
            let variable = self.order.pop()?;
            if self.values[2 * variable as usize] != FREE {
                continue;
            }
            let Variable { phase, first_reader: mut link, .. } = self.variables[variable as usize];
            while link != NONE {
                let (reader, side) = (&self.variables[link as usize / 2], link as usize % 2);
                if self.is_unjustified(link / 2) {
                    return Some(if phase == NONE { reader.fanins[side] ^ 1 } else { phase });
                }
                link = reader.next_reader[side];
            }
        }
    }

    fn backtrack(&mut self, level: usize) {
        let Some(&start) = self.level_starts.get(level) else { return };
        for literal in self.trail.drain(start..) {
            self.values[literal as usize] = FREE;
            self.values[literal as usize ^ 1] = FREE;
            self.variables[literal as usize / 2].phase = literal;
            self.order.insert(literal / 2);
        }
        self.level_starts.truncate(level);
        self.propagated = start;
    }
}

/// 1, 1, 2, 1, 1, 2, 4, and so on.
fn luby(index: u64) -> u64 {
    let mut place = index + 1;
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    place.div_ceil(2)
}

#[cfg(test)]
mod tests;
