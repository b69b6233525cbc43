//! Reads `!lpf was:` comments back as the statements that they repeat.

use std::ops::Range;

use crate::options::Options;
use crate::revert::sheet::{Sheet, quoted, squeezed};
use crate::source::fixed::{Card, MARGIN, STANDARD_LIMIT};
use crate::source::{Form, Piece, ReadOptions, SourceFile, is_blank};
use crate::syntax::{self, Statement, StatementKind as Kind};

/// One original statement.
pub struct Quote {
    /// Its comments, as positions among the file's [`Sheet::quote_rows`].
    pub comments: Range<usize>,
    /// Its rows, with the least margin that makes them Fortran.
    pub rows: Vec<String>,
    /// Where each row's trailing comment begins.
    pub remarks: Vec<Option<usize>>,
    /// Its text, squeezed.
    pub code: String,
    /// Nothing if it needs a macro to be Fortran, or is none at all.
    pub statement: Option<Statement>,
    /// What the comment of a fixed-form first row holds, if that leaves its margin open.
    unindented: Option<String>,
}

/// How a comment of fixed form relates to the one above it.
#[derive(PartialEq)]
enum Role {
    Begins,
    Continues,
    /// A letter or digit may be a continuation mark, or begin a keyword or a label.
    Either,
}

/// Whether a quoted row of fixed form has kept all of its margin.
fn has_margin(text: &str) -> bool {
    let is_label = |field: &[u8]| {
        field
            .iter()
            .all(|byte| *byte == b' ' || byte.is_ascii_digit())
    };
    match text.as_bytes() {
        [b'\t', ..] => true,
        [b' ', ..] => text
            .trim_start()
            .starts_with(|first: char| first.is_ascii_digit()),
        [b'C' | b'c' | b'*' | b'!', b'$', ..] => matches!(Card::of(text), Card::Code(_)),
        [b'D' | b'd', rest @ ..] => rest.get(..MARGIN - 2).is_some_and(is_label),
        _ => false,
    }
}

fn role(text: &str) -> Role {
    match (text.chars().next().unwrap_or(' '), Card::of(text)) {
        ('D' | 'd', _) => Role::Either,
        (_, Card::Code(fields)) if has_margin(text) && fields.mark.is_some() => Role::Continues,
        (first, _) if has_margin(text) || first == ' ' => Role::Begins,
        (first, _) if first.is_ascii_alphanumeric() => Role::Either,
        _ => Role::Continues,
    }
}

/// The rows of fixed form that these comments stand for, if they quote one statement.
fn fixed_rows(texts: &[&str]) -> Vec<String> {
    let is_conditional = has_margin(texts[0]) && !texts[0].starts_with(is_blank);
    let is_labelled = matches!(Card::of(texts[0]), Card::Code(fields) if fields.label.is_some() && fields.mark.is_none());
    let first = match texts[0].split_at(texts[0].bytes().take_while(u8::is_ascii_digit).count()) {
        _ if has_margin(texts[0]) || is_labelled => texts[0].to_owned(),
        ("", code) => format!("{:MARGIN$}{code}", ""),
        (label, code) => format!("{label:>5} {}", code.trim_start_matches(is_blank)),
    };
    let continued =
        |text: &&str| match has_margin(text) && (is_conditional || text.starts_with('\t')) {
            true => (*text).to_owned(),
            false => format!("{:1$}{text}", "", MARGIN - 1),
        };
    [first]
        .into_iter()
        .chain(texts[1..].iter().map(continued))
        .collect()
}

/// Reads rows as if they stood in a sheet.
pub struct Reader<'a> {
    sheet: &'a Sheet,
    line_length: Option<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(sheet: &'a Sheet, options: &Options) -> Self {
        // A port of long fixed-form lines may have only short ones left, outside its quotes.
        let is_long = |piece: &Piece| sheet.rows.get(piece.row).len() > STANDARD_LIMIT;
        let shown = sheet
            .source
            .pieces()
            .iter()
            .any(is_long)
            .then(|| sheet.source.line_length());
        Self {
            sheet,
            line_length: options.reading.line_length.or(shown),
        }
    }

    pub fn source(&self, rows: &[String]) -> Option<SourceFile> {
        let source = &self.sheet.source;
        let reading = ReadOptions {
            form: Some(source.form()),
            line_length: self.line_length,
        };
        let bytes = source
            .decoded()
            .encoding
            .encode(&(rows.join("\n") + "\n"))
            .ok()?;
        SourceFile::read(source.path(), bytes, &reading).ok()
    }

    fn is_statement(&self, texts: &[&str]) -> bool {
        self.source(&fixed_rows(texts))
            .is_some_and(|source| syntax::parse(&source).is_ok())
    }

    /// How many of these comments of fixed form quote the first statement.
    fn fixed_length(&self, texts: &[&str]) -> usize {
        let ends = |from: usize| {
            (from + 1..=texts.len()).filter(|&end| {
                texts
                    .get(end)
                    .is_none_or(|text| role(text) != Role::Continues)
            })
        };
        let is_certain = |end: usize| texts.get(end).is_none_or(|text| role(text) == Role::Begins);
        let may_end = |end: usize| is_certain(end) || !texts[end - 1].trim_end().ends_with(',');
        let is_end = |&end: &usize| {
            is_certain(end)
                || may_end(end)
                    && self.is_statement(&texts[..end])
                    && ends(end).any(|next| may_end(next) && self.is_statement(&texts[end..next]))
        };
        ends(0).find(is_end).unwrap_or(texts.len())
    }

    /// The statements of adjacent comments, each with its rows.
    fn split(&self, comments: &[(&str, &str)]) -> Vec<Vec<String>> {
        if self.sheet.source.form() == Form::Fixed {
            let texts: Vec<_> = comments.iter().map(|comment| comment.1).collect();
            let (mut rest, mut statements) = (texts.as_slice(), Vec::new());
            while !rest.is_empty() {
                let own;
                (own, rest) = rest.split_at(self.fixed_length(rest));
                statements.push(fixed_rows(own));
            }
            return statements;
        }
        let mut rows: Vec<_> = comments
            .iter()
            .map(|(indent, text)| format!("{indent}{text}"))
            .collect();
        let Some(source) = self.source(&rows) else {
            return vec![rows];
        };
        let mut starts: Vec<_> = (1..source.lines().len())
            .map(|line| source.pieces()[source.pieces_of(line).start].row)
            .collect();
        starts.retain(|&start| start > 0);
        starts.dedup();
        let mut statements: Vec<_> = starts
            .into_iter()
            .rev()
            .map(|start| rows.split_off(start.min(rows.len())))
            .collect();
        statements.push(rows);
        statements.retain(|rows| !rows.is_empty());
        statements.reverse();
        statements
    }

    fn quote(&self, rows: Vec<String>, first: usize, text: &str) -> Quote {
        let source = self
            .source(&rows)
            .filter(|source| source.lines().len() == 1);
        let mut remarks = vec![None; rows.len()];
        for comment in source.iter().flat_map(SourceFile::comments) {
            let row = comment.excerpt().line - 1;
            if let Some(remark) = remarks.get_mut(row) {
                *remark = rows[row].len().checked_sub(comment.text.len() + 1);
            }
        }
        let is_open =
            self.sheet.source.form() == Form::Fixed && !has_margin(text) && !text.starts_with(' ');
        Quote {
            comments: first..first + rows.len(),
            rows,
            remarks,
            code: source.as_ref().map_or(String::new(), |source| {
                squeezed(source.logical_text().trim_end())
            }),
            statement: source.and_then(|source| syntax::parse_each(&source, 0).next()?.ok()),
            unindented: is_open.then(|| text.to_owned()),
        }
    }
}

/// The quotes of a port, in order.
pub fn read(sheet: &Sheet, options: &Options) -> Vec<Quote> {
    let reader = Reader::new(sheet, options);
    let mut quotes = Vec::new();
    let mut position = 0;
    for run in sheet
        .quote_rows
        .chunk_by(|above, below| above + 1 == *below)
    {
        let comments: Vec<_> = run
            .iter()
            .filter_map(|&row| quoted(sheet.rows.get(row)))
            .collect();
        let start = position;
        for rows in reader.split(&comments) {
            let quote = reader.quote(rows, position, comments[position - start].1);
            position = quote.comments.end;
            quotes.push(quote);
        }
    }
    quotes
}

impl Quote {
    pub fn kind(&self) -> Option<&Kind> {
        self.statement.as_ref().map(|statement| &statement.kind)
    }

    pub fn label(&self) -> Option<u32> {
        self.statement.as_ref()?.label
    }

    /// Every name in it.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.statement
            .iter()
            .flat_map(Statement::names)
            .map(|name| name.text.as_str())
    }

    /// The names that it declares.
    pub fn entities(&self) -> impl Iterator<Item = &str> {
        self.statement
            .iter()
            .flat_map(Statement::entities)
            .map(|entity| entity.name.text.as_str())
    }

    /// The rows of its comments in a sheet that has all of the port's.
    pub fn rows_in(&self, sheet: &Sheet) -> Range<usize> {
        sheet.quote_rows[self.comments.start]..sheet.quote_rows[self.comments.end - 1] + 1
    }

    /// Its first row, where `margin` precedes the statement that took its place.
    pub fn first_row(&self, margin: &str, source: &SourceFile) -> String {
        let blanks = &margin[..margin.len() - margin.trim_start_matches(is_blank).len()];
        let row = match (&self.unindented, self.label()) {
            (Some(text), Some(_)) => format!("{blanks}{text}"),
            (Some(text), None) => format!("{margin}{text}"),
            (None, Some(_)) if source.form() == Form::Free => {
                return format!("{blanks}{}", self.rows[0].trim_start_matches(is_blank));
            }
            (None, _) => return self.rows[0].clone(),
        };
        let is_sound = matches!(Card::of(&row), Card::Code(fields) if fields.mark.is_none() && fields.label == self.label() && fields.sentinel == 0);
        // Only what the quote itself puts beyond the last column may stand there.
        let fits = row.trim_end().len() <= source.line_length()
            || self.label().is_some()
            || row.len() == self.rows[0].len();
        if is_sound && fits {
            row
        } else {
            self.rows[0].clone()
        }
    }
}
