//! The runtime's `use` lines go, and its names go from the lists of the user's own modules.

use lpf_runtime::Format;

use crate::edit::{Edit, Side};
use crate::model::{RuntimeModule, ScopeId, ScopeKind, SymbolId, generic_key};
use crate::options::{TYPE_MACRO, Target};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{GenericSpec, Name, StatementKind as Kind, UseItem};

impl<'a> Rewriter<'_, 'a> {
    /// Whether BLAS calls go on to the runtime, which has routines for the kinds of 16 bits.
    pub(super) fn keeps_runtime_blas(&self) -> bool {
        self.reverse.kind.is_narrow() && self.keeps_format()
    }

    /// Whether the scope at hand can see anything of the runtime.
    pub(super) fn sees_runtime(&self) -> bool {
        let program = self.program;
        let is_runtime = |module: ScopeId| {
            program[module]
                .name
                .is_some_and(|name| RuntimeModule::named(&name.text).is_some())
        };
        program.hosts(self.at.scope).any(|scope| {
            program[scope]
                .uses
                .iter()
                .any(|used| is_runtime(used.module))
        })
    }

    fn is_of_remaining_type(&self, format: Option<&'static Format>) -> bool {
        let is_other = |format| Target::Format(format) != self.program.options.target;
        self.reverse.others_remain && format.is_none_or(is_other)
    }

    pub(super) fn revert_use(&mut self, module: &Name, only: bool, items: &'a [UseItem]) {
        let runtime = RuntimeModule::named(&module.text).filter(|_| {
            self.program
                .module(&module.text)
                .is_some_and(|it| self.program.is_built_in(it))
        });
        let native_blas = format!("lpf_blas_{}_native", self.program.options.target);
        match runtime {
            Some(RuntimeModule::Types) => return self.revert_types_module(module, only, items),
            Some(RuntimeModule::Xerbla) if self.keeps_runtime_blas() => return,
            Some(RuntimeModule::Blas(Target::Generic))
                if self.keeps_runtime_blas() && self.reverse.others_remain =>
            {
                let rest = self.text(Span::new(module.span.end, self.at.statement.span.end));
                return self.add_heading_line(format!("{} {native_blas}{rest}", self.cased("use")));
            }
            Some(RuntimeModule::Blas(target))
                if self.keeps_runtime_blas()
                    && [Target::Generic, self.program.options.target].contains(&target) =>
            {
                return self.replace(module.span, native_blas);
            }
            Some(runtime) if !self.is_of_remaining_type(runtime.format()) => {
                return self.remove_statement();
            }
            _ => {}
        }
        let exports = self
            .program
            .module(&module.text)
            .map(|module| &self.program[module].exports);
        let is_gone = |item: &UseItem| {
            let meanings = exports.and_then(|exports| exports.get(&generic_key(&item.remote)));
            self.is_gone(&item.remote, meanings.into_iter().flatten().copied())
        };
        let gone: Vec<_> = items.iter().map(is_gone).collect();
        if !only && !gone.is_empty() && !gone.contains(&false) {
            return self.replace(Span::new(module.span.end, self.at.statement.span.end), "");
        }
        self.prune_list(&gone);
    }

    /// Its kinds are those of the compiler's module.
    fn revert_types_module(&mut self, module: &Name, only: bool, items: &[UseItem]) {
        let gone: Vec<_> = items
            .iter()
            .map(|item| generic_key(&item.remote) == "lpf_get_wtime")
            .collect();
        if !only {
            let kinds = self.cased("iso_fortran_env, only: int32, int64");
            return self.replace(
                Span::new(module.span.start, self.at.statement.span.end),
                kinds,
            );
        }
        if gone.contains(&false) {
            self.replace(module.span, self.cased("iso_fortran_env"));
        }
        self.prune_list(&gone);
    }

    /// Whether a name with these meanings means nothing after this pass.
    fn is_gone(&self, name: &GenericSpec, meanings: impl Iterator<Item = SymbolId>) -> bool {
        let (program, target) = (self.program, self.program.options.target);
        let is_macro = name
            .as_name()
            .is_some_and(|name| self.text(name.span) == TYPE_MACRO);
        let goes = |symbol: SymbolId| match program.runtime_home(symbol) {
            None => false,
            Some(home) if home.starts_with("lpf_blas") && self.keeps_runtime_blas() => false,
            Some("lpf_xerbla") if self.keeps_runtime_blas() => false,
            Some("lpf_types") => true,
            Some(home) => {
                let format = Format::named(&program[symbol].name);
                !self.is_of_remaining_type(
                    format.or(RuntimeModule::named(home).and_then(RuntimeModule::format)),
                )
            }
        };
        let mut meanings = meanings.peekable();
        is_macro && target == Target::Generic || meanings.peek().is_some() && meanings.all(goes)
    }

    pub(super) fn prune_access(&mut self, items: &[GenericSpec]) {
        let is_gone = |item| {
            self.is_gone(
                item,
                self.program
                    .lookup_all(self.at.scope, &generic_key(item))
                    .collect::<Vec<_>>()
                    .into_iter(),
            )
        };
        self.prune_list(&items.iter().map(is_gone).collect::<Vec<_>>());
    }

    pub(super) fn prune_import(&mut self, names: &[Name]) {
        let items: Vec<_> = names.iter().cloned().map(GenericSpec::Name).collect();
        self.prune_access(&items);
    }

    /// Removes some items of the list that ends the statement, or the statement with all of them.
    pub(super) fn prune_list(&mut self, gone: &[bool]) {
        if !gone.contains(&true) {
            return;
        }
        if !gone.contains(&false) {
            return self.remove_statement();
        }
        let items = self.last_items(gone.len());
        self.remove_items(
            &items
                .into_iter()
                .zip(gone.iter().copied())
                .collect::<Vec<_>>(),
        );
    }

    /// The spans of the last `count` items of the statement, none of which has a comma.
    fn last_items(&self, count: usize) -> Vec<Span> {
        let statement = self.at.statement;
        let text = self.text(statement.span);
        let mut ends: Vec<_> = text
            .rmatch_indices(',')
            .map(|it| it.0)
            .take(count - 1)
            .collect();
        ends.reverse();
        ends.push(text.len());
        let head = &text[..ends[0]];
        let keyword = match &statement.kind {
            Kind::ModuleProcedure(names) | Kind::Import(names) => names
                .first()
                .map(|it| (it.span.start - statement.span.start) as usize),
            _ => head.rfind([':', ',']).map(|at| at + 1),
        };
        // `public` and `private` need no `::`.
        let first = keyword.unwrap_or(if text.to_ascii_lowercase().starts_with("pu") {
            "public".len()
        } else {
            "private".len()
        });
        let starts = [first].into_iter().chain(ends.iter().map(|end| end + 1));
        let trimmed = |(start, &end): (usize, &usize)| {
            let start = end - text[start..end].trim_start().len();
            let length = text[start..end].trim_end().len();
            Span::new(
                statement.span.start + start as u32,
                statement.span.start + (start + length) as u32,
            )
        };
        starts.zip(&ends).map(trimmed).collect()
    }

    pub(super) fn add_use(&mut self, module: &str, name: &str) {
        let is_compilers = module.starts_with("iso_") || module.starts_with("ieee_");
        let keyword = if is_compilers {
            "use, intrinsic ::"
        } else {
            "use"
        };
        self.add_heading_line(self.cased(&format!("{keyword} {module}, only: {name}")));
    }

    /// Adds a `use` or `import` statement to the unit at hand, once.
    pub(super) fn add_heading_line(&mut self, text: String) {
        let unit = self.program.unit_of(self.at.scope);
        let (program, headings) = (self.program, &mut self.reverse.headings);
        // An interface body sees nothing of its host.
        let mut hosts = Vec::new();
        for scope in program.scopes_around(unit) {
            hosts.push(scope);
            if program[scope].kind == ScopeKind::InterfaceBody {
                break;
            }
        }
        if !headings
            .iter()
            .any(|it| hosts.contains(&it.0) && it.1.eq_ignore_ascii_case(&text))
        {
            headings.insert((unit, text));
        }
    }

    pub(super) fn write_headings(&mut self) {
        let program = self.program;
        // In reverse order, `use` comes before `import`.
        for (unit, text) in std::mem::take(&mut self.reverse.headings).into_iter().rev() {
            let own: Vec<_> = program.statements_of(unit).collect();
            let scopes = program.scopes_within(unit).into_iter();
            let Some(&first) = scopes
                .filter_map(|scope| program[scope].statements.first())
                .min()
            else {
                continue;
            };
            let first = program.statements[first];
            let has_header =
                program[unit].name.is_some() || matches!(first.statement.kind, Kind::BlockData(_));
            let is_import = text.starts_with(['i', 'I']);
            let last_use = own
                .iter()
                .rfind(|it| is_import && matches!(it.statement.kind, Kind::Use { .. }));
            let body = own.get(1).filter(|_| has_header && own.len() > 2);
            self.edits.push(Edit::Insert {
                line: last_use.unwrap_or(&first).statement.span,
                side: if has_header {
                    Side::After
                } else {
                    Side::Before
                },
                indent_like: body.unwrap_or(&first).statement.span,
                text,
            });
        }
    }
}
