//! The installed headers for C and C++.

use std::collections::BTreeSet;
use std::fs;
use std::process::Command;

use lpf_tests::{Build, compilers, gfortran, stdout_of};

use crate::prefix::{Consumer, installed};

const SOURCES: &str = "tests/tests/ecosystem/headers";
const FLAGS: &str = r#"-Wall -Wextra -Werror -pedantic -I"$PREFIX/include""#;
const LIBRARIES: &str = r#""$PREFIX/lib/liblpf.a" -Wl,--gc-sections -lm -lpthread -ldl"#;

/// Whether a symbol serves the Fortran modules alone.
fn is_internal(symbol: &str) -> bool {
    let ends = ["_traced", "_describe", "_described", "_fold", "_search"];
    let parts = ["lpf_trace_", "lpf_xerbla_adapt_", "_native_"];
    ends.iter().any(|end| symbol.ends_with(end)) || parts.iter().any(|part| symbol.contains(part))
}

#[test]
fn the_c_header_declares_the_public_symbols_and_no_others() {
    let prefix = installed(gfortran());
    let header = fs::read_to_string(prefix.join("include/lpf.h")).unwrap();
    let declared: BTreeSet<_> = header
        .split_whitespace()
        .filter_map(|word| Some(word.split_once('(')?.0))
        .filter(|name| name.starts_with("lpf_"))
        .collect();
    let mut nm = Command::new("nm");
    nm.args(["--extern-only", "--defined-only"]);
    let table = stdout_of(nm.arg(prefix.join("lib/liblpf.a")));
    let defined: BTreeSet<_> = table
        .lines()
        .filter_map(|line| Some(line.split_once(" T ")?.1))
        .filter(|name| name.starts_with("lpf_") && !is_internal(name))
        .collect();
    assert!(declared.contains("lpf_bf16_blas_gemm"));
    let unmatched = Vec::from_iter(declared.symmetric_difference(&defined));
    assert!(unmatched.is_empty(), "{unmatched:?}");
}

#[test]
fn c_gets_right_results_through_every_signature() {
    let line = format!("gcc -std=c99 {FLAGS} calls.c {LIBRARIES} && ./a.out");
    assert_eq!(
        Consumer::of(SOURCES, gfortran()).run(&line),
        "lpf_fp16 2\nlpf_bf16 2\nlpf_fp8_e4m3 1\nlpf_fp8_e5m2 1\nlpf_fp32 4\nlpf_fp64 8\n\
         BGEMV  3 subroutine\nMINE 7 subroutine\n"
    );
}

#[test]
fn cpp_numbers_agree_with_mpfr() {
    let line = format!("g++ -std=c++17 {FLAGS} numbers.cpp {LIBRARIES} -lmpfr && ./a.out");
    assert_eq!(
        Consumer::of(SOURCES, gfortran()).run(&line),
        "fp16\nbf16\nfp8_e4m3\nfp8_e5m2\n"
    );
}

#[test]
fn the_examples_of_the_manual_print_what_it_says() {
    let project = Consumer::of(SOURCES, gfortran());
    for (compile, printed) in [
        ("gcc -std=c99 manual.c", "3.09375\n"),
        ("g++ -std=c++20 manual.cpp", "1.29688 1.10156\n"),
    ] {
        let line = format!("{compile} {FLAGS} {LIBRARIES} && ./a.out");
        assert_eq!(project.run(&line), printed);
    }
}

#[test]
fn numbers_pass_between_fortran_and_cpp() {
    let project = Consumer::of(SOURCES, gfortran());
    project.run(&format!("g++ -std=c++17 -O2 {FLAGS} -c exchange.cpp"));
    for compiler in compilers() {
        let mut build = Build::new(compiler);
        build.files(["exchange.f90", "exchange.o"].map(|name| project.path(name)));
        assert_eq!(build.flags(["-lstdc++"]).run(), " -12.5  -3.0  -1.5\n");
    }
}

#[test]
fn eigen_factorises_what_fortran_hands_it() {
    let project = Consumer::of("examples/eigen", gfortran());
    project.run("cmake -B build && cmake --build build");
    for (name, digits) in [("fp16", 11), ("bf16", 8), ("fp8_e4m3", 4), ("fp8_e5m2", 3)] {
        let output = project.run(&format!("build/residual_{name}"));
        let residual = output.strip_prefix(&format!("{name}: residual")).unwrap();
        let epsilons = residual.trim().parse::<f64>().unwrap() * 2f64.powi(digits - 1);
        assert!((0.1..1.0).contains(&epsilons), "{output}");
    }
}

#[test]
#[ignore = "Eigen takes half a minute to compile"]
fn eigen_solves_draws_and_prints() {
    let line = format!(
        "g++ -std=c++17 {FLAGS} $(pkg-config --cflags eigen3 | sed 's/-I/-isystem /') \
         solvers.cpp {LIBRARIES} && ./a.out"
    );
    assert_eq!(
        Consumer::of(SOURCES, gfortran()).run(&line),
        "   1   -2 0.75\n"
    );
}
