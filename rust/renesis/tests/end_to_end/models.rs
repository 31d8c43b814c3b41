//! `--models`: process descriptions, and the real devices that scripts/install-models.sh installs.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;

use crate::sandbox::{Run, Sandbox, repository};

const INSTALLED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../build/models");
const MAP: &str = "map full_adder.bench --vectors 8 --spice deck.sp";
const DESCRIPTION: &str = r#"
schema = 1
name = "mine"
supply_v = 1.5
include = [{ file = "my models/corners.lib", section = "tt" }]
nfet = { element = "M", call = "n w=1u l=1u" }
pfet = { element = "M", call = "p w=1u l=1u" }
estimates = { on_kohm = 10, gate_ff = 1, junction_ff = 0.3 }
"#;

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    fs::create_dir_all(sandbox.path("kit/my models")).unwrap();
    sandbox.write("kit/mine.toml", DESCRIPTION);
    sandbox.write(
        "kit/my models/corners.lib",
        ".lib broken\n.include absent.sp\n.endl\n.LIB TT\n.lib 'corners.lib' pmos\n.inc \"n fet.sp\"\n.ENDL TT\n\
         .lib pmos\n.model p pmos level=1 vto=-0.4 kp=100u cgso=0.1n cgdo=0.1n cbd=0.3f cbs=0.3f\n.endl\n",
    );
    sandbox.write(
        "kit/my models/n fet.sp",
        ".model n nmos level=1 vto=0.4\r\n+ kp=200u cbd=0.3f cbs=0.3f\r\n.end\r\n",
    );
    sandbox
}

fn installed() -> &'static Path {
    assert!(Path::new(INSTALLED).is_dir(), "run scripts/install-models.sh first");
    Path::new(INSTALLED)
}

#[test]
fn a_deck_holds_the_models_that_its_description_includes() {
    let sandbox = sandbox();
    sandbox.renesis(&format!("{MAP} --models kit/mine.toml")).succeeds();
    fs::remove_dir_all(sandbox.path("kit")).unwrap();
    assert!(sandbox.read("deck.sp").contains("mine devices, 1.5 V"));
    sandbox.deck_passes("deck.sp", 16);
}

#[test]
fn the_pass_takes_models_too() {
    let sandbox = sandbox();
    sandbox.write("and.v", "module top (input a, b, output y); assign y = a & b; endmodule");
    sandbox.yosys("read_verilog and.v; renesis -models kit/mine.toml -vectors 4 -spice deck.sp").succeeds();
    assert!(sandbox.read("deck.sp").contains("mine devices"));
    sandbox.deck_passes("deck.sp", 4);
}

#[test]
fn a_bad_description_is_refused_with_its_cause() {
    let sandbox = sandbox();
    sandbox.write("kit/loop.sp", ".include loop.sp\n");
    for (old, new, cause) in [
        ("supply_v = 1.5", "supply_v = -1", "field `supply_v` is -1"),
        ("supply_v", "voltage", "unknown field `voltage`"),
        ("schema = 1", "schema = 2\nfuture = true", "field `schema` is 2"),
        ("gate_ff = 1", "gate_ff = nan", "field `estimates.gate_ff`"),
        ("\"M\", call = \"p", "\"R\", call = \"p", "field `pfet.element`"),
        ("corners.lib", "gone.lib", "no file kit/my models/gone.lib"),
        ("\"tt\"", "\"ff\"", "has no section `ff`"),
        ("\"tt\"", "\"broken\"", "corners.lib:2: there is no file absent.sp"),
        ("\"my models/corners.lib\", section = \"tt\"", "\"loop.sp\"", "includes itself"),
    ] {
        sandbox.write("kit/bad.toml", &DESCRIPTION.replace(old, new));
        let run = sandbox.renesis(&format!("{MAP} --models kit/bad.toml"));
        assert!(run.status == Some(1) && run.stderr.contains(cause), "{cause}: {}", run.stderr);
    }
    assert!(!sandbox.path("deck.sp").exists());
    assert_eq!(
        sandbox.renesis(&format!("{MAP} --models kit/mine.toml --report kit/mine.toml")).status,
        Some(2)
    );
}

#[test]
fn pal_takes_low_threshold_devices_or_warns() {
    let sandbox = sandbox();
    assert_eq!(sandbox.renesis(&format!("{MAP} --family pal")).stderr, "");
    assert!(sandbox.read("deck.sp").contains(" 0 nlow "));
    let run = sandbox.renesis(&format!("{MAP} --family pal --models kit/mine.toml"));
    assert!(run.stderr.contains("needs low-threshold devices"), "{}", run.stderr);
}

#[test]
fn absent_models_come_with_advice() {
    let sandbox = sandbox();
    let mut command = sandbox.renesis_command(&format!("{MAP} --models sky130"));
    let run = Run::of(command.env_clear().env("PATH", sandbox.path("kit")).env("PDK_ROOT", "kit"));
    assert_eq!(run.status, Some(1));
    assert!(
        run.stderr.contains("kit has no lod.spice") && run.stderr.contains("pip install"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_deck_passes_on_sky130_from_its_python_package() {
    let sandbox = sandbox();
    let mut command = sandbox.renesis_command(&format!("{MAP} --family ecrl --models sky130"));
    Run::of(command.env("PYTHONPATH", installed()).env_remove("PDK_ROOT")).succeeds();
    assert!(sandbox.read("deck.sp").contains("sky130 devices, 1.8 V"));
    sandbox.deck_passes("deck.sp", 16);
}

#[test]
fn a_sweep_passes_on_gf180mcu_from_pdk_root() {
    let sandbox = sandbox();
    fs::create_dir_all(sandbox.path("pdks/gf180mcuD/libs.tech")).unwrap();
    symlink(installed().join("c4m/pdk/gf180mcu/models"), sandbox.path("pdks/gf180mcuD/libs.tech/ngspice"))
        .unwrap();
    let mut command =
        sandbox.renesis_command("simulate full_adder.bench --vectors 4 --ramp 50n --models gf180mcu");
    assert!(Run::of(command.env("PDK_ROOT", "pdks")).succeeds().contains("gf180mcu devices at 3.3 V"));
}

/// A sandbox with the model files of tests/models in `kit`, and `mine.toml`, which names them by `field`.
fn with_models(field: &str) -> Sandbox {
    let sandbox = sandbox();
    for file in ["devices.sp", "models_dialect.sp", "models_random.sp"] {
        fs::copy(repository().join("tests/models").join(file), sandbox.path("kit").join(file)).unwrap();
    }
    let lines = DESCRIPTION.lines().map(|line| if line.starts_with("include") { field } else { line });
    let description = lines.collect::<Vec<_>>().join("\n");
    sandbox.write("mine.toml", &description.replace("\"n w", "\"nch w").replace("\"p w", "\"pch w"));
    sandbox
}

#[test]
fn every_way_to_name_a_model_file_gives_the_same_deck() {
    let decks = [
        "include = [{ file = 'kit/devices.sp' }]",
        "include = [{ file = '~/kit/devices.sp' }]",
        "include = [{ file = '${KIT}/devices.sp' }]",
        "include = [{ file = 'kit/models_dialect.sp', section = 'TT' }]",
        "include = [{ file = 'kit/outer.sp', section = 'tt' }]",
        "models = '.include $KIT/devices.sp $ a comment'",
        "models = '.INCL \"~/kit/devices.sp\"'",
        "models = '.inc kit/devices.sp;comment'",
        "models = '.library $KIT/outer.sp tt $comment'",
        "models = '.lib kit/devices.sp'",
    ]
    .map(|field| {
        let sandbox = with_models(field);
        sandbox.write("kit/outer.sp", ".include 'my models/n fet.sp'\n.include models_dialect.sp\n");
        let mut command = sandbox.renesis_command(&format!("{MAP} --models mine.toml"));
        Run::of(command.env("KIT", sandbox.path("kit"))).succeeds();
        (field, sandbox.read("deck.sp"))
    });
    assert!(decks[0].1.contains(".model pch") && !decks[0].1.contains("\n.inc"));
    decks.iter().for_each(|(field, deck)| assert!(*deck == decks[0].1, "{field}"));
}

#[test]
fn a_model_file_that_cannot_be_used_gets_advice() {
    for (field, models, advice) in [
        ("", "kit/devices.sp", "include = [{ file = \"kit/devices.sp\" }]"),
        ("", "kit/models_dialect.sp", "this is a model file"),
        ("models = '.inc $NO_SUCH_KIT/a.sp'", "mine.toml", "the variable NO_SUCH_KIT, which is not set"),
        ("include = [{ file = 'kit/models_dialect.sp' }]", "mine.toml", "name one with `section`"),
        ("models = '.model n psp'\nosdi = ['psp.osdi']", "mine.toml", "there is no file psp.osdi"),
    ] {
        let run = with_models(field).renesis(&format!("{MAP} --models {models}"));
        assert!(run.status == Some(1) && run.stderr.contains(advice), "{advice}: {}", run.stderr);
    }
}

#[test]
fn random_parameters_are_the_same_in_every_run() {
    let energies = ["", ".option seed=random", ".OPTIONS SEED = 7"].map(|line| {
        let sandbox =
            with_models(&format!("models = '{line}'\ninclude = [{{ file = 'kit/models_random.sp' }}]"));
        sandbox
            .renesis("simulate full_adder.bench --ramp 100n --vectors 2 --models mine.toml --report r.json");
        sandbox.json("r.json")["sweep"][0]["energy_j"].as_f64().unwrap()
    });
    assert!(energies[0] == energies[1] && energies[0] != energies[2], "{energies:?}");
}

#[test]
fn a_deck_loads_osdi_models_by_their_full_path() {
    for field in
        ["osdi = ['kit/my models/m.osdi']\nmodels = '.model nch m'", "include = [{ file = 'kit/load.sp' }]"]
    {
        let sandbox = with_models(field);
        sandbox.write("mine.toml", &sandbox.read("mine.toml").replace("\"M\"", "\"N\""));
        sandbox.write("kit/load.sp", ".control\npre_osdi \"my models/m.osdi\"\n.endc\n.model nch m\n");
        let [deck, changed] = ["one", "two"].map(|content| {
            sandbox.write("kit/my models/m.osdi", content);
            sandbox.renesis(&format!("{MAP} --models mine.toml")).succeeds();
            sandbox.read("deck.sp")
        });
        let path = sandbox.path("kit/my models/m.osdi").canonicalize().unwrap();
        assert!(
            deck.contains(&format!("\npre_osdi '{}'\n.endc\n", path.display())) && deck.contains("\nN0 ")
        );
        assert!(deck != changed, "a log of the old model would count");
    }
}

#[test]
fn a_description_chooses_the_compatibility_mode() {
    let sandbox = with_models("include = [{ file = 'kit/devices.sp' }]\nngbehavior = 'hsa'");
    let sweep = "simulate full_adder.bench --ramp 100n --vectors 2 --models mine.toml --keep sweep";
    sandbox.renesis(sweep).succeeds();
    fs::remove_file(sandbox.path("sweep/cmos.log")).unwrap();
    Run::of(sandbox.command("make").args(["-C", "sweep"])).succeeds();
    for log in ["sweep/ramp-100ns.log", "sweep/cmos.log"] {
        assert!(sandbox.read(log).contains("modes selected: hs a"), "{log}");
    }
}
