//! What `convert` and `run` share: from paths and options to a port without errors.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use lpf_port::{Options, Origin, Port, PortedFile, Progress, Severity};

use super::settings::Settings;
use super::terminal::{self, Format};
use super::{Failure, Result, config};
use crate::files::Inputs;

/// A port of this many files ends with a summary.
const LONG_PORT: usize = 50;

/// How long a port runs before it shows a progress bar.
const PATIENCE: Duration = Duration::from_millis(300);

#[derive(clap::Args)]
pub struct Porting {
    /// Fortran files, or directories to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    settings: Settings,
    /// Take further options from this file [default: the lpf.toml beside or above the inputs]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// How diagnostics are written to standard error
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Porting {
    /// Gathers the options from the flags and the file. Messages have their format from here on.
    pub fn options(&self) -> Result<Options> {
        terminal::set_format(self.format);
        self.settings
            .clone()
            .over(config::read(self.config.as_deref(), &self.paths)?)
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

/// Ports the inputs and prints the diagnostics. Gives the files, and a summary if they are many.
pub fn port(inputs: &Inputs, options: &Options) -> Result<(Vec<PortedFile>, Option<String>)> {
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
    let port = lpf_port::convert_with_progress(inputs.read()?, options, &show);
    bar.finish_and_clear();
    port.diagnostics.iter().for_each(terminal::diagnostic);
    if port.has_errors() {
        if port.diagnostics.len() >= LONG_PORT {
            terminal::note(counts(&port));
        }
        return Err(Failure::Unportable);
    }
    let summary = (port.files.len() >= LONG_PORT).then(|| summary(&port, options, start.elapsed()));
    Ok((port.files, summary))
}

fn summary(port: &Port, options: &Options, time: Duration) -> String {
    let count = |test: fn(&&PortedFile) -> bool| port.files.iter().filter(test).count();
    format!(
        "ported {} files to {} in {:.1} s: {} changed, {} from libraries; {}",
        port.files.len(),
        options.target,
        time.as_secs_f64(),
        count(|file| file.ported != file.original),
        count(|file| matches!(file.origin, Origin::Library(_))),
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
