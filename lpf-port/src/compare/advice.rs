//! What the causes of a failure suggest.

use std::collections::BTreeMap;

use lpf_runtime::{FORMATS, Format};

use super::evidence::{Event, Place, Site, Trace};
use super::judgement::{causes, fault, verdict};
use super::report::{Advice, Ending, Remedy, Row, Run, Verdict};
use super::variables::{Variables, variables_at};
use crate::options::Options;
use crate::port::{Origin, PortedFile};

/// The BLAS routines that add many terms into one result.
const SUMMING: &str = "asum dot nrm2 gbmv gemv sbmv spmv symv tbmv tbsv tpmv tpsv trmv trsv gemm \
    gemmtr symm syrk syr2k trmm trsm";

/// Results further apart than so many binades are taken to be different quantities.
const WIDEST_GAP: i32 = 20;

/// The share of the small results that a scale factor need not save.
const NEGLIGIBLE: f64 = 0.05;

/// What advice can draw on.
pub struct Evidence<'e> {
    pub format: &'static Format,
    /// The trace of the wrapper, which has the true sizes of the results.
    pub wrapper: Option<&'e Trace>,
    pub files: &'e [PortedFile],
    pub options: &'e Options,
}

fn untried(remedy: Remedy, text: String) -> Advice {
    Advice {
        remedy,
        text,
        tried_digits: None,
    }
}

fn at(place: Option<&Place>) -> String {
    place.map_or("there".into(), |place| {
        format!("at {}:{}", place.file.display(), place.line)
    })
}

impl Evidence<'_> {
    /// Gives a row, which has its run, agreement and trace, its verdict, faults and advice.
    pub fn judge(&self, row: &mut Row, original: &Run, tolerance: Option<f64>) {
        row.verdict = verdict(row, self.format, original, self.wrapper, tolerance);
        let causes = self.without_passing_losses(causes(row, self.format, self.wrapper));
        let faults = causes.iter().map(|site| fault(site, self.format)).collect();
        (row.advice, row.faults) = (self.advice(row, &causes), faults);
    }

    /// An operand lost in `i - 0.5` is one rounding error, however often it happens, whereas those
    /// of a running sum add up. So where a sum stalls, the other additions are not to blame.
    fn without_passing_losses<'s>(&self, causes: Vec<&'s Site>) -> Vec<&'s Site> {
        let is_loss = |site: &Site| site.event == Event::LostOperand;
        let is_stall = |site: &Site| {
            let place = site.place.as_ref();
            let accumulator = || variables_at(place?, self.files, self.options).accumulator;
            is_loss(site) && (site.within.is_some() || accumulator().is_some())
        };
        let is_fatal = |site: &&Site| matches!(site.event, Event::Overflow | Event::NewNan);
        if causes.iter().any(is_fatal) || !causes.iter().any(|site| is_stall(site)) {
            return causes;
        }
        let is_cause = |site: &&Site| !is_loss(site) || is_stall(site);
        causes.into_iter().filter(is_cause).collect()
    }

    fn advice(&self, row: &Row, causes: &[&Site]) -> Vec<Advice> {
        if row.verdict == Verdict::Survives
            || row.run.ending == Ending::NotBuilt
            || row.trace.is_none()
        {
            return Vec::new();
        }
        let is_of_range = |site: &&&Site| {
            matches!(
                site.event,
                Event::Overflow | Event::Underflow | Event::Subnormal
            ) && site.exponents.is_some()
        };
        let scale = causes
            .iter()
            .find(is_of_range)
            .and_then(|site| self.scale(site));
        let mut advice: Vec<_> = [scale, self.keep(causes), wide_accumulation(causes)]
            .into_iter()
            .flatten()
            .collect();
        // What answers the likeliest cause comes first.
        if causes.first().is_some_and(|site| !is_of_range(&site)) {
            advice.sort_by_key(|it| matches!(it.remedy, Remedy::Scale { .. }));
        }
        if advice.is_empty() {
            advice.push(self.other_format(causes));
        }
        advice
    }

    /// The exponents of the format's least normal and greatest number.
    fn range(&self) -> (i32, i32) {
        (
            self.format.min_exponent() - 1,
            self.format.max_exponent() - 1,
        )
    }

    /// A power of two that brings the results of a site into the format's range.
    fn scale(&self, site: &Site) -> Option<Advice> {
        let ((least, greatest), (bottom, top)) = (site.exponents?, self.range());
        let none = BTreeMap::new();
        let histogram = self.wrapper.map_or(&none, |trace| &trace.histogram);
        let (exponent, reach, span) = if site.event == Event::Overflow {
            // What overflowed would have gone on growing, as the wrapper shows.
            let reach = farthest(greatest, histogram.range(greatest..).map(|it| *it.0));
            (
                top - 1 - reach,
                format!("reach 2^{}", reach + 1),
                reach - least,
            )
        } else {
            let lowest = farthest(least, histogram.range(..least).rev().map(|it| *it.0));
            let reach = lower_quantile(histogram, lowest, bottom).unwrap_or(least);
            (
                bottom + 1 - reach,
                format!("go down to 2^{reach}"),
                greatest - reach,
            )
        };
        // A library's code is not the user's to change, but the data that it gets are.
        let is_own = |place: &&Place| {
            self.files
                .iter()
                .any(|it| it.path == place.file && !matches!(it.origin, Origin::Library(_)))
        };
        let subject = match site.callers.iter().find(is_own) {
            Some(call) if site.place.as_ref().is_some_and(|it| !is_own(&it)) => format!(
                "the data of the call {}, so that the results {} change",
                at(Some(call)),
                at(site.place.as_ref())
            ),
            _ => format!("the results {}", at(site.place.as_ref())),
        };
        let text = format!(
            "Scale {subject} by 2^{exponent}, which is exact: they {reach}, and {} is normal from 2^{bottom} to 2^{}. \
             In a product, the factors share that.",
            self.format.name,
            top + 1
        );
        (span < top - bottom).then(|| untried(Remedy::Scale { exponent }, text))
    }

    fn keep(&self, causes: &[&Site]) -> Option<Advice> {
        let (mut patterns, mut are_sums) = (Vec::new(), true);
        for site in causes.iter().filter(|site| !is_in_blas(site)) {
            let Some(place) = &site.place else { continue };
            let Variables {
                accumulator,
                reduced,
                all,
                is_of_library,
            } = variables_at(place, self.files, self.options);
            let is_stall = site.event == Event::LostOperand;
            let wanted = match accumulator {
                _ if site.within.is_some() && !is_of_library => reduced,
                Some(accumulator) if is_stall && site.within.is_none() => vec![accumulator],
                // Keeping a library's arrays would spread through all of it.
                _ if is_of_library => Vec::new(),
                _ => all,
            };
            are_sums &= wanted.is_empty() || is_stall && wanted.len() == 1 && site.within.is_none();
            patterns.extend(wanted);
        }
        patterns.sort();
        patterns.dedup();
        let flags: Vec<_> = patterns
            .iter()
            .map(|pattern| format!("--keep {pattern}"))
            .collect();
        let text = match are_sums {
            true => format!(
                "Keep the sum native, and its terms in {}: {}",
                self.format.name,
                flags.join(" ")
            ),
            false => format!(
                "Compute what fails natively, and the rest in {}: {}",
                self.format.name,
                flags.join(" ")
            ),
        };
        (!patterns.is_empty()).then(|| untried(Remedy::Keep { patterns }, text))
    }

    fn other_format(&self, causes: &[&Site]) -> Advice {
        let is_of_range = causes.first().is_some_and(|site| {
            matches!(
                site.event,
                Event::Overflow | Event::Underflow | Event::Subnormal
            )
        });
        let is_better = |other: &&Format| match is_of_range {
            true => other.max_exponent() > self.format.max_exponent(),
            false => other.digits() > self.format.digits(),
        };
        let better: Vec<_> = FORMATS
            .iter()
            .filter(|it| !it.is_wrapper())
            .filter(is_better)
            .map(|it| it.name)
            .collect();
        let reason = match causes {
            _ if is_of_range => "The results span more than a scale factor can fit",
            [] => {
                "No event explains the loss, so the program amplifies ordinary rounding errors, as cancellation does"
            }
            _ => "The program needs more digits",
        };
        let way = match better.is_empty() {
            true => "keep that part native, or reformulate it".to_owned(),
            false => format!("try {}", better.join(" or ")),
        };
        untried(Remedy::OtherFormat, format!("{reason}: {way}."))
    }
}

fn is_in_blas(site: &Site) -> bool {
    let routines = lpf_runtime::BLAS_ROUTINES.iter();
    site.within
        .as_deref()
        .is_some_and(|name| routines.into_iter().any(|routine| routine.name == name))
}

fn wide_accumulation(causes: &[&Site]) -> Option<Advice> {
    let is_summing = |name: &&str| SUMMING.split_whitespace().any(|it| it == *name);
    let routine = causes
        .iter()
        .filter_map(|site| site.within.as_deref())
        .find(is_summing)?;
    let text = format!(
        "Let `{routine}` and the other BLAS routines keep their sums in real32: run with LPF_ACCUMULATE=wide"
    );
    Some(untried(Remedy::WideAccumulation, text))
}

/// How far the exponents lead on from `start` without a wide gap.
fn farthest(start: i32, onwards: impl Iterator<Item = i32>) -> i32 {
    let mut reach = start;
    for exponent in onwards {
        if (exponent - reach).abs() > WIDEST_GAP {
            break;
        }
        reach = exponent;
    }
    reach
}

/// The exponent below which only a negligible share of the results in `lowest..limit` lie.
fn lower_quantile(histogram: &BTreeMap<i32, u64>, lowest: i32, limit: i32) -> Option<i32> {
    let small = || histogram.range(lowest.min(limit)..limit);
    let spared = NEGLIGIBLE * small().map(|it| *it.1 as f64).sum::<f64>();
    let mut below = 0.0;
    let is_beyond = |(_, count): &(&i32, &u64)| {
        below += **count as f64;
        below > spared
    };
    small().find(is_beyond).map(|it| *it.0)
}
