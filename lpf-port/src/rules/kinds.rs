//! Kind expressions keep the value that they had in the original.
//!
//! `kind(x)` has no meaning for a derived type, and a kind that is derived from the precision of
//! a ported value would change with it, taking double-precision data along.

use super::Rewriter;
use crate::model::{Node, Type, Typed};
use crate::syntax::{BaseType, TypeSpec};

impl<'a> Rewriter<'_, 'a> {
    pub fn kind_expression(&mut self, value: &Typed<'a>) {
        match &value.node {
            Node::Designator { .. } if value.ty == Type::Ported => {}
            Node::Designator { .. } => self.pin(value),
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } if intrinsic.is_inquiry() || intrinsic.name == "storage_size" => {
                for actual in arguments
                    .iter()
                    .filter(|actual| names_ported(&actual.value))
                {
                    match actual.value.ty {
                        Type::Ported => self.replace(
                            actual.value.span(),
                            self.cased(&self.program.options.from.literal(1.0)),
                        ),
                        _ => self.expression(&actual.value),
                    }
                }
            }
            _ if value.ty.is_real() && names_ported(value) => {
                self.not_covered(value.span(), "a kind that is computed from a ported value")
            }
            _ => value
                .children()
                .into_iter()
                .for_each(|child| self.kind_expression(child)),
        }
    }

    /// Writes out a named constant whose value the port changes.
    fn pin(&mut self, constant: &Typed<'a>) {
        let original = self.program.evaluate(constant, self.program.native_lane());
        let changes = self
            .program
            .target_lanes()
            .any(|lane| self.program.evaluate(constant, lane) != original);
        if let Some(original) = original
            .and_then(|original| original.integer())
            .filter(|_| changes)
        {
            self.quote_statement();
            self.replace(constant.span(), original.to_string());
        }
    }

    /// Ports the kind or the length of a type that stays native.
    pub fn type_parameters(&mut self, spec: &'a TypeSpec) {
        for parameter in spec.parameters() {
            let parameter = self.typed(parameter);
            match spec.base {
                BaseType::Character | BaseType::Derived { .. } => self.specification(&parameter),
                _ => self.kind_expression(&parameter),
            }
        }
    }
}

fn names_ported(value: &Typed<'_>) -> bool {
    value.any(&|part| {
        part.ty == Type::Ported && matches!(part.node, Node::Designator { .. } | Node::Call(_))
    })
}
