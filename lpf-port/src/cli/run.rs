//! `lpf-port run`.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, ExitCode};

use lpf_port::source::{Form, SourceFile};
use lpf_port::toolchain::{Modules, Program, ProgramSource};

use super::porting::Porting;
use super::runtime::CompilerChoice;
use super::{Failure, Result};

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
    let format = porting.to.format().ok_or_else(|| {
        Failure::Usage(
            "a generic port has no type to run in\nhelp: name one, as in --to bf16".into(),
        )
    })?;
    let flags: Option<Vec<_>> = fflags.iter().map(|text| shlex::split(text)).collect();
    let flags = flags
        .ok_or_else(|| Failure::Usage("--fflags ends inside a quotation".into()))?
        .concat();

    let ported = porting.port(&porting.find_inputs()?)?;
    let used = ported
        .iter()
        .flat_map(|file| file.requires.iter().cloned())
        .collect();
    let runtime = compiler.runtime(&Modules::Only {
        format: format.name.into(),
        used,
    })?;
    let reading = porting.reading();
    let sources = ported.into_iter().map(|file| ProgramSource {
        form: SourceFile::read(&file.path, file.original, &reading)
            .map_or(Form::Free, |source| source.form()),
        line_length: reading.line_length,
        path: file.path,
        text: file.ported,
        provides: file.provides,
        requires: file.requires,
    });
    let program = Program::build(&runtime, &sources.collect::<Vec<_>>(), &flags)?;
    hand_over(program, &args).map_err(Failure::Start)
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
