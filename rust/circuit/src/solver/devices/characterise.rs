//! Takes the table of a device from ngspice, whatever its model.
//!
//! One copy of the device stands at each pair of channel voltages, and one source sweeps all their gates. A DC
//! sweep gives the currents. A fast transient gives the charges, as the integral of what flows beyond those.

use std::collections::HashMap;
use std::fmt::Write;
use std::fs::{self, File};
use std::io;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use renesis_io::leftovers::{Scratch, Supervised};
use renesis_tech::{Channel, Process, fnv1a};

use super::table::{ENTRIES, GATE, LOW, ROOT_OF_DROP};
use crate::spice::{SEED, SOLVER, temperature};

/// The times at which the channel has its voltages, the gate starts to move, and it has arrived. The sweep is so
/// fast that the currents through the channel do not drown those of the charges.
const SETTLED_S: f64 = 20e-12;
const START_S: f64 = 22e-12;
const END_S: f64 = 118e-12;
/// Stands for no drop, at which current over drop is not defined.
const LEAST_DROP_V: f64 = 1e-4;
const FLOOR_S: f64 = 1e-16;
/// Far beyond the seconds that real models take.
const TIME_LIMIT: Duration = Duration::from_secs(1800);

#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    #[error(
        "the solver takes the devices of `{0}` from ngspice, which is not on the PATH: install it \
         (on Debian, apt-get install ngspice)"
    )]
    NoNgspice(String),
    #[error("cannot take the devices of `{process}` from ngspice: {cause}")]
    Failed { process: String, cause: String },
}

pub struct Sweep<'a> {
    process: &'a Process,
    channel: Channel,
}

type Vectors = HashMap<String, Vec<f64>>;

impl<'a> Sweep<'a> {
    pub fn new(process: &'a Process, channel: Channel) -> Sweep<'a> {
        Sweep { process, channel }
    }

    /// One table serves every lower supply.
    pub fn span_v(&self) -> f64 {
        self.process.nominal_supply_v().max(self.process.supply_v())
    }

    /// Changes with whatever could change the table.
    pub fn key(&self) -> u64 {
        fnv1a(format!("{:?}{}", self.process.behavior, self.deck(true)).as_bytes())
    }

    fn sign(&self) -> f64 {
        if self.channel == Channel::N { 1.0 } else { -1.0 }
    }

    fn gate_v(&self, point: usize) -> f64 {
        f64::from(GATE.at(point)) * self.span_v()
    }

    /// The low end and the drop of each copy.
    fn copies(&self) -> impl Iterator<Item = (f64, f64)> {
        let drops = move || {
            (0..ROOT_OF_DROP.points).map(|point| f64::from(ROOT_OF_DROP.at(point)).powi(2) * self.span_v())
        };
        (0..LOW.points)
            .flat_map(move |point| drops().map(move |drop| (f64::from(LOW.at(point)) * self.span_v(), drop)))
    }

    fn deck(&self, is_transient: bool) -> String {
        let (process, sign) = (self.process, self.sign());
        let device = process.device(self.channel);
        let [first, second, last] = [0, 1, GATE.points - 1].map(|point| sign * self.gate_v(point));
        let source = |volts: f64| {
            if is_transient {
                format!("PWL(0 0 {SETTLED_S:e} {:.7})", sign * volts)
            } else {
                format!("{:.7}", sign * volts)
            }
        };
        let mut deck = format!("* Renesis device table\n{}{}", process.models, temperature(process));
        for (copy, (low, drop)) in self.copies().enumerate() {
            let high = low + if is_transient { drop } else { drop.max(LEAST_DROP_V) };
            let _ = writeln!(
                deck,
                "{}{copy} h{copy} g{copy} l{copy} 0 {}\nVh{copy} h{copy} 0 {}\nVl{copy} l{copy} 0 {low}\n\
                 Vg{copy} g{copy} sweep {low}\n.save i(Vh{copy}) i(Vl{copy}) i(Vg{copy})",
                device.element,
                device.call,
                source(high),
                low = source(low)
            );
        }
        let analysis = if is_transient {
            // With backward Euler, current times step is exactly the charge that moved.
            format!(
                "Vsweep sweep 0 PWL(0 0 {SETTLED_S:e} {first} {START_S:e} {first} {END_S:e} {last})\n\
                 .options method=gear maxord=1 trtol=1000\n.tran 0.25p {:e} 0 0.4p",
                END_S + 1e-12
            )
        } else {
            format!(
                "Vsweep sweep 0 0\n.dc Vsweep {first} {} {}",
                last + (second - first) / 100.0,
                (last - first) / (GATE.points - 1) as f64
            )
        };
        let seed = if process.sets_seed() { "" } else { SEED };
        deck + &format!(
            "{analysis}\n.options gmin=1e-15 reltol=1e-4 abstol=1e-15\n{SOLVER}{seed}\
             .control\nset num_threads=1\nset filetype=binary\nrun\nwrite table.raw\nquit\n.endc\n.end\n"
        )
    }

    pub fn run(&self) -> Result<Vec<[f32; 4]>, DeviceError> {
        let name = self.process.name().to_owned();
        let table = self.simulate(false).and_then(|steady| self.tabulate(&steady, &self.simulate(true)?));
        table.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => DeviceError::NoNgspice(name),
            _ => DeviceError::Failed { process: name, cause: error.to_string() },
        })
    }

    /// Only a missing ngspice gives `NotFound`.
    fn simulate(&self, is_transient: bool) -> io::Result<Vectors> {
        let folder = Scratch::folder().map_err(io::Error::other)?;
        let [deck, log, raw] = ["table.sp", "table.log", "table.raw"].map(|name| folder.path().join(name));
        fs::write(deck, self.deck(is_transient))?;
        let printed = File::create(&log)?;
        let mut command = Command::new("ngspice");
        command.args(crate::spice::flags(self.process)).args(["-b", "table.sp"]).current_dir(folder.path());
        let child =
            Supervised::spawn(command.stdin(Stdio::null()).stdout(printed.try_clone()?).stderr(printed))?;
        let started = Instant::now();
        while child.try_wait()?.is_none() {
            if started.elapsed() > TIME_LIMIT {
                return Err(io::Error::other("it did not finish"));
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        fs::read(raw).ok().and_then(|bytes| read_raw(&bytes)).ok_or_else(|| {
            let log = String::from_utf8_lossy(&fs::read(log).unwrap_or_default()).into_owned();
            let complaint = log.lines().skip_while(|line| !line.to_lowercase().contains("error")).take(3);
            io::Error::other(format!(
                "it wrote no result: {}",
                complaint.collect::<Vec<_>>().join(" ").escape_debug()
            ))
        })
    }

    fn tabulate(&self, steady: &Vectors, moving: &Vectors) -> io::Result<Vec<[f32; 4]>> {
        let unfinished = || io::Error::other("the simulation stopped early");
        let times = moving.get("time").filter(|times| times.last() > Some(&END_S)).ok_or_else(unfinished)?;
        let points: Vec<f64> = (0..GATE.points).map(|point| point as f64).collect();
        let seconds_per_point = (END_S - START_S) / (GATE.points - 1) as f64;
        let mut entries = Vec::with_capacity(ENTRIES);
        // What one end of the last copy without a drop leaks to the bulk, and the power of that for all of them.
        let (mut to_bulk, mut leakage) = (Vec::new(), Vec::new());
        for (copy, (low_v, drop)) in self.copies().enumerate() {
            // Into the high end, the low end and the gate.
            let currents = |vectors: &Vectors, least: usize| {
                let of = |end| {
                    let found =
                        vectors.get(&format!("i(v{end}{copy})")).filter(|values| values.len() >= least)?;
                    Some(found.iter().map(|amperes| -self.sign() * amperes).collect::<Vec<f64>>())
                };
                ["h", "l", "g"].into_iter().map(of).collect::<Option<Vec<_>>>().ok_or_else(unfinished)
            };
            let (steady, moving) = (currents(steady, GATE.points)?, currents(moving, times.len())?);
            if drop == 0.0 {
                to_bulk = (0..GATE.points).map(|point| (steady[0][point] + steady[1][point]) / 2.0).collect();
                leakage.extend(
                    to_bulk.iter().map(|amperes| [(amperes.max(0.0) * low_v.max(0.0)) as f32, 0.0, 0.0, 0.0]),
                );
            }
            let charges = [0, 1, 2].map(|end| {
                let mut charge_fc = 0.0;
                let step = |(index, &time): (usize, &f64)| {
                    // Without a drop, the steady sweep had a little more current than this one.
                    let conducts = time > SETTLED_S && drop > 0.0;
                    let through = if conducts {
                        interpolate(&points, &steady[end], (time - START_S) / seconds_per_point)
                    } else {
                        0.0
                    };
                    charge_fc +=
                        (moving[end][index] - through) * (time - times[index.saturating_sub(1)]) * 1e15;
                    charge_fc
                };
                times.iter().enumerate().map(step).collect::<Vec<f64>>()
            });
            entries.extend((0..GATE.points).map(|point| {
                let siemens = (to_bulk[point] - steady[1][point]) / drop.max(LEAST_DROP_V);
                let [high, low, gate] = charges
                    .each_ref()
                    .map(|charge| interpolate(times, charge, START_S + point as f64 * seconds_per_point));
                // Without a drop the ends are alike, so that their charges do not jump when they trade places.
                let [high, low] = if drop > 0.0 { [high, low] } else { [(high + low) / 2.0; 2] };
                [siemens.max(FLOOR_S).ln(), high, low, gate].map(|value| value as f32)
            }));
        }
        entries.append(&mut leakage);
        if entries.as_flattened().iter().all(|value| value.is_finite()) {
            Ok(entries)
        } else {
            Err(unfinished())
        }
    }
}

/// The value at `place` of a curve through ascending `places`, level beyond its ends.
fn interpolate(places: &[f64], values: &[f64], place: f64) -> f64 {
    let next = places.partition_point(|&known| known < place).clamp(1, places.len() - 1);
    let share = ((place - places[next - 1]) / (places[next] - places[next - 1])).clamp(0.0, 1.0);
    values[next - 1] + (values[next] - values[next - 1]) * share
}

/// ngspice's binary format: a header with a line for each vector, then their values, point by point.
fn read_raw(bytes: &[u8]) -> Option<Vectors> {
    const MARK: &[u8] = b"Binary:\n";
    let end = bytes.windows(MARK.len()).position(|window| window == MARK)?;
    let header = String::from_utf8_lossy(&bytes[..end]);
    let lines = header.split_once("\nVariables:\n")?.1.lines();
    let names: Vec<&str> = lines.filter_map(|line| line.split_whitespace().nth(1)).collect();
    let values: Vec<f64> =
        bytes[end + MARK.len()..].as_chunks().0.iter().map(|&word| f64::from_ne_bytes(word)).collect();
    let column = |index| values.iter().skip(index).step_by(names.len()).copied().collect();
    Some(names.iter().enumerate().map(|(index, name)| (name.to_lowercase(), column(index))).collect())
}
