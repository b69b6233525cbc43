//! Which source form a file is in.

use std::path::Path;

use super::fixed::{self, Card};
use super::{Text, is_blank};

/// The source form of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Columns matter and blanks do not.
    Fixed,
    /// The form that Fortran 90 introduced.
    Free,
}

impl Form {
    /// The form that a file's extension stands for, in any letter case.
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "f" | "for" | "ftn" | "f77" | "fpp" => Some(Self::Fixed),
            "f90" | "f95" | "f03" | "f08" | "f18" => Some(Self::Free),
            _ => None,
        }
    }

    /// The form that the lines show; free form if nothing in them needs fixed form.
    pub(super) fn of_content(text: &Text) -> Self {
        let mut shows_fixed = false;
        let mut in_macro = false;
        let mut awaits_operand = false;
        for row in 0..text.rows.len() {
            let line = text.row(row).trim_end_matches(is_blank);
            let content = line.trim_start_matches(is_blank);
            if in_macro || content.starts_with('#') {
                in_macro = line.ends_with('\\');
                continue;
            }
            if content.starts_with('!') {
                continue;
            }
            let code = line
                .split('!')
                .next()
                .unwrap_or(line)
                .trim_end_matches(is_blank);
            match Card::of(line) {
                Card::Invalid => return Self::Free,
                Card::Code(_) if code.ends_with('&') && code.len() != fixed::STANDARD_LIMIT + 1 => {
                    if content != "&" {
                        return Self::Free;
                    }
                }
                Card::Code(fields) => {
                    shows_fixed |= fields
                        .mark
                        .is_some_and(|mark| awaits_operand || !mark.is_alphabetic())
                        || super::line_length::ends_in_card_number(line);
                    awaits_operand = code.ends_with([',', '=', '+', '-', '(']);
                }
                Card::Comment(_) => shows_fixed |= !could_be_statement(line),
                Card::Blank => {}
            }
        }
        if shows_fixed { Self::Fixed } else { Self::Free }
    }
}

/// Whether what fixed form takes for a comment could be a free-form statement.
fn could_be_statement(line: &str) -> bool {
    const KEYWORDS: [&str; 11] = [
        "call",
        "case",
        "character",
        "class",
        "close",
        "common",
        "complex",
        "contains",
        "continue",
        "critical",
        "cycle",
    ];
    let rest = line.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    let word = &line[..line.len() - rest.len()];
    let rest = rest.trim_start_matches(is_blank);
    let assigns =
        rest.starts_with(['=', '(', '%']) && rest.contains('=') && !rest.starts_with("==");
    KEYWORDS
        .iter()
        .any(|keyword| word.eq_ignore_ascii_case(keyword))
        || (!word.is_empty() && assigns)
}

pub(crate) fn extension_asks_for_preprocessor(path: &Path) -> bool {
    let extension = path.extension().and_then(|extension| extension.to_str());
    Form::of_path(path).is_some() && extension.is_some_and(|e| e.starts_with('F') || e == "fpp")
}
