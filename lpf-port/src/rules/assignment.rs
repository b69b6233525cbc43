//! Assignments, and the statement functions that look like them.

use super::Rewriter;
use crate::model::{Node, Type, Typed};
use crate::syntax::{Attribute, Construct, Expr, StatementKind as Kind};

impl<'a> Rewriter<'_, 'a> {
    pub fn assignment(&mut self, target: &'a Expr, value: &'a Expr) {
        let (target, value) = (self.typed(target), self.typed(value));
        let is_intrinsic = target.ty.is_numeric()
            && value.ty.is_numeric()
            && (value.rank == 0 || value.rank == target.rank);
        if is_intrinsic {
            return self.guarded_assignment(&target, &value, |this| {
                this.numeric_assignment(&target, &value)
            });
        }
        match self
            .program
            .defined_assignment(self.at.scope, target, value)
        {
            Ok(call) => self.call(&call, Type::Typeless),
            Err(sides) => {
                self.expression(&sides[0]);
                self.as_type(&sides[1], sides[0].ty);
            }
        }
    }

    fn numeric_assignment(&mut self, target: &Typed<'a>, value: &Typed<'a>) {
        let is_statement_function = matches!(target.node, Node::Call(_));
        if !is_statement_function {
            self.expression(target);
        }
        let runtime_converts =
            |ty| matches!(ty, Type::Ported | Type::Integer(4 | 8) | Type::Real(4 | 8));
        let can_be_defined = !is_statement_function && self.allows_defined_assignment(target);
        let is_literal = self.is_plain_literal(value);
        match (target.ty, value.ty) {
            (Type::Ported, Type::Ported) if !is_literal => self.expression(value),
            (Type::Ported, from) if can_be_defined && runtime_converts(from) => {
                self.as_convertible(value);
                self.import_assignment();
            }
            (to, Type::Ported)
                if can_be_defined && runtime_converts(to) && !self.stays_native(value, to) =>
            {
                self.expression(value);
                self.import_assignment();
            }
            (to, _) => self.as_type(value, to),
        }
    }

    /// Defined assignment does not allocate, and compilers mishandle it under a mask or with a
    /// vector subscript. There the right side is converted first.
    fn allows_defined_assignment(&self, target: &Typed<'a>) -> bool {
        let Node::Designator { subscripts, .. } = &target.node else {
            return false;
        };
        let allocates = target
            .whole_symbol()
            .is_some_and(|symbol| self.program[symbol].has(&Attribute::Allocatable));
        let has_vector_subscript = subscripts
            .iter()
            .any(|subscript| subscript.rank > 0 && !matches!(subscript.node, Node::Range(_)));
        let is_masked_statement = matches!(
            self.at.statement.kind,
            Kind::Guarded {
                construct: Construct::Where,
                ..
            } | Kind::Loop {
                construct: Construct::Forall,
                ..
            }
        );
        !(allocates || has_vector_subscript || is_masked_statement || self.at.is_masked)
    }

    pub fn pointer_assignment(&mut self, pointer: &'a Expr, target: &'a Expr) {
        let (pointer, target) = (self.typed(pointer), self.typed(target));
        self.check_passed_procedure(&target);
        if (pointer.ty == Type::Ported) != (target.ty == Type::Ported)
            && target.ty != Type::Typeless
        {
            let what = format!(
                "a pointer to {} whose target is {}",
                pointer.ty.describe(),
                target.ty.describe()
            );
            return self.not_covered(self.at.statement.span, &what);
        }
        self.expression(&pointer);
        self.expression(&target);
    }
}
