//! `--state`: whole machines in ngspice, Icarus and Yosys.

use crate::sandbox::{Run, Sandbox, repository, third_party};

const FAMILIES: [&str; 4] = ["tgate", "ecrl", "pfal", "spgal"];
const MODES: [&str; 2] = ["boundary", "pipeline"];
const FILES: &str = "-spice deck.sp -verilog out.v -testbench bench.v -report r.json -tgn m.tgn";
/// Its loop has more levels than one cycle of four phases, once gates are small.
const DEEP: &str = "module deep (input clock, input [7:0] a, output reg [7:0] sum = 5);
                      always @(posedge clock) sum <= {sum[0], sum[7:1]} + a;
                    endmodule";

/// Returns the log.
#[track_caller]
fn map(sandbox: &Sandbox, file: &str, options: &str) -> String {
    let script = format!("read_verilog {file}; synth -flatten; renesis {options} {FILES}; check -assert");
    let mut yosys = sandbox.yosys_command();
    Run::of(yosys.env("PYTHONPATH", repository().join("build/models")).args(["-p", &script])).succeeds()
}

fn icarus(sandbox: &Sandbox, top: &str, files: &[&str]) -> Run {
    Run::of(sandbox.command("iverilog").args(["-s", top, "-o", "sim"]).args(files)).succeeds();
    Run::of(sandbox.command("vvp").arg("sim"))
}

fn bench_passes(sandbox: &Sandbox) -> bool {
    let log = icarus(sandbox, "renesis_testbench", &["bench.v", "out.v"]).stdout;
    assert!(log.contains("samples wrong"), "{log}");
    log.lines().any(|line| line == "PASS")
}

#[test]
fn the_counter_works_in_both_modes_and_every_family_that_can() {
    let sandbox = Sandbox::with(&["counter.v"]);
    let all = FAMILIES.iter().flat_map(|family| MODES.map(|mode| (*family, mode)));
    for (family, mode) in all.chain([("pal", "pipeline")]) {
        map(&sandbox, "counter.v", &format!("-family {family} -state {mode} -vectors 5 -rate 2M"));
        let (report, (energy_j, passes)) = (sandbox.json("r.json"), sandbox.judge("deck.sp"));
        assert!(passes && report["heat"]["works"] == true && bench_passes(&sandbox), "{family} {mode}");
        assert_eq!((&report["state"]["registers"], &report["verification"]), (&4.into(), &"proved".into()));
        let error = report["heat"]["energy_j"].as_f64().unwrap() / energy_j - 1.0;
        assert!(error.abs() < 0.15, "{family} {mode}: {error}");
    }
}

#[test]
fn the_counter_works_on_sky130() {
    let sandbox = Sandbox::with(&["counter.v"]);
    for options in ["-family tgate -state pipeline", "-family ecrl -state boundary"] {
        map(&sandbox, "counter.v", &format!("{options} -models sky130 -vectors 3"));
        sandbox.deck_passes("deck.sp", 12);
    }
}

#[test]
fn boundary_cells_keep_the_ports_and_the_cycles_of_the_source() {
    let sandbox = Sandbox::with(&["counter.v"]);
    sandbox.write(
        "odd.v",
        "module odd (input clock, enable, a, output y, z, one, output reg [2:0] q = 3'b101);
           always @(negedge clock) if (enable) q <= {q[1:0], a ^ q[2]};
           assign y = a, z = ~q[0], one = 1;
         endmodule",
    );
    for (top, family) in [("counter", "tgate"), ("odd", "ecrl")] {
        let source = format!("read_verilog {top}.v; synth -flatten");
        sandbox.prove(
            top,
            &source,
            &format!("{source}; renesis -family {family} -state boundary {FILES} -vectors 6"),
        );
        sandbox.prove(top, &source, "read_verilog out.v");
        assert!(sandbox.judge("deck.sp").1 && bench_passes(&sandbox));
    }
    sandbox.yosys("read_verilog odd.v; synth; write_verilog -noattr -noexpr gates.v").succeeds();
    sandbox.renesis("map gates.v --state boundary --verilog out.v").succeeds();
    sandbox.prove("odd", "read_verilog odd.v; synth", "read_verilog out.v");
}

#[test]
fn a_long_loop_takes_several_cycles_and_holds_its_inputs() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("deep.v", DEEP);
    for mode in MODES {
        let log = map(
            &sandbox,
            "deep.v",
            &format!("-family spgal -cap 2 -effort low -state {mode} -vectors 3 -sdc c.sdc"),
        );
        assert!(sandbox.json("r.json")["state"]["cycles_per_clock"].as_u64() > Some(1), "{log}");
        assert!(sandbox.judge("deck.sp").1 && bench_passes(&sandbox), "{mode}");
        let is_boundary = mode == "boundary";
        assert_eq!(
            (log.contains("system clock"), sandbox.read("c.sdc").contains("-name system")),
            (is_boundary, is_boundary)
        );
    }
}

/// The Verilog of a pipeline, from either writer, has the source's trace at its latency when only its phases are clocked.
#[test]
fn the_plain_cells_of_a_pipeline_simulate() {
    let sandbox = Sandbox::with(&["counter.v"]);
    sandbox.write(
        "plain.v",
        "module plain;
           reg clock = 0, reset = 0, up = 0, start = 1; reg [3:0] phi = 0, expected; wire [3:0] ours, theirs; integer step;
           gold source (.clock(clock), .reset(reset), .up(up), .gray(theirs));
           counter mapped (.clock(1'b0), .reset(reset), .up(up), .gray(ours), .renesis_reset(start), .renesis_phi(phi));
           initial for (step = 0; step < 400; step = step + 1) begin
             if (step % 4 == 0) begin #1 clock = !start; #1 {start, up, reset} = {step < 12, $random % 4 != 0, step % 68 == 0}; end
             #1 {clock, phi, expected} = {1'b0, 4'b1 << step % 4, theirs};
             #1 if (!start && step % 4 == `LATENCY - 1) $display(\"%s %b\", ours === expected ? \"same\" : \"differs\", ours);
           end
         endmodule",
    );
    sandbox.write("gold.v", &sandbox.read("counter.v").replace("module counter", "module gold"));
    sandbox
        .yosys(&format!(
            "read_verilog counter.v; renesis -family ecrl -state pipeline {FILES}; write_verilog yosys.v"
        ))
        .succeeds();
    let latency = format!("-DLATENCY={}", sandbox.json("r.json")["levels"]);
    for netlist in ["out.v", "yosys.v"] {
        let log = icarus(&sandbox, "plain", &[&latency, "plain.v", "gold.v", netlist]).succeeds();
        assert!(log.matches("same").count() == 97 && log.contains("same 1000"), "{netlist}: {log}");
    }
}

#[test]
fn a_missing_buffer_fails_the_deck_the_testbench_and_the_check() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("t.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    // The rails of ecrl and spgal keep a residue, with which their transistors get across one missing level.
    let files = FILES.replace('-', "--");
    sandbox.renesis(&format!("map t.bench --family pfal --state pipeline --vectors 16 {files}")).succeeds();
    assert!(sandbox.judge("deck.sp").1 && bench_passes(&sandbox));
    sandbox.renesis("check m.tgn --spec t.bench").succeeds();
    sandbox.renesis("simulate m.tgn --engine builtin --ramp 20n").succeeds();

    // The last gate is the end of the ring, and a buffer. It now reads past the one before it.
    let last = sandbox.json("r.json")["gates"].as_u64().unwrap() - 1;
    for (file, start, [old, new]) in [
        ("deck.sp", format!("Xg{last} "), [1, 2].map(|back| format!("g{}_", last - back))),
        ("out.v", format!(" g{last} ("), [1, 2].map(|back| format!("n{}_", last - back))),
        ("m.tgn", format!("g n{last} "), [1, 2].map(|back| format!("n{}", last - back))),
    ] {
        let mutate = |line: &str| if line.contains(&start) { line.replace(&old, &new) } else { line.to_owned() } + "\n";
        sandbox.write(file, &sandbox.read(file).lines().map(mutate).collect::<String>());
    }
    assert!(!bench_passes(&sandbox));
    assert!(
        sandbox
            .renesis("check m.tgn --spec t.bench")
            .stderr
            .contains("does not come back after exactly one cycle")
    );
    assert!(!sandbox.judge("deck.sp").1);
}

#[test]
fn a_misplaced_system_clock_fails_the_deck_and_the_testbench() {
    let sandbox = Sandbox::with(&["counter.v"]);
    for family in ["ecrl", "tgate"] {
        map(&sandbox, "counter.v", &format!("-family {family} -state boundary -vectors 8 -ramp 10n"));
        sandbox.write("bench.v", &sandbox.read("bench.v").replace("SYSTEM_EDGE = 115", "SYSTEM_EDGE = 330"));
        assert!(!bench_passes(&sandbox), "{family}");
        // Input 0 is the clock. Its corners come two ramps later, as the first level has just risen.
        let deck = sandbox.read("deck.sp");
        let (head, rest) = deck.split_once("Vi0_t i0_t 0 PWL(").unwrap();
        let (corners, tail) = rest.split_once(')').unwrap();
        let later = |word: &str| {
            word.parse()
                .ok()
                .filter(|_| word.contains('e'))
                .map_or(word.to_owned(), |seconds: f64| format!("{:e}", seconds + 2e-8))
        };
        let corners: Vec<String> =
            corners.split([' ', '\n']).filter(|word| *word != "+").map(later).collect();
        sandbox.write("deck.sp", &format!("{head}Vi0_t i0_t 0 PWL({}){tail}", corners.join(" ")));
        assert!(!sandbox.judge("deck.sp").1, "{family}");
    }
}

#[test]
fn what_cannot_move_is_named_and_stays_behind_boundary_cells() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "mixed.v",
        "module inner (input clock, a, output reg q = 0); always @(posedge clock) q <= q ^ a; endmodule
         module mixed (input clock, other, clear, open, a, b, output y, z);
           reg cleared, far, latched; wire q, r;
           inner first (clock, a & cleared, q); inner second (clock, q | far, r);
           always @(posedge clock, posedge clear) if (clear) cleared <= 0; else cleared <= b ^ r;
           always @(posedge other) far <= q & b;
           always @* if (open) latched = b;
           assign y = r ^ far, z = latched & q;
         endmodule",
    );
    for mode in MODES {
        let script = |more: &str| {
            format!(
                "read_verilog mixed.v; synth -top mixed; renesis -family ecrl -state {mode} -vectors 6 {more} {FILES}; check -assert"
            )
        };
        let log = sandbox.yosys(&script("")).succeeds();
        for named in [
            "`cleared` (an asynchronous reset)",
            "`far` (another clock)",
            "`latched` (a latch)",
            "-sync-resets",
        ] {
            assert!(log.contains(named), "{named}: {log}");
        }
        let state = &sandbox.json("r.json")["state"];
        assert!(
            state["registers"] == 2
                && state["left_out"].as_array().unwrap().len() == 3
                && state["system_clock"].is_object()
        );
        assert!(sandbox.judge("deck.sp").1 && bench_passes(&sandbox), "{mode}");
        sandbox.yosys(&script("-sync-resets")).succeeds();
        assert_eq!(sandbox.json("r.json")["state"]["registers"], 3);
    }
}

#[test]
fn cut_warns_a_rate_builds_boundary_cells_and_a_family_that_cannot_says_why() {
    let sandbox = Sandbox::with(&["counter.v"]);
    assert!(map(&sandbox, "counter.v", "").contains("will not work as wired"));
    assert_eq!(sandbox.json("r.json")["state"]["mode"], "cut");
    sandbox.write("t.bench", "INPUT(a)\nOUTPUT(q)\nq = DFF(d)\nd = XOR(a, q)\n");
    sandbox.renesis("map t.bench --rate 1M --vectors 6 --report r.json --rival rival.sp").succeeds();
    let (report, (energy_j, passes)) = (sandbox.json("r.json"), sandbox.judge("rival.sp"));
    let rival = &report["heat"]["cmos"];
    assert!(
        report["state"]["mode"] == "boundary" && passes && rival["transistors"].as_u64() >= Some(24 + 10)
    );
    assert!((rival["energy_j"].as_f64().unwrap() / energy_j - 1.0).abs() < 0.15);

    assert!(sandbox.renesis("map t.bench --rate 1M --family cal").stderr.contains("will not work as wired"));
    for (options, reason) in [
        ("--family s2lal --state pipeline", "erases each value"),
        ("--family cal --state boundary", "share one clock"),
        ("--family pal --state boundary", "never rest"),
        ("--family ecrl --clocking unbalanced --state pipeline", "no relay buffers"),
    ] {
        let run = sandbox.renesis(&format!("map t.bench {options}"));
        assert!(run.status == Some(2) && run.stderr.contains(reason), "{options}: {}", run.stderr);
    }
}

#[test]
fn a_test_keeps_the_designs_own_reset_mostly_inactive() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("up.v", "module up (input clock, go, output reg [3:0] count = 0); always @(posedge clock) count <= go ? count + 1 : 0; endmodule");
    map(&sandbox, "up.v", "-family ecrl -state pipeline -vectors 40");
    let bench = sandbox.read("bench.v");
    assert!(bench.contains("answers[18] = 4'b1111") && bench.contains("answers[23] = 4'b0000"), "{bench}");
}

#[test]
fn serv_runs_a_program_with_the_bus_trace_of_its_rtl() {
    let (sandbox, rtl) = (Sandbox::with(&["serv_program.v"]), third_party().serv_rtl);
    let parts = "rf_top rf_ram_if rf_if top state decode immdec bufreg bufreg2 ctrl alu mem_if".split(' ');
    let sources: Vec<String> =
        parts.map(|part| rtl.join(format!("serv_{part}.v")).display().to_string()).collect();
    let script = format!(
        "read_verilog -defer serv_program.v {}; hierarchy -top serv_rf_top -chparam WITH_CSR 0; synth -flatten -top serv_rf_top
         renesis -family ecrl -state pipeline -effort low -verilog out.v -testbench bench.v -report r.json",
        sources.join(" ")
    );
    sandbox.yosys(&script).succeeds();
    let report = sandbox.json("r.json");
    assert_eq!(report["verification"], "proved");
    let timing = [
        format!("-Pserv_program.LEVELS={}", report["levels"]),
        format!("-Pserv_program.CYCLES_PER_CLOCK={}", report["state"]["cycles_per_clock"]),
    ];
    let trace = |files: &[&str]| {
        let words: Vec<&str> = timing.iter().map(String::as_str).chain(files.iter().copied()).collect();
        icarus(&sandbox, "serv_program", &words).succeeds()
    };
    let expected =
        trace(&["serv_program.v"].into_iter().chain(sources.iter().map(String::as_str)).collect::<Vec<_>>());
    assert!(expected.matches("bus ").count() > 20 && expected.contains("PASS"), "{expected}");
    assert_eq!(trace(&["-DADIABATIC", "bench.v", "out.v", "serv_program.v"]), expected);
}

#[test]
fn what_a_machine_cannot_time_is_told() {
    let sandbox = Sandbox::with(&[]);
    let run = |ports: &str, body: &str, mode: &str| {
        sandbox.write(
            "t.v",
            &format!("module t (input clock, a, b{ports}, output reg q = 0); reg h = 0; {body} endmodule"),
        );
        sandbox.yosys(&format!("read_verilog t.v; renesis -family ecrl -state {mode} {FILES}; check -assert"))
    };
    let latch =
        run("", "always @* if (b) h = a ^ q; always @(posedge clock) q <= q ^ h;", "boundary").succeeds();
    assert!(latch.contains("enters it again, at `h`"), "{latch}");
    let divided =
        run("", "always @(posedge clock) h <= ~h; always @(posedge h) q <= q ^ a;", "pipeline").succeeds();
    assert!(divided.contains("`h` (it times another register)"), "{divided}");
    let taken = run(", renesis_reset", "always @(posedge clock) q <= q ^ renesis_reset;", "pipeline");
    assert!(taken.stderr.contains("already has a port `renesis_reset`"), "{}", taken.stderr);
    run("", "always @(posedge clock) {q, h} <= {h, a};", "boundary").succeeds();
    assert!(sandbox.judge("deck.sp").1 && bench_passes(&sandbox));
}
