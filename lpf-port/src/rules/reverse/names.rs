//! Precision prefixes come back: `axpy` and `bf16_axpy` become `saxpy`, or `daxpy`.
//!
//! A kind that has no letter leaves the names as they are.

use std::collections::{HashMap, HashSet};

use lpf_runtime::BLAS_ROUTINES;

use super::kind::Kind;
use crate::lapack_names;
use crate::model::{Node, Program, Role, Type, Typed};
use crate::precision::Precision;
use crate::rules::Rewriter;
use crate::syntax::{Expr, ExprKind, Name, Statement, StatementKind};

/// The new names of the external procedures that are not the runtime's.
#[derive(Default)]
pub struct Renames(HashMap<String, String>);

/// The name in this precision, and the number of arguments if that is known.
pub(super) fn prefixed(
    program: &Program<'_>,
    name: &str,
    to: Precision,
) -> Option<(String, Option<usize>)> {
    let typed = format!("{}_", program.options.target.type_name().to_lowercase());
    let stem = name.strip_prefix(&typed).unwrap_or(name);
    let precisions = [Precision::Real32, Precision::Real64];
    let blas = (BLAS_ROUTINES
        .iter()
        .find(|routine| routine.name == stem && routine.reference.is_some()))
    .or_else(|| precisions.into_iter().find_map(|it| it.blas_routine(name)));
    if let Some(routine) = blas {
        // Only a port gives a typed name, whatever the arguments are.
        let count = (stem == name).then_some(routine.parameters.len());
        return Some((to.blas_name(routine)?, count));
    }
    let of_lapack = lapack_names::prefixed(stem, to).or_else(|| {
        let stem = precisions
            .into_iter()
            .find_map(|it| lapack_names::stem(name, it))?;
        lapack_names::prefixed(stem, to)
    });
    let own = || {
        program
            .options
            .prefixes
            .iter()
            .find_map(|pattern| pattern.restored(stem, to))
    };
    of_lapack.or_else(own).map(|name| (name, None))
}

impl Renames {
    pub fn plan(program: &Program<'_>, kind: &Kind) -> Self {
        let Some(to) = kind.precision() else {
            return Self::default();
        };
        let mut renames = HashMap::new();
        for (&name, definitions) in program.definitions() {
            let fits = |count: usize| count == definitions[0].dummies.len();
            if let Some((new, count)) = prefixed(program, name, to)
                && program.has_ported_interface(&definitions[0])
                && count.is_none_or(fits)
            {
                renames.insert(name.to_owned(), new);
            }
        }
        let is_library = !renames.is_empty();
        let calls = Calls::of(program, to);
        for (name, new) in calls.outside {
            // A name that is only declared goes along with the library that it is declared in.
            let is_idle = !calls.native.contains(name)
                && is_library
                && lapack_names::stem(name, Precision::Real32).is_none();
            if calls.ported.contains(name)
                || is_idle && Precision::Real32.blas_routine(name).is_none()
            {
                renames.insert(name.to_owned(), new);
            }
        }
        renames.retain(|old, new| old != new && !program.definitions().contains_key(new.as_str()));
        for scope in program
            .scopes()
            .filter(|&scope| !program.is_built_in(scope))
        {
            for old in program[scope].symbols.keys() {
                let meaning = renames.get(old).and_then(|new| program.lookup(scope, new));
                if meaning.is_some_and(|it| !program.is_external(it))
                    && program.is_external(program[scope].symbols[old])
                {
                    renames.remove(old);
                }
            }
        }
        Self(renames)
    }
}

/// How the inputs call the routines of BLAS and LAPACK that they do not define.
#[derive(Default)]
struct Calls<'p> {
    /// Each with the name that it would get.
    outside: HashMap<&'p str, String>,
    ported: HashSet<&'p str>,
    native: HashSet<&'p str>,
}

impl<'p> Calls<'p> {
    fn of(program: &'p Program<'_>, to: Precision) -> Self {
        let mut calls = Self::default();
        let mut counts = HashMap::new();
        for scope in program
            .scopes()
            .filter(|&scope| !program.is_built_in(scope))
        {
            for (name, &symbol) in &program[scope].symbols {
                if program.is_external(symbol)
                    && !program.definitions().contains_key(name.as_str())
                    && let Some((new, count)) = prefixed(program, name, to)
                {
                    calls.outside.insert(name.as_str(), new);
                    counts.insert(name.as_str(), count);
                }
            }
        }
        if calls.outside.is_empty() {
            return calls;
        }
        for placed in &program.statements {
            let statements = std::iter::successors(Some(placed.statement), |it| it.action());
            let is_of_interest = placed
                .statement
                .names()
                .iter()
                .any(|it| calls.outside.contains_key(it.text.as_str()));
            for statement in statements.filter(|_| is_of_interest) {
                for value in values_of(program, placed.scope, statement) {
                    calls.note(&value, &counts);
                }
            }
        }
        calls
    }

    fn note(&mut self, value: &Typed<'_>, counts: &HashMap<&'p str, Option<usize>>) {
        if let Node::Call(call) = &value.node
            && let Some((&name, count)) = counts.get_key_value(call.name.as_str())
        {
            let is_ported = value.ty == Type::Ported
                || call.arguments.iter().any(|it| it.value.ty == Type::Ported);
            let fits = count.is_none_or(|count| count == call.arguments.len());
            if is_ported && fits {
                &mut self.ported
            } else {
                &mut self.native
            }
            .insert(name);
        }
        value
            .children()
            .into_iter()
            .for_each(|part| self.note(part, counts));
    }
}

fn values_of<'a>(
    program: &Program<'a>,
    scope: crate::model::ScopeId,
    statement: &'a Statement,
) -> Vec<Typed<'a>> {
    match &statement.kind {
        StatementKind::Call { callee, arguments } => {
            vec![program.typed_call(scope, callee, arguments)]
        }
        _ => statement
            .expressions()
            .into_iter()
            .map(|expr| program.typed(scope, expr))
            .collect(),
    }
}

impl Rewriter<'_, '_> {
    pub(super) fn restore_prefixes(&mut self) {
        let (program, renames) = (self.program, self.reverse.renames.clone());
        if renames.0.is_empty() {
            return;
        }
        for name in self.at.statement.names() {
            let is_it = |&symbol: &crate::model::SymbolId| {
                program[symbol].name == name.text
                    && program.is_external(symbol)
                    && program.runtime_home(symbol).is_none()
            };
            if let Some(new) = renames.0.get(&name.text)
                && let Some(symbol) = self.meaning_of(name).filter(is_it)
                && !self.is_replaced(name.span)
            {
                self.rename(name, new);
                self.keep_implicit_type(symbol, name, new);
            }
        }
    }

    /// Declares a function whose new first letter would give it another type.
    fn keep_implicit_type(&mut self, id: crate::model::SymbolId, old: &Name, new: &str) {
        let (program, symbol) = (self.program, &self.program[id]);
        let scope = &program[symbol.scope];
        // A name that is only listed or passed may be a subroutine's.
        let is_applied = || {
            let scopes = program.scopes_within(symbol.scope).into_iter();
            let statements = scopes.flat_map(|scope| program.statements_of(scope));
            let mut all = statements.flat_map(|placed| {
                [placed.statement]
                    .into_iter()
                    .chain(placed.statement.action())
            });
            all.any(|statement| {
                statement
                    .expressions()
                    .into_iter()
                    .any(|expr| applies(expr, &old.text))
            })
        };
        let is_implicit =
            symbol.declared_type.is_none() && (symbol.is_result || symbol.role == Role::External);
        if is_implicit
            && symbol.scope == self.at.scope
            && scope.implicit_rule(&old.text) != scope.implicit_rule(new)
            && !self.is_implied(new, program.type_of(id))
            && (symbol.is_result || is_applied())
        {
            let spec = self.reverted_spec(program.type_of(id));
            spec.into_iter()
                .for_each(|spec| self.declare_local(format!("{spec} {}", self.cased(new))));
        }
    }
}

/// Whether `name` has arguments somewhere in `expr`.
fn applies(expr: &Expr, name: &str) -> bool {
    matches!(&expr.kind, ExprKind::Apply { base, .. } if base.as_name().is_some_and(|it| it.text == name))
        || expr
            .children()
            .into_iter()
            .any(|child| applies(child, name))
}
