//! The data that crosses between C++ and Rust.

pub use ffi::*;

/// In every numbering of nets and bits, 0 and 1 are the constants.
pub const CONSTANTS: u32 = 2;

#[cxx::bridge(namespace = "renesis")]
mod ffi {
    /// A set of wire bits that are connected to one another.
    #[derive(Clone, Default)]
    struct Net {
        /// Empty if the user never named it.
        name: String,
        /// The names under which a workload may have it, and those of its vectors, as `name[left:right]`.
        aliases: Vec<String>,
        /// A state that synthesis has given another code.
        is_recoded: bool,
        /// An output port, a keep wire, or read by a cell that stays.
        observed: bool,
        /// The pins of cells that stay which read it.
        fixed_readers: u32,
        /// A keep wire or an inout: whatever drives it, its readers must read the wire itself.
        exposed: bool,
        /// Drivers other than the gates: input ports and cells that stay.
        other_drivers: u32,
        /// Those of them that cannot let go of it.
        firm_drivers: u32,
        /// On an inout, or on a pin whose direction is not known.
        may_be_driven: bool,
        /// Driven by a tri-state cell.
        may_float: bool,
        /// Read as a clock, a latch enable or an asynchronous set, reset or load.
        on_timing_pin: bool,
    }

    /// A single-bit logic cell, or one output of a standard cell, that the pass may move.
    struct Gate {
        /// An RTLIL identifier.
        kind: String,
        /// Of a standard cell: the position of the output among its pins.
        pin: u32,
        /// In the order of `gate_pins`, or of the pins that the output follows.
        inputs: Vec<u32>,
        output: u32,
        /// Set by `mark_hazards`: it lies on a combinational loop.
        on_loop: bool,
        /// Set by `mark_hazards`: it reaches a timing pin with no storage in between.
        drives_timing: bool,
    }

    /// A combinational way through a cell that stays: each net of `to` follows all of `from`.
    struct Path {
        from: Vec<u32>,
        to: Vec<u32>,
    }

    /// A plain flip-flop of one bit that the pass may replace. It also counts as a cell that stays.
    struct FlipFlop {
        clock: u32,
        is_rising: bool,
        next: u32,
        state: u32,
        starts_high: bool,
    }

    /// Any other cell that stays.
    struct FixedCell {
        /// An RTLIL identifier.
        kind: String,
        /// Its own, or else that of its state.
        name: String,
        /// All that it reads and all that it drives, whether or not storage lies between.
        pins: Path,
    }

    /// An instance of another `Source`.
    struct Child {
        /// A position in the list given to `mark_hazards`.
        module: u32,
        /// The net on each bit of that module's ports, or 0.
        nets: Vec<u32>,
    }

    /// `name[left:right]`, or a scalar if both are 0.
    #[derive(Clone)]
    struct Port {
        name: String,
        is_output: bool,
        left: i32,
        right: i32,
    }

    struct SourcePort {
        port: Port,
        is_input: bool,
        is_signed: bool,
        /// An inout that leads only to supply pins.
        is_supply: bool,
        /// The right-hand bit first.
        nets: Vec<u32>,
    }

    /// A module of the design, reduced to what decides its mapping.
    struct Source {
        name: String,
        /// How often it occurs in the design, and how often in the totals.
        instances: u64,
        counted: u64,
        nets: Vec<Net>,
        gates: Vec<Gate>,
        flip_flops: Vec<FlipFlop>,
        fixed_cells: Vec<FixedCell>,
        paths: Vec<Path>,
        children: Vec<Child>,
        ports: Vec<SourcePort>,
        /// Selected instances of black boxes and of undefined modules, with the nets that they may read.
        unknown_cells: Vec<UnknownCell>,
        /// The inputs of standard cells that a function needs, but that nothing is connected to.
        open_pins: Vec<String>,
        /// The pass is to map it.
        selected: bool,
        /// It has only gates, inputs and outputs, and no loop or clock runs through it.
        only_gates: bool,
        /// No other module is selected.
        alone: bool,
    }

    struct UnknownCell {
        kind: String,
        pins: Vec<Connection>,
    }

    /// A pin that is neither an input nor an output is a supply, or internal.
    struct LibraryPin {
        name: String,
        is_input: bool,
        is_output: bool,
        is_timing: bool,
        floats: bool,
        /// The pins that it follows with no storage between them.
        follows: Vec<u32>,
    }

    struct LibraryPort {
        name: String,
        /// The right-hand bit first.
        pins: Vec<u32>,
    }

    struct LibraryCell {
        is_combinational: bool,
        ports: Vec<LibraryPort>,
        pins: Vec<LibraryPin>,
    }

    /// A cell of a fixed library that an earlier call left in the design.
    struct EarlierCell {
        name: String,
        switches: String,
    }

    /// The design before the call.
    struct Before {
        cells: Vec<EarlierCell>,
        /// The dual-rail modules of earlier calls.
        networks: Vec<String>,
    }

    struct Figure {
        name: String,
        value: String,
    }

    struct Finish {
        summary: String,
        warnings: Vec<String>,
        figures: Vec<Figure>,
        files_read: Vec<String>,
        files_written: Vec<String>,
    }

    struct Connection {
        port: String,
        bits: Vec<u32>,
    }

    struct Instance {
        /// Empty for an anonymous cell.
        name: String,
        /// An RTLIL identifier.
        kind: String,
        connections: Vec<Connection>,
        /// The net of the `Source` whose place in the user's files it takes, or 0 for that of the module.
        origin: u32,
    }

    struct Assignment {
        target: u32,
        source: u32,
    }

    /// A module to build. Its bits are numbered: the constants, the bits of the ports, the wires.
    #[derive(Default)]
    struct Netlist {
        name: String,
        ports: Vec<Port>,
        /// Single bits; an empty name makes one anonymous.
        wires: Vec<String>,
        instances: Vec<Instance>,
        assignments: Vec<Assignment>,
        /// The initial values of wires.
        initial: Vec<Assignment>,
        is_black_box: bool,
        /// Of a cell of a fixed library: what tells it from another of the same name.
        switches: String,
    }

    /// How to rewrite a `Source`.
    #[derive(Default)]
    struct Rewrite {
        /// If not, the module stays as it is.
        changes_module: bool,
        /// The module is nothing but the mapped logic, which drives all its outputs.
        replaces_body: bool,
        /// The Verilog of the mapped logic already is the module, with the same name and ports.
        verilog_is_module: bool,
        /// Positions in `Source::gates`.
        removed_gates: Vec<u32>,
        /// Positions in `Source::flip_flops`.
        removed_flip_flops: Vec<u32>,
        /// The nets that lose their driver and have no reader left.
        dead_nets: Vec<u32>,
        /// Nets that turned out to be constants or copies of other nets.
        ties: Vec<Assignment>,
        /// The cells and the dual-rail module.
        new_modules: Vec<Netlist>,
        /// The single-rail view of the dual-rail module; its last port takes the power clocks. Ports
        /// without names connect by position.
        boundary: Netlist,
        /// The net on each bit of the boundary's other ports, or 0 for an output that something else drives.
        boundary_nets: Vec<u32>,
        /// The bit among them that takes the new input `renesis_reset` instead, or -1.
        reset_bit: i32,
        phases: u32,
        /// The power clocks in words. Modules can share a bus if these are the same.
        waveforms: String,
        /// The buses of control pulses that must reach the top, as the power clocks do.
        controls: Vec<ControlBus>,
    }

    struct ControlBus {
        name: String,
        waveforms: String,
    }
}

impl Port {
    pub fn scalar(name: impl Into<String>, is_output: bool) -> Port {
        Port { name: name.into(), is_output, left: 0, right: 0 }
    }

    pub fn width(&self) -> u32 {
        self.left.abs_diff(self.right) + 1
    }
}
