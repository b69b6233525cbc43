use proptest::prelude::*;

use crate::edit::{Edit, Layout, apply, lay_out};
use crate::source::tests::generate::{Dice, seeded};
use crate::source::tests::read;
use crate::source::{SourceFile, Span};

const GENERIC: Layout = Layout {
    macro_growth: Some(("DT", 8)),
};

/// Each name of an original, and what it becomes in the port.
const RENAMED: [(&str, &str); 4] = [
    ("SGEMM", "GEMV"),
    ("ONE", "DT(1)"),
    ("TWO", "a_long_function_name(2)"),
    ("REAL", "TYPE(bf16)"),
];

/// Replaces every `old` by its `new`, also where it is continued on another line.
fn replacements(file: &SourceFile, pairs: &[(&str, &str)]) -> Vec<Edit> {
    let visible = file
        .logical_text()
        .char_indices()
        .filter(|(_, c)| *c != ' ');
    let (offsets, text): (Vec<_>, String) = visible.unzip();
    let of_pair = |&(old, new): &(&str, &str)| {
        let edit = |(at, _)| Edit::Replace {
            span: Span::new(offsets[at] as u32, offsets[at + old.len() - 1] as u32 + 1),
            text: new.into(),
        };
        text.match_indices(old).map(edit).collect::<Vec<_>>()
    };
    pairs.iter().flat_map(of_pair).collect()
}

fn ported(name: &str, original: &str) -> String {
    let file = read(name, original);
    let edits = replacements(&file, &RENAMED);
    String::from_utf8(apply(&file, &edits, &GENERIC).unwrap()).unwrap()
}

fn undone(name: &str, port: &str) -> String {
    let file = read(name, port);
    let edits = replacements(&file, &RENAMED.map(|(old, new)| (new, old)));
    String::from_utf8(lay_out(&file, &edits, &GENERIC, true).unwrap().0).unwrap()
}

/// A file whose author keeps to one style, and breaks a line only when it is full.
struct Author {
    is_fixed: bool,
    /// What follows commas and surrounds operators.
    blank: &'static str,
    /// What stands inside brackets.
    padding: &'static str,
    continuation: &'static str,
    is_numbered: bool,
    text: String,
}

impl Author {
    fn new(dice: &mut Dice) -> Self {
        let is_fixed = dice.one_in(2);
        Self {
            is_fixed,
            blank: dice.pick(&["", " "]),
            padding: dice.pick(&["", " "]),
            continuation: if is_fixed {
                dice.pick(&["     &", "     $   ", "     1               "])
            } else {
                dice.pick(&["  ", "          & ", "                  "])
            },
            is_numbered: is_fixed && dice.one_in(3),
            text: String::new(),
        }
    }

    /// An expression, as the words between which the author may break it.
    fn expression(&self, dice: &mut Dice, depth: usize, words: &mut Vec<String>) {
        let Self { blank, padding, .. } = self;
        for index in 0..=dice.below(3) {
            let operator = dice.pick(&["+", "*", ".AND.", "**"]);
            let lead = if index > 0 {
                format!("{blank}{operator}{blank}")
            } else {
                String::new()
            };
            if depth > 0 && dice.one_in(3) {
                words.push(format!("{lead}F({padding}"));
                self.list(dice, depth - 1, words);
            } else {
                words.push(lead + dice.pick(&["ONE", "TWO", "X", "ALPHA", "1.5", "'a b'"]));
            }
        }
    }

    /// Arguments and their closing bracket.
    fn list(&self, dice: &mut Dice, depth: usize, words: &mut Vec<String>) {
        for index in (0..=dice.below(2 + 2 * depth)).rev() {
            self.expression(dice, depth, words);
            let end = if index > 0 {
                format!(",{}", self.blank)
            } else {
                format!("{})", self.padding)
            };
            words.last_mut().unwrap().push_str(&end);
        }
    }

    fn statement(&mut self, dice: &mut Dice) {
        let label = dice.pick(&["      ", "      ", "   10 "]);
        let mut line = format!(
            "{label}{}CALL SGEMM({}",
            " ".repeat(dice.below(9)),
            self.padding
        );
        let mut words = Vec::new();
        self.list(dice, 2, &mut words);
        let (limit, mark) = if self.is_fixed { (72, "") } else { (132, " &") };
        let last = words.len() - 1;
        for (index, word) in words.into_iter().enumerate() {
            let room = limit - if index < last { mark.len() } else { 0 };
            if line.len() + word.trim_end().len() > room {
                self.end_line(dice, format!("{}{mark}", line.trim_end()));
                line = format!("{}{}", self.continuation, word.trim_start());
            } else {
                line += &word;
            }
        }
        self.end_line(dice, line);
    }

    fn end_line(&mut self, dice: &mut Dice, line: String) {
        self.text += &match dice.below(6) {
            _ if self.is_numbered => format!("{line:72}CARD0010\n"),
            0 if line.len() < 70 => format!("{line} ! note\n"),
            1 => format!("{line}  \n"),
            _ => format!("{line}\n"),
        };
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn undoing_edits_gives_the_original_bytes(seed: u64) {
        let mut dice = Dice(seed);
        let mut author = Author::new(&mut dice);
        // This shows the author's commas, and makes the card numbers certain.
        let first = format!("      DATA A,{0}B,{0}C", author.blank);
        author.end_line(&mut dice, first);
        author.statement(&mut dice);
        author.statement(&mut dice);
        let name = if author.is_fixed { "a.f" } else { "a.f90" };
        let port = ported(name, &author.text);
        let back = undone(name, &port);
        prop_assert!(back == author.text, "\n{}\n{}\n{}", author.text, port, back);
    }
}

fn assert_round_trip(name: &str, original: &str, port: &str) {
    assert_eq!(ported(name, original), port);
    assert_eq!(undone(name, port), original);
}

#[test]
fn a_broken_line_takes_back_its_comment_and_card_number() {
    let (a, b) = ("A".repeat(25), "B".repeat(25));
    assert_round_trip(
        "a.f",
        &format!("      X = {a} + TWO*{b}   ! why\n"),
        &format!(
            "      X = {a}\n{:70}! why\n",
            format!("     &   + a_long_function_name(2)*{b}")
        ),
    );
    assert_round_trip(
        "a.f",
        &format!("{:72}MAIN0010\n", format!("      X = {a}+TWO*{b}")),
        &format!(
            "{:72}MAIN0010\n     &   +a_long_function_name(2)*{b}\n",
            format!("      X = {a}")
        ),
    );
}

#[test]
fn the_breaks_of_the_author_stay() {
    let (a, b) = ("A".repeat(25), "B".repeat(25));
    // The port would fit on one line, or the wrapper would choose another place, margin or mark.
    for original in [
        "      X = Y\n     &   + ONE\n".to_owned(),
        format!("      X = {a} +\n     &   TWO*{b}\n"),
        format!("      X = {a}\n     &      + TWO*{b}\n"),
        format!("      Y =\n     $ 1\n      X = {a}\n     &   + TWO*{b}\n"),
        format!("      X = {a} ! why\n     &   + TWO*{b}\n"),
    ] {
        assert_eq!(undone("a.f", &ported("a.f", &original)), original);
    }
}

#[test]
fn an_action_stays_below_its_condition_if_the_others_do() {
    let (a, b) = ("A".repeat(25), "B".repeat(25));
    for original in [
        format!("      IF (Y)\n     &   Z = 1\n      IF ({a})\n     &   {b} = TWO\n"),
        format!("      IF (Y) Z = 1\n      IF ({a}) {b} = TWO\n"),
    ] {
        let port = ported("a.f", &original);
        assert!(port.contains(&format!("IF ({a})\n     &   {b}")), "{port}");
        assert_eq!(undone("a.f", &port), original);
    }
}

#[test]
fn pushed_comments_and_ampersands_return_to_the_column_of_their_neighbours() {
    assert_round_trip(
        "a.f90",
        "REAL x     ! one\nREAL y     ! two\ninteger i  ! three\n\nREAL z ! four\n",
        "TYPE(bf16) x ! one\nTYPE(bf16) y ! two\ninteger i  ! three\n\nTYPE(bf16) z ! four\n",
    );
    assert_round_trip(
        "a.f90",
        "x = TWO    &\n  + ONE    &\n  + y\n",
        "x = a_long_function_name(2) &\n  + DT(1)  &\n  + y\n",
    );
}

#[test]
fn a_continued_string_returns_to_its_place() {
    assert_round_trip(
        "a.f",
        "      CALL SGEMM(X, 'AB\n     $CD')\n",
        "      CALL GEMV(X,  'AB\n     $CD')\n",
    );
    assert_round_trip(
        "a.f",
        "      CALL F(ONE, 'AB\n     $CD')\n",
        "      CALL F(DT(1),\n     $            'AB\n     $CD')\n",
    );
}
