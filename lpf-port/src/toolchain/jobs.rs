//! Lays a port out in a scratch folder, and groups its files into few runs of the compiler.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use super::Result;
use super::error::at;
use super::schedule::Unit;
use crate::project::normalised;
use crate::source::Form;
use crate::{Origin, PortedFile};

/// Below this many files, starting a compiler for each costs less than finding a fault twice.
const FEWEST_TO_GROUP: usize = 16;
const LARGEST_GROUP: usize = 64;

/// One run of the compiler. Its paths are relative to the scratch folder.
pub(super) struct Job {
    pub name: String,
    pub file: PathBuf,
    pub form: Form,
    /// The directory of the original.
    pub directory: Option<PathBuf>,
    /// For a group, the files that it includes.
    pub members: Vec<Job>,
    provides: Vec<String>,
    requires: Vec<String>,
}

impl Job {
    pub fn object(&self) -> PathBuf {
        let mut object = self.file.clone().into_os_string();
        object.push(".o");
        object.into()
    }
}

impl Unit for Job {
    fn name(&self) -> String {
        self.name.clone()
    }
    fn provides(&self) -> &[String] {
        &self.provides
    }
    fn requires(&self) -> &[String] {
        &self.requires
    }
}

/// The scratch folder mirrors the file system, so that relative includes lead to their ports.
pub(super) fn place(path: &Path) -> PathBuf {
    Path::new("port").join(normalised(path).components().skip(1).collect::<PathBuf>())
}

fn put(scratch: &Path, file: &Path, bytes: &[u8]) -> Result<()> {
    let path = scratch.join(file);
    fs::create_dir_all(path.parent().unwrap_or(scratch))
        .and_then(|()| fs::write(&path, bytes))
        .map_err(at(&path))
}

/// An extension that both compilers know.
fn extension(form: Form, is_preprocessed: bool) -> &'static str {
    match (form, is_preprocessed) {
        (Form::Fixed, false) => "f",
        (Form::Fixed, true) => "F",
        (Form::Free, false) => "f90",
        (Form::Free, true) => "F90",
    }
}

pub(super) fn write(files: &[PortedFile], scratch: &Path) -> Result<Vec<Job>> {
    let by_path: HashMap<_, _> = files.iter().map(|file| (&file.path, file)).collect();
    let (mut jobs, mut plain) = (Vec::new(), Vec::new());
    for source in files.iter().filter(|file| file.origin != Origin::Include) {
        let mut is_preprocessed = source.is_preprocessed;
        for include in &source.includes {
            put(
                scratch,
                &place(&include.found),
                &by_path[&include.file].ported,
            )?;
            is_preprocessed |= by_path[&include.file].is_preprocessed;
        }
        let (mut file, extension) = (place(&source.path), extension(source.form, is_preprocessed));
        if file.extension() != Some(extension.as_ref()) {
            file.as_mut_os_string().push(format!(".{extension}"));
        }
        put(scratch, &file, &source.ported)?;
        let stands_alone =
            is_preprocessed || !source.includes.is_empty() || !source.provides.is_empty();
        if stands_alone { &mut jobs } else { &mut plain }.push(Job {
            name: source.path.display().to_string(),
            file,
            form: source.form,
            directory: normalised(&source.path).parent().map(Path::to_owned),
            members: Vec::new(),
            provides: source.provides.clone(),
            requires: source.requires.clone(),
        });
    }
    let (fixed, free): (Vec<_>, Vec<_>) =
        plain.into_iter().partition(|job| job.form == Form::Fixed);
    for mut plain in [fixed, free] {
        if plain.len() < FEWEST_TO_GROUP {
            jobs.append(&mut plain);
        }
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let size = plain.len().div_ceil(2 * cores).min(LARGEST_GROUP);
        while !plain.is_empty() {
            let members = plain.split_off(plain.len().saturating_sub(size));
            jobs.push(group(members, jobs.len(), scratch)?);
        }
    }
    Ok(jobs)
}

/// One file that includes the members, under names that fit any line.
fn group(members: Vec<Job>, number: usize, scratch: &Path) -> Result<Job> {
    let form = members[0].form;
    let mut text = String::new();
    for (index, member) in members.iter().enumerate() {
        let name = format!("{number}-{index}.inc");
        fs::copy(scratch.join(&member.file), scratch.join(&name)).map_err(at(scratch))?;
        text += &format!("      include '{name}'\n");
    }
    let file = PathBuf::from(format!("{number}.{}", extension(form, false)));
    put(scratch, &file, text.as_bytes())?;
    Ok(Job {
        name: members[0].name.clone(),
        file,
        form,
        directory: None,
        provides: Vec::new(),
        requires: members
            .iter()
            .flat_map(|member| member.requires.clone())
            .collect(),
        members,
    })
}
