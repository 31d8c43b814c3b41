//! From `always` and `initial` blocks to flip-flops, latches and their initial values.

use std::collections::BTreeMap;

use super::parser::behavioural;
use super::scope::Scope;
use super::syntax::{Block, Condition, Statement, Trigger};
use crate::error::{Fault, Offset, Result};
use crate::netlist::{Clock, FlipFlop, Wire};

/// The work that recording one written bit counts for.
const WRITE_COST: usize = 16;

/// What a statement does to one bit: it stores `value` if `enable` holds.
#[derive(Clone, Copy)]
struct Write {
    enable: Wire,
    value: Wire,
    at: Offset,
}

type Writes = BTreeMap<Wire, Write>;

impl<'a> Scope<'a> {
    pub fn block(&mut self, block: &Block<'a>) -> Result<()> {
        let writes = self.writes(&block.body)?;
        let (edge, asynchronous) = match &block.trigger {
            Trigger::Start => return self.start_with(writes, block.at),
            Trigger::Level => (None, false),
            Trigger::Edges(edges) => (Some(self.clock(edges, &block.body)?), edges.len() > 1),
        };
        for (state, Write { enable, value, at }) in writes {
            let (next, clock) = match edge {
                Some(signal) => (self.module.mux(enable, value, state), Clock { signal, level: false }),
                None if enable == Wire::HIGH => return Err(behavioural(block.at)),
                None => (value, Clock { signal: enable, level: true }),
            };
            let name = self.module.name_of(state).ok_or_else(|| Fault::at(at, "only a net can be driven"))?;
            let flip_flop = FlipFlop { clock: Some(clock), asynchronous, ..FlipFlop::new(name, next, at) };
            self.module.add_flip_flop(state, flip_flop)?;
        }
        Ok(())
    }

    fn start_with(&mut self, writes: Writes, at: Offset) -> Result<()> {
        for (state, write) in writes {
            if write.enable != Wire::HIGH || !write.value.is_constant() {
                return Err(behavioural(at));
            }
            self.module.initial.insert(state, write.value == Wire::HIGH);
        }
        Ok(())
    }

    /// The edge that the leading `if`s do not test. The others are asynchronous controls.
    fn clock(&mut self, edges: &[Condition<'a>], mut body: &Statement<'a>) -> Result<Wire> {
        let mut tested = rustc_hash::FxHashSet::default();
        while tested.len() + 1 < edges.len() {
            body = match body {
                Statement::Sequence(only) if only.len() == 1 => &only[0],
                Statement::If(condition, branches) => {
                    tested.insert(self.condition(condition)?.net());
                    &branches[1]
                }
                _ => break,
            };
        }
        let signals = edges.iter().map(|edge| self.condition(edge)).collect::<Result<Vec<Wire>>>()?;
        Ok(*signals.iter().find(|signal| !tested.contains(&signal.net())).unwrap_or(&signals[0]))
    }

    fn condition(&mut self, condition: &Condition<'a>) -> Result<Wire> {
        match self.value(&condition.signal)?.bits[..] {
            [bit] => Ok(bit ^ condition.inverted),
            _ => Err(behavioural(condition.signal.at)),
        }
    }

    fn writes(&mut self, statement: &Statement<'a>) -> Result<Writes> {
        let mut all = Writes::new();
        match statement {
            Statement::Copy { target, value } => {
                let (at, targets) = (target.at, self.target(target)?);
                self.spend(WRITE_COST * targets.len(), at)?;
                let values = self.assigned(value, targets.len())?;
                let write = |value| Write { enable: Wire::HIGH, value, at };
                all.extend(targets.into_iter().zip(values.into_iter().map(write)));
            }
            Statement::Sequence(statements) => {
                for statement in statements {
                    for (state, mut later) in self.writes(statement)? {
                        self.spend(WRITE_COST, later.at)?;
                        if let Some(earlier) = all.get(&state) {
                            later.value = self.module.mux(later.enable, later.value, earlier.value);
                            later.enable = self.module.or(&[later.enable, earlier.enable]);
                        }
                        all.insert(state, later);
                    }
                }
            }
            Statement::If(condition, branches) => {
                let (holds, at) = (self.condition(condition)?, condition.signal.at);
                let (then, mut otherwise) = (self.writes(&branches[0])?, self.writes(&branches[1])?);
                self.spend(WRITE_COST * (then.len() + otherwise.len()), at)?;
                for (state, write) in then {
                    let other = otherwise.remove(&state).unwrap_or(Write { enable: Wire::LOW, ..write });
                    let enable = self.module.mux(holds, write.enable, other.enable);
                    let value = self.module.mux(holds, write.value, other.value);
                    all.insert(state, Write { enable, value, ..write });
                }
                for (state, write) in otherwise {
                    all.insert(state, Write { enable: self.module.and(&[!holds, write.enable]), ..write });
                }
            }
        }
        Ok(all)
    }
}
