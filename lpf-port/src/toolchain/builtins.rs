//! The conversions that flang calls for its `real(3)`, which libgcc lacks before version 13.
//!
//! Only these are taken from compiler-rt. The whole of it would also replace libgcc's complex
//! division and integer powers, and so change the results of other programs.

use std::path::{Path, PathBuf};

use super::entry::{archive, archiver};
use super::{Compiler, Family, Result};

/// compiler-rt's library of builtins, if the compiler is flang and has it.
pub(super) fn find(compiler: &Compiler) -> Result<Option<PathBuf>> {
    if compiler.family() != Family::Flang {
        return Ok(None);
    }
    let commands = compiler.answer(&["-###", "--rtlib=compiler-rt", "-lm"])?;
    let words = commands.lines().filter_map(shlex::split).flatten();
    let mut candidates = words.filter(|word| word.contains("clang_rt.builtins"));
    let path = candidates.next().map(PathBuf::from);
    Ok(path.filter(|path| path.is_file()))
}

/// Copies the conversions from `builtins` to `library`.
pub(super) fn add_conversions(builtins: &Path, library: &Path, scratch: &Path) -> Result<()> {
    let listing = archiver(|command| command.arg("t").arg(builtins))?;
    let is_wanted = |member: &&str| member.contains("bf2.") || member.starts_with("extendbf");
    let members: Vec<_> = listing.lines().filter(is_wanted).collect();
    if members.is_empty() {
        return Ok(());
    }
    archiver(|command| {
        command
            .current_dir(scratch)
            .arg("x")
            .arg(builtins)
            .args(&members)
    })?;
    archive(library, &[], members.iter().map(|name| scratch.join(name)))
}
