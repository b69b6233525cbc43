//! Statements that give names a type or attributes.

use super::types::{bare_type, declared_type};
use super::units::generic_spec;
use crate::syntax::cursor::Cursor;
use crate::syntax::error::Parsed;
use crate::syntax::lower::{argument, entity, subscript};
use crate::syntax::token::TokenKind;
use crate::syntax::{Attribute, Entity, Intent, Name, StatementKind};

/// The attributes that also have a statement of their own.
const STANDALONE: &[(&str, Attribute)] = &[
    ("allocatable", Attribute::Allocatable),
    ("asynchronous", Attribute::Other),
    ("automatic", Attribute::Other),
    ("bind", Attribute::Bind),
    ("codimension", Attribute::Codimension),
    ("contiguous", Attribute::Other),
    ("dimension", Attribute::Dimension(Vec::new())),
    ("external", Attribute::External),
    ("intent", Attribute::Intent(Intent::In)),
    ("intrinsic", Attribute::Intrinsic),
    ("optional", Attribute::Optional),
    ("parameter", Attribute::Parameter),
    ("pointer", Attribute::Pointer),
    ("private", Attribute::Private),
    ("protected", Attribute::Other),
    ("public", Attribute::Public),
    ("save", Attribute::Save),
    ("static", Attribute::Save),
    ("target", Attribute::Target),
    ("value", Attribute::Value),
    ("volatile", Attribute::Other),
];

/// The attributes of derived types, their parameters and their bindings.
const OF_TYPES: &[(&str, Attribute)] = &[
    ("abstract", Attribute::Other),
    ("deferred", Attribute::Other),
    ("kind", Attribute::Other),
    ("len", Attribute::Other),
    ("non_overridable", Attribute::Other),
    ("nopass", Attribute::NoPass),
    ("pass", Attribute::Pass(None)),
];

const INTENTS: &[(&str, Intent)] = &[
    ("in out", Intent::InOut),
    ("in", Intent::In),
    ("out", Intent::Out),
];

/// A type declaration or an attribute statement, if that is what the line is.
pub(super) fn any(tokens: &mut Cursor) -> Parsed<Option<StatementKind>> {
    if let Some(type_spec) = declared_type(tokens)? {
        let attributes = attributes(tokens)?;
        // As in `CHARACTER*8, NAME`.
        if attributes.is_empty() {
            tokens.eat(TokenKind::Comma);
        }
        let entities = entities(tokens)?;
        return Ok(Some(StatementKind::Declaration {
            type_spec,
            attributes,
            entities,
        }));
    }
    let attribute = tokens.eat_one_of(STANDALONE);
    attribute
        .map(|attribute| attribute_statement(attribute, tokens))
        .transpose()
}

/// Reads `, a, b ::` with `read`, or nothing if the statement has no `::`.
pub(super) fn before_colons<T>(
    tokens: &mut Cursor,
    read: impl FnMut(&mut Cursor) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let Some(colons) = tokens.find_double_colon() else {
        return Ok(Vec::new());
    };
    let mut list = tokens.take(colons);
    tokens.eat_double_colon();
    if list.is_empty() {
        return Ok(Vec::new());
    }
    list.expect(TokenKind::Comma, "`,` or `::`")?;
    list.list(read)
}

fn attributes(tokens: &mut Cursor) -> Parsed<Vec<Attribute>> {
    before_colons(tokens, attribute)
}

fn attribute(tokens: &mut Cursor) -> Parsed<Attribute> {
    let keyword = tokens
        .eat_one_of(STANDALONE)
        .or_else(|| tokens.eat_one_of(OF_TYPES));
    match keyword.ok_or_else(|| tokens.expected("an attribute"))? {
        Attribute::Dimension(_) => tokens.group()?.list(subscript).map(Attribute::Dimension),
        Attribute::Codimension => {
            let cobounds = tokens.eat_bracketed(TokenKind::OpenSquare);
            cobounds
                .ok_or_else(|| tokens.expected("`[`"))?
                .list(subscript)?;
            Ok(Attribute::Codimension)
        }
        Attribute::Pass(_) => {
            let dummy = tokens.eat_group().map(|inside| inside.whole(Cursor::name));
            dummy.transpose().map(Attribute::Pass)
        }
        attribute => with_details(attribute, tokens),
    }
}

/// Reads the parentheses after `intent` and `bind`.
pub(super) fn with_details(attribute: Attribute, tokens: &mut Cursor) -> Parsed<Attribute> {
    match attribute {
        Attribute::Intent(_) => tokens.group()?.whole(|inside| {
            let intent = inside.eat_one_of(INTENTS).map(Attribute::Intent);
            intent.ok_or_else(|| inside.expected("`in`, `out` or `inout`"))
        }),
        Attribute::Bind => tokens.group()?.list(argument).map(|_| Attribute::Bind),
        attribute => Ok(attribute),
    }
}

/// A list of entities. The commas in `x /1., 2./` do not end one.
pub(super) fn entities(tokens: &mut Cursor) -> Parsed<Vec<Entity>> {
    let mut entities = Vec::new();
    loop {
        let mut between_slashes = false;
        let mut in_expression = false;
        let comma = tokens.outermost().find(|&distance| {
            let kind = tokens.kind(distance);
            in_expression |= matches!(kind, TokenKind::Equals | TokenKind::Arrow);
            between_slashes ^= kind == TokenKind::Slash && !in_expression;
            kind == TokenKind::Comma && !between_slashes
        });
        entities.push(entity(&mut tokens.take(comma.unwrap_or(tokens.len())))?);
        if !tokens.eat(TokenKind::Comma) {
            return Ok(entities);
        }
    }
}

fn attribute_statement(attribute: Attribute, tokens: &mut Cursor) -> Parsed<StatementKind> {
    let attribute = with_details(attribute, tokens)?;
    tokens.eat_double_colon();
    let entities = match attribute {
        Attribute::Public | Attribute::Private => {
            let items = tokens.optional_list(generic_spec)?;
            return Ok(StatementKind::Access {
                public: attribute == Attribute::Public,
                items,
            });
        }
        Attribute::Pointer if tokens.at(TokenKind::Open) => {
            return tokens.list(cray_pair).map(StatementKind::CrayPointer);
        }
        Attribute::Parameter => tokens
            .eat_group()
            .unwrap_or_else(|| tokens.take_rest())
            .list(named_constant)?,
        Attribute::Save if tokens.is_empty() => Vec::new(),
        _ => tokens
            .list(entity_or_block)?
            .into_iter()
            .flatten()
            .collect(),
    };
    Ok(StatementKind::Attribute {
        attribute,
        entities,
    })
}

fn named_constant(tokens: &mut Cursor) -> Parsed<Entity> {
    if tokens.at(TokenKind::Word) {
        tokens.skip(1).expect(TokenKind::Equals, "`=`")?;
    }
    entity(tokens)
}

fn entity_or_block(tokens: &mut Cursor) -> Parsed<Option<Entity>> {
    if tokens.eat(TokenKind::Slash) {
        tokens.name()?;
        return tokens.expect(TokenKind::Slash, "`/`").map(|()| None);
    }
    entity(tokens).map(Some)
}

fn cray_pair(tokens: &mut Cursor) -> Parsed<(Name, Entity)> {
    let mut pair = tokens.group()?;
    let pointer = pair.name()?;
    pair.expect(TokenKind::Comma, "`,`")?;
    Ok((pointer, entity(&mut pair)?))
}

pub(super) fn procedure(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let interface = match tokens.eat_group() {
        Some(inside) if inside.len() == 1 => Some(inside.whole(bare_type)?),
        Some(inside) => inside.whole(declared_type)?,
        None => None,
    };
    Ok(StatementKind::ProcedureDeclaration {
        interface,
        attributes: attributes(tokens)?,
        entities: entities(tokens)?,
    })
}

pub(super) fn generic(tokens: &mut Cursor) -> Parsed<StatementKind> {
    attributes(tokens)?;
    let spec = generic_spec(tokens)?;
    tokens.expect(TokenKind::Arrow, "`=>`")?;
    Ok(StatementKind::Generic {
        spec,
        specifics: tokens.list(Cursor::name)?,
    })
}

pub(super) fn derived_type(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let mut extends = None;
    let attributes = before_colons(tokens, |item| {
        if !item.eat_keyword("extends") {
            return attribute(item).map(Some);
        }
        extends = Some(item.group()?.whole(Cursor::name)?);
        Ok(None)
    })?;
    let name = tokens.name()?;
    // The parameters are declared again inside the definition.
    if let Some(mut parameters) = tokens.eat_group() {
        parameters.list(Cursor::name)?;
    }
    Ok(StatementKind::DerivedType {
        name,
        extends,
        attributes: attributes.into_iter().flatten().collect(),
    })
}
