//! Free source form.

use super::joiner::{Fault, Joined, Joiner, Stop, names_directive};
use super::{Form, LineKind, Text, is_blank};

const STANDARD_LIMIT: usize = 132;

pub(super) fn join(text: &Text, line_length: Option<usize>) -> Result<Joined, Fault> {
    let limit = line_length.unwrap_or(0).max(STANDARD_LIMIT);
    let mut joiner = Joiner::new(text, Form::Free, limit);
    // The offset of the `&` that waits for its continuation line.
    let mut ampersand = None;
    let mut next = 0;
    while next < text.rows.len() {
        let row = next;
        if let Some(after) = joiner.preprocessor_text(row)? {
            next = after;
            continue;
        }
        next += 1;
        let (line, end) = (text.row(row), text.rows[row].end);
        let content = line.trim_start_matches(is_blank);
        if content.is_empty() {
            continue;
        }
        let open = joiner.open_kind();
        let Some((kind, mut code)) = classify(line, open) else {
            joiner.comment(row, end - content.len());
            continue;
        };
        if let (Some(open), Some(at)) = (open, ampersand) {
            if open == LineKind::Directive && kind != open {
                return Err(dangling(at));
            }
            joiner.resume(kind);
            let unindented = code.trim_start_matches(is_blank);
            if let Some(rest) = unindented.strip_prefix('&') {
                code = rest;
            } else if joiner.in_literal() {
                code = unindented;
            } else if !code.starts_with(is_blank) {
                joiner.separate_after(|last| !is_blank(last));
            }
        } else if code.trim_start_matches(is_blank).starts_with('&') {
            let message = "this continuation line has no statement to continue; end the line \
                           above with `&`, or pass --form fixed if the file is in fixed form";
            return Err(Fault::new(message, end - content.len()..end));
        } else {
            joiner.begin(kind, None)?;
        }
        ampersand = match joiner.code(row, end - code.len()..end)? {
            Stop::Ampersand(at) => Some(at),
            Stop::End | Stop::Comment => None,
        };
        if ampersand.is_none() {
            joiner.end_line()?;
        }
    }
    ampersand.map_or_else(|| joiner.finish(), |at| Err(dangling(at)))
}

/// The kind of a line and what follows its sentinel, unless it is a comment.
fn classify(line: &str, open: Option<LineKind>) -> Option<(LineKind, &str)> {
    let content = line.trim_start_matches(is_blank);
    if !content.starts_with('!') {
        return Some((LineKind::Statement, line));
    }
    let rest = content.strip_prefix("!$")?;
    if names_directive(rest) {
        return match open {
            Some(LineKind::Directive) => Some((LineKind::Directive, &rest[3..])),
            None if rest[3..].starts_with(|c| is_blank(c) || c == '&') => {
                Some((LineKind::Directive, rest))
            }
            _ => None,
        };
    }
    let is_code = match rest.trim_start_matches(is_blank).chars().next() {
        None | Some('!') => false,
        Some('&') => open.is_some(),
        Some(_) => rest.starts_with(is_blank) || open == Some(LineKind::Conditional),
    };
    is_code.then_some((LineKind::Conditional, rest))
}

fn dangling(ampersand: usize) -> Fault {
    Fault::new(
        "no continuation line follows this `&`",
        ampersand..ampersand + 1,
    )
}
