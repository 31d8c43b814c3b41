//! A `statetable` as flip-flops or latches. Libraries describe their clock gates with one.

use renesis_net::{Lit, Logic};

use super::State;
use super::syntax::words;

/// The values that a row asks of the inputs and the present state, and those that it gives.
struct Row<'a> {
    wanted: Vec<&'a str>,
    results: Vec<&'a str>,
}

impl Row<'_> {
    /// The condition at an active edge. A row for the time between edges is then false.
    fn holds(&self, logic: &mut Logic, columns: &[Lit]) -> Lit {
        let literal = |(&wanted, &column): (&&str, &Lit)| match wanted {
            "H" => column,
            "L" => !column,
            "~R" | "~F" => Lit::FALSE,
            _ => Lit::TRUE,
        };
        logic.and_all(&self.wanted.iter().zip(columns).map(literal).collect::<Vec<_>>())
    }

    fn overlaps(&self, other: &Row) -> bool {
        !self.wanted.iter().zip(&other.wanted).any(|pair| matches!(pair, (&"H", &"L") | (&"L", &"H")))
    }

    fn has_edge(&self) -> bool {
        self.wanted.iter().any(|wanted| wanted.ends_with(['R', 'F']))
    }
}

/// `L/H` and `H/L` make two rows of one.
fn rows(table: &str, columns: usize, nodes: usize) -> Option<Vec<Row<'_>>> {
    let mut rows = Vec::new();
    for line in table.split(',').filter(|line| words(line).next().is_some()) {
        let (wanted, results) = line.rsplit_once(':')?;
        for half in 0..1 + usize::from(line.contains('/')) {
            let [wanted, results] = [wanted, results].map(|part| -> Vec<&str> {
                let symbols = part.split(':').flat_map(words);
                symbols.map(|symbol| symbol.split('/').nth(half).unwrap_or(symbol)).collect()
            });
            rows.push(Row { wanted, results });
        }
    }
    rows.iter().all(|row| row.wanted.len() == columns && row.results.len() == nodes).then_some(rows)
}

/// A state for each of `nodes`, a name and its present value. `None` if the table is no flip-flop or latch.
pub fn states(logic: &mut Logic, table: &str, inputs: &[Lit], nodes: &[(&str, Lit)]) -> Option<Vec<State>> {
    let columns: Vec<Lit> = inputs.iter().copied().chain(nodes.iter().map(|&(_, value)| value)).collect();
    let rows = rows(table, columns.len(), nodes.len())?;
    let marks = rows.iter().flat_map(|row| row.wanted.iter().zip(inputs));
    let mut edges =
        marks.filter(|(mark, _)| matches!(**mark, "R" | "F")).map(|(&mark, &input)| input ^ (mark == "F"));
    let edge = edges.next();
    if edges.any(|other| Some(other) != edge) {
        return None;
    }
    let conditions: Vec<Lit> = rows.iter().map(|row| row.holds(logic, &columns)).collect();
    let state = |(node, &(name, present)): (usize, &(&str, Lit))| {
        // The first row that fits counts.
        let (mut next, mut kept, mut forced) = (Lit::FALSE, Lit::FALSE, Lit::FALSE);
        for (position, (row, &condition)) in rows.iter().zip(&conditions).enumerate().rev() {
            let result = row.results[node];
            next = logic.mux(
                condition,
                if result == "N" { present } else { Lit::FALSE ^ (result == "H") },
                next,
            );
            if result == "N" {
                kept = logic.or(kept, condition);
                continue;
            }
            // Left out where it cannot matter, or the data would count as a part of the enable.
            if rows[position..].iter().any(|later| later.results[node] == "N" && later.overlaps(row)) {
                kept = logic.and(kept, !condition);
            }
            if !row.has_edge() {
                forced = logic.or(forced, condition);
            }
        }
        let forced = if edge.is_some() { forced } else { Lit::FALSE };
        State {
            name: name.to_owned(),
            present,
            next,
            clock: edge.unwrap_or(!kept),
            level: edge.is_none(),
            forced,
        }
    };
    Some(nodes.iter().enumerate().map(state).collect())
}
