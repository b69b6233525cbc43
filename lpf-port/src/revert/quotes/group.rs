//! Finds the statements that stand for a quote. They have one shape in a port, in the mechanical
//! pass's output and in a new port of the quote.

use std::mem::discriminant;

use super::blas::is_blas;
use super::marked;
use super::quote::Quote;
use super::structure::Place;
use crate::options::Options;
use crate::precision::Precision;
use crate::revert::sheet::{Sheet, generated_names, quoted, unit_around};
use crate::rules::stem_in;
use crate::syntax::{Attribute, Construct, Initialiser, Statement, StatementKind as Kind};

const CRITICAL: &str = "ompcritical(lpf_atomic)";
const END_CRITICAL: &str = "ompendcritical(lpf_atomic)";
/// The statements at the head of a loop that had a real variable, its DO included.
const REAL_LOOP: usize = 9;

/// Logical lines of one sheet.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// The line in the quote's own place, unless the port removed the statement.
    pub head: Option<usize>,
    /// All of them, in order.
    pub lines: Vec<usize>,
    /// Those among them that could as well be the user's own.
    pub doubtful: Vec<usize>,
}

impl Group {
    /// The group without the last `count` of its doubtful lines.
    pub fn sparing(&self, count: usize) -> Self {
        let spared = &self.doubtful[self.doubtful.len().saturating_sub(count)..];
        let is_certain = |line: &usize| !spared.contains(line);
        Self {
            head: self.head.filter(is_certain),
            lines: self.lines.iter().copied().filter(is_certain).collect(),
            doubtful: Vec::new(),
        }
    }

    /// Its statements, and those of the generated procedures that it names.
    pub fn tokens<'s>(&self, sheet: &'s Sheet) -> Vec<(Option<u32>, &'s str)> {
        let mut lines = self.lines.clone();
        // Only one statement can be atomic.
        if let [first, last] = lines[..]
            && sheet.code(first) == CRITICAL
        {
            lines.extend((first + 2..last).map(|_| last));
        }
        for &line in &self.lines {
            let is_procedure = |name: &&str| {
                name.starts_with("lpf_read_")
                    || name.starts_with("lpf_write_")
                    || name.contains("_of_")
            };
            for name in generated_names(sheet.code(line)).filter(is_procedure) {
                lines.extend(procedure(sheet, line, name).into_iter().flatten());
            }
        }
        lines.into_iter().map(|line| sheet.tokens(line)).collect()
    }
}

/// The lines of the first procedure of this name that the port has added below a line.
fn procedure(sheet: &Sheet, line: usize, name: &str) -> Option<std::ops::Range<usize>> {
    let follows = |keywords: &[&str], line: usize| {
        let rest = keywords
            .iter()
            .find_map(|keyword| sheet.code(line).strip_prefix(keyword));
        rest.and_then(|rest| rest.strip_prefix(name))
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('('))
    };
    let mut below = line..sheet.codes.len();
    let first =
        below.find(|&line| follows(&["subroutine", "puresubroutine", "purefunction"], line))?;
    Some(first..below.find(|&line| follows(&["endsubroutine", "endfunction"], line))?)
}

pub struct Finder<'a> {
    pub sheet: &'a Sheet,
    pub options: &'a Options,
    pub quote: &'a Quote,
    pub place: Place,
    /// The row below which the group begins.
    pub row: usize,
}

impl Finder<'_> {
    /// Nothing if the code below the quote has none of the shapes that a port gives it.
    pub fn group(&self) -> Option<Group> {
        let sheet = self.sheet;
        let mut first = sheet.line_below(self.row);
        let mut group = match (self.place, self.quote.kind()) {
            (Place::Broken, _) => return None,
            (Place::InInterface, kind) => {
                let is_specific = matches!(kind, Some(Kind::Procedure(_)))
                    && self.is_own(first)
                    && sheet.code(first).starts_with("procedure");
                contiguous(first, is_specific.into())
            }
            _ if self.quote.code == "sequence" => Group::default(),
            (_, Some(Kind::Equivalence(_))) => self.equivalence(first),
            (_, kind) => {
                // The first statement of a main program without a header gets new ones before it.
                while self.is_heading(first) && !matches!(kind, Some(Kind::Implicit(_))) {
                    first += 1;
                }
                match kind {
                    Some(
                        Kind::Declaration { .. }
                        | Kind::ProcedureDeclaration { .. }
                        | Kind::Attribute { .. },
                    ) => self.declarations(first),
                    _ => self.action(first)?,
                }
            }
        };
        if let Place::EndsLoops(count) = self.place {
            let next = group.lines.last()? + 1;
            let first = next + usize::from(sheet.code(next) == END_CRITICAL);
            (first..first + count)
                .all(|line| sheet.code(line) == "enddo")
                .then_some(())?;
            group.lines.extend(first..first + count);
        }
        let is_apart = |&line: &usize| {
            let is_whole = !sheet.source.lines()[line].interrupted;
            is_whole
                && !sheet.shares_row(line)
                && (Some(line) == group.head || !sheet.shares_row(line + 1))
        };
        group.lines.iter().all(is_apart).then_some(group)
    }

    fn is_heading(&self, line: usize) -> bool {
        let code = self.sheet.code(line);
        (code.starts_with("use") || code.starts_with("implicit"))
            && self
                .sheet
                .statement(line)
                .is_some_and(|it| matches!(it.kind, Kind::Use { .. } | Kind::Implicit(_)))
    }

    /// Whether there is such a line, and no other quote stands between this one and it.
    fn is_own(&self, line: usize) -> bool {
        line < self.sheet.codes.len() && !self.has_quote(self.row + 1, line)
    }

    fn has_quote(&self, row: usize, line: usize) -> bool {
        let mut between = (row..self.sheet.rows_of(line).start).map(|row| self.sheet.rows.get(row));
        between.any(|row| quoted(row).is_some() || marked(row).is_some())
    }

    fn own_statement(&self, line: usize) -> Option<Statement> {
        self.is_own(line).then(|| self.sheet.statement(line))?
    }

    /// What is left of an EQUIVALENCE, and the declarations of the variables that own its storage.
    fn equivalence(&self, first: usize) -> Group {
        let sets = self
            .sheet
            .code(first)
            .strip_prefix("equivalence")
            .unwrap_or_default();
        let set = sets.split("),(").next().filter(|set| !set.is_empty());
        let is_left = self.is_own(first) && set.is_some_and(|set| self.quote.code.contains(set));
        let mut group = contiguous(first, is_left.into());
        for line in first + group.lines.len().. {
            let Some(statement) = self.own_statement(line) else {
                break;
            };
            let (Kind::Declaration { entities, .. }
            | Kind::Attribute {
                attribute: Attribute::Save,
                entities,
            }) = &statement.kind
            else {
                break;
            };
            match entities.as_slice() {
                [owner] if owner.name.text.starts_with("lpf_all_") => {}
                [owner]
                    if owner.span == owner.name.span
                        && !self.sheet.code(line).contains("::")
                        && self.quote.names().any(|name| name == owner.name.text) =>
                {
                    group.doubtful.push(line)
                }
                _ => break,
            }
            group.lines.push(line);
        }
        group
    }

    /// What is left of a declaration, in one statement or several, and its values in DATA.
    fn declarations(&self, first: usize) -> Group {
        let mut group = Group::default();
        let is_split = matches!(self.quote.kind(), Some(Kind::Declaration { .. }));
        let mut left: Vec<_> = self.quote.entities().collect();
        for line in (first..).take(if is_split { left.len() } else { 1 }) {
            let Some(statement) = self
                .own_statement(line)
                .filter(|it| self.is_of_its_kind(&it.kind))
            else {
                break;
            };
            let names: Vec<_> = statement
                .entities()
                .into_iter()
                .map(|entity| entity.name.text.as_str())
                .collect();
            let (is_certain, count) = (left.iter().any(|old| names.contains(old)), left.len());
            left.retain(|old| {
                !names
                    .iter()
                    .any(|new| new == old || self.is_renamed(old, new))
            });
            if left.len() == count {
                break;
            }
            group.head.get_or_insert(line);
            group.lines.push(line);
            group.doubtful.extend((!is_certain).then_some(line));
        }
        let entities = self.quote.statement.iter().flat_map(Statement::entities);
        let valued =
            entities.filter(|entity| matches!(entity.initialiser, Some(Initialiser::Data(_))));
        group
            .lines
            .extend(valued.filter_map(|entity| self.data_of(&entity.name.text, first)));
        group
    }

    fn is_of_its_kind(&self, other: &Kind) -> bool {
        match (self.quote.kind(), other) {
            (Some(Kind::Attribute { attribute: own, .. }), Kind::Attribute { attribute, .. }) => {
                own == attribute
            }
            (kind, _) => kind.is_some_and(|kind| discriminant(kind) == discriminant(other)),
        }
    }

    /// Whether a procedure may have got this name in a port, or on the way back.
    fn is_renamed(&self, old: &str, new: &str) -> bool {
        let stem = |name| {
            [Precision::Real32, Precision::Real64]
                .into_iter()
                .find_map(|from| stem_in(from, &self.options.prefixes, name))
        };
        let ends_in = |name: &str| {
            new.strip_suffix(name)
                .is_some_and(|rest| rest.ends_with('_'))
        };
        match stem(old) {
            Some(old) => new == old || ends_in(&old) || stem(new) == Some(old),
            None => is_blas(old) && ends_in(old),
        }
    }

    /// The DATA statement that took the values of `name /1.0/`.
    fn data_of(&self, name: &str, first: usize) -> Option<usize> {
        let start = format!("data{name}/");
        let lines = first..unit_around(&self.sheet.units(), first).end;
        lines
            .take_while(|&line| self.sheet.code(line) != "contains")
            .find(|&line| self.sheet.code(line).starts_with(&start))
    }

    /// One statement, or the construct that it has become.
    fn action(&self, first: usize) -> Option<Group> {
        let (sheet, code) = (self.sheet, self.sheet.code(first));
        self.is_own(first).then_some(())?;
        let last = match self.quote.kind() {
            Some(Kind::Directive) if code == CRITICAL => {
                let end =
                    (first..sheet.codes.len()).find(|&line| sheet.code(line) == END_CRITICAL)?;
                let mut group = contiguous(first, 1);
                group
                    .lines
                    .extend((!self.has_quote(sheet.rows_of(end - 1).end, end)).then_some(end));
                return Some(group);
            }
            Some(Kind::Loop { .. }) if code.contains("lpf_pass_") => Some(first + REAL_LOOP - 1)
                .filter(|&last| {
                    sheet.code(last).contains("lpf_passes_") && sheet.code(last).ends_with("exit")
                })?,
            _ if code == "block" => self.end_of_block(first)?,
            Some(Kind::Guarded {
                construct: Construct::If,
                ..
            }) if code.ends_with(")then") => Some(self.end_of_block(first + 1)? + 1)
                .filter(|&last| sheet.code(last) == "endif")?,
            // A namelist transfer becomes a call.
            Some(Kind::Transfer { .. }) if code.starts_with("calllpf_") => first,
            Some(_)
                if sheet
                    .statement(first)
                    .is_some_and(|it| !self.is_of_its_kind(&it.kind)) =>
            {
                return None;
            }
            _ => first,
        };
        self.is_own(last)
            .then(|| contiguous(first, last + 1 - first))
    }

    fn end_of_block(&self, first: usize) -> Option<usize> {
        (self.sheet.code(first) == "block").then_some(())?;
        let mut depth = 0;
        (first..self.sheet.codes.len()).find(|&line| {
            let code = self.sheet.code(line);
            depth += i32::from(code == "block") - i32::from(code == "endblock");
            depth == 0
        })
    }
}

fn contiguous(first: usize, count: usize) -> Group {
    Group {
        head: (count > 0).then_some(first),
        lines: (first..first + count).collect(),
        doubtful: Vec::new(),
    }
}
