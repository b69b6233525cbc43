//! Coded messages about the source, each with a caret snippet and a way forward.

use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};

use crate::source::Excerpt;

/// Whether a diagnostic stops the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// The port departs from the source on purpose.
    Note,
    /// The port is written, but deserves a look.
    Warning,
    /// Nothing is written.
    Error,
}

/// A kind of diagnostic. Its identifier never changes meaning.
#[derive(Debug, PartialEq, Eq)]
pub struct Code {
    /// The identifier, such as `LPF201`.
    pub id: &'static str,
    /// What the code is about, in a few words.
    pub title: &'static str,
    /// Whether it stops the port.
    pub severity: Severity,
    /// The way forward, in one sentence.
    pub help: &'static str,
    pub(crate) documentation: &'static [&'static str],
}

impl Code {
    /// The page that `lpf-port explain` prints, in Markdown.
    pub fn explanation(&self) -> String {
        let lines = self
            .documentation
            .iter()
            .map(|line| line.strip_prefix(' ').unwrap_or(line));
        let body = lines.collect::<Vec<_>>().join("\n");
        format!(
            "## {}: {}\n\n{body}\n\nWay forward: {}.\n",
            self.id, self.title, self.help
        )
    }
}

/// Declares a [`Code`] whose doc comment is its user documentation.
macro_rules! code {
    ($(#[doc = $line:literal])+ $name:ident = $severity:ident($id:literal, $title:literal), help: $help:literal) => {
        $(#[doc = $line])+
        pub(crate) static $name: $crate::diagnostic::Code = $crate::diagnostic::Code {
            id: $id,
            title: $title,
            severity: $crate::diagnostic::Severity::$severity,
            help: $help,
            documentation: &[$($line),+],
        };
    };
}
pub(crate) use code;

/// One message about one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind.
    pub code: &'static Code,
    /// The cause, in terms of the user's source.
    pub message: String,
    /// The file.
    pub path: PathBuf,
    /// The place, unless the whole file is meant.
    pub excerpt: Option<Box<Excerpt>>,
}

impl Diagnostic {
    pub(crate) fn new(
        code: &'static Code,
        path: &Path,
        excerpt: Option<Excerpt>,
        message: String,
    ) -> Self {
        let included = excerpt
            .as_ref()
            .and_then(|excerpt| excerpt.included.as_deref());
        Self {
            code,
            message,
            path: included.unwrap_or(path).to_owned(),
            excerpt: excerpt.map(Box::new),
        }
    }

    /// Whether it stops the port.
    pub fn is_error(&self) -> bool {
        self.code.severity == Severity::Error
    }

    /// The message with its snippet, styled for a terminal.
    pub fn render(&self) -> String {
        let level = match self.code.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = level.primary_title(&self.message).id(self.code.id);
        let path = self.path.to_string_lossy();
        let group = match &self.excerpt {
            Some(excerpt) => title.element(
                Snippet::source(&excerpt.text)
                    .line_start(excerpt.line)
                    .path(path)
                    .annotation(AnnotationKind::Primary.span(excerpt.range.clone())),
            ),
            None => title.element(Origin::path(path)),
        };
        Renderer::styled().render(&[group.element(Level::HELP.message(self.code.help))])
    }

    /// What orders diagnostics, and tells repeated ones.
    pub(crate) fn key(&self) -> (&Path, Option<(usize, usize)>, &str) {
        let place = self
            .excerpt
            .as_ref()
            .map(|excerpt| (excerpt.line, excerpt.column));
        (&self.path, place, &self.message)
    }
}
