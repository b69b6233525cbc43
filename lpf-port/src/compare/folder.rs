//! The working directory that each run gets, with its own copies of the user's files.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path, PathBuf};
use std::{env, fs};

use tempfile::TempDir;
use walkdir::WalkDir;

use super::error::at;
use super::{CompareError, Request, Result};
use crate::project::normalised;

/// A directory that only an argument names is copied if it is within these.
const SMALL_DIRECTORY: (usize, u64) = (2000, 64 << 20);

/// These lead elsewhere in each process, so they are no files to copy.
const STREAMS: [&str; 5] = [
    "/dev/stdin",
    "/dev/stdout",
    "/dev/stderr",
    "/dev/fd",
    "/proc",
];

/// What every folder holds at first. Places are relative to the working directory.
#[derive(Default)]
pub(super) struct Layout {
    /// The user's working directory.
    here: PathBuf,
    /// Where the absolute paths outside it have gone.
    moved: BTreeMap<PathBuf, PathBuf>,
    directories: BTreeSet<PathBuf>,
    /// The source of each place.
    files: BTreeMap<PathBuf, PathBuf>,
    /// The arguments, with those places in them.
    pub arguments: Vec<OsString>,
    /// The name and the place of each file to compare.
    pub outputs: Vec<(String, PathBuf)>,
    pub notes: Vec<String>,
}

impl Layout {
    pub fn of(request: &Request) -> Result<Self> {
        let mut layout = Self {
            here: env::current_dir().map_err(at(".".as_ref()))?,
            ..Self::default()
        };
        for path in &request.outputs {
            let place = layout.place(path)?;
            layout
                .directories
                .extend(place.parent().map(Path::to_owned));
            layout.outputs.push((path.display().to_string(), place));
        }
        for path in &request.inputs {
            layout.add(path)?;
        }
        for argument in &request.arguments {
            let argument = layout.follow(argument, request)?;
            layout.arguments.push(argument);
        }
        // What an earlier run has left must not pass for this run's.
        for (path, (_, place)) in request.outputs.iter().zip(&layout.outputs) {
            if !names(&request.inputs, path) {
                let stale = normalised(place);
                layout.files.retain(|place, _| normalised(place) != stale);
            }
        }
        Ok(layout)
    }

    /// Copies what an argument names, as a whole or after an `=`, and gives what the program gets.
    fn follow(&mut self, argument: &OsStr, request: &Request) -> Result<OsString> {
        let bytes = argument.as_bytes();
        let value = bytes.iter().position(|&byte| byte == b'=').map(|at| at + 1);
        for start in [0].into_iter().chain(value) {
            let path = Path::new(OsStr::from_bytes(&bytes[start..]));
            if STREAMS.iter().any(|stream| path.starts_with(stream)) {
                break;
            }
            let is_named = names(&request.outputs, path) || names(&request.inputs, path);
            let is_near = path.is_relative() || normalised(path).starts_with(&self.here);
            if is_named {
                // It has its place already.
            } else if path.is_file() || is_near && path.is_dir() && is_small(path) {
                self.add(path)?;
            } else if is_near && path.is_dir() {
                let place = self.place(path)?;
                self.directories.insert(place);
                self.notes.push(format!(
                    "The directory {} is large, so the runs got only what --input names in it.",
                    path.display()
                ));
            } else if is_near && path.parent().is_some_and(Path::is_dir) {
                // The program may be about to write it.
                let place = self.place(path)?;
                self.directories.extend(place.parent().map(Path::to_owned));
            } else {
                continue;
            }
            let key = OsStr::from_bytes(&bytes[..start]);
            return Ok(OsString::from_iter([key, self.place(path)?.as_os_str()]));
        }
        Ok(argument.to_owned())
    }

    /// A relative path keeps its place. An absolute one becomes relative, or else a bare name.
    fn place(&mut self, path: &Path) -> Result<PathBuf> {
        if path.is_relative() {
            return match stays_below_root(&self.here.join(path)) {
                true => Ok(path.to_owned()),
                false => Err(CompareError::Usage(format!(
                    "{} leads above the root directory",
                    path.display()
                ))),
            };
        }
        let whole = normalised(path);
        let mut place = match whole.strip_prefix(&self.here) {
            Ok(inner) if inner.as_os_str().is_empty() => ".".into(),
            Ok(inner) => inner.to_owned(),
            Err(_) => self.moved_place(whole),
        };
        if path.as_os_str().as_bytes().ends_with(b"/") {
            place.push("");
        }
        Ok(place)
    }

    fn moved_place(&mut self, whole: PathBuf) -> PathBuf {
        let name = PathBuf::from(whole.file_name().unwrap_or("root".as_ref()));
        let is_taken = self.files.contains_key(&name) || self.moved.values().any(|it| *it == name);
        let fresh = match is_taken {
            true => Path::new(&format!("lpf-{}", self.moved.len())).join(name),
            false => name,
        };
        self.moved.entry(whole).or_insert(fresh).clone()
    }

    /// Links are followed, so that no program writes through one.
    fn add(&mut self, path: &Path) -> Result<()> {
        let root = self.place(path)?;
        let metadata = fs::metadata(path).map_err(at(path))?;
        if metadata.is_file() {
            self.files.insert(root, path.to_owned());
            return Ok(());
        }
        if !metadata.is_dir() {
            return Err(CompareError::Usage(format!(
                "{} is neither a file nor a directory, so it cannot be copied for each run",
                path.display()
            )));
        }
        for entry in WalkDir::new(path).follow_links(true).into_iter().flatten() {
            let place = root.join(entry.path().strip_prefix(path).unwrap_or(entry.path()));
            if entry.file_type().is_dir() {
                self.directories.insert(place);
            } else if entry.file_type().is_file() {
                self.files.insert(place, entry.into_path());
            }
        }
        Ok(())
    }

    /// The working directory is as deep as the user's, so that `..` stays within the folder.
    pub fn create(&self) -> Result<Folder> {
        let scratch = TempDir::with_prefix("lpf-port-").map_err(at(&env::temp_dir()))?;
        let root = normalised(scratch.path());
        let working = root.join(self.here.strip_prefix("/").unwrap_or(&self.here));
        let parents = self.files.keys().filter_map(|place| place.parent());
        let directories = self.directories.iter().map(PathBuf::as_path);
        for place in [Path::new("")]
            .into_iter()
            .chain(directories)
            .chain(parents)
        {
            let directory: PathBuf = working.join(place).components().collect();
            fs::create_dir_all(&directory).map_err(at(&directory))?;
        }
        let mut copies = BTreeSet::new();
        for (place, source) in &self.files {
            let copy = working.join(place);
            if copies.insert(normalised(&copy)) {
                fs::copy(source, &copy).map_err(at(source))?;
            }
        }
        Ok(Folder {
            scratch,
            working,
            copies,
        })
    }
}

fn names(paths: &[PathBuf], path: &Path) -> bool {
    !path.as_os_str().is_empty() && paths.iter().any(|it| normalised(it) == normalised(path))
}

fn stays_below_root(path: &Path) -> bool {
    let step = |depth: usize, component| match component {
        Component::ParentDir => depth.checked_sub(1),
        Component::Normal(_) => Some(depth + 1),
        _ => Some(depth),
    };
    path.components().try_fold(0, step).is_some()
}

fn sizes(walk: WalkDir) -> impl Iterator<Item = u64> {
    let entries = walk.into_iter().flatten();
    entries.map(|entry| entry.metadata().map_or(0, |metadata| metadata.len()))
}

fn is_small(directory: &Path) -> bool {
    let (most_files, most_bytes) = SMALL_DIRECTORY;
    let walk = WalkDir::new(directory).follow_links(true);
    let sizes: Vec<_> = sizes(walk).take(most_files + 1).collect();
    sizes.len() <= most_files && sizes.iter().sum::<u64>() <= most_bytes
}

/// One run's folder, which is deleted with this value.
pub(super) struct Folder {
    scratch: TempDir,
    pub working: PathBuf,
    copies: BTreeSet<PathBuf>,
}

impl Folder {
    pub fn bytes(&self) -> u64 {
        sizes(WalkDir::new(&self.scratch)).sum()
    }

    /// The files below the working directory that were not copied there.
    pub fn new_files(&self) -> impl Iterator<Item = PathBuf> {
        let entries = WalkDir::new(&self.working).sort_by_file_name().into_iter();
        entries
            .flatten()
            .filter(|entry| entry.file_type().is_file() && !self.copies.contains(entry.path()))
            .filter_map(|entry| Some(entry.path().strip_prefix(&self.working).ok()?.to_owned()))
    }
}
