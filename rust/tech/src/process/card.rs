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

/// A line with those that continue it.
pub struct Statement<'a> {
    pub text: &'a str,
    /// The words of its first line. A model has hundreds more, which are split only when they are asked for.
    head: Vec<String>,
}

/// In lower case and without brackets or quotes. Each `=` is a word.
fn tokens(line: &str) -> Vec<String> {
    let spaced = line.trim_start_matches('+').to_lowercase().replace('=', " = ");
    let words = spaced.split(|letter: char| letter.is_whitespace() || "(){}',".contains(letter));
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

impl<'a> Statement<'a> {
    pub fn new(text: &'a str) -> Statement<'a> {
        Statement { text, head: tokens(text.lines().next().unwrap_or_default()) }
    }

    pub fn word(&self, position: usize) -> &str {
        self.head.get(position).map_or("", String::as_str)
    }

    /// Those of its parameters.
    pub fn names(&self) -> Vec<String> {
        let words: Vec<String> = self.text.lines().flat_map(tokens).collect();
        words.windows(2).filter(|pair| pair[1] == "=").map(|pair| pair[0].clone()).collect()
    }

    /// The value of a parameter, if it is a single word.
    pub fn value(&self, name: &str) -> Option<String> {
        let with_name = |words: Vec<String>| {
            Some((words.windows(2).position(|pair| pair[0] == name && pair[1] == "=")?, words))
        };
        let (at, words) = self.text.lines().map(tokens).find_map(with_name)?;
        let is_whole = words.len() == at + 3 || words.get(at + 4).is_some_and(|word| word == "=");
        words.get(at + 2).filter(|_| is_whole).cloned()
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        const SUFFIXES: [(&str, f64); 8] = [
            ("meg", 1e6),
            ("k", 1e3),
            ("m", 1e-3),
            ("u", 1e-6),
            ("n", 1e-9),
            ("p", 1e-12),
            ("f", 1e-15),
            ("", 1.0),
        ];
        let text = self.value(name)?;
        SUFFIXES
            .iter()
            .find_map(|(suffix, factor)| Some(text.strip_suffix(suffix)?.parse::<f64>().ok()? * factor))
    }
}

/// Of flattened models, which have no comments or blank lines.
pub fn statements(models: &str) -> impl Iterator<Item = Statement<'_>> {
    let mut rest = models;
    std::iter::from_fn(move || {
        let end = rest.match_indices('\n').map(|(at, _)| at + 1).find(|&at| !rest[at..].starts_with('+'));
        let text;
        (text, rest) = rest.split_at(end.unwrap_or(rest.len()));
        (!text.is_empty()).then(|| Statement::new(text))
    })
}

/// The factor on every length and width.
pub fn scale(statements: &[Statement]) -> f64 {
    let options = statements.iter().filter(|statement| statement.word(0).starts_with(".opt"));
    options.filter_map(|statement| statement.number("scale")).next_back().unwrap_or(1.0)
}
