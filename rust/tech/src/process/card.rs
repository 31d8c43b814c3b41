//! What one line of a model file means. Like ngspice, it goes by how a keyword begins.

use std::ops::Range;

pub enum Card<'a> {
    /// A blank line, a comment or `.end`.
    Nothing,
    Section(&'a str),
    EndOfSection,
    /// A file, or one section of it.
    Include(&'a str, Option<&'a str>),
    /// An `.include` or a `.lib` with nothing after it.
    Nameless,
    /// The compiled models that a script loads.
    Osdi(Vec<&'a str>),
    Options,
    Other,
}

impl Card<'_> {
    /// `line` is trimmed.
    pub fn of(line: &str) -> Card<'_> {
        let begins = |keyword: &str| {
            line.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
        };
        if begins(".inc") || begins(".lib") {
            match words(line)[..] {
                [_, name, ..] if begins(".inc") => Card::Include(name, None),
                [_, name] => Card::Section(name),
                [_, name, section, ..] => Card::Include(name, Some(section)),
                _ => Card::Nameless,
            }
        } else if begins(".endl") {
            Card::EndOfSection
        } else if begins("pre_osdi ") {
            Card::Osdi(words(line).split_off(1))
        } else if begins(".opt") {
            Card::Options
        } else if line.is_empty() || line.starts_with('*') || begins(".end") && words(line)[0].len() == 4 {
            Card::Nothing
        } else {
            Card::Other
        }
    }
}

/// The words of a line up to its comment. Quotes keep a word together. A file's name may begin with a variable.
fn words(mut line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let is_variable = |text: &str| text[1..].starts_with(|next: char| !next.is_whitespace());
    while !line.is_empty() && !line.starts_with([';', '*']) && !line.starts_with("// ") {
        let (word, rest) = match line.chars().next() {
            Some('$') if words.len() != 1 || !is_variable(line) => break,
            Some(quote @ ('"' | '\'')) => line[1..].split_once(quote).unwrap_or((&line[1..], "")),
            _ => line.split_at(line.find(|c: char| c.is_whitespace() || c == ';').unwrap_or(line.len())),
        };
        words.push(word);
        line = rest.trim_start();
    }
    words
}

/// Where the value of `seed=` stands in a line of options.
fn seed(line: &str) -> Option<Range<usize>> {
    let lower = line.to_ascii_lowercase();
    lower.match_indices("seed").filter(|(at, _)| lower[..*at].ends_with(char::is_whitespace)).find_map(
        |(at, word)| {
            let value = lower[at + word.len()..].trim_start().strip_prefix('=')?.trim_start();
            let start = line.len() - value.len();
            Some(start..start + value.find(char::is_whitespace).unwrap_or(value.len()))
        },
    )
}

/// A line of options with a fixed seed in place of `seed=random`.
pub fn without_random_seed(line: &str) -> String {
    match seed(line).filter(|value| line[value.clone()].eq_ignore_ascii_case("random")) {
        Some(value) => format!("{}1{}", &line[..value.start], &line[value.end..]),
        None => line.to_owned(),
    }
}

pub fn sets_seed(models: &str) -> bool {
    models.lines().any(|line| matches!(Card::of(line), Card::Options) && seed(line).is_some())
}

/// Whether `text` is a model file, of SPICE or of Spectre.
pub fn is_model_file(text: &str) -> bool {
    const STARTS: [&str; 6] = [".model", ".subckt", ".lib", ".inc", ".param", "simulator lang"];
    let lines = || text.lines().map(|line| line.trim_start().to_lowercase());
    // A description may hold such lines too.
    !lines().any(|line| line.starts_with("models") || line.starts_with("schema"))
        && lines().any(|line| STARTS.iter().any(|start| line.starts_with(start)))
}
