//! How the power clocks sequence a mapped network.

use std::fmt;

use serde::Serialize;

/// How the power clocks sequence the levels of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, schemars::JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Clocking {
    /// Every gate reads only the level before it, and all outputs leave together.
    Pipelined,
    /// A clock per level; they rise in order and fall in reverse.
    Retractile,
    /// Pipeline clocks without relay buffers: the paper's convention, which does not work.
    Unbalanced,
}

impl Clocking {
    pub const ALL: [Clocking; 3] = [Clocking::Pipelined, Clocking::Retractile, Clocking::Unbalanced];

    pub fn name(self) -> &'static str {
        match self {
            Clocking::Pipelined => "pipelined",
            Clocking::Retractile => "retractile",
            Clocking::Unbalanced => "unbalanced",
        }
    }

    pub fn from_name(name: &str) -> Option<Clocking> {
        Clocking::ALL.into_iter().find(|clocking| clocking.name() == name)
    }
}

impl fmt::Display for Clocking {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}
