//! `NAME=VALUE` lists, which give four-valued values to nets and buses.

use std::collections::BTreeMap;

use renesis_analysis::vsim::Value;
use renesis_net::Design;

use super::nets::{Nets, printable};

/// The value given to each net, by its position among `nets`.
pub fn parse(lists: &[String], nets: &Nets, design: &Design) -> Result<BTreeMap<usize, Value>, String> {
    let mut values = BTreeMap::new();
    for list in lists {
        // A name may itself hold commas and equals signs, if it is alone in its list.
        let is_single = list
            .rsplit_once('=')
            .is_some_and(|(name, value)| !value.contains(',') && !nets.find(name, design).is_empty());
        for item in list.split(|letter| letter == ',' && !is_single) {
            let item = if is_single { item } else { item.trim() };
            let fail = |cause: &str| format!("`{}`: {cause}", printable(item));
            let (name, text) = item.rsplit_once('=').ok_or_else(|| fail("expected NAME=VALUE"))?;
            let bits = nets.find(name, design);
            if bits.is_empty() {
                return Err(fail("the design has no net or bus of that name"));
            }
            for (&net, value) in bits.iter().zip(word(text, bits.len()).map_err(|cause| fail(&cause))?) {
                if values.insert(net, value).is_some_and(|earlier| earlier != value) {
                    return Err(fail(&format!(
                        "`{}` has another value already",
                        printable(&nets.names[net])
                    )));
                }
            }
        }
    }
    Ok(values)
}

/// `width` values, least significant first.
fn word(text: &str, width: usize) -> Result<Vec<Value>, String> {
    let text = text.replace('_', "").to_ascii_lowercase();
    let bits = match (text.as_str(), text.split_at_checked(2)) {
        ("t" | "x" | "total", _) => Some(vec![Value::Total; width]),
        ("n" | "null", _) => Some(vec![Value::Null; width]),
        (_, Some(("0b", digits))) => positional(digits, 1),
        (_, Some(("0x", digits))) => positional(digits, 4),
        (digits, _) => decimal(digits),
    };
    let mut bits = bits
        .filter(|bits| !bits.is_empty())
        .ok_or("expected 0, 1, t, n, or a number such as 12, 0xc or 0b1t00")?;
    if bits.iter().skip(width).any(|&bit| bit != Value::Zero) {
        return Err(format!("the value does not fit in {width} bit{}", if width == 1 { "" } else { "s" }));
    }
    bits.resize(width, Value::Zero);
    Ok(bits)
}

fn positional(digits: &str, bits_per_digit: u32) -> Option<Vec<Value>> {
    let value = |digit: char, bit: u32| match digit {
        't' | 'x' => Some(Value::Total),
        'n' => Some(Value::Null),
        _ => Some((digit.to_digit(1 << bits_per_digit)? >> bit & 1 == 1).into()),
    };
    digits.chars().rev().flat_map(|digit| (0..bits_per_digit).map(move |bit| value(digit, bit))).collect()
}

fn decimal(digits: &str) -> Option<Vec<Value>> {
    let mut bits = vec![0; 4 * digits.len()];
    for digit in digits.chars() {
        let mut carry = digit.to_digit(10)?;
        for bit in &mut bits {
            let sum = *bit * 10 + carry;
            (*bit, carry) = (sum & 1, sum >> 1);
        }
    }
    Some(bits.into_iter().map(|bit| (bit == 1).into()).collect())
}
