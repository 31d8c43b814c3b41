//! Four-valued simulation and justification.

mod count;
mod justify;
mod sat;
mod simulate;
#[cfg(test)]
mod tests;

pub use self::justify::{Justification, justify};
pub use self::simulate::{Simulation, simulate};

/// A set of Boolean values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Value {
    /// Neither: a contradiction.
    Null,
    #[serde(rename = "0")]
    Zero,
    #[serde(rename = "1")]
    One,
    /// Both.
    Total,
}

impl From<bool> for Value {
    fn from(level: bool) -> Value {
        if level { Value::One } else { Value::Zero }
    }
}
