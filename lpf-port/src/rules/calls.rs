//! Calls: each actual argument gets the type that its dummy has after the port.

use super::Rewriter;
use super::boundary::LEAVES_THE_PORT;
use crate::diagnostic::code;
use crate::model::{Actual, Call, Callee, Intrinsic, Node, Role, Signature, SymbolId, Type, Typed};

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
        let leaves = self.program.leaves_the_port(call);
        if leaves {
            self.warn_of_bridge(call, result);
        } else {
            let is_native = matches!(&call.callee, Callee::Known(signature)
                if self.program.as_treated(signature.scope, Type::Ported) != Type::Ported);
            let is_intrinsic = |actual: &Actual<'a>| matches!(actual.value.node, Node::Procedure(symbol) if self.program[symbol].role == Role::Intrinsic);
            let passed: Vec<_> = call
                .arguments
                .iter()
                .filter(|it| !(is_native && is_intrinsic(it)))
                .collect();
            passed
                .into_iter()
                .for_each(|actual| self.check_passed_procedure(&actual.value));
        }
        if let Callee::Known(signature) = &call.callee {
            self.check_result(call, signature, result);
            self.check_blas_call(call, signature);
        }
        for (position, actual) in call.arguments.iter().enumerate() {
            match &call.callee {
                _ if leaves && matches!(actual.value.node, Node::Procedure(_)) => {
                    self.outside_argument(call, actual)
                }
                Callee::Known(signature) => self.argument(call, signature, actual),
                Callee::Indirect => self.indirect_argument(call, position, &actual.value),
                Callee::Outside => self.outside_argument(call, actual),
            }
        }
    }

    /// Unless the procedures at the other end are known, their reals are like those of the scope
    /// at hand.
    fn indirect_argument(&mut self, call: &Call<'a>, position: usize, value: &Typed<'a>) {
        let program = self.program;
        let expected = program
            .called_dummy(self.at.scope, call)
            .and_then(|dummy| program.indirect_type(dummy, position, value.ty))
            .unwrap_or(program.as_treated(self.at.scope, Type::Ported));
        if value.ty != expected && self.program.original(value.ty) == self.program.native_real() {
            self.convert_argument(call, value, expected, None);
        } else {
            self.expression(value);
        }
    }

    fn check_result(&mut self, call: &Call<'a>, signature: &Signature<'a>, expected: Type) {
        let Some(result) = self.program.result(signature) else {
            return;
        };
        let returned = self.program.type_of(result);
        if (returned == Type::Ported) != (expected == Type::Ported)
            && !matches!(expected, Type::Unknown | Type::Typeless)
        {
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
            _ if is_one_kind => {
                let ty = if expected == Type::Polymorphic {
                    self.program.native_real()
                } else {
                    expected
                };
                self.convert_argument(call, value, ty, Some((signature, dummy)));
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

    /// A procedure is called through its dummy as that is declared, or without an interface with
    /// the reals of the dummy's scope. No compiler notices if it takes the other kind.
    fn check_procedure_fits(&mut self, value: &Typed<'a>, dummy: Option<SymbolId>) {
        let program = self.program;
        let (Node::Procedure(procedure), Some(dummy)) = (&value.node, dummy) else {
            return;
        };
        let Callee::Known(signature) = program.callee(*procedure) else {
            return;
        };
        if program.signature_of(dummy).is_none() && program.is_followed(&signature) {
            return;
        }
        let usual = program.as_treated(program[dummy].scope, Type::Ported);
        let mut declared = program
            .signature_of(dummy)
            .into_iter()
            .flat_map(|interface| program.interface_symbols(interface));
        let mut types = program.interface_symbols(&signature).map(|symbol| {
            (
                program.type_of(symbol),
                declared
                    .next()
                    .map_or(usual, |declared| program.type_of(declared)),
            )
        });
        if let Some((taken, given)) = types.find(|&(taken, given)| {
            taken != given && program.original(taken) == program.original(given) && taken.is_real()
        }) {
            let message = format!(
                "`{}` has {} where its caller has {}",
                program[*procedure].name,
                taken.describe(),
                given.describe()
            );
            self.report(&ARGUMENT_MISMATCH, value.span(), message);
        }
    }

    /// A procedure that is passed on will be called with ported values, so it must be ported too.
    pub fn check_passed_procedure(&mut self, value: &Typed<'a>) {
        let Node::Procedure(procedure) = value.node else {
            return;
        };
        self.check_passed_blas(value, procedure);
        let symbol = &self.program[procedure];
        if symbol.role == Role::Intrinsic {
            if let Some(intrinsic) = Intrinsic::named(&symbol.name) {
                self.pass_intrinsic(value, intrinsic);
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
