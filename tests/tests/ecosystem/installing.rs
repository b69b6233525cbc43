//! Installs lpf-port outside the checkout in each way that users can, and uses it there.
//!
//! The ignored tests compile everything anew. To run them:
//! `cargo test --workspace --no-default-features --test ecosystem installing -- --ignored`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{env, fs, os::unix};

use lpf_tests::{cache_directory, lpf_port_path, repository, stdout_of};
use tempfile::TempDir;
use walkdir::WalkDir;

const CRATES: [&str; 3] = ["fortran-templates", "lpf-port", "lpf-runtime"];
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// With bf16's 8 bits, 256 + 1 is 256, 1/3 is 171/512 and e is 174/64.
const PROGRAM: &str = "\
program stall
  real :: total, one
  one = 1
  total = 0
  do i = 1, 300
    total = total + one
  end do
  print '(f5.1, f12.9, f8.5)', total, one/3, exp(one)
end program
";
const PRINTED: &str = "256.0 0.333984375 2.71875\n";

/// A user's machine, in a temporary directory.
struct Machine(TempDir);

impl Machine {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Installs the one wheel in `dist` into a new virtual environment, `prefix`.
    fn install_wheel(&self) {
        let prefix = self.path("prefix");
        stdout_of(python("venv").arg("--without-pip").arg(&prefix));
        let mut pip = python("pip");
        pip.arg("--python").arg(prefix.join("bin/python"));
        pip.args(["install", "--no-index"]);
        stdout_of(pip.arg(only_file(&self.path("dist"), "whl")));
        let share = repository().join("wheel/data/share");
        for file in [
            "man/man1/lpf-port.1",
            "bash-completion/completions/lpf-port",
            "zsh/site-functions/_lpf-port",
            "fish/vendor_completions.d/lpf-port.fish",
        ] {
            let installed = fs::read(prefix.join("share").join(file)).expect(file);
            assert!(installed == fs::read(share.join(file)).unwrap(), "{file}");
        }
    }

    /// A directory for `PATH`, with all of this machine's programs but Rust's.
    fn programs_without_rust(&self) -> PathBuf {
        let programs = self.path("programs");
        fs::create_dir(&programs).unwrap();
        let path = env::var_os("PATH").unwrap();
        let directories = env::split_paths(&path).flat_map(fs::read_dir);
        for entry in directories.flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let link = programs.join(&name);
            if !(name.starts_with("cargo") || name.starts_with("rust") || link.is_symlink()) {
                unix::fs::symlink(entry.path(), link).unwrap();
            }
        }
        programs
    }

    /// Runs `convert` and `run` from `prefix`, with no Rust and an empty cache.
    fn check_installation(&self) {
        let (home, programs) = (self.path("home"), self.programs_without_rust());
        fs::create_dir(&home).unwrap();
        fs::write(home.join("stall.f90"), PROGRAM).unwrap();
        let lpf_port = |subcommand| {
            let mut command = Command::new(self.path("prefix/bin/lpf-port"));
            command.env_clear().current_dir(&home);
            command.env("HOME", &home).env("PATH", &programs);
            stdout_of(command.args([subcommand, "stall.f90", "--to", "bf16"]))
        };
        let port = lpf_port("convert");
        assert!(port.contains("type(bf16) :: total, one"), "{port}");
        assert_eq!(lpf_port("run"), PRINTED);
    }
}

/// An installation from a copy of the checkout, which is deleted before the result is used.
struct FromSource {
    machine: Machine,
    sources: TempDir,
    /// Kept between tests, so that they share one build of the dependencies.
    target: PathBuf,
    _turn: MutexGuard<'static, ()>,
}

impl FromSource {
    fn new() -> Self {
        static TURN: Mutex<()> = Mutex::new(());
        let build = Self {
            _turn: TURN.lock().unwrap_or_else(PoisonError::into_inner),
            machine: Machine::new(),
            sources: TempDir::with_prefix("lpf-port-").unwrap(),
            target: Path::new(env!("CARGO_TARGET_TMPDIR")).join("installing"),
        };
        let mut copy = Command::new("cp");
        for entry in fs::read_dir(repository()).unwrap().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if name == ".gitignore" || !(name == "target" || name.starts_with('.')) {
                copy.arg("-RP").arg(entry.path());
            }
        }
        stdout_of(copy.arg(build.sources.path()));
        for line in ["init", "add .", "commit --no-gpg-sign --message Copy"] {
            let mut git = build.command("git");
            git.args(["-c", "user.name=Test", "-c", "user.email=test@localhost"]);
            stdout_of(git.args(line.split(' ')));
        }
        build
    }

    /// A command in the copy. What it compiles is not optimised, which saves minutes.
    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.sources)
            .env("CARGO_TARGET_DIR", &self.target)
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_PROFILE_DEV_DEBUG", "false")
            .env("CARGO_PROFILE_EMBEDDED_OPT_LEVEL", "0");
        command
    }

    /// Cargo flags that undo the optimisations of the workspace's debug profile.
    fn unoptimised() -> [String; 4] {
        ["libm", "lpf-runtime", "tree-sitter", "tree-sitter-fortran"]
            .map(|name| format!("--config=profile.dev.package.{name}.opt-level=0"))
    }

    fn cargo_install(&self) -> Command {
        let mut cargo = self.command(env!("CARGO"));
        cargo.args(["install", "--debug"]).args(Self::unoptimised());
        cargo.arg("--root").arg(self.machine.path("prefix"));
        cargo
    }

    fn check_with_the_sources_gone(self) {
        self.sources.close().unwrap();
        let hidden = self.target.with_extension("hidden");
        let _ = fs::remove_dir_all(&hidden);
        fs::rename(&self.target, &hidden).unwrap();
        self.machine.check_installation();
        fs::rename(&hidden, &self.target).unwrap();
    }
}

fn python(module: &str) -> Command {
    let mut python = Command::new("python3");
    python.args(["-m", module]);
    python
}

fn only_file(directory: &Path, extension: &str) -> PathBuf {
    let entries = fs::read_dir(directory).unwrap().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    assert_eq!(files.len(), 1, "{files:?}");
    files.remove(0)
}

/// This wheel reuses the workspace's build, whose sources cannot be deleted. They are out of reach
/// all the same if the program does not know where they are.
#[test]
fn from_the_wheel() {
    let machine = Machine::new();
    let target = cache_directory().ancestors().nth(2).unwrap().to_owned();
    let mut maturin = Command::new("maturin");
    maturin.current_dir(repository());
    // A target directory of its own keeps maturin from moving the binary that other tests run.
    maturin.env("CARGO_BUILD_BUILD_DIR", &target);
    maturin.env("CARGO_TARGET_DIR", machine.path("target"));
    maturin.args(["build", "--locked", "--profile=dev"]);
    maturin.args(["--compression-method=stored", "--out"]);
    stdout_of(maturin.arg(machine.path("dist")));
    machine.install_wheel();
    fs::remove_dir_all(machine.path("target")).unwrap();
    machine.check_installation();

    let binary = machine.path("prefix/bin/lpf-port");
    stdout_of(Command::new("strip").arg(&binary));
    let contents = String::from_utf8_lossy(&fs::read(binary).unwrap()).into_owned();
    let crates = CRATES.map(|name| repository().join(name));
    for directory in crates.iter().chain([&target]) {
        for (start, _) in contents.match_indices(directory.to_str().unwrap()) {
            // The places of panics are only ever printed.
            let path = contents[start..].split('\0').next().unwrap();
            assert!(path.ends_with(".rs"), "the program knows of {path:.200}");
        }
    }
}

#[test]
fn the_crates_hold_what_they_are_built_from_and_no_fixtures() {
    // Cargo lists there each file that went into the binary.
    let inputs = fs::read_to_string(lpf_port_path().with_extension("d")).unwrap();
    let inputs = inputs.replace("\\ ", "\0");
    let inputs = inputs.split_whitespace().skip(1);
    let inputs = inputs.flat_map(|path| fs::canonicalize(path.replace('\0', " ")));
    let files = inputs.flat_map(WalkDir::new).flatten();
    let mut needed: Vec<_> = files.map(walkdir::DirEntry::into_path).collect();
    let root = repository().canonicalize().unwrap();
    let target = cache_directory().parent().unwrap().canonicalize().unwrap();
    needed.retain(|path| path.is_file() && path.starts_with(&root) && !path.starts_with(&target));
    assert!(needed.contains(&root.join("lpf-port/src/lapack_names.txt")));

    // Each crate has a lock file of its own.
    needed.retain(|path| *path != root.join("Cargo.lock"));
    for name in CRATES {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&root);
        let list = stdout_of(cargo.args(["package", "--list", "--allow-dirty", "-p", name]));
        let files: Vec<_> = list.lines().collect();
        assert!(files.contains(&"LICENSE") && files.contains(&"README.md"));
        assert!(!files.iter().any(|file| file.starts_with("tests/")));
        let packaged: Vec<_> = files.iter().map(|it| root.join(name).join(it)).collect();
        needed.retain(|path| !packaged.contains(path));
    }
    assert!(needed.is_empty(), "no crate holds {needed:?}");
}

#[test]
#[ignore = "compiles everything anew"]
fn from_the_wheel_of_the_source_distribution() {
    let build = FromSource::new();
    let dist = build.machine.path("dist");
    stdout_of(build.command("maturin").args(["sdist", "--out"]).arg(&dist));
    let archive = only_file(&dist, "gz");
    let flags = format!("--profile=dev {}", FromSource::unoptimised().join(" "));
    let mut pip = build.command("python3");
    pip.env("MATURIN_PEP517_ARGS", flags);
    pip.args(["-m", "pip", "wheel", "--no-index", "--no-build-isolation"]);
    pip.args(["--no-cache-dir", "--wheel-dir"]);
    stdout_of(pip.arg(&dist).arg(&archive));
    fs::remove_file(archive).unwrap();
    build.machine.install_wheel();
    build.check_with_the_sources_gone();
}

#[test]
#[ignore = "compiles everything anew"]
fn from_the_packaged_crates() {
    let build = FromSource::new();
    let mut package = build.command(env!("CARGO"));
    stdout_of(package.args(["package", "--workspace", "--no-verify"]));
    // The unpacked crates take the place of the checkout.
    let unpacked = build.sources.path();
    fs::remove_dir_all(unpacked).unwrap();
    fs::create_dir(unpacked).unwrap();
    let mut install = build.cargo_install();
    for name in CRATES {
        let directory = format!("{name}-{VERSION}");
        let archive = build.target.join(format!("package/{directory}.crate"));
        stdout_of(build.command("tar").arg("-xzf").arg(archive));
        install.arg(match name {
            "lpf-port" => format!("--path={directory}"),
            _ => format!("--config=patch.crates-io.{name}.path='{directory}'"),
        });
    }
    stdout_of(install.arg("--offline"));
    build.check_with_the_sources_gone();
}

#[test]
#[ignore = "compiles everything anew"]
fn from_a_git_url() {
    let build = FromSource::new();
    let url = format!("file://{}", build.sources.path().display());
    let mut install = build.cargo_install();
    stdout_of(install.args(["--locked", "--git", &url, "lpf-port"]));

    // Cargo keeps a clone and a checkout, named after the copy's directory.
    let name = build.sources.path().file_name().unwrap().to_str().unwrap();
    let default_home = || env::home_dir().unwrap().join(".cargo");
    let home = env::var_os("CARGO_HOME").map_or_else(default_home, PathBuf::from);
    for store in ["git/db", "git/checkouts"] {
        let mut clones = fs::read_dir(home.join(store)).unwrap().flatten();
        let clone = clones.find(|clone| clone.file_name().to_string_lossy().starts_with(name));
        fs::remove_dir_all(clone.expect(store).path()).unwrap();
    }
    build.check_with_the_sources_gone();
}
