//! The part of the cache for one compiler and one version of the runtime.
//!
//! An entry only ever gains whole files, by renaming, and a library comes after all its parts.
//! So readers need no lock, and an interrupted build leaves nothing that looks finished.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, path, slice};

use fortran_templates::Source;

use super::compiler::failure_log;
use super::error::at;
use super::runtime::LIBRARY_FILE;
use super::schedule::{self, Unit};
use super::{
    Compiler, Family, Result, Runtime, ToolchainError, builtins, linking, openmp, tracing, tuning,
};

/// The Rust half of the runtime, as an archive.
pub(super) static RUST_ARCHIVE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/runtime.a"));

const OBJECTS: &str = "objects";

pub(super) struct Entry<'a> {
    pub compiler: &'a Compiler,
    pub is_traced: bool,
    /// The flags of the [`tuning`] copy.
    pub tuning: Vec<String>,
    /// Where the [`builtins`] are, if they are wanted and installed.
    pub builtins: Option<PathBuf>,
    /// The modules that are wanted now. All selections share their objects.
    pub sources: Vec<Source>,
    pub directory: PathBuf,
    /// The directory for the library of this selection.
    pub libraries: PathBuf,
}

impl Entry<'_> {
    pub fn runtime(self, on_build: impl FnOnce()) -> Result<Runtime> {
        if !self.is_complete() {
            on_build();
            let _lock = self.lock()?;
            if !self.is_complete() {
                self.build()?;
            }
        }
        let (modules, probed) = (self.modules(), self.probed()?);
        Ok(Runtime::new(
            self.compiler.clone(),
            modules,
            self.libraries,
            probed,
            self.is_traced,
        ))
    }

    fn is_complete(&self) -> bool {
        self.libraries.join(LIBRARY_FILE).is_file()
            && self.probed_file().is_file()
            && self
                .sources
                .iter()
                .all(|source| self.module(source).is_file())
    }

    fn modules(&self) -> PathBuf {
        self.directory.join("include")
    }

    fn module(&self, source: &Source) -> PathBuf {
        self.modules().join(&source.name).with_extension("mod")
    }

    /// Only hot modules differ between the folders.
    fn object(&self, folder: &str, source: &Source) -> PathBuf {
        self.directory
            .join(if source.hot { folder } else { OBJECTS })
            .join(&source.name)
            .with_extension("o")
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

    fn build(&self) -> Result<()> {
        let work = self.directory.join("work");
        // An interrupted build's compilers may still be writing there, hence also a fresh name.
        let _ = fs::remove_dir_all(&work);
        create_directory(&work)?;
        create_directory(&self.modules())?;
        let scratch = tempfile::tempdir_in(&work).map_err(at(&work))?;
        let scratch = scratch.path();

        if !self.probed_file().is_file() {
            let probed = linking::probe(self.compiler, self.is_traced, scratch)?;
            publish(&write(scratch, "flags", probed)?, &self.probed_file())?;
        }
        let mut inlinable = Vec::new();
        if self.probed()?.contains("-flto") {
            inlinable.extend(linking::INLINABLE);
        }
        self.compile_missing(OBJECTS, &inlinable, scratch)?;

        if !self.tuning.is_empty() && !inlinable.is_empty() {
            // This copy only serves inlining, so it needs no machine code.
            inlinable.push("-fno-fat-lto-objects");
            inlinable.extend(self.tuning.iter().map(String::as_str));
            self.compile_missing(tuning::FOLDER, &inlinable, scratch)?;
            let library = scratch.join(LIBRARY_FILE);
            let plugin = self
                .compiler
                .answer(&["-print-file-name=liblto_plugin.so"])?;
            self.add_objects(tuning::FOLDER, &library, &["--plugin", &plugin])?;
            publish(
                &library,
                &self.libraries.join(tuning::FOLDER).join(LIBRARY_FILE),
            )?;
        }
        if self.compiler.family() == Family::Gfortran {
            self.add_openmp_modules(scratch)?;
            let specs = write(scratch, linking::SPECS_FILE, linking::gfortran_specs())?;
            publish(&specs, &self.libraries.join(linking::SPECS_FILE))?;
        }
        let library = write(scratch, LIBRARY_FILE, RUST_ARCHIVE)?;
        self.add_objects(OBJECTS, &library, &[])?;
        if let Some(path) = &self.builtins {
            builtins::add_conversions(path, &library, scratch)?;
        }
        publish(&library, &self.libraries.join(LIBRARY_FILE))
    }

    fn compile_missing(&self, folder: &str, hot_flags: &[&str], scratch: &Path) -> Result<()> {
        let is_built =
            |source| self.object(folder, source).is_file() && self.module(source).is_file();
        let missing: Vec<_> = self
            .sources
            .iter()
            .filter(|source| !is_built(source))
            .collect();
        schedule::in_module_order(&missing, |_, source| {
            let path = self.compile(source, if source.hot { hot_flags } else { &[] }, scratch)?;
            publish(&path.with_extension("mod"), &self.module(source))?;
            publish(&path.with_extension("o"), &self.object(folder, source))
        })
    }

    /// Gives the path of the source in `scratch`, where the compiler's products lie too.
    fn compile(&self, source: &Source, flags: &[&str], scratch: &Path) -> Result<PathBuf> {
        let path = write(scratch, &source.name, &source.text)?;
        let mut command = self.compiler.command();
        command
            .current_dir(scratch)
            .args(linking::module_flags(self.compiler.family()))
            .args(flags)
            .args(self.is_traced.then_some(tracing::FRAME_POINTERS))
            .arg("-I")
            .arg(self.modules())
            .args(["-c", &source.name]);
        match self.compiler.failure_of(&mut command)? {
            Some(log) => Err(ToolchainError::Runtime {
                part: source.name.clone(),
                log,
            }),
            None => Ok(path),
        }
    }

    fn add_openmp_modules(&self, scratch: &Path) -> Result<()> {
        let sources = openmp::with_reductions(&self.sources);
        schedule::in_module_order(&sources, |_, source| {
            // It stays in `scratch`, so that later modules are compiled against it as it is.
            let module = self.compile(source, &openmp::FLAGS, scratch)?;
            let module = module.with_extension("mod");
            let text = openmp::amended(&module).map_err(at(&module))?;
            let amended = write(scratch, &format!("{}.amended", source.name), text)?;
            let destination = self.libraries.join(openmp::FOLDER).join(&source.name);
            publish(&amended, &destination.with_extension("mod"))
        })
    }

    fn add_objects(&self, folder: &str, library: &Path, options: &[&str]) -> Result<()> {
        let objects = self
            .sources
            .iter()
            .map(|source| self.object(folder, source));
        archive(library, options, objects)
    }
}

/// Adds objects to a static library, which need not exist.
pub(super) fn archive(
    library: &Path,
    options: &[&str],
    objects: impl Iterator<Item = PathBuf>,
) -> Result<()> {
    archiver(|command| command.arg("rcs").args(options).arg(library).args(objects)).map(drop)
}

/// Runs the archiver with the arguments that `prepare` adds, and gives what it prints.
pub(super) fn archiver(prepare: impl FnOnce(&mut Command) -> &mut Command) -> Result<String> {
    let archiver = env::var_os("AR")
        .filter(|name| !name.is_empty())
        .unwrap_or("ar".into());
    // It may run in another directory.
    let program = match path::absolute(&archiver) {
        Ok(absolute) if Path::new(&archiver).components().count() > 1 => absolute,
        _ => PathBuf::from(&archiver),
    };
    let output = prepare(&mut Command::new(program))
        .output()
        .map_err(|error| ToolchainError::MissingArchiver(archiver.display().to_string(), error))?;
    match failure_log(&output) {
        Some(log) => Err(ToolchainError::Runtime {
            part: "library".into(),
            log,
        }),
        None => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
    }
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
