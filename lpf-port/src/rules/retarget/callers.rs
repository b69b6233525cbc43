//! Units that were ported earlier stay as they are, so what they call must not change under them.

use std::collections::HashSet;

use crate::diagnostic::{Diagnostic, code};
use crate::model::{Callee, Node, Placed, Program, Treatment, Type, Typed};
use crate::rules::Rewriter;

code! {
    /// A unit that is ported already exchanges native reals with an external procedure, which was
    /// kept native or was not among the inputs at the time. That procedure would be ported now, and
    /// neither the compiler nor the linker would notice that the two no longer agree.
    NATIVE_CALLER = Error("LPF324", "ported caller expects a native procedure"),
    help: "keep the procedure native with `--keep`, or revert the caller and convert both together"
}

/// The calls from ported units that porting the other units would break.
pub fn check_ported_callers(program: &Program<'_>) -> Vec<Diagnostic> {
    let is_ported = |placed: &&Placed<'_>| {
        program[program.outermost(placed.scope)].treatment == Treatment::AlreadyPorted
    };
    let definitions = program.definitions().iter();
    let changing = definitions.filter(|(_, it)| program[it[0].scope].treatment == Treatment::Port);
    let changing: HashSet<_> = changing.map(|(&name, _)| name).collect();
    let mut diagnostics = Vec::new();
    for &placed in program.statements.iter().filter(is_ported) {
        if placed
            .statement
            .names()
            .iter()
            .any(|name| changing.contains(name.text.as_str()))
        {
            let mut rewriter = Rewriter::new(program, placed);
            for value in rewriter.values_of(placed.statement) {
                rewriter.check_native_call(&value);
            }
            diagnostics.extend(rewriter.diagnostics);
        }
    }
    diagnostics
}

impl<'a> Rewriter<'_, 'a> {
    fn check_native_call(&mut self, value: &Typed<'a>) {
        value
            .children()
            .into_iter()
            .for_each(|part| self.check_native_call(part));
        let (program, Node::Call(call)) = (self.program, &value.node) else {
            return;
        };
        let symbol = program
            .lookup(self.at.scope, &call.name)
            .filter(|&it| program.is_external(it));
        let definitions =
            symbol.and_then(|it| program.definitions().get(program[it].name.as_str()));
        let (Some(symbol), Some([definition, ..]), Callee::Known(_)) =
            (symbol, definitions.map(Vec::as_slice), &call.callee)
        else {
            return;
        };
        let native = program.native_real();
        let becomes_ported = |symbol| program.type_of(symbol) == Type::Ported;
        let passes_native =
            call.arguments
                .iter()
                .zip(&definition.dummies)
                .any(|(actual, dummy)| {
                    actual.value.ty == native
                        && matches!(actual.value.node, Node::Designator { .. } | Node::Literal)
                        && program.dummy(definition, dummy).is_some_and(becomes_ported)
                });
        let takes_native = program[symbol].declared_type == Some(native)
            && program.result(definition).is_some_and(becomes_ported);
        if program[definition.scope].treatment == Treatment::Port && (passes_native || takes_native)
        {
            let message = format!(
                "`{}` would be ported, but this call has native reals",
                call.name
            );
            self.report(&NATIVE_CALLER, call.span, message);
        }
    }
}
