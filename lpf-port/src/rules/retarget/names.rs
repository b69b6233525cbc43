//! The names that say a type: its own, those of its modules, and typed ones such as `bf16_gemv`.

use std::collections::HashSet;

use lpf_runtime::BLAS_ROUTINES;

use super::TIED_TO_TYPE;
use crate::lapack_names;
use crate::model::{Node, Role, RuntimeModule, ScopeId, SymbolId, Typed, generic_key};
use crate::options::{TYPE_MACRO, Target};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{GenericSpec, Name, StatementKind as Kind, UseItem};

fn typed_prefix(target: Target) -> String {
    format!("{}_", target.type_name().to_lowercase())
}

fn is_selector(name: &str) -> bool {
    name.strip_prefix("lpf_of")
        .is_some_and(|count| count.parse::<u8>().is_ok())
}

impl<'a> Rewriter<'_, 'a> {
    /// `values` are those of the statement at hand.
    pub(super) fn retarget_names(&mut self, values: &[Typed<'a>], others_remain: bool) {
        let statement = self.at.statement;
        let mut names = statement.names();
        // Generic code needs the modules of all types for as long as it names another.
        let keeps_modules = others_remain && self.program.options.target == Target::Generic;
        match &statement.kind {
            Kind::Preprocessor | Kind::Format(_) | Kind::Include(_) => return,
            Kind::Directive => values
                .iter()
                .for_each(|value| value.expr.collect_names(&mut names)),
            Kind::Module(name)
            | Kind::End {
                name: Some(name), ..
            } => self.retarget_module(name),
            Kind::Use { module, items, .. } => {
                if !keeps_modules {
                    self.retarget_module(module);
                    if !self.drop_selectors(items) {
                        return;
                    }
                }
                items
                    .iter()
                    .for_each(|item| self.import_generic_instead(item));
            }
            _ => {}
        }
        for name in names {
            if !self.is_replaced(name.span) {
                self.retarget_procedure(name, keeps_modules);
            }
        }
        for word in self.type_words() {
            self.retarget_type(word);
        }
    }

    fn tied(&mut self, span: Span, message: String) {
        self.report(&TIED_TO_TYPE, span, message);
    }

    fn retarget_module(&mut self, module: &Name) {
        let (from, to) = (self.program.options.target, self.program.options.written());
        let family = match RuntimeModule::named(&module.text) {
            Some(RuntimeModule::Lapack(own)) if own == from && to == Target::Generic => {
                return self.tied(module.span, "LAPACK has no module for all types".into());
            }
            Some(RuntimeModule::Operations(own)) if own == from => "lpf",
            Some(RuntimeModule::Blas(own)) if own == from => "lpf_blas",
            Some(RuntimeModule::Lapack(own)) if own == from => "lpf_lapack",
            _ => return,
        };
        self.rename(module, &format!("{family}_{to}"));
    }

    /// Removes the items such as `lpf_of5` from a `use`, and says whether the statement stays.
    fn drop_selectors(&mut self, items: &[UseItem]) -> bool {
        let statement = self.at.statement.span;
        let is_generic = self.program.options.target == Target::Generic;
        let selectors = items
            .iter()
            .filter(|item| is_generic && item.local.is_none());
        let selectors: Vec<_> = selectors
            .filter_map(|item| item.remote.as_name())
            .filter(|name| is_selector(&name.text))
            .collect();
        if !selectors.is_empty() && selectors.len() == items.len() {
            self.edits.truncate(self.first_edit);
            self.edits
                .push(crate::edit::Edit::Remove { line: statement });
            return false;
        }
        for Name { span, .. } in selectors {
            let before = self.text(Span::new(statement.start, span.start)).trim_end();
            let after = self.text(Span::new(span.end, statement.end));
            let with_comma = match before.strip_suffix(',') {
                Some(rest) => Span::new(statement.start + rest.len() as u32, span.end),
                None => Span::new(
                    span.start,
                    statement.end - after.trim_start_matches([' ', ',']).len() as u32,
                ),
            };
            self.replace(with_comma, "");
        }
        true
    }

    /// The generic of a specific in the old type's BLAS, if the new type has no specifics.
    fn generic_instead(&self, symbol: SymbolId) -> Option<&'static str> {
        let options = self.program.options;
        let home = self.program.runtime_home(symbol)?;
        let stem = self.program[symbol]
            .name
            .strip_prefix(&typed_prefix(options.target))?;
        let routine = BLAS_ROUTINES.iter().find(|routine| routine.name == stem)?;
        (options.written() == Target::Generic && home.starts_with("lpf_blas_"))
            .then_some(routine.generic)
    }

    /// `gemv => bf16_gemv` becomes `gemv`, and `bf16_gemv` becomes `dt_gemv => gemv`.
    fn import_generic_instead(&mut self, item: &UseItem) {
        let (Kind::Use { module, .. }, GenericSpec::Name(remote)) =
            (&self.at.statement.kind, &item.remote)
        else {
            return;
        };
        let symbol = self
            .meaning_of(remote)
            .filter(|_| RuntimeModule::named(&module.text).is_some());
        let Some((symbol, generic)) =
            symbol.and_then(|symbol| Some((symbol, self.generic_instead(symbol)?)))
        else {
            return;
        };
        match item.local.as_ref().and_then(GenericSpec::as_name) {
            Some(local) if local.text == generic => {
                self.replace(Span::new(local.span.end, remote.span.end), "")
            }
            Some(_) => self.rename(remote, generic),
            None => {
                let stem = self.typed_stem(&remote.text, symbol).unwrap_or(generic);
                self.rename(
                    remote,
                    &format!("{}{stem} => {generic}", typed_prefix(Target::Generic)),
                );
            }
        }
    }

    /// Whether a name reaches a scope from the list of a `use` of the runtime.
    fn is_listed(&self, scope: ScopeId, name: &str) -> bool {
        let program = self.program;
        let (mut pending, mut seen) = (vec![scope], HashSet::new());
        while let Some(scope) = pending.pop() {
            for used in &program[scope].uses {
                let lists = |item: &UseItem| {
                    generic_key(item.local.as_ref().unwrap_or(&item.remote)) == name
                };
                if program.is_built_in(used.module) && used.items.iter().any(lists) {
                    return true;
                }
            }
            let modules = program[scope].uses.iter().map(|used| used.module);
            let sources = modules.filter(|&module| program[module].exports.contains_key(name));
            pending.extend(
                sources
                    .chain(program[scope].host)
                    .filter(|&next| seen.insert(next)),
            );
        }
        false
    }

    /// A generic name can be neither an argument nor a specific.
    pub(super) fn check_specific_as_value(&mut self, symbol: SymbolId, span: Span) {
        if self.generic_instead(symbol).is_some() {
            self.tied(
                span,
                "generic code can only call a routine of the runtime's BLAS".into(),
            );
        }
    }

    /// What follows the old type in a typed name of BLAS, LAPACK or one of the user's patterns.
    pub(super) fn typed_stem<'n>(&self, name: &'n str, symbol: SymbolId) -> Option<&'n str> {
        let (program, options) = (self.program, self.program.options);
        let stem = name.strip_prefix(&typed_prefix(options.target))?;
        let is_of_runtime = program.runtime_home(symbol).is_some();
        let is_known = BLAS_ROUTINES
            .iter()
            .any(|routine| routine.name == stem && (is_of_runtime || routine.reference.is_some()))
            || lapack_names::prefixed(stem, options.from).is_some()
            || options
                .prefixes
                .iter()
                .any(|pattern| pattern.restored(stem, options.from).is_some());
        (is_known && program.is_external(symbol)).then_some(stem)
    }

    fn retarget_procedure(&mut self, name: &Name, keeps_modules: bool) {
        let (program, scope) = (self.program, self.at.scope);
        let (from, to) = (program.options.target, program.options.written());
        let Some(symbol) = self
            .meaning_of(name)
            .or_else(|| program.lookup(scope, &name.text))
        else {
            return;
        };
        if matches!(
            self.at.statement.kind,
            Kind::ModuleProcedure(_) | Kind::ProcedureDeclaration { .. } | Kind::Generic { .. }
        ) {
            self.check_specific_as_value(symbol, name.span);
        }
        let Some(stem) = self.typed_stem(&name.text, symbol) else {
            let home = program.runtime_home(symbol).and_then(RuntimeModule::named);
            let is_own = matches!(home, Some(RuntimeModule::Operations(own) | RuntimeModule::Blas(own)) if own == from);
            let is_specific = program[symbol]
                .name
                .strip_prefix(&typed_prefix(from))
                .is_some_and(|stem| BLAS_ROUTINES.iter().any(|it| it.name == stem));
            if is_own && !is_specific && !keeps_modules {
                self.tied(
                    name.span,
                    format!(
                        "the runtime has `{}` for {from}, not for {to}",
                        program[symbol].name
                    ),
                );
            }
            return;
        };
        let new = match self.generic_instead(symbol) {
            Some(generic) if !self.is_listed(scope, &name.text) => generic.to_owned(),
            _ => format!("{}{stem}", typed_prefix(to)),
        };
        let is_defined = |name: &str| program.definitions().contains_key(name);
        let own = &program[symbol];
        let is_implicit =
            own.declared_type.is_none() && (own.is_result || own.role == Role::External);
        let rules = &program[own.scope];
        if self.is_taken(&new) || is_defined(&name.text) && is_defined(&new) {
            self.tied(
                name.span,
                format!(
                    "`{}` must become `{new}`, but that name is taken",
                    name.text
                ),
            );
        } else if is_implicit
            && rules.implicit_rule(&name.text) != rules.implicit_rule(&new)
            && self.is_applied(name)
        {
            self.tied(
                name.span,
                format!("as `{new}`, this undeclared function would have another type"),
            );
        }
        self.rename(name, &new);
    }

    /// Whether the statement at hand defines or refers to a function of this name.
    fn is_applied(&self, name: &Name) -> bool {
        let is_it =
            |value: &Typed<'a>| matches!(&value.node, Node::Call(call) if call.name == name.text);
        let mut expressions = self.at.statement.expressions().into_iter();
        match &self.at.statement.kind {
            Kind::Procedure(header) => header.form == crate::syntax::ProcedureForm::Function,
            _ => expressions.any(|expr| self.typed(expr).any(&is_it)),
        }
    }

    /// Whether the user's own code has a name, as seen from the statement at hand.
    fn is_taken(&self, name: &str) -> bool {
        let program = self.program;
        program
            .lookup(self.at.scope, name)
            .is_some_and(|symbol| !program.is_built_in(program[symbol].scope))
    }

    /// The places at which the statement at hand names the old type, or its constructor.
    fn type_words(&self) -> Vec<Span> {
        let statement = self.at.statement;
        let words = match self.program.options.target {
            Target::Generic => self.bare_words(statement.span, TYPE_MACRO),
            Target::Format(format)
                if self.is_taken(format.name) && !matches!(statement.kind, Kind::Use { .. }) =>
            {
                Vec::new()
            }
            Target::Format(format) => {
                let entities = statement.entities();
                let is_type = |word: &Span| {
                    let before = self
                        .text(Span::new(statement.span.start, word.start))
                        .trim_end();
                    let after = self
                        .text(Span::new(word.end, statement.span.end))
                        .trim_start();
                    // Otherwise it is a component, a keyword or a local name of something else.
                    !before.ends_with('%')
                        && !after.starts_with('=')
                        && !entities.iter().any(|entity| entity.name.span == *word)
                };
                let text = self.text(statement.span).to_ascii_lowercase();
                let mut words =
                    crate::rules::generic::words_in(&text, statement.span.start, format.name);
                words.retain(is_type);
                words
            }
        };
        let is_open = |&word: &Span| !self.is_replaced(word) && !self.is_in_hollerith(word);
        words.into_iter().filter(is_open).collect()
    }

    fn retarget_type(&mut self, word: Span) {
        let options = self.program.options;
        let (old, to) = (self.text(word), options.written());
        let is_use = matches!(self.at.statement.kind, Kind::Use { .. });
        let is_renamed = is_use
            && self
                .text(Span::new(self.at.statement.span.start, word.start))
                .trim_end()
                .ends_with("=>");
        let is_of_runtime = |name: &Name| {
            name.span != word
                || self
                    .meaning_of(name)
                    .is_none_or(|symbol| self.program.runtime_home(symbol).is_some())
        };
        if is_use
            && options.target != Target::Generic
            && !self.at.statement.names().into_iter().all(is_of_runtime)
        {
            return;
        }
        let new = match to {
            Target::Generic => TYPE_MACRO.to_owned(),
            Target::Format(format) if self.is_taken(format.name) && !is_renamed => {
                return self.tied(word, format!("the name `{to}` is taken here"));
            }
            _ if old != TYPE_MACRO && old.starts_with(|first: char| first.is_ascii_uppercase()) => {
                to.type_name().to_ascii_uppercase()
            }
            _ => to.type_name().to_owned(),
        };
        self.replace(word, new);
    }
}
