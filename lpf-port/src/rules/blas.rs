//! A call of a BLAS routine whose source is not among the inputs goes to the runtime.
//!
//! The routine is imported where it was declared, and its declarations go. Ports import the
//! specific, which associates sequences as the original did. The generic serves where the type
//! is not known yet, and for the arguments that an explicit interface would refuse.

use lpf_runtime::{BlasKind, BlasParameter, BlasRoutine};

use super::Rewriter;
use super::names::Renames;
use crate::edit::Edit;
use crate::model::{
    Actual, Call, Node, Placed, Role, ScopeId, ScopeKind, Signature, SymbolId, Treatment, Type,
    Typed,
};
use crate::options::Target;
use crate::syntax::{Attribute, ExprKind, StatementKind as Kind};

impl<'a> Rewriter<'_, 'a> {
    /// Notes a call that the specific's interface would refuse.
    pub fn check_blas_call(&mut self, call: &Call<'a>, signature: &Signature<'a>) {
        let name = self.program[signature.scope]
            .name
            .filter(|_| self.program[signature.scope].treatment == Treatment::Runtime);
        let Some(routine) =
            name.and_then(|name| self.program.options.from.blas_routine(&name.text))
        else {
            return;
        };
        let is_refused = |(parameter, actual): (&BlasParameter, &Actual<'a>)| match parameter.kind {
            BlasKind::Array => !self.starts_a_sequence(&actual.value),
            BlasKind::Integer => actual.value.ty != Type::INTEGER,
            _ => false,
        };
        if routine
            .parameters
            .iter()
            .zip(&call.arguments)
            .any(is_refused)
        {
            self.needs_blas_generic.insert(routine.name);
        }
    }

    fn starts_a_sequence(&self, value: &Typed<'a>) -> bool {
        let Node::Designator { symbol, .. } = value.node else {
            return value.rank > 0;
        };
        let array = &self.program[symbol];
        let has_upper_bounds = array
            .bounds
            .iter()
            .all(|bound| !matches!(bound.kind, ExprKind::Range { upper: None, .. }));
        let is_contiguous =
            !array.bounds.is_empty() && (has_upper_bounds || array.has(&Attribute::Allocatable));
        value.rank > 0 || is_contiguous
    }

    /// A generic name cannot be an actual argument.
    pub fn check_passed_blas(&mut self, value: &Typed<'a>, procedure: SymbolId) {
        if self.program.runtime_routine(procedure).is_some()
            && self.program.options.target == Target::Generic
        {
            self.not_covered(
                value.span(),
                "a BLAS routine as an argument in a generic port",
            );
        }
    }

    /// Whether the statement is part of the user's own interface to a routine of the runtime.
    pub fn is_in_blas_interface(&self, placed: Placed<'a>) -> bool {
        self.program
            .scopes_around(placed.scope)
            .any(|scope| self.replaced_interface(scope).is_some())
    }

    fn replaced_interface(&self, body: ScopeId) -> Option<SymbolId> {
        let scope = &self.program[body];
        let name = scope
            .name
            .filter(|_| scope.kind == ScopeKind::InterfaceBody)?;
        let symbol = *self.program[scope.parent?].symbols.get(&name.text)?;
        self.program.runtime_routine(symbol).map(|_| symbol)
    }

    /// Removes a statement of such an interface. Within a generic interface, its name stays.
    pub fn remove_blas_interface(&mut self, renames: &Renames) {
        let (program, statement) = (self.program, self.at.statement);
        let symbol = self
            .replaced_interface(self.at.scope)
            .filter(|_| matches!(statement.kind, Kind::Procedure(_)));
        let is_specific = |symbol: &SymbolId| {
            let mut generics = program[program[*symbol].scope].symbols.values();
            generics.any(|&generic| {
                program[generic]
                    .specifics
                    .iter()
                    .any(|specific| statement.span.contains(specific.span))
            })
        };
        if statement.kind != Kind::Preprocessor {
            self.quote_if_whole();
        }
        match symbol.filter(is_specific) {
            Some(_) if program.options.target == Target::Generic => self.not_covered(
                statement.span,
                "a BLAS routine within a generic interface in a generic port",
            ),
            Some(symbol) => self.replace(
                statement.span,
                self.cased(&format!("procedure {}", renames.of(&program[symbol].name))),
            ),
            None if statement.kind == Kind::Preprocessor => {}
            None => self.edits.push(Edit::Remove {
                line: statement.span,
            }),
        }
    }

    /// The items of the unit's `use` of the BLAS module.
    pub fn blas_imports(&self, unit: ScopeId, renames: &Renames) -> Vec<(String, String)> {
        let program = self.program;
        let scopes = program
            .scopes_within(unit)
            .into_iter()
            .filter(|&scope| program.unit_of(scope) == unit);
        let symbols = scopes.flat_map(|scope| program[scope].symbols.values().copied());
        let import = |symbol: SymbolId| {
            let routine = program.runtime_routine(symbol)?;
            Some((
                renames.of(&program[symbol].name).to_owned(),
                self.runtime_name(symbol, routine),
            ))
        };
        let mut imports: Vec<_> = symbols.filter_map(import).collect();
        imports.sort();
        imports.dedup();
        imports
    }

    fn runtime_name(&self, symbol: SymbolId, routine: &BlasRoutine) -> String {
        let symbol = &self.program[symbol];
        // The calls in a module's users are not seen from here.
        let has_unseen_calls =
            symbol.role == Role::External && self.program[symbol.scope].kind == ScopeKind::Module;
        match self.program.options.target.format() {
            Some(format)
                if !has_unseen_calls && !self.needs_blas_generic.contains(routine.name) =>
            {
                format!("{}_{}", format.name, routine.name)
            }
            _ => routine.generic.to_owned(),
        }
    }
}
