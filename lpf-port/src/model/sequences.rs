//! SEQUENCE types, whose components cannot have a ported type as they are.

use super::{Placed, Program, Role, ScopeId, ScopeKind, Type};
use crate::syntax::{Attribute, StatementKind as Kind};

/// What takes the place of the SEQUENCE statement.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unsequenced {
    /// `bind(c)`, which also fixes the layout, allows COMMON, and makes repeated types one.
    Interoperable,
    /// Nothing, since the program needs none of that.
    Plain,
}

impl<'a> Program<'a> {
    pub fn sequence_statement(&self, definition: ScopeId) -> Option<Placed<'a>> {
        self.statements_of(definition).find(|placed| {
            let text = self.source(placed.file).text(placed.statement.span);
            text.replace(' ', "").eq_ignore_ascii_case("sequence")
        })
    }

    /// How a SEQUENCE type can hold ported reals, if it can.
    pub fn unsequenced(&self, definition: ScopeId) -> Option<Unsequenced> {
        if self.can_interoperate(definition) {
            return Some(Unsequenced::Interoperable);
        }
        let name = |scope: ScopeId| self[scope].name.map(|name| &name.text);
        let is_repeated = self.scopes().any(|other| {
            self[other].kind == ScopeKind::DerivedType
                && other != definition
                && name(other) == name(definition)
        });
        let mut common = self.scopes().flat_map(|scope| self.common_members(scope));
        let is_in_common = common.any(|it| self.type_of(it.symbol) == Type::Derived(definition));
        (!is_repeated && !is_in_common).then_some(Unsequenced::Plain)
    }

    fn can_interoperate(&self, definition: ScopeId) -> bool {
        let is_private = |placed: Placed<'a>| matches!(placed.statement.kind, Kind::Access { .. });
        !self.statements_of(definition).any(is_private)
            && self[definition].components.iter().all(|&component| {
                let symbol = &self[component];
                let is_inline =
                    !symbol.has(&Attribute::Pointer) && !symbol.has(&Attribute::Allocatable);
                let has_type = match self.type_of(component) {
                    ty @ Type::Derived(inner) => {
                        inner < definition && self.holds_ported(ty) && self.can_interoperate(inner)
                    }
                    ty => ty.is_numeric() || ty == Type::Logical,
                };
                symbol.role == Role::Object && is_inline && has_type
            })
    }
}
