//! `lpf-port lapack`.

use std::fs;
use std::path::{Path, PathBuf};

use lpf_port::source::Form;
use lpf_port::toolchain::Modules;
use lpf_port::{InterfaceModule, Options, Precision, Target, Thresholds};

use super::porting::{Job, port};
use super::run::split_flags;
use super::runtime::{CompilerChoice, quoted_flags};
use super::{Failure, Result, terminal};
use crate::files::{FileError, Inputs};

const MODULE: &str = "lpf_lapack";

/// The endings of the routines that need XBLAS. LAPACK's own build leaves them out too.
const NEED_XBLAS: [&str; 3] = ["rfsx", "rfsx_extended", "svxx"];

/// What the library holds beside `SRC/s*`. Older releases lack some of these.
const HELPERS: [(&str, &str); 2] = [
    (
        "SRC",
        "ieeeck ilaenv ilaenv2stage ilaslc ilaslr ilatrans ilauplo iparam2stage iparmq \
         la_constants la_xisnan lsamen xerbla",
    ),
    ("INSTALL", "ilaver lsame slamch sroundup_lwork"),
];

#[derive(clap::Subcommand)]
pub enum Command {
    /// Port LAPACK's real single-precision routines, and install them with the runtime
    Install(Install),
}

#[derive(clap::Args)]
pub struct Install {
    /// LAPACK's source tree, which holds SRC and INSTALL
    tree: PathBuf,
    /// The types to build a library for
    #[arg(long, required = true, value_name = "TYPE,...", value_delimiter = ',', value_parser = narrow_type)]
    to: Vec<Target>,
    /// Where to install; each compiler needs a prefix of its own
    #[arg(long, value_name = "DIR")]
    prefix: PathBuf,
    /// What becomes of the scaling thresholds in a narrow format: repair or keep
    #[arg(long, value_name = "CHOICE", default_value = "repair")]
    thresholds: Thresholds,
    #[command(flatten)]
    compiler: CompilerChoice,
    /// More flags for the compiler, quoted as for a shell [default: -O2]
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    fflags: Vec<String>,
}

fn narrow_type(text: &str) -> std::result::Result<Target, String> {
    let target: Target = text.parse()?;
    let fits = target
        .format()
        .is_some_and(|format| Precision::Real32.holds(format));
    fits.then_some(target)
        .ok_or("a library is built for one type of at most 32 bits".into())
}

pub fn execute(Command::Install(install): Command) -> Result<()> {
    let flags = split_flags(&install.fflags)?;
    let inputs = Inputs::find(&sources(&install.tree)?)?;
    let module: InterfaceModule = MODULE.parse().map_err(Failure::Internal)?;
    let runtime = install
        .compiler
        .runtime(&Modules::All)?
        .install(&install.prefix)?;
    let mut libraries = String::new();
    for &target in &install.to {
        let mut options = Options::new(target);
        options.thresholds = install.thresholds;
        options.interface_module = Some(module.clone());
        let (files, summary) = port(&inputs, Job::Convert(&options))?;
        summary.into_iter().for_each(terminal::note);
        let name = module.name(target);
        terminal::note(format_args!("compiling lib{name}.a"));
        runtime.install_library(&name, files, &options, &flags, &install.prefix)?;
        libraries += &format!("-l{name} ");
    }
    terminal::output(format!(
        "Installed LAPACK and the runtime in {}. Build a program with:\n  {} prog.f90 {libraries}{}\n",
        install.prefix.display(),
        runtime.compiler(),
        quoted_flags(&runtime)
    ))
}

/// The files of the library, in the order of their names.
fn sources(tree: &Path) -> Result<Vec<PathBuf>> {
    let mut sources = Vec::new();
    for (folder, helpers) in HELPERS {
        let directory = tree.join(folder);
        if !directory.is_dir() {
            return Err(Failure::Usage(format!(
                "{} is no LAPACK source tree: it has no directory {folder}",
                tree.display()
            )));
        }
        let unreadable = |error| FileError::Read(directory.clone(), error);
        for entry in fs::read_dir(&directory).map_err(unreadable)? {
            let path = entry.map_err(unreadable)?.path();
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            let is_routine = folder == "SRC"
                && name.starts_with('s')
                && !NEED_XBLAS.iter().any(|ending| name.ends_with(ending));
            if Form::of_path(&path).is_some()
                && (is_routine || helpers.split(' ').any(|helper| helper == name))
            {
                sources.push(path);
            }
        }
    }
    if sources.is_empty() {
        return Err(FileError::NoSources(tree.to_owned()).into());
    }
    sources.sort();
    Ok(sources)
}
