//! Fixed source form.

use super::joiner::{Fault, Joined, Joiner, Stop, names_directive};
use super::{Form, LineKind, Text, is_blank};

/// The last column of code, unless a compiler option says otherwise.
pub(crate) const STANDARD_LIMIT: usize = 72;
/// The columns of the label and the continuation mark.
pub(crate) const MARGIN: usize = 6;

/// What the margin of a physical line makes of it.
pub(crate) enum Card {
    Blank,
    /// A comment line, with the offset of its comment character.
    Comment(usize),
    Code(Fields),
    /// The label field holds something else than digits.
    Invalid,
}

/// The margin of a line of code.
#[derive(Clone, Copy)]
pub(crate) struct Fields {
    pub kind: LineKind,
    /// The length of the sentinel: `!$`, `D` or `!$omp`.
    pub sentinel: usize,
    pub label: Option<u32>,
    /// The continuation mark.
    pub mark: Option<char>,
    /// The offset of column 7.
    pub code: usize,
}

impl Card {
    pub(crate) fn of(line: &str) -> Self {
        let (kind, sentinel) = match line.as_bytes() {
            [b'C' | b'c' | b'*' | b'!', b'$', ..] if names_directive(&line[2..]) => {
                (LineKind::Directive, 5)
            }
            [b'C' | b'c' | b'*' | b'!', b'$', ..] => (LineKind::Conditional, 2),
            [b'C' | b'c' | b'*' | b'!', ..] => return Self::Comment(0),
            [b'D' | b'd', ..] => (LineKind::Conditional, 1),
            _ => (LineKind::Statement, 0),
        };
        let mut fields = Fields {
            kind,
            sentinel,
            label: None,
            mark: None,
            code: line.len(),
        };
        for (index, character) in line.char_indices().skip(sentinel) {
            match character {
                // A tab leads to column 7, or to column 6 if a digit other than 0 follows.
                '\t' => {
                    fields.mark = line[index + 1..]
                        .chars()
                        .next()
                        .filter(|c| ('1'..='9').contains(c));
                    fields.code = index + 1 + usize::from(fields.mark.is_some());
                    break;
                }
                _ if index == MARGIN - 1 => {
                    fields.mark = Some(character).filter(|&c| c != '0' && !is_blank(c));
                    fields.code = index + character.len_utf8();
                    break;
                }
                '0'..='9' => {
                    let digit = character as u32 - '0' as u32;
                    fields.label = Some(fields.label.unwrap_or(0) * 10 + digit);
                }
                _ if is_blank(character) => {}
                _ if sentinel == 2 => return Self::Comment(0),
                '!' if fields.label.is_none() => return Self::Comment(index),
                _ => return Self::Invalid,
            }
        }
        if fields.label.is_none() && fields.mark.is_none() && kind != LineKind::Directive {
            let code = line[fields.code..].trim_start_matches(is_blank);
            if code.is_empty() {
                return Self::Blank;
            } else if code.starts_with('!') {
                return Self::Comment(line.len() - code.len());
            }
        }
        Self::Code(fields)
    }
}

pub(super) fn join(text: &Text, limit: usize) -> Result<Joined, Fault> {
    let mut joiner = Joiner::new(text, Form::Fixed, limit);
    let mut previous_is_short = false;
    let mut next = 0;
    while next < text.rows.len() {
        let (row, line, start) = (next, text.row(next), text.rows[next].start);
        let card = Card::of(line);
        let may_be_for_preprocessor = match card {
            Card::Code(fields) => fields.mark.is_none(),
            _ => matches!(card, Card::Invalid),
        };
        if may_be_for_preprocessor && let Some(after) = joiner.preprocessor_text(row)? {
            next = after;
            continue;
        }
        next += 1;
        match card {
            Card::Blank => {}
            Card::Comment(at) => joiner.comment(row, start + at),
            Card::Code(fields) => {
                if let Some(missing) =
                    code_line(&mut joiner, text, row, fields, limit, previous_is_short)?
                {
                    previous_is_short = missing > 0;
                }
            }
            Card::Invalid => {
                let message = "columns 1 to 5 of fixed form hold only a label; \
                               if the file is in free form, pass --form free";
                return Err(Fault::new(
                    message,
                    start..start + text.encoding.fitting(line, 5),
                ));
            }
        }
    }
    joiner.finish()
}

/// Adds a line, and returns by how many columns it falls short of the limit if it held code.
fn code_line(
    joiner: &mut Joiner,
    text: &Text,
    row: usize,
    fields: Fields,
    limit: usize,
    previous_is_short: bool,
) -> Result<Option<usize>, Fault> {
    let (line, start) = (text.row(row), text.rows[row].start);
    let end = fields.code + text.encoding.fitting(&line[fields.code..], limit - MARGIN);
    let (code, beyond) = (&line[fields.code..end], line[end..].trim_matches(is_blank));
    let is_directive = fields.kind == LineKind::Directive;
    let mut first = fields.code;
    if fields.mark.is_some() {
        if joiner.open_kind().map(|kind| kind == LineKind::Directive) != Some(is_directive) {
            if fields.sentinel > 1 {
                joiner.comment(row, start);
                return Ok(None);
            }
            let message = "this continuation line has no statement to continue; \
                           if the file is in free form, pass --form free";
            return Err(Fault::new(message, start..start + fields.code));
        }
        joiner.resume(fields.kind);
        if previous_is_short && code.starts_with(['\'', '"']) {
            // The blanks that fill the line above keep two quotes from being a doubled one.
            joiner.separate_after(|last| code.starts_with(last));
        }
    } else if is_directive {
        joiner.begin(fields.kind, None)?;
        first = "!$".len();
    } else if fields.label.is_none() && code.chars().all(is_blank) {
        joiner.overhang(row, start + end);
        return Ok(None);
    } else {
        joiner.begin(fields.kind, fields.label)?;
    }
    let missing = limit - MARGIN - text.encoding.width(code);
    if joiner.code(row, start + first..start + end)? == Stop::End {
        if beyond.starts_with('!') && !joiner.in_literal() {
            joiner.comment(row, start + end + line[end..].find('!').unwrap_or(0));
        } else if !beyond.is_empty() {
            joiner.overhang(row, start + end);
        }
        joiner.pad_literal(missing)?;
    }
    Ok(Some(missing))
}
