//! Says which units and statements come from the new port of the original.

use std::collections::HashSet;
use std::ops::Range;

use super::headings::{Four, Headings};
use super::places::{Alignment, words};
use crate::diagnostic::{Code, Diagnostic};
use crate::options::{Options, Target};
use crate::port::at;
use crate::revert::sheet::unit_around;
use crate::rules::retarget::{CHANGED_CONSTANT, MISSING_REPAIR};

/// The names in a constant that need no import.
const FREE_NAMES: [&str; 3] = ["true", "false", "dot_product"];

/// What becomes of one file.
#[derive(Default)]
pub struct Outcome {
    /// Rows of the rules' version, each with the rows of the new port that take their place.
    pub splices: Vec<(Range<usize>, Range<usize>)>,
    /// The lines of the user's port for which the new port speaks.
    pub taken: HashSet<usize>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Chooser<'c> {
    pub four: Four<'c>,
    /// From the old port of the original to the user's.
    pub alignment: Alignment<'c>,
    pub true_lines: &'c HashSet<usize>,
    pub options: &'c Options,
    pub outcome: Outcome,
}

impl Chooser<'_> {
    pub fn take_unit(&mut self, unit: usize) {
        let Four {
            port, rules, new, ..
        } = self.four;
        self.outcome
            .splices
            .push((rules.rows(unit), new.rows(unit)));
        self.outcome.taken.extend(port.units[unit].clone());
    }

    /// Takes the statements of a unit that are reproduced. Without the new port's headings, it
    /// takes just those that have a true quote and need no new import.
    pub fn take_statements(&mut self, unit: usize, headings: Option<Headings>) {
        let Four {
            port,
            rules,
            old,
            new,
        } = self.four;
        let (from, to) = (self.options.target, self.options.written());
        let (in_rules, in_new) = (port.paired(rules, unit), old.paired(new, unit));
        let headings = headings.filter(|_| !in_rules.is_empty() && !in_new.is_empty());
        for &(own, theirs) in headings.iter().flat_map(|it| &it.pairs) {
            self.splice(own, theirs);
        }
        let (procedures, mut settled) = (rules.sheet.units(), HashSet::new());
        for (before, after) in in_new {
            let gains_repair = new.repairs(after) > old.repairs(before);
            let is_due = |line: &usize| {
                self.true_lines.contains(line) || headings.is_some() && !port.has_bits(*line, from)
            };
            let found = self.alignment.same(before).filter(is_due).and_then(|line| {
                let index = in_rules.binary_search_by_key(&line, |pair| pair.0).ok()?;
                Some(in_rules[index])
            });
            let text = || {
                new.text(after)
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            if let Some((line, own)) = found {
                settled.insert(line);
                let has_names = || {
                    headings.is_some()
                        || !gains_repair && self.has_names(unit_around(&procedures, own), after)
                };
                let can_splice = rules.stands_alone(own) && new.stands_alone(after) && has_names();
                if can_splice {
                    self.splice(own, after);
                }
                if can_splice || rules.sheet.code(own) == new.sheet.code(after) {
                    self.outcome.taken.insert(line);
                    continue;
                } else if !gains_repair && self.true_lines.contains(&line) {
                    self.warn(
                        &CHANGED_CONSTANT,
                        line,
                        format!("by its quote, this is `{}` in {to}", text()),
                    );
                }
            }
            if let Some(line) = gains_repair
                .then(|| self.alignment.nearest(before))
                .flatten()
            {
                self.warn(
                    &MISSING_REPAIR,
                    line,
                    format!("in {to} this needs to be `{}`", text()),
                );
            }
        }
        for line in port.units[unit]
            .clone()
            .filter(|line| !settled.contains(line))
        {
            let is_quoted = port.quoted_rows(line) != port.sheet.rows_of(line);
            if from != Target::Generic && port.has_bits(line, from) && is_quoted {
                let message = "the quote above no longer gives these bits, so they stand for their exact value";
                self.warn(&CHANGED_CONSTANT, line, message.into());
            }
        }
    }

    /// A statement that differs may have gained or lost its quote.
    fn splice(&mut self, own: usize, theirs: usize) {
        let Four { rules, new, .. } = self.four;
        self.outcome
            .splices
            .push(match rules.sheet.code(own) == new.sheet.code(theirs) {
                true => (rules.sheet.rows_of(own), new.sheet.rows_of(theirs)),
                false => (rules.quoted_rows(own), new.quoted_rows(theirs)),
            });
    }

    /// Whether these lines of the rules' version have all the names of a new statement.
    fn has_names(&self, lines: Range<usize>, statement: usize) -> bool {
        let known: HashSet<_> = lines
            .flat_map(|line| words(&self.four.rules.sheet, line))
            .collect();
        let is_name = |word: &String| {
            word.starts_with(char::is_alphabetic) && !FREE_NAMES.contains(&word.as_str())
        };
        let mut names = words(&self.four.new.sheet, statement)
            .into_iter()
            .filter(is_name);
        names.all(|name| known.contains(&name))
    }

    fn warn(&mut self, code: &'static Code, line: usize, message: String) {
        let port = self.four.port;
        let warning = at(&port.sheet.source, code, port.span(line), message);
        self.outcome.warnings.push(warning);
    }
}
