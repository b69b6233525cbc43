//! Numbers as Fortran's input and list-directed output spell them.

use std::ops::Range;

use crate::Format;

mod abi;

/// The decimal exponents of the numbers that are written without one.
const POSITIONAL: Range<i32> = -3..5;

/// This many significant digits tell all `f64` apart.
const MOST_DIGITS: usize = 17;

impl Format {
    /// The number in an input field, rounded once. Without a decimal point or comma, the last
    /// `places` digits are its fraction.
    fn read_field(&self, field: &str, places: i64, zero_blanks: bool) -> Option<f64> {
        let field = field.trim_start_matches(' ').to_ascii_uppercase();
        if field.is_empty() {
            return Some(0.0);
        }
        let (sign, unsigned) = split_sign(&field);
        let magnitude = match unsigned.trim_matches(' ') {
            "INF" | "INFINITY" => self.round(f64::INFINITY),
            "NAN" => f64::NAN,
            word if word.starts_with("NAN(") && word.ends_with(')') => f64::NAN,
            _ => {
                let unsigned = unsigned.replace(' ', if zero_blanks { "0" } else { "" });
                self.round_decimal(&as_literal(&unsigned, places)?)?
            }
        };
        Some(magnitude.copysign(sign as f64))
    }

    /// `x`, a number of this format, in the fewest digits that read back to it.
    fn shortest_text(&self, x: f64) -> String {
        if x.is_nan() {
            return "NaN".to_owned();
        }
        let sign = if x.is_sign_negative() { "-" } else { "" };
        let x = x.abs();
        let Some((digits, last_place)) = self.shortest_decimal(x) else {
            return format!("{sign}Inf");
        };
        let digits = digits.to_string();
        let exponent = last_place + digits.len() as i32 - 1;
        if !POSITIONAL.contains(&exponent) {
            let (first, rest) = digits.split_at(1);
            format!("{sign}{first}.{rest:0<1}E{exponent:+03}")
        } else if last_place >= 0 {
            // The true digits take no more room than zeros would.
            format!("{sign}{x:.0}.0")
        } else {
            let places = last_place.unsigned_abs() as usize;
            let padded = format!("{digits:0>width$}", width = places + 1);
            let (whole, fraction) = padded.split_at(padded.len() - places);
            format!("{sign}{whole}.{fraction}")
        }
    }

    /// The shortest `digits * 10^last_place` that rounds to `x`, if that is finite.
    fn shortest_decimal(&self, x: f64) -> Option<(u64, i32)> {
        (0..MOST_DIGITS).find_map(|places| {
            let nearest = format!("{x:.places$e}").replace('.', "");
            let (digits, exponent) = nearest.split_once('e')?;
            let digits: u64 = digits.parse().ok()?;
            let last_place = exponent.parse::<i32>().ok()? - places as i32;
            // A power of two has more room above than below, so the farther one may be the one.
            [digits, digits + 1]
                .into_iter()
                .find(|digits| self.round_decimal(&format!("{digits}e{last_place}")) == Some(x))
                .map(|digits| (digits, last_place))
        })
    }
}

fn split_sign(text: &str) -> (i64, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// An unsigned input field without blanks, spelled as a literal.
fn as_literal(field: &str, places: i64) -> Option<String> {
    let end = field.find(|c| !matches!(c, '0'..='9' | '.' | ','));
    let (mantissa, suffix) = field.split_at(end.unwrap_or(field.len()));
    let mantissa = mantissa.replace(',', ".");
    let mut exponent = if mantissa.contains('.') { 0 } else { -places };
    if !suffix.is_empty() {
        let (sign, digits) = split_sign(suffix.strip_prefix(['E', 'D', 'Q']).unwrap_or(suffix));
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        exponent += sign * i64::from(digits.parse().unwrap_or(u32::MAX));
    }
    Some(format!("{mantissa}e{exponent}"))
}
