//! Recordings in the forms that simulators write, and how a design's inputs are found in them.

use renesis_io::{Hints, Measured, Recording, RecordingFormat};
use renesis_net::{Bus, Direction, Interface};

fn sample(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../tests/workload/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn design(inputs: &str) -> Interface {
    Interface { inputs: inputs.split(' ').map(String::from).collect(), ..Interface::default() }
}

fn try_measure(
    text: &str,
    design: &Interface,
    aliases: &[Vec<String>],
    hints: Hints,
) -> Result<Measured, String> {
    let format = if text.starts_with('(') { RecordingFormat::Saif } else { RecordingFormat::Vcd };
    let recording = Recording::parse(text.as_bytes(), "w".to_owned(), format);
    let measured = recording.and_then(|recording| recording.measure_aliased(design, aliases, &hints));
    Ok(measured.map_err(|error| error.to_string())?.expect("a scope has the inputs"))
}

#[track_caller]
fn measure(text: &str, inputs: &str) -> Measured {
    try_measure(text, &design(inputs), &[], Hints::default()).unwrap()
}

/// To two places, with `-` for an input that has no value.
fn alphas(measured: &Measured) -> String {
    let alphas = measured.drives.iter().map(|drive| drive.map(|drive| format!("{:.2}", drive.alpha())));
    alphas.map(|alpha| alpha.unwrap_or("-".to_owned())).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_net_that_toggles_too_often_is_clamped_and_named() {
    let measured = measure(&sample("glitchy_net.saif"), "a[0] a[1] b");
    assert_eq!(alphas(&measured), "0.50 0.20 0.11");
    assert!(matches!(&measured.warnings[..], [only] if only.contains("rate of `b` is cut")));
}

#[test]
fn declared_glitches_are_no_toggles_of_a_net_or_of_the_clock() {
    let text = sample("saif_glitches.saif");
    for text in [text.replace("(TC 2000)", "(TG 600) (TC 2600)"), text] {
        assert_eq!(alphas(&measure(&text, "a b")), "0.30 0.50");
    }
}

#[test]
fn the_ports_of_a_virtual_instance_are_passed_over() {
    assert_eq!(alphas(&measure(&sample("saif_virtual.saif"), "a b")), "0.10 0.20");
}

#[test]
fn a_net_or_an_instance_may_be_called_like_a_keyword() {
    for name in ["port", "NET", "instance", "duration", "timescale", "T0", "divider"] {
        let text = sample("saif_names.saif").replace("(port", &format!("({name}")).replace("dut", name);
        assert_eq!(alphas(&measure(&text, &format!("{name} b"))), "0.10 0.20", "{name}");
    }
}

#[test]
fn a_net_may_be_called_by_a_path() {
    for divider in ["/", ".", "|"] {
        let mut text = sample("saif_names.saif").replace("DIVIDER /", &format!("DIVIDER {divider}"));
        for name in ["clk", "port", "b"] {
            text = text.replace(&format!("({name} "), &format!("(u1{divider}{name} "));
        }
        for inputs in
            ["port b".to_owned(), "u1.port u1.b".to_owned(), format!("u1{divider}port u1{divider}b")]
        {
            let hints = Hints { period_s: Some(1e-8), ..Hints::default() };
            assert_eq!(alphas(&try_measure(&text, &design(&inputs), &[], hints).unwrap()), "0.10 0.20");
        }
    }
}

#[test]
fn a_period_below_the_time_unit_is_refused() {
    let with = |name, period_s| {
        try_measure(
            &sample(name),
            &design("a b"),
            &[],
            Hints { period_s: Some(period_s), ..Hints::default() },
        )
    };
    for (name, period_s) in [("vcd_seconds.vcd", 1e-8), ("saif_virtual.saif", 1e-12)] {
        assert!(with(name, period_s).err().unwrap().contains("below the file's time unit"));
    }
    assert_eq!(alphas(&with("vcd_seconds.vcd", 10.0).unwrap()), "1.00 0.14");
}

#[test]
fn a_clock_may_be_a_vector_of_one_bit() {
    for declared in ["clk [0:0]", "clk[0]", "clk [1:1]"] {
        let text = sample("vcd_clock_range.vcd").replace("clk [0:0]", declared);
        for clock in [None, Some("clk"), Some("/dut/clk")] {
            let hints = Hints { clock: clock.map(String::from), ..Hints::default() };
            let measured = try_measure(&text, &design("a b"), &[], hints).unwrap();
            assert_eq!((measured.clock.as_deref(), measured.cycles), (Some("dut.clk"), 9.0));
        }
    }
}

#[test]
fn the_dialects_of_vcd_give_the_same_figures() {
    for (old, new) in [
        ("", ""),
        ("5.0", "2.5"),
        ("#70.0", "#7e1"),
        ("\n#", "\n# "),
        ("\n1!", "\n1 !"),
        ("\nb1", "\nb 1"),
        ("1ns $end", "1 nsec$end"),
        ("$enddefinitions $end", "$upscope $end $enddefinitions"),
        ("#20.0", "$attrbegin misc 07 note 1 $end #20.0"),
        ("a [1:0]", "a"),
    ] {
        let measured = measure(&sample("vcd_dialect.vcd").replace(old, new), "a[0] a[1] b");
        assert_eq!(alphas(&measured), "1.00 0.43 0.14", "{new}");
    }
}

#[test]
fn a_vector_without_a_range_has_that_of_the_port() {
    let text = sample("vcd_no_range.vcd");
    for (inputs, left, right) in [("a[1] a[0]", 0, 1), ("a[4] a[5]", 5, 4), ("a[-1] a[0]", 0, -1)] {
        let bus = Bus { name: "a".to_owned(), direction: Direction::Input, left, right, first_port: 0 };
        let design = Interface { buses: vec![bus], ..design(inputs) };
        assert_eq!(alphas(&try_measure(&text, &design, &[], Hints::default()).unwrap()), "0.00 1.00");
    }
    let guessed = measure(&text, "a[1] a[2] b[1] b[2]");
    assert_eq!(alphas(&guessed), "0.00 1.00 0.00 1.00");
    assert!(matches!(&guessed.warnings[..], [only] if only.contains("no range for `a`, so")));
    let declared =
        try_measure(&text, &design("a[0]"), &[vec!["a[0:1]".to_owned()]], Hints::default()).unwrap();
    assert_eq!((alphas(&declared).as_str(), declared.warnings.len()), ("1.00", 0));
}

#[test]
fn an_input_is_found_under_an_alias_but_its_own_name_wins() {
    let aliases = [vec!["absent".to_owned(), "a".to_owned()], vec!["a".to_owned()]];
    let measured = try_measure(&sample("saif_virtual.saif"), &design("q b c"), &aliases, Hints::default());
    assert_eq!(alphas(&measured.unwrap()), "0.10 0.20 -");
}

#[test]
fn a_recoded_register_takes_no_value_of_its_namesake() {
    let (text, aliases) = (sample("fsm_state.vcd"), [vec![], vec!["busy".to_owned()]]);
    let measured = try_measure(&text, &design("st[0] st[1] st[2] go"), &aliases, Hints::default()).unwrap();
    assert_eq!(alphas(&measured), "- 0.10 - 0.10");
    assert!(matches!(&measured.warnings[..], [only] if only.contains("recoded it: use `synth -nofsm`")));
    let wider = text.replace("2 & st [1:0]", "8 & st [7:0]");
    let shrunk = try_measure(&wider, &design("st[1] go"), &[vec!["st[2:0]".to_owned()]], Hints::default());
    assert_eq!(alphas(&shrunk.unwrap()), "- 0.10");
    let fitting = measure(&text, "st[1] go");
    assert_eq!((alphas(&fitting).as_str(), fitting.warnings.len()), ("0.10 0.10", 0));
}

#[test]
fn an_fst_file_gets_a_hint() {
    for start in [[0, 0, 0, 0, 0, 0, 0, 1, 0x49], [0xfe, 0, 0, 0, 0, 0, 0, 2, 7]] {
        let refusal = Recording::parse(&start, "dump.vcd".to_owned(), RecordingFormat::Vcd).err().unwrap();
        assert!(refusal.to_string().contains("fst2vcd"), "{refusal}");
    }
}
