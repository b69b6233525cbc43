//! The rules that give ported source another of the runtime's types. They serve any source, edited
//! or written by hand, and know nothing of quotes.

mod bits;
mod callers;
mod names;

use std::collections::HashSet;

use rayon::prelude::*;

pub(crate) use self::bits::CHANGED_CONSTANT;
pub use self::callers::check_ported_callers;
use super::Rewriter;
use crate::diagnostic::{Code, Diagnostic, code};
use crate::edit::Edit;
use crate::model::{Call, Node, OTHER_TARGET, Placed, Program, ScopeId, Type, Typed};
use crate::options::Target;
use crate::syntax::{Clause, Statement, StatementKind as Kind};

code! {
    /// The code rests on the bits of the type that it has, or uses something that the runtime
    /// offers for that type only, or has taken a name that the new type needs. With the new type
    /// it would compute something else, or not compile.
    TIED_TO_TYPE = Error("LPF320", "code is tied to its type"),
    help: "write this part so that it holds for both types, and convert again"
}

code! {
    /// A procedure whose source is not among the inputs gets values of the new type from here on.
    /// Nothing tells the compiler or the linker that it still expects the old one.
    STILL_EXPECTS_OLD_TYPE = Warning("LPF322", "outside code gets another type"),
    help: "retarget that code too, at best in the same run"
}

code! {
    /// The original of this statement would get a repaired threshold, or a guard for an integer
    /// that it keeps in a real, if it were converted to the new type. The statement, or what its
    /// unit imports, has been edited since it was ported, so only the type changes. The results
    /// can be wrong without any sign.
    MISSING_REPAIR = Warning("LPF323", "edited code lacks a repair"),
    help: "write it as the message shows, or revert the unit and convert that"
}

pub static CODES: &[&Code] = &[
    &TIED_TO_TYPE,
    &CHANGED_CONSTANT,
    &STILL_EXPECTS_OLD_TYPE,
    &MISSING_REPAIR,
    &callers::NATIVE_CALLER,
];

/// Whether a diagnostic of `convert` says that a number has no place in the type's range.
pub fn is_about_range(diagnostic: &Diagnostic) -> bool {
    [
        &super::literals::OUT_OF_RANGE,
        &super::lapack::MEANINGLESS_THRESHOLD,
    ]
    .contains(&diagnostic.code)
}

/// The edits that give the first `files` files the type that is written, and what there is to say.
pub fn rewrite(program: &Program<'_>, files: usize) -> (Vec<Vec<Edit>>, Vec<Diagnostic>) {
    let types = program.types_in_use();
    let rewriters: Vec<_> = super::by_file(program, files)
        .into_par_iter()
        .map(|statements| retarget_file(program, statements, &types))
        .collect();
    let (mut edits, mut diagnostics) = (vec![Vec::new(); files], Vec::new());
    for rewriter in rewriters {
        edits[rewriter.at.file] = rewriter.edits;
        diagnostics.extend(rewriter.diagnostics);
    }
    (edits, diagnostics)
}

fn retarget_file<'p, 'a>(
    program: &'p Program<'a>,
    statements: &[Placed<'a>],
    types: &[Target],
) -> Rewriter<'p, 'a> {
    let (from, to) = (program.options.target, program.options.written());
    let others_remain = types.iter().any(|&other| other != from && other != to);
    let mut rewriter = Rewriter::new(program, statements[0]);
    let (mut not_generic, mut outside) = (Vec::new(), HashSet::new());
    let is_one_unit =
        |a: &Placed<'a>, b: &Placed<'a>| program.outermost(a.scope) == program.outermost(b.scope);
    for unit in statements.chunk_by(is_one_unit) {
        rewriter.check_choice(unit);
        // Elsewhere `DT` is a name like any other.
        let is_generic = types.contains(&Target::Generic)
            && sees_generic(program, program.outermost(unit[0].scope));
        if !is_generic {
            not_generic.extend(unit);
        }
        for &placed in unit
            .iter()
            .filter(|_| is_generic || from != Target::Generic)
        {
            rewriter.at = placed;
            rewriter.first_edit = rewriter.edits.len();
            let values = rewriter.values_of(placed.statement);
            for value in &values {
                rewriter.retarget_value(value, &mut outside);
            }
            rewriter.retarget_names(&values, others_remain);
        }
    }
    rewriter.import_selectors();
    rewriter.prepare_for_preprocessor(&not_generic);
    rewriter
}

/// Whether a unit uses `lpf_generic`, itself or by way of other modules.
fn sees_generic(program: &Program<'_>, unit: ScopeId) -> bool {
    let (mut pending, mut seen) = (program.scopes_within(unit), HashSet::new());
    while let Some(scope) = pending.pop() {
        let name = program[scope].name.filter(|_| program.is_built_in(scope));
        if name.is_some_and(|name| Target::of_module(&name.text) == Some(Target::Generic)) {
            return true;
        }
        if seen.insert(scope) {
            pending.extend(program[scope].uses.iter().map(|used| used.module));
            pending.extend(program[scope].host);
        }
    }
    false
}

impl<'a> Rewriter<'_, 'a> {
    /// A unit that has both types may need both, so only the user can merge them.
    fn check_choice(&mut self, unit: &[Placed<'a>]) {
        let options = self.program.options;
        let use_of = |target: Target| {
            unit.iter().find_map(|placed| match &placed.statement.kind {
                Kind::Use { module, .. } if Target::of_module(&module.text) == Some(target) => {
                    Some((*placed, module.span))
                }
                _ => None,
            })
        };
        let (from, to) = (options.target, options.written());
        if let (true, Some((placed, span)), Some(_)) =
            (options.types.is_empty(), use_of(from), use_of(to))
        {
            self.at = placed;
            self.report(
                &OTHER_TARGET,
                span,
                format!("this unit has {from} beside {to}, and other units have {from} alone"),
            );
        }
    }

    /// The outermost expressions of a statement, with a call as one.
    fn values_of(&self, statement: &'a Statement) -> Vec<Typed<'a>> {
        let (program, scope) = (self.program, self.at.scope);
        let of_action = |kind: &'a Kind| match kind {
            Kind::Call { callee, arguments } => vec![program.typed_call(scope, callee, arguments)],
            Kind::Assignment { target, value } => vec![self.typed(target), self.typed(value)],
            _ => Vec::new(),
        };
        let of_clause = |clause: &'a Clause| match clause {
            Clause::Expression(expr) => vec![self.typed(expr)],
            Clause::Combiner(_, action) | Clause::Initialiser(action) => of_action(action),
            Clause::Reduction { .. } | Clause::Unreadable => Vec::new(),
        };
        let mut values = match &statement.kind {
            Kind::Call { .. } => of_action(&statement.kind),
            Kind::Directive => statement.clauses.iter().flat_map(of_clause).collect(),
            kind => {
                // Selectors are evaluated outside their construct.
                let outer = program[scope]
                    .parent
                    .filter(|_| matches!(kind, Kind::Associate { .. }));
                let expressions = statement.expressions().into_iter();
                expressions
                    .map(|expr| program.typed(outer.unwrap_or(scope), expr))
                    .collect()
            }
        };
        values.extend(
            statement
                .action()
                .into_iter()
                .flat_map(|action| self.values_of(action)),
        );
        values
    }

    /// `outside` holds the procedures that have had their warning.
    fn retarget_value(&mut self, value: &Typed<'a>, outside: &mut HashSet<String>) {
        if self.retarget_bits(value) {
            return;
        }
        match &value.node {
            Node::Call(call)
                if self.hands_type_out(value, call) && outside.insert(call.name.clone()) =>
            {
                let options = self.program.options;
                let message = format!(
                    "`{}` is not among the inputs, and now deals in {} instead of {}",
                    call.name,
                    options.written(),
                    options.target
                );
                self.report(&STILL_EXPECTS_OLD_TYPE, call.span, message);
            }
            &Node::Procedure(symbol) => self.check_specific_as_value(symbol, value.span()),
            _ => {}
        }
        for part in value.children() {
            self.retarget_value(part, outside);
        }
    }

    /// Whether values of the type go to, or come from, code that keeps both its name and its type.
    fn hands_type_out(&self, value: &Typed<'a>, call: &Call<'a>) -> bool {
        let program = self.program;
        let is_outside = program
            .lookup(self.at.scope, &call.name)
            .is_some_and(|symbol| {
                program.is_external(symbol)
                    && !program.is_built_in(program[symbol].scope)
                    && !program
                        .definitions()
                        .contains_key(program[symbol].name.as_str())
                    && self.typed_stem(&call.name, symbol).is_none()
            });
        let mut types = call.arguments.iter().map(|actual| actual.value.ty);
        program.options.target != Target::Generic
            && (is_outside || call.name == "c_loc")
            && (value.ty == Type::Ported || types.any(|ty| program.holds_ported(ty)))
    }
}
