//! Logical lines to typed statements, by way of tree-sitter.

mod expression;
mod statement;

pub use expression::*;
pub use statement::*;
