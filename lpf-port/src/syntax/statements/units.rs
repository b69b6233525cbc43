//! The statements that start program units and interfaces, and all END statements.

use super::Reader;
use super::context::Position;
use super::declarations::with_details;
use super::types::declared_type;
use crate::syntax::cursor::Cursor;
use crate::syntax::error::Parsed;
use crate::syntax::lower::argument;
use crate::syntax::token::TokenKind;
use crate::syntax::{
    Attribute, Construct, GenericSpec, Name, ProcedureForm, ProcedureHeader, StatementKind,
    TypeSpec, precedence,
};

pub(super) const STATEMENTS: &[(&str, Reader)] = &[
    ("abstract interface", |_| {
        Ok(StatementKind::Interface {
            generic: None,
            is_abstract: true,
        })
    }),
    ("block data", |tokens| {
        Ok(StatementKind::BlockData(tokens.eat_name()))
    }),
    ("contains", |_| Ok(StatementKind::Contains)),
    ("entry", |tokens| {
        procedure(tokens, ProcedureForm::Entry, None, Vec::new())
    }),
    ("interface", interface),
    ("module procedure", module_procedure),
    ("module", module),
    ("program", |tokens| {
        tokens.name().map(StatementKind::Program)
    }),
    ("submodule", submodule),
];

const PREFIXES: &[(&str, Attribute)] = &[
    ("elemental", Attribute::Elemental),
    ("impure", Attribute::Other),
    ("module", Attribute::Module),
    ("non_recursive", Attribute::Other),
    ("pure", Attribute::Pure),
    ("recursive", Attribute::Other),
    ("simple", Attribute::Pure),
];

const ENDS: &[(&str, Option<Construct>)] = &[
    ("end if", Some(Construct::If)),
    ("end do", Some(Construct::Do)),
    ("end associate", Some(Construct::Associate)),
    ("end block data", Some(Construct::BlockData)),
    ("end block", Some(Construct::Block)),
    ("end critical", Some(Construct::Critical)),
    ("end enum", Some(Construct::Enum)),
    ("end forall", Some(Construct::Forall)),
    ("end function", Some(Construct::Function)),
    ("end interface", Some(Construct::Interface)),
    ("end module", Some(Construct::Module)),
    ("end procedure", Some(Construct::Procedure)),
    ("end program", Some(Construct::Program)),
    ("end select", Some(Construct::Select)),
    ("end submodule", Some(Construct::Submodule)),
    ("end subroutine", Some(Construct::Subroutine)),
    ("end team", Some(Construct::Team)),
    ("end type", Some(Construct::Type)),
    ("end where", Some(Construct::Where)),
    ("end", None),
];

/// An END statement, if that is what the line is.
pub(super) fn end(tokens: &mut Cursor) -> Parsed<Option<StatementKind>> {
    let Some(construct) = tokens.eat_one_of(ENDS) else {
        return Ok(None);
    };
    if construct == Some(Construct::Team)
        && let Some(mut status) = tokens.eat_group()
    {
        status.optional_list(argument)?;
    }
    let name = match construct {
        Some(Construct::Interface) if !tokens.is_empty() => match generic_spec(tokens)? {
            GenericSpec::Name(name) => Some(name),
            _ => None,
        },
        Some(_) => tokens.eat_name(),
        None => None,
    };
    Ok(Some(StatementKind::End { construct, name }))
}

/// A SUBROUTINE or FUNCTION statement, or a MODULE statement that could pass for one.
pub(super) fn header(tokens: &mut Cursor, position: Position) -> Parsed<Option<StatementKind>> {
    let mut rest = *tokens;
    if rest.eat_keyword("module")
        && rest.len() == 1
        && (position.open_units == 0 || !rest.is_fixed_form())
    {
        *tokens = rest;
        return module(tokens).map(Some);
    }

    rest = *tokens;
    let mut attributes = Vec::new();
    let mut type_spec = None;
    loop {
        if let Some(prefix) = rest.eat_one_of(PREFIXES) {
            attributes.push(prefix);
        } else if type_spec.is_none()
            && let Some(found) = declared_type(&mut rest)?
        {
            type_spec = Some(found);
        } else {
            break;
        }
    }
    let form = if type_spec.is_none() && rest.eat_keyword("subroutine") {
        ProcedureForm::Subroutine
    } else if rest.eat_keyword("function") && (type_spec.is_none() || is_function(rest, position)) {
        ProcedureForm::Function
    } else {
        return Ok(None);
    };
    *tokens = rest;
    procedure(tokens, form, type_spec, attributes).map(Some)
}

/// Whether what follows `real function` makes it a header, and not the declaration of a variable
/// whose name starts with `function`.
fn is_function(mut rest: Cursor, position: Position) -> bool {
    if !rest.is_fixed_form() {
        return rest.at(TokenKind::Word);
    }
    let has_dummies = rest.eat_name().is_some()
        && rest
            .eat_group()
            .is_some_and(|mut list| list.optional_list(Cursor::name).is_ok());
    has_dummies && !position.in_body && (rest.is_empty() || rest.at(TokenKind::Word))
}

fn procedure(
    tokens: &mut Cursor,
    form: ProcedureForm,
    type_spec: Option<TypeSpec>,
    mut attributes: Vec<Attribute>,
) -> Parsed<StatementKind> {
    let name = tokens.name()?;
    let dummies = if tokens.at(TokenKind::Open) || form == ProcedureForm::Function {
        tokens.group()?.optional_list(dummy)?
    } else {
        Vec::new()
    };
    let mut result = None;
    loop {
        if tokens.eat_keyword("bind") {
            attributes.push(with_details(Attribute::Bind, tokens)?);
        } else if form != ProcedureForm::Subroutine
            && result.is_none()
            && tokens.eat_keyword("result")
        {
            result = Some(tokens.group()?.whole(Cursor::name)?);
        } else {
            break;
        }
    }
    Ok(StatementKind::Procedure(Box::new(ProcedureHeader {
        form,
        name,
        dummies,
        result,
        type_spec,
        attributes,
    })))
}

fn dummy(tokens: &mut Cursor) -> Parsed<Name> {
    let span = tokens.span();
    if tokens.eat(TokenKind::Star) {
        return Ok(Name {
            text: "*".to_owned(),
            span,
        });
    }
    tokens.name()
}

fn module(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.name().map(StatementKind::Module)
}

fn module_procedure(tokens: &mut Cursor) -> Parsed<StatementKind> {
    tokens.eat_double_colon();
    tokens
        .list(Cursor::name)
        .map(StatementKind::ModuleProcedure)
}

fn submodule(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let (ancestor, parent) = tokens.group()?.whole(|inside| {
        let ancestor = inside.name()?;
        let parent = inside.eat(TokenKind::Colon).then(|| inside.name());
        Ok((ancestor, parent.transpose()?))
    })?;
    Ok(StatementKind::Submodule {
        ancestor,
        parent,
        name: tokens.name()?,
    })
}

fn interface(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let generic = (!tokens.is_empty())
        .then(|| generic_spec(tokens))
        .transpose()?;
    Ok(StatementKind::Interface {
        generic,
        is_abstract: false,
    })
}

pub(super) fn generic_spec(tokens: &mut Cursor) -> Parsed<GenericSpec> {
    let start = *tokens;
    let name = tokens.name()?;
    let Some(inside) = tokens.eat_group() else {
        return Ok(GenericSpec::Name(name));
    };
    let is_operator = inside.len() == 1
        && matches!(
            inside.kind(0),
            TokenKind::Operator | TokenKind::Star | TokenKind::Slash
        );
    match (name.text.as_str(), inside.text()) {
        ("operator", spelling) if is_operator => {
            Ok(GenericSpec::Operator(precedence::operator(spelling)))
        }
        ("operator", _) => Err(inside.expected("an operator")),
        ("assignment", "=") => Ok(GenericSpec::Assignment),
        ("read" | "write", "formatted" | "unformatted") => Ok(GenericSpec::Transfer),
        _ => Err(start.skip(1).unexpected()),
    }
}
