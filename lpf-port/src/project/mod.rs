//! Everything that spans files: includes, the preprocessor and libraries.
//!
//! This is the only layer that reads files. It hands the model one spliced text for each source,
//! and takes the edits of that text back to the files.

mod condition;
mod conflicts;
mod directives;
mod library;
mod loader;
mod macros;
mod search;
mod survey;
mod unit;
mod writing;

use std::collections::HashSet;

use rayon::prelude::*;

pub use self::directives::NOT_PORTED;
use self::library::Index;
use self::loader::Setting;
use self::search::Search;
pub use self::search::normalised;
use self::unit::{ConditionalId, Unit};
pub use self::unit::{Inclusion, Lookup};
use crate::diagnostic::{Code, Diagnostic};
use crate::edit::Edit;
use crate::model::ParsedFile;
use crate::options::Options;
use crate::port::{Input, PortedFile};

pub static CODES: &[&Code] = &[
    &loader::MISSING_INCLUDE,
    &loader::UNFOLLOWABLE,
    &directives::ONE_BRANCH,
    &directives::NO_CONFIGURATION,
    &writing::INCLUDERS_DISAGREE,
    &writing::CHANGE_WITHIN_MACRO,
];

/// The inputs and all that they lead to, over the attempts at one port.
///
/// The first attempt ports every branch of every conditional. Each later one settles more of them.
pub struct Project<'a> {
    inputs: &'a [Input],
    options: &'a Options,
    search: Search<'a>,
    libraries: Option<Index>,
    settled: HashSet<ConditionalId>,
    /// Of the latest attempt.
    units: Vec<Unit>,
}

impl<'a> Project<'a> {
    pub fn new(inputs: &'a [Input], options: &'a Options) -> Result<Self, Diagnostic> {
        Ok(Self {
            inputs,
            options,
            search: Search::new(inputs, &options.include_directories),
            libraries: (!options.libraries.is_empty())
                .then(|| Index::of(options))
                .transpose()?,
            settled: HashSet::new(),
            units: Vec::new(),
        })
    }

    pub fn inputs(&self) -> usize {
        self.inputs.len()
    }

    /// One parsed file for each source, unless there are errors among the diagnostics.
    pub fn load(&mut self, tick: &(dyn Fn() + Sync)) -> (Vec<ParsedFile>, Vec<Diagnostic>) {
        loop {
            let setting = Setting {
                options: self.options,
                search: &self.search,
                settled: &self.settled,
            };
            let load = |input: &Input| {
                tick();
                loader::load(setting, &input.path, input.bytes.clone(), &[])
            };
            let mut loaded: Vec<_> = self.inputs.par_iter().map(load).collect();
            drop_included(&mut loaded);
            if let Some(libraries) = &self.libraries {
                libraries.add_reached(setting, &mut loaded);
            }
            let files: Vec<_>;
            (self.units, files) = loaded.into_iter().unzip();
            if !self.settle(
                self.units
                    .iter()
                    .flat_map(|unit| unit.conflicts.clone())
                    .collect(),
            ) {
                let diagnostics = self.units.iter().flat_map(|unit| unit.diagnostics.clone());
                return (files.into_iter().flatten().collect(), diagnostics.collect());
            }
        }
    }

    fn settle(&mut self, conditionals: Vec<ConditionalId>) -> bool {
        let before = self.settled.len();
        self.settled.extend(conditionals);
        self.settled.len() > before
    }

    /// Settles the conditionals that may have caused the errors. Says whether there are any.
    pub fn settle_errors(&mut self, diagnostics: &[Diagnostic]) -> bool {
        self.settle(conflicts::behind_errors(&self.units, diagnostics))
    }

    /// Settles the conditionals that define macros on which the edits rest, if there are any.
    pub fn settle_macros(&mut self, edits: &[Vec<Edit>]) -> bool {
        let uses = self
            .units
            .iter()
            .zip(edits)
            .flat_map(|(unit, edits)| conflicts::binding_macros(unit, edits));
        self.settle(uses.flat_map(|used| used.conditionals.clone()).collect())
    }

    pub fn write(
        &self,
        files: &[ParsedFile],
        edits: &[Vec<Edit>],
        tick: &(dyn Fn() + Sync),
    ) -> Result<Vec<PortedFile>, Vec<Diagnostic>> {
        writing::write(&self.units, files, edits, self.options, tick)
    }
}

/// An input that another one includes is no source of its own, unless they form a circle.
fn drop_included(loaded: &mut Vec<(Unit, Option<ParsedFile>)>) {
    let parts = loaded.iter().flat_map(|(unit, _)| &unit.parts[1..]);
    let included: HashSet<_> = parts.map(|part| part.identity.clone()).collect();
    loaded.retain(|(unit, _)| {
        !included.contains(&unit.parts[0].identity)
            || unit
                .diagnostics
                .iter()
                .any(|diagnostic| *diagnostic.code == loader::UNFOLLOWABLE)
    });
}
