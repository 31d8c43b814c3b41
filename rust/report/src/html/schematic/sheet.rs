//! The symbols of a schematic, as SVG.

use crate::html::escape::{Html, html};

/// Each symbol is drawn from the middle of its channel, and ends 8 above and below.
pub const NFET: &str = "m0-8h-6v16h6m-10-15v14m0-7h-7";
pub const PFET: &str = "m0-8h-6v16h6m-10-15v14m0-7a2.5 2.5 0 1 0-5 0a2.5 2.5 0 1 0 5 0m-5 0h-2";
pub const TRANSMISSION_GATE: &str =
    "m-5-8h10v16h-10zm-4 1v14m0-7h-8m26-7v14m0-7a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0";
const GROUND: &str = "v8m-8 0h16m-13 4h10m-7 4h4";

#[derive(Default)]
pub struct Sheet {
    pub path: String,
    marks: Html,
}

impl Sheet {
    pub fn device(&mut self, x: i32, [from, middle, to]: [i32; 3], symbol: &str, control: (&str, bool)) {
        let (top, bottom) = (from.min(to), from.max(to));
        self.path += &format!("M{x} {top}V{}M{x} {}V{bottom}M{x} {middle}{symbol}", middle - 8, middle + 8);
        self.label("end", x - 20, middle + 4, control);
    }

    pub fn label(&mut self, anchor: &str, x: i32, y: i32, (name, positive): (&str, bool)) {
        let bar = if positive { "" } else { " not" };
        self.marks +=
            html!("<text class=\"{anchor}{bar}\" x=\"{x}\" y=\"{y}\">{name}</text>", anchor, bar, x, y, name);
    }

    pub fn dot(&mut self, x: i32, y: i32) {
        self.marks += html!("<circle cx=\"{x}\" cy=\"{y}\" r=\"2.4\"/>", x, y);
    }

    pub fn ground(&mut self, x: i32, y: i32) {
        self.path += &format!("M{x} {y}{GROUND}");
    }

    pub fn clock(&mut self, x: i32, y: i32) {
        self.path += &format!("M{x} {y}v-10");
        self.label("middle", x, y - 16, ("φ", true));
    }

    pub fn finish(self) -> Html {
        html!("<path d=\"{path}\"/>{marks}\n", path = self.path, marks = self.marks)
    }
}
