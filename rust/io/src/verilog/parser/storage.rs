//! Parses the `always` and `initial` blocks with which netlists describe flip-flops and latches.
//!
//! Such a block only copies signals and constants, under conditions that are signals. One that computes
//! anything is behavioural code.

use super::*;

impl<'a> Parser<'a> {
    pub(super) fn storage(&mut self, module: &mut Definition<'a>) -> Result<()> {
        let Token { text, at, .. } = self.advance()?;
        let block = self.trigger(text).and_then(|trigger| {
            let body = self.statement(&trigger)?;
            Ok(Block { trigger, body, at })
        });
        module.items.push(Item::Block(Box::new(block.map_err(|_| behavioural(at))?)));
        Ok(())
    }

    fn trigger(&mut self, keyword: &str) -> Result<Trigger<'a>> {
        match keyword {
            "initial" => return Ok(Trigger::Start),
            "always_latch" => return Ok(Trigger::Level),
            _ => self.expect("@")?,
        }
        if self.accept("*")? {
            return Ok(Trigger::Level);
        }
        self.expect("(")?;
        if self.accept("*")? {
            return self.expect(")").map(|()| Trigger::Level);
        }
        let mut edges = Vec::new();
        loop {
            let falling = self.accept("negedge")?;
            if !falling {
                self.expect("posedge")?;
            }
            edges.push(Condition { signal: self.plain()?, inverted: falling });
            if !self.accept(",")? && !self.accept("or")? {
                return self.expect(")").map(|()| Trigger::Edges(edges));
            }
        }
    }

    fn statement(&mut self, trigger: &Trigger) -> Result<Statement<'a>> {
        let inner = |parser: &mut Self| parser.nested(|parser| parser.statement(trigger));
        if self.accept("begin")? {
            if self.accept(":")? {
                self.name()?;
            }
            let mut statements = Vec::new();
            while !self.accept("end")? {
                statements.push(inner(self)?);
            }
            // In a latch, one copy could feed the next.
            if statements.len() > 1 && matches!(trigger, Trigger::Level) {
                return Err(self.expected("one statement"));
            }
            return Ok(Statement::Sequence(statements));
        }
        if self.accept("if")? {
            self.expect("(")?;
            let tested = self.nested(Self::expression)?;
            let condition = condition(&tested).ok_or_else(|| self.expected("a signal"))?;
            self.expect(")")?;
            let then = inner(self)?;
            let otherwise = if self.accept("else")? { inner(self)? } else { Statement::Sequence(Vec::new()) };
            return Ok(Statement::If(condition, Box::new([then, otherwise])));
        }
        let target = self.nested(Self::operand)?;
        if matches!(trigger, Trigger::Edges(_)) || !self.accept("=")? {
            self.expect("<=")?;
        }
        self.skip_delay()?;
        let value = self.plain()?;
        self.expect(";").map(|()| Statement::Copy { target, value })
    }

    fn plain(&mut self) -> Result<Expression<'a>> {
        let operand = self.nested(Self::operand)?;
        if is_plain(&operand) { Ok(operand) } else { Err(self.expected("a signal or a constant")) }
    }
}

/// A signal, perhaps negated or compared with 0 or 1.
fn condition<'a>(tested: &Expression<'a>) -> Option<Condition<'a>> {
    let bit = |side: &Expression| match &side.form {
        Form::Number(number) if number.bits().skip(1).all(|bit| !bit) => number.bits().next(),
        _ => None,
    };
    let (inner, inverted) = match &tested.form {
        Form::Unary("!" | "~", inner) => (&**inner, true),
        Form::Chain(left, rest) => {
            let [(operator @ ("==" | "===" | "!=" | "!=="), right)] = &rest[..] else { return None };
            let (signal, value) =
                bit(right).map(|value| (&**left, value)).or_else(|| Some((right, bit(left)?)))?;
            // `~` would act on the signal once it is as wide as the number.
            if matches!(signal.form, Form::Unary("~", _)) {
                return None;
            }
            (signal, value == operator.starts_with('!'))
        }
        _ => return is_plain(tested).then(|| Condition { signal: tested.clone(), inverted: false }),
    };
    condition(inner).map(|inner| Condition { inverted: inner.inverted ^ inverted, ..inner })
}

fn is_plain(expression: &Expression) -> bool {
    let is_number = |index: &Expression| matches!(index.form, Form::Number(_));
    // A vector may have negative indices.
    let is_fixed = |index: &Expression| match &index.form {
        Form::Unary("-", magnitude) => is_number(magnitude),
        _ => is_number(index),
    };
    match &expression.form {
        Form::Number(_) => true,
        Form::Name(_, select) => match select.as_deref() {
            None => true,
            Some(Select::Bit(index)) => is_fixed(index),
            Some(Select::Part(left, right)) => is_fixed(left) && is_fixed(right),
            Some(Select::Indexed { .. }) => false,
        },
        Form::Concatenation(parts) => parts.iter().all(is_plain),
        _ => false,
    }
}
