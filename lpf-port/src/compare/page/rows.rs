//! What the page says of each run.

use minijinja::{Value, context};

use super::listing::Listing;
use super::text;
use crate::compare::report::{
    Advice, Agreement, Difference, Ending, Finding, Remedy, Report, Row, Run, Verdict,
};
use crate::compare::table::{digits_of, ending};

/// The program, by its first file.
pub fn subject(report: &Report) -> String {
    let Some((first, others)) = report.files.split_first() else {
        return String::new();
    };
    let first = text::line(&first.to_string_lossy());
    match others.len() {
        0 => first,
        more => format!("{first} and {}", text::counted(more, "more file")),
    }
}

/// The answer in a few sentences.
pub fn summary(rows: &[Row]) -> String {
    let phrases = [
        (Verdict::Survives, "Survives"),
        (Verdict::Inaccurate, "Loses accuracy"),
        (Verdict::Breaks, "Breaks"),
    ];
    let sentences = phrases.iter().filter_map(|(verdict, phrase)| {
        let rows = rows.iter().filter(|row| row.verdict == *verdict);
        let names: Vec<_> = rows.map(|row| row.format).collect();
        Some(match names.split_last()? {
            (only, []) => format!("{phrase} in {only}."),
            (last, others) => format!("{phrase} in {} and {last}.", others.join(", ")),
        })
    });
    sentences.collect::<Vec<_>>().join(" ")
}

pub fn check(report: &Report) -> Value {
    let check = &report.check;
    let (title, other) = match check.finding {
        Finding::Same => ("The port is faithful.", report.wrapper.format),
        Finding::PortDiffers => ("The port differs.", report.wrapper.format),
        Finding::NotRepeatable => ("The runs differ.", "another run"),
    };
    context! {
        passed => check.finding == Finding::Same,
        title,
        other,
        text => text::prose(&check.text),
        difference => check.difference.as_ref().map(difference),
    }
}

/// The whole number of digits that a bar of full width stands for.
pub fn full_bar(rows: &[Row]) -> u32 {
    let most = rows.iter().filter_map(digits_of).fold(0.0, f64::max);
    most as u32 + 1
}

pub fn row(row: &Row, listing: &Listing) -> Value {
    let agreement = &row.agreement;
    let faults = row.faults.iter().map(|fault| {
        context! {
            event => text::event(fault.event),
            text => text::prose(&fault.text),
            place => listing.link(fault.place.as_ref()),
            source => fault.place.as_ref().and_then(|place| listing.statement(place)),
        }
    });
    let summaries = row.trace.iter().flat_map(|trace| trace.summaries());
    let events = summaries.map(|(event, summary)| {
        context! {
            event => text::event(event),
            count => text::count(summary.count),
            first => listing.link(summary.first.place.as_ref()),
            most => listing.link(summary.most_frequent.place.as_ref()),
        }
    });
    context! {
        name => row.format,
        verdict => match row.verdict {
            Verdict::Survives => "survives",
            Verdict::Inaccurate => "inaccurate",
            Verdict::Breaks => "breaks",
        },
        run => run(&row.run),
        digits => agreement.digits.map(tenths),
        typical_digits => agreement.typical_digits.map(tenths),
        format_digits => digits_of(row).map(tenths),
        compared => text::counted(agreement.compared, "number"),
        worst => agreement.worst.as_ref().filter(|worst| worst.error != 0.0).map(difference),
        mismatch => agreement.first_mismatch.as_ref().map(difference),
        unpaired => unpaired(agreement),
        faults => Value::from_iter(faults),
        advice => Value::from_iter(row.advice.iter().map(advice)),
        is_traced => row.trace.is_some(),
        events => Value::from_iter(events),
    }
}

fn tenths(digits: f64) -> f64 {
    (10.0 * digits.clamp(0.0, 99.0)).round() / 10.0
}

fn difference(difference: &Difference) -> Value {
    context! {
        output => text::line(&difference.output),
        line => difference.line,
        expected => text::line(&difference.expected),
        actual => text::line(&difference.actual),
        expected_line => text::line(&difference.expected_line),
        actual_line => text::line(&difference.actual_line),
        error => text::error(difference.error),
    }
}

fn unpaired(agreement: &Agreement) -> Option<String> {
    let lines = |count| text::counted(count, "line");
    match (agreement.missing_lines, agreement.extra_lines) {
        (0, 0) => None,
        (missing, 0) => Some(format!("{} missing", lines(missing))),
        (0, extra) => Some(format!("{} extra", lines(extra))),
        (missing, extra) => Some(format!("{} missing, {extra} extra", lines(missing))),
    }
}

fn advice(advice: &Advice) -> Value {
    let title = match advice.remedy {
        Remedy::Scale { .. } => "Scale",
        Remedy::Keep { .. } => "Keep native",
        Remedy::WideAccumulation => "Accumulate wide",
        Remedy::OtherFormat => "Another way",
    };
    context! {
        title,
        text => text::prose(&advice.text),
        tried_digits => advice.tried_digits.map(tenths),
    }
}

pub fn run(run: &Run) -> Value {
    let outputs = run.outputs.iter().map(|output| {
        context! {
            name => text::line(&output.name),
            text => output.text.as_deref().map(text::excerpt),
        }
    });
    context! {
        ended_well => run.ending == Ending::Exited(0),
        ending => ending(&run.ending),
        seconds => (run.ending != Ending::NotBuilt).then(|| format!("{:.2}", run.seconds)),
        outputs => Value::from_iter(outputs),
        messages => text::excerpt(&run.messages),
    }
}
