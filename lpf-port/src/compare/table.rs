//! The report for a terminal.

use lpf_runtime::Format;

use super::Report;
use super::evidence::{Event, Place, Site, Summary};
use super::report::{Difference, Ending, Finding, Row, Verdict};

const WIDTH: usize = 96;
const MOST_MESSAGE_LINES: usize = 8;

/// Each event, with the heading of its column and its name in a sentence.
const EVENTS: [(Event, &str, &str); 6] = [
    (Event::Overflow, "overflow", "overflow"),
    (Event::Underflow, "underflow", "underflow to zero"),
    (Event::Subnormal, "subnormal", "subnormal result"),
    (Event::NewNan, "new NaN", "new NaN"),
    (Event::LostOperand, "lost operand", "lost operand"),
    (Event::UnfitInteger, "unfit integer", "unfit integer"),
];

impl Report {
    /// The report as plain text, without any control character but the line feed.
    pub fn to_text(&self) -> String {
        let mut text = Text::default();
        self.write_check(&mut text);
        text.gap();
        self.write_results(&mut text);
        text.gap();
        self.write_counts(&mut text);
        for row in &self.formats {
            text.gap();
            self.write_details(row, &mut text);
        }
        text.gap();
        for note in &self.notes {
            text.paragraph("note: ", note);
        }
        text.gap();
        if let Some(tolerance) = self.tolerance {
            let failed = self
                .formats
                .iter()
                .filter(|it| it.verdict != Verdict::Survives);
            let failed: Vec<_> = failed.map(|row| row.format).collect();
            text.line(&match failed.is_empty() {
                true => format!("Every format is within the tolerance of {tolerance:e}."),
                false => format!(
                    "Not within the tolerance of {tolerance:e}: {}.",
                    failed.join(", ")
                ),
            });
        }
        text.0.trim_end().to_owned() + "\n"
    }

    fn write_check(&self, text: &mut Text) {
        text.paragraph("", &self.check.text);
        let is_of_port = self.check.finding == Finding::PortDiffers;
        if let Some(difference) = &self.check.difference {
            let other = if is_of_port {
                self.wrapper.format
            } else {
                "again"
            };
            text.difference("first difference", difference, other);
        }
        if is_of_port && self.wrapper.run.ending != self.original.ending {
            text.messages(&self.wrapper.run.messages);
        }
    }

    fn write_results(&self, text: &mut Text) {
        let heading = [
            "format",
            "verdict",
            "digits kept",
            "typical",
            "worst error",
            "where",
        ];
        let cells = |row: &Row| {
            let (agreement, none) = (&row.agreement, || "-".to_owned());
            let worst = agreement.worst.as_ref().filter(|worst| worst.error != 0.0);
            let verdict = match row.verdict {
                Verdict::Survives => "survives",
                Verdict::Inaccurate => "inaccurate",
                Verdict::Breaks => "breaks",
            };
            let (error, place) = match worst {
                _ if row.run.ending != self.original.ending => (none(), ending(&row.run.ending)),
                Some(worst) if worst.error.is_finite() => {
                    (format!("{:.1e}", worst.error), at(worst))
                }
                Some(worst) => ("not finite".into(), at(worst)),
                None if agreement.compared == 0 => (none(), "no numbers to compare".into()),
                None => ("0".into(), String::new()),
            };
            let of = digits_of(row).unwrap_or_default();
            vec![
                row.format.into(),
                verdict.into(),
                match agreement.digits {
                    Some(_) if worst.is_none() => "all".into(),
                    Some(digits) => format!("{digits:.1} of {of:.1}"),
                    None => none(),
                },
                (agreement.typical_digits.filter(|_| worst.is_some()))
                    .map_or_else(none, |digits| format!("{digits:.1}")),
                error,
                place,
            ]
        };
        let heading = heading.map(String::from).to_vec();
        let rows = [heading].into_iter().chain(self.formats.iter().map(cells));
        text.table(rows.collect(), 2..5);
    }

    fn write_counts(&self, text: &mut Text) {
        let cells = |row: &Row| {
            let summaries = row.trace.as_ref()?.summaries();
            let counts = EVENTS.map(|(event, ..)| summaries.get(&event).map_or(0, |it| it.count));
            let counts = counts.into_iter().map(|count| count.to_string());
            Some([row.format.to_owned()].into_iter().chain(counts).collect())
        };
        let rows = [&self.wrapper].into_iter().chain(&self.formats);
        let mut rows: Vec<Vec<_>> = rows.filter_map(cells).collect();
        if !rows.is_empty() {
            let heading = ["events"].into_iter().chain(EVENTS.map(|it| it.1));
            rows.insert(0, heading.map(String::from).collect());
            text.table(rows, 1..EVENTS.len() + 1);
        }
    }

    fn write_details(&self, row: &Row, text: &mut Text) {
        let (mut body, agreement) = (Text::default(), &row.agreement);
        if row.run.ending != self.original.ending {
            body.line(&format!("  It {}.", ending(&row.run.ending)));
            if row.run.messages != self.wrapper.run.messages {
                body.messages(&row.run.messages);
            }
        }
        if row.verdict != Verdict::Survives {
            if let Some(worst) = agreement.worst.as_ref().filter(|it| it.error != 0.0) {
                body.difference("worst error", worst, row.format);
            }
            if let Some(mismatch) = &agreement.first_mismatch {
                body.difference("first other line", mismatch, row.format);
            }
        }
        if agreement.missing_lines + agreement.extra_lines > 0 {
            body.line(&format!(
                "  lines without a partner: {} of the original, {} of {}",
                agreement.missing_lines, agreement.extra_lines, row.format
            ));
        }
        for fault in &row.faults {
            let place = place(fault.place.as_ref(), fault.within.as_deref());
            body.paragraph("  fault: ", &format!("{place}: {}", fault.text));
            self.write_source(fault.place.as_ref(), &mut body);
        }
        let summaries = row.trace.as_ref().map(|trace| trace.summaries());
        for (event, _, name) in EVENTS {
            if let Some(summary) = summaries.as_ref().and_then(|it| it.get(&event)) {
                self.write_event(name, summary, &mut body);
            }
        }
        for advice in &row.advice {
            body.paragraph("  advice: ", &advice.text);
            if let Some(digits) = advice.tried_digits {
                body.line(&format!("          Tried: that keeps {digits:.1} digits."));
            }
        }
        if !body.0.is_empty() {
            let is_harmless = row.verdict == Verdict::Survives && row.trace.is_some();
            let remark = if is_harmless { ": no fault" } else { "" };
            text.line(&format!("{}{remark}", row.format));
            text.0 += &body.0;
        }
    }

    fn write_event(&self, name: &str, summary: &Summary, text: &mut Text) {
        let mut write = |role: &str, site: &Site| {
            let place = place(site.place.as_ref(), site.within.as_deref());
            let count = match site.count == summary.count {
                true => site.count.to_string(),
                false => format!("{} of {}", site.count, summary.count),
            };
            text.line(&format!("  {name}{role} ({count}): {place}"));
            self.write_source(site.place.as_ref(), text);
            if let Some(caller) = site.callers.first() {
                text.line(&format!(
                    "      called from {}",
                    self::place(Some(caller), None)
                ));
            }
        };
        if summary.first.count == summary.count {
            write("", summary.first);
        } else if std::ptr::eq(summary.first, summary.most_frequent) {
            write(", first and most frequent", summary.first);
        } else {
            write(", first", summary.first);
            write(", most frequent", summary.most_frequent);
        }
    }

    fn write_source(&self, place: Option<&Place>, text: &mut Text) {
        let line = place.and_then(|it| self.sources.get(&it.file)?.get(it.line.checked_sub(1)?));
        if let Some(line) = line {
            text.quote("      | ", line.trim());
        }
    }
}

fn at(difference: &Difference) -> String {
    format!("{}:{}", difference.output, difference.line)
}

fn place(place: Option<&Place>, within: Option<&str>) -> String {
    let within = within
        .map(|name| format!(", in {name}"))
        .unwrap_or_default();
    match place {
        Some(place) => format!("{}:{}{within}", place.file.display(), place.line),
        None => format!("an unknown line{within}"),
    }
}

/// The decimal digits that one rounding to the row's format keeps.
pub(super) fn digits_of(row: &Row) -> Option<f64> {
    Format::named(row.format).map(|format| f64::from(format.digits()) * 2f64.log10())
}

/// What a run did, to follow its name.
pub(super) fn ending(ending: &Ending) -> String {
    match ending {
        Ending::Exited(status) => format!("exited with status {status}"),
        Ending::Signalled(signal) => match signal_hook::low_level::signal_name(*signal) {
            Some(name) => format!("crashed with {name}"),
            None => format!("crashed with signal {signal}"),
        },
        Ending::TimedOut => "passed its time limit".into(),
        Ending::Flooded => "flooded its output".into(),
        Ending::NotBuilt => "could not be built".into(),
    }
}

/// Text that cannot drive a terminal, or turn the direction of writing.
pub(super) fn printable(text: &str) -> String {
    let mut printable = String::new();
    for character in text.chars() {
        let is_directional = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        match character {
            '\t' => printable.push(' '),
            _ if character.is_control() || is_directional => {
                printable.extend(character.escape_default());
            }
            _ => printable.push(character),
        }
    }
    printable
}

#[derive(Default)]
struct Text(String);

impl Text {
    fn line(&mut self, line: &str) {
        self.0 += printable(line).trim_end();
        self.0.push('\n');
    }

    fn gap(&mut self) {
        if !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
    }

    /// Wraps the text, with its later lines under its first. A flag stays with its value.
    fn paragraph(&mut self, label: &str, text: &str) {
        let (mut line, mut words) = (label.to_owned(), text.split(' '));
        while let Some(word) = words.next() {
            let value = word.starts_with("--").then(|| words.next()).flatten();
            let word = value.map_or(word.into(), |value| format!("{word} {value}"));
            if line.len() > label.len() && line.chars().count() + word.chars().count() > WIDTH {
                self.line(&line);
                line = " ".repeat(label.len());
            }
            line += &(word + " ");
        }
        self.line(&line);
    }

    /// As much of a line as fits.
    fn quote(&mut self, label: &str, text: &str) {
        let text = text.trim_end();
        let end = text.floor_char_boundary(WIDTH.saturating_sub(label.len()));
        let rest = if end < text.len() { "..." } else { "" };
        self.line(&format!("{label}{}{rest}", &text[..end]));
    }

    fn messages(&mut self, messages: &str) {
        let lines = messages.lines().filter(|line| !line.trim().is_empty());
        for line in lines.take(MOST_MESSAGE_LINES) {
            self.line(&format!(
                "      | {}",
                &line[..line.floor_char_boundary(4 * WIDTH)]
            ));
        }
    }

    fn difference(&mut self, title: &str, difference: &Difference, other: &str) {
        let Difference {
            expected,
            actual,
            expected_line,
            actual_line,
            ..
        } = difference;
        let are_numbers = expected.trim() != expected_line.trim() && !actual.is_empty();
        let values = are_numbers.then(|| format!(": {actual} for {expected}"));
        self.line(&format!(
            "  {title} at {}{}",
            at(difference),
            values.unwrap_or_default()
        ));
        // The place must be in sight, however long the lines are.
        let pairs = expected_line.bytes().zip(actual_line.bytes());
        let common = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        let place = expected_line.find(expected).filter(|_| are_numbers);
        let place = place.unwrap_or(common);
        for (name, line) in [("original", expected_line), (other, actual_line)] {
            let shown = match place > 2 * WIDTH / 3 && !line.is_empty() {
                true => format!(
                    "...{}",
                    &line[line.floor_char_boundary(place - WIDTH / 3)..]
                ),
                false => line.clone(),
            };
            self.quote(&format!("    {name:8} | "), &shown);
        }
    }

    /// The `numeric` columns are set flush right.
    fn table(&mut self, rows: Vec<Vec<String>>, numeric: std::ops::Range<usize>) {
        let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        for row in &rows {
            let cells = row.iter().enumerate().map(|(column, cell)| {
                let width = width(column);
                match numeric.contains(&column) {
                    true => format!("{cell:>width$}"),
                    false => format!("{cell:width$}"),
                }
            });
            self.line(&cells.collect::<Vec<_>>().join("  "));
        }
    }
}
