//! What a user asks of a generator, and why that may be refused.

use std::fmt;
use std::ops::RangeInclusive;

use super::plan::{SMALLEST_COIL_H, largest_coil_h};

pub const COPIES: RangeInclusive<usize> = 1..=10_000_000;
pub const COIL_Q: RangeInclusive<f64> = 5.0..=10_000.0;
pub const PIN_PF: RangeInclusive<f64> = 0.0..=1000.0;
pub const PIN_OHMS: RangeInclusive<f64> = 0.0..=100.0;
pub const STEPS: RangeInclusive<usize> = 2..=64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GeneratorKind {
    /// Sines for four phases, from a coil for each.
    Resonant,
    /// Half a sine for each ramp of retractile clocks, from one coil.
    HalfSine,
    /// Steps from a ladder of tank capacitors, for either.
    Stepwise,
}

impl GeneratorKind {
    pub fn name(self) -> &'static str {
        ["resonant", "half-sine", "stepwise"][self as usize]
    }

    /// A resonator swings from the start, when the logic is still empty, and takes so long to recover from that.
    pub(crate) fn settling_cycles(self) -> usize {
        if self == GeneratorKind::Resonant { 4 } else { 0 }
    }
}

impl fmt::Display for GeneratorKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct GeneratorParams {
    pub kind: GeneratorKind,
    /// The copies of the design that it drives. They all get the same vectors.
    pub copies: u32,
    /// At the frequency at which a coil rings.
    pub coil_q: f64,
    /// Of each pin to a coil or a tank: the pad, the package and the winding; and the bond wire and the metal.
    pub pin_pf: f64,
    pub pin_ohms: f64,
    /// Of a stepwise ramp; by default the number that takes least, with the controller.
    pub steps: Option<u32>,
}

impl GeneratorParams {
    pub const fn new(kind: GeneratorKind) -> GeneratorParams {
        GeneratorParams { kind, copies: 1, coil_q: 60.0, pin_pf: 5.0, pin_ohms: 0.2, steps: None }
    }

    pub(super) fn validate(&self) -> Result<(), GeneratorError> {
        let checks = [
            ("copies", COPIES.contains(&(self.copies as usize))),
            ("coil_q", COIL_Q.contains(&self.coil_q)),
            ("pin_pf", PIN_PF.contains(&self.pin_pf)),
            ("pin_ohms", PIN_OHMS.contains(&self.pin_ohms)),
            ("steps", self.steps.is_none_or(|steps| STEPS.contains(&(steps as usize)))),
        ];
        checks
            .into_iter()
            .find(|(_, holds)| !holds)
            .map_or(Ok(()), |(field, _)| Err(GeneratorError::Range { field }))
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GeneratorError {
    #[error("the generator's `{field}` is out of range")]
    Range { field: &'static str },
    #[error("a {kind} generator cannot make the clocks of `{family}`: {advice}")]
    Pairing { kind: GeneratorKind, family: String, advice: &'static str },
    #[error("it has no power clocks for a generator to make")]
    NoClocks,
    #[error(
        "the generator needs a coil of {henries:.1e} H at {hertz:.1e} Hz, where none over {:.1e} H can be bought: \
         take {}a higher rate or the stepwise generator",
        largest_coil_h(*hertz),
        copies.map_or(String::new(), |copies| format!("{copies} copies or more, "))
    )]
    CoilTooLarge { henries: f64, hertz: f64, copies: Option<u32> },
    #[error(
        "the generator needs a coil of {henries:.1e} H, but a bond wire alone has {SMALLEST_COIL_H:.0e} H: \
         take {}a lower rate or the stepwise generator",
        copies.map_or(String::new(), |copies| format!("{copies} copies or fewer, "))
    )]
    CoilTooSmall { henries: f64, copies: Option<u32> },
    #[error(
        "the generator's switches would have to change every {slot_s:.1e} s, and their drivers need {least_s:.1e} s: \
         take a lower rate, or a shallower circuit{}",
        if *has_steps { ", or fewer steps" } else { "" }
    )]
    TooFast { slot_s: f64, least_s: f64, has_steps: bool },
    /// The device tables could not be made.
    #[error("{0}")]
    Devices(String),
}
