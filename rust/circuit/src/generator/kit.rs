//! The switches that a process offers a generator: what one finger resists, and what it costs to close.

use std::sync::Arc;

use renesis_tech::{Channel, Device, Estimates, PowerDevices, Process};

use crate::solver::{DeviceError, Devices};

/// Each inverter of a gate driver bears so many times its own input.
const FANOUT: f64 = 12.0;
/// A slot must last so many time constants of a driver's pull-up, which is about four times weaker than its pull-down.
const DRIVER_EDGES: f64 = 6.0;
/// The time constant of a phase of latches, in those of a switch and its own gate; and that with hard thresholds.
const LATCH_DELAYS: f64 = 2000.0;
const HARD_LATCH_DELAYS: f64 = 50.0;
/// A bootstrap's capacitor in gates of its switch, and the share of it that its lower plate has to the substrate.
pub const BOOST: f64 = 8.0;
pub const PLATE: f64 = 0.02;
/// The gate and junction pairs that swing in a bootstrap, for each in a plain driver.
const BOOTSTRAP_SWING: f64 = 4.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Build {
    Nfet,
    LowNfet,
    Pfet,
    /// An nFET whose gate rides on a charged capacitor, a supply above its channel.
    Bootstrapped,
}

impl Build {
    pub fn name(self) -> &'static str {
        ["nFET", "low-threshold nFET", "pFET", "bootstrapped nFET"][self as usize]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Finger {
    pub build: Build,
    pub ohms: f64,
    /// The charge that closes it, over the drivers' supply.
    pub gate_f: f64,
    /// At each end, while it is open.
    pub junction_f: f64,
    /// While it is open, with the whole swing across it.
    pub leakage_w: f64,
}

#[derive(Clone)]
pub struct Kit {
    pub supply_v: f64,
    /// The drivers and the controller run at the process's own supply, however low the clocks swing.
    pub drive_v: f64,
    pub power: PowerDevices,
    /// The logic's standard nFET and pFET, from which the drivers are made.
    pub small: [Device; 2],
    pub models: Arc<str>,
    estimates: Estimates,
    wide: Devices,
    low: Option<Devices>,
}

impl Kit {
    pub fn of(process: &Process) -> Result<Kit, DeviceError> {
        let (power, models) = process.power_devices();
        let with = |nfet: &Device| {
            let mut wide = process.clone();
            (wide.nfet, wide.pfet, wide.models) = (nfet.clone(), power.pfet.clone(), models.clone());
            Devices::of(&wide)
        };
        Ok(Kit {
            supply_v: process.supply_v(),
            drive_v: process.nominal_supply_v().max(process.supply_v()),
            small: [process.nfet.clone(), process.pfet.clone()],
            estimates: process.estimates,
            wide: with(&power.nfet)?,
            low: power.low_threshold_nfet.as_ref().map(with).transpose()?,
            power,
            models,
        })
    }

    /// The best plain switch for a channel at `level_v`, which closes once in `period_s`.
    pub fn plain(&self, level_v: f64, period_s: f64) -> Finger {
        let finger = |build, devices: &Devices, channel| {
            let low = if channel == Channel::N { level_v } else { self.drive_v - level_v };
            let (on, off) = (
                devices.operating(channel, low, 0.0, self.drive_v - low),
                devices.operating(channel, low, 0.0, -low),
            );
            self.finger(build, devices, channel, 1.0 / on.siemens, on.gate_c - off.gate_c)
        };
        let cost =
            |finger: &Finger| finger.ohms * (self.marginal_j(finger) + finger.leakage_w * period_s / 2.0);
        let low = self.low.as_ref().map(|devices| finger(Build::LowNfet, devices, Channel::N));
        [finger(Build::Pfet, &self.wide, Channel::P)].into_iter().chain(low).fold(
            finger(Build::Nfet, &self.wide, Channel::N),
            |best, other| {
                if cost(&other) < cost(&best) { other } else { best }
            },
        )
    }

    /// The switch for a channel that crosses the whole swing.
    pub fn bootstrapped(&self) -> Finger {
        let (middle_v, boost_v) = (self.supply_v / 2.0, self.drive_v * BOOST / (BOOST + 1.5));
        let (on, off) = (
            self.wide.operating(Channel::N, middle_v, 0.0, boost_v),
            self.wide.operating(Channel::N, middle_v, 0.0, -middle_v),
        );
        self.finger(Build::Bootstrapped, &self.wide, Channel::N, 1.0 / on.siemens, on.gate_c - off.gate_c)
    }

    fn finger(&self, build: Build, devices: &Devices, channel: Channel, ohms: f64, gate_c: f64) -> Finger {
        let [empty, across] = [0.0, self.supply_v].map(|drop| devices.operating(channel, 0.0, drop, 0.0));
        Finger {
            build,
            ohms,
            gate_f: gate_c / self.drive_v,
            junction_f: (across.high_c - empty.high_c) / self.supply_v,
            leakage_w: across.siemens * self.supply_v.powi(2),
        }
    }

    /// The small transistors side by side in the first and the second inverter before so many `fingers`.
    pub fn drivers(&self, finger: &Finger, fingers: u32) -> [u32; 2] {
        let second = (f64::from(fingers) * finger.gate_f / (FANOUT * self.inverter_f()[0])).ceil();
        [(second / FANOUT).ceil() as u32, second as u32]
    }

    /// What the drivers take to close and open the switch once.
    pub fn closing_j(&self, finger: &Finger, fingers: u32) -> f64 {
        let [first, second] = self.drivers(finger, fingers).map(f64::from);
        self.driven_j(finger, fingers.into(), first + second)
    }

    /// The same for one more finger of a wide switch.
    pub fn marginal_j(&self, finger: &Finger) -> f64 {
        self.driven_j(finger, 1.0, finger.gate_f / ((FANOUT - 1.0) * self.inverter_f()[0]))
    }

    fn driven_j(&self, finger: &Finger, fingers: f64, inverters: f64) -> f64 {
        let (gates_f, drivers_f) =
            (fingers * finger.gate_f, inverters * self.inverter_f().iter().sum::<f64>());
        self.drive_v.powi(2)
            * match finger.build {
                Build::Bootstrapped => gates_f * (1.0 + BOOST * PLATE / 2.0) + BOOTSTRAP_SWING * drivers_f,
                _ => gates_f + drivers_f,
            }
    }

    /// The shortest slot that is worth timing: about the time that a driver takes.
    pub fn least_slot_s(&self) -> f64 {
        let finger = self.plain(0.0, 0.0);
        4.0 * FANOUT * finger.ohms * finger.gate_f * DRIVER_EDGES
    }

    /// The longest time constant with which a phase can overpower its latches.
    pub fn latch_s(&self) -> f64 {
        let delays = if self.has_hard_thresholds() { HARD_LATCH_DELAYS } else { LATCH_DELAYS };
        delays * self.plain(0.0, 0.0).ohms * self.plain(0.0, 0.0).gate_f
    }

    /// Whether the devices have no current below the threshold, which lets a real latch turn over gently.
    pub fn has_hard_thresholds(&self) -> bool {
        !self.wide.are_smooth()
    }

    /// On the input and on the output of the smallest inverter.
    pub fn inverter_f(&self) -> [f64; 2] {
        [self.estimates.gate_ff, self.estimates.junction_ff].map(|ff| 2e-15 * ff)
    }
}
