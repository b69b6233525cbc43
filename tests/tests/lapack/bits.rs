//! The fp32 library gives the bits of the original.

use lpf_port::Origin;
use lpf_port::source::Form;
use lpf_tests::Build;

use crate::installation::{QUICK, compiler};
use crate::sweep::{DRIVERS, Sweep, cases, port};

/// The program with netlib's LAPACK and BLAS, none of it ported.
fn original() -> Sweep {
    let mut files = port("fp32", &["SRC", "INSTALL", "BLAS/SRC"]);
    files.retain(|file| file.origin != Origin::Interface);
    files.sort_by_key(|file| (file.provides.is_empty(), file.requires.len()));
    let (fixed, free): (Vec<_>, Vec<_>) = files
        .iter()
        .partition(|file| file.form == Form::Fixed && !file.is_preprocessed);
    let mut build = Build::native(compiler());
    build.flags(QUICK);
    for file in free {
        build.files([&file.path]);
    }
    let texts: Vec<_> = fixed.iter().map(|file| &file.original[..]).collect();
    build.source("bundle.f", texts.join(&b'\n'));
    Sweep::link(build)
}

#[test]
fn fp32_gives_the_original_bits_in_every_family() {
    let (original, ported) = (original(), Sweep::ported("fp32"));
    let mut solved = 0;
    for driver in DRIVERS {
        // The last is beyond the sizes at which LAPACK turns to blocks, divide and conquer, and
        // multishift QR.
        let small = [5, 30]
            .into_iter()
            .flat_map(|order| cases("fp32", driver, order));
        for case in small.chain([cases("fp32", driver, 140)[0]]) {
            assert_eq!(ported.run(case), original.run(case), "{case:?}");
        }
        solved += usize::from(
            original
                .residual("fp32", cases("fp32", driver, 5)[0])
                .is_ok(),
        );
    }
    assert_eq!(solved, DRIVERS.len());
}
