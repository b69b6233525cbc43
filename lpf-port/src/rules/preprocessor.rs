//! Preprocessor lines. All branches of a conditional are ported.

use super::Rewriter;
use crate::model::Type;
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
}
