//! `T(x)` becomes a literal of the kind, a conversion, or just `x`.

use super::expressions::{Binding, is_real_literal};
use crate::model::{Actual, Node, Porting, Type, Typed};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::ExprKind;

/// The digits of an integer literal, which may have a sign.
fn integer_literal<'t, 'a>(value: &'t Typed<'a>) -> Option<(&'t Typed<'a>, &'a str)> {
    match (&value.expr.kind, &value.node) {
        (ExprKind::Integer { digits, .. }, _) => Some((value, digits)),
        (_, Node::Unary(_, inner)) => integer_literal(inner),
        _ => None,
    }
}

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn revert_constructor(
        &mut self,
        call: &Typed<'a>,
        arguments: &[Actual<'a>],
        binding: Binding,
    ) {
        let [actual] = arguments else {
            return self.no_equivalent(call.span(), "a constructor without its one argument");
        };
        let value = &actual.value;
        if actual
            .keyword
            .is_some_and(|keyword| keyword.text == "value")
        {
            return self.revert_bits(call, value, binding);
        }
        let is_single = self.reverse.kind.is(Type::SINGLE);
        // A port keeps the blanks of `REAL( 1 )`, and adds none to a constructor of its own.
        let was_conversion = is_single
            && self.has_inner_blanks(call, value)
            && !matches!(value.node, Node::Binary(..) | Node::Unary(..));
        if was_conversion {
            self.convert_to_kind(call, actual);
        } else if let Some((literal, digits)) = integer_literal(value) {
            self.unwrap(call, value, binding);
            let text = self.kind_literal(&format!("{digits}.0"));
            self.replace(literal.span(), text);
        } else if is_real_literal(value) && !is_single {
            self.unwrap(call, value, binding);
            self.give_kind(value);
        } else if self.reverse.kind.is(value.ty) {
            let binding = self.unwrap(call, value, binding);
            self.revert(value, binding);
        } else if self.is_left_to_compiler(value) {
            let binding = self.unwrap(call, value, binding);
            self.give_kind_throughout(value, binding);
        } else {
            self.convert_to_kind(call, actual);
        }
    }

    /// Puts a conversion in the place of the constructor's name.
    fn convert_to_kind(&mut self, call: &Typed<'a>, actual: &Actual<'a>) {
        let value = &actual.value;
        let ExprKind::Apply { base, .. } = &call.expr.kind else {
            return;
        };
        let mut from = value.ty;
        if let Some(format) = self.program.other_format(value.ty) {
            let widen = if format.storage_bits() > 32 {
                "dble"
            } else {
                "real"
            };
            self.add_use(&format!("lpf_{}", format.name), widen);
            self.revert(value, Binding::NONE);
            let widen = self.visible(widen);
            self.call_with(&widen, value);
            from = Type::DOUBLE;
        } else if self.reverse.kind.is(Type::SINGLE) {
            self.revert(value, Binding::NONE);
        } else {
            self.revert_widened(value);
        }
        self.keep_conversion_apart(value);
        let (function, rest) = self.kind_conversion(from);
        self.replace(base.span, function);
        if let Some(keyword) = actual.keyword {
            self.replace(Span::new(keyword.span.start, value.span().start), "");
        }
        if !rest.is_empty() {
            self.wrap(value.span(), "", rest);
        }
    }

    /// The constructor of another type would take a real of an unusual kind for its bits.
    pub(super) fn revert_for_other_type(&mut self, value: &Typed<'a>) {
        self.revert(value, Binding::NONE);
        let kind = &self.reverse.kind;
        if value.ty == Type::Ported && !kind.is(Type::SINGLE) && !kind.is(Type::DOUBLE) {
            let widen = self.visible("dble");
            self.call_with(&widen, value);
        }
    }

    /// Whether it is a power or a function that a wrapper's port computes natively, only so as to
    /// have the original's bits.
    fn is_left_to_compiler(&self, value: &Typed<'a>) -> bool {
        let format = self.program.options.target.format();
        let is_wrapped = |format: &lpf_runtime::Format| {
            format.is_wrapper()
                && matches!(value.ty, Type::Real(kind) if 8 * u32::from(kind) == format.storage_bits())
        };
        format.is_some_and(is_wrapped)
            && self.is_of_literals_and_casts(value)
            && !is_real_literal(value)
    }

    fn is_of_literals_and_casts(&self, value: &Typed<'a>) -> bool {
        match &value.node {
            _ if matches!(value.ty, Type::Integer(_)) || self.cast_operand(value).is_some() => true,
            Node::Literal => true,
            Node::Intrinsic { intrinsic, .. } if intrinsic.porting != Porting::Overloaded => false,
            Node::Intrinsic { .. }
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::Parenthesised(_) => value
                .children()
                .into_iter()
                .all(|part| self.is_of_literals_and_casts(part)),
            _ => false,
        }
    }

    fn give_kind_throughout(&mut self, value: &Typed<'a>, binding: Binding) {
        if let Some(operand) = self.cast_operand(value) {
            let binding = self.unwrap(value, operand, binding);
            self.revert(operand, binding);
        } else if matches!(value.ty, Type::Integer(_)) {
            self.revert(value, binding);
        } else if is_real_literal(value) {
            self.give_kind(value);
        } else {
            let binding = if matches!(value.node, Node::Binary(..) | Node::Unary(..)) {
                Binding::PRIMARY
            } else {
                Binding::NONE
            };
            value
                .children()
                .into_iter()
                .for_each(|part| self.give_kind_throughout(part, binding));
        }
    }
}
