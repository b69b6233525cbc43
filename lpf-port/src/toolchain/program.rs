//! Building a program from sources in memory, in a scratch folder.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::error::at;
use super::jobs::{self, Job};
use super::{Family, Result, Runtime, ToolchainError, schedule};
use crate::source::Form;
use crate::syntax::split_word;
use crate::{Options, PortedFile};

const EXECUTABLE: &str = "program";

/// A linked program, which is deleted with this value.
#[derive(Debug)]
pub struct Program {
    scratch: TempDir,
}

impl Program {
    /// Compiles and links a port that was made with `options`, at `-O2` unless `flags` say otherwise.
    pub fn build(
        runtime: &Runtime,
        files: &[PortedFile],
        options: &Options,
        flags: &[String],
    ) -> Result<Self> {
        let program = Self {
            scratch: scratch_folder()?,
        };
        let scratch = program.scratch.path();
        let mut link = command(runtime, scratch);
        link.args(compile(runtime, files, options, flags, scratch)?)
            .args(runtime.flags())
            .args(anchor_paths(flags));
        finish(
            runtime,
            link.args(["-o", EXECUTABLE]),
            "link the program".into(),
        )
        .map_err(name_missing_routines)?;
        Ok(program)
    }

    /// The executable.
    pub fn path(&self) -> PathBuf {
        self.scratch.path().join(EXECUTABLE)
    }
}

pub(super) fn scratch_folder() -> Result<TempDir> {
    let scratch = tempfile::Builder::new().prefix("lpf-port-").tempdir();
    scratch.map_err(at(&std::env::temp_dir()))
}

/// Compilers look for modules in their working directory first. In the user's, they would find
/// those of the original, with the old types.
fn command(runtime: &Runtime, scratch: &Path) -> Command {
    let mut command = runtime.compiler().command();
    command.current_dir(scratch).args(["-O2", "-I."]);
    command
}

fn finish(runtime: &Runtime, command: &mut Command, step: String) -> Result<()> {
    match runtime.compiler().failure_of(command)? {
        Some(log) => Err(ToolchainError::Program { step, log }),
        None => Ok(()),
    }
}

/// Compiles a port in `scratch`, and gives the objects' paths within it.
pub(super) fn compile(
    runtime: &Runtime,
    files: &[PortedFile],
    options: &Options,
    flags: &[String],
    scratch: &Path,
) -> Result<Vec<PathBuf>> {
    let flags = anchor_paths(flags);
    let compile = |job: &Job| {
        let mut command = command(runtime, scratch);
        command
            .arg("-c")
            .arg(&job.file)
            .arg("-o")
            .arg(job.object())
            .args(runtime.flags());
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
                runtime.compiler().family(),
            ))
            .args(&flags);
        finish(
            runtime,
            &mut command,
            format!("compile the port of {}", job.name),
        )
    };

    let jobs = jobs::write(files, scratch)?;
    schedule::in_module_order(&jobs, |_, job| match compile(job) {
        // Within one file a compiler checks calls that it would otherwise let pass.
        Err(_) if !job.members.is_empty() => job.members.iter().try_for_each(compile),
        outcome => outcome,
    })?;
    let objects = jobs
        .iter()
        .flat_map(|job| job.members.iter().chain([job]))
        .map(Job::object);
    Ok(objects
        .filter(|object| scratch.join(object).exists())
        .collect())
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

/// Puts the routines that a linker misses in the place of its log.
fn name_missing_routines(error: ToolchainError) -> ToolchainError {
    let ToolchainError::Program { step, log } = error else {
        return error;
    };
    let symbols = ["undefined reference to ", "undefined symbol: "]
        .into_iter()
        .flat_map(|phrase| log.split(phrase).skip(1));
    let symbols = symbols.map(|rest| split_word(rest.trim_start_matches(['`', '\'', '‘'])).0);
    let names: BTreeSet<_> = symbols
        .map(|symbol| symbol.strip_suffix('_').unwrap_or(symbol))
        .collect();
    let log = match Vec::from_iter(names)[..] {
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
fn anchor_paths(flags: &[String]) -> Vec<OsString> {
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
