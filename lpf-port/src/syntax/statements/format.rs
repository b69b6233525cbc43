//! Recognises FORMAT statements, whose edit descriptors are not made of Fortran's tokens.

use crate::source::{Encoding, Span};
use crate::syntax::lexer::is_blank;
use crate::syntax::token::Line;
use crate::syntax::{Statement, StatementKind};

/// The statement, if `text` is `format` and one balanced group. `format(i) = f(x)` is not.
pub(super) fn recognise(text: &str, offset: u32, line: &Line) -> Option<Statement> {
    let start = text.bytes().position(|byte| !is_blank(byte))?;
    let mut letters = text
        .bytes()
        .enumerate()
        .filter(|&(_, byte)| !is_blank(byte));
    let mut open = start;
    for (count, expected) in b"format(".iter().enumerate() {
        let (position, byte) = letters.next()?;
        let is_adjacent = line.fixed_form || *expected == b'(' || position == start + count;
        if !(byte.eq_ignore_ascii_case(expected) && is_adjacent) {
            return None;
        }
        open = position;
    }
    let end = open + group_length(&text[open..], line.encoding)?;
    let span = |start: usize| Span::new(offset + start as u32, offset + end as u32);
    text[end..].bytes().all(is_blank).then(|| Statement {
        kind: StatementKind::Format(span(open)),
        span: span(start),
        label: None,
        clauses: Box::default(),
    })
}

/// The length of the group that `text` starts with. Strings and Hollerith text may hold anything.
fn group_length(text: &str, encoding: Encoding) -> Option<usize> {
    let mut characters = text.char_indices();
    let mut depth = 0_usize;
    let mut count = 0_usize;
    while let Some((position, character)) = characters.next() {
        match character {
            ' ' | '\t' => continue,
            '0'..='9' => {
                count = count
                    .saturating_mul(10)
                    .saturating_add(character as usize - '0' as usize);
                continue;
            }
            'h' | 'H' => {
                while count > 0 {
                    count = count.saturating_sub(encoding.char_width(characters.next()?.1));
                }
            }
            '\'' | '"' => _ = characters.find(|&(_, next)| next == character)?,
            '(' => depth += 1,
            ')' if depth == 1 => return Some(position + 1),
            ')' => depth -= 1,
            _ => {}
        }
        count = 0;
    }
    None
}
