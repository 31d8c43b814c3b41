//! One phase of a generator, with its own values. The others are alike.

use renesis_circuit::{Generator, GeneratorKind, Part};

use crate::html::escape::{Html, html};
use crate::html::markup::{note, quantity, svg};

/// The height of the phase's wire.
const WIRE: i32 = 110;
/// Each symbol runs 60 from where the pen is: to the right, or down or up.
const COIL: &str = "h6a6 7 0 0 1 12 0a6 7 0 0 1 12 0a6 7 0 0 1 12 0a6 7 0 0 1 12 0h6";
const SWITCH_RIGHT: &str = "h18l22-11m2 11h18";
const SWITCH_DOWN: &str = "v18l11 22m-11 2v18";
const SWITCH_UP: &str = "v-18l11-22m-11-2v-18";
const CAPACITOR: &str = "v26m-11 0h22m-22 8h22m-11 0v26";
const GROUND: &str = "m-9 0h18m-14 4h10m-7 4h4";
/// Of a longer ladder, the first and the last rungs are drawn.
const MOST_RUNGS: usize = 4;

#[derive(Default)]
struct Drawing {
    path: String,
    words: Html,
}

impl Drawing {
    fn draw(&mut self, x: i32, y: i32, symbols: &[&str]) {
        self.path += &format!("M{x} {y}{}", symbols.concat());
    }

    fn write(&mut self, anchor: &str, x: i32, y: i32, words: &str) {
        self.words +=
            html!("<text class=\"{anchor}\" x=\"{x}\" y=\"{y}\">{words}</text>\n", anchor, x, y, words);
    }

    fn value(&mut self, anchor: &str, x: i32, y: i32, part: Option<&Part>) {
        part.iter().for_each(|part| self.write(anchor, x, y, &quantity(part.value, part.unit)));
    }

    fn capacitor(&mut self, x: i32, y: i32, name: &str, farads: f64) {
        self.draw(x, y, &[CAPACITOR, GROUND]);
        self.write("", x + 16, y + 26, name);
        self.write("", x + 16, y + 42, &quantity(farads, "F"));
    }
}

pub fn render(generator: &Generator) -> Html {
    let heaviest = generator.phases.iter().max_by(|one, other| one.load_f.total_cmp(&other.load_f));
    let Some(phase) = heaviest else { return Html::default() };
    let of_kind = |kind: &'static str| generator.parts.iter().filter(move |part| part.kind == kind);
    let switch = |to: &str| {
        generator
            .parts
            .iter()
            .find(|part| part.fingers.is_some() && part.nodes[0] == phase.name && part.nodes[1] == to)
    };
    let mut sheet = Drawing::default();

    if generator.params.kind == GeneratorKind::Stepwise {
        let mut rungs: Vec<(usize, &Part)> = (1..).zip(of_kind("tank")).collect();
        if rungs.len() > MOST_RUNGS {
            rungs.drain(MOST_RUNGS / 2..rungs.len() - MOST_RUNGS / 2);
            sheet.write("middle", 265, WIRE + 34, "…");
        }
        sheet.draw(60, WIRE, &["H560"]);
        for ((step, tank), x) in rungs.into_iter().zip((60..).step_by(125)) {
            sheet.draw(x, WIRE, &[SWITCH_DOWN]);
            sheet.value("", x + 16, WIRE + 34, switch(&format!("step{step}")));
            sheet.capacitor(x, WIRE + 60, &tank.nodes[0], tank.value);
        }
    } else {
        let is_shared = generator.params.kind == GeneratorKind::HalfSine;
        let pin = if is_shared { "coil_pin".to_owned() } else { format!("{}_pin", phase.name) };
        of_kind("tank").for_each(|tank| sheet.capacitor(60, WIRE, "tank", tank.value));
        sheet.draw(60, WIRE, &["H150", COIL, "H460", if is_shared { SWITCH_RIGHT } else { "" }, "H560"]);
        sheet.value("middle", 180, WIRE - 16, of_kind("coil").find(|coil| coil.nodes[0] == pin));
        let ballast_f =
            of_kind("ballast").find(|ballast| ballast.nodes[0] == pin).map_or(0.0, |ballast| ballast.value);
        sheet.capacitor(270, WIRE, "pin and ballast", generator.params.pin_pf * 1e-12 + ballast_f);
        if is_shared {
            sheet.value("middle", 490, WIRE + 20, switch("coil_bus"));
            sheet.write("middle", 490, WIRE + 36, "bootstrapped");
            sheet.draw(420, WIRE, &["v-50h30"]);
            sheet.write("", 456, WIRE - 46, "to the other phases");
        }
    }
    sheet.draw(560, WIRE, &["H860"]);
    sheet.draw(620, WIRE, &[SWITCH_UP, "m-9 0h18"]);
    sheet.write("middle", 620, WIRE - 68, "vdd");
    sheet.value("", 638, WIRE - 26, switch("vdd"));
    sheet.draw(620, WIRE, &[SWITCH_DOWN, GROUND]);
    sheet.value("", 638, WIRE + 34, switch("0"));
    if let Some(ballast) = of_kind("ballast").find(|ballast| ballast.nodes[0] == phase.name) {
        sheet.capacitor(740, WIRE, "ballast", ballast.value);
    }
    sheet.write("middle", 860, WIRE - 10, &phase.name);
    sheet.capacitor(860, WIRE, "the logic", phase.load_f);
    let height = if generator.params.kind == GeneratorKind::Stepwise { 250 } else { 190 };
    svg(
        "Schematic of one phase of the generator",
        996,
        height,
        html!("<path d=\"{path}\"/>{words}", path = sheet.path, words = sheet.words),
    ) + note(
        "The phase with the heaviest load; the others are alike. Each switch has a driver, which the controller times.",
    )
}
