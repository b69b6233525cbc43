//! What `convert`, `revert` and `run` share: from paths and options to a port without errors.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use lpf_port::{Options, Origin, Port, PortedFile, Progress, Reversal, Severity, Target};

use super::reading::{Chosen, Reading};
use super::settings::Settings;
use super::terminal::{self, Format};
use super::{Failure, Result, config};
use crate::files::Inputs;

/// A port of this many files ends with a summary.
const LONG_PORT: usize = 50;

/// How long a port runs before it shows a progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

/// The arguments of `convert` and `run`.
#[derive(clap::Args)]
pub struct Porting {
    #[arg(long, value_name = "TYPE", help = target_help())]
    to: Option<Target>,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    pub sources: Sources,
}

fn target_help() -> String {
    let formats: Vec<_> = lpf_runtime::FORMATS
        .iter()
        .map(|format| format.name)
        .collect();
    format!(
        "The type to port to: {} or, for `convert`, generic",
        formats.join(", ")
    )
}

impl Porting {
    /// Gathers the options from the flags and the file.
    pub fn options(&self) -> Result<Options> {
        self.sources.options(&self.settings, self.to)
    }
}

/// The inputs, and how to read them.
#[derive(clap::Args)]
pub struct Sources {
    /// Fortran files, or directories to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Take further options from this file [default: the lpf.toml beside or above the inputs]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How diagnostics are written to standard error
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Sources {
    /// The file's port options, and how to read. Messages have their format from here on.
    pub fn configure(&self) -> Result<(Settings, Chosen)> {
        terminal::set_format(self.format);
        let (settings, reading) = config::read(self.config.as_deref(), &self.paths)?;
        Ok((settings, self.reading.clone().over(reading)))
    }

    /// The options of a port, from these flags and the file.
    pub fn options(&self, settings: &Settings, to: Option<Target>) -> Result<Options> {
        let (file, chosen) = self.configure()?;
        let mut options = settings.clone().over(to, file)?;
        Chosen {
            prefixes: options.prefixes,
            include_directories: options.include_directories,
            macros: options.macros,
            reading: options.reading,
        } = chosen;
        Ok(options)
    }

    /// The file that further options come from.
    pub fn config_file(&self) -> Result<Option<PathBuf>> {
        let given = self.config.clone();
        given.map_or_else(|| config::find(&self.paths), |path| Ok(Some(path)))
    }

    pub fn find_inputs(&self) -> Result<Inputs> {
        let inputs = Inputs::find(&self.paths)?;
        for link in &inputs.dangling {
            terminal::warning(format_args!(
                "{}: this link leads nowhere, and is left out",
                link.display()
            ));
        }
        Ok(inputs)
    }
}

/// Which way the inputs are rewritten.
#[derive(Clone, Copy)]
pub enum Job<'a> {
    Convert(&'a Options),
    Revert(&'a Reversal),
}

impl Job<'_> {
    fn participle(self) -> &'static str {
        match self {
            Self::Convert(_) => "ported",
            Self::Revert(_) => "reverted",
        }
    }
}

/// Rewrites the inputs and prints the diagnostics. Gives the files, and a summary if they are many.
pub fn port(inputs: &Inputs, job: Job<'_>) -> Result<(Vec<PortedFile>, Option<String>)> {
    let start = Instant::now();
    let bar = if terminal::is_watched() {
        ProgressBar::no_length()
    } else {
        ProgressBar::hidden()
    };
    let style = ProgressStyle::with_template("{msg:8} {wide_bar} {pos}/{len}");
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let show = |Progress {
                    stage, done, total, ..
                }| {
        if start.elapsed() > PATIENCE || total >= LONG_PORT {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(stage);
        }
    };
    let port = match job {
        Job::Convert(options) => lpf_port::convert_with_progress(inputs.read()?, options, &show),
        Job::Revert(reversal) => lpf_port::revert_with_progress(inputs.read()?, reversal, &show),
    };
    bar.finish_and_clear();
    port.diagnostics.iter().for_each(terminal::diagnostic);
    if port.has_errors() {
        if port.diagnostics.len() >= LONG_PORT {
            terminal::note(counts(&port));
        }
        return Err(Failure::Unportable(job.participle()));
    }
    let summary = (port.files.len() >= LONG_PORT).then(|| summary(&port, job, start.elapsed()));
    Ok((port.files, summary))
}

fn summary(port: &Port, job: Job<'_>, time: Duration) -> String {
    let count = |test: fn(&&PortedFile) -> bool| port.files.iter().filter(test).count();
    let (goal, libraries) = match job {
        Job::Convert(options) => {
            let reached = count(|file| matches!(file.origin, Origin::Library(_)));
            (
                options.target.to_string(),
                format!(", {reached} from libraries"),
            )
        }
        Job::Revert(reversal) => (reversal.to.to_string(), String::new()),
    };
    format!(
        "{} {} files to {goal} in {:.1} s: {} changed{libraries}; {}",
        job.participle(),
        port.files.len(),
        time.as_secs_f64(),
        count(|file| file.ported != file.original),
        counts(port)
    )
}

fn counts(port: &Port) -> String {
    let counts = [Severity::Error, Severity::Warning, Severity::Note].map(|severity| {
        let count = port
            .diagnostics
            .iter()
            .filter(|diagnostic| diagnostic.code.severity == severity)
            .count();
        format!(
            "{count} {}{}",
            terminal::label(severity),
            if count == 1 { "" } else { "s" }
        )
    });
    counts.join(", ")
}
