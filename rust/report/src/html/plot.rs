//! A chart of energy over a logarithmic axis.

use super::escape::{Html, html};
use super::markup::{quantity, svg};

/// A logarithmic axis over whole decades.
struct Axis {
    decades: [i32; 2],
    pixels: [f64; 2],
}

impl Axis {
    fn over(values: impl Iterator<Item = f64> + Clone, pixels: [f64; 2]) -> Axis {
        let logs = values.map(f64::log10);
        let low = (logs.clone().fold(f64::MAX, f64::min) + 1e-6).floor() as i32;
        let high = (logs.fold(f64::MIN, f64::max) - 1e-6).ceil() as i32;
        Axis { decades: [low, high.max(low + 1)], pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let ([low, high], [first, last]) = (self.decades.map(f64::from), self.pixels);
        first + (last - first) * (value.log10() - low) / (high - low)
    }

    fn ticks(&self) -> impl Iterator<Item = (f64, f64)> {
        (self.decades[0]..=self.decades[1])
            .map(|power| 10f64.powi(power))
            .map(|tick| (tick, self.place(tick)))
    }
}

/// Colours are the classes of the style sheet.
pub struct Plot {
    across: Axis,
    up: Axis,
    body: Html,
    keys: Vec<(&'static str, &'static str)>,
}

impl Plot {
    /// A grid that holds all of `places`, which are in `unit`, and of `energies_j`. All must be positive.
    pub fn new(
        places: impl Iterator<Item = f64> + Clone,
        unit: &str,
        energies_j: impl Iterator<Item = f64> + Clone,
    ) -> Plot {
        let (across, up) = (Axis::over(places, [70.0, 960.0]), Axis::over(energies_j, [290.0, 20.0]));
        let mut body = Html::default();
        for (place, x) in across.ticks() {
            let label = quantity(place, unit);
            body += html!("<path class=\"grid\" d=\"M{x:.1} 20V290\"/>", x);
            body += html!("<text class=\"middle\" x=\"{x:.1}\" y=\"309\">{label}</text>\n", x, label);
        }
        for (energy_j, y) in up.ticks() {
            body += html!("<path class=\"grid\" d=\"M70 {y:.1}H960\"/>", y);
            body += html!(
                "<text class=\"end\" x=\"60\" y=\"{baseline:.1}\">{label}</text>\n",
                baseline = y + 4.0,
                label = quantity(energy_j, "J")
            );
        }
        Plot { across, up, body, keys: Vec::new() }
    }

    pub fn key(&mut self, colour: &'static str, name: &'static str) {
        self.keys.push((colour, name));
    }

    pub fn level(&mut self, colour: &str, energy_j: f64) {
        let y = self.up.place(energy_j);
        self.body += html!("<path class=\"trace dashed {colour}\" d=\"M70 {y:.1}H960\"/>\n", colour, y);
    }

    /// `style` is a colour, perhaps with `dashed`.
    pub fn trace(&mut self, style: &str, points: impl Iterator<Item = (f64, f64)>) {
        let corner =
            |(place, energy_j)| format!("{:.1} {:.1}", self.across.place(place), self.up.place(energy_j));
        let points = points.map(corner).collect::<Vec<_>>().join("L");
        if !points.is_empty() {
            self.body += html!("<path class=\"trace {style}\" d=\"M{points}\"/>\n", style, points);
        }
    }

    pub fn dot(&mut self, colour: &str, (place, energy_j): (f64, f64), radius: u8, title: &str) {
        let (x, y) = (self.across.place(place), self.up.place(energy_j));
        self.body += html!(
            "<circle class=\"{colour}\" cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\"><title>{title}</title></circle>\n",
            colour,
            x,
            y,
            radius = usize::from(radius),
            title
        );
    }

    /// A ring, with `words` above it.
    pub fn mark(&mut self, (place, energy_j): (f64, f64), words: &str) {
        let (x, y) = (self.across.place(place), self.up.place(energy_j));
        self.body += html!(
            "<path class=\"trace\" d=\"M{left:.1} {y:.1}a7 7 0 1 0 14 0a7 7 0 1 0 -14 0\"/>\
             <text class=\"middle\" x=\"{x:.1}\" y=\"{above:.1}\">{words}</text>\n",
            left = x - 7.0,
            y,
            x,
            above = y - 12.0,
            words
        );
    }

    pub fn finish(self, label: &str) -> Html {
        let key = |&(colour, name): &(&str, &str)| {
            html!("<span><i class=\"{colour}\"></i>{name}</span>", colour, name)
        };
        html!("<div class=\"legend\">{keys}</div>\n", keys = self.keys.iter().map(key).collect::<Html>())
            + svg(label, 996, 322, self.body)
    }
}
