//! The text of a format, in which each byte knows its place in the source.

use std::ops::Range;

use crate::model::Location;
use crate::source::Span;

/// Stands for any amount of text that only the running program knows.
pub const UNKNOWN: u8 = 0;

#[derive(Clone, Copy)]
pub struct Byte {
    pub value: u8,
    /// Where it is written, with both halves of a doubled quote.
    pub place: Location,
    /// The statement that it is written in.
    pub statement: Span,
    /// By how much its string may grow, where a length is fixed.
    pub room: Option<usize>,
    /// Whether its string must keep its length, like the elements of an array constructor.
    pub is_rigid: bool,
}

#[derive(Clone, Default)]
pub struct Text(pub Vec<Byte>);

impl Text {
    /// The text at `place`, as it stands.
    pub fn written(text: &str, place: Location, statement: Span) -> Self {
        let byte = |(value, start): (u8, u32)| Byte {
            value,
            place: Location {
                span: Span::new(start, start + 1),
                ..place
            },
            statement,
            room: None,
            is_rigid: false,
        };
        Self(text.bytes().zip(place.span.start..).map(byte).collect())
    }

    pub fn unknown(place: Location) -> Self {
        Self::written("\0", place, place.span)
    }

    pub fn is_known(&self) -> bool {
        self.0.iter().all(|byte| byte.value != UNKNOWN)
    }

    /// The bytes as a string with the same offsets. Only ASCII has a meaning in a format.
    pub fn spelling(&self) -> String {
        let ascii = |byte: &Byte| match byte.value {
            value if value.is_ascii() => char::from(value),
            _ => '?',
        };
        self.0.iter().map(ascii).collect()
    }

    /// The value of the first string within `range`, and where that string ends.
    pub fn string_in(&self, range: Range<usize>) -> Option<(Self, usize)> {
        let bytes = &self.0[..range.end];
        let mut next = range.into_iter().find(|&at| is_quote(bytes[at].value))?;
        let quote = bytes[next].value;
        let mut value = Vec::new();
        loop {
            next += 1;
            let mut byte = *bytes.get(next)?;
            if byte.value == quote {
                next += 1;
                match bytes.get(next) {
                    Some(second) if second.value == quote => {
                        byte.place.span.end = byte.place.span.end.max(second.place.span.end);
                    }
                    _ => return Some((Self(value), next)),
                }
            }
            value.push(byte);
        }
    }

    /// The one piece of source that holds these bytes and no others.
    pub fn place_of(&self, range: Range<usize>) -> Option<Location> {
        let bytes = &self.0[range];
        let (first, last) = (bytes.first()?.place, bytes.last()?.place);
        let touch = |pair: &[Byte]| {
            pair[0].place.file == pair[1].place.file
                && pair[0].place.span.end == pair[1].place.span.start
        };
        let is_known = bytes.iter().all(|byte| byte.value != UNKNOWN);
        (is_known && bytes.windows(2).all(touch)).then(|| Location {
            span: first.span.to(last.span),
            ..first
        })
    }

    pub fn followed_by(&self, rest: &Self) -> Self {
        Self([&self.0[..], &rest.0].concat())
    }

    /// Records that a variable of this length holds it.
    pub fn confine(&mut self, length: usize) {
        let used = self.0.iter().rposition(|byte| byte.value != b' ');
        let spare = length.saturating_sub(used.map_or(0, |last| last + 1));
        for byte in &mut self.0 {
            byte.room = Some(byte.room.map_or(spare, |room| room.min(spare)));
        }
    }

    pub fn stiffen(&mut self) {
        for byte in &mut self.0 {
            (byte.room, byte.is_rigid) = (Some(0), true);
        }
    }
}

pub fn is_quote(byte: u8) -> bool {
    matches!(byte, b'\'' | b'"')
}
