//! Times in a circuit, as SPICE writes them (`10n`, `2.5us`), rates (`10MHz`), and times to wait (`30`, `2min`).

use std::time::Duration;

use renesis_report::wording::SCALES;

/// A positive time in seconds. As in SPICE, case is ignored and the unit is optional.
pub fn parse_seconds(text: &str) -> Result<f64, String> {
    let lower = text.to_lowercase().replace(['µ', 'μ'], "u");
    let number = lower.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let suffix = &lower[number.len()..];
    let prefix = suffix.strip_suffix('s').unwrap_or(suffix);
    let scale = SCALES.iter().find(|(name, _)| *name == prefix);
    let seconds = match (number.trim_end().parse::<f64>(), scale) {
        (Ok(value), Some(&(_, exponent))) => value / 10f64.powi(-exponent),
        _ => return Err("expected a time such as 10n, 2.5us or 1e-8".to_owned()),
    };
    if seconds > 0.0 && seconds.is_finite() {
        Ok(seconds)
    } else {
        Err("the time must be positive".to_owned())
    }
}

/// A positive rate in hertz. Unlike in SPICE, `M` is mega; a small `m` could be either, and is refused.
pub fn parse_rate(text: &str) -> Result<f64, String> {
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let (suffix, malformed) =
        (&text[number.len()..], "expected vectors per second, such as 1e6, 500k or 10MHz");
    let value: f64 = number.trim_end().parse().map_err(|_| malformed)?;
    let lower = suffix.to_ascii_lowercase();
    let scale = match lower.strip_suffix("hz").unwrap_or(&lower) {
        "" => 1.0,
        "k" => 1e3,
        "m" if suffix.starts_with('m') && suffix != "mhz" => {
            return Err(format!("`{suffix}` is ambiguous: write {value}M for a million"));
        }
        "m" | "meg" => 1e6,
        "g" => 1e9,
        _ => return Err(malformed.to_owned()),
    };
    Some(value * scale)
        .filter(|hertz| *hertz > 0.0 && hertz.is_finite())
        .ok_or("the rate must be positive".to_owned())
}

/// A time to wait, in seconds unless it has a unit. A bare `m` is refused: in SPICE it is milli.
pub fn parse_limit(text: &str) -> Result<Duration, String> {
    let lower = text.trim().to_lowercase();
    let number = lower.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let malformed = || "expected a time such as 30 (seconds), 2.5, 500ms, 2min or 1h".to_owned();
    let value: f64 = number.trim_end().parse().map_err(|_| malformed())?;
    if value < 0.0 {
        return Err("the time must not be negative".to_owned());
    }
    let unit_s = match &lower[number.len()..] {
        "ms" => 1e-3,
        "" | "s" | "sec" => 1.0,
        "min" => 60.0,
        "h" => 3600.0,
        "m" => return Err(format!("`m` is ambiguous: write {value}min or {value}ms")),
        _ => return Err(malformed()),
    };
    Duration::try_from_secs_f64(value * unit_s).map_err(|_| "the time is too long".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_scale_as_in_spice() {
        for text in ["10n", "10ns", "10NS", "10 ns", "0.01u", "0.01µs", "1e-8", "1e-8s", "1e4p", "1e-5M"] {
            let seconds = parse_seconds(text).unwrap();
            assert!((seconds / 1e-8 - 1.0).abs() < 1e-12, "{text} gave {seconds}");
        }
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in ["", "n", "fast", "10x", "10nF", "0", "-1n", "inf", "nan", "1e999"] {
            assert!(parse_seconds(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_capital_m_in_a_rate_is_mega() {
        for text in ["1e7", "10M", "10MHz", "10 MHz", "10mhz", "10meg", "10000k", "0.01G", "1e7Hz"] {
            assert_eq!(parse_rate(text), Ok(1e7), "{text}");
        }
        for text in ["", "M", "10m", "10mHz", "0", "-1k", "inf", "nan", "1e999", "10ns"] {
            assert!(parse_rate(text).is_err(), "{text}");
        }
    }

    #[test]
    fn limits_are_seconds_unless_they_have_a_unit() {
        let limits =
            ["0", "30", "2.5", "1e1s", "500ms", "2 MIN", "1h"].map(|text| parse_limit(text).unwrap());
        assert_eq!(limits.map(|limit| limit.as_millis()), [0, 30_000, 2500, 10_000, 500, 120_000, 3_600_000]);
        for text in ["", "s", "2m", "2M", "10n", "-1", "inf", "nan", "1e999", "1e30h", "1h30min"] {
            assert!(parse_limit(text).is_err(), "{text}");
        }
    }
}
