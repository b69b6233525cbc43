//! `corpus/lapack_sweep.f90`, which runs one driver on one matrix.

use std::path::PathBuf;
use std::process::Command;

use lpf_port::{Options, PortedFile, convert};
use lpf_runtime::Format;
use lpf_tests::{Build, netlib_source, sample};

use crate::installation::against;

pub const DRIVERS: [&str; 21] = [
    "gesv", "gesvx", "posv", "sysv", "gels", "gelsy", "gelss", "gelsd", "getsls", "syev", "syevd",
    "syevx", "syevr", "sygv", "geev", "gees", "ggev", "gesvd", "gesdd", "gesvj", "gejsv",
];

/// After this many seconds a driver is taken to be caught in a loop.
const PATIENCE: &str = "120";

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub driver: &'static str,
    pub order: usize,
    /// The power of 2 that the matrix is multiplied by.
    pub scale: i32,
    /// The power of 2 by which its entries fall off along the diagonal.
    pub grading: i32,
}

pub struct Sweep {
    program: PathBuf,
    /// It holds the folder of the program.
    _build: Build,
}

/// The program, then what it reaches in these directories of LAPACK.
pub fn port(format: &str, directories: &[&str]) -> Vec<PortedFile> {
    let mut options = Options::new(format.parse().unwrap());
    options.interface_module = Some("lpf_lapack".parse().unwrap());
    options.libraries = directories
        .iter()
        .map(|name| netlib_source().join(name))
        .collect();
    let port = convert(vec![sample("lapack_sweep.f90")], &options);
    assert!(!port.has_errors(), "{:?}", port.diagnostics);
    port.files
}

impl Sweep {
    pub fn link(build: Build) -> Self {
        Self {
            program: build.link().get_program().into(),
            _build: build,
        }
    }

    /// The program's port, with the installed library.
    pub fn ported(format: &str) -> Self {
        let mut build = against(&[format]);
        build.source("sweep.f90", &port(format, &["SRC", "INSTALL"])[0].ported);
        Self::link(build)
    }

    /// INFO, the residual and the hash, or else the message with which the program stopped.
    pub fn run(&self, case: Case) -> String {
        let mut command = Command::new("timeout");
        command.arg(PATIENCE).arg(&self.program).arg(case.driver);
        command.args([case.order as i32, case.scale, case.grading].map(|n| n.to_string()));
        let output = command.output().unwrap();
        let text = String::from_utf8_lossy(if output.status.success() {
            &output.stdout
        } else {
            &output.stderr
        });
        text.trim().lines().next().unwrap_or("no answer").to_owned()
    }

    /// The residual in units of epsilon, if the driver works: INFO is 0, and the residual is
    /// below 20 epsilon and below 1/4.
    pub fn residual(&self, format: &str, case: Case) -> Result<f64, String> {
        let epsilon = Format::named(format).unwrap().epsilon();
        let line = self.run(case);
        let ["0", residual, _] = line.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err(line);
        };
        match residual.parse::<f64>() {
            Ok(residual) if residual < (20.0 * epsilon).min(0.25) => Ok(residual / epsilon),
            Ok(residual) => Err(format!("{:.0} epsilon", residual / epsilon)),
            Err(_) => Err(line),
        }
    }
}

/// A well-scaled matrix, a graded one, and ones near both ends of the format's range.
pub fn cases(format: &str, driver: &'static str, order: usize) -> [Case; 4] {
    let format = Format::named(format).unwrap();
    let (small, large) = (format.min_exponent() * 3 / 4, format.max_exponent() * 3 / 4);
    [(0, 0), (0, format.digits()), (small, 0), (large, 0)].map(|(scale, grading)| Case {
        driver,
        order,
        scale,
        grading,
    })
}
