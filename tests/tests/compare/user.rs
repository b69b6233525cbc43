//! A user's working directory, with a temporary directory that must stay empty.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub struct User {
    home: TempDir,
    temporary: TempDir,
}

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn json(&self, status: i32) -> Value {
        serde_json::from_str(self.text(status)).unwrap()
    }

    #[track_caller]
    pub fn text(&self, status: i32) -> &str {
        println!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.status, Some(status));
        &self.stdout
    }

    #[track_caller]
    pub fn is_refusal(&self, status: i32, message: &str) {
        assert_eq!(self.text(status), "");
        assert!(self.stderr.contains(message));
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl User {
    /// The names are relative to the working directory, whose parent belongs to the user too.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let user = Self {
            home: tempfile::tempdir().unwrap(),
            temporary: tempfile::tempdir().unwrap(),
        };
        fs::create_dir(user.path("")).unwrap();
        for (name, text) in files {
            fs::create_dir_all(user.path(name).parent().unwrap()).unwrap();
            fs::write(user.path(name), text).unwrap();
        }
        user
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.home.path().join("work").join(name)
    }

    /// `lpf-port compare` with these blank-separated arguments, and the quickest builds.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = lpf_tests::lpf_port();
        command
            .current_dir(self.path(""))
            .env("TMPDIR", self.temporary.path())
            .env_remove("LPF_ACCUMULATE")
            .args(["compare", "--fflags", "-O0 -fno-lto"])
            .args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn compares(&self, arguments: &str) -> Outcome {
        self.runs(&mut self.command(arguments))
    }

    /// Checks that the command changes no file and leaves none behind.
    #[track_caller]
    pub fn runs(&self, command: &mut Command) -> Outcome {
        let before = self.files();
        let outcome = command.output().unwrap().into();
        assert_eq!(self.files(), before);
        outcome
    }

    pub fn files(&self) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
        let entries = [&self.home, &self.temporary].map(walkdir::WalkDir::new);
        let paths = entries
            .into_iter()
            .flatten()
            .map(|it| it.unwrap().into_path());
        paths
            .map(|path| (path.clone(), fs::read(path).ok()))
            .collect()
    }
}
