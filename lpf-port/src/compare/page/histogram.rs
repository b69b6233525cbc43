//! The exponents of the program's results, above the range of each format.

use std::collections::BTreeMap;
use std::ops::Range;

use lpf_runtime::Format;
use minijinja::{Value, context};

use super::text;
use crate::compare::report::Report;

/// These exponents get a column each. They span the narrow formats, which would shrink to a sliver
/// if the axis went on evenly to the ends of real64.
const CORE: Range<i32> = -30..20;
/// The most columns on either side of the core.
const OUTER_COLUMNS: i32 = 10;
/// The least distance between labels, as a fraction of the width.
const LABEL_DISTANCE: f64 = 0.115;

/// The exponents at which columns of equal width begin, and at which the last one ends.
struct Axis(Vec<i32>);

impl Axis {
    fn spanning(least: i32, greatest: i32) -> Self {
        let outer = |reach: i32| {
            let step = (reach + OUTER_COLUMNS - 1) / OUTER_COLUMNS;
            let offsets = (1..=OUTER_COLUMNS).map(move |column| column * step);
            offsets.take_while(move |offset| offset - step < reach)
        };
        let below = outer((CORE.start - least).max(0)).map(|offset| CORE.start - offset);
        let above = outer((greatest + 1 - CORE.end).max(0)).map(|offset| CORE.end + offset);
        let mut edges: Vec<_> = below.chain(CORE.start..=CORE.end).chain(above).collect();
        edges.sort_unstable();
        Self(edges)
    }

    fn columns(&self) -> impl Iterator<Item = Range<i32>> {
        self.0.windows(2).map(|pair| pair[0]..pair[1])
    }

    /// Where 2 to this power lies, as a fraction of the width.
    fn position(&self, exponent: i32) -> f64 {
        let passed = self.columns().map(|column| {
            let part = (f64::from(exponent) - f64::from(column.start)) / column.len() as f64;
            part.clamp(0.0, 1.0)
        });
        passed.sum::<f64>() / (self.0.len() - 1) as f64
    }

    /// The ends of the core beyond which a column holds several exponents.
    fn breaks(&self) -> Vec<i32> {
        let wide = || self.columns().filter(|column| column.len() > 1);
        let is_break = |end: &i32| wide().any(|column| [column.start, column.end].contains(end));
        [CORE.start, CORE.end]
            .into_iter()
            .filter(is_break)
            .collect()
    }

    fn labels(&self) -> Vec<i32> {
        let ends = self.0.first().into_iter().chain(self.0.last()).copied();
        let tens = (CORE.start..=CORE.end).step_by(10);
        let mut labels: Vec<i32> = Vec::new();
        for exponent in [0].into_iter().chain(ends).chain(tens) {
            let distance = |other: &i32| (self.position(*other) - self.position(exponent)).abs();
            if labels.iter().all(|other| distance(other) > LABEL_DISTANCE) {
                labels.push(exponent);
            }
        }
        labels
    }
}

type Counts = BTreeMap<i32, u64>;

fn count_in(counts: &Counts, exponents: Range<i32>) -> u64 {
    counts.range(exponents).map(|(_, count)| count).sum()
}

/// None if no run has a trace with results.
pub fn histogram(report: &Report) -> Option<Value> {
    let mut rows = [&report.wrapper].into_iter().chain(&report.formats);
    let (row, counts) = rows.find_map(|row| {
        let counts = &row.trace.as_ref()?.histogram;
        (!counts.is_empty()).then_some((row, counts))
    })?;
    let (&least, &greatest) = counts.keys().next().zip(counts.keys().next_back())?;
    let axis = Axis::spanning(least, greatest);
    let total = counts.values().sum();
    let columns = axis.columns().map(|column| count_in(counts, column));
    let decades = columns.max()?.max(1).ilog10() + 1;
    // A count of one still has a visible height.
    let height = |count: u64| ((count as f64).log10() + 0.3) / (f64::from(decades) + 0.3);
    let bars = axis.columns().filter_map(|column| {
        let count = count_in(counts, column.clone());
        (count > 0).then(|| {
            context! {
                x => text::percent(axis.position(column.start)),
                y => text::percent(1.0 - height(count)),
                height => text::percent(height(count)),
                from => column.start,
                to => column.end,
                count => text::count(count),
            }
        })
    });
    let levels = (1..=decades)
        .rev()
        .step_by(decades.div_ceil(4) as usize)
        .map(|power| {
            context! { power, y => text::percent(1.0 - height(10u64.saturating_pow(power))) }
        });
    let mark = |exponent: i32| {
        let x = axis.position(exponent);
        context! {
            power => exponent.to_string().replace('-', "−"),
            x => text::percent(x),
            anchor => match x {
                ..0.03 => "start",
                0.97.. => "end",
                _ => "middle",
            },
        }
    };
    let formats = report.formats.iter().map(|row| row.format);
    let ranges = formats.filter_map(Format::named).map(|format| {
        context! {
            name => format.name,
            zones => Value::from_iter(zones(format).map(|(kind, exponents)| {
                let (left, right) = (axis.position(exponents.start), axis.position(exponents.end));
                let count = count_in(counts, exponents);
                context! {
                    kind,
                    x => text::percent(left),
                    width => text::percent(right - left),
                    share => (count > 0).then(|| text::share(count, total)),
                }
            })),
        }
    });
    Some(context! {
        format => row.format,
        is_true_range => row.format == report.wrapper.format,
        total => text::count(total),
        least => mark(least),
        beyond => mark(greatest + 1),
        bar_width => text::percent(0.86 / axis.columns().count() as f64),
        bars => Value::from_iter(bars),
        levels => Value::from_iter(levels),
        labels => Value::from_iter(axis.labels().into_iter().map(mark)),
        breaks => Value::from_iter(axis.breaks().into_iter().map(mark)),
        ranges => Value::from_iter(ranges),
    })
}

/// What becomes of a result with each exponent.
fn zones(format: &Format) -> [(&'static str, Range<i32>); 4] {
    let normal = format.min_exponent() - 1;
    // What exceeds half of the least subnormal number is rounded up to it.
    let subnormal = normal - format.digits();
    [
        ("zero", i32::MIN..subnormal),
        ("subnormal", subnormal..normal),
        ("normal", normal..format.max_exponent()),
        ("overflow", format.max_exponent()..i32::MAX),
    ]
}
