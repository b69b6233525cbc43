//! Finds included files: among the inputs, or else on disk.

use std::collections::HashMap;
use std::path::{self, Component, Path, PathBuf};
use std::{fs, io};

use super::unit::{Inclusion, Lookup, Part};
use crate::port::Input;
use crate::source::MAX_FILE_BYTES;

pub struct Search<'a> {
    inputs: HashMap<PathBuf, &'a Input>,
    directories: &'a [PathBuf],
}

/// An absolute path without `.` and `..`, whether or not anything is there.
pub fn normalised(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path::absolute(path)
        .unwrap_or_else(|_| path.to_owned())
        .components()
    {
        if component == Component::ParentDir {
            result.pop();
        } else {
            result.push(component);
        }
    }
    result
}

/// What all names of one file have in common.
pub fn identity(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| normalised(path))
}

/// A file's content, of which no more is read than the reader needs to refuse it.
pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = fs::File::open(path)?;
    let limit = MAX_FILE_BYTES as u64 + 1;
    let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize);
    io::Read::read_to_end(&mut io::Read::take(file, limit), &mut bytes)?;
    Ok(bytes)
}

impl<'a> Search<'a> {
    pub fn new(inputs: &'a [Input], directories: &'a [PathBuf]) -> Self {
        let inputs = inputs
            .iter()
            .map(|input| (identity(&input.path), input))
            .collect();
        Self {
            inputs,
            directories,
        }
    }

    pub fn is_input(&self, identity: &Path) -> bool {
        self.inputs.contains_key(identity)
    }

    /// Looks beside the includer, beside the unit's own file, and in the include directories.
    pub fn find(
        &self,
        name: &str,
        is_angled: bool,
        includer: &Part,
        root: &Path,
    ) -> Option<Inclusion> {
        let sibling = |path: &Path| path.parent().unwrap_or(path).join(name);
        let (place, lookup) = match &includer.inclusion {
            Some(outer) => (sibling(&outer.place), outer.lookup),
            None => (name.into(), Lookup::Beside),
        };
        let includer = includer
            .inclusion
            .as_ref()
            .map_or(root, |outer| &outer.found);
        let beside = [
            (sibling(includer), place, lookup),
            (sibling(root), name.into(), Lookup::Beside),
        ];
        let searched = if is_angled {
            Lookup::DirectoryOnly
        } else {
            Lookup::Directory
        };
        let directories = self
            .directories
            .iter()
            .map(|directory| (directory.join(name), name.into(), searched));
        let mut candidates = beside.into_iter().filter(|_| !is_angled).chain(directories);
        candidates.find_map(|(found, place, lookup)| {
            let file = match self.inputs.get(&identity(&found)) {
                Some(input) => input.path.clone(),
                None => found.is_file().then(|| found.clone())?,
            };
            Some(Inclusion {
                file,
                found,
                place,
                lookup,
            })
        })
    }

    pub fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.inputs.get(&identity(path)) {
            Some(input) => Ok(input.bytes.clone()),
            None => read_file(path),
        }
    }
}
