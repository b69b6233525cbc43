//! The drivers solve their problems in the 16-bit formats, badly scaled ones too.

use lpf_tests::{lpf_port, netlib_source, repository, stdout_of};

use crate::installation::{QUICK, compiler};
use crate::sweep::{DRIVERS, Sweep, cases};

/// INFO and the residual, in units of epsilon, of each line of `corpus/lapack_drivers.f90`.
fn run_drivers(format: &str, options: &[&str]) -> Vec<(i32, f64)> {
    let mut command = lpf_port();
    command
        .arg("run")
        .arg(repository().join("corpus/lapack_drivers.f90"));
    for directory in ["SRC", "INSTALL"] {
        command
            .arg("--library")
            .arg(netlib_source().join(directory));
    }
    command.args(["--to", format, "--fc", &compiler().to_string()]);
    command.args(["--fflags", &QUICK.join(" ")]).args(options);
    let row = |line: &str| {
        (
            line[6..10].trim().parse().unwrap(),
            line[10..].trim().parse().unwrap_or(f64::INFINITY),
        )
    };
    stdout_of(&mut command).lines().map(row).collect()
}

fn is_good(&(info, residual): &(i32, f64)) -> bool {
    info == 0 && residual < 20.0
}

#[test]
fn six_drivers_run_from_the_source_tree() {
    for format in ["bf16", "fp16"] {
        let rows = run_drivers(format, &[]);
        assert!(
            rows.len() == 6 && rows.iter().all(is_good),
            "{format}: {rows:?}"
        );
    }
}

#[test]
fn fp16_needs_the_repairs() {
    let good: Vec<_> = run_drivers("fp16", &["--thresholds", "keep"])
        .iter()
        .map(is_good)
        .collect();
    // The last two lines are those of SGESVD and SGEEV.
    assert_eq!(good[4..], [false, false]);
}

#[test]
fn drivers_work_on_badly_scaled_matrices() {
    for format in ["bf16", "fp16"] {
        let sweep = Sweep::ported(format);
        // Inverse iteration takes eigenvalues for distinct if they differ by 1e-3, whatever the precision.
        let drivers = DRIVERS.into_iter().filter(|&driver| driver != "syevx");
        let all = drivers.flat_map(|driver| [3, 8, 16].map(|order| cases(format, driver, order)));
        let faults: Vec<_> = all
            .flatten()
            .filter_map(|case| {
                Some(format!(
                    "{case:?}: {}\n",
                    sweep.residual(format, case).err()?
                ))
            })
            .collect();
        assert!(faults.is_empty(), "{format}:\n{}", faults.concat());
    }
}
