//! Lays a port out in a scratch folder, and groups its files into few runs of the compiler.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use super::Result;
use super::error::at;
use super::origins::{Origins, Text};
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

/// The scratch folder, while it is filled.
struct Folder<'a> {
    scratch: &'a Path,
    ports: HashMap<&'a PathBuf, &'a PortedFile>,
    /// Whether included text is put in place, and not left to the compiler.
    flattens: bool,
    origins: Origins,
}

impl Folder<'_> {
    fn put(&mut self, file: &Path, text: Text) -> Result<()> {
        let path = self.scratch.join(file);
        fs::create_dir_all(path.parent().unwrap_or(self.scratch))
            .and_then(|()| fs::write(&path, &text.bytes))
            .map_err(at(&path))?;
        self.origins.insert(file, text);
        Ok(())
    }

    /// One text that includes the sources, under names that fit any line.
    fn including(&mut self, sources: &[&PortedFile], number: usize) -> Result<Text> {
        if self.flattens {
            return Ok(Text::flattened(sources, &self.ports));
        }
        let mut text = Text::default();
        for (index, source) in sources.iter().enumerate() {
            let name = format!("{number}-{index}.inc");
            self.put(name.as_ref(), Text::of(source))?;
            text.bytes
                .extend(format!("      include '{name}'\n").bytes());
        }
        Ok(text)
    }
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

pub(super) fn write(
    files: &[PortedFile],
    flattens: bool,
    scratch: &Path,
) -> Result<(Vec<Job>, Origins)> {
    let mut folder = Folder {
        scratch,
        ports: files.iter().map(|file| (&file.path, file)).collect(),
        flattens,
        origins: Origins::default(),
    };
    let (mut jobs, mut plain) = (Vec::new(), Vec::new());
    for source in files.iter().filter(|file| file.origin != Origin::Include) {
        let mut is_preprocessed = source.is_preprocessed;
        for include in &source.includes {
            let included = folder.ports[&include.file];
            folder.put(&place(&include.found), Text::of(included))?;
            is_preprocessed |= included.is_preprocessed;
        }
        let (mut file, extension) = (place(&source.path), extension(source.form, is_preprocessed));
        if file.extension() != Some(extension.as_ref()) {
            file.as_mut_os_string().push(format!(".{extension}"));
        }
        let text = match flattens && !source.includes.is_empty() {
            true => Text::flattened(&[source], &folder.ports),
            false => Text::of(source),
        };
        folder.put(&file, text)?;
        let stands_alone =
            is_preprocessed || !source.includes.is_empty() || !source.provides.is_empty();
        let job = Job {
            name: source.path.display().to_string(),
            file,
            form: source.form,
            directory: normalised(&source.path).parent().map(Path::to_owned),
            members: Vec::new(),
            provides: source.provides.clone(),
            requires: source.requires.clone(),
        };
        match stands_alone {
            true => jobs.push(job),
            false => plain.push((job, source)),
        }
    }
    let (fixed, free): (Vec<_>, Vec<_>) = plain
        .into_iter()
        .partition(|(job, _)| job.form == Form::Fixed);
    for mut plain in [fixed, free] {
        if plain.len() < FEWEST_TO_GROUP {
            jobs.extend(plain.drain(..).map(|(job, _)| job));
        }
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let size = plain.len().div_ceil(2 * cores).min(LARGEST_GROUP);
        while !plain.is_empty() {
            let members = plain.split_off(plain.len().saturating_sub(size));
            jobs.push(group(members, jobs.len(), &mut folder)?);
        }
    }
    Ok((jobs, folder.origins))
}

fn group(members: Vec<(Job, &PortedFile)>, number: usize, folder: &mut Folder) -> Result<Job> {
    let (members, sources): (Vec<_>, Vec<_>) = members.into_iter().unzip();
    let (form, text) = (members[0].form, folder.including(&sources, number)?);
    let file = PathBuf::from(format!("{number}.{}", extension(form, false)));
    folder.put(&file, text)?;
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
