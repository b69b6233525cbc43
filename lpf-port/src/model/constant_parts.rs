//! Complex values and structures in constant expressions, as far as their parts are needed.

use super::constant::{Evaluator, steps};
use super::{Actual, Lane, Node, Program, ScopeId, SymbolId, Type, Typed, Value};
use crate::syntax::{Expr, ExprKind};

impl<'a> Program<'a> {
    /// The value in one pass of the implied dos around it.
    pub fn evaluate_at(
        &self,
        expr: &Typed<'a>,
        lane: Lane,
        indices: &[(SymbolId, i64)],
    ) -> Option<Value> {
        self.evaluate_assuming(expr, lane, &|part| {
            let symbol = part.whole_symbol()?;
            let index = indices.iter().rfind(|index| index.0 == symbol)?;
            Some(Value::Integer(index.1))
        })
    }

    /// The values that the index of an implied do takes.
    pub fn passes(&self, bounds: &[Typed<'a>], indices: &[(SymbolId, i64)]) -> Option<Vec<i64>> {
        let value = |bound| {
            self.evaluate_at(bound, self.native_lane(), indices)?
                .integer()
        };
        let step = bounds.get(2).map_or(Some(1), value)?;
        steps(value(bounds.first()?)?, value(bounds.get(1)?)?, step)
    }
}

impl<'a> Evaluator<'_, 'a> {
    /// A literal part keeps its full precision, since complex values stay native.
    pub(super) fn complex(&mut self, parts: &[Typed<'a>], ty: Type) -> Option<Value> {
        let (Type::Complex(kind), [re, im]) = (ty, parts) else {
            return None;
        };
        let mut part = |part: &Typed<'a>| {
            let value = match part.any(&|it| matches!(it.node, Node::Designator { .. })) {
                true => self.evaluate(part)?,
                false => self.in_native_lane().evaluate(part)?,
            };
            self.lane.convert(&value, Type::Real(kind))?.real()
        };
        Some(Value::Complex(part(re)?, part(im)?))
    }

    /// Components that cannot be computed, such as strings, are left out.
    pub(super) fn structure(&mut self, definition: ScopeId, arguments: &[Actual<'a>]) -> Value {
        let component = |actual: &Actual<'a>| {
            let symbol = self.program.component_for(definition, actual)?;
            (self.program[symbol].rank == actual.value.rank).then_some(())?;
            let value = self.evaluate(&actual.value)?;
            let value = self.lane.convert_all(value, self.program.type_of(symbol))?;
            Some((actual.dummy.clone()?, value))
        };
        Value::Structure(arguments.iter().filter_map(component).collect())
    }

    /// `root%a%b`, with subscripts on the root at most.
    pub(super) fn part(
        &mut self,
        expr: &Expr,
        root: SymbolId,
        subscripts: &[Typed<'a>],
    ) -> Option<Value> {
        match &expr.kind {
            ExprKind::Name(_) => self.designator(root, subscripts),
            ExprKind::Apply { base, .. } if base.as_name().is_some() => {
                self.designator(root, subscripts)
            }
            ExprKind::Component { base, name } => {
                let whole = self.part(base, root, subscripts)?;
                Value::elemental(&[whole], |whole| match (&whole[0], name.text.as_str()) {
                    (&Value::Complex(part, _), "re") | (&Value::Complex(_, part), "im") => {
                        Some(Value::Real(part))
                    }
                    (Value::Structure(components), name) => {
                        Some(components.iter().find(|it| it.0 == name)?.1.clone())
                    }
                    _ => None,
                })
            }
            _ => None,
        }
    }
}
