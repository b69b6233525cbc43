//! The comments that repeat an original statement. They hold all of its layout that the port's
//! own lines do not show, so that `revert` can put it back byte for byte.

use super::QUOTE_MARKER;
use super::margin::{indentation, leading_blanks, left_neighbour, prefix, sentinel};
use crate::source::fixed::MARGIN;
use crate::source::{Form, SourceFile, is_blank};

/// The comment for the physical line of one piece.
pub(super) fn row(file: &SourceFile, index: usize, is_removed: bool) -> String {
    let piece = &file.pieces()[index];
    let is_first = index == file.pieces_of(piece.line).start;
    let margin = margin(file, index);
    let code = &file.decoded().as_str()[piece.source.range()];
    let text = format!("{margin}{code}{}", tail(file, index, is_removed));
    let unindented = text.trim_start_matches(is_blank);
    if file.form() == Form::Free {
        let indent = indentation(file, piece.line);
        if is_first {
            return format!("{indent}!{QUOTE_MARKER}{unindented}");
        }
        let own = leading_blanks(&text);
        let shared = indent.bytes().zip(own.bytes()).take_while(|(a, b)| a == b);
        let (indent, text) = text.split_at(shared.count());
        return format!("{indent}!{QUOTE_MARKER}{text}");
    }
    // What stands beyond the last column must come back to its own.
    let needs_columns = is_removed || text.len() > file.line_length();
    let text = match text.strip_prefix(&" ".repeat(MARGIN)) {
        Some(indented) if needs_columns => indented,
        _ if is_first && needs_columns || !is_first && text.starts_with('\t') => &text,
        _ => unindented,
    };
    format!("!{QUOTE_MARKER}{text}")
}

/// What stands before the code, as if the statement had the line to itself.
fn margin(file: &SourceFile, index: usize) -> String {
    let piece = &file.pieces()[index];
    if left_neighbour(file, index).is_some() {
        let label = file.lines()[piece.line].label;
        let label = label.map(|label| format!("{label} ")).unwrap_or_default();
        let sentinel = sentinel(file, piece);
        let gap = if sentinel.is_empty() { "" } else { " " };
        return format!("{sentinel}{gap}{label}");
    }
    let mut margin = prefix(file, piece).to_owned();
    if file.form() == Form::Fixed && margin.get(MARGIN - 1..MARGIN) == Some("0") {
        // A zero in column 6 stands for a blank, and would pass for a label.
        margin.replace_range(MARGIN - 1..MARGIN, " ");
    }
    margin
}

/// What stands after the code, but for another statement and a comment that stays as it is.
fn tail(file: &SourceFile, index: usize, is_removed: bool) -> &str {
    let (piece, decoded) = (&file.pieces()[index], file.decoded());
    let rest = &decoded.as_str()[piece.source.end as usize..decoded.rows[piece.row].end];
    let is_last = index + 1 == file.pieces_of(piece.line).end;
    let next = file.pieces().get(index + 1);
    if is_last && next.is_some_and(|next| next.row == piece.row) {
        ""
    } else if left_neighbour(file, index).is_some() {
        let ampersand = rest
            .find('&')
            .filter(|_| !is_last && file.form() == Form::Free);
        ampersand.map_or("", |at| &rest[..=at])
    } else if file.pieces_of(piece.line).len() == 1 && !is_removed && rest.starts_with(" !") {
        ""
    } else {
        rest
    }
}
