//! Numbers and users' text, fit to be read and bounded in size.

use std::sync::LazyLock;

use minijinja::{Value, context};
use regex::Regex;

use crate::compare::evidence::Event;

const LONGEST_LINE: usize = 400;
const FIRST_LINES: usize = 80;
const LAST_LINES: usize = 40;

/// One line, with signs in place of the characters that would hide or reorder text.
pub fn line(text: &str) -> String {
    let mut characters = text.trim_end().chars().map(|character| match character {
        '\t' => character,
        '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or('\u{fffd}'),
        '\u{7f}'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ => character,
    });
    let mut shown: String = characters.by_ref().take(LONGEST_LINE).collect();
    shown.extend(characters.next().map(|_| '…'));
    shown
}

/// The first and the last lines of a text.
pub fn excerpt(text: &str) -> String {
    let left_out = text
        .lines()
        .count()
        .saturating_sub(FIRST_LINES + LAST_LINES);
    let mut lines = text.lines();
    let mut shown: Vec<_> = lines.by_ref().take(FIRST_LINES).map(line).collect();
    if left_out > 0 {
        shown.push(format!("[… {} left out …]", counted(left_out, "line")));
    }
    shown.extend(lines.skip(left_out).map(line));
    shown.join("\n")
}

/// Sentences in pieces, each some words and then perhaps something to type or an exponent.
pub fn prose(text: &str) -> Value {
    static PIECE: LazyLock<Regex> = LazyLock::new(|| {
        let typed = r"--keep [\w:]+(?: --keep [\w:]+)*|--[a-z-]+|LPF_[A-Z_]+=\w+";
        let pattern = format!(r"(?s)(.*?)(?:`([^`]+)`|({typed})|\^(-?\d+)|$)");
        Regex::new(&pattern).expect("a valid pattern")
    });
    Value::from_iter(PIECE.captures_iter(text).map(|piece| {
        context! {
            words => &piece[1],
            code => piece.get(2).or(piece.get(3)).map(|code| code.as_str()),
            exponent => piece.get(4).map(|exponent| exponent.as_str().replace('-', "−")),
        }
    }))
}

/// A count with commas between its thousands.
pub fn count(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        _ => format!("{},{:03}", self::count(count / 1000), count % 1000),
    }
}

/// As in `1 line` and `2 lines`.
pub fn counted(number: usize, noun: &str) -> String {
    let ending = if number == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", count(number as u64))
}

/// A part of a whole, never rounded to nothing or to all of it.
pub fn share(part: u64, whole: u64) -> String {
    match 100.0 * part as f64 / whole as f64 {
        ..0.1 => "under 0.1%".into(),
        percent @ ..9.95 => format!("{percent:.1}%"),
        99.0.. if part < whole => "over 99%".into(),
        percent => format!("{percent:.0}%"),
    }
}

/// A relative error.
pub fn error(error: f64) -> String {
    match error {
        0.0 => "0".into(),
        _ if error.is_finite() => format!("{error:.1e}"),
        _ => "not finite".into(),
    }
}

/// A length in an SVG, from a fraction of its width.
pub fn percent(fraction: f64) -> String {
    format!("{:.2}%", 100.0 * fraction.clamp(0.0, 1.0))
}

pub fn event(event: Event) -> &'static str {
    match event {
        Event::Overflow => "overflow",
        Event::Underflow => "underflow to zero",
        Event::Subnormal => "subnormal result",
        Event::NewNan => "new NaN",
        Event::LostOperand => "lost operand",
        Event::UnfitInteger => "integer that does not fit",
    }
}
