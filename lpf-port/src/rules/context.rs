//! What the rules share while they rewrite one file.

use std::collections::{BTreeMap, BTreeSet};

use super::expansion::Expansion;
use super::imports::Import;
use crate::diagnostic::{Code, Diagnostic};
use crate::edit::Edit;
use crate::model::{Placed, Program, ScopeId, SymbolId, Typed};
use crate::source::Span;
use crate::syntax::Expr;

/// Collects the edits and diagnostics of one file. Each rule adds its methods in its own file.
pub struct Rewriter<'p, 'a> {
    pub program: &'p Program<'a>,
    /// The statement at hand.
    pub at: Placed<'a>,
    /// What each program unit must take from the runtime.
    pub imports: BTreeMap<ScopeId, BTreeSet<Import>>,
    /// The BLAS routines with a call that only their generic takes.
    pub needs_blas_generic: BTreeSet<&'static str>,
    pub expansion: Expansion,
    pub io: super::io::State,
    /// Whether the statement at hand has become several.
    pub has_grown: bool,
    /// The names that a BLOCK of the port would otherwise be the first to mention.
    pub needs_declaration: BTreeSet<SymbolId>,
    pub lapack: super::lapack::Findings,
    pub reverse: super::reverse::State,
    pub edits: Vec<Edit>,
    pub first_edit: usize,
    /// The indices of the implied dos that are being written out.
    pub indices: Vec<(crate::model::SymbolId, i64)>,
    pub additions: super::additions::Additions,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'p, 'a> Rewriter<'p, 'a> {
    pub fn new(program: &'p Program<'a>, at: Placed<'a>) -> Self {
        Self {
            program,
            at,
            imports: BTreeMap::new(),
            needs_blas_generic: BTreeSet::new(),
            expansion: Expansion::default(),
            io: super::io::State::default(),
            has_grown: false,
            needs_declaration: BTreeSet::new(),
            lapack: Default::default(),
            reverse: Default::default(),
            edits: Vec::new(),
            first_edit: 0,
            indices: Vec::new(),
            additions: Default::default(),
            diagnostics: Vec::new(),
        }
    }

    pub fn typed(&self, expr: &'a Expr) -> Typed<'a> {
        self.program.typed(self.at.scope, expr)
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.program.source(self.at.file).text(span)
    }

    pub fn report(&mut self, code: &'static Code, span: Span, message: String) {
        self.diagnostics
            .push(self.program.diagnostic(code, self.at.at(span), message));
    }

    pub fn replace(&mut self, span: Span, text: impl Into<String>) {
        self.edits.push(Edit::Replace {
            span,
            text: text.into(),
        });
    }

    pub fn wrap(&mut self, span: Span, before: impl Into<String>, after: impl Into<String>) {
        self.edits.push(Edit::Wrap {
            span,
            before: before.into(),
            after: after.into(),
        });
    }

    /// Keeps the original statement readable above a form of it that no longer is.
    pub fn quote_statement(&mut self) {
        let quote = Edit::Quote {
            line: self.at.statement.span,
        };
        if !self
            .edits
            .iter()
            .rev()
            .take_while(|edit| self.is_of_this_statement(edit))
            .any(|edit| *edit == quote)
        {
            self.edits.push(quote);
        }
    }

    /// Quotes a statement that loses a part, unless its text depends on the build.
    pub fn quote_if_whole(&mut self) {
        let source = self.program.source(self.at.file);
        if !source.line_of(self.at.statement.span).interrupted {
            self.quote_statement();
        }
    }

    /// The edits that have been made since the rules came to the statement at hand.
    pub fn edits_of_statement(&self) -> &[Edit] {
        self.edits.get(self.first_edit..).unwrap_or_default()
    }

    /// Whether an edit of the statement at hand takes the place of this text.
    pub fn is_replaced(&self, text: Span) -> bool {
        self.edits_of_statement()
            .iter()
            .any(|edit| matches!(edit, Edit::Replace { span, .. } if span.contains(text)))
    }

    fn is_of_this_statement(&self, edit: &Edit) -> bool {
        let (Edit::Replace { span, .. }
        | Edit::Wrap { span, .. }
        | Edit::Insert { line: span, .. }
        | Edit::Remove { line: span }
        | Edit::Quote { line: span }) = edit;
        self.at.statement.span.contains(*span)
    }

    /// Removes some items of a list, each with one comma. At least one item must stay.
    pub fn remove_items(&mut self, items: &[(Span, bool)]) {
        let last_kept = items.iter().rposition(|item| !item.1).unwrap_or(0);
        // The comma behind an item goes with it, so that no continuation line begins with one.
        for pair in items[..=last_kept].windows(2) {
            if let [(item, true), (next, _)] = pair {
                self.replace(Span::new(item.start, next.start), "");
            }
        }
        if let [(kept, _), .., (last, _)] = items[last_kept..] {
            self.replace(Span::new(kept.end, last.end), "");
        }
    }

    /// `text` in upper case, if the statement at hand is written so.
    pub fn cased(&self, text: &str) -> String {
        // A port spells the runtime's names in one way, whatever the case around them.
        let is_runtime = |word: &str| {
            self.program.reads_port()
                && (word.starts_with("lpf_") || word == self.program.options.target.type_name())
        };
        let words = self
            .text(self.at.statement.span)
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let letters = words
            .filter(|word| !is_runtime(word))
            .flat_map(str::bytes)
            .filter(u8::is_ascii_alphabetic);
        // Two letters are a keyword such as IF, behind which a name may be in any case.
        let first_word = self
            .text(self.at.statement.span)
            .bytes()
            .take_while(u8::is_ascii_alphabetic)
            .count();
        let mut letters = letters.take(if first_word == 2 { 2 } else { 3 });
        if letters.all(|letter| letter.is_ascii_uppercase()) {
            text.to_ascii_uppercase()
        } else {
            text.to_owned()
        }
    }
}
