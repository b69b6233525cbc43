//! Decides whether fixed-form text beyond column 72 is code.

use std::ops::RangeInclusive;

use super::fixed::{self, STANDARD_LIMIT};
use super::joiner::{Fault, Joined, Overhang};
use super::literal::Scanner;
use super::{Text, is_blank};

const ACCEPTED: RangeInclusive<usize> = 40..=10_000;
const WIDE_LIMIT: usize = 132;
const CARD_NUMBER_WIDTH: usize = 8;

pub(super) fn check(given: Option<usize>) -> Result<(), String> {
    match given {
        Some(length) if !ACCEPTED.contains(&length) => Err(format!(
            "--line-length must be from {} to {}, not {length}",
            ACCEPTED.start(),
            ACCEPTED.end()
        )),
        _ => Ok(()),
    }
}

/// Reads fixed form at the line length that the file shows beyond doubt.
pub(super) fn detect_and_join(text: &Text) -> Result<Joined, Fault> {
    let narrow = fixed::join(text, STANDARD_LIMIT)?;
    let beyond = |overhang: &Overhang| {
        text.as_str()[overhang.start..text.rows[overhang.row].end].trim_end_matches(is_blank)
    };
    let is_numbered = narrow.overhangs.iter().any(|overhang| {
        let before = &text.as_str()[text.rows[overhang.row].start..overhang.start];
        is_certain_card_number(before, beyond(overhang))
    });
    let is_doubtful = |overhang: &&Overhang| {
        let beyond = beyond(overhang);
        !(is_intersection_mark(beyond) || (is_numbered && could_be_card_number(beyond)))
    };
    let doubtful: Vec<_> = narrow
        .overhangs
        .iter()
        .filter(is_doubtful)
        .copied()
        .collect();
    let Some(first) = doubtful.first() else {
        return Ok(narrow);
    };
    let ambiguous = |overhang: &Overhang, limit: usize, wider: &str| {
        let message = format!(
            "cannot tell whether the text beyond column {limit} is code; pass \
             --line-length {limit} if your compiler ignores it, or {wider} if it is code"
        );
        Fault::new(message, overhang.start..text.rows[overhang.row].end)
    };
    let Ok(wide) = fixed::join(text, WIDE_LIMIT) else {
        return Ok(narrow);
    };
    let narrow_verdicts = soundness(text, &narrow, &doubtful);
    let wide_verdicts = soundness(text, &wide, &doubtful);
    let verdicts = || {
        narrow_verdicts
            .iter()
            .copied()
            .zip(wide_verdicts.iter().copied())
    };
    if verdicts().all(|verdict| verdict == (true, false)) {
        return Ok(narrow);
    }
    let needs_wide = verdicts().any(|verdict| verdict == (false, true));
    if !needs_wide || is_numbered || verdicts().any(|verdict| verdict == (true, false)) {
        return Err(ambiguous(first, STANDARD_LIMIT, "--line-length 132"));
    }
    match wide.overhangs.first() {
        Some(overhang) => Err(ambiguous(overhang, WIDE_LIMIT, "a greater length")),
        None => Ok(wide),
    }
}

/// For each overhang, whether its line has statements and the last of them could be complete.
fn soundness(text: &Text, joined: &Joined, overhangs: &[Overhang]) -> Vec<bool> {
    let mut line_on_row = vec![None; text.rows.len()];
    for piece in &joined.pieces {
        line_on_row[piece.row] = Some(piece.line);
    }
    let mut verdicts = vec![None; joined.lines.len()];
    let mut is_sound = |line: usize| {
        let statement = &joined.logical[joined.lines[line].span.range()];
        *verdicts[line].get_or_insert_with(|| could_be_complete(statement, text))
    };
    overhangs
        .iter()
        .map(|overhang| line_on_row[overhang.row].is_none_or(&mut is_sound))
        .collect()
}

/// Whether literals and brackets are closed, and no comma or operator lacks its operand.
fn could_be_complete(statement: &str, text: &Text) -> bool {
    let mut scanner = Scanner::default();
    let mut depth = 0_isize;
    let mut last = ' ';
    for character in statement.chars() {
        if !scanner.in_literal() && !is_blank(character) {
            depth += isize::from("([".contains(character)) - isize::from(")]".contains(character));
            last = character;
        }
        scanner.feed(character, text.encoding);
    }
    let is_print = statement
        .to_ascii_lowercase()
        .replace(is_blank, "")
        .ends_with("print*");
    depth == 0 && !scanner.in_literal() && (is_print || !",=+-*".contains(last))
}

/// An `&` in column 73 continues the line in free form and is invisible in fixed form.
fn is_intersection_mark(beyond: &str) -> bool {
    let rest = beyond.trim_start_matches(is_blank).strip_prefix('&');
    rest.is_some_and(|rest| {
        rest.trim_start_matches(is_blank)
            .chars()
            .next()
            .is_none_or(|c| c == '!')
    })
}

fn could_be_card_number(beyond: &str) -> bool {
    beyond.len() <= CARD_NUMBER_WIDTH
        && beyond
            .trim_start()
            .starts_with(|c: char| c.is_ascii_alphanumeric())
        && !beyond.contains(['(', ')', ',', '=', '\'', '"'])
}

/// Whether the text beyond column 72 stands too far apart, or is too regular, to be code.
fn is_certain_card_number(before: &str, beyond: &str) -> bool {
    let code = before.trim_end_matches(is_blank);
    let gap = before.len() - code.len();
    let digits = beyond.bytes().rev().take_while(u8::is_ascii_digit).count();
    let fills_field = beyond.len() == CARD_NUMBER_WIDTH && digits >= 3;
    let awaits_operand = code.ends_with([',', '=', '+', '-', '*', '/', '(']);
    could_be_card_number(beyond)
        && !awaits_operand
        && (gap >= CARD_NUMBER_WIDTH || (gap > 0 && fills_field))
}

/// Whether a line without tabs ends in what can only be a card number.
pub(crate) fn ends_in_card_number(line: &str) -> bool {
    let parts = line
        .trim_end_matches(is_blank)
        .split_at_checked(STANDARD_LIMIT);
    parts.is_some_and(|(before, beyond)| is_certain_card_number(before, beyond))
}
