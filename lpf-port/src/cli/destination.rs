//! Where the results of `convert` and `revert` go.

use std::path::PathBuf;
use std::process::ExitCode;

use super::porting::{Job, port};
use super::{Failure, Result, terminal};
use crate::files::{self, Inputs, Mirror};

#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file, or mirror the inputs in this directory
    #[arg(short, long, value_name = "OUT", group = "destination")]
    pub output: Option<PathBuf>,
    /// Overwrite the inputs
    #[arg(long, group = "destination")]
    in_place: bool,
    /// Print the changes as a unified diff
    #[arg(long, group = "destination")]
    diff: bool,
    /// Write nothing, and exit with 1 if a file would change
    #[arg(long, group = "destination")]
    pub check: bool,
}

impl Destination {
    /// Rewrites the inputs, and writes or shows the result.
    pub fn deliver(&self, inputs: &Inputs, job: Job<'_>) -> Result<ExitCode> {
        let Self {
            ref output,
            in_place,
            diff,
            check,
        } = *self;
        if !(inputs.is_one_file() || output.is_some() || in_place || diff || check) {
            let advice = "only one file can go to standard output\nhelp: add -o DIR, --in-place, --diff or --check";
            return Err(Failure::Usage(advice.into()));
        }
        let mirror = output
            .as_ref()
            .map(|output| Mirror::plan(inputs, output))
            .transpose()?;
        let (ported, summary) = port(inputs, job)?;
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
            files::check_own(inputs, &ported)?;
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
        Ok(ExitCode::SUCCESS)
    }
}
