//! Espresso's PLA format. Each output is the OR of its ON-set cubes, so don't-cares become 0.

use crate::error::{Fault, Offset, Result};
use crate::netlist::{Label, MAX_PORTS, Module, Netlist, Wire};
use crate::source::{lines, offset};

/// The most columns that the search for an overlap may compare.
const MAX_COMPARISONS: usize = 1 << 32;

pub fn read(text: &str, name: &str) -> Result<Netlist> {
    let mut table = Table { kind: "fd", ..Table::default() };
    // The list of labels that the line before this one belongs to.
    let mut labelling = None;
    for line in lines(text) {
        let at = offset(text, line);
        let words: Vec<&str> =
            if line.starts_with('.') { line.split_whitespace().collect() } else { Vec::new() };
        labelling =
            words.first().map_or(labelling, |&first| matches!(first, ".ilb" | ".ob").then_some(first));
        match words.as_slice() {
            [] => match labelling.filter(|list| table.part(list).goes_on_in(line)) {
                Some(list) => table.directive(list, &line.split_whitespace().collect::<Vec<_>>(), at)?,
                None => table.add_columns(line, at)?,
            },
            [".e" | ".end", ..] => break,
            [directive, arguments @ ..] => table.directive(directive, arguments, at)?,
        }
    }
    table.into_module(name).map(Netlist::from)
}

/// The inputs or the outputs.
#[derive(Default)]
struct Part<'a> {
    count: Option<usize>,
    labels: Vec<&'a str>,
    labels_at: Offset,
}

impl Part<'_> {
    /// Espresso reads labels as words, wherever the lines break. A line that could be a cube is one.
    fn goes_on_in(&self, line: &str) -> bool {
        self.count.is_some_and(|count| self.labels.len() < count)
            && !line.chars().all(|letter| letter.is_whitespace() || "01234-~|".contains(letter))
    }

    fn names(&self, prefix: &str, side: &str) -> Result<Vec<String>> {
        let count =
            self.count.ok_or_else(|| Fault::anywhere(format!("the number of {side} is not given")))?;
        match self.labels.len() {
            0 => Ok((0..count).map(|index| format!("{prefix}{index}")).collect()),
            given if given == count => Ok(self.labels.iter().map(|&label| label.to_owned()).collect()),
            given => Err(Fault::at(self.labels_at, format!("{given} names are given for {count} {side}"))),
        }
    }
}

struct Cube {
    /// The input part in `01-`, then the output part in `01-~`.
    columns: Vec<u8>,
    at: Offset,
    /// The columns on its first line. A cube may go on over several.
    first_line: usize,
}

#[derive(Default)]
struct Table<'a> {
    inputs: Part<'a>,
    outputs: Part<'a>,
    /// The sets that the cubes give: `f` for ON, `r` for OFF and `d` for don't-care.
    kind: &'a str,
    cubes: Vec<Cube>,
}

impl<'a> Table<'a> {
    fn part(&mut self, directive: &str) -> &mut Part<'a> {
        if directive.starts_with(".i") { &mut self.inputs } else { &mut self.outputs }
    }

    fn directive(&mut self, directive: &str, arguments: &[&'a str], at: Offset) -> Result<()> {
        let part = self.part(directive);
        match (directive, arguments) {
            (".i" | ".o", _) if part.count.is_some() => {
                return Err(Fault::at(at, format!("`{directive}` is given twice")));
            }
            (".i" | ".o", _) => {
                let count = arguments.join(" ").parse().ok().filter(|&count| count <= MAX_PORTS);
                let expected =
                    || Fault::at(at, format!("`{directive}` takes a number from 0 to {MAX_PORTS}"));
                part.count = Some(count.ok_or_else(expected)?);
            }
            (".ilb" | ".ob", _) => {
                part.labels.extend(arguments);
                part.labels_at = at;
            }
            (".type", [kind @ ("f" | "fd" | "fr" | "fdr" | "r" | "dr")]) => self.kind = kind,
            (".type", _) => return Err(Fault::at(at, "`.type` takes one of f, fd, fr, fdr, r and dr")),
            // Espresso reads it as a hint, but writes it over cubes that it has complemented.
            (".phase", _) if arguments.iter().any(|phases| phases.contains('0')) => {
                let cause = "`.phase` leaves open whether the cubes give an output or its complement; \
                    delete the line to read them as they stand";
                return Err(Fault::at(at, cause));
            }
            // Hints for a minimiser, which leave the function as it is.
            (".p" | ".phase" | ".pair" | ".model" | ".name", _) => {}
            _ => return Err(Fault::at(at, format!("`{directive}` is not a directive of a two-valued PLA"))),
        }
        Ok(())
    }

    fn add_columns(&mut self, line: &str, at: Offset) -> Result<()> {
        let (Some(inputs), Some(outputs)) = (self.inputs.count, self.outputs.count) else {
            return Err(Fault::at(at, "`.i` and `.o` must come before the first cube"));
        };
        let given = || line.char_indices().filter(|&(_, letter)| !letter.is_whitespace() && letter != '|');
        let unfinished = self.cubes.pop_if(|cube| cube.columns.len() < inputs + outputs);
        let mut cube =
            unfinished.unwrap_or_else(|| Cube { columns: Vec::new(), at, first_line: given().count() });
        for (position, letter) in given() {
            cube.columns.push(match letter {
                '0' => b'0',
                '1' | '4' => b'1',
                '-' | '2' => b'-',
                '~' | '3' if cube.columns.len() >= inputs => b'~',
                _ => {
                    let cause = format!("character `{letter}` is not allowed in this part of a cube");
                    return Err(Fault::at(at + position as Offset, cause));
                }
            });
        }
        if cube.columns.len() > inputs + outputs {
            return Err(wrong_width(&cube, inputs, outputs));
        }
        self.cubes.push(cube);
        Ok(())
    }

    fn into_module(self, name: &str) -> Result<Module> {
        let (inputs, outputs) = (self.inputs.names("x", "inputs")?, self.outputs.names("z", "outputs")?);
        if let Some(last) = self.cubes.last().filter(|cube| cube.columns.len() < inputs.len() + outputs.len())
        {
            return Err(wrong_width(last, inputs.len(), outputs.len()));
        }
        let lists_on_set = self.kind.contains('f');
        if lists_on_set && self.kind.contains('r') {
            check_overlap(&self.cubes, inputs.len(), &outputs)?;
        }
        let mut module = Module::new(name);
        let columns: Vec<Wire> = inputs.iter().map(|_| module.net(Label::None)).collect();
        for (name, &wire) in inputs.iter().zip(&columns) {
            module.add_input(name, wire, 0)?;
        }
        let listed: &[u8] = match self.kind {
            "r" => b"0",
            "dr" => b"0-",
            _ => b"1",
        };
        let mut terms = vec![Vec::new(); outputs.len()];
        for cube in &self.cubes {
            let product = module.cube(&columns, &cube.columns);
            module.check_size(cube.at)?;
            let marks = terms.iter_mut().zip(&cube.columns[inputs.len()..]);
            marks.filter(|(_, mark)| listed.contains(mark)).for_each(|(terms, _)| terms.push(product));
        }
        for (name, terms) in outputs.iter().zip(terms) {
            let sum = module.or(&terms);
            module.check_size(0)?;
            module.add_output(name, sum ^ !lists_on_set, 0);
        }
        Ok(module)
    }
}

fn wrong_width(cube: &Cube, inputs: usize, outputs: usize) -> Fault {
    let found = cube.first_line;
    Fault::at(cube.at, format!("the cube has {found} columns, {inputs} + {outputs} expected"))
}

/// Refuses a vector that is in both the ON-set and the OFF-set of an output.
///
/// Cubes that disagree on an input cannot meet. So a group is split on each input for which that leaves
/// fewer pairs to compare, and a full truth table costs linear time.
fn check_overlap(cubes: &[Cube], inputs: usize, outputs: &[String]) -> Result<()> {
    let opposed = |(a, b): (&u8, &u8)| matches!((a, b), (b'0', b'1') | (b'1', b'0'));
    let mut groups = vec![(cubes.iter().collect::<Vec<&Cube>>(), 0)];
    let mut comparisons = 0;
    while let Some((group, input)) = groups.pop() {
        comparisons += group.len();
        if input < inputs && group.len() > 2 {
            let halves = [b'0', b'1'].map(|value| -> Vec<&Cube> {
                group.iter().copied().filter(|cube| cube.columns[input] != value).collect()
            });
            if halves.iter().map(|half| half.len().pow(2)).sum::<usize>() < group.len().pow(2) {
                groups.extend(halves.map(|half| (half, input + 1)));
            } else {
                groups.push((group, input + 1));
            }
            continue;
        }
        let marks = |column: usize, mark| group.iter().any(|cube| cube.columns[column] == mark);
        if !(inputs..inputs + outputs.len()).any(|column| marks(column, b'0') && marks(column, b'1')) {
            continue;
        }
        for (position, later) in group.iter().enumerate() {
            if comparisons > MAX_COMPARISONS {
                let cause = "checking the ON-set against the OFF-set is beyond the limit of 2^32 steps; \
                    `.type f` reads the ON-set alone";
                return Err(Fault::at(later.at, cause));
            }
            for earlier in &group[..position] {
                let first_clash = earlier.columns.iter().zip(&later.columns).position(opposed);
                comparisons += first_clash.unwrap_or(later.columns.len()) + 1;
                if let Some(output) = first_clash.and_then(|column| column.checked_sub(inputs)) {
                    let cause = format!("the OFF-set of `{}` overlaps its ON-set", outputs[output]);
                    return Err(Fault::at(later.at, cause).see("the other cube", earlier.at));
                }
            }
        }
    }
    Ok(())
}
