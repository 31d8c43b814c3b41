//! The pages as Chromium reads them, and the graph.

use std::collections::HashSet;
use std::os::unix::fs::MetadataExt;

use crate::sandbox::{FAMILIES, Run, Sandbox};

/// The document that Chromium builds from a page.
fn browse(sandbox: &Sandbox, page: &str) -> String {
    let mut chromium = sandbox.command("timeout");
    chromium.args(["120", "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]);
    chromium.args(["--disable-background-networking", "--disable-component-update", "--disable-sync"]);
    // It does not start as root with its sandbox.
    if sandbox.path(page).metadata().unwrap().uid() == 0 {
        chromium.arg("--no-sandbox");
    }
    chromium.arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    chromium.arg("--dump-dom").arg(format!("file://{}", sandbox.path(page).display()));
    Run::of(&mut chromium).succeeds()
}

fn between<'a>(text: &'a str, open: &str, close: &str) -> Vec<&'a str> {
    text.split(open).skip(1).map(|rest| rest.split(close).next().unwrap()).collect()
}

fn picojoules(shown: &str) -> f64 {
    let (number, unit) = shown.split_once(' ').unwrap();
    let units = [("aJ", 1e-6), ("fJ", 1e-3), ("pJ", 1.0), ("nJ", 1e3), ("J", 1e12)];
    number.parse::<f64>().unwrap() * units.iter().find(|known| known.0 == unit).unwrap().1
}

/// To the three digits that a page shows.
#[track_caller]
fn assert_close(shown_pj: f64, reported_pj: &serde_json::Value) {
    let reported_pj = reported_pj.as_f64().unwrap();
    assert!((shown_pj - reported_pj).abs() <= 0.005 * reported_pj, "{shown_pj} is not {reported_pj}");
}

/// The labels and the summed energy of the table whose first heading is `heading`.
fn ranking<'a>(page: &'a str, heading: &str) -> (Vec<&'a str>, f64) {
    let table = between(page, &format!("<th>{heading}</th>"), "</table>")[0];
    let energy = |row: &&str| picojoules(between(row, "class=\"number\">", "<")[1]);
    (between(table, "<code>", "</code>"), between(table, "<tr>", "</tr>").iter().map(energy).sum())
}

#[test]
fn every_split_adds_up_to_the_bill() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for family in FAMILIES {
        sandbox
            .renesis(&format!("map adder4.v --family {family} --effort low --html p.html --report r.json"))
            .succeeds();
        let (page, bill) = (sandbox.read("p.html"), &sandbox.json("r.json")["energy"]);
        let fields = ["logic_pj", "buffer_pj", "latch_pj", "pad_pj", "input_pj"];
        for (cause, field) in ["logic", "buffers", "latches", "pads", "inputs"].into_iter().zip(fields) {
            assert_close(picojoules(between(&page, &format!("</i>{cause} <b>"), "<")[0]), &bill[field]);
        }
        let levels = between(&page, "<title>level", "<");
        assert_close(
            levels.iter().map(|title| picojoules(title.split_once(": ").unwrap().1)).sum(),
            &bill["total_pj"],
        );
        let (instances, total_pj) = ranking(&page, "instance");
        assert_close(total_pj, &bill["total_pj"]);
        assert!(["bit0", "bit1", "bit2", "bit3"].iter().all(|bit| instances.contains(bit)), "{instances:?}");
    }
}

#[test]
fn the_clocks_are_those_of_the_deck() {
    let sandbox = Sandbox::with(&["adder4.v"]);
    for family in FAMILIES {
        sandbox
            .renesis(&format!("map adder4.v --family {family} --effort low --html p.html --spice d.sp"))
            .succeeds();
        let (page, deck) = (sandbox.read("p.html"), sandbox.read("d.sp"));
        let is_clock =
            |name: &&str| (name.starts_with("phi") || name.starts_with("ctl")) && !name.ends_with('n');
        let sources: Vec<&str> = between(&deck, "\nV", " ").into_iter().filter(is_clock).collect();
        let drawing = between(&page, "Clock waveforms", "</svg>")[0];
        let traces: Vec<&str> = between(drawing, "\">", "</text>").into_iter().filter(is_clock).collect();
        assert!(!traces.is_empty() && traces == sources, "{family}: {traces:?} against {sources:?}");
    }
}

/// The switches and wires of a schematic, read back from its strokes.
#[derive(Default)]
struct Drawing<'a> {
    /// Each is a column, a top and a bottom.
    uprights: Vec<[i32; 3]>,
    /// Each is a left end, a height and a right end.
    levels: Vec<[i32; 3]>,
    /// Each is a name, whether it has no bar, and a place.
    labels: Vec<(&'a str, bool, [i32; 2])>,
}

impl<'a> Drawing<'a> {
    fn of(figure: &'a str) -> Drawing<'a> {
        let (network, mut drawing) = (figure.split("<g class").next().unwrap(), Drawing::default());
        for stroke in between(network, "<path d=\"", "\"")[0].split('M') {
            let numbers: Result<Vec<i32>, _> = stroke.split([' ', 'V', 'H']).map(str::parse).collect();
            match numbers.as_deref() {
                Ok(&[x, from, to]) if stroke.contains('V') => drawing.uprights.push([x, from, to]),
                Ok(&[left, y, right]) => drawing.levels.push([left, y, right]),
                _ => {}
            }
        }
        for label in between(network, "<text ", "</text>") {
            let place = [" x=\"", " y=\""].map(|key| between(label, key, "\"")[0].parse().unwrap());
            drawing.labels.push((label.split_once('>').unwrap().1, !label.contains(" not"), place));
        }
        drawing
    }

    /// Whether each rail that is joined to the common node is the true one.
    fn joined_rails(&self, value: impl Fn(&str) -> bool) -> Vec<bool> {
        let mut uprights = self.uprights.clone();
        for &(name, positive, [x, y]) in &self.labels {
            if !["y", "z", "φ"].contains(&name) && value(name) == positive {
                uprights.push([x + 20, y - 12, y + 4]);
            }
        }
        let clock = self.labels.iter().find(|label| label.0 == "φ").map(|&(_, _, [x, y])| (x, y + 16));
        let ends: Vec<(i32, i32)> = uprights.iter().flat_map(|&[x, a, b]| [(x, a), (x, b)]).collect();
        let ground = ends.iter().copied().max_by_key(|&(x, y)| (y, -x));
        let mut reached = HashSet::from([clock.or(ground).unwrap()]);
        let joins = |(x, y): (i32, i32), (u, v): (i32, i32)| {
            let is_upright = x == u && (uprights.contains(&[x, y, v]) || uprights.contains(&[x, v, y]));
            let holds_both = |&[left, at, right]: &[i32; 3]| at == y && left <= x.min(u) && x.max(u) <= right;
            is_upright || y == v && self.levels.iter().any(holds_both)
        };
        while let Some(&next) =
            ends.iter().find(|&&end| !reached.contains(&end) && reached.iter().any(|&at| joins(at, end)))
        {
            reached.insert(next);
        }
        let is_reached =
            |[x, y]: [i32; 2]| reached.contains(&(x, if clock.is_some() { y - 16 } else { y + 5 }));
        let rails = self.labels.iter().filter(|label| ["y", "z"].contains(&label.0));
        rails.filter(|label| is_reached(label.2)).map(|label| label.1).collect()
    }
}

#[test]
fn a_schematic_computes_its_gate() {
    let sandbox = Sandbox::with(&[]);
    type Function = fn([bool; 3]) -> bool;
    let functions: [(&str, Function); 2] =
        [("a ^ b ^ c", |[a, b, c]| a ^ b ^ c), ("a & (~b | c)", |[a, b, c]| a & (!b | c))];
    for (family, (source, function)) in FAMILIES.into_iter().flat_map(|family| functions.map(|f| (family, f)))
    {
        sandbox.write("g.v", &format!("module g (input a, b, c, output o); assign o = {source}; endmodule"));
        sandbox.renesis(&format!("map g.v --family {family} --input-weight 0 --html p.html")).succeeds();
        let page = sandbox.read("p.html");
        let [figure] = between(&page, "<figure>", "</figure>")[..] else { panic!("{family}: not one gate") };
        let (drawing, is_inverted) = (Drawing::of(figure), figure.contains("= ¬o"));
        let grounds_idle_rail = ["ecrl", "cal"].contains(&family);
        for vector in 0..8 {
            let bits = [0, 1, 2].map(|bit| vector >> bit & 1 == 1);
            let value = |pin: &str| {
                bits["abc".find(between(figure, &format!("<b>{pin}</b> <code>"), "<")[0]).unwrap()]
            };
            let expected = function(bits) ^ is_inverted ^ grounds_idle_rail;
            assert_eq!(drawing.joined_rails(value), [expected], "{family}, {source}, {bits:?}");
        }
    }
}

#[test]
fn names_stay_text() {
    const NAMES: [&str; 4] =
        ["</title><script>x()</script>", "\"><img/src=x>", "&lt;<!--", "</svg>\\N\u{202e}\\"];
    let [module, a, b, y] = NAMES;
    let sandbox = Sandbox::with(&[]);
    sandbox.write(
        "n.v",
        &format!(
            "module inner (input p, q, output r); assign r = p ^ q; endmodule\n\
             module \\{module} (input \\{a} , input \\{b} , output \\{y} );\n\
             inner \\<iframe> (\\{a} , \\{b} , \\{y} ); endmodule\n"
        ),
    );
    for command in ["compare n.v --family ecrl", "simulate n.v --keep decks --no-run", "map n.v --dot g.dot"]
    {
        sandbox.renesis(&format!("{command} --html p.html")).succeeds();
        let document = browse(&sandbox, "p.html");
        assert!(document.contains("<h1>&lt;/title&gt;&lt;script&gt;x()&lt;/script&gt;</h1>"), "{document}");
        for markup in ["<script", "<img", "<iframe", "<!--", "\u{202e}", "http:", "https:", "href"] {
            assert!(!document.contains(markup), "{command}: {markup}");
        }
        if !command.starts_with("compare") {
            for shown in ["\"&gt;&lt;img/src=x&gt;", "&amp;lt;&lt;!--", "&lt;iframe&gt;", "<h2>Receipts"] {
                assert!(document.contains(shown), "{command}: {shown}");
            }
        }
    }
    let graph = sandbox.read("g.dot");
    for label in [r#""\"><img/src=x>","#, r#""&amp;lt;<!--","#, r#""</svg>\\N\\u{202e}\\","#] {
        assert!(graph.contains(label), "{label} is not in {graph}");
    }
}

#[test]
fn a_sweep_is_plotted_and_families_stand_side_by_side() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    sandbox.renesis("simulate full_adder.bench --vectors 4 --ramp 10n,100n,1u --html s.html").succeeds();
    let document = browse(&sandbox, "s.html");
    let chart = between(&document, "Energy per vector against ramp time", "</svg>")[0];
    let heights: Vec<f64> = between(chart, "cy=\"", "\"").iter().map(|y| y.parse().unwrap()).collect();
    assert!(heights.len() == 3 && heights.is_sorted(), "a slower ramp lies lower: {heights:?}");

    sandbox.renesis("compare full_adder.bench --effort low --html c.html --report c.json").succeeds();
    let page = sandbox.read("c.html");
    for family in sandbox.json("c.json")["families"].as_array().unwrap() {
        let row = between(&page, &format!("<td>{}</td>", family["name"].as_str().unwrap()), "</tr>")[0];
        assert_close(picojoules(between(row, "class=\"number\">", "<")[4]), &family["energy"]["total_pj"]);
    }
}

#[test]
fn the_certificate_and_the_activity_are_shown() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    let nets = "(clk (T0 50) (T1 50) (TC 20)) (a (T0 70) (T1 30) (TC 2))";
    sandbox
        .write("w.saif", &format!("(SAIFILE (TIMESCALE 1 ns) (DURATION 100) (INSTANCE dut (NET {nets})))"));
    sandbox.renesis("certify full_adder.bench --saif w.saif --html p.html --report r.json").succeeds();
    let (page, report) = (sandbox.read("p.html"), sandbox.json("r.json"));
    let tile = |label: &str| picojoules(between(&page, &format!("{label}</dt><dd><b>"), "<")[0]);
    assert_close(tile("Lower bound"), &report["lower_pj"]);
    assert_close(tile("By toggle rate"), &report["activity"]["total_pj"]);
}

#[test]
fn the_pass_counts_each_instance_of_a_module() {
    let sandbox = Sandbox::with(&["repeated_instance.v"]);
    let script = "read_verilog repeated_instance.v; hierarchy -top top; renesis -html p.html -dot g.dot -report r.json";
    sandbox.yosys(script).succeeds();
    let page = sandbox.read("p.html");
    assert!(page.contains("<code>majority</code> × 3") && sandbox.read("g.dot").contains("majority"));
    assert_close(ranking(&page, "module").1, &sandbox.json("r.json")["energy"]["total_pj"]);
}

#[test]
fn a_large_design_has_a_small_page_and_a_whole_graph() {
    let sandbox = Sandbox::with(&[]);
    sandbox.write("rtl.v", "module top(input [15:0] a, b, output [31:0] p); assign p = a * b; endmodule");
    let script = "read_verilog rtl.v; techmap; opt -fast; write_verilog -noattr m.v";
    Run::of(sandbox.command("yosys").args(["-p", script])).succeeds();
    let run = |threads| {
        let outputs = "--html p.html --dot g.dot --report r.json";
        sandbox
            .renesis(&format!("map m.v --family ecrl --effort low --threads {threads} {outputs}"))
            .succeeds();
        ["p.html", "g.dot"].map(|file| sandbox.read(file))
    };
    let [page, graph] = run(1);
    assert!(page.len() < 100_000 && !page.contains("NaN"));
    let nodes: HashSet<&str> =
        graph.lines().filter_map(|line| Some(line.trim().split_once(" [label")?.0)).collect();
    let gates = nodes.iter().filter(|node| node.starts_with('n')).count();
    assert_eq!(gates, sandbox.json("r.json")["gates"]);
    assert!(gates > 500, "only {gates} gates");
    let edges: Vec<_> = graph.lines().filter_map(|line| line.trim().split_once(" -> ")).collect();
    let readers: HashSet<&str> = edges.iter().map(|edge| edge.1.split([' ', ';']).next().unwrap()).collect();
    assert!(edges.iter().all(|edge| nodes.contains(edge.0)));
    assert!(nodes.iter().all(|node| node.starts_with(['i', 'c']) != readers.contains(node)));
    assert!(run(2) == [page, graph]);
}

#[test]
fn a_page_that_cannot_be_written_leaves_the_other_outputs_alone() {
    let sandbox = Sandbox::with(&["full_adder.bench"]);
    sandbox.write("r.json", "old");
    for command in ["map", "compare --family ecrl", "simulate --keep decks --no-run"] {
        for page in ["missing/p.html", "r.json", "full_adder.bench", "/dev/full"] {
            let run = sandbox.renesis(&format!("{command} full_adder.bench --report r.json --html {page}"));
            assert!(matches!(run.status, Some(1 | 2)) && run.stderr.contains(page), "{}", run.stderr);
            assert_eq!(sandbox.read("r.json"), "old", "{command} with {page}");
        }
    }
}
