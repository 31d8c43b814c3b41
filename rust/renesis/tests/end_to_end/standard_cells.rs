//! Designs that a conventional flow has mapped to a library, and the way back into such a flow.

use crate::sandbox::{Run, Sandbox, third_party};

const MAPPED: &str =
    "read_liberty -lib tiny.lib; read_verilog library_cells.v; synth -top top; abc -liberty tiny.lib";

fn warnings(log: &str) -> Vec<&str> {
    log.lines().filter(|line| line.starts_with("Warning: ")).collect()
}

#[test]
fn a_core_on_a_real_library_is_equivalent_and_about_as_cheap() {
    let (sandbox, kit) = (Sandbox::with(&[]), third_party());
    std::fs::copy(kit.osu_liberty, sandbox.path("osu.lib")).unwrap();
    let synth = format!("read_verilog -defer {}/*.v; synth -flatten -top serv_top", kit.serv_rtl.display());
    // The flip-flops become ports under the names of their cells, which the pass keeps.
    let cut = "read_liberty -overwrite -ignore_miss_func osu.lib; setattr -mod -set blackbox 1 DFF* LATCH; \
               flatten; rename -enumerate t:DFF*; expose -evert t:DFF*; techmap; setundef -undriven -zero; \
               opt_clean; hierarchy -top serv_top";
    // The library has no flip-flop with an enable or a synchronous reset, so those count as logic on both sides.
    let script = format!(
        "{synth}; design -save synthesised; dffunmap; renesis -family ecrl -report direct.json; \
         design -load synthesised; dfflibmap -liberty osu.lib; abc -liberty osu.lib; opt_clean; \
         rename -enumerate t:DFF*; design -save cells; {cut}; write_blif gold.blif; \
         design -load cells; renesis -family ecrl -lib osu.lib -report cells.json; \
         select -assert-none serv_top/t:*X1 serv_top/t:*X2 %u serv_top/t:DFF* %d; \
         {cut}; delete -port serv_top/renesis_phi; write_blif gate.blif"
    );
    let log = sandbox.yosys(&script).succeeds();
    assert!(!log.contains("not understood"), "{:?}", warnings(&log));
    let verdict = Run::of(sandbox.command("berkeley-abc").args(["-c", "cec gold.blif gate.blif"])).succeeds();
    assert!(verdict.contains("Networks are equivalent"), "{verdict}");
    let [direct, cells] = ["direct.json", "cells.json"].map(|file| {
        assert_eq!(sandbox.json(file)["verification"], "proved");
        sandbox.json(file)["energy"]["total_pj"].as_f64().unwrap()
    });
    assert!(cells < 1.15 * direct, "{cells} pJ from cells, {direct} pJ after synth");
}

#[test]
fn the_pass_and_the_command_read_the_same_function() {
    let sandbox = Sandbox::with(&["library_habits.v", "library_habits.lib", "library_habits.expect.blif"]);
    Run::of(sandbox.command("gzip").arg("library_habits.lib")).succeeds();
    let lib = "lib library_habits.lib.gz";
    sandbox.yosys(&format!("read_verilog library_habits.v; renesis -{lib} -tgn pass.tgn")).succeeds();
    sandbox.renesis(&format!("map library_habits.v --{lib} --tgn command.tgn")).succeeds();
    for network in ["pass.tgn", "command.tgn"] {
        sandbox.renesis(&format!("check {network} --spec library_habits.expect.blif")).succeeds();
    }
}

#[test]
fn cells_without_their_library_are_named() {
    let sandbox = Sandbox::with(&["tiny.lib", "library_cells.v", "library_clock.v"]);
    let run = sandbox.yosys(&format!("{MAPPED}; renesis -report r.json"));
    assert!(run.status == Some(1) && !sandbox.path("r.json").exists());
    assert!(run.stderr.contains("nothing was mapped") && run.stderr.contains("with -lib"), "{}", run.stderr);
    let clocked = "read_verilog library_clock.v; synth -top top; dfflibmap -liberty tiny.lib";
    let log = sandbox.yosys(&format!("{clocked}; renesis")).succeeds();
    assert!(log.contains("Mapped logic drives their pins `DFFX.CK`, `DFFX.D`"), "{log}");
    sandbox
        .yosys(&format!("{clocked}; renesis -lib tiny.lib; select -assert-count 1 top/t:$_AND_"))
        .succeeds();
}

#[test]
fn whatever_times_a_library_cell_stays() {
    let sandbox = Sandbox::with(&["storage.lib"]);
    // Each NAND drives one pin, and is named after it.
    let pins = [
        ("SCAN", "CKN RN SN", "D SE SI"),
        ("LATCH", "G", "D"),
        ("GATE", "CLK", "EN"),
        ("TABLE", "CK RN", "D"),
        ("BANK", "CK", "D1 D2"),
        ("RAM", "CK", "A"),
        ("TBUF", "", "A TE"),
    ];
    let (mut body, mut checks) = (String::new(), String::new());
    for (cell, timing, data) in pins {
        let mut connections = Vec::new();
        for (list, count) in [(timing, 1), (data, 0)] {
            for pin in list.split_whitespace() {
                body +=
                    &format!("wire n_{cell}_{pin}; NAND {cell}_{pin}(.A(a), .B(b), .Y(n_{cell}_{pin}));\n");
                connections.push(format!(".{pin}(n_{cell}_{pin})"));
                checks += &format!("; select -assert-count {count} top/c:{cell}_{pin}");
            }
        }
        body += &format!("{cell} u_{cell}({});\n", connections.join(", "));
        checks += &format!("; select -assert-count 1 top/u_{cell}");
    }
    body += "wire t, s; BUF tree(.A(a), .X(t)); LATCH l(.G(t), .D(b)); \
             HALF both(.A(a), .B(b), .C(s), .S(y)); LATCH m(.G(s), .D(b));";
    sandbox.write("top.v", &format!("module top(input a, b, output y);\n{body}\nendmodule"));
    let kept = "select -assert-count 2 top/tree top/both; select -assert-none top/both %co1 top/y %i";
    sandbox.yosys(&format!("read_verilog top.v; renesis -lib storage.lib{checks}; {kept}")).succeeds();
}

#[test]
fn fillers_and_supplies_do_not_get_in_the_way() {
    let sandbox = Sandbox::with(&["storage.lib"]);
    sandbox.write(
        "top.v",
        "module top(inout VPWR, VGND, input a, b, idle, output y, z);
           NAND u(.A(a), .B(b), .Y(y), .VPWR(VPWR), .VGND(VGND)); BUF v(.A(a), .X(z));
           FILL f(.VPWR(VPWR)); TAP t(.VPWR(VPWR), .VGND(VGND)); TAP bare(); DIODE d(.DIODE(y));
         endmodule",
    );
    let log =
        sandbox.yosys("read_verilog top.v; renesis -lib storage.lib -tgn o.tgn -verilog o.v").succeeds();
    assert!(warnings(&log).is_empty() && log.contains("4 cells that drive nothing"), "{log}");
    assert!(sandbox.read("o.tgn").contains(".inputs a b idle\n"));
    sandbox.renesis("check o.tgn --spec top.v --lib storage.lib").succeeds();
    sandbox
        .yosys("read_verilog o.v; hierarchy -check -top top; select -assert-count 1 top/x:VPWR")
        .succeeds();
}

#[test]
fn a_bad_instance_is_named() {
    let sandbox = Sandbox::with(&["storage.lib"]);
    for (instance, status, cause) in [
        ("NAND u(.A(a), .C(a), .Y(y));", 1, "connects the pin `C`"),
        ("NAND u(y, a, a);", 1, "connects by position"),
        ("BROKEN u(.A(a), .Y(y));", 1, "`GHOST` is neither"),
        ("NAND u(.A(a), .Y(y));", 0, "leaves the inputs `u.B` open"),
    ] {
        sandbox.write("top.v", &format!("module top(input a, output y); {instance} endmodule"));
        let run = sandbox.yosys("read_verilog top.v; renesis -lib storage.lib");
        assert!(run.status == Some(status) && (run.stdout + &run.stderr).contains(cause), "{instance}");
    }
}

#[test]
fn no_output_replaces_a_library_or_an_input() {
    let sandbox = Sandbox::with(&["tiny.lib", "plain.v"]);
    Run::of(sandbox.command("gzip").args(["-k", "tiny.lib"])).succeeds();
    sandbox.write("in.blif", ".model m\n.inputs a b\n.outputs y\n.names a b y\n11 1\n.end\n");
    let before = ["tiny.lib", "in.blif"].map(|file| sandbox.read(file));
    for output in ["liberty tiny.lib", "verilog tiny.lib", "liberty tiny.lib.gz", "tgn in.blif"] {
        assert_eq!(sandbox.renesis(&format!("map in.blif --{output}")).status, Some(2), "{output}");
        assert_eq!(
            sandbox.yosys(&format!("read_blif in.blif; renesis -{output}")).status,
            Some(1),
            "{output}"
        );
    }
    assert_eq!(before, ["tiny.lib", "in.blif"].map(|file| sandbox.read(file)));
    for ours in ["ours.lib", "ours.lib", "ours.lib.gz", "ours.lib.gz"] {
        sandbox.renesis(&format!("map plain.v --liberty {ours}")).succeeds();
    }
    for command in ["map plain.v --report", "analyze plain.v --report", "convert plain.v --to blif"] {
        assert_eq!(
            sandbox.renesis(&format!("{command} ours.lib --lib ours.lib")).status,
            Some(2),
            "{command}"
        );
    }
}

#[test]
fn a_conventional_flow_goes_on_around_black_boxes() {
    let sandbox = Sandbox::with(&["counter.v"]);
    std::fs::copy(third_party().osu_liberty, sandbox.path("osu.lib")).unwrap();
    let source = "read_verilog counter.v; synth -flatten";
    sandbox
        .yosys(&format!(
            "{source}; renesis -family ecrl -blackbox -liberty cells.lib -verilog cells.v; flatten; \
             dfflibmap -liberty osu.lib; abc -liberty osu.lib; opt_clean; select -assert-none counter/t:$*; \
             write_verilog -noattr out.v; design -reset; read_liberty -lib osu.lib; read_liberty -lib cells.lib; \
             read_verilog out.v; hierarchy -check -top counter; select -assert-min 4 t:counter_logic_cell*"
        ))
        .succeeds();
    let bodies =
        "read_verilog cells.v; delete counter; read_liberty -ignore_miss_func osu.lib; read_verilog out.v";
    let onward = format!("{source}; renesis -blackbox; setattr -mod -unset blackbox =A:renesis");
    sandbox.prove("counter", source, &onward);
    sandbox.prove("counter", source, bodies);
}

#[test]
fn blocks_that_were_mapped_apart_are_read_together() {
    let sandbox = Sandbox::with(&["alu.v", "counter.v"]);
    for (options, write) in [("-cells basic -verilog", ""), ("-verilog", ""), ("", "; write_verilog")] {
        for top in ["alu", "counter"] {
            sandbox
                .yosys(&format!("read_verilog {top}.v; synth; renesis {options}{write} {top}.out.v"))
                .succeeds();
        }
        sandbox.yosys("read_verilog alu.out.v; read_verilog counter.out.v; hierarchy -check").succeeds();
        Run::of(sandbox.command("iverilog").args(["-o", "sim", "alu.out.v", "counter.out.v"])).succeeds();
    }
}
