//! ASCII and binary AIGER, parsed by `flussab-aiger`.
//!
//! That crate reserves what a header promises and wants exact line ends, so the header is checked
//! against the file first, and the crate sees only the part before the symbol table.

use flussab_aiger::aig::Aig;
use flussab_aiger::{InnerParseError, ascii, binary};
use rustc_hash::FxHashMap;

use crate::error::{Fault, Offset, Result};
use crate::netlist::{FlipFlop, Label, MAX_PORTS, MAX_SIZE, Module, Netlist, Wire, too_large};
use crate::source;

pub fn read_ascii(text: &str, name: &str) -> Result<Netlist> {
    let header = Header::read(text.as_bytes(), "aag")?;
    let mut lines = text.lines();
    let body_lines: Vec<&str> = lines.by_ref().take(header.text_lines(true)).collect();
    let starts: Vec<Offset> = body_lines.iter().map(|line| source::offset(text, line)).collect();
    let body: String = body_lines.iter().flat_map(|line| [line.trim_end(), "\n"]).collect();
    let parsed =
        ascii::Parser::from_read(body.as_bytes(), Default::default()).and_then(|parser| parser.parse());
    let aig = parsed.map_err(|error| syntax_fault(*error, &starts))?;
    let symbols = Symbols::read(&aig, lines, |line| Some(source::offset(text, line)))?;
    build(&aig, &symbols, name, &starts)
}

pub fn read_binary(bytes: &[u8], name: &str) -> Result<Netlist> {
    let header = Header::read(bytes, "aig")?;
    let text = text_part(bytes);
    let line_ends = text.iter().enumerate().filter(|(_, byte)| **byte == b'\n');
    let mut starts: Vec<Offset> = [0].into_iter().chain(line_ends.map(|(at, _)| at as Offset + 1)).collect();
    starts.pop();
    // A gate is two numbers, and only the last byte of a number is below 0x80.
    let (mut end, mut numbers) = (text.len(), 0);
    while numbers < 2 * header.gates {
        let Some(&byte) = bytes.get(end) else {
            let counts = format!("{} declared, {} complete", header.gates, numbers / 2);
            return Err(Fault::anywhere(format!("the file ends inside the AND gates ({counts})")));
        };
        (end, numbers) = (end + 1, numbers + usize::from(byte < 0x80));
    }
    let parsed =
        binary::Parser::from_read(&bytes[..end], Default::default()).and_then(|parser| parser.parse());
    let aig: Aig<u32> = parsed.map_err(|error| syntax_fault(*error, &starts))?.into();
    let table = source::decode(&bytes[end..]);
    let symbols = Symbols::read(&aig, table.lines(), |_| None)?;
    // Inputs are implicit, so they all stand on the header's line.
    starts.splice(0..0, std::iter::repeat_n(0, aig.inputs.len()));
    build(&aig, &symbols, name, &starts)
}

/// The lines of a binary file that come before its gates.
pub fn text_part(bytes: &[u8]) -> &[u8] {
    let count = Header::read(bytes, "aig").map_or(1, |header| header.text_lines(false));
    &bytes[..bytes.split_inclusive(|&byte| byte == b'\n').take(count).map(<[u8]>::len).sum()]
}

struct Header {
    inputs: usize,
    /// Latches, outputs and bad-state properties: a line each in both forms.
    listed: usize,
    gates: usize,
}

impl Header {
    fn read(bytes: &[u8], magic: &str) -> Result<Header> {
        let refuse = |cause: &str| Err(Fault::at(0, cause));
        let line = String::from_utf8_lossy(bytes.split(|&byte| byte == b'\n').next().unwrap_or_default());
        let counts: Option<Vec<usize>> = line
            .strip_prefix(magic)
            .and_then(|counts| counts.split_whitespace().map(|count| count.parse().ok()).collect());
        let Some(&[_, inputs, latches, outputs, gates, ref properties @ ..]) = counts.as_deref() else {
            return refuse("expected an AIGER header: `aag` or `aig`, then five counts");
        };
        let (bad_states, constraints) = properties.split_first().unwrap_or((&0, &[]));
        let listed = latches.saturating_add(outputs).saturating_add(*bad_states);
        if line.ends_with('\r') {
            refuse("this binary file has CRLF line ends, so it was damaged by a transfer as text")
        } else if constraints.iter().any(|&count| count > 0) {
            refuse("constraints, justice and fairness properties describe no circuit, and are not read")
        } else if gates > bytes.len() / 2 {
            refuse(&format!("the header declares more gates ({gates}) than the file can hold"))
        } else if listed > bytes.len() / 2 || magic == "aag" && inputs > bytes.len() / 2 {
            refuse("the header declares more ports than the file can hold")
        } else if inputs > MAX_PORTS {
            refuse(&format!("the header declares more inputs than the limit of {MAX_PORTS}"))
        } else if gates + listed > MAX_SIZE / 4 {
            Err(too_large(0))
        } else {
            Ok(Header { inputs, listed, gates })
        }
    }

    fn text_lines(&self, ascii: bool) -> usize {
        1 + self.listed + if ascii { self.inputs + self.gates } else { 0 }
    }
}

fn syntax_fault(error: InnerParseError, line_starts: &[Offset]) -> Fault {
    match error {
        InnerParseError::SyntaxError(error) => match line_starts.get(error.location.line - 1) {
            Some(start) => Fault::at(start + error.location.column as Offset - 1, error.msg),
            None => Fault::anywhere(error.msg),
        },
        InnerParseError::IoError(error) => Fault::anywhere(error.to_string()),
    }
}

/// The symbol table: names by kind (`i`, `l`, `o` or `b`) and position.
struct Symbols<'a>(FxHashMap<(char, usize), &'a str>);

impl<'a> Symbols<'a> {
    fn read(
        aig: &Aig<u32>,
        mut lines: impl Iterator<Item = &'a str>,
        place: impl Fn(&str) -> Option<Offset>,
    ) -> Result<Self> {
        let kinds = [
            ('i', aig.inputs.len()),
            ('l', aig.latches.len()),
            ('o', aig.outputs.len()),
            ('b', aig.bad_state_properties.len()),
        ];
        let mut names = FxHashMap::default();
        for line in
            lines.by_ref().take_while(|line| !line.starts_with('c')).filter(|line| !line.trim().is_empty())
        {
            let symbol = kinds.iter().find_map(|&(kind, count)| {
                let (position, name) = line.strip_prefix(kind)?.split_once(' ')?;
                Some(((kind, position.parse().ok().filter(|&position| position < count)?), name))
            });
            let Some((port, name)) = symbol else {
                let cause =
                    format!("`{line}` is neither a symbol of a declared port nor the `c` of a comment");
                return Err(place(line).map_or_else(|| Fault::anywhere(&cause), |at| Fault::at(at, &cause)));
            };
            names.insert(port, name);
        }
        // Elsewhere a blank is a part of the name.
        if lines.any(|comment| comment.starts_with("Generated by Yosys")) {
            names.values_mut().for_each(|aliases| *aliases = plainest(aliases));
        }
        Ok(Symbols(names))
    }

    fn name(&self, kind: char, position: usize) -> String {
        self.0.get(&(kind, position)).map_or_else(|| format!("{kind}{position}"), |&name| name.to_owned())
    }
}

/// One of the names that Yosys lists for a signal: not a complement, not generated, and nearest to the top.
fn plainest(aliases: &str) -> &str {
    let rank = |name: &&str| (name.starts_with('!'), name.starts_with('$'), name.matches('.').count());
    aliases.split_whitespace().min_by_key(rank).unwrap_or(aliases)
}

/// `line_starts` places the header, then each port and gate in the order of the ASCII form.
fn build(aig: &Aig<u32>, symbols: &Symbols, name: &str, line_starts: &[Offset]) -> Result<Netlist> {
    let mut module = Module::new(name);
    let mut variables = FxHashMap::from_iter([(0, Wire::LOW)]);
    let mut wire = |module: &mut Module, literal: u32| {
        let variable = literal & !1;
        *variables.entry(variable).or_insert_with(|| module.net(Label::Number(variable)))
            ^ (literal != variable)
    };
    let mut places = line_starts.iter().copied().skip(1);
    let mut next_place = || places.next().unwrap_or(0);
    // Making the nets in order of definition keeps the file's order of gates in the design.
    for gate in &aig.and_gates {
        wire(&mut module, gate.output);
    }
    for (position, &input) in aig.inputs.iter().enumerate() {
        let input = wire(&mut module, input);
        module.add_input(&symbols.name('i', position), input, next_place())?;
    }
    for (position, latch) in aig.latches.iter().enumerate() {
        let [state, next] = [latch.state, latch.next_state].map(|literal| wire(&mut module, literal));
        module.add_flip_flop(state, FlipFlop::new(&symbols.name('l', position), next, next_place()))?;
        module.set_initial(state, latch.initialization);
    }
    for (kind, literals) in [('o', &aig.outputs), ('b', &aig.bad_state_properties)] {
        for (position, &output) in literals.iter().enumerate() {
            let output = wire(&mut module, output);
            module.add_output(&symbols.name(kind, position), output, next_place());
        }
    }
    for gate in &aig.and_gates {
        let operands = gate.inputs.map(|literal| wire(&mut module, literal));
        let (output, value) = (wire(&mut module, gate.output), module.and(&operands));
        module.assign(output, value, next_place())?;
    }
    Ok(module.into())
}
