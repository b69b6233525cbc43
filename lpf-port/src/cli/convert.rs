//! `lpf-port convert`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::porting::{Porting, port};
use super::{Failure, Result, terminal};
use crate::files::{self, Mirror};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    porting: Porting,
    /// Write to this file, or mirror the inputs in this directory
    #[arg(short, long, value_name = "OUT", group = "destination")]
    output: Option<PathBuf>,
    /// Overwrite the inputs
    #[arg(long, group = "destination")]
    in_place: bool,
    /// Print the changes as a unified diff
    #[arg(long, group = "destination")]
    diff: bool,
    /// Write nothing, and exit with 1 if a file would change
    #[arg(long, group = "destination")]
    check: bool,
}

pub fn execute(arguments: Arguments) -> Result<ExitCode> {
    let Arguments {
        porting,
        output,
        in_place,
        diff,
        check,
    } = arguments;
    let options = porting.options()?;
    let inputs = porting.find_inputs()?;
    if !(inputs.is_one_file() || output.is_some() || in_place || diff || check) {
        let advice = "only one file can go to standard output\nhelp: add -o DIR, --in-place, --diff or --check";
        return Err(Failure::Usage(advice.into()));
    }
    if options.interface_module.is_some() && output.is_none() {
        let advice = "the interface module is a file of its own\nhelp: add -o DIR";
        return Err(Failure::Usage(advice.into()));
    }
    let mirror = output
        .map(|output| Mirror::plan(&inputs, &output))
        .transpose()?;
    let (ported, summary) = port(&inputs, &options)?;
    let changed: Vec<_> = ported
        .iter()
        .filter(|file| file.ported != file.original)
        .collect();

    if check {
        for file in &changed {
            terminal::message(format_args!("{} would change", file.path.display()));
        }
        return Ok(ExitCode::from(u8::from(!changed.is_empty())));
    }
    if in_place || diff {
        files::check_own(&inputs, &ported)?;
    }
    if let Some(mirror) = mirror {
        mirror.write(&ported)?;
        for include in mirror.searched_includes(&ported) {
            terminal::note(format_args!(
                "point `-I` at the port {}, not at its original",
                include.display()
            ));
        }
    } else if in_place {
        files::overwrite(&changed)?;
    } else if diff {
        changed
            .iter()
            .try_for_each(|file| terminal::output(files::unified_diff(file)))?;
    } else {
        files::check_self_contained(&ported)?;
        ported
            .iter()
            .take(1)
            .try_for_each(|file| terminal::output(&file.ported))?;
    }
    summary.into_iter().for_each(terminal::note);
    if options.target.format().is_none() {
        terminal::note("compile the port with `-cpp -DDT=<type> $(lpf-port runtime flags)`");
    }
    Ok(ExitCode::SUCCESS)
}
