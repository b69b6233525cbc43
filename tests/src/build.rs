//! Compiling and running Fortran in a scratch folder.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use lpf_port::toolchain::{Cache, Modules};
use tempfile::TempDir;

use crate::{Compiler, cache_directory, compilers, stdout_of};

/// Sources and flags for one compiler. Sources are compiled in the order they were added.
pub struct Build {
    compiler: &'static Compiler,
    scratch: TempDir,
    sources: Vec<PathBuf>,
    flags: Vec<OsString>,
}

impl Build {
    /// A build with the flags of `lpf-port runtime flags`.
    pub fn new(compiler: &'static Compiler) -> Self {
        Self::with_flags(compiler, runtime_flags(compiler).to_vec())
    }

    /// A build without the runtime, for the original of a port.
    pub fn native(compiler: &'static Compiler) -> Self {
        Self::with_flags(compiler, vec!["-ffp-contract=off".into()])
    }

    fn with_flags(compiler: &'static Compiler, flags: Vec<OsString>) -> Self {
        let scratch = tempfile::tempdir().expect("a scratch folder");
        Self {
            compiler,
            scratch,
            sources: Vec::new(),
            flags,
        }
    }

    /// Adds a source from memory.
    pub fn source(&mut self, name: &str, text: impl AsRef<[u8]>) -> &mut Self {
        let path = self.directory().join(name);
        fs::write(&path, text).unwrap_or_else(|error| panic!("{name}: {error}"));
        self.files([path])
    }

    /// Adds sources or objects by their absolute paths.
    pub fn files(&mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> &mut Self {
        self.sources
            .extend(paths.into_iter().map(|path| path.as_ref().to_owned()));
        self
    }

    /// Adds flags. They come last, so `-fno-lto` or `-O3` takes effect.
    pub fn flags(&mut self, flags: impl IntoIterator<Item = impl AsRef<OsStr>>) -> &mut Self {
        self.flags
            .extend(flags.into_iter().map(|flag| flag.as_ref().to_owned()));
        self
    }

    /// The scratch folder, in which the compiler and the program run.
    pub fn directory(&self) -> &Path {
        self.scratch.path()
    }

    /// The compiler's command line, for tests that expect it to fail.
    pub fn command(&self) -> Command {
        let mut command = self.compiler.command();
        command
            .current_dir(self.directory())
            .args(&self.sources)
            .args(&self.flags);
        command
    }

    /// Compiles without linking.
    #[track_caller]
    pub fn compile(&self) {
        stdout_of(self.command().arg("-c"));
    }

    /// Compiles and links; gives a command that runs the program while this build lives.
    #[track_caller]
    pub fn link(&self) -> Command {
        stdout_of(self.command().args(["-o", "program"]));
        let mut program = Command::new(self.directory().join("program"));
        program.current_dir(self.directory());
        program
    }

    /// Compiles, links and runs; gives the standard output.
    #[track_caller]
    pub fn run(&self) -> String {
        stdout_of(&mut self.link())
    }
}

fn runtime_flags(compiler: &Compiler) -> &'static [OsString] {
    static FLAGS: [OnceLock<Vec<OsString>>; 2] = [OnceLock::new(), OnceLock::new()];
    let slot = compilers()
        .iter()
        .position(|known| known.family() == compiler.family());
    FLAGS[slot.expect("a known family")].get_or_init(|| {
        let cache = Cache::at(&cache_directory());
        let runtime = cache.and_then(|cache| cache.runtime(compiler, &Modules::All, || ()));
        runtime.unwrap_or_else(|error| panic!("{error}")).flags()
    })
}
