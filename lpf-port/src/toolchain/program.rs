//! Building a program from sources in memory, in a scratch folder.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, path};

use tempfile::TempDir;

use super::error::at;
use super::schedule::{self, Unit};
use super::{Family, Result, Runtime, ToolchainError};
use crate::source::Form;

const EXECUTABLE: &str = "program";

/// One file of a program.
#[derive(Clone, Debug)]
pub struct ProgramSource {
    /// Where the text came from. Its directory is searched for included files, and an extension
    /// that starts with a capital, or `.fpp`, asks for the preprocessor.
    pub path: PathBuf,
    /// What to compile.
    pub text: Vec<u8>,
    /// The text's source form.
    pub form: Form,
    /// The last column of a line, if it is not the form's usual one.
    pub line_length: Option<usize>,
    /// The modules that the text defines.
    pub provides: Vec<String>,
    /// The modules that it uses.
    pub requires: Vec<String>,
}

/// A linked program, which is deleted with this value.
#[derive(Debug)]
pub struct Program {
    scratch: TempDir,
}

impl Program {
    /// Compiles and links `sources`, at `-O2` unless `flags` say otherwise.
    pub fn build(runtime: &Runtime, sources: &[ProgramSource], flags: &[String]) -> Result<Self> {
        let scratch = tempfile::Builder::new().prefix("lpf-port-").tempdir();
        let program = Self {
            scratch: scratch.map_err(at(&std::env::temp_dir()))?,
        };
        let scratch = program.scratch.path();
        let compiler = runtime.compiler();
        let flags = anchor_paths(flags);
        // Compilers look for modules in their working directory first. In the user's, they would
        // find those of the original, with the old types.
        let command = || {
            let mut command = compiler.command();
            command.current_dir(scratch).args(["-O2", "-I."]);
            command
        };
        let finish = |command: &mut Command, step: String| match compiler.failure_of(command)? {
            Some(log) => Err(ToolchainError::Program { step, log }),
            None => Ok(()),
        };
        let object = |index: usize| format!("{index}.o");

        schedule::in_module_order(sources, |index, source| {
            let file = source.write(scratch, index)?;
            let origin = path::absolute(&source.path).map_err(at(&source.path))?;
            let mut command = command();
            command
                .arg("-c")
                .arg(file)
                .args(["-o", &object(index)])
                .args(runtime.flags());
            command.arg("-I").arg(origin.parent().unwrap_or(&origin));
            command
                .args(source.line_length_flag(compiler.family()))
                .args(&flags);
            finish(
                &mut command,
                format!("compile the port of {}", source.name()),
            )
        })?;
        let mut link = command();
        link.args((0..sources.len()).map(object))
            .args(runtime.flags())
            .args(&flags);
        finish(link.args(["-o", EXECUTABLE]), "link the program".into())?;
        Ok(program)
    }

    /// The executable.
    pub fn path(&self) -> PathBuf {
        self.scratch.path().join(EXECUTABLE)
    }
}

impl ProgramSource {
    /// Writes the text under an extension that both compilers know; gives its relative path.
    fn write(&self, scratch: &Path, index: usize) -> Result<PathBuf> {
        let given = self.path.extension().unwrap_or_default().to_string_lossy();
        let extension = match (self.form, given.starts_with('F') || given == "fpp") {
            (Form::Fixed, false) => "f",
            (Form::Fixed, true) => "F",
            (Form::Free, false) => "f90",
            (Form::Free, true) => "F90",
        };
        let folder = PathBuf::from(index.to_string());
        let file = folder
            .join(self.path.file_name().unwrap_or_default())
            .with_extension(extension);
        let path = scratch.join(&file);
        fs::create_dir(scratch.join(folder))
            .and_then(|()| fs::write(&path, &self.text))
            .map_err(at(&path))?;
        Ok(file)
    }

    fn line_length_flag(&self, family: Family) -> Option<String> {
        let length = self.line_length?;
        match (family, self.form) {
            (Family::Gfortran, Form::Fixed) => Some(format!("-ffixed-line-length-{length}")),
            (Family::Gfortran, Form::Free) => Some("-ffree-line-length-none".into()),
            (Family::Flang, Form::Fixed) => Some(format!("-ffixed-line-length={length}")),
            (Family::Flang, Form::Free) => None,
        }
    }
}

impl Unit for ProgramSource {
    fn name(&self) -> String {
        self.path.display().to_string()
    }
    fn provides(&self) -> &[String] {
        &self.provides
    }
    fn requires(&self) -> &[String] {
        &self.requires
    }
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
