//! The typed view of expressions and type specifiers.
#![allow(
    missing_docs,
    reason = "the fields are named after the standard's grammar"
)]

use crate::source::Span;

/// An identifier, in lower case and without blanks.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// An expression, or anything else that stands in a list of arguments, bounds or items.
#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    /// `12` or `12_int64`. Never signed: a sign is a [`ExprKind::Unary`].
    Integer {
        digits: String,
        kind: Option<Box<Expr>>,
    },
    /// `1.5e3_wp`: `digits` is `1.5e3`, in lower case, with its `e`, `d` or `q`. Never signed.
    Real {
        digits: String,
        kind: Option<Box<Expr>>,
    },
    Complex(Box<Expr>, Box<Expr>),
    Logical(bool),
    /// The value, without delimiters and with doubled quotes undone.
    Character(String),
    Hollerith,
    /// `z'3f80'`, with its value.
    Boz(u128),
    Name(Name),
    /// `base(arguments)`: a call, element, section, substring or structure constructor.
    Apply {
        base: Box<Expr>,
        arguments: Vec<Argument>,
    },
    /// `base%name`.
    Component {
        base: Box<Expr>,
        name: Name,
    },
    /// `base[indices]`.
    Coindexed {
        base: Box<Expr>,
        indices: Vec<Argument>,
    },
    /// Binds as the standard says: `-a*b` is `-(a*b)` and `-a + b` is `(-a) + b`.
    Unary {
        operator: Operator,
        operand: Box<Expr>,
    },
    /// Associates as the standard says: `a**b**c` is `a**(b**c)`.
    Binary {
        operator: Operator,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Parenthesised(Box<Expr>),
    /// `[type :: items]` or `(/ items /)`.
    Array {
        type_spec: Option<Box<TypeSpec>>,
        items: Vec<Expr>,
    },
    /// `(items, variable = bounds)`.
    ImpliedDo {
        items: Vec<Expr>,
        control: Box<LoopControl>,
    },
    /// `lower:upper:stride`, in subscripts, bounds and cases.
    Range {
        lower: Option<Box<Expr>>,
        upper: Option<Box<Expr>>,
        stride: Option<Box<Expr>>,
    },
    /// `*` as a unit, format, bound or length.
    Star,
    /// `..` as the bounds of an assumed-rank array.
    AssumedRank,
    /// `*10` or `&10` among actual arguments.
    AlternateReturn,
}

/// An operator. `.lt.` and `<` are the same one, and so on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Concatenate,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    Not,
    And,
    Or,
    Equivalent,
    NotEquivalent,
    /// `.cross.`, in lower case and with its dots.
    Defined(String),
}

/// `value` or `keyword = value`.
#[derive(Clone, Debug, PartialEq)]
pub struct Argument {
    pub keyword: Option<Name>,
    pub value: Expr,
}

/// `variable = first, last [, step]`, or `variable = first:last[:step]` in a concurrent header.
#[derive(Clone, Debug, PartialEq)]
pub struct LoopControl {
    pub variable: Name,
    pub bounds: Vec<Expr>,
}

/// A type as written. The span covers the keyword and the selector: all of `real*4`.
#[derive(Clone, Debug, PartialEq)]
pub struct TypeSpec {
    pub base: BaseType,
    pub selector: Selector,
    pub span: Span,
}

/// `type(real)` counts as `Real`, and `byte` as `Integer` with one byte.
#[derive(Clone, Debug, PartialEq)]
pub enum BaseType {
    Integer,
    Real,
    DoublePrecision,
    Complex,
    DoubleComplex,
    Logical,
    Character,
    /// `type(name)`, `class(name)`, or a bare name where the grammar takes one.
    Derived {
        name: Name,
        polymorphic: bool,
    },
    /// `type(*)` or `class(*)`.
    Unlimited {
        polymorphic: bool,
    },
}

/// What follows the keyword of a type.
#[derive(Clone, Debug, PartialEq)]
pub enum Selector {
    None,
    /// The `8` of `real*8`.
    Bytes(u32),
    /// `(8)`, `(kind=wp)`, `(len=n, kind=1)`, or the `*(n)` of a character type.
    Parameters(Vec<Argument>),
}
