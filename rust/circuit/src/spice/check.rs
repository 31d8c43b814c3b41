//! The control script of a deck: run, sample, meter and judge.
//!
//! ngspice carries on after an error in a script, so the script counts right samples and passes only
//! on a full count.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter, Write};

use renesis_tech::GROUND;

use super::text::{Label, Number};
use super::{Bench, CHARGE, METER, METER_GAIN};
use crate::circuit::Probe;

/// In a right sample the firing rail is above this share of the supply, and the idle rail below the next.
pub const FIRING_ABOVE: f64 = 0.7;
pub const IDLE_BELOW: f64 = 0.3;

impl Bench<'_> {
    pub(super) fn check(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let rails = self.circuit.outputs.iter().flat_map(|probe| &probe.port.rails);
        let mut saved: BTreeSet<&str> = rails.map(String::as_str).filter(|&node| node != GROUND).collect();
        saved.extend(self.meters().map(|(node, _)| node));
        saved.iter().try_for_each(|node| writeln!(out, ".save v({node})"))?;

        writeln!(out, "\n.control")?;
        self.run(out)?;
        self.generator.iter().try_for_each(|design| self.generator_account(out, design))?;
        // Every `let` costs time in proportion to the vectors of its plot, so work in an empty one.
        writeln!(out, "set waves = $curplot\nsetplot new\nlet right = 0")?;
        for (output, probe) in self.circuit.outputs.iter().enumerate() {
            self.samples(out, output, probe)?;
        }
        self.meters().try_for_each(|(node, word)| self.reading(out, node, word))?;
        let samples = self.circuit.outputs.len() * self.stimulus.checked().len();
        writeln!(out, "if right = {samples}\n  echo PASS\n  quit 0\nend\necho FAIL\nquit 1\n.endc")
    }

    /// Simulates, gives up unless that reached the end, and moves the waveforms onto the grid.
    fn run(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "set num_threads=1\nset norefvalue\nrun")?;
        writeln!(out, "let reached = 0\nlet reached = time[length(time) - 1]")?;
        writeln!(out, "if reached ge {}\n  unlet reached\n  linearize\nelse", self.time(self.last_tick()))?;
        writeln!(out, "  echo the simulation stopped early\n  echo FAIL\n  quit 1\nend")
    }

    fn samples(&self, out: &mut Formatter<'_>, output: usize, probe: &Probe) -> fmt::Result {
        let first = self.grid_point(probe.tick + self.cycle_tick(self.stimulus.checked().start));
        let stride = self.grid_point(self.cycle_tick(1));
        let [high, low] = [FIRING_ABOVE, IDLE_BELOW].map(|share| Number(share * self.process.supply_v));

        // A rail that cannot be read stays at half the supply, which is never right.
        writeln!(out, "\nlet n = 0")?;
        let mut reads = String::new();
        for (rail, node) in ['t', 'f'].iter().zip(&probe.port.rails) {
            if node == GROUND {
                writeln!(out, "let {rail} = 0")?;
            } else {
                writeln!(out, "let {rail} = {}", Number(self.process.supply_v / 2.0))?;
                writeln!(out, "let {rail}_wave = {rail}\nlet {rail}_wave = {{$waves}}.{node}")?;
                writeln!(reads, "  let {rail} = {rail}_wave[{first} + {stride} * n]")?;
            }
        }
        if probe.is_level {
            writeln!(reads, "  let f = {} - t", Number(self.process.supply_v))?;
        }
        write!(out, "foreach want")?;
        self.stimulus.expected(output).try_for_each(|value| write!(out, " {}", u8::from(value)))?;
        write!(out, "\n{reads}")?;
        // Unquoted, a name such as gnd would be rewritten.
        writeln!(out, "  echo sample $&n \"{}\" $&t $&f", Label(&probe.port.label))?;
        let [one, zero] = [('t', 'f'), ('f', 't')]
            .map(|(firing, idle)| format!("({firing} gt {high}) * ({idle} lt {low})"));
        writeln!(out, "  let good = $want * {one} + (1 - $want) * {zero}\n  let right = right + good")?;
        if self.style.detailed {
            let label = Label(&probe.port.label);
            writeln!(out, "  if good = 0\n    echo wrong $&n \"{label}\" $&t $&f $want\n  end")?;
        }
        writeln!(out, "  let n = n + 1\nend")
    }

    fn grid_point(&self, tick: f64) -> u64 {
        (tick * self.grid_per_tick()).round() as u64
    }

    /// The node of each meter, and the word that its reading is printed after.
    fn meters(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        self.style.detailed.then_some((CHARGE, "charge")).into_iter().chain([(METER, "energy")])
    }

    fn reading(&self, out: &mut Formatter<'_>, node: &str, word: &str) -> fmt::Result {
        let cycles = self.stimulus.metered();
        let [from, to] = [cycles.start, cycles.end].map(|cycle| self.grid_point(self.cycle_tick(cycle)));
        let (gain, count) = (Number(METER_GAIN), cycles.len());
        writeln!(out, "\nlet given = {{$waves}}.{node} / {gain}")?;
        writeln!(out, "let each = (given[{to}] - given[{from}]) / {count}")?;
        writeln!(out, "echo {word} $&each")
    }
}
