//! `renesis families`.

use renesis_net::Clocking;
use renesis_tech::Family;

use crate::error::Error;
use crate::{table, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    /// Print this family's record, to copy and edit
    #[arg(value_name = "NAME")]
    name: Option<String>,
}

pub fn run(Arguments { name }: Arguments) -> Result<(), Error> {
    let Some(name) = name else {
        terminal::to_stdout(&listing());
        return Ok(());
    };
    let record = Family::built_in_record(&Family::load(&name)?.name);
    terminal::to_stdout(record.ok_or_else(|| Error::Usage(format!("`{name}` is not a shipped family")))?);
    Ok(())
}

fn listing() -> String {
    let mut rows =
        vec![["family", "clocking", "phases", "cap", "fF/switch", "description"].map(String::from).to_vec()];
    for family in Family::built_in() {
        let clocking = family.topology.clocking();
        let phases = match clocking {
            Clocking::Retractile => "per level".to_owned(),
            _ => family.phases(clocking, 1).to_string(),
        };
        let (cap, switch_ff) = (family.cap.to_string(), format!("{:.2}", family.bill.switch_ff));
        rows.push(vec![family.name, clocking.to_string(), phases, cap, switch_ff, family.description]);
    }
    table::render(&rows, &[0, 1, 5])
}
