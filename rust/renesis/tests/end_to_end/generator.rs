//! `--generator` and `--waveform`, held against ngspice, Icarus and Yosys.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::sandbox::{Run, Sandbox, assert_near, number};

const PAIRS: [(&str, &str); 4] =
    [("ecrl", "resonant"), ("tgate", "half-sine"), ("tgate", "stepwise"), ("ecrl", "stepwise")];

fn heat(sandbox: &Sandbox, options: &str) -> Value {
    sandbox.renesis_with_kits(&format!("map {options} --spice deck.sp --report r.json")).succeeds();
    sandbox.json("r.json")["heat"].clone()
}

/// Also returns the deck's energy, once it has passed and borne the total out.
#[track_caller]
fn confirmed(sandbox: &Sandbox, options: &str) -> (Value, f64) {
    let (heat, (energy_j, passes)) = (heat(sandbox, options), sandbox.judge("deck.sp"));
    assert!(passes && heat["works"] == true, "{options}");
    assert_near(number(&heat["total_j"]), energy_j, 0.2);
    (heat, energy_j)
}

/// The corners of each piecewise-linear source.
fn sources(deck: &str) -> BTreeMap<String, Vec<(f64, f64)>> {
    let joined = deck.replace("\n+", " ");
    let source = |line: &str| {
        let (head, corners) = line.strip_prefix('V')?.split_once(" PWL(")?;
        let numbers: Vec<f64> =
            corners.trim_end_matches(')').split_whitespace().map(|word| word.parse().unwrap()).collect();
        Some((head.split(' ').next()?.to_owned(), numbers.chunks(2).map(|pair| (pair[0], pair[1])).collect()))
    };
    joined.lines().filter_map(source).collect()
}

#[test]
#[ignore = "takes a minute; continuous integration runs it"]
fn the_adder_runs_from_dc_on_sky130_within_its_limits() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for ((family, kind), most_fj) in PAIRS.into_iter().zip([41.0, 26.0, 53.0]) {
        let options = "--models sky130 --rate 1e6 --wire-ff 1 --copies 3000 --vectors 2";
        let (heat, energy_j) =
            confirmed(&sandbox, &format!("adder4.v --family {family} --generator {kind} {options}"));
        assert!(energy_j < most_fj * 1e-15, "{kind}: {energy_j:e}");
        let causes = heat["generator"]["by_cause"].as_object().unwrap().values().map(number).sum();
        assert_near(causes, number(&heat["generator_j"]), 1e-6);
        assert_near(number(&heat["energy_j"]) + causes, number(&heat["total_j"]), 1e-6);
        assert!(heat["generator"]["break_even_copies"].is_null(), "{kind}");

        // No pulsed source touches a channel.
        let deck = sandbox.read("deck.sp");
        for node in sources(&deck).keys() {
            let on_channel = |line: &&str| {
                line.starts_with(['X', 'S'])
                    && !line.starts_with("Xg")
                    && line.split(' ').nth(1) == Some(node)
            };
            assert!(
                !deck.lines().any(|line| on_channel(&line)
                    || line.starts_with("Xg") && line.split(' ').any(|word| word == node)),
                "{node}"
            );
        }
        assert!(!deck.contains("PULSE(") && !deck.contains("SIN("));
    }
}

#[test]
#[ignore = "takes a minute; continuous integration runs it"]
fn a_counter_runs_on_each_generator() {
    let sandbox = Sandbox::with(&["counter.v"]);
    for (state, (family, kind)) in PAIRS
        .map(|pair| ("pipeline", pair))
        .into_iter()
        .chain(PAIRS[..3].iter().map(|&pair| ("boundary", pair)))
    {
        let options =
            format!("-family {family} -generator {kind} -state {state} -rate 1M -copies 3000 -vectors 6");
        sandbox
            .yosys(&format!("read_verilog counter.v; synth -flatten; renesis {options} -spice deck.sp"))
            .succeeds();
        assert!(sandbox.judge("deck.sp").1, "{options}");
    }
}

#[test]
fn control_pulses_mirror_clocks_and_a_low_supply_are_generated_too() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let run = |options: &str| {
        confirmed(&sandbox, &format!("full_adder.bench --rate 3M --copies 2000 --vectors 4 {options}")).0
    };
    let pulsed = run("--family spgal --generator resonant");
    assert!(number(&pulsed["generator"]["by_cause"]["sharp_j"]) > 0.9 * number(&pulsed["sharp_j"]));
    assert_eq!(
        run("--family 2lal --generator stepwise --clock-steps 3")["generator"]["phases"]
            .as_array()
            .unwrap()
            .len(),
        4
    );
    let low = run("--generator stepwise --clock-steps 5 --supply 1");
    assert_eq!((&low["generator"]["steps"], number(&low["generator"]["drive_v"])), (&5.into(), 1.1));
}

#[test]
fn a_halved_coil_or_a_mistimed_switch_shows() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    for (family, kind) in [("spgal", "resonant"), ("tgate", "half-sine"), ("tgate", "stepwise")] {
        let options = format!(
            "full_adder.bench --family {family} --generator {kind} --rate 1M --copies 3000 --vectors 4"
        );
        let ((_, sound_j), deck) = (confirmed(&sandbox, &options), sandbox.read("deck.sp"));
        let shows = |damaged: String| {
            assert_ne!(damaged, deck);
            sandbox.write("damaged.sp", &damaged);
            let (energy_j, passes) = sandbox.judge("damaged.sp");
            assert!(!passes || energy_j > 1.3 * sound_j, "{kind}: {energy_j:e} against {sound_j:e}");
        };
        if let Some(coil) = deck.lines().find(|line| line.starts_with("Lcoil0")) {
            let henries = coil.split(' ').nth(3).unwrap();
            shows(deck.replace(
                coil,
                &coil.replace(henries, &format!("{:e}", henries.parse::<f64>().unwrap() / 2.0)),
            ));
        }
        let late = sources(&deck)["phi_in_high_n"]
            .iter()
            .map(|(time_s, volts)| format!("{:e} {volts}", time_s + 0.15e-6))
            .collect::<Vec<_>>();
        let start = deck.find("Vphi_in_high_n ").unwrap();
        let end = start + deck[start..].find(')').unwrap();
        shows(format!(
            "{}Vphi_in_high_n phi_in_high_n 0 PWL({}{}",
            &deck[..start],
            late.join(" "),
            &deck[end..]
        ));
    }
}

#[test]
fn the_controller_and_its_gates_give_the_timing_of_the_deck() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for (family, kind) in [("spgal", "resonant"), ("tgate", "half-sine"), ("tgate", "stepwise")] {
        let heat = heat(
            &sandbox,
            &format!(
                "adder4.v --family {family} --generator {kind} --rate 1M --copies 3000 --vectors 2 --controller c.v"
            ),
        );
        let (slot_s, slots) =
            (1.0 / number(&heat["generator"]["oscillator_hz"]), number(&heat["generator"]["slots"]) as usize);
        let mut controls = sources(&sandbox.read("deck.sp"));
        controls.retain(|node, _| !node.starts_with("select_"));
        let level = |corners: &Vec<(f64, f64)>, slot: usize| {
            let before = corners.iter().rfind(|corner| corner.0 < (slot as f64 + 0.5) * slot_s);
            if before.unwrap().1 > 0.5 { '1' } else { '0' }
        };
        let expected: Vec<String> = (0..2 * slots)
            .map(|slot| controls.values().map(|corners| level(corners, slot)).collect())
            .collect();

        let ports: Vec<String> =
            controls.keys().rev().enumerate().map(|(bit, node)| format!(".{node}(out[{bit}])")).collect();
        let bench = format!(
            "module bench; reg oscillator = 1, reset = 0; wire [{}:0] out;
             adder4_controller dut (.oscillator(oscillator), .reset(reset), {});
             initial begin #1 reset = 1; #1 reset = 0;
               repeat ({}) begin #4 oscillator = 0; $display(\"%b\", out); #4 oscillator = 1; end
             end endmodule",
            controls.len() - 1,
            ports.join(", "),
            2 * slots
        );
        sandbox.write("bench.v", &bench);
        let flops = format!("select -assert-count {} t:$_DFF_*", slots / 2);
        sandbox
            .yosys(&format!("read_verilog c.v; synth; check -assert; {flops}; write_verilog -noattr gates.v"))
            .succeeds();
        for file in ["c.v", "gates.v"] {
            Run::of(sandbox.command("iverilog").args(["-o", "sim", "bench.v", file])).succeeds();
            let trace = Run::of(sandbox.command("vvp").arg("sim")).succeeds();
            assert_eq!(trace.lines().collect::<Vec<_>>(), expected, "{kind} {file}");
        }
    }
}

#[test]
fn the_options_move_the_losses_and_the_test_does_not_move_the_parts() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let with = |more: &str| {
        heat(&sandbox, &format!("full_adder.bench --generator half-sine --rate 1M --copies 1000 {more}"))
    };
    let (usual, cause) =
        (with("--vectors 2"), |heat: &Value, name: &str| number(&heat["generator"]["by_cause"][name]));
    assert_eq!(with("--vectors 5 --threads 1")["generator"]["parts"], usual["generator"]["parts"]);
    assert!(cause(&with("--vectors 2 --coil-q 20"), "coils_j") > 1.5 * cause(&usual, "coils_j"));
    assert!(cause(&with("--vectors 2 --pin-pf 50"), "coils_j") > 1.3 * cause(&usual, "coils_j"));
    assert!(cause(&with("--vectors 2 --pin-ohms 2"), "pins_j") > 5.0 * cause(&usual, "pins_j"));
    assert!(number(&usual["generator"]["detuned_j"]) > 0.0);
}

#[test]
fn the_rival_draws_level_at_the_block_size_that_is_told() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let with = |copies: f64| {
        heat(
            &sandbox,
            &format!("adder4.v --generator stepwise --models sky130 --rate 1M --vectors 8 --copies {copies}"),
        )
    };
    let level = with(number(&with(5000.0)["generator"]["break_even_copies_nominal"]));
    assert_near(
        number(&level["total_j"]) + number(&level["controller_j"]),
        number(&level["cmos_nominal"]["energy_j"]),
        0.08,
    );
}

#[test]
fn what_cannot_work_is_refused_with_what_to_change() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    let refused = |options: &str, words: &str| {
        let run = sandbox.renesis(&format!("map adder4.v {options} --spice deck.sp"));
        assert!(matches!(run.status, Some(1 | 2)) && run.stderr.contains(words), "{options}: {}", run.stderr);
        assert_eq!(sandbox.listing(), ["adder4.v"]);
        run.stderr
    };
    refused("--rate 1M --generator resonant", "choose half-sine or stepwise");
    refused("--rate 1M --generator half-sine --family ecrl", "choose resonant or stepwise");
    refused("--rate 1M --generator stepwise --family cal", "choose a family");
    refused("--generator stepwise", "--rate");
    refused("--rate 1M --copies 3", "--generator");
    refused("--rate 1M --controller c.v", "--generator");
    refused("--rate 1M --generator stepwise --clock-loss 0.1", "cannot be used with");
    refused("--rate 1M --generator half-sine --clock-steps 4", "has no steps");
    refused("--rate 30M --generator stepwise --clock-steps 32", "fewer steps");
    for (options, words) in [
        ("--rate 1M", "copies or more"),
        ("--rate 50k", "copies or more"),
        ("--rate 10M --pin-ohms 0 --copies 10000000", "copies or fewer"),
    ] {
        let message = refused(&format!("--family ecrl --generator resonant {options}"), words);
        let copies = message.split("take ").nth(1).unwrap().split(' ').next().unwrap();
        let options = options.split(" --copies").next().unwrap();
        sandbox
            .renesis(&format!(
                "map adder4.v --family ecrl --generator resonant {options} --copies {copies} --vectors 1"
            ))
            .succeeds();
    }
}

#[test]
fn the_page_has_the_circuit_the_clocks_and_the_parts() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    for (family, kind) in &PAIRS[1..3] {
        let heat = heat(
            &sandbox,
            &format!(
                "full_adder.bench --family {family} --generator {kind} --rate 1M --copies 1000 --vectors 2 --html p.html"
            ),
        );
        let page = sandbox.read("p.html");
        for words in [
            "Schematic of one phase",
            "The simulated power clocks",
            "Where it loses",
            "Against the copies",
            "<title>phi0</title>",
        ] {
            assert!(page.contains(words), "{kind}: {words}");
        }
        let parts = page.split("<summary>Parts").nth(1).unwrap().split("</details>").next().unwrap();
        assert_eq!(parts.matches("<tr>").count(), heat["generator"]["parts"].as_array().unwrap().len() + 1);
        assert!(!page.contains("NaN") && !page.contains("inf "));
    }
}

#[test]
fn sines_give_the_heat_of_their_decks_and_are_kept_in_the_network() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    for family in ["tgate", "ecrl", "spgal", "pal", "2lal"] {
        let options = format!("full_adder.bench --family {family} --rate 2M --vectors 4");
        let straight_j = number(&heat(&sandbox, &options)["energy_j"]);
        let (heat, (energy_j, passes)) =
            (heat(&sandbox, &format!("{options} --waveform sine --tgn n.tgn")), sandbox.judge("deck.sp"));
        assert!(passes && heat["waveform"] == "sine", "{family}");
        assert_near(number(&heat["energy_j"]), energy_j, 0.12);
        assert_eq!(
            sandbox.read("deck.sp").contains("SIN("),
            !["tgate", "spgal"].contains(&family),
            "{family}"
        );
        if family == "tgate" {
            // The current of half a sine has π²/8 of a straight ramp's mean square.
            assert_near(energy_j / straight_j, 1.23, 0.15);
        }
        sandbox.renesis("simulate n.tgn --vectors 4 --engine builtin --report s.json").succeeds();
        assert_near(number(&sandbox.json("s.json")["sweep"][0]["energy_j"]), number(&heat["energy_j"]), 1e-3);
    }
}
