//! What the source means: scopes, symbols, expression types, constants and procedures.
//!
//! [`Program::build`] nests the statements of all files into scopes, declares the scopes with
//! modules ahead of their users, and then adds the symbols that only executable statements bring.

mod calls;
mod common_blocks;
mod constant;
mod constant_arrays;
mod constant_elementals;
mod constant_intrinsics;
mod constant_operators;
mod constant_parts;
mod declare;
mod directives;
mod equivalence;
mod intrinsics;
mod keeping;
mod links;
mod lookup;
mod modules;
mod native;
mod natives;
mod outline;
mod overlays;
mod ported;
mod ported_constants;
mod precise;
mod redirections;
mod runtime_blas;
mod runtime_modules;
mod scope;
mod sequences;
mod type_specs;
mod typed;
mod types;
mod typing;
mod undeclared;
mod value;

use std::collections::HashMap;
use std::ops::{Index, IndexMut};

pub use calls::Callee;
pub use constant::Lane;
pub use intrinsics::{Intrinsic, Porting, common_argument_type};
pub(crate) use modules::OTHER_TARGET;
pub use natives::Natives;
pub use overlays::{Alias, Overlays, Owner, Redirection};
pub use ported::{RuntimeProcedure, types_in_use};
pub use runtime_modules::RuntimeModule;
pub use scope::*;
pub use sequences::Unsequenced;
pub use typed::*;
pub use types::*;
pub use value::Value;

use crate::diagnostic::{Code, Diagnostic};
use crate::options::Options;
use crate::source::{SourceFile, Span};
use crate::syntax::Statement;

pub(crate) use outline::BAD_NESTING;

pub static CODES: &[&Code] = &[
    &keeping::KEEPS_NOTHING,
    &native::STAYS_NATIVE,
    &outline::BAD_NESTING,
    &type_specs::UNKNOWN_KIND,
    &declare::CONFLICTING_DECLARATIONS,
    &modules::OTHER_TARGET,
    &links::TWO_MODULES,
    &links::TWO_PROCEDURES,
];

/// A file and its statements.
pub struct ParsedFile {
    pub source: SourceFile,
    pub statements: Vec<Statement>,
}

/// A span in one of the program's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: usize,
    pub span: Span,
}

/// A statement, and where it belongs.
#[derive(Clone, Copy, Debug)]
pub struct Placed<'a> {
    pub statement: &'a Statement,
    pub file: usize,
    pub scope: ScopeId,
    /// How many preprocessor conditionals are around it.
    pub conditionals: usize,
    /// Whether it is within a `where` or `forall` construct.
    pub is_masked: bool,
}

impl Placed<'_> {
    pub fn at(&self, span: Span) -> Location {
        Location {
            file: self.file,
            span,
        }
    }
}

/// All inputs of one port.
pub struct Program<'a> {
    pub options: &'a Options,
    files: Vec<&'a ParsedFile>,
    /// How many of the files are inputs. The built-in ones follow them.
    inputs: usize,
    /// Every statement of every file, in order.
    pub statements: Vec<Placed<'a>>,
    scopes: Vec<Scope<'a>>,
    symbols: Vec<Symbol<'a>>,
    modules: HashMap<String, ScopeId>,
    /// The external procedures that the inputs define. Alternatives may share a name.
    definitions: HashMap<&'a str, Vec<Signature<'a>>>,
    pub overlays: Overlays<'a>,
    /// The unit and the operator of each reduction of a native variable.
    native_reductions: std::sync::OnceLock<Vec<(ScopeId, String)>>,
    requests: keeping::Requests,
    targets: native::Targets,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Program<'a> {
    pub fn build(files: &'a [ParsedFile], options: &'a Options) -> Self {
        let mut program = Self {
            options,
            files: files
                .iter()
                .chain(modules::built_in_files(files, options))
                .collect(),
            inputs: files.len(),
            statements: Vec::new(),
            scopes: Vec::new(),
            symbols: Vec::new(),
            modules: HashMap::new(),
            definitions: HashMap::new(),
            overlays: Overlays::default(),
            native_reductions: Default::default(),
            requests: keeping::Requests::default(),
            targets: native::Targets::default(),
            diagnostics: Vec::new(),
        };
        for file in 0..program.files.len() {
            program.outline(file);
        }
        if !program.diagnostics.is_empty() {
            return program;
        }
        if program.reads_port() {
            program.declare_units();
            program.add_undeclared();
        } else {
            program.read_markers();
            program.declare_units();
            program.add_undeclared();
            program.report_idle_requests();
            program.settle_native();
            program.type_associate_names();
        }
        program
    }

    pub fn source(&self, file: usize) -> &'a SourceFile {
        &self.files[file].source
    }

    pub fn scopes(&self) -> impl Iterator<Item = ScopeId> + use<> {
        (0..self.scopes.len()).map(ScopeId)
    }

    /// The statements of a scope, without those of the scopes within it.
    pub fn statements_of(&self, scope: ScopeId) -> impl Iterator<Item = Placed<'a>> {
        self[scope]
            .statements
            .iter()
            .map(|&index| self.statements[index])
    }

    /// A scope and all scopes within it, outer ones first.
    pub fn scopes_within(&self, scope: ScopeId) -> Vec<ScopeId> {
        let mut found = vec![scope];
        let mut next = 0;
        while let Some(&scope) = found.get(next) {
            found.extend(&self[scope].children);
            next += 1;
        }
        found
    }

    /// A scope and the scopes around it, from the inside out.
    pub fn scopes_around(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self[scope].parent)
    }

    /// The innermost program unit, procedure or interface body around a scope.
    pub fn unit_of(&self, scope: ScopeId) -> ScopeId {
        self.scopes_around(scope)
            .find(|&scope| self[scope].is_unit())
            .unwrap_or(scope)
    }

    pub fn outermost(&self, scope: ScopeId) -> ScopeId {
        self.scopes_around(scope).last().unwrap_or(scope)
    }

    pub fn module(&self, name: &str) -> Option<ScopeId> {
        self.modules.get(name).copied()
    }

    pub fn definitions(&self) -> &HashMap<&'a str, Vec<Signature<'a>>> {
        &self.definitions
    }

    pub fn diagnostic(&self, code: &'static Code, at: Location, message: String) -> Diagnostic {
        let source = self.source(at.file);
        Diagnostic::new(code, source.path(), Some(source.excerpt(at.span)), message)
    }

    /// A location as `file:line`, for messages that speak of a second place.
    pub fn describe(&self, at: Location) -> String {
        let source = self.source(at.file);
        format!(
            "{}:{}",
            source.path_of(at.span).display(),
            source.excerpt(at.span).line
        )
    }

    fn report(&mut self, code: &'static Code, at: Location, message: String) {
        self.diagnostics.push(self.diagnostic(code, at, message));
    }
}

impl<'a> Index<ScopeId> for Program<'a> {
    type Output = Scope<'a>;

    fn index(&self, id: ScopeId) -> &Scope<'a> {
        &self.scopes[id.0]
    }
}

impl IndexMut<ScopeId> for Program<'_> {
    fn index_mut(&mut self, id: ScopeId) -> &mut Self::Output {
        &mut self.scopes[id.0]
    }
}

impl<'a> Index<SymbolId> for Program<'a> {
    type Output = Symbol<'a>;

    fn index(&self, id: SymbolId) -> &Symbol<'a> {
        &self.symbols[id.0]
    }
}

impl IndexMut<SymbolId> for Program<'_> {
    fn index_mut(&mut self, id: SymbolId) -> &mut Self::Output {
        &mut self.symbols[id.0]
    }
}
