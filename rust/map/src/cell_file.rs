//! Cell libraries: the built-in one, and files that list their cells as the gates of a `.tgn` file.

use crate::Cells;

const BASIC: &str = include_str!("../../../techlib/cells/basic.cells");
const VERSION: &str = "1";

/// Displays as a whole message, with the file and the line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct CellsError(String);

/// Reads `basic`, or the library at that path.
pub fn read_cells(name_or_path: &str) -> Result<Cells, CellsError> {
    if name_or_path == "basic" {
        return parse(BASIC, name_or_path);
    }
    let text = renesis_io::read_text(name_or_path.as_ref());
    parse(
        &text.map_err(|cause| CellsError(format!("{cause}; the built-in cell library is `basic`")))?,
        name_or_path,
    )
}

fn parse(text: &str, origin: &str) -> Result<Cells, CellsError> {
    let second_words = |keyword: &'static str| {
        text.lines().zip(1..).filter_map(move |(line, number)| {
            let mut words = line.split('#').next()?.split_whitespace();
            (words.next()? == keyword).then(|| (words.next().unwrap_or_default(), number))
        })
    };
    let fault = |line: usize, cause: String| CellsError(format!("{origin}:{line}: {cause}"));
    match second_words(".library").next() {
        Some((VERSION, _)) => {}
        Some((_, line)) => {
            return Err(fault(line, format!("this release reads version {VERSION} of the format")));
        }
        None => return Err(fault(1, format!("a cell library needs the line `.library {VERSION}`"))),
    }
    let network = format!("{text}\n.family any\n.clocking unbalanced\n.outputs\n");
    let gates = renesis_io::parse_tgn(&network, origin).map_err(|cause| CellsError(cause.to_string()))?;
    let names: Vec<(&str, usize)> = second_words("g").collect();
    if let Some((_, (name, line))) = gates.gates().iter().zip(&names).find(|(gate, _)| gate.level > 1) {
        return Err(fault(
            *line,
            format!("cell `{}` reads another cell; it may read only `.inputs`", name.escape_debug()),
        ));
    }
    let cells = names
        .iter()
        .zip(gates.gates())
        .map(|((name, _), gate)| (name.to_string(), gates.network(gate).clone()));
    Cells::new(cells.collect()).map_err(|error| fault(names[error.cell].1, error.to_string()))
}
