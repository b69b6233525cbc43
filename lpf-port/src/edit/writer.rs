//! Writes the edited file, physical line by physical line.

use std::collections::{BTreeMap, BTreeSet};

use super::changes::{Changes, ChangesByLine, Inserted};
use super::fragment::{Code, Fragment, Joint, Statement};
use super::margin::{self, Margins};
use super::style::Style;
use super::tail::Tail;
use super::wrap::Wrapper;
use super::{EditError, quote};
use crate::source::{RowMap, SourceFile, Span};

pub(super) fn write(
    file: &SourceFile,
    changes: &ChangesByLine,
    style: &Style,
) -> Result<(String, RowMap), EditError> {
    let mut by_row: Vec<usize> = (0..file.pieces().len()).collect();
    by_row.sort_by_key(|&piece| file.pieces()[piece].row);
    let mut writer = Writer {
        file,
        style,
        changes,
        by_row,
        statements: BTreeMap::new(),
    };
    let rows = writer.plan()?;

    let decoded = file.decoded();
    let text = decoded.as_str();
    let line_end = |row: usize| &text[decoded.rows[row].end..decoded.rows[row].next];
    let mut output = String::with_capacity(text.len() + text.len() / 8);
    let (mut copied, mut map) = (0, RowMap::default());
    for row in rows {
        output.push_str(&text[copied..decoded.rows[row].start]);
        copied = decoded.rows[row].next;
        let lines = writer.row(row);
        map.resize(row, lines.len());
        if !lines.is_empty() {
            let ends = [line_end(row), line_end(row.saturating_sub(1))];
            output.push_str(&lines.join(ends.into_iter().find(|e| !e.is_empty()).unwrap_or("\n")));
            output.push_str(line_end(row));
        }
    }
    output.push_str(&text[copied..]);
    Ok((output, map))
}

struct Writer<'a> {
    file: &'a SourceFile,
    style: &'a Style,
    changes: &'a ChangesByLine<'a>,
    /// The indices of all pieces, in physical order.
    by_row: Vec<usize>,
    /// The logical lines that may need writing anew.
    statements: BTreeMap<usize, Statement>,
}

impl Writer<'_> {
    /// Edits the changed lines and those that share a physical line with them. Returns their rows.
    fn plan(&mut self) -> Result<BTreeSet<usize>, EditError> {
        let unchanged = Changes::default();
        let pieces = self.file.pieces();
        let mut rows = BTreeSet::new();
        let mut pending: Vec<usize> = self.changes.keys().rev().copied().collect();
        while let Some(line) = pending.pop() {
            if self.statements.contains_key(&line) {
                continue;
            }
            let changes = self.changes.get(&line).unwrap_or(&unchanged);
            self.statements
                .insert(line, Statement::new(self.file, line, changes, self.style)?);
            for piece in &pieces[self.file.pieces_of(line)] {
                if rows.insert(piece.row) {
                    pending.extend(
                        self.on_row(piece.row)
                            .iter()
                            .map(|&other| pieces[other].line),
                    );
                }
            }
        }
        Ok(rows)
    }

    fn on_row(&self, row: usize) -> &[usize] {
        let before = |row| {
            self.by_row
                .partition_point(|&piece| self.file.pieces()[piece].row < row)
        };
        &self.by_row[before(row)..before(row + 1)]
    }

    fn fragment(&self, piece: usize) -> Option<(&Code, &Fragment)> {
        let statement = &self.statements[&self.file.pieces()[piece].line];
        Some((&statement.code, statement.fragment(piece)?))
    }

    fn is_joined(&self, piece: usize) -> bool {
        let changes = self.changes.get(&self.file.pieces()[piece].line);
        changes.is_some_and(|changes| changes.joins(piece))
    }

    /// The lines that take the place of one physical line.
    fn row(&self, row: usize) -> Vec<String> {
        let pieces = self.on_row(row);
        let &[first, ..] = pieces else {
            return Vec::new();
        };
        let last = pieces[pieces.len() - 1];
        if self.is_joined(first) {
            return self.below(first);
        }
        let mut lines = self.above(first);
        let is_parted =
            |pair: &[usize]| !self.below(pair[0]).is_empty() || !self.above(pair[1]).is_empty();
        let together = if pieces.windows(2).any(is_parted) {
            None
        } else {
            self.in_place(row, pieces)
        };
        if let Some(together) = together {
            lines.extend(together);
        } else {
            let end = self
                .fragment(last)
                .map_or(last, |(_, fragment)| fragment.last);
            let tail = Tail::of(self.file, self.style, last, end);
            for &piece in pieces {
                if piece != first {
                    lines.extend(self.above(piece));
                }
                lines.extend(self.alone(piece, if piece == last { tail } else { Tail::default() }));
                if piece != last {
                    lines.extend(self.below(piece));
                }
            }
        }
        lines.extend(self.below(last));
        lines
    }

    /// The row with its layout kept, if no piece needs a line of its own.
    fn in_place(&self, row: usize, pieces: &[usize]) -> Option<Vec<String>> {
        let fragments: Vec<_> = pieces
            .iter()
            .map(|&piece| self.fragment(piece))
            .collect::<Option<_>>()?;
        let decoded = self.file.decoded();
        if fragments.iter().all(|(_, fragment)| !fragment.changed) {
            return Some(vec![decoded.row(row).to_owned()]);
        }
        let (&(code, first), &(_, last)) = (fragments.first()?, fragments.last()?);
        let last_piece = &self.file.pieces()[last.piece];
        if !margin::is_statement(self.file, last_piece.line) {
            let rest = &decoded.as_str()[last_piece.source.end as usize..decoded.rows[row].end];
            let prefix = margin::prefix(self.file, last_piece);
            return Some(vec![format!(
                "{prefix}{}{rest}",
                &code.text[first.range.clone()]
            )]);
        }
        if pieces.len() == 1 || last.after == Some(Joint::Literal) {
            return None;
        }
        let mut shared = Code {
            text: String::new(),
            inside: Vec::new(),
        };
        let mut previous_end = None;
        for (code, fragment) in fragments {
            let source = self.file.pieces()[fragment.piece].source;
            let separator = Span::new(previous_end.unwrap_or(source.start), source.start);
            shared.text.push_str(&decoded.as_str()[separator.range()]);
            shared.inside.resize(shared.text.len(), false);
            shared.text.push_str(&code.text[fragment.range.clone()]);
            shared.inside.extend(&code.inside[fragment.range.clone()]);
            previous_end = Some(source.end);
        }
        shared.inside.push(false);
        let margins = Margins::of(self.file, self.style, first);
        let wrapper = Wrapper::new(self.style, &shared, 0..shared.text.len(), last.after);
        let line = wrapper.on_one_line(&margins.first, 0)?;
        Some(
            Tail::of(self.file, self.style, last.piece, last.last).finish(
                self.style,
                vec![line],
                last.after,
            ),
        )
    }

    /// One piece on lines of its own.
    fn alone(&self, piece: usize, tail: Tail) -> Vec<String> {
        let Some((code, fragment)) = self.fragment(piece) else {
            let is_statement = margin::is_statement(self.file, self.file.pieces()[piece].line);
            return tail
                .without_code(self.style)
                .filter(|_| is_statement)
                .into_iter()
                .collect();
        };
        let wrapper = Wrapper::new(self.style, code, fragment.range.clone(), fragment.after);
        let lines = wrapper.lines(&Margins::of(self.file, self.style, fragment));
        tail.finish(self.style, lines, fragment.after)
    }

    /// The inserted statements and quotes that come before a piece.
    fn above(&self, piece: usize) -> Vec<String> {
        let line = self.file.pieces()[piece].line;
        let pieces = self.file.pieces_of(line);
        let Some(changes) = self.changes.get(&line).filter(|_| piece == pieces.start) else {
            return Vec::new();
        };
        let mut lines = self.inserted(&changes.before);
        if changes.quoted {
            lines.extend(pieces.map(|piece| quote::row(self.file, piece, changes.removed)));
        }
        lines
    }

    /// The inserted statements that come after a piece.
    fn below(&self, piece: usize) -> Vec<String> {
        let line = self.file.pieces()[piece].line;
        match self.changes.get(&line) {
            Some(changes) if piece + 1 == self.file.pieces_of(line).end => {
                self.inserted(&changes.after)
            }
            _ => Vec::new(),
        }
    }

    fn inserted(&self, statements: &[Inserted]) -> Vec<String> {
        let lines = |statement: &Inserted| {
            if let Some(directive) = statement.directive() {
                let (sentinel, text) = statement.text.split_at(2 + directive.len().min(3));
                let code = Code::new(text.trim_start().to_owned(), self.file);
                let margins =
                    Margins::directive(self.file, self.style, statement.indent_like, sentinel);
                let wrapper = Wrapper::new(self.style, &code, 0..code.text.len(), None);
                return Tail::default().finish(self.style, wrapper.lines(&margins), None);
            }
            let code = Code::new(statement.text.to_string(), self.file);
            let margins = Margins::inserted(
                self.file,
                self.style,
                statement.indent_like,
                statement.depth,
            );
            let wrapper = Wrapper::new(self.style, &code, code.trim(0..code.text.len()), None);
            Tail::default().finish(self.style, wrapper.lines(&margins), None)
        };
        statements.iter().flat_map(lines).collect()
    }
}
