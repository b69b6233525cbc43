//! The rules in reverse. They rewrite every statement of ported source so that it means the same
//! with a native kind in place of the type. Quotes are no concern of theirs.

mod bits;
mod blas;
mod constructors;
mod declarations;
mod expressions;
mod extras;
mod formats;
mod imports;
mod intrinsics;
mod kind;
mod names;
mod narrow;
mod narrow_procedures;
pub mod quoted;
mod spelling;

use std::collections::{BTreeSet, HashMap};

use rayon::prelude::*;

use self::expressions::Binding;
use self::kind::Kind;
use super::Rewriter;
use super::io::Controls;
use crate::diagnostic::{Code, Diagnostic, code};
use crate::edit::Edit;
use crate::model::{Placed, Program, ScopeId};
use crate::revert::NativeKind;
use crate::source::Span;
use crate::syntax::{Argument, Clause, Direction, Expr, StatementKind};

code! {
    /// The code uses something that only the runtime has, or that rests on the bits of the type,
    /// and no standard Fortran means the same in the kind that was asked for.
    NO_EQUIVALENT = Error("LPF300", "no native equivalent"),
    help: "write this part in standard Fortran first"
}

code! {
    /// The reverted code is valid, but it now needs something that the runtime used to supply, or
    /// exchanges data of another size with code outside the inputs.
    NEEDS_ATTENTION = Warning("LPF301", "reverted code depends on something outside it"),
    help: "check this place when you build the result"
}

pub static CODES: &[&Code] = &[
    &NO_EQUIVALENT,
    &NEEDS_ATTENTION,
    &kind::NO_SUCH_KIND,
    &formats::INEXACT_DESCRIPTOR,
    &formats::FIXED_DESCRIPTOR,
    &formats::UNFOLLOWED_FORMAT,
    &formats::LAYOUT_CHANGES,
    &narrow::INEXACT_ANGLE,
    &narrow::NAN_DIFFERS,
    &narrow::NOT_INTEROPERABLE,
];

/// What the reverse rules keep while they rewrite one file.
#[derive(Default)]
pub struct State {
    kind: Kind,
    renames: std::sync::Arc<names::Renames>,
    /// Whether code of another of the runtime's types remains after this pass.
    others_remain: bool,
    /// The `use` and `import` statements that units gain.
    headings: BTreeSet<(ScopeId, String)>,
    /// For each scope, the named constants that can stand for the kind, the likeliest first.
    kind_names: HashMap<ScopeId, Vec<crate::model::SymbolId>>,
    style: Option<spelling::Style>,
}

/// The edits that give the first `files` files the kind `to`, and what there is to say about them.
pub fn rewrite(
    program: &Program<'_>,
    files: usize,
    to: &NativeKind,
) -> (Vec<Vec<Edit>>, Vec<Diagnostic>) {
    let mut edits = vec![Vec::new(); files];
    let kind = match Kind::of(program, to) {
        Ok(kind) => kind,
        Err(error) => return (edits, error.into_iter().collect()),
    };
    let renames = std::sync::Arc::new(names::Renames::plan(program, &kind));
    let others_remain = program
        .types_in_use()
        .iter()
        .any(|&it| it != program.options.target);
    let rewrite_file = |statements| {
        let state = State {
            kind: kind.clone(),
            renames: renames.clone(),
            others_remain,
            ..State::default()
        };
        revert_file(program, statements, state)
    };
    let rewriters: Vec<_> = super::by_file(program, files)
        .into_par_iter()
        .map(rewrite_file)
        .collect();
    let mut diagnostics = Vec::new();
    for rewriter in rewriters {
        edits[rewriter.at.file] = rewriter.edits;
        diagnostics.extend(rewriter.diagnostics);
    }
    diagnostics.extend(formats::revert(program, &mut edits));
    narrow::thin_out(&mut diagnostics);
    (edits, diagnostics)
}

fn revert_file<'p, 'a>(
    program: &'p Program<'a>,
    statements: &[Placed<'a>],
    state: State,
) -> Rewriter<'p, 'a> {
    let mut rewriter = Rewriter::new(program, statements[0]);
    rewriter.reverse = state;
    rewriter.prepare_for_quotes(statements);
    for &placed in statements {
        rewriter.at = placed;
        rewriter.first_edit = rewriter.edits.len();
        rewriter.revert_statement(&placed.statement.kind);
        if let Some(action) = placed.statement.action() {
            rewriter.revert_action(action);
        }
        rewriter.restore_prefixes();
    }
    rewriter.write_headings();
    rewriter.write_additions();
    rewriter
}

impl<'a> Rewriter<'_, 'a> {
    fn no_equivalent(&mut self, span: Span, what: &str) {
        let message = format!("{what} has no equivalent in {}", self.reverse.kind.asked);
        self.report(&NO_EQUIVALENT, span, message);
    }

    fn revert_action(&mut self, action: &'a crate::syntax::Statement) {
        if !self.revert_special(&action.kind) {
            self.revert_parts(action);
        }
        if let Some(inner) = action.action() {
            self.revert_action(inner);
        }
    }

    fn revert_statement(&mut self, kind: &'a StatementKind) {
        let statement = self.at.statement;
        match kind {
            StatementKind::Use {
                module,
                only,
                items,
            } => self.revert_use(module, *only, items),
            StatementKind::Access { items, .. } => self.prune_access(items),
            StatementKind::Import(names) => self.prune_import(names),
            StatementKind::Implicit(rules) if self.restates_default(rules) => {
                self.remove_statement()
            }
            StatementKind::ModuleProcedure(names) => self.prune_twins(names),
            StatementKind::ProcedureDeclaration {
                interface: None,
                entities,
                ..
            } => entities
                .iter()
                .for_each(|it| self.revert_specific(&it.name)),
            StatementKind::Directive => statement
                .clauses
                .iter()
                .for_each(|it| self.revert_clause(it)),
            _ if self.revert_special(kind) => {}
            _ => self.revert_parts(statement),
        }
    }

    /// Reverts the statements whose expressions do not stand by themselves, and says if it is one.
    fn revert_special(&mut self, kind: &'a StatementKind) -> bool {
        match kind {
            StatementKind::Assignment { target, value } => self.revert_assignment(target, value),
            StatementKind::Call { callee, arguments } => self.revert(
                &self.program.typed_call(self.at.scope, callee, arguments),
                Binding::NONE,
            ),
            StatementKind::Transfer {
                direction,
                controls,
                items,
            } => self.revert_transfer(*direction, controls, items),
            StatementKind::ArithmeticIf(value) => self.revert_widened(&self.typed(value)),
            StatementKind::Associate { selectors, .. } => self.revert_selectors(selectors),
            _ => return false,
        }
        true
    }

    fn revert_parts(&mut self, statement: &'a crate::syntax::Statement) {
        statement
            .type_specs()
            .into_iter()
            .for_each(|spec| self.revert_spec(spec));
        for expr in statement.expressions() {
            self.revert(&self.typed(expr), Binding::NONE);
        }
        self.check_interoperable(&statement.kind);
        self.check_narrow_binding(&statement.kind);
    }

    fn revert_clause(&mut self, clause: &'a Clause) {
        match clause {
            Clause::Expression(expr) => self.revert(&self.typed(expr), Binding::NONE),
            Clause::Combiner(types, action) => {
                types.iter().for_each(|spec| self.revert_spec(spec));
                self.revert_special(action);
            }
            Clause::Initialiser(action) => drop(self.revert_special(action)),
            Clause::Reduction { .. } | Clause::Unreadable => {}
        }
    }

    /// The selectors are evaluated outside the construct's own scope.
    fn revert_selectors(&mut self, selectors: &'a [Argument]) {
        let inside = self.at;
        self.at.scope = self.program[inside.scope].parent.unwrap_or(inside.scope);
        for selector in selectors {
            self.revert(&self.typed(&selector.value), Binding::COPY);
        }
        self.at = inside;
    }

    fn revert_transfer(
        &mut self,
        direction: Direction,
        controls: &'a [Argument],
        items: &'a [Expr],
    ) {
        for control in controls {
            self.revert(&self.typed(&control.value), Binding::NONE);
        }
        // Without a format, the kind of an item is the layout of the file.
        let is_text = direction == Direction::Write && Controls(controls).get("fmt").is_some();
        for item in items
            .iter()
            .map(|item| self.typed(item))
            .collect::<Vec<_>>()
        {
            if is_text {
                self.revert_widened(&item);
            } else {
                self.revert(&item, Binding::NONE);
            }
        }
    }

    fn remove_statement(&mut self) {
        let line = self.at.statement.span;
        self.edits.push(Edit::Remove { line });
    }
}
