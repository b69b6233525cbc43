//! How much of the text comes back.

use std::collections::HashMap;

use lpf_port::Input;
use lpf_tests::{input, sample};

use crate::bodies::{BLAS, DRIVERS, FIXTURES, LAPACK, SAMPLES, Trip};
use crate::support::file_name;

fn lines(file: &Input) -> Vec<&[u8]> {
    file.bytes.split_inclusive(|&byte| byte == b'\n').collect()
}

/// A longest common subsequence, by Hunt and Szymanski's method.
fn common<'t>(first: &[&'t [u8]], second: &[&[u8]]) -> Vec<&'t [u8]> {
    if first == second {
        return first.to_vec();
    }
    let mut places: HashMap<_, Vec<usize>> = HashMap::new();
    for (place, line) in second.iter().enumerate().rev() {
        places.entry(line).or_default().push(place);
    }
    // For each length, the earliest place at which a subsequence of it ends, and its last link.
    let mut ends: Vec<(usize, usize)> = Vec::new();
    let mut links: Vec<(&[u8], Option<usize>)> = Vec::new();
    for line in first {
        for &place in places.get(line).into_iter().flatten() {
            if let Err(length) = ends.binary_search_by_key(&place, |end| end.0) {
                links.push((line, length.checked_sub(1).map(|shorter| ends[shorter].1)));
                let end = (place, links.len() - 1);
                match ends.get_mut(length) {
                    Some(later) => *later = end,
                    None => ends.push(end),
                }
            }
        }
    }
    let chain = std::iter::successors(ends.last().map(|end| end.1), |&link| links[link].1);
    let mut lines: Vec<_> = chain.map(|link| links[link].0).collect();
    lines.reverse();
    lines
}

#[derive(Default)]
struct Counts {
    files: usize,
    whole_files: usize,
    lines: usize,
    left_alone: usize,
    returned: usize,
}

/// Also checks that the lines which convert left alone are all there, in their order.
fn count<'t>(trips: impl IntoIterator<Item = &'t Trip>) -> Counts {
    let (mut counts, mut losses) = (Counts::default(), Vec::new());
    for trip in trips {
        let stages = trip.original.iter().zip(&trip.ported).zip(&trip.reverted);
        for ((file, ported), reverted) in stages {
            let (original, reverted) = (lines(file), lines(reverted));
            let left_alone = common(&original, &lines(ported));
            let mut rest = reverted.iter();
            if let Some(lost) = left_alone.iter().find(|&line| !rest.any(|one| one == line)) {
                let lost = String::from_utf8_lossy(lost);
                losses.push(format!("{}: {lost}", file_name(file)));
            }
            counts.files += 1;
            counts.whole_files += usize::from(original == reverted);
            counts.lines += original.len();
            counts.left_alone += left_alone.len();
            counts.returned += common(&original, &reverted).len();
        }
    }
    assert!(losses.is_empty(), "{}", losses.concat());
    counts
}

/// Prints a row of the table in docs/reverting.md, and holds the share of changed lines to `least`.
fn check<'t>(body: &str, trips: impl IntoIterator<Item = &'t Trip>, least: f64) {
    let counts = count(trips);
    let percent = |part: usize, whole: usize| 100.0 * part as f64 / whole as f64;
    let changed = counts.lines - counts.left_alone;
    let of_changed = percent(counts.returned - counts.left_alone, changed);
    println!(
        "{body}: {:.3}% of {} lines, {of_changed:.2}% of the {changed} that convert changed, {} of {} files",
        percent(counts.returned, counts.lines),
        counts.lines,
        counts.whole_files,
        counts.files,
    );
    assert!(of_changed >= least);
}

#[test]
fn the_samples_come_back() {
    check("samples", &*SAMPLES, 90.0);
}

#[test]
fn the_fixtures_come_back() {
    check("fixtures", &*FIXTURES, 85.0);
}

#[test]
fn blas_comes_back() {
    check("BLAS", [&*BLAS], 100.0);
}

#[test]
fn the_drivers_come_back() {
    check("six LAPACK drivers", [&*DRIVERS], 100.0);
}

#[test]
#[ignore = "takes a minute without optimisation"]
fn lapack_comes_back() {
    check("LAPACK", [&*LAPACK], 99.0);
}

#[test]
fn saxpy_comes_back_whole_from_every_type() {
    for target in ["bf16", "fp16", "fp8_e4m3", "fp8_e5m2", "fp32", "generic"] {
        let trip = Trip::through(target, vec![sample("saxpy.f90")]);
        let text = |files: &[Input]| String::from_utf8_lossy(&files[0].bytes).into_owned();
        assert_ne!(text(&trip.ported), text(&trip.original));
        assert_eq!(text(&trip.reverted), text(&trip.original), "{target}");
    }
}

#[test]
fn a_break_stays_where_the_port_would_have_made_it_too() {
    let text = "      SUBROUTINE S
      REAL               BQRA21, BRQA21, DDUM, DNORMA, DNORMB,
     $                   DSCALE,
     $                   DSUM
      END
";
    let trip = Trip::of(vec![input("s.f", text)]);
    assert_eq!(String::from_utf8_lossy(&trip.reverted[0].bytes), text);
}
