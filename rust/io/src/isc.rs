//! The original netlist format of ISCAS-85.
//!
//! A record is `ADDRESS NAME TYPE FANOUT FANIN`, its faults, and the addresses of its fan-ins; or it is
//! a fan-out branch, `ADDRESS NAME from STEM`. Line ends carry no meaning.

use std::iter::Peekable;

use rustc_hash::FxHashMap;

use crate::error::{Fault, Offset, Result};
use crate::netlist::{FlipFlop, Label, Module, Netlist, Wire};
use crate::source::offset;

struct Record<'a> {
    name: &'a str,
    kind: &'a str,
    wire: Wire,
    /// The addresses of the fan-ins, or the name of a branch's stem.
    sources: Vec<&'a str>,
}

pub fn read(text: &str, name: &str) -> Result<Netlist> {
    let content = text.lines().map(|line| line.split_once('*').map_or(line, |(content, _)| content));
    let words = content.flat_map(str::split_whitespace).filter(|word| !word.starts_with('>'));
    let mut words = Words { text, rest: words.peekable() };
    let mut module = Module::new(name);
    let mut records = Vec::new();
    let (mut by_address, mut by_name) = (FxHashMap::default(), FxHashMap::default());
    while words.rest.peek().is_some() {
        let (address, address_word) = words.number("an address")?;
        let (name, kind) = (words.word("a name")?, words.word("a gate type")?);
        let (wire, at) = (module.net(Label::Name(name.into())), offset(text, address_word));
        if let Some((_, first)) = by_address.insert(address, (wire, at)) {
            return Err(Fault::at(at, format!("address {address} is defined twice")).see("the first", first));
        }
        by_name.entry(name).or_insert(wire);
        let sources = if kind.eq_ignore_ascii_case("from") {
            vec![words.word("the name of a stem")?]
        } else {
            if words.number("a fan-out count")?.0 == 0 {
                module.add_output(name, wire, at);
            }
            let count = words.number("a fan-in count")?.0;
            (0..count).map(|_| Ok(words.number("a fan-in address")?.1)).collect::<Result<_>>()?
        };
        module.check_size(at)?;
        records.push(Record { name, kind, wire, sources });
    }
    if records.is_empty() {
        return Err(Fault::anywhere("the file declares no port and no gate"));
    }
    for record in &records {
        let is_branch = record.kind.eq_ignore_ascii_case("from");
        let find = |&source: &&str| {
            let named = by_name.get(source).copied().filter(|_| is_branch);
            named.or_else(|| Some(by_address.get(&source.parse().ok()?)?.0)).ok_or_else(|| {
                let what = if is_branch { "stem" } else { "fan-in address" };
                Fault::at(offset(text, source), format!("{what} {source} is not defined"))
            })
        };
        let operands = record.sources.iter().map(find).collect::<Result<Vec<Wire>>>()?;
        drive(&mut module, record, &operands, offset(text, record.kind))?;
    }
    Ok(module.into())
}

fn drive(module: &mut Module, record: &Record, operands: &[Wire], at: Offset) -> Result<()> {
    let kind = record.kind.to_ascii_lowercase();
    let takes = |count: &str| Err(Fault::at(at, format!("{kind} takes {count}, {} given", operands.len())));
    let value = match (kind.as_str(), operands) {
        ("inpt", []) => return module.add_input(record.name, record.wire, at),
        ("dff", &[next]) => return module.add_flip_flop(record.wire, FlipFlop::new(record.name, next, at)),
        ("from" | "buff" | "buf", &[only]) => only,
        ("not", &[only]) => !only,
        ("and" | "nand", [_, ..]) => module.and(operands) ^ (kind == "nand"),
        ("or" | "nor", [_, ..]) => module.or(operands) ^ (kind == "nor"),
        ("xor" | "xnor", [_, ..]) => module.xor(operands) ^ (kind == "xnor"),
        ("inpt", _) => return takes("no input"),
        ("dff" | "buff" | "buf" | "not", _) => return takes("1 input"),
        ("and" | "nand" | "or" | "nor" | "xor" | "xnor", _) => return takes("at least 1 input"),
        _ => return Err(Fault::at(at, format!("unknown gate `{}`", record.kind))),
    };
    module.assign(record.wire, value, at).and_then(|()| module.check_size(at))
}

struct Words<'a, I: Iterator> {
    text: &'a str,
    rest: Peekable<I>,
}

impl<'a, I: Iterator<Item = &'a str>> Words<'a, I> {
    fn word(&mut self, what: &str) -> Result<&'a str> {
        self.rest.next().ok_or_else(|| {
            Fault::at(self.text.trim_end().len() as Offset, format!("expected {what}, but the file ends"))
        })
    }

    fn number(&mut self, what: &str) -> Result<(u64, &'a str)> {
        let word = self.word(what)?;
        let refusal = |_| Fault::at(offset(self.text, word), format!("expected {what}, found `{word}`"));
        Ok((word.parse().map_err(refusal)?, word))
    }
}
