//! Large netlists are read, and small files that describe huge ones are refused.

mod common;

use std::io::Write;

use common::{assert_same_function, read};
use flate2::write::GzEncoder;
use renesis_io::{OutputFormat, ReadOptions, convert};

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_gate_may_have_ten_thousand_inputs() {
    const WIDTH: usize = 10_000;
    let names = |separator| list(WIDTH, separator, |n| format!("a{n}"));
    let (commas, blanks, ones) = (names(", "), names(" "), "1".repeat(WIDTH));
    let records = list(WIDTH, "\n", |n| format!("{n} a{n} inpt 1 0"));
    let sources = [
        ("f.v", format!("module m (input {commas}, output y); and (y, {commas}); endmodule")),
        ("f.blif", format!(".inputs {blanks}\n.outputs y\n.names {blanks} y\n{ones} 1\n")),
        ("f.bench", format!("INPUT({commas})\nOUTPUT(y)\ny = AND({commas})\n")),
        ("f.pla", format!(".i {WIDTH}\n.o 1\n{ones} 1\n")),
        ("f.isc", format!("{records}\n{WIDTH} y and 0 {WIDTH}\n{}\n", list(WIDTH, " ", |n| n.to_string()))),
    ];
    let mut inputs = vec![!0; WIDTH];
    (inputs[0], inputs[5000], inputs[WIDTH - 1]) = (!1, !2, !4);
    for (name, source) in &sources {
        assert_eq!(read(name, source).unwrap().logic.evaluate(&inputs), [!7], "{name}");
    }
    for name in OutputFormat::NAMES.iter().filter(|&&name| name != "real") {
        let written = converted(&sources[0].1, name);
        assert_eq!(read(&format!("f.{name}"), written).unwrap().logic.evaluate(&inputs), [!7], "{name}");
    }
}

fn converted(verilog: &str, format: &str) -> Vec<u8> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(verilog.as_bytes()).unwrap();
    let format = OutputFormat::from_name(format).unwrap();
    convert(file.path(), &ReadOptions::default(), &Default::default(), "-".as_ref(), format).unwrap().bytes
}

#[test]
fn an_adder_collapses_to_a_pla() {
    let source = "module m (input [7:0] a, b, output [8:0] y); assign y = a + b; endmodule";
    assert_same_function(
        &read("f.pla", converted(source, "pla")).unwrap(),
        &read("f.v", source).unwrap(),
        "sum",
    );
}

#[test]
fn small_files_cannot_ask_for_huge_work() {
    let module = |body: &str| format!("module m (input a, output y); {body} endmodule");
    let doubling = |n: usize| {
        format!(
            "module m{n} #(parameter P = 0) (); m{0} #(2 * P) a (); m{0} #(2 * P + 1) b (); endmodule",
            n + 1
        )
    };
    let macros = list(40, "\n", |n| format!("`define M{} `M{n}`M{n}{}", n + 1, " ".repeat(500)));
    for (source, cause) in [
        (module(&format!("wire [1000000:0] {};", list(100, ",", |n| format!("w{n}")))), "the limit of"),
        (module(&format!("wire [1000000:0] {};", "w".repeat(100_000))), "the limit of"),
        (module("wire [2000000000:0] w;"), "wider than the limit"),
        (module("assign y = {1000000{{1000000{a}}}};"), "wider than the limit"),
        (module(&format!("always @(posedge a) {}", "begin ".repeat(100_000))), "behavioural"),
        (list(30, "\n", doubling) + " module m30 #(parameter P = 0) (); endmodule", "choices of parameters"),
        (format!("`define M0\n{macros}\n`M40"), "beyond the limit of 64 MiB"),
    ] {
        let message = read("f.v", source).expect_err(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_gzip_bomb_is_refused() {
    let mut megabyte = GzEncoder::new(Vec::new(), Default::default());
    megabyte.write_all(&[b' '; 1 << 20]).unwrap();
    let message = read("f.v.gz", megabyte.finish().unwrap().repeat(100)).unwrap_err().to_string();
    assert!(message.contains("200 times its size"), "{message}");
}
