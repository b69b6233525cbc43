//! The quotes that are parts of one construct, and can only come back together.

use super::blas::is_blas;
use super::quote::Quote;
use crate::revert::sheet::Sheet;
use crate::syntax::StatementKind as Kind;

/// What the other quotes of its file say about the shape of a quote's group.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Place {
    #[default]
    Alone,
    /// It is part of an interface body that the port removed.
    InInterface,
    /// So many loops ended at its label, and have an END DO now.
    EndsLoops(usize),
    /// The rest of its construct is not quoted any more.
    Broken,
}

/// The place of each quote, and the pairs of quotes that belong together.
pub fn survey(sheet: &Sheet, quotes: &[Quote]) -> (Vec<Place>, Vec<(usize, usize)>) {
    let (mut places, mut ties) = (vec![Place::Alone; quotes.len()], Vec::new());
    let below = |quote: &Quote| sheet.line_below(quote.rows_in(sheet).start);
    let kind_below = |quote| {
        sheet
            .statement(below(quote))
            .map(|statement| statement.kind)
    };
    for (index, quote) in quotes.iter().enumerate() {
        let later = |test: &dyn Fn(&Quote) -> bool| {
            (index + 1..quotes.len()).find(|&other| test(&quotes[other]))
        };
        match quote.kind() {
            Some(Kind::Procedure(header)) if is_blas(&header.name.text) => {
                if matches!(kind_below(quote), Some(Kind::Procedure(own)) if own.dummies.len() == header.dummies.len())
                    && later(&|other| below(other) == below(quote)).is_none()
                {
                    continue;
                }
                match later(&|other| matches!(other.kind(), Some(Kind::End { .. }))) {
                    Some(end) => {
                        places[index..=end].fill(Place::InInterface);
                        ties.extend((index..end).map(|part| (part, end)));
                    }
                    None => places[index] = Place::Broken,
                }
            }
            Some(Kind::End { .. }) if places[index] == Place::Alone => {
                places[index] = Place::Broken
            }
            Some(&Kind::Loop {
                end_label: Some(label),
                ..
            }) if matches!(
                kind_below(quote),
                Some(Kind::Loop {
                    end_label: None,
                    ..
                })
            ) =>
            {
                match later(&|other| other.label() == Some(label)) {
                    Some(end) => {
                        places[end] = match places[end] {
                            Place::EndsLoops(count) => Place::EndsLoops(count + 1),
                            _ => Place::EndsLoops(1),
                        };
                        ties.push((index, end));
                    }
                    None => places[index] = Place::Broken,
                }
            }
            Some(Kind::Directive) if quote.code.starts_with("ompend") => {
                let word = if quote.code.contains("atomic") {
                    "atomic"
                } else {
                    "workshare"
                };
                let opens = |other: &Quote| {
                    other.kind() == Some(&Kind::Directive) && other.code.contains(word)
                };
                match quotes[..index]
                    .iter()
                    .rposition(opens)
                    .filter(|&start| !quotes[start].code.starts_with("ompend"))
                {
                    Some(start) => ties.push((start, index)),
                    None => places[index] = Place::Broken,
                }
            }
            _ => {}
        }
    }
    (places, ties)
}

/// Whether the quote is of a SEQUENCE type, whose definitions must agree in all units.
pub fn is_of_sequence(quote: &Quote) -> bool {
    quote.code == "sequence" || matches!(quote.kind(), Some(Kind::DerivedType { .. }))
}
