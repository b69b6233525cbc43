//! Tells which statement a line is, and reads the keywords and punctuation that frame its parts.
//!
//! The reader of a statement starts after its keyword. What it leaves unread is an error.

mod constructs;
mod context;
mod declarations;
mod directives;
mod executable;
mod format;
mod specifications;
mod types;
mod units;

pub(super) use context::Context;
pub use directives::Clause;
pub(super) use directives::clauses;
pub(super) use specifications::data_values;
pub(super) use types::type_before_colons;

use super::cursor::Cursor;
use super::error::{Parsed, SyntaxError};
use super::token::{Line, TokenKind};
use super::{Statement, StatementKind, lexer, limits};
use crate::source::LogicalLine;
use context::Position;

type Reader = fn(&mut Cursor) -> Parsed<StatementKind>;

/// Reads a line that holds a statement. `tokens` is room to work in.
pub(super) fn read(
    line: &LogicalLine,
    text: &str,
    tokens: &mut Line,
    position: Position,
) -> Parsed<Statement> {
    let mut statement = match format::recognise(text, line.span.start, tokens) {
        Some(statement) if line.label.is_some() => statement,
        Some(statement) => {
            return Err(SyntaxError::new(
                statement.span,
                "a FORMAT statement needs a label",
            ));
        }
        None => {
            lexer::tokenise(text, line.span.start, tokens)?;
            limits::check(tokens)?;
            let mut tokens = Cursor::new(tokens);
            if tokens.is_empty() {
                return Err(SyntaxError::new(line.span, "expected a statement"));
            }
            spanned(&mut tokens, |tokens| any(tokens, position))?
        }
    };
    statement.label = line.label;
    Ok(statement)
}

/// Reads all that is left as a statement.
fn spanned(
    tokens: &mut Cursor,
    read: impl FnOnce(&mut Cursor) -> Parsed<StatementKind>,
) -> Parsed<Statement> {
    let tokens = tokens.take_rest();
    Ok(Statement {
        kind: tokens.whole(read)?,
        span: tokens.span(),
        label: None,
        clauses: Box::default(),
    })
}

fn any(tokens: &mut Cursor, position: Position) -> Parsed<StatementKind> {
    // No word is reserved, so a keyword counts only once the line is known to be no assignment.
    if executable::is_assignment(*tokens) {
        return executable::assignment(tokens);
    }
    if tokens.at(TokenKind::Word)
        && tokens.kind(1) == TokenKind::Colon
        && tokens.kind(2) != TokenKind::Colon
    {
        tokens.take(2);
        let read = tokens.eat_one_of(constructs::OPENINGS);
        return read.ok_or_else(|| tokens.expected("a construct after its name"))?(tokens);
    }
    if let Some(header) = units::header(tokens, position)? {
        return Ok(header);
    }
    if let Some(declaration) = declarations::any(tokens)? {
        return Ok(declaration);
    }
    if let Some(branch) = constructs::branch(tokens)? {
        return Ok(branch);
    }
    let tables = [
        executable::ACTIONS,
        units::STATEMENTS,
        constructs::OPENINGS,
        specifications::STATEMENTS,
    ];
    match tables.iter().find_map(|table| tokens.eat_one_of(table)) {
        Some(read) => read(tokens),
        None => {
            units::end(tokens)?.ok_or_else(|| SyntaxError::new(tokens.span(), "unknown statement"))
        }
    }
}
