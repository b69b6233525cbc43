//! The masked text that tree-sitter reads in place of the source.
//!
//! Every name and literal is a `v`, and operators differ only in whether they can be unary. No name
//! can then pass for a keyword, and a whole library comes down to a few thousand distinct texts.

use std::ops::Range;

use super::cursor::Cursor;
use super::error::Parsed;
use super::precedence;
use super::token::TokenKind;
use crate::source::Span;

/// A stretch of tokens, masked as one symbol for each piece of it.
pub(super) struct Canonical<'a> {
    pub symbols: String,
    tokens: Cursor<'a>,
    /// The first token of each piece. Most pieces are one token.
    starts: Vec<usize>,
    has_data_values: bool,
}

impl<'a> Canonical<'a> {
    fn new(tokens: Cursor<'a>) -> Self {
        Self {
            symbols: String::with_capacity(tokens.len()),
            tokens,
            starts: Vec::with_capacity(tokens.len()),
            has_data_values: false,
        }
    }

    /// Masks an expression, or another item of an argument list.
    pub fn argument(tokens: Cursor<'a>) -> Self {
        let mut canonical = Self::new(tokens);
        canonical.mask(0..tokens.len());
        canonical
    }

    /// Masks an item of a declaration. Cobounds, a length and DATA-style values are more than the
    /// grammar takes, so each is reduced to the simplest of its kind, to be read separately.
    pub fn declarator(tokens: Cursor<'a>) -> Self {
        let mut canonical = Self::new(tokens);
        let mut index = 0;
        while index < tokens.len() {
            let mut next = tokens.after(index);
            match tokens.kind(index) {
                // The cobounds join the piece before them.
                TokenKind::OpenSquare if index > 0 => {}
                TokenKind::Star if next < tokens.len() => {
                    canonical.push('*', index);
                    canonical.push('1', next);
                    next = tokens.after(next);
                }
                TokenKind::Slash
                    if tokens.len() > next + 1
                        && tokens.kind(tokens.len() - 1) == TokenKind::Slash =>
                {
                    canonical.has_data_values = true;
                    canonical.push('/', index);
                    canonical.push('v', next);
                    canonical.push('/', tokens.len() - 1);
                    next = tokens.len();
                }
                TokenKind::Equals | TokenKind::Arrow => {
                    canonical.push('=', index);
                    canonical.mask(next..tokens.len());
                    next = tokens.len();
                }
                _ => canonical.mask(index..next),
            }
            index = next;
        }
        canonical
    }

    fn push(&mut self, symbol: char, token: usize) {
        self.symbols.push(symbol);
        self.starts.push(token);
    }

    fn mask(&mut self, range: Range<usize>) {
        let mut closers = Vec::new();
        let mut index = range.start;
        while index < range.end {
            let rest = self.tokens.skip(index);
            let kind = rest.kind(0);
            let symbol = match kind {
                // The grammar binds coindices more loosely than operators; arguments it gets right.
                TokenKind::OpenSquare if self.symbols.ends_with(['v', ')']) => '(',
                TokenKind::OpenSquare | TokenKind::OpenArray => '[',
                TokenKind::Open => '(',
                TokenKind::Close | TokenKind::CloseSquare | TokenKind::CloseArray => {
                    closers.pop().unwrap_or(')')
                }
                TokenKind::Comma => ',',
                TokenKind::Colon => ':',
                TokenKind::Equals => '=',
                TokenKind::Percent => '%',
                TokenKind::Star => '*',
                TokenKind::Operator if precedence::can_be_unary(rest.first().text()) => '+',
                TokenKind::Operator | TokenKind::Slash => '/',
                TokenKind::Arrow | TokenKind::Ampersand | TokenKind::End => '~',
                _ => 'v',
            };
            self.push(symbol, index);
            index += 1;
            match symbol {
                '(' => closers.push(')'),
                '[' => {
                    closers.push(']');
                    // The type of a constructor joins its bracket, and `[t ::]` gets an empty item.
                    let inside = rest.slice(1, rest.after(0) - 1);
                    if let Some(colons) = inside.find_double_colon() {
                        index += colons + 2;
                        if colons + 2 == inside.len() {
                            self.push('v', index);
                        }
                    }
                }
                ',' => index += index_type_length(rest.skip(1)),
                _ => {}
            }
        }
    }

    /// The tokens that some pieces stand for.
    pub fn tokens(&self, pieces: Range<usize>) -> Cursor<'a> {
        let start = |piece: usize| self.starts.get(piece).copied().unwrap_or(self.tokens.len());
        self.tokens.slice(start(pieces.start), start(pieces.end))
    }

    pub fn span(&self) -> Span {
        self.tokens.span()
    }

    /// Finds a symbol that cannot follow its neighbour. That is the cause of most errors, while
    /// tree-sitter marks only where it recovered, and takes long over it.
    pub fn check_neighbours(&self) -> Parsed<()> {
        // The slash that closes DATA-style values wants no operand.
        let symbols = if self.has_data_values {
            self.symbols.trim_end_matches('/')
        } else {
            &self.symbols
        };
        let symbol = |piece: usize| symbols.as_bytes().get(piece).copied().unwrap_or(b',');
        for piece in 0..=symbols.len() {
            let (before, here) = (symbol(piece.wrapping_sub(1)), symbol(piece));
            let is_bare_star = before == b'*' && b",(:=".contains(&symbol(piece.wrapping_sub(2)));
            let wants_operand = b"+*/=,([".contains(&before) && !is_bare_star;
            let rest = self.tokens(piece..self.symbols.len());
            match (before, here) {
                (_, b'~') | (b'v' | b'1' | b')' | b']', b'v' | b'[') => {
                    return Err(rest.unexpected());
                }
                (_, b'v') | (b'(', b')') | (b'(' | b',' | b'=', b':' | b'*') => {}
                (b'%', _) => return Err(rest.expected("a component name")),
                _ if wants_operand && !b"1+([".contains(&here) => {
                    return Err(rest.expected("an expression"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// The number of tokens in the `integer ::` that may precede the variable of an implied do.
fn index_type_length(tokens: Cursor) -> usize {
    let mut rest = tokens;
    if !rest.eat_keyword("integer") {
        return 0;
    }
    rest.eat_group();
    if rest.eat_double_colon() && rest.kind(1) == TokenKind::Equals {
        tokens.len() - rest.len()
    } else {
        0
    }
}
