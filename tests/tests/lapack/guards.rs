//! Integers that LAPACK keeps in reals, and the rules that reach beyond LAPACK's own files.

use std::process::Command;

use lpf_port::{Options, convert};
use lpf_tests::{Build, input, netlib_source, read, stdout_of};

use crate::installation::{QUICK, against, compiler};

#[test]
fn sizes_round_up_and_what_does_not_fit_stops() {
    let mut build = against(&["bf16", "fp16"]);
    build.source("guards.f90", include_str!("fortran/guards.f90"));
    let program = build.link().get_program().to_owned();
    let run = |case: &str, n: u32| {
        let output = Command::new(&program)
            .args([case, &n.to_string()])
            .output()
            .unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
        match output.status.success() {
            true => Ok(text(&output.stdout)),
            false => Err(text(&output.stderr)),
        }
    };
    // SGEQRF asks for 32 n. In bf16, 8224 is a tie that would round down to 8192.
    for (case, n, stored) in [
        ("query", 257, "8256"),
        ("large-query", 2047, "65504"),
        ("report", 70000, "65504"),
        ("permutation", 256, "256"),
        ("block", 258, "258"),
    ] {
        assert_eq!(run(case, n), Ok(stored.into()), "{case}");
    }
    for (case, n, message) in [
        (
            "large-query",
            2048,
            "SGEQRF: the workspace size 65536 does not fit in fp16",
        ),
        (
            "permutation",
            257,
            "SGEBAL: the index 257 does not fit in bf16",
        ),
        ("block", 257, "SGEQR: the index 257 does not fit in bf16"),
    ] {
        let stop = run(case, n).unwrap_err();
        assert!(stop.contains(message), "{stop}");
    }
    let is_bf16 = |n: &u32| (*n as f32).to_bits().trailing_zeros() >= 16;
    let rounded_up: Vec<_> = (0..=5000)
        .map(|n| (n..).find(is_bf16).unwrap().to_string())
        .collect();
    assert_eq!(run("all", 5000), Ok(rounded_up.join("\n")));
}

/// One generic port must be right in every format.
#[test]
fn a_generic_port_repairs_only_the_narrow_formats() {
    // The rules go by a routine's name and by what it computes, so a few lines stand for SGESVD.
    let program = "subroutine sgesvd(smlnum)\n\
        smlnum = sqrt(tiny(smlnum))/epsilon(smlnum)\nend\n\
        real param(5)\ncall sgesvd(smlnum)\n\
        d1 = 400\nx = 1\nd2 = 1\ncall srotmg(d1, d2, x, 1.0, param)\n\
        print '(2i4)', nint(log(dble(smlnum))/log(2d0)), nint(dble(x))\nend\n";
    let path = netlib_source().join("BLAS/SRC/srotmg.f");
    let inputs = vec![read(path), input("main.f90", program)];
    let port = convert(inputs, &Options::new("generic".parse().unwrap()));
    let codes: Vec<_> = port
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.code.id)
        .collect();
    assert_eq!(codes, ["LPF172", "LPF172"]);
    // While the weight 400 is at least GAM**2, SROTMG divides it by that, and multiplies x by GAM.
    for (format, expected) in [
        ("fp32", " -40   1\n"),
        ("bf16", " -56   1\n"),
        ("fp16", "  -1  16\n"),
        ("fp8_e5m2", "  -5  16\n"),
        ("fp8_e4m3", "  -1  16\n"),
    ] {
        let mut build = Build::new(compiler());
        build
            .source("srotmg.f", &port.files[0].ported)
            .source("main.f90", &port.files[1].ported);
        build
            .flags(["-cpp", &format!("-DDT={format}")])
            .flags(QUICK);
        assert_eq!(stdout_of(&mut build.link()), expected, "{format}");
    }
}
