//! The expressions that are a single token.

use super::cursor::Cursor;
use super::error::{Parsed, SyntaxError};
use super::token::TokenKind;
use super::{Expr, ExprKind, Name};

pub(super) fn leaf(token: Cursor) -> Parsed<Expr> {
    let text = token.text();
    let kind = match token.kind(0) {
        _ if token.len() > 1 => return Err(token.skip(1).unexpected()),
        TokenKind::Word => ExprKind::Name(token.whole(Cursor::name)?),
        TokenKind::Integer => {
            let (digits, kind) = number(token);
            ExprKind::Integer { digits, kind }
        }
        TokenKind::Real => {
            let (digits, kind) = number(token);
            ExprKind::Real { digits, kind }
        }
        TokenKind::Logical => ExprKind::Logical(text.starts_with(".t")),
        TokenKind::Character => ExprKind::Character(unquote(text)),
        TokenKind::Hollerith => ExprKind::Hollerith,
        TokenKind::Boz => ExprKind::Boz(boz(text).ok_or_else(|| {
            SyntaxError::new(
                token.span(),
                "a BOZ constant takes digits of its radix, up to 128 bits",
            )
        })?),
        TokenKind::Star => ExprKind::Star,
        TokenKind::DotDot => ExprKind::AssumedRank,
        _ => return Err(token.expected("an expression")),
    };
    Ok(Expr {
        kind,
        span: token.span(),
    })
}

fn number(token: Cursor) -> (String, Option<Box<Expr>>) {
    let Some((digits, suffix)) = token.text().split_once('_') else {
        return (token.text().to_owned(), None);
    };
    let (text, span) = (suffix.to_owned(), token.span_from(digits.len() + 1));
    let kind = if suffix.bytes().all(|byte| byte.is_ascii_digit()) {
        ExprKind::Integer {
            digits: text,
            kind: None,
        }
    } else {
        ExprKind::Name(Name { text, span })
    };
    (digits.to_owned(), Some(Box::new(Expr { kind, span })))
}

/// The value of a character constant, which may have a kind before it.
pub(super) fn unquote(spelling: &str) -> String {
    let (quote, doubled) = if spelling.ends_with('"') {
        ("\"", "\"\"")
    } else {
        ("'", "''")
    };
    let inside = spelling
        .split_once(quote)
        .and_then(|(_, rest)| rest.strip_suffix(quote));
    inside.unwrap_or_default().replace(doubled, quote)
}

fn boz(spelling: &str) -> Option<u128> {
    let mut parts = spelling.split(['\'', '"']);
    let (prefix, digits, suffix) = (parts.next()?, parts.next()?, parts.next()?);
    let radix = match if prefix.is_empty() { suffix } else { prefix } {
        "b" => 2,
        "o" => 8,
        "z" | "x" => 16,
        _ => return None,
    };
    u128::from_str_radix(&digits.replace(' ', ""), radix).ok()
}
