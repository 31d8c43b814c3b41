//! What a deck will print, from the built-in solver, and what only the solver can see.

use renesis_net::{Logic, Mapped};
use renesis_tech::{Family, GROUND, Process, Role, SUPPLY};
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Probe};
use crate::solver::netlist::{Fet, Netlist, Node, Source};
use crate::solver::{Devices, Heat, Transient, View};
use crate::spice::{FIRING_ABOVE, IDLE_BELOW};
use crate::stimulus::Stimulus;
use crate::{DeckError, DeckParams, DeviceError};

/// Twice as many change the heat by about a percent.
pub const DEFAULT_STEPS: u32 = 20;
/// Heat below this share of the circulated energy is largely that of small charges which spill within a step.
/// It is found again with the finer steps.
const SMALL_HEAT: f64 = 2e-3;
const FINE_STEPS: u32 = 100;

#[derive(Debug, thiserror::Error)]
pub enum PredictError {
    #[error(transparent)]
    Deck(#[from] DeckError),
    #[error(transparent)]
    Devices(#[from] DeviceError),
}

/// A signal at the moment when it is read.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// Counted from the first that is checked.
    pub vector: usize,
    pub expected: bool,
    pub true_v: f64,
    pub false_v: f64,
    /// How far the worse rail is on the right side of its limit.
    pub margin_v: f64,
}

/// Energies are per vector.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Prediction {
    pub ramp_s: f64,
    pub heat: Heat,
    /// The heat of each gate of the mapped network. What carries an input along is not among it.
    pub gates_fj: Vec<f64>,
    /// The supply times the charge that leaves the power clocks, the control pulses and the inputs.
    pub circulated_fj: f64,
    /// The part of that in pulses with edges sharper than a ramp, which no generator takes back.
    pub sharp_fj: f64,
    /// The charge that leaves each source.
    pub(crate) given_fc: Vec<f64>,
    /// The worst sample of each output, and of each gate that has rails of its own.
    pub outputs: Vec<Sample>,
    pub gates: Vec<Option<Sample>>,
    /// The output of each sample that the deck would call wrong.
    pub wrong: Vec<(usize, Sample)>,
    /// Whether the device models switch off more sharply than the solver's tables can follow.
    pub is_coarse: bool,
}

/// Solves the circuit of [`deck`](crate::deck) on the same vectors, with at least `steps` time steps per ramp.
pub fn predict(
    mapped: &Mapped,
    source: &Logic,
    family: &Family,
    params: &DeckParams,
    steps: u32,
) -> Result<Prediction, PredictError> {
    let (circuit, stimulus, ramp_s) = crate::elaborate(mapped, source, family, params)?;
    let process = params.process.for_family(family);
    let run = Run {
        circuit: &circuit,
        stimulus: &stimulus,
        process,
        devices: &Devices::of(process)?,
        ramp_s,
        steps,
    };
    let prediction = run.predict(Some(mapped));
    let is_small = prediction.heat.total_fj() < SMALL_HEAT * prediction.circulated_fj;
    Ok(if is_small && steps < FINE_STEPS {
        Run { steps: FINE_STEPS, ..run }.predict(Some(mapped))
    } else {
        prediction
    })
}

impl Prediction {
    /// Whether the deck would print PASS.
    pub fn works(&self) -> bool {
        self.wrong.is_empty()
    }

    /// The least distance of an output rail from its limit; below 0 if it is beyond.
    pub fn margin_v(&self) -> Option<f64> {
        self.outputs.iter().map(|sample| sample.margin_v).reduce(f64::min)
    }

    /// The first gate with no more margin than that. Those after it may only be its victims.
    pub fn first_gate_below(&self, margin_v: f64) -> Option<(usize, Sample)> {
        self.gates
            .iter()
            .enumerate()
            .find_map(|(gate, sample)| Some((gate, sample.filter(|sample| sample.margin_v <= margin_v)?)))
    }
}

/// A circuit with its test bench, ready for the solver.
pub struct Run<'a> {
    pub circuit: &'a Circuit,
    pub stimulus: &'a Stimulus,
    pub process: &'a Process,
    pub devices: &'a Devices,
    pub ramp_s: f64,
    pub steps: u32,
}

/// Why the solver is stopped for a look.
enum Look {
    Output(usize, usize),
    Gate(usize, usize),
    Watched,
}

impl Run<'_> {
    /// `mapped` is the network that the circuit was made from, if any.
    pub fn predict(&self, mapped: Option<&Mapped>) -> Prediction {
        self.watch(mapped, &[], |_| {})
    }

    /// Also calls `watcher` at each of `ticks`, in their order.
    pub fn watch(
        &self,
        mapped: Option<&Mapped>,
        ticks: &[f64],
        mut watcher: impl FnMut(&View),
    ) -> Prediction {
        let Run { circuit, stimulus, process, .. } = self;
        let (values, inputs) = (
            mapped.map(|mapped| stimulus.signal_values(mapped)).unwrap_or_default(),
            mapped.map_or(0, Mapped::input_count),
        );
        let expected =
            |gate: usize, vector: usize| values[vector / 64][inputs + gate] >> (vector % 64) & 1 == 1;
        let (netlist, numbers) = self.netlist();
        let rails = |probe: &Probe| {
            (
                probe.port.rails.each_ref().map(|name| numbers.get(name.as_str()).copied().unwrap_or(0)),
                probe.is_level,
            )
        };
        let output_rails: Vec<_> = circuit.outputs.iter().map(rails).collect();
        let gate_rails: Vec<_> = circuit.gates.iter().map(|probe| probe.as_ref().map(rails)).collect();
        let answers: Vec<Vec<bool>> =
            (0..circuit.outputs.len()).map(|output| stimulus.expected(output).collect()).collect();
        let tick_of = |cycle: usize| cycle as f64 * f64::from(circuit.period);
        let mut looks: Vec<(f64, Look)> = ticks.iter().map(|&tick| (tick, Look::Watched)).collect();
        for (vector, cycle) in stimulus.checked().enumerate() {
            let outputs = circuit
                .outputs
                .iter()
                .enumerate()
                .map(|(output, probe)| (probe.tick, Look::Output(output, vector)));
            let gates = circuit
                .gates
                .iter()
                .enumerate()
                .filter_map(|(gate, probe)| Some((probe.as_ref()?.tick, Look::Gate(gate, vector))));
            looks.extend(outputs.chain(gates).map(|(tick, look)| (tick + tick_of(cycle), look)));
        }
        looks.sort_by(|one, other| one.0.total_cmp(&other.0));

        let supply_v = process.supply_v();
        let sample =
            |view: &View, ([high, low], is_level): ([u32; 2], bool), vector: usize, expected: bool| {
                let true_v = view.volts(high);
                let false_v = if is_level { supply_v - true_v } else { view.volts(low) };
                let (firing, idle) = if expected { (true_v, false_v) } else { (false_v, true_v) };
                Sample {
                    vector,
                    expected,
                    true_v,
                    false_v,
                    margin_v: (firing - FIRING_ABOVE * supply_v).min(IDLE_BELOW * supply_v - idle),
                }
            };
        let keep_worse = |worst: &mut Option<Sample>, sample: Sample| {
            *worst = worst.filter(|worst| worst.margin_v <= sample.margin_v).or(Some(sample))
        };
        let (mut outputs, mut gates, mut wrong) =
            (vec![None; output_rails.len()], vec![None; gate_rails.len()], Vec::new());
        let cycles = stimulus.metered();
        let transient = Transient {
            netlist: &netlist,
            devices: self.devices,
            supply_v,
            tick_s: self.ramp_s,
            steps_per_tick: self.steps,
            metered: tick_of(cycles.start)..tick_of(cycles.end),
            looks: &looks.iter().map(|(tick, _)| *tick).collect::<Vec<f64>>(),
        };
        let metered = transient.run(|position, view| match looks[position].1 {
            Look::Output(output, vector) => {
                let found = sample(view, output_rails[output], vector, answers[output][vector]);
                wrong.extend((found.margin_v <= 0.0).then_some((output, found)));
                keep_worse(&mut outputs[output], found);
            }
            Look::Watched => watcher(view),
            Look::Gate(gate, vector) => {
                keep_worse(
                    &mut gates[gate],
                    sample(view, gate_rails[gate].unwrap_or_default(), vector, expected(gate, vector)),
                );
            }
        });

        let each = 1.0 / cycles.len() as f64;
        let (mut heat, mut gates_fj) = (Heat::default(), vec![0.0; circuit.gates.len()]);
        for (instance, part) in circuit.instances.iter().zip(metered.cells) {
            heat += part.times(each);
            instance
                .signal
                .and_then(|signal| signal.index().checked_sub(inputs))
                .into_iter()
                .for_each(|gate| gates_fj[gate] += part.total_fj() * each);
        }
        let circulated_fj = |wanted: fn(f64) -> bool| {
            let pulsed = circuit
                .sources
                .iter()
                .zip(&metered.given_fc)
                .filter(|(source, _)| source.wave.edge().is_some_and(wanted));
            pulsed.fold(0.0, |sum, (_, given_fc)| sum + given_fc * supply_v * each)
        };
        Prediction {
            ramp_s: self.ramp_s,
            heat,
            gates_fj,
            circulated_fj: circulated_fj(|_| true),
            sharp_fj: circulated_fj(|edge| edge < 1.0),
            given_fc: metered.given_fc.iter().map(|given_fc| given_fc * each).collect(),
            outputs: outputs.into_iter().flatten().collect(),
            gates,
            wrong,
            is_coarse: self.devices.are_coarse(),
        }
    }

    /// Also returns the number of each named node.
    fn netlist(&self) -> (Netlist, FxHashMap<&str, u32>) {
        let Run { circuit, process, .. } = self;
        let mut netlist = Netlist { nodes: vec![Node::default()], ..Netlist::default() };
        let mut numbers = FxHashMap::from_iter([(GROUND, 0)]);
        let add = |nodes: &mut Vec<Node>| {
            nodes.push(Node::default());
            nodes.len() as u32 - 1
        };
        let mut number = |nodes: &mut Vec<Node>, name| *numbers.entry(name).or_insert_with(|| add(nodes));
        let supply = number(&mut netlist.nodes, SUPPLY);
        for source in &circuit.sources {
            let levels = source.wave.corners(circuit.period.into(), self.stimulus.cycles());
            let corners =
                levels.into_iter().map(|(tick, level)| (tick, level * process.supply_v())).collect();
            netlist.sources.push(Source { node: number(&mut netlist.nodes, source.node.as_str()), corners });
        }
        for instance in &circuit.instances {
            let cell = &circuit.cells[instance.cell];
            let mut places = FxHashMap::default();
            for (&port, name) in cell.ports().iter().zip(&instance.nodes) {
                let node = number(&mut netlist.nodes, name.as_str());
                netlist.nodes[node as usize].to_ground_ff +=
                    if cell.has_wire(port) { instance.wire_ff } else { 0.0 };
                places.insert(port, node);
            }
            let mut place = |nodes: &mut Vec<Node>, node| match cell.role(node) {
                Role::Ground => 0,
                Role::Supply => supply,
                _ => *places.entry(node).or_insert_with(|| add(nodes)),
            };
            let fets = cell.fets().iter().map(|fet| Fet {
                channel: fet.channel,
                nodes: [fet.drain, fet.source, fet.gate].map(|node| place(&mut netlist.nodes, node)),
            });
            netlist.cells.push(fets.collect());
            for &node in cell.starting_high() {
                let node = place(&mut netlist.nodes, node);
                netlist.nodes[node as usize].start_v = process.supply_v();
            }
        }
        for name in circuit.outputs.iter().flat_map(|probe| &probe.port.rails) {
            let node = number(&mut netlist.nodes, name.as_str());
            netlist.nodes[node as usize].to_ground_ff += circuit.pad_ff;
        }
        for name in &circuit.starting_high {
            let node = number(&mut netlist.nodes, name.as_str());
            netlist.nodes[node as usize].start_v = process.supply_v();
        }
        (netlist, numbers)
    }
}
