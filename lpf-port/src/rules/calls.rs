//! Calls: each actual argument gets the type that its dummy has after the port.

use super::Rewriter;
use crate::diagnostic::code;
use crate::model::{Actual, Call, Callee, Intrinsic, Node, Role, Signature, SymbolId, Type, Typed};

code! {
    /// A single-precision real is passed to, or returned from, a procedure whose source is not
    /// among the inputs. That procedure goes on expecting native reals, and no compiler checks
    /// the arguments of an external call, so it would silently read low-precision bits as real32.
    LEAVES_THE_PORT = Error("LPF120", "call leaves the ported code"),
    help: "add the procedure's source to the inputs"
}

code! {
    /// An argument or a result has one type in the caller and another in the procedure, and only
    /// one of the two is ported. Old programs do this to share a workspace, or to treat a complex
    /// array as pairs of reals; it works only while the types have sizes that fit together.
    ARGUMENT_MISMATCH = Error("LPF121", "types differ across a call"),
    help: "give the argument and its dummy the same type, with an array of its own if need be"
}

impl<'a> Rewriter<'_, 'a> {
    /// Ports the arguments of a call whose result, as the caller sees it, has type `result`.
    pub fn call(&mut self, call: &Call<'a>, result: Type) {
        call.object
            .iter()
            .for_each(|object| self.expression(object));
        for actual in &call.arguments {
            self.check_passed_procedure(&actual.value);
        }
        match &call.callee {
            Callee::Known(signature) => {
                self.check_result(call, signature, result);
                self.check_blas_call(call, signature);
                call.arguments
                    .iter()
                    .for_each(|actual| self.argument(call, signature, actual));
            }
            Callee::Indirect => call
                .arguments
                .iter()
                .for_each(|actual| self.indirect_argument(&actual.value)),
            Callee::Outside => self.outside_call(call, result),
        }
    }

    /// Whatever procedure is at the other end, its single-precision dummies are ported.
    fn indirect_argument(&mut self, value: &Typed<'a>) {
        let is_kept = value.ty == self.program.native_real();
        match value.ty {
            _ if is_kept && self.program.is_variable(value) => {
                let message =
                    "this is a native real, but the procedure that gets it is ported".into();
                self.report(&ARGUMENT_MISMATCH, value.span(), message);
            }
            _ if is_kept => self.as_ported(value),
            _ => self.expression(value),
        }
    }

    fn outside_call(&mut self, call: &Call<'a>, result: Type) {
        let carries_ported = |actual: &&Actual<'a>| match actual.value.node {
            Node::Procedure(procedure) => {
                matches!(self.program.callee(procedure), Callee::Known(signature) if self.program.has_ported_interface(&signature))
            }
            _ => self.program.holds_ported(actual.value.ty),
        };
        let (span, what) = match call.arguments.iter().find(carries_ported) {
            Some(actual) => (actual.value.span(), "receive"),
            None if self.program.holds_ported(result) => (call.span, "be expected to return"),
            None => {
                return call
                    .arguments
                    .iter()
                    .for_each(|actual| self.expression(&actual.value));
            }
        };
        self.report(
            &LEAVES_THE_PORT,
            span,
            format!(
                "`{}` is not among the inputs, but would {what} a ported real",
                call.name
            ),
        );
    }

    fn check_result(&mut self, call: &Call<'a>, signature: &Signature<'a>, expected: Type) {
        let Some(result) = self.program.result(signature) else {
            return;
        };
        let returned = self.program.type_of(result);
        if (returned == Type::Ported) != (expected == Type::Ported) && expected != Type::Unknown {
            let place = self.program.describe(self.program[result].location);
            let message = format!(
                "`{}` is {} here, but {} at {place}",
                call.name,
                expected.describe(),
                returned.describe()
            );
            self.report(&ARGUMENT_MISMATCH, call.span, message);
        }
    }

    fn argument(&mut self, call: &Call<'a>, signature: &Signature<'a>, actual: &Actual<'a>) {
        let value = &actual.value;
        let dummy = actual
            .dummy
            .as_deref()
            .and_then(|name| self.program.dummy(signature, name));
        let Some(dummy) = dummy.filter(|&dummy| self.program[dummy].role == Role::Object) else {
            self.check_procedure_fits(value, dummy);
            return self.expression(value);
        };
        let expected = self.program.type_of(dummy);
        let is_null =
            matches!(value.node, Node::Intrinsic { intrinsic, .. } if intrinsic.name == "null");
        if is_null
            || matches!(value.node, Node::Procedure(_))
            || (expected == Type::Ported) == (value.ty == Type::Ported)
        {
            return self.expression(value);
        }
        let is_one_kind = self.program.original(expected) == self.program.original(value.ty)
            || expected == Type::Polymorphic;
        match value.ty {
            Type::Unknown => self.unknown_type(value),
            _ if is_one_kind && self.can_pass_copy(value, dummy, signature) => {
                self.as_type(value, expected)
            }
            _ => {
                let place = self.program.describe(self.program[dummy].location);
                let (name, dummy) = (&call.name, &self.program[dummy].name);
                let message = format!(
                    "this is {}, but `{dummy}` of `{name}` is {} at {place}",
                    value.ty.describe(),
                    expected.describe()
                );
                self.report(&ARGUMENT_MISMATCH, value.span(), message);
            }
        }
    }

    /// Without an interface, a dummy procedure is called with ported reals, and no compiler
    /// notices that the actual one takes native ones.
    fn check_procedure_fits(&mut self, value: &Typed<'a>, dummy: Option<SymbolId>) {
        let program = self.program;
        let Node::Procedure(procedure) = value.node else {
            return;
        };
        let Callee::Known(signature) = program.callee(procedure) else {
            return;
        };
        let is_unchecked = dummy.is_some_and(|dummy| program.signature_of(dummy).is_none());
        if is_unchecked
            && program
                .interface_symbols(&signature)
                .any(|symbol| program.type_of(symbol) == program.native_real())
        {
            let message = format!(
                "`{}` takes native reals, but would be called with ported ones",
                program[procedure].name
            );
            self.report(&ARGUMENT_MISMATCH, value.span(), message);
        }
    }

    /// Whether a converted copy serves as well as the argument itself.
    fn can_pass_copy(&self, value: &Typed<'a>, dummy: SymbolId, signature: &Signature<'a>) -> bool {
        let dummy = &self.program[dummy];
        let is_read_only =
            dummy.is_read_only() || signature.header.is_none() || !self.program.is_variable(value);
        let starts_a_sequence = value.rank == 0 && dummy.rank > 0 && !dummy.is_assumed_rank();
        let may_be_absent = value
            .whole_symbol()
            .is_some_and(|symbol| self.program[symbol].has(&crate::syntax::Attribute::Optional));
        is_read_only && !starts_a_sequence && !may_be_absent
    }

    /// A procedure that is passed on will be called with ported values, so it must be ported too.
    pub fn check_passed_procedure(&mut self, value: &Typed<'a>) {
        let Node::Procedure(procedure) = value.node else {
            return;
        };
        self.check_passed_blas(value, procedure);
        let symbol = &self.program[procedure];
        if symbol.role == Role::Intrinsic {
            if Intrinsic::named(&symbol.name)
                .is_some_and(|intrinsic| intrinsic.takes(self.program.options.from))
            {
                self.not_covered(value.span(), "an intrinsic function as an argument");
            }
        } else if matches!(self.program.callee(procedure), Callee::Outside)
            && self.program.is_external(procedure)
        {
            let message = format!(
                "`{}` is not among the inputs, but ported code could call it",
                symbol.name
            );
            self.report(&LEAVES_THE_PORT, value.span(), message);
        }
    }
}
