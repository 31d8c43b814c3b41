//! The two modules of one network: the cells on their rails, and the source's own ports around them.

use std::fmt::{self, Write};

use renesis_io::UniqueNames;
use renesis_io::identifier::spell;
use renesis_io::port::{Port, ports};
use renesis_net::{Binding, Direction, Mapped, Rail, Signal, StateMode};
use renesis_tech::{CellPin, Family, Role, Schedule, StorageCell};
use rustc_hash::FxHashMap;

use super::{RTL, VerilogFile};

const CLOCKS: &str = "renesis_phi";

/// A port of the dual-rail module. Pulses take two, which end in `_t` and `_f`; a level takes the first alone.
pub struct PortShape<'a> {
    /// Not yet escaped.
    pub stem: &'a str,
    pub direction: Direction,
    pub width: usize,
    pub is_bus: bool,
    pub is_level: bool,
}

struct Terminal<'a> {
    port: Port<'a>,
    is_level: bool,
    /// The state or the next state of a flip-flop.
    is_flop: bool,
}

impl Terminal<'_> {
    fn suffixes(&self) -> &'static [&'static str] {
        if self.is_level { &["_t"] } else { &["_t", "_f"] }
    }
}

pub struct Writer<'a> {
    mapped: &'a Mapped,
    schedule: Schedule,
    /// The bus of each control pulse.
    controls: Vec<String>,
    top: String,
    pub dual_rail: String,
    /// The name and the pins of each cell.
    cells: Vec<(String, Vec<CellPin>)>,
    /// The inputs, the states of any flip-flops, the outputs, and their next states.
    terminals: Vec<Terminal<'a>>,
    /// The instance of the dual-rail module.
    core: String,
    /// The false and the true rail of each signal.
    rails: Vec<[String; 2]>,
    latches: Vec<(Rail, String)>,
}

impl<'a> Writer<'a> {
    pub fn new(
        mapped: &'a Mapped,
        family: &Family,
        modules: [&str; 2],
        cells: Vec<(String, Vec<CellPin>)>,
    ) -> Self {
        let [top, dual_rail] = modules.map(|name| spell(name).into_owned());
        // Distinct stems give distinct rails, and no other name in the dual-rail module ends as a rail does.
        let mut stems = UniqueNames::default();
        stems.reserve(CLOCKS);
        let has_flops = mapped.mode() == StateMode::Boundary;
        let (mut terminals, mut inputs, mut counts) = (Vec::new(), Vec::new(), [0, 0]);
        for port in ports(&mapped.interface, &mut stems) {
            let is_input = port.direction == Direction::Input;
            let (first, rails) = (counts[usize::from(is_input)], port.rails());
            counts[usize::from(is_input)] += rails.len();
            inputs.extend(rails.into_iter().filter(|_| is_input));
            let is_flop = is_input && first >= mapped.port_count();
            let is_level =
                if is_input { mapped.is_level(Signal(first as u32)) } else { mapped.is_level_output(first) };
            terminals.extend((has_flops || !is_flop).then_some(Terminal { port, is_level, is_flop }));
        }
        let states: Vec<String> =
            terminals.iter().filter(|one| one.is_flop).map(|one| one.port.name.clone()).collect();
        terminals.extend(states.into_iter().map(|state| Terminal {
            port: Port {
                name: stems.claim(&format!("{state}_next")),
                direction: Direction::Output,
                bus: None,
            },
            is_level: true,
            is_flop: true,
        }));
        let mut pair = |stem: String| {
            let stem = stems.claim(&stem);
            [format!("{stem}_f"), format!("{stem}_t")]
        };
        // The false rail of a level, and a register cell's rails, are wires of their own.
        for (input, rails) in inputs.iter_mut().enumerate() {
            if mapped.is_level(Signal(input as u32)) {
                rails[0] = pair(format!("i{input}"))[0].clone();
            } else if input >= mapped.port_count() {
                *rails = pair(format!("q{}", input - mapped.port_count()));
            }
        }
        let rails = inputs
            .into_iter()
            .chain((0..mapped.gates().len()).map(|gate| pair(format!("n{gate}"))))
            .collect();
        let latches = mapped.latched_rails().into_iter().enumerate();
        let latches = latches.map(|(index, rail)| (rail, pair(format!("l{index}"))[1].clone())).collect();
        let (core, schedule) = (stems.claim("renesis_core"), Schedule::of(mapped, family));
        let controls = family.topology.control_names().map(|name| format!("renesis_{name}")).collect();
        Writer { mapped, schedule, controls, top, dual_rail, cells, terminals, core, rails, latches }
    }

    pub fn shapes(&self) -> Vec<PortShape<'_>> {
        let shapes = self.terminals.iter().map(|Terminal { port, is_level, .. }| PortShape {
            stem: &port.name,
            direction: port.direction,
            width: port.bit_names().len(),
            is_bus: port.bus.is_some(),
            is_level: *is_level,
        });
        shapes.collect()
    }

    /// The wire that is high when `value` is `side`.
    fn wire(&self, value: Binding, side: bool) -> &str {
        let wire = match value {
            Binding::Rail(rail) => self.mapped.wire(rail ^ !side),
            Binding::Constant(value) => Binding::Constant(value == side),
        };
        match wire {
            Binding::Rail(rail) => &self.rails[rail.signal.index()][usize::from(rail.positive)],
            Binding::Constant(value) => {
                if value {
                    "1'b1"
                } else {
                    "1'b0"
                }
            }
        }
    }

    fn write_header(
        &self,
        out: &mut String,
        module: &str,
        ports: impl Iterator<Item = String>,
        controls: &[String],
    ) -> fmt::Result {
        writeln!(out, "\nmodule {module} (")?;
        ports.into_iter().try_for_each(|port| writeln!(out, "  {port},"))?;
        write!(out, "  input wire [{}:0] {CLOCKS}", self.schedule.bus_width() - 1)?;
        controls
            .iter()
            .try_for_each(|bus| write!(out, ",\n  input wire [{}:0] {bus}", self.schedule.phases() - 1))?;
        writeln!(out, "\n);")
    }

    pub fn write_dual_rail(&self, out: &mut String) -> fmt::Result {
        let mapped = self.mapped;
        let ports = self
            .terminals
            .iter()
            .flat_map(|one| one.suffixes().iter().map(|suffix| one.port.declaration(suffix)));
        self.write_header(out, &self.dual_rail, ports, &self.controls)?;
        let gate_rails = &self.rails[mapped.input_count()..];
        let first_wire = if mapped.has_register_cells() { mapped.port_count() } else { mapped.input_count() };
        self.rails[first_wire..].iter().try_for_each(|[low, high]| writeln!(out, "  wire {high}, {low};"))?;
        self.write_storage_cells(out)?;
        for (index, (gate, own_rails)) in mapped.gates().iter().zip(gate_rails).enumerate() {
            let ((cell, pins), phase) =
                (&self.cells[gate.cell.0 as usize], self.schedule.phase_of(gate.level));
            let connect = |CellPin { name, role, .. }: &CellPin| match *role {
                Role::Input(pin) => format!(".{name}({})", self.wire(Binding::Rail(gate.control(pin)), true)),
                Role::Output { positive } => format!(".{name}({})", own_rails[usize::from(positive)]),
                _ => format!(".{name}(renesis_{name}[{phase}])"),
            };
            writeln!(
                out,
                "  {cell} g{index} ({});",
                pins.iter().map(connect).collect::<Vec<_>>().join(", ")
            )?;
        }
        let latches: FxHashMap<Rail, &str> =
            self.latches.iter().map(|(rail, wire)| (*rail, wire.as_str())).collect();
        let outputs = self.terminals.iter().filter(|one| one.port.direction == Direction::Output);
        let outputs = outputs.flat_map(|one| one.port.rails().into_iter().map(|rails| (rails, one.is_level)));
        for (([low, high], is_level), &binding) in
            outputs.zip(mapped.outputs.iter().chain(mapped.taps().iter().map(|tap| &tap.source)))
        {
            let latch = binding.rail().filter(|_| is_level).and_then(|rail| latches.get(&rail).copied());
            writeln!(out, "  assign {high} = {};", latch.unwrap_or(self.wire(binding, true)))?;
            if !is_level {
                writeln!(out, "  assign {low} = {};", self.wire(binding, false))?;
            }
        }
        writeln!(out, "endmodule{}", self.resume())
    }

    fn write_storage_cells(&self, out: &mut String) -> fmt::Result {
        let mapped = self.mapped;
        let instance =
            |out: &mut String, cell: StorageCell, index: usize, input: Binding, outputs: [&str; 2]| {
                let mut clock = self.schedule.phases() - 1;
                let connect = |CellPin { name, role, .. }| match role {
                    Role::Input(pin) => format!(".{name}({})", self.wire(input, pin.positive)),
                    Role::Output { positive } => format!(".{name}({})", outputs[usize::from(positive)]),
                    _ => {
                        clock += 1;
                        format!(".{name}({CLOCKS}[{clock}])")
                    }
                };
                let (name, pins) =
                    (cell.name(), cell.pins().into_iter().map(connect).collect::<Vec<_>>().join(", "));
                writeln!(out, "  {name} {}{index} ({pins});", name.trim_start_matches("renesis_"))
            };
        for signal in mapped.inverted_signals() {
            let low = &self.rails[signal.index()][0];
            writeln!(out, "  wire {low};")?;
            instance(
                out,
                StorageCell::Inverter,
                signal.index(),
                Binding::Rail(signal.true_rail()),
                [low, ""],
            )?;
        }
        for (index, (rail, wire)) in self.latches.iter().enumerate() {
            writeln!(out, "  wire {wire};")?;
            instance(out, StorageCell::Latch, index, Binding::Rail(*rail), ["", wire])?;
        }
        for (index, tap) in mapped.taps().iter().enumerate().filter(|_| mapped.has_register_cells()) {
            let rails = self.rails[mapped.port_count() + index].each_ref().map(String::as_str);
            instance(out, StorageCell::Register, index, tap.source, rails)?;
        }
        Ok(())
    }

    /// [`VerilogFile::RESUME`], if a name calls for it.
    pub fn resume(&self) -> &'static str {
        let mut names = self.terminals.iter().map(|one| &one.port.name).chain([&self.top]);
        let opens = |name: &String| ["\"", "/*", "(*"].iter().any(|opener| name.contains(opener));
        if names.any(opens) { VerilogFile::RESUME } else { "" }
    }

    pub fn write_top(&self, out: &mut String) -> fmt::Result {
        let (resume, state) = (self.resume(), self.mapped.state());
        let clock = state.filter(|state| !state.has_flops_outside).and_then(|state| state.clock);
        let ports = self.terminals.iter().filter(|one| !one.is_flop || clock.is_none());
        self.write_header(out, &self.top, ports.map(|one| one.port.declaration("")), &[])?;
        if let Some(clock) = clock {
            let flops: Vec<String> =
                self.terminals.iter().filter(|one| one.is_flop).map(|one| one.port.spelt("")).collect();
            let (states, nexts) = flops.split_at(flops.len() / 2);
            let clock_bit = self
                .terminals
                .iter()
                .flat_map(|one| one.port.bits(""))
                .nth(clock.input)
                .expect("the clock is an input");
            let edge = if clock.is_rising { "posedge" } else { "negedge" };
            for ((state, next), tap) in states.iter().zip(nexts).zip(self.mapped.taps()) {
                writeln!(
                    out,
                    "  wire {next};{resume}\n  {RTL}reg {state} = 1'b{};{resume}",
                    u8::from(tap.initial)
                )?;
                writeln!(out, "  {RTL}always @({edge} {clock_bit}) {state} <= {next};{resume}")?;
            }
        }
        writeln!(out, "  {} {} (", self.dual_rail, self.core)?;
        for Terminal { port, is_level, .. } in &self.terminals {
            let [name, high, low] = ["", "_t", "_f"].map(|suffix| port.spelt(suffix));
            match port.direction {
                _ if *is_level => writeln!(out, "    .{high}({name}),{resume}")?,
                Direction::Input => writeln!(out, "    .{high}({name}),{resume}\n    {RTL}.{low}(~{name}),")?,
                Direction::Output => writeln!(out, "    .{high}({name}), .{low}(),")?,
            }
        }
        for bus in &self.controls {
            writeln!(out, "    .{bus}({}'b0),", self.schedule.phases())?;
        }
        writeln!(out, "    .{CLOCKS}({CLOCKS})\n  );\nendmodule{resume}")
    }
}
