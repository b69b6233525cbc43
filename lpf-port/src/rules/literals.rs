//! Literals are rounded once, from their decimal text.
//!
//! A literal stays as it is written wherever the compiler's rounding to its kind, followed by the
//! runtime's rounding, is sure to give that value. The rare one beside a tie becomes its bits.

use super::Rewriter;
use crate::diagnostic::code;
use crate::model::{Lane, Node, Type, Typed, Value};

code! {
    /// A constant lies outside the range of the target format, so it becomes infinity, NaN (in
    /// fp8_e4m3, which has no infinity) or zero. That is what a compiler with this kind would
    /// make of it, but hardly what the program's author meant.
    OUT_OF_RANGE = Warning("LPF111", "constant out of range"),
    help: "scale the constant, or derive it from `huge`, `tiny` or `epsilon`"
}

/// Whether the expression is made of literals alone, with no arithmetic between them.
fn is_literal(value: &Typed<'_>) -> bool {
    match &value.node {
        Node::Literal => value.ty.is_numeric(),
        Node::Unary(_, inner) | Node::Parenthesised(inner) => is_literal(inner),
        Node::Array {
            type_spec: None,
            items,
        } => items.iter().all(is_literal),
        _ => false,
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// Whether the native reading of a literal agrees with its ported one in every format.
    fn holds_in_every_format(
        &self,
        literal: &Typed<'a>,
        agree: impl Fn(Lane, Value, Value) -> bool,
    ) -> bool {
        let Some(native) = is_literal(literal)
            .then(|| self.program.evaluate(literal, self.program.native_lane()))
            .flatten()
        else {
            return false;
        };
        let holds = |lane| {
            self.program
                .evaluate(literal, lane)
                .is_some_and(|ported| agree(lane, native.clone(), ported))
        };
        self.program.target_lanes().all(holds)
    }

    /// Whether it is a literal that the runtime's conversion turns into the right value.
    pub fn is_plain_literal(&self, value: &Typed<'a>) -> bool {
        self.holds_in_every_format(value, |lane, native, ported| {
            lane.convert_all(native, Type::Ported) == Some(ported)
        })
    }

    /// Whether it is a literal that conversion to the ported type does not change.
    pub fn is_exact(&self, value: &Typed<'a>) -> bool {
        self.holds_in_every_format(value, |lane, native, ported| {
            let rounded = lane.convert_all(ported, Type::Ported);
            rounded.is_some() && rounded == lane.convert_all(native, Type::DOUBLE)
        })
    }

    /// Whether ported literals, and arithmetic on them, can be left alone beside a native value of type `other`. Beside
    /// data of its kind that stays native, such as a complex value, it takes that kind.
    pub fn stays_native(&self, value: &Typed<'a>, other: Type) -> bool {
        let is_kept = matches!(other, Type::Real(_) | Type::Complex(_))
            && self.program.kind(other) == self.program.kind(Type::Ported);
        (is_kept && value.is_free_of_ported_data()) || self.is_exact(value)
    }

    /// Warns if a literal, on its way to the ported type, leaves the range of a format.
    pub fn check_range(&mut self, value: &Typed<'a>) {
        if is_literal(value) {
            self.check_constant_range(value);
        }
    }

    pub fn check_constant_range(&mut self, value: &Typed<'a>) {
        let in_lane =
            |lane: Lane| lane.convert_all(self.program.evaluate(value, lane)?, Type::Ported);
        let Some(native) = in_lane(self.program.native_lane()) else {
            return;
        };
        let formats_where = |is_lost: fn(f64, f64) -> bool| {
            let loses = |lane: &Lane| {
                in_lane(*lane).is_some_and(|ported| {
                    let mut pairs = native.items().iter().zip(ported.items());
                    pairs.any(|(native, ported)| {
                        native
                            .real()
                            .zip(ported.real())
                            .is_some_and(|(a, b)| is_lost(a, b))
                    })
                })
            };
            let names: Vec<_> = self
                .program
                .target_lanes()
                .filter(loses)
                .filter_map(|lane| Some(lane.format?.name))
                .collect();
            names.join(", ")
        };
        let overflows = formats_where(|native, ported| native.is_finite() && !ported.is_finite());
        let vanishes = formats_where(|native, ported| native != 0.0 && ported == 0.0);
        let subject = if value.rank > 0 {
            "an element".to_owned()
        } else {
            format!("`{}`", self.text(value.span()))
        };
        for (fate, formats) in [("overflows", overflows), ("becomes zero", vanishes)] {
            if !formats.is_empty() {
                self.report(
                    &OUT_OF_RANGE,
                    value.span(),
                    format!("{subject} {fate} in {formats}"),
                );
            }
        }
    }
}
