//! The benchmarks: `cargo bench -p lpf-tests -- NAME` runs those whose name contains `NAME`.

mod axpy;
mod blas;
mod compile_time;
mod conversion;
mod math;
mod porting;
mod trace;

use std::env;
use std::process::ExitCode;

const BENCHMARKS: &[(&str, fn())] = &[
    ("axpy", axpy::run),
    ("blas", blas::run),
    ("conversion", conversion::run),
    ("compile_time", compile_time::run),
    ("math", math::run),
    ("porting", porting::run),
    ("trace", trace::run),
];

fn main() -> ExitCode {
    let (flags, filters): (Vec<_>, Vec<_>) =
        env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --all-targets` starts this binary too, without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    // What follows a slash is for the benchmark itself.
    let names = || filters.iter().filter_map(|filter| filter.split('/').next());
    let is_chosen = |name: &str| filters.is_empty() || names().any(|part| name.contains(part));
    let chosen: Vec<_> = BENCHMARKS
        .iter()
        .filter(|(name, _)| is_chosen(name))
        .collect();
    if chosen.is_empty() {
        let names: Vec<_> = BENCHMARKS.iter().map(|&(name, _)| name).collect();
        eprintln!("no such benchmark; there are: {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    for (name, run) in chosen {
        println!("\n## {name}\n");
        run();
    }
    ExitCode::SUCCESS
}
