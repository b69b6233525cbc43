//! Holds the wrapper against the original, and finds who is at fault if they differ.

use std::sync::LazyLock;

use lpf_runtime::Format;
use regex::Regex;

use super::Result;
use super::numbers::scan;
use super::reference::Reference;
use super::report::{Check, Difference, Ending, Finding, Output, Row, Run};
use super::stage::Stage;
use super::table::ending;

const MOST_TIMINGS: usize = 32;

/// The most characters that are kept of a line that differs.
const QUOTED: usize = 400;

pub(super) fn wrapper(
    run: &Run,
    format: &Format,
    reference: &mut Reference,
    stage: &Stage,
) -> Result<Check> {
    let name = format.name;
    let verdict = |finding, text: String, difference: Option<Difference>| {
        let hint = difference.as_ref().and_then(ignore_hint);
        Ok(Check {
            finding,
            text: text + &hint.map(|hint| format!(" {hint}")).unwrap_or_default(),
            difference,
        })
    };
    if run.ending == Ending::NotBuilt {
        let text = format!(
            "The {name} port could not be built, although the original could. The port is at fault, not the precision."
        );
        let hint = match run.messages.contains("mismatch") {
            true => {
                " If the original's arguments do not match either, pass --fflags -fallow-argument-mismatch."
            }
            false => "",
        };
        return verdict(Finding::PortDiffers, text + hint, None);
    }
    let is_same = |run: &Run, reference: &Reference| {
        run.ending == reference.run.ending && first_difference(reference, run).is_none()
    };
    if !is_same(run, reference) {
        let again = reference.repeat(stage)?;
        leave_out_timings(reference, &again);
        if !is_same(&again, reference) {
            let text = "Two runs of the original differ. The program is not repeatable, so the errors below need not be due to the precision.";
            let difference = first_difference(reference, &again);
            return verdict(Finding::NotRepeatable, text.into(), difference);
        }
    }
    if is_same(run, reference) {
        let text = format!("The {name} port does exactly what the original does.");
        return verdict(Finding::Same, text, None);
    }
    let how = match run.ending == reference.run.ending {
        true => "differs from the original".into(),
        false => format!("{}, unlike the original", ending(&run.ending)),
    };
    let text = format!(
        "The {name} port {how}, although two runs of the original agree. The port is at fault, not the precision, unless the program reads a clock or a variable that it has not set."
    );
    verdict(Finding::PortDiffers, text, first_difference(reference, run))
}

/// A line with one number that is called a time, and that varies by itself, holds no result.
/// Nor does one that begins with the same two words, though it may be the same by chance.
fn leave_out_timings(reference: &mut Reference, again: &Run) {
    let pattern_of = |line: &str| timing_pattern(line).filter(|_| scan(line).numbers.len() == 1);
    let heading = |line: &str| {
        let words = line.split(|it: char| !it.is_alphabetic());
        Vec::from_iter(words.filter(|word| !word.is_empty()).take(2)).join(" ")
    };
    let mut places = Vec::new();
    while places.len() < MOST_TIMINGS
        && let Some(difference) = first_difference(reference, again)
        && pattern_of(&difference.expected_line)
            .is_some_and(|it| it.is_match(&difference.actual_line))
    {
        let (known, varying) = (places.len(), heading(&difference.expected_line));
        for output in &reference.run.outputs {
            let lines = output.text.as_deref().unwrap_or_default().lines().zip(1..);
            for (line, number) in lines.filter(|(line, _)| heading(line) == varying) {
                let is_new = !reference.ignored.iter().any(|it| it.is_match(line));
                if is_new
                    && places.len() < MOST_TIMINGS
                    && let Some(pattern) = pattern_of(line)
                {
                    reference.ignored.push(pattern);
                    places.push((output.name.clone(), number, line.trim().to_owned()));
                }
            }
        }
        if places.len() == known {
            break;
        }
    }
    if let Some((.., example)) = places.first() {
        let by_output = places.chunk_by(|a, b| a.0 == b.0).map(|places| {
            let numbers: Vec<_> = places.iter().map(|it| usize::to_string(&it.1)).collect();
            format!("{}:{}", places[0].0, numbers.join(", "))
        });
        reference.notes.push(format!(
            "Timings differ between two runs of the original, so these lines and their like were left out: {}. The first is `{example}`.",
            by_output.collect::<Vec<_>>().join("; ")
        ));
    }
}

/// Matches the line with any other numbers in it, if it looks like a timing.
fn timing_pattern(line: &str) -> Option<Regex> {
    static WORDS: LazyLock<Option<Regex>> = LazyLock::new(|| {
        let words = "(run|wall|cpu)?time|timings?|elapsed|took|cpu|wall|clock|ticks|date|(milli|micro)?seconds?|secs?|ms|[kmgt]?flops?";
        Regex::new(&format!("(?i)(^|[^a-z])({words})($|[^a-z])")).ok()
    });
    WORDS.as_ref()?.find(line)?;
    let (mut pattern, mut start) = (String::from("^ *"), 0);
    for number in scan(line).numbers {
        let words = line.get(start..number.at.start).unwrap_or_default();
        pattern += &format!("{} *[^ ]+ *", regex::escape(words.trim()));
        start = number.at.end;
    }
    Regex::new(&format!(
        "{pattern}{} *$",
        regex::escape(line[start..].trim())
    ))
    .ok()
}

fn ignore_hint(difference: &Difference) -> Option<String> {
    let line = &difference.expected_line;
    timing_pattern(line)?;
    let labels = line.split(|it: char| !it.is_alphabetic() && it != ' ' && it != '_');
    let label = labels.map(str::trim).max_by_key(|label| label.len())?;
    Some(format!(
        "If {}:{} is a timing, leave it out with --ignore '{label}'.",
        difference.output, difference.line
    ))
}

/// A timing that is the same in the wrapper by chance shows only as a format's error.
pub(super) fn timing_among_results(row: &Row) -> Option<String> {
    ignore_hint(row.agreement.worst.as_ref()?)
}

fn first_difference(reference: &Reference, run: &Run) -> Option<Difference> {
    let is_kept = |(line, _): &(&str, usize)| !reference.ignored.iter().any(|it| it.is_match(line));
    let within = |ours: &Output| {
        let theirs = run.outputs.iter().find(|it| it.name == ours.name);
        let texts = [Some(ours), theirs].map(|it| it.and_then(|it| it.text.as_deref()));
        let [mut expected, mut actual] =
            texts.map(|text| text.unwrap_or_default().lines().zip(1..).filter(is_kept));
        let mut line = 0;
        loop {
            let (ours_next, theirs_next) = (expected.next(), actual.next());
            line = ours_next.map_or(line + 1, |(_, number)| number);
            let pair = [ours_next, theirs_next].map(|it| it.map(|(text, _)| text));
            if pair[0] != pair[1] || texts[1].is_none() {
                let [expected, actual] = around_difference(pair.map(Option::unwrap_or_default));
                return Some(Difference {
                    output: ours.name.clone(),
                    line,
                    expected_line: expected.clone(),
                    actual_line: actual.clone(),
                    expected,
                    actual,
                    error: f64::INFINITY,
                });
            }
            pair[0]?;
        }
    };
    let outputs = reference.run.outputs.iter();
    outputs.chain(&reference.unformatted).find_map(within)
}

/// Long lines are cut to where they part.
fn around_difference(lines: [&str; 2]) -> [String; 2] {
    let pairs = lines[0].chars().zip(lines[1].chars());
    let common = pairs.take_while(|(ours, theirs)| ours == theirs).count();
    let skipped = common.saturating_sub(QUOTED / 2);
    lines.map(|line| line.chars().skip(skipped).take(QUOTED).collect())
}

#[cfg(test)]
mod tests {
    use super::timing_pattern;

    #[test]
    fn a_timing_matches_its_other_values_and_no_other_line() {
        let pattern = timing_pattern(" CPU time (s):   1.25000004E-02").unwrap();
        assert!(pattern.is_match(" CPU time (s):  0.250000000    "));
        assert!(!pattern.is_match(" residual:  0.25"));
        assert!(timing_pattern(" 1.25").is_none());
        assert!(timing_pattern(" lifetimes 1.25").is_none());
    }
}
