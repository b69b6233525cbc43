//! Gives an expression its type and rank.

use super::{
    Actual, DEFAULT_KIND, DOUBLE_KIND, Intrinsic, Node, Program, Role, ScopeId, SymbolId, Type,
    Typed, bind, operator_key,
};
use crate::syntax::{Argument, Expr, ExprKind, Name, Operator};

/// The parts of a [`Typed`] other than its expression.
pub(super) type Meaning<'a> = (Type, usize, Node<'a>);

const QUAD_KIND: u8 = 16;

impl<'a> Program<'a> {
    /// The meaning of `expr` in `scope`.
    pub fn typed(&self, scope: ScopeId, expr: &'a Expr) -> Typed<'a> {
        let all = |exprs: &mut dyn Iterator<Item = &'a Expr>| {
            exprs
                .map(|expr| self.typed(scope, expr))
                .collect::<Vec<_>>()
        };
        let literal = |ty| (ty, 0, Node::Literal);
        let (ty, rank, node) = match &expr.kind {
            ExprKind::Integer { kind, .. } => {
                let kind = kind
                    .as_ref()
                    .and_then(|kind| self.kind_value(&self.typed(scope, kind)));
                literal(Type::Integer(kind.unwrap_or(DEFAULT_KIND)))
            }
            ExprKind::Real { digits, kind } => {
                literal(self.real_literal_type(scope, digits, kind.as_deref()))
            }
            ExprKind::Logical(_) => literal(Type::Logical),
            ExprKind::Character(_) => literal(Type::Character),
            ExprKind::Hollerith
            | ExprKind::Boz(_)
            | ExprKind::Star
            | ExprKind::AssumedRank
            | ExprKind::AlternateReturn => literal(Type::Typeless),
            ExprKind::Complex(..) => {
                let parts = all(&mut expr.children().into_iter());
                (
                    parts.iter().fold(Type::Complex(DEFAULT_KIND), |ty, part| {
                        self.promote(ty, part.ty)
                    }),
                    0,
                    Node::Complex(parts),
                )
            }
            ExprKind::Name(name) => self.name(scope, name),
            ExprKind::Apply { base, arguments } => self.application(scope, expr, base, arguments),
            ExprKind::Component { base, name } => self.component(self.typed(scope, base), name),
            ExprKind::Coindexed { base, indices } => {
                let base = self.typed(scope, base);
                let (ty, rank) = (base.ty, base.rank);
                extend(
                    base,
                    None,
                    ty,
                    rank,
                    all(&mut indices.iter().map(|index| &index.value)),
                )
            }
            ExprKind::Unary { operator, operand } => {
                self.unary(scope, expr, operator, self.typed(scope, operand))
            }
            ExprKind::Binary {
                operator,
                left,
                right,
            } => self.binary(
                scope,
                expr,
                operator,
                self.typed(scope, left),
                self.typed(scope, right),
            ),
            ExprKind::Parenthesised(inner) => {
                let inner = self.typed(scope, inner);
                (inner.ty, inner.rank, Node::Parenthesised(Box::new(inner)))
            }
            ExprKind::Array { type_spec, items } => {
                let items = all(&mut items.iter());
                let ty = type_spec.as_ref().map_or_else(
                    || common_type(self, &items),
                    |spec| self.resolve_spec(scope, spec),
                );
                (
                    ty,
                    1,
                    Node::Array {
                        type_spec: type_spec.as_deref(),
                        items,
                    },
                )
            }
            ExprKind::ImpliedDo { items, control } => {
                let items = all(&mut items.iter());
                let variable = self.lookup(scope, &control.variable.text);
                (
                    common_type(self, &items),
                    1,
                    Node::ImpliedDo {
                        items,
                        variable,
                        bounds: all(&mut control.bounds.iter()),
                    },
                )
            }
            ExprKind::Range { .. } => (
                Type::INTEGER,
                1,
                Node::Range(all(&mut expr.children().into_iter())),
            ),
        };
        Typed {
            expr,
            ty,
            rank,
            node,
        }
    }

    fn real_literal_type(&self, scope: ScopeId, digits: &str, kind: Option<&'a Expr>) -> Type {
        let by_letter = match () {
            () if digits.contains('d') => DOUBLE_KIND,
            () if digits.contains('q') => QUAD_KIND,
            () => DEFAULT_KIND,
        };
        match kind {
            Some(kind) => self.real_of_kind(scope, &self.typed(scope, kind)),
            None => self.as_treated(scope, self.real(by_letter)),
        }
    }

    fn name(&self, scope: ScopeId, name: &Name) -> Meaning<'a> {
        let Some(symbol) = self.lookup(scope, &name.text) else {
            return unresolved(Vec::new());
        };
        match self[symbol].role {
            Role::Object => {
                let node = Node::Designator {
                    symbol,
                    root: symbol,
                    subscripts: Vec::new(),
                };
                (self.type_of(symbol), self[symbol].rank, node)
            }
            Role::Foreign | Role::Type(_) => unresolved(Vec::new()),
            _ => (Type::Typeless, 0, Node::Procedure(symbol)),
        }
    }

    fn component(&self, base: Typed<'a>, name: &Name) -> Meaning<'a> {
        let rank = base.rank;
        match (base.ty, name.text.as_str()) {
            (ty, "value") if self.runtime_operation(ty, ty).is_some() => {
                (Type::INTEGER, rank, Node::Unresolved(vec![base]))
            }
            (Type::Derived(definition), _) => match self.members(definition, &name.text).next() {
                Some(member) if self[member].role == Role::Object => extend(
                    base,
                    Some(member),
                    self.type_of(member),
                    rank.max(self[member].rank),
                    Vec::new(),
                ),
                Some(member) => (
                    Type::Typeless,
                    0,
                    extend(base, Some(member), Type::Typeless, 0, Vec::new()).2,
                ),
                None => unresolved(vec![base]),
            },
            (Type::Complex(kind), "re" | "im") => {
                extend(base, None, Type::Real(kind), rank, Vec::new())
            }
            (Type::Ported, _) => unresolved(vec![base]),
            (_, "len" | "kind") => extend(base, None, Type::INTEGER, 0, Vec::new()),
            _ => unresolved(vec![base]),
        }
    }

    fn application(
        &self,
        scope: ScopeId,
        expr: &'a Expr,
        base: &'a Expr,
        arguments: &'a [Argument],
    ) -> Meaning<'a> {
        let arguments = self.actuals(scope, arguments);
        let named = base
            .as_name()
            .map(|name| (name, self.lookup(scope, &name.text)));
        let is_object = |symbol: SymbolId| self[symbol].role == Role::Object;
        match named {
            // Within a function, its name with arguments is a recursive call only by way of `result`.
            Some((name, Some(symbol)))
                if is_object(symbol)
                    && !self.awaits_intrinsic(symbol, &arguments)
                    && !self.is_type_macro(scope, name) => {}
            Some((name, _)) => return self.reference(scope, name, expr.span, arguments),
            None => {}
        }
        let base = self.typed(scope, base);
        match base.node {
            Node::Designator { symbol, .. } if !is_object(symbol) => {
                self.bound_call(base, symbol, expr.span, arguments)
            }
            Node::Designator { symbol, .. }
                if base.whole_symbol().is_some() && self[symbol].rank > 0 =>
            {
                let subscripts = values(arguments);
                let section = subscripts
                    .iter()
                    .filter(|subscript| subscript.rank > 0)
                    .count();
                let parent_rank = match &base.expr.kind {
                    ExprKind::Component { base, .. } if section == 0 => {
                        self.typed(scope, base).rank
                    }
                    _ => 0,
                };
                let ty = base.ty;
                extend(base, None, ty, section + parent_rank, subscripts)
            }
            _ if base.ty == Type::Character => {
                let rank = base.rank;
                extend(base, None, Type::Character, rank, values(arguments))
            }
            _ => unresolved([base].into_iter().chain(values(arguments)).collect()),
        }
    }

    /// While declarations are still being read, `real abs` has not yet been seen to be a function.
    fn awaits_intrinsic(&self, symbol: SymbolId, arguments: &[Actual<'a>]) -> bool {
        let symbol = &self[symbol];
        let has_range = arguments
            .iter()
            .any(|actual| matches!(actual.value.node, Node::Range(_)));
        symbol.rank == 0 && !has_range && Intrinsic::named(&symbol.name).is_some()
    }

    pub(super) fn structure(
        &self,
        definition: ScopeId,
        mut arguments: Vec<Actual<'a>>,
    ) -> Meaning<'a> {
        let components = self.components(definition);
        bind(
            &mut arguments,
            components
                .iter()
                .map(|&component| self[component].name.as_str()),
        );
        (
            Type::Derived(definition),
            0,
            Node::Structure {
                definition,
                arguments,
            },
        )
    }

    fn unary(
        &self,
        scope: ScopeId,
        expr: &Expr,
        operator: &'a Operator,
        operand: Typed<'a>,
    ) -> Meaning<'a> {
        match operator {
            Operator::Plus | Operator::Minus
                if operand.ty.is_numeric() || self.other_format(operand.ty).is_some() => {}
            Operator::Not if operand.ty == Type::Logical => {}
            _ => {
                return self.defined_operation(
                    scope,
                    &operator_key(operator),
                    expr.span,
                    vec![operand],
                );
            }
        }
        (
            operand.ty,
            operand.rank,
            Node::Unary(operator, Box::new(operand)),
        )
    }

    fn binary(
        &self,
        scope: ScopeId,
        expr: &Expr,
        operator: &'a Operator,
        left: Typed<'a>,
        right: Typed<'a>,
    ) -> Meaning<'a> {
        let are = |ty| left.ty == ty && right.ty == ty;
        let are_numeric = left.ty.is_numeric() && right.ty.is_numeric()
            || self.runtime_operation(left.ty, right.ty).is_some();
        let ty = match operator {
            _ if operator.is_arithmetic() && are_numeric => {
                self.as_treated(scope, self.promote(left.ty, right.ty))
            }
            _ if operator.is_comparison() && (are_numeric || are(Type::Character)) => Type::Logical,
            Operator::Concatenate if are(Type::Character) => Type::Character,
            Operator::And | Operator::Or | Operator::Equivalent | Operator::NotEquivalent
                if are(Type::Logical) =>
            {
                Type::Logical
            }
            _ => {
                let (ty, rank, node) = self.defined_operation(
                    scope,
                    &operator_key(operator),
                    expr.span,
                    vec![left, right],
                );
                let is_surely_logical = ty == Type::Unknown && operator.is_comparison();
                return (
                    if is_surely_logical { Type::Logical } else { ty },
                    rank,
                    node,
                );
            }
        };
        (
            ty,
            left.rank.max(right.rank),
            Node::Binary(operator, Box::new(left), Box::new(right)),
        )
    }
}

pub(super) fn unresolved(parts: Vec<Typed<'_>>) -> Meaning<'_> {
    (Type::Unknown, 0, Node::Unresolved(parts))
}

pub(super) fn values(arguments: Vec<Actual<'_>>) -> Vec<Typed<'_>> {
    arguments.into_iter().map(|actual| actual.value).collect()
}

/// A designator with one more part: a component, or subscripts.
fn extend<'a>(
    base: Typed<'a>,
    component: Option<SymbolId>,
    ty: Type,
    rank: usize,
    more: Vec<Typed<'a>>,
) -> Meaning<'a> {
    let node = match base.node {
        Node::Designator {
            symbol,
            root,
            mut subscripts,
        } => {
            subscripts.extend(more);
            Node::Designator {
                symbol: component.unwrap_or(symbol),
                root,
                subscripts,
            }
        }
        _ => Node::Unresolved([base].into_iter().chain(more).collect()),
    };
    (ty, rank, node)
}

/// The one type of the items of an array. Some may have stayed native while others are ported.
fn common_type(program: &Program<'_>, items: &[Typed<'_>]) -> Type {
    let types = items.iter().map(|item| item.ty);
    types
        .reduce(|common, ty| {
            if common == ty {
                ty
            } else if common.is_numeric() {
                program.promote(common, ty)
            } else {
                common
            }
        })
        .unwrap_or(Type::Unknown)
}
