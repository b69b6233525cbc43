//! One port from start to end: source, syntax, model, rules, edit.

use std::path::PathBuf;

use lpf_runtime::FORMATS;
use rayon::prelude::*;

use crate::diagnostic::{Code, Diagnostic, code};
use crate::edit::{self, Edit, Layout};
use crate::model::{self, ParsedFile, Program};
use crate::options::{Options, TYPE_MACRO, Target};
use crate::source::{SourceFile, Span};
use crate::{rules, syntax};

code! {
    /// The file cannot be split into Fortran statements. It may be binary, or have a string or a
    /// continuation that never ends, or be in the other source form than its extension says.
    UNREADABLE = Error("LPF001", "file cannot be read as Fortran"),
    help: "check the file, or give its form with `--form` and `--line-length`"
}

code! {
    /// A statement is not Fortran, or uses an extension that is not known here. Since it might
    /// involve a real, it cannot be passed over.
    SYNTAX_ERROR = Error("LPF002", "syntax error"),
    help: "correct the statement, or write it in standard Fortran"
}

code! {
    /// The changes that a statement needs cannot be written at its place, or would not read back
    /// as Fortran. Every port is parsed again before it is written, so nothing is lost.
    UNWRITABLE = Error("LPF008", "statement cannot be rewritten"),
    help: "put the statement on lines of its own, or split it into simpler ones"
}

/// A file to port.
#[derive(Clone, Debug)]
pub struct Input {
    /// Its name, for its source form and for messages.
    pub path: PathBuf,
    /// Its content.
    pub bytes: Vec<u8>,
}

/// One file, before and after.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PortedFile {
    /// The input's path.
    pub path: PathBuf,
    /// The input's content.
    pub original: Vec<u8>,
    /// The port, in the input's encoding.
    pub ported: Vec<u8>,
    /// The modules that it defines.
    pub provides: Vec<String>,
    /// The modules that must be compiled before it.
    pub requires: Vec<String>,
}

/// The outcome of [`convert`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Port {
    /// One for each input, in order; none if there is an error.
    pub files: Vec<PortedFile>,
    /// Errors and warnings, by file and line.
    pub diagnostics: Vec<Diagnostic>,
}

impl Port {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// The values, unless any result, or anything before, is an error.
    fn gather<T>(&mut self, results: Vec<Result<T, Vec<Diagnostic>>>) -> Option<Vec<T>> {
        let values = results
            .into_iter()
            .filter_map(|result| {
                result
                    .map_err(|errors| self.diagnostics.extend(errors))
                    .ok()
            })
            .collect();
        (!self.has_errors()).then_some(values)
    }

    fn run(&mut self, inputs: Vec<Input>, options: &Options) -> Option<Vec<PortedFile>> {
        let files = self.gather(
            inputs
                .into_par_iter()
                .map(|input| parse(input, options))
                .collect(),
        )?;
        let mut program = Program::build(&files, options);
        self.gather(vec![Err::<(), _>(std::mem::take(&mut program.diagnostics))])?;
        let (edits, diagnostics) = rules::rewrite(&program, files.len());
        self.gather(vec![Err::<(), _>(diagnostics)])?;
        self.gather(
            files
                .par_iter()
                .zip(edits)
                .map(|(file, edits)| write(file, &edits, options))
                .collect(),
        )
    }
}

/// Ports the inputs together, so that each is seen with what the others declare.
pub fn convert(inputs: Vec<Input>, options: &Options) -> Port {
    let mut port = Port::default();
    port.files = port.run(inputs, options).unwrap_or_default();
    port.diagnostics.sort_by(|a, b| a.key().cmp(&b.key()));
    port.diagnostics.dedup_by(|a, b| a.key() == b.key());
    port
}

fn parse(input: Input, options: &Options) -> Result<ParsedFile, Vec<Diagnostic>> {
    let source = SourceFile::read(&input.path, input.bytes, &options.reading).map_err(|error| {
        vec![Diagnostic::new(
            &UNREADABLE,
            &input.path,
            error.excerpt,
            error.message,
        )]
    })?;
    match syntax::parse(&source) {
        Ok(statements) => Ok(ParsedFile { source, statements }),
        Err(errors) => Err(errors
            .into_iter()
            .map(|error| at(&source, &SYNTAX_ERROR, error.span, error.message))
            .collect()),
    }
}

fn at(source: &SourceFile, code: &'static Code, span: Span, message: String) -> Diagnostic {
    Diagnostic::new(code, source.path(), Some(source.excerpt(span)), message)
}

fn write(
    file: &ParsedFile,
    edits: &[Edit],
    options: &Options,
) -> Result<PortedFile, Vec<Diagnostic>> {
    let source = &file.source;
    let longest_name = FORMATS
        .iter()
        .map(|format| format.name.len())
        .max()
        .unwrap_or(0);
    let layout = Layout {
        macro_growth: (options.target == Target::Generic).then_some((TYPE_MACRO, longest_name)),
    };
    let ported = edit::apply(source, edits, &layout)
        .map_err(|error| vec![at(source, &UNWRITABLE, error.span, error.message)])?;
    let mut requires = file.requires();
    if !edits.is_empty() {
        let reread = parse(
            Input {
                path: source.path().to_owned(),
                bytes: ported.clone(),
            },
            options,
        );
        requires = reread
            .map_err(|errors| errors.into_iter().map(as_unwritable).collect::<Vec<_>>())?
            .requires();
    }
    Ok(PortedFile {
        path: source.path().to_owned(),
        original: source.bytes().to_vec(),
        ported,
        provides: file.provides(),
        requires,
    })
}

fn as_unwritable(error: Diagnostic) -> Diagnostic {
    let message = format!(
        "the port, shown here, does not read back: {}",
        error.message
    );
    Diagnostic::new(&UNWRITABLE, &error.path, error.excerpt, message)
}

/// Every diagnostic code, in order.
pub fn codes() -> Vec<&'static Code> {
    let mut codes = [
        &[&UNREADABLE, &SYNTAX_ERROR, &UNWRITABLE],
        model::CODES,
        rules::CODES,
    ]
    .concat();
    codes.sort_by_key(|code| code.id);
    codes
}

/// The documentation of a code such as `LPF120`, in any letter case.
pub fn explain(code: &str) -> Option<String> {
    codes()
        .into_iter()
        .find(|known| known.id.eq_ignore_ascii_case(code))
        .map(Code::explanation)
}
