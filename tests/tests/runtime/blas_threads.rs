//! How many helper threads the BLAS starts.

use lpf_tests::{Build, gfortran, stdout_of};

fn helpers(flags: &[&str]) -> [String; 2] {
    let mut build = Build::new(gfortran());
    build.source("main.F90", include_str!("fortran/blas_threads.F90"));
    let mut program = build
        .flags(["-fno-lto", "-Wl,--wrap=pthread_create"])
        .flags(flags)
        .link();
    ["1", "3,1"].map(|count| stdout_of(program.env("OMP_NUM_THREADS", count)).replace('\n', ";"))
}

#[test]
fn threads_follow_the_environment_also_after_fork() {
    assert_eq!(
        helpers(&[]),
        ["small 0;large 0;child 0;", "small 0;large 2;child 2;"]
    );
}

#[test]
fn threads_follow_openmp_and_stay_out_of_its_regions() {
    let expected = [
        "small 0;large 0;child 0;region 0;set 1;",
        "small 0;large 2;child 2;region 0;set 1;",
    ];
    assert_eq!(helpers(&["-fopenmp"]), expected);
}
