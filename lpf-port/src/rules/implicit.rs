//! Implicit typing: the letters that gave `real` give the ported type.

use super::Rewriter;
use crate::model::{Implicit, Role, ScopeId, ScopeKind, Type};
use crate::syntax::ImplicitRule;

impl<'a> Rewriter<'_, 'a> {
    pub fn implicit_statement(&mut self, rules: &'a [ImplicitRule]) {
        for rule in rules {
            match self.program.resolve_spec(self.at.scope, &rule.type_spec) {
                Type::Ported => self.retype(&rule.type_spec),
                _ => self.type_parameters(&rule.type_spec),
            }
        }
    }

    /// The statement that a unit needs in place of the language's default rule, if any.
    pub fn implicit_heading(&mut self, unit: ScopeId) -> Option<String> {
        let program = self.program;
        let leans_on_default = program[unit].symbols.values().any(|&id| {
            let symbol = &program[id];
            let has_type = match &symbol.role {
                Role::Object | Role::External => true,
                Role::Procedure(signature) => signature.header.is_none(),
                _ => false,
            };
            has_type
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
