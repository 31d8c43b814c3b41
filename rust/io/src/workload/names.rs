//! The names of a design's ports, and the nets of a recording that they mean.

use std::collections::BTreeMap;

use renesis_net::Interface;

use super::index::{Index, join};

pub struct Names<'a> {
    design: &'a Interface,
    aliases: &'a [Vec<String>],
    vectors: BTreeMap<&'a str, Vector>,
}

#[derive(Clone, Copy)]
struct Vector {
    left: i64,
    right: i64,
    kind: Kind,
}

/// Where the range of a vector comes from.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bus,
    /// An alias states it.
    Declared,
    /// It is that of the bits that the design names one by one, taken as descending.
    Guessed,
}

/// The design in one scope.
pub struct Found {
    pub inputs: Vec<Option<usize>>,
    pub outputs: Vec<Option<usize>>,
    /// The vectors that have other bits than the recording's vector of their name, with its width.
    pub recoded: Vec<(String, u64)>,
    /// The vectors for which neither side says which bit is the leftmost.
    pub unordered: Vec<String>,
}

/// `a[3]` is bit 3 of `a`.
pub fn split_bit(name: &str) -> Option<(&str, i64)> {
    let (vector, bit) = name.strip_suffix(']')?.rsplit_once('[')?;
    Some((vector, bit.parse::<i32>().ok()?.into()))
}

/// The name and the left and right index in `a[3:0]`.
pub fn split_range(name: &str) -> Option<(&str, i64, i64)> {
    let (vector, range) = name.strip_suffix(']')?.rsplit_once('[')?;
    let (left, right) = range.split_once(':')?;
    Some((vector, left.parse::<i32>().ok()?.into(), right.parse::<i32>().ok()?.into()))
}

impl<'a> Names<'a> {
    pub fn new(design: &'a Interface, aliases: &'a [Vec<String>]) -> Names<'a> {
        let mut vectors = BTreeMap::new();
        let names = design.inputs.iter().chain(aliases.iter().flatten());
        for (name, bit) in names.filter_map(|name| split_bit(name)) {
            let vector = vectors.entry(name).or_insert(Vector { left: bit, right: bit, kind: Kind::Guessed });
            (vector.left, vector.right) = (vector.left.max(bit), vector.right.min(bit));
        }
        for (name, left, right) in aliases.iter().flatten().filter_map(|name| split_range(name)) {
            vectors.insert(name, Vector { left, right, kind: Kind::Declared });
        }
        for bus in &design.buses {
            vectors.insert(&bus.name, Vector { left: bus.left, right: bus.right, kind: Kind::Bus });
        }
        Names { design, aliases, vectors }
    }

    /// How many of the inputs `scope` has, and how many of the outputs.
    pub fn held(&self, index: &Index, scope: &str) -> [usize; 2] {
        let has = |name: &String| self.net(index, scope, name).is_some();
        let inputs = (0..self.design.inputs.len()).filter(|&input| self.of_input(input).any(has));
        [inputs.count(), self.design.outputs.iter().filter(|name| has(name)).count()]
    }

    pub fn find(&self, index: &Index, scope: &str) -> Found {
        let outgrown = |(&name, vector): (&&'a str, &Vector)| {
            let path = join(scope, name);
            let span = index.span(&path).filter(|_| vector.kind != Kind::Bus)?;
            let place = |bit| vector.recorded_bit(index, &path, bit);
            let width = span.end().abs_diff(*span.start()) + 1;
            // Bits that a guess lacks may merely be unused.
            let is_as_wide = vector.kind == Kind::Guessed || width == vector.left.abs_diff(vector.right) + 1;
            let fits =
                is_as_wide && span.contains(&place(vector.left)) && span.contains(&place(vector.right));
            (!fits).then_some((name, width))
        };
        let recoded: BTreeMap<&str, u64> = self.vectors.iter().filter_map(outgrown).collect();
        let net = |name: &String| {
            let is_recoded = split_bit(name).is_some_and(|(vector, _)| recoded.contains_key(vector));
            self.net(index, scope, name).filter(|_| !is_recoded)
        };
        let is_unordered = |(name, vector): &(&&str, &Vector)| {
            vector.kind == Kind::Guessed
                && index.unranged.contains(&join(scope, name))
                && !recoded.contains_key(*name)
        };
        Found {
            unordered: self.vectors.iter().filter(is_unordered).map(|(name, _)| name.to_string()).collect(),
            inputs: (0..self.design.inputs.len()).map(|input| self.of_input(input).find_map(net)).collect(),
            outputs: self.design.outputs.iter().map(net).collect(),
            recoded: recoded.iter().map(|(&name, &width)| (name.to_owned(), width)).collect(),
        }
    }

    /// Its own name comes first.
    fn of_input(&self, input: usize) -> impl Iterator<Item = &'a String> {
        std::iter::once(&self.design.inputs[input]).chain(self.aliases.get(input).into_iter().flatten())
    }

    fn net(&self, index: &Index, scope: &str, name: &str) -> Option<usize> {
        let known = split_bit(name).and_then(|(stem, bit)| Some((stem, self.vectors.get(stem)?, bit)));
        let Some((stem, vector, bit)) = known else { return index.net(&join(scope, name)) };
        let path = join(scope, stem);
        index.net(&format!("{path}[{}]", vector.recorded_bit(index, &path, bit)))
    }
}

impl Vector {
    /// The index that `bit` has in the recording. A vector that is recorded without a range has this one.
    fn recorded_bit(&self, index: &Index, path: &str, bit: i64) -> i64 {
        let is_unranged = index.unranged.contains(path) || index.nets.contains_key(path);
        let is_as_wide = || index.span(path) == Some(0..=(self.left - self.right).abs());
        if is_unranged && is_as_wide() { (bit - self.right).abs() } else { bit }
    }
}
