//! The waveforms of the power clocks, as ideal sources give them.

use renesis_circuit::{DeckParams, Shape, Waveform, waveforms};
use renesis_net::{Clocking, Mapped};
use renesis_tech::{Family, Schedule, half_sine};

use super::escape::{Html, html};
use super::markup::{count, counted, note, quantity, section, svg};

/// Of a retractile network's many clocks, the first and the last few are drawn.
const MAX_TRACES: usize = 13;
const LEFT: f64 = 70.0;
const WIDTH: f64 = 890.0;
const PITCH: f64 = 36.0;
const SWING: f64 = 20.0;

pub fn render(mapped: &Mapped, family: &Family, ramp_s: f64, is_safe: bool, params: &DeckParams) -> Html {
    let mut waves = waveforms(mapped, family);
    let is_rounded = |wave: &Waveform| params.shape == Shape::Sine && wave.edge >= 1.0;
    for wave in waves.iter_mut().filter(|wave| is_rounded(wave) && Schedule::of(mapped, family).suits_sines())
    {
        (wave.start, wave.edge, wave.hold) = (wave.start - wave.hold / 2.0, wave.edge + wave.hold, 0.0);
    }
    let (period, clocks) = (waves[0].period, waves.iter().filter(|wave| wave.is_power_clock).count());
    let mut words = format!(
        "{}. A new vector enters every {} ramps, which is {} at {} ramp of {}.",
        counted(clocks, "power clock"),
        count(period),
        quantity(period * ramp_s, "s"),
        if is_safe { "the safe" } else { "a" },
        quantity(ramp_s, "s")
    );
    if waves.len() > MAX_TRACES {
        let hidden = waves.drain(MAX_TRACES / 2 + 1..waves.len() - MAX_TRACES / 2).count();
        words += &format!(" The drawing skips {} in the middle.", counted(hidden, "waveform"));
    }
    if family.topology.is_reversible() {
        words += " Each clock also has a mirror image.";
    }
    if params.generator.is_some() {
        words += " These are the ideal clocks, for which the generator's stand in the deck.";
    }
    if waves[0].name == "clock" {
        words += " Levels change on the rising edge of the system clock, as it is drawn, while phi0 rests.";
    }
    let span = if mapped.clocking == Clocking::Retractile { period } else { 3.0 * period };
    let (scale, bottom) = (WIDTH / span, PITCH * waves.len() as f64 + 4.0);
    let mut body = Html::default();
    for tick in (0..=span as usize).step_by((span as usize).div_ceil(12)) {
        let x = LEFT + tick as f64 * scale;
        body += html!(
            "<path class=\"grid\" d=\"M{x:.1} 0V{bottom}\"/><text class=\"middle\" x=\"{x:.1}\" y=\"{baseline}\">{time}</text>\n",
            x,
            bottom,
            baseline = bottom + 15.0,
            time = quantity(tick as f64 * ramp_s, "s")
        );
    }
    for (row, wave) in waves.iter().enumerate() {
        let base = PITCH * (row + 1) as f64 - 4.0;
        let shaped = |level: f64| if is_rounded(wave) { half_sine(level) } else { level };
        let point =
            |tick: f64| format!("{:.1} {:.1}", LEFT + tick * scale, base - SWING * shaped(level(wave, tick)));
        let colour = match (row, wave.is_power_clock) {
            (0, _) => "inputs",
            (_, true) => "logic",
            (_, false) => "latches",
        };
        body += html!(
            "<text class=\"end\" x=\"60\" y=\"{baseline}\">{name}</text><path class=\"trace {colour}\" d=\"M{points}\"/>\n",
            baseline = base - 5.0,
            name = wave.name,
            colour,
            points = corners(wave, span, if is_rounded(wave) { 12 } else { 1 })
                .into_iter()
                .map(point)
                .collect::<Vec<_>>()
                .join("L")
        );
    }
    section("Power clocks", svg("Clock waveforms", 996, bottom + 20.0, body) + note(words))
}

/// From 0 at rest to 1 at the supply, in the steady state.
fn level(wave: &Waveform, tick: f64) -> f64 {
    let since = (tick - wave.start).rem_euclid(wave.period);
    (since.min(2.0 * wave.edge + wave.hold - since) / wave.edge).clamp(0.0, 1.0)
}

/// The ticks from 0 to `span` between which the wave is drawn straight, with each ramp in so many `pieces`.
fn corners(wave: &Waveform, span: f64, pieces: u32) -> Vec<f64> {
    let ramp =
        |from: f64| (0..=pieces).map(move |piece| from + wave.edge * f64::from(piece) / f64::from(pieces));
    let offsets = || ramp(0.0).chain(ramp(wave.edge + wave.hold));
    let starts = (-1..=(span / wave.period) as i32)
        .map(|cycle| wave.start.rem_euclid(wave.period) + f64::from(cycle) * wave.period);
    let inner = starts.flat_map(|start| offsets().map(move |offset| start + offset));
    [0.0].into_iter().chain(inner.filter(|&tick| tick > 0.0 && tick < span)).chain([span]).collect()
}
