//! From the paths on the command line to the files that they stand for.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use lpf_port::Input;
use lpf_port::source::Form;
use rayon::prelude::*;
use walkdir::WalkDir;

use super::resolve::resolve;
use super::{FileError, Result, reading};

const VERSION_CONTROL: [&str; 4] = [".git", ".hg", ".jj", ".svn"];

/// Everything under the given paths, in their order, with each directory sorted by name.
#[derive(Default)]
pub struct Inputs {
    pub(super) entries: Vec<Entry>,
    /// Fortran files, each under the first of its names.
    sources: Vec<PathBuf>,
    /// Where those names lead.
    resolved: HashSet<PathBuf>,
    /// Symbolic links to nothing.
    pub dangling: Vec<PathBuf>,
}

pub(super) struct Entry {
    pub path: PathBuf,
    /// The entry's place in a mirror.
    pub relative: PathBuf,
    pub kind: Kind,
}

pub(super) enum Kind {
    File,
    Directory,
}

impl Inputs {
    pub fn find(paths: &[PathBuf]) -> Result<Self> {
        let mut inputs = Self::default();
        for path in paths {
            if !fs::metadata(path).map_err(reading(path))?.is_dir() {
                inputs.add_source(path, path.file_name().unwrap_or_default().into())?;
            } else if paths.len() == 1 {
                inputs.add_directory(path, Path::new(""))?;
            } else {
                let resolved = resolve(path).map_err(reading(path))?;
                let name = path
                    .file_name()
                    .or(resolved.file_name())
                    .unwrap_or_default();
                inputs.add_directory(path, Path::new(name))?;
            }
        }
        match paths.first() {
            Some(first) if inputs.sources.is_empty() => Err(FileError::NoSources(first.clone())),
            _ => Ok(inputs),
        }
    }

    /// Whether the command line named one file and nothing else.
    pub fn is_one_file(&self) -> bool {
        self.entries.len() == 1
    }

    /// Reads each Fortran file once, however many names it has.
    pub fn read(&self) -> Result<Vec<Input>> {
        let read = |path: &PathBuf| {
            Ok(Input {
                path: path.clone(),
                bytes: fs::read(path).map_err(reading(path))?,
            })
        };
        let outcomes: Vec<_> = self.sources.par_iter().map(read).collect();
        outcomes.into_iter().collect()
    }

    fn add_source(&mut self, path: &Path, relative: PathBuf) -> Result<()> {
        let resolved = resolve(path).map_err(reading(path))?;
        if self.resolved.insert(resolved) {
            self.sources.push(path.to_owned());
        }
        self.entries.push(Entry {
            path: path.to_owned(),
            relative,
            kind: Kind::File,
        });
        Ok(())
    }

    fn add_directory(&mut self, root: &Path, place: &Path) -> Result<()> {
        let walk = WalkDir::new(root)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter();
        for found in walk.filter_entry(|entry| {
            !VERSION_CONTROL
                .iter()
                .any(|name| entry.file_name() == *name)
        }) {
            let entry = match found {
                Ok(entry) => entry,
                Err(error) => {
                    self.skip_or_fail(error, root)?;
                    continue;
                }
            };
            let path = entry.path();
            let relative = place.join(path.strip_prefix(root).unwrap_or(path));
            let kind = if entry.file_type().is_dir() {
                Kind::Directory
            } else if !entry.file_type().is_file() {
                continue;
            } else if Form::of_path(path).is_none() {
                Kind::File
            } else {
                self.add_source(path, relative)?;
                continue;
            };
            self.entries.push(Entry {
                path: path.to_owned(),
                relative,
                kind,
            });
        }
        Ok(())
    }

    fn skip_or_fail(&mut self, error: walkdir::Error, root: &Path) -> Result<()> {
        let path = error.path().unwrap_or(root).to_owned();
        match error.into_io_error() {
            // A link to a directory above itself.
            None => {}
            Some(_) if path.is_symlink() && !path.exists() => self.dangling.push(path),
            Some(error) => return Err(FileError::Read(path, error)),
        }
        Ok(())
    }
}
