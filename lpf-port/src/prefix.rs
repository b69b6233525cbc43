//! The user's own patterns for names that say their precision.

use std::fmt;
use std::str::FromStr;

use regex::Regex;

use crate::precision::Precision;

/// A pattern for procedure names, in which `*` and `?` are wildcards and parentheses surround the
/// part that says the precision: `(s)?aupd`, `*(_sp)`. Without them, it is the first letter.
#[derive(Clone, Debug)]
pub struct PrefixPattern {
    text: String,
    regex: Regex,
    /// The part that says the precision.
    prefix: String,
}

impl PrefixPattern {
    /// What is left of a name that matches, if that is still a name.
    pub(crate) fn stem(&self, name: &str) -> Option<String> {
        let prefix = self.regex.captures(name)?.get(1)?;
        let stem = [&name[..prefix.start()], &name[prefix.end()..]].concat();
        stem.starts_with(|first: char| first.is_ascii_alphabetic())
            .then_some(stem)
    }

    /// The name that this is the stem of. A prefix of one letter becomes that of the precision.
    pub(crate) fn restored(&self, stem: &str, to: Precision) -> Option<String> {
        let with = |at: usize, prefix: &str| [&stem[..at], prefix, &stem[at..]].concat();
        let at = (0..=stem.len())
            .find(|&at| self.stem(&with(at, &self.prefix)).as_deref() == Some(stem))?;
        let is_letter = matches!(self.prefix.as_str(), "s" | "d");
        Some(with(at, if is_letter { to.prefix() } else { &self.prefix }))
    }
}

impl FromStr for PrefixPattern {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let advice = || {
            "a pattern is a name with wildcards, as in `s*aupd`, `(sp_)*` or `*(_r4)`".to_owned()
        };
        let pattern = text.to_ascii_lowercase();
        let (before, prefix, after) = match pattern.split_once('(') {
            Some((before, rest)) => rest.split_once(')').map(|(a, b)| (before, a, b)),
            None => pattern.split_at_checked(1).map(|(a, b)| ("", a, b)),
        }
        .ok_or_else(advice)?;
        let is_of_name = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let mut around = before.chars().chain(after.chars());
        if prefix.is_empty()
            || !prefix.chars().all(is_of_name)
            || !around.all(|c| is_of_name(c) || c == '*' || c == '?')
        {
            return Err(advice());
        }
        let expression = format!("^{before}({prefix}){after}$")
            .replace('?', ".")
            .replace('*', ".*");
        Ok(Self {
            text: text.to_owned(),
            prefix: prefix.to_owned(),
            regex: Regex::new(&expression).map_err(|_| advice())?,
        })
    }
}

impl fmt::Display for PrefixPattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::PrefixPattern;

    fn stem(pattern: &str, name: &str) -> Option<String> {
        pattern.parse::<PrefixPattern>().unwrap().stem(name)
    }

    #[test]
    fn strips_the_marked_part() {
        assert_eq!(stem("S?aupd", "ssaupd").as_deref(), Some("saupd"));
        assert_eq!(stem("*(_sp)", "solve_sp").as_deref(), Some("solve"));
        assert_eq!(stem("p(s)*", "psgemm").as_deref(), Some("pgemm"));
        assert_eq!(stem("s?aupd", "dsaupd"), None);
        assert_eq!(stem("s*", "s2d"), None);
    }

    #[test]
    fn refuses_what_marks_no_prefix() {
        for pattern in ["", "*", "(s", "()a", "(s*)a", "(s)(t)", "s.*", "é*"] {
            assert!(pattern.parse::<PrefixPattern>().is_err(), "{pattern}");
        }
    }
}
