//! Every fenced block is run, compiled or found in a tested file.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use lpf_tests::{Build, cache_directory, gfortran, lpf_port, lpf_port_path, repository, stdout_of};

use super::page::{Block, FILES, Page, is_excerpt, shows};
use super::{each_page, rewrites};

type Verdict = Result<(), String>;

/// Follows a page from top to bottom, in a folder that has the samples where a checkout has them.
fn faults(page: &Page) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for name in FILES.iter().filter(|name| name.starts_with("corpus/")) {
        fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        fs::copy(repository().join(name), folder.join(name)).unwrap();
    }
    let check = |(at, block): (usize, &Block)| {
        let (before, after) = (&page.blocks[..at], &page.blocks[at + 1..]);
        let verdict = match (&*block.language, &block.file, &block.comment) {
            (_, _, Some(comment)) if comment.starts_with("not tested: ") => Ok(()),
            (_, _, Some(comment)) => rewrites::check_block(comment, &block.text),
            (_, Some(name), _) => save(folder, name, block, after),
            ("console", ..) => follow_session(folder, &block.text),
            // `commands.rs` reads these.
            ("sh" | "usage", ..) => Ok(()),
            ("diff", ..) => check_diff(before.last(), &block.text),
            _ if is_from_a_tested_file(&block.text) => Ok(()),
            ("fortran", ..) => compile_fragment(&block.text),
            _ => Err("no test covers this".into()),
        };
        verdict.err().map(|why| format!("\n{}{why}", block.text))
    };
    page.blocks.iter().enumerate().filter_map(check).collect()
}

fn output(command: &mut Command) -> Result<String, String> {
    let output = command.stdin(Stdio::null()).output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    if output.status.success() {
        Ok(stdout)
    } else {
        Err(format!("{command:?}: {}\n{stdout}{stderr}", output.status))
    }
}

/// A named block is a file for the sessions below it. `lpf.toml` has to load.
fn save(folder: &Path, name: &str, block: &Block, after: &[Block]) -> Verdict {
    if name == "lpf.toml" {
        return load_configuration(&block.text);
    }
    fs::write(folder.join(name), &block.text).unwrap();
    let is_used = |it: &Block| it.language == "console" && it.text.contains(name);
    (after.iter().any(is_used).then_some(())).ok_or(format!("no session uses {name}"))
}

fn load_configuration(text: &str) -> Verdict {
    let home = tempfile::tempdir().unwrap();
    let project = home.path().join("project");
    for directory in ["project", "lapack/SRC", "lapack/INSTALL"] {
        fs::create_dir_all(home.path().join(directory)).unwrap();
    }
    fs::write(project.join("lpf.toml"), text).unwrap();
    fs::write(project.join("a.f90"), "real :: x\nend\n").unwrap();
    // Without the file, this lacks `--to`.
    output(lpf_port().current_dir(project).args(["convert", "a.f90"])).map(drop)
}

fn follow_session(folder: &Path, session: &str) -> Verdict {
    let mut path = OsString::from(lpf_port_path().parent().unwrap());
    path.extend([":".into(), env::var_os("PATH").unwrap()]);
    let steps = session.strip_prefix("$ ").ok_or("it lacks a prompt")?;
    for step in steps.split("\n$ ") {
        let step = step.replace("\\\n", "");
        let (command, shown) = step.split_once('\n').unwrap_or((&step, ""));
        let printed = output(
            Command::new("sh")
                .args(["-c", command])
                .current_dir(folder)
                .env("PATH", &path)
                .env("LPF_CACHE_DIR", cache_directory())
                .env_remove("FC")
                .env_remove("LPF_ACCUMULATE"),
        )?;
        if !shows(shown, &printed) {
            return Err(format!("`{command}` prints:\n{printed}"));
        }
    }
    Ok(())
}

/// A diff shows what the `cargo run -- convert FILE` above it does to that file.
fn check_diff(above: Option<&Block>, diff: &str) -> Verdict {
    let command = above.and_then(|block| block.text.strip_prefix("cargo run -- "));
    let words = Vec::from_iter(command.ok_or("it follows no command")?.split_whitespace());
    let original = fs::read_to_string(repository().join(words[1])).unwrap();
    let ported = stdout_of(lpf_port().current_dir(repository()).args(&words));
    let without = |sign| {
        let lines = diff.lines().filter(|line| !line.starts_with(sign));
        String::from_iter(lines.flat_map(|line| [line.get(1..).unwrap_or_default(), "\n"]))
    };
    let is_true = is_excerpt(&without('+'), &original) && is_excerpt(&without('-'), &ported);
    (is_true.then_some(())).ok_or(format!("the port is:\n{ported}"))
}

/// Other tests build these files.
fn is_from_a_tested_file(text: &str) -> bool {
    let is_tested =
        |name: &&String| name.starts_with("examples/") || name.starts_with("tests/tests/");
    let files = FILES.iter().filter(is_tested);
    let mut texts = files.filter_map(|name| fs::read_to_string(repository().join(name)).ok());
    texts.any(|whole| is_excerpt(text, &whole))
}

/// A fragment is a main program that lacks its END.
fn compile_fragment(text: &str) -> Verdict {
    if text.starts_with("program ") {
        return Err("a whole program needs a file name, and a session that runs it".into());
    }
    // Only flang has the native 16-bit kinds.
    let compiler = if text.contains("_native") {
        lpf_tests::flang()
    } else {
        gfortran()
    };
    let mut build = Build::new(compiler);
    build.source("fragment.F90", format!("{text}end\n"));
    build.flags(["-c", "-DDT=bf16"]);
    if text.contains("!$omp") {
        build.flags(["-fopenmp"]);
    }
    output(&mut build.command()).map(drop)
}

#[test]
fn examples_do_what_the_pages_say() {
    each_page(faults);
}

#[test]
fn a_false_or_uncovered_example_is_a_fault() {
    for block in [
        "console\n$ echo 1\n2",
        "console\n$ false",
        "fortran\nuse lpf_bf16, only: no_such_name",
        "fortran\nprogram never_run\nend",
        "fortran unused.f90\nend",
        "toml lpf.toml\nto = 'bf17'",
        "cobol\nDISPLAY 'HELLO'.",
    ] {
        let page = Page::new("page.md", &format!("```{block}\n```\n"));
        assert_eq!(faults(&page).len(), 1, "{block}");
    }
}
