//! The habits of a file that new lines follow, and how its columns are counted.

use super::Layout;
use super::margin::{self, continuation_mark};
use crate::source::fixed::{MARGIN, STANDARD_LIMIT};
use crate::source::line_length::ends_in_card_number;
use crate::source::{Encoding, Form, SourceFile};

pub(super) struct Style {
    pub form: Form,
    pub limit: usize,
    pub encoding: Encoding,
    /// The mark that starts the file's first continuation line.
    pub mark: Option<char>,
    /// Whether columns 73 to 80 hold card numbers.
    pub numbered: bool,
    /// Whether continued lines have `&` in column 73, to be valid in free form too.
    pub intersection: bool,
    /// Whether the edits undo earlier ones.
    pub undoes: bool,
    macro_growth: Option<(&'static str, usize)>,
}

impl Style {
    pub fn of(file: &SourceFile, layout: &Layout, undoes: bool) -> Self {
        let text = file.decoded();
        let mut continuations = file.pieces().windows(2).filter(|pair| {
            pair[0].line == pair[1].line && margin::is_statement(file, pair[0].line)
        });
        let first = continuations.next();
        let has_cards = file.form() == Form::Fixed && file.line_length() == STANDARD_LIMIT;
        let beyond = |row| {
            text.row(row)
                .get(STANDARD_LIMIT..)
                .unwrap_or_default()
                .trim_start()
        };
        Self {
            form: file.form(),
            limit: file.line_length(),
            encoding: text.encoding,
            mark: first.and_then(|pair| continuation_mark(file, &pair[1])),
            numbered: has_cards
                && (0..text.rows.len()).any(|row| ends_in_card_number(text.row(row))),
            intersection: has_cards
                && first.is_some_and(|pair| beyond(pair[0].row).starts_with('&')),
            undoes,
            macro_growth: layout.macro_growth,
        }
    }

    /// The columns of fixed-form code.
    pub fn field(&self) -> usize {
        self.limit - MARGIN
    }

    /// The columns that the start of a line takes.
    pub fn columns(&self, line: &str) -> usize {
        match self.form {
            Form::Fixed if has_tab_in_margin(line) => {
                MARGIN + self.encoding.width(&line[margin::code_start(line)..])
            }
            _ => self.encoding.width(line),
        }
    }

    /// The columns by which the preprocessor may lengthen the macro, if it starts at `at`.
    pub fn growth_at(&self, text: &str, at: usize) -> Option<usize> {
        let (name, longest) = self.macro_growth?;
        let is_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let after = text[at..].strip_prefix(name)?;
        let is_whole = !after.starts_with(is_name) && !text[..at].ends_with(is_name);
        is_whole.then(|| longest.saturating_sub(name.len()))
    }

    /// Adds blanks until the line takes `columns`.
    pub fn pad(&self, line: &mut String, columns: usize) {
        let missing = columns.saturating_sub(self.columns(line));
        line.extend(std::iter::repeat_n(' ', missing));
    }
}

fn has_tab_in_margin(line: &str) -> bool {
    line.bytes().take(MARGIN).any(|byte| byte == b'\t')
}
