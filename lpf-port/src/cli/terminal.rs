//! Results go to standard output and messages to standard error. Neither panics when closed.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use clap::builder::styling::AnsiColor;
use lpf_port::{Diagnostic, Severity};
use serde_json::json;

use super::{Failure, Result};

/// The form of everything on standard error.
#[derive(Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    /// For people, with the source lines
    #[default]
    Text,
    /// One JSON object on each line
    Json,
}

static FORMAT: OnceLock<Format> = OnceLock::new();

pub fn set_format(format: Format) {
    FORMAT.get_or_init(|| format);
}

pub fn is_json() -> bool {
    FORMAT.get() == Some(&Format::Json)
}

/// Whether a person reads standard error as it is written.
pub fn is_watched() -> bool {
    io::stderr().is_terminal() && !is_json()
}

/// Writes bytes to standard output as they are.
pub fn output(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
        .map_err(Failure::Output)
}

/// Writes a line to standard error, styled only if that is wanted there.
fn line(text: impl Display) {
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

/// A note that text shows without a label.
pub fn message(text: impl Display) {
    if is_json() { note(text) } else { line(text) }
}

pub fn diagnostic(diagnostic: &Diagnostic) {
    if !is_json() {
        return line(format_args!("{}\n", diagnostic.render().trim_end()));
    }
    let excerpt = diagnostic.excerpt.as_ref();
    line(json!({
        "severity": label(diagnostic.code.severity),
        "code": diagnostic.code.id,
        "message": diagnostic.message,
        "help": diagnostic.code.help,
        "file": diagnostic.path.to_string_lossy(),
        "line": excerpt.map(|excerpt| excerpt.line),
        "column": excerpt.map(|excerpt| excerpt.column),
        "text": excerpt.and_then(|excerpt| excerpt.text.get(excerpt.range.clone())),
    }));
}

pub fn error(text: impl Display) {
    labelled(Severity::Error, AnsiColor::BrightRed, text);
}

pub fn warning(text: impl Display) {
    labelled(Severity::Warning, AnsiColor::Yellow, text);
}

pub fn note(text: impl Display) {
    labelled(Severity::Note, AnsiColor::BrightGreen, text);
}

pub fn label(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

fn labelled(severity: Severity, colour: AnsiColor, text: impl Display) {
    let (label, style) = (label(severity), colour.on_default().bold());
    if is_json() {
        line(json!({ "severity": label, "message": text.to_string() }));
    } else {
        line(format_args!("{style}{label}{style:#}: {text}"));
    }
}
