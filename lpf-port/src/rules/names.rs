//! Precision prefixes: a ported `saxpy` is no longer single precision, so it becomes `axpy`.
//!
//! Only the routines of a table, or of the user's patterns, are renamed, since a leading S is no
//! prefix in `solve`. Names in strings stay, because ILAENV reads them by position.

use std::cell::LazyCell;
use std::collections::{HashMap, HashSet};

use super::{Rewriter, lapack};
use crate::diagnostic::{Diagnostic, code};
use crate::model::{Intrinsic, Location, Program, ScopeId, ScopeKind, SymbolId, Treatment};
use crate::options::{Names, Options};
use crate::precision::Precision;
use crate::prefix::PrefixPattern;
use crate::syntax::{Construct, Name, StatementKind};

code! {
    /// Without its precision prefix, a routine would have the name of a variable in one of its
    /// callers, of another procedure, or of an intrinsic. It gets the typed name instead, as in
    /// `bf16_scal`, in its definition and in all its callers among the inputs.
    NAME_TAKEN = Warning("LPF122", "prefix-free name is taken"),
    help: "call it by the typed name, or choose `--names typed` or `--names keep`"
}

/// The name without its prefix, if it has one that says the ported precision and no other.
pub fn stem(options: &Options, name: &str) -> Option<String> {
    stem_in(options.from, &options.prefixes, name)
}

/// The same for any precision.
pub fn stem_in(from: Precision, prefixes: &[PrefixPattern], name: &str) -> Option<String> {
    if from.blas_routine(name).is_some() {
        return (!MIXED.contains(&name)).then(|| name.replacen(from.prefix(), "", 1));
    }
    let own = || prefixes.iter().find_map(|pattern| pattern.stem(name));
    lapack::stem(name, from).map(str::to_owned).or_else(own)
}

fn typed_name(options: &Options, name: &str) -> String {
    format!("{}_{name}", options.target.type_name().to_lowercase())
}

/// The new name of a module, if it has one: those of a library get typed names.
pub fn module_name(program: &Program<'_>, name: &str) -> Option<String> {
    program.options.interface_module.as_ref()?;
    let is_ported = program[program.module(name)?].treatment == Treatment::Port;
    is_ported.then(|| typed_name(program.options, name))
}

/// The routines of BLAS whose names say two precisions.
const MIXED: [&str; 2] = ["sdsdot", "dsdot"];

/// The new names of external procedures.
pub struct Renames(HashMap<String, String>);

impl Renames {
    pub fn plan(program: &Program<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let options = program.options;
        let mentions = LazyCell::new(|| Mentions::of(program));
        let mut definitions: Vec<_> = program.definitions().iter().collect();
        definitions.sort_by_key(|&(name, _)| name);
        let (mut renames, mut taken) = (HashMap::new(), HashSet::new());
        for (&name, definitions) in definitions {
            let treatment = program[definitions[0].scope].treatment;
            let stem = stem(options, name);
            // All formats of a library can be linked into one program. Its users may replace XERBLA.
            let is_of_library = options.interface_module.is_some()
                && treatment == Treatment::Port
                && name != "xerbla";
            let has_prefix = (stem.is_some() || MIXED.contains(&name))
                && options.names != Names::Keep
                && matches!(treatment, Treatment::Port | Treatment::Runtime)
                && program.has_ported_interface(&definitions[0]);
            if !is_of_library && !has_prefix {
                continue;
            }
            // Two of the user's patterns may leave one stem.
            let stem = stem.filter(|stem| taken.insert(stem.clone()));
            let typed = typed_name(options, stem.as_deref().unwrap_or(name));
            let stem = stem.filter(|_| options.names == Names::Strip && !is_of_library);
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
                self.rename(name, new);
            }
        }
        self.rename_module();
    }

    pub fn rename(&mut self, name: &Name, new: &str) {
        let is_upper = self
            .text(name.span)
            .starts_with(|first: char| first.is_ascii_uppercase());
        let new = if is_upper {
            new.to_ascii_uppercase()
        } else {
            new.to_owned()
        };
        self.replace(name.span, new);
    }

    fn rename_module(&mut self) {
        let name = match &self.at.statement.kind {
            StatementKind::Module(name)
            | StatementKind::Use { module: name, .. }
            | StatementKind::Submodule { ancestor: name, .. }
            | StatementKind::End {
                construct: Some(Construct::Module),
                name: Some(name),
            } => name,
            _ => return,
        };
        if let Some(typed) = module_name(self.program, &name.text) {
            self.rename(name, &typed);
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

    pub fn meaning_of(&self, name: &Name) -> Option<SymbolId> {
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
