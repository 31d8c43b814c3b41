//! The logic of a mapped network, rebuilt from its switches.

use renesis_net::{Binding, Gate, Lit, Logic, Mapped, Network, Pin, Rail, Tree};

use crate::rails;

/// The function of a network, worked out from its switches.
pub fn logic_of(mapped: &Mapped) -> Logic {
    rebuild(mapped, |_| false).logic
}

pub struct Rebuilt {
    pub logic: Logic,
    /// The true rail of each gate that is more than a buffer.
    pub roots: Vec<Lit>,
    /// For each doubtful gate, its position and the signal that is 1 when its rails are not complementary.
    pub clashes: Vec<(usize, Lit)>,
}

pub fn rebuild(mapped: &Mapped, is_doubtful: impl Fn(&Gate) -> bool) -> Rebuilt {
    let mut logic = Logic::new(mapped.input_count());
    let mut images = Vec::with_capacity(mapped.signal_count());
    images.extend((0..mapped.input_count()).map(|input| logic.input(input)));
    let image = |rail: Rail, images: &[Lit]| images[rail.signal.index()] ^ !rail.positive;
    let relayed: Vec<Option<Pin>> = mapped.cells().iter().map(relayed_pin).collect();
    let (mut roots, mut clashes, mut fanins) = (Vec::new(), Vec::new(), Vec::new());
    for (position, gate) in mapped.gates().iter().enumerate() {
        if let Some(pin) = relayed[gate.cell.0 as usize] {
            images.push(image(gate.control(pin), &images));
            continue;
        }
        fanins.clear();
        fanins.extend(gate.fanins.iter().map(|&rail| image(rail, &images)));
        if is_doubtful(gate) {
            clashes.push((position, rails::fault(&mut logic, mapped.network(gate), &fanins)));
        }
        let root = rails::true_rail(&mut logic, mapped.network(gate), &fanins);
        roots.push(root);
        images.push(root);
    }
    for binding in &mapped.outputs {
        logic.push_output(match *binding {
            Binding::Constant(value) => Lit::FALSE ^ value,
            Binding::Rail(rail) => image(rail, &images),
        });
    }
    Rebuilt { logic, roots, clashes }
}

/// The pin that a cell copies, if it is a sound buffer.
fn relayed_pin(network: &Network) -> Option<Pin> {
    match *network {
        Network::Trees { pos: Tree::Switch(pin), neg: Tree::Switch(other) } if other == !pin => Some(pin),
        _ => None,
    }
}
