//! Building a program from sources in memory, in a scratch folder.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::error::at;
use super::jobs::{self, Job};
use super::origins::Origins;
use super::{Compiler, Family, Result, Runtime, ToolchainError, schedule, tracing};
use crate::source::Form;
use crate::syntax::split_word;
use crate::{Options, PortedFile};

pub(super) const EXECUTABLE: &str = "program";

/// A linked program, which is deleted with this value.
#[derive(Debug)]
pub struct Program {
    pub(super) scratch: TempDir,
    pub(super) origins: Origins,
}

/// How one set of sources is compiled, before the user's flags.
pub(super) struct Recipe<'a> {
    pub compiler: &'a Compiler,
    pub flags: Vec<OsString>,
    /// What messages call a file, before its name.
    pub subject: &'static str,
    pub is_traced: bool,
}

pub(super) struct Compiled {
    /// Their paths within the scratch folder.
    pub objects: Vec<PathBuf>,
    pub origins: Origins,
}

impl<'a> Recipe<'a> {
    pub fn of_port(runtime: &'a Runtime) -> Self {
        Self {
            compiler: runtime.compiler(),
            flags: runtime.flags(),
            subject: "the port of",
            is_traced: runtime.is_traced,
        }
    }

    /// The flags that come after the user's.
    fn last_flags(&self) -> impl Iterator<Item = &'static str> {
        let flags = tracing::last_flags(self.compiler.family());
        self.is_traced.then_some(flags).into_iter().flatten()
    }
}

impl Program {
    /// Compiles and links a port that was made with `options`, at `-O2` unless `flags` say otherwise.
    pub fn build(
        runtime: &Runtime,
        files: &[PortedFile],
        options: &Options,
        flags: &[String],
    ) -> Result<Self> {
        let scratch = scratch_folder()?;
        let recipe = Recipe::of_port(runtime);
        let Compiled { objects, origins } =
            compile(&recipe, files, options, flags, scratch.path())?;
        let mut link = command(&recipe, scratch.path());
        link.args(objects)
            .args(runtime.flags())
            .args(anchor_paths(flags))
            .args(recipe.last_flags());
        finish(
            &recipe,
            link.args(["-o", EXECUTABLE]),
            "link the program".into(),
        )
        .map_err(name_missing_routines)?;
        Ok(Self { scratch, origins })
    }

    /// The executable.
    pub fn path(&self) -> PathBuf {
        self.scratch.path().join(EXECUTABLE)
    }

    /// The path of the port and the line in it, for a line that the executable's debug tables name.
    pub(crate) fn origin(&self, file: &Path, line: usize) -> Option<(&Path, usize)> {
        let scratch = self.scratch.path();
        // A compiler may have resolved links in the path of its working directory.
        let within = file.strip_prefix(scratch).ok();
        let within = within.or_else(|| file.strip_prefix(scratch.canonicalize().ok()?).ok());
        self.origins.find(within.unwrap_or(file), line)
    }
}

pub(super) fn scratch_folder() -> Result<TempDir> {
    let scratch = tempfile::Builder::new().prefix("lpf-port-").tempdir();
    scratch.map_err(at(&std::env::temp_dir()))
}

/// Compilers look for modules in their working directory first. In the user's, they would find
/// those of the original, with the old types.
pub(super) fn command(recipe: &Recipe, scratch: &Path) -> Command {
    let mut command = recipe.compiler.command();
    command.current_dir(scratch).args(["-O2", "-I."]);
    // What an interrupted compiler leaves goes with the folder.
    command.env("TMPDIR", scratch);
    command
}

pub(super) fn finish(recipe: &Recipe, command: &mut Command, step: String) -> Result<()> {
    match recipe.compiler.failure_of(command)? {
        Some(log) => Err(ToolchainError::Program { step, log }),
        None => Ok(()),
    }
}

/// Compiles a port in `scratch`.
pub(super) fn compile(
    recipe: &Recipe,
    files: &[PortedFile],
    options: &Options,
    flags: &[String],
    scratch: &Path,
) -> Result<Compiled> {
    let flags = anchor_paths(flags);
    let compile = |job: &Job| {
        let mut command = command(recipe, scratch);
        command
            .arg("-c")
            .arg(&job.file)
            .arg("-o")
            .arg(job.object())
            .args(&recipe.flags);
        // The ports of included files come before all originals.
        let directories = || job.directory.iter().chain(&options.include_directories);
        let ported = directories().map(|directory| jobs::place(directory));
        for directory in ported.chain(directories().flat_map(path::absolute)) {
            command.args(
                scratch
                    .join(&directory)
                    .is_dir()
                    .then(|| ["-I".into(), directory])
                    .into_iter()
                    .flatten(),
            );
        }
        command.args(
            options
                .macros
                .iter()
                .map(|definition| format!("-D{definition}")),
        );
        command
            .args(line_length_flag(
                options,
                job.form,
                recipe.compiler.family(),
            ))
            .args(&flags)
            .args(recipe.last_flags());
        finish(
            recipe,
            &mut command,
            format!("compile {} {}", recipe.subject, job.name),
        )
    };

    let flattens = recipe.is_traced && recipe.compiler.family() == Family::Flang;
    let (jobs, origins) = jobs::write(files, flattens, scratch)?;
    schedule::in_module_order(&jobs, |_, job| match compile(job) {
        // Within one file a compiler checks calls that it would otherwise let pass.
        Err(_) if !job.members.is_empty() => job.members.iter().try_for_each(compile),
        outcome => outcome,
    })?;
    let objects = jobs
        .iter()
        .flat_map(|job| job.members.iter().chain([job]))
        .map(Job::object);
    let objects = objects
        .filter(|object| scratch.join(object).exists())
        .collect();
    Ok(Compiled { objects, origins })
}

fn line_length_flag(options: &Options, form: Form, family: Family) -> Option<String> {
    let length = options.reading.line_length?;
    match (family, form) {
        (Family::Gfortran, Form::Fixed) => Some(format!("-ffixed-line-length-{length}")),
        (Family::Gfortran, Form::Free) => Some("-ffree-line-length-none".into()),
        (Family::Flang, Form::Fixed) => Some(format!("-ffixed-line-length={length}")),
        (Family::Flang, Form::Free) => None,
    }
}

/// The routines that a linker's log names as undefined.
pub(super) fn missing_routines(log: &str) -> BTreeSet<&str> {
    let symbols = ["undefined reference to ", "undefined symbol: "]
        .into_iter()
        .flat_map(|phrase| log.split(phrase).skip(1));
    let symbols = symbols.map(|rest| split_word(rest.trim_start_matches(['`', '\'', '‘'])).0);
    symbols
        .map(|symbol| symbol.strip_suffix('_').unwrap_or(symbol))
        .collect()
}

/// Puts the routines that a linker misses in the place of its log.
pub(super) fn name_missing_routines(error: ToolchainError) -> ToolchainError {
    let ToolchainError::Program { step, log } = error else {
        return error;
    };
    let log = match Vec::from_iter(missing_routines(&log))[..] {
        [] => log,
        ["main" | "_QQmain"] => "no input holds a main program".into(),
        ref names => format!(
            "nothing defines {}\nhelp: give the source with --library DIR, or a native library with --fflags",
            names.join(", ")
        ),
    };
    ToolchainError::Program { step, log }
}

/// Makes the paths among the user's flags absolute, since the compiler runs elsewhere.
pub(super) fn anchor_paths(flags: &[String]) -> Vec<OsString> {
    let mut anchored = Vec::new();
    let mut previous = "";
    for flag in flags {
        let (option, value) = match flag.split_at_checked(2) {
            Some((option @ ("-I" | "-L"), directory)) => (option, directory),
            _ => ("", flag.as_str()),
        };
        let is_path = !option.is_empty()
            || matches!(previous, "-I" | "-L")
            || !flag.starts_with('-') && Path::new(flag).is_file();
        anchored.push(match path::absolute(value) {
            Ok(absolute) if is_path => OsString::from_iter([option.as_ref(), absolute.as_os_str()]),
            _ => flag.into(),
        });
        previous = flag;
    }
    anchored
}
