//! Gaussian elimination on a block's small matrix, which has one spare row and column.

/// Solves for the correction, which replaces the residues. Capacitors dominate the diagonal, so no pivoting is
/// needed, and a negative pivot means a latch past its balance: the step is too long to tell which way it falls.
pub fn eliminate(matrix: &mut [f64], residues: &mut [f64], count: usize) -> bool {
    let (width, mut is_stable) = (count + 1, true);
    for pivot in 0..count {
        let (above, below) = matrix.split_at_mut((pivot + 1) * width);
        let row = &mut above[pivot * width..][..count];
        is_stable &= row[pivot] > 0.0;
        row[pivot] = 1.0 / row[pivot];
        for (other, index) in
            below.chunks_exact_mut(width).zip(pivot + 1..count).filter(|(other, _)| other[pivot] != 0.0)
        {
            let factor = other[pivot] * row[pivot];
            other[pivot + 1..count]
                .iter_mut()
                .zip(&row[pivot + 1..])
                .for_each(|(entry, above)| *entry -= factor * above);
            residues[index] -= factor * residues[pivot];
        }
    }
    for pivot in (0..count).rev() {
        let row = &matrix[pivot * width..][..count];
        let known: f64 =
            row[pivot + 1..].iter().zip(&residues[pivot + 1..]).map(|(entry, change)| entry * change).sum();
        residues[pivot] = -(residues[pivot] + known) * row[pivot];
    }
    residues[count] = 0.0;
    is_stable
}
