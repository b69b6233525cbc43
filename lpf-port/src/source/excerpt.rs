//! Physical lines for caret snippets.

use std::ops::Range;
use std::path::PathBuf;

use super::Text;

/// The physical lines that hold a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    /// The number of the first line, from 1.
    pub line: usize,
    /// The character of that line at which the span starts, from 1.
    pub column: usize,
    /// The decoded lines, with `\n` between them.
    pub text: String,
    /// The span within `text`.
    pub range: Range<usize>,
    /// The file that holds the lines, if the file that was asked only includes it.
    pub(crate) included: Option<PathBuf>,
}

impl Excerpt {
    pub(super) fn new(decoded: &Text, source: Range<usize>) -> Self {
        let first = decoded.row_at(source.start);
        let last = decoded.row_at(source.end);
        let mut excerpt = Self {
            line: first + 1,
            column: 1,
            text: String::new(),
            range: 0..0,
            included: None,
        };
        for (index, row) in decoded.rows.iter().enumerate().take(last + 1).skip(first) {
            let line = decoded.row(index);
            let within = |offset: usize| {
                let offset = offset.clamp(row.start, row.end) - row.start;
                (0..=offset)
                    .rfind(|&at| line.is_char_boundary(at))
                    .unwrap_or(0)
            };
            if index == first {
                excerpt.range.start = within(source.start);
                excerpt.column += line[..excerpt.range.start].chars().count();
            } else {
                excerpt.text.push('\n');
            }
            excerpt.range.end = excerpt.text.len() + within(source.end);
            excerpt.text.push_str(line);
        }
        excerpt
    }
}
