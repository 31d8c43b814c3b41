//! The sweep behind the caps and ramps in docs/simulation.md.

use renesis_tech::Family;

use crate::networks::hardest;
use crate::ngspice::run;
use crate::write;

/// Each hard network must pass at the default ramp and at one 2.5 times as fast. Prints its worst firing and
/// idle rail at both.
///
/// `FAMILY` names one family or record, and `CAP` replaces its cap.
#[test]
#[ignore = "takes minutes"]
fn margins() {
    let families = std::env::var("FAMILY").map_or(Family::built_in(), |name| vec![crate::family(&name)]);
    let mut failures = Vec::new();
    for family in families {
        let cap = std::env::var("CAP").map_or(family.cap.into(), |cap| cap.parse().unwrap());
        for (name, case) in hardest(&family, cap) {
            let safe_s = write(&case, &family, 1, None).ramp_s;
            print!("{:6} cap {cap} {name:14} {:5.0} ns", family.name, safe_s * 1e9);
            for haste in [1.0, 2.5] {
                let run = run(&write(&case, &family, 12, Some(safe_s / haste)).text);
                let rails = || run.samples.iter().map(|sample| sample.rails_v);
                let firing = rails().map(|[t, f]| t.max(f)).fold(f64::NAN, f64::min);
                let idle = rails().map(|[t, f]| t.min(f)).fold(f64::NAN, f64::max);
                print!(" | /{haste} {} {firing:.2} {idle:5.2}", if run.passed { "pass" } else { "FAIL" });
                failures
                    .extend((!run.passed).then(|| format!("{name} in {} at ramp / {haste}", family.name)));
            }
            println!();
        }
    }
    assert!(failures.is_empty(), "{failures:?}");
}
