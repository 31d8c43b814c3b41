//! What netlists from other tools do beyond the plain form of their format.

mod common;

use common::{assert_same_function, read, run};
use renesis_io::{OutputFormat, ReadOptions, convert, read_design};

#[test]
fn verilog_dialects_equal_their_plain_form() {
    let and = "module g(input a, b, output y); assign y = a & b; endmodule";
    let plain = "module m(input a, b, output y, z); assign y = a & b, z = a & b; endmodule";
    for (dialect, plain) in [
        (format!("{and} module m(input a, b, output y, z); g u(.a, .b, .y); g v(.y(z), .*); endmodule"), plain),
        (
            "module m(.p(w[0]), .q(w[1]), {z, y}); input [1:0] w; output y, z; assign {y, z} = {2{&w}}; endmodule".into(),
            plain,
        ),
        (
            "module g(inout VDD, input a, b, output y); and (y, a, b); endmodule \
             module m(inout VDD, input a, b, output y, z); g u(VDD, a, b, y), v(.VDD(VDD), .y(z), .*); endmodule"
                .into(),
            plain,
        ),
        (
            "module m(input g, d, output q); trireg s; pmos (s, d, g); not (q, s); endmodule".into(),
            "module m(input g, d, output q); reg s; always @* if (!g) s = d; assign q = ~s; endmodule",
        ),
    ] {
        let found = read("m.v", &dialect).unwrap_or_else(|error| panic!("{error}"));
        assert_same_function(&found, &read("m.v", plain).unwrap(), &dialect);
    }
}

#[test]
fn a_master_that_others_read_stays_a_latch() {
    let pair = |extra: &str| {
        let text = format!(
            "module m(input c, d, output q, t); trireg a, b; wire n = ~c; \
             cmos (a, d, n, c); cmos (b, a, c, n); assign q = b, t = {extra}; endmodule"
        );
        read("m.v", text).unwrap().registers.len()
    };
    assert_eq!([pair("d"), pair("a")], [1, 2]);
}

#[test]
fn what_only_yosys_reads_is_sent_there() {
    for body in ["assign y = p;", "assign p = a, y = a;", "nmos (y, a, a);", "trireg s; cmos (s, a, a, a);"] {
        let message =
            read("m.v", format!("module m(inout p, input a, output y); {body} endmodule")).unwrap_err();
        assert!(message.to_string().contains("use the Yosys plugin"), "{message}");
    }
}

#[test]
fn the_ports_of_nested_blif_models_are_inferred() {
    let text = ".model m\n.subckt mid p=a q=b r=y\n.end\n.model mid\n.subckt low i=p o=n\n.names n q r\n11 1\n.end\n\
                .model low\n.names i o\n0 1\n.end\n";
    let design = read("m.blif", text).unwrap();
    assert_eq!(
        (design.interface.inputs.join(" "), design.interface.outputs.join(" ")),
        ("a b".into(), "y".into())
    );
    assert_eq!(design.logic.evaluate(&[0b0011, 0b0101])[0] & 0xf, 0b0100);
}

#[test]
fn blif_clocks_are_no_ports_but_survive_a_conversion() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/field/blif_clocks.blif").as_ref();
    assert_eq!(read_design(path, &ReadOptions::default()).unwrap().interface.inputs, ["d", "p", "q"]);
    let written =
        convert(path, &ReadOptions::default(), &Default::default(), "-".as_ref(), OutputFormat::Blif);
    let text = String::from_utf8(written.unwrap().bytes).unwrap();
    for line in [".inputs d\n", ".clock fast slow\n", " p re fast 0\n", " q fe slow 0\n"] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn a_latch_that_yosys_gives_several_names_has_one() {
    let folder = tempfile::tempdir().unwrap();
    let source = "module m(input clk, d, output y); reg r = 0; wire s = r; always @(posedge clk) r <= d; assign y = s & d; endmodule";
    std::fs::write(folder.path().join("m.v"), source).unwrap();
    run(
        folder.path(),
        "yosys",
        &["-p", "read_verilog m.v; proc; techmap; write_aiger -ascii -symbols m.aag"],
    );
    assert!(std::fs::read_to_string(folder.path().join("m.aag")).unwrap().contains("l0 r s"));
    let design = read_design(&folder.path().join("m.aag"), &ReadOptions::default()).unwrap();
    assert_eq!(design.interface.inputs, ["clk", "d", "r"]);
}

#[test]
fn a_file_over_the_limit_is_refused_by_its_size() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    let message = read_design(file.path(), &ReadOptions::default()).unwrap_err().to_string();
    assert!(message.contains("larger than the limit of 1 GiB"), "{message}");
}
