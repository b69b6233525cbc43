//! The common blocks, as each unit declares them.

use std::collections::BTreeMap;

use super::{Location, Program, ScopeId, SymbolId};
use crate::syntax::StatementKind;

/// The members of one block in one unit, in order, each with its place in a COMMON statement.
pub type Members = Vec<(SymbolId, Location)>;

impl<'a> Program<'a> {
    /// By the block's name, which is empty for blank common, and then by the unit.
    pub fn common_blocks(&self) -> BTreeMap<&'a str, BTreeMap<ScopeId, Members>> {
        let mut blocks: BTreeMap<_, BTreeMap<_, Members>> = BTreeMap::new();
        for placed in &self.statements {
            let StatementKind::Common(groups) = &placed.statement.kind else {
                continue;
            };
            for group in groups {
                let block = blocks.entry(group.name.as_ref().map_or("", |name| name.text.as_str()));
                let members = group.members.iter().filter_map(|member| {
                    Some((
                        self.lookup(placed.scope, &member.name.text)?,
                        placed.at(member.name.span),
                    ))
                });
                block
                    .or_default()
                    .entry(placed.scope)
                    .or_default()
                    .extend(members);
            }
        }
        blocks
    }
}
