//! Bytes to text and back, without loss.

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How a file's characters are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Encoding {
    scheme: Scheme,
    byte_order_mark: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scheme {
    Utf8,
    /// Stands for every 8-bit code page: each byte comes back as it was.
    Latin1,
    Utf16 {
        big_endian: bool,
    },
}

impl Encoding {
    pub(super) fn decode(bytes: &[u8]) -> Result<(String, Self), &'static str> {
        const BINARY: &str = "this is a binary file, not Fortran source";
        let utf16 = |big_endian| Some(Scheme::Utf16 { big_endian });
        let (mark, scheme) = match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err("the file is in UTF-32; save it as UTF-8");
            }
            [0xFF, 0xFE, ..] => (2, utf16(false)),
            [0xFE, 0xFF, ..] => (2, utf16(true)),
            [1..0x80, 0, 1..=0xFF, 0, ..] => (0, utf16(false)),
            [0, 1..0x80, 0, 1..=0xFF, ..] => (0, utf16(true)),
            _ if bytes.starts_with(UTF8_MARK) => (UTF8_MARK.len(), None),
            _ => (0, None),
        };
        let body = &bytes[mark..];
        let (text, scheme) = match scheme {
            Some(scheme @ Scheme::Utf16 { big_endian }) => {
                let damaged = if mark > 0 {
                    "the file is not valid UTF-16"
                } else {
                    BINARY
                };
                (decode_utf16(body, big_endian).ok_or(damaged)?, scheme)
            }
            _ => match std::str::from_utf8(body) {
                Ok(text) => (text.to_owned(), Scheme::Utf8),
                Err(_) => (
                    body.iter().copied().map(char::from).collect(),
                    Scheme::Latin1,
                ),
            },
        };
        if is_binary(text.as_bytes()) {
            return Err(BINARY);
        }
        Ok((
            text,
            Self {
                scheme,
                byte_order_mark: mark > 0,
            },
        ))
    }

    /// The bytes of `text`, or the first character that the encoding lacks.
    pub(crate) fn encode(self, text: &str) -> Result<Vec<u8>, char> {
        let mut bytes = Vec::with_capacity(text.len() + UTF8_MARK.len());
        if let Scheme::Utf16 { big_endian } = self.scheme {
            let mark = self.byte_order_mark.then_some(0xFEFF);
            for unit in mark.into_iter().chain(text.encode_utf16()) {
                bytes.extend(if big_endian {
                    unit.to_be_bytes()
                } else {
                    unit.to_le_bytes()
                });
            }
            return Ok(bytes);
        }
        if self.byte_order_mark {
            bytes.extend(UTF8_MARK);
        }
        if self.scheme == Scheme::Utf8 {
            bytes.extend(text.as_bytes());
        } else {
            for character in text.chars() {
                bytes.push(u8::try_from(character).map_err(|_| character)?);
            }
        }
        Ok(bytes)
    }

    /// The columns that a character takes. Compilers count the bytes of UTF-8.
    pub(crate) fn char_width(self, character: char) -> usize {
        if self.scheme == Scheme::Utf8 {
            character.len_utf8()
        } else {
            1
        }
    }

    /// The columns that a text takes.
    pub(crate) fn width(self, text: &str) -> usize {
        if self.scheme == Scheme::Utf8 {
            text.len()
        } else {
            text.chars().count()
        }
    }

    /// The length in bytes of the longest start of `text` that fits in `columns`.
    pub(crate) fn fitting(self, text: &str, columns: usize) -> usize {
        if text.len() <= columns {
            text.len()
        } else if self.scheme == Scheme::Utf8 {
            (0..=columns)
                .rfind(|&end| text.is_char_boundary(end))
                .unwrap_or(0)
        } else {
            text.char_indices()
                .nth(columns)
                .map_or(text.len(), |(end, _)| end)
        }
    }
}

fn decode_utf16(bytes: &[u8], big_endian: bool) -> Option<String> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return None;
    };
    let unit = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    char::decode_utf16(pairs.iter().copied().map(unit))
        .collect::<Result<_, _>>()
        .ok()
}

/// Text has no NUL and few control characters, such as an escape in a string.
fn is_binary(text: &[u8]) -> bool {
    let sample = &text[..text.len().min(4096)];
    let controls = sample
        .iter()
        .filter(|byte| matches!(byte, 1..7 | 14..26 | 28..32))
        .count();
    text.contains(&0) || controls > 2 + sample.len() / 32
}
