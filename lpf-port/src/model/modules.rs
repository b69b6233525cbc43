//! Orders program units so that modules come before their users, and works out their exports.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::OnceLock;

use super::{
    ParsedFile, Placed, Program, Role, ScopeId, ScopeKind, SymbolId, Treatment, Use, generic_key,
};
use super::{RuntimeModule, runtime_blas, runtime_modules};
use crate::diagnostic::code;
use crate::options::{Direction, Options, Target};
use crate::source::{ReadOptions, SourceFile};
use crate::syntax::{self, Attribute, Name, StatementKind as Kind, UseItem};

code! {
    /// `convert` retargets inputs that have been ported to another type. These have several types
    /// beside the one asked for, or have that one and another in a single unit. Such code may mix
    /// its precisions on purpose, so it is not for lpf-port to choose which of them goes.
    OTHER_TARGET = Error("LPF006", "ported to several types"),
    help: "name the type to retarget with `--type`"
}

/// What must be known besides the inputs: the compilers' modules, and the runtime.
pub(super) fn built_in_files(inputs: &[ParsedFile], options: &Options) -> Vec<&'static ParsedFile> {
    static PARSED: [OnceLock<Option<ParsedFile>>; 5] = [const { OnceLock::new() }; 5];
    let parsed = |slot: usize, name: &str, text: &dyn Fn() -> String| {
        let parse = || {
            let source = SourceFile::read(
                Path::new(name),
                text().into_bytes(),
                &ReadOptions::default(),
            )
            .ok()?;
            Some(ParsedFile {
                statements: syntax::parse(&source).ok()?,
                source,
            })
        };
        PARSED[slot].get_or_init(parse).as_ref()
    };
    let mut files = vec![parsed(0, "intrinsic_modules.f90", &|| {
        include_str!("intrinsic_modules.f90").into()
    })];
    if options.direction == Direction::Forward {
        let from = options.from;
        files.push(parsed(1 + from as usize, "lpf_blas.f90", &|| {
            runtime_blas::declarations(from)
        }));
    } else {
        files.push(parsed(3, "lpf.f90", &runtime_modules::declarations));
        let mut modules = inputs.iter().flat_map(ParsedFile::requires);
        if modules.any(|module| {
            matches!(
                RuntimeModule::named(&module),
                Some(RuntimeModule::Lapack(_))
            )
        }) {
            files.push(parsed(
                4,
                "lpf_lapack.f90",
                &runtime_modules::lapack_declarations,
            ));
        }
    }
    files.into_iter().flatten().collect()
}

/// The name under which a module or submodule is known, and the one that a submodule extends.
fn module_names(header: &Kind) -> (Option<String>, Option<String>) {
    match header {
        Kind::Module(name) => (Some(name.text.clone()), None),
        Kind::Submodule {
            ancestor,
            parent,
            name,
        } => {
            let within = |name: &Name| format!("{}:{}", ancestor.text, name.text);
            (
                Some(within(name)),
                Some(
                    parent
                        .as_ref()
                        .map_or_else(|| ancestor.text.clone(), within),
                ),
            )
        }
        _ => (None, None),
    }
}

impl ParsedFile {
    /// The modules and submodules that the file defines.
    pub fn provides(&self) -> Vec<String> {
        self.statements
            .iter()
            .filter_map(|statement| module_names(&statement.kind).0)
            .collect()
    }

    /// The modules and submodules that must be compiled before the file.
    pub fn requires(&self) -> Vec<String> {
        let provided = self.provides();
        let mut required: Vec<_> = self
            .statements
            .iter()
            .filter_map(|statement| required_by(&statement.kind))
            .collect();
        required.retain(|module| !provided.contains(module));
        required.sort();
        required.dedup();
        required
    }
}

fn own_key(module: &str, file: usize) -> String {
    format!("{module} of {file}")
}

fn required_by(statement: &Kind) -> Option<String> {
    match statement {
        Kind::Use { module, .. } => Some(module.text.clone()),
        other => module_names(other).1,
    }
}

impl<'a> Program<'a> {
    pub(super) fn declare_units(&mut self) {
        let units: Vec<_> = self
            .scopes()
            .filter(|&scope| self[scope].parent.is_none())
            .collect();
        for &unit in &units {
            let Some(header) = self.statements_of(unit).next() else {
                continue;
            };
            if let (Some(name), _) = module_names(&header.statement.kind) {
                self.modules
                    .entry(own_key(&name, header.file))
                    .or_insert(unit);
                self.modules.entry(name).or_insert(unit);
            }
            self[unit].treatment = match self[unit].kind {
                _ if header.file < self.inputs && self.reads_port() => Treatment::AlreadyPorted,
                _ if header.file < self.inputs => self.treatment_of(unit),
                ScopeKind::Module => Treatment::Native,
                _ => Treatment::Runtime,
            };
        }
        let mut started = HashSet::new();
        for unit in units {
            self.declare_after_its_modules(unit, &mut started);
        }
    }

    /// A file's own module comes before another file's of the same name.
    fn module_for(&self, file: usize, name: &str) -> Option<ScopeId> {
        let own = self.modules.get(&own_key(name, file));
        own.or(self.modules.get(name)).copied()
    }

    fn statements_within(&self, unit: ScopeId) -> impl Iterator<Item = Placed<'a>> {
        self.scopes_within(unit)
            .into_iter()
            .flat_map(|scope| self.statements_of(scope))
    }

    fn treatment_of(&mut self, unit: ScopeId) -> Treatment {
        if self.options.natives.is_ported(self, unit) {
            return Treatment::AlreadyPorted;
        }
        let runtime_uses: Vec<_> = self
            .statements_within(unit)
            .filter_map(|placed| match &placed.statement.kind {
                Kind::Use { module, .. } => {
                    Some((Target::of_module(&module.text)?, placed.at(module.span)))
                }
                _ => None,
            })
            .collect();
        let Some(&(first, at)) = runtime_uses.first() else {
            return Treatment::Port;
        };
        if self.options.types.is_empty()
            && !runtime_uses
                .iter()
                .any(|&(target, _)| target == self.options.target)
        {
            self.report(
                &OTHER_TARGET,
                at,
                format!("this unit is already ported to {first}"),
            );
        }
        Treatment::AlreadyPorted
    }

    fn declare_after_its_modules(&mut self, unit: ScopeId, started: &mut HashSet<ScopeId>) {
        if !started.insert(unit) {
            return;
        }
        let required: Vec<_> = self
            .statements_within(unit)
            .filter_map(|placed| {
                self.module_for(placed.file, &required_by(&placed.statement.kind)?)
            })
            .collect();
        for module in required {
            self.declare_after_its_modules(module, started);
        }
        let extended = self
            .statements_of(unit)
            .next()
            .and_then(|header| module_names(&header.statement.kind).1);
        if let Some(extended) = extended {
            self[unit].host = self
                .modules
                .get(&extended)
                .copied()
                .filter(|&host| !self.hosts(host).any(|scope| scope == unit));
            self[unit].sees_foreign_names |= self[unit].host.is_none();
        }
        self.declare(unit);
        if self[unit].kind == ScopeKind::Module {
            self[unit].exports = self.exports_of(unit);
        }
    }

    pub(super) fn declare_use(
        &mut self,
        placed: Placed<'a>,
        module: &Name,
        only: bool,
        items: &'a [UseItem],
    ) {
        let scope = placed.scope;
        let known = self.module_for(placed.file, &module.text);
        if let Some(module) = known {
            self[scope].uses.push(Use {
                module,
                only,
                items,
            });
        }
        if Target::of_module(&module.text).is_some() {
            return;
        }
        self[scope].sees_foreign_names |=
            !only && known.is_none_or(|module| self[module].sees_foreign_names);
        for item in items {
            if known.is_none_or(|module| {
                !self[module]
                    .exports
                    .contains_key(&generic_key(&item.remote))
            }) {
                let name = generic_key(item.local.as_ref().unwrap_or(&item.remote));
                let symbol = self.local_symbol(scope, &name, placed.at(module.span));
                self[symbol].role = Role::Foreign;
            }
        }
    }

    fn exports_of(&self, module: ScopeId) -> HashMap<String, Vec<SymbolId>> {
        let scope = &self[module];
        let mut names: HashSet<String> = scope.symbols.keys().cloned().collect();
        for used in &scope.uses {
            names.extend(
                used.items
                    .iter()
                    .map(|item| generic_key(item.local.as_ref().unwrap_or(&item.remote))),
            );
            if !used.only {
                names.extend(self[used.module].exports.keys().cloned());
            }
        }
        let is_public = |name: &String| {
            let has = |attribute| {
                scope
                    .symbols
                    .get(name)
                    .is_some_and(|&symbol| self[symbol].has(attribute))
            };
            let by_attribute =
                has(&Attribute::Public) || !(has(&Attribute::Private) || scope.private_by_default);
            scope.access.get(name).copied().unwrap_or(by_attribute)
        };
        let with_symbols = |name: String| {
            let mut symbols: Vec<_> = self.declared_or_used(module, &name).collect();
            let mut seen = HashSet::new();
            symbols.retain(|&symbol| seen.insert(symbol));
            (!symbols.is_empty()).then_some((name, symbols))
        };
        names
            .into_iter()
            .filter(is_public)
            .filter_map(with_symbols)
            .collect()
    }
}
