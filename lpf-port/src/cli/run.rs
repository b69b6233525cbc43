//! `lpf-port run`.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitCode};

use lpf_port::Options;
use lpf_port::toolchain::{Modules, Program};

use super::porting::{Job, Porting, port};
use super::runtime::CompilerChoice;
use super::{Failure, Result, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    porting: Porting,
    #[command(flatten)]
    compiler: CompilerChoice,
    /// More flags for the compiler and the linker, quoted as for a shell [default: -O2]
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    fflags: Vec<String>,
    /// Arguments for the program
    #[arg(last = true)]
    args: Vec<OsString>,
}

pub fn execute(arguments: Arguments) -> Result<ExitCode> {
    let Arguments {
        porting,
        compiler,
        fflags,
        args,
    } = arguments;
    let mut options = porting.options()?;
    let format = options.target.format().ok_or_else(|| {
        Failure::Usage(
            "a generic port has no type to run in\nhelp: name one, as in --to bf16".into(),
        )
    })?;
    let flags = split_flags(&fflags)?;

    follow_flags(&mut options, &flags);

    let (ported, summary) = port(&porting.sources.find_inputs()?, Job::Convert(&options))?;
    // A redirected stream belongs to the program.
    summary
        .filter(|_| terminal::is_watched())
        .into_iter()
        .for_each(terminal::note);
    let used = ported
        .iter()
        .flat_map(|file| file.requires.iter().cloned())
        .collect();
    let runtime = compiler.runtime(&Modules::Only {
        format: format.name.into(),
        used,
    })?;
    let program = Program::build(&runtime, &ported, &options, &flags)?;
    hand_over(program, &args).map_err(Failure::Start)
}

/// The words of each `--fflags`.
pub fn split_flags(fflags: &[String]) -> Result<Vec<String>> {
    let flags: Option<Vec<_>> = fflags.iter().map(|text| shlex::split(text)).collect();
    let flags = flags.ok_or_else(|| Failure::Usage("--fflags ends inside a quotation".into()))?;
    Ok(flags.concat())
}

/// The port must see what the compiler will see.
pub fn follow_flags(options: &mut Options, flags: &[String]) {
    options
        .include_directories
        .extend(values_of("-I", flags).map(Into::into));
    options
        .macros
        .extend(values_of("-D", flags).map(Into::into));
}

/// What follows each `option` among a compiler's flags, in the same word or the next.
fn values_of<'f>(option: &'f str, flags: &'f [String]) -> impl Iterator<Item = &'f str> {
    flags
        .iter()
        .enumerate()
        .filter_map(move |(index, flag)| match flag.strip_prefix(option)? {
            "" => flags.get(index + 1).map(String::as_str),
            value => Some(value),
        })
}

/// Becomes the program, so that its streams, signals and exit status are exactly its own.
fn hand_over(program: Program, args: &[OsString]) -> io::Result<ExitCode> {
    // An open descriptor keeps the executable alive after its scratch folder is gone.
    let executable = File::open(program.path())?;
    let by_descriptor = format!("/proc/self/fd/{}", executable.as_raw_fd());
    if Path::new(&by_descriptor).exists() {
        let name = program.path();
        drop(program);
        return Err(Command::new(by_descriptor).arg0(name).args(args).exec());
    }
    // Without /proc, wait for it, and report a signal as shells do.
    let status = Command::new(program.path()).args(args).status()?;
    let code = status.code().or(status.signal().map(|signal| 128 + signal));
    Ok(code
        .and_then(|code| u8::try_from(code).ok())
        .map_or(ExitCode::FAILURE, ExitCode::from))
}
