//! LAPACK computes some block sizes and tree depths in reals: `INT(SQRT(REAL(N)))`. They lay out
//! its workspace, so these expressions stay in the native precision.

use super::{TO_INTEGER, argument_of, converted_integer};
use crate::model::{Node, Type, Typed};
use crate::rules::Rewriter;

impl<'a> Rewriter<'_, 'a> {
    /// Ports the expression if it is such a count, and says whether it was.
    pub fn native_count(&mut self, value: &Typed<'a>) -> bool {
        let is_count = argument_of(value, &TO_INTEGER).is_some_and(|real| self.is_count(real));
        if is_count {
            self.quote_statement();
            self.natively(value);
        }
        is_count
    }

    /// xLASDT passes the depth of its tree through a variable, and its callers must find the same.
    pub(super) fn assign_count(&mut self, target: &Typed<'a>, value: &Typed<'a>) -> bool {
        let is_count = self.lapack_routine() == Some("lasdt") && self.is_count(value);
        if is_count {
            self.quote_statement();
            self.expression(target);
            self.natively(value);
            self.wrap(value.span(), self.cased("int( "), " )");
            self.import_assignment();
        }
        is_count
    }

    fn is_count(&self, real: &Typed<'a>) -> bool {
        real.ty == Type::Ported
            && self.lapack_routine().is_some()
            && self.has_narrow_target()
            && real.any(&|part| converted_integer(part).is_some())
    }

    /// Leaves the operations and literals as they are, and widens the other operands.
    fn natively(&mut self, value: &Typed<'a>) {
        match value.node {
            Node::Literal => {}
            Node::Intrinsic { .. }
            | Node::Unary(..)
            | Node::Binary(..)
            | Node::Parenthesised(_) => {
                for part in value.children() {
                    self.natively(part);
                }
            }
            _ => self.as_native_beside(value, self.program.native_real()),
        }
    }
}
