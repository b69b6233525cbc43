//! `lpf-port compare`.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use lpf_port::compare::{Observer, Request, compare};
use lpf_port::toolchain::Cache;
use lpf_port::{Diagnostic, Options, Target};
use lpf_runtime::{FORMATS, Format};
use regex::Regex;

use super::interrupt::Interrupt;
use super::porting::Sources;
use super::run::{follow_flags, split_flags};
use super::runtime::CompilerChoice;
use super::settings::Settings;
use super::{Result, terminal};
use crate::files::{self, FileError};

#[derive(clap::Args)]
#[command(mut_arg("format", |arg| arg.help("The form of the report, and of the messages on standard error")))]
pub struct Arguments {
    /// The types to try [default: fp16,bf16,fp8_e4m3,fp8_e5m2]
    #[arg(long, value_name = "TYPE,...", value_delimiter = ',', value_parser = format)]
    to: Vec<&'static Format>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    compiler: CompilerChoice,
    /// More flags for the compiler and the linker, quoted as for a shell [default: -O2]
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    fflags: Vec<String>,
    /// A file or directory that the program reads; each run gets a copy
    #[arg(long = "input", value_name = "FILE")]
    inputs: Vec<PathBuf>,
    /// A file that the program writes, to be compared too
    #[arg(long = "output", value_name = "FILE")]
    outputs: Vec<PathBuf>,
    /// The standard input of each run [default: this command's, unless it is a terminal]
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// Leave out the lines of output that match, such as timings
    #[arg(long = "ignore", value_name = "REGEX")]
    ignored: Vec<Regex>,
    /// The time limit of each run [default: 600 for the original, whose time sets the others']
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Exit with 1 if a type breaks, or has a relative error above X
    #[arg(long, value_name = "X", value_parser = tolerance)]
    tolerance: Option<f64>,
    /// Only compare the outputs, without counting events
    #[arg(long)]
    no_trace: bool,
    /// Also write the report as a self-contained page
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Arguments for the program
    #[arg(last = true)]
    args: Vec<OsString>,
}

fn format(text: &str) -> std::result::Result<&'static Format, String> {
    Format::named(text.trim()).ok_or_else(|| {
        let names = FORMATS.map(|format| format.name);
        format!("the types are {}", names.join(", "))
    })
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let time = text
        .parse()
        .ok()
        .and_then(|it| Duration::try_from_secs_f64(it).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("a time limit is a number of seconds above zero")
}

fn tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text
        .parse()
        .ok()
        .filter(|it: &f64| it.is_finite() && *it >= 0.0);
    number.ok_or("a tolerance is a relative error, such as 1e-2")
}

pub fn execute(arguments: Arguments) -> Result<ExitCode> {
    let any = Target::Format(&FORMATS[0]);
    let mut options = arguments.sources.options(&arguments.settings, Some(any))?;
    let request = arguments.request()?;
    follow_flags(&mut options, &request.flags);
    let inputs = arguments.sources.find_inputs()?.read()?;
    if let Some(page) = &arguments.html {
        let sources = inputs.iter().map(|input| input.path.clone());
        arguments.check_page(page, sources.collect(), &options)?;
    }

    let watcher = Watcher::new();
    let report = compare(&inputs, &options, &request, &watcher);
    watcher.spinner.finish_and_clear();
    let report = report.inspect_err(|_| watcher.interrupt.release())?;

    // The report is printed even if the page cannot be written, and the other way round.
    let written = arguments.html.as_ref().map_or(Ok(()), |page| {
        files::check_apart(page, report.files_read())?;
        files::write_whole(page, report.to_html().as_bytes())
    });
    watcher.interrupt.release();
    let printed = terminal::output(match terminal::is_json() {
        true => report.to_json(),
        false => report.to_text(),
    });
    written?;
    // A reader that leaves early does not change the verdict.
    printed.or_else(|failure| {
        if failure.status() == 0 {
            Ok(())
        } else {
            Err(failure)
        }
    })?;
    Ok(ExitCode::from(u8::from(!report.passes())))
}

impl Arguments {
    fn request(&self) -> Result<Request> {
        let mut request = Request::new(self.compiler.find()?, Cache::of_user()?);
        if !self.to.is_empty() {
            request.formats.clear();
        }
        for format in &self.to {
            if !request.formats.contains(format) {
                request.formats.push(format);
            }
        }
        request.stdin = match &self.stdin {
            Some(path) => Some(open(path).map_err(|it| FileError::Read(path.clone(), it))?),
            None if io::stdin().is_terminal() => None,
            None => io::stdin()
                .as_fd()
                .try_clone_to_owned()
                .ok()
                .map(File::from),
        };
        request.flags = split_flags(&self.fflags)?;
        request.arguments = self.args.clone();
        (request.inputs, request.outputs) = (self.inputs.clone(), self.outputs.clone());
        request.ignored = self.ignored.clone();
        (request.timeout, request.tolerance) = (self.timeout, self.tolerance);
        request.is_traced = !self.no_trace;
        Ok(request)
    }

    /// Refuses a page that would replace a file that is known to be read, before the work is done.
    fn check_page(&self, page: &Path, mut read: Vec<PathBuf>, options: &Options) -> Result<()> {
        let named = self.inputs.iter().chain(&self.stdin);
        read.extend(named.chain(&options.libraries).cloned());
        read.extend(
            self.args
                .iter()
                .map(PathBuf::from)
                .filter(|it| it.is_file()),
        );
        Ok(files::check_apart(page, &read)?)
    }
}

fn open(path: &Path) -> io::Result<File> {
    match path.is_dir() {
        true => Err(io::ErrorKind::IsADirectory.into()),
        false => File::open(path),
    }
}

struct Watcher {
    spinner: ProgressBar,
    interrupt: Interrupt,
}

impl Watcher {
    fn new() -> Self {
        let mut spinner = ProgressBar::hidden();
        if terminal::is_watched() {
            let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
            spinner = ProgressBar::new_spinner();
            spinner.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
            spinner.enable_steady_tick(Duration::from_millis(120));
        }
        let interrupt = Interrupt::catch();
        Self { spinner, interrupt }
    }
}

impl Observer for Watcher {
    fn step(&self, what: &str) {
        self.spinner.set_message(what.to_owned());
    }

    fn diagnostic(&self, diagnostic: &Diagnostic) {
        self.spinner.suspend(|| terminal::diagnostic(diagnostic));
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.has_come()
    }
}
