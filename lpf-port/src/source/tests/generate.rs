//! Random statements, laid out at random.

use std::ops::Range;

use proptest::test_runner::{Config, RngSeed};

use crate::source::{Form, ReadOptions};

pub(crate) fn seeded(cases: u32) -> Config {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() {
        Config::default().cases
    } else {
        cases
    };
    Config {
        cases,
        rng_seed: RngSeed::Fixed(72),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A source of choices that one seed repeats.
pub(crate) struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A name, number, string or Hollerith constant.
    pub fn operand(&mut self) -> String {
        let longest = self.pick(&[4, 12, 150]);
        let mut content = |alphabet: &[&str]| -> String {
            (0..=self.below(longest))
                .map(|_| self.pick(alphabet))
                .collect()
        };
        let string = content(&["a", " ", " ", "!", ";", "&", "\"", "''", "(", "2H"]);
        let hollerith = content(&["a", " ", "!", ";", "'", "&"]);
        match self.below(10) {
            0 | 1 => format!("'{string}'"),
            2 => format!("{}H{hollerith}", hollerith.len()),
            _ => self
                .pick(&["x", "alpha", "a_rather_long_name", "12", "1.5e-3", "H"])
                .to_owned(),
        }
    }

    /// A call, in which operands are at the odd indices from 3 on.
    pub fn statement(&mut self) -> Vec<String> {
        let mut tokens = ["call ", "sub", "("].map(String::from).to_vec();
        let most = self.pick(&[2, 6, 20]);
        for _ in 0..=self.below(most) {
            tokens.push(self.operand());
            tokens.push(self.pick(&[",", ",", "+", "//", ".and."]).to_owned());
        }
        tokens.pop();
        tokens.push(")".to_owned());
        tokens
    }
}

/// A file and the statements that it was made from.
pub(crate) struct Program {
    pub form: Form,
    pub limit: usize,
    pub text: String,
    pub statements: Vec<Statement>,
    pub comments: usize,
    pub numbered: bool,
}

pub(crate) struct Statement {
    pub label: Option<u32>,
    pub conditional: bool,
    pub tokens: Vec<String>,
}

pub(crate) const COMMENT: &str = "! note's";
pub(crate) const CARD: &str = "CARD0010";

impl Program {
    pub fn new(dice: &mut Dice) -> Self {
        let (form, limit) = dice.pick(&[
            (Form::Fixed, 72),
            (Form::Fixed, 72),
            (Form::Fixed, 132),
            (Form::Free, 132),
            (Form::Free, 132),
        ]);
        let numbered = limit == 72 && dice.one_in(2);
        let mut program = Self {
            form,
            limit,
            text: String::new(),
            statements: Vec::new(),
            comments: 0,
            numbered,
        };
        for _ in 0..=dice.below(4) {
            let (conditional, label) = (dice.one_in(6), dice.one_in(4).then_some(10));
            // Each character, and whether blanks may come before it.
            let mut characters = Vec::new();
            for index in 0..=usize::from(dice.one_in(4)) {
                let tokens = dice.statement();
                characters.extend((index > 0).then_some((';', true)));
                characters.extend(
                    tokens
                        .iter()
                        .flat_map(|t| t.chars().enumerate().map(|(at, c)| (c, at == 0))),
                );
                program.statements.push(Statement {
                    label: label.filter(|_| index == 0),
                    conditional,
                    tokens,
                });
            }
            program.lay_out(
                dice,
                &characters,
                if conditional { "!$" } else { "" },
                label,
            );
        }
        if dice.one_in(3) {
            program.text = program.text.replace('\n', "\r\n");
        }
        program
    }

    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            form: Some(self.form),
            line_length: Some(self.limit),
        }
    }

    fn lay_out(
        &mut self,
        dice: &mut Dice,
        characters: &[(char, bool)],
        sentinel: &str,
        label: Option<u32>,
    ) {
        let is_fixed = self.form == Form::Fixed;
        let label = label.map(|label| label.to_string()).unwrap_or_default();
        let mut line = format!(
            "{:6}{}",
            format!("{sentinel} {label}"),
            " ".repeat(dice.below(12))
        );
        let mut has_code = false;
        for &(character, starts_token) in characters {
            if starts_token && dice.one_in(3) && line.len() + 3 < self.limit {
                line.push(' ');
            }
            let is_full = line.len() + usize::from(!is_fixed) >= self.limit;
            if is_full || (has_code && (starts_token || !is_fixed) && dice.one_in(25)) {
                line.push_str(if is_fixed { "" } else { "&" });
                self.end_line(dice, line, starts_token);
                let indent = " ".repeat(dice.below(9));
                line = match (is_fixed, starts_token) {
                    (true, true) => {
                        format!("{sentinel:5}{}{indent}", dice.pick(&['$', '1', '!', '*']))
                    }
                    (true, false) => format!("{sentinel:5}{}", dice.pick(&['&', '#', 'x'])),
                    (false, true) if dice.one_in(2) => format!("{sentinel} {indent}"),
                    (false, _) => format!("{sentinel} {indent}&"),
                };
            }
            line.push(character);
            has_code = true;
        }
        self.end_line(dice, line, true);
    }

    fn end_line(&mut self, dice: &mut Dice, mut line: String, may_have_comment: bool) {
        if may_have_comment && line.len() + COMMENT.len() < self.limit && dice.one_in(4) {
            line = format!("{line} {COMMENT}");
            self.comments += 1;
        }
        if self.numbered {
            line = format!("{line:72}{CARD}");
        } else if self.form == Form::Fixed {
            line.truncate(line.trim_end().len());
        }
        self.text += &(line + "\n");
        if dice.one_in(8) {
            self.text += &format!("{COMMENT}\n\n");
            self.comments += 1;
        }
    }
}

/// The range of each token in `text`, which must hold the tokens and insignificant blanks.
pub(crate) fn locate(form: Form, text: &str, tokens: &[String]) -> Option<Vec<Range<usize>>> {
    let mut rest = text;
    let mut ranges = Vec::new();
    for token in tokens {
        rest = rest.trim_start();
        let start = text.len() - rest.len();
        // Fixed form allows blanks anywhere up to the start of a literal.
        let loose = match form {
            Form::Fixed => token.find(['\'', 'H']).map_or(token.len(), |at| at + 1),
            Form::Free => 0,
        };
        for character in token[..loose].trim_end().chars() {
            rest = rest.trim_start().strip_prefix(character)?;
        }
        rest = rest.strip_prefix(&token[loose..])?;
        ranges.push(start..text.len() - rest.len());
    }
    rest.is_empty().then_some(ranges)
}
