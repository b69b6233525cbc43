//! The intrinsics that the runtime extends are the compiler's again, and casts go where they
//! change nothing.

use super::NEEDS_ATTENTION;
use super::expressions::Binding;
use crate::model::{Actual, Intrinsic, Node, Porting, Role, Type, Typed};
use crate::rules::Rewriter;
use crate::syntax::Name;

/// Where a unit has taken a generic name for itself, these still reach the function.
const SINGLE_SPECIFICS: [(&str, &str); 6] = [
    ("int", "ifix"),
    ("log", "alog"),
    ("log10", "alog10"),
    ("max", "amax1"),
    ("min", "amin1"),
    ("mod", "amod"),
];

/// Their results do not depend on the kind in which they get a value, given a `kind` of their own.
const CONVERSIONS: [&str; 6] = ["ceiling", "dble", "floor", "int", "nint", "real"];

impl<'a> Rewriter<'_, 'a> {
    /// Whether the scope at hand has something else of an intrinsic's name.
    pub(super) fn is_hidden(&self, intrinsic: &str) -> bool {
        let symbol = self.program.lookup(self.at.scope, intrinsic);
        symbol.is_some_and(|it| !matches!(self.program[it].role, Role::Intrinsic | Role::Generic))
    }

    /// The name of an intrinsic for new text, which the scope at hand must not hide.
    pub(super) fn visible(&mut self, intrinsic: &str) -> String {
        if self.is_hidden(intrinsic) {
            let message = format!(
                "this needs the intrinsic `{intrinsic}`, but the name is taken here; rename what has it"
            );
            self.report(&super::NO_EQUIVALENT, self.at.statement.span, message);
        }
        self.cased(intrinsic)
    }

    /// The `x` of `real(x)` or `dble(x)`, if that is ported.
    pub(super) fn cast_operand<'t>(&self, value: &'t Typed<'a>) -> Option<&'t Typed<'a>> {
        match &value.node {
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } if intrinsic.porting == Porting::Converts => match arguments.as_slice() {
                [only] if only.value.ty == Type::Ported => Some(&only.value),
                _ => None,
            },
            _ => None,
        }
    }

    /// For a place that takes any kind, where `real(x)` only served to have a native value. A
    /// narrow kind keeps it, since compilers write those with other digits.
    pub(super) fn revert_widened(&mut self, value: &Typed<'a>) {
        if let Node::ImpliedDo { items, bounds, .. } = &value.node {
            items.iter().for_each(|item| self.revert_widened(item));
            return self.revert_all(bounds);
        }
        let is_needless = value.ty == Type::SINGLE && !self.reverse.kind.is_narrow();
        match self.cast_operand(value).filter(|_| is_needless) {
            Some(operand) => {
                let binding = self.unwrap(value, operand, Binding::NONE);
                self.revert(operand, binding);
            }
            None => self.revert(value, Binding::NONE),
        }
    }

    /// Drops the `dble` of `d*dble(T(0.1))`, and says whether it did. A plain `dble(x)` stays,
    /// since its author may have written it.
    pub(super) fn drop_widening(
        &mut self,
        value: &Typed<'a>,
        other: &Typed<'a>,
        binding: Binding,
    ) -> bool {
        let is_constructed = |it: &&Typed<'a>| matches!(it.node, Node::Structure { .. });
        let is_needless = self.reverse.kind.is(Type::SINGLE) && self.cast_operand(other).is_none();
        let Some(operand) = self
            .cast_operand(value)
            .filter(is_constructed)
            .filter(|_| is_needless)
        else {
            return false;
        };
        let binding = self.unwrap(value, operand, binding);
        self.revert(operand, binding);
        true
    }

    pub(super) fn revert_intrinsic(
        &mut self,
        call: &Typed<'a>,
        intrinsic: &'static Intrinsic,
        name: &Name,
        arguments: &[Actual<'a>],
        binding: Binding,
    ) {
        if let Some(operand) = self
            .cast_operand(call)
            .filter(|_| self.reverse.kind.is(call.ty))
        {
            let binding = self.unwrap(call, operand, binding);
            return self.revert(operand, binding);
        }
        let has_ported = arguments
            .iter()
            .any(|actual| self.program.holds_ported(actual.value.ty));
        if has_ported && intrinsic.porting == Porting::Reinterprets && !self.keeps_format() {
            match intrinsic.name {
                "transfer" => self.no_equivalent(name.span, "`transfer` of the type's bits"),
                _ => self.report(
                    &NEEDS_ATTENTION,
                    name.span,
                    format!(
                        "what `{}` points to or measures changes its format",
                        intrinsic.name
                    ),
                ),
            }
        }
        let converts = CONVERSIONS.contains(&intrinsic.name)
            || arguments.iter().any(|actual| actual.is_for("kind"))
                && matches!(intrinsic.name, "aint" | "anint");
        for actual in arguments {
            if converts {
                self.revert_widened(&actual.value);
            } else {
                self.revert(&actual.value, Binding::NONE);
            }
        }
        self.restore_intrinsic_name(intrinsic, name, arguments);
    }

    /// The import that gave the function its name, or brought it at all, is gone.
    fn restore_intrinsic_name(
        &mut self,
        intrinsic: &'static Intrinsic,
        name: &Name,
        arguments: &[Actual<'a>],
    ) {
        let program = self.program;
        let mut meanings = program.lookup_all(self.at.scope, &name.text).peekable();
        let is_of_runtime =
            meanings.peek().is_some() && meanings.all(|it| program.runtime_home(it).is_some());
        if !is_of_runtime
            || arguments
                .iter()
                .any(|actual| program.other_format(actual.value.ty).is_some())
        {
            return;
        }
        if intrinsic.name.starts_with("ieee_") {
            self.add_use("ieee_arithmetic", intrinsic.name);
        }
        if name.text == intrinsic.name {
            return;
        }
        let kind = &self.reverse.kind;
        let specific = match arguments.first().map(|actual| actual.value.ty) {
            _ if !self.is_hidden(intrinsic.name) => None,
            Some(Type::Ported) if kind.is(Type::SINGLE) => SINGLE_SPECIFICS
                .iter()
                .find(|it| it.0 == intrinsic.name)
                .map(|it| it.1),
            Some(Type::Ported) if kind.is(Type::DOUBLE) && intrinsic.name == "real" => Some("sngl"),
            Some(Type::Ported) if kind.is(Type::DOUBLE) => intrinsic.double_specific(),
            _ => None,
        };
        if intrinsic.name == "dble" && self.is_hidden("dble") {
            let real = self.visible("real");
            self.replace(name.span, real);
            return arguments
                .iter()
                .for_each(|actual| self.wrap(actual.span(), "", ", 8"));
        }
        let text = self.visible(specific.unwrap_or(intrinsic.name));
        self.replace(name.span, text);
    }
}
