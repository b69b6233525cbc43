//! Finds the reals that share storage or a declaration with something else.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::Findings;
use crate::model::{Location, Placed, Program, ScopeId, SymbolId};
use crate::syntax::{Name, StatementKind as Kind};

/// The members of a common block as one unit sees them, with the bytes that they had.
#[derive(Default)]
struct View {
    members: Vec<(SymbolId, Location, Range<i64>)>,
    /// Whether a member of unknown size has hidden the places of those after it.
    is_cut_short: bool,
}

impl<'a> Program<'a> {
    pub(super) fn survey_storage(&self, findings: &mut Findings) {
        let mut blocks: BTreeMap<&str, BTreeMap<ScopeId, View>> = BTreeMap::new();
        let mut declared = HashMap::new();
        for &placed in &self.statements {
            match &placed.statement.kind {
                Kind::CrayPointer(pairs) => {
                    for (_, pointee) in pairs {
                        if let Some(symbol) = self.lookup(placed.scope, &pointee.name.text) {
                            self.keep_symbol(
                                placed.at(pointee.span),
                                symbol,
                                "a Cray pointer gives its address",
                                findings,
                            );
                        }
                    }
                }
                Kind::Common(groups) => {
                    for group in groups {
                        let block = blocks
                            .entry(group.name.as_ref().map_or("", |name| &name.text))
                            .or_default();
                        group.members.iter().for_each(|member| {
                            self.add_member(
                                block.entry(placed.scope).or_default(),
                                placed,
                                &member.name,
                            )
                        });
                    }
                }
                // An included declaration is ported once for all who include it.
                Kind::Declaration { entities, .. } => {
                    let source = self.source(placed.file);
                    if source.origin(placed.statement.span).part == 0 {
                        continue;
                    }
                    let file = crate::project::normalised(source.path_of(placed.statement.span));
                    for entity in entities {
                        let place = (file.clone(), source.origin(entity.span).span);
                        let Some(&symbol) = self[placed.scope].symbols.get(&entity.name.text)
                        else {
                            continue;
                        };
                        if let Some(earlier) = declared.insert(place, symbol) {
                            findings.identify(earlier, symbol);
                        }
                    }
                }
                _ => {}
            }
        }
        for class in self.equivalence_classes() {
            for pair in class.members.windows(2) {
                self.survey_shared_symbols(
                    class.location,
                    [pair[0].0, pair[1].0],
                    "is equivalent to",
                    findings,
                );
            }
        }
        for views in blocks.values() {
            let Some(longest) = views
                .values()
                .max_by_key(|view| view.members.last().map(|member| member.2.end))
            else {
                continue;
            };
            views
                .values()
                .for_each(|view| self.survey_overlaps(view, longest, findings));
        }
    }

    fn add_member(&self, view: &mut View, placed: Placed<'a>, name: &Name) {
        let Some(symbol) = self.lookup(placed.scope, &name.text) else {
            return;
        };
        let alignment = self
            .kind(self.type_of(symbol))
            .map(i64::from)
            .or(self.element_bytes(symbol));
        match alignment.zip(self.byte_size(symbol)) {
            Some((alignment, size)) if !view.is_cut_short => {
                let end = view.members.last().map_or(0, |member| member.2.end);
                let start = end + (-end).rem_euclid(alignment);
                view.members.push((
                    symbol,
                    placed.at(name.span),
                    start..start.saturating_add(size),
                ));
            }
            _ => view.is_cut_short = true,
        }
    }

    fn survey_overlaps(&self, view: &View, longest: &View, findings: &mut Findings) {
        for (symbol, at, bytes) in &view.members {
            let first = longest
                .members
                .partition_point(|other| other.2.end <= bytes.start);
            for (other, _, other_bytes) in longest.members[first..]
                .iter()
                .take_while(|other| other.2.start < bytes.end)
            {
                let is_same = self[*symbol].name == self[*other].name && bytes == other_bytes;
                if is_same
                    && self.original(self.type_of(*symbol)) == self.original(self.type_of(*other))
                {
                    findings.identify(*symbol, *other);
                } else {
                    self.survey_shared_symbols(
                        *at,
                        [*symbol, *other],
                        "shares its place in COMMON with",
                        findings,
                    );
                }
            }
        }
    }
}
