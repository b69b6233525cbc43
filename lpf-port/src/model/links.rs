//! What joins files at link time: the external procedures that they define and refer to.

use std::collections::{BTreeMap, HashSet};

use super::{Location, Placed, Program, Role, ScopeId, ScopeKind, Signature, SymbolId, Treatment};
use crate::diagnostic::code;
use crate::syntax::{GenericSpec, StatementKind as Kind};

code! {
    /// Two inputs define a module of one name differently, and a file that has neither uses it.
    /// Which one the build takes decides the types in that file, and is not known here.
    TWO_MODULES = Error("LPF016", "module defined twice"),
    help: "leave the alternative that your build does not use out of the inputs"
}

code! {
    /// Two inputs define an external procedure of one name differently, and a file that has
    /// neither calls it. Both are ported, and the build decides which one is called.
    TWO_PROCEDURES = Warning("LPF017", "procedure defined twice"),
    help: "leave out the alternative that your build does not use, or pass its directory with `--library`"
}

impl<'a> Program<'a> {
    /// The external procedures that the inputs define.
    pub fn defined_procedures(&self) -> impl Iterator<Item = &'a str> {
        let is_input = |scope: ScopeId| self[scope].treatment != Treatment::Runtime;
        let definitions = self
            .definitions
            .iter()
            .filter(move |(_, all)| all.iter().any(|one| is_input(one.scope)));
        definitions.map(|(&name, _)| name)
    }

    /// The definition of the symbol's name. Its own file's comes before the alternatives.
    pub(super) fn definition_for(&self, symbol: SymbolId) -> Option<&Signature<'a>> {
        let all = self.definitions.get(self[symbol].name.as_str())?;
        let is_own = |definition: &&Signature<'a>| {
            let header = self.statements_of(definition.scope).next();
            header.is_some_and(|header| header.file == self[symbol].location.file)
        };
        all.iter().find(is_own).or(all.first())
    }

    /// Each external procedure that is called or passed, with the file that does so.
    pub fn external_references(&self) -> HashSet<(String, usize)> {
        let mut found = HashSet::new();
        for &placed in &self.statements {
            for id in self.mentioned_symbols(placed) {
                let symbol = &self[id];
                let like = if let Role::Like(name) = symbol.role {
                    Some(name)
                } else {
                    None
                };
                let is_binding = self[symbol.scope].kind == ScopeKind::DerivedType;
                let others = symbol
                    .specifics
                    .iter()
                    .copied()
                    .chain(like.filter(|_| is_binding));
                let others = others.filter_map(|name| self.lookup(symbol.scope, &name.text));
                let externals = others.chain([id]).filter(|&id| self.is_external(id));
                found.extend(externals.map(|id| (self[id].name.clone(), placed.file)));
            }
        }
        found
    }

    /// The symbols that a statement uses. A mere declaration of a procedure uses nothing.
    fn mentioned_symbols(&self, placed: Placed<'a>) -> Vec<SymbolId> {
        let statement = placed.statement;
        let mut names = Vec::new();
        match &statement.kind {
            // Where an operator is used is not written in names.
            Kind::Interface {
                generic: Some(spec),
                ..
            } if !matches!(spec, GenericSpec::Name(_)) => {
                return self
                    .lookup(placed.scope, &super::generic_key(spec))
                    .into_iter()
                    .collect();
            }
            Kind::ProcedureDeclaration { entities, .. }
                if self[placed.scope].kind == ScopeKind::DerivedType =>
            {
                let symbols = &self[placed.scope].symbols;
                return entities
                    .iter()
                    .filter_map(|entity| symbols.get(&entity.name.text).copied())
                    .collect();
            }
            Kind::Call { callee, .. } => callee.collect_names(&mut names),
            _ => {}
        }
        let action = statement
            .action()
            .into_iter()
            .flat_map(|action| action.names());
        names.extend(action);
        for expr in statement.expressions() {
            expr.collect_names(&mut names);
        }
        names
            .into_iter()
            .flat_map(|name| self.lookup_all(placed.scope, &name.text))
            .collect()
    }

    /// A unit's statements, without what does not change their meaning.
    fn spelling(&self, unit: ScopeId) -> String {
        let statements = self
            .scopes_within(unit)
            .into_iter()
            .flat_map(|scope| self.statements_of(scope));
        let text = statements.flat_map(|placed| {
            self.source(placed.file)
                .text(placed.statement.span)
                .split_whitespace()
        });
        text.collect::<String>().to_ascii_lowercase()
    }

    /// Reports the definitions between which a user of their name would have to choose.
    pub fn check_duplicates(&mut self, inputs: usize) {
        let mut by_name: BTreeMap<(bool, &str), Vec<(ScopeId, Location)>> = BTreeMap::new();
        for unit in self.scopes().filter(|&scope| self[scope].parent.is_none()) {
            let header = self
                .statements_of(unit)
                .next()
                .filter(|header| header.file < inputs);
            if let (Some(name), Some(header), ScopeKind::Module | ScopeKind::Procedure) =
                (self[unit].name, header, self[unit].kind)
            {
                let key = (self[unit].kind == ScopeKind::Module, name.text.as_str());
                by_name
                    .entry(key)
                    .or_default()
                    .push((unit, header.at(name.span)));
            }
        }
        by_name.retain(|_, units| {
            units
                .windows(2)
                .any(|pair| self.spelling(pair[0].0) != self.spelling(pair[1].0))
        });
        if by_name.is_empty() {
            return;
        }
        let calls = self.external_references();
        let uses = |file: usize| {
            self.files[file]
                .requires()
                .into_iter()
                .map(move |name| (name, file))
        };
        let uses: HashSet<_> = (0..inputs).flat_map(uses).collect();
        for ((is_module, name), units) in by_name {
            let (code, users) = if is_module {
                (&TWO_MODULES, &uses)
            } else {
                (&TWO_PROCEDURES, &calls)
            };
            let is_torn = |&file: &usize| {
                users.contains(&(name.to_owned(), file))
                    && units.iter().all(|(_, at)| at.file != file)
            };
            let Some(user) = (0..inputs).find(is_torn) else {
                continue;
            };
            // Each is reported, since any of them may stand in a branch that is not active.
            for (index, &(_, at)) in units.iter().enumerate().skip(usize::from(!is_module)) {
                let other = self.describe(units[usize::from(index == 0)].1);
                let message = format!(
                    "`{name}` is also defined at {other}, and {} could mean either",
                    self.source(user).path().display()
                );
                self.report(code, at, message);
            }
        }
    }
}
