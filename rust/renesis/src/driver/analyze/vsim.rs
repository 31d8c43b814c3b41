//! `--vsim` and `--justify`: values forwards and backwards.

use renesis_analysis::vsim::{self, Value};
use serde_json::{Map, json};

use super::nets::{Nets, printable};
use super::{Error, Section, Subject, assignment};
use crate::Lit;
use crate::driver::options::count_in;
use crate::driver::table;

const DEFAULT_CUBES: usize = 16;
const MAX_CUBES: usize = 10_000;

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Simulation and justification")]
pub struct VsimOptions {
    /// Simulate these input values, such as a=1,b=t,bus=0x1f. A bit is 0, 1, t (total: both) or n (null:
    /// neither), and inputs that are not named are total
    #[arg(long, value_name = "NAME=VALUE,...")]
    vsim: Vec<String>,

    /// Count and list the input vectors that give these values on any nets or buses
    #[arg(long, value_name = "NAME=VALUE,...")]
    justify: Vec<String>,

    /// The most cubes of such vectors to list [default: 16]
    #[arg(long, value_name = "N", requires = "justify", value_parser = count_in(0..=MAX_CUBES))]
    cubes: Option<usize>,
}

impl VsimOptions {
    pub fn run(&self, subject: &Subject) -> Result<Vec<Section>, Error> {
        let nets = || Nets::of(subject.design);
        let forwards = (!self.vsim.is_empty()).then(|| self.simulate(subject, &nets()));
        let backwards = (!self.justify.is_empty()).then(|| self.justify(subject, &nets()));
        forwards.into_iter().chain(backwards).collect()
    }

    fn simulate(&self, &Subject { design, .. }: &Subject, nets: &Nets) -> Result<Section, Error> {
        let fail = |cause| Error::Usage(format!("--vsim: {cause}"));
        let mut inputs = vec![Value::Total; design.logic.input_count()];
        for (net, value) in assignment::parse(&self.vsim, nets, design).map_err(fail)? {
            let name = printable(&nets.names[net]);
            let no_input = || fail(format!("`{name}` is no input; --justify sets other nets"));
            *inputs.get_mut(net).ok_or_else(no_input)? = value;
        }
        let found = vsim::simulate(&design.logic, &inputs, &nets.lits);
        let values: Map<_, _> =
            nets.names.iter().cloned().zip(found.values.iter().map(|value| json!(value))).collect();
        let undecided: Vec<&String> = found.undecided.iter().map(|&net| &nets.names[net]).collect();
        let (shown, note) = nets.shown();
        let mut rows = vec![vec!["net".to_owned(), "value".to_owned()]];
        for net in shown {
            let name = &nets.names[net];
            let doubt = if found.undecided.contains(&net) { "?" } else { "" };
            rows.push(vec![printable(name), [values[name].as_str().unwrap_or_default(), doubt].concat()]);
        }
        let (kind, doubt) = match undecided.len() {
            0 => ("exact", String::new()),
            count => ("bounded", format!(": {count} nets shown as total? may be constant")),
        };
        Ok(Section {
            summary: format!(
                "four-valued simulation, {kind}{doubt}\n{}{note}",
                table::render(&rows, &[0, 1])
            ),
            fields: vec![("vsim", json!({"kind": kind, "values": values, "undecided": undecided}))],
            warnings: Vec::new(),
        })
    }

    fn justify(&self, &Subject { design, options, .. }: &Subject, nets: &Nets) -> Result<Section, Error> {
        let wanted = assignment::parse(&self.justify, nets, design)
            .map_err(|cause| Error::Usage(format!("--justify: {cause}")))?;
        let goal = |(&net, value): (&usize, &Value)| match value {
            Value::Null => Lit::FALSE,
            Value::Zero => !nets.lits[net],
            Value::One => nets.lits[net],
            Value::Total => Lit::TRUE,
        };
        let (goals, sampling) = (wanted.iter().map(goal).collect::<Vec<_>>(), options.tags.sampling());
        let found = vsim::justify(&design.logic, &goals, self.cubes.unwrap_or(DEFAULT_CUBES), sampling);
        let letter = |bit: &Option<bool>| bit.map_or('-', |bit| if bit { '1' } else { '0' });
        let cubes: Vec<String> = found.cubes.iter().map(|cube| cube.iter().map(letter).collect()).collect();
        let [at_least, at_most] = [&found.at_least, &found.at_most].map(ToString::to_string);

        let inputs = &design.interface.inputs;
        let all = format!("of the 2^{} input vectors", inputs.len());
        let mut summary = match found.share {
            None => format!("justification, exact: {at_least} {all}\n"),
            Some((share, error)) => format!(
                "justification, bounded, as the decision diagram does not fit: from {at_least} to {at_most} {all}\n\
                 sampled share {share:.6}, standard error {error:.6}\n"
            ),
        };
        if !cubes.is_empty() {
            let names: Vec<String> = inputs.iter().map(|name| printable(name)).collect();
            let which = if found.complete { "all" } else { "some" };
            summary += &format!(
                "{which} of them, as disjoint cubes over {}\n{}\n",
                names.join(" "),
                cubes.join("\n")
            );
        }
        let share = found.share.map(|(value, error)| {
            json!({"value": value, "standard_error": error, "samples": sampling.samples, "seed": sampling.seed})
        });
        let report = json!({
            "targets": wanted.iter().map(|(&net, value)| (nets.names[net].clone(), json!(value))).collect::<Map<_, _>>(),
            "kind": if share.is_none() { "exact" } else { "bounded" },
            "count": share.is_none().then_some(&at_least),
            "at_least": at_least,
            "at_most": at_most,
            "sampled_share": share,
            "inputs": inputs,
            "cubes": cubes,
            "complete": found.complete,
        });
        Ok(Section { fields: vec![("justification", report)], summary, warnings: Vec::new() })
    }
}
