//! The syntax tree of structural Verilog.

use renesis_net::Direction;

use super::number::Number;
use crate::error::{Fault, Offset};

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub at: Offset,
}

#[derive(Clone)]
pub struct Expression<'a> {
    pub form: Form<'a>,
    pub at: Offset,
}

/// Runs of operators are lists, so only brackets make a tree deep.
#[derive(Clone)]
pub enum Form<'a> {
    Number(Box<Number>),
    Name(&'a str, Option<Box<Select<'a>>>),
    Concatenation(Vec<Expression<'a>>),
    /// A count, and what is repeated.
    Replication(Box<[Expression<'a>; 2]>),
    /// A prefix operator or a `$` function.
    Unary(&'a str, Box<Expression<'a>>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expression<'a>>, Box<[(&'a str, Expression<'a>)]>),
    /// `c1 ? v1 : c2 ? v2 : otherwise`
    Choice(Box<[[Expression<'a>; 2]]>, Box<Expression<'a>>),
}

#[derive(Clone)]
pub enum Select<'a> {
    Bit(Expression<'a>),
    Part(Expression<'a>, Expression<'a>),
    /// `[base +: width]`, or `[base -: width]` if not `upward`.
    Indexed {
        base: Expression<'a>,
        width: Expression<'a>,
        upward: bool,
    },
}

pub type Range<'a> = Box<[Expression<'a>; 2]>;

#[derive(Clone, Default)]
pub struct Type<'a> {
    pub signed: bool,
    pub range: Option<Range<'a>>,
}

/// What a declaration makes of its nets.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Net,
    Port(Direction),
    /// Such a port may only carry a supply, which no logic reads.
    Inout,
    /// A `trireg`, which keeps its charge.
    Storage,
}

pub struct Declaration<'a> {
    pub role: Role,
    pub kind: Type<'a>,
    pub names: Vec<Name<'a>>,
}

pub struct Parameter<'a> {
    pub name: Name<'a>,
    pub kind: Type<'a>,
    pub local: bool,
    pub value: Expression<'a>,
}

/// A port connection or a parameter override, by name or by position. It may be left open.
pub struct Argument<'a> {
    pub name: Option<&'a str>,
    pub value: Option<Expression<'a>>,
    pub at: Offset,
}

pub struct Instance<'a> {
    pub module: Name<'a>,
    pub name: &'a str,
    pub array: Option<Range<'a>>,
    pub parameters: std::rc::Rc<[Argument<'a>]>,
    pub connections: Vec<Argument<'a>>,
    /// The place of a `.*`, which connects each other port to the net of its name.
    pub wildcard: Option<Offset>,
}

/// One bit or its complement. As an edge, its rise.
pub struct Condition<'a> {
    pub signal: Expression<'a>,
    pub inverted: bool,
}

pub enum Trigger<'a> {
    Start,
    Level,
    Edges(Vec<Condition<'a>>),
}

pub enum Statement<'a> {
    Copy { target: Expression<'a>, value: Expression<'a> },
    Sequence(Vec<Statement<'a>>),
    If(Condition<'a>, Box<[Statement<'a>; 2]>),
}

/// An `always` or `initial` block.
pub struct Block<'a> {
    pub trigger: Trigger<'a>,
    pub body: Statement<'a>,
    pub at: Offset,
}

pub enum Item<'a> {
    Assign { target: Expression<'a>, value: Expression<'a> },
    Primitive { gate: Name<'a>, array: Option<Range<'a>>, terminals: Vec<Expression<'a>> },
    Instance(Box<Instance<'a>>),
    Block(Box<Block<'a>>),
}

pub struct Port<'a> {
    pub name: Name<'a>,
    /// The nets behind it, unless they are the one of that name.
    pub nets: Option<Box<Expression<'a>>>,
}

pub struct Definition<'a> {
    pub name: Name<'a>,
    pub ports: Vec<Port<'a>>,
    pub parameters: Vec<Parameter<'a>>,
    pub declarations: Vec<Declaration<'a>>,
    pub items: Vec<Item<'a>>,
    /// Why the module could not be parsed. It is harmless outside the hierarchy of a chosen top.
    pub fault: Option<Fault>,
}
