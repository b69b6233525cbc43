//! Programs that are written against `lpf_lapack_T`.

use lpf_tests::{Build, lpf_port, stdout_of};

use crate::installation::{against, compiler};

#[test]
fn generics_serve_several_formats_and_every_form_of_array() {
    let mut build = against(&["bf16", "fp16"]);
    build.source("generics.f90", include_str!("fortran/generics.f90"));
    assert_eq!(build.run(), "GESV 1\npassed\n");
}

#[test]
fn a_library_of_the_user_gets_a_module_too() {
    let library = "module factors\nreal, parameter :: three = 3\nend module factors\n\
        subroutine triple_sp(n, x)\nuse factors\nreal x(n)\nx = three*x\nend\n\
        subroutine maybe(x)\nreal, optional :: x\nend\n";
    let program = "use lpf_bf16\nuse mine_bf16\ntype(bf16) :: x(2, 2)\nx = 1\n\
        call triple(3, x)\nprint '(4i2)', int(x)\nend\n";
    let mut build = Build::new(compiler());
    let folder = build.directory().to_owned();
    std::fs::write(folder.join("library.f90"), library).unwrap();
    let mut command = lpf_port();
    command
        .current_dir(&folder)
        .args(["convert", "library.f90", "--to", "bf16"]);
    command.args(["--interface-module", "mine", "--strip-prefix", "*(_sp)"]);
    assert_eq!(
        command.output().unwrap().status.code(),
        Some(2),
        "it needs -o"
    );
    let messages = command.args(["-o", "out/"]).output().unwrap().stderr;
    assert!(String::from_utf8_lossy(&messages).contains("cannot describe `maybe`"));
    build.files(["out/library.f90", "out/mine_bf16.f90"].map(|file| folder.join(file)));
    build.source("main.f90", program);
    assert_eq!(stdout_of(&mut build.link()), " 3 3 3 1\n");
}
