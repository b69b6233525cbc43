//! Refuses expressions so deep that a recursive walk over them could overflow the stack.

use super::error::{Parsed, SyntaxError};
use super::token::{Line, TokenKind};

/// The most brackets that may be open at once.
pub(super) const MAX_NESTING: usize = 200;

/// The most operations that may lie on top of each other, as those of `a + b + c` do.
pub(super) const MAX_HEIGHT: usize = 10_000;

/// An upper bound on the height of the trees within one pair of brackets.
#[derive(Default)]
struct Level {
    finished_items: usize,
    operations: usize,
    inner: usize,
}

impl Level {
    fn height(&self) -> usize {
        self.finished_items.max(self.operations + self.inner)
    }
}

pub(super) fn check(line: &Line) -> Parsed<()> {
    if line.tokens.len() <= MAX_NESTING {
        return Ok(());
    }
    let mut outer = Vec::new();
    let mut level = Level::default();
    for (index, token) in line.tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Comma => {
                level = Level {
                    finished_items: level.height(),
                    ..Level::default()
                };
            }
            TokenKind::Operator | TokenKind::Star | TokenKind::Slash | TokenKind::Percent => {
                level.operations += 1
            }
            kind if kind.opens() => outer.push(std::mem::take(&mut level)),
            kind if kind.closes() => {
                let height = level.height();
                level = outer.pop().unwrap_or_default();
                level.inner = level.inner.max(height);
                level.operations += 1;
            }
            _ => {}
        }
        let message = if outer.len() > MAX_NESTING {
            format!("parentheses nest more than {MAX_NESTING} deep")
        } else if level.height() > MAX_HEIGHT {
            format!("this expression chains more than {MAX_HEIGHT} operations")
        } else {
            continue;
        };
        return Err(SyntaxError::new(line.token_span(index), message));
    }
    Ok(())
}
