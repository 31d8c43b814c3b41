//! Numbers in plain text, with SPICE's prefixes.

/// Each prefix of a time, and its power of ten.
pub const SCALES: [(&str, i32); 6] = [("", 0), ("m", -3), ("u", -6), ("n", -9), ("p", -12), ("f", -15)];

/// Three significant digits and a unit, such as `12.5 ns`.
pub fn format_seconds(seconds: f64) -> String {
    let scaled = |exponent: i32| seconds * 10f64.powi(-exponent);
    let fits = SCALES.iter().find(|(_, exponent)| scaled(*exponent) >= 0.9995);
    let &(prefix, exponent) = fits.unwrap_or(&SCALES[SCALES.len() - 1]);
    let rounded: f64 = format!("{:.2e}", scaled(exponent)).parse().expect("a printed number parses");
    format!("{rounded} {prefix}s")
}

pub fn format_hertz(hertz: f64) -> String {
    let prefixes = [("G", 1e9), ("M", 1e6), ("k", 1e3)];
    let (prefix, scale) =
        prefixes.into_iter().find(|(_, scale)| hertz / scale >= 0.9995).unwrap_or(("", 1.0));
    let rounded: f64 = format!("{:.2e}", hertz / scale).parse().expect("a printed number parses");
    format!("{rounded} {prefix}Hz")
}

pub fn three_digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().expect("a printed number parses");
    let decimals = if rounded == 0.0 { 0.0 } else { (2.0 - rounded.abs().log10().floor()).max(0.0) };
    format!("{rounded:.*}", decimals as usize)
}

pub fn si(value: f64, unit: &str) -> String {
    const PREFIXES: [&str; 7] = ["", "m", "u", "n", "p", "f", "a"];
    let scaled = |step: usize| value * 1e3f64.powi(step as i32);
    match (0..PREFIXES.len()).find(|&step| scaled(step).abs() >= 0.9995) {
        Some(step) => format!("{} {}{unit}", three_digits(scaled(step)), PREFIXES[step]),
        None if value == 0.0 => format!("0 {unit}"),
        None => format!("{value:.2e} {unit}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_print_in_the_nearest_unit() {
        let printed = [1e-8, 1.2345e-10, 0.99999e-6, 2.0].map(format_seconds);
        assert_eq!(printed, ["10 ns", "123 ps", "1 us", "2 s"]);
    }
}
