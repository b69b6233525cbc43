//! One file as it stands: its physical lines, and the statements that they spell.
//!
//! Unlike the project's view, this expands no macro and follows no include, so that each
//! statement is where its text is.

use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use crate::edit::{Edit, QUOTE_MARKER};
use crate::options::Options;
use crate::port::edited;
use crate::project::NOT_PORTED;
use crate::source::{Form, Hidden, Piece, ReadOptions, Rows, SourceFile, is_blank};
use crate::syntax::{
    self, Conditional, Construct, ProcedureForm, Statement, StatementKind as Kind, split_directive,
};

pub struct Sheet {
    pub rows: Rows,
    /// The branches that no port has touched, which need not be Fortran.
    hidden: Hidden,
    /// The file without those.
    pub source: SourceFile,
    /// The text of each logical line, [`squeezed`].
    pub codes: Vec<String>,
    /// The rows that are `!lpf was:` comments.
    pub quote_rows: Vec<usize>,
    statements: OnceLock<Vec<Option<Statement>>>,
}

/// Code in lower case and without blanks, character constants excepted.
pub fn squeezed(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut delimiter = None;
    for character in text.chars() {
        match (delimiter, character) {
            (Some(open), _) => delimiter = (open != character).then_some(open),
            (None, '\'' | '"') => delimiter = Some(character),
            (None, _) => {
                code.extend((!is_blank(character)).then(|| character.to_ascii_lowercase()));
                continue;
            }
        }
        code.push(character);
    }
    code
}

pub fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// The names in squeezed code that begin with `lpf_`.
pub fn generated_names(code: &str) -> impl Iterator<Item = &str> {
    let name = |(at, _)| code[at..].split(|c| !is_in_name(c)).next();
    code.match_indices("lpf_").filter_map(name)
}

/// The indentation of an `!lpf was:` comment, and what it quotes.
pub fn quoted(row: &str) -> Option<(&str, &str)> {
    let comment = row.trim_start_matches(is_blank);
    let text = comment.strip_prefix('!')?.strip_prefix(QUOTE_MARKER)?;
    Some((&row[..row.len() - comment.len()], text))
}

/// The rows of the branches that are refused by `#error`, or that `#if 0` turns off.
fn unported_branches(rows: &Rows, form: Form) -> Hidden {
    let mut hidden = Hidden::new();
    // For each open conditional: where its dead branch began, and whether all later ones are dead.
    let mut open: Vec<(Option<usize>, bool)> = Vec::new();
    for directive in rows.directives(Some(form)) {
        let Some(role) = Conditional::of(&directive.text) else {
            continue;
        };
        let (start, is_decided) = match role {
            Conditional::If => (None, false),
            _ => open.pop().unwrap_or_default(),
        };
        let dead = start.map_or(0..0, |start| start..directive.rows.start);
        hidden.extend(dead.map(|row| (row, Some(rows.get(row).to_owned()))));
        if role != Conditional::End {
            let next = directive.rows.end;
            let condition = split_directive(&directive.text).1.trim();
            let is_refused = next < rows.count() && rows.get(next) == NOT_PORTED;
            let is_dead = is_decided || is_refused || condition == "0";
            open.push((is_dead.then_some(next), is_decided || condition == "1"));
        }
    }
    hidden
}

impl Sheet {
    pub fn read(path: &Path, bytes: &[u8], form: Form, options: &Options) -> Option<Self> {
        let rows = Rows::decode(bytes)?;
        let hidden = match bytes.contains(&b'#') {
            true => unported_branches(&rows, form),
            false => Hidden::new(),
        };
        let visible = if hidden.is_empty() {
            bytes.to_vec()
        } else {
            rows.mask(&hidden)?
        };
        let reading = ReadOptions {
            form: Some(form),
            ..options.reading
        };
        let source = SourceFile::read(path, visible, &reading).ok()?;
        let codes = source
            .lines()
            .iter()
            .map(|line| squeezed(source.text(line.span)));
        let is_quote = |row: &usize| quoted(source.decoded().row(*row)).is_some();
        Some(Self {
            codes: codes.collect(),
            quote_rows: (0..rows.count()).filter(is_quote).collect(),
            rows,
            hidden,
            source,
            statements: OnceLock::new(),
        })
    }

    /// The squeezed text of a logical line, which is empty beyond the last.
    pub fn code(&self, line: usize) -> &str {
        self.codes.get(line).map_or("", String::as_str)
    }

    /// What must agree for two logical lines to be the same.
    pub fn tokens(&self, line: usize) -> (Option<u32>, &str) {
        (self.source.lines()[line].label, self.code(line))
    }

    pub fn pieces(&self, line: usize) -> &[Piece] {
        &self.source.pieces()[self.source.pieces_of(line)]
    }

    /// From the first to the last row of a logical line. Beyond the last line it is empty.
    pub fn rows_of(&self, line: usize) -> Range<usize> {
        match self.pieces(line) {
            [] => self.rows.count()..self.rows.count(),
            pieces => pieces[0].row..pieces[pieces.len() - 1].row + 1,
        }
    }

    /// The first logical line that begins below a row.
    pub fn line_below(&self, row: usize) -> usize {
        let (lines, pieces) = (self.source.lines(), self.source.pieces());
        let row_of = |start| {
            pieces[pieces
                .partition_point(|piece| piece.span.start < start)
                .min(pieces.len() - 1)]
            .row
        };
        lines.partition_point(|line| row_of(line.span.start) <= row)
    }

    /// What stands before and after a piece on its row.
    pub fn around(&self, piece: &Piece) -> (&str, &str) {
        let decoded = self.source.decoded();
        let (text, row) = (decoded.as_str(), decoded.rows[piece.row]);
        (
            &text[row.start..piece.source.start as usize],
            &text[piece.source.end as usize..row.end],
        )
    }

    /// Whether a logical line begins on the row on which the one before it ends.
    pub fn shares_row(&self, line: usize) -> bool {
        line > 0
            && line < self.codes.len()
            && self.rows_of(line - 1).end == self.rows_of(line).start + 1
    }

    /// One logical line, read without regard to the others.
    pub fn statement(&self, line: usize) -> Option<Statement> {
        syntax::parse_each(&self.source, line).next()?.ok()
    }

    /// All logical lines. Those that need a macro to be Fortran are missing.
    pub fn statements(&self) -> &[Option<Statement>] {
        self.statements.get_or_init(|| {
            syntax::parse_each(&self.source, 0)
                .map(Result::ok)
                .collect()
        })
    }

    /// The lines of each program unit, procedure and interface body, inner ones first. The last
    /// range is the whole file, which stands in for a main program without a header.
    pub fn units(&self) -> Vec<Range<usize>> {
        let (mut units, mut open, mut interfaces) = (Vec::new(), Vec::new(), 0_usize);
        for (line, statement) in self.statements().iter().enumerate() {
            match statement.as_ref().map(|statement| &statement.kind) {
                Some(Kind::Interface { .. }) => interfaces += 1,
                Some(Kind::ModuleProcedure(_)) if interfaces == 0 => open.push(line),
                Some(Kind::Procedure(header)) if header.form != ProcedureForm::Entry => {
                    open.push(line)
                }
                Some(
                    Kind::Program(_)
                    | Kind::Module(_)
                    | Kind::Submodule { .. }
                    | Kind::BlockData(_),
                ) => open.push(line),
                Some(Kind::End { construct, .. }) => match construct {
                    Some(Construct::Interface) => interfaces = interfaces.saturating_sub(1),
                    _ if construct.is_none_or(Construct::is_unit) => {
                        units.extend(open.pop().map(|first| first..line + 1))
                    }
                    _ => {}
                },
                _ => {}
            }
        }
        units.push(0..self.codes.len());
        units
    }

    /// The file with the edits applied, unless they cannot be.
    pub fn edited(&self, edits: &[Edit], options: &Options) -> Option<Vec<u8>> {
        let (bytes, _) = edited(&self.source, edits, options).ok()?;
        if self.hidden.is_empty() {
            return Some(bytes);
        }
        Some(Rows::decode(&bytes)?.unmask(&self.hidden, "")?.0)
    }
}

/// The innermost of the units that has begun before a line, and holds it.
pub fn unit_around(units: &[Range<usize>], line: usize) -> Range<usize> {
    let holds = |unit: &&Range<usize>| unit.start < line && line < unit.end;
    units
        .iter()
        .find(holds)
        .or(units.last())
        .cloned()
        .unwrap_or_default()
}
