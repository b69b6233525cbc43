//! One port from start to end: source, syntax, project, model, rules, edit.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use lpf_runtime::FORMATS;

use crate::diagnostic::{Code, Diagnostic, code};
use crate::edit::{self, Edit, Layout};
use crate::model::{self, Natives, ParsedFile, Program};
use crate::options::{Direction, Options, TYPE_MACRO, Target};
use crate::project::{self, Inclusion, Project};
use crate::source::{Form, ReadOptions, RowMap, SourceFile, Span};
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

/// Why a file is part of a port.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// It is an input that no other file includes.
    Input,
    /// The inputs reach it in a library. It holds only the program units that they reach, and
    /// has this relative path: the library's name, then its place in the library.
    Library(PathBuf),
    /// Another file includes it, so it is not compiled by itself.
    Include,
    /// It is the interface module that the options ask for. Its path is a bare file name, and it
    /// has no original.
    Interface,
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
    /// Why it is ported.
    pub origin: Origin,
    /// Its source form.
    pub form: Form,
    /// Whether it needs the preprocessor.
    pub is_preprocessed: bool,
    /// The files that it includes, directly or not. An included file lists none.
    pub includes: Vec<Inclusion>,
    /// The modules that it defines.
    pub provides: Vec<String>,
    /// The modules that must be compiled before it.
    pub requires: Vec<String>,
    /// How the rows of the original became those of the port, step by step.
    pub(crate) steps: Vec<RowMap>,
    /// The rows of a library's file that the inputs do not reach, from 0.
    pub(crate) unreached: BTreeSet<usize>,
}

impl PortedFile {
    /// The line of the original that a line of the port comes from. Both count from 1.
    pub(crate) fn original_line(&self, line: usize) -> usize {
        let steps = self.steps.iter().rev();
        1 + steps.fold(line.saturating_sub(1), |row, step| step.origin(row))
    }
}

/// The outcome of [`convert`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Port {
    /// The inputs in their order, then the files of libraries, then all included files, then the
    /// interface module. None if there is an error.
    pub files: Vec<PortedFile>,
    /// Errors and warnings, by file and line.
    pub diagnostics: Vec<Diagnostic>,
    /// On the way back, what was native in the inputs.
    pub(crate) natives: Natives,
}

impl Port {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub(crate) fn failed(diagnostics: Vec<Diagnostic>) -> Self {
        let mut port = Self {
            diagnostics,
            ..Self::default()
        };
        port.sort_diagnostics();
        port
    }

    pub(crate) fn sort_diagnostics(&mut self) {
        self.diagnostics.sort_by(|a, b| a.key().cmp(&b.key()));
        self.diagnostics.dedup_by(|a, b| a.key() == b.key());
    }

    /// Takes the diagnostics of one step, and gives nothing if the port cannot go on.
    fn note(&mut self, diagnostics: Vec<Diagnostic>) -> Option<()> {
        self.diagnostics.extend(diagnostics);
        (!self.has_errors()).then_some(())
    }

    /// One attempt. It gives nothing after an error, or if the project has to be read anew.
    fn run(
        &mut self,
        project: &mut Project<'_>,
        options: &Options,
        report: Report<'_>,
    ) -> Option<Vec<PortedFile>> {
        let (files, diagnostics) = project.load(&counter("reading", project.inputs(), report));
        self.note(diagnostics)?;
        report(Progress {
            stage: "porting",
            done: 0,
            total: files.len(),
        });
        let mut program = Program::build(&files, options);
        program.check_duplicates(files.len());
        self.note(std::mem::take(&mut program.diagnostics))?;
        let (edits, diagnostics) = match &options.direction {
            Direction::Forward => rules::rewrite(&program, files.len()),
            Direction::Back(kind) => rules::reverse::rewrite(&program, files.len(), kind),
            Direction::Across(_) => rules::retarget::rewrite(&program, files.len()),
        };
        self.note(diagnostics)?;
        match options.direction {
            Direction::Forward => {}
            Direction::Back(_) => self.natives = program.natives(),
            Direction::Across(_) => self.natives = program.ported_units(),
        }
        if project.settle_macros(&edits) {
            return None;
        }
        let written = project.write(&files, &edits, &counter("writing", files.len(), report));
        let mut written = written
            .map_err(|errors| self.diagnostics.extend(errors))
            .ok()?;
        if let Some(module) = &options.interface_module {
            self.add_interface(&program, module.name(options.target), &mut written);
        }
        Some(written)
    }

    /// Adds the interface module, under which the other modules have typed names.
    fn add_interface(&mut self, program: &Program<'_>, name: String, files: &mut Vec<PortedFile>) {
        let modules = files
            .iter_mut()
            .flat_map(|file| file.provides.iter_mut().chain(&mut file.requires));
        for module in modules {
            if let Some(typed) = rules::module_name(program, module) {
                *module = typed;
            }
        }
        let target = program.options.target;
        let text = rules::interface_module(program, &name, &mut self.diagnostics);
        let is_preprocessed = target == Target::Generic;
        files.push(PortedFile {
            path: format!("{name}.{}", if is_preprocessed { "F90" } else { "f90" }).into(),
            original: Vec::new(),
            ported: text.into_bytes(),
            origin: Origin::Interface,
            form: Form::Free,
            is_preprocessed,
            includes: Vec::new(),
            provides: vec![name],
            steps: Vec::new(),
            unreached: BTreeSet::new(),
            requires: vec![format!("lpf_{target}"), format!("lpf_blas_{target}")],
        });
    }
}

/// How far a port has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in one word.
    pub stage: &'static str,
    /// How many files this stage has begun.
    pub done: usize,
    /// How many it has.
    pub total: usize,
}

pub(crate) type Report<'a> = &'a (dyn Fn(Progress) + Sync);

/// What a stage calls for each file.
fn counter(stage: &'static str, total: usize, report: Report<'_>) -> impl Fn() + Sync {
    let count = AtomicUsize::new(1);
    move || {
        let done = count.fetch_add(1, Ordering::Relaxed).min(total);
        report(Progress { stage, done, total });
    }
}

/// Ports the inputs together, so that each is seen with what the others declare.
///
/// Included files that are not among the inputs, and libraries, are read from disk.
pub fn convert(inputs: Vec<Input>, options: &Options) -> Port {
    convert_with_progress(inputs, options, &|_| {})
}

/// Like [`convert`], and calls `report` from any thread as the work goes on.
pub fn convert_with_progress(inputs: Vec<Input>, options: &Options, report: Report<'_>) -> Port {
    crate::revert::retarget::convert(&inputs, options, report)
}

/// One pass over the sources, in the direction that the options give.
pub(crate) fn rewrite(inputs: &[Input], options: &Options, report: Report<'_>) -> Port {
    let mut port = Port::default();
    let Ok(mut project) =
        Project::new(inputs, options).map_err(|error| port.diagnostics.push(error))
    else {
        return port;
    };
    port.files = loop {
        match port.run(&mut project, options, report) {
            Some(files) => break files,
            None if port.has_errors() && !project.settle_errors(&port.diagnostics) => {
                break Vec::new();
            }
            None => port = Port::default(),
        }
    };
    port.sort_diagnostics();
    port
}

/// The runtime's types that the inputs use. Errors are left to the pass that follows.
pub(crate) fn ported_types(inputs: &[Input], options: &Options) -> Vec<Target> {
    let files = Project::new(inputs, options).map(|mut project| project.load(&|| {}).0);
    model::types_in_use(&files.unwrap_or_default())
}

/// Those types, and the inputs as they are with all that they include. After an error both are empty.
pub(crate) fn survey(inputs: &[Input], options: &Options) -> (Vec<Target>, Vec<PortedFile>) {
    let surveyed = Project::new(inputs, options).ok().and_then(|mut project| {
        let (parsed, diagnostics) = project.load(&|| {});
        (!diagnostics.iter().any(Diagnostic::is_error)).then_some(())?;
        let mut files = project
            .write(&parsed, &vec![Vec::new(); parsed.len()], &|| {})
            .ok()?;
        for file in &mut files {
            file.ported.clone_from(&file.original);
        }
        Some((model::types_in_use(&parsed), files))
    });
    surveyed.unwrap_or_default()
}

pub(crate) fn read(input: Input, reading: &ReadOptions) -> Result<SourceFile, Vec<Diagnostic>> {
    SourceFile::read(&input.path, input.bytes, reading).map_err(|error| {
        vec![Diagnostic::new(
            &UNREADABLE,
            &input.path,
            error.excerpt,
            error.message,
        )]
    })
}

pub(crate) fn parse(source: SourceFile) -> Result<ParsedFile, Vec<Diagnostic>> {
    match syntax::parse(&source) {
        Ok(statements) => Ok(ParsedFile { source, statements }),
        Err(errors) => Err(errors
            .into_iter()
            .map(|error| at(&source, &SYNTAX_ERROR, error.span, error.message))
            .collect()),
    }
}

pub(crate) fn at(
    source: &SourceFile,
    code: &'static Code,
    span: Span,
    message: String,
) -> Diagnostic {
    Diagnostic::new(code, source.path(), Some(source.excerpt(span)), message)
}

/// The edited file, which is parsed again unless it is Fortran only once it is spliced.
pub(crate) fn edited(
    source: &SourceFile,
    edits: &[Edit],
    options: &Options,
) -> Result<(Vec<u8>, RowMap), Vec<Diagnostic>> {
    let longest_name = FORMATS
        .iter()
        .map(|format| format.name.len())
        .max()
        .unwrap_or(0);
    let layout = Layout {
        macro_growth: [options.target, options.written()]
            .contains(&Target::Generic)
            .then_some((TYPE_MACRO, longest_name)),
    };
    let undoes = options.direction != Direction::Forward;
    let (ported, rows) = edit::lay_out(source, edits, &layout, undoes)
        .map_err(|error| vec![at(source, &UNWRITABLE, error.span, error.message)])?;
    if !edits.is_empty() {
        let input = Input {
            path: source.path().to_owned(),
            bytes: ported.clone(),
        };
        let reading = ReadOptions {
            form: Some(source.form()),
            ..options.reading
        };
        if let Err(errors) = read(input, &reading).and_then(parse)
            && syntax::parse(source).is_ok()
        {
            return Err(errors.into_iter().map(as_unwritable).collect());
        }
    }
    Ok((ported, rows))
}

fn as_unwritable(error: Diagnostic) -> Diagnostic {
    let message = format!(
        "the port, shown here, does not read back: {}",
        error.message
    );
    Diagnostic::new(
        &UNWRITABLE,
        &error.path,
        error.excerpt.map(|excerpt| *excerpt),
        message,
    )
}

/// Every diagnostic code, in order.
pub fn codes() -> Vec<&'static Code> {
    let mut codes = [
        &[&UNREADABLE, &SYNTAX_ERROR, &UNWRITABLE],
        project::CODES,
        model::CODES,
        rules::CODES,
        rules::reverse::CODES,
        crate::revert::CODES,
        &[&crate::revert::MODULE_OUT_OF_SIGHT],
        rules::retarget::CODES,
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
