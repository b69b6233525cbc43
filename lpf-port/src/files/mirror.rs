//! Where `-o` puts each input, checked so that no input is touched.

use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use lpf_port::PortedFile;

use super::inputs::{Entry, Inputs, Kind};
use super::resolve::resolve;
use super::{Batch, Contents, FileError, Result, writing};

/// The inputs, each with its output.
pub struct Mirror<'a> {
    outputs: Vec<(&'a Entry, PathBuf)>,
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
        Ok(Self { outputs })
    }

    /// Writes the ports and copies everything else: all of it, or nothing.
    pub fn write(&self, files: &[PortedFile]) -> Result<()> {
        let ports: HashMap<_, _> = files
            .iter()
            .map(|file| (&file.path, &file.ported))
            .collect();
        let mut batch = Batch::default();
        for (entry, output) in &self.outputs {
            match &entry.kind {
                Kind::Source { first_name } => {
                    batch.stage(output, &entry.path, Contents::Bytes(ports[first_name]))?
                }
                Kind::OtherFile => batch.stage(output, &entry.path, Contents::Original)?,
                Kind::Directory => batch.create_directory(output)?,
            }
        }
        batch.commit()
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

fn identity(path: &Path) -> Option<(u64, u64)> {
    fs::metadata(path)
        .ok()
        .map(|metadata| (metadata.dev(), metadata.ino()))
}
