//! What stands before the code of a line: sentinel, label, continuation mark and indentation.

use super::fragment::{Fragment, Joint};
use super::style::Style;
use crate::source::fixed::{Card, MARGIN};
use crate::source::{Form, LineKind, Piece, SourceFile, is_blank};

/// How much deeper than its statement a new continuation line is indented.
const FIXED_STEP: &str = "   ";
const FREE_STEP: &str = "    ";

/// The starts of the lines that one stretch of code is written on.
pub(super) struct Margins {
    pub first: String,
    /// For a line that starts with a token.
    pub continued: String,
    /// For a line that starts within a token.
    pub glued: String,
}

pub(super) fn is_statement(file: &SourceFile, line: usize) -> bool {
    file.lines()[line].kind != LineKind::Preprocessor
}

/// Everything before a piece on its physical line.
pub(super) fn prefix<'a>(file: &'a SourceFile, piece: &Piece) -> &'a str {
    let text = file.decoded();
    &text.as_str()[text.rows[piece.row].start..piece.source.start as usize]
}

/// The offset of column 7 in a fixed-form line.
pub(super) fn code_start(line: &str) -> usize {
    match line.bytes().take(MARGIN).position(|byte| byte == b'\t') {
        Some(tab) => {
            tab + 1 + usize::from(matches!(line.as_bytes().get(tab + 1), Some(b'1'..=b'9')))
        }
        None => line
            .char_indices()
            .nth(MARGIN)
            .map_or(line.len(), |(at, _)| at),
    }
}

/// The mark that starts the line of a piece other than its statement's first.
pub(super) fn continuation_mark(file: &SourceFile, piece: &Piece) -> Option<char> {
    match (file.form(), Card::of(file.decoded().row(piece.row))) {
        (Form::Fixed, Card::Code(fields)) => fields.mark,
        (Form::Fixed, _) => None,
        (Form::Free, _) => prefix(file, piece).contains('&').then_some('&'),
    }
}

/// What makes the line of a piece conditional or a directive, as it is written there.
pub(super) fn sentinel<'a>(file: &'a SourceFile, piece: &Piece) -> &'a str {
    let row = file.decoded().row(piece.row);
    let content = row.trim_start_matches(is_blank);
    match (file.form(), Card::of(row)) {
        (Form::Fixed, Card::Code(fields)) => &row[..fields.sentinel],
        (Form::Free, _) if content.starts_with("!$") => {
            let is_directive = file.lines()[piece.line].kind == LineKind::Directive;
            &content[..if is_directive {
                "!$omp".len()
            } else {
                "!$".len()
            }]
        }
        _ => "",
    }
}

pub(super) fn leading_blanks(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches(is_blank).len()]
}

pub(super) fn trailing_blanks(text: &str) -> &str {
    &text[text.trim_end_matches(is_blank).len()..]
}

/// The piece before this one on its physical line.
pub(super) fn left_neighbour(file: &SourceFile, piece: usize) -> Option<&Piece> {
    let earlier = file.pieces()[..piece]
        .iter()
        .rfind(|other| is_statement(file, other.line));
    earlier.filter(|other| other.row == file.pieces()[piece].row)
}

/// The indentation of a logical line: in fixed form, from column 7 on.
pub(super) fn indentation(file: &SourceFile, line: usize) -> String {
    let mut first = file.pieces_of(line).start;
    while let Some(neighbour) = left_neighbour(file, first) {
        first = file.pieces_of(neighbour.line).start;
    }
    let prefix = prefix(file, &file.pieces()[first]);
    let blanks = leading_blanks(prefix);
    match (file.form(), file.lines()[line].kind) {
        (_, LineKind::Preprocessor) => String::new(),
        (Form::Fixed, _) => leading_blanks(&prefix[code_start(prefix)..]).to_owned(),
        (Form::Free, LineKind::Directive) => blanks.to_owned(),
        (Form::Free, LineKind::Conditional) if !blanks.is_empty() => blanks.to_owned(),
        (Form::Free, _) if blanks == prefix => blanks.to_owned(),
        (Form::Free, _) => " ".repeat(prefix.len()),
    }
}

impl Margins {
    /// The margins of a new statement.
    pub fn inserted(file: &SourceFile, style: &Style, indent_like: usize, depth: usize) -> Self {
        let indent = indentation(file, indent_like) + &" ".repeat(depth);
        let model = prefix(file, &file.pieces()[file.pieces_of(indent_like).start]);
        let first = match style.form {
            Form::Fixed if model.starts_with('\t') => format!("\t{indent}"),
            _ => initial(style, "", None, &indent),
        };
        Self::new(style, first, "", style.mark, &deeper(style, &indent))
    }

    /// The margins of a new directive.
    pub fn directive(file: &SourceFile, style: &Style, indent_like: usize, sentinel: &str) -> Self {
        let indent = indentation(file, indent_like);
        let first = match style.form {
            Form::Fixed => format!("{sentinel} "),
            Form::Free => initial(style, sentinel, None, &indent),
        };
        Self::new(style, first, sentinel, style.mark, &indent)
    }

    /// The margins of a fragment that has its physical line to itself.
    pub fn of(file: &SourceFile, style: &Style, fragment: &Fragment) -> Self {
        let piece = &file.pieces()[fragment.piece];
        let pieces = file.pieces_of(piece.line);
        let line = file.lines()[piece.line];
        let sentinel = sentinel(file, piece);
        let indent = indentation(file, piece.line);
        let first = match fragment.before {
            Some(joint) => resumed(style, prefix(file, piece), joint),
            None if left_neighbour(file, pieces.start).is_some() => {
                initial(style, sentinel, line.label, &indent)
            }
            None => {
                let mut first = prefix(file, &file.pieces()[pieces.start]).to_owned();
                if style.form == Form::Free && first.ends_with(|c: char| c.is_ascii_digit()) {
                    first.push(' ');
                }
                first
            }
        };
        // New lines look like this continuation line, or like the next one.
        let is_first = fragment.piece == pieces.start;
        let model = if is_first {
            fragment.last + 1
        } else {
            fragment.piece
        };
        let model = file.pieces()[..pieces.end].get(model);
        let mark = model.map_or(style.mark, |model| continuation_mark(file, model));
        let model_indent = model.map(|model| match (style.form, prefix(file, model)) {
            (Form::Fixed, prefix) => trailing_blanks(&prefix[code_start(prefix)..]),
            (Form::Free, prefix) => leading_blanks(prefix),
        });
        let indent = match model_indent {
            Some(blanks) if blanks.len() > indent.len() => blanks.to_owned(),
            _ if style.form == Form::Free && !sentinel.is_empty() => {
                leading_blanks(&first).to_owned()
            }
            _ => deeper(style, &indent),
        };
        Self::new(style, first, sentinel, mark, &indent)
    }

    fn new(style: &Style, first: String, sentinel: &str, mark: Option<char>, indent: &str) -> Self {
        let indent = &indent[..indent.len().min(style.limit / 2)];
        let (continued, glued) = match style.form {
            Form::Fixed => {
                let glued = format!("{sentinel:5}{}", mark.unwrap_or('&'));
                (format!("{glued}{indent}"), glued)
            }
            Form::Free => {
                let glued = match sentinel {
                    "!$" => format!("{indent}!$ &"),
                    _ => format!("{indent}{sentinel}&"),
                };
                let is_marked = mark.is_some() || !sentinel.is_empty();
                (
                    if is_marked {
                        format!("{glued} ")
                    } else {
                        indent.to_owned()
                    },
                    glued,
                )
            }
        };
        Self {
            first,
            continued,
            glued,
        }
    }
}

fn deeper(style: &Style, indent: &str) -> String {
    match style.form {
        Form::Fixed => format!("{indent}{FIXED_STEP}"),
        Form::Free if indent.ends_with('\t') => format!("{indent}\t"),
        Form::Free => format!("{indent}{FREE_STEP}"),
    }
}

/// The margin of a statement's first line.
fn initial(style: &Style, sentinel: &str, label: Option<u32>, indent: &str) -> String {
    let label = label.map(|label| label.to_string()).unwrap_or_default();
    match style.form {
        Form::Fixed => format!(
            "{sentinel}{label:>0$} {indent}",
            MARGIN - 1 - sentinel.len()
        ),
        Form::Free => {
            let words = [sentinel, &label]
                .into_iter()
                .filter(|word| !word.is_empty());
            words.fold(indent.to_owned(), |margin, word| margin + word + " ")
        }
    }
}

/// The margin of an existing continuation line, made to suit its joint.
fn resumed(style: &Style, prefix: &str, joint: Joint) -> String {
    let marks = prefix.trim_end_matches(is_blank);
    match (style.form, joint) {
        (Form::Fixed, Joint::Literal) => prefix[..code_start(prefix)].to_owned(),
        (Form::Free, Joint::Literal | Joint::Token) if marks.ends_with('&') => marks.to_owned(),
        (Form::Free, Joint::Literal | Joint::Token) => format!("{prefix}&"),
        _ => prefix.to_owned(),
    }
}
