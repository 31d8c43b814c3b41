//! Parses structural Verilog by recursive descent.

use std::rc::Rc;

use renesis_net::Direction;

use super::MAX_NESTING;
use super::lexer::{Kind, Lexer, Token};
use super::number::{INTEGER_WIDTH, Number};
use super::syntax::*;
use crate::error::{Fault, Offset, Result};

mod expression;
mod storage;

pub fn parse(text: &str) -> Result<Vec<Definition<'_>>> {
    let mut lexer = Lexer::new(text);
    let mut parser = Parser { token: lexer.next()?, lexer, depth: 0 };
    let mut definitions = Vec::new();
    while parser.token.kind != Kind::End {
        match parser.keyword() {
            "module" | "macromodule" => definitions.push(parser.definition()?),
            "primitive" => return Err(Fault::at(parser.token.at, "user-defined primitives are not read")),
            ";" => _ = parser.advance()?,
            _ => return Err(parser.expected("`module`")),
        }
    }
    Ok(definitions)
}

/// The fault for Verilog that is legal, but is not a plain netlist.
pub fn needs_yosys(at: Offset, what: &str) -> Fault {
    Fault::at(
        at,
        format!("{what} is beyond the structural Verilog that this reader takes; use the Yosys plugin"),
    )
}

pub fn behavioural(at: Offset) -> Fault {
    needs_yosys(
        at,
        "behavioural code (an `always` or `initial` block that is not a plain flip-flop or latch)",
    )
}

fn is_primitive(word: &str) -> bool {
    matches!(word, "and" | "nand" | "or" | "nor" | "xor" | "xnor" | "buf" | "not")
}

pub fn is_switch(word: &str) -> bool {
    matches!(word, "nmos" | "pmos" | "cmos" | "rnmos" | "rpmos" | "rcmos")
}

fn is_net_type(word: &str) -> bool {
    matches!(word, "wire" | "reg" | "tri" | "trireg" | "uwire" | "logic" | "supply0" | "supply1")
}

/// What a keyword stands for, if it begins something that is not structural.
fn unsupported(word: &str) -> Option<&'static str> {
    Some(match word {
        "reg" | "always" | "always_comb" | "always_ff" | "always_latch" | "initial" | "function" | "task"
        | "integer" | "real" => "behavioural code",
        "generate" | "genvar" | "for" | "if" | "case" | "defparam" => "elaboration code",
        "inout" | "bufif0" | "bufif1" | "notif0" | "notif1" | "trireg" | "wand" | "wor" | "tri0" | "tri1"
        | "pullup" | "pulldown" => "tri-state logic",
        "nmos" | "pmos" | "cmos" | "tran" | "tranif0" | "tranif1" => "a switch",
        _ => return None,
    })
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    /// The next token's text, if it can be a keyword or a symbol.
    fn keyword(&self) -> &'a str {
        if matches!(self.token.kind, Kind::Word | Kind::Symbol) { self.token.text } else { "" }
    }

    fn accept(&mut self, keyword: &str) -> Result<bool> {
        Ok(self.keyword() == keyword && self.advance().map(|_| true)?)
    }

    fn expect(&mut self, keyword: &str) -> Result<()> {
        if self.accept(keyword)? { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    fn expected(&self, wanted: &str) -> Fault {
        let Token { kind, text, at } = self.token;
        match (kind, unsupported(self.keyword())) {
            (Kind::End, _) => Fault::at(at, format!("syntax error: {wanted} expected, but the file ends")),
            (_, Some(what)) => needs_yosys(at, &format!("{what} (`{text}`)")),
            _ => Fault::at(at, format!("syntax error: {wanted} expected, found `{text}`")),
        }
    }

    fn at_name(&self) -> bool {
        let word = self.token.text;
        let structural = matches!(word, "module" | "endmodule" | "input" | "output" | "assign" | "wire");
        match self.token.kind {
            Kind::Escaped => !word.is_empty(),
            Kind::Word => {
                !(structural || is_primitive(word) || unsupported(word).is_some() || word.starts_with('$'))
            }
            _ => false,
        }
    }

    fn name(&mut self) -> Result<Name<'a>> {
        if !self.at_name() {
            return Err(self.expected("a name"));
        }
        self.advance().map(|Token { text, at, .. }| Name { text, at })
    }

    /// Parses one or more of something, separated by commas, and then `end`.
    fn list(&mut self, end: &str, mut each: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        each(self)?;
        while self.accept(",")? {
            each(self)?;
        }
        self.expect(end)
    }

    fn skip_past(&mut self, keyword: &str) -> Result<()> {
        while self.token.kind != Kind::End && self.keyword() != keyword {
            self.advance()?;
        }
        self.expect(keyword)
    }

    fn definition(&mut self) -> Result<Definition<'a>> {
        self.advance()?;
        let (ports, parameters, declarations, items) = Default::default();
        let mut module =
            Definition { name: self.name()?, ports, parameters, declarations, items, fault: None };
        if let Err(fault) = self.header(&mut module).and_then(|()| self.body(&mut module)) {
            self.depth = 0;
            self.skip_past("endmodule").map_err(|_| fault.clone())?;
            module.fault = Some(fault);
        }
        if self.accept(":")? {
            self.name()?;
        }
        Ok(module)
    }

    fn header(&mut self, module: &mut Definition<'a>) -> Result<()> {
        if self.accept("#")? {
            self.expect("(")?;
            if !self.accept(")")? {
                self.parameters(module, ")")?;
            }
        }
        if self.accept("(")? && !self.accept(")")? {
            let mut is_register = false;
            self.list(")", |parser| {
                if let Some(role) = parser.direction()? {
                    is_register = parser.keyword() == "reg";
                    let kind = parser.net_type()?;
                    module.declarations.push(Declaration { role, kind, names: Vec::new() });
                }
                if module.declarations.is_empty() {
                    return parser.port().map(|port| module.ports.push(port));
                }
                let name = parser.name()?;
                module.ports.push(Port { name, nets: None });
                if is_register && parser.accept("=")? {
                    module.items.push(initial_value(name, parser.expression()?));
                }
                module
                    .declarations
                    .last_mut()
                    .into_iter()
                    .for_each(|declaration| declaration.names.push(name));
                Ok(())
            })?;
        }
        self.expect(";")
    }

    /// A port in a list without directions: a net, a part of one, or `.name(nets)`.
    fn port(&mut self) -> Result<Port<'a>> {
        if self.accept(".")? {
            let name = self.name()?;
            self.expect("(")?;
            let nets = Some(Box::new(self.expression()?));
            return self.expect(")").map(|()| Port { name, nets });
        }
        if self.keyword() != "{" && !self.at_name() {
            return Err(self.expected("a name"));
        }
        let nets = self.operand()?;
        // One without a name of its own takes that of its first net.
        let mut first = &nets;
        while let Form::Concatenation(parts) = &first.form {
            first = &parts[0];
        }
        let Form::Name(text, _) = first.form else {
            return Err(Fault::at(first.at, "a port must consist of nets"));
        };
        let name = Name { text, at: nets.at };
        Ok(Port { name, nets: (!matches!(nets.form, Form::Name(_, None))).then(|| Box::new(nets)) })
    }

    fn body(&mut self, module: &mut Definition<'a>) -> Result<()> {
        loop {
            match self.keyword() {
                "endmodule" => return self.expect("endmodule"),
                ";" => self.expect(";")?,
                "specify" => self.skip_past("endspecify")?,
                "parameter" | "localparam" => self.parameters(module, ";")?,
                "assign" => self.assignments(module)?,
                "always" | "always_ff" | "always_latch" | "initial" => self.storage(module)?,
                word if is_net_type(word) || matches!(word, "input" | "output" | "inout") => {
                    self.declaration(module)?
                }
                word if is_primitive(word) || is_switch(word) => self.primitives(module)?,
                _ if self.at_name() => self.instances(module)?,
                _ => return Err(self.expected("a declaration, an assignment, an instance or `endmodule`")),
            }
        }
    }

    fn direction(&mut self) -> Result<Option<Role>> {
        let role = match self.keyword() {
            "input" => Role::Port(Direction::Input),
            "output" => Role::Port(Direction::Output),
            "inout" => Role::Inout,
            _ => return Ok(None),
        };
        self.advance().map(|_| Some(role))
    }

    fn net_type(&mut self) -> Result<Type<'a>> {
        while is_net_type(self.keyword()) {
            self.advance()?;
        }
        Ok(Type { signed: self.accept("signed")?, range: self.range()? })
    }

    fn range(&mut self) -> Result<Option<Range<'a>>> {
        if !self.accept("[")? {
            return Ok(None);
        }
        let left = self.expression()?;
        self.expect(":")?;
        let right = self.expression()?;
        self.expect("]")?;
        Ok(Some(Box::new([left, right])))
    }

    fn skip_delay(&mut self) -> Result<()> {
        if !self.accept("#")? {
            return Ok(());
        }
        let mut open = 0;
        loop {
            match self.keyword() {
                "(" => open += 1,
                ")" if open > 0 => open -= 1,
                _ if self.token.kind == Kind::End => return Err(self.expected("the rest of a delay")),
                _ => {}
            }
            self.advance()?;
            if open == 0 {
                return Ok(());
            }
        }
    }

    fn parameters(&mut self, module: &mut Definition<'a>, end: &str) -> Result<()> {
        let (mut local, mut kind) = (false, Type::default());
        self.list(end, |parser| {
            if let "parameter" | "localparam" = parser.keyword() {
                let keyword = parser.advance()?;
                local = keyword.text == "localparam";
                kind = if parser.accept("integer")? || parser.accept("int")? {
                    let range = [INTEGER_WIDTH as u32 - 1, 0].map(|bound| integer(bound, keyword.at));
                    Type { signed: true, range: Some(Box::new(range)) }
                } else {
                    parser.net_type()?
                };
            }
            let name = parser.name()?;
            parser.expect("=")?;
            module.parameters.push(Parameter {
                name,
                kind: kind.clone(),
                local,
                value: parser.expression()?,
            });
            Ok(())
        })
    }

    fn declaration(&mut self, module: &mut Definition<'a>) -> Result<()> {
        let attribute = self.lexer.initial.and_then(|value| {
            let (size, rest) = value.split_at(value.find('\'')?);
            Number::based(Some(size), rest).ok()
        });
        let role =
            self.direction()?.unwrap_or(if self.keyword() == "trireg" { Role::Storage } else { Role::Net });
        let is_register = self.keyword() == "reg";
        let supply = self.keyword().strip_prefix("supply").filter(|_| is_net_type(self.keyword()));
        let (kind, mut names) = (self.net_type()?, Vec::new());
        self.skip_delay()?;
        self.list(";", |parser| {
            let name @ Name { text, at } = parser.name()?;
            names.push(name);
            if let Some(number) = &attribute {
                let value = Expression { form: Form::Number(Box::new(number.clone())), at };
                module.items.push(initial_value(name, value));
            }
            if is_register && parser.accept("=")? {
                return parser.expression().map(|value| module.items.push(initial_value(name, value)));
            }
            let value = match supply {
                _ if parser.keyword() == "[" => return Err(needs_yosys(at, "an array of nets")),
                Some("0") => integer(0, at),
                Some(_) => Expression { form: Form::Unary("~", Box::new(integer(0, at))), at },
                None if parser.accept("=")? => parser.expression()?,
                None => return Ok(()),
            };
            module
                .items
                .push(Item::Assign { target: Expression { form: Form::Name(text, None), at }, value });
            Ok(())
        })?;
        let names = exact(names);
        module.declarations.push(Declaration { role, kind, names });
        Ok(())
    }

    fn assignments(&mut self, module: &mut Definition<'a>) -> Result<()> {
        self.advance()?;
        self.skip_delay()?;
        self.list(";", |parser| {
            let target = parser.expression()?;
            parser.expect("=")?;
            module.items.push(Item::Assign { target, value: parser.expression()? });
            Ok(())
        })
    }

    fn primitives(&mut self, module: &mut Definition<'a>) -> Result<()> {
        let Token { text, at, .. } = self.advance()?;
        self.skip_delay()?;
        self.list(";", |parser| {
            if parser.keyword() != "(" {
                parser.name()?;
            }
            let array = parser.range()?;
            parser.expect("(")?;
            module.items.push(Item::Primitive {
                gate: Name { text, at },
                array,
                terminals: parser.expressions(")")?,
            });
            Ok(())
        })
    }

    fn instances(&mut self, module: &mut Definition<'a>) -> Result<()> {
        let kind = self.name()?;
        let parameters: Rc<[Argument]> =
            if self.accept("#")? { self.arguments()?.0.into() } else { Rc::default() };
        self.list(";", |parser| {
            let name = if parser.keyword() == "(" { kind.text } else { parser.name()?.text };
            let (array, (connections, wildcard)) = (parser.range()?, parser.arguments()?);
            let instance =
                Instance { module: kind, name, array, parameters: parameters.clone(), connections, wildcard };
            module.items.push(Item::Instance(Box::new(instance)));
            Ok(())
        })
    }

    /// Also returns the place of any `.*`.
    fn arguments(&mut self) -> Result<(Vec<Argument<'a>>, Option<Offset>)> {
        self.expect("(")?;
        let (mut arguments, mut wildcard) = (Vec::new(), None);
        if self.accept(")")? {
            return Ok((arguments, wildcard));
        }
        self.list(")", |parser| {
            let (at, is_named) = (parser.token.at, parser.accept(".")?);
            if arguments.first().is_some_and(|first: &Argument| first.name.is_some() != is_named) {
                return Err(Fault::at(at, "connections by name and by position cannot be mixed"));
            } else if is_named && parser.accept("*")? {
                wildcard = Some(at);
                return Ok(());
            }
            let name = if is_named { Some(parser.name()?.text) } else { None };
            let value = match name {
                Some(text) if !parser.accept("(")? => Some(Expression { form: Form::Name(text, None), at }),
                _ => {
                    let value =
                        if let "," | ")" = parser.keyword() { None } else { Some(parser.expression()?) };
                    name.map_or(Ok(()), |_| parser.expect(")"))?;
                    value
                }
            };
            arguments.push(Argument { name, value, at });
            Ok(())
        })?;
        Ok((exact(arguments), wildcard))
    }
}

/// A list in an allocation of just its size. Shrinking in place would litter the heap with the small tails.
fn exact<T>(mut list: Vec<T>) -> Vec<T> {
    let mut exact = Vec::with_capacity(list.len());
    exact.append(&mut list);
    exact
}

fn initial_value<'a>(Name { text, at }: Name<'a>, value: Expression<'a>) -> Item<'a> {
    let body = Statement::Copy { target: Expression { form: Form::Name(text, None), at }, value };
    Item::Block(Box::new(Block { trigger: Trigger::Start, body, at }))
}

fn integer(value: u32, at: Offset) -> Expression<'static> {
    Expression { form: Form::Number(Box::new(Number::integer(value))), at }
}
