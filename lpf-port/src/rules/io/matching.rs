//! Which data descriptors of a format each item of a list can meet.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::syntax::format::{Descriptor, FormatItem};

/// Longer formats, with their repeat counts written out, are left alone.
const MOST_STEPS: usize = 1000;
/// Longer runs of an array or a loop count as runs of any length.
const LONGEST_RUN: u64 = 1000;

/// A list item, as far as the format is concerned.
pub enum Demand {
    /// One value of the item with this number.
    Value(usize),
    /// An array or an implied do, with its number of rounds if that is known.
    Repeated(Vec<Demand>, Option<u64>),
}

/// The descriptors in the order in which format control comes to them.
pub struct Sequence<'f> {
    steps: Vec<&'f FormatItem>,
    /// Where control goes on after the last step.
    reversion: usize,
}

fn takes_item(step: &FormatItem) -> bool {
    matches!(
        step.edit,
        Descriptor::Real { .. } | Descriptor::Data | Descriptor::Derived
    )
}

fn write_out<'f>(item: &'f FormatItem, steps: &mut Vec<&'f FormatItem>) -> Option<()> {
    // The second round of an unlimited group shows what follows what within a record.
    let (rounds, inner) = match &item.edit {
        Descriptor::Group(inner) => (item.repeat, &inner[..]),
        Descriptor::Unlimited(inner) => (2, &inner[..]),
        _ => (item.repeat, &[][..]),
    };
    for _ in 0..rounds {
        steps.push(item);
        (steps.len() <= MOST_STEPS).then_some(())?;
        inner.iter().try_for_each(|inner| write_out(inner, steps))?;
    }
    Some(())
}

impl<'f> Sequence<'f> {
    /// Every item of a format, with the repeat counts written out.
    pub fn steps_of(format: &'f [FormatItem]) -> Option<Vec<&'f FormatItem>> {
        let mut steps = Vec::new();
        format
            .iter()
            .try_for_each(|item| write_out(item, &mut steps))?;
        Some(steps)
    }

    pub fn of_any(format: &'f [FormatItem]) -> Option<Self> {
        let data = |format| {
            let steps = Self::steps_of(format)?.into_iter();
            Some(steps.filter(|step| takes_item(step)).collect::<Vec<_>>())
        };
        let is_group = |item: &FormatItem| {
            matches!(item.edit, Descriptor::Group(_) | Descriptor::Unlimited(_))
        };
        let last_group = format.iter().rposition(is_group).unwrap_or(0);
        Some(Self {
            steps: data(format)?,
            reversion: data(&format[..last_group])?.len(),
        })
    }

    /// The sequence of a format in which a DT descriptor would write what the native one does.
    pub fn of(format: &'f [FormatItem]) -> Option<Self> {
        let mut follows_real = false;
        for step in &Self::steps_of(format)? {
            match step.edit {
                Descriptor::Mode | Descriptor::NoAdvance | Descriptor::Derived => return None,
                Descriptor::Tab if follows_real => return None,
                Descriptor::Unlimited(_) if format.last() != Some(step) => return None,
                Descriptor::Real { .. } => follows_real = true,
                Descriptor::NewRecord => follows_real = false,
                _ => {}
            }
        }
        Self::of_any(format)
    }

    /// Each item's number with each descriptor that it can meet, by its place in the text.
    pub fn meetings(&self, list: &[Demand]) -> BTreeSet<(usize, usize)> {
        let mut meetings = BTreeSet::new();
        self.advance(list, BTreeSet::from([0]), LONGEST_RUN, &mut meetings);
        meetings
    }

    /// The descriptors that have a DT form, each with that form's string.
    pub fn convertible(&self) -> impl Iterator<Item = (Range<usize>, String)> {
        self.steps.iter().filter_map(|step| match step.edit {
            Descriptor::Real {
                letters,
                width,
                digits,
                exponent,
            } if (width > 0 || letters == "F") && exponent != Some(0) => {
                let exponent = exponent.map(|exponent| format!("E{exponent}"));
                let text = format!("{letters}{width}.{digits}{}", exponent.unwrap_or_default());
                Some((step.range.clone(), text))
            }
            _ => None,
        })
    }

    /// The steps at which control can be after `list`, if it is at one of `positions` before.
    fn advance(
        &self,
        list: &[Demand],
        mut positions: BTreeSet<usize>,
        budget: u64,
        meetings: &mut BTreeSet<(usize, usize)>,
    ) -> BTreeSet<usize> {
        for demand in list {
            match demand {
                Demand::Value(item) => {
                    let step = |position| {
                        let is_past = position == self.steps.len();
                        let position = if is_past { self.reversion } else { position };
                        meetings.insert((*item, self.steps.get(position)?.range.start));
                        Some(position + 1)
                    };
                    positions = positions.into_iter().filter_map(step).collect();
                }
                Demand::Repeated(inner, Some(rounds)) if *rounds <= budget => {
                    for _ in 0..*rounds {
                        positions = self.advance(inner, positions, budget / rounds, meetings);
                    }
                }
                Demand::Repeated(inner, _) => {
                    let mut new = positions.clone();
                    while !new.is_empty() {
                        new = self.advance(inner, new, budget.min(64), meetings);
                        new.retain(|&position| positions.insert(position));
                    }
                }
            }
        }
        positions
    }
}
