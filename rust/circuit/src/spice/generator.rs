//! The generator in a deck, in place of ideal clocks: its parts, its drivers, and the controller's outputs as sources.

use std::collections::BTreeSet;
use std::fmt::{self, Formatter};
use std::ops::Range;

use renesis_tech::{Channel, Device, GROUND, SUPPLY};

use super::text::Number;
use super::{Bench, METER, METER_GAIN};
use crate::generator::Design;
use crate::generator::brief::Brief;
use crate::generator::controller::control_node;
use crate::generator::demand::Feed;
use crate::generator::kit::{BOOST, Build, PLATE};
use crate::generator::plan::{Switch, Use};

/// The supply of the gate drivers.
pub const DRIVE: &str = "vdrive";
/// The edge of a controller's output, unless that is more than the second share of a slot, or less than the third.
const EDGE_S: f64 = 0.2e-9;
const EDGE_SLOTS: (f64, f64) = (5e-5, 0.1);
/// What joins one copy's input to its phase, and what parts it from that.
const SELECT_OHMS: [f64; 2] = [100.0, 1e14];

impl Bench<'_> {
    pub(super) fn generator(&self, out: &mut Formatter<'_>, design: &Design) -> fmt::Result {
        let Design { brief: Brief { params, kit, .. }, plan } = design;
        let name = |node: usize| plan.nodes[node].name.as_str();
        writeln!(out, "\n* The {} generator, for {} copies. Its supplies:", params.kind, params.copies)?;
        writeln!(out, "V{DRIVE} {DRIVE} 0 {0}\n.ic v({DRIVE})={0}\n.global {DRIVE}", kit.drive_v)?;
        self.feeds(out, design)?;

        writeln!(
            out,
            "\n* Coils of Q {}, tanks, ballast and pins, as they are in the steady state",
            params.coil_q
        )?;
        for (index, coil) in plan.coils.iter().enumerate() {
            let [from, to] = coil.ends.map(name);
            writeln!(
                out,
                "Lcoil{index} {from} coil{index} {} ic={}",
                Rounded(coil.henries),
                Rounded(coil.start_a)
            )?;
            writeln!(out, "Rcoil{index} coil{index} {to} {}", Rounded(coil.ohms))?;
        }
        for capacitor in &plan.capacitors {
            let word = match capacitor.used_as {
                Use::Tank => "",
                Use::Ballast => "ballast_",
                Use::Pin => "pad_",
            };
            writeln!(out, "C{word}{0} {0} 0 {1}", name(capacitor.node), Rounded(capacitor.farads))?;
        }
        for [inner, outer] in plan.pins.iter().map(|ends| ends.map(name)) {
            writeln!(out, "Rpin_{inner} {inner} {outer} {}", params.pin_ohms.max(1e-4))?;
        }
        for node in &plan.nodes[2..] {
            writeln!(out, ".ic v({})={}", node.name, Rounded(node.start_v))?;
        }
        writeln!(
            out,
            "\n* Switches with their drivers. The controller's outputs change in slots of {} s",
            Rounded(plan.slot_s)
        )?;
        plan.switches.iter().try_for_each(|switch| self.switch(out, design, switch))
    }

    /// What stands for each ideal source.
    fn feeds(&self, out: &mut Formatter<'_>, design: &Design) -> fmt::Result {
        let (warp, [on, off]) =
            (design.warp(), SELECT_OHMS.map(|ohms| Number(ohms / f64::from(design.brief.params.copies))));
        let fed = || self.circuit.sources.iter().zip(&design.brief.demand.feeds);
        fed()
            .filter(|(_, feed)| matches!(feed, Feed::Steady))
            .try_for_each(|(source, _)| self.source(out, source))?;
        writeln!(
            out,
            "\n* Inputs. The drivers of pulsed ones are outside the design: ideal switches join them to their phase"
        )?;
        writeln!(
            out,
            ".model select_on sw vt=0.5 ron={on} roff={off}\n.model select_off sw vt=-0.5 ron={on} roff={off}"
        )?;
        for (source, feed) in fed() {
            let node = &source.node;
            match feed {
                Feed::Outside => self.source(out, source)?,
                Feed::Phase(phase) if design.brief.demand.phases[*phase].node != *node => {
                    writeln!(out, "Vtie_{node} {node} {} 0", design.brief.demand.phases[*phase].node)?;
                }
                Feed::Selected { phase, windows, rests_high } => {
                    let (phase, rest) =
                        (&design.brief.demand.phases[*phase].node, if *rests_high { SUPPLY } else { GROUND });
                    writeln!(
                        out,
                        "Son_{node} {node} {phase} select_{node} 0 select_on\nSoff_{node} {node} {rest} 0 select_{node} select_off"
                    )?;
                    if *rests_high {
                        writeln!(out, ".ic v({node})={}", self.process.supply_v)?;
                    }
                    // On a half slot, so that no edge comes just beside one of the controller's.
                    let slot = |tick| (2.0 * warp.slot(tick)).round() / 2.0;
                    self.control(
                        out,
                        design,
                        &format!("select_{node}"),
                        [0.0, 1.0],
                        windows.iter().map(|window| slot(window.start)..slot(window.end)),
                    )?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// A source that is `active` in these slots of the run, which ascend.
    fn control(
        &self,
        out: &mut Formatter<'_>,
        design: &Design,
        node: &str,
        [rest, active]: [f64; 2],
        slots: impl Iterator<Item = Range<f64>>,
    ) -> fmt::Result {
        let (slot_s, mut slots) = (design.plan.slot_s, slots.peekable());
        let edge = (EDGE_S / slot_s).clamp(EDGE_SLOTS.0, EDGE_SLOTS.1);
        write!(
            out,
            "V{node} {node} 0 PWL(0 {}",
            if slots.peek().is_some_and(|first| first.start <= 0.0) { active } else { rest }
        )?;
        for range in slots {
            write!(out, "\n+")?;
            for (slot, from, to) in [(range.start, rest, active), (range.end, active, rest)]
                .into_iter()
                .filter(|turn| turn.0 > 0.0)
            {
                write!(out, " {} {from} {} {to}", Number(slot * slot_s), Number((slot + edge) * slot_s))?;
            }
        }
        writeln!(out, ")")
    }

    fn switch(&self, out: &mut Formatter<'_>, design: &Design, switch: &Switch) -> fmt::Result {
        let Design { brief: Brief { kit, demand, .. }, plan } = design;
        let ([own, other], name, input) =
            (switch.ends.map(|node| plan.nodes[node].name.as_str()), &switch.name, control_node(switch));
        let (build, slots) = (switch.finger.build, plan.pace.slots());
        let [middle, gate] = ["b", "g"].map(|end| format!("{name}_{end}"));
        let mut count = 0;
        let mut fet =
            |out: &mut Formatter<'_>, device: &Device, [drain, gate, source, bulk]: [&str; 4], times: u32| {
                count += 1;
                writeln!(
                    out,
                    "{}{name}_{count} {drain} {gate} {source} {bulk} {} m={times}",
                    device.element, device.call
                )
            };
        let ([first, second], [nfet, pfet]) = (kit.drivers(&switch.finger, switch.fingers), &kit.small);
        let (wide, channel) = match build {
            Build::Pfet => (&kit.power.pfet, Channel::P),
            Build::LowNfet => (kit.power.low_threshold_nfet.as_ref().unwrap_or(&kit.power.nfet), Channel::N),
            _ => (&kit.power.nfet, Channel::N),
        };
        writeln!(out, "\n* {name}: {}", build.name())?;
        fet(
            out,
            wide,
            [own, &gate, other, if channel == Channel::P { DRIVE } else { GROUND }],
            switch.fingers,
        )?;
        fet(out, nfet, [&middle, &input, GROUND, GROUND], first)?;
        fet(out, pfet, [&middle, &input, DRIVE, DRIVE], 2 * first)?;

        let levels = if channel == Channel::P { [kit.drive_v, 0.0] } else { [0.0, kit.drive_v] };
        let is_closed = switch.is_closed(0, slots);
        let start_v = levels[usize::from(is_closed)];
        writeln!(out, ".ic v({input})={start_v} v({middle})={} v({gate})={start_v}", kit.drive_v - start_v)?;
        if build == Build::Bootstrapped {
            // After Abo and Gray, 1999. The capacitor charges while the switch is open, and then stands on its channel.
            let [top, bottom, key, guard] = ["t", "u", "k", "c"].map(|end| format!("{name}_{end}"));
            let (farads, quarter) =
                (BOOST * f64::from(switch.fingers) * switch.finger.gate_f, second.div_ceil(4));
            writeln!(
                out,
                "C{top} {top} {bottom} {}\nC{bottom} {bottom} 0 {}",
                Rounded(farads),
                Rounded(PLATE * farads)
            )?;
            writeln!(out, ".ic v({top})={} v({key})={}", kit.drive_v, kit.drive_v - start_v)?;
            for (device, nodes, times) in [
                (nfet, [&*bottom, &middle, GROUND, GROUND], first),
                (pfet, [DRIVE, &gate, &top, &top], quarter),
                (pfet, [&*gate, &key, &top, &top], second.div_ceil(2)),
                (pfet, [&*key, &input, DRIVE, DRIVE], quarter),
                (nfet, [&*key, &input, &bottom, GROUND], first),
                (nfet, [&*key, &gate, &bottom, GROUND], first),
                // Wider, this and the first would short the phase to ground while the gate falls.
                (nfet, [own, &gate, &bottom, GROUND], second.div_ceil(8)),
                // So that no device has the raised gate across it.
                (nfet, [&*gate, DRIVE, &guard, GROUND], second.div_ceil(2)),
                (nfet, [&*guard, &middle, GROUND, GROUND], second.div_ceil(2)),
            ] {
                fet(out, device, nodes, times)?;
            }
        } else {
            // The side that closes the switch is the weaker, so that it breaks before the next one makes.
            let [down, up] =
                if channel == Channel::P { [second.div_ceil(4), 2 * second] } else { [second; 2] };
            fet(out, nfet, [&gate, &middle, GROUND, GROUND], down)?;
            fet(out, pfet, [&gate, &middle, DRIVE, DRIVE], up)?;
        }

        let mut closed = switch.closed.clone();
        closed.sort_by_key(|range| range.start);
        let cycles = (self.stimulus.cycles() * demand.repeats as usize) as i64;
        let all = (-1..=cycles).flat_map(|cycle| {
            let shift = (cycle * i64::from(slots)) as f64;
            closed.iter().map(move |range| shift + f64::from(range.start)..shift + f64::from(range.end))
        });
        self.control(out, design, &input, levels, all.filter(|range| range.end > 0.0))
    }

    /// Meters all that the supplies and the controller give, for one copy. A level from outside takes nothing back.
    pub(super) fn generator_meter(&self, out: &mut Formatter<'_>, design: &Design) -> fmt::Result {
        let gain = Number(METER_GAIN / f64::from(design.brief.params.copies));
        let mut metered: Vec<String> =
            design.plan.switches.iter().map(control_node).chain([DRIVE.to_owned()]).collect();
        for (source, feed) in self.circuit.sources.iter().zip(&design.brief.demand.feeds) {
            match feed {
                Feed::Steady => metered.push(source.node.clone()),
                Feed::Outside => writeln!(
                    out,
                    "B{0} {METER} 0 I={gain}*{1}*min(i(V{0}),0)",
                    source.node, self.process.supply_v
                )?,
                _ => {}
            }
        }
        metered
            .iter()
            .try_for_each(|node| writeln!(out, "B{node} {METER} 0 I={gain}*v({node})*i(V{node})"))?;
        writeln!(
            out,
            "* What the coils and the capacitors hold, for one copy, is taken off the meter's reading"
        )?;
        for (index, _) in design.plan.coils.iter().enumerate() {
            writeln!(out, ".save i(Lcoil{index})")?;
        }
        charged_nodes(design)
            .into_iter()
            .try_for_each(|node| writeln!(out, ".save v({})", design.plan.nodes[node].name))
    }

    /// Lines of the script that take the energy in coils and capacitors off the meter. They ask each coil for its value, so
    /// that a changed one counts as it is.
    pub(super) fn generator_account(&self, out: &mut Formatter<'_>, design: &Design) -> fmt::Result {
        let plan = &design.plan;
        writeln!(out, "let held = 0")?;
        for index in 0..plan.coils.len() {
            writeln!(out, "let held = held + @lcoil{index}[inductance] * i(lcoil{index})^2 / 2")?;
        }
        for node in charged_nodes(design) {
            writeln!(
                out,
                "let held = held + {} * v({})^2 / 2",
                Rounded(plan.farads_on(node)),
                plan.nodes[node].name
            )?;
        }
        writeln!(
            out,
            "let {METER} = v({METER}) - held * {}",
            Number(METER_GAIN / f64::from(design.brief.params.copies))
        )
    }
}

/// The nodes of the capacitors and of the phases.
fn charged_nodes(Design { plan, brief }: &Design) -> BTreeSet<usize> {
    let phases = plan.first_phase..plan.first_phase + brief.demand.phases.len();
    plan.capacitors.iter().map(|capacitor| capacitor.node).chain(phases).collect()
}

/// The value of a part, to five digits.
struct Rounded(f64);

impl fmt::Display for Rounded {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Number(format!("{:.4e}", self.0).parse().map_err(|_| fmt::Error)?).fmt(out)
    }
}
