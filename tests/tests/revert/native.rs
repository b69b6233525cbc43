//! Reverted to flang's `real(2)` and `real(3)`, a port gives the results that it gave before.

use std::collections::BTreeMap;
use std::fs;

use lpf_port::Input;
use lpf_tests::{Build, flang, gfortran, input, netlib_source, sample};

use crate::support::{convert, revert, stem, to, with};

const FORMATS: [&str; 2] = ["fp16", "bf16"];
const VECTORISED: &str = "-O3 -march=x86-64-v3";
const DRIVER_LIBRARIES: [&str; 2] = ["SRC", "INSTALL"];

/// Where a program's BLAS comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Blas {
    Runtime,
    Reference,
}

/// What a program prints, and the files that it writes, by name.
type Results = BTreeMap<String, Vec<u8>>;

fn corpus(name: &str) -> String {
    String::from_utf8(sample(name).bytes).unwrap()
}

/// The program with what it reaches in the libraries, LAPACK's modules first.
fn ported(program: Input, format: &str, libraries: &[&str], blas: Blas) -> Vec<Input> {
    let mut options = to(format);
    let reference = (blas == Blas::Reference).then_some(&"BLAS/SRC");
    let libraries = libraries.iter().chain(reference);
    options.libraries = libraries.map(|name| netlib_source().join(name)).collect();
    let mut files = convert(&[program], &options);
    files.sort_by_key(|file| (!stem(file).starts_with("la_"), file.path.clone()));
    files
}

fn results(build: Build, files: &[Input], flags: &str) -> Results {
    let mut build = with(build, files);
    let printed = build.flags(flags.split(' ')).run();
    let entries = fs::read_dir(build.directory()).unwrap().flatten();
    let written = entries.filter_map(|entry| {
        let name = entry
            .file_name()
            .to_str()?
            .strip_suffix(".bits")?
            .to_owned();
        Some((name, fs::read(entry.path()).unwrap()))
    });
    written.chain([("output".into(), printed.into())]).collect()
}

/// Builds the port and its reversal, which gets the runtime only for the runtime's BLAS.
fn compare(port: &[Input], blas: Blas, files_written: usize, flag_sets: &[&str]) {
    let expected = results(Build::new(gfortran()), port, "-O0 -fno-lto");
    assert_eq!(expected.len(), files_written + 1);
    let native = revert(port, "native");
    for flags in flag_sets {
        let build = match blas {
            Blas::Runtime => Build::new(flang()),
            Blas::Reference => without_runtime(),
        };
        let found = results(build, &native, flags);
        let differing: Vec<_> = (expected.keys())
            .filter(|&name| found.get(name) != expected.get(name))
            .collect();
        assert!(differing.is_empty(), "{blas:?}, {flags}: {differing:?}");
    }
}

fn compare_blas(format: &str, blas: Blas, flag_sets: &[&str]) {
    let sweep = sample("blas_sweep.f90");
    compare(&ported(sweep, format, &[], blas), blas, 37, flag_sets);
}

/// The drivers print only a residual, so they are made to write all that they compute.
fn compare_drivers(format: &str, blas: Blas, flag_sets: &[&str]) {
    let additions = [
        ("  eps = epsilon(a)\n", "s = 0; wi = 0; u = 0; vt = 0\n"),
        (
            "driver, info, residual/eps\n",
            "open (10, file=driver//'.bits', access='stream')\n\
             write (10) info, pivots, dble([a, b, s, wi, u, vt])\n",
        ),
    ];
    let mut text = corpus("lapack_drivers.f90");
    for (line, addition) in additions {
        assert!(text.contains(line));
        text = text.replace(line, &format!("{line}{addition}"));
    }
    let port = ported(input("drivers.f90", text), format, &DRIVER_LIBRARIES, blas);
    compare(&port, blas, 6, flag_sets);
}

fn compare_optimised_drivers(format: &str) {
    compare_drivers(format, Blas::Runtime, &["-O2"]);
    compare_drivers(format, Blas::Reference, &[VECTORISED]);
}

/// What a hand-written program prints with the types, once its reversal has printed the same.
fn printed_by_both(text: &str, native: fn() -> Build, flag_sets: &[&str]) -> String {
    let expected = Build::new(flang())
        .source("typed.f90", text)
        .flags(["-fno-lto"])
        .run();
    let files = revert(&[input("native.f90", text)], "native");
    for flags in flag_sets {
        let printed = results(native(), &files, flags).remove("output").unwrap();
        assert_eq!(String::from_utf8(printed).unwrap(), expected, "{flags}");
    }
    expected
}

fn without_runtime() -> Build {
    let mut build = Build::native(flang());
    build.flags(["--rtlib=compiler-rt"]);
    build
}

fn compare_intrinsics(format: &str, flag_sets: &[&str]) {
    let text = include_str!("fortran/narrow_intrinsics.f90").replace("bf16", format);
    let printed = printed_by_both(&text, without_runtime, flag_sets);
    assert_eq!(printed.lines().count(), 27);
}

#[test]
fn intrinsics_and_powers_keep_their_bits() {
    for format in FORMATS {
        compare_intrinsics(format, &["-O0"]);
    }
}

#[test]
fn one_native_kind_converts_to_the_other() {
    let text = "use lpf_generic\ntype(fp16) :: h\ntype(bf16) :: b\nh = 1.01\nb = bf16(h)\n\
                h = fp16(b*b)\nprint '(2f12.9)', real(b), real(h)\nend\n";
    let printed = printed_by_both(text, without_runtime, &["-O0"]);
    assert_eq!(printed, " 1.007812500 1.015625000\n");
}

/// Quoted constants are the compiler's to fold again, where it gives the same bits.
#[test]
fn constants_keep_their_bits() {
    let text = "real, parameter :: root = sqrt(2.0)/3, least = 2.0**(-24), seventh = 1.1**7\n\
                real, parameter :: e = exp(0.02269), total = sum([2048.0, 1.0, 1.0, 1.0])\n\
                real, parameter :: small = scale(sign(anint(2.5), -root), -20)\n\
                real, parameter :: below = nearest(aint(1.5), -1.0), gap = spacing(0.01)\n\
                print '(z16)', dble([root, least, seventh, e, total, small, below, gap])\nend\n";
    for format in FORMATS {
        let port = convert(&[input("constants.f90", text)], &to(format));
        compare(&port, Blas::Reference, 0, &["-O0"]);
        let native = revert(&port, "native").remove(0).bytes;
        assert!(
            String::from_utf8(native)
                .unwrap()
                .contains("small = scale(sign(")
        );
    }
}

#[test]
fn the_solver_prints_what_it_printed() {
    for format in FORMATS {
        let text = corpus("conjugate_gradient.f90").replace("bf16", format);
        let printed = printed_by_both(&text, || Build::new(flang()), &["-O2"]);
        assert!(printed.contains("true residual"));
    }
}

/// In strict mode a sum of ones stalls at 256 in bf16 only.
#[test]
fn the_blas_modules_share_a_scope() {
    let mut build = Build::new(flang());
    build.source("native_blas.f90", include_str!("fortran/native_blas.f90"));
    assert_eq!(build.run(), "  256.  256.  300.  256.\n  300.   25.\n");
}

#[test]
fn blas_keeps_its_bits() {
    compare_blas("fp16", Blas::Runtime, &["-O0"]);
    compare_blas("bf16", Blas::Reference, &["-O0"]);
}

#[test]
fn lapack_drivers_keep_their_bits() {
    compare_drivers("fp16", Blas::Reference, &["-O0"]);
}

#[test]
#[ignore = "takes minutes"]
fn optimised_intrinsics_and_blas_keep_their_bits() {
    for format in FORMATS {
        compare_intrinsics(format, &["-O2", VECTORISED]);
        compare_blas(format, Blas::Runtime, &["-O2"]);
        compare_blas(format, Blas::Reference, &["-O2", VECTORISED]);
    }
}

#[test]
#[ignore = "takes minutes"]
fn optimised_drivers_keep_their_bits_in_fp16() {
    compare_optimised_drivers("fp16");
}

#[test]
#[ignore = "takes minutes"]
fn optimised_drivers_keep_their_bits_in_bf16() {
    compare_optimised_drivers("bf16");
}
