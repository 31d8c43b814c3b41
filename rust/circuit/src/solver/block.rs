//! One block of transistors whose channels meet, advanced through a time step on its own.
//!
//! It conserves the charge of its nodes by backward Euler and Newton's method. The nodes around it are given.
//! Its readers enter as charges that are linear in each rail, and it publishes its own in the same form. That
//! coupling is what lifts an idle rail, so no fixed load can stand for it. Units are V, fC, fF, fJ and seconds.

use wide::f32x4;

use super::Heat;
use super::board::Board;
use super::devices::Model;
use super::linear::eliminate;
use super::transistor::{FEMTO, Tangent, Transistor, take_tangents};

/// Shares of the supply. Newton stops at a correction below the first; the last correction is still applied,
/// which is exact for a conducting switch. A larger one is cut to the second.
const SETTLED: f64 = 0.011;
const LARGEST_CORRECTION: f64 = 0.14;
/// A block sleeps when its nodes move less than this in a step, and wakes its neighbours when one has moved by
/// the next. Lower figures cost time, and change the heat by less than a percent.
const AT_REST: f64 = 0.001;
const NOTICED: f64 = 0.004;
/// A rail that moves so far in a step needs every step.
const FAST: f64 = 0.03;
/// A driver is woken by a charge that would move this capacitance so far.
const NOTICED_FF: f64 = 2.0;
/// A channel that passes the charge of the first in a step, while its drop changes, leads to ground. Backward
/// Euler overstates such a current, so the step is split into about as many parts as the second.
const SHORT_CIRCUIT_FF: f64 = 0.15;
const SHORT_CIRCUIT_PARTS: f64 = 6.0;
/// Iterations before a step is split, and before the shortest step is taken as it is.
const PATIENCE: [u32; 2] = [5, 60];
/// A latch snaps in about ten picoseconds.
const SHORTEST_STEP_S: f64 = 2e-12;
/// A block that has needed so many parts of one step is ringing, or has a wild model. Its parts then grow.
const MOST_PARTS: u32 = 100;
/// For the split of the heat: a channel below the first only leaks, and one with a drop above the second,
/// as a share of the supply, is not being charged adiabatically.
const OFF_SIEMENS: f32 = 1e-10;
const ABRUPT_DROP: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    None,
    Slow,
    Fast,
}

pub struct Own {
    pub node: u32,
    to_ground_ff: f64,
    /// All the charge on it after the last step.
    charge_fc: f64,
    /// How far it moved in that step.
    moved_v: f64,
    /// What its readers last heard.
    told_v: f64,
}

/// A node that the block touches but does not solve.
pub struct Port {
    pub node: u32,
    /// Its place among the board's loads.
    pub slot: u32,
    /// The charge that has left it through channels.
    drawn_fc: f64,
    /// The offset of the load, as its driver last heard it.
    told: (f64, f64),
}

impl Port {
    pub fn new(node: u32) -> Port {
        Port { node, slot: 0, drawn_fc: 0.0, told: (0.0, 0.0) }
    }
}

pub struct Capacitor {
    pub ends: [u32; 2],
    pub ff: f64,
}

/// Room for one thread's work, so that a step allocates nothing.
#[derive(Default)]
pub struct Workspace {
    volts: Vec<f64>,
    goal: Vec<f64>,
    readers: Vec<(f64, f64)>,
    matrix: Vec<f64>,
    residues: Vec<f64>,
    tangents: Vec<Tangent>,
    held: Vec<(f64, f64)>,
}

pub struct Block {
    pub own: Vec<Own>,
    pub ports: Vec<Port>,
    fets: Vec<Transistor>,
    capacitors: Vec<Capacitor>,
    /// After the last step: its own nodes, then its ports.
    volts: Vec<f64>,
    pub heat: Heat,
    /// What it dissipates while it sleeps, in fJ a second.
    idle_power: f64,
    /// The last [`Block::bulk_leakage`], and the time of the step that it is of.
    leaked: (f64, f64),
    /// The end of its last step, and its length unless the block has slept since.
    time_s: f64,
    last_step_s: Option<f64>,
}

impl Block {
    pub fn new(
        own: impl Iterator<Item = (u32, f64)>,
        ports: Vec<Port>,
        fets: Vec<Transistor>,
        capacitors: Vec<Capacitor>,
    ) -> Block {
        let own = own.map(|(node, to_ground_ff)| Own {
            node,
            to_ground_ff,
            charge_fc: 0.0,
            moved_v: 0.0,
            told_v: 0.0,
        });
        Block {
            own: own.collect(),
            ports,
            fets,
            capacitors,
            volts: Vec::new(),
            heat: Heat::default(),
            idle_power: 0.0,
            leaked: (0.0, -1.0),
            time_s: 0.0,
            last_step_s: None,
        }
    }

    /// Takes the charges of the starting voltages. [`Block::count_readers`] must follow, once all blocks have.
    pub fn start(&mut self, board: &Board, room: &mut Workspace) {
        let nodes = self.own.iter().map(|own| own.node).chain(self.ports.iter().map(|port| port.node));
        self.volts = nodes.map(|node| board.volts[node as usize].get()).collect();
        room.volts.clone_from(&self.volts);
        room.readers.clear();
        room.readers.resize(self.own.len(), (0.0, 0.0));
        self.linearise(board, room, 0.0);
        room.residues.fill(0.0);
        self.accept(board, room, 0.0);
        self.heat = Heat::default();
    }

    /// What its junctions leak to the bulk, in fJ a second. That is too little to move a node, but slow circuits pay for it.
    fn bulk_leakage(&self, board: &Board) -> f64 {
        let of_fet = |fet: &Transistor| {
            let Model::Table(table) = &board.devices.0[usize::from(fet.is_p)] else { return 0.0 };
            let [drain, source, gate] = fet
                .ends
                .map(|end| self.volts[end as usize])
                .map(|volts| if fet.is_p { board.supply_v - volts } else { volts } as f32);
            table.bulk_leakage(drain, gate - drain) + table.bulk_leakage(source, gate - source)
        };
        f64::from(self.fets.iter().map(of_fet).sum::<f32>() * FEMTO)
    }

    pub fn leak(&mut self, board: &Board, span_s: f64) {
        let earlier = self.leaked.0;
        if self.leaked.1 != self.time_s {
            self.leaked = (self.bulk_leakage(board), self.time_s);
        }
        self.heat.leakage_fj += (earlier + self.leaked.0) / 2.0 * span_s;
    }

    pub fn channel_ports(&self) -> impl Iterator<Item = &Port> {
        let ends = self.fets.iter().flat_map(|fet| &fet.ends[..2]);
        ends.filter_map(|&end| self.ports.get((end as usize).checked_sub(self.own.len())?))
    }

    /// Whether one of its own nodes controls a pFET.
    pub fn has_latch(&self) -> bool {
        self.fets.iter().any(|fet| fet.is_p && (fet.ends[2] as usize) < self.own.len())
    }

    pub fn sleep_until(&mut self, time_s: f64) {
        if time_s > self.time_s {
            self.heat.leakage_fj += self.idle_power * (time_s - self.time_s);
            (self.time_s, self.last_step_s) = (time_s, None);
        }
    }

    pub fn count_readers(&mut self, board: &Board) {
        for (own, volts) in self.own.iter_mut().zip(&self.volts) {
            let (offset_fc, ff) = board.load_on(own.node);
            own.charge_fc += offset_fc + ff * volts;
        }
    }

    /// Advances to `to_s`, and to the voltages that its ports now have.
    pub fn advance(&mut self, board: &Board, room: &mut Workspace, to_s: f64, is_smooth: bool) -> Motion {
        let (count, step_s) = (self.own.len(), to_s - self.time_s);
        let last_step_s = self.last_step_s.replace(step_s).filter(|_| is_smooth);
        let momentum = last_step_s.map(|last_s| step_s / last_s).filter(|ratio| *ratio < 1.5).unwrap_or(0.0);
        self.time_s = to_s;
        room.readers.clear();
        room.readers.extend(self.own.iter().map(|own| board.load_on(own.node)));
        room.volts.clear();
        let guess = |(own, volts): (&Own, &f64)| volts + own.moved_v * momentum;
        room.volts.extend(self.own.iter().zip(&self.volts).map(guess));
        room.volts.extend(self.ports.iter().map(|port| board.volts[port.node as usize].get()));
        if self.try_step(board, room, step_s, false) {
            let moves = |own: &Own, share: f64| own.moved_v.abs() > share * board.supply_v;
            return if self.own.iter().any(|own| own.to_ground_ff > 0.0 && moves(own, FAST)) {
                Motion::Fast
            } else if self.own.iter().any(|own| moves(own, AT_REST)) {
                Motion::Slow
            } else {
                Motion::None
            };
        }
        // Something snaps. Take the step in parts, with the ports on their way.
        room.goal.clone_from(&room.volts);
        let (mut left_s, mut part_s) = (step_s, step_s / 2.0);
        for part in 0_u32.. {
            if left_s <= 0.0 {
                break;
            }
            let shortest_s = SHORTEST_STEP_S * 2_f64.powi(part.saturating_sub(MOST_PARTS) as i32 / 2);
            part_s = part_s.min(left_s);
            room.volts.copy_from_slice(&self.volts);
            for (volts, goal) in room.volts.iter_mut().zip(&room.goal).skip(count) {
                *volts += (goal - *volts) * part_s / left_s;
            }
            if self.try_step(board, room, part_s, part_s < shortest_s) {
                (left_s, part_s) = (left_s - part_s, part_s * 2.0);
            } else {
                part_s /= 4.0;
            }
        }
        self.own.iter_mut().for_each(|own| own.moved_v = 0.0);
        Motion::Fast
    }

    fn try_step(&mut self, board: &Board, room: &mut Workspace, step_s: f64, must: bool) -> bool {
        let count = self.own.len();
        for iteration in 0.. {
            self.linearise(board, room, step_s);
            let is_stable = eliminate(&mut room.matrix, &mut room.residues, count);
            let largest = room.residues[..count].iter().fold(0.0, |most: f64, change| most.max(change.abs()));
            // Ever smaller corrections end an oscillation around a kink of the model.
            let limit = LARGEST_CORRECTION * board.supply_v / f64::from(1 + iteration / 8).powi(2);
            for (volts, change) in room.volts.iter_mut().zip(&mut room.residues[..count]) {
                *change = if change.is_finite() { change.clamp(-limit, limit) } else { 0.0 };
                *volts += *change;
            }
            let is_exhausted = iteration >= PATIENCE[usize::from(must)];
            if !must && (is_exhausted || !is_stable) {
                return false;
            } else if is_exhausted || largest < SETTLED * board.supply_v {
                break;
            }
        }
        if !must && self.is_too_coarse(board, room, step_s) {
            return false;
        }
        self.accept(board, room, step_s);
        true
    }

    /// Whether a rail outruns the ramps, or the drop changes along a path from a clock to ground. Either makes
    /// heat within a part of the step only.
    fn is_too_coarse(&self, board: &Board, room: &Workspace, step_s: f64) -> bool {
        let moved = |place: usize| room.volts[place] - self.volts[place];
        let snaps =
            |(place, own): (usize, &Own)| own.to_ground_ff > 0.0 && moved(place).abs() > board.fastest_v;
        let shorts = |(fet, tangent): (&Transistor, &Tangent)| {
            (tangent.current * step_s).abs() > SHORT_CIRCUIT_FF * board.supply_v
                && (moved(fet.ends[0] as usize) - moved(fet.ends[1] as usize)).abs()
                    > board.fastest_v / SHORT_CIRCUIT_PARTS
        };
        self.own.iter().enumerate().any(snaps) || self.fets.iter().zip(&room.tangents).any(shorts)
    }

    /// Fills the matrix and the residues about `room.volts`. The row after the last takes what falls on ports.
    fn linearise(&mut self, board: &Board, room: &mut Workspace, step_s: f64) {
        let Workspace { volts, readers, matrix, residues, tangents, .. } = room;
        let (count, width) = (self.own.len(), self.own.len() + 1);
        matrix.clear();
        matrix.resize(width * width, 0.0);
        residues.clear();
        for (place, (own, (offset_fc, ff))) in self.own.iter().zip(readers.iter()).enumerate() {
            matrix[place * width + place] = own.to_ground_ff + ff;
            residues.push((own.to_ground_ff + ff) * volts[place] + offset_fc - own.charge_fc);
        }
        residues.push(0.0);
        take_tangents(&mut self.fets, board, volts, tangents);
        for (fet, tangent) in self.fets.iter().zip(tangents) {
            let across = volts[fet.ends[0] as usize] - volts[fet.ends[1] as usize];
            (tangent.current, tangent.current_slopes) = tangent.current(fet, across);
            let [drain, source, gate] = fet.ends.map(|end| (end as usize).min(count));
            let (charges, moved_fc) = (tangent.value.to_array(), tangent.current * step_s);
            residues[drain] += f64::from(charges[1]) + moved_fc;
            residues[source] += f64::from(charges[2]) - moved_fc;
            residues[gate] += f64::from(charges[3]);
            let columns = [drain, source, gate];
            for (terminal, &column) in columns.iter().enumerate().take(2 + usize::from(gate < count)) {
                let (slopes, moved) =
                    (fet.slopes[terminal].to_array(), tangent.current_slopes[terminal] * step_s);
                matrix[drain * width + column] += f64::from(slopes[1]) + moved;
                matrix[source * width + column] += f64::from(slopes[2]) - moved;
                matrix[gate * width + column] += f64::from(slopes[3]);
            }
        }
        for &Capacitor { ends: [one, other], ff } in &self.capacitors {
            for [near, far] in [[one as usize, other as usize], [other as usize, one as usize]] {
                let (row, column) = (near.min(count), far.min(count));
                residues[row] += ff * (volts[near] - volts[far]);
                matrix[row * width + row] += ff;
                matrix[row * width + column] -= ff;
            }
        }
    }

    /// Makes `room.volts` the state, counts the heat, and tells the neighbours. The residues hold the last correction.
    fn accept(&mut self, board: &Board, room: &mut Workspace, step_s: f64) {
        let Workspace { volts, readers, residues: changes, tangents, held, .. } = room;
        let count = self.own.len();
        // For each place: the charge of the block's devices on it, and for a port their capacitance.
        held.clear();
        held.resize(volts.len(), (0.0, 0.0));
        let (mut stored, mut idle_power) = (f32x4::ZERO, 0.0);
        let (mut heat_fj, abrupt_v) = ([0.0; 4], ABRUPT_DROP * board.supply_v);
        for (fet, tangent) in self.fets.iter_mut().zip(tangents.iter()) {
            let [drain, source, gate] = fet.ends.map(|end| end as usize);
            let change = [drain, source, gate].map(|place| changes[place.min(count)]);
            let mut value = tangent.value;
            let mut current = tangent.current;
            for (terminal, change) in change.into_iter().enumerate() {
                value += fet.slopes[terminal] * change as f32;
                current += tangent.current_slopes[terminal] * change;
            }
            let ([log_siemens, on_drain, on_source, on_gate], tangent_log) =
                (value.to_array(), tangent.value.to_array()[0]);
            let (drop, earlier_drop) = (volts[drain] - volts[source], self.volts[drain] - self.volts[source]);
            let (moved_fc, mean_drop) = (current * step_s, (drop + earlier_drop) / 2.0);
            fet.log_siemens = log_siemens.max(tangent_log - 1.0).min(tangent_log.min(0.0) + 1.0);
            // Indices and masks, since branches on these would be guessed wrong.
            let is_off = usize::from(tangent_log < OFF_SIEMENS.ln());
            heat_fj[2 * is_off + usize::from(mean_drop.abs() > abrupt_v)] += moved_fc * mean_drop;
            // A small drop is the tail of a transient, and will not last.
            idle_power += f64::from(tangent.last) * drop * drop * f64::from(u8::from(drop.abs() > abrupt_v));

            // A real model's charges are not those of a capacitor: around a cycle, V dQ does not come to nothing.
            let bulk_v = if fet.is_p { board.supply_v } else { 0.0 };
            let mean = |place: usize| ((volts[place] + self.volts[place]) / 2.0 - bulk_v) as f32;
            stored += f32x4::from([0.0, mean(drain), mean(source), mean(gate)]) * (value - fet.charges);
            fet.charges = value;

            held[drain].0 += f64::from(on_drain);
            held[source].0 += f64::from(on_source);
            held[gate].0 += f64::from(on_gate);
            held[gate].1 += f64::from(fet.slopes[2].to_array()[3]);
            for (place, moved_fc) in [(drain, moved_fc), (source, -moved_fc)] {
                if let Some(port) = place.checked_sub(count) {
                    self.ports[port].drawn_fc += moved_fc;
                }
            }
        }
        let mut stored_fj = f64::from(stored.reduce_add());
        for &Capacitor { ends: [one, other], ff } in &self.capacitors {
            let (one, other) = (one as usize, other as usize);
            let (across, earlier) = (volts[one] - volts[other], self.volts[one] - self.volts[other]);
            for (place, across) in [(one, across), (other, -across)] {
                // The block on the other side has the same capacitor, and counts its own plate.
                if place
                    .checked_sub(count)
                    .is_none_or(|port| board.owners[self.ports[port].node as usize].is_none())
                {
                    held[place].0 += ff * across;
                    stored_fj += ff * (across * across - earlier * earlier) / 4.0;
                }
            }
        }
        for (place, own) in self.own.iter_mut().enumerate() {
            let (now, earlier) = (volts[place], self.volts[place]);
            own.charge_fc = held[place].0 + (own.to_ground_ff + readers[place].1) * now + readers[place].0;
            own.moved_v = now - earlier;
            stored_fj += own.to_ground_ff * (now * now - earlier * earlier) / 2.0;
            board.volts[own.node as usize].set(now);
            if (now - own.told_v).abs() > NOTICED * board.supply_v {
                own.told_v = now;
                board.stir_readers(own.node);
            }
        }
        for ((port, &(charge_fc, ff)), &now) in self.ports.iter_mut().zip(&held[count..]).zip(&volts[count..])
        {
            let (load, offset_fc) = (&board.loads[port.slot as usize], charge_fc + port.drawn_fc - ff * now);
            load.offset_fc.set(offset_fc);
            load.ff.set(ff);
            let unheard_fc = charge_fc - port.told.0 - port.told.1 * now;
            if let Some(driver) = board.owners[port.node as usize]
                .filter(|_| unheard_fc.abs() > NOTICED * board.supply_v * NOTICED_FF)
            {
                port.told = (offset_fc, ff);
                board.stir(driver);
            }
        }
        self.volts.copy_from_slice(volts);
        let [ramps_fj, abrupt_fj, creeping_fj, leaking_fj] = heat_fj;
        self.heat +=
            Heat { ramps_fj, abrupt_fj, leakage_fj: creeping_fj + leaking_fj, charges_fj: stored_fj };
        self.idle_power = idle_power;
    }
}
