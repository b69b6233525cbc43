//! What a comparison is asked to do.

use std::ffi::OsString;
use std::fs::File;
use std::path::PathBuf;
use std::time::Duration;

use lpf_runtime::{FORMATS, Format};
use regex::Regex;

use crate::Diagnostic;
use crate::toolchain::{Cache, Compiler};

/// The settings of one comparison, beside those of its ports.
#[derive(Debug)]
#[non_exhaustive]
pub struct Request {
    /// Builds the original and all ports.
    pub compiler: Compiler,
    /// Where the runtimes are built.
    pub cache: Cache,
    /// More flags for the compiler and the linker.
    pub flags: Vec<String>,
    /// The formats to try. At first, all that are not wrappers.
    pub formats: Vec<&'static Format>,
    /// The program's arguments.
    pub arguments: Vec<OsString>,
    /// A file or stream that every run gets as its standard input.
    pub stdin: Option<File>,
    /// Files and directories of which every run gets a copy.
    pub inputs: Vec<PathBuf>,
    /// Files that the program writes, to be compared like its standard output.
    pub outputs: Vec<PathBuf>,
    /// Lines of output that one of these matches are left out.
    pub ignored: Vec<Regex>,
    /// The time limit of each run, instead of one that follows from the original's time.
    pub timeout: Option<Duration>,
    /// The largest relative error that passes.
    pub tolerance: Option<f64>,
    /// Whether events are traced, as they are at first.
    pub is_traced: bool,
}

impl Request {
    /// The default settings.
    pub fn new(compiler: Compiler, cache: Cache) -> Self {
        Self {
            compiler,
            cache,
            flags: Vec::new(),
            formats: FORMATS.iter().filter(|it| !it.is_wrapper()).collect(),
            arguments: Vec::new(),
            stdin: None,
            inputs: Vec::new(),
            outputs: Vec::new(),
            ignored: Vec::new(),
            timeout: None,
            tolerance: None,
            is_traced: true,
        }
    }
}

/// Follows a comparison, from any thread. `()` ignores it.
pub trait Observer: Sync {
    /// A step begins, such as `building bf16`.
    fn step(&self, _what: &str) {}

    /// A port has found this. What several ports find comes once.
    fn diagnostic(&self, _diagnostic: &Diagnostic) {}

    /// Whether to end the running program, clean up and give up.
    fn is_interrupted(&self) -> bool {
        false
    }
}

impl Observer for () {}
