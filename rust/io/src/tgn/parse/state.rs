//! The header lines of a network with registers.

use renesis_net::{Binding, Mapped, StateMode, SystemClock, Tap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Parser;
use crate::error::{Fault, Result};

/// Far beyond any pipeline that fits in memory.
const MAX_LEVEL: u32 = 1 << 20;

type Header<'a> = FxHashMap<&'a str, Vec<&'a str>>;

impl<'a> Parser<'a> {
    pub(super) fn taps(&self, header: &Header<'a>) -> Result<Vec<[&'a str; 5]>> {
        let (taps, rest) = header.get(".tap").map_or(&[][..], Vec::as_slice).as_chunks();
        match (rest.first(), taps.first()) {
            (Some(word), _) => Err(self.fault(word, "each `.tap` takes NAME REGISTER INITIAL LEVEL DRIVER")),
            (None, Some(tap)) if !header.contains_key(".state") => {
                Err(self.fault(tap[0], "a tap needs a `.state` line"))
            }
            _ => Ok(taps.to_vec()),
        }
    }

    /// All that the levels of the gates follow from.
    pub(super) fn open_state(&self, header: &Header, taps: &[[&str; 5]], mapped: &mut Mapped) -> Result<()> {
        let Some(words) = header.get(".state") else { return Ok(()) };
        let [mode, cycles, input_level] = words[..] else {
            return Err(Fault::anywhere("`.state` takes MODE CYCLES INPUT_LEVEL"));
        };
        let state = mapped.state_mut();
        state.mode = [StateMode::Boundary, StateMode::Pipeline]
            .into_iter()
            .find(|known| known.name() == mode)
            .ok_or_else(|| self.fault(mode, "the state must be boundary or pipeline"))?;
        (state.cycles_per_clock, state.input_level) =
            (self.number(cycles, 1, 10_000)?, self.number(input_level, 0, MAX_LEVEL)?);
        for &[_, register, initial, level, _] in taps {
            let (initial, level) = (self.number(initial, 0, 1)? == 1, self.number(level, 0, MAX_LEVEL)?);
            state.taps.push(Tap {
                register: self.name(register)?,
                source: Binding::Constant(false),
                level,
                initial,
            });
        }
        Ok(())
    }

    /// All that names gates and ports.
    pub(super) fn close_state(&self, header: &Header, taps: &[[&str; 5]], mapped: &mut Mapped) -> Result<()> {
        let Some(mut state) = mapped.state().cloned() else { return Ok(()) };
        for (tap, words) in state.taps.iter_mut().zip(taps) {
            tap.source = self.binding(words[4])?;
        }
        let (words, names) = (|key| header.get(key).map_or(&[][..], Vec::as_slice), &mapped.interface);
        let ports = &names.inputs[..mapped.port_count()];
        let input = |word: &str| {
            let name = self.name(word)?;
            ports
                .iter()
                .position(|port| *port == name)
                .ok_or_else(|| self.fault(word, format!("`{word}` is no input")))
        };
        state.reset = words(".reset").first().map(|word| input(word)).transpose()?;
        if let Some(word) = words(".clock").first() {
            let Some(name) = word.strip_prefix(['+', '-']) else {
                return Err(self.fault(word, "expected +NAME or -NAME"));
            };
            state.clock = Some(SystemClock { input: input(name)?, is_rising: word.starts_with('+') });
        }
        let levels = |key, ports: &[String]| -> Result<Vec<bool>> {
            let listed =
                words(key).iter().map(|word| self.name(word)).collect::<Result<FxHashSet<String>>>()?;
            Ok(ports.iter().map(|port| state.mode == StateMode::Boundary || listed.contains(port)).collect())
        };
        (state.level_inputs, state.level_outputs) =
            (levels(".levels_in", ports)?, levels(".levels_out", &names.outputs)?);
        match state.mode {
            StateMode::Pipeline if state.reset.is_none() => {
                return Err(Fault::anywhere("a pipeline needs a `.reset` line"));
            }
            StateMode::Boundary if state.clock.is_none() && !taps.is_empty() => {
                return Err(Fault::anywhere("flip-flops need a `.clock` line"));
            }
            _ => *mapped.state_mut() = state,
        }
        Ok(())
    }

    fn number(&self, word: &str, least: u32, most: u32) -> Result<u32> {
        let number = word.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| self.fault(word, format!("expected a whole number from {least} to {most}")))
    }
}
