//! Logical lines to typed statements, by way of tree-sitter.
//!
//! The grammar reads free form only, half reserves its keywords and wants whole, balanced
//! constructs. So each line is read alone, in these steps:
//!
//! 1. `lexer` makes the same tokens of either source form.
//! 2. `statements` recognises the keywords and finds the expressions and declarators between them.
//! 3. `canonical` masks the names and literals of each, and `grammar` has tree-sitter parse that.
//! 4. `lower` puts the tokens back, and `precedence` binds the operators.

mod canonical;
mod cursor;
mod error;
mod expression;
pub(crate) mod format;
mod grammar;
mod lexer;
mod limits;
mod literal;
mod lower;
mod precedence;
mod preprocessor;
mod statement;
mod statements;
#[cfg(test)]
mod tests;
mod token;
mod walk;

pub use error::SyntaxError;
pub use expression::*;
pub use preprocessor::*;
pub use statement::*;
pub use statements::Clause;

use crate::source::{LineKind, LogicalLine, SourceFile};
use statements::Context;

/// Parses a file into one statement per logical line.
///
/// # Errors
///
/// The first error of every line that is not a statement. Whether the statements nest and agree
/// with each other is not checked.
pub fn parse(file: &SourceFile) -> Result<Vec<Statement>, Vec<SyntaxError>> {
    let mut statements = Vec::with_capacity(file.lines().len());
    let mut errors = Vec::new();
    let is_preprocessed = file.is_preprocessed();
    for (line, statement) in file.lines().iter().zip(parse_each(file, 0)) {
        match statement {
            Ok(statement) => statements.push(statement),
            Err(error) => errors.push(with_hint(error, line, is_preprocessed)),
        }
    }
    if errors.is_empty() {
        Ok(statements)
    } else {
        Err(errors)
    }
}

/// Parses the logical lines from `first` on, as if the file began there.
pub(crate) fn parse_each(
    file: &SourceFile,
    first: usize,
) -> impl Iterator<Item = Result<Statement, SyntaxError>> {
    let mut tokens = token::Line::new(file);
    let mut context = Context::default();
    file.lines().iter().skip(first).map(move |line| {
        let text = file.text(line.span);
        let verbatim = |kind| Statement {
            kind,
            span: line.span,
            label: line.label,
            clauses: Box::default(),
        };
        let statement = match line.kind {
            LineKind::Preprocessor => verbatim(StatementKind::Preprocessor),
            LineKind::Directive => Statement {
                clauses: statements::clauses(text, line.span, &mut tokens),
                ..verbatim(StatementKind::Directive)
            },
            LineKind::Statement | LineKind::Conditional => {
                statements::read(line, text, &mut tokens, context.position())?
            }
        };
        context.advance(&statement.kind, text);
        Ok(statement)
    })
}

/// Points out that a line may be sound Fortran once it is preprocessed.
fn with_hint(mut error: SyntaxError, line: &LogicalLine, is_preprocessed: bool) -> SyntaxError {
    if line.interrupted {
        error.message +=
            "; conditional lines interrupt this statement, so give each branch a whole one";
    } else if is_preprocessed {
        error.message += "; if the line uses a macro, expand it first";
    }
    error
}
