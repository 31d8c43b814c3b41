//! Verilog's integer literals.

use super::MAX_WIDTH;

/// The width of a number that does not state one.
pub const INTEGER_WIDTH: usize = 32;
/// Converting decimal digits takes quadratic time.
const MAX_DECIMAL_DIGITS: usize = 4096;

#[derive(Clone)]
pub struct Number {
    /// Least significant first. The bits beyond them are 0.
    limbs: Vec<u32>,
    pub width: usize,
    pub signed: bool,
}

impl Number {
    pub fn integer(value: u32) -> Number {
        Number { limbs: vec![value], width: INTEGER_WIDTH, signed: true }
    }

    /// A number with no base, such as `12`.
    pub fn decimal(digits: &str) -> Result<Number, String> {
        let limbs = limbs(digits, 10)?;
        Ok(Number { width: INTEGER_WIDTH.max(significant_bits(&limbs) + 1), limbs, signed: true })
    }

    /// A number such as `8'shFF`, given as the parts before and from its apostrophe. An `x` reads as 0.
    pub fn based(size: Option<&str>, rest: &str) -> Result<Number, String> {
        let rest = rest[1..].to_ascii_lowercase();
        let unsigned = rest.strip_prefix('s').unwrap_or(&rest);
        let radix = match unsigned.chars().next() {
            Some('b') => 2,
            Some('o') => 8,
            Some('d') => 10,
            Some('h') => 16,
            _ => return Err("expected the base of a number: b, o, d or h".to_owned()),
        };
        if unsigned.contains(['z', '?']) {
            return Err(
                "a high-impedance value has no place in logic; the Yosys plugin keeps tri-states".to_owned()
            );
        }
        let limbs = limbs(&unsigned[1..].trim_start().replace('x', "0"), radix)?;
        let width = match size {
            Some(size) => size.replace('_', "").parse().unwrap_or(0),
            None => INTEGER_WIDTH.max(significant_bits(&limbs)),
        };
        if !(1..=MAX_WIDTH).contains(&width) {
            return Err(format!("the width of a number must be from 1 to {MAX_WIDTH}"));
        }
        Ok(Number { limbs, width, signed: rest.starts_with('s') })
    }

    pub fn bits(&self) -> impl Iterator<Item = bool> {
        (0..self.width).map(|bit| self.limbs.get(bit / 32).is_some_and(|limb| limb >> (bit % 32) & 1 == 1))
    }

    /// The value of an ordinary small number, which is what nearly every index is.
    pub fn small(&self) -> Option<i64> {
        match self.limbs[..] {
            [value] if self.width >= INTEGER_WIDTH && value < 1 << 31 => Some(value.into()),
            _ => None,
        }
    }
}

fn significant_bits(limbs: &[u32]) -> usize {
    limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top * 32 + limbs[top].ilog2() as usize + 1)
}

fn limbs(text: &str, radix: u32) -> Result<Vec<u32>, String> {
    let digit = |letter: char| {
        letter.to_digit(radix).ok_or_else(|| format!("`{letter}` is not a digit in base {radix}"))
    };
    let digits = text.chars().filter(|&letter| letter != '_').map(digit).collect::<Result<Vec<u32>, _>>()?;
    let most = if radix == 10 { MAX_DECIMAL_DIGITS } else { MAX_WIDTH };
    if !(1..=most).contains(&digits.len()) {
        return Err(format!("a number in base {radix} takes from 1 to {most} digits"));
    }
    let mut limbs = vec![0];
    if radix == 10 {
        for digit in digits {
            let mut carry = u64::from(digit);
            for limb in &mut limbs {
                carry += u64::from(*limb) * 10;
                (*limb, carry) = (carry as u32, carry >> 32);
            }
            limbs.extend((carry > 0).then_some(carry as u32));
        }
    } else {
        let bits = digits.iter().rev().flat_map(|digit| (0..radix.ilog2()).map(move |bit| digit >> bit & 1));
        for (position, bit) in bits.enumerate() {
            limbs.resize(position / 32 + 1, 0);
            limbs[position / 32] |= bit << (position % 32);
        }
    }
    Ok(limbs)
}
