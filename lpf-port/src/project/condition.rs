//! The value of a preprocessor condition.

use super::macros::{Macros, without_comments, words};
use crate::syntax::{split_directive, split_word};

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<=", ">=", "<", ">"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

const MAX_NESTING: usize = 200;

/// Whether the branch that a directive begins is taken, if no earlier one is.
pub fn holds(directive: &str, macros: &Macros) -> Option<bool> {
    let (word, rest) = split_directive(directive);
    let is_defined = || macros.get(split_word(rest).0).is_some();
    match word {
        "else" => Some(true),
        "ifdef" | "elifdef" => Some(is_defined()),
        "ifndef" | "elifndef" => Some(!is_defined()),
        _ => {
            let text = macros
                .expand(&without_defined(&without_comments(rest), macros)?)
                .ok()?;
            let mut reader = Reader {
                rest: &text,
                depth: 0,
            };
            let value = reader.expression()?;
            reader.rest.trim().is_empty().then_some(value != 0)
        }
    }
}

/// Whether no macro has a say in a directive's condition, as in `#if 0`.
pub fn is_constant(directive: &str) -> bool {
    let rest = without_comments(split_directive(directive).1);
    words(&rest)
        .into_iter()
        .all(|word| rest.as_bytes()[word.start].is_ascii_digit())
}

fn without_defined(text: &str, macros: &Macros) -> Option<String> {
    let mut result = String::new();
    let mut copied = 0;
    for word in words(text) {
        if word.start < copied || &text[word.clone()] != "defined" {
            continue;
        }
        let operand = text[word.end..].trim_start();
        let (name, mut rest) = split_word(operand.strip_prefix('(').unwrap_or(operand));
        if operand.starts_with('(') {
            rest = rest.trim_start().strip_prefix(')')?;
        }
        result += &text[copied..word.start];
        result += if macros.get(name).is_some() {
            " 1 "
        } else {
            " 0 "
        };
        copied = text.len() - rest.len();
    }
    Some(result + &text[copied..])
}

struct Reader<'t> {
    rest: &'t str,
    depth: usize,
}

impl Reader<'_> {
    fn take(&mut self, token: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(token);
        let is_doubled =
            |rest: &&str| matches!(token, "|" | "&" | "<" | ">") && rest.starts_with(token);
        rest.filter(|rest| !is_doubled(rest))
            .map(|rest| self.rest = rest)
            .is_some()
    }

    fn nested(&mut self, read: fn(&mut Self) -> Option<i64>) -> Option<i64> {
        self.depth += 1;
        let value = if self.depth > MAX_NESTING {
            None
        } else {
            read(self)
        };
        self.depth -= 1;
        value
    }

    fn expression(&mut self) -> Option<i64> {
        let condition = self.binary(0)?;
        if !self.take("?") {
            return Some(condition);
        }
        let first = self.nested(Self::expression)?;
        self.take(":").then_some(())?;
        let second = self.nested(Self::expression)?;
        Some(if condition != 0 { first } else { second })
    }

    fn binary(&mut self, level: usize) -> Option<i64> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.nested(Self::operand);
        };
        let mut value = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.take(operator)) {
            value = apply(operator, value, self.binary(level + 1)?);
        }
        Some(value)
    }

    fn operand(&mut self) -> Option<i64> {
        if self.take("(") {
            return self.expression().filter(|_| self.take(")"));
        }
        if let Some(sign) = ["!", "-", "+", "~"]
            .into_iter()
            .find(|sign| self.take(sign))
        {
            let value = self.nested(Self::operand)?;
            return Some(match sign {
                "!" => i64::from(value == 0),
                "~" => !value,
                _ => apply(sign, 0, value),
            });
        }
        let (word, rest) = split_word(self.rest);
        self.rest = rest;
        if !word.bytes().next()?.is_ascii_digit() {
            return Some(0);
        }
        let digits = word
            .trim_end_matches(['u', 'U', 'l', 'L'])
            .to_ascii_lowercase();
        match digits.strip_prefix("0x") {
            Some(digits) => i64::from_str_radix(digits, 16).ok(),
            None => i64::from_str_radix(&digits, if digits.starts_with('0') { 8 } else { 10 }).ok(),
        }
    }
}

fn apply(operator: &str, left: i64, right: i64) -> i64 {
    match operator {
        "||" => i64::from(left != 0 || right != 0),
        "&&" => i64::from(left != 0 && right != 0),
        "|" => left | right,
        "^" => left ^ right,
        "&" => left & right,
        "==" => i64::from(left == right),
        "!=" => i64::from(left != right),
        "<=" => i64::from(left <= right),
        ">=" => i64::from(left >= right),
        "<" => i64::from(left < right),
        ">" => i64::from(left > right),
        "<<" => left.wrapping_shl(right as u32),
        ">>" => left.wrapping_shr(right as u32),
        "+" => left.wrapping_add(right),
        "-" => left.wrapping_sub(right),
        "*" => left.wrapping_mul(right),
        // A compiler accepts a division by zero only where its value does not count.
        "/" => left.checked_div(right).unwrap_or(0),
        _ => left.checked_rem(right).unwrap_or(0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_follow_c() {
        let macros = Macros::given(&["A".into(), "N=2+1".into(), "TWICE(x)=2*x".into()]);
        for (condition, expected) in [
            ("defined A && !defined(B) /* why */", Some(true)),
            ("N*2 == 4 && TWICE(N) == 5", Some(true)),
            ("B || 1 << 2 < 4", Some(false)),
            ("(010 | 0x1) == 9L ? -1 : 0", Some(true)),
            ("1 +", None),
        ] {
            assert_eq!(
                holds(&format!("#if {condition}"), &macros),
                expected,
                "{condition}"
            );
        }
    }
}
