//! The tokens of one logical line.

use crate::source::{Encoding, Form, SourceFile, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// A name or keyword. In fixed form it can be several, run together: `do10i`.
    Word,
    Integer,
    Real,
    Logical,
    Character,
    Hollerith,
    Boz,
    Open,
    Close,
    /// `[`, of an array constructor or of coindices.
    OpenSquare,
    CloseSquare,
    /// `(/`.
    OpenArray,
    CloseArray,
    Comma,
    /// `::` is two of these, as it is in `a(::2)`.
    Colon,
    Equals,
    Arrow,
    Percent,
    Ampersand,
    DotDot,
    Star,
    Slash,
    /// Any operator but `*` and `/`, which have other uses.
    Operator,
    /// What a cursor sees when it has no token left.
    End,
}

impl TokenKind {
    pub fn opens(self) -> bool {
        matches!(self, Self::Open | Self::OpenSquare | Self::OpenArray)
    }

    pub fn closes(self) -> bool {
        matches!(self, Self::Close | Self::CloseSquare | Self::CloseArray)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    /// Where its spelling starts. It ends where that of the next token starts.
    pub start: usize,
    /// The token that closes this bracket, or else this token itself.
    pub partner: usize,
}

/// A tokenised line. Its buffers are used again for the next one.
#[derive(Debug)]
pub(super) struct Line {
    pub fixed_form: bool,
    /// The length of Hollerith text is in the bytes of the file.
    pub encoding: Encoding,
    /// The last is always a [`TokenKind::End`].
    pub tokens: Vec<Token>,
    /// The tokens end to end: in lower case and without blanks, character data excepted.
    pub spelling: String,
    /// The offset in the logical text of each byte of the spelling.
    pub origins: Vec<u32>,
}

impl Line {
    pub fn new(file: &SourceFile) -> Self {
        Self {
            fixed_form: file.form() == Form::Fixed,
            encoding: file.decoded().encoding,
            tokens: Vec::new(),
            spelling: String::new(),
            origins: Vec::new(),
        }
    }

    /// Where a stretch of the spelling was written. An empty one lies just after what precedes it.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let after = match end.checked_sub(1) {
            Some(last) => self.origins[last] + 1,
            None => self.origins.first().copied().unwrap_or_default(),
        };
        let first = if start < end {
            self.origins[start]
        } else {
            after
        };
        Span::new(first, after)
    }

    pub fn token_span(&self, index: usize) -> Span {
        let end = self
            .tokens
            .get(index + 1)
            .map_or(self.spelling.len(), |next| next.start);
        self.span(self.tokens[index].start, end)
    }
}
