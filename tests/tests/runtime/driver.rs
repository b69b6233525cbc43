//! Runs operands through `fortran/kernels.F90`, and compares what comes back.

use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use lpf_tests::{Build, Compiler, compilers, stdout_of};

use crate::oracle::{SPECS, Spec, same};

/// Fusing is allowed on purpose: no result may depend on it.
pub const OPTIMISED: [&str; 3] = ["-O3", "-march=native", "-ffp-contract=fast"];

/// The operators as calls into the library, with every kernel.
static PLAIN: LazyLock<[Driver; 2]> =
    LazyLock::new(|| compilers().map(|fc| Driver::new(fc, &["-O0", "-fno-lto", "-DMIXED"])));

/// The operators inlined and vectorised. The many mixed kernels would take too long to compile.
static INLINED: LazyLock<[Driver; 2]> =
    LazyLock::new(|| compilers().map(|fc| Driver::new(fc, &OPTIMISED)));

struct Driver {
    label: String,
    build: Build,
}

impl Driver {
    fn new(compiler: &'static Compiler, flags: &[&str]) -> Self {
        let mut build = Build::new(compiler);
        for (name, text) in [
            ("kernels.inc", include_str!("fortran/kernels.F90")),
            ("intrinsics.inc", include_str!("fortran/intrinsics.inc")),
            ("mixed.inc", include_str!("fortran/mixed.inc")),
        ] {
            fs::write(build.directory().join(name), text).unwrap();
        }
        let each = |line: fn(&str) -> String| SPECS.each_ref().map(|spec| line(spec.name)).concat();
        let modules = each(|t| {
            format!(
                "#define DT {t}\n#define KERNELS kernels_{t}\n#define PREFIX \"lpf_{t}_\"\n\
                 #include \"kernels.inc\"\n#undef DT\n#undef KERNELS\n#undef PREFIX\n"
            )
        });
        let uses = each(|t| format!("use kernels_{t}, only: {t} => serve\n"));
        let calls = each(|t| format!("if (name == '{t}') call {t}()\n"));
        let main = format!(
            "{modules}{uses}character(16) :: name\ncall get_command_argument(1, name)\n{calls}end\n"
        );
        build.source("driver.F90", main).flags(flags).link();
        let label = format!("{:?} {}", compiler.family(), flags[0]);
        Self { label, build }
    }

    /// One column of results after another.
    fn run(&self, spec: &Spec, kernel: &str, operands: &[[i64; 2]]) -> Vec<i64> {
        let scratch = tempfile::tempdir().unwrap();
        let words = [operands.len() as i64]
            .into_iter()
            .chain(operands.iter().flatten().copied());
        let bytes: Vec<_> = words.map(i64::to_ne_bytes).collect();
        fs::write(scratch.path().join("operands"), bytes.as_flattened()).unwrap();
        let mut program = Command::new(self.build.directory().join("program"));
        stdout_of(
            program
                .args([spec.name, kernel])
                .current_dir(scratch.path()),
        );
        let bytes = fs::read(scratch.path().join("results")).unwrap();
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| i64::from_ne_bytes(word))
            .collect()
    }
}

/// What one result of a kernel must be.
#[derive(Clone, Copy, Debug)]
pub enum Expected {
    /// The bits of this number of the format.
    Number(f64),
    /// The bits of this real64.
    Real(f64),
    Integer(i64),
    /// The standard leaves it to the compiler.
    Anything,
}

impl Expected {
    fn admits(self, spec: &Spec, found: i64) -> bool {
        match self {
            Self::Number(x) => same(x, spec.value(found)),
            Self::Real(x) => same(x, f64::from_bits(found as u64)),
            Self::Integer(n) => n == found,
            Self::Anything => true,
        }
    }
}

/// Asserts that on each pair of operands every build of `kernel` gives what `oracle` does.
pub fn check(
    spec: &Spec,
    kernel: &str,
    operands: &[[i64; 2]],
    oracle: impl Fn([i64; 2]) -> Vec<Expected>,
) {
    let expected: Vec<_> = operands.iter().map(|&pair| oracle(pair)).collect();
    let inlined = if kernel.starts_with("mixed") || kernel.starts_with("intrinsic") {
        &[][..]
    } else {
        &INLINED[..]
    };
    let mut verified = Vec::new();
    for driver in PLAIN.iter().chain(inlined) {
        let results = driver.run(spec, kernel, operands);
        assert_eq!(results.len(), operands.len() * expected[0].len());
        if results == verified {
            continue;
        }
        for (column, results) in results.chunks(operands.len()).enumerate() {
            for ((&found, expected), operands) in results.iter().zip(&expected).zip(operands) {
                assert!(
                    expected[column].admits(spec, found),
                    "{}, {} {kernel}, column {}: {operands:x?} gives {found:x}, not {:?}",
                    driver.label,
                    spec.name,
                    column + 1,
                    expected[column],
                );
            }
        }
        verified = results;
    }
}
