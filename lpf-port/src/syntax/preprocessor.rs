//! What a preprocessor line says.

/// The directive's word, and the text after it.
pub fn split_directive(line: &str) -> (&str, &str) {
    split_word(line.trim_start().strip_prefix('#').unwrap_or_default())
}

/// The leading identifier of `text`, and the rest.
pub fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(
        text.find(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .unwrap_or(text.len()),
    )
}

/// A line that begins, continues or ends a preprocessor conditional.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conditional {
    /// `#if`, `#ifdef` or `#ifndef`.
    If,
    /// `#else` or `#elif`.
    Else,
    /// `#endif`.
    End,
}

impl Conditional {
    /// The part that a line plays in a conditional.
    pub fn of(line: &str) -> Option<Self> {
        match split_directive(line).0 {
            "if" | "ifdef" | "ifndef" => Some(Self::If),
            "else" | "elif" | "elifdef" | "elifndef" => Some(Self::Else),
            "endif" => Some(Self::End),
            _ => None,
        }
    }
}
