//! Finds the numbers in a line of output, in every way that Fortran writes them.

use std::ops::Range;

/// A repeat count beyond this is taken for a product.
const MOST_REPEATS: usize = 10_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Integer,
    /// With the value of its last digit.
    Real {
        unit: f64,
    },
    /// The asterisks of a field that was too narrow.
    Unprintable,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Number {
    /// NaN for asterisks.
    pub value: f64,
    pub kind: Kind,
    pub at: Range<usize>,
}

/// A line, taken apart.
#[derive(Debug, Default)]
pub struct Scanned {
    /// The text without blanks, and with one `#` for each run of numbers.
    pub words: String,
    pub numbers: Vec<Number>,
}

pub fn scan(line: &str) -> Scanned {
    let mut scanned = Scanned::default();
    let (mut at, mut repeats) = (0, 1);
    while let Some(character) = line[at..].chars().next() {
        if let Some(number) = number_at(line, at) {
            at = number.at.end;
            // Namelists have `3*1.5`.
            let is_count =
                number.kind == Kind::Integer && (1.0..=MOST_REPEATS as f64).contains(&number.value);
            if is_count
                && line[at..].starts_with('*')
                && number_at(line, at + 1).is_some_and(|it| it.kind != Kind::Unprintable)
            {
                (at, repeats) = (at + 1, number.value as usize);
                continue;
            }
            scanned.numbers.extend(std::iter::repeat_n(
                number,
                std::mem::replace(&mut repeats, 1),
            ));
            if scanned.words.ends_with("#,") {
                scanned.words.pop();
            } else if !scanned.words.ends_with('#') {
                scanned.words.push('#');
            }
            continue;
        }
        // The digits in a name such as `x1` are no number, but those of `x1.5` are.
        let mut length = character.len_utf8();
        if character.is_alphabetic() {
            let word = line[at..]
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap_or_default();
            let mut after = line[at + word.len()..].chars();
            let has_fraction =
                after.next() == Some('.') && after.next().is_some_and(|c| c.is_ascii_digit());
            length = word
                .trim_end_matches(|c: char| has_fraction && c.is_ascii_digit())
                .len();
        }
        if !character.is_whitespace() {
            scanned.words += &line[at..at + length];
        }
        at += length;
    }
    scanned
}

/// The number that begins at `start`, if one does.
pub fn number_at(line: &str, start: usize) -> Option<Number> {
    let bytes = line.as_bytes();
    let run = |from: usize, test: fn(&u8) -> bool| {
        from + bytes[from.min(bytes.len())..]
            .iter()
            .take_while(|it| test(it))
            .count()
    };
    let is = |at: usize, any: &[u8]| bytes.get(at).is_some_and(|byte| any.contains(byte));
    let number = |value, kind, end| {
        Some(Number {
            value,
            kind,
            at: start..end,
        })
    };
    let asterisks = run(start, |&byte| byte == b'*');
    if asterisks - start >= 2 {
        return number(f64::NAN, Kind::Unprintable, asterisks);
    }
    let first = start + usize::from(is(start, b"+-"));
    let word_end = run(first, u8::is_ascii_alphabetic);
    if word_end > first {
        let word = line[first..word_end].to_ascii_lowercase();
        // Fields can touch, as in `NaNNaN`.
        let name = ["nan", "infinity", "inf"]
            .into_iter()
            .find(|name| word.split(name).all(str::is_empty))?;
        return number(
            line[start..first + name.len()].parse().ok()?,
            Kind::Real { unit: 0.0 },
            first + name.len(),
        );
    }
    let point = run(first, u8::is_ascii_digit);
    if !is(point, b".") {
        return number(line[start..point].parse().ok()?, Kind::Integer, point)
            .map(|integer| with_exponent(line, integer, 0));
    }
    let end = run(point + 1, u8::is_ascii_digit);
    let mantissa = number(
        line[start..end].parse().ok()?,
        Kind::Real { unit: 0.0 },
        end,
    )?;
    Some(with_exponent(line, mantissa, end - point - 1))
}

/// Adds `E+01`, `D-3`, or the `-100` of an exponent that has left no room for its letter.
fn with_exponent(line: &str, mantissa: Number, decimals: usize) -> Number {
    let rest = &line[mantissa.at.end..];
    let signed = rest.strip_prefix(['e', 'E', 'd', 'D', 'q', 'Q']);
    let has_letter = signed.is_some();
    let signed = signed.unwrap_or(rest);
    let unsigned = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let after = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = unsigned.len() - after.len();
    let is_signed = unsigned.len() < signed.len();
    let is_exponent = match (has_letter, mantissa.kind) {
        (true, Kind::Integer) => is_signed && digits > 0,
        (true, _) => digits > 0,
        (false, Kind::Integer) => false,
        (false, _) => digits == 3 && !after.starts_with('.') && mantissa.value.abs() < 1000.0,
    };
    let exponent = signed[..signed.len() - after.len()]
        .parse::<i32>()
        .ok()
        .filter(|_| is_exponent);
    let unit = |exponent: i32| Kind::Real {
        unit: 10f64.powf(f64::from(exponent) - decimals as f64),
    };
    match (exponent, mantissa.kind) {
        (None, Kind::Integer) => mantissa,
        (None, _) => Number {
            kind: unit(0),
            ..mantissa
        },
        (Some(exponent), _) => Number {
            value: format!("{}e{exponent}", &line[mantissa.at.clone()])
                .parse()
                .unwrap_or(f64::NAN),
            kind: unit(exponent),
            at: mantissa.at.start..line.len() - after.len(),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::scan;

    #[track_caller]
    fn finds(line: &str, values: &str, words: &str) {
        let scanned = scan(line);
        let found: Vec<_> = scanned
            .numbers
            .iter()
            .map(|it| format!("{:?}", it.value))
            .collect();
        assert_eq!(
            (found.join(" ").as_str(), scanned.words.as_str()),
            (values, words)
        );
    }

    #[test]
    fn reads_what_fortran_writes() {
        finds(" 1.0D+00 -.5e1 2. +3 1.5Q0", "1.0 -5.0 2.0 3.0 1.5", "#");
        finds("0.1-100 0.25+101", "1e-101 2.5e100", "#");
        finds("1.000-100.500-2.0E+00-3", "1.0 -100.5 -2.0 -3.0", "#");
        finds(
            "NaN -Infinity +Inf NaNNaN ****",
            "NaN -inf inf NaN NaN NaN",
            "#",
        );
        finds(
            "(1.5,-2.5) V= 3*0.5,2 /",
            "1.5 -2.5 0.5 0.5 0.5 2.0",
            "(#)V=#/",
        );
    }

    #[test]
    fn leaves_words_alone() {
        finds(
            "Info fp16 x1 = 2 a*b nano - é.",
            "2.0",
            "Infofp16x1=#a*bnano-é.",
        );
        finds("sum12.5 in 3d", "12.5 3.0", "sum#in#d");
    }
}
