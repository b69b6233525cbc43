//! A user's working directory.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

pub const SCALE: &str = "subroutine twice(x)\n  real :: x\n  x = x + x\nend subroutine\n";
pub const BROKEN: &str = "subroutine broken(x)\n  real :: x\n  x = (x + \nend subroutine\n";

/// bf16 has 8 significant bits, so this prints 256 there and 257 in single precision.
pub const STALLS: &str = "\
program stalls
  real :: x
  x = 256.0
  x = x + 1.0
  print '(i0)', int(x)
end program
";

pub struct Project(TempDir);

impl Project {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            project.write(name, text);
        }
        project
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn link(&self, name: &str, target: impl AsRef<Path>) {
        symlink(target, self.path(name)).unwrap();
    }

    pub fn mode(&self, name: &str) -> u32 {
        fs::metadata(self.path(name)).unwrap().permissions().mode() & 0o777
    }

    pub fn set_mode(&self, name: &str, mode: u32) {
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(mode)).unwrap();
    }

    /// Everything below `name`, with the contents of files.
    pub fn tree(&self, name: &str) -> BTreeMap<String, Option<Vec<u8>>> {
        let root = self.path(name);
        let paths = walkdir::WalkDir::new(&root)
            .min_depth(1)
            .into_iter()
            .map(|entry| entry.unwrap().into_path());
        paths
            .map(|path| {
                (
                    path.strip_prefix(&root).unwrap().display().to_string(),
                    fs::read(path).ok(),
                )
            })
            .collect()
    }

    /// `lpf-port` with these blank-separated arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = lpf_tests::lpf_port();
        command
            .current_dir(&self.0)
            .args(arguments.split_whitespace());
        command
    }

    /// Standard output of a command that must succeed and print nothing else.
    #[track_caller]
    pub fn succeeds(&self, arguments: &str) -> String {
        succeeds(&mut self.command(arguments))
    }

    /// Standard output and error of a command that must succeed.
    #[track_caller]
    pub fn warns(&self, arguments: &str) -> (String, String) {
        let (status, stdout, stderr) = outcome(&mut self.command(arguments));
        assert_eq!(status, Some(0), "{arguments}\n{stderr}");
        (stdout, stderr)
    }

    /// Checks that a command fails with this status and message, and changes no file.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, message: &str) {
        let before = self.tree("");
        fails(&mut self.command(arguments), status, message);
        assert_eq!(self.tree(""), before, "{arguments}");
    }
}

/// The exit status, standard output and standard error.
pub fn outcome(command: &mut Command) -> (Option<i32>, String, String) {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        output.status.code(),
        text(output.stdout),
        text(output.stderr),
    )
}

#[track_caller]
pub fn succeeds(command: &mut Command) -> String {
    let (status, stdout, stderr) = outcome(command);
    assert_eq!((status, stderr.as_str()), (Some(0), ""), "{command:?}");
    stdout
}

#[track_caller]
pub fn fails(command: &mut Command, expected: i32, message: &str) {
    let (status, stdout, stderr) = outcome(command);
    assert_eq!(
        (status, stdout.as_str()),
        (Some(expected), ""),
        "{command:?}\n{stderr}"
    );
    assert!(stderr.contains(message), "{command:?}\n{stderr}");
}

#[track_caller]
pub fn assert_ported(text: &str) {
    assert!(text.to_lowercase().contains("type(bf16)"), "{text}");
}
