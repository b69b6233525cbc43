//! Whole-array conversions in each format, against a copy of a real32 array.

use std::process::Command;

use lpf_runtime::FORMATS;
use lpf_tests::{Build, compilers, stdout_of};

const ROUNDS: usize = 3;

/// Arrays that fit the second-level cache, and arrays that fit none.
const SIZES: [usize; 2] = [1 << 15, 1 << 24];

pub fn run() {
    println!(
        "| Compiler | Type | Elements | Copy, ns per element | `a = s` | `a = T(s)` | `s = a` \
         | `s = real(a)` | `a = d` | `d = a` |\n{}|",
        "|---".repeat(10)
    );
    for compiler in compilers() {
        for format in FORMATS.iter().filter(|format| !format.is_wrapper()) {
            let mut build = Build::new(compiler);
            build
                .source("conversion.F90", include_str!("conversion.F90"))
                .flags(["-O3", "-march=native", &format!("-DDT={}", format.name)]);
            let program = build.link();
            for size in SIZES {
                let best = best_times(Command::new(program.get_program()).arg(size.to_string()));
                let ratios = best[1..]
                    .iter()
                    .map(|time| format!("{:.1}", time / best[0]));
                println!(
                    "| {:?} | {} | {size} | {:.3} | {} |",
                    compiler.family(),
                    format.name,
                    best[0],
                    Vec::from_iter(ratios).join(" | ")
                );
            }
        }
    }
}

fn best_times(program: &mut Command) -> Vec<f64> {
    let rounds = (0..ROUNDS).map(|_| {
        let output = stdout_of(program);
        let times = output.split_whitespace();
        Vec::from_iter(times.map(|time| time.parse::<f64>().expect("a time")))
    });
    let best = rounds.reduce(|best, times| best.iter().zip(times).map(|(a, b)| a.min(b)).collect());
    best.expect("at least one round")
}
