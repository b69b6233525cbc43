//! Where `-o` puts each input, checked so that no input is touched.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use lpf_port::{Lookup, Origin, PortedFile};

use super::inputs::{Entry, Inputs, Kind};
use super::resolve::resolve;
use super::{Batch, Contents, FileError, Result, writing};

/// The folder, beside the port, for what is taken from libraries.
const LIBRARY_FOLDER: &str = "lpf-library";

/// The inputs, each with its output.
pub struct Mirror<'a> {
    outputs: Vec<(&'a Entry, PathBuf)>,
    /// The directory that may get further files. A device or a pipe has none.
    root: Option<PathBuf>,
    guard: Guard<'a>,
}

impl<'a> Mirror<'a> {
    pub fn plan(inputs: &'a Inputs, out: &Path) -> Result<Self> {
        let names_directory = out.is_dir() || out.as_os_str().as_encoded_bytes().ends_with(b"/");
        let is_file = inputs.is_one_file() && !names_directory;
        let guard = Guard::of(inputs);
        let mut taken = HashMap::new();
        let mut outputs = Vec::new();
        for entry in &inputs.entries {
            let is_out_itself = is_file || entry.relative.as_os_str().is_empty();
            let output = if is_out_itself {
                out.to_owned()
            } else {
                out.join(&entry.relative)
            };
            let resolved = resolve(&output).map_err(writing(&output))?;
            guard.check(&output, &resolved)?;
            match taken.insert(resolved, entry) {
                None => outputs.push((entry, output)),
                Some(first) if identity(&first.path) == identity(&entry.path) => {}
                Some(first) => {
                    let (first, second) = (first.path.clone(), entry.path.clone());
                    return Err(FileError::Collision {
                        first,
                        second,
                        output,
                    });
                }
            }
        }
        let root = match is_file {
            true if out.exists() && !out.is_file() => None,
            true => out.parent().map(|parent| Path::new(".").join(parent)),
            false => Some(out.to_owned()),
        };
        Ok(Self {
            outputs,
            root,
            guard,
        })
    }

    /// Writes the ports and copies everything else: all of it, or nothing.
    pub fn write(&self, files: &[PortedFile]) -> Result<()> {
        let by_identity: HashMap<_, _> = files
            .iter()
            .filter(|file| file.origin != Origin::Interface)
            .filter_map(|file| Some((identity(&file.path)?, file)))
            .collect();
        let port_of = |path: &Path| by_identity.get(&identity(path)?).copied();
        let mut batch = Batch::default();
        let mut sources = Vec::new();
        for (entry, output) in &self.outputs {
            match (&entry.kind, port_of(&entry.path)) {
                (Kind::Directory, _) => batch.create_directory(output)?,
                (_, None) => batch.stage(output, &entry.path, Contents::Original)?,
                (_, Some(file)) => {
                    batch.stage(output, &entry.path, Contents::Bytes(&file.ported))?;
                    sources.push((file, output.clone()));
                }
            }
        }
        let Some(root) = &self.root else {
            return super::check_self_contained(files).and_then(|()| batch.commit());
        };
        let mut further = Vec::new();
        for file in files {
            if let Origin::Library(place) = &file.origin {
                further.push((file, root.join(LIBRARY_FOLDER).join(place)));
            }
        }
        let includes = sources
            .iter()
            .chain(&further)
            .map(|(source, output)| self.includes_of(source, output, root, &port_of));
        let includes = includes.collect::<Result<Vec<_>>>()?;
        further.extend(includes.into_iter().flatten());
        self.stage_further(&mut batch, &further)?;
        for module in files.iter().filter(|file| file.origin == Origin::Interface) {
            let output = root.join(&module.path);
            self.guard
                .check(&output, &resolve(&output).map_err(writing(&output))?)?;
            batch.stage(&output, &files[0].path, Contents::Bytes(&module.ported))?;
        }
        batch.commit()
    }

    /// The included files that go beside a source's output, where a compiler looks first.
    fn includes_of<'f>(
        &self,
        source: &PortedFile,
        output: &Path,
        root: &Path,
        port_of: &impl Fn(&Path) -> Option<&'f PortedFile>,
    ) -> Result<Vec<(&'f PortedFile, PathBuf)>> {
        let is_mirrored =
            |path: &Path| identity(path).is_some_and(|key| self.guard.inputs.contains_key(&key));
        let includes = source
            .includes
            .iter()
            .filter(|include| include.lookup == Lookup::Beside || !is_mirrored(&include.file));
        let includes: Vec<_> = includes
            .filter_map(|include| Some((include, port_of(&include.file)?)))
            .collect();
        // An unchanged file that stayed behind would lead to the originals of those beside it.
        let any_changes = includes
            .iter()
            .any(|(_, file)| file.ported != file.original);
        let root = resolve(root).map_err(writing(root))?;
        let mut placed = Vec::new();
        for (include, file) in includes {
            let beside = output.with_file_name(&include.place);
            let is_within = resolve(&beside)
                .map_err(writing(&beside))?
                .starts_with(&root);
            let has_place = is_within
                && include.lookup != Lookup::DirectoryOnly
                && identity(&beside) != identity(&file.path);
            if has_place && (any_changes || include.lookup == Lookup::Beside) {
                placed.push((file, beside));
            } else if file.ported != file.original {
                return Err(FileError::NoPlace {
                    include: file.path.clone(),
                    source_file: source.path.clone(),
                });
            }
        }
        Ok(placed)
    }

    fn stage_further(&self, batch: &mut Batch, further: &[(&PortedFile, PathBuf)]) -> Result<()> {
        let mut taken = HashMap::new();
        for (entry, output) in &self.outputs {
            taken.insert(resolve(output).map_err(writing(output))?, &entry.path);
        }
        for (file, output) in further {
            let resolved = resolve(output).map_err(writing(output))?;
            self.guard.check(output, &resolved)?;
            let (input, output) = (file.path.clone(), output.clone());
            match taken.insert(resolved, &file.path) {
                None if identity(&output) == identity(&input) => {
                    return Err(FileError::OverwritesInput { output, input });
                }
                None => batch.stage(&output, &input, Contents::Bytes(&file.ported))?,
                Some(first) if identity(first) == identity(&input) => {}
                Some(first) => {
                    return Err(FileError::Collision {
                        first: first.clone(),
                        second: input,
                        output,
                    });
                }
            }
        }
        Ok(())
    }

    /// The mirrored files that change and that a compiler finds only through `-I`.
    pub fn searched_includes(&self, files: &[PortedFile]) -> Vec<&Path> {
        let changed = files
            .iter()
            .filter(|file| file.origin == Origin::Include && file.ported != file.original);
        let searched: HashSet<_> = files
            .iter()
            .flat_map(|file| &file.includes)
            .filter(|include| include.lookup != Lookup::Beside)
            .map(|include| &include.file)
            .collect();
        let wanted: HashSet<_> = changed
            .filter(|file| searched.contains(&file.path))
            .filter_map(|file| identity(&file.path))
            .collect();
        let outputs = self
            .outputs
            .iter()
            .filter(|(entry, _)| identity(&entry.path).is_some_and(|key| wanted.contains(&key)));
        outputs.map(|(_, output)| output.as_path()).collect()
    }
}

/// The inputs by device and inode, which sees through symbolic and hard links alike.
struct Guard<'a> {
    inputs: HashMap<(u64, u64), &'a Entry>,
}

impl<'a> Guard<'a> {
    fn of(inputs: &'a Inputs) -> Self {
        let identified = inputs
            .entries
            .iter()
            .filter_map(|entry| Some((identity(&entry.path)?, entry)));
        Self {
            inputs: identified.collect(),
        }
    }

    fn check(&self, output: &Path, resolved: &Path) -> Result<()> {
        let Some(entry) = resolved
            .ancestors()
            .find_map(|path| self.inputs.get(&identity(path)?))
        else {
            return Ok(());
        };
        let (output, input) = (output.to_owned(), entry.path.clone());
        Err(match entry.kind {
            Kind::Directory => FileError::InsideInput { output, input },
            _ => FileError::OverwritesInput { output, input },
        })
    }
}

pub(super) fn identity(path: &Path) -> Option<(u64, u64)> {
    fs::metadata(path)
        .ok()
        .map(|metadata| (metadata.dev(), metadata.ino()))
}
