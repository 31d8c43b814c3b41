//! Backward SAIF (IEEE 1801, annex I): for each net, its time at 0 and at 1 and its count of toggles.

use std::fmt::Write;

use renesis_net::Drive;

use super::{Counted, Cycle, Index, join, time_unit};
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
}

/// A list that is open: the words that it began with.
struct List<'a> {
    at: Offset,
    words: Vec<&'a str>,
    /// The innermost instance, once this list's own name is known.
    scope: Option<String>,
    net: Net,
}

pub fn read(text: &str, index: &mut Index) -> Result<Body> {
    let (mut open, mut nets, mut duration): (Vec<List>, _, _) = (Vec::new(), Vec::new(), None);
    let tokens = Tokens(text);
    let heading: Vec<&str> = tokens.clone().take(2).collect();
    if !matches!(heading[..], ["(", word] if word.eq_ignore_ascii_case("SAIFILE")) {
        return Err(Fault::at(0, "this is no SAIF file: it must begin with `(SAIFILE`"));
    }
    for token in tokens {
        let at = offset(text, token);
        match (token, open.last_mut()) {
            ("(", _) => {
                name_instance(&mut open, index);
                open.push(List { at, words: Vec::new(), scope: None, net: Net { at, ..Net::default() } });
                if open.len() > MAX_DEPTH {
                    return Err(Fault::at(at, format!("lists are nested more than {MAX_DEPTH} deep")));
                }
            }
            (")", Some(_)) => {
                let list = open.pop().expect("a list is open");
                let is_under = |depth: usize| {
                    open.len().checked_sub(depth).is_some_and(|place| is_any(&open[place], &["NET", "PORT"]))
                };
                if is_under(1) && !list.words.is_empty() {
                    let scope = open.iter().rev().find_map(|list| list.scope.as_deref()).unwrap_or("");
                    for name in &list.words {
                        index.nets.insert(join(scope, &unescape(name)), nets.len());
                    }
                    nets.push(list.net);
                } else if is_under(2) {
                    let net = &mut open.last_mut().expect("it is under two").net;
                    match list.words.first().map(|word| word.to_ascii_uppercase()).as_deref() {
                        Some("T0") => net.low = Some(number(&list)?),
                        Some("T1") => net.high = Some(number(&list)?),
                        Some("TX" | "TZ" | "TB") => net.unknown += number(&list)?,
                        Some("TC") => net.toggles = Some(number(&list)?),
                        _ => {}
                    }
                } else if is_any(&list, &["DURATION"]) {
                    duration = Some(number(&list)?).filter(|&duration| duration > 0.0);
                } else if is_any(&list, &["TIMESCALE"]) {
                    index.unit_s = Some(time_unit(&list.words[1..], list.at)?);
                }
            }
            (_, Some(list)) => list.words.push(token),
            (_, None) => return Err(Fault::at(at, "this follows the end of `SAIFILE`")),
        }
    }
    if let Some(list) = open.last() {
        return Err(Fault::at(list.at, "this `(` is never closed; the file may be cut off"));
    }
    index.scopes.push(String::new());
    Ok(Body {
        duration: duration.ok_or_else(|| Fault::anywhere("the file needs a `DURATION` above 0"))?,
        nets,
    })
}

fn is_any(list: &List, keywords: &[&str]) -> bool {
    list.words.first().is_some_and(|word| keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword)))
}

/// An instance's name is its last word before any inner list; a quoted cell name may come first.
fn name_instance(open: &mut [List], index: &mut Index) {
    let Some((list, outer)) = open.split_last_mut() else { return };
    if list.scope.is_none()
        && is_any(list, &["INSTANCE"])
        && !outer.last().is_some_and(|outer| is_any(outer, &["NET", "PORT"]))
    {
        let around = outer.iter().rev().find_map(|list| list.scope.as_deref()).unwrap_or("");
        let scope = join(around, &unescape(list.words[list.words.len() - 1]).replace('/', "."));
        index.scopes.push(scope.clone());
        list.scope = Some(scope);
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
            Cycle::Clock(clock) => self.nets[clock].toggles.unwrap_or(0.0) / 2.0,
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
        let drive = |net: &Option<usize>| match (*net, cycle) {
            (None, _) => Ok(None),
            (Some(net), Cycle::Clock(clock)) if net == clock => Ok(Drive::new(0.5, 1.0).ok()),
            (Some(net), _) => self.drive(&self.nets[net], cycles),
        };
        Ok(Counted { drives: nets.iter().map(drive).collect::<Result<_>>()?, cycles })
    }

    fn drive(&self, net: &Net, cycles: f64) -> Result<Option<Drive>> {
        let rest = |time: f64| (self.duration - net.unknown - time).max(0.0);
        let (low, high, toggles) = match (net.low, net.high, net.toggles) {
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
        let (alpha, most) = (toggles / known_cycles, 2.0 * p1.min(1.0 - p1));
        let alpha = if toggles - 2.0 <= most * known_cycles { alpha.min(most) } else { alpha };
        let hint = "; if the net is sound, check the clock or the period, and whether glitches were counted";
        Drive::new(p1, alpha).map(Some).map_err(|cause| Fault::at(net.at, format!("{cause}{hint}")))
    }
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
