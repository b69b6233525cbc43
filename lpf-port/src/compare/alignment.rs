//! Lines up two outputs, also where one has more lines than the other.

use std::ops::Range;
use std::time::{Duration, Instant};

use regex::Regex;
use similar::{Algorithm, DiffTag};

use super::accuracy::{Line, Tally};
use super::numbers::scan;
use super::report::{Agreement, Output};
use crate::precision::Precision;

/// After this, the search for the best alignment settles for a worse one.
const PATIENCE: Duration = Duration::from_secs(5);

/// How the outputs of a run agree with those of the original, which computes in `from`.
pub fn agreement(
    original: &[Output],
    run: &[Output],
    ignored: &[Regex],
    from: Precision,
) -> Agreement {
    let mut tally = Tally::new(from);
    for expected in original {
        let actual = run
            .iter()
            .find(|it| it.name == expected.name)
            .and_then(|it| it.text.as_deref());
        let [ours, theirs] =
            [expected.text.as_deref(), actual].map(|text| lines(text.unwrap_or_default(), ignored));
        tally.begin(
            &expected.name,
            &ours,
            &theirs,
            expected.text.is_some() && actual.is_none(),
        );
        if !pair_as_streams(&ours, &theirs, &mut tally) {
            pair_by_lines(&ours, &theirs, &mut tally);
        }
    }
    tally.finish()
}

fn lines<'t>(text: &'t str, ignored: &[Regex]) -> Vec<Line<'t>> {
    let kept = text
        .lines()
        .zip(1..)
        .filter(|(text, _)| !ignored.iter().any(|it| it.is_match(text)));
    let line = |(text, number)| Line {
        text,
        number,
        scanned: scan(text),
    };
    kept.map(line).collect()
}

/// List-directed output breaks its lines where the numbers' widths have it. So if the lines differ
/// in nothing but that, they are paired number by number.
fn pair_as_streams(ours: &[Line<'_>], theirs: &[Line<'_>], tally: &mut Tally) -> bool {
    let counts = |lines: &[Line<'_>]| {
        lines
            .iter()
            .map(|it| it.scanned.numbers.len())
            .collect::<Vec<_>>()
    };
    let words = |lines: &[Line<'_>]| {
        let mut all: Vec<_> = lines
            .iter()
            .flat_map(|it| it.scanned.words.bytes())
            .collect();
        all.dedup_by(|a, b| (*a, *b) == (b'#', b'#'));
        all
    };
    let (our_counts, their_counts) = (counts(ours), counts(theirs));
    let is_rewrapped = our_counts != their_counts
        && our_counts.iter().sum::<usize>() == their_counts.iter().sum::<usize>()
        && words(ours) == words(theirs);
    if is_rewrapped {
        tally.pair_streams(ours, theirs);
    }
    is_rewrapped
}

/// The runs of lines that have the same words, such as the rows of a table.
fn runs<'l>(lines: &'l [Line<'_>]) -> (Vec<&'l str>, Vec<usize>) {
    let (mut words, mut starts) = (Vec::new(), vec![0]);
    for run in lines.chunk_by(|a, b| a.scanned.words == b.scanned.words) {
        words.push(run[0].scanned.words.as_str());
        starts.push(starts[starts.len() - 1] + run.len());
    }
    (words, starts)
}

fn pair_by_lines(ours: &[Line<'_>], theirs: &[Line<'_>], tally: &mut Tally) {
    let ((our_words, our_starts), (their_words, their_starts)) = (runs(ours), runs(theirs));
    let deadline = Some(Instant::now() + PATIENCE);
    for change in
        similar::capture_diff_slices_deadline(Algorithm::Myers, &our_words, &their_words, deadline)
    {
        let of_runs = |old: Range<usize>, new: Range<usize>| {
            (
                &ours[our_starts[old.start]..our_starts[old.end]],
                &theirs[their_starts[new.start]..their_starts[new.end]],
            )
        };
        let (tag, old, new) = change.as_tag_tuple();
        if tag == DiffTag::Equal {
            for (old, new) in old.zip(new) {
                let (ours, theirs) = of_runs(old..old + 1, new..new + 1);
                pair_runs(ours, theirs, tally);
            }
            continue;
        }
        let (ours, theirs) = of_runs(old, new);
        if ours.len() == theirs.len() {
            ours.iter()
                .zip(theirs)
                .for_each(|(ours, theirs)| tally.pair(ours, theirs, false));
        } else {
            ours.iter().for_each(|line| tally.missing(line));
            theirs
                .iter()
                .for_each(|line| tally.extra(line, ours.first()));
        }
    }
}

/// Where an iteration took more steps or fewer, the steps pair off from the first, and the last
/// one, which holds the result, goes with the last.
fn pair_runs(ours: &[Line<'_>], theirs: &[Line<'_>], tally: &mut Tally) {
    if pair_as_streams(ours, theirs, tally) {
        return;
    }
    let (Some((our_last, ours)), Some((their_last, theirs))) =
        (ours.split_last(), theirs.split_last())
    else {
        return;
    };
    let common = ours.len().min(theirs.len());
    ours.iter()
        .zip(theirs)
        .for_each(|(ours, theirs)| tally.pair(ours, theirs, false));
    ours[common..].iter().for_each(|line| tally.missing(line));
    theirs[common..]
        .iter()
        .for_each(|line| tally.extra(line, Some(our_last)));
    tally.pair(our_last, their_last, ours.len() != theirs.len());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compare(original: &str, run: &str) -> Agreement {
        let output = |text: &str| {
            [Output {
                name: "stdout".into(),
                text: Some(text.into()),
            }]
        };
        let ignored = [Regex::new("^time").unwrap()];
        agreement(&output(original), &output(run), &ignored, Precision::Real32)
    }

    #[track_caller]
    fn has_error(original: &str, run: &str, line: usize, error: f64) -> Agreement {
        let agreement = compare(original, run);
        let worst = agreement.worst.as_ref().unwrap();
        assert!(
            worst.error == error || (worst.error / error - 1.0).abs() < 1e-6,
            "{worst:?}"
        );
        assert_eq!(worst.line, line);
        agreement
    }

    #[test]
    fn finds_the_worst_number() {
        let found = has_error(
            "time 1.0\na 2.000 4.000\nb 1.0D+02",
            "time 9.0\na 2.002 4.040\nb 100.",
            2,
            0.01,
        );
        assert_eq!(
            (found.compared, found.is_identical, found.has_other_words),
            (3, false, false)
        );
        assert!((found.digits.unwrap() - 2.0).abs() < 1e-6);
        assert!(compare("time 1\nx 1.5", "time 2\nx 1.5").is_identical);
    }

    #[test]
    fn what_is_no_number_has_no_digits() {
        for lost in ["NaN", "-Infinity", "*****"] {
            let found = has_error("x = 1.000", &format!("x = {lost}"), 1, f64::INFINITY);
            assert_eq!(found.digits, Some(0.0));
        }
        let touching = has_error("  1.50 22.50  3.00", "************  3.00", 1, f64::INFINITY);
        assert_eq!((touching.compared, touching.has_other_words), (3, false));
        assert!(compare("*** NaN 1.0", "*** NaN 1.00").worst.is_none());
    }

    #[test]
    fn iterations_may_differ_in_number() {
        let original = "1 3.000\n2 2.100\n3 2.010\n4 2.000\ndone in 4\nroot 2.000";
        let found = has_error(original, "1 3.000\n2 2.020\ndone in 2\nroot 2.020", 4, 0.01);
        assert_eq!(
            (
                found.missing_lines,
                found.extra_lines,
                found.has_other_words
            ),
            (2, 0, false)
        );
        let blocks = "step 1\nx 1.00\nstep 2\nx 2.00\nend 5.00";
        let found = has_error(
            blocks,
            "step 1\nx 1.00\nstep 2\nx 2.00\nstep 3\nx 2.00\nend 5.50",
            5,
            0.1,
        );
        assert_eq!((found.extra_lines, found.has_other_words), (2, false));
        has_error("iterations 10\nx 1.00", "iterations 30\nx 1.01", 2, 0.01);
    }

    #[test]
    fn what_converges_is_measured_against_its_start() {
        let steps = "1 3.000 5.0E-01\n2 2.010 1.0E-03\n3 2.000 1.0E-06";
        has_error(steps, "1 3.000 5.0E-01\n2 2.020 0.0E+00", 3, 0.01);
        let decayed = "1 3.000 5.0E-01\n2 2.010 1.0E-03\n3 2.000 0.0E+00";
        has_error(&steps.replace("E-06", "E-04"), decayed, 3, 1.0);
    }

    #[test]
    fn a_result_beside_an_error_is_no_error() {
        has_error("x 0.0100 error 1.0E-07", "x 0.0200 error 1.0E-03", 1, 1.0);
    }

    #[test]
    fn other_integers_and_words_count() {
        has_error("particles 1000 at 1.00", "particles 256 at 1.00", 1, 0.744);
        has_error("info 0", "info 3", 1, 3.0);
        assert!(compare("converged 1.0", "diverged 1.0").has_other_words);
        assert!(compare("x 1.0\ny 2.0", "x 1.0").has_other_words);
    }

    #[test]
    fn noise_is_measured_against_its_neighbours() {
        has_error(
            "s 2.000\ns 8.7E-08",
            "s 2.000\ns 2.0E-03",
            2,
            (2e-3 - 8.7e-8) / 2.0,
        );
        has_error("residual 1.0E-07", "residual 1.0001E-03", 1, 1e-3);
        has_error("s 1.000\ns 1.00E-04", "s 1.000\ns 0.00E+00", 2, 1.0);
        has_error("v 5.000 0.001", "v 5.000 0.002", 1, 0.0002);
    }

    #[test]
    fn lines_may_break_elsewhere() {
        let found = has_error("v 1.00 2.00\n3.00", "v 1.00\n2.00 3.30", 2, 0.1);
        assert_eq!((found.compared, found.has_other_words), (3, false));
    }
}
