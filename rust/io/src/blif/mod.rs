//! Berkeley Logic Interchange Format.

mod link;

use rustc_hash::FxHashMap;

use crate::Reading;
use crate::error::{Fault, Offset, Result};
use crate::netlist::{Clock, FlipFlop, Module, Netlist, NetsByName, Wire, no_such_top};
use crate::source::{lines, offset};

/// Timing, area and annotations, which carry no logic.
const SKIPPED: &str = ".area .attr .attrib .clock_event .cname .cycle .default_input_arrival \
    .default_input_drive .default_max_input_load .default_output_load .default_output_required .delay \
    .input_arrival .input_drive .latch_order .max_input_load .no_merge .output_load .output_required .param \
    .wire .wire_load_slope";

/// The first model is the top unless the options name another. A model with no name is called `default_name`.
pub fn read(text: &str, default_name: &str, reading: &Reading) -> Result<Netlist> {
    let mut models: Vec<Model> = Vec::new();
    for words in statements(text) {
        let at = offset(text, words[0]);
        match (words[0], models.last_mut()) {
            (".model", _) => models.push(Model::new(text, words.get(1).unwrap_or(&default_name), at)),
            (_, Some(model)) => model.statement(&words)?,
            (_, None) => {
                models.push(Model::new(text, default_name, at));
                models[0].statement(&words)?;
            }
        }
    }
    let mut indices = FxHashMap::default();
    for (index, model) in models.iter().enumerate() {
        if let Some(first) = indices.insert(model.module.name.clone(), index) {
            let cause = format!("model `{}` is defined twice", model.module.name);
            return Err(Fault::at(model.at, cause).see("the first", models[first].at));
        }
    }
    let names = models.iter().map(|model| model.module.name.as_str());
    let top = match reading.options.top.as_deref() {
        _ if models.is_empty() => return Err(Fault::anywhere("the file defines no model")),
        Some(name) => *indices.get(name).ok_or_else(|| no_such_top(name, names))?,
        None => 0,
    };
    models.iter_mut().try_for_each(Model::close_cover)?;
    link::link(text, models, indices, top, reading)
}

/// The words of each line, joined across a closing backslash.
fn statements(text: &str) -> impl Iterator<Item = Vec<&str>> {
    let mut lines = lines(text);
    std::iter::from_fn(move || {
        let mut words = Vec::new();
        for line in lines.by_ref() {
            let continued = line.strip_suffix('\\');
            words.extend(continued.unwrap_or(line).split_whitespace());
            if continued.is_none() && !words.is_empty() {
                break;
            }
        }
        (!words.is_empty()).then_some(words)
    })
}

/// A `.names` whose rows are still being read.
struct Cover<'a> {
    name: &'a str,
    columns: Vec<Wire>,
    cubes: Vec<Wire>,
    lists_off_set: Option<bool>,
}

struct Subcircuit<'a> {
    model: &'a str,
    /// The model's pin, and the net on it.
    pins: Vec<(&'a str, Wire)>,
}

#[derive(PartialEq)]
enum Section {
    Logic,
    DontCares,
    Ended,
}

struct Model<'a> {
    text: &'a str,
    at: Offset,
    module: Module,
    nets: NetsByName<'a>,
    section: Section,
    cover: Option<Cover<'a>>,
    subcircuits: Vec<Subcircuit<'a>>,
    black_box: bool,
    /// The nets that `.clock` lists.
    clocks: Vec<Wire>,
    lists_inputs: bool,
    lists_outputs: bool,
}

impl<'a> Model<'a> {
    fn new(text: &'a str, name: &str, at: Offset) -> Self {
        let (nets, cover, subcircuits, black_box) = Default::default();
        Model {
            text,
            at,
            module: Module::new(name),
            nets,
            section: Section::Logic,
            cover,
            subcircuits,
            black_box,
            clocks: Vec::new(),
            lists_inputs: false,
            lists_outputs: false,
        }
    }

    fn fault(&self, word: &str, cause: impl Into<String>) -> Fault {
        Fault::at(offset(self.text, word), cause)
    }

    fn net(&mut self, name: &'a str) -> Wire {
        self.nets.get(&mut self.module, name)
    }

    fn statement(&mut self, words: &[&'a str]) -> Result<()> {
        self.module.check_size(offset(self.text, words[0]))?;
        match (&self.section, words[0]) {
            (Section::Logic, first) if !first.starts_with('.') => self.row(words),
            (Section::Logic, _) => self.close_cover().and_then(|()| self.directive(words)),
            (Section::DontCares, _) | (Section::Ended, ".end") => Ok(()),
            (Section::Ended, first) => Err(self.fault(first, "only a `.model` may follow `.end`")),
        }
    }

    fn directive(&mut self, words: &[&'a str]) -> Result<()> {
        match *words {
            [".inputs", ref names @ ..] => {
                self.lists_inputs = true;
                for name in names {
                    let wire = self.net(name);
                    self.module.add_input(name, wire, offset(self.text, name))?;
                }
            }
            [".clock", ref names @ ..] => {
                for name in names {
                    let wire = self.net(name);
                    self.clocks.push(wire);
                }
            }
            [".outputs", ref names @ ..] => {
                self.lists_outputs = true;
                for name in names {
                    let wire = self.net(name);
                    self.module.add_output(name, wire, offset(self.text, name));
                }
            }
            [".names", ref inputs @ .., name] => {
                let columns = inputs.iter().map(|input| self.net(input)).collect();
                self.cover = Some(Cover { name, columns, cubes: Vec::new(), lists_off_set: None });
            }
            [".conn" | ".barbuf", from, to] => {
                let (value, target) = (self.net(from), self.net(to));
                self.module.assign(target, value, offset(self.text, to))?;
            }
            [".latch", next, state, ref rest @ ..] => self.latch(next, state, rest)?,
            [".subckt" | ".gate", model, ref connections @ ..] => {
                let mut pins = Vec::with_capacity(connections.len());
                for word in connections {
                    let (pin, net) =
                        word.split_once('=').ok_or_else(|| self.fault(word, "expected PIN=NET"))?;
                    pins.push((pin, self.net(net)));
                }
                self.subcircuits.push(Subcircuit { model, pins });
            }
            [".blackbox"] => self.black_box = true,
            [".exdc"] => self.section = Section::DontCares,
            [".end", ..] => self.section = Section::Ended,
            [first, ..] if SKIPPED.split_whitespace().any(|skipped| skipped == first) => {}
            [first @ (".names" | ".conn" | ".barbuf" | ".latch" | ".subckt" | ".gate"), ..] => {
                return Err(self.fault(first, format!("`{first}` has the wrong number of fields")));
            }
            _ => return Err(self.fault(words[0], format!("the directive `{}` is not supported", words[0]))),
        }
        Ok(())
    }

    fn latch(&mut self, next: &'a str, state: &'a str, rest: &[&'a str]) -> Result<()> {
        let (clock, initial) = match *rest {
            [kind @ ("re" | "fe" | "ah" | "al"), clock, ref initial @ ..] => {
                let signal = self.net(clock) ^ matches!(kind, "fe" | "al");
                (Some(Clock { signal, level: kind.starts_with('a') }), initial)
            }
            ["as", _, ref initial @ ..] | ref initial => (None, initial),
        };
        let initial = match initial {
            ["0"] => Some(false),
            ["1"] => Some(true),
            [] | ["2" | "3"] => None,
            [first, ..] => {
                let cause =
                    "expected a type (re, fe, ah, al, as) with its clock, or an initial value from 0 to 3";
                return Err(self.fault(first, cause));
            }
        };
        let (at, wire) = (offset(self.text, state), self.net(state));
        let flip_flop = FlipFlop { clock, ..FlipFlop::new(state, self.net(next), at) };
        self.module.set_initial(wire, initial);
        self.module.add_flip_flop(wire, flip_flop)
    }

    fn row(&mut self, words: &[&str]) -> Result<()> {
        let refuse = |word: &str, cause: String| Err(Fault::at(offset(self.text, word), cause));
        let Some(cover) = &mut self.cover else {
            return refuse(words[0], "this text is neither a directive nor a row of a cover".to_owned());
        };
        for word in words {
            if let Some((position, letter)) = word.char_indices().find(|(_, letter)| !"01-".contains(*letter))
            {
                return refuse(
                    &word[position..],
                    format!("character `{letter}` is not allowed in a row of a cover"),
                );
            }
        }
        let (value, cube) = words.split_last().expect("a statement has a word");
        let (cube, expected) = (cube.concat(), cover.columns.len());
        let off = *value == "0";
        if !off && *value != "1" {
            return refuse(value, "a row must end in the output's value, 0 or 1".to_owned());
        } else if cube.len() != expected {
            return refuse(
                words[0],
                format!("the cube has {} input columns, {expected} expected", cube.len()),
            );
        } else if *cover.lists_off_set.get_or_insert(off) != off {
            return refuse(value, format!("the cover of `{}` mixes ON-set and OFF-set rows", cover.name));
        }
        cover.cubes.push(self.module.cube(&cover.columns, cube.as_bytes()));
        Ok(())
    }

    fn close_cover(&mut self) -> Result<()> {
        let Some(cover) = self.cover.take() else { return Ok(()) };
        let (target, sum) = (self.net(cover.name), self.module.or(&cover.cubes));
        self.module.assign(target, sum ^ (cover.lists_off_set == Some(true)), offset(self.text, cover.name))
    }
}
