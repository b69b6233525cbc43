//! Where a statement may be broken, and how well each place reads.

use std::ops::Range;

use super::fragment::Code;
use crate::source::is_blank;

/// What each enclosing bracket adds to the cost of a break.
const NESTING: usize = 10;
const BETWEEN_WORDS: usize = 45;
const AMONG_ATTRIBUTES: usize = 40;
const LAST_RESORT: usize = 200;

/// A place between two tokens.
pub(super) struct Break {
    /// Where the earlier token ends.
    pub end: usize,
    /// Where the later token starts.
    pub start: usize,
    pub cost: usize,
}

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$' | '.' | '\'' | '"')
}

/// Whether a character can be half of a token such as `**` or `(/`.
pub(super) fn is_operator(character: char) -> bool {
    "*/=<>:()".contains(character)
}

/// The places between the tokens of a range. Only the differences of their costs have a meaning.
pub(super) fn breaks(code: &Code, range: Range<usize>) -> Vec<Break> {
    let tokens = tokens(code, range);
    let text = |token: &Range<usize>| &code.text[token.clone()];
    let is_if = code
        .text
        .get(..2)
        .is_some_and(|start| start.eq_ignore_ascii_case("if"));
    let outermost_colons = tokens
        .iter()
        .take_while(|token| !matches!(text(token), "=" | "[" | "(/"))
        .find(|token| text(token) == "::");
    let entities_start = outermost_colons.map(|colons| colons.start);
    let mut depth = tokens.len();
    let mut breaks = Vec::with_capacity(tokens.len());
    for pair in tokens.windows(2) {
        let (left, right) = (text(&pair[0]), text(&pair[1]));
        match left {
            "(" | "[" | "(/" => depth += 1,
            ")" | "]" | "/)" => depth -= 1,
            _ => {}
        }
        let among_attributes = entities_start.is_some_and(|start| pair[1].start <= start);
        let cost = NESTING * depth
            + cost(left, right, is_if)
            + AMONG_ATTRIBUTES * usize::from(among_attributes);
        breaks.push(Break {
            end: pair[0].end,
            start: pair[1].start,
            cost,
        });
    }
    breaks
}

/// Where the last token of a range starts.
pub(super) fn last_token(code: &Code, range: Range<usize>) -> usize {
    tokens(code, range.clone())
        .last()
        .map_or(range.start, |token| token.start)
}

fn cost(left: &str, right: &str, is_if: bool) -> usize {
    let is_operand = |token: &str| token.starts_with(is_word) && operator_cost(token).is_none();
    let ends_operand = is_operand(left) || matches!(left, ")" | "]" | "/)");
    match (left, operator_cost(right)) {
        (",", _) => 0,
        (_, Some(cost)) if ends_operand && !right.eq_ignore_ascii_case(".not.") => cost,
        (")", _) if is_if && is_operand(right) && !right.eq_ignore_ascii_case("then") => 0,
        ("=" | "=>" | "::", _) => 19,
        ("(" | "[" | "(/", _) if !matches!(right, ")" | "*" | ":") => 25,
        _ if ends_operand && is_operand(right) => BETWEEN_WORDS,
        _ => LAST_RESORT,
    }
}

/// Operators that bind loosely are the better places.
pub(super) fn operator_cost(token: &str) -> Option<usize> {
    let is_any = |names: &[&str]| names.iter().any(|name| token.eq_ignore_ascii_case(name));
    match token {
        _ if is_any(&[".or.", ".eqv.", ".neqv."]) => Some(1),
        _ if is_any(&[".and."]) => Some(2),
        _ if is_any(&[".true.", ".false."]) => None,
        "==" | "/=" | "<" | "<=" | ">" | ">=" => Some(4),
        _ if dotted_length(token) == Some(token.len()) => Some(4),
        "+" | "-" | "//" => Some(5),
        "*" | "/" => Some(8),
        "**" => Some(15),
        _ => None,
    }
}

/// The length of a name between dots at the start of `text`.
fn dotted_length(text: &str) -> Option<usize> {
    let letters = text
        .strip_prefix('.')?
        .bytes()
        .take_while(u8::is_ascii_alphabetic)
        .count();
    (letters > 0 && text[1 + letters..].starts_with('.')).then_some(letters + 2)
}

/// The tokens of a range, which may start or end within one.
pub(super) fn tokens(code: &Code, range: Range<usize>) -> Vec<Range<usize>> {
    let separates = |&at: &usize| !code.inside[at] && b" \t,".contains(&code.text.as_bytes()[at]);
    let start = (0..range.start).rfind(separates).unwrap_or(0);
    let end = (range.end..code.text.len())
        .find(separates)
        .unwrap_or(code.text.len());
    let clip = |token: Range<usize>| token.start.max(range.start)..token.end.min(range.end);
    let whole = whole_tokens(code, start..end).into_iter();
    whole.map(clip).filter(|token| !token.is_empty()).collect()
}

fn whole_tokens(code: &Code, range: Range<usize>) -> Vec<Range<usize>> {
    const PAIRS: [&str; 10] = ["**", "//", "==", "/=", "<=", ">=", "=>", "::", "(/", "/)"];
    let text = &code.text[..range.end];
    let mut tokens = Vec::new();
    let mut start = range.start;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let length = if is_blank(first) {
            start += 1;
            continue;
        } else if let Some(length) = dotted_length(rest) {
            length
        } else if is_word(first) {
            word_length(rest, &code.inside[start..])
        } else if PAIRS.iter().any(|pair| rest.starts_with(pair)) {
            2
        } else {
            first.len_utf8()
        };
        tokens.push(start..start + length);
        start += length;
    }
    tokens
}

/// The length of the name, number or literal at the start of `text`.
fn word_length(text: &str, inside: &[bool]) -> usize {
    let is_number = text.starts_with(|c: char| c.is_ascii_digit() || c == '.');
    let continues = |&(at, character): &(usize, char)| match character {
        _ if at == 0 || inside[at] => true,
        '+' | '-' => is_number && text[..at].ends_with(['e', 'E', 'd', 'D', 'q', 'Q']),
        '.' => dotted_length(&text[at..]).is_none(),
        _ => is_word(character),
    };
    text.char_indices()
        .find(|next| !continues(next))
        .map_or(text.len(), |(at, _)| at)
}
