//! What is native in a port, so that a new port of the same code can leave just that native.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::{Program, Role, RuntimeModule, ScopeId, ScopeKind, SymbolId, Type};
use crate::edit::QUOTE_MARKER;
use crate::syntax::StatementKind as Kind;

/// A scope, in terms that neither renamed procedures nor added ones disturb: its file, the
/// position of its outermost unit there, and the names that lead from that unit to it.
type Address = (PathBuf, usize, String);

#[derive(Clone, Debug, Default)]
pub struct Natives {
    /// The units that a port has left alone.
    units: HashSet<Address>,
    /// By name, where there is a native real of which kind.
    reals: HashMap<String, Vec<(Address, u8)>>,
    /// The program units that have the type already, though they may not name the runtime.
    ported: HashSet<Address>,
}

impl Natives {
    /// Forgets the program units that are native as a whole, so that they are ported too.
    pub fn release_units(&mut self) {
        let whole = self.units.iter().filter(|unit| unit.2.is_empty());
        let whole: HashSet<_> = whole.map(|unit| (unit.0.clone(), unit.1)).collect();
        let stays = |address: &Address| !whole.contains(&(address.0.clone(), address.1));
        self.units.retain(stays);
        for places in self.reals.values_mut() {
            places.retain(|place| stays(&place.0));
        }
    }

    pub fn add_ported(&mut self, other: Self) {
        self.ported.extend(other.ported);
    }

    pub(super) fn is_ported(&self, program: &Program<'_>, unit: ScopeId) -> bool {
        !self.ported.is_empty()
            && program
                .address(unit)
                .is_some_and(|address| self.ported.contains(&address))
    }

    pub(super) fn has_unit(&self, program: &Program<'_>, scope: ScopeId) -> bool {
        !self.units.is_empty()
            && program[scope].is_unit()
            && program
                .address(scope)
                .is_some_and(|address| self.units.contains(&address))
    }

    pub(super) fn has_real(&self, program: &Program<'_>, symbol: SymbolId) -> bool {
        let Some(places) = self.reals.get(&program[symbol].name) else {
            return false;
        };
        let address = program.address(program[symbol].scope);
        address.is_some_and(|address| places.contains(&(address, program.options.from.kind())))
    }
}

impl Program<'_> {
    fn address(&self, scope: ScopeId) -> Option<Address> {
        let (file, outermost) = (self.file_of(scope)?, self.outermost(scope));
        let units = (0..outermost.0)
            .rev()
            .map(ScopeId)
            .filter(|&other| self[other].parent.is_none());
        let position = units
            .take_while(|&other| self.file_of(other) == Some(file))
            .count();
        let inner = self.scopes_around(scope).filter(|&it| it != outermost);
        let names: Vec<_> = inner
            .filter_map(|it| Some(self[it].name?.text.as_str()))
            .collect();
        Some((
            self.source(file).path().to_owned(),
            position,
            names.join(" "),
        ))
    }

    /// The scopes in which something shows the hand of a port.
    fn ported_scopes(&self) -> HashSet<ScopeId> {
        let mut found: Vec<_> = self
            .symbols()
            .filter(|&it| self.type_of(it) == Type::Ported)
            .map(|it| self[it].scope)
            .collect();
        for statements in self.statements.chunk_by(|a, b| a.file == b.file) {
            let uses_runtime = |kind: &Kind| matches!(kind, Kind::Use { module, .. } if RuntimeModule::named(&module.text).is_some());
            found.extend(
                statements
                    .iter()
                    .filter(|it| uses_runtime(&it.statement.kind))
                    .map(|it| it.scope),
            );
            let quotes = self
                .source(statements[0].file)
                .comments()
                .filter(|comment| comment.text.starts_with(QUOTE_MARKER));
            found.extend(quotes.filter_map(|quote| Some(statements.get(quote.line)?.scope)));
        }
        found.sort_unstable();
        found.dedup();
        found
            .into_iter()
            .flat_map(|scope| self.scopes_around(scope))
            .collect()
    }

    /// The program units with data of the type, whose other reals are native on purpose.
    pub fn ported_units(&self) -> Natives {
        let has_type = self
            .symbols()
            .filter(|&it| self.type_of(it) == Type::Ported);
        let units: HashSet<_> = has_type.map(|it| self.outermost(self[it].scope)).collect();
        Natives {
            ported: units
                .into_iter()
                .filter_map(|unit| self.address(unit))
                .collect(),
            ..Natives::default()
        }
    }

    /// What is native in a program that is read as a port.
    pub fn natives(&self) -> Natives {
        let (mut natives, ported) = (Natives::default(), self.ported_scopes());
        for scope in self.scopes().filter(|&scope| !self.is_built_in(scope)) {
            if !ported.contains(&scope)
                && self[scope].is_unit()
                && self[scope].kind != ScopeKind::InterfaceBody
            {
                natives.units.extend(self.address(scope));
            }
            for (name, &symbol) in &self[scope].symbols {
                let has_value = match &self[symbol].role {
                    Role::Object => true,
                    Role::External => self[symbol].declared_type.is_some(),
                    Role::Procedure(signature) => signature.header.is_none(),
                    _ => false,
                };
                if let (true, Type::Real(kind)) = (has_value, self.type_of(symbol)) {
                    let places = natives.reals.entry(name.clone()).or_default();
                    places.extend(self.address(scope).map(|address| (address, kind)));
                }
            }
        }
        natives
    }
}
