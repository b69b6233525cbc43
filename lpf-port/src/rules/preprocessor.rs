//! Preprocessor lines and OpenMP directives. All branches of a conditional are ported.

use super::Rewriter;
use crate::model::Type;
use crate::source::Span;
use crate::syntax::Statement;

impl Rewriter<'_, '_> {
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
