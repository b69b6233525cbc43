//! Building the runtime once for each compiler.
//!
//! An entry only ever gains whole files, by renaming, and a library comes after all its parts.
//! So readers need no lock, and an interrupted build leaves nothing that looks finished.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, path, slice};

use fortran_templates::Source;

use super::compiler::failure_log;
use super::error::at;
use super::runtime::LIBRARY_FILE;
use super::schedule::{self, Unit};
use super::{Compiler, Family, Modules, Result, Runtime, ToolchainError, linking};

/// The Rust half of the runtime, as an archive.
static RUST_ARCHIVE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.a"));

/// A directory of built runtimes, which any number of processes may share.
#[derive(Clone, Debug)]
pub struct Cache {
    root: PathBuf,
}

impl Cache {
    /// The cache in `LPF_CACHE_DIR`, else in the user's cache directory.
    pub fn of_user() -> Result<Self> {
        let variable = |name| {
            env::var_os(name)
                .filter(|value| !value.is_empty())
                .map(PathBuf::from)
        };
        let root = variable("LPF_CACHE_DIR").or_else(|| {
            let base = variable("XDG_CACHE_HOME").filter(|base| base.is_absolute());
            Some(
                base.or_else(|| Some(env::home_dir()?.join(".cache")))?
                    .join("lpf-port"),
            )
        });
        Self::at(&root.ok_or(ToolchainError::NoCache)?)
    }

    /// The cache in `root`, which need not exist yet.
    pub fn at(root: &Path) -> Result<Self> {
        Ok(Self {
            root: path::absolute(root).map_err(at(root))?,
        })
    }

    /// The cache's directory.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The runtime for `compiler`. If anything has to be built, `on_build` is called first.
    pub fn runtime(
        &self,
        compiler: &Compiler,
        modules: &Modules,
        on_build: impl FnOnce(),
    ) -> Result<Runtime> {
        let sources = fortran_templates::sources(compiler.family())?;
        let entry = Entry {
            compiler,
            directory: self.root.join(entry_name(compiler, &sources)?),
        };
        let sources = select(sources, modules);
        let names: Vec<_> = sources.iter().map(|source| &source.name).collect();
        let libraries = entry.directory.join(format!("lib-{}", digest(&names)));
        let is_complete = || {
            libraries.join(LIBRARY_FILE).is_file()
                && entry.probed_file().is_file()
                && sources.iter().all(|source| entry.has(source))
        };
        if !is_complete() {
            on_build();
            let _lock = entry.lock()?;
            if !is_complete() {
                entry.build(&sources, &libraries)?;
            }
        }
        Ok(Runtime::new(
            compiler.clone(),
            entry.modules(),
            libraries,
            entry.probed()?,
        ))
    }
}

fn entry_name(compiler: &Compiler, sources: &[Source]) -> Result<String> {
    let texts: Vec<_> = sources
        .iter()
        .map(|source| (&source.name, &source.text))
        .collect();
    let rust = (env!("CARGO_PKG_VERSION"), env!("LPF_ARCHIVE_DIGEST"));
    let recipe = (
        linking::module_flags(compiler.family(), ""),
        linking::gfortran_specs(),
    );
    let key = digest(&(compiler.identity()?, rust, texts, recipe));
    Ok(format!("{:?}-{key}", compiler.family()).to_lowercase())
}

fn digest(value: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// The wanted sources, with all that they need.
fn select(mut sources: Vec<Source>, modules: &Modules) -> Vec<Source> {
    let wanted = sources.iter().filter(|source| modules.includes(source));
    let mut unvisited: Vec<_> = wanted.map(|source| source.name.clone()).collect();
    let mut selected = BTreeSet::new();
    while let Some(name) = unvisited.pop() {
        let source = sources.iter().find(|source| source.name == name);
        if let Some(source) = source.filter(|_| selected.insert(name)) {
            unvisited.extend_from_slice(&source.needs);
        }
    }
    sources.retain(|source| selected.contains(&source.name));
    sources
}

impl Unit for &Source {
    fn name(&self) -> String {
        self.name.clone()
    }
    fn provides(&self) -> &[String] {
        slice::from_ref(&self.name)
    }
    fn requires(&self) -> &[String] {
        &self.needs
    }
}

/// The part of the cache for one compiler and one version of the runtime.
struct Entry<'a> {
    compiler: &'a Compiler,
    directory: PathBuf,
}

impl Entry<'_> {
    fn modules(&self) -> PathBuf {
        self.directory.join("include")
    }

    fn module(&self, source: &Source) -> PathBuf {
        self.modules().join(&source.name).with_extension("mod")
    }

    fn object(&self, source: &Source) -> PathBuf {
        self.directory
            .join("objects")
            .join(&source.name)
            .with_extension("o")
    }

    fn has(&self, source: &Source) -> bool {
        self.object(source).is_file() && self.module(source).is_file()
    }

    fn probed_file(&self) -> PathBuf {
        self.directory.join("flags")
    }

    fn probed(&self) -> Result<String> {
        let path = self.probed_file();
        fs::read_to_string(&path).map_err(at(&path))
    }

    /// The system releases the lock when its holder dies, so it is never stale.
    fn lock(&self) -> Result<fs::File> {
        create_directory(&self.directory)?;
        let path = self.directory.join("lock");
        let file = fs::File::create(&path).map_err(at(&path))?;
        file.lock().map_err(at(&path))?;
        Ok(file)
    }

    fn build(&self, sources: &[Source], libraries: &Path) -> Result<()> {
        let work = self.directory.join("work");
        // An interrupted build's compilers may still be writing there, hence also a fresh name.
        let _ = fs::remove_dir_all(&work);
        create_directory(&work)?;
        create_directory(&self.modules())?;
        let scratch = tempfile::tempdir_in(&work).map_err(at(&work))?;
        let scratch = scratch.path();

        if !self.probed_file().is_file() {
            let probed = linking::probe(self.compiler, scratch)?;
            publish(&write(scratch, "flags", probed)?, &self.probed_file())?;
        }
        let flags = linking::module_flags(self.compiler.family(), &self.probed()?);
        let missing: Vec<_> = sources.iter().filter(|source| !self.has(source)).collect();
        schedule::in_module_order(&missing, |_, source| self.compile(source, &flags, scratch))?;

        if matches!(self.compiler.family(), Family::Gfortran) {
            let specs = write(scratch, linking::SPECS_FILE, linking::gfortran_specs())?;
            publish(&specs, &libraries.join(linking::SPECS_FILE))?;
        }
        publish(
            &self.archive(sources, scratch)?,
            &libraries.join(LIBRARY_FILE),
        )
    }

    fn compile(&self, source: &Source, flags: &[&str], scratch: &Path) -> Result<()> {
        let path = write(scratch, &source.name, &source.text)?;
        let mut command = self.compiler.command();
        command
            .current_dir(scratch)
            .args(flags)
            .arg("-I")
            .arg(self.modules())
            .args(["-c", &source.name]);
        if let Some(log) = self.compiler.failure_of(&mut command)? {
            return Err(ToolchainError::Runtime {
                part: source.name.clone(),
                log,
            });
        }
        publish(&path.with_extension("mod"), &self.module(source))?;
        publish(&path.with_extension("o"), &self.object(source))
    }

    fn archive(&self, sources: &[Source], scratch: &Path) -> Result<PathBuf> {
        let library = write(scratch, LIBRARY_FILE, RUST_ARCHIVE)?;
        let archiver = env::var_os("AR")
            .filter(|name| !name.is_empty())
            .unwrap_or("ar".into());
        let objects = sources.iter().map(|source| self.object(source));
        let output = Command::new(&archiver)
            .arg("rs")
            .arg(&library)
            .args(objects)
            .output();
        let output = output.map_err(|error| {
            ToolchainError::MissingArchiver(archiver.display().to_string(), error)
        })?;
        match failure_log(&output) {
            Some(log) => Err(ToolchainError::Runtime {
                part: "library".into(),
                log,
            }),
            None => Ok(library),
        }
    }
}

fn create_directory(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(at(path))
}

fn write(directory: &Path, name: &str, contents: impl AsRef<[u8]>) -> Result<PathBuf> {
    let path = directory.join(name);
    fs::write(&path, contents).map_err(at(&path))?;
    Ok(path)
}

/// Moves a finished file into the entry, once it is on the disk.
fn publish(finished: &Path, destination: &Path) -> Result<()> {
    fs::File::open(finished)
        .and_then(|file| file.sync_all())
        .map_err(at(finished))?;
    destination.parent().map_or(Ok(()), create_directory)?;
    fs::rename(finished, destination).map_err(at(destination))
}
