//! Irredundant sums of products (Minato and Morreale) and their algebraic factoring (Brayton).

use arrayvec::ArrayVec;
use renesis_net::{Pin, Tree, Truth};

/// Bit `2n` is variable `n`, and bit `2n + 1` its complement.
pub type Cube = u16;

/// No gate worth building has more products than this.
pub const MAX_CUBES: usize = 32;
pub type Cubes = ArrayVec<Cube, MAX_CUBES>;

/// What a factored form is built into: a price, a tree of switches, or logic.
pub trait Algebra {
    type Term;
    fn literal(&mut self, pin: Pin) -> Self::Term;
    fn and(&mut self, left: Self::Term, right: Self::Term) -> Self::Term;
    fn or(&mut self, left: Self::Term, right: Self::Term) -> Self::Term;
}

pub struct Switches;

impl Algebra for Switches {
    type Term = Tree;

    fn literal(&mut self, pin: Pin) -> Tree {
        Tree::Switch(pin)
    }

    fn and(&mut self, left: Tree, right: Tree) -> Tree {
        Tree::series([left, right])
    }

    fn or(&mut self, left: Tree, right: Tree) -> Tree {
        Tree::parallel([left, right])
    }
}

/// An irredundant cover between `on` and `allowed`, with its function, unless it exceeds `limit` products.
pub fn sum_of_products(on: Truth, allowed: Truth, vars: usize, limit: usize) -> Option<(Cubes, Truth)> {
    let mut cubes = Cubes::new();
    let function = cover(on, allowed, vars, 0, limit, &mut cubes)?;
    Some((cubes, function))
}

fn cover(
    on: Truth,
    allowed: Truth,
    vars: usize,
    prefix: Cube,
    limit: usize,
    cubes: &mut Cubes,
) -> Option<Truth> {
    if on.is_false() {
        return Some(Truth::FALSE);
    }
    let var = (0..vars).rev().find(|&var| on.depends_on(var) || allowed.depends_on(var));
    let Some(var) = var.filter(|_| allowed != Truth::TRUE) else {
        return (cubes.len() < limit).then(|| cubes.push(prefix)).map(|()| Truth::TRUE);
    };
    let ([on_low, on_high], [may_low, may_high]) = (on.cofactors(var), allowed.cofactors(var));
    let low = cover(on_low & !may_high, may_low, var, prefix | 2 << (2 * var), limit, cubes)?;
    let high = cover(on_high & !may_low, may_high, var, prefix | 1 << (2 * var), limit, cubes)?;
    let either = cover(on_low & !low | on_high & !high, may_low & may_high, var, prefix, limit, cubes)?;
    Some(Truth::var(var).mux(high, low) | either)
}

/// Factors an irredundant cover of a function that is not constant.
/// Among equally frequent literals, those outside `cheap_mask` are pulled out first.
pub fn factor<A: Algebra>(cubes: &[Cube], cheap_mask: u8, algebra: &mut A) -> A::Term {
    if let [cube] = cubes {
        return product(*cube, algebra);
    }
    let Some(literal) = best_literal(cubes, Cube::MAX, cheap_mask) else {
        let (first, rest) = (product(cubes[0], algebra), factor(&cubes[1..], cheap_mask, algebra));
        return algebra.or(first, rest);
    };
    let mut kernel = cube_free_quotient(cubes, literal);
    while let Some(literal) = best_literal(&kernel, Cube::MAX, cheap_mask) {
        kernel = cube_free_quotient(&kernel, literal);
    }
    let quotient = divide(cubes, &kernel);
    let mut left = cube_free_quotient(&quotient, 0);
    if quotient.len() == 1 {
        let literal = best_literal(cubes, quotient[0], cheap_mask).expect("a kernel has two products");
        left = [common(cubes.iter().copied().filter(|cube| cube & literal != 0))].into_iter().collect();
    }
    let right = divide(cubes, &left);
    let is_product =
        |cube: Cube| left.iter().any(|&part| cube & part == part && right.contains(&(cube ^ part)));
    let remainder: Cubes = cubes.iter().copied().filter(|&cube| !is_product(cube)).collect();
    let (left, right) = (factor(&left, cheap_mask, algebra), factor(&right, cheap_mask, algebra));
    let both = algebra.and(left, right);
    if remainder.is_empty() {
        return both;
    }
    let remainder = factor(&remainder, cheap_mask, algebra);
    algebra.or(both, remainder)
}

fn product<A: Algebra>(cube: Cube, algebra: &mut A) -> A::Term {
    let bit = cube.trailing_zeros() as u16;
    let first = algebra.literal(Pin { index: bit / 2, positive: bit & 1 == 0 });
    match cube & (cube - 1) {
        0 => first,
        rest => {
            let rest = product(rest, algebra);
            algebra.and(first, rest)
        }
    }
}

/// The literal of `among` that saves most when pulled out, if any is in two products.
fn best_literal(cubes: &[Cube], among: Cube, cheap_mask: u8) -> Option<Cube> {
    let (_, repeated) = cubes.iter().fold((0, 0), |(once, twice), cube| (once | cube, twice | once & cube));
    let literals = (0..Cube::BITS).filter(|bit| (repeated & among) >> bit & 1 == 1);
    let saving = |bit: &u32| {
        let repeats = cubes.iter().filter(|&cube| cube >> bit & 1 == 1).count() - 1;
        if cheap_mask >> (bit / 2) & 1 == 1 { repeats } else { 3 * repeats }
    };
    literals.max_by_key(saving).map(|bit| 1 << bit)
}

fn common(cubes: impl Iterator<Item = Cube>) -> Cube {
    cubes.fold(Cube::MAX, |shared, cube| shared & cube)
}

fn cube_free_quotient(cubes: &[Cube], by: Cube) -> Cubes {
    let multiples = || cubes.iter().copied().filter(|cube| cube & by == by);
    let shared = common(multiples());
    multiples().map(|cube| cube & !shared).collect()
}

/// The algebraic quotient.
fn divide(cubes: &[Cube], by: &[Cube]) -> Cubes {
    let candidates = cubes.iter().filter(|&cube| cube & by[0] == by[0]).map(|cube| cube ^ by[0]);
    candidates
        .filter(|cube| by[1..].iter().all(|part| cube & part == 0 && cubes.contains(&(cube | part))))
        .collect()
}
