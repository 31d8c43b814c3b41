//! `analyze --entropy`, on functions whose laws are known in closed form.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

fn analyse(ports: &str, body: &str, flags: &str) -> Value {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("f.v", &format!("module f({ports}); assign {body}; endmodule"));
    sandbox.renesis(&format!("analyze f.v --entropy --report r.json {flags}")).succeeds();
    sandbox.json("r.json")["entropy"].take()
}

#[test]
fn an_and_gate_has_the_textbook_figures() {
    let found = analyse("input a, b, output y", "y = a & b", "--temperature 77");
    let erased = 0.75 * 3f64.log2();
    let expected = [
        ("h0", 1.0),
        ("h1", 2.0 - erased),
        ("h2", 1.6f64.log2()),
        ("hinf", (4f64 / 3.0).log2()),
        ("collision_probability", 0.625),
        ("erased_bits", erased),
        ("landauer_j", erased * 77.0 * 9.569_929_6e-24),
        ("garbage_bound", 2.0),
    ];
    for (field, value) in expected {
        assert!((found[field].as_f64().unwrap() / value - 1.0).abs() < 1e-7, "{field}: {found}");
        assert_eq!(found["figures"][field]["status"], "exact");
    }
}

#[test]
fn wide_functions_are_exact() {
    let found = analyse("input [99:0] a, output [98:0] y", "y = a[99:1] ^ a[98:0]", "");
    assert_eq!((&found["h1"], &found["garbage_bound"]), (&json!(99.0), &json!(1)));
    assert_eq!(found["methods"], json!({"rank": 1}));
    let found = analyse("input [31:0] a, b, output y", "y = a < b", "");
    assert_eq!((&found["garbage_bound"], &found["methods"]), (&json!(64), &json!({"diagram": 1})));
}

#[test]
fn what_is_not_known_is_null_with_an_interval() {
    // The sum is uniform.
    let found = analyse("input [23:0] a, b, output [23:0] y", "y = a + b", "");
    assert_eq!((&found["h1"], &found["figures"]["h1"]["status"]), (&Value::Null, &json!("bounded")));
    for field in ["h0", "h1", "h2", "hinf", "garbage_bound"] {
        let [lower, upper] = ["lower", "upper"].map(|end| found["figures"][field][end].as_f64().unwrap());
        assert!(0.0 < lower && lower <= 24.0 && 24.0 <= upper, "{field}: {found}");
    }
}

#[test]
fn an_impossible_temperature_is_refused() {
    for temperature in ["0", "-4", "inf", "nan", "warm"] {
        let run = Sandbox::with(&[]).renesis(&format!("analyze f.v --entropy --temperature {temperature}"));
        assert!(run.status == Some(2) && run.stderr.contains("kelvins above 0"), "{}", run.stderr);
    }
}
