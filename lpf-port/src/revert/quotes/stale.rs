//! What is said about a quote that is no longer true.

use lpf_runtime::Format;

use super::quote::Quote;
use crate::diagnostic::{Code, Diagnostic, code};
use crate::options::Target;
use crate::revert::sheet::Sheet;

code! {
    /// A constant stands in a port as its bits, below an `!lpf was:` comment with its original
    /// expression. Here the two disagree, because one of them has been edited, or a constant that
    /// the expression names. The bits are what the port computes with, so they become an exact
    /// literal, and the comment stays.
    STALE_CONSTANT = Warning("LPF310", "quoted expression no longer gives these bits"),
    help: "write the expression that you mean in place of the literal, and delete the comment"
}

code! {
    /// An `!lpf was:` comment holds an original statement, but porting that again does not give
    /// the code below it. One of them has been edited since, or something that they depend on. The
    /// code is what counts: it is reverted as it stands, and the comment stays.
    STALE_QUOTE = Warning("LPF311", "quoted statement no longer matches its port"),
    help: "check the reverted statement, and delete the comment"
}

code! {
    /// The `!lpf was:` comment of a constant is true, but its statement cannot come back in the
    /// kind that was asked for: it also concerns reals that stay native, or belongs with a statement
    /// that has been edited. The constant becomes an exact literal of its value in the port, which
    /// has only the precision of the low-precision type.
    ROUNDED_CONSTANT = Warning("LPF312", "constant keeps its low-precision value"),
    help: "write the quoted expression in place of the literal"
}

/// The arguments of `T(value=...)` in squeezed code, and the text around them.
fn split_bits(code: &str) -> (Vec<&str>, Vec<&str>) {
    let mut parts = code.split("(value=");
    let first = parts.next();
    let (bits, around): (Vec<_>, Vec<_>) = parts
        .map(|part| part.split_once(')').unwrap_or((part, "")))
        .unzip();
    (bits, first.into_iter().chain(around).collect())
}

fn value_of(bits: &str, format: &Format) -> Option<String> {
    let integer: i64 = bits.split('_').next()?.parse().ok()?;
    let value = format.decode(integer.cast_unsigned() & (u64::MAX >> (64 - format.storage_bits())));
    Some(format!("{value:?} (value={integer})"))
}

/// How two ports of a statement differ, if it is in the bits of constants alone.
pub fn changed_bits(found: &str, expected: &str, target: Target) -> Option<String> {
    let ((found, around), (expected, around_expected)) = (split_bits(found), split_bits(expected));
    let (found, expected) = found
        .into_iter()
        .zip(expected)
        .find(|(a, b)| a != b)
        .filter(|_| around == around_expected)?;
    let values = target
        .format()
        .and_then(|format| value_of(expected, format).zip(value_of(found, format)));
    let values =
        values.map(|(expected, found)| format!(": it gives {expected}, but the code has {found}"));
    Some(format!(
        "the quoted expression no longer gives these bits{}",
        values.unwrap_or_default()
    ))
}

/// The warning for a quote of the port, with what [`changed_bits`] has to say.
pub fn warning(sheet: &Sheet, quote: &Quote, bits: Option<String>) -> Diagnostic {
    match bits {
        Some(message) => at(sheet, quote, &STALE_CONSTANT, message),
        None => at(
            sheet,
            quote,
            &STALE_QUOTE,
            "the code here is no longer the port of this statement".into(),
        ),
    }
}

/// The warning for a constant whose true quote does not come back.
pub fn rounded(sheet: &Sheet, quote: &Quote, target: Target) -> Diagnostic {
    let message = format!(
        "this cannot come back, so its constants keep their values in {}",
        target.type_name()
    );
    at(sheet, quote, &ROUNDED_CONSTANT, message)
}

fn at(sheet: &Sheet, quote: &Quote, code: &'static Code, message: String) -> Diagnostic {
    let excerpt = sheet.rows.excerpt(quote.rows_in(sheet).start);
    Diagnostic::new(code, sheet.source.path(), Some(excerpt), message)
}
