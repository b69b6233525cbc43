//! `lpf-port runtime`.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lpf_port::toolchain::{Cache, Compiler, Modules, Runtime};

use super::{Failure, Result, stage, terminal};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print the flags that compile and link a port: gfortran prog.f90 $(lpf-port runtime flags)
    Flags(CompilerChoice),
    /// Install the modules, headers and libraries, with files for pkg-config and CMake
    Install {
        /// Where to install; each compiler needs a prefix of its own
        #[arg(long, value_name = "DIR")]
        prefix: PathBuf,
        #[command(flatten)]
        compiler: CompilerChoice,
    },
    /// Port sources into a build tree, for CMake's `lpf_port_target`
    #[command(hide = true)]
    Stage(stage::Request),
}

#[derive(clap::Args)]
pub struct CompilerChoice {
    /// The Fortran compiler [default: $FC, else gfortran, else flang]
    #[arg(long, value_name = "FC")]
    fc: Option<OsString>,
}

impl CompilerChoice {
    pub fn find(&self) -> Result<Compiler> {
        Ok(Compiler::find(self.fc.as_deref())?)
    }

    /// The chosen compiler's runtime, which is built on first use.
    pub fn runtime(&self, modules: &Modules) -> Result<Runtime> {
        let compiler = self.find()?;
        let cache = Cache::of_user()?;
        // Only a person needs this; a redirected stream belongs to the program that `run` starts.
        let announce = || {
            if terminal::is_watched() {
                terminal::note(format_args!(
                    "building the runtime for {compiler} in {}",
                    cache.root().display()
                ));
            }
        };
        Ok(cache.runtime(&compiler, modules, announce)?)
    }
}

pub fn execute(command: Command) -> Result<()> {
    match command {
        Command::Flags(compiler) => {
            check_unquoted(Cache::of_user()?.root())?;
            let flags = compiler.runtime(&Modules::All)?.flags();
            terminal::output([flags.join(" ".as_ref()).as_encoded_bytes(), b"\n"].concat())
        }
        Command::Stage(request) => stage::execute(&request),
        Command::Install { prefix, compiler } => {
            let installed = compiler.runtime(&Modules::All)?.install(&prefix)?;
            terminal::output(format!(
                "Installed the runtime in {}. Build a program with:\n  {} prog.f90 {}\n",
                prefix.display(),
                installed.compiler(),
                quoted_flags(&installed)
            ))
        }
    }
}

/// A shell splits and expands the result of `$(...)`, and honours no quotes in it.
fn check_unquoted(cache: &Path) -> Result<()> {
    if cache
        .to_string_lossy()
        .contains([' ', '\t', '\n', '*', '?', '['])
    {
        return Err(Failure::Usage(format!(
            "a shell would split or expand the cache's path `{}` in the flags\n\
             help: set LPF_CACHE_DIR to a path without white space, `*`, `?` or `[`",
            cache.display()
        )));
    }
    Ok(())
}

/// The runtime's flags, to be pasted into a shell.
pub fn quoted_flags(runtime: &Runtime) -> String {
    let flags = runtime.flags();
    let words = flags.iter().map(|flag| quoted(&flag.to_string_lossy()));
    words.collect::<Vec<_>>().join(" ")
}

/// Quotes for a shell only where it must; shlex alone would also quote every `=` and `,`.
fn quoted(word: &str) -> String {
    let is_plain = word
        .chars()
        .all(|letter| letter.is_alphanumeric() || "-_=,./+:@".contains(letter));
    shlex::try_quote(word)
        .ok()
        .filter(|_| !is_plain)
        .map_or(word.into(), String::from)
}
