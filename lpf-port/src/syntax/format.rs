//! Format specifications, as in FORMAT statements and in strings.
//!
//! Only what every compiler reads alike is accepted. A format with an extension or a missing comma
//! is no error of the program's; it is just not understood, and so is left as it is.

use std::ops::Range;

const DEEPEST_NESTING: usize = 64;

/// One edit descriptor or group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormatItem {
    pub repeat: u32,
    pub edit: Descriptor,
    /// Its bytes in the specification, without the repeat count.
    pub range: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Descriptor {
    /// `Fw.d`, `Ew.dEe` and their like, with all their numbers.
    Real {
        letters: &'static str,
        width: u32,
        digits: u32,
        exponent: Option<u32>,
    },
    /// `DT`.
    Derived,
    /// Any other descriptor that takes an item.
    Data,
    Group(Vec<FormatItem>),
    /// `*(…)`.
    Unlimited(Vec<FormatItem>),
    /// `T` or `TL`.
    Tab,
    /// `/`.
    NewRecord,
    /// `$`.
    NoAdvance,
    /// A scale factor, or a sign, decimal or rounding mode.
    Mode,
    /// Text, `X`, `TR`, `:`, and the modes that do not bear on output.
    Other,
}

/// The items of a specification, which must be all of `text` but for blanks.
pub fn parse_format(text: &str) -> Option<Vec<FormatItem>> {
    let mut reader = Reader {
        text: text.as_bytes(),
        done: 0,
    };
    let items = reader.group(0)?;
    reader.peek().is_none().then_some(items)
}

struct Reader<'t> {
    text: &'t [u8],
    /// Where the last token ends. Blanks mean nothing outside text, even within a number.
    done: usize,
}

impl Reader<'_> {
    fn next_position(&self) -> usize {
        let rest = self.text[self.done..].iter();
        self.done + rest.take_while(|byte| matches!(byte, b' ' | b'\t')).count()
    }

    fn peek(&self) -> Option<u8> {
        self.text.get(self.next_position()).copied()
    }

    fn eat(&mut self, word: &str) -> bool {
        let start = self.done;
        for letter in word.bytes() {
            if !self
                .peek()
                .is_some_and(|next| next.eq_ignore_ascii_case(&letter))
            {
                self.done = start;
                return false;
            }
            self.done = self.next_position() + 1;
        }
        true
    }

    fn eat_one_of(&mut self, words: &[&'static str]) -> Option<&'static str> {
        words.iter().copied().find(|word| self.eat(word))
    }

    fn number(&mut self) -> Option<u32> {
        let mut number = None;
        while let Some(digit) = self.peek().filter(u8::is_ascii_digit) {
            self.done = self.next_position() + 1;
            let tens = number.unwrap_or(0_u32).saturating_mul(10);
            number = Some(tens.saturating_add(u32::from(digit - b'0')));
        }
        number
    }

    /// `.d`, if it comes next. The outer `None` is a point without digits.
    fn after(&mut self, mark: &str) -> Option<Option<u32>> {
        if self.eat(mark) {
            self.number().map(Some)
        } else {
            Some(None)
        }
    }

    fn group(&mut self, depth: usize) -> Option<Vec<FormatItem>> {
        (depth < DEEPEST_NESTING && self.eat("(")).then_some(())?;
        let mut items = Vec::new();
        if self.eat(")") {
            return Some(items);
        }
        loop {
            let item = self.item(depth)?;
            let last = self.text[self.done - 1];
            let needs_no_comma = matches!(last, b'/' | b':') && item.range.len() == 1
                || item.edit == Descriptor::Mode && last.eq_ignore_ascii_case(&b'p')
                || matches!(self.peek(), Some(b'/' | b':'));
            items.push(item);
            if self.eat(")") {
                return Some(items);
            }
            (self.eat(",") || needs_no_comma).then_some(())?;
        }
    }

    fn item(&mut self, depth: usize) -> Option<FormatItem> {
        let is_signed = self.eat_one_of(&["-", "+"]).is_some();
        let count = self.number();
        let start = self.next_position();
        let (repeat, edit) = match count {
            Some(_) if self.eat("p") => (1, Descriptor::Mode),
            _ if is_signed => return None,
            Some(0) => return None,
            Some(_) if self.eat("x") => (1, Descriptor::Other),
            Some(length) if self.eat("h") => (1, self.hollerith(length)?),
            Some(repeat) => (repeat, self.repeatable(depth)?),
            None => (
                1,
                self.unrepeatable(depth)
                    .unwrap_or_else(|| self.repeatable(depth))?,
            ),
        };
        Some(FormatItem {
            repeat,
            edit,
            range: start..self.done,
        })
    }

    /// Beyond ASCII, its length would depend on the file's encoding.
    fn hollerith(&mut self, length: u32) -> Option<Descriptor> {
        let text = self.text[self.done..].get(..length as usize)?;
        self.done += text.len();
        text.is_ascii().then_some(Descriptor::Other)
    }

    fn string(&mut self) -> Option<()> {
        let quote = self.peek()?;
        self.done = self.next_position();
        while self.text.get(self.done) == Some(&quote) {
            let rest = &self.text[self.done + 1..];
            self.done += rest.iter().position(|&byte| byte == quote)? + 2;
        }
        Some(())
    }

    fn is_at_string(&self) -> bool {
        matches!(self.peek(), Some(b'\'' | b'"'))
    }

    /// The descriptor, which may be faulty, if one begins here that takes no repeat count.
    fn unrepeatable(&mut self, depth: usize) -> Option<Option<Descriptor>> {
        const MODES: [&str; 9] = ["sp", "dc", "dp", "ru", "rd", "rz", "rn", "rc", "rp"];
        Some(if self.is_at_string() {
            self.string().map(|()| Descriptor::Other)
        } else if self.eat("*") {
            self.group(depth + 1).map(Descriptor::Unlimited)
        } else if self.eat("tr") {
            self.number().map(|_| Descriptor::Other)
        } else if self.eat_one_of(&["tl", "t"]).is_some() {
            self.number().map(|_| Descriptor::Tab)
        } else if self.eat("$") {
            Some(Descriptor::NoAdvance)
        } else if self.eat_one_of(&MODES).is_some() {
            Some(Descriptor::Mode)
        } else {
            self.eat_one_of(&[":", "bn", "bz", "ss", "s"])?;
            Some(Descriptor::Other)
        })
    }

    fn repeatable(&mut self, depth: usize) -> Option<Descriptor> {
        if self.peek() == Some(b'(') {
            return self.group(depth + 1).map(Descriptor::Group);
        }
        if self.eat("/") {
            return Some(Descriptor::NewRecord);
        }
        if self.eat("dt") {
            return self.derived();
        }
        let letters = self.eat_one_of(&[
            "ES", "EN", "EX", "E", "F", "G", "D", "I", "B", "O", "Z", "L", "A",
        ])?;
        let width = self.number();
        let digits = self.after(".")?;
        let has_exponent = digits.is_some() && letters.starts_with(['E', 'G']);
        let exponent = if has_exponent { self.after("e")? } else { None };
        Some(match (letters, width, digits) {
            ("ES" | "EN" | "E" | "F" | "G" | "D", Some(width), Some(digits)) => Descriptor::Real {
                letters,
                width,
                digits,
                exponent,
            },
            _ => Descriptor::Data,
        })
    }

    fn derived(&mut self) -> Option<Descriptor> {
        if self.is_at_string() {
            self.string()?;
        }
        if self.eat("(") {
            loop {
                self.eat_one_of(&["-", "+"]);
                self.number()?;
                if !self.eat(",") {
                    break;
                }
            }
            self.eat(")").then_some(())?;
        }
        Some(Descriptor::Derived)
    }
}
