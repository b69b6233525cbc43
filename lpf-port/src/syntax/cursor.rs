//! A stretch of tokens that is read from its front. A copy is a place to go back to.

use super::Name;
use super::error::{Parsed, SyntaxError};
use super::token::{Line, TokenKind};
use crate::source::Span;

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    line: &'a Line,
    index: usize,
    end: usize,
    /// How much of the first token is read already: the `call` of `callf`.
    eaten: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(line: &'a Line) -> Self {
        Self {
            line,
            index: 0,
            end: line.tokens.len() - 1,
            eaten: 0,
        }
    }

    pub fn is_fixed_form(self) -> bool {
        self.line.fixed_form
    }

    pub fn len(self) -> usize {
        self.end - self.index
    }

    pub fn is_empty(self) -> bool {
        self.index == self.end
    }

    /// The tokens from `start` up to `end`, counted from here.
    pub fn slice(self, start: usize, end: usize) -> Self {
        let end = end.min(self.len());
        Self {
            line: self.line,
            index: self.index + start.min(end),
            end: self.index + end,
            eaten: if start == 0 && end > 0 { self.eaten } else { 0 },
        }
    }

    pub fn skip(self, count: usize) -> Self {
        self.slice(count, self.len())
    }

    fn offset(self) -> usize {
        self.line.tokens[self.index].start + self.eaten
    }

    /// The spelling of all that is left.
    pub fn text(self) -> &'a str {
        &self.line.spelling[self.offset()..self.line.tokens[self.end].start]
    }

    pub fn first(self) -> Self {
        self.slice(0, 1)
    }

    pub fn span(self) -> Span {
        self.span_from(0)
    }

    /// The span of the spelling from one of its bytes on.
    pub fn span_from(self, byte: usize) -> Span {
        self.line
            .span(self.offset() + byte, self.line.tokens[self.end].start)
    }

    /// The span of what was read since the cursor was `earlier`.
    pub fn since(self, earlier: Self) -> Span {
        self.line.span(earlier.offset(), self.offset())
    }

    pub fn kind(self, distance: usize) -> TokenKind {
        if distance >= self.len() {
            TokenKind::End
        } else if distance == 0
            && self.eaten > 0
            && self
                .first()
                .text()
                .bytes()
                .all(|byte| byte.is_ascii_digit())
        {
            TokenKind::Integer
        } else {
            self.line.tokens[self.index + distance].kind
        }
    }

    pub fn at(self, kind: TokenKind) -> bool {
        self.kind(0) == kind
    }

    /// The distance of the token after the one at `distance`, or after the group that it opens.
    pub fn after(self, distance: usize) -> usize {
        self.line.tokens[self.index + distance].partner + 1 - self.index
    }

    /// The distances of the tokens that are outside all brackets, or open the outermost.
    pub fn outermost(self) -> impl Iterator<Item = usize> {
        let within = move |distance: usize| (distance < self.len()).then_some(distance);
        std::iter::successors(within(0), move |&distance| within(self.after(distance)))
    }

    /// The first token of a kind outside all brackets.
    pub fn find(self, kind: TokenKind) -> Option<usize> {
        self.outermost()
            .find(|&distance| self.kind(distance) == kind)
    }

    pub fn find_double_colon(self) -> Option<usize> {
        self.outermost()
            .find(|&distance| self.skip(distance).eat_double_colon())
    }

    /// The items between the commas outside all brackets. No tokens are no items.
    pub fn items(self) -> impl Iterator<Item = Self> {
        let mut rest = (!self.is_empty()).then_some(self);
        std::iter::from_fn(move || {
            let mut items = rest?;
            let item = items.take_until(TokenKind::Comma);
            rest = items.eat(TokenKind::Comma).then_some(items);
            Some(item)
        })
    }

    /// Reads all that is left as a list of at least one item, each of which `read` must use up.
    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.is_empty() {
            return self.whole(read).map(|item| vec![item]);
        }
        self.take_rest()
            .items()
            .map(|item| item.whole(&mut read))
            .collect()
    }

    /// As [`Self::list`], but there may be no item.
    pub fn optional_list<T>(&mut self, read: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.is_empty() {
            Ok(Vec::new())
        } else {
            self.list(read)
        }
    }

    /// Has `read` use up the tokens.
    pub fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let value = read(&mut self)?;
        if self.is_empty() {
            Ok(value)
        } else {
            Err(self.unexpected())
        }
    }

    pub fn take(&mut self, count: usize) -> Self {
        let taken = self.slice(0, count);
        *self = self.skip(count);
        taken
    }

    pub fn take_rest(&mut self) -> Self {
        self.take(self.len())
    }

    /// Takes what precedes the first token of a kind outside all brackets, or else everything.
    pub fn take_until(&mut self, kind: TokenKind) -> Self {
        self.take(self.find(kind).unwrap_or(self.len()))
    }

    /// Takes all but the parenthesised group at the end, if there is one.
    pub fn take_before_last_group(&mut self) -> Self {
        let last = self
            .outermost()
            .last()
            .filter(|&last| self.kind(last) == TokenKind::Open);
        self.take(last.unwrap_or(self.len()))
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.take(1);
        }
        found
    }

    pub fn expect(&mut self, kind: TokenKind, what: &str) -> Parsed<()> {
        if self.eat(kind) {
            Ok(())
        } else {
            Err(self.expected(what))
        }
    }

    pub fn eat_double_colon(&mut self) -> bool {
        let found = self.at(TokenKind::Colon) && self.kind(1) == TokenKind::Colon;
        if found {
            self.take(2);
        }
        found
    }

    /// Takes a group that starts with `opener`, and returns what is inside.
    pub fn eat_bracketed(&mut self, opener: TokenKind) -> Option<Self> {
        let length = self.at(opener).then(|| self.after(0))?;
        Some(self.take(length).slice(1, length - 1))
    }

    pub fn eat_group(&mut self) -> Option<Self> {
        self.eat_bracketed(TokenKind::Open)
    }

    pub fn group(&mut self) -> Parsed<Self> {
        self.eat_group().ok_or_else(|| self.expected("`(`"))
    }

    fn eat_bytes(&mut self, count: usize) {
        if count == self.first().text().len() {
            self.take(1);
        } else {
            self.eaten += count;
        }
    }

    /// Takes a keyword. The blanks in `phrase` are optional; in fixed form so is one after it.
    pub fn eat_keyword(&mut self, phrase: &str) -> bool {
        if self.line.spelling.as_bytes().get(self.offset()) != phrase.as_bytes().first() {
            return false;
        }
        let mut rest = *self;
        for word in phrase.split(' ') {
            if !(rest.at(TokenKind::Word) && rest.first().text().starts_with(word)) {
                return false;
            }
            rest.eat_bytes(word.len());
        }
        let found = rest.eaten == 0 || self.is_fixed_form() || rest.at(TokenKind::Integer);
        if found {
            *self = rest;
        }
        found
    }

    /// Takes a keyword only if a token of the kind `next` follows it.
    pub fn eat_keyword_before(&mut self, phrase: &str, next: TokenKind) -> bool {
        let mut rest = *self;
        let found = rest.eat_keyword(phrase) && rest.at(next);
        if found {
            *self = rest;
        }
        found
    }

    /// Takes the first keyword of a table that comes next, and returns its meaning.
    pub fn eat_one_of<T: Clone>(&mut self, table: &[(&str, T)]) -> Option<T> {
        let (_, meaning) = table.iter().find(|(phrase, _)| self.eat_keyword(phrase))?;
        Some(meaning.clone())
    }

    pub fn keyword(&mut self, phrase: &str) -> Parsed<()> {
        if self.eat_keyword(phrase) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{phrase}`")))
        }
    }

    /// Takes a label or a size, even off the front of a word: the `10` of `do10i`.
    pub fn eat_number(&mut self) -> Option<u32> {
        if !matches!(self.kind(0), TokenKind::Word | TokenKind::Integer) {
            return None;
        }
        let text = self.first().text();
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        let number = text[..digits].parse().ok()?;
        self.eat_bytes(digits);
        Some(number)
    }

    pub fn label(&mut self) -> Parsed<u32> {
        self.eat_number().ok_or_else(|| self.expected("a label"))
    }

    pub fn eat_name(&mut self) -> Option<Name> {
        let word = self.first();
        if !self.at(TokenKind::Word)
            || word
                .text()
                .starts_with(|first: char| first.is_ascii_digit())
        {
            return None;
        }
        self.take(1);
        Some(Name {
            text: word.text().to_owned(),
            span: word.span(),
        })
    }

    pub fn name(&mut self) -> Parsed<Name> {
        self.eat_name().ok_or_else(|| self.expected("a name"))
    }

    /// An error at the next token of the line, even if that lies beyond this stretch.
    fn error_here(self, message: impl FnOnce(String) -> String) -> SyntaxError {
        let next = Self {
            end: self.line.tokens.len() - 1,
            ..self
        }
        .first();
        if next.is_empty() {
            let span = self.line.token_span(self.index.saturating_sub(1));
            return SyntaxError::new(span, message("end of statement".to_owned()));
        }
        let shown: String = next.text().chars().take(40).collect();
        SyntaxError::new(next.span(), message(format!("`{shown}`")))
    }

    pub fn expected(self, what: &str) -> SyntaxError {
        self.error_here(|found| format!("expected {what}, found {found}"))
    }

    pub fn unexpected(self) -> SyntaxError {
        self.error_here(|found| format!("unexpected {found}"))
    }
}
