//! Times as SPICE writes them: `10n`, `2.5us`, `1e-8`.

const SCALES: [(&str, i32); 6] = [("", 0), ("m", -3), ("u", -6), ("n", -9), ("p", -12), ("f", -15)];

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

/// Three significant digits and a unit, such as `12.5 ns`.
pub fn format_seconds(seconds: f64) -> String {
    let scaled = |exponent: i32| seconds * 10f64.powi(-exponent);
    let fits = SCALES.iter().find(|(_, exponent)| scaled(*exponent) >= 0.9995);
    let &(prefix, exponent) = fits.unwrap_or(&SCALES[SCALES.len() - 1]);
    let rounded: f64 = format!("{:.2e}", scaled(exponent)).parse().expect("a printed number parses");
    format!("{rounded} {prefix}s")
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
    fn times_print_in_the_nearest_unit() {
        let printed = [1e-8, 1.2345e-10, 0.99999e-6, 2.0].map(format_seconds);
        assert_eq!(printed, ["10 ns", "123 ps", "1 us", "2 s"]);
    }
}
