//! Rounding from decimal text.

use std::cmp::Ordering;

use crate::Format;

/// No `f64` has more significant decimal digits than this.
const EXACT_DIGITS: usize = 767;

impl Format {
    /// The number written in `text`, rounded once to this format.
    ///
    /// The text is a Fortran real or integer literal without a kind, such as `-1.5e3`, `.5` or
    /// `1D0`. Anything else gives `None`.
    pub fn round_decimal(&self, text: &str) -> Option<f64> {
        let text = text.replace(['d', 'D', 'E'], "e");
        if text.contains(|c: char| c.is_alphabetic() && c != 'e') {
            return None;
        }
        let signed: f64 = text.parse().ok()?;
        let mut magnitude = signed.abs();
        // Parsing may have landed on a tie of this format. Ties are even as `f64`, so stepping
        // from an even number towards the text leaves a tie and cannot reach one.
        if magnitude.is_normal()
            && magnitude.to_bits().is_multiple_of(2)
            && self.round(magnitude) != magnitude
        {
            let parsed = Decimal::read(&format!("{magnitude:.EXACT_DIGITS$e}"))?;
            magnitude = match Decimal::read(&text)?.cmp(&parsed) {
                Ordering::Less => magnitude.next_down(),
                Ordering::Equal => magnitude,
                Ordering::Greater => magnitude.next_up(),
            };
        }
        Some(self.round(magnitude.copysign(signed)))
    }
}

/// The non-zero magnitude `0.digits * 10^exponent`, normalised so that the derived order is right.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Decimal {
    exponent: i64,
    digits: String,
}

impl Decimal {
    fn read(text: &str) -> Option<Self> {
        let unsigned = text.trim_start_matches(['+', '-']);
        let (mantissa, exponent) = unsigned.split_once('e').unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = [whole, fraction].concat();
        let significant = digits.trim_start_matches('0');
        let point = significant.len() as i64 - fraction.len() as i64;
        Some(Self {
            exponent: exponent.parse::<i64>().ok()?.checked_add(point)?,
            digits: significant.trim_end_matches('0').to_owned(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bf16(text: &str) -> Option<f64> {
        Format::named("bf16").unwrap().round_decimal(text)
    }

    #[test]
    fn digits_beyond_f64_decide_a_tie() {
        assert_eq!(bf16("257"), Some(256.0));
        assert_eq!(bf16("257.00000000000000000000000001"), Some(258.0));
        assert_eq!(bf16("-.0259D+4"), Some(-260.0));
        assert_eq!(bf16("-25899999999999999999999999E-23"), Some(-258.0));
    }

    #[test]
    fn extreme_exponents_overflow_and_underflow() {
        assert_eq!(bf16("1e99999999999999999999"), Some(f64::INFINITY));
        assert_eq!(bf16("-1e-999").map(f64::to_bits), Some((-0f64).to_bits()));
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", ".", "e5", "1e", "inf", "NaN", "1.0_4", "1 0", "--1"] {
            assert_eq!(bf16(text), None, "{text}");
        }
    }
}
