//! The elements of a deck: devices, cells, gates, pads, sources and the energy meter.

use std::fmt::{self, Formatter};

use renesis_tech::{Cell, Channel, GROUND, Pulse, SUPPLY, Wave};

use super::text::Number;
use super::{Bench, CHARGE, METER, METER_GAIN, temperature};
use crate::circuit::Source;

/// Brings the meter to a volt per picojoule, so that the solver's microvolt is an attojoule.
const WATCH_GAIN: f64 = 1e12 / METER_GAIN;

impl Bench<'_> {
    pub(super) fn netlist(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (circuit, times) = (self.circuit, self.times());
        writeln!(
            out,
            "\n* Devices\n{}\n{}.global {SUPPLY}",
            self.generator.map_or(&self.process.models, |design| &design.brief.kit.models).trim_end(),
            temperature(self.process)
        )?;
        circuit.cells.iter().try_for_each(|cell| self.subcircuit(out, cell))?;
        writeln!(out, "\n* Gates, each with the wires that it drives")?;
        for (index, instance) in circuit.instances.iter().enumerate() {
            let cell = &circuit.cells[instance.cell];
            writeln!(out, "Xg{index} {} {}", instance.nodes.join(" "), cell.name)?;
            // Outside the subcircuit, where LVS would look for them in the cell's layout.
            for (&port, node) in
                cell.ports().iter().zip(&instance.nodes).filter(|(port, _)| cell.has_wire(**port))
            {
                let port = cell.node_name(port);
                writeln!(out, "Cg{index}_{port} {node} 0 {}f{times}", instance.wire_ff)?;
            }
        }
        if !circuit.starting_high.is_empty() {
            writeln!(out, "\n* A state to power up in")?;
        }
        circuit
            .starting_high
            .iter()
            .try_for_each(|node| writeln!(out, ".ic v({node})={}", self.process.supply_v))?;
        writeln!(out, "\n* Output pads")?;
        for (index, probe) in circuit.outputs.iter().enumerate() {
            for (node, side) in probe.port.rails.iter().zip(['t', 'f']).filter(|(node, _)| *node != GROUND) {
                writeln!(out, "Cpad{index}_{side} {node} 0 {}f{times}", circuit.pad_ff)?;
            }
        }
        match self.generator {
            Some(design) => self.generator(out, design)?,
            None => {
                writeln!(out, "\n* Sources")?;
                circuit.sources.iter().try_for_each(|source| self.source(out, source))?;
            }
        }
        self.meter(out)
    }

    /// What makes an element stand for all copies of the design.
    fn times(&self) -> String {
        if self.copies() == 1 { String::new() } else { format!(" m={}", self.copies()) }
    }

    fn subcircuit(&self, out: &mut Formatter<'_>, cell: &Cell) -> fmt::Result {
        let ports: Vec<&str> = cell.ports().iter().map(|&port| cell.node_name(port)).collect();
        writeln!(out, "\n.subckt {} {}", cell.name, ports.join(" "))?;
        for (number, fet) in cell.fets().iter().enumerate() {
            let [drain, gate, source] = [fet.drain, fet.gate, fet.source].map(|node| cell.node_name(node));
            let (device, bulk) = match fet.channel {
                Channel::N => (&self.process.nfet, GROUND),
                Channel::P => (&self.process.pfet, SUPPLY),
            };
            writeln!(
                out,
                "{}{number} {drain} {gate} {source} {bulk} {}{}",
                device.element,
                device.call,
                self.times()
            )?;
        }
        for &node in cell.starting_high() {
            writeln!(out, ".ic v({})={}", cell.node_name(node), self.process.supply_v)?;
        }
        writeln!(out, ".ends")
    }

    pub(super) fn source(&self, out: &mut Formatter<'_>, Source { node, wave }: &Source) -> fmt::Result {
        let high = self.process.supply_v;
        write!(out, "V{node} {node} 0 ")?;
        self.wave(out, wave, [0.0, high])?;
        // Without the initial condition, a step at time 0 would charge the idle rails.
        if matches!(wave, Wave::High | Wave::Mirror(_)) {
            writeln!(out, ".ic v({node})={high}")?;
        }
        Ok(())
    }

    fn wave(&self, out: &mut Formatter<'_>, wave: &Wave, [rest, active]: [f64; 2]) -> fmt::Result {
        match wave {
            Wave::High => writeln!(out, "{active}"),
            Wave::Mirror(wave) => self.wave(out, wave, [active, rest]),
            // PULSE takes a width of zero to mean the whole run.
            Wave::Clock(pulse, repeats) if pulse.hold == 0.0 => {
                let cycles = (0..self.stimulus.cycles()).collect();
                let wave = if *repeats == 1 {
                    Wave::Data(*pulse, cycles)
                } else {
                    Wave::Bursts(*pulse, cycles, *repeats)
                };
                self.wave(out, &wave, [rest, active])
            }
            Wave::Sine(wave) if matches!(**wave, Wave::Clock(pulse, repeats) if pulse.length() * f64::from(repeats) == self.cycle_tick(1)) =>
            {
                let Wave::Clock(pulse, _) = **wave else { unreachable!("it was just matched") };
                let (hertz, middle) =
                    (Number(1.0 / (pulse.length() * self.ramp_s)), Number((rest + active) / 2.0));
                let degrees = if active > rest { -90 } else { 90 };
                writeln!(out, "SIN({middle} {middle} {hertz} {} 0 {degrees})", self.time(pulse.start))
            }
            Wave::Bursts(..) | Wave::Sine(_) | Wave::Drawn(_) => {
                write!(out, "PWL(")?;
                for (index, (tick, level)) in
                    wave.corners(self.cycle_tick(1), self.stimulus.cycles()).into_iter().enumerate()
                {
                    let volts = Number(rest + (active - rest) * level);
                    write!(out, "{}{} {volts}", if index % 4 == 1 { "\n+ " } else { " " }, self.time(tick))?;
                }
                writeln!(out, ")")
            }
            Wave::Clock(Pulse { start, edge, hold, .. }, repeats) => {
                let period = self.cycle_tick(1) / f64::from(*repeats);
                let [start, edge, hold, period] =
                    [*start, *edge, *hold, period].map(|ticks| self.time(ticks));
                writeln!(out, "PULSE({rest} {active} {start} {edge} {edge} {hold} {period})")
            }
            Wave::Data(Pulse { start, edge, hold, .. }, cycles) => {
                let corners =
                    [(0.0, rest), (*edge, active), (edge + hold, active), (2.0 * edge + hold, rest)];
                let mut reached = 0.0;
                write!(out, "PWL(0 {rest}")?;
                // Pulses that last until the next one begins merge into a level.
                let merges = edge + hold >= self.cycle_tick(1) - 1e-9;
                for (index, &cycle) in cycles.iter().enumerate() {
                    let first = if merges && index > 0 && cycles[index - 1] + 1 == cycle { 2 } else { 0 };
                    let last = if merges && cycles.get(index + 1) == Some(&(cycle + 1)) { 3 } else { 4 };
                    write!(out, "\n+")?;
                    for &(ticks, volts) in &corners[first..last] {
                        let tick = self.cycle_tick(cycle) + start + ticks;
                        if tick > reached {
                            write!(out, " {} {volts}", self.time(tick))?;
                            reached = tick;
                        }
                    }
                }
                writeln!(out, ")")
            }
        }
    }

    /// Dissipation is the small difference between what the clocks lend and what they get back. Summing
    /// saved points would blur each corner of a ramp into a false floor; the solver's own rule does not.
    fn meter(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "\n* The energy meter integrates the power of every source\nC{METER} {METER} 0 1")?;
        match self.generator {
            Some(design) => self.generator_meter(out, design)?,
            None => self.circuit.sources.iter().try_for_each(|Source { node, .. }| {
                writeln!(out, "B{node} {METER} 0 I={}*v({node})*i(V{node})", Number(METER_GAIN))
            })?,
        }
        // The solver ignores so small a voltage when it tests for convergence, and after a rejected step it
        // could accept a wild one. It does test this copy, which has no charge to limit the step.
        writeln!(out, "Ewatch watch 0 {METER} 0 {}", Number(WATCH_GAIN))?;
        if self.style.detailed {
            writeln!(out, "\n* The charge meter counts outward current only\nC{CHARGE} {CHARGE} 0 1")?;
            // The steady supply only holds the far plates of capacitors that the others charge.
            for Source { node, .. } in self.circuit.sources.iter().filter(|source| source.node != SUPPLY) {
                writeln!(out, "Bq{node} {CHARGE} 0 I={}*min(i(V{node}),0)", Number(METER_GAIN))?;
            }
        }
        Ok(())
    }
}
