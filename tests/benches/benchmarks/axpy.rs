//! The loop `y(i) = y(i) + a*x(i)` in each format, against real32.

use lpf_runtime::FORMATS;
use lpf_tests::{Build, compilers, stdout_of};

const ROUNDS: usize = 9;

pub fn run() {
    println!("| Compiler | Type | ns per element | Times real32 |\n|---|---|---|---|");
    let types: Vec<_> = ["real32"]
        .into_iter()
        .chain(FORMATS.iter().map(|format| format.name))
        .collect();
    for compiler in compilers() {
        let build = |&name: &&str| {
            let mut build = Build::new(compiler);
            build
                .source("axpy.F90", include_str!("axpy.F90"))
                .flags(["-O3", "-march=native"]);
            match name {
                "real32" => build.flags(["-DNATIVE", "-DDT=real"]),
                _ => build.flags([format!("-DDT={name}")]),
            };
            build
        };
        let builds: Vec<_> = types.iter().map(build).collect();
        let mut programs: Vec<_> = builds.iter().map(Build::link).collect();
        let mut best = vec![f64::INFINITY; types.len()];
        for _ in 0..ROUNDS {
            for (program, best) in programs.iter_mut().zip(&mut best) {
                *best = best.min(stdout_of(program).trim().parse().expect("a time"));
            }
        }
        for (name, time) in types.iter().zip(&best) {
            println!(
                "| {:?} | {name} | {time:.3} | {:.1} |",
                compiler.family(),
                time / best[0]
            );
        }
    }
}
