//! Finds the symbol that a name stands for, and its type.

use super::{
    Actual, Implicit, Location, Program, Role, ScopeId, ScopeKind, Symbol, SymbolId, Treatment,
    Type, generic_key,
};
use crate::syntax::{Attribute, GenericSpec, StatementKind};

impl<'a> Program<'a> {
    /// What `name` means in `scope`.
    pub fn lookup(&self, scope: ScopeId, name: &str) -> Option<SymbolId> {
        self.lookup_all(scope, name).next()
    }

    /// Every meaning of `name`, innermost first. Only generics have use for more than one.
    pub fn lookup_all(&self, scope: ScopeId, name: &str) -> impl Iterator<Item = SymbolId> {
        self.hosts(scope)
            .take_while(move |&host| self.reaches(scope, host, name))
            .filter(move |&host| {
                self[host].kind != ScopeKind::DerivedType || self.is_type_parameter(host, name)
            })
            .flat_map(move |host| self.declared_or_used(host, name))
    }

    /// Of a type's members, only its `kind` and `len` parameters are names within its definition.
    pub(super) fn is_type_parameter(&self, definition: ScopeId, name: &str) -> bool {
        let member = self[definition].symbols.get(name).map(|&id| &self[id]);
        self[definition].kind == ScopeKind::DerivedType
            && member.is_some_and(|member| {
                member.rank == 0 && member.role == Role::Object && member.has(&Attribute::Other)
            })
    }

    /// A scope and those whose names it may see, from the inside out.
    pub fn hosts(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self[scope].host)
    }

    /// An interface body sees only what it imports.
    fn reaches(&self, scope: ScopeId, host: ScopeId, name: &str) -> bool {
        let imports = |body: ScopeId| {
            self.statements_of(body)
                .any(|placed| match &placed.statement.kind {
                    StatementKind::Import(names) => {
                        names.is_empty() || names.iter().any(|import| import.text == name)
                    }
                    StatementKind::Procedure(header) => {
                        header.attributes.contains(&Attribute::Module)
                    }
                    _ => false,
                })
        };
        self.hosts(scope)
            .take_while(|&between| between != host)
            .all(|between| self[between].kind != ScopeKind::InterfaceBody || imports(between))
    }

    pub(super) fn declared_or_used(
        &self,
        scope: ScopeId,
        name: &str,
    ) -> impl Iterator<Item = SymbolId> {
        let is_name = move |spec: &GenericSpec| match spec {
            GenericSpec::Name(listed) => listed.text == name,
            other => generic_key(other) == name,
        };
        let used = self[scope].uses.iter().flat_map(move |used| {
            let exports = &self[used.module].exports;
            let listed = used
                .items
                .iter()
                .filter(move |item| is_name(item.local.as_ref().unwrap_or(&item.remote)));
            let is_unlisted = !used.only && !used.items.iter().any(|item| is_name(&item.remote));
            listed
                .filter_map(|item| exports.get(&generic_key(&item.remote)))
                .chain(exports.get(name).filter(|_| is_unlisted))
                .flatten()
        });
        self[scope]
            .symbols
            .get(name)
            .into_iter()
            .chain(used)
            .copied()
    }

    /// The derived type that `name` means in `scope`.
    pub fn lookup_type(&self, scope: ScopeId, name: &str) -> Option<ScopeId> {
        self.lookup_all(scope, name)
            .find_map(|symbol| match self[symbol].role {
                Role::Type(definition) => Some(definition),
                _ => None,
            })
    }

    /// A derived type and those that it extends.
    pub fn lineage(&self, definition: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(definition), |&definition| self[definition].extends)
    }

    /// The components or bindings of that name, the type's own first.
    pub fn members(&self, definition: ScopeId, name: &str) -> impl Iterator<Item = SymbolId> {
        self.lineage(definition)
            .filter_map(move |definition| self[definition].symbols.get(name).copied())
    }

    /// The component that an argument of a structure constructor is for.
    pub fn component_for(&self, definition: ScopeId, actual: &Actual<'_>) -> Option<SymbolId> {
        self.members(definition, actual.dummy.as_deref()?).next()
    }

    /// The components of a type in the order of its structure constructor.
    pub fn components(&self, definition: ScopeId) -> Vec<SymbolId> {
        let lineage: Vec<_> = self.lineage(definition).collect();
        lineage
            .iter()
            .rev()
            .flat_map(|&definition| &self[definition].components)
            .copied()
            .collect()
    }

    /// Whether the storage of a value of this type holds a ported real.
    pub fn holds_ported(&self, ty: Type) -> bool {
        let mut seen = vec![ty];
        let mut next = 0;
        while let Some(&ty) = seen.get(next) {
            if let Type::Derived(definition) = ty {
                for component in self.components(definition) {
                    let ty = self.type_of(component);
                    if self[component].role == Role::Object && !seen.contains(&ty) {
                        seen.push(ty);
                    }
                }
            }
            next += 1;
        }
        seen.contains(&Type::Ported)
    }

    /// Whether a name that is declared nowhere could come from a module outside the inputs.
    pub fn sees_foreign_names(&self, scope: ScopeId) -> bool {
        self.hosts(scope).any(|host| self[host].sees_foreign_names)
    }

    /// The type of an object, or of a function that is known only by name.
    pub fn type_of(&self, id: SymbolId) -> Type {
        let symbol = &self[id];
        let ty = match (
            symbol.declared_type,
            self[symbol.scope].implicit_rule(&symbol.name),
        ) {
            _ if symbol.role == Role::Foreign => Type::Unknown,
            (Some(ty), _) => ty,
            // There, a rule that gives the ported type has named it.
            (None, Implicit::Stated(ty))
                if self[symbol.scope].treatment == Treatment::AlreadyPorted =>
            {
                ty
            }
            (None, Implicit::Default(ty) | Implicit::Stated(ty)) => {
                self.as_treated(symbol.scope, ty)
            }
            (None, Implicit::None) => Type::Unknown,
        };
        if symbol.is_kept || symbol.has(&Attribute::Bind) {
            self.original(ty)
        } else {
            ty
        }
    }

    /// What becomes, in `scope`, of a real that is written there in native terms.
    pub fn as_treated(&self, scope: ScopeId, ty: Type) -> Type {
        if matches!(self[scope].treatment, Treatment::Port | Treatment::Runtime) {
            ty
        } else {
            self.original(ty)
        }
    }

    /// The scope's own symbol of that name, which is made if there is none yet.
    pub(super) fn local_symbol(
        &mut self,
        scope: ScopeId,
        name: &str,
        location: Location,
    ) -> SymbolId {
        if let Some(&symbol) = self[scope].symbols.get(name) {
            return symbol;
        }
        let id = SymbolId(self.symbols.len());
        self.symbols.push(Symbol {
            name: name.to_owned(),
            scope,
            location,
            role: Role::Object,
            declared_type: None,
            rank: 0,
            bounds: &[],
            attributes: Vec::new(),
            is_dummy: false,
            is_kept: false,
            is_result: false,
            specifics: Vec::new(),
            values: Vec::new(),
        });
        self[scope].symbols.insert(name.to_owned(), id);
        self.keep_symbol_on_request(id, None);
        id
    }
}
