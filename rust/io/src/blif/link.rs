//! Connects the subcircuits of BLIF models, and finds the ports that a model leaves unsaid.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Model, Subcircuit};
use crate::error::{Fault, Result};
use crate::netlist::{Driver, Instance, MAX_SIZE, Module, Netlist, Port, Wire, too_large};
use crate::source::offset;
use crate::{Reading, StandardCells, cells};

/// The position of each pin among a model's inputs, and among its outputs.
#[derive(Default)]
struct Pins {
    inputs: FxHashMap<String, usize>,
    outputs: FxHashMap<String, usize>,
    /// Of a cell: the pins that carry no logic value.
    passive: Option<Vec<String>>,
}

impl Pins {
    fn of(module: &Module, passive: Option<Vec<String>>) -> Pins {
        let positions = |ports: &[Port]| ports.iter().map(|port| port.name.clone()).zip(0..).collect();
        Pins { inputs: positions(&module.inputs), outputs: positions(&module.outputs), passive }
    }
}

/// Links the models under `top`, each after those that it uses, since their pins may be inferred.
pub fn link<'a>(
    text: &'a str,
    mut models: Vec<Model<'a>>,
    mut indices: FxHashMap<String, usize>,
    top: usize,
    reading: &Reading,
) -> Result<Netlist> {
    // Yosys writes an empty model for each library cell.
    indices.retain(|name, index| *index == top || !reading.library.has(name));
    let mut pins: Vec<Pins> = models.iter().map(|model| Pins::of(&model.module, None)).collect();
    let mut size = 0;
    for outer in users_last(&models, &indices, top) {
        for (position, subcircuit) in std::mem::take(&mut models[outer].subcircuits).into_iter().enumerate() {
            let (kind, at) = (subcircuit.model, offset(text, subcircuit.model));
            if !indices.contains_key(kind) {
                let cell =
                    cells::of_library(reading.library, kind, at)?.or_else(|| cells::built_in(kind, at));
                let Some(cell) = cell else {
                    if is_filler(&subcircuit, reading.library) {
                        continue;
                    }
                    let hint = cells::hint(reading.library, kind);
                    return Err(Fault::at(at, format!("model `{kind}` is not defined{hint}")));
                };
                indices.insert(kind.to_owned(), models.len());
                pins.push(Pins::of(&cell.module, Some(cell.passive)));
                models.push(Model { module: cell.module, ..Model::new(text, kind, at) });
            }
            let inner = indices[kind];
            size += pins[inner].inputs.len();
            if models[inner].black_box {
                if is_filler(&subcircuit, reading.library) {
                    continue;
                }
                let hint = cells::hint(reading.library, kind);
                let cause =
                    format!("model `{kind}` is a black box{hint}; the Yosys plugin keeps black boxes");
                return Err(Fault::at(at, cause));
            } else if size > MAX_SIZE {
                return Err(too_large(at));
            }
            let inputs =
                connect(text, &mut models[outer].module, &subcircuit, &pins[inner], reading.library)?;
            let name = format!("{kind}_{position}");
            models[outer].module.instances.push(Instance { name, module: inner, inputs, at });
        }
        infer_ports(&mut models[outer], outer != top || reading.keeps_clocks)?;
        pins[outer] = Pins::of(&models[outer].module, None);
    }
    Ok(Netlist { modules: models.into_iter().map(|model| model.module).collect(), top })
}

/// `top` and the models under it. One that contains itself is left for elaboration to report.
fn users_last(models: &[Model], indices: &FxHashMap<String, usize>, top: usize) -> Vec<usize> {
    let (mut order, mut seen, mut stack) = (Vec::new(), FxHashSet::from_iter([top]), vec![(top, 0)]);
    while let Some((model, next)) = stack.pop() {
        let Some(subcircuit) = models[model].subcircuits.get(next) else {
            order.push(model);
            continue;
        };
        stack.push((model, next + 1));
        stack.extend(
            indices.get(subcircuit.model).filter(|&&inner| seen.insert(inner)).map(|&inner| (inner, 0)),
        );
    }
    order
}

fn is_filler(subcircuit: &Subcircuit, library: &StandardCells) -> bool {
    !library.files().is_empty() && subcircuit.pins.iter().all(|(pin, _)| library.is_supply(pin))
}

/// Drives the nets on a subcircuit's outputs, and returns the wires on its inputs.
fn connect(
    text: &str,
    outer: &mut Module,
    subcircuit: &Subcircuit,
    pins: &Pins,
    library: &StandardCells,
) -> Result<Vec<Option<Wire>>> {
    let (mut inputs, mut seen) = (vec![None; pins.inputs.len()], FxHashSet::default());
    for &(pin, wire) in &subcircuit.pins {
        let at = offset(text, pin);
        let is_passive =
            |passive: &Vec<String>| library.is_supply(pin) || passive.iter().any(|name| name == pin);
        // A pin that is both an input and an output is listed once for each.
        match (pins.inputs.get(pin).filter(|&&input| inputs[input].is_none()), pins.outputs.get(pin)) {
            (Some(&input), _) => inputs[input] = Some(wire),
            (None, Some(&output)) if seen.insert(output) => {
                let value = outer.next_instance_output(output);
                outer.assign(wire, value, at)?;
            }
            (None, None) if pins.passive.as_ref().is_some_and(is_passive) => {}
            (None, None) if !pins.inputs.contains_key(pin) => {
                return Err(Fault::at(at, format!("model `{}` has no pin `{pin}`", subcircuit.model)));
            }
            _ => return Err(Fault::at(at, format!("pin `{pin}` is connected twice"))),
        }
    }
    Ok(inputs)
}

/// Without `.inputs`, the nets that nothing drives are the inputs, and without `.outputs`, those that
/// nothing reads are the outputs. A net that is only a clock becomes an input if `keeps_clocks`.
fn infer_ports(model: &mut Model, keeps_clocks: bool) -> Result<()> {
    let (module, at) = (&mut model.module, model.at);
    if model.lists_inputs && model.lists_outputs && model.clocks.is_empty() && !keeps_clocks {
        return Ok(());
    }
    let mark = |wires: &mut dyn Iterator<Item = Wire>| {
        let mut marks = vec![false; module.nets.len()];
        wires.for_each(|wire| marks[wire.net()] = true);
        marks
    };
    let is_read = mark(&mut module.wires_read());
    let is_output = mark(&mut module.outputs.iter().map(|port| port.wire));
    let is_listed_clock = mark(&mut model.clocks.iter().copied());
    let times = mark(&mut module.flip_flops.iter().filter_map(|flip_flop| Some(flip_flop.clock?.signal)));
    let mut clocks = Vec::new();
    for net in 0..module.nets.len() {
        let wire = Wire::of_net(net);
        let Some(name) = module.name_of(wire).map(str::to_owned) else { continue };
        let is_clock = is_listed_clock[net] || times[net] && name != "NIL";
        match module.nets[net].driver {
            Driver::None if is_read[net] && is_listed_clock[net] => module.add_input(&name, wire, at)?,
            Driver::None if is_clock && !is_read[net] => clocks.extend(keeps_clocks.then_some((name, wire))),
            Driver::None if !model.lists_inputs && !is_output[net] && (is_read[net] || !times[net]) => {
                module.add_input(&name, wire, at)?;
            }
            Driver::None | Driver::Input(_) => {}
            _ if !model.lists_outputs && !is_read[net] && !times[net] => module.add_output(&name, wire, at),
            _ => {}
        }
    }
    module.bare_clocks = clocks.len();
    clocks.iter().try_for_each(|(name, wire)| module.add_input(name, *wire, at))
}
