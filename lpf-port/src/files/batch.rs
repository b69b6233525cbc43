//! Writing many files so that either all of them appear, each one whole, or none does.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::resolve::resolve;
use super::{FileError, Result, reading, writing};

pub enum Contents<'a> {
    Bytes(&'a [u8]),
    /// A copy of the input.
    Original,
}

/// Files that wait beside their destinations. Dropping the batch removes every trace of it.
#[derive(Default)]
pub struct Batch {
    staged: Vec<Staged>,
    created_directories: Vec<PathBuf>,
}

struct Staged {
    destination: PathBuf,
    new: TempPath,
    /// What is at the destination now.
    backup: Option<TempPath>,
}

impl Batch {
    pub fn create_directory(&mut self, path: &Path) -> Result<()> {
        let resolved = resolve(path).map_err(writing(path))?;
        let missing: Vec<_> = resolved
            .ancestors()
            .take_while(|directory| !directory.is_dir())
            .collect();
        for directory in missing.into_iter().rev() {
            fs::create_dir(directory).map_err(writing(path))?;
            self.created_directories.push(directory.to_owned());
        }
        Ok(())
    }

    /// Prepares `output`. It keeps its permissions if it exists, and else takes those of `input`.
    pub fn stage(&mut self, output: &Path, input: &Path, contents: Contents) -> Result<()> {
        let existing = fs::metadata(output).ok();
        if existing
            .as_ref()
            .is_some_and(|metadata| !metadata.is_file())
        {
            // A device or a pipe must not be replaced, and a directory gives the right error.
            let mut stream = File::options()
                .write(true)
                .open(output)
                .map_err(writing(output))?;
            return contents.write_to(&mut stream, input, output);
        }
        // Going to the end of a symbolic link keeps the link.
        let destination = resolve(output).map_err(writing(output))?;
        let directory = destination.parent().unwrap_or(&destination);
        self.create_directory(directory)?;
        let mut new = temporary()
            .tempfile_in(directory)
            .map_err(writing(output))?;
        contents.write_to(new.as_file_mut(), input, output)?;

        let backup = if let Some(existing) = existing {
            Some(
                prepare_replacement(new.as_file(), &destination, &existing)
                    .map_err(writing(output))?,
            )
        } else {
            let mode = fs::metadata(input).map_err(reading(input))?.mode() & 0o777;
            new.as_file()
                .set_permissions(fs::Permissions::from_mode(mode))
                .map_err(writing(output))?;
            None
        };
        self.staged.push(Staged {
            destination,
            new: new.into_temp_path(),
            backup,
        });
        Ok(())
    }

    /// Renames everything into place, and back again if one rename fails.
    pub fn commit(mut self) -> Result<()> {
        let mut replaced = Vec::new();
        for Staged {
            destination,
            new,
            backup,
        } in self.staged.drain(..)
        {
            if let Err(failure) = new.persist(&destination) {
                let cause = FileError::Write(destination, failure.error);
                return Err(replaced.into_iter().fold(cause, undo));
            }
            replaced.push((destination, backup));
        }
        self.created_directories.clear();
        Ok(())
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        self.staged.clear();
        for directory in self.created_directories.iter().rev() {
            let _ = fs::remove_dir(directory);
        }
    }
}

impl Contents<'_> {
    fn write_to(&self, file: &mut File, input: &Path, output: &Path) -> Result<()> {
        if let Self::Bytes(bytes) = self {
            return file.write_all(bytes).map_err(writing(output));
        }
        let mut original = File::open(input).map_err(reading(input))?;
        io::copy(&mut original, file).map_err(writing(output))?;
        // A copied object file must stay older than its ported source, or make would keep it.
        let _ = original
            .metadata()
            .and_then(|metadata| file.set_modified(metadata.modified()?));
        Ok(())
    }
}

fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".lpf-port-");
    builder
}

/// Makes `new` fit to take the place of `old`, and gives a second name for `old`.
fn prepare_replacement(new: &File, old: &Path, metadata: &fs::Metadata) -> io::Result<TempPath> {
    // Only the superuser may give a file away.
    let _ = fchown(new, Some(metadata.uid()), Some(metadata.gid()))
        .or_else(|_| fchown(new, None, Some(metadata.gid())));
    new.set_permissions(metadata.permissions())?;
    new.sync_all()?;
    let link_or_copy = |backup: &Path| match fs::hard_link(old, backup) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            fs::copy(old, backup).map(drop)
        }
        outcome => outcome,
    };
    temporary()
        .make_in(old.parent().unwrap_or(old), link_or_copy)
        .map(NamedTempFile::into_temp_path)
}

/// Takes one file back; adds to the error if its original cannot be restored.
fn undo(cause: FileError, (path, backup): (PathBuf, Option<TempPath>)) -> FileError {
    let Some(backup) = backup else {
        let _ = fs::remove_file(path);
        return cause;
    };
    match backup.persist(&path) {
        Ok(()) => cause,
        Err(mut failure) => {
            failure.path.disable_cleanup(true);
            FileError::NotRestored {
                cause: Box::new(cause),
                path,
                backup: failure.path.to_path_buf(),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_rename_takes_back_the_earlier_ones() {
        let scratch = tempfile::tempdir().unwrap();
        let [old, fresh, blocked] =
            ["old.f", "new/fresh.f", "blocked.f"].map(|name| scratch.path().join(name));
        fs::write(&old, "original").unwrap();
        let mut batch = Batch::default();
        for output in [&old, &fresh, &blocked] {
            batch.stage(output, &old, Contents::Bytes(b"port")).unwrap();
        }
        fs::create_dir(&blocked).unwrap();

        let error = batch.commit().unwrap_err().to_string();

        assert!(
            error.starts_with("cannot write") && error.contains("blocked.f"),
            "{error}"
        );
        assert_eq!(fs::read_to_string(&old).unwrap(), "original");
        let mut left: Vec<_> = fs::read_dir(&scratch)
            .unwrap()
            .map(|entry| entry.unwrap().file_name())
            .collect();
        left.sort();
        assert_eq!(left, ["blocked.f", "old.f"]);
    }
}
