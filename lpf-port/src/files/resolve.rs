//! Where a path leads, even if nothing is there yet.

use std::path::{self, Component, Path, PathBuf};
use std::{fs, io};

/// Like [`fs::canonicalize`], but the last components may be missing, or be a dangling link.
pub fn resolve(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    follow(&path::absolute(path)?, &mut (0..MOST_LINKS))
}

fn follow(path: &Path, links: &mut impl Iterator) -> io::Result<PathBuf> {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir {
            resolved.pop();
            continue;
        }
        let next = resolved.join(component);
        resolved = match fs::read_link(&next) {
            Ok(_) if links.next().is_none() => {
                return Err(io::Error::other("too many levels of symbolic links"));
            }
            Ok(target) => follow(&resolved.join(target), links)?,
            Err(_) => next,
        };
    }
    Ok(resolved)
}
