//! `sin`, `exp` and `log` of an array in each format, against real32.

use lpf_runtime::FORMATS;
use lpf_tests::{Build, compilers, stdout_of};

const ROUNDS: usize = 9;

/// At the second level gfortran calls the C library's vector functions for real32.
const LEVELS: [&[&str]; 2] = [&["-O2"], &["-O3", "-march=native"]];

pub fn run() {
    println!("| Compiler | Flags | Type | sin | exp | log |\n|---|---|---|---|---|---|");
    let formats = FORMATS.iter().filter(|format| !format.is_wrapper());
    let types: Vec<_> = ["real32"]
        .into_iter()
        .chain(formats.map(|format| format.name))
        .collect();
    for compiler in compilers() {
        for level in LEVELS {
            let build = |&name: &&str| {
                let mut build = Build::new(compiler);
                build
                    .source("math.F90", include_str!("math.F90"))
                    .flags(level);
                match name {
                    "real32" => build.flags(["-DNATIVE", "-DDT=real"]),
                    _ => build.flags([format!("-DDT={name}")]),
                };
                build
            };
            let best = best_times(&types.iter().map(build).collect::<Vec<_>>());
            for (name, times) in types.iter().zip(&best) {
                print!("| {:?} | {} | {name} |", compiler.family(), level.join(" "));
                for (time, native) in times.iter().zip(best[0]) {
                    print!(" {time:.2} ns, {:.2} times |", time / native);
                }
                println!();
            }
        }
    }
}

fn best_times(builds: &[Build]) -> Vec<[f64; 3]> {
    let mut programs: Vec<_> = builds.iter().map(Build::link).collect();
    let mut best = vec![[f64::INFINITY; 3]; builds.len()];
    for _ in 0..ROUNDS {
        for (program, best) in programs.iter_mut().zip(&mut best) {
            for (line, best) in stdout_of(program).lines().zip(best) {
                *best = best.min(line.trim().parse().expect("a time"));
            }
        }
    }
    best
}
