//! What a traced run has seen, in terms of the user's own source.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

/// Something that the traced runtime counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Event {
    /// Finite operands gave a result beyond `huge`, also by a division by zero.
    Overflow,
    /// A result that is not zero was rounded to zero.
    Underflow,
    Subnormal,
    /// Operands that are not NaN gave one, other than by overflow.
    NewNan,
    /// A sum equals one of its operands, although the other is not zero.
    LostOperand,
    /// An integer has no equal in the format, or a real none among the integers.
    UnfitInteger,
}

/// A line of the original source, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Place {
    #[serde(serialize_with = "super::json::lossy")]
    pub file: PathBuf,
    pub line: usize,
}

/// All events of one kind on one line, within one routine of the runtime.
#[derive(Clone, Debug, Serialize)]
pub struct Site {
    pub event: Event,
    /// None if the line could not be found.
    pub place: Option<Place>,
    /// The calls that led to the first of them, the innermost first.
    pub callers: Vec<Place>,
    /// The BLAS routine or array intrinsic that they were in, as `gemm` or `sum`.
    pub within: Option<String>,
    pub count: u64,
    /// Sites with a lower number had their first event earlier.
    pub order: u64,
    /// The least and the greatest `floor(log2(|x|))` of the results before they were rounded,
    /// of those that were finite.
    pub exponents: Option<(i32, i32)>,
}

/// All events of one kind in a run.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Summary<'t> {
    pub count: u64,
    pub first: &'t Site,
    pub most_frequent: &'t Site,
}

/// The outcome of tracing one run.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Trace {
    /// In the order of their first events.
    pub sites: Vec<Site>,
    /// How many results had each `floor(log2(|x|))` before they were rounded.
    pub histogram: BTreeMap<i32, u64>,
    /// How many operations were rounded.
    pub operations: u64,
}

impl Trace {
    /// Of each event that has happened.
    pub fn summaries(&self) -> BTreeMap<Event, Summary<'_>> {
        let mut summaries = BTreeMap::new();
        for site in self.sites.iter().filter(|site| site.count > 0) {
            let summary = summaries.entry(site.event).or_insert(Summary {
                count: 0,
                first: site,
                most_frequent: site,
            });
            summary.count = summary.count.saturating_add(site.count);
            if site.count > summary.most_frequent.count {
                summary.most_frequent = site;
            }
        }
        summaries
    }
}
