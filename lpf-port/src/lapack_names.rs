//! The names of LAPACK's real routines, with and without their precision prefix.

use std::collections::HashSet;
use std::sync::LazyLock;

use crate::precision::Precision;

/// The real routines of LAPACK 3.12, without their prefix.
static ROUTINES: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    include_str!("lapack_names.txt")
        .split_whitespace()
        .collect()
});

/// The routines that have their prefix after `ila`.
const INFIXED: [&str; 2] = ["ilalc", "ilalr"];

/// Every name without its prefix.
pub fn stems() -> impl Iterator<Item = &'static str> {
    ROUTINES.iter().copied().chain(INFIXED)
}

/// The name of one of LAPACK's routines of this precision, without its prefix.
pub fn stem(name: &str, precision: Precision) -> Option<&'static str> {
    let is_it =
        |stem: &&str| name.starts_with("ila") && prefixed(stem, precision).as_deref() == Some(name);
    let infixed = INFIXED.into_iter().find(is_it);
    infixed.or_else(|| {
        ROUTINES
            .get(name.strip_prefix(precision.prefix())?)
            .copied()
    })
}

/// The name that one of LAPACK's routines has in this precision.
pub fn prefixed(stem: &str, precision: Precision) -> Option<String> {
    let prefix = precision.prefix();
    if INFIXED.contains(&stem) {
        return Some(stem.replacen("ila", &format!("ila{prefix}"), 1));
    }
    ROUTINES.contains(stem).then(|| format!("{prefix}{stem}"))
}
