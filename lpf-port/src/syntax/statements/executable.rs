//! The action statements: those that can follow `if (condition)`.

use super::Reader;
use super::types::type_before_colons;
use crate::source::Span;
use crate::syntax::cursor::Cursor;
use crate::syntax::error::{Parsed, SyntaxError};
use crate::syntax::lower::{argument, expression, subscript};
use crate::syntax::token::TokenKind;
use crate::syntax::{Argument, Direction, Expr, ExprKind, Name, StatementKind};

pub(super) const ACTIONS: &[(&str, Reader)] = &[
    ("allocate", allocate),
    ("assign", assign),
    ("backspace", position),
    ("call", call),
    ("close", file),
    ("continue", |_| Ok(other(Vec::new()))),
    ("cycle", leave),
    ("deallocate", with_list),
    ("end file", position),
    ("error stop", stop),
    ("event post", with_list),
    ("event wait", with_list),
    ("exit", leave),
    ("fail image", |_| Ok(other(Vec::new()))),
    ("flush", position),
    ("form team", with_list),
    ("go to", go_to),
    ("inquire", inquire),
    ("lock", with_list),
    ("nullify", with_list),
    ("open", file),
    ("pause", stop),
    ("print", |tokens| short_transfer(tokens, Direction::Write)),
    ("read", read),
    ("return", |tokens| {
        tokens.optional_list(expression).map(other)
    }),
    ("rewind", position),
    ("stop", stop),
    ("sync all", |tokens| status_list(tokens).map(other)),
    ("sync images", with_list),
    ("sync memory", |tokens| status_list(tokens).map(other)),
    ("sync team", with_list),
    ("unlock", with_list),
    ("wait", file),
    ("write", |tokens| transfer(tokens, Direction::Write)),
];

fn other(expressions: Vec<Expr>) -> StatementKind {
    StatementKind::Other {
        executable: true,
        expressions,
    }
}

/// Whether the tokens are a designator and then `=` or `=>`. In fixed form only the comma tells
/// `DO10I=1,N` and `PARAMETERA=1,B=2` from assignments.
pub(super) fn is_assignment(tokens: Cursor) -> bool {
    let mut rest = tokens;
    if !rest.eat(TokenKind::Word) {
        return false;
    }
    while rest.eat_group().is_some()
        || rest.eat_bracketed(TokenKind::OpenSquare).is_some()
        || (rest.eat(TokenKind::Percent) && rest.eat(TokenKind::Word))
    {}
    let is_list = || {
        tokens.is_fixed_form()
            && ["do", "parameter"]
                .iter()
                .any(|keyword| tokens.text().starts_with(keyword))
            && rest.find(TokenKind::Comma).is_some()
    };
    rest.at(TokenKind::Arrow) || (rest.at(TokenKind::Equals) && !is_list())
}

pub(super) fn assignment(tokens: &mut Cursor) -> Parsed<StatementKind> {
    if !is_assignment(*tokens) {
        return Err(tokens.expected("an assignment"));
    }
    let is_sign =
        |&distance: &usize| matches!(tokens.kind(distance), TokenKind::Equals | TokenKind::Arrow);
    let sign = tokens.outermost().find(is_sign).unwrap_or_default();
    let left = expression(&mut tokens.take(sign))?;
    let is_pointer = tokens.take(1).at(TokenKind::Arrow);
    let right = expression(tokens)?;
    Ok(if is_pointer {
        StatementKind::PointerAssignment {
            pointer: left,
            target: right,
        }
    } else {
        StatementKind::Assignment {
            target: left,
            value: right,
        }
    })
}

fn call(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let callee = expression(&mut tokens.take_before_last_group())?;
    if !matches!(callee.kind, ExprKind::Name(_) | ExprKind::Component { .. }) {
        return Err(SyntaxError::new(
            callee.span,
            "expected the name of a subroutine",
        ));
    }
    let arguments = match tokens.eat_group() {
        Some(mut list) => list.optional_list(actual_argument)?,
        None => Vec::new(),
    };
    Ok(StatementKind::Call { callee, arguments })
}

fn actual_argument(tokens: &mut Cursor) -> Parsed<Argument> {
    let span = tokens.span();
    if tokens.eat(TokenKind::Star) || tokens.eat(TokenKind::Ampersand) {
        tokens.label()?;
        let value = Expr {
            kind: ExprKind::AlternateReturn,
            span,
        };
        return Ok(Argument {
            keyword: None,
            value,
        });
    }
    argument(tokens)
}

/// An item of a list whose keywords the tree does not keep.
pub(super) fn value(tokens: &mut Cursor) -> Parsed<Expr> {
    argument(tokens).map(|argument| argument.value)
}

fn with_list(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.group()?.list(value).map(other)
}

/// An optional `(stat=s, errmsg=m)`.
pub(super) fn status_list(tokens: &mut Cursor) -> Parsed<Vec<Expr>> {
    tokens
        .eat_group()
        .map_or(Ok(Vec::new()), |mut list| list.optional_list(value))
}

fn stop(tokens: &mut Cursor) -> Parsed<StatementKind> {
    // `stop, quiet=.true.` has no code.
    tokens.eat(TokenKind::Comma);
    tokens.optional_list(value).map(other)
}

fn leave(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.eat_name();
    Ok(other(Vec::new()))
}

fn go_to(tokens: &mut Cursor) -> Parsed<StatementKind> {
    if tokens.eat_number().is_some() {
        return Ok(other(Vec::new()));
    }
    let selector = if let Some(mut labels) = tokens.eat_group() {
        labels.list(Cursor::label)?;
        tokens.eat(TokenKind::Comma);
        expression(tokens)?
    } else {
        let variable = variable(tokens).map_err(|_| tokens.expected("a label"))?;
        if tokens.eat(TokenKind::Comma) || tokens.at(TokenKind::Open) {
            tokens.group()?.list(Cursor::label)?;
        }
        variable
    };
    Ok(other(vec![selector]))
}

fn assign(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.label()?;
    tokens.keyword("to")?;
    Ok(other(vec![variable(tokens)?]))
}

fn variable(tokens: &mut Cursor) -> Parsed<Expr> {
    tokens.name().map(|name| Expr {
        span: name.span,
        kind: ExprKind::Name(name),
    })
}

fn allocate(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let mut list = tokens.group()?;
    Ok(StatementKind::Allocate {
        type_spec: type_before_colons(&mut list)?,
        arguments: list.list(argument)?,
    })
}

fn read(tokens: &mut Cursor) -> Parsed<StatementKind> {
    // In `read (a)//b, x` the parentheses are part of the format.
    let mut rest = *tokens;
    if rest.eat_group().is_some() && !rest.at(TokenKind::Operator) {
        transfer(tokens, Direction::Read)
    } else {
        short_transfer(tokens, Direction::Read)
    }
}

fn transfer(tokens: &mut Cursor, direction: Direction) -> Parsed<StatementKind> {
    let controls = tokens.group()?.list(argument)?;
    Ok(StatementKind::Transfer {
        direction,
        controls,
        items: transfer_items(tokens)?,
    })
}

/// `print format, items` or `read format, items`.
fn short_transfer(tokens: &mut Cursor, direction: Direction) -> Parsed<StatementKind> {
    let value = subscript(&mut tokens.take_until(TokenKind::Comma))?;
    let keyword = Some(Name {
        text: "fmt".to_owned(),
        span: Span::new(value.span.start, value.span.start),
    });
    Ok(StatementKind::Transfer {
        direction,
        controls: vec![Argument { keyword, value }],
        items: transfer_items(tokens)?,
    })
}

fn transfer_items(tokens: &mut Cursor) -> Parsed<Vec<Expr>> {
    if tokens.eat(TokenKind::Comma) {
        tokens.list(expression)
    } else {
        tokens.optional_list(expression)
    }
}

fn file(tokens: &mut Cursor) -> Parsed<StatementKind> {
    Ok(StatementKind::File {
        controls: tokens.group()?.list(argument)?,
        items: Vec::new(),
    })
}

fn inquire(tokens: &mut Cursor) -> Parsed<StatementKind> {
    Ok(StatementKind::File {
        controls: tokens.group()?.list(argument)?,
        items: transfer_items(tokens)?,
    })
}

/// `rewind (unit, …)` or `rewind unit`, and the like.
fn position(tokens: &mut Cursor) -> Parsed<StatementKind> {
    if tokens.at(TokenKind::Open) && tokens.after(0) == tokens.len() {
        return file(tokens);
    }
    let unit = Argument {
        keyword: None,
        value: expression(tokens)?,
    };
    Ok(StatementKind::File {
        controls: vec![unit],
        items: Vec::new(),
    })
}
