//! Tells from the code around a line break whether it is the author's habit, and whether it took
//! the place of a blank.

use std::cell::OnceCell;
use std::ops::Range;

use super::breaks::{is_word, operator_cost, tokens};
use super::fragment::Code;
use super::margin::prefix;
use crate::source::{Piece, SourceFile};

pub(super) struct Spacing<'a> {
    file: &'a SourceFile,
    /// Whether most commas of the file have a blank after them.
    spaces_commas: OnceCell<bool>,
    /// Whether most IF statements that would fit on one line have their action on a second.
    breaks_ifs: OnceCell<bool>,
}

/// The tokens of a statement.
struct Tokens<'a> {
    code: &'a Code,
    ranges: Vec<Range<usize>>,
    /// The offsets at which its physical lines start and end.
    edges: Vec<usize>,
}

impl<'a> Spacing<'a> {
    pub fn new(file: &'a SourceFile) -> Self {
        Self {
            file,
            spaces_commas: OnceCell::new(),
            breaks_ifs: OnceCell::new(),
        }
    }

    /// The blanks that stood at a break of a logical line, whose text is `code`.
    pub fn lost_at(&self, line: usize, code: &Code, gap: Range<usize>) -> &'static str {
        let start = self.file.lines()[line].span.start;
        let pieces = &self.file.pieces()[self.file.pieces_of(line)];
        let edges = pieces.iter().map(|piece| (piece.span.end - start) as usize);
        let tokens = Tokens {
            code,
            ranges: tokens(code, 0..code.text.len()),
            edges: edges.collect(),
        };
        let right = tokens
            .ranges
            .partition_point(|token| token.end <= gap.start);
        let is_between = right > 0 && right < tokens.ranges.len();
        if is_between && self.was_spaced(&tokens, right - 1) {
            " "
        } else {
            ""
        }
    }

    /// Whether a blank followed the token `left`.
    fn was_spaced(&self, tokens: &Tokens, left: usize) -> bool {
        let mirror = match (tokens.text(left), tokens.text(left + 1)) {
            (",", _) => {
                let siblings = tokens.siblings(left).filter(|&at| tokens.text(at) == ",");
                let mut by_distance: Vec<_> = siblings.collect();
                by_distance.sort_by_key(|at| at.abs_diff(left));
                let seen = by_distance.into_iter().find_map(|at| tokens.is_spaced(at));
                return seen.unwrap_or_else(|| self.spaces_commas());
            }
            ("(" | "[" | "(/", _) => tokens.siblings(left + 1).max(),
            ("=" | "=>" | "::", _) => left.checked_sub(1),
            (_, right) if operator_cost(right).is_some() => {
                // An operator that ends its line shows nothing, but another like it may.
                let alike = (0..tokens.ranges.len()).filter(|&at| tokens.text(at) == right);
                let mut witnesses = [left + 1].into_iter().chain(alike);
                witnesses.find(|&at| tokens.is_spaced(at).is_some())
            }
            (before, right) => {
                return right.starts_with(is_word) && before.ends_with(|c| is_word(c) || c == ')');
            }
        };
        mirror.and_then(|at| tokens.is_spaced(at)).unwrap_or(false)
    }

    /// Whether the author breaks lines after this piece out of habit, where the wrapper would too.
    pub fn is_habitual(&self, piece: usize) -> bool {
        let file = self.file;
        let vote = |line: usize| match &file.pieces()[file.pieces_of(line)] {
            [only]
                if self
                    .after_condition(only)
                    .is_some_and(|rest| !rest.is_empty() && !rest.eq_ignore_ascii_case("then")) =>
            {
                -1
            }
            [head, action] if self.after_condition(head) == Some("") => {
                let width =
                    prefix(file, head).len() + head.span.range().len() + action.span.range().len();
                isize::from(width < file.line_length())
            }
            _ => 0,
        };
        let breaks_ifs = || (0..file.lines().len()).map(vote).sum::<isize>() > 0;
        self.after_condition(&file.pieces()[piece]) == Some("")
            && *self.breaks_ifs.get_or_init(breaks_ifs)
    }

    /// What follows the condition, if a piece begins with `if` and holds all of that.
    fn after_condition(&self, piece: &Piece) -> Option<&str> {
        let (keyword, rest) = self.file.text(piece.span).split_once('(')?;
        let mut depth = 1;
        let closes = |character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0
        };
        let end = rest
            .find(closes)
            .filter(|_| keyword.trim_end().eq_ignore_ascii_case("if"))?;
        Some(rest[end + 1..].trim_start())
    }

    fn spaces_commas(&self) -> bool {
        *self.spaces_commas.get_or_init(|| {
            let pieces = self.file.pieces().iter();
            let after_commas =
                pieces.flat_map(|piece| self.file.text(piece.span).split(',').skip(1));
            let votes = after_commas.map(|rest| match rest.bytes().next() {
                Some(b' ') => 1,
                Some(_) => -1,
                None => 0,
            });
            votes.sum::<isize>() >= 0
        })
    }
}

impl Tokens<'_> {
    fn text(&self, index: usize) -> &str {
        &self.code.text[self.ranges[index].clone()]
    }

    /// Whether a blank follows a token, unless a line ends there.
    fn is_spaced(&self, index: usize) -> Option<bool> {
        let end = self.ranges[index].end;
        let next = self.ranges.get(index + 1)?;
        (!self.edges.contains(&end)).then_some(end < next.start)
    }

    /// The tokens that stand directly within the same brackets as one, itself included.
    fn siblings(&self, index: usize) -> impl Iterator<Item = usize> {
        let step = |at| match self.text(at) {
            "(" | "[" | "(/" => 1,
            ")" | "]" | "/)" => -1,
            _ => 0,
        };
        let level = move |sign: isize| {
            move |depth: &mut isize, at| {
                *depth += sign * step(at);
                (*depth >= 0).then_some((at, *depth))
            }
        };
        let before = (0..index).rev().scan(0, level(-1));
        let after = (index..self.ranges.len()).scan(0, level(1));
        before
            .chain(after)
            .filter_map(|(at, depth)| (depth == 0).then_some(at))
    }
}
