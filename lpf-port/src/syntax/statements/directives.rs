//! The clauses of OpenMP and OpenACC directives that hold Fortran.

use super::executable::{assignment, is_assignment};
use super::types::bare_type;
use crate::source::Span;
use crate::syntax::cursor::Cursor;
use crate::syntax::error::Parsed;
use crate::syntax::lower::expression;
use crate::syntax::token::{Line, TokenKind};
use crate::syntax::{Expr, ExprKind, Name, StatementKind, TypeSpec, lexer, limits};

/// The clauses whose last item is an expression.
const WITH_EXPRESSION: &[&str] = &[
    "collapse",
    "device",
    "filter",
    "final",
    "grainsize",
    "if",
    "num_tasks",
    "num_teams",
    "num_threads",
    "priority",
    "safelen",
    "schedule",
    "simdlen",
    "thread_limit",
];

/// A part of a directive that a port may have to change.
#[derive(Clone, Debug, PartialEq)]
pub enum Clause {
    /// What `if (…)`, `num_threads (…)` and their like compute.
    Expression(Expr),
    /// `reduction (operator: variables)`.
    Reduction {
        /// The operator or name, in lower case.
        operator: Name,
        /// What is reduced.
        variables: Vec<Expr>,
    },
    /// The types and the combiner of a `declare reduction`.
    Combiner(Vec<TypeSpec>, StatementKind),
    /// Its `initializer`.
    Initialiser(StatementKind),
    /// Text that does not read as Fortran. It is the compiler's to judge, if it sees it at all.
    Unreadable,
}

pub(in crate::syntax) fn clauses(text: &str, span: Span, line: &mut Line) -> Box<[Clause]> {
    if lexer::tokenise(text, span.start, line).is_err() || limits::check(line).is_err() {
        return Box::new([Clause::Unreadable]);
    }
    let mut tokens = Cursor::new(line);
    let mut clauses = Vec::new();
    while !tokens.is_empty() {
        // In fixed form a clause runs together with the words before it.
        let words = tokens.take_until(TokenKind::Open).text();
        let Some(inside) = tokens.eat_group() else {
            break;
        };
        clauses.extend(clause(words, inside).unwrap_or(Some(Clause::Unreadable)));
    }
    clauses.into()
}

fn clause(words: &str, mut inside: Cursor) -> Parsed<Option<Clause>> {
    Ok(Some(if words.ends_with("declarereduction") {
        before_colon(&mut inside)?;
        let types = before_colon(&mut inside)?.list(bare_type)?;
        Clause::Combiner(types, action(inside)?)
    } else if words.ends_with("initializer") {
        Clause::Initialiser(action(inside)?)
    } else if words.ends_with("reduction") {
        let operator = before_colon(&mut inside)?.items().last().unwrap_or(inside);
        Clause::Reduction {
            operator: Name {
                text: operator.text().to_owned(),
                span: operator.span(),
            },
            variables: inside.list(expression)?,
        }
    } else if WITH_EXPRESSION.iter().any(|name| words.ends_with(name)) {
        if inside.find(TokenKind::Colon).is_some() {
            before_colon(&mut inside)?;
        }
        // The first item of a schedule is its kind.
        let is_schedule = words.ends_with("schedule");
        match inside.items().skip(is_schedule.into()).last() {
            Some(item) => Clause::Expression(item.whole(expression)?),
            None => return Ok(None),
        }
    } else {
        return Ok(None);
    }))
}

fn before_colon<'a>(tokens: &mut Cursor<'a>) -> Parsed<Cursor<'a>> {
    let before = tokens.take_until(TokenKind::Colon);
    tokens.expect(TokenKind::Colon, "`:`")?;
    Ok(before)
}

/// An assignment, or a call without its keyword.
fn action(tokens: Cursor) -> Parsed<StatementKind> {
    if is_assignment(tokens) {
        return tokens.whole(assignment);
    }
    match tokens.whole(expression)?.kind {
        ExprKind::Apply { base, arguments } => Ok(StatementKind::Call {
            callee: *base,
            arguments,
        }),
        _ => Err(tokens.expected("an assignment or a call")),
    }
}
