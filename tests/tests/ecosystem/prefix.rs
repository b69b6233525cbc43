//! One installed runtime for each compiler, and copies of projects that build against it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use lpf_tests::{Compiler, Family, lpf_port, repository, stdout_of};
use tempfile::TempDir;

/// A prefix that was moved after installing, to a path with a blank.
pub fn installed(compiler: &Compiler) -> &'static Path {
    static PREFIXES: [OnceLock<PathBuf>; 2] = [OnceLock::new(), OnceLock::new()];
    let family = compiler.family();
    PREFIXES[usize::from(family == Family::Flang)].get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("ecosystem-{family:?}"));
        if folder.exists() {
            fs::remove_dir_all(&folder).unwrap();
        }
        let (first, moved) = (folder.join("first"), folder.join("moved prefix"));
        let mut install = lpf_port();
        install.args(["runtime", "install", "--fc", &compiler.to_string()]);
        stdout_of(install.arg("--prefix").arg(&first));
        fs::rename(first, &moved).unwrap();
        moved
    })
}

/// A copy of a project, outside the checkout.
pub struct Consumer {
    scratch: TempDir,
    prefix: &'static Path,
    compiler: &'static Compiler,
}

impl Consumer {
    /// Copies a directory of the repository.
    pub fn of(directory: &str, compiler: &'static Compiler) -> Self {
        let scratch = TempDir::with_prefix("my project ").unwrap();
        let contents = repository().join(directory).join(".");
        stdout_of(
            Command::new("cp")
                .arg("-R")
                .arg(contents)
                .arg(scratch.path()),
        );
        Self {
            scratch,
            prefix: installed(compiler),
            compiler,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// A shell's command line, run in the copy by a user who has named the prefix and the compiler.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new("sh");
        command
            .args(["-ec", line])
            .current_dir(self.scratch.path())
            .env("PREFIX", self.prefix)
            .env("CMAKE_PREFIX_PATH", self.prefix)
            .env("PKG_CONFIG_PATH", self.prefix.join("lib/pkgconfig"))
            .env("FC", self.compiler.to_string())
            .env_remove("LD_LIBRARY_PATH");
        command
    }

    /// The standard output of a command line that must succeed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        stdout_of(&mut self.command(line))
    }

    /// The standard error of a command line that must fail, with its words on one line.
    #[track_caller]
    pub fn refusal(&self, line: &str) -> String {
        let output = self.command(line).output().unwrap();
        assert!(!output.status.success(), "{line}");
        let text = String::from_utf8_lossy(&output.stderr);
        Vec::from_iter(text.split_whitespace()).join(" ")
    }
}
