//! Arguments that cross between ported and native code go as converted copies.

use super::Rewriter;
use super::calls::ARGUMENT_MISMATCH;
use super::copies::Reach;
use crate::diagnostic::code;
use crate::model::{Actual, Call, Node, Signature, SymbolId, Type, Typed};
use crate::syntax::Attribute;

code! {
    /// A ported real is passed to a procedure whose source is not among the inputs, and no native
    /// copy can take its place: the extent of an assumed-size array is not known, or the call
    /// stands where nothing can be copied back after it. No compiler checks the arguments of an
    /// external call, so the procedure would silently read low-precision bits as native reals.
    /// The same holds for a procedure that is passed across, in either direction.
    LEAVES_THE_PORT = Error("LPF120", "call leaves the ported code"),
    help: "add the procedure's source to the inputs or to `--library`, or `--keep` the argument"
}

code! {
    /// A procedure whose source is not among the inputs gets native copies of the ported reals
    /// that are passed to it, and what it changes is rounded on the way back. So it computes in
    /// native precision, and says nothing about low precision. If its source is ported by another
    /// command, the two will not fit together: port them in one.
    BRIDGED = Warning("LPF202", "call is bridged to native code"),
    help: "add the procedure's source to the inputs or to `--library` if it should be ported"
}

impl<'a> Rewriter<'_, 'a> {
    /// Says that a call leaves the port, if reals cross there.
    pub fn warn_of_bridge(&mut self, call: &Call<'a>, result: Type) {
        let passes_ported = call
            .arguments
            .iter()
            .any(|actual| actual.value.ty == Type::Ported);
        let is_ported_scope = self.program.as_treated(self.at.scope, Type::Ported) == Type::Ported;
        if passes_ported || (is_ported_scope && result == self.program.native_real()) {
            self.report(
                &BRIDGED,
                call.span,
                format!(
                    "`{}` is not among the inputs, so it is called with native reals",
                    call.name
                ),
            );
        }
    }

    /// Ports an argument of a procedure about which nothing is known.
    pub fn outside_argument(&mut self, call: &Call<'a>, actual: &Actual<'a>) {
        let value = &actual.value;
        let is_ported = match value.node {
            Node::Procedure(procedure) => {
                matches!(self.program.callee(procedure), crate::model::Callee::Known(signature) if self.program.has_ported_interface(&signature))
            }
            _ => self.program.holds_ported(value.ty),
        };
        match value.ty {
            Type::Ported => self.convert_argument(call, value, self.program.native_real(), None),
            _ if is_ported => {
                let message = format!(
                    "`{}` is not among the inputs, but this would bring it ported reals",
                    call.name
                );
                self.report(&LEAVES_THE_PORT, value.span(), message);
            }
            _ => self.expression(value),
        }
    }

    /// Passes `value` as a real of the other representation, `ty`.
    pub fn convert_argument(
        &mut self,
        call: &Call<'a>,
        value: &Typed<'a>,
        ty: Type,
        dummy: Option<(&Signature<'a>, SymbolId)>,
    ) {
        let program = self.program;
        let Node::Designator {
            symbol, subscripts, ..
        } = &value.node
        else {
            return self.as_type(value, ty);
        };
        let takes_array = dummy
            .is_none_or(|(_, dummy)| program[dummy].rank > 0 && !program[dummy].is_assumed_rank());
        let starts_sequence = value.rank == 0 && program[*symbol].rank > 0 && takes_array;
        let has_vector_subscript = subscripts
            .iter()
            .any(|subscript| subscript.rank > 0 && !matches!(subscript.node, Node::Range(_)));
        let may_change = program.is_variable(value)
            && !has_vector_subscript
            && dummy.is_none_or(|(signature, dummy)| program.may_change(signature, dummy));
        let may_be_absent = value
            .whole_symbol()
            .is_some_and(|symbol| program[symbol].has(&Attribute::Optional));
        let is_unbounded = value
            .whole_symbol()
            .is_some_and(|symbol| !program.has_known_extent(symbol));
        if !(may_change || starts_sequence || may_be_absent || is_unbounded) {
            return self.as_type(value, ty);
        }
        let reach = if starts_sequence || call.is_entangled(value) {
            Reach::WholeArray
        } else {
            Reach::Itself
        };
        let has_other_exit = call
            .arguments
            .iter()
            .any(|actual| actual.value.expr.kind == crate::syntax::ExprKind::AlternateReturn);
        let outcome = match has_other_exit && may_change {
            true => Err("an alternate return would skip copying it back"),
            false => self.use_copy(value, ty, reach, may_change),
        };
        if let Err(why) = outcome {
            let (code, needs) = if ty == Type::Ported {
                (&ARGUMENT_MISMATCH, "ported")
            } else {
                (&LEAVES_THE_PORT, "native")
            };
            self.report(
                code,
                value.span(),
                format!("`{}` needs a {needs} copy of this, but {why}", call.name),
            );
        }
    }
}
