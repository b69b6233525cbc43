//! Finds the character and Hollerith constants of a statement, one character at a time.

use super::{Encoding, is_blank};

const FORMAT: &[u8] = b"FORMAT(";

/// Follows a statement from its first character.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scanner {
    open: Option<Literal>,
    /// The last character outside literals that was no blank.
    previous: Option<char>,
    /// The value of the digits just read, if an `H` would make them a Hollerith count.
    count: Option<usize>,
    seen_slash: bool,
    significant: usize,
    /// How many characters agree with `FORMAT(`.
    format_prefix: usize,
}

#[derive(Clone, Copy, Debug)]
enum Literal {
    Quoted(char),
    Hollerith { left: usize },
}

impl Scanner {
    /// Whether the next character belongs to a literal.
    pub(crate) fn in_literal(&self) -> bool {
        self.open.is_some()
    }

    /// How many columns an open Hollerith constant still takes.
    pub(super) fn hollerith_left(&self) -> Option<usize> {
        match self.open {
            Some(Literal::Hollerith { left }) => Some(left),
            _ => None,
        }
    }

    pub(crate) fn feed(&mut self, character: char, encoding: Encoding) {
        match self.open {
            Some(Literal::Quoted(quote)) if quote == character => self.open = None,
            Some(Literal::Quoted(_)) => {}
            Some(Literal::Hollerith { left }) => {
                self.open = hollerith(left.saturating_sub(encoding.char_width(character)));
            }
            None if is_blank(character) => {}
            None => self.feed_code(character),
        }
    }

    fn feed_code(&mut self, character: char) {
        let expected = FORMAT.get(self.significant).copied().map(char::from);
        if expected == Some(character.to_ascii_uppercase()) {
            self.format_prefix += 1;
        }
        self.significant += 1;
        let count = self.count.take();
        match character {
            '\'' | '"' => self.open = Some(Literal::Quoted(character)),
            'H' | 'h' if count.is_some() => {
                self.open = count.and_then(hollerith);
                // In a FORMAT, another constant may follow without a comma.
                self.previous = Some(',');
                return;
            }
            '0'..='9' => {
                let digit = character as usize - '0' as usize;
                let so_far = count.or(self.count_may_start().then_some(0));
                self.count = so_far.map(|n| n.saturating_mul(10).saturating_add(digit));
            }
            '/' => self.seen_slash = true,
            _ => {}
        }
        self.previous = Some(character);
    }

    fn count_may_start(&self) -> bool {
        match self.previous {
            None => false,
            // `DATA A /2*1H /` has a constant; `REAL*8 H` has none.
            Some('*') => self.seen_slash,
            Some('X' | 'x' | '$') => self.format_prefix == FORMAT.len(),
            Some(other) => !other.is_alphanumeric() && other != '_',
        }
    }
}

fn hollerith(left: usize) -> Option<Literal> {
    (left > 0).then_some(Literal::Hollerith { left })
}

/// For each offset of a statement, its end included, whether a cut there divides a literal.
pub(crate) fn inside_literals(statement: &str, encoding: Encoding) -> Vec<bool> {
    let mut scanner = Scanner::default();
    let mut inside = Vec::with_capacity(statement.len() + 1);
    let mut closing_quote = None;
    for character in statement.chars() {
        let divides = scanner.in_literal() || closing_quote == Some(character);
        inside.extend(std::iter::repeat_n(divides, character.len_utf8()));
        closing_quote = match scanner.open {
            Some(Literal::Quoted(quote)) if quote == character => Some(quote),
            _ => None,
        };
        scanner.feed(character, encoding);
    }
    inside.push(scanner.in_literal());
    inside
}
