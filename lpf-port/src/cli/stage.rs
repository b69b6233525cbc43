//! `lpf-port runtime stage`, the build step behind CMake's `lpf_port_target`.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use clap::Parser;
use lpf_port::PortedFile;

use super::porting::{Job, Porting, port};
use super::{Failure, Result};
use crate::files::{BuildTree, FileError};

#[derive(clap::Args)]
pub struct Request {
    /// The directory that receives the port
    directory: PathBuf,
    /// A file with the paths and port options of `convert`, one on each line
    arguments: PathBuf,
    /// Only list the files that the port needs beside its inputs
    #[arg(long)]
    survey: bool,
}

#[derive(Parser)]
#[command(name = "lpf_port_target", no_binary_name = true)]
struct Arguments {
    #[command(flatten)]
    porting: Porting,
}

pub fn execute(request: &Request) -> Result<()> {
    let porting = read_arguments(&request.arguments)?;
    let options = porting.options()?;
    let (files, _) = port(&porting.sources.find_inputs()?, Job::Convert(&options))?;
    let tree = BuildTree::new(&request.directory, &files);
    let has_more_sources = tree.extend_list()?;
    if request.survey {
        return Ok(());
    }
    if has_more_sources {
        let advice = "the port needs source files that the build does not know yet\nhelp: build again, which adds them";
        return Err(Failure::Usage(advice.into()));
    }
    refuse_shadowed_modules(&files)?;
    let config = porting.sources.config_file()?;
    Ok(tree.write(config.as_deref())?)
}

fn read_arguments(path: &Path) -> Result<Porting> {
    let bytes = fs::read(path).map_err(|error| FileError::Read(path.to_owned(), error))?;
    let lines = bytes.split(|&byte| byte == b'\n');
    let words = lines.filter(|line| !line.is_empty()).map(OsStr::from_bytes);
    let arguments = Arguments::try_parse_from(words).unwrap_or_else(|error| error.exit());
    Ok(arguments.porting)
}

/// Compilers look for modules in their working directory first, which is also this program's.
fn refuse_shadowed_modules(files: &[PortedFile]) -> Result<()> {
    let modules = files.iter().flat_map(|file| &file.provides);
    let mut found = modules.filter_map(|module| fs::canonicalize(format!("{module}.mod")).ok());
    found.next().map_or(Ok(()), |path| {
        Err(Failure::Usage(format!(
            "the compiler would read {} instead of the port's module\n\
             help: delete it, and give the target that writes it a Fortran_MODULE_DIRECTORY",
            path.display()
        )))
    })
}
