//! Operators and assignments. The runtime rounds a native operand to the type, whereas Fortran
//! would widen the other one, so such an operand takes the kind.

use crate::model::{Actual, Call, Node, Type, Typed, Value};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{Expr, ExprKind, Operator};

/// How tightly an expression must hold together at its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Binding(u8);

impl Binding {
    /// Anything can stand here.
    pub const NONE: Self = Self(0);
    /// Anything but a bare variable, since the value must not change along with that.
    pub const COPY: Self = Self(1);
    const COMPARISON: Self = Self(2);
    const SUM: Self = Self(3);
    const PRODUCT: Self = Self(4);
    const POWER: Self = Self(5);
    pub const PRIMARY: Self = Self(6);

    fn of(operator: &Operator) -> Self {
        match operator {
            Operator::Power => Self::POWER,
            Operator::Times | Operator::Divide => Self::PRODUCT,
            Operator::Plus | Operator::Minus => Self::SUM,
            _ if operator.is_comparison() => Self::COMPARISON,
            _ => Self::COPY,
        }
    }

    fn tighter(self) -> Self {
        Self(self.0 + 1)
    }

    /// A number for this place, in parentheses if its sign cannot stand here.
    pub fn signed(self, number: &str) -> String {
        if self > Self::SUM && number.starts_with('-') {
            format!("({number})")
        } else {
            number.to_owned()
        }
    }

    fn takes(self, value: &Typed<'_>) -> bool {
        match (&value.expr.kind, &value.node) {
            (ExprKind::Unary { operator, .. } | ExprKind::Binary { operator, .. }, _) => {
                Self::of(operator) >= self
            }
            (_, Node::Designator { .. }) => self != Self::COPY,
            _ => true,
        }
    }
}

/// Whether the expression is made of real literals alone, with no arithmetic between them.
pub fn is_real_literal(value: &Typed<'_>) -> bool {
    match &value.node {
        Node::Literal => matches!(value.expr.kind, ExprKind::Real { .. }),
        Node::Unary(_, inner) | Node::Parenthesised(inner) => is_real_literal(inner),
        Node::Array {
            type_spec: None,
            items,
        } => !items.is_empty() && items.iter().all(is_real_literal),
        _ => false,
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// Reverts an expression, so that what was ported has the kind and all else its own type.
    pub(super) fn revert(&mut self, value: &Typed<'a>, binding: Binding) {
        if self.revert_selection(value, binding) {
            return;
        }
        match &value.node {
            Node::Structure { arguments, .. } if value.ty == Type::Ported => {
                self.revert_constructor(value, arguments, binding)
            }
            Node::Structure { arguments, .. } if self.program.other_format(value.ty).is_some() => {
                arguments
                    .iter()
                    .for_each(|actual| self.revert_for_other_type(&actual.value));
            }
            Node::Intrinsic {
                intrinsic,
                name,
                arguments,
            } => self.revert_intrinsic(value, intrinsic, name, arguments, binding),
            Node::Call(call) => self.revert_call(value, call, binding),
            Node::Procedure(_) => self.revert_passed_blas(value),
            Node::Unary(operator, operand) => self.revert(operand, Binding::of(operator).tighter()),
            Node::Binary(operator, left, right) => self.revert_binary(operator, left, right),
            Node::Array { type_spec, items } => {
                type_spec.iter().for_each(|spec| self.revert_spec(spec));
                for item in items {
                    if type_spec.is_none() || !self.drop_integer_constructor(item, Binding::NONE) {
                        self.revert(item, Binding::NONE);
                    }
                }
            }
            Node::Unresolved(parts) => self.revert_unresolved(value, parts),
            _ => self.revert_all(value.children()),
        }
        self.adapt_to_narrow_kind(value);
    }

    pub(super) fn revert_all<'t>(&mut self, values: impl IntoIterator<Item = &'t Typed<'a>>)
    where
        'a: 't,
    {
        values
            .into_iter()
            .for_each(|value| self.revert(value, Binding::NONE));
    }

    fn revert_unresolved(&mut self, whole: &Typed<'a>, parts: &[Typed<'a>]) {
        let has = |ty: Type| parts.iter().any(|part| part.ty == ty);
        // What is not known could be of the type, and then the native operand needs the kind.
        let has_real = parts
            .iter()
            .any(|part| matches!(part.ty, Type::Real(_)) && !self.reverse.kind.is(part.ty));
        let is_in_doubt = has(Type::Ported)
            || has_real && !self.reverse.kind.is(Type::SINGLE) && self.sees_runtime();
        match (&whole.expr.kind, parts) {
            (ExprKind::Component { .. }, [base]) if base.ty == Type::Ported => {
                self.read_bits(whole, base)
            }
            (ExprKind::Binary { operator, .. }, _)
                if operator.is_arithmetic() && is_in_doubt && has(Type::Unknown) =>
            {
                parts
                    .iter()
                    .filter(|part| part.ty == Type::Unknown)
                    .for_each(|part| self.unknown_type(part));
            }
            (ExprKind::Binary { .. } | ExprKind::Unary { .. }, _) => parts
                .iter()
                .for_each(|part| self.revert(part, Binding::PRIMARY)),
            _ => self.revert_all(parts),
        }
    }

    fn revert_call(&mut self, value: &Typed<'a>, call: &Call<'a>, binding: Binding) {
        if self.revert_runtime_call(value, call, binding) {
            return;
        }
        self.revert_all(call.object.as_deref());
        let is_operator = matches!(
            value.expr.kind,
            ExprKind::Binary { .. } | ExprKind::Unary { .. }
        );
        for actual in &call.arguments {
            let binding = if is_operator {
                Binding::PRIMARY
            } else {
                self.argument_binding(call, actual)
            };
            self.revert(&actual.value, binding);
        }
    }

    /// `call f(real(x), x)` must go on passing a copy.
    pub(super) fn argument_binding(&self, call: &Call<'a>, actual: &Actual<'a>) -> Binding {
        let is_other = |other: &&Actual<'a>| other.value.span() != actual.value.span();
        let overlaps = |other: &Actual<'a>| match other.value.node {
            Node::Designator { root, .. } if self.program.is_variable(&other.value) => {
                let is_it = |part: &&Typed<'a>| matches!(part.node, Node::Designator { root: same, .. } if same == root);
                actual.value.children().iter().any(is_it)
            }
            _ => false,
        };
        if call.arguments.iter().filter(is_other).any(overlaps) {
            Binding::COPY
        } else {
            Binding::NONE
        }
    }

    fn revert_binary(&mut self, operator: &Operator, left: &Typed<'a>, right: &Typed<'a>) {
        let own = Binding::of(operator);
        let (of_left, of_right) = match operator {
            Operator::Power => (own.tighter(), own),
            _ if operator.is_arithmetic() => (own, own.tighter()),
            _ => (own.tighter(), own.tighter()),
        };
        for (operand, other, binding) in [(left, right, of_left), (right, left, of_right)] {
            match (operand.ty, other.ty) {
                (Type::Ported, _) if operator.is_comparison() => {
                    self.revert_compared(operand, other, binding)
                }
                (Type::Real(_), Type::Ported) if operator.is_arithmetic() => {
                    self.as_kind(operand, binding)
                }
                (Type::DOUBLE, Type::DOUBLE) if self.drop_widening(operand, other, binding) => {}
                _ => self.revert(operand, binding),
            }
        }
    }

    /// Turns `T(i)` into `i`, for a place that converts it anyway. Says whether it was that.
    fn drop_integer_constructor(&mut self, call: &Typed<'a>, binding: Binding) -> bool {
        let (Type::Ported, Node::Structure { arguments, .. }) = (call.ty, &call.node) else {
            return false;
        };
        let [
            Actual {
                value,
                keyword: None,
                ..
            },
        ] = arguments.as_slice()
        else {
            return false;
        };
        let is_needless =
            matches!(value.ty, Type::Integer(_)) && !self.has_inner_blanks(call, value);
        if is_needless {
            let binding = self.unwrap(call, value, binding);
            self.revert(value, binding);
        }
        is_needless
    }

    /// The runtime compares exactly, and Fortran converts an integer first.
    fn revert_compared(&mut self, ported: &Typed<'a>, other: &Typed<'a>, binding: Binding) {
        let is_bare = |value: &Typed<'a>| {
            value.ty == Type::Ported && !matches!(value.node, Node::Structure { .. })
        };
        if is_bare(other) && self.drop_integer_constructor(ported, binding) {
            return;
        }
        let format = self
            .reverse
            .kind
            .format()
            .filter(|_| self.reverse.kind.is_narrow());
        let is_rounded = |format: &lpf_runtime::Format| match self
            .program
            .evaluate(other, self.program.native_lane())
        {
            Some(Value::Integer(integer)) => format.round_integer(integer) != integer as f64,
            _ => true,
        };
        if matches!(other.ty, Type::Integer(_)) && format.is_some_and(is_rounded) {
            self.revert(ported, Binding::NONE);
            let widen = self.visible("dble");
            return self.call_with(&widen, ported);
        }
        self.revert(ported, binding);
    }

    /// Whether a value that the runtime converts by itself is a literal that must be written anew.
    /// `fp64` widens a default real, just as its own kind does.
    fn takes_kind(&self, value: &Typed<'a>) -> bool {
        let kind = &self.reverse.kind;
        is_real_literal(value)
            && !kind.is(Type::SINGLE)
            && !(self.keeps_format() && kind.holds(value.ty))
    }

    /// Makes a native real one of the kind, as the runtime would round it.
    pub(super) fn as_kind(&mut self, value: &Typed<'a>, binding: Binding) {
        let kind = &self.reverse.kind;
        if self.takes_kind(value) {
            self.give_kind(value);
        } else if kind.holds(value.ty) {
            self.revert(value, binding);
        } else {
            self.revert(value, Binding::NONE);
            self.keep_conversion_apart(value);
            let (function, rest) = self.kind_conversion(value.ty);
            self.wrap(value.span(), format!("{function}("), format!("{rest})"));
        }
    }

    /// Gives each literal the kind.
    pub(super) fn give_kind(&mut self, literal: &Typed<'a>) {
        let ExprKind::Real { digits, kind } = &literal.expr.kind else {
            return literal
                .children()
                .into_iter()
                .for_each(|part| self.give_kind(part));
        };
        if self.reverse.kind.is(literal.ty) {
            return;
        }
        // The runtime got the literal after the compiler had rounded it, and a tie may lie between.
        let native = self
            .program
            .evaluate(literal, self.program.native_lane())
            .and_then(|it| it.real());
        let format = self
            .program
            .options
            .target
            .format()
            .filter(|_| self.keeps_format());
        let rounded = format
            .zip(native)
            .map(|(format, native)| (format.round(native), format.round_decimal(digits)));
        let written = self.text(literal.span());
        let digits = match rounded {
            Some((twice, Some(once))) if twice != once && twice.is_finite() => format!("{twice:?}"),
            _ if kind.is_some() => written.split('_').next().unwrap_or(written).to_owned(),
            _ => written.to_owned(),
        };
        let text = self.kind_literal(digits.trim_end());
        if self
            .program
            .source(self.at.file)
            .is_expansion(literal.span())
        {
            // The macro must stay, and its literal has one rounding more.
            let (function, rest) = self.kind_conversion(literal.ty);
            return self.wrap(literal.span(), format!("{function}("), format!("{rest})"));
        }
        self.replace(literal.span(), text);
    }

    pub(super) fn revert_assignment(&mut self, target: &'a Expr, value: &'a Expr) {
        let (target, value) = (self.typed(target), self.typed(value));
        if self.assign_bits(&target, &value) {
            return;
        }
        match &target.node {
            Node::Call(_) => {}
            _ => self.revert(&target, Binding::NONE),
        }
        if target.ty == Type::Ported && self.takes_kind(&value) {
            self.give_kind(&value);
        } else {
            self.revert(&value, Binding::NONE);
            if target.ty == Type::Ported {
                self.keep_conversion_apart(&value);
            }
        }
    }

    /// Whether blanks stand just within the parentheses, which the author wrote and no port does.
    pub(super) fn has_inner_blanks(&self, call: &Typed<'a>, inner: &Typed<'a>) -> bool {
        let before = self.text(Span::new(call.span().start, inner.span().start));
        let after = self.text(Span::new(inner.span().end, call.span().end));
        before.ends_with("( ") && after == " )"
    }

    /// Removes `name(` and `)` around `inner`, or only the name. Gives the binding that then holds.
    pub(super) fn unwrap(
        &mut self,
        call: &Typed<'a>,
        inner: &Typed<'a>,
        binding: Binding,
    ) -> Binding {
        let (outer, inner_span) = (call.span(), inner.span());
        let opening = Span::new(outer.start, inner_span.start);
        let closing = Span::new(inner_span.end, outer.end);
        let text = self.text(opening);
        if binding.takes(inner) && !self.has_inner_blanks(call, inner) {
            self.replace(opening, "");
            self.replace(closing, "");
            return binding;
        }
        match text.find('(') {
            Some(name) if !text.contains('=') => {
                self.replace(Span::new(outer.start, outer.start + name as u32), "")
            }
            _ => self.replace(opening, "("),
        }
        if self.text(closing).trim() != ")" {
            self.replace(closing, ")");
        }
        Binding::NONE
    }
}
