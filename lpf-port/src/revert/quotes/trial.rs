//! Ports the restored source again, and notes what that tells about each quote.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::{QuoteId, marked_by};
use crate::diagnostic::Diagnostic;
use crate::edit::Edit;
use crate::model::{BAD_NESTING, Placed, Program, ScopeId, Treatment};
use crate::options::{Options, Target};
use crate::port::Input;
use crate::project::Project;
use crate::revert::NativeKind;
use crate::rules;
use crate::rules::reverse::quoted::Respeller;
use crate::source::Span;
use crate::syntax::StatementKind as Kind;

/// The kind that quotes are wanted in, and the type that it replaces.
pub type Goal<'a> = (&'a NativeKind, Target);

/// The edits that give a statement the goal's kind.
#[derive(PartialEq)]
pub struct Respelling {
    /// The statement's logical text, from whose start the edits count.
    pub text: String,
    pub edits: Vec<Edit>,
}

#[derive(Default)]
pub struct Trial {
    pub ports: HashMap<PathBuf, Vec<u8>>,
    /// Errors too, since one statement that cannot be ported says nothing about the others.
    pub diagnostics: Vec<Diagnostic>,
    /// The quotes in units that have another of the runtime's types.
    pub foreign: HashSet<QuoteId>,
    /// The quotes that rest on the EQUIVALENCE statements of each scope.
    pub storage: HashMap<ScopeId, Vec<QuoteId>>,
    /// The scopes where a statement without a quote does not fit those.
    pub disturbed: HashSet<ScopeId>,
    /// Nothing for a quote that cannot take the goal's kind.
    pub respellings: HashMap<QuoteId, Option<Respelling>>,
    /// The number of that kind, if the inputs tell.
    pub goal_kind: Option<u8>,
}

/// Fails with the errors that leave no port at all.
pub fn run(
    inputs: &[Input],
    options: &Options,
    goal: Option<Goal<'_>>,
) -> Result<Trial, Vec<Diagnostic>> {
    let mut project = Project::new(inputs, options).map_err(|error| vec![error])?;
    let (files, mut diagnostics) = project.load(&|| {});
    diagnostics.retain(Diagnostic::is_error);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let mut program = Program::build(&files, options);
    let mut diagnostics = std::mem::take(&mut program.diagnostics);
    if diagnostics.iter().any(|it| *it.code == BAD_NESTING) {
        return Err(diagnostics);
    }
    let (edits, of_rules) = rules::rewrite(&program, files.len());
    diagnostics.extend(of_rules);
    let ports = project.write(&files, &edits, &|| {})?.into_iter();
    let mut trial = Trial {
        ports: ports.map(|file| (file.path, file.ported)).collect(),
        diagnostics,
        ..Trial::default()
    };
    let respeller = goal.map(|(to, ported)| Respeller::new(&program, to, ported));
    trial.goal_kind = respeller.as_ref().and_then(Respeller::kind_number);
    for statements in program.statements.chunk_by(|a, b| a.file == b.file) {
        let comments = program.source(statements[0].file).comments();
        let marked: Vec<_> = comments
            .filter_map(|it| Some((marked_by(it.text)?, *statements.get(it.line)?)))
            .collect();
        trial.note_units(&program, statements, &marked);
        if let Some(respeller) = &respeller {
            trial.note_respellings(&program, respeller, &marked);
        }
    }
    Ok(trial)
}

impl Trial {
    fn note_units<'a>(
        &mut self,
        program: &Program<'a>,
        statements: &[Placed<'a>],
        marked: &[(QuoteId, Placed<'a>)],
    ) {
        let is_foreign = |placed: &Placed<'a>| {
            program[program.outermost(placed.scope)].treatment == Treatment::AlreadyPorted
        };
        self.foreign
            .extend(marked.iter().filter(|it| is_foreign(&it.1)).map(|it| it.0));
        if program.overlays.owners.is_empty() {
            return;
        }
        let ids: HashMap<_, _> = marked
            .iter()
            .map(|(id, placed)| (placed.statement.span, *id))
            .collect();
        for &placed in statements {
            let scopes = overlaid_scopes(program, placed);
            match (ids.get(&placed.statement.span), &placed.statement.kind) {
                (Some(&id), Kind::Equivalence(_) | Kind::Common(_)) => {
                    self.storage.entry(placed.scope).or_default().push(id)
                }
                (Some(&id), _) => {
                    scopes.for_each(|scope| self.storage.entry(scope).or_default().push(id))
                }
                (None, _) => self.disturbed.extend(scopes),
            }
        }
    }

    fn note_respellings<'a>(
        &mut self,
        program: &Program<'a>,
        respeller: &Respeller<'_, 'a>,
        marked: &[(QuoteId, Placed<'a>)],
    ) {
        let statements: Vec<_> = marked.iter().map(|it| it.1).collect();
        for (&(id, placed), edits) in marked.iter().zip(respeller.edits(&statements)) {
            let source = program.source(placed.file);
            let line = source.line_of(placed.statement.span).span;
            let edits =
                edits.and_then(|edits| edits.into_iter().map(|edit| within(line, edit)).collect());
            let respelling = edits.map(|edits| Respelling {
                text: source.text(line).to_owned(),
                edits,
            });
            // An included statement must come out the same for all that include it.
            let is_agreed = self
                .respellings
                .get(&id)
                .is_none_or(|known| *known == respelling);
            self.respellings
                .insert(id, respelling.filter(|_| is_agreed));
        }
    }
}

/// The scopes whose EQUIVALENCE a statement rests on: it names an alias, or an owner that only
/// the port declares.
fn overlaid_scopes<'a>(program: &Program<'a>, placed: Placed<'a>) -> impl Iterator<Item = ScopeId> {
    let overlays = &program.overlays;
    let owner = move |name: &crate::syntax::Name| {
        let symbol = program.lookup(placed.scope, &name.text);
        if name.text.starts_with("lpf_all_")
            && symbol.is_none_or(|it| program[it].declared_type.is_none())
        {
            return overlays.owners.iter().find(|owner| owner.name == name.text);
        }
        let is_redirected = overlays
            .references
            .contains_key(&(placed.file, name.span.start));
        Some(
            &overlays.owners[overlays
                .aliases
                .get(&symbol?)
                .filter(|_| is_redirected)?
                .owner],
        )
    };
    placed
        .statement
        .names()
        .into_iter()
        .filter_map(owner)
        .map(|owner| owner.statement.scope)
}

/// An edit of the text of one line, counted from its start.
fn within(line: Span, mut edit: Edit) -> Option<Edit> {
    let (Edit::Replace { span, .. } | Edit::Wrap { span, .. }) = &mut edit else {
        return None;
    };
    line.contains(*span).then_some(())?;
    *span = Span::new(span.start - line.start, span.end - line.start);
    Some(edit)
}
