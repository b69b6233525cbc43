//! Splits a logical line of either source form into tokens, and pairs its brackets.

use super::error::{Parsed, SyntaxError};
use super::token::{Line, Token, TokenKind};
use crate::source;

/// Fills `line` with the tokens of `text`, which lies at `offset` in the logical text.
pub(super) fn tokenise(text: &str, offset: u32, line: &mut Line) -> Parsed<()> {
    line.tokens.clear();
    line.spelling.clear();
    line.origins.clear();
    Lexer {
        text,
        offset,
        position: 0,
        line,
        open: Vec::new(),
        between_slashes: false,
    }
    .run()
}

pub(super) fn is_blank(byte: u8) -> bool {
    source::is_blank(char::from(byte))
}

fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$')
}

struct Lexer<'a> {
    text: &'a str,
    offset: u32,
    position: usize,
    line: &'a mut Line,
    /// The brackets that are not closed yet.
    open: Vec<usize>,
    /// Whether this could be the value list of a DATA statement.
    between_slashes: bool,
}

impl Lexer<'_> {
    fn run(mut self) -> Parsed<()> {
        loop {
            while self
                .text
                .as_bytes()
                .get(self.position)
                .is_some_and(|&byte| is_blank(byte))
            {
                self.position += 1;
            }
            let start = self.line.spelling.len();
            let kind = match self.peek(0) {
                Some(first) => self.token(first, start)?,
                None => TokenKind::End,
            };
            let partner = self.line.tokens.len();
            self.line.tokens.push(Token {
                kind,
                start,
                partner,
            });
            self.pair(kind, partner)?;
            if kind == TokenKind::End {
                return Ok(());
            }
        }
    }

    fn pair(&mut self, kind: TokenKind, index: usize) -> Parsed<()> {
        let opener = match kind {
            TokenKind::Close => TokenKind::Open,
            TokenKind::CloseSquare => TokenKind::OpenSquare,
            TokenKind::CloseArray => TokenKind::OpenArray,
            TokenKind::End if !self.open.is_empty() => TokenKind::End,
            _ => {
                if kind.opens() {
                    self.open.push(index);
                } else if kind == TokenKind::Slash && self.open.is_empty() {
                    self.between_slashes = !self.between_slashes;
                }
                return Ok(());
            }
        };
        let (culprit, fault) = match self.open.pop() {
            Some(open) if self.line.tokens[open].kind == opener => {
                self.line.tokens[open].partner = index;
                return Ok(());
            }
            Some(open) => (open, "is never closed"),
            None => (index, "closes nothing"),
        };
        let bracket = match self.line.tokens[culprit].kind {
            TokenKind::Open => "parenthesis: this `(`",
            TokenKind::OpenArray => "parenthesis: this `(/`",
            TokenKind::OpenSquare => "bracket: this `[`",
            TokenKind::CloseSquare => "bracket: this `]`",
            _ => "parenthesis: this `)`",
        };
        let message = format!("unbalanced {bracket} {fault}");
        Err(SyntaxError::new(self.line.token_span(culprit), message))
    }

    /// The bytes that could continue a token, in lower case: fixed form ignores blanks.
    fn ahead(&self) -> impl Iterator<Item = u8> {
        let bytes = self.text.as_bytes()[self.position..].iter();
        bytes
            .filter(|&&byte| !(self.line.fixed_form && is_blank(byte)))
            .map(u8::to_ascii_lowercase)
    }

    fn peek(&self, distance: usize) -> Option<u8> {
        self.ahead().nth(distance)
    }

    fn at_digit(&self, distance: usize) -> bool {
        self.peek(distance)
            .is_some_and(|byte| byte.is_ascii_digit())
    }

    /// Takes the next byte if it is `wanted`, which must accept only ASCII.
    fn take_if(&mut self, wanted: impl Fn(u8) -> bool) -> bool {
        let bytes = self.text.as_bytes();
        let mut position = self.position;
        while self.line.fixed_form && bytes.get(position).is_some_and(|&byte| is_blank(byte)) {
            position += 1;
        }
        match bytes.get(position).map(u8::to_ascii_lowercase) {
            Some(byte) if wanted(byte) => {
                self.line.spelling.push(char::from(byte));
                self.line.origins.push(self.offset + position as u32);
                self.position = position + 1;
                true
            }
            _ => false,
        }
    }

    fn take(&mut self, wanted: u8) -> bool {
        self.take_if(|byte| byte == wanted)
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) {
        while self.take_if(&wanted) {}
    }

    fn take_digits(&mut self) {
        self.take_while(|byte| byte.is_ascii_digit());
    }

    /// Takes one character as it stands, even a blank.
    fn take_verbatim(&mut self) -> Option<char> {
        let character = self.text[self.position..].chars().next()?;
        let start = self.offset + self.position as u32;
        self.line.spelling.push(character);
        self.line
            .origins
            .extend(start..start + character.len_utf8() as u32);
        self.position += character.len_utf8();
        Some(character)
    }

    fn previous(&self) -> Option<TokenKind> {
        self.line.tokens.last().map(|token| token.kind)
    }

    fn error(&self, start: usize, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.line.span(start, self.line.spelling.len()), message)
    }

    fn token(&mut self, first: u8, start: usize) -> Parsed<TokenKind> {
        match first {
            b'0'..=b'9' => self.number(start),
            b'.' if self.at_digit(1) => self.number(start),
            b'.' => self.dotted(start),
            b'\'' | b'"' => self.quoted(start),
            _ if is_name_byte(first) => self.word(start),
            _ => self.punctuation(start),
        }
    }

    fn word(&mut self, start: usize) -> Parsed<TokenKind> {
        self.take_while(is_name_byte);
        if matches!(self.peek(0), Some(b'\'' | b'"')) {
            let word = &self.line.spelling[start..];
            if word.ends_with('_') {
                return self.string(start).map(|()| TokenKind::Character);
            }
            if matches!(word, "b" | "o" | "z" | "x") {
                return self.string(start).map(|()| TokenKind::Boz);
            }
        }
        Ok(TokenKind::Word)
    }

    /// A character constant, or a BOZ constant with its radix last: `'ff'z`.
    fn quoted(&mut self, start: usize) -> Parsed<TokenKind> {
        self.string(start)?;
        let is_boz = !self.peek(1).is_some_and(is_name_byte)
            && self.take_if(|byte| matches!(byte, b'b' | b'o' | b'z' | b'x'));
        Ok(if is_boz {
            TokenKind::Boz
        } else {
            TokenKind::Character
        })
    }

    fn string(&mut self, start: usize) -> Parsed<()> {
        let quote = if self.take(b'"') || !self.take(b'\'') {
            '"'
        } else {
            '\''
        };
        while let Some(character) = self.take_verbatim() {
            if character == quote {
                if !self.text[self.position..].starts_with(quote) {
                    return Ok(());
                }
                self.take_verbatim();
            }
        }
        Err(self.error(start, "this character constant has no closing quote"))
    }

    fn number(&mut self, start: usize) -> Parsed<TokenKind> {
        self.take_digits();
        if self.follows_type_and_star() {
            // In `REAL*4 E1` the digits are a size, whatever follows.
            if self.line.spelling.len() > start {
                return Ok(TokenKind::Integer);
            }
        } else if self.allows_hollerith() && self.take(b'h') {
            return self.hollerith(start);
        }
        let mut kind = TokenKind::Integer;
        if self.dotted_word_length().is_none() && self.take(b'.') {
            kind = TokenKind::Real;
            self.take_digits();
        }
        if matches!(self.peek(0), Some(b'e' | b'd' | b'q')) {
            let signed = matches!(self.peek(1), Some(b'+' | b'-'));
            if self.at_digit(1 + usize::from(signed)) {
                kind = TokenKind::Real;
                self.take_if(|byte| byte.is_ascii_alphabetic());
                self.take_if(|byte| matches!(byte, b'+' | b'-'));
                self.take_digits();
            }
        }
        if kind == TokenKind::Integer
            && matches!(self.peek(1), Some(b'\'' | b'"'))
            && self.take(b'_')
        {
            return self.string(start).map(|()| TokenKind::Character);
        }
        self.kind_suffix();
        Ok(kind)
    }

    fn kind_suffix(&mut self) {
        if self.peek(0) == Some(b'_') && self.peek(1).is_some_and(is_name_byte) {
            self.take_while(is_name_byte);
        }
    }

    fn follows_type_and_star(&self) -> bool {
        const TYPES: [&str; 5] = ["real", "integer", "complex", "logical", "character"];
        let [.., word, star] = self.line.tokens[..] else {
            return false;
        };
        let is_head = |token: &Token| token.kind == TokenKind::Word;
        star.kind == TokenKind::Star
            && self.line.tokens[..self.line.tokens.len() - 1]
                .iter()
                .all(is_head)
            && TYPES
                .iter()
                .any(|name| self.line.spelling[word.start..star.start].ends_with(name))
    }

    fn allows_hollerith(&self) -> bool {
        match self.previous() {
            None | Some(TokenKind::Word) => false,
            Some(TokenKind::Star) => self.between_slashes,
            Some(_) => true,
        }
    }

    fn hollerith(&mut self, start: usize) -> Parsed<TokenKind> {
        let count = self.line.spelling[start..].trim_end_matches('h');
        let Ok(mut columns @ 1..) = count.parse::<usize>() else {
            return Err(self.error(start, "this is no length for a Hollerith constant"));
        };
        while columns > 0 {
            let message = "this Hollerith constant runs past the end of the statement";
            let character = self
                .take_verbatim()
                .ok_or_else(|| self.error(start, message))?;
            columns = columns.saturating_sub(self.line.encoding.char_width(character));
        }
        Ok(TokenKind::Hollerith)
    }

    /// The number of letters in the `.word.` that comes next, if one does.
    fn dotted_word_length(&self) -> Option<usize> {
        let mut ahead = self.ahead();
        ahead.next().filter(|&byte| byte == b'.')?;
        let (length, end) = ahead
            .enumerate()
            .find(|(_, byte)| !byte.is_ascii_alphabetic())?;
        (length > 0 && end == b'.').then_some(length)
    }

    fn dotted(&mut self, start: usize) -> Parsed<TokenKind> {
        let is_word = self.dotted_word_length().is_some();
        self.take(b'.');
        self.take_while(|byte| byte.is_ascii_alphabetic());
        if !self.take(b'.') {
            return Err(self.error(
                start,
                "a `.` must be part of a number or of an operator such as `.and.`",
            ));
        }
        if !is_word {
            return Ok(TokenKind::DotDot);
        }
        if matches!(&self.line.spelling[start..], ".true." | ".false.") {
            self.kind_suffix();
            return Ok(TokenKind::Logical);
        }
        Ok(TokenKind::Operator)
    }

    fn punctuation(&mut self, start: usize) -> Parsed<TokenKind> {
        let in_array = self
            .open
            .last()
            .is_some_and(|&open| self.line.tokens[open].kind == TokenKind::OpenArray);
        let follows_part = matches!(
            self.previous(),
            Some(TokenKind::Word | TokenKind::Close | TokenKind::CloseSquare)
        );
        Ok(match self.take_verbatim().unwrap_or_default() {
            // `operator(/)`, `operator(/=)` and `operator(//)` hold no array constructor.
            '(' if self.peek(0) == Some(b'/') && self.slash_opens_array() && self.take(b'/') => {
                TokenKind::OpenArray
            }
            '(' => TokenKind::Open,
            ')' => TokenKind::Close,
            '[' => TokenKind::OpenSquare,
            ']' => TokenKind::CloseSquare,
            ',' => TokenKind::Comma,
            ':' => TokenKind::Colon,
            '&' => TokenKind::Ampersand,
            '%' if !follows_part => {
                // `%val(x)` reads as a reference to a function named `%val`.
                self.take_while(is_name_byte);
                if !matches!(
                    &self.line.spelling[start..],
                    "%val" | "%ref" | "%loc" | "%descr"
                ) {
                    return Err(self.error(start, "expected `%val`, `%ref` or `%loc`"));
                }
                TokenKind::Word
            }
            '%' => TokenKind::Percent,
            '=' if self.take(b'>') => TokenKind::Arrow,
            '=' if self.take(b'=') => TokenKind::Operator,
            '=' => TokenKind::Equals,
            '*' if self.take(b'*') => TokenKind::Operator,
            '*' => TokenKind::Star,
            '/' if in_array && self.take(b')') => TokenKind::CloseArray,
            '/' if self.take(b'/') || self.take(b'=') => TokenKind::Operator,
            '/' => TokenKind::Slash,
            '+' | '-' => TokenKind::Operator,
            '<' | '>' => {
                self.take(b'=');
                TokenKind::Operator
            }
            other => {
                let shown = other.escape_debug();
                return Err(self.error(start, format!("unexpected character `{shown}`")));
            }
        })
    }

    fn slash_opens_array(&self) -> bool {
        let after_slash = self.ahead().filter(|&byte| !is_blank(byte)).nth(1);
        !matches!(after_slash, Some(b')' | b'=' | b'/'))
    }
}
