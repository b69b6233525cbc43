//! `lpf-port convert`.

use std::process::ExitCode;

use super::destination::Destination;
use super::porting::{Job, Porting};
use super::{Failure, Result, terminal};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    porting: Porting,
    #[command(flatten)]
    destination: Destination,
}

pub fn execute(arguments: Arguments) -> Result<ExitCode> {
    let Arguments {
        porting,
        destination,
    } = arguments;
    let options = porting.options()?;
    let inputs = porting.sources.find_inputs()?;
    if options.interface_module.is_some() && destination.output.is_none() {
        let advice = "the interface module is a file of its own\nhelp: add -o DIR";
        return Err(Failure::Usage(advice.into()));
    }
    let status = destination.deliver(&inputs, Job::Convert(&options))?;
    if options.target.format().is_none() && !destination.check {
        terminal::note("compile the port with `-cpp -DDT=<type> $(lpf-port runtime flags)`");
    }
    Ok(status)
}
