//! The scopes and nets of a recording, and where a design is among them.

use std::ops::RangeInclusive;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Names, split_bit};
use super::{Hints, saif};
use crate::error::{Fault, Result};

/// The names that are taken for the clock when none is given, in order.
const CLOCKS: [&str; 8] = [saif::OWN_CLOCK, "clk", "clock", "ck", "clk_i", "i_clk", "sys_clk", "aclk"];

/// Scopes and one-bit nets go by their paths, with `.` between the levels.
#[derive(Default)]
pub struct Index {
    pub scopes: Vec<String>,
    pub nets: FxHashMap<String, usize>,
    /// The vectors that were declared without a range. Their bits are listed from 0 upward.
    pub unranged: FxHashSet<String>,
    pub unit_s: Option<f64>,
    /// From the lowest to the highest index of each vector.
    spans: FxHashMap<String, RangeInclusive<i64>>,
}

pub fn join(scope: &str, name: &str) -> String {
    if scope.is_empty() { name.to_owned() } else { format!("{scope}.{name}") }
}

impl Index {
    /// Adds the scopes that a net's own `path` below `scope` passes through.
    pub fn add_scopes_of(&mut self, scope: &str, path: &str) {
        if let Some((inner, _)) = path.rsplit_once('.') {
            self.scopes.push(join(scope, inner));
        }
    }

    /// Called once, when every net is in.
    pub fn finish(&mut self) {
        self.scopes.push(String::new());
        // Icarus opens a scope again for each `$dumpvars`.
        let mut seen = FxHashSet::default();
        self.scopes.retain(|scope| seen.insert(scope.clone()));
        for (vector, bit) in self.nets.keys().filter_map(|path| split_bit(path)) {
            match self.spans.get_mut(vector) {
                Some(span) => *span = bit.min(*span.start())..=bit.max(*span.end()),
                None => drop(self.spans.insert(vector.to_owned(), bit..=bit)),
            }
        }
    }

    /// The indices of the vector at `path`. A scalar is a vector of one bit.
    pub fn span(&self, path: &str) -> Option<RangeInclusive<i64>> {
        self.spans.get(path).cloned().or_else(|| self.nets.contains_key(path).then_some(0..=0))
    }

    /// A vector of one bit may be recorded with or without its index. VHDL writes an index as `(3)`.
    pub fn net(&self, path: &str) -> Option<usize> {
        let other = || match split_bit(path) {
            Some((vector, bit)) => {
                let scalar = self.nets.get(vector).filter(|_| bit == 0);
                self.nets.get(&format!("{vector}({bit})")).or(scalar)
            }
            None => {
                let span = self.spans.get(path).filter(|span| span.start() == span.end())?;
                self.nets.get(&format!("{path}[{}]", span.start()))
            }
        };
        self.nets.get(path).or_else(other).copied()
    }

    /// The scopes that hold most of the design's ports, outer ones first. A testbench often repeats the names of
    /// its design, so the top level comes last.
    pub fn best_scopes(&self, names: &Names, named: Option<&str>) -> Result<Vec<&str>> {
        let mut scopes: Vec<&str> = self.scopes.iter().map(String::as_str).collect();
        if let Some(named) = named {
            let (path, all) = (named.trim_matches('/').replace('/', "."), scopes.clone());
            scopes.retain(|scope| *scope == path || *scope == named || scope.ends_with(&format!(".{path}")));
            if scopes.is_empty() {
                return Err(Fault::anywhere(format!(
                    "there is no scope `{named}`; the file has {}",
                    all.join(", ")
                )));
            }
        }
        let fits: Vec<[usize; 2]> = scopes.iter().map(|scope| names.held(self, scope)).collect();
        let best = fits.iter().max().filter(|best| best[0] > 0);
        let mut scopes: Vec<&str> = scopes
            .into_iter()
            .zip(&fits)
            .filter(|(_, fit)| Some(*fit) == best)
            .map(|(scope, _)| scope)
            .collect();
        scopes.sort_by_key(|scope| scope.matches('.').count().wrapping_sub(1));
        Ok(scopes)
    }

    /// The path and the net of the clock: in `scope`, or in the nearest scope around it.
    pub fn clock(&self, scope: &str, hints: &Hints) -> Result<Option<(String, usize)>> {
        let outward = std::iter::successors(Some(scope), |scope| {
            (!scope.is_empty()).then(|| scope.rsplit_once('.').map_or("", |(outer, _)| outer))
        });
        let names: Vec<String> = match &hints.clock {
            Some(name) => vec![name.clone(), name.trim_start_matches('/').replace('/', ".")],
            None if hints.period_s.is_some() => Vec::new(),
            None => CLOCKS.iter().flat_map(|name| [name.to_string(), name.to_uppercase()]).collect(),
        };
        let mut paths = outward.flat_map(|scope| names.iter().map(move |name| join(scope, name)));
        match (paths.find_map(|path| self.net(&path).map(|net| (path, net))), &hints.clock) {
            (None, Some(name)) => {
                Err(Fault::anywhere(format!("there is no clock `{name}` in or around scope `{scope}`")))
            }
            (clock, _) => Ok(clock),
        }
    }

    /// The names of the nets of `scope` that are not `known`.
    pub fn strangers(&self, scope: &str, known: impl IntoIterator<Item = usize>) -> Vec<String> {
        let (known, prefix) = (FxHashSet::from_iter(known), join(scope, ""));
        let names = self
            .nets
            .iter()
            .filter(|(_, net)| !known.contains(net))
            .filter_map(|(path, _)| path.strip_prefix(&prefix));
        let mut names: Vec<String> = names.filter(|name| !name.contains('.')).map(str::to_owned).collect();
        names.sort_unstable();
        names
    }
}
