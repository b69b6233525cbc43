//! Nests a file's flat list of statements into scopes, and checks that constructs pair up.

use super::{Placed, Program, Scope, ScopeId, ScopeKind};
use crate::diagnostic::code;
use crate::source::Span;
use crate::syntax::{
    Conditional, Construct, Name, ProcedureForm, Statement, StatementKind as Kind, split_directive,
};

code! {
    /// Every program unit and every construct needs its own `end`, in the reverse order of
    /// their beginnings. Without that, it is not known which declarations a statement sees.
    /// They may nest 500 deep.
    BAD_NESTING = Error("LPF003", "unmatched construct"),
    help: "correct the source so that a Fortran compiler accepts it"
}

/// The most units and constructs that may be open at once.
const MAX_NESTING: usize = 500;

/// A construct whose end has not come yet.
#[derive(Clone, Copy)]
struct Open {
    construct: Construct,
    start: Span,
    /// The scope of the statements within it.
    scope: ScopeId,
    end_label: Option<u32>,
}

struct Outline<'p, 'a> {
    program: &'p mut Program<'a>,
    file: usize,
    open: Vec<Open>,
    /// What was open at each enclosing `#if`, since every branch starts from there.
    conditionals: Vec<Vec<Open>>,
    /// Preprocessor lines and directives between units, which belong to the next one.
    waiting: Vec<(&'a Statement, usize)>,
}

type Problem = (Span, String);

impl<'a> Program<'a> {
    pub(super) fn outline(&mut self, file: usize) {
        let statements = &self.files[file].statements;
        let mut outline = Outline {
            program: self,
            file,
            open: Vec::new(),
            conditionals: Vec::new(),
            waiting: Vec::new(),
        };
        let outcome = statements
            .iter()
            .try_for_each(|statement| outline.add(statement));
        if let Err((span, message)) = outcome.and_then(|()| outline.finish()) {
            self.report(&BAD_NESTING, super::Location { file, span }, message);
        }
    }
}

impl<'a> Outline<'_, 'a> {
    fn add(&mut self, statement: &'a Statement) -> Result<(), Problem> {
        // Only the includes that were not found are left.
        let text = self.program.source(self.file).text(statement.span);
        let is_include =
            matches!(statement.kind, Kind::Include(_)) || split_directive(text).0 == "include";
        if let (true, Some(open)) = (is_include, self.open.last()) {
            self.program[open.scope].sees_foreign_names = true;
        }
        if self.open.len() > MAX_NESTING {
            return Err((
                statement.span,
                format!("constructs nest more than {MAX_NESTING} deep"),
            ));
        }
        if matches!(statement.kind, Kind::Preprocessor | Kind::Directive)
            || is_include && self.open.is_empty()
        {
            self.follow_conditional(statement);
            self.waiting.push((statement, self.conditionals.len()));
            if let Some(open) = self.open.last() {
                self.place_waiting(open.scope);
            }
            return Ok(());
        }
        let scope = match self.unit_started_by(statement) {
            Some((construct, kind, name)) => self.open_scope(construct, kind, name, statement),
            None => self.add_to_unit(statement)?,
        };
        self.place_waiting(scope);
        self.place(statement, scope, self.conditionals.len());
        while statement.label.is_some()
            && self
                .open
                .last()
                .is_some_and(|open| open.end_label == statement.label)
        {
            self.open.pop();
        }
        Ok(())
    }

    fn unit_started_by(
        &self,
        statement: &'a Statement,
    ) -> Option<(Construct, ScopeKind, Option<&'a Name>)> {
        let in_interface = self
            .open
            .last()
            .is_some_and(|open| open.construct == Construct::Interface);
        let procedure = if in_interface {
            ScopeKind::InterfaceBody
        } else {
            ScopeKind::Procedure
        };
        Some(match &statement.kind {
            Kind::Program(name) => (Construct::Program, ScopeKind::Program, Some(name)),
            Kind::Module(name) => (Construct::Module, ScopeKind::Module, Some(name)),
            Kind::Submodule { name, .. } => {
                (Construct::Submodule, ScopeKind::Submodule, Some(name))
            }
            Kind::BlockData(name) => (Construct::BlockData, ScopeKind::BlockData, name.as_ref()),
            Kind::Procedure(header) => match header.form {
                ProcedureForm::Subroutine => (Construct::Subroutine, procedure, Some(&header.name)),
                ProcedureForm::Function => (Construct::Function, procedure, Some(&header.name)),
                ProcedureForm::Entry => return None,
            },
            Kind::ModuleProcedure(names) if !in_interface => {
                (Construct::Procedure, procedure, names.first())
            }
            _ => return None,
        })
    }

    /// Opens or closes what the statement opens or closes, and returns the statement's scope.
    fn add_to_unit(&mut self, statement: &'a Statement) -> Result<ScopeId, Problem> {
        let scope = match self.open.last() {
            Some(open) => open.scope,
            None => self.open_scope(Construct::Program, ScopeKind::Program, None, statement),
        };
        let mut open = |construct, end_label| {
            self.open.push(Open {
                construct,
                start: statement.span,
                scope,
                end_label,
            });
        };
        match &statement.kind {
            Kind::DerivedType { name, .. } => {
                return Ok(self.open_scope(
                    Construct::Type,
                    ScopeKind::DerivedType,
                    Some(name),
                    statement,
                ));
            }
            Kind::Open {
                construct: Construct::Block,
                ..
            } => {
                return Ok(self.open_scope(Construct::Block, ScopeKind::Block, None, statement));
            }
            Kind::Associate { construct, .. } => {
                return Ok(self.open_scope(*construct, ScopeKind::Association, None, statement));
            }
            Kind::TypeGuard(_) | Kind::RankGuard(_) => return self.open_guard(statement),
            Kind::Interface { .. } => open(Construct::Interface, None),
            Kind::Enum => open(Construct::Enum, None),
            Kind::Open { construct, .. } => open(*construct, None),
            Kind::Loop {
                construct,
                end_label,
                action: None,
                ..
            } => open(*construct, *end_label),
            Kind::Branch { construct, .. } => self.expect_open(*construct, statement)?,
            Kind::End { construct, name } => self.close(*construct, name.as_ref(), statement)?,
            _ => {}
        }
        Ok(scope)
    }

    fn new_scope(
        &mut self,
        kind: ScopeKind,
        name: Option<&'a Name>,
        parent: Option<ScopeId>,
    ) -> ScopeId {
        let scope = ScopeId(self.program.scopes.len());
        let default_real = self.program.real(super::DEFAULT_KIND);
        self.program
            .scopes
            .push(Scope::new(kind, name, parent, default_real));
        if let Some(parent) = parent {
            self.program[parent].children.push(scope);
        }
        scope
    }

    fn open_scope(
        &mut self,
        construct: Construct,
        kind: ScopeKind,
        name: Option<&'a Name>,
        start: &Statement,
    ) -> ScopeId {
        let scope = self.new_scope(kind, name, self.open.last().map(|open| open.scope));
        self.open.push(Open {
            construct,
            start: start.span,
            scope,
            end_label: None,
        });
        scope
    }

    /// Each guard retypes the selector, so each gets a scope within that of its `select`.
    fn open_guard(&mut self, guard: &Statement) -> Result<ScopeId, Problem> {
        self.expect_open(Construct::Select, guard)?;
        let innermost = self.open.len() - 1;
        let current = self.open[innermost].scope;
        let first = self
            .program
            .statements_of(current)
            .next()
            .map(|placed| &placed.statement.kind);
        let select = match first {
            Some(Kind::TypeGuard(_) | Kind::RankGuard(_)) => self.program[current].parent,
            _ => Some(current),
        };
        let scope = self.new_scope(ScopeKind::Association, None, select);
        self.open[innermost].scope = scope;
        Ok(scope)
    }

    fn expect_open(&self, construct: Construct, statement: &Statement) -> Result<(), Problem> {
        match self.open.last() {
            Some(open) if open.construct != construct => Err(self.mismatch(open, statement)),
            _ => Ok(()),
        }
    }

    fn close(
        &mut self,
        construct: Option<Construct>,
        name: Option<&Name>,
        end: &Statement,
    ) -> Result<(), Problem> {
        let Some(open) = self.open.pop() else {
            return Ok(());
        };
        let scope = &self.program[open.scope];
        let ends_unit = ends_with_bare_end(open.construct);
        if !construct.map_or(ends_unit, |construct| construct == open.construct) {
            return Err(self.mismatch(&open, end));
        }
        match (name, scope.name) {
            (Some(name), Some(expected)) if ends_unit && name.text != expected.text => Err((
                name.span,
                format!("this ends `{}`, not `{}`", expected.text, name.text),
            )),
            _ => Ok(()),
        }
    }

    fn mismatch(&self, open: &Open, statement: &Statement) -> Problem {
        let line = self.program.source(self.file).excerpt(open.start).line;
        let construct = keyword(open.construct);
        (
            statement.span,
            format!(
                "this does not belong to the `{construct}` of line {line}, which is still open"
            ),
        )
    }

    fn follow_conditional(&mut self, statement: &Statement) {
        let text = self.program.source(self.file).text(statement.span);
        match Conditional::of(text) {
            Some(Conditional::If) => self.conditionals.push(self.open.clone()),
            Some(Conditional::Else) => {
                let Some(before) = self.conditionals.last() else {
                    return;
                };
                let scope = |open: &[Open]| open.last().map(|open| open.scope);
                if scope(before) != scope(&self.open) {
                    let at = super::Location {
                        file: self.file,
                        span: statement.span,
                    };
                    self.program.report(
                        &BAD_NESTING,
                        at,
                        "the branch before this one begins or ends a scope".into(),
                    );
                }
                self.open.clone_from(before);
            }
            Some(Conditional::End) => drop(self.conditionals.pop()),
            None => {}
        }
    }

    fn place_waiting(&mut self, scope: ScopeId) {
        for (statement, conditionals) in std::mem::take(&mut self.waiting) {
            // Kept out of the scope's own list, which must start with the scope's header.
            self.program.statements.push(Placed {
                statement,
                file: self.file,
                scope,
                conditionals,
                is_masked: false,
            });
        }
    }

    fn place(&mut self, statement: &'a Statement, scope: ScopeId, conditionals: usize) {
        let index = self.program.statements.len();
        self.program[scope].statements.push(index);
        let is_masked = self
            .open
            .last()
            .is_some_and(|open| matches!(open.construct, Construct::Where | Construct::Forall));
        self.program.statements.push(Placed {
            statement,
            file: self.file,
            scope,
            conditionals,
            is_masked,
        });
    }

    fn finish(&mut self) -> Result<(), Problem> {
        if let Some(open) = self.open.last() {
            return Err((
                open.start,
                format!("this `{}` has no end", keyword(open.construct)),
            ));
        }
        if !self.waiting.is_empty() {
            let scope = self.new_scope(ScopeKind::Block, None, None);
            self.place_waiting(scope);
        }
        Ok(())
    }
}

fn ends_with_bare_end(construct: Construct) -> bool {
    use Construct::{BlockData, Function, Module, Procedure, Program, Submodule, Subroutine};
    matches!(
        construct,
        Program | Module | Submodule | BlockData | Subroutine | Function | Procedure
    )
}

fn keyword(construct: Construct) -> String {
    match construct {
        Construct::BlockData => "block data".into(),
        other => format!("{other:?}").to_lowercase(),
    }
}
