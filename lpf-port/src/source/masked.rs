//! Hides physical lines from the reader and the edits, and puts them back afterwards.

use std::collections::BTreeMap;
use std::ops::Range;

use super::fixed::Card;
use super::{Encoding, Excerpt, Form, MAX_FILE_BYTES, RowMap, Text, is_blank};

/// The comment that stands in for a hidden line, before the line's index.
const PLACEHOLDER: &str = "!lpf-hidden-";

/// Hidden lines by their index, each with the text that comes back in its place, if any.
pub(crate) type Hidden = BTreeMap<usize, Option<String>>;

/// A file's physical lines, before any of them is understood.
pub(crate) struct Rows(Text);

/// A preprocessor line, joined with its continuation lines.
pub(crate) struct Directive {
    pub rows: Range<usize>,
    pub text: String,
}

impl Rows {
    /// Nothing for a file that the reader will refuse.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let (text, encoding) =
            Encoding::decode(bytes.get(..).filter(|b| b.len() <= MAX_FILE_BYTES)?).ok()?;
        Some(Self(Text::new(text, encoding)))
    }

    pub fn count(&self) -> usize {
        self.0.rows.len()
    }

    pub fn get(&self, row: usize) -> &str {
        self.0.row(row)
    }

    pub fn excerpt(&self, row: usize) -> Excerpt {
        Excerpt::new(&self.0, self.0.rows[row].start..self.0.rows[row].end)
    }

    pub fn directives(&self, form: Option<Form>) -> Vec<Directive> {
        let mut found = Vec::new();
        let mut rows = 0..self.count();
        while let Some(first) = rows.next() {
            let line = self.get(first);
            let is_continuation = || {
                form != Some(Form::Free)
                    && matches!(Card::of(line), Card::Code(fields) if fields.mark.is_some())
            };
            if !line.trim_start_matches(is_blank).starts_with('#') || is_continuation() {
                continue;
            }
            let mut text = line.trim_matches(is_blank).to_owned();
            while text.ends_with('\\')
                && let Some(next) = rows.next()
            {
                text.pop();
                text += self.get(next).trim_end_matches(is_blank);
            }
            found.push(Directive {
                rows: first..rows.start,
                text,
            });
        }
        found
    }

    /// The file with a comment in the place of each hidden line.
    pub fn mask(&self, hidden: &Hidden) -> Option<Vec<u8>> {
        self.rewrite(|row| match hidden.contains_key(&row) {
            true => Some(format!("{PLACEHOLDER}{row}")),
            false => Some(self.get(row).to_owned()),
        })
    }

    /// A masked file with its hidden lines back, below the lines of `heading`. Nothing if a
    /// placeholder has gone, since its line would be lost.
    pub fn unmask(&self, hidden: &Hidden, heading: &str) -> Option<(Vec<u8>, RowMap)> {
        let (mut restored, mut map) = (0, RowMap::default());
        let bytes = self.rewrite(|row| {
            let line = self.get(row);
            let index = line
                .strip_prefix(PLACEHOLDER)
                .and_then(|index| index.parse().ok());
            let original = index.and_then(|index| hidden.get(&index));
            restored += usize::from(original.is_some());
            let mut text = original.cloned().unwrap_or_else(|| Some(line.to_owned()));
            if row == 0 && !heading.is_empty() {
                text = Some(format!("{heading}{}", text.unwrap_or_default()));
            }
            map.resize(
                row,
                text.as_ref().map_or(0, |text| text.split('\n').count()),
            );
            text
        });
        Some((bytes.filter(|_| restored == hidden.len())?, map))
    }

    /// The file with some runs of rows, which are in order, replaced by runs of another's.
    pub fn spliced(&self, other: &Self, runs: &[(Range<usize>, Range<usize>)]) -> Option<Vec<u8>> {
        let (mut text, mut copied) = (String::new(), 0);
        for (own, theirs) in runs {
            (copied <= own.start).then_some(())?;
            text += self.verbatim(copied..own.start);
            text += other.verbatim(theirs.clone());
            copied = own.end;
        }
        text += self.verbatim(copied..self.count());
        text += &self.0.as_str()[self.start_of(self.count())..];
        self.0.encoding.encode(&text).ok()
    }

    fn start_of(&self, row: usize) -> usize {
        row.checked_sub(1)
            .map_or(0, |above| self.0.rows[above].next)
    }

    fn verbatim(&self, rows: Range<usize>) -> &str {
        &self.0.as_str()[self.start_of(rows.start)..self.start_of(rows.end)]
    }

    /// The file with each line replaced or dropped, in its own encoding and line ends.
    pub fn rewrite(&self, mut line: impl FnMut(usize) -> Option<String>) -> Option<Vec<u8>> {
        let (text, rows) = (self.0.as_str(), &self.0.rows);
        let first_end = rows.first().map(|row| &text[row.end..row.next]);
        let line_end = first_end.filter(|end| !end.is_empty()).unwrap_or("\n");
        let mut result = String::with_capacity(text.len());
        let mut copied = 0;
        for (index, row) in rows.iter().enumerate() {
            if let Some(new) = line(index) {
                result += &text[copied..row.start];
                result += &new.replace('\n', line_end);
                result += &text[row.end..row.next];
            }
            copied = row.next;
        }
        result += &text[copied..];
        self.0.encoding.encode(&result).ok()
    }
}
