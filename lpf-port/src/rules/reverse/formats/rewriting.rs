//! Replaces each descriptor that serves the reverted type, once all its uses are known.

use std::collections::BTreeMap;

use lpf_runtime::Format;

use super::derived::Meaning;
use super::{FIXED_DESCRIPTOR, INEXACT_DESCRIPTOR, Key, Need, Served, UNFOLLOWED_FORMAT};
use crate::diagnostic::Code;
use crate::edit::Edit;
use crate::model::Location;
use crate::options::{Direction, Target};
use crate::revert::NativeKind;
use crate::rules::Rewriter;

/// The pieces of source that change, each with its new text.
type Replacements = Vec<(Location, String)>;

/// As many decimal digits as tell any two numbers of `bits` significant bits apart.
fn decimal_digits(bits: impl Into<f64>) -> u32 {
    (bits.into() * std::f64::consts::LOG10_2).ceil() as u32 + 1
}

impl Served {
    /// The descriptor, or its beginning if the rest is written elsewhere.
    fn place(&self) -> Location {
        let range = self.derived.range.clone();
        let first = self.text.0[range.start].place;
        self.text.place_of(range).unwrap_or(first)
    }

    fn is_wanted(&self, meaning: Option<&Meaning>) -> bool {
        let has = |need| self.needs.contains_key(&need);
        match meaning {
            // What the runtime would refuse can only be meant for another type.
            None => has(Need::Reverted) && !has(Need::Derived) && !has(Need::Doubtful),
            // One that no item reaches goes with the others of its format.
            Some(_) => has(Need::Reverted) || self.needs.is_empty() && self.is_near_reverted,
        }
    }
}

impl Rewriter<'_, '_> {
    /// The edits, each with its file.
    pub(super) fn standard_descriptors(
        &mut self,
        served: &BTreeMap<Key, Served>,
    ) -> Vec<(usize, Edit)> {
        let (mut edits, mut growths) = (Vec::new(), BTreeMap::new());
        for (key, one) in served {
            let meaning = one.derived.meaning(&one.text);
            if meaning.is_some() && one.needs.contains_key(&Need::Doubtful) {
                let message = "this descriptor may meet an item whose type is not known";
                self.report_descriptor(&UNFOLLOWED_FORMAT, one, message.into());
            }
            if !one.is_wanted(meaning.as_ref()) {
                continue;
            }
            match self.replacements(one, meaning) {
                Ok((replacements, growth)) => {
                    growths.insert(*key, growth);
                    edits.extend(replacements.into_iter().map(|(place, text)| {
                        let span = place.span;
                        (place.file, Edit::Replace { span, text })
                    }));
                }
                Err(message) => self.report_descriptor(&FIXED_DESCRIPTOR, one, message),
            }
        }
        for (key, _) in growths.iter().filter(|&(_, &growth)| growth > 0) {
            let overflows = |(room, keys): &(usize, Vec<Key>)| {
                let growth: isize = keys.iter().filter_map(|key| growths.get(key)).sum();
                usize::try_from(growth).is_ok_and(|growth| growth > *room)
            };
            if served[key].formats.iter().any(overflows) {
                let message =
                    "the standard descriptor is longer, and its string has a fixed length";
                self.report_descriptor(&FIXED_DESCRIPTOR, &served[key], message.into());
            }
        }
        edits
    }

    fn report_descriptor(&mut self, code: &'static Code, served: &Served, message: String) {
        let diagnostic = self.program.diagnostic(code, served.place(), message);
        self.diagnostics.push(diagnostic);
    }

    /// Also gives by how much the format grows.
    fn replacements(
        &mut self,
        served: &Served,
        meaning: Option<Meaning>,
    ) -> Result<(Replacements, isize), String> {
        let Served { text, derived, .. } = served;
        let meaning = meaning.ok_or("this is not one of the runtime's descriptors")?;
        if let Some(&index) = served.needs.get(&Need::Derived) {
            let other = self.program.statements[index];
            let place = self.program.describe(other.at(other.statement.span));
            return Err(format!(
                "this descriptor can also meet a type that stays, at {place}"
            ));
        }
        if served.is_read && !meaning.has_width() {
            return Err("no standard descriptor reads up to the next separator".into());
        }
        let is_whole = text.place_of(derived.range.clone()).is_some();
        let standard = meaning.standard(self.default_digits(&meaning));
        let pieces = match standard.as_deref().filter(|_| is_whole) {
            Some(standard) => Some(vec![(derived.range.clone(), standard)]),
            None => derived.pieces(text, &meaning),
        };
        let in_pieces = "this descriptor is put together from several strings";
        let is_upper = self.is_upper_case(served);
        let first = text.0[derived.range.start];
        let (mut replacements, mut growth) = (Vec::new(), 0);
        for (range, new) in pieces.ok_or(in_pieces)? {
            // A string from another statement may serve other ends too.
            let is_own = |place: &Location| {
                place.file == first.place.file && first.statement.contains(place.span)
            };
            let place = text.place_of(range.clone()).filter(is_own);
            let width = if served.is_rigid { range.len() } else { 0 };
            let mut new = format!("{new:width$}");
            if !is_upper {
                new.make_ascii_lowercase();
            }
            growth += new.len().cast_signed() - range.len().cast_signed();
            replacements.push((place.ok_or(in_pieces)?, new));
        }
        if let Some(message) = self.inexactness(served, &meaning, &replacements[0].1) {
            self.report_descriptor(&INEXACT_DESCRIPTOR, served, message);
        }
        Ok((replacements, growth))
    }

    /// In generic code `DT` is the type, so there the letters between the quotes show the case.
    fn is_upper_case(&self, served: &Served) -> bool {
        match self.program.options.target {
            Target::Generic => served.derived.string.starts_with(char::is_uppercase),
            Target::Format(_) => served.text.0[served.derived.range.start].value == b'D',
        }
    }

    /// The runtime's digits. A bare `DT` gets those that the new kind needs to read back.
    fn default_digits(&self, meaning: &Meaning) -> u32 {
        let options = self.program.options;
        let own = options.target.format().map(Format::digits);
        let own = own.map(decimal_digits);
        match (&options.direction, own) {
            (_, Some(own)) if meaning.letters.is_some() => own,
            (Direction::Back(NativeKind::Native), Some(own)) => own,
            (Direction::Back(NativeKind::Real32), _) => decimal_digits(f32::MANTISSA_DIGITS),
            _ => decimal_digits(f64::MANTISSA_DIGITS),
        }
    }

    fn inexactness(&self, served: &Served, meaning: &Meaning, new: &str) -> Option<String> {
        let is_generic = self.program.options.target == Target::Generic;
        let reason = match meaning.letters {
            None => "no standard descriptor writes the shortest text",
            Some(_) if meaning.numbers.is_empty() && is_generic => "the digits depend on the type",
            Some(_) if served.is_under_mode => "a scale factor or mode may now act on the item",
            Some(_) => return None,
        };
        Some(format!("this becomes `{}`, and {reason}", new.trim_end()))
    }
}
