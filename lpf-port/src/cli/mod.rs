//! The command line: arguments in, library calls, messages and an exit status out.

mod compare;
mod completions;
mod config;
mod convert;
mod destination;
mod explain;
mod failure;
mod interrupt;
mod lapack;
mod manual;
mod porting;
mod reading;
mod revert;
mod run;
mod runtime;
mod settings;
mod stage;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

pub use failure::Failure;

type Result<T> = std::result::Result<T, Failure>;

/// Ports single-precision Fortran to fp16, bf16 and fp8
#[derive(Parser)]
#[command(name = "lpf-port", version)]
enum Command {
    /// Rewrite Fortran sources for a low-precision type
    Convert(convert::Arguments),
    /// Rewrite low-precision types as a native real kind
    Revert(revert::Arguments),
    /// Port a program, compile it and run it, without changing its files
    Run(run::Arguments),
    /// Run a program in each format, and tell how many digits it keeps and where it breaks
    Compare(compare::Arguments),
    /// Build the runtime that ports are compiled against
    #[command(subcommand)]
    Runtime(runtime::Command),
    /// Build LAPACK for low-precision types
    #[command(subcommand)]
    Lapack(lapack::Command),
    /// Explain a diagnostic's code, or list all codes
    Explain(explain::Arguments),
    /// Print the script that completes these commands in a shell
    Completions(completions::Arguments),
    /// Print the manual page: lpf-port manual | man -l -
    Manual,
}

/// Does what the process's arguments ask.
pub fn execute() -> Result<ExitCode> {
    match Command::parse() {
        Command::Convert(arguments) => convert::execute(arguments),
        Command::Revert(arguments) => revert::execute(arguments),
        Command::Run(arguments) => run::execute(arguments),
        Command::Compare(arguments) => compare::execute(arguments),
        Command::Runtime(command) => runtime::execute(command).map(|()| ExitCode::SUCCESS),
        Command::Lapack(command) => lapack::execute(command).map(|()| ExitCode::SUCCESS),
        Command::Explain(arguments) => explain::execute(arguments).map(|()| ExitCode::SUCCESS),
        Command::Completions(arguments) => {
            completions::execute(arguments, Command::command()).map(|()| ExitCode::SUCCESS)
        }
        Command::Manual => manual::execute(Command::command()).map(|()| ExitCode::SUCCESS),
    }
}
