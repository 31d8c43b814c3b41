//! An instance in the format of the MaxSAT Evaluations since 2022, without any reduction of ours.

use std::fmt::Write;

use super::instance::CoverProblem;
use super::space::Units;

pub fn write(instance: &CoverProblem, units: Units) -> String {
    let signals = instance.signals.len();
    let mut text = format!(
        "c A cover to choose, from Renesis. The objective in pJ is offset_pj + unit_pj * cost.\n\
         c offset_pj {}\nc unit_pj {}\n\
         c Variables 1 to {signals} say that a signal is made, and each later one that a gate is used for it.\n",
        units.offset_pj, units.unit_pj
    );
    let mut used = signals;
    for (made, signal) in (1..).zip(&instance.signals) {
        if signal.is_required {
            let _ = writeln!(text, "h {made} 0");
        }
        let gates: String = (1..=signal.options.len()).map(|place| format!(" {}", used + place)).collect();
        let _ = writeln!(text, "h -{made}{gates} 0");
        for option in &signal.options {
            used += 1;
            option.leaves.iter().for_each(|leaf| _ = writeln!(text, "h -{used} {} 0", leaf + 1));
            if option.cost > 0 {
                let _ = writeln!(text, "{} -{used} 0", option.cost);
            }
        }
    }
    text
}
