//! Results go to standard output and messages to standard error. Neither panics when closed.

use std::fmt::Display;
use std::io::{self, Write};

use clap::builder::styling::AnsiColor;

use super::{Failure, Result};

/// Writes bytes to standard output as they are.
pub fn output(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    stdout
        .write_all(bytes.as_ref())
        .and_then(|()| stdout.flush())
        .map_err(Failure::Output)
}

/// Writes a line to standard error, styled only if that is wanted there.
pub fn message(text: impl Display) {
    let _ = anstream::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn error(text: impl Display) {
    labelled("error", AnsiColor::BrightRed, text);
}

pub fn warning(text: impl Display) {
    labelled("warning", AnsiColor::Yellow, text);
}

pub fn note(text: impl Display) {
    labelled("note", AnsiColor::BrightGreen, text);
}

fn labelled(label: &str, colour: AnsiColor, text: impl Display) {
    let style = colour.on_default().bold();
    message(format_args!("{style}{label}{style:#}: {text}"));
}
