//! The statements that start a construct or a branch of one, and their one-line forms.

use super::executable::{self, status_list};
use super::types::{bare_type, type_before_colons};
use super::{Reader, spanned};
use crate::syntax::cursor::Cursor;
use crate::syntax::error::{Parsed, SyntaxError};
use crate::syntax::lower::{expression, subscript};
use crate::syntax::token::TokenKind;
use crate::syntax::{Argument, Construct, Expr, LoopControl, StatementKind};

/// The statements that can have a construct name before them.
pub(super) const OPENINGS: &[(&str, Reader)] = &[
    ("if", if_statement),
    ("do", do_statement),
    ("associate", |tokens| {
        associate(tokens, Construct::Associate)
    }),
    ("block", |_| Ok(open(Construct::Block, Vec::new()))),
    ("change team", change_team),
    ("critical", |tokens| {
        Ok(open(Construct::Critical, status_list(tokens)?))
    }),
    ("forall", forall),
    ("select case", |tokens| {
        Ok(open(Construct::Select, vec![condition(tokens)?]))
    }),
    ("select rank", |tokens| associate(tokens, Construct::Select)),
    ("select type", |tokens| associate(tokens, Construct::Select)),
    ("where", where_statement),
];

/// A branch, if that is what the line is. Each can have a construct name after it.
pub(super) fn branch(tokens: &mut Cursor) -> Parsed<Option<StatementKind>> {
    let branch = |construct, expressions| StatementKind::Branch {
        construct,
        expressions,
    };
    let kind = if tokens.eat_keyword_before("else if", TokenKind::Open) {
        let condition = condition(tokens)?;
        tokens.keyword("then")?;
        branch(Construct::If, vec![condition])
    } else if tokens.eat_keyword("else where") {
        let mask = tokens.at(TokenKind::Open).then(|| condition(tokens));
        branch(Construct::Where, Vec::from_iter(mask.transpose()?))
    } else if tokens.eat_keyword("else") {
        branch(Construct::If, Vec::new())
    } else if tokens.eat_keyword("case default") {
        branch(Construct::Select, Vec::new())
    } else if tokens.eat_keyword("case") {
        branch(Construct::Select, tokens.group()?.list(subscript)?)
    } else if tokens.eat_keyword("class default") {
        StatementKind::TypeGuard(None)
    } else if tokens.eat_keyword_before("type is", TokenKind::Open)
        || tokens.eat_keyword("class is")
    {
        StatementKind::TypeGuard(Some(tokens.group()?.whole(bare_type)?))
    } else if tokens.eat_keyword("rank default") {
        StatementKind::RankGuard(None)
    } else if tokens.eat_keyword("rank") {
        StatementKind::RankGuard(Some(subscript(&mut tokens.group()?)?))
    } else {
        return Ok(None);
    };
    tokens.eat_name();
    Ok(Some(kind))
}

fn open(construct: Construct, expressions: Vec<Expr>) -> StatementKind {
    StatementKind::Open {
        construct,
        expressions,
    }
}

fn condition(tokens: &mut Cursor) -> Parsed<Expr> {
    expression(&mut tokens.group()?)
}

fn if_statement(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let condition = condition(tokens)?;
    if tokens.eat_keyword_before("then", TokenKind::End) {
        return Ok(open(Construct::If, vec![condition]));
    }
    if tokens.at(TokenKind::Integer) {
        return arithmetic_if(condition, tokens);
    }
    let action = Box::new(spanned(tokens, action)?);
    Ok(StatementKind::Guarded {
        construct: Construct::If,
        condition,
        action,
    })
}

fn arithmetic_if(value: Expr, tokens: &mut Cursor) -> Parsed<StatementKind> {
    let span = tokens.span();
    if tokens.list(Cursor::label)?.len() != 3 {
        return Err(SyntaxError::new(
            span,
            "an arithmetic IF takes three labels",
        ));
    }
    Ok(StatementKind::ArithmeticIf(value))
}

/// What follows the condition of a logical IF.
fn action(tokens: &mut Cursor) -> Parsed<StatementKind> {
    const WITH_GROUP: &[(&str, Reader)] = &[
        ("if", |tokens| arithmetic_if(condition(tokens)?, tokens)),
        ("where", where_statement),
        ("forall", forall),
    ];
    let start = *tokens;
    if executable::is_assignment(*tokens) {
        executable::assignment(tokens)
    } else if let Some(read) = tokens.eat_one_of(executable::ACTIONS) {
        read(tokens)
    } else if let Some(read) = tokens.eat_one_of(WITH_GROUP)
        && tokens.at(TokenKind::Open)
        && tokens.after(0) < tokens.len()
    {
        read(tokens)
    } else {
        Err(start.expected("`then` or a single action"))
    }
}

fn where_statement(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let condition = condition(tokens)?;
    if tokens.is_empty() {
        return Ok(open(Construct::Where, vec![condition]));
    }
    let action = Box::new(spanned(tokens, executable::assignment)?);
    Ok(StatementKind::Guarded {
        construct: Construct::Where,
        condition,
        action,
    })
}

fn do_statement(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let end_label = tokens.eat_number();
    tokens.eat(TokenKind::Comma);
    let (controls, condition) = if tokens.is_empty() {
        (Vec::new(), None)
    } else if tokens.eat_keyword_before("while", TokenKind::Open) {
        (Vec::new(), Some(condition(tokens)?))
    } else if tokens.eat_keyword_before("concurrent", TokenKind::Open) {
        let header = concurrent_header(tokens)?;
        // Locality, such as `local(x)`, names variables but computes nothing.
        while tokens.eat_name().is_some() {
            tokens.group()?;
        }
        header
    } else {
        (vec![loop_control(tokens, TokenKind::Comma)?], None)
    };
    Ok(StatementKind::Loop {
        construct: Construct::Do,
        end_label,
        controls,
        condition,
        action: None,
    })
}

fn forall(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let (controls, condition) = concurrent_header(tokens)?;
    let action = (!tokens.is_empty()).then(|| spanned(tokens, executable::assignment));
    Ok(StatementKind::Loop {
        construct: Construct::Forall,
        end_label: None,
        controls,
        condition,
        action: action.transpose()?.map(Box::new),
    })
}

/// `i = first, last [, step]`, with `separator` in place of the commas.
fn loop_control(tokens: &mut Cursor, separator: TokenKind) -> Parsed<LoopControl> {
    let variable = tokens.name()?;
    tokens.expect(TokenKind::Equals, "`=`")?;
    let mut bounds = vec![expression(&mut tokens.take_until(separator))?];
    while bounds.len() < 3 && tokens.eat(separator) {
        bounds.push(expression(&mut tokens.take_until(separator))?);
    }
    if bounds.len() < 2 {
        return Err(tokens.expected("the loop's last value"));
    }
    Ok(LoopControl { variable, bounds })
}

fn concurrent_header(tokens: &mut Cursor) -> Parsed<(Vec<LoopControl>, Option<Expr>)> {
    let mut header = tokens.group()?;
    type_before_colons(&mut header)?;
    let mut controls = Vec::new();
    loop {
        let item = header.take_until(TokenKind::Comma);
        controls.push(item.whole(|item| loop_control(item, TokenKind::Colon))?);
        if !header.eat(TokenKind::Comma) {
            return Ok((controls, None));
        }
        if header.kind(1) != TokenKind::Equals {
            return Ok((controls, Some(expression(&mut header)?)));
        }
    }
}

fn associate(tokens: &mut Cursor, construct: Construct) -> Parsed<StatementKind> {
    let selectors = tokens.group()?.list(|item| {
        let mut keyword = None;
        if construct == Construct::Associate || item.kind(1) == TokenKind::Arrow {
            keyword = Some(item.name()?);
            item.expect(TokenKind::Arrow, "`=>`")?;
        }
        Ok(Argument {
            keyword,
            value: expression(item)?,
        })
    })?;
    Ok(StatementKind::Associate {
        construct,
        selectors,
    })
}

fn change_team(tokens: &mut Cursor) -> Parsed<StatementKind> {
    let items = tokens.group()?.list(|item| {
        let mut values = vec![executable::value(&mut item.take_until(TokenKind::Arrow))?];
        if item.eat(TokenKind::Arrow) {
            values.push(expression(item)?);
        }
        Ok(values)
    })?;
    Ok(open(Construct::Team, items.into_iter().flatten().collect()))
}
