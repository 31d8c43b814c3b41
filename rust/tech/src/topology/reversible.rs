//! The clocks of 2LAL and S2LAL, and the part of their circuit that a schematic of one gate shows.
//! `cell::quad_rail` has their transistors.

use super::{Circuit, Kind, Topology};

// The clamps must overpower leftover charge, which takes a slow ramp.
const TWO_LEVEL: &str = r#"
caption = """This is the driver that computes the signal, and its clamps. The circuit also has their mirror \
    image, and a second driver that erases the signal."""
ramp_time_constants = 50
networks = [{ switch = "transmission_gate", from = "phi", to = "y" }]
devices = [{ type = "nfet", drain = "y", gate = "!y", source = "gnd" }]
"#;

const STATIC: &str = r#"
caption = """This is the network that computes the signal. The circuit also has its mirror image, its pass \
    gates, the duals that hold it at rest, and a second driver that erases the signal."""
ramp_time_constants = 10
networks = [{ switch = "transmission_gate", from = "phi", to = "y" }]
clocks = { phases = 8, hold = 3 }
"#;

pub fn named(name: &str) -> Option<Topology> {
    let (text, is_static) = match name {
        "2lal" => (TWO_LEVEL, false),
        "s2lal" => (STATIC, true),
        _ => return None,
    };
    let description: super::Description = toml::from_str(text).expect("the text is a description");
    Some(Topology::keep(
        Circuit::new(description, Kind::Reversible { is_static }).expect("its names are sound"),
    ))
}
