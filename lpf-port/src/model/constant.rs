//! Evaluates constant expressions as a compiler with the target's kind would.

use lpf_runtime::{FORMATS, Format};

use super::constant_operators::{binary, unary};
use super::{Node, Program, ScopeId, SymbolId, Type, Typed, Value};
use crate::syntax::{Expr, ExprKind};

/// More elements than any table in source code; it bounds the work of an implied do.
pub(super) const LARGEST_ARRAY: usize = 1 << 20;

/// One reading of the program: the original one, or the port with one format.
#[derive(Clone, Copy, Debug)]
pub struct Lane {
    /// Its place in [`super::Symbol::values`].
    index: usize,
    /// The format of ported reals, unless they are native in this lane.
    pub format: Option<&'static Format>,
    /// Their kind in the original.
    kind: u8,
}

impl Lane {
    /// The format that holds values of a real type. An `f64` stands in for wider kinds.
    pub fn format_of(self, ty: Type) -> Option<&'static Format> {
        let wrapper = |kind: u8| {
            FORMATS
                .iter()
                .find(|format| format.is_wrapper() && format.storage_bits() == 8 * u32::from(kind))
        };
        match ty {
            Type::Ported => self.format.or_else(|| wrapper(self.kind)),
            Type::Real(kind) => wrapper(kind),
            _ => None,
        }
    }

    /// Whether values of a real type have all the digits of an `f64`.
    pub(super) fn is_double(self, ty: Type) -> bool {
        self.format_of(ty)
            .is_none_or(|format| format.storage_bits() == 64)
    }

    pub(super) fn round(self, ty: Type, value: f64) -> Value {
        Value::Real(
            self.format_of(ty)
                .map_or(value, |format| format.round(value)),
        )
    }

    /// Converts a scalar as assignment does.
    pub(super) fn convert(self, value: &Value, ty: Type) -> Option<Value> {
        Some(match (value, ty) {
            (&Value::Real(real), Type::Ported | Type::Real(_)) => self.round(ty, real),
            (&Value::Integer(integer), Type::Ported | Type::Real(_)) => Value::Real(
                self.format_of(ty)
                    .map_or(integer as f64, |format| format.round_integer(integer)),
            ),
            (&Value::Real(real), Type::Integer(_)) if real.is_finite() => {
                Value::Integer(real as i64)
            }
            (Value::Integer(_), Type::Integer(_))
            | (Value::Logical(_), Type::Logical)
            | (Value::Structure(_), Type::Derived(_)) => value.clone(),
            (&Value::Complex(re, im), Type::Complex(kind)) => {
                let part = |part| self.round(Type::Real(kind), part).real();
                Value::Complex(part(re)?, part(im)?)
            }
            (&Value::Complex(re, _), _) => self.convert(&Value::Real(re), ty)?,
            _ => return None,
        })
    }

    pub fn convert_all(self, value: Value, ty: Type) -> Option<Value> {
        Value::elemental(&[value], |scalar| self.convert(&scalar[0], ty))
    }
}

impl<'a> Program<'a> {
    /// The program as it is written.
    pub fn native_lane(&self) -> Lane {
        Lane {
            index: 0,
            format: None,
            kind: self.options.from.kind(),
        }
    }

    /// The native lane, then those of the target.
    pub fn lanes(&self) -> impl Iterator<Item = Lane> + use<> {
        [self.native_lane()].into_iter().chain(self.target_lanes())
    }

    pub fn target_lanes(&self) -> impl Iterator<Item = Lane> + use<> {
        let from = self.options.from;
        let formats = self.options.target.formats(from).iter();
        formats.zip(1..).map(move |(format, index)| Lane {
            index,
            format: Some(format),
            kind: from.kind(),
        })
    }

    /// The value, if the expression is constant and within what can be computed here.
    pub fn evaluate(&self, expr: &Typed<'a>, lane: Lane) -> Option<Value> {
        self.evaluate_assuming(expr, lane, &|_| None)
    }

    /// Like [`Self::evaluate`], with values for some of the parts that are not constant.
    pub fn evaluate_assuming(
        &self,
        expr: &Typed<'a>,
        lane: Lane,
        assumed: Assumed<'_, 'a>,
    ) -> Option<Value> {
        Evaluator {
            program: self,
            lane,
            assumed,
            indices: Vec::new(),
        }
        .evaluate(expr)
    }

    /// The value that a named constant gets from its initialiser.
    pub(super) fn evaluate_for(
        &self,
        symbol: SymbolId,
        initialiser: &Typed<'a>,
        lane: Lane,
    ) -> Option<Value> {
        let is_native = self.stays_native(symbol) && initialiser.is_free_of_ported_data();
        let value = lane.convert_all(
            self.evaluate(
                initialiser,
                if is_native { self.native_lane() } else { lane },
            )?,
            self.type_of(symbol),
        )?;
        if self[symbol].rank == 0 || !value.shape().is_empty() {
            return Some(value);
        }
        let shape: Vec<_> = self
            .extents(symbol)?
            .iter()
            .map(|&(_, extent)| extent)
            .collect();
        let count = shape
            .iter()
            .try_fold(1, |count: usize, &extent| count.checked_mul(extent))?;
        (count <= LARGEST_ARRAY).then(|| Value::Array {
            items: vec![value; count],
            shape,
        })
    }

    pub fn constant_integer(&self, scope: ScopeId, expr: &'a Expr) -> Option<i64> {
        self.evaluate(&self.typed(scope, expr), self.native_lane())?
            .integer()
    }

    /// The lower bound and extent of each dimension, if they are constant.
    pub fn extents(&self, id: SymbolId) -> Option<Vec<(i64, usize)>> {
        let symbol = &self[id];
        // `a(size(a))` is wrong, and must not be followed for ever.
        let bound = |expr: &'a Expr| {
            let typed = self.typed_bound(id, expr)?;
            self.evaluate(&typed, self.native_lane())?.integer()
        };
        let dimension = |(index, bounds): (usize, &'a Expr)| {
            let (lower, upper) = match &bounds.kind {
                ExprKind::Range { lower, upper, .. } => {
                    (bound(lower.as_deref()?)?, upper.as_deref()?)
                }
                _ => (1, bounds),
            };
            let extent = match upper.kind {
                ExprKind::Star => *symbol.values.first()?.as_ref()?.shape().get(index)?,
                _ => usize::try_from(bound(upper)?.checked_sub(lower)?.saturating_add(1))
                    .unwrap_or(0),
            };
            Some((lower, extent))
        };
        symbol.bounds.iter().enumerate().map(dimension).collect()
    }

    /// A bound of `array`, unless it leans on an array that is not declared before that one.
    fn typed_bound(&self, array: SymbolId, bound: &'a Expr) -> Option<Typed<'a>> {
        let scope = self[array].scope;
        let mut names = Vec::new();
        bound.collect_names(&mut names);
        let is_later_array = |symbol: SymbolId| symbol >= array && self[symbol].rank > 0;
        let is_circular = names
            .iter()
            .any(|name| self.lookup(scope, &name.text).is_some_and(is_later_array));
        (!is_circular).then(|| self.typed(scope, bound))
    }

    /// Whether `size` can tell how far an array reaches. Old code declares a dummy `x(1)` and means `x(*)`.
    pub fn has_known_extent(&self, id: SymbolId) -> bool {
        let symbol = &self[id];
        let is_open = |bound: &Expr| match &bound.kind {
            ExprKind::Star | ExprKind::AssumedRank => true,
            ExprKind::Integer { digits, .. } => digits == "1",
            _ => false,
        };
        let last = symbol.bounds.last().map(|bound| match &bound.kind {
            ExprKind::Range {
                upper: Some(upper), ..
            } if upper.kind == ExprKind::Star => upper,
            _ => bound,
        });
        !(symbol.is_dummy && last.is_some_and(is_open))
    }

    /// How many elements a variable has, if that is constant.
    pub fn element_count(&self, symbol: SymbolId) -> Option<usize> {
        self.extents(symbol)?
            .iter()
            .try_fold(1, |count: usize, &(_, extent)| count.checked_mul(extent))
    }

    /// The type and number of the elements of each variable in a DATA list, in order.
    pub fn data_objects(&self, objects: &[Typed<'a>]) -> Option<Vec<(Type, usize)>> {
        let mut runs = Vec::new();
        let mut evaluator = Evaluator {
            program: self,
            lane: self.native_lane(),
            assumed: &|_| None,
            indices: Vec::new(),
        };
        for object in objects {
            evaluator.each_item(object, &mut |evaluator, variable| {
                runs.push((variable.ty, evaluator.size_of(variable)?));
                (runs.len() <= LARGEST_ARRAY).then_some(())
            })?;
        }
        Some(runs)
    }
}

type Assumed<'p, 'a> = &'p dyn Fn(&Typed<'a>) -> Option<Value>;

pub(super) struct Evaluator<'p, 'a> {
    pub program: &'p Program<'a>,
    pub lane: Lane,
    assumed: Assumed<'p, 'a>,
    /// The indices of the implied do loops under way.
    indices: Vec<(SymbolId, i64)>,
}

impl<'a> Evaluator<'_, 'a> {
    pub fn evaluate(&mut self, expr: &Typed<'a>) -> Option<Value> {
        if let Some(value) = (self.assumed)(expr) {
            return Some(value);
        }
        let lane = self.lane;
        match &expr.node {
            Node::Literal => self.literal(expr),
            Node::Parenthesised(inner) => self.evaluate(inner),
            Node::Designator {
                root, subscripts, ..
            } => self.part(expr.expr, *root, subscripts),
            Node::Complex(parts) => self.complex(parts, expr.ty),
            Node::Structure {
                definition,
                arguments,
            } => Some(self.structure(*definition, arguments)),
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } => self.intrinsic(intrinsic, arguments, expr.ty),
            Node::Unary(operator, operand) => {
                Value::elemental(&[self.evaluate(operand)?], |operand| {
                    unary(operator, &operand[0])
                })
            }
            Node::Binary(operator, left, right) => {
                let ty = if left.ty == Type::Logical {
                    left.ty
                } else {
                    self.program.promote(left.ty, right.ty)
                };
                let operands = [self.evaluate(left)?, self.evaluate(right)?];
                Value::elemental(&operands, |operands| {
                    binary(lane, operator, ty, &operands[0], &operands[1])
                })
            }
            Node::Array { items, .. } => self.array(items, expr.ty),
            Node::ImpliedDo { .. } => self.array(std::slice::from_ref(expr), expr.ty),
            _ => None,
        }
    }

    /// Kinds keep the values that they have in the original.
    pub fn in_native_lane(&self) -> Self {
        Self {
            program: self.program,
            lane: self.program.native_lane(),
            assumed: self.assumed,
            indices: self.indices.clone(),
        }
    }

    pub fn integer(&mut self, expr: &Typed<'a>) -> Option<i64> {
        self.evaluate(expr)?.integer()
    }

    fn literal(&self, literal: &Typed<'a>) -> Option<Value> {
        Some(match &literal.expr.kind {
            ExprKind::Integer { digits, .. } => Value::Integer(digits.parse().ok()?),
            ExprKind::Logical(value) => Value::Logical(*value),
            ExprKind::Real { digits, .. } if literal.ty.is_real() => {
                let decimal = digits.replace(['d', 'q'], "e");
                Value::Real(match self.lane.format_of(literal.ty) {
                    Some(format) => format.round_decimal(&decimal)?,
                    None => decimal.parse().ok()?,
                })
            }
            _ => return None,
        })
    }

    pub(super) fn designator(
        &mut self,
        symbol: SymbolId,
        subscripts: &[Typed<'a>],
    ) -> Option<Value> {
        if let Some(&(_, index)) = self
            .indices
            .iter()
            .rev()
            .find(|&&(variable, _)| variable == symbol)
        {
            return Some(Value::Integer(index));
        }
        let value = self.program[symbol].values.get(self.lane.index)?.as_ref()?;
        if subscripts.is_empty() {
            return Some(value.clone());
        }
        let (mut offsets, mut shape, mut stride) = (vec![0], Vec::new(), 1);
        for (subscript, (lower, extent)) in subscripts.iter().zip(self.program.extents(symbol)?) {
            let within = |index: i64| {
                usize::try_from(index.checked_sub(lower)?)
                    .ok()
                    .filter(|&offset| offset < extent)
            };
            let chosen: Vec<_> = self
                .subscript(subscript, lower, extent)?
                .into_iter()
                .map(within)
                .collect::<Option<_>>()?;
            shape.extend((subscript.rank > 0).then_some(chosen.len()));
            offsets = chosen
                .iter()
                .flat_map(|index| offsets.iter().map(move |offset| offset + index * stride))
                .collect();
            stride *= extent;
        }
        let mut items: Vec<_> = offsets
            .iter()
            .map(|&offset| value.items().get(offset).cloned())
            .collect::<Option<_>>()?;
        if shape.is_empty() {
            items.pop()
        } else {
            Some(Value::Array { shape, items })
        }
    }

    /// The indices that one subscript selects.
    fn subscript(&mut self, subscript: &Typed<'a>, first: i64, extent: usize) -> Option<Vec<i64>> {
        let (
            ExprKind::Range {
                lower,
                upper,
                stride,
            },
            Node::Range(given),
        ) = (&subscript.expr.kind, &subscript.node)
        else {
            return self
                .evaluate(subscript)?
                .items()
                .iter()
                .map(Value::integer)
                .collect();
        };
        let mut given = given.iter();
        let mut part = |is_given: bool, default: i64| {
            if is_given {
                self.integer(given.next()?)
            } else {
                Some(default)
            }
        };
        let last = first.checked_add(i64::try_from(extent).ok()?)? - 1;
        steps(
            part(lower.is_some(), first)?,
            part(upper.is_some(), last)?,
            part(stride.is_some(), 1)?,
        )
    }

    /// The number of elements of a variable, an element or a section.
    pub fn size_of(&mut self, variable: &Typed<'a>) -> Option<usize> {
        match &variable.node {
            _ if variable.rank == 0 => Some(1),
            Node::Designator { symbol, .. }
                if variable.whole_symbol().is_some() && self.program[*symbol].rank > 0 =>
            {
                self.program.element_count(*symbol)
            }
            Node::Designator {
                symbol,
                root,
                subscripts,
            } if symbol == root => {
                let dimensions = subscripts.iter().zip(self.program.extents(*symbol)?);
                dimensions
                    .map(|(subscript, (lower, extent))| {
                        Some(self.subscript(subscript, lower, extent)?.len())
                    })
                    .product()
            }
            _ => Some(self.evaluate(variable)?.items().len()),
        }
    }

    fn array(&mut self, items: &[Typed<'a>], ty: Type) -> Option<Value> {
        let mut elements = Vec::new();
        for item in items {
            self.each_item(item, &mut |evaluator, item| {
                let value = evaluator.evaluate(item)?;
                elements.extend_from_slice(evaluator.lane.convert_all(value, ty)?.items());
                (elements.len() <= LARGEST_ARRAY).then_some(())
            })?;
        }
        Some(Value::vector(elements))
    }

    /// Visits an item, or the items of an implied do once for each of its passes.
    fn each_item(
        &mut self,
        item: &Typed<'a>,
        visit: &mut dyn FnMut(&mut Self, &Typed<'a>) -> Option<()>,
    ) -> Option<()> {
        let Node::ImpliedDo {
            items,
            variable,
            bounds,
        } = &item.node
        else {
            return visit(self, item);
        };
        let bounds: Vec<_> = bounds
            .iter()
            .map(|bound| self.integer(bound))
            .collect::<Option<_>>()?;
        for index in steps(
            *bounds.first()?,
            *bounds.get(1)?,
            bounds.get(2).copied().unwrap_or(1),
        )? {
            self.indices.push(((*variable)?, index));
            let outcome = items
                .iter()
                .try_for_each(|item| self.each_item(item, visit));
            self.indices.pop();
            outcome?;
        }
        Some(())
    }
}

pub(super) fn steps(first: i64, last: i64, step: i64) -> Option<Vec<i64>> {
    let count = last
        .checked_sub(first)?
        .checked_add(step)?
        .checked_div(step)?
        .max(0);
    (count <= LARGEST_ARRAY as i64).then(|| (0..count).map(|pass| first + pass * step).collect())
}
