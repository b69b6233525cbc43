//! Porting LAPACK's single-precision files: against a compiler's parse, and at ten times the size.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use lpf_tests::{gfortran, netlib_source, repository, stdout_of};

const ROUNDS: usize = 3;
const COPIES: usize = 10;

/// What `SRC/s*` needs, the modules first.
const HELPERS: [&str; 7] = [
    "SRC/la_constants.f90",
    "SRC/la_xisnan.F90",
    "SRC/ieeeck.f",
    "SRC/ilaslc.f",
    "SRC/ilaslr.f",
    "INSTALL/slamch.f",
    "INSTALL/sroundup_lwork.f",
];

#[derive(Clone, Copy)]
struct Cost {
    wall: f64,
    processor: f64,
    megabytes: f64,
}

pub fn run() {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let (files, binary) = (files(), release_binary());
    let port = |copies: usize| {
        let input = scratch.path().join(format!("in{copies}"));
        write_copies(&files, copies, &input);
        let mut command = Command::new(&binary);
        command
            .arg("convert")
            .arg(input)
            .args(["--to", "bf16", "-o"]);
        command.arg(scratch.path().join(format!("out{copies}")));
        command
    };
    let mut parse = gfortran().command();
    parse
        .current_dir(scratch.path())
        .arg("-fsyntax-only")
        .args(&files);
    let mut commands = [parse, port(1), port(COPIES)];
    let mut best = [None::<Cost>; 3];
    for _ in 0..ROUNDS {
        for (best, command) in best.iter_mut().zip(&mut commands) {
            let cost = cost(command);
            *best = Some(best.filter(|best| best.wall < cost.wall).unwrap_or(cost));
        }
    }
    let [parse, once, tenfold] = best.map(|cost| cost.expect("a round"));
    println!(
        "| {} files | Seconds | Processor seconds | Peak MB |\n|---|---|---|---|",
        files.len()
    );
    for (step, cost) in [
        ("`gfortran -fsyntax-only`", parse),
        ("`convert`", once),
        ("`convert`, ten copies", tenfold),
    ] {
        println!(
            "| {step} | {:.2} | {:.2} | {:.0} |",
            cost.wall, cost.processor, cost.megabytes
        );
    }
    for (ratio, a, b) in [
        ("port / parse", once, parse),
        ("ten copies / one", tenfold, once),
    ] {
        println!(
            "| {ratio} | {:.2} | {:.2} | |",
            a.wall / b.wall,
            a.processor / b.processor
        );
    }
}

fn release_binary() -> PathBuf {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repository());
    stdout_of(cargo.args(["build", "--release", "--workspace", "--bin", "lpf-port"]));
    let benchmark = std::env::current_exe().expect("the benchmark's own path");
    let profile = benchmark
        .ancestors()
        .nth(2)
        .expect("a benchmark in target/release/deps");
    profile.join("lpf-port")
}

/// The helpers, then the routines that do not need XBLAS.
fn files() -> Vec<PathBuf> {
    let entries = fs::read_dir(netlib_source().join("SRC")).expect("LAPACK's SRC");
    let mut routines: Vec<_> = entries
        .map(|entry| entry.expect("an entry").path())
        .collect();
    routines.retain(|path| {
        name(path).starts_with('s') && !name(path).contains("rfsx") && !name(path).ends_with("svxx")
    });
    routines.sort();
    let helpers = HELPERS.map(|helper| netlib_source().join(helper));
    helpers.into_iter().chain(routines).collect()
}

fn name(path: &Path) -> &str {
    path.file_stem()
        .and_then(|stem| stem.to_str())
        .expect("a plain name")
}

/// Each further copy has global names of its own, of the same length: SGESV becomes TGESV.
fn write_copies(files: &[PathBuf], copies: usize, folder: &Path) {
    let mut globals: std::collections::HashSet<_> = files.iter().map(|path| name(path)).collect();
    globals.extend(["slamc3", "sladiv1", "sladiv2"]);
    for letter in "_bfgjkoqxy".chars().take(copies) {
        let renamed = |word: &str| {
            let name = word
                .trim_end_matches(|c| !is_of_name(c))
                .to_ascii_lowercase();
            match letter != '_' && globals.contains(name.as_str()) {
                true => format!("{letter}{}", &word[1..]),
                false => word.to_owned(),
            }
        };
        let folder = folder.join(letter.to_string());
        fs::create_dir_all(&folder).expect("a folder");
        for path in files {
            let text = String::from_utf8_lossy(&fs::read(path).expect("a source")).into_owned();
            let copy: String = text
                .split_inclusive(|c| !is_of_name(c))
                .map(renamed)
                .collect();
            fs::write(folder.join(path.file_name().expect("a name")), copy).expect("a copy");
        }
    }
}

fn is_of_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Runs a command, and reads its peak memory from Linux until it ends.
fn cost(command: &mut Command) -> Cost {
    let (start, processor) = (Instant::now(), crate::compile_time::seconds_of_children());
    let mut child = command.stderr(Stdio::null()).spawn().expect("a process");
    let mut kilobytes = 0.0;
    let status = loop {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"));
        kilobytes = peak.and_then(|peak| peak.parse().ok()).unwrap_or(kilobytes);
        match child.try_wait().expect("a status") {
            Some(status) => break status,
            None => std::thread::sleep(std::time::Duration::from_millis(2)),
        }
    };
    assert!(status.success(), "{:?} fails", command.get_program());
    Cost {
        wall: start.elapsed().as_secs_f64(),
        processor: crate::compile_time::seconds_of_children() - processor,
        megabytes: kilobytes / 1e3,
    }
}
