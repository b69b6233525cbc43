//! Finding a Fortran compiler, and telling which one it is.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fmt, fs, path};

use super::{Family, Result, ToolchainError};

/// A Fortran compiler that starts, and that the runtime supports.
#[derive(Clone, Debug)]
pub struct Compiler {
    invocation: Invocation,
    family: Family,
    version: String,
}

/// A program with leading arguments, as in `FC="ccache gfortran"`.
#[derive(Clone, Debug)]
struct Invocation {
    name: String,
    program: PathBuf,
    arguments: Vec<String>,
}

impl Compiler {
    /// The `requested` compiler, else the one in `FC`, else gfortran or flang from `PATH`.
    pub fn find(requested: Option<&OsStr>) -> Result<Self> {
        let named = requested.map(OsStr::to_owned);
        let named = named.or_else(|| env::var_os("FC").filter(|name| !name.is_empty()));
        match named {
            Some(name) => Self::named(&name),
            None => Self::of_family(Family::Gfortran).or_else(|error| match error {
                ToolchainError::NoCompiler => Self::of_family(Family::Flang),
                error => Err(error),
            }),
        }
    }

    /// The compiler of this family on `PATH`: the plain name, else the highest `name-NN`.
    pub fn of_family(family: Family) -> Result<Self> {
        let stems: &[&str] = match family {
            Family::Gfortran => &["gfortran"],
            Family::Flang => &["flang", "flang-new"],
        };
        let found = stems.iter().find_map(|stem| newest_on_path(stem));
        Self::named(&found.ok_or(ToolchainError::NoCompiler)?)
    }

    fn named(name: &OsStr) -> Result<Self> {
        let invocation = Invocation::parse(name);
        let answer = invocation.output(invocation.command().arg("--version").env("LC_ALL", "C"))?;
        let version = String::from_utf8_lossy(&answer.stdout).into_owned();
        let family = if version.contains("GNU Fortran") {
            Family::Gfortran
        } else if version.contains("flang version") || version.contains("flang-new version") {
            Family::Flang
        } else {
            return Err(ToolchainError::UnsupportedCompiler(invocation.name));
        };
        Ok(Self {
            invocation,
            family,
            version,
        })
    }

    /// Whether this is gfortran or flang.
    pub fn family(&self) -> Family {
        self.family
    }

    /// A command that starts the compiler, from any working directory.
    pub fn command(&self) -> Command {
        self.invocation.command()
    }

    /// Runs a [`Self::command`]; gives what it printed if it fails.
    pub(super) fn failure_of(&self, command: &mut Command) -> Result<Option<String>> {
        Ok(failure_log(&self.invocation.output(command)?))
    }

    /// Text that differs between compilers that cannot share a runtime.
    pub(super) fn identity(&self) -> Result<String> {
        // flang's flags depend on whether lld is installed; gfortran's version omits its target.
        let question = match self.family {
            Family::Gfortran => "-dumpmachine",
            Family::Flang => "-print-prog-name=ld.lld",
        };
        let answer = self.answer(&[question])?;
        Ok(format!(
            "{}{answer}{:?}",
            self.version, self.invocation.arguments
        ))
    }

    /// What the compiler prints, on either stream, when asked about itself.
    pub(super) fn answer(&self, question: &[&str]) -> Result<String> {
        Ok(printed(
            &self.invocation.output(self.command().args(question))?,
        ))
    }
}

impl fmt::Display for Compiler {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.invocation.name)
    }
}

impl Invocation {
    fn parse(text: &OsStr) -> Self {
        let words = text
            .to_str()
            .filter(|_| !Path::new(text).is_file())
            .and_then(shlex::split);
        let (program, arguments) = match words.as_deref() {
            Some([program, arguments @ ..]) => (PathBuf::from(program), arguments.to_vec()),
            _ => (PathBuf::from(text), Vec::new()),
        };
        let program = match path::absolute(&program) {
            Ok(absolute) if program.components().count() > 1 => absolute,
            _ => program,
        };
        Self {
            name: text.to_string_lossy().into_owned(),
            program,
            arguments,
        }
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.program);
        command.args(&self.arguments);
        command
    }

    fn output(&self, command: &mut Command) -> Result<Output> {
        command
            .output()
            .map_err(|error| ToolchainError::MissingCompiler(self.name.clone(), error))
    }
}

/// What a tool printed, if it failed.
pub(super) fn failure_log(output: &Output) -> Option<String> {
    if output.status.success() {
        return None;
    }
    let log = printed(output);
    Some(if log.is_empty() {
        output.status.to_string()
    } else {
        log
    })
}

fn printed(output: &Output) -> String {
    let bytes = [output.stdout.as_slice(), &output.stderr].concat();
    String::from_utf8_lossy(&bytes).trim_end().to_owned()
}

fn newest_on_path(stem: &str) -> Option<OsString> {
    let path = env::var_os("PATH")?;
    if env::split_paths(&path).any(|directory| directory.join(stem).is_file()) {
        return Some(stem.into());
    }
    let version = |name: &OsStr| {
        name.to_str()?
            .strip_prefix(stem)?
            .strip_prefix('-')?
            .parse::<u32>()
            .ok()
    };
    let entries = env::split_paths(&path)
        .flat_map(fs::read_dir)
        .flatten()
        .flatten();
    let versions =
        entries.filter_map(|entry| Some((version(&entry.file_name())?, entry.file_name())));
    versions.max().map(|(_, name)| name)
}
