//! Plain circuits for the operators on words. A word lists its bits least significant first.

use crate::netlist::{Module, Wire};

pub type Word = Vec<Wire>;

/// `word` cut or extended to `width` bits.
pub fn resize(mut word: Word, width: usize, signed: bool) -> Word {
    word.resize(width, sign(&word, signed));
    word
}

pub fn sign(word: &[Wire], signed: bool) -> Wire {
    word.last().copied().filter(|_| signed).unwrap_or(Wire::LOW)
}

pub fn constant(value: i64, width: usize) -> Word {
    (0..width).map(|bit| Wire::LOW ^ (value >> bit.min(63) & 1 == 1)).collect()
}

/// The value of a word, if it is constant and fits 32 bits and a sign.
pub fn value(word: &[Wire], signed: bool) -> Option<i64> {
    let sign = sign(word, signed);
    let (low, high) = word.split_at(word.len().min(32));
    let fits = word.iter().all(|bit| bit.is_constant()) && high.iter().all(|&bit| bit == sign);
    let append = |value: i64, bit: &Wire| value * 2 + i64::from(*bit == Wire::HIGH);
    fits.then(|| low.iter().rev().fold(-i64::from(sign == Wire::HIGH), append))
}

pub fn complement(word: &[Wire]) -> Word {
    word.iter().map(|&bit| !bit).collect()
}

pub fn choose(module: &mut Module, select: Wire, if_true: &[Wire], if_false: &[Wire]) -> Word {
    if_true.iter().zip(if_false).map(|(&high, &low)| module.mux(select, high, low)).collect()
}

/// The sum and the carry out of a ripple-carry adder.
pub fn add(module: &mut Module, a: &[Wire], b: &[Wire], mut carry: Wire) -> (Word, Wire) {
    let mut sum = Vec::with_capacity(a.len());
    for (&a, &b) in a.iter().zip(b) {
        let differ = module.xor(&[a, b]);
        sum.push(module.xor(&[differ, carry]));
        let causes = [module.and(&[a, b]), module.and(&[differ, carry])];
        carry = module.or(&causes);
    }
    (sum, carry)
}

/// The difference, and whether `a >= b` as unsigned numbers.
pub fn subtract(module: &mut Module, a: &[Wire], b: &[Wire]) -> (Word, Wire) {
    add(module, a, &complement(b), Wire::HIGH)
}

pub fn negate_if(module: &mut Module, condition: Wire, word: &[Wire]) -> Word {
    let flipped: Word = word.iter().map(|&bit| module.xor(&[bit, condition])).collect();
    add(module, &flipped, &constant(0, word.len()), condition).0
}

pub fn equal(module: &mut Module, a: &[Wire], b: &[Wire]) -> Wire {
    let alike: Word = a.iter().zip(b).map(|(&a, &b)| !module.xor(&[a, b])).collect();
    module.and(&alike)
}

pub fn less(module: &mut Module, a: &[Wire], b: &[Wire], signed: bool) -> Wire {
    let below = !subtract(module, a, b).1;
    module.xor(&[below, sign(a, signed), sign(b, signed)])
}

pub fn multiply(module: &mut Module, a: &[Wire], b: &[Wire]) -> Word {
    let mut product = constant(0, a.len());
    for (shift, &bit) in b.iter().enumerate().filter(|(_, bit)| **bit != Wire::LOW) {
        let row: Word = a[..a.len() - shift].iter().map(|&other| module.and(&[other, bit])).collect();
        let sum = add(module, &product[shift..], &row, Wire::LOW).0;
        product[shift..].copy_from_slice(&sum);
    }
    product
}

/// The quotient, rounded toward zero, and the remainder, by restoring division.
pub fn divide(module: &mut Module, a: &[Wire], b: &[Wire], signed: bool) -> (Word, Word) {
    let signs = [sign(a, signed), sign(b, signed)];
    let (mut quotient, divisor) = (negate_if(module, signs[0], a), negate_if(module, signs[1], b));
    let mut remainder = constant(0, a.len());
    for bit in quotient.iter_mut().rev() {
        remainder.pop();
        remainder.insert(0, *bit);
        let difference;
        (difference, *bit) = subtract(module, &remainder, &divisor);
        remainder = choose(module, *bit, &difference, &remainder);
    }
    let opposed = module.xor(&signs);
    (negate_if(module, opposed, &quotient), negate_if(module, signs[0], &remainder))
}

pub fn power(module: &mut Module, base: &[Wire], exponent: u32) -> Word {
    let mut result = constant(1, base.len());
    for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
        result = multiply(module, &result, &result);
        if exponent >> bit & 1 == 1 {
            result = multiply(module, &result, base);
        }
    }
    result
}

/// A barrel shifter toward bit 0, with `fill` entering at the top.
pub fn shift_down(module: &mut Module, mut word: Word, amount: &[Wire], fill: Wire) -> Word {
    let stages = word.len().next_power_of_two().ilog2() as usize;
    let (near, far) = amount.split_at(stages.min(amount.len()));
    for (stage, &bit) in near.iter().enumerate() {
        let moved: Word = (0..word.len()).map(|to| *word.get(to + (1 << stage)).unwrap_or(&fill)).collect();
        word = choose(module, bit, &moved, &word);
    }
    let gone = module.or(far);
    choose(module, gone, &vec![fill; word.len()], &word)
}

pub fn shift_up(module: &mut Module, mut word: Word, amount: &[Wire]) -> Word {
    word.reverse();
    word = shift_down(module, word, amount, Wire::LOW);
    word.reverse();
    word
}
