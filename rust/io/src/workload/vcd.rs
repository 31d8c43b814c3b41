//! Value change dumps (IEEE 1364, clause 18). Each net is sampled once a cycle, so glitches do not count.

use renesis_net::Drive;
use rustc_hash::FxHashMap;

use super::index::{Index, join};
use super::names::split_range;
use super::{Counted, Cycle, time_unit};
use crate::error::{Fault, Result};
use crate::source::offset;

/// Wider variables are memories, not ports, and are passed over.
const MAX_WIDTH: usize = 1 << 16;
const MAX_BITS: usize = 1 << 24;
const MAX_DEPTH: usize = 256;
/// Some writers give times with a fraction, so they are counted in this part of the file's unit.
const TICKS_PER_UNIT: u128 = 1_000_000;

pub struct Body {
    /// Where the value changes begin.
    start: usize,
    /// The number of each identifier code.
    codes: FxHashMap<String, usize>,
    /// For each net, its code and its place from the right.
    bits: Vec<(usize, usize)>,
}

pub fn read_header(text: &str, index: &mut Index) -> Result<Body> {
    let (mut codes, mut bits, mut scopes) = (FxHashMap::default(), Vec::new(), vec![String::new()]);
    let mut numbers: FxHashMap<(usize, usize), usize> = FxHashMap::default();
    let mut tokens = text.split_whitespace();
    while let Some(keyword) = tokens.next() {
        let at = offset(text, keyword);
        if !keyword.starts_with('$') {
            return Err(Fault::at(at, "expected a declaration of a VCD file, such as `$scope` or `$var`"));
        }
        let words = match keyword {
            "$end" => continue,
            // Its `$end` may be missing; the value changes pass over it.
            "$enddefinitions" => return Ok(Body { start: at as usize + keyword.len(), codes, bits }),
            _ => words_to_end(&mut tokens),
        };
        let scope = scopes.last().expect("the root is never left");
        match (keyword, &words[..]) {
            ("$timescale", _) => index.unit_s = Some(time_unit(&words, at)?),
            ("$scope", [_, name @ ..]) if scopes.len() <= MAX_DEPTH => {
                let path = join(scope, name.concat().trim_start_matches('\\'));
                index.scopes.push(path.clone());
                scopes.push(path);
            }
            // Some writers close one scope too many.
            ("$upscope", _) => scopes.truncate((scopes.len() - 1).max(1)),
            ("$var", [kind, width, code, name @ ..]) if !name.is_empty() => {
                let width: usize = width
                    .parse()
                    .map_err(|_| Fault::at(offset(text, width), "expected the width in bits"))?;
                let known = codes.len();
                let code = *codes.entry(code.to_string()).or_insert(known);
                if width <= MAX_WIDTH && !["real", "realtime", "shortreal", "string", "event"].contains(kind)
                {
                    let (names, unranged) = bit_names(name, width);
                    index.unranged.extend(unranged.map(|vector| join(scope, &vector)));
                    if !name[0].starts_with('\\') {
                        index.add_scopes_of(scope, name[0]);
                    }
                    for (place, name) in names.into_iter().enumerate() {
                        let net = *numbers.entry((code, place)).or_insert(bits.len());
                        bits.extend((net == bits.len()).then_some((code, place)));
                        index.nets.insert(join(scope, &name), net);
                    }
                }
                if index.nets.len() > MAX_BITS {
                    return Err(Fault::at(
                        at,
                        format!("the file has over {MAX_BITS} bits; dump only the design's ports"),
                    ));
                }
            }
            ("$scope" | "$var", _) => {
                return Err(Fault::at(at, format!("this `{keyword}` is malformed or out of place")));
            }
            _ => {}
        }
    }
    Err(Fault::anywhere("the file ends before `$enddefinitions`; it may be cut off"))
}

/// The words of a declaration. Its `$end` may follow the last without a space.
fn words_to_end<'a>(tokens: &mut impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut words = Vec::new();
    for token in tokens {
        let last = token.strip_suffix("$end");
        words.extend(Some(last.unwrap_or(token)).filter(|word| !word.is_empty()));
        if last.is_some() {
            break;
        }
    }
    words
}

/// The name of each bit of a variable, from the right, and its own name if it is a vector without a range.
fn bit_names(reference: &[&str], width: usize) -> (Vec<String>, Option<String>) {
    let whole = reference.concat();
    let whole = whole.strip_prefix('\\').unwrap_or(&whole);
    let range = || {
        let (name, left, right) = split_range(whole)?;
        (left.abs_diff(right) + 1 == width as u64).then_some((name, right, (left - right).signum()))
    };
    let bits = |(name, right, step): (&str, i64, i64)| {
        (0..width as i64).map(|place| format!("{name}[{}]", right + step * place)).collect()
    };
    match range() {
        Some(range) => (bits(range), None),
        None if width == 1 => (vec![whole.to_owned()], None),
        None => (bits((whole, 0, 1)), Some(whole.to_owned())),
    }
}

/// A time such as `15`, `1.5` or `1.5e3`.
fn ticks(time: &str) -> Option<u128> {
    if let Ok(whole) = time.parse::<u64>() {
        return Some(u128::from(whole) * TICKS_PER_UNIT);
    }
    let time = time.parse::<f64>().ok().filter(|time| (0.0..u64::MAX as f64).contains(time))?;
    Some(time as u128 * TICKS_PER_UNIT + (time.fract() * TICKS_PER_UNIT as f64).round() as u128)
}

/// The samples of one net so far.
#[derive(Clone, Copy, Default)]
struct Tally {
    value: Option<bool>,
    /// The last sample, and how many had been taken then.
    sampled: Option<bool>,
    samples: u64,
    /// Pairs of successive samples that are both known, by how many of the two are 1.
    pairs: [u64; 3],
}

impl Tally {
    /// Credits the present value with the samples that were taken since it was last credited.
    fn catch_up(&mut self, samples: u64) {
        if samples > self.samples {
            if let Some(value) = self.value {
                self.sampled
                    .iter()
                    .for_each(|&before| self.pairs[usize::from(before) + usize::from(value)] += 1);
                self.pairs[2 * usize::from(value)] += samples - self.samples - 1;
            }
            (self.sampled, self.samples) = (self.value, samples);
        }
    }

    /// Both figures come from the same pairs, so they are always admissible.
    fn drive(&self) -> Option<Drive> {
        let [zeros, toggles, ones] = self.pairs.map(|count| count as f64);
        let pairs = zeros + toggles + ones;
        Drive::new((ones + toggles / 2.0) / pairs, toggles / pairs).ok()
    }
}

impl Body {
    /// With a clock, a net is sampled just before each rising edge; with a period, at the end of each.
    pub fn count(&self, text: &str, nets: &[Option<usize>], cycle: Cycle) -> Result<Counted> {
        let mut wanted: Vec<usize> = nets.iter().flatten().copied().collect();
        wanted.sort_unstable();
        wanted.dedup();
        let (clock, period) = match cycle {
            Cycle::Clock(clock) => (Some(clock), 0.0),
            Cycle::Period(period) => (None, period * TICKS_PER_UNIT as f64),
            Cycle::Unknown => (None, self.common_step(text, &wanted)?),
        };
        wanted.extend(clock.filter(|clock| !wanted.contains(clock)));
        let mut tallies: FxHashMap<usize, Tally> =
            wanted.iter().map(|&net| (net, Tally::default())).collect();
        let (mut samples, mut first_time) = (0, None);
        self.replay(text, &wanted, |time, changes| {
            samples = match clock {
                Some(clock) => {
                    let last = changes.iter().rfind(|(net, _)| *net == clock);
                    samples
                        + u64::from(
                            last == Some(&(clock, Some(true))) && tallies[&clock].value == Some(false),
                        )
                }
                None => ((time - *first_time.get_or_insert(time)) as f64 / period + 1e-9) as u64,
            };
            for (net, value) in changes {
                let tally = tallies.get_mut(net).expect("only wanted nets are replayed");
                tally.catch_up(samples);
                tally.value = *value;
            }
        })?;
        if samples < 2 {
            return Err(Fault::anywhere(
                "the file holds fewer than two cycles; check the clock or the period",
            ));
        }
        tallies.values_mut().for_each(|tally| tally.catch_up(samples));
        Ok(Counted {
            drives: nets.iter().map(|net| tallies[&(*net)?].drive()).collect(),
            clamped: Vec::new(),
            cycles: samples as f64,
        })
    }

    /// The greatest common divisor of the times between changes of `wanted`.
    fn common_step(&self, text: &str, wanted: &[usize]) -> Result<f64> {
        let (mut steps, mut last, mut is_first) = ([0, 0], None, true);
        self.replay(text, wanted, |time, changes| {
            if let Some(last) = (!changes.is_empty()).then(|| last.replace(time)).flatten() {
                // The initial values may last only part of a cycle, so their time counts only if it is alone.
                let (step, mut gap) = (&mut steps[usize::from(std::mem::take(&mut is_first))], time - last);
                while gap > 0 {
                    (*step, gap) = (gap, *step % gap);
                }
            }
        })?;
        Ok(steps.into_iter().find(|&step| step > 0).unwrap_or(TICKS_PER_UNIT) as f64)
    }

    /// Calls `visit` with each time of the file, and with the changes of `wanted` then.
    fn replay(
        &self,
        text: &str,
        wanted: &[usize],
        mut visit: impl FnMut(u128, &[(usize, Option<bool>)]),
    ) -> Result<()> {
        let mut watched = vec![Vec::new(); self.codes.len()];
        wanted.iter().for_each(|&net| watched[self.bits[net].0].push(net));
        let (mut now, mut changes, mut tokens) = (None, Vec::new(), text[self.start..].split_whitespace());
        while let Some(token) = tokens.next() {
            let fault = |cause: &str| Fault::at(offset(text, token), cause);
            let (digits, code) = match token.as_bytes()[0] {
                b'#' => {
                    let digits = if token == "#" { tokens.next().unwrap_or("") } else { &token[1..] };
                    let time = ticks(digits).ok_or_else(|| fault("expected a number of time units"))?;
                    match now.replace(time) {
                        Some(before) if time < before => return Err(fault("time runs backward here")),
                        Some(before) if time > before => visit(before, &std::mem::take(&mut changes)),
                        _ => {}
                    }
                    continue;
                }
                b'$' => {
                    if !token.starts_with("$dump") && token != "$end" {
                        words_to_end(&mut tokens);
                    }
                    continue;
                }
                b'b' | b'B' if token.len() == 1 => (tokens.next().unwrap_or(""), tokens.next()),
                b'b' | b'B' => (&token[1..], tokens.next()),
                b'r' | b'R' | b's' | b'S' => ("x", tokens.next()),
                _ if token.len() == 1 => (token, tokens.next()),
                first if first.is_ascii() => (&token[..1], Some(&token[1..])),
                _ => ("", None),
            };
            let code = code.and_then(|code| self.codes.get(code));
            let code = code
                .ok_or_else(|| fault("this is no change of a declared variable; the file may be cut off"))?;
            if digits.is_empty() || !digits.bytes().all(|digit| b"01xXzZuUwWlLhH-".contains(&digit)) {
                return Err(fault("expected a value of 0, 1, x and z"));
            }
            for &net in &watched[*code] {
                // A short vector is extended by its first digit, or by 0 if that is 1.
                let padding = if digits.starts_with(['1', 'h', 'H']) { b'0' } else { digits.as_bytes()[0] };
                let digit = digits.bytes().nth_back(self.bits[net].1).unwrap_or(padding).to_ascii_lowercase();
                changes.push((
                    net,
                    b"01lh".iter().position(|&known| known == digit).map(|place| place % 2 == 1),
                ));
            }
        }
        visit(now.unwrap_or(0), &changes);
        Ok(())
    }
}
