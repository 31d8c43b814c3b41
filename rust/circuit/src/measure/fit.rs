//! Splits measured energies into the three terms of `E(T) = A/T + residue + leakage · T`.

/// As many as the terms.
pub const FIT_POINTS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, schemars::JsonSchema)]
#[non_exhaustive]
pub struct Fit {
    /// The term that falls with the ramp time: joules per vector, times seconds of ramp.
    pub adiabatic_j_s: f64,
    /// Joules per vector at any ramp.
    pub residue_j: f64,
    /// Joules per vector for each second of ramp.
    pub leakage_w: f64,
    /// The ramps that were fitted.
    pub points: usize,
    /// The largest miss at any point, as a share of the measured energy.
    pub worst_error: f64,
}

/// The fit to `(ramp_s, energy_j)` with no negative term and the least squared relative error, so that
/// every decade counts alike. `None` without [`FIT_POINTS`] distinct ramps of positive energy.
pub fn fit(points: &[(f64, f64)]) -> Option<Fit> {
    let mut points: Vec<_> = points.iter().filter(|(_, energy_j)| *energy_j > 0.0).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by_key(|(ramp_s, _)| *ramp_s);
    if points.len() < FIT_POINTS {
        return None;
    }
    let columns = [-1, 0, 1].map(|power| {
        points.iter().map(|(ramp_s, energy_j)| ramp_s.powi(power) / energy_j).collect::<Vec<f64>>()
    });
    let misses = |terms: &[f64; 3]| -> Vec<f64> {
        (0..points.len())
            .map(|row| (0..3).map(|term| terms[term] * columns[term][row]).sum::<f64>() - 1.0)
            .collect()
    };
    // The optimum is the free solution on some subset of the terms, and there are only seven.
    let feasible =
        (1..8).map(|subset| solve(&columns, subset)).filter(|terms| terms.iter().all(|&term| term >= 0.0));
    let scored = feasible.map(|terms| (misses(&terms), terms));
    let (misses, [adiabatic_j_s, residue_j, leakage_w]) =
        scored.min_by(|(a, _), (b, _)| dot(a, a).total_cmp(&dot(b, b)))?;
    let worst_error = misses.into_iter().map(f64::abs).fold(0.0, f64::max);
    Some(Fit { adiabatic_j_s, residue_j, leakage_w, points: points.len(), worst_error })
}

/// The least-squares weights that bring the columns in the bit set `subset` closest to all ones.
/// Gram-Schmidt, because the columns are many orders of magnitude apart.
fn solve(columns: &[Vec<f64>; 3], subset: usize) -> [f64; 3] {
    // Orthogonal directions, each with the weights that make it from the columns.
    let mut basis: Vec<(Vec<f64>, [f64; 3])> = Vec::new();
    let mut weights = [0.0; 3];
    for term in (0..3).filter(|term| subset >> term & 1 == 1) {
        let (mut direction, mut recipe) = (columns[term].clone(), [0.0; 3]);
        recipe[term] = 1.0;
        for (earlier, earlier_recipe) in &basis {
            let overlap = dot(&direction, earlier) / dot(earlier, earlier);
            add_scaled(&mut direction, earlier, -overlap);
            add_scaled(&mut recipe, earlier_recipe, -overlap);
        }
        add_scaled(&mut weights, &recipe, direction.iter().sum::<f64>() / dot(&direction, &direction));
        basis.push((direction, recipe));
    }
    weights
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut [f64], addend: &[f64], scale: f64) {
    sum.iter_mut().zip(addend).for_each(|(sum, addend)| *sum += scale * addend);
}

#[cfg(test)]
mod tests {
    use super::*;

    const RAMPS_S: [f64; 5] = [1e-9, 1e-8, 1e-7, 1e-6, 1e-5];

    #[test]
    fn known_terms_are_recovered() {
        let found = fit(&RAMPS_S.map(|ramp_s| (ramp_s, 2e-23 / ramp_s + 3e-16 + 4e-10 * ramp_s))).unwrap();
        for ratio in [found.adiabatic_j_s / 2e-23, found.residue_j / 3e-16, found.leakage_w / 4e-10] {
            assert!((ratio - 1.0).abs() < 1e-9, "{found:?}");
        }
        assert!(found.worst_error < 1e-9);
    }

    #[test]
    fn a_curve_steeper_than_the_model_gets_no_negative_term() {
        let found = fit(&RAMPS_S.map(|ramp_s| (ramp_s, 1e-24 / ramp_s.powf(1.1)))).unwrap();
        assert_eq!((found.residue_j, found.leakage_w), (0.0, 0.0));
        assert!(found.adiabatic_j_s > 0.0 && found.worst_error > 0.1, "{found:?}");
    }

    #[test]
    fn two_ramps_are_too_few() {
        assert_eq!(fit(&[(1e-9, 3.0), (1e-8, 2.0), (1e-8, 2.0), (1e-7, 0.0)]), None);
    }
}
