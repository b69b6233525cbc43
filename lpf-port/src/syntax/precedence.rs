//! Binds operators to their operands as the standard says, which the grammar does not.
//!
//! A sign straight after `*`, `/` or `**` is an extension, read as gfortran reads it: it covers
//! the powers that follow and no more, so `a**-b*c` is `(a**(-b))*c`.

use super::error::{Parsed, SyntaxError};
use super::{Expr, ExprKind, Operator};
use crate::source::Span;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    DefinedBinary,
    Equivalence,
    Or,
    And,
    Not,
    Relation,
    Concatenation,
    Sum,
    Product,
    SignOfFactor,
    Power,
    DefinedUnary,
}

/// The operator that an operator token spells.
pub(super) fn operator(spelling: &str) -> Operator {
    match spelling {
        "+" => Operator::Plus,
        "-" => Operator::Minus,
        "*" => Operator::Times,
        "/" => Operator::Divide,
        "**" => Operator::Power,
        "//" => Operator::Concatenate,
        "==" | ".eq." => Operator::Equal,
        "/=" | ".ne." => Operator::NotEqual,
        "<" | ".lt." => Operator::Less,
        "<=" | ".le." => Operator::LessEqual,
        ">" | ".gt." => Operator::Greater,
        ">=" | ".ge." => Operator::GreaterEqual,
        ".not." => Operator::Not,
        ".and." => Operator::And,
        ".or." => Operator::Or,
        ".eqv." => Operator::Equivalent,
        ".neqv." | ".xor." => Operator::NotEquivalent,
        _ => Operator::Defined(spelling.to_owned()),
    }
}

pub(super) fn can_be_unary(spelling: &str) -> bool {
    matches!(
        operator(spelling),
        Operator::Plus | Operator::Minus | Operator::Not | Operator::Defined(_)
    )
}

fn binary_level(operator: &Operator) -> Option<Level> {
    Some(match operator {
        Operator::Not => return None,
        Operator::Defined(_) => Level::DefinedBinary,
        Operator::Equivalent | Operator::NotEquivalent => Level::Equivalence,
        Operator::Or => Level::Or,
        Operator::And => Level::And,
        Operator::Equal
        | Operator::NotEqual
        | Operator::Less
        | Operator::LessEqual
        | Operator::Greater
        | Operator::GreaterEqual => Level::Relation,
        Operator::Concatenate => Level::Concatenation,
        Operator::Plus | Operator::Minus => Level::Sum,
        Operator::Times | Operator::Divide => Level::Product,
        Operator::Power => Level::Power,
    })
}

/// An operator that waits for its right operand.
struct Pending {
    operator: Operator,
    level: Level,
    left: Option<Expr>,
    start: u32,
}

impl Pending {
    fn apply(self, right: Expr) -> Expr {
        let span = Span::new(self.start, right.span.end);
        let operator = self.operator;
        let kind = match self.left {
            Some(left) => ExprKind::Binary {
                operator,
                left: Box::new(left),
                right: Box::new(right),
            },
            None => ExprKind::Unary {
                operator,
                operand: Box::new(right),
            },
        };
        Expr { kind, span }
    }
}

/// Takes operators and operands from left to right and builds their tree, without recursion.
#[derive(Default)]
pub(super) struct Binder {
    pending: Vec<Pending>,
}

impl Binder {
    /// Takes an operator, with the operand before it unless it is unary.
    pub fn push(&mut self, left: Option<Expr>, spelling: &str, span: Span) -> Parsed<()> {
        let operator = operator(spelling);
        let Some(mut left) = left else {
            let in_factor = self
                .pending
                .last()
                .is_some_and(|last| last.level >= Level::Product);
            let level = match operator {
                Operator::Not => Level::Not,
                Operator::Defined(_) => Level::DefinedUnary,
                _ if in_factor => Level::SignOfFactor,
                _ => Level::Sum,
            };
            self.pending.push(Pending {
                operator,
                level,
                left: None,
                start: span.start,
            });
            return Ok(());
        };
        let level = binary_level(&operator)
            .ok_or_else(|| SyntaxError::new(span, "`.not.` takes no left operand"))?;
        let binds_first = |last: &mut Pending| {
            last.level > level || (last.level == level && level != Level::Power)
        };
        while let Some(last) = self.pending.pop_if(binds_first) {
            if last.level == Level::Relation && level == Level::Relation {
                return Err(SyntaxError::new(span, "comparisons cannot be chained"));
            }
            left = last.apply(left);
        }
        self.pending.push(Pending {
            operator,
            level,
            start: left.span.start,
            left: Some(left),
        });
        Ok(())
    }

    pub fn finish(self, last: Expr) -> Expr {
        self.pending
            .into_iter()
            .rfold(last, |right, pending| pending.apply(right))
    }
}
