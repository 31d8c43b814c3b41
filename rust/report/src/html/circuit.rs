//! The sections of a page that describe one mapped network. Their size does not grow with it.

use std::collections::{BTreeMap, HashSet};

use renesis_circuit::DeckParams;
use renesis_map::Outcome;
use renesis_net::{Design, Mapped, Signal};
use renesis_tech::{CellModel, Family};

use super::costs::{Cost, Costs};
use super::escape::{Html, html, pieces};
use super::markup::{code, count, counted, energy, note, percent, section, table, visible};
use super::{charts, clocks, receipts, schematic};
use crate::origins::{Origin, gate_name, origins};

const LISTED_GATES: usize = 10;
const DRAWN_GATES: usize = 4;
const MAX_DRAWN_SWITCHES: usize = 256;

pub struct Circuit<'a> {
    outcome: &'a Outcome,
    mapped: &'a Mapped,
    family: &'a Family,
    costs: Costs,
    origins: Vec<Origin<'a>>,
}

impl<'a> Circuit<'a> {
    pub fn new(outcome: &'a Outcome, source: &'a Design, family: &'a Family) -> Circuit<'a> {
        let mapped = &outcome.mapped;
        Circuit {
            outcome,
            mapped,
            family,
            costs: Costs::of(mapped, family),
            origins: origins(mapped, source),
        }
    }

    pub fn sections(&self, safe_ramp_s: f64, asked_ramp_s: Option<f64>, params: &DeckParams) -> Html {
        let clocks = clocks::render(
            self.mapped,
            self.family,
            asked_ramp_s.unwrap_or(safe_ramp_s),
            asked_ramp_s.is_none(),
            params,
        );
        [self.energy(), self.costliest_gates(), clocks, receipts::render(&self.outcome.receipts)]
            .into_iter()
            .collect()
    }

    fn energy(&self) -> Html {
        let mut levels = vec![Cost::default(); self.mapped.levels() as usize + 1];
        levels[0] = self.costs.gateless;
        for (gate, &cost) in self.mapped.gates().iter().zip(&self.costs.gates) {
            levels[gate.level as usize] += cost;
        }
        let first = usize::from(levels[0].total_pj() == 0.0);
        let words = "Switched CV² per vector, not heat: what is dissipated depends on the ramp time.";
        let body = [
            charts::split(Cost::sum(&levels)),
            note(words),
            charts::by_level(first, &levels[first..]),
            self.by_instance(),
        ];
        section("Where the energy goes", Html::from_iter(body))
    }

    fn by_instance(&self) -> Html {
        if self.origins.iter().all(|origin| origin.instance.is_empty()) {
            return Html::default();
        }
        let mut instances: BTreeMap<&str, (u64, Cost)> = BTreeMap::new();
        if self.costs.gateless.total_pj() > 0.0 {
            instances.insert("", (0, self.costs.gateless));
        }
        for (origin, &cost) in self.origins.iter().zip(&self.costs.gates) {
            let entry = instances.entry(origin.instance).or_default();
            entry.0 += 1;
            entry.1 += cost;
        }
        let label = |path: &str| if path.is_empty() { Html::of("top level") } else { code(path) };
        let rows = instances.into_iter().map(|(path, (gates, cost))| (label(path), gates, cost)).collect();
        let matched = self.origins.iter().filter(|origin| origin.is_matched).count();
        let words = format!(
            "The mapper works across instances, so this is an attribution. {} of the gates match a signal of \
             the source in simulation; any other counts with a gate that reads it.",
            percent(matched as f64, self.origins.len() as f64)
        );
        html!(
            "<h3>By source instance</h3>\n{ranking}{note}",
            ranking = charts::ranking("instance", rows),
            note = note(words)
        )
    }

    fn costliest_gates(&self) -> Html {
        let (gates, costs) = (self.mapped.gates(), &self.costs.gates);
        let mut order: Vec<usize> = (0..gates.len()).collect();
        order.sort_by(|&a, &b| costs[b].total_pj().total_cmp(&costs[a].total_pj()));
        let Some(&costliest) = order.first() else { return Html::default() };
        let row = |&index: &usize| {
            let (gate, cost) = (&gates[index], costs[index]);
            pieces![
                self.name(self.mapped.gate_signal(index)),
                count(gate.level),
                count(gate.fanins.len()),
                count(self.mapped.network(gate).switch_count()),
                energy(cost.total_pj()),
                charts::bar(cost, costs[costliest].total_pj()),
            ]
        };
        let headings = ["gate", "#level", "#inputs", "#switches", "#energy", ""];
        let mut cells = HashSet::new();
        let distinct = order.iter().filter(|&&index| cells.insert(gates[index].cell));
        let figures: Html = distinct.take(DRAWN_GATES).map(|&index| self.figure(index)).collect();
        let words = format!(
            "No network is drawn twice. A bar marks a false rail. {}",
            visible(self.family.topology.caption())
        );
        let list = table(&headings, order.iter().take(LISTED_GATES).map(row));
        section(
            "The costliest gates",
            html!("{list}<div class=\"gates\">\n{figures}</div>\n{note}", list, figures, note = note(words)),
        )
    }

    fn figure(&self, index: usize) -> Html {
        let gate = &self.mapped.gates()[index];
        let network = self.mapped.network(gate);
        let body = if network.switch_count() > MAX_DRAWN_SWITCHES {
            note(format!("Its {} switches are too many to draw.", count(network.switch_count())))
        } else {
            let pins = gate.fanins.iter().enumerate();
            let pins = pins.map(|(pin, rail)| {
                html!(
                    "<span><b>{pin}</b> {name}</span>",
                    pin = schematic::pin_name(pin),
                    name = self.name(rail.signal)
                )
            });
            schematic::draw(gate, CellModel::of(self.mapped, self.family, gate.cell))
                + note(pins.collect::<Html>())
        };
        let users = self.mapped.gates().iter().filter(|other| other.cell == gate.cell).count();
        html!(
            "<figure><figcaption>{name} · <b>{energy}</b> · {users} of this kind</figcaption>\n{body}</figure>\n",
            name = self.name(self.mapped.gate_signal(index)),
            energy = energy(self.costs.gates[index].total_pj()),
            users = counted(users, "gate"),
            body
        )
    }

    fn name(&self, signal: Signal) -> Html {
        match signal.index().checked_sub(self.mapped.input_count()) {
            Some(gate) => code(&gate_name(self.mapped, &self.origins, gate)),
            None => code(&self.mapped.interface.inputs[signal.index()]),
        }
    }
}
