//! Measures the errors of numbers that have been lined up.

use std::collections::{HashMap, HashSet};

use super::numbers::{Kind, Number, Scanned, number_at};
use super::report::{Agreement, Difference};
use crate::precision::Precision;

/// An integer on a line with one of these counts work, which depends on the precision by right.
const WORK: [&str; 9] = [
    "iter", "step", "sweep", "restart", "cycle", "eval", "terms", "calls", "op*x",
];

/// A real that is called one of these is itself an error, which is meant to be small against 1.
const ERRORS: [&str; 5] = ["resid", "err", "defect", "toler", "criteri"];

/// Below so many `epsilon` of its neighbours, a result of the original is rounding noise.
const NOISE: f64 = 16.0;

/// A column of an iteration that shrinks by this factor measures how it converges.
const CONVERGING: f64 = 100.0;

/// No more of a line is kept for a report.
const LONGEST_QUOTE: usize = 400;

pub struct Line<'t> {
    pub text: &'t str,
    /// Counted from 1.
    pub number: usize,
    pub scanned: Scanned,
}

impl Line<'_> {
    fn mentions(&self, any: &[&str]) -> bool {
        mentions(self.text, any)
    }

    /// A word speaks of the numbers after it, or else of the last.
    fn calls(&self, number: &Number, any: &[&str]) -> bool {
        let is_last = self
            .scanned
            .numbers
            .last()
            .is_some_and(|last| last.at == number.at);
        mentions(
            if is_last {
                self.text
            } else {
                &self.text[..number.at.start]
            },
            any,
        )
    }

    fn fields(&self) -> impl Iterator<Item = Field<'_>> {
        self.scanned
            .numbers
            .iter()
            .map(move |number| (self, number))
    }
}

fn mentions(text: &str, any: &[&str]) -> bool {
    let text = text.to_ascii_lowercase();
    let mut words = text.split(|c: char| !c.is_alphabetic() && c != '*');
    words.any(|word| {
        any.iter()
            .any(|it| word.starts_with(it) || word.ends_with(it))
    })
}

type Field<'l> = (&'l Line<'l>, &'l Number);

/// What is known of the output at hand.
#[derive(Default)]
struct Context {
    name: String,
    /// For the words of each of the original's lines, the largest real on such lines.
    peaks: HashMap<String, f64>,
    /// The largest value of each column that measures convergence, by words and position.
    converging: HashMap<String, Vec<Option<f64>>>,
    their_words: HashSet<String>,
    /// The pairs of integers that were seen to count the steps of an iteration.
    step_counts: Vec<(f64, f64)>,
}

pub struct Tally {
    agreement: Agreement,
    errors: Vec<f64>,
    /// That of the original's kind.
    epsilon: f64,
    context: Context,
}

impl Tally {
    pub fn new(from: Precision) -> Self {
        Self {
            agreement: Agreement {
                is_identical: true,
                ..Agreement::default()
            },
            errors: Vec::new(),
            epsilon: match from {
                Precision::Real32 => f32::EPSILON.into(),
                Precision::Real64 => f64::EPSILON,
            },
            context: Context::default(),
        }
    }

    /// Turns to the next output.
    pub fn begin(&mut self, name: &str, ours: &[Line<'_>], theirs: &[Line<'_>], is_absent: bool) {
        self.agreement.is_identical &= !is_absent
            && ours
                .iter()
                .map(|it| it.text)
                .eq(theirs.iter().map(|it| it.text));
        self.agreement.lacks_output |= is_absent;
        self.context = Context {
            name: name.to_owned(),
            their_words: theirs.iter().map(|it| it.scanned.words.clone()).collect(),
            converging: converging_columns(ours, theirs),
            ..Context::default()
        };
        for line in ours {
            let reals = line
                .scanned
                .numbers
                .iter()
                .filter(|it| it.kind != Kind::Integer && it.value.is_finite());
            let peak = self
                .context
                .peaks
                .entry(line.scanned.words.clone())
                .or_default();
            *peak = reals.fold(*peak, |peak, it| peak.max(it.value.abs()));
        }
    }

    /// `ends_iteration` says that the two are the last steps of iterations of different lengths.
    pub fn pair(&mut self, ours: &Line<'_>, theirs: &Line<'_>, ends_iteration: bool) {
        let (expected, scanned) = (&ours.scanned.numbers, &theirs.scanned.numbers);
        let by_columns = (expected.len() != scanned.len())
            .then(|| in_same_columns(ours, theirs))
            .flatten();
        let actual = by_columns.as_ref().unwrap_or(scanned);
        if ours.scanned.words != theirs.scanned.words || expected.len() != actual.len() {
            self.mismatch(Some(ours), Some(theirs), ours.number, true);
        }
        for (expected, actual) in expected.iter().zip(actual) {
            if ends_iteration && expected.kind == Kind::Integer {
                self.context
                    .step_counts
                    .push((expected.value, actual.value));
            }
            self.measure((ours, expected), (theirs, actual));
        }
    }

    pub fn pair_streams(&mut self, ours: &[Line<'_>], theirs: &[Line<'_>]) {
        let pairs = ours
            .iter()
            .flat_map(Line::fields)
            .zip(theirs.iter().flat_map(Line::fields));
        pairs.for_each(|(expected, actual)| self.measure(expected, actual));
    }

    pub fn missing(&mut self, line: &Line<'_>) {
        self.agreement.missing_lines += 1;
        let is_unheard_of = !self.context.their_words.contains(&line.scanned.words);
        self.mismatch(Some(line), None, line.number, is_unheard_of);
    }

    /// `next` is the line of the original that it comes before.
    pub fn extra(&mut self, line: &Line<'_>, next: Option<&Line<'_>>) {
        self.agreement.extra_lines += 1;
        let is_unheard_of = !self.context.peaks.contains_key(&line.scanned.words);
        self.mismatch(None, Some(line), next.unwrap_or(line).number, is_unheard_of);
    }

    /// Other words are of more interest than one more step of an iteration.
    fn mismatch(
        &mut self,
        ours: Option<&Line<'_>>,
        theirs: Option<&Line<'_>>,
        line: usize,
        has_other_words: bool,
    ) {
        let [expected, actual] = [ours, theirs].map(|line| line.map_or("", |it| it.text));
        let has_other_words = has_other_words && expected.trim() != actual.trim();
        if self.agreement.first_mismatch.is_none()
            || has_other_words && !self.agreement.has_other_words
        {
            self.agreement.first_mismatch =
                Some(self.difference(line, [expected, actual], [expected, actual], 0.0));
        }
        self.agreement.has_other_words |= has_other_words;
    }

    fn difference(
        &self,
        line: usize,
        texts: [&str; 2],
        lines: [&str; 2],
        error: f64,
    ) -> Difference {
        let quote = |text: &str| text.chars().take(LONGEST_QUOTE).collect::<String>();
        let ([expected, actual], [expected_line, actual_line]) =
            (texts.map(quote), lines.map(quote));
        Difference {
            output: self.context.name.clone(),
            line,
            expected,
            actual,
            expected_line,
            actual_line,
            error,
        }
    }

    fn measure(&mut self, (ours, expected): Field<'_>, (theirs, actual): Field<'_>) {
        let is_same =
            expected.value == actual.value || expected.value.is_nan() && actual.value.is_nan();
        let is_integer = expected.kind == Kind::Integer && actual.kind == Kind::Integer;
        // Labels and decoration say nothing about the digits of the results.
        if is_same && (is_integer || !expected.value.is_finite()) {
            return;
        }
        if is_integer
            && (ours.mentions(&WORK)
                || self
                    .context
                    .step_counts
                    .contains(&(expected.value, actual.value)))
        {
            self.agreement.other_counts += 1;
            return self.mismatch(Some(ours), Some(theirs), ours.number, false);
        }
        let error = match (expected.value - actual.value).abs() {
            _ if is_same => 0.0,
            gap if gap.is_finite() => gap / self.scale(ours, expected, gap),
            _ => f64::INFINITY,
        };
        self.errors.push(error);
        if error
            > self
                .agreement
                .worst
                .as_ref()
                .map_or(0.0, |worst| worst.error)
        {
            let texts = [
                &ours.text[expected.at.clone()],
                &theirs.text[actual.at.clone()],
            ];
            self.agreement.worst =
                Some(self.difference(ours.number, texts, [ours.text, theirs.text], error));
        }
    }

    /// What an error is relative to: the number itself, unless that has no digits to keep.
    fn scale(&self, line: &Line<'_>, expected: &Number, gap: f64) -> f64 {
        let size = expected.value.abs();
        let Kind::Real { unit } = expected.kind else {
            return size.max(1.0);
        };
        if line.calls(expected, &ERRORS) {
            return size.max(1.0);
        }
        let column = line
            .scanned
            .numbers
            .iter()
            .position(|it| it.at == expected.at);
        let columns = self.context.converging.get(&line.scanned.words);
        if let Some(start) = columns.zip(column).and_then(|(all, one)| *all.get(one)?) {
            return start;
        }
        let peak = self
            .context
            .peaks
            .get(&line.scanned.words)
            .copied()
            .unwrap_or(size);
        let is_rounded_in_print = gap <= 1.5 * unit && size < 100.0 * unit;
        match peak {
            0.0 => 1.0,
            _ if size <= NOISE * self.epsilon * peak || is_rounded_in_print => peak,
            _ => size,
        }
    }

    pub fn finish(mut self) -> Agreement {
        self.errors.sort_by(f64::total_cmp);
        let digits = |error: &f64| (1.0 / error.max(self.epsilon / 2.0)).log10().max(0.0);
        Agreement {
            compared: self.errors.len(),
            digits: self.errors.last().map(digits),
            typical_digits: self.errors.get(self.errors.len() / 2).map(digits),
            ..self.agreement
        }
    }
}

/// The change from step to step has no digits to keep once it is small. A quantity that decays
/// has, so only lines that speak of iterations, or numbered ones whose number differs, are steps.
fn converging_columns(ours: &[Line<'_>], theirs: &[Line<'_>]) -> HashMap<String, Vec<Option<f64>>> {
    let mut tables = HashMap::<_, (Vec<&Line<'_>>, usize)>::new();
    for line in ours {
        tables.entry(&line.scanned.words).or_default().0.push(line);
    }
    for line in theirs {
        tables.entry(&line.scanned.words).or_default().1 += 1;
    }
    let columns = |(words, (steps, their_steps)): (&String, (Vec<&Line<'_>>, usize))| {
        let last = steps.last()?;
        let peak = |(column, end): (usize, &Number)| {
            let values = steps.iter().filter_map(|it| it.scanned.numbers.get(column));
            let peak = values.map(|it| it.value.abs()).fold(0.0, f64::max);
            (peak.is_finite() && peak > CONVERGING * end.value.abs()).then_some(peak)
        };
        // A counter and one column are a table of results.
        let is_counted =
            matches!(&last.scanned.numbers[..], [first, _, _, ..] if first.kind == Kind::Integer);
        let is_iteration = last.mentions(&["iter"]) || is_counted && steps.len() != their_steps;
        let peaks = last.scanned.numbers.iter().enumerate().map(peak);
        is_iteration.then(|| (words.clone(), peaks.collect()))
    };
    tables.into_iter().filter_map(columns).collect()
}

/// The numbers of a line whose fields touch, as asterisks do, cut where the original's fields end.
fn in_same_columns(ours: &Line<'_>, theirs: &Line<'_>) -> Option<Vec<Number>> {
    (ours.text.len() == theirs.text.len()).then_some(())?;
    let mut start = 0;
    let cut = |expected: &Number| {
        let (field, from) = (
            theirs.text.get(..expected.at.end)?,
            std::mem::replace(&mut start, expected.at.end),
        );
        let starts = (from..field.len()).filter(|&at| field.is_char_boundary(at));
        starts
            .filter_map(|at| number_at(field, at))
            .find(|it| it.at.end == field.len())
    };
    ours.scanned.numbers.iter().map(cut).collect()
}
