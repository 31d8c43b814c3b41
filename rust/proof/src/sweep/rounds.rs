//! How hard each round of the sweep tries. The first settles nearly every network.

/// What a question may take, as in [`crate::compare::Limits`].
#[derive(Clone, Copy)]
pub struct Effort {
    pub near_conflicts: u64,
    pub far_conflicts: u64,
    pub diagram_steps: u64,
}

#[derive(Clone, Copy)]
pub struct Round {
    /// From 1.
    pub number: usize,
    pub gates: Effort,
    /// Whether the nodes inside a mapped gate look for partners too.
    pub inside_gates: bool,
    /// The work that a pass may waste: in any case, for each of its gates, and for each merge that it finds.
    base_credit: u64,
    credit_per_gate: u64,
    pub reward: u64,
}

impl Round {
    /// Each round may spend four times as much as the one before.
    pub fn of_mapped(number: usize) -> Round {
        let scale = 1 << (2 * (number - 1)).min(24);
        Round {
            number,
            gates: Effort {
                near_conflicts: 20_000 * scale,
                far_conflicts: 30 * scale,
                diagram_steps: 300_000,
            },
            inside_gates: number > 1,
            base_credit: 2_000_000 * scale,
            credit_per_gate: 200 * scale,
            reward: 2000 * scale,
        }
    }

    /// `None` if the source stays as the last round left it.
    pub fn of_source(number: usize) -> Option<Round> {
        let (near_conflicts, far_conflicts, scale) = match number {
            1 => (100, 30, 1),
            3 => (2000, 500, 9),
            _ => return None,
        };
        Some(Round {
            number,
            gates: Effort { near_conflicts, far_conflicts, diagram_steps: 0 },
            inside_gates: true,
            base_credit: 50_000 * scale,
            credit_per_gate: 50 * scale,
            reward: 2000 * scale,
        })
    }

    /// Two gates that a window tells apart are let go soon, but two outputs must be settled either way.
    pub fn outputs(self) -> Effort {
        Effort { far_conflicts: self.gates.near_conflicts, ..self.gates }
    }

    pub fn credit(self, gates: usize) -> u64 {
        self.base_credit + self.credit_per_gate * gates as u64
    }
}
