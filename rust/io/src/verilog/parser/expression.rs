//! Parses expressions by precedence climbing.

use super::*;

/// How tightly a binary operator binds, from 1 up.
fn precedence(operator: &str) -> Option<u8> {
    Some(match operator {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" | "~^" | "^~" => 4,
        "&" => 5,
        "==" | "!=" | "===" | "!==" => 6,
        "<" | "<=" | ">" | ">=" => 7,
        "<<" | ">>" | "<<<" | ">>>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        "**" => 11,
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Result<Expression<'a>> {
        let (at, mut cases) = (self.token.at, Vec::new());
        let mut last = self.binary(0)?;
        while self.accept("?")? {
            cases.push([last, self.nested(Self::expression)?]);
            self.expect(":")?;
            last = self.binary(0)?;
        }
        Ok(if cases.is_empty() {
            last
        } else {
            Expression { form: Form::Choice(cases.into(), Box::new(last)), at }
        })
    }

    pub(super) fn expressions(&mut self, end: &str) -> Result<Vec<Expression<'a>>> {
        let mut all = Vec::new();
        self.list(end, |parser| parser.expression().map(|one| all.push(one)))?;
        Ok(exact(all))
    }

    pub(super) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_NESTING {
            return Err(Fault::at(
                self.token.at,
                format!("the expression is nested more than {MAX_NESTING} deep"),
            ));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// An expression whose operators all bind more tightly than `above`.
    fn binary(&mut self, above: u8) -> Result<Expression<'a>> {
        let mut left = self.nested(Self::operand)?;
        while let Some(level) = precedence(self.keyword()).filter(|&level| level > above) {
            let mut rest = Vec::with_capacity(1);
            while precedence(self.keyword()) == Some(level) {
                rest.push((self.advance()?.text, self.binary(level)?));
            }
            left = Expression { at: left.at, form: Form::Chain(Box::new(left), rest.into()) };
        }
        Ok(left)
    }

    pub(super) fn operand(&mut self) -> Result<Expression<'a>> {
        let Token { kind, text, at } = self.token;
        let form = match self.keyword() {
            "(" => {
                self.advance()?;
                let inner = self.expression()?;
                return self.expect(")").map(|()| inner);
            }
            "{" => self.braces()?,
            "~" | "!" | "+" | "-" | "&" | "|" | "^" | "~&" | "~|" | "~^" | "^~" | "$signed" | "$unsigned"
            | "$clog2" => {
                self.advance()?;
                Form::Unary(text, Box::new(self.nested(Self::operand)?))
            }
            _ if matches!(kind, Kind::Decimal | Kind::Based) => Form::Number(Box::new(self.number()?)),
            _ if self.at_name() => Form::Name(self.advance()?.text, self.select()?.map(Box::new)),
            _ => return Err(self.expected("an expression")),
        };
        Ok(Expression { form, at })
    }

    fn braces(&mut self) -> Result<Form<'a>> {
        self.advance()?;
        let first = self.expression()?;
        if self.keyword() == "{" {
            let repeated = self.nested(Self::operand)?;
            return self.expect("}").map(|()| Form::Replication(Box::new([first, repeated])));
        }
        let mut parts =
            if self.accept(",")? { self.expressions("}")? } else { self.expect("}").map(|()| Vec::new())? };
        parts.insert(0, first);
        Ok(Form::Concatenation(parts))
    }

    fn number(&mut self) -> Result<Number> {
        let first = self.advance()?;
        let number = match (first.kind, self.token.kind) {
            (Kind::Based, _) => Number::based(None, first.text),
            (_, Kind::Based) => Number::based(Some(first.text), self.advance()?.text),
            _ => Number::decimal(first.text),
        };
        number.map_err(|cause| Fault::at(first.at, cause))
    }

    fn select(&mut self) -> Result<Option<Select<'a>>> {
        if !self.accept("[")? {
            return Ok(None);
        }
        let base = self.expression()?;
        let select = match self.keyword() {
            ":" => self.advance().and_then(|_| Ok(Select::Part(base, self.expression()?)))?,
            "+:" | "-:" => {
                Select::Indexed { upward: self.advance()?.text == "+:", base, width: self.expression()? }
            }
            _ => Select::Bit(base),
        };
        self.expect("]").map(|()| Some(select))
    }
}
