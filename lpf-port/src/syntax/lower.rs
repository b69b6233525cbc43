//! Builds expressions and entities from the shapes that the grammar finds and the tokens they mask.
//!
//! Each public function here uses up its cursor.

use super::canonical::Canonical;
use super::cursor::Cursor;
use super::error::{Parsed, SyntaxError};
use super::grammar::{self, Frame, Shape, ShapeKind};
use super::literal::leaf;
use super::precedence::Binder;
use super::statements::{data_values, type_before_colons};
use super::token::TokenKind;
use super::{Argument, Entity, Expr, ExprKind, Initialiser, LoopControl, Name};

/// An item of an argument list: `x`, `dim=1`, `1:n` or `*`.
pub(super) fn argument(tokens: &mut Cursor) -> Parsed<Argument> {
    let tokens = tokens.take_rest();
    if tokens.len() <= 1 && !tokens.at(TokenKind::Colon) {
        return leaf(tokens).map(|value| Argument {
            keyword: None,
            value,
        });
    }
    if let Some(comma) = tokens.find(TokenKind::Comma) {
        return Err(tokens.skip(comma).unexpected());
    }
    let canonical = Canonical::argument(tokens);
    let shape = grammar::shape(&canonical, Frame::Argument)?;
    Lowering(&canonical).argument(&shape)
}

/// A subscript, bound or case: as [`argument`], without a keyword.
pub(super) fn subscript(tokens: &mut Cursor) -> Parsed<Expr> {
    let start = *tokens;
    match argument(tokens)? {
        Argument {
            keyword: None,
            value,
        } => Ok(value),
        _ => Err(start.skip(1).unexpected()),
    }
}

pub(super) fn expression(tokens: &mut Cursor) -> Parsed<Expr> {
    operand(subscript(tokens)?)
}

/// An item of a declaration: `a(n)*8 = 1`.
pub(super) fn entity(tokens: &mut Cursor) -> Parsed<Entity> {
    let tokens = tokens.take_rest();
    if tokens.len() == 1 || !tokens.at(TokenKind::Word) {
        return tokens.whole(Cursor::name).map(scalar);
    }
    // `Entity` has no place for cobounds, but they must be sound.
    let mut declarator = tokens.skip(1);
    declarator.eat_group();
    if let Some(mut cobounds) = declarator.eat_bracketed(TokenKind::OpenSquare) {
        cobounds.list(subscript)?;
    }
    let canonical = Canonical::declarator(tokens);
    let shape = grammar::shape(&canonical, Frame::Declarator)?;
    let mut entity = scalar(tokens.first().name()?);
    entity.span = tokens.span();
    Lowering(&canonical).declare(&shape, &mut entity)?;
    Ok(entity)
}

fn scalar(name: Name) -> Entity {
    Entity {
        span: name.span,
        name,
        bounds: Vec::new(),
        length: None,
        initialiser: None,
    }
}

/// Refuses what may stand only directly in an argument list.
fn operand(value: Expr) -> Parsed<Expr> {
    let found = match value.kind {
        ExprKind::Range { .. } => "a range",
        ExprKind::Star => "`*`",
        ExprKind::AssumedRank => "`..`",
        _ => return Ok(value),
    };
    Err(SyntaxError::new(
        value.span,
        format!("expected an expression, found {found}"),
    ))
}

struct Lowering<'a>(&'a Canonical<'a>);

impl<'a> Lowering<'a> {
    fn tokens(&self, shape: &Shape) -> Cursor<'a> {
        self.0.tokens(shape.pieces.clone())
    }

    fn piece(&self, piece: usize) -> Cursor<'a> {
        self.0.tokens(piece..piece + 1)
    }

    fn misplaced(&self, shape: &Shape) -> SyntaxError {
        SyntaxError::new(self.tokens(shape).span(), "this form is not supported here")
    }

    fn name(&self, shape: &Shape) -> Parsed<Name> {
        self.tokens(shape).whole(Cursor::name)
    }

    fn argument(&self, shape: &Shape) -> Parsed<Argument> {
        let (keyword, value) = match (shape.kind, &shape.children[..]) {
            (ShapeKind::Keyword, [keyword, value]) => (Some(self.name(keyword)?), value),
            _ => (None, shape),
        };
        Ok(Argument {
            keyword,
            value: self.value(value)?,
        })
    }

    fn operand(&self, shape: &Shape) -> Parsed<Expr> {
        self.value(shape).and_then(operand)
    }

    fn boxed(&self, shape: &Shape) -> Parsed<Box<Expr>> {
        self.operand(shape).map(Box::new)
    }

    fn operands(&self, shapes: &[Shape]) -> Parsed<Vec<Expr>> {
        shapes.iter().map(|shape| self.operand(shape)).collect()
    }

    fn value(&self, shape: &Shape) -> Parsed<Expr> {
        let kind = match (shape.kind, &shape.children[..]) {
            (ShapeKind::Leaf | ShapeKind::Star, []) => return leaf(self.tokens(shape)),
            (ShapeKind::Operations, _) => return self.operations(shape),
            (ShapeKind::Designator, [base, suffixes @ ..]) => {
                return self.designator(base, suffixes);
            }
            (ShapeKind::Parenthesised, [inner]) => self.boxed(inner).map(ExprKind::Parenthesised),
            (ShapeKind::Complex, [real, imaginary]) => self.complex(real, imaginary),
            (ShapeKind::Range, _) => self.range(shape),
            (ShapeKind::Array, _) => self.array(shape),
            (ShapeKind::ImpliedDo, [items @ .., control]) => self.implied_do(items, control),
            _ => Err(self.misplaced(shape)),
        }?;
        Ok(Expr {
            kind,
            span: self.tokens(shape).span(),
        })
    }

    fn complex(&self, real: &Shape, imaginary: &Shape) -> Parsed<ExprKind> {
        Ok(ExprKind::Complex(self.boxed(real)?, self.boxed(imaginary)?))
    }

    fn operations(&self, shape: &Shape) -> Parsed<Expr> {
        let mut binder = Binder::default();
        let mut last = None;
        let mut next_piece = shape.pieces.start;
        for child in &shape.children {
            for piece in next_piece..child.pieces.start {
                let operator = self.piece(piece);
                binder.push(last.take(), operator.text(), operator.span())?;
            }
            last = Some(self.operand(child)?);
            next_piece = child.pieces.end;
        }
        last.map(|last| binder.finish(last))
            .ok_or_else(|| self.misplaced(shape))
    }

    fn designator(&self, base: &Shape, suffixes: &[Shape]) -> Parsed<Expr> {
        let mut value = self.value(base)?;
        for suffix in suffixes {
            let tokens = self.tokens(suffix);
            let is_designator = matches!(
                value.kind,
                ExprKind::Name(_)
                    | ExprKind::Character(_)
                    | ExprKind::Apply { .. }
                    | ExprKind::Component { .. }
                    | ExprKind::Coindexed { .. }
            );
            if !is_designator {
                return Err(tokens.expected("an operator"));
            }
            let span = value.span.to(tokens.span());
            let base = Box::new(value);
            let arguments = || {
                suffix
                    .children
                    .iter()
                    .map(|child| self.argument(child))
                    .collect::<Parsed<_>>()
            };
            let kind = match suffix.kind {
                ShapeKind::Arguments if tokens.at(TokenKind::Open) => ExprKind::Apply {
                    base,
                    arguments: arguments()?,
                },
                ShapeKind::Arguments => ExprKind::Coindexed {
                    base,
                    indices: arguments()?,
                },
                _ => ExprKind::Component {
                    base,
                    name: self.name(suffix)?,
                },
            };
            value = Expr { kind, span };
        }
        Ok(value)
    }

    fn range(&self, shape: &Shape) -> Parsed<ExprKind> {
        let mut parts = [None, None, None];
        let mut colons = 0;
        let mut next_piece = shape.pieces.start;
        for child in &shape.children {
            colons += child.pieces.start - next_piece;
            next_piece = child.pieces.end;
            let part = parts.get_mut(colons).ok_or_else(|| self.misplaced(child))?;
            *part = Some(Box::new(self.value(child)?));
        }
        let [lower, upper, stride] = parts;
        Ok(ExprKind::Range {
            lower,
            upper,
            stride,
        })
    }

    fn array(&self, shape: &Shape) -> Parsed<ExprKind> {
        let type_spec = type_before_colons(&mut self.piece(shape.pieces.start).skip(1))?;
        let items = match &shape.children[..] {
            [only] if self.tokens(only).is_empty() => Vec::new(),
            items => self.operands(items)?,
        };
        Ok(ExprKind::Array {
            type_spec: type_spec.map(Box::new),
            items,
        })
    }

    fn implied_do(&self, items: &[Shape], control: &Shape) -> Parsed<ExprKind> {
        let (ShapeKind::LoopControl, [variable, bounds @ ..]) =
            (control.kind, &control.children[..])
        else {
            return Err(self.misplaced(control));
        };
        Ok(ExprKind::ImpliedDo {
            items: self.operands(items)?,
            control: Box::new(LoopControl {
                variable: self.name(variable)?,
                bounds: self.operands(bounds)?,
            }),
        })
    }

    /// Fills in what a declarator, or a part of one, says beyond the name.
    fn declare(&self, shape: &Shape, entity: &mut Entity) -> Parsed<()> {
        match (shape.kind, &shape.children[..]) {
            (ShapeKind::Leaf, []) => {}
            (ShapeKind::SizedDeclarator, parts) => {
                for part in parts {
                    self.declare(part, entity)?;
                }
            }
            (ShapeKind::Arguments, []) => {
                return Err(self.tokens(shape).skip(1).expected("a bound"));
            }
            (ShapeKind::Arguments, bounds) => {
                entity.bounds = bounds
                    .iter()
                    .map(|bound| self.value(bound))
                    .collect::<Parsed<_>>()?;
            }
            (ShapeKind::Length, []) => {
                let mut length = self.tokens(shape).skip(1);
                entity.length = Some(subscript(&mut length.eat_group().unwrap_or(length))?);
            }
            (ShapeKind::InitialisedDeclarator, [declarator, value]) => {
                self.declare(declarator, entity)?;
                entity.initialiser = Some(match self.piece(declarator.pieces.end).kind(0) {
                    TokenKind::Slash => Initialiser::Data(self.tokens(value).whole(data_values)?),
                    TokenKind::Arrow => Initialiser::Target(self.operand(value)?),
                    _ => Initialiser::Value(self.operand(value)?),
                });
            }
            _ => return Err(self.misplaced(shape)),
        }
        Ok(())
    }
}
