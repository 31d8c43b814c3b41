//! `--tags`: the probability and the toggle rate of every named net.

use std::path::PathBuf;

use renesis_analysis::tags::{self, Joint, Sampling, Tag};
use renesis_report::json::Kind;
use renesis_report::json::analysis::{NetTag, TagMethod};

use super::nets::{Nets, printable};
use super::stimulus;
use super::subject::{Findings, Subject};
use crate::error::Error;
use crate::table;
use crate::values::count_in;

const MAX_SAMPLES: usize = 1 << 30;
const MAX_STATES: usize = 1 << 24;

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq, Eq)]
enum Mode {
    Analytic,
    Joint,
    Sampled,
}

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Activity")]
pub struct TagOptions {
    /// Find the probability and toggle rate of every named net: as if each gate's inputs were independent,
    /// from the joint law of the live nets, or by simulation [default with no analysis named: joint if that is
    /// exact, or else sampled]
    #[arg(long, value_name = "MODE")]
    tags: Option<Mode>,

    /// The most states of a joint law; more is slower and tighter [default: by the size of the design]
    #[arg(long, value_name = "N", value_parser = count_in(tags::MIN_STATES..=MAX_STATES))]
    joint_states: Option<usize>,

    /// Samples for tags, observability and counts that do not fit [default: 65536; for observability 4096, or
    /// fewer in a large network]
    #[arg(long, value_name = "N", value_parser = count_in(2..=MAX_SAMPLES), allow_negative_numbers = true)]
    pub(super) samples: Option<usize>,

    /// The seed of those samples
    #[arg(long, value_name = "N", default_value_t = 1, allow_negative_numbers = true)]
    pub(super) seed: u64,

    /// Count the tags on these vectors: a line of bits for each cycle, first input first
    #[arg(long, value_name = "FILE", conflicts_with = "write_stimulus")]
    pub(super) stimulus: Option<PathBuf>,

    /// Write the vectors on which the tags are sampled, in the same format
    #[arg(long, value_name = "FILE")]
    pub(super) write_stimulus: Option<PathBuf>,
}

/// The tags of every node, and how they were found.
struct Found {
    tags: Vec<Tag>,
    method: TagMethod,
    heading: String,
}

impl TagOptions {
    pub fn run(&self, subject: &Subject, findings: &mut Findings) -> Result<(), Error> {
        let has_vectors = self.stimulus.is_some() || self.write_stimulus.is_some();
        let implied = has_vectors.then_some(Mode::Sampled).or(self.joint_states.map(|_| Mode::Joint));
        let Some(mode) = self.tags.or(implied) else { return Ok(()) };
        if has_vectors && mode != Mode::Sampled {
            return Err(Error::Usage("only --tags sampled reads or writes a stimulus".to_owned()));
        }
        if self.joint_states.is_some() && mode != Mode::Joint {
            return Err(Error::Usage("--joint-states is for --tags joint".to_owned()));
        }
        let (logic, nets) = (&subject.design.logic, Nets::of(subject.design));
        let found = match (mode, &self.stimulus) {
            (Mode::Analytic, _) => Found {
                tags: tags::analytic(logic, subject.drives, &nets.lits),
                method: TagMethod::Analytic,
                heading: "analytic: the inputs of each gate are taken as independent".to_owned(),
            },
            (Mode::Joint, _) => self.joint(subject),
            (Mode::Sampled, None) => self.sampled(subject),
            (Mode::Sampled, Some(path)) => {
                let runs = stimulus::read(path, logic.input_count())?;
                let vectors: usize = runs.iter().map(Vec::len).sum();
                Found {
                    tags: tags::traced(logic, &runs),
                    method: TagMethod::Stimulus { vectors },
                    heading: format!("counted on the {vectors} given vectors"),
                }
            }
        };
        found.tell(&nets, findings);
        Ok(())
    }

    /// What `analyze` does when nothing is asked for.
    pub fn run_default(&self, subject: &Subject, findings: &mut Findings) {
        let (nets, joint) = (Nets::of(subject.design), self.joint(subject));
        let is_exact = nets.lits.iter().all(|&net| Tag::of(net, &joint.tags).is_exact());
        let found = if is_exact { joint } else { self.sampled(subject) };
        found.tell(&nets, findings);
    }

    fn joint(&self, subject: &Subject) -> Found {
        let Joint { tags, budget, states } =
            tags::joint(&subject.design.logic, subject.drives, self.joint_states);
        Found {
            tags,
            method: TagMethod::Joint { tv_budget: budget, states },
            heading: format!("joint: at most {states} states, total-variation budget {budget:.6}"),
        }
    }

    fn sampled(&self, subject: &Subject) -> Found {
        let sampling @ Sampling { samples, seed } = subject.sampling();
        Found {
            tags: tags::sampled(&subject.design.logic, subject.drives, sampling),
            method: TagMethod::Sampled { samples, seed },
            heading: format!(
                "sampled: {samples} pairs of cycles, seed {seed}; the errors are standard errors"
            ),
        }
    }
}

impl Found {
    fn tell(self, nets: &Nets, findings: &mut Findings) {
        const LOOSE: f64 = 0.1;
        let tags: Vec<Tag> = nets.lits.iter().map(|&net| Tag::of(net, &self.tags)).collect();
        let inexact =
            if matches!(self.method, TagMethod::Sampled { .. }) { Kind::Sampled } else { Kind::Bounded };
        let kind = |tag: &Tag| if tag.is_exact() { Kind::Exact } else { inexact };
        let entry = |tag: &Tag| {
            let &Tag { p1, alpha, p1_error, alpha_error } = tag;
            NetTag { p1, alpha, kind: kind(tag), p1_error, alpha_error }
        };
        findings.report.tag_method = Some(self.method);
        findings.report.tags = Some(nets.names.iter().zip(tags.iter().map(entry)).collect());

        let (shown, note) = nets.shown();
        let mut rows = vec![["net", "p1", "error", "alpha", "error", "kind"].map(String::from).to_vec()];
        for net in shown {
            let tag = &tags[net];
            // Rounded up, so that a bound stays one.
            let error = |error: f64| {
                if error == 0.0 { "0".to_owned() } else { format!("{:.6}", (error * 1e6).ceil() / 1e6) }
            };
            let [p1, alpha] = [tag.p1, tag.alpha].map(|figure| format!("{figure:.6}"));
            let name = printable(&nets.names[net]);
            rows.push(vec![
                name,
                p1,
                error(tag.p1_error),
                alpha,
                error(tag.alpha_error),
                kind(tag).name().to_owned(),
            ]);
        }
        let exact = tags.iter().filter(|tag| tag.is_exact()).count();
        let loose = tags.iter().filter(|tag| tag.p1_error.max(tag.alpha_error) > LOOSE).count();
        let warning = (matches!(self.method, TagMethod::Joint { .. }) && loose > 0).then(|| {
            format!("the bound is looser than {LOOSE} on {loose} nets; raise --joint-states, or use --tags sampled")
        });
        let (heading, table) = (self.heading, table::render(&rows, &[0, 5]));
        findings
            .summaries
            .push(format!("tags, {heading}\n{table}{note}{exact} of {} nets are exact\n", tags.len()));
        findings.warnings.extend(warning);
    }
}
