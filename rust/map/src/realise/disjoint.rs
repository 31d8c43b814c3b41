//! Disjoint-support decomposition of a truth table, one operator at a time.

use renesis_net::Truth;

use super::normal::members;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    And,
    /// The complement of the conjunction of the parts.
    Nand,
    Xor,
}

/// A function as an operator on two parts that share no variable.
#[derive(Clone, Copy, Debug)]
pub struct Split {
    pub operator: Operator,
    pub parts: [Truth; 2],
    pub supports: [u8; 2],
}

/// Splits off the smallest part that holds variable `seed`, if the function has a top operator.
pub fn split(function: Truth, support: u8, seed: usize) -> Option<Split> {
    [Operator::And, Operator::Nand, Operator::Xor]
        .into_iter()
        .find_map(|operator| split_by(operator, function, support, 1 << seed))
}

/// Splits off the smallest part that holds the variables of `seeds`.
///
/// Fix an origin where a conjunction is 1. The lowest row in which the two restrictions to that origin
/// fail to rebuild the function lies within one true part, so its variables join the seeds.
pub fn split_by(operator: Operator, function: Truth, support: u8, seeds: u8) -> Option<Split> {
    let function = function ^ (operator == Operator::Nand);
    let origin = if operator == Operator::Xor { 0 } else { first_row(function)? & support };
    let shift = |truth: Truth| members(origin).fold(truth, Truth::flip);
    let at_origin =
        |truth: Truth, vars: u8| members(vars).fold(truth, |truth, var| truth.cofactor(var, false));
    let shifted = shift(function);
    let mut inside = seeds;
    while inside != support {
        let outside = support & !inside;
        let (mut first, mut second) = (at_origin(shifted, outside), at_origin(shifted, inside));
        let rebuilt = if operator == Operator::Xor {
            // The constant goes with the lowest variable, so the parts do not depend on the seeds.
            let other =
                if inside.trailing_zeros() < outside.trailing_zeros() { &mut second } else { &mut first };
            *other = *other ^ shifted.row(0);
            first ^ second
        } else {
            first & second
        };
        match first_row(rebuilt ^ shifted) {
            Some(row) => inside |= row,
            None => {
                return Some(Split {
                    operator,
                    parts: [shift(first), shift(second)],
                    supports: [inside, outside],
                });
            }
        }
    }
    None
}

fn first_row(truth: Truth) -> Option<u8> {
    let word = truth.0.iter().position(|&word| word != 0)?;
    Some((word as u32 * 64 + truth.0[word].trailing_zeros()) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_top_operator_and_only_that() {
        let [a, b, c, d, e] = [0, 2, 4, 6, 7].map(Truth::var);
        let majority = a & b | a & c | b & c;
        for (function, operator) in [
            (majority & (d ^ e), Operator::And),
            (majority | !d & e, Operator::Nand),
            (!majority ^ (d | e), Operator::Xor),
        ] {
            let found = split(function, function.support(), 0).unwrap();
            assert_eq!((found.operator, found.supports), (operator, [0b1_0101, 0b1100_0000]));
        }
        assert!(split(majority, majority.support(), 0).is_none());
    }
}
