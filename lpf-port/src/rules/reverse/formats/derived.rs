//! The DT descriptors in a text, and what they mean to the runtime.

use std::ops::Range;

use super::text::{Text, UNKNOWN, is_quote};

const LETTERS: [&str; 6] = ["F", "E", "ES", "EN", "G", "D"];

/// One DT descriptor, by offsets into its text.
pub struct Derived {
    /// Without the repeat count.
    pub range: Range<usize>,
    /// What stands between its quotes.
    pub string: String,
    /// What stands between its parentheses and commas.
    pub numbers: Vec<Range<usize>>,
}

/// A descriptor of the runtime. Its numbers are none, `d`, `w` and `d`, or `w`, `d` and `e`.
pub struct Meaning {
    /// None for a bare `DT`, which is list-directed editing.
    pub letters: Option<&'static str>,
    /// Without blanks. One that only the running program knows is `None`.
    pub numbers: Vec<Option<u32>>,
}

/// Finds them in any text, so also in a piece of a format or in one with extensions.
pub fn find(text: &Text) -> Vec<Derived> {
    let spelling = text.spelling().to_ascii_uppercase();
    let bytes = spelling.as_bytes();
    let (mut found, mut next, mut count) = (Vec::new(), 0, 0_usize);
    while let Some(&byte) = bytes.get(next) {
        let start = next;
        next += 1;
        match byte {
            b'0'..=b'9' => {
                count = (count.saturating_mul(10)).saturating_add(usize::from(byte - b'0'));
                continue;
            }
            b' ' => continue,
            b'H' => next = next.saturating_add(count),
            b'D' => {
                if let Some(end) = after(&spelling, next, 'T') {
                    let derived = read(text, &spelling, start..end);
                    next = derived.range.end;
                    found.push(derived);
                }
            }
            _ if is_quote(byte) => {
                let string = text.string_in(start..bytes.len());
                next = string.map_or(next, |(_, end)| end);
            }
            _ => {}
        }
        count = 0;
    }
    found
}

/// Where `mark` ends, if only blanks come before it.
fn after(spelling: &str, start: usize, mark: char) -> Option<usize> {
    let rest = spelling[start..].trim_start().strip_prefix(mark)?;
    Some(spelling.len() - rest.len())
}

fn read(text: &Text, spelling: &str, mut range: Range<usize>) -> Derived {
    let mut string = String::new();
    if spelling[range.end..].trim_start().starts_with(['\'', '"'])
        && let Some((value, end)) = text.string_in(range.end..spelling.len())
    {
        (string, range.end) = (value.spelling(), end);
    }
    let mut numbers = Vec::new();
    if let Some(mut start) = after(spelling, range.end, '(') {
        let list = spelling[start..].split(')').next().unwrap_or_default();
        for number in list.split(',') {
            numbers.push(start..start + number.len());
            start += number.len() + 1;
        }
        range.end = start.min(spelling.len());
    }
    Derived {
        range,
        string,
        numbers,
    }
}

impl Derived {
    /// Nothing if the runtime would refuse it.
    pub fn meaning(&self, text: &Text) -> Option<Meaning> {
        let spelling = text.spelling();
        let form = self.string.trim_end().to_ascii_uppercase();
        if form.is_empty() && self.numbers.is_empty() {
            // The rest of it may be among what is unknown.
            let is_whole = after(&spelling, self.range.end, UNKNOWN.into()).is_none();
            return is_whole.then_some(Meaning {
                letters: None,
                numbers: Vec::new(),
            });
        }
        let first_digit = form.find(|c: char| c.is_ascii_digit() || c == UNKNOWN.into());
        let (letters, numbers) = match first_digit {
            Some(first) if self.numbers.is_empty() => {
                let (width, rest) = form[first..].split_once('.')?;
                let numbers = [width].into_iter().chain(rest.splitn(2, 'E'));
                (&form[..first], numbers.collect::<Vec<_>>())
            }
            _ => {
                let numbers = self.numbers.iter().map(|range| &spelling[range.clone()]);
                (if form.is_empty() { "F" } else { &form }, numbers.collect())
            }
        };
        let letters = LETTERS.into_iter().find(|&known| known == letters)?;
        let number = |text: &str| match text.contains(char::from(UNKNOWN)) {
            true => Some(None),
            false => text.replace(' ', "").parse().ok().map(Some),
        };
        let most = if matches!(letters, "F" | "D") { 2 } else { 3 };
        (numbers.len() <= most).then_some(Meaning {
            letters: Some(letters),
            numbers: numbers.into_iter().map(number).collect::<Option<_>>()?,
        })
    }

    /// The text around the numbers, and what becomes of each piece. This serves a descriptor that
    /// is put together from several strings.
    pub fn pieces(
        &self,
        text: &Text,
        meaning: &Meaning,
    ) -> Option<Vec<(Range<usize>, &'static str)>> {
        let letters = meaning.letters?;
        let Range { start, end } = self.range;
        if self.numbers.is_empty() {
            let open = (start..end).find(|&at| is_quote(text.0[at].value))?;
            let pieces = vec![(start..open + 1, ""), (end - 1..end, "")];
            return (meaning.numbers.len() >= 2).then_some(pieces);
        }
        let marks: &[&str] = match self.numbers.len() {
            1 if letters == "F" => &["F0.", ""],
            2 => &[letters, ".", ""],
            3 => &[letters, ".", "E", ""],
            _ => return None,
        };
        let starts = [start].into_iter();
        let starts = starts.chain(self.numbers.iter().map(|number| number.end));
        let ends = self.numbers.iter().map(|number| number.start).chain([end]);
        let ranges = starts.zip(ends).map(|(start, end)| start..end);
        Some(ranges.zip(marks.iter().copied()).collect())
    }
}

impl Meaning {
    /// Whether it reads a field of a fixed width, as standard descriptors do.
    pub fn has_width(&self) -> bool {
        self.numbers.len() >= 2 && self.numbers[0] != Some(0)
    }

    /// The standard descriptor, with `digits` where this one gives none.
    pub fn standard(&self, digits: u32) -> Option<String> {
        let letters = self.letters.unwrap_or("G");
        let numbers: Vec<u32> = self.numbers.iter().copied().collect::<Option<_>>()?;
        Some(match numbers[..] {
            [width, digits, exponent] => format!("{letters}{width}.{digits}E{exponent}"),
            [width, digits] => format!("{letters}{width}.{digits}"),
            _ => match numbers.first().copied().unwrap_or(digits) {
                digits if letters == "F" => format!("F0.{digits}"),
                digits => format!("{letters}{}.{digits}", digits.saturating_add(9)),
            },
        })
    }
}
