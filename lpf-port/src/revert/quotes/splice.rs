//! Puts quoted statements in the place of their groups, row by row.

use std::collections::{BTreeMap, BTreeSet};

use super::group::Group;
use super::quote::Quote;
use crate::revert::sheet::Sheet;
use crate::source::{Form, is_blank};

/// The changes to the rows of one sheet.
pub struct Splice<'a> {
    sheet: &'a Sheet,
    /// The lines that take the place of a row, which may be none.
    rows: BTreeMap<usize, Vec<String>>,
}

/// A comment in or beside the statements of a group.
struct Remark<'a> {
    row: usize,
    /// From the end of the code on, or the whole row.
    text: &'a str,
    is_trailing: bool,
    /// How many commas of its statement precede it, if it stands within one.
    commas: Option<usize>,
}

/// The commas of the original among those of a port, which has more in `lpf_of5(...)`.
fn commas(code: &str) -> usize {
    let code = code.to_ascii_lowercase();
    let formats = |(at, word): (usize, &str)| code[at + word.len()..].chars().next()?.to_digit(10);
    let added: u32 = code
        .match_indices("lpf_of")
        .filter_map(formats)
        .map(|count| count.saturating_sub(1))
        .sum();
    code.matches(',').count().saturating_sub(added as usize)
}

impl<'a> Splice<'a> {
    pub fn new(sheet: &'a Sheet) -> Self {
        Self {
            sheet,
            rows: BTreeMap::new(),
        }
    }

    pub fn finish(mut self) -> Option<Vec<u8>> {
        self.sheet.rows.rewrite(|row| match self.rows.remove(&row) {
            Some(lines) => (!lines.is_empty()).then(|| lines.join("\n")),
            None => Some(self.sheet.rows.get(row).to_owned()),
        })
    }

    fn remove_rows(&mut self, rows: impl IntoIterator<Item = usize>) {
        self.rows
            .extend(rows.into_iter().map(|row| (row, Vec::new())));
    }

    pub fn remove_quote(&mut self, quote: &Quote) {
        self.remove_rows(quote.rows_in(self.sheet));
    }

    /// Removes a statement that has its rows to itself, and no comment.
    pub fn remove_line(&mut self, line: usize) {
        self.remove_rows(self.sheet.pieces(line).iter().map(|piece| piece.row));
    }

    /// The rows of the quoted statement, with the margin that its group shows.
    pub fn rows_of(&self, quote: &Quote, group: &Group) -> Vec<String> {
        let mut rows = quote.rows.clone();
        if let Some(head) = group.head {
            let margin = self.sheet.around(&self.sheet.pieces(head)[0]).0;
            rows[0] = quote.first_row(margin, &self.sheet.source);
        }
        rows
    }

    /// Replaces a quote and its group by `rows`, below the comment `marker`.
    pub fn restore(
        &mut self,
        quote: &Quote,
        group: &Group,
        mut rows: Vec<String>,
        marker: Option<String>,
    ) {
        let mut remarks = self.remarks(quote, group);
        self.remove_quote(quote);
        for &line in &group.lines {
            self.remove_rows(self.sheet.rows_of(line));
        }
        // The quote repeats comments of its statement. Those in the code are the ones that count.
        let repeated = quote
            .rows
            .iter()
            .zip(&quote.remarks)
            .filter_map(|(row, at)| row.get((*at)?..));
        let mut commented = BTreeSet::new();
        for own in repeated.map(str::trim_end) {
            let Some(row) = (0..rows.len())
                .find(|row| !commented.contains(row) && rows[*row].trim_end().ends_with(own))
            else {
                continue;
            };
            match remarks.iter().position(|remark| {
                remark
                    .text
                    .find('!')
                    .is_some_and(|at| remark.text[at..].trim_end() == own)
            }) {
                Some(same) => {
                    commented.insert(row);
                    self.rows.entry(remarks.remove(same).row).or_default();
                }
                None => {
                    let code = rows[row].trim_end().len() - own.len();
                    rows[row] = rows[row][..code].trim_end().to_owned();
                }
            }
        }
        let mut lines = Vec::from_iter(marker);
        lines.extend(self.with_remarks(rows, commented, &remarks));
        if let Some(head) = group.head.filter(|head| self.sheet.shares_row(head + 1)) {
            self.add_neighbour(head, &mut lines);
        }
        let row = group
            .head
            .map_or(quote.rows_in(self.sheet), |head| self.sheet.rows_of(head));
        self.rows.insert(row.start, lines);
    }

    /// The comments from a quote on to the first statement after its group, and within the rest.
    fn remarks(&self, quote: &Quote, group: &Group) -> Vec<Remark<'a>> {
        let sheet = self.sheet;
        let mut remarks = Vec::new();
        let whole = |row, commas| Remark {
            row,
            text: sheet.rows.get(row),
            is_trailing: false,
            commas,
        };
        let apart = |from: usize, line: usize| {
            let rows = (from..sheet.rows_of(line).start)
                .take_while(|row| sheet.quote_rows.binary_search(row).is_err());
            rows.map(move |row| whole(row, None))
        };
        let below = quote.rows_in(sheet).end;
        remarks.extend(apart(below, sheet.line_below(below - 1)));
        for &line in &group.lines {
            let (pieces, mut code) = (sheet.pieces(line), String::new());
            for (index, piece) in pieces.iter().enumerate() {
                code += sheet.source.text(piece.span);
                let next = pieces.get(index + 1).map(|next| next.row);
                let (tail, is_shared) = (
                    sheet.around(piece).1,
                    next.is_none() && sheet.shares_row(line + 1),
                );
                if let Some(at) = tail.find('!').filter(|_| !is_shared) {
                    let text = &tail[tail[..at].trim_end_matches(is_blank).len()..];
                    let commas = Some(next.map_or(usize::MAX, |_| commas(&code)));
                    remarks.push(Remark {
                        row: piece.row,
                        text,
                        is_trailing: true,
                        commas,
                    });
                }
                remarks.extend(
                    (piece.row + 1..next.unwrap_or(0)).map(|row| whole(row, Some(commas(&code)))),
                );
            }
            remarks.extend(apart(sheet.rows_of(line).end, line + 1));
        }
        remarks
    }

    /// The rows with the comments that stood within the group, each as far into the statement.
    fn with_remarks(
        &self,
        mut rows: Vec<String>,
        mut commented: BTreeSet<usize>,
        remarks: &[Remark<'_>],
    ) -> Vec<String> {
        let count = |total: &mut usize, row: &String| {
            *total += commas(row.split('!').next().unwrap_or(row));
            Some(*total)
        };
        let totals: Vec<_> = rows.iter().scan(0, count).collect();
        let (last, source) = (rows.len() - 1, &self.sheet.source);
        let mut before = vec![Vec::new(); rows.len()];
        for remark in remarks {
            let Some(commas) = remark.commas else {
                continue;
            };
            let row = totals.partition_point(|&total| total < commas).min(last);
            // A continued string and a card number leave no room for a comment.
            let is_open = || {
                rows[row].matches(['\'', '"']).count() % 2 == 1
                    || source.form() == Form::Fixed && rows[row].len() > source.line_length()
            };
            if !remark.is_trailing {
                before[(row + 1).min(last)].push(remark.text.to_owned());
            } else if !is_open() && commented.insert(row) {
                rows[row] += remark.text;
            } else {
                before[row].push(remark.text.trim_start_matches(is_blank).to_owned());
            }
        }
        let lines = before.into_iter().zip(rows);
        lines
            .flat_map(|(before, row)| before.into_iter().chain([row]))
            .collect()
    }

    /// Keeps the statements that follow a `;` on the last row of `line`.
    fn add_neighbour(&self, line: usize, lines: &mut Vec<String>) {
        let sheet = self.sheet;
        let (Some(piece), Some(last)) = (sheet.pieces(line).last(), lines.last_mut()) else {
            return;
        };
        let (row, rest) = (sheet.rows.get(piece.row), sheet.around(piece).1);
        let limit = sheet.source.line_length();
        if row.len() <= limit && last.len() + rest.len() <= limit && !last.contains('!') {
            *last += rest;
        } else {
            let rest = rest.split_once(';').map_or(rest, |(_, rest)| rest);
            lines.push(" ".repeat(row.len() - rest.len()) + rest);
        }
    }
}
