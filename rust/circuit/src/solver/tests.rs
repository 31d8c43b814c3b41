//! Small circuits whose answers are known in closed form.

use std::f64::consts::PI;

use renesis_tech::{Channel, Process};

use super::netlist::{Coupling, Fet, Netlist, Node, Source};
use super::{Devices, Transient};

const SUPPLY_V: f64 = 1.1;
const RAMP_S: f64 = 100e-9;

/// Node 1 is the supply, and node 2 a clock through `corners`. Nodes 3 and 4 each have 1 pF, which dwarfs the
/// devices. A transmission gate that is on joins the first to the clock, and one that is off the second.
fn two_rails(corners: Vec<(f64, f64)>, coupling_ff: f64) -> Netlist {
    let mut nodes = vec![Node::default(); 5];
    (nodes[3].to_ground_ff, nodes[4].to_ground_ff) = (1000.0, 1000.0);
    let switch = |rail: u32, gates: [u32; 2]| {
        let fet = |(channel, gate)| Fet { channel, nodes: [rail, 2, gate] };
        [Channel::N, Channel::P].into_iter().zip(gates).map(fet).collect()
    };
    Netlist {
        nodes,
        cells: vec![switch(3, [1, 0]), switch(4, [0, 1])],
        couplings: vec![Coupling { nodes: [3, 4], ff: coupling_ff }],
        sources: vec![Source { node: 1, corners: vec![(0.0, SUPPLY_V)] }, Source { node: 2, corners }],
    }
}

/// The heat, the charge that left the clock, and both rails at the tick `look`.
fn run(netlist: &Netlist, slowdown: f64, look: f64) -> (f64, f64, [f64; 2]) {
    let (devices, mut rails_v) = (&Devices::of(&Process::generic()).unwrap(), [0.0; 2]);
    let tick_s = slowdown * RAMP_S;
    let transient = Transient {
        netlist,
        devices,
        supply_v: SUPPLY_V,
        tick_s,
        steps_per_tick: 40,
        metered: 0.0..4.0,
        looks: &[look],
    };
    let metered = transient.run(|_, view| rails_v = [view.volts(3), view.volts(4)]);
    (metered.cells.iter().map(|heat| heat.total_fj()).sum(), metered.given_fc[1], rails_v)
}

fn trapezoid() -> Vec<(f64, f64)> {
    vec![(0.0, 0.0), (1.0, SUPPLY_V), (2.0, SUPPLY_V), (3.0, 0.0)]
}

#[test]
fn a_slower_ramp_lends_the_same_charge_for_less_heat() {
    let netlist = two_rails(trapezoid(), 0.0);
    let ((heat_fj, given_fc, _), (slow_fj, ..)) = (run(&netlist, 10.0, 2.0), run(&netlist, 100.0, 2.0));
    assert!((given_fc / (1000.0 * SUPPLY_V) - 1.0).abs() < 0.01, "{given_fc}");
    assert!((heat_fj / slow_fj - 10.0).abs() < 0.5, "{heat_fj} {slow_fj}");
}

#[test]
fn a_capacitor_between_rails_divides_the_swing() {
    let (_, given_fc, [firing_v, idle_v]) = run(&two_rails(trapezoid(), 250.0), 10.0, 2.0);
    assert!(
        (firing_v - SUPPLY_V).abs() < 0.01 && (idle_v - SUPPLY_V / 5.0).abs() < 0.01,
        "{firing_v} {idle_v}"
    );
    assert!((given_fc / (1200.0 * SUPPLY_V) - 1.0).abs() < 0.02, "{given_fc}");
}

#[test]
fn a_sine_costs_more_than_a_straight_ramp_of_the_same_length() {
    let corner = |point: u32| f64::from(point) / 32.0;
    let sine = (0..=64).map(corner).map(|tick| (tick, SUPPLY_V * (1.0 - (PI * tick).cos()) / 2.0));
    let (sine_fj, _, [top_v, _]) = run(&two_rails(sine.collect(), 0.0), 10.0, 1.0);
    let ratio = sine_fj / run(&two_rails(trapezoid(), 0.0), 10.0, 1.0).0;
    // It is π²/8 for a fixed resistance, and a little more for a switch that is weakest in mid-swing.
    assert!((top_v - SUPPLY_V).abs() < 0.01 && (PI * PI / 8.0..1.5).contains(&ratio), "{top_v} {ratio}");
}
