//! The other statements of a specification part: USE, IMPLICIT, COMMON, DATA and so on.

use super::types::declared_type;
use super::units::generic_spec;
use super::{Reader, declarations};
use crate::syntax::cursor::Cursor;
use crate::syntax::error::{Parsed, SyntaxError};
use crate::syntax::literal::unquote;
use crate::syntax::lower::{entity, expression};
use crate::syntax::token::TokenKind;
use crate::syntax::{DataSet, DataValue, Expr, Group, ImplicitRule, StatementKind, UseItem};

pub(super) const STATEMENTS: &[(&str, Reader)] = &[
    ("common", |tokens| groups(tokens).map(StatementKind::Common)),
    ("data", data),
    ("enumerator", enumerator),
    ("enum", enumeration),
    ("equivalence", equivalence),
    ("final", finalisers),
    ("format", malformed_format),
    ("generic", declarations::generic),
    ("implicit none", implicit_none),
    ("implicit", |tokens| {
        tokens.list(implicit_rule).map(StatementKind::Implicit)
    }),
    ("import", import),
    ("include", include),
    ("namelist", |tokens| {
        groups(tokens).map(StatementKind::Namelist)
    }),
    ("procedure", declarations::procedure),
    ("sequence", |_| Ok(other(Vec::new()))),
    ("type", declarations::derived_type),
    ("use", use_statement),
];

fn other(expressions: Vec<Expr>) -> StatementKind {
    StatementKind::Other {
        executable: false,
        expressions,
    }
}

/// A sound FORMAT statement is recognised before the line is tokenised.
fn malformed_format(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.group()?;
    Err(tokens.unexpected())
}

fn use_statement(tokens: &mut Cursor) -> Parsed<StatementKind> {
    declarations::before_colons(tokens, |nature| {
        if nature.eat_keyword("non_intrinsic") {
            Ok(())
        } else {
            nature.keyword("intrinsic")
        }
    })?;
    let module = tokens.name()?;
    let has_list = tokens.eat(TokenKind::Comma);
    let only = has_list && tokens.eat_keyword_before("only", TokenKind::Colon);
    let items = if only {
        tokens.take(1);
        tokens.optional_list(use_item)?
    } else if has_list {
        tokens.list(use_item)?
    } else {
        Vec::new()
    };
    Ok(StatementKind::Use {
        module,
        only,
        items,
    })
}

fn use_item(tokens: &mut Cursor) -> Parsed<UseItem> {
    let first = generic_spec(tokens)?;
    Ok(if tokens.eat(TokenKind::Arrow) {
        UseItem {
            local: Some(first),
            remote: generic_spec(tokens)?,
        }
    } else {
        UseItem {
            local: None,
            remote: first,
        }
    })
}

fn import(tokens: &mut Cursor) -> Parsed<StatementKind> {
    if !tokens.eat(TokenKind::Comma) {
        tokens.eat_double_colon();
    } else if !(tokens.eat_keyword("none") || tokens.eat_keyword("all")) {
        tokens.keyword("only")?;
        tokens.expect(TokenKind::Colon, "`:`")?;
    }
    tokens
        .optional_list(Cursor::name)
        .map(StatementKind::Import)
}

fn include(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let path = tokens.first().text();
    tokens.expect(TokenKind::Character, "a file name in quotes")?;
    Ok(StatementKind::Include(unquote(path)))
}

fn implicit_none(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let mut list = tokens.eat_group().unwrap_or(tokens.slice(0, 0));
    let concerns_types = list.optional_list(|item| {
        let is_type = item.eat_one_of(&[("type", true), ("external", false)]);
        is_type.ok_or_else(|| item.expected("`type` or `external`"))
    })?;
    Ok(
        if concerns_types.is_empty() || concerns_types.contains(&true) {
            StatementKind::Implicit(Vec::new())
        } else {
            other(Vec::new())
        },
    )
}

fn implicit_rule(tokens: &mut Cursor) -> Parsed<ImplicitRule> {
    // The last group holds the letters; only one before it can be a kind.
    let written = tokens.take_before_last_group();
    let type_spec = written
        .whole(|written| declared_type(written)?.ok_or_else(|| written.expected("a type")))?;
    let letters = tokens.group()?.list(|range| {
        let first = letter(range)?;
        if range.first().text() != "-" {
            return Ok((first, first));
        }
        range.take(1);
        Ok((first, letter(range)?))
    })?;
    Ok(ImplicitRule { type_spec, letters })
}

fn letter(tokens: &mut Cursor) -> Parsed<char> {
    match tokens.first().text().parse() {
        Ok(letter) if tokens.eat(TokenKind::Word) => Ok(letter),
        _ => Err(tokens.expected("a letter")),
    }
}

fn enumeration(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.expect(TokenKind::Comma, "`, bind(c)`")?;
    tokens.keyword("bind")?;
    tokens.group()?.whole(|language| language.keyword("c"))?;
    Ok(StatementKind::Enum)
}

fn enumerator(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.eat_double_colon();
    tokens.list(entity).map(StatementKind::Enumerator)
}

fn finalisers(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.eat_double_colon();
    tokens.list(expression).map(other)
}

fn equivalence(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens
        .list(|set| set.group()?.list(expression))
        .map(StatementKind::Equivalence)
}

/// The blocks of a COMMON statement or the groups of a NAMELIST.
fn groups(tokens: &mut Cursor) -> Parsed<Vec<Group>> {
    let mut groups = Vec::new();
    loop {
        let mut name = None;
        if tokens.eat(TokenKind::Slash) {
            name = tokens.eat_name();
            tokens.expect(TokenKind::Slash, "`/`")?;
        } else if tokens.first().text() == "//" {
            tokens.take(1);
        }
        let next = tokens
            .outermost()
            .find(|&distance| matches!(tokens.skip(distance).first().text(), "/" | "//"));
        let mut members = tokens.take(next.unwrap_or(tokens.len()));
        if next.is_some()
            && members.len() > 1
            && members.kind(members.len() - 1) == TokenKind::Comma
        {
            members = members.slice(0, members.len() - 1);
        }
        groups.push(Group {
            name,
            members: members.list(entity)?,
        });
        if tokens.is_empty() {
            return Ok(groups);
        }
    }
}

fn data(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let mut sets = Vec::new();
    loop {
        let objects = tokens.take_until(TokenKind::Slash).list(expression)?;
        sets.push(DataSet {
            objects,
            values: data_values(tokens)?,
        });
        if tokens.is_empty() {
            return Ok(StatementKind::Data(sets));
        }
        tokens.eat(TokenKind::Comma);
    }
}

/// `/ 1.0, 3*2.0 /`.
pub(in crate::syntax) fn data_values(tokens: &mut Cursor) -> Parsed<Vec<DataValue>> {
    let opening = tokens.first().span();
    tokens.expect(TokenKind::Slash, "`/`")?;
    let mut values = tokens.take_until(TokenKind::Slash);
    if !tokens.eat(TokenKind::Slash) {
        return Err(SyntaxError::new(
            opening,
            "this list of values has no closing `/`",
        ));
    }
    values.list(|item| {
        let mut repeat = None;
        if let Some(star) = item.find(TokenKind::Star) {
            repeat = Some(expression(&mut item.take(star))?);
            item.take(1);
        }
        Ok(DataValue {
            repeat,
            value: expression(item)?,
        })
    })
}
