//! Implicit typing: the letters that gave `real` give the ported type.

use super::Rewriter;
use super::names::Renames;
use crate::model::{Implicit, Node, Role, ScopeId, ScopeKind, SymbolId, Treatment, Type, Typed};
use crate::syntax::{ImplicitRule, Statement, StatementKind as Kind};

fn has_type(role: &Role<'_>) -> bool {
    match role {
        Role::Object | Role::External => true,
        Role::Procedure(signature) => signature.header.is_none(),
        _ => false,
    }
}

impl<'a> Rewriter<'_, 'a> {
    pub fn implicit_statement(&mut self, rules: &'a [ImplicitRule]) {
        for rule in rules {
            match self.program.resolve_spec(self.at.scope, &rule.type_spec) {
                Type::Ported => self.retype(&rule.type_spec),
                _ => self.type_parameters(&rule.type_spec),
            }
        }
    }

    /// Declarations for the undeclared names whose type is not the one that the rules now give.
    pub fn explicit_declarations(&mut self, unit: ScopeId, renames: &Renames) -> Vec<String> {
        let program = self.program;
        let is_declared = |name: &str| {
            program
                .statements_of(unit)
                .any(|placed| match &placed.statement.kind {
                    Kind::Declaration { entities, .. }
                    | Kind::ProcedureDeclaration { entities, .. } => {
                        entities.iter().any(|entity| entity.name.text == name)
                    }
                    Kind::Procedure(header) => {
                        header.type_spec.is_some()
                            && header.result.as_ref().unwrap_or(&header.name).text == name
                    }
                    _ => false,
                })
        };
        // A kept procedure inherits the rule that its host now has.
        let has_ported_host = program[unit].kind == ScopeKind::Procedure
            && program
                .scopes_around(unit)
                .any(|host| program[host].treatment == Treatment::Port);
        let departs = |&id: &SymbolId| {
            let (symbol, ty) = (&program[id], program.type_of(id));
            let (Implicit::Default(implied) | Implicit::Stated(implied)) =
                program[unit].implicit_rule(&symbol.name)
            else {
                return false;
            };
            let is_called = || {
                symbol.role != Role::External
                    || symbol.declared_type.is_some()
                    || self.is_function(unit, &symbol.name)
            };
            has_type(&symbol.role)
                && symbol.scope == unit
                && ty.is_real()
                && (ty != program.as_treated(unit, implied) || (has_ported_host && ty != implied))
                && !is_declared(&symbol.name)
                && is_called()
        };
        let mut symbols: Vec<_> = program[unit]
            .symbols
            .values()
            .copied()
            .filter(departs)
            .collect();
        symbols.sort();
        let declare = |&id: &SymbolId| {
            format!(
                "{} {}",
                self.real_spec(program.type_of(id)),
                self.spelled(id, renames)
            )
        };
        let declarations: Vec<_> = symbols.iter().map(declare).collect();
        [
            declarations,
            self.renamed_functions(unit, &symbols, renames),
            self.announcements(unit, &symbols, renames),
        ]
        .concat()
    }

    /// Declarations for the undeclared functions whose new first letter would give another type:
    /// SLAMCH is real, but LAMCH is an integer.
    fn renamed_functions(
        &mut self,
        unit: ScopeId,
        declared: &[SymbolId],
        renames: &Renames,
    ) -> Vec<String> {
        let program = self.program;
        let changes_type = |&id: &SymbolId| {
            let (symbol, name) = (&program[id], program[id].name.as_str());
            program[unit].implicit_rule(name) != program[unit].implicit_rule(renames.of(name))
                && symbol.scope == unit
                && symbol.declared_type.is_none()
                && program.is_external(id)
                && program.runtime_routine(id).is_none()
                && !declared.contains(&id)
                && (symbol.is_result
                    || symbol.role == Role::External && self.is_function(unit, name))
        };
        let mut symbols: Vec<_> = program[unit]
            .symbols
            .values()
            .copied()
            .filter(changes_type)
            .collect();
        symbols.sort();
        let declare = |id: SymbolId| {
            let spec = match program.type_of(id) {
                ty if ty.is_real() => self.real_spec(ty),
                Type::INTEGER => self.cased("integer"),
                Type::Integer(kind) => self.cased(&format!("integer({kind})")),
                Type::Complex(kind) => self.cased(&format!("complex({kind})")),
                Type::Logical => self.cased("logical"),
                _ => {
                    let what = format!(
                        "the new name of the undeclared function `{}`",
                        program[id].name
                    );
                    self.not_covered(self.at.statement.span, &what);
                    return None;
                }
            };
            Some(format!("{spec} {}", self.spelled(id, renames)))
        };
        symbols.into_iter().filter_map(declare).collect()
    }

    /// Whether the unit calls `name` as a function. One that is only passed on may be a subroutine.
    fn is_function(&self, unit: ScopeId, name: &str) -> bool {
        let program = self.program;
        let calls_it =
            |part: &Typed<'a>| matches!(&part.node, Node::Call(call) if call.name == name);
        let mut statements = program
            .scopes_within(unit)
            .into_iter()
            .flat_map(|scope| program.statements_of(scope));
        statements.any(|placed| {
            let parts = [Some(placed.statement), placed.statement.action()]
                .into_iter()
                .flatten();
            parts
                .flat_map(Statement::expressions)
                .any(|expr| program.typed(placed.scope, expr).any(&calls_it))
        })
    }

    /// The statement that a unit needs in place of the language's default rule, if any.
    pub fn implicit_heading(&mut self, unit: ScopeId) -> Option<String> {
        let program = self.program;
        let leans_on_default = program[unit].symbols.values().any(|&id| {
            let symbol = &program[id];
            has_type(&symbol.role)
                && symbol.declared_type.is_none()
                && program.type_of(id) == Type::Ported
                && program[unit].implicit_rule(&symbol.name) == Implicit::Default(Type::Ported)
        });
        if !leans_on_default || program[unit].kind == ScopeKind::DerivedType {
            return None;
        }
        let is_default = |letter: u8| {
            program[unit].implicit[usize::from(letter - b'a')] == Implicit::Default(Type::Ported)
        };
        let letters: Vec<_> = (b'a'..=b'z').filter(|&letter| is_default(letter)).collect();
        let range = |run: &[u8]| match run {
            [first, .., last] => format!("{}-{}", char::from(*first), char::from(*last)),
            _ => String::from_utf8_lossy(run).into_owned(),
        };
        let ranges: Vec<_> = letters.chunk_by(|a, b| a + 1 == *b).map(range).collect();
        Some(format!(
            "{} {} ({})",
            self.cased("implicit"),
            self.ported_spec(),
            self.cased(&ranges.join(", "))
        ))
    }
}
