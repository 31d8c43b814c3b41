//! Backward SAIF (IEEE 1801, annex I): for each net, its time at 0 and at 1 and its count of toggles.

use std::fmt::Write;

use renesis_net::Drive;

use super::index::{Index, join};
use super::{Counted, Cycle, time_unit};
use crate::error::{Fault, Offset, Result};
use crate::source::offset;

/// The clock of the files that we write.
pub const OWN_CLOCK: &str = "renesis_clock";
/// Enough for a probability to keep nine digits.
const WRITTEN_CYCLES: f64 = 1e9;
const MAX_DEPTH: usize = 256;

pub struct Body {
    duration: f64,
    nets: Vec<Net>,
}

#[derive(Default)]
struct Net {
    at: Offset,
    low: Option<f64>,
    high: Option<f64>,
    unknown: f64,
    toggles: Option<f64>,
    /// The toggles that the file declares to be glitches.
    glitches: f64,
}

/// What a list is. Its place decides, since a net or an instance may be called like a keyword.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    File,
    Duration,
    Timescale,
    Divider,
    Instance,
    Nets,
    Net,
    Figure,
    /// Such as a virtual instance, whose ports are not those of the instance around it.
    Ignored,
}

/// A list that is open: the words that it began with.
struct List<'a> {
    at: Offset,
    role: Role,
    words: Vec<&'a str>,
    /// The path of an instance, once its name is known.
    scope: Option<String>,
    net: Net,
}

pub fn read(text: &str, index: &mut Index) -> Result<Body> {
    let (mut open, mut nets, mut duration): (Vec<List>, _, _) = (Vec::new(), Vec::new(), None);
    let (mut tokens, mut divider) = (Tokens(text), '/');
    let heading: Vec<&str> = tokens.clone().take(2).collect();
    if !matches!(heading[..], ["(", word] if word.eq_ignore_ascii_case("SAIFILE")) {
        return Err(Fault::at(0, "this is no SAIF file: it must begin with `(SAIFILE`"));
    }
    while let Some(token) = tokens.next() {
        let at = offset(text, token);
        match (token, open.last_mut()) {
            ("(", outer) => {
                let role = role(outer.map(|list| list.role), tokens.clone().next().unwrap_or(""));
                name_instance(&mut open, divider, index);
                open.push(List {
                    at,
                    role,
                    words: Vec::new(),
                    scope: None,
                    net: Net { at, ..Net::default() },
                });
                if open.len() > MAX_DEPTH {
                    return Err(Fault::at(at, format!("lists are nested more than {MAX_DEPTH} deep")));
                }
            }
            (")", Some(_)) => {
                let list = open.pop().expect("a list is open");
                match list.role {
                    Role::Net => {
                        for word in &list.words {
                            add_net(index, scope_of(&open), word, divider, nets.len());
                        }
                        nets.push(list.net);
                    }
                    Role::Figure => open.last_mut().expect("a net is open").net.take(&list)?,
                    Role::Duration => duration = Some(number(&list)?).filter(|&duration| duration > 0.0),
                    Role::Timescale => index.unit_s = Some(time_unit(&list.words[1..], list.at)?),
                    Role::Divider => divider = list.words[1..].concat().chars().next().unwrap_or(divider),
                    Role::File | Role::Instance | Role::Nets | Role::Ignored => {}
                }
            }
            (_, Some(list)) => list.words.push(token),
            (_, None) => return Err(Fault::at(at, "this follows the end of `SAIFILE`")),
        }
    }
    if let Some(list) = open.last() {
        return Err(Fault::at(list.at, "this `(` is never closed; the file may be cut off"));
    }
    Ok(Body {
        duration: duration.ok_or_else(|| Fault::anywhere("the file needs a `DURATION` above 0"))?,
        nets,
    })
}

fn role(outer: Option<Role>, first_word: &str) -> Role {
    let is = |keyword: &str| first_word.eq_ignore_ascii_case(keyword);
    match outer {
        None => Role::File,
        Some(Role::Nets) => Role::Net,
        Some(Role::Net) => Role::Figure,
        Some(Role::File | Role::Instance) if is("INSTANCE") => Role::Instance,
        Some(Role::File | Role::Instance) if is("NET") || is("PORT") => Role::Nets,
        Some(Role::File | Role::Instance) if is("DURATION") => Role::Duration,
        Some(Role::File | Role::Instance) if is("TIMESCALE") => Role::Timescale,
        Some(Role::File) if is("DIVIDER") => Role::Divider,
        Some(_) => Role::Ignored,
    }
}

fn scope_of<'a>(open: &'a [List]) -> &'a str {
    open.iter().rev().find_map(|list| list.scope.as_deref()).unwrap_or("")
}

/// An instance's name is its last word before any inner list; a quoted cell name may come first.
fn name_instance(open: &mut [List], divider: char, index: &mut Index) {
    let Some((list, outer)) = open.split_last_mut() else { return };
    if let (Role::Instance, None, Some(name)) = (list.role, &list.scope, list.words.last()) {
        let scope = join(scope_of(outer), &dotted(&unescape(name), divider));
        index.scopes.push(scope.clone());
        list.scope = Some(scope);
    }
}

/// A name with dividers may be a path, or the name that a flattened design gives to the net.
fn add_net(index: &mut Index, scope: &str, word: &str, divider: char, net: usize) {
    let name = unescape(word);
    let path = dotted(&name, divider);
    index.add_scopes_of(scope, &path);
    if path != name {
        index.nets.entry(join(scope, &path)).or_insert(net);
    }
    index.nets.insert(join(scope, &name), net);
}

fn dotted(path: &str, divider: char) -> String {
    path.trim_matches('"').trim_start_matches(['/', divider]).replace(['/', divider], ".")
}

impl Net {
    fn take(&mut self, figure: &List) -> Result<()> {
        match figure.words.first().map(|word| word.to_ascii_uppercase()).as_deref() {
            Some("T0") => self.low = Some(number(figure)?),
            Some("T1") => self.high = Some(number(figure)?),
            Some("TX" | "TZ" | "TB") => self.unknown += number(figure)?,
            Some("TC") => self.toggles = Some(number(figure)?),
            Some("TG") => self.glitches = number(figure)?,
            _ => {}
        }
        Ok(())
    }

    /// Inertial glitches (`IG`) are never part of `TC`.
    fn true_toggles(&self) -> Option<f64> {
        self.toggles.map(|toggles| (toggles - self.glitches).max(0.0))
    }
}

fn number(list: &List) -> Result<f64> {
    let value = if let [_, value] = list.words[..] { value.parse::<f64>().ok() } else { None };
    let cause = || format!("`{}` needs one number that is not negative", list.words[0]);
    value.filter(|value| value.is_finite() && *value >= 0.0).ok_or_else(|| Fault::at(list.at, cause()))
}

fn unescape(word: &str) -> String {
    let mut letters = word.chars();
    std::iter::from_fn(|| {
        letters.next().and_then(|letter| if letter == '\\' { letters.next() } else { Some(letter) })
    })
    .collect()
}

#[derive(Clone)]
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        loop {
            self.0 = self.0.trim_start();
            let Some((_, end)) =
                [("//", "\n"), ("/*", "*/")].into_iter().find(|(start, _)| self.0.starts_with(start))
            else {
                break;
            };
            self.0 = &self.0[self.0[2..].find(end).map_or(self.0.len(), |place| place + 2 + end.len())..];
        }
        let mut is_escaped = false;
        let mut ends_word = |letter: char| {
            let was_escaped = std::mem::replace(&mut is_escaped, letter == '\\');
            is_escaped &= !was_escaped;
            !was_escaped && (letter.is_whitespace() || letter == '(' || letter == ')')
        };
        let length = match self.0.chars().next()? {
            '(' | ')' => Some(1),
            '"' => self.0[1..].find('"').map(|place| place + 2),
            _ => self.0.find(&mut ends_word),
        };
        let token;
        (token, self.0) = self.0.split_at(length.unwrap_or(self.0.len()));
        Some(token)
    }
}

impl Body {
    pub fn count(&self, nets: &[Option<usize>], cycle: Cycle) -> Result<Counted> {
        let cycles = match cycle {
            Cycle::Clock(clock) => self.nets[clock].true_toggles().unwrap_or(0.0) / 2.0,
            Cycle::Period(period) => self.duration / period,
            Cycle::Unknown => self.duration,
        };
        match cycle {
            Cycle::Clock(clock) if cycles < 1.0 => {
                return Err(Fault::at(self.nets[clock].at, "this clock has no whole cycle"));
            }
            _ if cycles < 1.0 => return Err(Fault::anywhere("the file is shorter than one cycle")),
            _ => {}
        }
        let (mut drives, mut excesses) = (Vec::new(), Vec::new());
        for (position, net) in nets.iter().enumerate() {
            let figures = match (*net, cycle) {
                (None, _) => None,
                (Some(net), Cycle::Clock(clock)) if net == clock => Some((0.5, 1.0)),
                (Some(net), _) => self.figures(&self.nets[net], cycles)?,
            };
            if let (Some(net), Some(Err(cause))) = (net, figures.map(|(p1, alpha)| Drive::new(p1, alpha))) {
                excesses.push((position, self.nets[*net].at, cause));
            }
            drives.push(figures.and_then(|(p1, alpha)| Drive::new(p1, alpha.min(most_alpha(p1))).ok()));
        }
        // Glitches explain some nets, but hardly all.
        if let [(_, at, cause), _, ..] = excesses[..]
            && excesses.len() == drives.iter().flatten().count()
        {
            let hint = "every input toggles too often, so check the clock or the period";
            return Err(Fault::at(at, format!("{cause}; {hint}")));
        }
        Ok(Counted { drives, clamped: excesses.into_iter().map(|(position, ..)| position).collect(), cycles })
    }

    /// `p1` and `alpha`, which need not be admissible.
    fn figures(&self, net: &Net, cycles: f64) -> Result<Option<(f64, f64)>> {
        let rest = |time: f64| (self.duration - net.unknown - time).max(0.0);
        let (low, high, toggles) = match (net.low, net.high, net.true_toggles()) {
            (Some(low), Some(high), Some(toggles)) => (low, high, toggles),
            (Some(low), None, Some(toggles)) => (low, rest(low), toggles),
            (None, Some(high), Some(toggles)) => (rest(high), high, toggles),
            _ => return Err(Fault::at(net.at, "this net needs `TC`, and `T0` or `T1`")),
        };
        if low + high > 1.001 * self.duration {
            return Err(Fault::at(net.at, "the times of this net add up to more than the `DURATION`"));
        } else if low + high == 0.0 {
            return Ok(None);
        }
        let (p1, known_cycles) = (high / (low + high), cycles * (low + high) / self.duration);
        // The record's two ends may each cut a cycle short, which is worth a toggle.
        let (alpha, most) = (toggles / known_cycles, most_alpha(p1));
        let alpha = if toggles - 2.0 <= most * known_cycles { alpha.min(most) } else { alpha };
        Ok(Some((p1, alpha)))
    }
}

fn most_alpha(p1: f64) -> f64 {
    2.0 * p1.min(1.0 - p1)
}

/// A SAIF file of one instance whose nets have these statistics, with a clock of its own.
pub fn write_saif(instance: &str, nets: &[(String, Drive)]) -> String {
    let duration = 2.0 * WRITTEN_CYCLES;
    let mut text = format!(
        "(SAIFILE\n(SAIFVERSION \"2.0\")\n(DIRECTION \"backward\")\n(PROGRAM_NAME \"Renesis\")\n(DIVIDER / )\n\
         (TIMESCALE 1 ns)\n(DURATION {duration})\n(INSTANCE {}\n  (NET\n",
        escape(instance)
    );
    let clock = nets.iter().all(|(name, _)| name != OWN_CLOCK).then_some((OWN_CLOCK, 0.5, 2.0));
    for (name, p1, alpha) in
        clock.into_iter().chain(nets.iter().map(|(name, drive)| (&name[..], drive.p1(), drive.alpha())))
    {
        let (name, high, toggles) = (escape(name), (p1 * duration).round(), (alpha * WRITTEN_CYCLES).round());
        let _ =
            writeln!(text, "    ({name} (T0 {}) (T1 {high}) (TX 0) (TC {toggles}) (IG 0))", duration - high);
    }
    text + "  )\n)\n)\n"
}

fn escape(name: &str) -> String {
    let escaped = |letter: char| {
        (!letter.is_ascii_alphanumeric() && letter != '_').then_some('\\').into_iter().chain([letter])
    };
    name.chars().flat_map(escaped).collect()
}
