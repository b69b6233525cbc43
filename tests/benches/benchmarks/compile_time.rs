//! What the modules cost: their first build, a `use`, and a link.

use std::fs;

use lpf_port::toolchain::{Cache, Modules};
use lpf_tests::{Build, Compiler, compilers};

const ROUNDS: usize = 2;
const PROCEDURES: usize = 50;
const ONLY: &str = ", only: bf16, operator(+), operator(*), assignment(=), abs, sum";

pub fn run() {
    println!("| Compiler | Step | Processor seconds |\n|---|---|---|");
    for compiler in compilers() {
        let report = |step: &str, seconds: f64| {
            println!("| {:?} | {step} | {seconds:.2} |", compiler.family());
        };
        report("first build, bf16", first_build(compiler));
        for module in ["lpf_bf16", "lpf_generic"] {
            for (list, label) in [("", ""), (ONLY, ", only:")] {
                for count in [1, PROCEDURES] {
                    let statement = format!("use {module}{list}");
                    let [with, without] = best([statement.as_str(), ""].map(|statement| {
                        let mut build = Build::new(compiler);
                        build.source("uses.f90", procedures(statement, count));
                        move || build.compile()
                    }));
                    report(&format!("{count} × `use {module}{label}`"), with - without);
                }
            }
        }
        let program = "use lpf_bf16\nprint *, sum(bf16([1, 2])*3)\nend\n";
        let mut build = Build::new(compiler);
        build.source("small.f90", program).flags(["-O2"]);
        let [small] = best([|| drop(build.link())]);
        report("compile and link a small program", small);
    }
}

fn first_build(compiler: &Compiler) -> f64 {
    let scratch = tempfile::tempdir().expect("a scratch folder");
    let cache = Cache::at(scratch.path()).expect("a cache");
    let modules = Modules::Only {
        format: "bf16".into(),
        used: Vec::new(),
    };
    seconds(|| drop(cache.runtime(compiler, &modules, || ()).expect("a runtime")))
}

fn procedures(statement: &str, count: usize) -> String {
    let procedure = |index| format!("subroutine s{index}()\n{statement}\nend\n");
    (0..count).map(procedure).collect()
}

/// The least time of each step, over rounds that interleave them.
fn best<const N: usize>(steps: [impl Fn(); N]) -> [f64; N] {
    let mut best = [f64::INFINITY; N];
    for _ in 0..ROUNDS {
        for (best, step) in best.iter_mut().zip(&steps) {
            *best = best.min(seconds(step));
        }
    }
    best
}

/// The processor time of the tools that `step` runs, which other load hardly disturbs.
fn seconds(step: impl FnOnce()) -> f64 {
    let start = seconds_of_children();
    step();
    seconds_of_children() - start
}

/// `cutime` plus `cstime`, which Linux counts in hundredths of a second.
pub fn seconds_of_children() -> f64 {
    let status = fs::read_to_string("/proc/self/stat").expect("Linux's process status");
    let (_, after_name) = status.rsplit_once(')').expect("a process name");
    let ticks = after_name.split_whitespace().skip(13).take(2);
    ticks
        .map(|n| n.parse::<f64>().expect("a count") / 100.0)
        .sum()
}
