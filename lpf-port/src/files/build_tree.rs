//! A port that a build system keeps up to date.
//!
//! | In the directory | What |
//! |---|---|
//! | `port/` | A mirror of the file system, so that equal names stay apart |
//! | `sources.txt` | The files to compile beside the ports of the inputs |
//! | `stamp`, `stamp.d` | When the port was made, and from what, in Make's syntax |

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{self, Component, Path, PathBuf};

use lpf_port::{Lookup, Origin, PortedFile};
use walkdir::WalkDir;

use super::{FileError, Result, writing};

/// What is left of a library's file that the inputs no longer reach.
const UNREACHED: &[u8] = b"! The port does not reach this file.\n";

/// The folder in the mirror for `#include <name>`, which the build puts first on the include path.
const ANGLED: &str = "/lpf-include";

pub struct BuildTree<'a> {
    directory: &'a Path,
    files: &'a [PortedFile],
}

impl<'a> BuildTree<'a> {
    pub fn new(directory: &'a Path, files: &'a [PortedFile]) -> Self {
        Self { directory, files }
    }

    /// Adds the files from libraries and the interface module to the list. Tells whether it grew.
    pub fn extend_list(&self) -> Result<bool> {
        let mut listed = self.listed();
        let known = listed.len();
        let is_further =
            |file: &&PortedFile| matches!(file.origin, Origin::Library(_) | Origin::Interface);
        let further = self.files.iter().filter(is_further);
        listed.extend(further.map(|file| self.place_of(file)));
        let lines = listed.iter().map(|path| format!("{}\n", path.display()));
        update(&self.list(), lines.collect::<String>().as_bytes(), false)?;
        Ok(listed.len() > known)
    }

    /// Writes what differs from the last port, so that only that is compiled again.
    pub fn write(&self, config: Option<&Path>) -> Result<()> {
        let sources = self.files.iter().filter(|it| it.origin != Origin::Include);
        let mut current: HashMap<_, _> =
            sources.clone().map(|it| (self.place_of(it), it)).collect();
        let mut changed = HashSet::new();
        for source in sources {
            let mut has_new_include = false;
            for (place, port) in self.includes_of(source)? {
                let first = current.insert(place.clone(), port);
                if let Some(first) = first.filter(|first| first.ported != port.ported) {
                    return Err(FileError::Collision {
                        first: first.path.clone(),
                        second: port.path.clone(),
                        output: place,
                    });
                }
                if update(&place, &port.ported, false)? {
                    changed.insert(place.clone());
                }
                has_new_include |= changed.contains(&place);
            }
            // A build system may have scanned the source before its includes were ported.
            update(&self.place_of(source), &source.ported, has_new_include)?;
        }
        let mut current: HashSet<_> = current.into_keys().collect();
        for path in self.listed() {
            if current.insert(path.clone()) {
                update(&path, UNREACHED, false)?;
            }
        }
        self.remove_all_but(&current)?;
        self.stamp(config)
    }

    /// The ports of a source's included files, each where a compiler looks first.
    fn includes_of(&self, source: &PortedFile) -> Result<Vec<(PathBuf, &'a PortedFile)>> {
        let mut placed = Vec::new();
        for include in &source.includes {
            let Some(port) = self.files.iter().find(|file| file.path == include.file) else {
                continue;
            };
            let is_angled = include.lookup == Lookup::DirectoryOnly;
            let climbs = include
                .place
                .components()
                .any(|it| it == Component::ParentDir);
            if include.place.is_relative() && !(is_angled && climbs) {
                let place = match is_angled {
                    true => Path::new(ANGLED).join(&include.place),
                    false => source.path.with_file_name(&include.place),
                };
                placed.push((self.place(&place), port));
            } else if port.ported != port.original {
                return Err(FileError::NoPlace {
                    include: port.path.clone(),
                    source_file: source.path.clone(),
                });
            }
        }
        Ok(placed)
    }

    /// The port of an included file that has since moved would hide the new one.
    fn remove_all_but(&self, current: &HashSet<PathBuf>) -> Result<()> {
        let entries = WalkDir::new(self.directory.join("port")).into_iter();
        entries
            .flatten()
            .filter(|entry| entry.file_type().is_file() && !current.contains(entry.path()))
            .try_for_each(|entry| fs::remove_file(entry.path()).map_err(writing(entry.path())))
    }

    fn stamp(&self, config: Option<&Path>) -> Result<()> {
        let stamp = self.directory.join("stamp");
        let read = self
            .files
            .iter()
            .filter(|it| it.origin != Origin::Interface);
        let read = read.map(|file| file.path.as_path()).chain(config);
        let read: Vec<_> = read.map(escaped).collect();
        let rule = format!("{}: {}\n", escaped(&stamp), read.join(" "));
        update(&stamp.with_extension("d"), rule.as_bytes(), true)?;
        update(&stamp, b"\n", true).map(drop)
    }

    fn list(&self) -> PathBuf {
        self.directory.join("sources.txt")
    }

    fn listed(&self) -> BTreeSet<PathBuf> {
        let text = fs::read_to_string(self.list()).unwrap_or_default();
        text.lines().map(PathBuf::from).collect()
    }

    fn place_of(&self, file: &PortedFile) -> PathBuf {
        match file.origin {
            Origin::Interface => self.directory.join("port").join(&file.path),
            _ => self.place(&file.path),
        }
    }

    fn place(&self, original: &Path) -> PathBuf {
        let mut within = PathBuf::new();
        for component in absolute(original).components() {
            match component {
                Component::Normal(name) => within.push(name),
                Component::ParentDir => _ = within.pop(),
                _ => {}
            }
        }
        self.directory.join("port").join(within)
    }
}

/// Writes a file if it is `forced` or would change, and tells whether it did.
fn update(path: &Path, bytes: &[u8], forced: bool) -> Result<bool> {
    let is_due = forced || !fs::read(path).is_ok_and(|old| old == bytes);
    if is_due {
        fs::create_dir_all(path.parent().unwrap_or(path))
            .and_then(|()| fs::write(path, bytes))
            .map_err(writing(path))?;
    }
    Ok(is_due)
}

fn absolute(path: &Path) -> PathBuf {
    path::absolute(path).unwrap_or_else(|_| path.to_owned())
}

fn escaped(path: &Path) -> String {
    let text = absolute(path).display().to_string();
    text.replace('$', "$$")
        .replace(' ', "\\ ")
        .replace('#', "\\#")
}
