//! Reads one unit: follows its includes, expands its macros, and parses the result.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::path::Path;

use super::macros::{Macros, without_comments};
use super::search::{Search, identity};
use super::unit::{ConditionalId, Part, Unit, VariableMacro};
use super::{conflicts, directives};
use crate::diagnostic::{Code, Diagnostic, code};
use crate::model::ParsedFile;
use crate::options::Options;
use crate::port::{Input, parse, read};
use crate::source::{
    Excerpt, Form, LineKind, LogicalLine, MAX_FILE_BYTES, ReadOptions, SourceFile, Span, Splicer,
};
use crate::syntax::{split_directive, split_word};

code! {
    /// An included file is neither beside its includer nor in a directory of `-I`. That is right
    /// for the header of a native library, such as `mpif.h`: the names that it may declare count
    /// as foreign, like those of a missing module. A file of the program's own must be found,
    /// because the port would be compiled against reals that are not ported.
    MISSING_INCLUDE = Warning("LPF010", "included file not found"),
    help: "give its directory with `-I`, unless it belongs to a library that stays native"
}

code! {
    /// A file includes itself, cannot be read, or goes beyond a limit: includes nest at most 64
    /// deep, one source has at most 10,000 of them, conditionals nest at most 200 deep, and the
    /// macros of one line expand at most 10,000 times and 100 deep.
    UNFOLLOWABLE = Error("LPF011", "includes or macros cannot be followed"),
    help: "correct the source so that a compiler's preprocessor accepts it"
}

const MAX_INCLUDE_DEPTH: usize = 64;
const MAX_INCLUDES: usize = 10_000;

/// What the loading of all units shares.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub options: &'a Options,
    pub search: &'a Search<'a>,
    /// The conditionals of which only the active branch is ported.
    pub settled: &'a HashSet<ConditionalId>,
}

/// How a macro has been defined so far, in any branch.
struct History {
    conditionals: Vec<ConditionalId>,
    is_given: bool,
    is_literal: bool,
}

pub struct Loader<'a> {
    pub setting: Setting<'a>,
    pub unit: Unit,
    /// The macros as a compiler has them, for conditions.
    pub active_macros: Macros,
    /// The macros of all branches that are ported, for statements.
    macros: Macros,
    histories: HashMap<String, History>,
    pub form: Option<Form>,
    /// The text to read for each part.
    texts: Vec<Vec<u8>>,
    sources: Vec<Option<SourceFile>>,
    splicer: Splicer,
}

/// Loads a unit without the lines in `left_out`. The file is missing after an error.
pub fn load(
    setting: Setting<'_>,
    path: &Path,
    bytes: Vec<u8>,
    left_out: &[Range<usize>],
) -> (Unit, Option<ParsedFile>) {
    let given = Macros::given(&setting.options.macros);
    let mut loader = Loader {
        setting,
        unit: Unit::default(),
        active_macros: given.clone(),
        macros: given,
        histories: HashMap::new(),
        form: setting.options.reading.form.or_else(|| Form::of_path(path)),
        texts: Vec::new(),
        sources: Vec::new(),
        splicer: Splicer::default(),
    };
    let root = Part {
        path: path.to_owned(),
        identity: identity(path),
        hidden: left_out
            .iter()
            .cloned()
            .flatten()
            .map(|row| (row, None))
            .collect(),
        ..Part::default()
    };
    loader.add_part(root, bytes, true);
    let source = loader.spliced();
    let mut unit = loader.unit;
    let source = source.filter(|_| !unit.diagnostics.iter().any(Diagnostic::is_error));
    if let Some(source) = &source {
        conflicts::find_interruptions(&mut unit, source);
    }
    let file = source.and_then(|source| {
        parse(source)
            .map_err(|errors| unit.diagnostics.extend(errors))
            .ok()
    });
    if let Some(file) = &file {
        conflicts::find(&mut unit, file);
    }
    (unit, file)
}

/// The name in an INCLUDE line.
pub fn included_name(statement: &str) -> Option<&str> {
    let mut rest = statement;
    for letter in "include".chars() {
        rest = rest
            .trim_start()
            .strip_prefix([letter, letter.to_ascii_uppercase()])?;
    }
    let rest = rest.trim_start();
    let quote = rest
        .chars()
        .next()
        .filter(|quote| matches!(quote, '\'' | '"'))?;
    rest[1..].strip_suffix(quote)
}

fn is_literal(text: &str) -> bool {
    let is_quoted = |quote| text.len() > 1 && text.starts_with(quote) && text.ends_with(quote);
    text.parse::<i32>().is_ok() || is_quoted('"') || is_quoted('\'')
}

impl Loader<'_> {
    pub fn report(&mut self, code: &'static Code, part: usize, excerpt: Excerpt, message: String) {
        let path = &self.unit.parts[part].path;
        self.unit
            .diagnostics
            .push(Diagnostic::new(code, path, Some(excerpt), message));
    }

    fn add_part(&mut self, part: Part, bytes: Vec<u8>, is_active: bool) -> usize {
        let index = self.unit.parts.len();
        self.unit.parts.push(part);
        self.texts.push(Vec::new());
        self.sources.push(None);
        self.texts[index] = match self.follow_directives(index, &bytes, is_active) {
            Some(masked) => {
                self.unit.parts[index].original = Some(bytes);
                masked
            }
            None => bytes,
        };
        index
    }

    /// Follows the operand of an `#include`.
    pub fn include_directive(&mut self, part: usize, operand: &str, at: Excerpt, is_active: bool) {
        let mut operand = without_comments(operand).trim().to_owned();
        if !operand.starts_with(['"', '<']) {
            operand = self.active_macros.expand(&operand).unwrap_or_default();
        }
        let name = operand
            .get(1..)
            .and_then(|rest| rest.split(['"', '>']).next())
            .unwrap_or_default();
        let row = at.line - 1;
        if let Some(included) = self.include(part, name, operand.starts_with('<'), at, is_active) {
            self.unit.parts[part].included.insert(row, included);
        }
    }

    /// The part that an include brings, if any. Gives nothing at all if the line must stay.
    fn include(
        &mut self,
        includer: usize,
        name: &str,
        is_angled: bool,
        at: Excerpt,
        is_active: bool,
    ) -> Option<Option<usize>> {
        let (search, parts) = (self.setting.search, &self.unit.parts);
        let Some(inclusion) = search.find(name, is_angled, &parts[includer], &parts[0].path) else {
            // Every compiler brings this one along.
            if name != "omp_lib.h" {
                self.report(
                    &MISSING_INCLUDE,
                    includer,
                    at,
                    format!("cannot find `{name}`, so it is not ported"),
                );
            }
            return None;
        };
        let identity = identity(&inclusion.found);
        let outer = std::iter::successors(Some(includer), |&part| Some(parts[part].includer?.0));
        let bytes = match search.read(&inclusion.found) {
            Ok(bytes) if directives::is_guarded_out(&bytes, self.form, &self.active_macros) => {
                return Some(None);
            }
            _ if self
                .unit
                .diagnostics
                .iter()
                .any(|earlier| *earlier.code == UNFOLLOWABLE) =>
            {
                return Some(None);
            }
            _ if outer.clone().any(|part| parts[part].identity == identity) => {
                Err(format!("`{name}` includes itself"))
            }
            _ if outer.count() > MAX_INCLUDE_DEPTH => {
                Err(format!("includes nest more than {MAX_INCLUDE_DEPTH} deep"))
            }
            _ if parts.len() > MAX_INCLUDES => {
                Err(format!("the source has more than {MAX_INCLUDES} includes"))
            }
            bytes => {
                bytes.map_err(|error| format!("cannot read {}: {error}", inclusion.found.display()))
            }
        };
        let part = Part {
            path: inclusion.file.clone(),
            identity,
            inclusion: Some(inclusion),
            includer: Some((includer, Span::default())),
            around: parts[includer].branches_at(at.line - 1),
            ..Part::default()
        };
        let bytes = bytes.map_err(|message| self.report(&UNFOLLOWABLE, includer, at, message));
        Some(
            bytes
                .ok()
                .map(|bytes| self.add_part(part, bytes, is_active)),
        )
    }

    fn read(&mut self, part: usize) -> Option<SourceFile> {
        let input = Input {
            path: self.unit.parts[part].path.clone(),
            bytes: std::mem::take(&mut self.texts[part]),
        };
        let reading = ReadOptions {
            form: self.form,
            ..self.setting.options.reading
        };
        read(input, &reading)
            .map_err(|errors| self.unit.diagnostics.extend(errors))
            .ok()
    }

    fn spliced(&mut self) -> Option<SourceFile> {
        let root = self.read(0)?;
        self.form = Some(root.form());
        if !root.is_preprocessed() && self.unit.parts[0].hidden.values().all(Option::is_none) {
            if !root
                .lines()
                .iter()
                .any(|line| included_name(root.text(line.span)).is_some())
            {
                return Some(root);
            }
            self.macros = Macros::default();
        }
        self.splice(0, root)?;
        let parts = std::mem::take(&mut self.sources)
            .into_iter()
            .collect::<Option<_>>();
        let parts = parts.or_else(|| {
            let message = "an #include stands where no statement can".to_owned();
            self.unit.diagnostics.push(Diagnostic::new(
                &UNFOLLOWABLE,
                &self.unit.parts[0].path,
                None,
                message,
            ));
            None
        })?;
        Some(std::mem::take(&mut self.splicer).finish(parts))
    }

    fn splice(&mut self, part: usize, source: SourceFile) -> Option<()> {
        for &line in source.lines() {
            let text = source.text(line.span);
            let included = if line.kind == LineKind::Preprocessor {
                let row = source.excerpt(line.span).line - 1;
                self.follow_definition(part, row, text);
                self.unit.parts[part].included.get(&row).copied()
            } else {
                included_name(text).and_then(|name| {
                    self.include(part, name, false, source.excerpt(line.span), true)
                })
            };
            let Some(included) = included else {
                self.add_line(part, &source, line)?;
                continue;
            };
            self.splicer.skip(part);
            if let Some(included) = included {
                self.unit.parts[included].includer = Some((part, line.span));
                let source = self.read(included)?;
                self.splice(included, source)?;
            }
        }
        self.splicer.skip(part);
        self.sources[part] = Some(source);
        Some(())
    }

    fn follow_definition(&mut self, part: usize, row: usize, directive: &str) {
        let before = split_word(split_directive(directive).1).0;
        let given = self.macros.get(before).map(|given| is_literal(&given.body));
        let Some(name) = self.macros.follow(directive) else {
            return;
        };
        let history = self.histories.entry(name.to_owned()).or_insert(History {
            conditionals: Vec::new(),
            is_given: given.is_some(),
            is_literal: given.unwrap_or(true),
        });
        let branches = self.unit.parts[part].branches_at(row);
        if branches.is_empty() {
            (history.conditionals, history.is_given) = (Vec::new(), false);
        }
        history
            .conditionals
            .extend(branches.into_iter().map(|branch| branch.conditional));
        history.is_literal &= self
            .macros
            .get(name)
            .is_some_and(|new| is_literal(&new.body));
    }

    fn add_line(&mut self, part: usize, source: &SourceFile, line: LogicalLine) -> Option<()> {
        let is_statement = matches!(line.kind, LineKind::Statement | LineKind::Conditional);
        let text = if is_statement {
            source.text(line.span)
        } else {
            ""
        };
        let expansions = self.macros.expansions(text).ok();
        let Some(expansions) = expansions.filter(|_| self.splicer.length() < 4 * MAX_FILE_BYTES)
        else {
            let message = "the source grows beyond the limits here".to_owned();
            self.report(&UNFOLLOWABLE, part, source.excerpt(line.span), message);
            return None;
        };
        let offset = |at: usize| line.span.start + at as u32;
        let texts: Vec<_> = expansions
            .iter()
            .map(|found| {
                (
                    Span::new(offset(found.range.start), offset(found.range.end)),
                    found.text.clone(),
                )
            })
            .collect();
        for found in &expansions {
            let growth = self.unit.parts[part]
                .growth
                .entry(found.names[0].clone())
                .or_default();
            *growth = found
                .text
                .len()
                .saturating_sub(found.range.len())
                .max(*growth);
        }
        let start = self.splicer.length() as u32;
        self.splicer.add(part, source, line, &texts);
        let spliced = Span::new(start, self.splicer.length() as u32);
        for name in expansions.into_iter().flat_map(|found| found.names) {
            let history = self.histories.get(&name);
            let value = self
                .macros
                .get(&name)
                .map(|found| found.body.clone())
                .unwrap_or_default();
            if history.is_none_or(|history| history.is_given || !history.conditionals.is_empty()) {
                self.unit.macro_uses.push(VariableMacro {
                    line: spliced,
                    is_literal: history.map_or(is_literal(&value), |history| history.is_literal),
                    conditionals: history
                        .map(|history| history.conditionals.clone())
                        .unwrap_or_default(),
                    name,
                    value,
                });
            }
        }
        Some(())
    }
}
