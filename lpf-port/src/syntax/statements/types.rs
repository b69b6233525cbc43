//! Type specifiers.

use crate::syntax::cursor::Cursor;
use crate::syntax::error::Parsed;
use crate::syntax::lower::argument;
use crate::syntax::token::TokenKind;
use crate::syntax::{BaseType, Selector, TypeSpec};

const INTRINSIC_TYPES: &[(&str, BaseType)] = &[
    ("integer", BaseType::Integer),
    ("real", BaseType::Real),
    ("double precision", BaseType::DoublePrecision),
    ("complex", BaseType::Complex),
    ("double complex", BaseType::DoubleComplex),
    ("logical", BaseType::Logical),
    ("character", BaseType::Character),
];

/// The type that starts a declaration, if one comes next: `real*4`, `type(t)`, `class(*)`.
pub(super) fn declared_type(tokens: &mut Cursor) -> Parsed<Option<TypeSpec>> {
    let start = *tokens;
    let polymorphic = tokens.eat_keyword_before("class", TokenKind::Open);
    let (base, selector) = if polymorphic || tokens.eat_keyword_before("type", TokenKind::Open) {
        let inside = tokens.group()?;
        if inside.text() == "*" {
            (BaseType::Unlimited { polymorphic }, Selector::None)
        } else {
            let named = inside.whole(bare_type)?;
            match named.base {
                BaseType::Derived { name, .. } => {
                    (BaseType::Derived { name, polymorphic }, named.selector)
                }
                base => (base, named.selector),
            }
        }
    } else if tokens.eat_keyword("byte") {
        (BaseType::Integer, Selector::Bytes(1))
    } else if let Some(base) = tokens.eat_one_of(INTRINSIC_TYPES) {
        (base, selector(tokens)?)
    } else {
        return Ok(None);
    };
    Ok(Some(TypeSpec {
        base,
        selector,
        span: tokens.since(start),
    }))
}

/// An intrinsic type or the bare name of a derived one, where no name can follow.
pub(super) fn bare_type(tokens: &mut Cursor) -> Parsed<TypeSpec> {
    let start = *tokens;
    let base = match tokens.eat_one_of(INTRINSIC_TYPES) {
        Some(base) if !matches!(tokens.kind(0), TokenKind::Word | TokenKind::Integer) => base,
        _ => {
            *tokens = start;
            BaseType::Derived {
                name: tokens.name()?,
                polymorphic: false,
            }
        }
    };
    Ok(TypeSpec {
        base,
        selector: selector(tokens)?,
        span: tokens.since(start),
    })
}

/// The `type ::` that may start an array constructor, an allocation or a concurrent header.
pub(in crate::syntax) fn type_before_colons(tokens: &mut Cursor) -> Parsed<Option<TypeSpec>> {
    let Some(colons) = tokens.find_double_colon() else {
        return Ok(None);
    };
    let type_spec = tokens.take(colons).whole(bare_type)?;
    tokens.eat_double_colon();
    Ok(Some(type_spec))
}

fn selector(tokens: &mut Cursor) -> Parsed<Selector> {
    if tokens.eat(TokenKind::Star) && !tokens.at(TokenKind::Open) {
        let size = tokens
            .eat_number()
            .ok_or_else(|| tokens.expected("a size"))?;
        return Ok(Selector::Bytes(size));
    }
    match tokens.eat_group() {
        Some(mut parameters) => parameters.list(argument).map(Selector::Parameters),
        None => Ok(Selector::None),
    }
}
