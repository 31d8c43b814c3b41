//! The frame of a page, its tables and its numbers.

use std::fmt::Display;

use super::escape::{Content, Html, html};

const MAX_NAME_LENGTH: usize = 200;
/// The widest drawing that is still readable beside another.
const HALF_PAGE_WIDTH: f64 = 620.0;

/// A name with nothing in it that hides or reorders visible, cut to a length that can be shown.
pub fn visible(name: &str) -> String {
    let mut shown = String::new();
    for (position, letter) in name.chars().enumerate() {
        match letter {
            _ if position == MAX_NAME_LENGTH => return shown + "…",
            '\0'..='\x1f'
            | '\x7f'..='\u{9f}'
            | '\u{200b}'..='\u{200f}'
            | '\u{2028}'..='\u{202e}'
            | '\u{2066}'..='\u{2069}'
            | '\u{fffe}'..='\u{ffff}' => shown.extend(letter.escape_unicode()),
            _ => shown.push(letter),
        }
    }
    shown
}

pub fn code(name: &str) -> Html {
    html!("<code>{name}</code>", name = visible(name))
}

/// The policy forbids scripts and every request, so the page is inert whatever it holds.
pub fn page(title: &str, command: &str, facts: &[String], body: Html) -> String {
    html!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" \
         content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>{title} · Renesis {command}</title>\n<style>\n{style}</style>\n</head>\n<body>\n\
         <header><p class=\"brand\">Renesis {command}</p><h1>{title}</h1><p>{facts}</p></header>\n\
         <main>\n{body}</main>\n</body>\n</html>\n",
        title,
        command,
        style = Html::style_sheet(),
        facts = facts.join(" · "),
        body
    )
    .into_string()
}

pub fn section(title: &str, body: Html) -> Html {
    html!("<section><h2>{title}</h2>\n{body}</section>\n", title, body)
}

pub fn note(words: impl Content) -> Html {
    html!("<p class=\"note\">{words}</p>\n", words)
}

pub fn warning(words: impl Content) -> Html {
    html!("<p class=\"warning\">{words}</p>\n", words)
}

/// A headline figure.
pub fn tile(label: &str, value: impl Content, remark: impl Content) -> Html {
    html!("<div><dt>{label}</dt><dd><b>{value}</b>{remark}</dd></div>\n", label, value, remark)
}

pub fn tiles(tiles: impl IntoIterator<Item = Html>) -> Html {
    html!("<dl class=\"tiles\">\n{tiles}</dl>\n", tiles = Html::from_iter(tiles))
}

/// A column whose heading begins with `#` holds numbers.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<Html>>) -> Html {
    let class = |heading: &str| heading.starts_with('#').then(|| html!(" class=\"number\""));
    let mut table = html!("<div class=\"scroll\"><table><tr>");
    for heading in headings {
        table +=
            html!("<th{class}>{words}</th>", class = class(heading), words = heading.trim_start_matches('#'));
    }
    for row in rows {
        table += html!("</tr>\n<tr>");
        for (heading, cell) in headings.iter().zip(row) {
            table += html!("<td{class}>{cell}</td>", class = class(heading), cell);
        }
    }
    table + html!("</tr></table></div>\n")
}

/// A drawing that shrinks with the window, and scrolls once it would be too small to read.
pub fn svg(label: &str, width: impl Into<f64>, height: impl Into<f64>, body: Html) -> Html {
    let (width, height) = (width.into(), height.into());
    let class = (width > HALF_PAGE_WIDTH).then(|| html!(" class=\"wide\""));
    html!(
        "<div class=\"scroll\"><svg{class} role=\"img\" aria-label=\"{label}\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" style=\"min-width:{least:.0}px\">\n{body}</svg></div>\n",
        class,
        label,
        width,
        height,
        least = 0.65 * width,
        body
    )
}

/// Three significant digits and a prefix, such as `12.5 fJ`.
pub fn quantity(value: f64, unit: &str) -> String {
    const PREFIXES: [&str; 10] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G"];
    if value == 0.0 {
        return format!("0 {unit}");
    }
    let scaled = |step: usize| value * 1e3f64.powi(6 - step as i32);
    match (0..PREFIXES.len()).rfind(|&step| scaled(step).abs() >= 0.9995) {
        Some(step) => {
            let rounded: f64 = format!("{:.2e}", scaled(step)).parse().expect("a printed number parses");
            format!("{rounded} {}{unit}", PREFIXES[step])
        }
        None => format!("{value:.2e} {unit}"),
    }
}

pub fn energy(picojoules: f64) -> String {
    quantity(picojoules * 1e-12, "J")
}

pub fn percent(part: f64, whole: f64) -> String {
    format!("{:.1}%", if whole > 0.0 { 100.0 * part / whole } else { 0.0 })
}

/// A whole number with its thousands apart.
pub fn count(number: impl Display) -> String {
    let mut digits = number.to_string();
    for position in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(position, ',');
    }
    digits
}

pub fn counted(number: impl Display, noun: &str) -> String {
    let number = count(number);
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short() {
        assert_eq!([0, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([0.0, 0.01234, 0.99999, -2500.0].map(energy), ["0 J", "12.3 fJ", "1 pJ", "-2.5 nJ"]);
    }

    #[test]
    fn names_cannot_hide_or_grow_without_end() {
        assert_eq!(code("<a\n\u{202e}\"&").into_string(), "<code>&lt;a\\u{a}\\u{202e}&quot;&amp;</code>");
        assert_eq!(visible(&"é".repeat(9999)).chars().count(), MAX_NAME_LENGTH + 1);
    }
}
