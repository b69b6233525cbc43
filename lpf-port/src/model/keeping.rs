//! What the user keeps native, by `--keep` patterns and `! lpf: keep` comments.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{Placed, Program, ScopeId, ScopeKind, SymbolId, Treatment};
use crate::diagnostic::{Diagnostic, code};
use crate::keep::Keep;
use crate::syntax::StatementKind as Kind;

code! {
    /// A `--keep` pattern matches no file, unit or real variable, or a `! lpf: keep` comment stands
    /// at neither a declaration nor the header of a unit. What it was meant for is then ported
    /// like everything else, which could lead to a wrong conclusion about precision.
    KEEPS_NOTHING = Warning("LPF200", "request to keep has no effect"),
    help: "check its spelling; a comment belongs on or directly above a declaration or a header"
}

/// The requests to keep, and which of them have had an effect.
#[derive(Default)]
pub(super) struct Requests {
    /// By file and statement: the names that a comment lists, or none for all of the statement.
    markers: HashMap<(usize, u32), Vec<String>>,
    matched_patterns: HashSet<usize>,
}

/// The names after `lpf: keep`, if the comment is such a marker.
fn marked_names(comment: &str) -> Option<Vec<String>> {
    let comment = comment.trim_start_matches(['!', ' ', '\t']);
    comment
        .get(..3)
        .filter(|start| start.eq_ignore_ascii_case("lpf"))?;
    let comment = comment.to_ascii_lowercase();
    let rest = comment["lpf".len()..]
        .trim_start()
        .strip_prefix(':')?
        .trim_start()
        .strip_prefix("keep")?;
    if rest.starts_with(|c: char| c.is_alphanumeric()) {
        return None;
    }
    // Whatever follows the names, after a dash or a parenthesis, is the user's reason.
    let list = rest
        .split(|c: char| !(c.is_alphanumeric() || " \t,_".contains(c)))
        .next()?;
    Some(
        list.split([',', ' ', '\t'])
            .filter(|name| !name.is_empty())
            .map(str::to_owned)
            .collect(),
    )
}

impl<'a> Program<'a> {
    pub(super) fn read_markers(&mut self) {
        for file in 0..self.files.len() {
            let (source, statements) = (self.source(file), &self.files[file].statements);
            for comment in source.comments() {
                let Some(names) = marked_names(comment.text) else {
                    continue;
                };
                let can_be_kept = |kind: &Kind| {
                    matches!(
                        kind,
                        Kind::Declaration { .. }
                            | Kind::Attribute { .. }
                            | Kind::Common(_)
                            | Kind::DerivedType { .. }
                    ) || matches!(
                        kind,
                        Kind::Procedure(_)
                            | Kind::ModuleProcedure(_)
                            | Kind::Program(_)
                            | Kind::Module(_)
                            | Kind::Submodule { .. }
                    )
                };
                match statements
                    .get(comment.line)
                    .filter(|statement| can_be_kept(&statement.kind))
                {
                    Some(statement) => drop(
                        self.requests
                            .markers
                            .insert((file, statement.span.start), names),
                    ),
                    None => {
                        let message = "this comment marks nothing that can be kept".into();
                        self.diagnostics.push(Diagnostic::new(
                            &KEEPS_NOTHING,
                            source.path(),
                            Some(comment.excerpt()),
                            message,
                        ));
                    }
                }
            }
        }
    }

    fn marker(&self, placed: Placed<'a>) -> Option<&[String]> {
        self.requests
            .markers
            .get(&(placed.file, placed.statement.span.start))
            .map(Vec::as_slice)
    }

    /// Notes the patterns that pass the test, and tells whether there are any.
    fn matches_pattern(&mut self, test: impl Fn(&Keep) -> bool) -> bool {
        let matching: Vec<_> = self
            .options
            .keep
            .iter()
            .enumerate()
            .filter(|(_, pattern)| test(pattern))
            .map(|(index, _)| index)
            .collect();
        self.requests.matched_patterns.extend(&matching);
        !matching.is_empty()
    }

    /// Keeps a whole unit or type, if the user asks for that.
    pub(super) fn keep_scope_on_request(&mut self, scope: ScopeId) {
        let Some(header) = self.statements_of(scope).next() else {
            return;
        };
        if self[scope].treatment != Treatment::Port || self[scope].kind == ScopeKind::InterfaceBody
        {
            return;
        }
        let (path, name) = (self.source(header.file).path(), self[scope].name);
        let is_marked = name.is_some() && self.marker(header).is_some_and(<[String]>::is_empty);
        if self.matches_pattern(|pattern| {
            pattern.matches_file(path) || name.is_some_and(|name| pattern.matches_unit(&name.text))
        }) || is_marked
            || self.options.natives.has_unit(self, scope)
        {
            self[scope].treatment = Treatment::Native;
        }
    }

    /// Keeps a symbol, if the user asks for that. `placed` is the statement that names it.
    pub(super) fn keep_symbol_on_request(&mut self, id: SymbolId, placed: Option<Placed<'a>>) {
        self[id].is_kept |= self.options.natives.has_real(self, id);
        if self.options.keep.is_empty() && self.requests.markers.is_empty()
            || self[self[id].scope].treatment != Treatment::Port
        {
            return;
        }
        let name = self[id].name.clone();
        let owners: Vec<_> = self
            .scopes_around(self[id].scope)
            .filter_map(|scope| self[scope].name)
            .collect();
        let header = self.statements_of(self.unit_of(self[id].scope)).next();
        let is_listed = |placed: Option<Placed<'a>>| {
            placed
                .and_then(|placed| self.marker(placed))
                .is_some_and(|names| names.contains(&name))
        };
        let is_in_marked_statement = placed
            .and_then(|placed| self.marker(placed))
            .is_some_and(<[String]>::is_empty);
        let is_marked = is_in_marked_statement || is_listed(placed) || is_listed(header);
        let is_matched = self.matches_pattern(|pattern| {
            pattern.matches_variable(owners.iter().map(|owner| owner.text.as_str()), &name)
        });
        self[id].is_kept |= is_marked || is_matched;
    }

    pub(super) fn report_idle_requests(&mut self) {
        let idle = self
            .options
            .keep
            .iter()
            .enumerate()
            .filter(|(index, _)| !self.requests.matched_patterns.contains(index));
        let warnings: Vec<_> = idle
            .map(|(_, pattern)| {
                Diagnostic::new(
                    &KEEPS_NOTHING,
                    Path::new("--keep"),
                    None,
                    format!("`{pattern}` matches nothing"),
                )
            })
            .collect();
        self.diagnostics.extend(warnings);
        let mut unknown = Vec::new();
        for &placed in self
            .statements
            .iter()
            .filter(|_| !self.requests.markers.is_empty())
        {
            let is_object = |name: &&String| self[placed.scope].symbols.contains_key(*name);
            unknown.extend(
                self.marker(placed)
                    .into_iter()
                    .flatten()
                    .filter(|name| !is_object(name))
                    .map(|name| (placed, name.clone())),
            );
        }
        for (placed, name) in unknown {
            self.report(
                &KEEPS_NOTHING,
                placed.at(placed.statement.span),
                format!("the comment here names `{name}`, which is not declared"),
            );
        }
    }
}
