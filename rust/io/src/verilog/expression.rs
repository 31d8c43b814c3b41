//! Verilog's rules for the width and the sign of an expression (IEEE 1364-2005, 5.4 and 5.5).
//!
//! Widths go up the tree and then down again. On the way up, every operand that decides its own width is
//! built at once; what depends on its context waits in a [`Pending`] tree.

use super::MAX_WIDTH;
use super::number::INTEGER_WIDTH;
use super::scope::Scope;
use super::syntax::{Expression, Form};
use super::words::{self, Word};
use crate::error::{Fault, Offset, Result};
use crate::netlist::{MAX_SIZE, Wire, too_large};

/// The widest operands of `*`, `/`, `%` and `**`, whose circuits grow quadratically.
const MAX_PRODUCT_WIDTH: usize = 512;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Value {
    pub bits: Word,
    pub signed: bool,
}

impl Value {
    pub fn unsigned(bits: Word) -> Value {
        Value { bits, signed: false }
    }
}

/// An expression with the width and the sign that it would have on its own.
struct Pending<'a> {
    width: usize,
    signed: bool,
    shape: Shape<'a>,
}

enum Shape<'a> {
    Built(Word),
    Complement(Box<Pending<'a>>),
    Negation(Box<Pending<'a>>),
    /// Bitwise or arithmetic operators, whose operands all take the width of the context.
    Chain(Box<Pending<'a>>, Vec<(&'a str, Pending<'a>)>),
    /// Shifts and powers, whose right operands keep their own width.
    Scaled(Box<Pending<'a>>, Vec<(&'a str, Value)>),
    Choice(Vec<(Wire, Pending<'a>)>, Box<Pending<'a>>),
}

impl From<Value> for Pending<'_> {
    fn from(Value { bits, signed }: Value) -> Self {
        Pending { width: bits.len(), signed, shape: Shape::Built(bits) }
    }
}

impl From<Wire> for Pending<'_> {
    fn from(bit: Wire) -> Self {
        Value::unsigned(vec![bit]).into()
    }
}

/// The width and the sign that operands share.
fn common<'p, 'a: 'p>(operands: impl Iterator<Item = &'p Pending<'a>>) -> (usize, bool) {
    operands.fold((0, true), |(width, signed), operand| (width.max(operand.width), signed && operand.signed))
}

pub fn too_wide(at: Offset) -> Fault {
    Fault::at(at, format!("this is wider than the limit of {MAX_WIDTH} bits"))
}

impl<'a> Scope<'a> {
    /// An expression on its own.
    pub fn value(&mut self, expression: &Expression<'a>) -> Result<Value> {
        let pending = self.pending(expression)?;
        let (width, signed) = (pending.width, pending.signed);
        Ok(Value { bits: self.build(pending, width, signed, expression.at)?, signed })
    }

    /// An expression as it is assigned to `width` bits.
    pub fn assigned(&mut self, expression: &Expression<'a>, width: usize) -> Result<Word> {
        let pending = self.pending(expression)?;
        let (context, signed) = (width.max(pending.width), pending.signed);
        Ok(words::resize(self.build(pending, context, signed, expression.at)?, width, signed))
    }

    pub fn integer(&mut self, expression: &Expression<'a>) -> Result<i64> {
        if let Form::Number(number) = &expression.form
            && let Some(value) = number.small()
        {
            return Ok(value);
        }
        let Value { bits, signed } = self.value(expression)?;
        words::value(&bits, signed)
            .ok_or_else(|| Fault::at(expression.at, "expected a constant of at most 32 bits"))
    }

    fn truth(&mut self, expression: &Expression<'a>) -> Result<Wire> {
        let bits = self.value(expression)?.bits;
        Ok(self.module.or(&bits))
    }

    fn pending(&mut self, expression: &Expression<'a>) -> Result<Pending<'a>> {
        let at = expression.at;
        let pending: Pending = match &expression.form {
            Form::Number(number) => {
                Value { bits: number.bits().map(|bit| Wire::LOW ^ bit).collect(), signed: number.signed }
                    .into()
            }
            Form::Name(name, select) => self.read(name, select.as_deref(), at)?.into(),
            Form::Concatenation(parts) => {
                Value::unsigned(self.concatenate(parts, |scope, part| Ok(scope.value(part)?.bits))?).into()
            }
            Form::Replication(operands) => {
                let (count, bits) = (self.integer(&operands[0])?, self.value(&operands[1])?.bits);
                let count = usize::try_from(count).map_err(|_| Fault::at(at, "the count is negative"))?;
                if count.saturating_mul(bits.len()) > MAX_WIDTH {
                    return Err(too_wide(at));
                }
                Value::unsigned(bits.repeat(count)).into()
            }
            Form::Unary(operator, operand) => self.unary(operator, operand)?,
            Form::Chain(first, rest) => self.chain(first, rest)?,
            Form::Choice(cases, otherwise) => {
                let cases =
                    cases.iter().map(|[condition, value]| Ok((self.truth(condition)?, self.pending(value)?)));
                let (cases, otherwise) = (cases.collect::<Result<Vec<_>>>()?, self.pending(otherwise)?);
                let (width, signed) = common(cases.iter().map(|(_, value)| value).chain([&otherwise]));
                Pending { width, signed, shape: Shape::Choice(cases, Box::new(otherwise)) }
            }
        };
        self.spend(pending.width, at).map(|()| pending)
    }

    /// The words of `parts` joined, with the last part lowest.
    pub fn concatenate(
        &mut self,
        parts: &[Expression<'a>],
        word: impl Fn(&mut Self, &Expression<'a>) -> Result<Word>,
    ) -> Result<Word> {
        let mut bits = Vec::new();
        for part in parts.iter().rev() {
            bits.extend(word(self, part)?);
            if bits.len() > MAX_WIDTH {
                return Err(too_wide(part.at));
            }
        }
        Ok(bits)
    }

    fn unary(&mut self, operator: &str, operand: &Expression<'a>) -> Result<Pending<'a>> {
        Ok(match operator {
            "+" => self.pending(operand)?,
            "~" | "-" => {
                let inner = self.pending(operand)?;
                let shape = if operator == "~" { Shape::Complement } else { Shape::Negation };
                Pending { width: inner.width, signed: inner.signed, shape: shape(Box::new(inner)) }
            }
            "$signed" | "$unsigned" => Value { signed: operator == "$signed", ..self.value(operand)? }.into(),
            "$clog2" => {
                let bits = self.integer(operand)?.unsigned_abs().next_power_of_two().ilog2();
                Value { bits: words::constant(bits.into(), INTEGER_WIDTH), signed: true }.into()
            }
            reduction => {
                let bits = self.value(operand)?.bits;
                let reduced = match reduction.trim_matches('~') {
                    "&" => self.module.and(&bits),
                    "^" => self.module.xor(&bits),
                    _ => self.module.or(&bits),
                };
                (reduced ^ reduction.contains(['~', '!'])).into()
            }
        })
    }

    fn chain(&mut self, first: &Expression<'a>, rest: &[(&'a str, Expression<'a>)]) -> Result<Pending<'a>> {
        let operator = rest[0].0;
        if let "&&" | "||" = operator {
            let operands = [first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
            let truths = operands.map(|operand| self.truth(operand)).collect::<Result<Word>>()?;
            return Ok(
                if operator == "&&" { self.module.and(&truths) } else { self.module.or(&truths) }.into()
            );
        }
        let left = self.pending(first)?;
        match operator {
            "==" | "!=" | "===" | "!==" | "<" | "<=" | ">" | ">=" => rest
                .iter()
                .try_fold(left, |left, (operator, right)| Ok(self.compare(left, operator, right)?.into())),
            "<<" | ">>" | "<<<" | ">>>" | "**" => {
                let rest = rest.iter().map(|(operator, right)| Ok((*operator, self.value(right)?)));
                let (width, signed) = (left.width, left.signed);
                Ok(Pending {
                    width,
                    signed,
                    shape: Shape::Scaled(Box::new(left), rest.collect::<Result<_>>()?),
                })
            }
            _ => {
                let rest = rest.iter().map(|(operator, right)| Ok((*operator, self.pending(right)?)));
                let rest = rest.collect::<Result<Vec<_>>>()?;
                let (width, signed) = common(rest.iter().map(|(_, right)| right).chain([&left]));
                Ok(Pending { width, signed, shape: Shape::Chain(Box::new(left), rest) })
            }
        }
    }

    fn compare(&mut self, left: Pending<'a>, operator: &str, right: &Expression<'a>) -> Result<Wire> {
        let (at, right) = (right.at, self.pending(right)?);
        let (width, signed) = common([&left, &right].into_iter());
        let (a, b) = (self.build(left, width, signed, at)?, self.build(right, width, signed, at)?);
        Ok(match operator {
            "<" | ">=" => words::less(&mut self.module, &a, &b, signed) ^ (operator == ">="),
            ">" | "<=" => words::less(&mut self.module, &b, &a, signed) ^ (operator == "<="),
            _ => words::equal(&mut self.module, &a, &b) ^ operator.starts_with('!'),
        })
    }

    /// Builds `pending` in a context of the given width and sign.
    fn build(&mut self, pending: Pending<'a>, width: usize, signed: bool, at: Offset) -> Result<Word> {
        self.spend(width, at)?;
        Ok(match pending.shape {
            Shape::Built(bits) => words::resize(bits, width, signed),
            Shape::Complement(inner) => words::complement(&self.build(*inner, width, signed, at)?),
            Shape::Negation(inner) => {
                let word = self.build(*inner, width, signed, at)?;
                words::negate_if(&mut self.module, Wire::HIGH, &word)
            }
            Shape::Chain(first, rest) => {
                let first = self.build(*first, width, signed, at)?;
                let rest = rest
                    .into_iter()
                    .map(|(operator, right)| Ok((operator, self.build(right, width, signed, at)?)));
                let rest = rest.collect::<Result<Vec<_>>>()?;
                if let "&" | "|" | "^" | "~^" | "^~" = rest[0].0 {
                    self.bitwise(&first, &rest)
                } else {
                    let step = |left: Word, (operator, right): &(&str, Word)| {
                        self.arithmetic(&left, operator, right, signed, at)
                    };
                    rest.iter().try_fold(first, step)?
                }
            }
            Shape::Scaled(first, rest) => {
                let first = self.build(*first, width, signed, at)?;
                rest.iter().try_fold(first, |left, (operator, right)| {
                    self.scale(left, operator, right, signed, at)
                })?
            }
            Shape::Choice(cases, otherwise) => {
                let mut word = self.build(*otherwise, width, signed, at)?;
                for (condition, value) in cases.into_iter().rev() {
                    let value = self.build(value, width, signed, at)?;
                    word = words::choose(&mut self.module, condition, &value, &word);
                }
                word
            }
        })
    }

    /// A run of one bitwise operator becomes one wide gate per bit.
    fn bitwise(&mut self, first: &[Wire], rest: &[(&str, Word)]) -> Word {
        let gate = |bit: usize| {
            let others = rest.iter().map(|(operator, word)| word[bit] ^ operator.contains('~'));
            let operands: Word = [first[bit]].into_iter().chain(others).collect();
            match rest[0].0 {
                "&" => self.module.and(&operands),
                "|" => self.module.or(&operands),
                _ => self.module.xor(&operands),
            }
        };
        (0..first.len()).map(gate).collect()
    }

    fn arithmetic(
        &mut self,
        a: &[Wire],
        operator: &str,
        b: &[Wire],
        signed: bool,
        at: Offset,
    ) -> Result<Word> {
        if let "*" | "/" | "%" = operator {
            self.spend_on_products(1, a.len(), at)?;
        }
        self.spend(a.len(), at)?;
        let module = &mut self.module;
        Ok(match operator {
            "+" => words::add(module, a, b, Wire::LOW).0,
            "-" => words::subtract(module, a, b).0,
            "*" => words::multiply(module, a, b),
            _ if words::value(b, signed) == Some(0) => return Err(Fault::at(at, "division by zero")),
            "/" => words::divide(module, a, b, signed).0,
            _ => words::divide(module, a, b, signed).1,
        })
    }

    fn scale(&mut self, word: Word, operator: &str, by: &Value, signed: bool, at: Offset) -> Result<Word> {
        self.spend(word.len(), at)?;
        let fill = words::sign(&word, signed && operator == ">>>");
        Ok(match operator {
            "<<" | "<<<" => words::shift_up(&mut self.module, word, &by.bits),
            ">>" | ">>>" => words::shift_down(&mut self.module, word, &by.bits, fill),
            _ => {
                let exponent = words::value(&by.bits, by.signed).and_then(|value| u32::try_from(value).ok());
                let exponent = exponent
                    .ok_or_else(|| Fault::at(at, "an exponent must be a constant, and not negative"))?;
                self.spend_on_products(2 * (exponent.max(1).ilog2() as usize + 1), word.len(), at)?;
                words::power(&mut self.module, &word, exponent)
            }
        })
    }

    fn spend_on_products(&mut self, count: usize, width: usize, at: Offset) -> Result<()> {
        if width > MAX_PRODUCT_WIDTH {
            return Err(Fault::at(
                at,
                format!("products and quotients are limited to {MAX_PRODUCT_WIDTH} bits"),
            ));
        }
        self.spend(count * width * width, at)
    }

    /// Charges for handling `bits` bits, since a few characters can describe any amount of work.
    pub fn spend(&mut self, bits: usize, at: Offset) -> Result<()> {
        self.work += bits;
        if self.work > 4 * MAX_SIZE || self.module.size() > MAX_SIZE { Err(too_large(at)) } else { Ok(()) }
    }
}
