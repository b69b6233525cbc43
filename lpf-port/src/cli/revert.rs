//! `lpf-port revert`.

use std::process::ExitCode;

use lpf_port::{NativeKind, Reversal, Target};

use super::Result;
use super::destination::Destination;
use super::porting::{Job, Sources};
use super::reading::Chosen;

#[derive(clap::Args)]
pub struct Arguments {
    /// What the types become: real32, real64, native (fp16 as kind 2, bf16 as kind 3) or kind=EXPR
    #[arg(long, value_name = "KIND")]
    to: NativeKind,
    /// Revert only this type, such as bf16 or generic [default: all that the inputs use]
    #[arg(long = "type", value_name = "TYPE")]
    types: Vec<Target>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    destination: Destination,
}

pub fn execute(arguments: Arguments) -> Result<ExitCode> {
    let (_, chosen) = arguments.sources.configure()?;
    let mut reversal = Reversal::new(arguments.to);
    reversal.types = arguments.types;
    Chosen {
        prefixes: reversal.prefixes,
        include_directories: reversal.include_directories,
        macros: reversal.macros,
        reading: reversal.reading,
    } = chosen;
    let inputs = arguments.sources.find_inputs()?;
    arguments
        .destination
        .deliver(&inputs, Job::Revert(&reversal))
}
