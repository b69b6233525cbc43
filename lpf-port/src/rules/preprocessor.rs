//! Preprocessor lines and OpenMP directives. All branches of a conditional are ported.

use std::collections::HashSet;

use super::Rewriter;
use crate::model::{Placed, Type};
use crate::source::Span;
use crate::syntax::{Statement, StatementKind as Kind, split_directive, split_word};

impl<'a> Rewriter<'_, 'a> {
    pub fn preprocessor_line(&mut self, line: Span) {
        if split_directive(self.text(line)).0 == "include" {
            self.not_covered(line, "an #include line");
        }
    }

    /// The branches of a statement were read as if all of them were there at once. That types it
    /// rightly only if it has no reals.
    pub fn check_continuity(&mut self) {
        let statement = self.at.statement;
        if !self
            .program
            .source(self.at.file)
            .line_of(statement.span)
            .interrupted
        {
            return;
        }
        let expressions = statement.expressions().into_iter().chain(
            statement
                .action()
                .into_iter()
                .flat_map(Statement::expressions),
        );
        if expressions
            .into_iter()
            .any(|expr| self.typed(expr).any(&|part| part.ty == Type::Ported))
        {
            self.not_covered(
                statement.span,
                "a statement with reals that is partly conditional",
            );
        }
    }

    /// A macro can stand for anything, so a statement that uses one cannot be typed.
    pub fn check_macros(&mut self, statements: &[Placed<'a>]) {
        let mut macros = HashSet::new();
        for &placed in statements {
            self.at = placed;
            if placed.statement.kind == Kind::Preprocessor {
                if let ("define", definition) = split_directive(self.text(placed.statement.span)) {
                    macros.insert(split_word(definition).0);
                }
            } else if !macros.is_empty()
                && let Some(name) = placed
                    .statement
                    .names()
                    .into_iter()
                    .find(|name| macros.contains(self.text(name.span)))
            {
                self.not_covered(name.span, "a statement that uses a macro");
            }
        }
    }

    pub fn directive(&mut self, directive: Span) {
        let text = self.text(directive).to_ascii_lowercase();
        let words = || text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let is_ported = |word| {
            self.program
                .lookup(self.at.scope, word)
                .is_some_and(|symbol| self.program.type_of(symbol) == Type::Ported)
        };
        let computes = words().any(|word| matches!(word, "reduction" | "if" | "final"));
        if computes && words().any(is_ported) {
            self.not_covered(directive, "a directive that computes with a ported real");
        }
    }
}
