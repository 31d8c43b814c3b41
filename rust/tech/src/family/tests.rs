use super::*;
use crate::Holding;

fn shipped_with(name: &str, old: &str, new: &str) -> Result<Family, String> {
    let text = Family::built_in_record(name).unwrap();
    assert!(text.contains(old), "{name} has no {old}");
    record::parse(&text.replacen(old, new, 1))
}

#[test]
fn an_unknown_family_lists_the_known_ones() {
    let message = Family::load("cmos").unwrap_err().to_string();
    assert!(message.contains("`cmos`") && message.contains("tgate, ecrl"), "{message}");
}

#[test]
fn a_named_topology_is_that_of_the_shipped_record() {
    for family in Family::built_in() {
        let text = format!(
            "schema = 1\nname = 'mine'\ntopology = '{}'\ncap = 4\nshared_networks = false",
            family.name
        );
        assert_eq!(record::parse(&text).unwrap().topology, family.topology);
    }
}

#[test]
fn a_family_survives_serde() {
    let own = shipped_with("pfal", "phases = 4", "phases = 6").unwrap();
    for family in Family::built_in().into_iter().chain([own]) {
        assert_eq!(toml::from_str::<Family>(&toml::to_string(&family).unwrap()).unwrap(), family);
    }
}

#[test]
fn a_bill_that_is_left_out_is_counted_as_the_paper_does() {
    for name in ["tgate", "ecrl", "pfal", "cal", "pal"] {
        let text = Family::built_in_record(name).unwrap();
        let counted = record::parse(text.split("[bill]").next().unwrap()).unwrap().bill;
        assert_eq!(counted, BillRecord { residue: 0.0, ..Family::load(name).unwrap().bill }, "{name}");
    }
}

#[test]
fn the_way_that_a_gate_holds_follows_from_its_devices() {
    let holding = |name| Family::load(name).unwrap().topology.holding();
    assert_eq!(holding("tgate"), Holding::Unlatched);
    assert_eq!(holding("pfal"), Holding::Latched);
    assert_eq!(holding("cal"), Holding::Enabled { control: 0 });
    assert_eq!(holding("spgal"), Holding::Discharged { control: 0 });
}

#[test]
fn a_record_that_makes_no_circuit_is_refused_at_its_line() {
    let latch = r#"{ type = "pfet", drain = "y", gate = "!y", source = "phi" },"#;
    // The line is the one that holds the last column.
    for (family, old, new, cause, line) in [
        ("tgate", "switch_ff = 1.7", "switch_ff = -1", "`bill.switch_ff` is -1", "switch_ff"),
        ("tgate", "switch_ff = 1.7", "switch_ff = nan", "`bill.switch_ff`", "switch_ff"),
        ("tgate", "schema = 2", "schema = 3", "`schema` is 3", "schema"),
        ("tgate", "pad_ff", "pads_ff", "unknown field `pads_ff`", "pad_ff"),
        ("tgate", "scheme = \"retractile\"", "phases = 4", "has pFETs", "networks = ["),
        ("tgate", "\"retractile\"", "\"retractile\", hold = 2", "give no other field", "clocks ="),
        ("2lal", "topology = \"2lal\"", "topology = \"3lal\"", "unknown topology `3lal`", "topology ="),
        ("ecrl", "gate = \"!y\"", "gate = \"out\"", "is `out`, which is no node", "type ="),
        ("ecrl", "gate = \"!y\"", "gate = \"!phi\"", "is `!phi`, which is no node", "type ="),
        ("ecrl", "\"pfet\"", "\"pmos\"", "unknown variant `pmos`", "type ="),
        ("ecrl", "source = \"phi\"", "source = \"y\"", "on one node", "type ="),
        ("ecrl", "drain = \"y\"", "drain = \"gnd\"", "both driven from outside", "type ="),
        ("ecrl", "\"phi\" }", "\"phi\", fingers = 0 }", "fingers` is outside", "type ="),
        ("ecrl", "gate = \"!y\"", "gate = \"y\"", "raises the idle one", "devices = ["),
        ("ecrl", latch, "", "nothing that joins the firing rail", "devices = ["),
        ("ecrl", "to = \"y\"", "to = \"y\", selects = \"firing\"", "grounds the firing rail", "devices = ["),
        ("ecrl", "from = \"gnd\"", "from = \"y\"", "must be common to both rails", "networks = ["),
        ("ecrl", "to = \"y\"", "to = \"phi\"", "must be `y`", "networks = ["),
        ("ecrl", "hold = 1", "hold = 3", "a pulse of 5 ticks", "clocks ="),
        ("ecrl", "hold = 1", "stride = 3", "a level is over before", "clocks ="),
        ("ecrl", "hold = 1", "stride = 4, shared = true", "needs an enable", "clocks ="),
        ("ecrl", "phases = 4", "phases = 0", "outside its range of 2 to 32", "clocks ="),
        ("pal", latch, "", "has no latch", "devices = ["),
        ("spgal", "start = -0.95", "start = 1.2", "grounds the firing rail", "devices = ["),
        ("spgal", "gate = \"ctl\"", "gate = \"!y\"", "a pulse that no device uses", "controls ="),
        ("spgal", "hold = 0.3", "hold = 3.9", "but a vector only 4", "controls ="),
        ("spgal", "name = \"ctl\"", "name = \"reset\"", "must be `ctl`", "controls ="),
        ("cal", "[\"jy\"]", "[\"jy\", \"x\"]", "nothing drives", "nodes ="),
        ("cal", "[\"jy\"]", "[\"jy\", \"phi\"]", "already in use", "nodes ="),
        ("cal", "source = \"jy\"", "source = \"gnd\"", "leads to no rail", "networks = ["),
        (
            "cal",
            "gate = \"ctl\", source = \"jy\" },",
            "gate = \"gnd\", source = \"jy\" }, { type = 'nfet', drain = 'jy', gate = 'ctl', source = '!jy' },",
            "always off",
            "networks = [",
        ),
    ] {
        let message = shipped_with(family, old, new).expect_err(new);
        let number =
            Family::built_in_record(family).unwrap().lines().position(|text| text.contains(line)).unwrap()
                + 1;
        let at_line = [':', ','].iter().any(|end| message.contains(&format!("line {number}{end}")));
        assert!(message.contains(cause) && at_line, "{new}, on line {number}: {message}");
    }
}
