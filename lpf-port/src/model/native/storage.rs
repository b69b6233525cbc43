//! Finds the reals that share storage or a declaration with something else.

use std::collections::HashMap;
use std::ops::Range;

use super::Findings;
use crate::model::{Location, Program, SymbolId};
use crate::syntax::StatementKind as Kind;

/// The members of a common block as one unit sees them, with the bytes that they had. One of
/// unknown size ends the view, since it hides the places of those after it.
type View = Vec<(SymbolId, Location, Range<i64>)>;

impl Program<'_> {
    pub(super) fn survey_storage(&self, findings: &mut Findings) {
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
        for units in self.common_blocks().values() {
            let views: Vec<_> = units
                .values()
                .map(|members| self.view_of(members))
                .collect();
            let Some(longest) = views
                .iter()
                .max_by_key(|view| view.last().map(|member| member.2.end))
            else {
                continue;
            };
            views
                .iter()
                .for_each(|view| self.survey_overlaps(view, longest, findings));
        }
    }

    fn view_of(&self, members: &[(SymbolId, Location)]) -> View {
        let mut end: i64 = 0;
        let placed = |&(symbol, at): &(SymbolId, Location)| {
            let alignment = self
                .kind(self.type_of(symbol))
                .map(i64::from)
                .or(self.element_bytes(symbol))?;
            let start = end + (-end).rem_euclid(alignment);
            end = start.saturating_add(self.byte_size(symbol)?);
            Some((symbol, at, start..end))
        };
        members.iter().map_while(placed).collect()
    }

    fn survey_overlaps(&self, view: &View, longest: &View, findings: &mut Findings) {
        for (symbol, at, bytes) in view {
            let first = longest.partition_point(|other| other.2.end <= bytes.start);
            for (other, _, other_bytes) in longest[first..]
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
