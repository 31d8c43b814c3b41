//! The JSON Schema of each report, generated from its type.

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema};
use serde_json::Value;

use super::common::text;
use super::{analysis, comparison, mapping, pitm, simulation};

/// The name and the content of each schema file in `docs/`.
pub fn files() -> [(&'static str, String); 5] {
    [
        ("report.schema.json", schema::<mapping::Report>("map, check and certify, and of the Yosys pass")),
        ("compare.schema.json", schema::<comparison::Comparison>("compare")),
        ("simulate.schema.json", schema::<simulation::Report>("simulate")),
        ("analyze.schema.json", schema::<analysis::Report>("analyze")),
        ("pitm.schema.json", schema::<pitm::Report>("pitm")),
    ]
}

/// It allows fields that it does not name, because later releases may add some.
fn schema<Report: JsonSchema>(commands: &str) -> String {
    let settings = SchemaSettings::draft2020_12().for_serialize().with_transform(RecursiveTransform(tidy));
    let mut schema = settings.into_generator().into_root_schema_for::<Report>();
    schema.insert("title".to_owned(), format!("The report of renesis {commands}").into());
    text(&schema)
}

/// Drops what only Rust needs: the widths of numbers, which strict validators refuse, and line breaks.
fn tidy(schema: &mut Schema) {
    schema.remove("format");
    if let Some(Value::String(description)) = schema.get_mut("description") {
        *description = description.replace('\n', " ");
    }
}
