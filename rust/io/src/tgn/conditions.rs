//! The header lines that tell which devices, supply and timing a network was made for.

use std::fmt::{self, Display, Formatter};
use std::ops::RangeInclusive;

use renesis_tech::{CELSIUS, Corner, SUPPLY_V, Shape, WIRE_FF};

use super::{decode, encode};
use crate::ReadError;
use crate::error::Fault;
use crate::source::{lines, offset};

const POSITIVE: RangeInclusive<f64> = f64::MIN_POSITIVE..=f64::MAX;

/// Each is `None` where the default holds, and then has no line.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Conditions {
    /// A process that ships, or the path of a description.
    pub models: Option<String>,
    pub corner: Option<Corner>,
    pub supply_v: Option<f64>,
    pub celsius: Option<f64>,
    pub wire_ff: Option<f64>,
    pub rate_hz: Option<f64>,
    pub ramp_s: Option<f64>,
    pub shape: Option<Shape>,
}

impl Conditions {
    /// Those of the `.tgn` file `text`, which `origin` names in messages.
    pub fn parse(text: &str, origin: &str) -> Result<Conditions, ReadError> {
        let (text, mut found) = (text.trim_start_matches('\u{feff}'), Conditions::default());
        for line in lines(text) {
            let words: Vec<&str> = line.split_whitespace().take(3).collect();
            let Some(&key) = words.first() else { continue };
            let word = words.get(1).copied().filter(|_| words.len() == 2).unwrap_or_default();
            let fault = |what: &str| {
                Fault::at(offset(text, key), format!("`{key}` takes {what}")).locate(origin, text)
            };
            let number = |range: RangeInclusive<f64>| {
                let what = match range == POSITIVE {
                    true => "one positive number".to_owned(),
                    false => format!("one number from {} to {}", range.start(), range.end()),
                };
                word.parse()
                    .ok()
                    .filter(|number| range.contains(number))
                    .map(Some)
                    .ok_or_else(|| fault(&what))
            };
            match key {
                ".models" => {
                    let name = decode(word).filter(|name| !name.is_empty());
                    found.models = Some(name.ok_or_else(|| fault("one name or path"))?);
                }
                ".corner" => {
                    found.corner = Some(Corner::from_name(word).ok_or_else(|| fault("tt, ss, ff, sf or fs"))?)
                }
                ".supply" => found.supply_v = number(SUPPLY_V)?,
                ".celsius" => found.celsius = number(CELSIUS)?,
                ".wire" => found.wire_ff = number(WIRE_FF)?,
                ".rate" => found.rate_hz = number(POSITIVE)?,
                ".ramp" => found.ramp_s = number(POSITIVE)?,
                ".waveform" => {
                    let named = Shape::ALL.iter().copied().find(|shape| shape.name() == word);
                    found.shape = Some(named.ok_or_else(|| fault("trapezoid or sine"))?);
                }
                _ => {}
            }
        }
        Ok(found)
    }
}

impl Display for Conditions {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let plain = |number: Option<f64>| number.map(|number| number.to_string());
        let scientific = |number: Option<f64>| number.map(|number| format!("{number:e}"));
        let words = [
            ("models", self.models.as_deref().map(encode)),
            ("corner", self.corner.map(|corner| corner.to_string())),
            ("supply", plain(self.supply_v)),
            ("celsius", plain(self.celsius)),
            ("wire", plain(self.wire_ff)),
            ("rate", scientific(self.rate_hz)),
            ("ramp", scientific(self.ramp_s)),
            ("waveform", self.shape.map(|shape| shape.name().to_owned())),
        ];
        words
            .iter()
            .try_for_each(|(key, word)| word.iter().try_for_each(|word| writeln!(out, ".{key} {word}")))
    }
}
