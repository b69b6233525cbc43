//! Puts one file together from the new port of its original, and from what the rules made of it.

use std::collections::HashSet;

use rayon::prelude::*;

use super::choice::{Chooser, Outcome};
use super::headings::Four;
use super::places::{self, Alignment, line_of};
use super::version::Version;
use crate::diagnostic::Diagnostic;
use crate::options::{Options, Target};
use crate::port::PortedFile;
use crate::revert::quotes::Again;
use crate::revert::sheet::quoted;
use crate::rules::retarget::{CHANGED_CONSTANT, is_about_range};
use crate::source::Rows;

/// The user's port, and the ports of its original to the old type and to the new.
struct Versions<'a> {
    port: Version,
    old: Version,
    new: Version,
    new_bytes: &'a [u8],
    /// The port's lines that stand for a true quote.
    true_lines: HashSet<usize>,
    /// What the new port has to say, at the lines of the user's.
    diagnostics: Vec<Diagnostic>,
}

pub struct Merger<'a> {
    pub file: &'a PortedFile,
    options: &'a Options,
    versions: Option<Versions<'a>>,
    /// For each unit, whether it is just what porting its original gives.
    reproduced: Vec<bool>,
    is_entangled: bool,
}

impl<'a> Versions<'a> {
    fn read(file: &PortedFile, again: &'a Again, options: &Options) -> Option<Self> {
        let own = again.files.get(&file.path)?;
        let [port, old, new] =
            [&file.ported[..], own.old, &own.new].map(|bytes| Version::read(file, bytes, options));
        let (port, old, new) = (port?, old?, new?);
        let rows: HashSet<_> = own.true_rows.iter().cloned().flatten().collect();
        let lines = 0..port.sheet.codes.len();
        let mut diagnostics: Vec<_> = again
            .diagnostics
            .iter()
            .filter(|it| it.path == file.path)
            .cloned()
            .collect();
        places::relocate(&mut diagnostics, file, &own.native, &file.ported, options);
        let are_alike = [&old, &new]
            .iter()
            .all(|it| it.units.len() == port.units.len());
        are_alike.then(|| Self {
            true_lines: lines
                .filter(|&line| rows.contains(&port.sheet.rows_of(line).start))
                .collect(),
            port,
            old,
            new,
            new_bytes: &own.new,
            diagnostics,
        })
    }

    /// Bits without a true quote have no original: they are the user's own.
    fn is_reproduced(&self, unit: usize, from: Target) -> bool {
        let (port, old) = (&self.port, &self.old);
        let is_explained =
            |line: usize| !port.has_bits(line, from) || self.true_lines.contains(&line);
        let tokens = port.units[unit].clone().map(|line| port.sheet.tokens(line));
        tokens.eq(old.units[unit].clone().map(|line| old.sheet.tokens(line)))
            && port.units[unit].clone().all(is_explained)
    }
}

impl<'a> Merger<'a> {
    /// `options` are those of the rules' pass.
    pub fn all(
        files: &'a [PortedFile],
        again: Option<&'a Again>,
        options: &'a Options,
    ) -> Vec<Self> {
        files
            .par_iter()
            .map(|file| Self::new(file, again, options))
            .collect()
    }

    fn new(file: &'a PortedFile, again: Option<&'a Again>, options: &'a Options) -> Self {
        let versions = again.and_then(|again| Versions::read(file, again, options));
        let reproduced = versions.as_ref().map_or(vec![false], |it| {
            (0..it.port.units.len())
                .map(|unit| it.is_reproduced(unit, options.target))
                .collect()
        });
        Self {
            file,
            options,
            versions,
            reproduced,
            is_entangled: false,
        }
    }

    pub fn is_reproduced(&self) -> bool {
        !self.reproduced.contains(&false)
    }

    /// Leaves the new port no more than the statements that are quoted.
    pub fn distrust_units(&mut self) {
        self.reproduced.fill(false);
        self.is_entangled = true;
    }

    /// The file in the new type, given the rules' version and all that the rules had to say.
    pub fn merge(
        &self,
        direct: Option<&[u8]>,
        of_rules: &[Diagnostic],
    ) -> (PortedFile, Vec<Diagnostic>) {
        let with = |ported: &[u8]| PortedFile {
            ported: ported.to_vec(),
            ..self.file.clone()
        };
        let direct = match (&self.versions, direct) {
            (Some(versions), _) if self.is_reproduced() => {
                return (with(versions.new_bytes), versions.diagnostics.clone());
            }
            (_, direct) => direct.unwrap_or(&self.file.ported),
        };
        let mut diagnostics: Vec<_> = of_rules
            .iter()
            .filter(|it| it.path == self.file.path)
            .cloned()
            .collect();
        let merged = self
            .versions
            .as_ref()
            .and_then(|it| Some((it, self.choose(it, direct)?)));
        let Some((versions, (bytes, outcome))) = merged else {
            diagnostics.extend(self.unchecked_quotes());
            return (with(direct), diagnostics);
        };
        let line = |it: &Diagnostic| line_of(&versions.port.sheet, it);
        let is_taken = |it: &Diagnostic| line(it).is_some_and(|line| outcome.taken.contains(&line));
        diagnostics.retain(|it| !is_taken(it));
        let warned: HashSet<_> = diagnostics
            .iter()
            .filter(|it| *it.code == CHANGED_CONSTANT)
            .map(line)
            .collect();
        let is_news = |it: &Diagnostic| !warned.contains(&line(it));
        let holds = |it: &&Diagnostic| is_taken(it) || is_about_range(it) && is_news(it);
        diagnostics.extend(versions.diagnostics.iter().filter(holds).cloned());
        diagnostics.extend(outcome.warnings.iter().filter(|it| is_news(it)).cloned());
        (with(&bytes), diagnostics)
    }

    /// The warning for a file whose original is not to be had.
    fn unchecked_quotes(&self) -> Option<Diagnostic> {
        self.options.target.format()?;
        let rows = Rows::decode(&self.file.ported)?;
        let first = (0..rows.count()).find(|&row| quoted(rows.get(row)).is_some())?;
        let message = "the inputs do not revert, so no quote in this file is computed again, and no threshold is repaired";
        Some(Diagnostic::new(
            &CHANGED_CONSTANT,
            &self.file.path,
            Some(rows.excerpt(first)),
            message.into(),
        ))
    }

    /// The rules' version, with what the new port can give.
    fn choose(&self, versions: &Versions, direct: &[u8]) -> Option<(Vec<u8>, Outcome)> {
        let Versions { port, old, new, .. } = versions;
        let rules = &Version::read(self.file, direct, self.options)?;
        (rules.units.len() == port.units.len()).then_some(())?;
        let four = Four {
            port,
            rules,
            old,
            new,
        };
        let of_unit = |unit: usize| {
            let is_open = !self.is_entangled && !self.reproduced[unit];
            is_open
                .then(|| four.headings(unit, self.options.written()))
                .flatten()
        };
        let headings: Vec<_> = (0..port.units.len()).map(of_unit).collect();
        let edits: Vec<_> = headings
            .iter()
            .flatten()
            .flat_map(|it| it.edits.clone())
            .collect();
        let new = &Version::read(
            self.file,
            &new.sheet.edited(&edits, self.options)?,
            self.options,
        )?;
        let mut chooser = Chooser {
            four: Four { new, ..four },
            alignment: Alignment::new(&old.sheet, &port.sheet),
            true_lines: &versions.true_lines,
            options: self.options,
            outcome: Outcome::default(),
        };
        for (unit, headings) in headings.into_iter().enumerate() {
            match self.reproduced[unit] {
                true => chooser.take_unit(unit),
                false => chooser.take_statements(unit, headings),
            }
        }
        let mut outcome = chooser.outcome;
        outcome.splices.sort_by_key(|(own, _)| own.start);
        let bytes = rules
            .sheet
            .rows
            .spliced(&new.sheet.rows, &outcome.splices)?;
        Some((bytes, outcome))
    }
}
