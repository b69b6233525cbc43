//! Precision prefixes: a ported `saxpy` is no longer single precision, so it becomes `axpy`.
//!
//! Only the routines of a table are renamed, since a leading S is no prefix in `solve`. Names in
//! strings stay, because ILAENV reads them by position.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use super::Rewriter;
use crate::diagnostic::{Diagnostic, code};
use crate::model::{Intrinsic, Location, Program, ScopeId, ScopeKind, Treatment};
use crate::options::Names;
use crate::syntax::Name;

code! {
    /// Without its precision prefix, a routine would have the name of a variable in one of its
    /// callers, of another procedure, or of an intrinsic. It gets the typed name instead, as in
    /// `bf16_scal`, in its definition and in all its callers among the inputs.
    NAME_TAKEN = Warning("LPF122", "prefix-free name is taken"),
    help: "call it by the typed name, or choose `--names typed` or `--names keep`"
}

/// The routines whose names carry a precision prefix.
static PREFIXED: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("prefixed_routines.txt")
        .lines()
        .filter(|line| !line.starts_with('#'));
    lines.flat_map(str::split_whitespace).collect()
});

/// The name without its prefix, for the routines whose names say only one precision.
fn stem(name: &str) -> Option<String> {
    match name {
        "sdsdot" | "dsdot" => None,
        _ => Some(name.replacen('s', "", 1)),
    }
}

/// The new names of external procedures.
pub struct Renames(HashMap<String, String>);

impl Renames {
    pub fn plan(program: &Program<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut renames = HashMap::new();
        let is_renamed = |name: &str, scope: ScopeId| {
            program.options.names != Names::Keep
                && PREFIXED.contains(name)
                && program[scope].treatment == Treatment::Port
        };
        let mut candidates = program
            .definitions()
            .iter()
            .filter(|&(name, definitions)| {
                is_renamed(name, definitions[0].scope)
                    && program.has_ported_interface(&definitions[0])
            })
            .peekable();
        let mentions = if candidates.peek().is_some() {
            Mentions::of(program)
        } else {
            Mentions::default()
        };
        for (&name, _) in candidates {
            let stem = stem(name);
            let typed = format!(
                "{}_{}",
                program.options.target.type_name().to_lowercase(),
                stem.as_deref().unwrap_or(name)
            );
            let new = match stem.filter(|_| program.options.names == Names::Strip) {
                Some(stem) => match mentions.clash(program, name, &stem) {
                    Some(at) => {
                        let message = format!(
                            "`{name}` becomes `{typed}`, because the name `{stem}` is taken"
                        );
                        diagnostics.push(program.diagnostic(&NAME_TAKEN, at, message));
                        typed
                    }
                    None => stem,
                },
                None => typed,
            };
            renames.insert(name.to_owned(), new);
        }
        Self(renames)
    }
}

/// For each name, where each outermost unit first mentions it.
#[derive(Default)]
struct Mentions<'a>(HashMap<&'a str, Vec<(ScopeId, Location)>>);

impl<'a> Mentions<'a> {
    fn of(program: &Program<'a>) -> Self {
        let mut mentions = Self::default();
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
        if renames.0.is_empty() {
            return;
        }
        for name in self.at.statement.names() {
            if let Some(new) = renames
                .0
                .get(&name.text)
                .filter(|_| self.names_external(name))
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

    fn names_external(&self, name: &Name) -> bool {
        let program = self.program;
        let scope = self.at.scope;
        if program[scope].kind == ScopeKind::DerivedType
            && program[scope].symbols.contains_key(&name.text)
        {
            return false;
        }
        // Within an interface body, the procedure's own name is declared in the scope around it.
        let is_own = program[scope].kind == ScopeKind::InterfaceBody
            && program[scope].name.is_some_and(|own| own.text == name.text);
        let scope = program[scope].parent.filter(|_| is_own).unwrap_or(scope);
        program
            .lookup(scope, &name.text)
            .is_some_and(|symbol| program[symbol].name == name.text && program.is_external(symbol))
    }
}
