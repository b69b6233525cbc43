//! Precision prefixes: a ported `saxpy` is no longer single precision, so it becomes `axpy`.
//!
//! Only the routines of a table are renamed, since a leading S is no prefix in `solve`. Names in
//! strings stay, because ILAENV reads them by position.

use std::collections::HashMap;

use super::Rewriter;
use crate::diagnostic::{Diagnostic, code};
use crate::model::{Intrinsic, Location, Program, ScopeId, ScopeKind, SymbolId, Treatment};
use crate::options::Names;
use crate::syntax::{Name, StatementKind};

code! {
    /// Without its precision prefix, a routine would have the name of a variable in one of its
    /// callers, of another procedure, or of an intrinsic. It gets the typed name instead, as in
    /// `bf16_scal`, in its definition and in all its callers among the inputs.
    NAME_TAKEN = Warning("LPF122", "prefix-free name is taken"),
    help: "call it by the typed name, or choose `--names typed` or `--names keep`"
}

/// The name without its prefix, for the routines whose names say only one precision.
fn stem(name: &str, prefix: &str) -> Option<String> {
    match name {
        "sdsdot" | "dsdot" => None,
        _ => Some(name.replacen(prefix, "", 1)),
    }
}

/// The new names of external procedures.
pub struct Renames(HashMap<String, String>);

impl Renames {
    pub fn plan(program: &Program<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut renames = HashMap::new();
        if program.options.names == Names::Keep {
            return Self(renames);
        }
        let mentions = Mentions::of(program);
        for (&name, definitions) in program.definitions() {
            let treatment = program[definitions[0].scope].treatment;
            if program.options.from.blas_routine(name).is_none()
                || !matches!(treatment, Treatment::Port | Treatment::Runtime)
                || !program.has_ported_interface(&definitions[0])
            {
                continue;
            }
            let stem = stem(name, program.options.from.prefix());
            let typed = format!(
                "{}_{}",
                program.options.target.type_name().to_lowercase(),
                stem.as_deref().unwrap_or(name)
            );
            let stem = stem.filter(|_| program.options.names == Names::Strip);
            let clash = stem
                .as_ref()
                .and_then(|stem| Some((stem, mentions.clash(program, name, stem)?)));
            // Code outside the port may call what the inputs define, so its name is of interest.
            if let (Some((stem, at)), Treatment::Port) = (clash, treatment) {
                let message =
                    format!("`{name}` becomes `{typed}`, because the name `{stem}` is taken");
                diagnostics.push(program.diagnostic(&NAME_TAKEN, at, message));
            }
            let is_free = clash.is_none();
            renames.insert(name.to_owned(), stem.filter(|_| is_free).unwrap_or(typed));
        }
        Self(renames)
    }

    /// What the external procedure `name` is called in the port.
    pub fn of<'n>(&'n self, name: &'n str) -> &'n str {
        self.0.get(name).map_or(name, String::as_str)
    }
}

/// For each name, where each outermost unit first mentions it.
struct Mentions<'a>(HashMap<&'a str, Vec<(ScopeId, Location)>>);

impl<'a> Mentions<'a> {
    fn of(program: &Program<'a>) -> Self {
        let mut mentions = Self(HashMap::new());
        for placed in &program.statements {
            let unit = program.outermost(placed.scope);
            for name in placed.statement.names() {
                let units = mentions.0.entry(&name.text).or_default();
                if units.last().is_none_or(|&(last, _)| last != unit) {
                    units.push((unit, placed.at(name.span)));
                }
            }
        }
        mentions
    }

    /// A place that shows why `old` cannot be called `new`.
    fn clash(&self, program: &Program<'a>, old: &str, new: &str) -> Option<Location> {
        let mentions = |name: &str| self.0.get(name).map_or(&[][..], Vec::as_slice);
        let callers = mentions(old);
        if Intrinsic::named(new).is_some() || program.definitions().contains_key(new) {
            return mentions(new)
                .iter()
                .chain(callers)
                .next()
                .map(|&(_, at)| at);
        }
        // A module may hand the name on to units that never mention it.
        let is_exported = callers.iter().any(|&(unit, _)| {
            program[unit].kind == ScopeKind::Module && program[unit].exports.contains_key(old)
        });
        let is_global = |unit: ScopeId| {
            program[unit].name.is_some_and(|name| name.text == new)
                || program[unit].exports.contains_key(new)
        };
        let is_outside_procedure = |unit: ScopeId| {
            program
                .lookup(unit, new)
                .is_some_and(|symbol| program.is_external(symbol))
        };
        let clashes = |unit: ScopeId| {
            is_exported
                || is_global(unit)
                || is_outside_procedure(unit)
                || callers.iter().any(|&(caller, _)| caller == unit)
        };
        mentions(new)
            .iter()
            .find(|&&(unit, _)| clashes(unit))
            .map(|&(_, at)| at)
    }
}

impl Rewriter<'_, '_> {
    pub fn rename_procedures(&mut self, renames: &Renames) {
        for name in self.at.statement.names() {
            if let Some(new) = renames
                .0
                .get(&name.text)
                .filter(|_| self.names_ported_external(name))
            {
                let is_upper = self
                    .text(name.span)
                    .starts_with(|first: char| first.is_ascii_uppercase());
                self.replace(
                    name.span,
                    if is_upper {
                        new.to_ascii_uppercase()
                    } else {
                        new.clone()
                    },
                );
            }
        }
    }

    fn names_ported_external(&self, name: &Name) -> bool {
        let program = self.program;
        let Some(symbol) = self.meaning_of(name) else {
            return false;
        };
        let is_defined = program
            .definitions()
            .get(name.text.as_str())
            .is_some_and(|definitions| program[definitions[0].scope].treatment == Treatment::Port);
        let is_pruned = || {
            self.at
                .statement
                .entities()
                .iter()
                .any(|entity| entity.name.span == name.span)
        };
        let is_imported = || program.runtime_routine(symbol).is_some() && !is_pruned();
        program[symbol].name == name.text
            && program.is_external(symbol)
            && (is_defined || is_imported())
    }

    fn meaning_of(&self, name: &Name) -> Option<SymbolId> {
        let program = self.program;
        let scope = &program[self.at.scope];
        match (&self.at.statement.kind, scope.kind) {
            // `local => remote` makes the remote name unknown in this scope.
            (StatementKind::Use { .. }, _) => scope.uses.iter().find_map(|used| {
                program[used.module]
                    .exports
                    .get(&name.text)?
                    .first()
                    .copied()
            }),
            (_, ScopeKind::DerivedType) if scope.symbols.contains_key(&name.text) => None,
            // An interface body's own name is declared in the scope around it.
            (_, ScopeKind::InterfaceBody) if scope.name?.text == name.text => {
                program.lookup(scope.parent?, &name.text)
            }
            _ => program.lookup(self.at.scope, &name.text),
        }
    }
}
