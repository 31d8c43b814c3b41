//! `--vsim` and `--justify`: values forwards and backwards.

use renesis_analysis::vsim::{self, Value};
use renesis_net::Lit;
use renesis_report::json::Kind;
use renesis_report::json::analysis::{Justification, SampledShare, Vsim};

use super::assignment;
use super::nets::{Nets, printable};
use super::subject::{Findings, Subject};
use crate::error::Error;
use crate::table;
use crate::values::count_in;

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
    pub fn run(&self, subject: &Subject, findings: &mut Findings) -> Result<(), Error> {
        if !self.vsim.is_empty() {
            self.simulate(subject, findings)?;
        }
        if !self.justify.is_empty() {
            self.justify(subject, findings)?;
        }
        Ok(())
    }

    fn simulate(&self, &Subject { design, .. }: &Subject, findings: &mut Findings) -> Result<(), Error> {
        let nets = &Nets::of(design);
        let fail = |cause| Error::Usage(format!("--vsim: {cause}"));
        let mut inputs = vec![Value::Total; design.logic.input_count()];
        for (net, value) in assignment::parse(&self.vsim, nets, design).map_err(fail)? {
            let name = printable(&nets.names[net]);
            let no_input = || fail(format!("`{name}` is no input; --justify sets other nets"));
            *inputs.get_mut(net).ok_or_else(no_input)? = value;
        }
        let found = vsim::simulate(&design.logic, &inputs, &nets.lits);
        let undecided: Vec<String> = found.undecided.iter().map(|&net| nets.names[net].clone()).collect();
        let (shown, note) = nets.shown();
        let mut rows = vec![vec!["net".to_owned(), "value".to_owned()]];
        for net in shown {
            let name = &nets.names[net];
            let doubt = if found.undecided.contains(&net) { "?" } else { "" };
            rows.push(vec![printable(name), [word(found.values[net]), doubt].concat()]);
        }
        let (kind, doubt) = match undecided.len() {
            0 => (Kind::Exact, String::new()),
            count => (Kind::Bounded, format!(": {count} nets shown as total? may be constant")),
        };
        let table = table::render(&rows, &[0, 1]);
        findings.summaries.push(format!("four-valued simulation, {}{doubt}\n{table}{note}", kind.name()));
        findings.report.vsim =
            Some(Vsim { kind, values: nets.names.iter().zip(found.values).collect(), undecided });
        Ok(())
    }

    fn justify(&self, subject: &Subject, findings: &mut Findings) -> Result<(), Error> {
        let (design, nets) = (subject.design, &Nets::of(subject.design));
        let wanted = assignment::parse(&self.justify, nets, design)
            .map_err(|cause| Error::Usage(format!("--justify: {cause}")))?;
        let goal = |(&net, value): (&usize, &Value)| match value {
            Value::Null => Lit::FALSE,
            Value::Zero => !nets.lits[net],
            Value::One => nets.lits[net],
            Value::Total => Lit::TRUE,
        };
        let (goals, sampling) = (wanted.iter().map(goal).collect::<Vec<_>>(), subject.sampling());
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
        let (samples, seed) = (sampling.samples, sampling.seed);
        let share =
            found.share.map(|(value, standard_error)| SampledShare { value, standard_error, samples, seed });
        findings.report.justification = Some(Justification {
            targets: wanted.iter().map(|(&net, &value)| (&nets.names[net], value)).collect(),
            kind: if share.is_none() { Kind::Exact } else { Kind::Bounded },
            count: share.is_none().then(|| at_least.clone()),
            at_least,
            at_most,
            sampled_share: share,
            inputs: inputs.clone(),
            cubes,
            complete: found.complete,
        });
        findings.summaries.push(summary);
        Ok(())
    }
}

fn word(value: Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Zero => "0",
        Value::One => "1",
        Value::Total => "total",
    }
}
