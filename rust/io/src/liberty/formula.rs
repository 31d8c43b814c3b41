//! Liberty's Boolean formulas. From the tightest: `'` and `!`, `^`, AND (`&`, `*` or a blank), OR (`|`, `+`).

use crate::error::{Fault, Result};
use crate::source::offset;

/// Bounds the recursion, here and in whatever walks a formula.
pub const MAX_NESTING: usize = 200;

pub enum Formula<'a> {
    Constant(bool),
    Name(&'a str),
    Not(Box<Formula<'a>>),
    Join(Operator, Vec<Formula<'a>>),
}

#[derive(Clone, Copy)]
pub enum Operator {
    Or,
    And,
    Xor,
}

/// `formula` is a slice of the file's `text`.
pub fn parse<'a>(text: &'a str, formula: &'a str) -> Result<Formula<'a>> {
    let mut parser = Parser { text, rest: formula, depth: 0 };
    let parsed = parser.chain(Operator::Or)?;
    if parser.peek().is_some() { Err(parser.expected("an operator")) } else { Ok(parsed) }
}

fn is_name_letter(letter: char) -> bool {
    letter.is_alphanumeric() || "_[]:.$<>".contains(letter)
}

struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
}

impl<'a> Parser<'a> {
    /// A backslash continues the line, or escapes a quote around a name that starts with a digit.
    fn peek(&mut self) -> Option<char> {
        self.rest =
            self.rest.trim_start_matches(|letter: char| letter.is_whitespace() || "\\\"".contains(letter));
        self.rest.chars().next()
    }

    fn accept(&mut self, letters: &str) -> bool {
        let found = self.peek().is_some_and(|letter| letters.contains(letter));
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expected(&self, wanted: &str) -> Fault {
        Fault::at(offset(self.text, self.rest), format!("syntax error in a function: {wanted} expected"))
    }

    fn chain(&mut self, operator: Operator) -> Result<Formula<'a>> {
        let mut operands = Vec::new();
        loop {
            operands.push(match operator {
                Operator::Or => self.chain(Operator::And)?,
                Operator::And => self.chain(Operator::Xor)?,
                Operator::Xor => self.operand()?,
            });
            let goes_on = match operator {
                Operator::Or => self.accept("|+"),
                Operator::And => {
                    self.accept("&*")
                        || self.peek().is_some_and(|next| is_name_letter(next) || "!(".contains(next))
                }
                Operator::Xor => self.accept("^"),
            };
            if !goes_on {
                return Ok(if operands.len() == 1 {
                    operands.remove(0)
                } else {
                    Formula::Join(operator, operands)
                });
            }
        }
    }

    fn operand(&mut self) -> Result<Formula<'a>> {
        let mut inverted = false;
        while self.accept("!") {
            inverted ^= true;
        }
        let operand = if self.accept("(") { self.bracket()? } else { self.name()? };
        while self.accept("'") {
            inverted ^= true;
        }
        Ok(if inverted { Formula::Not(Box::new(operand)) } else { operand })
    }

    fn bracket(&mut self) -> Result<Formula<'a>> {
        if self.depth == MAX_NESTING {
            let cause = format!("brackets are nested more than {MAX_NESTING} deep");
            return Err(Fault::at(offset(self.text, self.rest), cause));
        }
        self.depth += 1;
        let inner = self.chain(Operator::Or)?;
        self.depth -= 1;
        if self.accept(")") { Ok(inner) } else { Err(self.expected("`)`")) }
    }

    fn name(&mut self) -> Result<Formula<'a>> {
        let length = self.rest.find(|letter| !is_name_letter(letter)).unwrap_or(self.rest.len());
        let name;
        (name, self.rest) = self.rest.split_at(length);
        match name {
            "" => Err(self.expected("a pin or a constant")),
            "0" | "1" => Ok(Formula::Constant(name == "1")),
            _ => Ok(Formula::Name(name)),
        }
    }
}
