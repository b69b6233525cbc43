//! Decoded text, cut into physical lines.

use super::Encoding;

const END_OF_FILE_MARK: char = '\x1A';

/// Whether a character separates tokens and means nothing else.
pub(crate) fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\x0C' | '\r')
}

/// Offsets of one line in the decoded text.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PhysicalLine {
    /// Column 1, which comes after any form feeds.
    pub start: usize,
    /// Where the line end starts.
    pub end: usize,
    /// One past the line end.
    pub next: usize,
}

/// A file's characters and physical lines.
#[derive(Clone, Debug)]
pub(crate) struct Text {
    text: String,
    pub encoding: Encoding,
    pub rows: Vec<PhysicalLine>,
}

impl Text {
    pub(super) fn new(text: String, encoding: Encoding) -> Self {
        let trimmed = text.trim_end_matches([END_OF_FILE_MARK, '\r', '\n']).len();
        let marked = text[trimmed..].find(END_OF_FILE_MARK);
        let body = &text[..marked.map_or(text.len(), |at| trimmed + at)];
        let separator = if body.contains('\n') { '\n' } else { '\r' };
        let mut rows = Vec::with_capacity(body.len() / 32);
        let mut offset = 0;
        for line in body.split_inclusive(separator) {
            let content = line.trim_end_matches(['\r', '\n']);
            let end = offset + content.len();
            offset += line.len();
            let start = end - content.trim_start_matches('\x0C').len();
            rows.push(PhysicalLine {
                start,
                end,
                next: offset,
            });
        }
        Self {
            text,
            encoding,
            rows,
        }
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.text
    }

    /// One physical line, without its line end.
    pub(crate) fn row(&self, row: usize) -> &str {
        let PhysicalLine { start, end, .. } = self.rows[row];
        &self.text[start..end]
    }

    /// The index of the physical line that holds an offset.
    pub(super) fn row_at(&self, offset: usize) -> usize {
        self.rows
            .partition_point(|row| row.start <= offset)
            .saturating_sub(1)
    }
}
