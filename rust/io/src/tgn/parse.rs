//! Reads a `.tgn` file back. Whether the network is right is for a checker to say.

mod state;

use std::path::Path;

use renesis_net::{
    Binding, Clocking, Edge, Graph, Interface, Junction, Mapped, Network, Pin, Rail, Signal, Tree,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::decode;
use crate::ReadError;
use crate::error::{Fault, Result};
use crate::source::{lines, offset, stem_and_extension};

const MAX_NESTING: usize = 256;
const MAX_FANINS: usize = 4096;

/// The network that `text` describes. `origin` names the file in messages, and its stem names the module.
pub fn parse_tgn(text: &str, origin: &str) -> std::result::Result<Mapped, ReadError> {
    let text = text.trim_start_matches('\u{feff}');
    let mut parser =
        Parser { text, signals: FxHashMap::default(), fanins: Vec::new(), pins: FxHashMap::default() };
    parser.file(stem_and_extension(Path::new(origin)).0).map_err(|fault| fault.locate(origin, text))
}

struct Parser<'a> {
    text: &'a str,
    signals: FxHashMap<String, Signal>,
    /// The signals that the current gate reads, and the position of each among them.
    fanins: Vec<Rail>,
    pins: FxHashMap<Signal, u16>,
}

impl<'a> Parser<'a> {
    fn fault(&self, place: &str, cause: impl Into<String>) -> Fault {
        Fault::at(offset(self.text, place), cause)
    }

    fn file(&mut self, module: String) -> Result<Mapped> {
        let (mut header, mut gates) = (FxHashMap::<&str, Vec<&str>>::default(), Vec::new());
        for line in lines(self.text) {
            let mut words = line.split_whitespace();
            match words.next() {
                Some("g") => gates.push(line),
                Some(key) if key.starts_with('.') => header.entry(key).or_default().extend(words),
                _ => return Err(self.fault(line, "expected a gate (`g`) or a directive")),
            }
        }
        let words =
            |key: &str| header.get(key).ok_or_else(|| Fault::anywhere(format!("there is no `{key}` line")));
        let word = |key: &str| match words(key)?[..] {
            [only] => Ok(only),
            _ => Err(Fault::anywhere(format!("`{key}` takes one word"))),
        };
        let (family, clocking) = (self.name(word(".family")?)?, word(".clocking")?);
        let clocking = Clocking::from_name(clocking).ok_or_else(|| {
            self.fault(clocking, "the clocking must be pipelined, retractile or unbalanced")
        })?;
        let taps = self.taps(&header)?;
        let inputs = words(".inputs")?.iter().chain(taps.iter().map(|tap| &tap[0]));
        let inputs = inputs.map(|input| self.define(input)).collect::<Result<_>>()?;
        let mut mapped = Mapped::new(Interface { module, inputs, ..Interface::default() }, &family, clocking);
        self.open_state(&header, &taps, &mut mapped)?;
        gates.iter().try_for_each(|line| self.gate(line, &mut mapped))?;
        let mut seen = FxHashSet::default();
        for output in words(".outputs")? {
            let (name, driver) =
                output.rsplit_once('=').ok_or_else(|| self.fault(output, "expected NAME=DRIVER"))?;
            let name = self.name(name)?;
            if !seen.insert(name.clone()) {
                return Err(self.fault(output, format!("output `{name}` is listed twice")));
            }
            mapped.interface.outputs.push(name);
            mapped.outputs.push(self.binding(driver)?);
        }
        self.close_state(&header, &taps, &mut mapped)?;
        if let Some(names) = header.get(".clamps") {
            let gate = |word: &&str| {
                let position = self
                    .signals
                    .get(&self.name(word)?)
                    .and_then(|signal| signal.index().checked_sub(mapped.input_count()));
                position.ok_or_else(|| self.fault(word, format!("`{word}` is no gate")))
            };
            let clamped = names.iter().map(gate).collect::<Result<FxHashSet<usize>>>()?;
            mapped.set_clamps(|gate| clamped.contains(&gate));
        }
        Ok(mapped)
    }

    fn name(&self, word: &str) -> Result<String> {
        decode(word).ok_or_else(|| self.fault(word, format!("`{word}` is not percent-encoded UTF-8")))
    }

    fn define(&mut self, word: &str) -> Result<String> {
        let (name, signal) = (self.name(word)?, Signal(self.signals.len() as u32));
        match self.signals.insert(name.clone(), signal) {
            None => Ok(name),
            Some(_) => Err(self.fault(word, format!("`{name}` has two drivers"))),
        }
    }

    fn rail(&self, literal: &str) -> Result<Rail> {
        let word =
            literal.strip_prefix(['+', '-']).ok_or_else(|| self.fault(literal, "expected +NAME or -NAME"))?;
        let signal = self.signals.get(&self.name(word)?);
        let signal = *signal
            .ok_or_else(|| self.fault(word, format!("`{word}` is neither an input nor an earlier gate")))?;
        Ok(Rail { signal, positive: literal.starts_with('+') })
    }

    fn binding(&self, driver: &str) -> Result<Binding> {
        match driver {
            "0" | "1" => Ok(Binding::Constant(driver == "1")),
            _ => self.rail(driver).map(Binding::Rail),
        }
    }

    fn pin(&mut self, literal: &str) -> Result<Pin> {
        let rail = self.rail(literal)?;
        let index = *self.pins.entry(rail.signal).or_insert_with(|| {
            self.fanins.push(rail.signal.true_rail());
            self.fanins.len() as u16 - 1
        });
        if self.fanins.len() > MAX_FANINS {
            return Err(self.fault(literal, format!("the gate reads more than {MAX_FANINS} signals")));
        }
        Ok(Pin { index, positive: rail.positive })
    }

    fn gate(&mut self, line: &'a str, mapped: &mut Mapped) -> Result<()> {
        const SHAPE: &str = "expected `g NAME phN`, then `POS=... NEG=...` or `NET=N(...)`";
        let words: Vec<&str> = line.split_whitespace().collect();
        let [_, name, phase, ref fields @ ..] = words[..] else { return Err(self.fault(line, SHAPE)) };
        if phase.strip_prefix("ph").is_none_or(|number| number.parse::<u32>().is_err()) {
            return Err(self.fault(phase, SHAPE));
        }
        self.fanins.clear();
        self.pins.clear();
        let field = |key: &str| fields.iter().find_map(|field| field.strip_prefix(key));
        let edges = field("NET=N(").and_then(|edges| edges.strip_suffix(')'));
        let network = match (fields.len(), field("POS="), field("NEG="), edges) {
            (2, Some(pos), Some(neg), _) => {
                Network::Trees { pos: self.whole_tree(pos)?, neg: self.whole_tree(neg)? }
            }
            (1, _, _, Some(edges)) => Network::Shared(self.graph(edges)?),
            _ => return Err(self.fault(fields.first().unwrap_or(&phase), SHAPE)),
        };
        self.define(name)?;
        mapped.push_gate(&network, &self.fanins);
        Ok(())
    }

    fn whole_tree(&mut self, mut rest: &'a str) -> Result<Tree> {
        let tree = self.tree(&mut rest, 0)?;
        if rest.is_empty() { Ok(tree) } else { Err(self.fault(rest, "text follows the end of the network")) }
    }

    /// Takes one tree off the front of `rest`.
    fn tree(&mut self, rest: &mut &'a str, depth: usize) -> Result<Tree> {
        let in_series = rest.starts_with("S(");
        if !in_series && !rest.starts_with("P(") {
            let literal;
            (literal, *rest) = rest.split_at(rest.find([',', ')']).unwrap_or(rest.len()));
            return self.pin(literal).map(Tree::Switch);
        } else if depth == MAX_NESTING {
            return Err(self.fault(rest, format!("the network is nested more than {MAX_NESTING} deep")));
        }
        *rest = &rest[2..];
        let mut parts = Vec::new();
        while !rest.starts_with(')') {
            if !parts.is_empty() {
                *rest = rest.strip_prefix(',').ok_or_else(|| self.fault(rest, "expected `,` or `)`"))?;
            }
            parts.push(self.tree(rest, depth + 1)?);
        }
        *rest = &rest[1..];
        Ok(if in_series { Tree::series(parts) } else { Tree::parallel(parts) })
    }

    fn graph(&mut self, list: &'a str) -> Result<Graph> {
        let mut junctions =
            FxHashMap::from_iter([("C", Junction::COMMON), ("T", Junction::TRUE), ("F", Junction::FALSE)]);
        let mut edges = Vec::new();
        for edge in list.split(',') {
            let [from, to, literal] = edge.splitn(3, ':').collect::<Vec<_>>()[..] else {
                return Err(self.fault(edge, "expected FROM:TO:LITERAL"));
            };
            if to == "C" || from == "T" || from == "F" {
                return Err(self.fault(edge, "switches must point away from `C` and toward the rails"));
            }
            let [from, to] = [from, to].map(|name| {
                let fresh = Junction(junctions.len() as u32);
                *junctions.entry(name).or_insert(fresh)
            });
            edges.push(Edge { from, to, pin: self.pin(literal)? });
        }
        sort_edges(edges, junctions.len()).map_err(|cause| self.fault(list, cause))
    }
}

/// Puts every edge into a junction before every edge out of it, keeping an order that already does.
fn sort_edges(edges: Vec<Edge>, junction_count: usize) -> std::result::Result<Graph, &'static str> {
    let mut awaited = vec![0; junction_count];
    edges.iter().for_each(|edge| awaited[edge.to.index()] += 1);
    if (1..junction_count).any(|junction| awaited[junction] == 0) {
        return Err("a rail or a junction cannot be reached from `C`");
    }
    let (mut sorted, mut postponed) = (Vec::with_capacity(edges.len()), vec![Vec::new(); junction_count]);
    let mut pending: Vec<Edge> = edges.iter().rev().copied().collect();
    while let Some(edge) = pending.pop() {
        if awaited[edge.from.index()] > 0 {
            postponed[edge.from.index()].push(edge);
            continue;
        }
        sorted.push(edge);
        awaited[edge.to.index()] -= 1;
        if awaited[edge.to.index()] == 0 {
            pending.extend(postponed[edge.to.index()].drain(..).rev());
        }
    }
    if sorted.len() == edges.len() { Ok(Graph { edges: sorted }) } else { Err("the switches form a cycle") }
}
