//! A second copy of the modules, for programs that gfortran builds with `-march=native`.
//!
//! On x86, GCC 12 inlines only between functions with the same `-march` and `-mtune`. The copy
//! carries this processor's name but none of its extensions, so it runs anywhere; once inlined,
//! it is compiled with the extensions of its caller.

use super::{Compiler, Family, Result};

/// The copy's folder, beside the library.
pub(super) const FOLDER: &str = "lpf-tuned";

const BASELINE: [&str; 4] = ["mmx", "sse", "sse2", "fxsr"];

/// The flags that compile the copy, or none where it has no use.
pub(super) fn flags(compiler: &Compiler) -> Result<Vec<String>> {
    if compiler.family() != Family::Gfortran
        || !cfg!(all(target_arch = "x86_64", target_os = "linux"))
    {
        return Ok(Vec::new());
    }
    let dry_run = compiler.answer(&["-march=native", "-###", "-S", "-xf95", "/dev/null"])?;
    let expansion = dry_run.lines().find(|line| line.contains("f951"));
    Ok(without_extensions(expansion.unwrap_or_default()))
}

fn without_extensions(expansion: &str) -> Vec<String> {
    let words = expansion
        .split_whitespace()
        .map(|word| word.trim_matches('"'));
    let options = words.filter_map(|word| word.strip_prefix("-m"));
    let flags =
        options.filter(|option| !BASELINE.contains(option) && !matches!(*option, "32" | "64"));
    flags
        .map(|option| {
            let is_extension = !option.contains('=') && !option.starts_with("no-");
            format!("-m{}{option}", if is_extension { "no-" } else { "" })
        })
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_name_stays_and_the_extensions_go() {
        let expansion = r#" f951 a.f "-march=znver3" -msse2 -mavx2 -mno-xop --param "l1-cache-size=32" "-mtune=znver3""#;
        assert_eq!(
            super::without_extensions(expansion),
            ["-march=znver3", "-mno-avx2", "-mno-xop", "-mtune=znver3"]
        );
    }
}
