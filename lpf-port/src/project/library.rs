//! Takes from libraries the program units that the inputs reach.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::loader::{self, Setting};
use super::search::{identity, normalised, read_file};
use super::survey::{self, Definition, Need};
use super::unit::Unit;
use crate::diagnostic::Diagnostic;
use crate::model::{ParsedFile, Program};
use crate::options::Options;
use crate::port::UNREADABLE;
use crate::source::{Form, SourceFile};

type Loaded = (Unit, Option<ParsedFile>);

struct File {
    path: PathBuf,
    /// The library's name, then the path within it.
    place: PathBuf,
    /// The library's position, and the file's depth in it.
    rank: (usize, usize),
}

/// The files of all libraries, by the names that they may define.
pub struct Index {
    files: Vec<File>,
    candidates: HashMap<String, Vec<usize>>,
}

fn files_of(libraries: &[PathBuf]) -> Result<Vec<File>, Diagnostic> {
    let mut files = Vec::new();
    let mut names = HashSet::new();
    for (position, library) in libraries.iter().enumerate() {
        if let Err(error) = library.read_dir() {
            return Err(Diagnostic::new(
                &UNREADABLE,
                library,
                None,
                format!("cannot search this library: {error}"),
            ));
        }
        let whole = normalised(library);
        let own = whole
            .file_name()
            .unwrap_or("root".as_ref())
            .to_string_lossy();
        let numbered = (1..).map(|number| {
            if number == 1 {
                own.to_string()
            } else {
                format!("{own}-{number}")
            }
        });
        let name = numbered
            .into_iter()
            .find(|name| names.insert(name.clone()))
            .unwrap_or_default();
        let walk = WalkDir::new(library).follow_links(true).sort_by_file_name();
        let sources = walk
            .into_iter()
            .flatten()
            .filter(|entry| entry.file_type().is_file() && Form::of_path(entry.path()).is_some());
        files.extend(sources.map(|entry| File {
            place:
                Path::new(&name).join(entry.path().strip_prefix(library).unwrap_or(entry.path())),
            rank: (position, entry.depth()),
            path: entry.into_path(),
        }));
    }
    Ok(files)
}

impl Index {
    pub fn of(options: &Options) -> Result<Self, Diagnostic> {
        let files = files_of(&options.libraries)?;
        let stem = |file: &File| {
            file.path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase()
        };
        let names_in = |file: &File| {
            let form = options.reading.form.or(Form::of_path(&file.path));
            let mut names = survey::candidates(&read_file(&file.path).unwrap_or_default(), form);
            names.push(stem(file));
            names
        };
        let names: Vec<_> = files.par_iter().map(names_in).collect();
        let mut candidates: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, names) in names.into_iter().enumerate() {
            for name in names {
                candidates.entry(name).or_default().push(index);
            }
        }
        for (name, found) in &mut candidates {
            found.dedup();
            found.sort_by_cached_key(|&index| (files[index].rank, stem(&files[index]) != *name));
        }
        Ok(Self { files, candidates })
    }

    /// Adds to `units` what they reach, directly or not.
    pub fn add_reached(&self, setting: Setting<'_>, units: &mut Vec<Loaded>) {
        let mut reach = Reach {
            index: self,
            setting,
            surveys: HashMap::new(),
            taken: BTreeMap::new(),
            met: HashSet::new(),
        };
        let mut positions = HashMap::new();
        let mut fresh: BTreeSet<usize> = (0..units.len()).collect();
        while !fresh.is_empty() {
            // Only with all modules at hand can a function be told from an array.
            let mut files = reach.take(module_needs(units, &fresh));
            if files.is_empty() {
                files = reach.take(procedure_needs(
                    units,
                    &std::mem::take(&mut fresh),
                    setting.options,
                ));
            }
            let loaded: Vec<_> = files
                .par_iter()
                .map(|&file| (file, reach.load(file)))
                .collect();
            for (file, unit) in loaded {
                let position = *positions.entry(file).or_insert(units.len());
                units.resize_with(units.len().max(position + 1), Loaded::default);
                units[position] = unit;
                fresh.insert(position);
            }
        }
    }
}

/// What some units define, and what they need.
#[derive(Default)]
struct Needs {
    met: Vec<Need>,
    open: BTreeSet<Need>,
}

fn module_needs(units: &[Loaded], fresh: &BTreeSet<usize>) -> Needs {
    let mut needs = Needs::default();
    for file in fresh.iter().filter_map(|&index| units[index].1.as_ref()) {
        let provided = file.provides();
        needs
            .open
            .extend(provided.iter().cloned().map(Need::Submodules));
        needs.met.extend(provided.into_iter().map(Need::Module));
        needs
            .open
            .extend(file.requires().into_iter().map(Need::Module));
    }
    needs
}

fn procedure_needs(units: &mut [Loaded], fresh: &BTreeSet<usize>, options: &Options) -> Needs {
    let lend = |(index, (_, file)): (usize, &mut Loaded)| {
        Some((
            index,
            file.take_if(|file| fresh.contains(&index) || !file.provides().is_empty())?,
        ))
    };
    let (places, files): (Vec<_>, Vec<_>) = units.iter_mut().enumerate().filter_map(lend).unzip();
    let program = Program::build(&files, options);
    let needs = Needs {
        met: program
            .defined_procedures()
            .map(|name| Need::Procedure(name.into()))
            .collect(),
        open: program
            .external_references()
            .into_iter()
            .map(|(name, _)| Need::Procedure(name))
            .collect(),
    };
    drop(program);
    for (index, file) in places.into_iter().zip(files) {
        units[index].1 = Some(file);
    }
    needs
}

struct Reach<'a> {
    index: &'a Index,
    setting: Setting<'a>,
    /// The program units of each file that has been looked into, unless it is unreadable.
    surveys: HashMap<usize, Option<Vec<Definition>>>,
    /// The units that are taken from each file.
    taken: BTreeMap<usize, BTreeSet<usize>>,
    met: HashSet<Need>,
}

impl Reach<'_> {
    fn survey(&self, file: usize) -> Option<Vec<Definition>> {
        let path = &self.index.files[file].path;
        if self.setting.search.is_input(&identity(path)) {
            return Some(Vec::new());
        }
        let source = SourceFile::read(path, read_file(path).ok()?, &self.setting.options.reading);
        Some(survey::definitions(&source.ok()?))
    }

    /// Chooses a definition for each need, and gives the files of which more is now taken.
    fn take(&mut self, Needs { met, mut open }: Needs) -> Vec<usize> {
        self.met.extend(met);
        open.retain(|need| self.met.insert(need.clone()));
        let index = self.index;
        let candidates = |need: &Need| {
            let (Need::Procedure(name) | Need::Module(name) | Need::Submodules(name)) = need;
            index.candidates.get(name).into_iter().flatten().copied()
        };
        let unseen: BTreeSet<_> = open
            .iter()
            .flat_map(candidates)
            .filter(|file| !self.surveys.contains_key(file))
            .collect();
        let surveys: Vec<_> = unseen
            .into_par_iter()
            .map(|file| (file, self.survey(file)))
            .collect();
        self.surveys.extend(surveys);

        let mut grown = BTreeSet::new();
        for need in &open {
            let definitions = candidates(need).flat_map(|file| {
                let units = self.surveys[&file].iter().flatten().enumerate();
                units
                    .filter(|(_, unit)| unit.meets.contains(need))
                    .map(move |(unit, _)| (file, unit))
            });
            let mut chosen: Vec<_> = definitions.collect();
            // The alternatives within one file are the branches of a conditional.
            if let Some(&(first, _)) = chosen.first() {
                let library = |file: usize| index.files[file].rank;
                let takes_all = matches!(need, Need::Submodules(_));
                chosen.retain(|&(file, _)| {
                    file == first || takes_all && library(file).0 == library(first).0
                });
            } else if !matches!(need, Need::Submodules(_)) {
                // Loading it will say why it is unreadable.
                chosen.extend(
                    candidates(need)
                        .find(|file| self.surveys[file].is_none())
                        .map(|file| (file, 0)),
                );
            }
            for (file, unit) in chosen {
                if self.taken.entry(file).or_default().insert(unit) {
                    grown.insert(file);
                }
            }
        }
        grown.into_iter().collect()
    }

    fn load(&self, file: usize) -> Loaded {
        let File { path, place, .. } = &self.index.files[file];
        let units = self.surveys[&file].iter().flatten().enumerate();
        let unreached =
            units.filter(|(index, unit)| !unit.is_block_data && !self.taken[&file].contains(index));
        let left_out: Vec<Range<usize>> = unreached.map(|(_, unit)| unit.rows.clone()).collect();
        let mut loaded = match read_file(path) {
            Ok(bytes) => loader::load(self.setting, path, bytes, &left_out),
            Err(error) => {
                let diagnostics = vec![Diagnostic::new(&UNREADABLE, path, None, error.to_string())];
                (
                    Unit {
                        diagnostics,
                        ..Unit::default()
                    },
                    None,
                )
            }
        };
        loaded.0.library_place = Some(place.clone());
        loaded
    }
}
