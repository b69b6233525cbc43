//! The projects under `examples`.

use lpf_tests::{compilers, flang, gfortran};

use crate::prefix::Consumer;

#[test]
fn cmake_builds_one_source_tree_in_three_precisions() {
    for (compiler, generator) in [(gfortran(), "Unix Makefiles"), (flang(), "Ninja")] {
        let project = Consumer::of("examples/cmake", compiler);
        project.run(&format!(
            "cmake -B build -G '{generator}'; cmake --build build"
        ));
        // The same loop in NumPy with ml_dtypes gives these.
        assert_eq!(
            project.run("for type in real32 fp16 bf16; do build/harmonic_$type; done"),
            "The sum stalls at 15.4037, on term 2097152\n\
             The sum stalls at 7.0859, on term 513\n\
             The sum stalls at 5.0625, on term 65\n",
            "{compiler}"
        );
    }
}

#[test]
fn make_builds_fortran_and_c_with_pkg_config() {
    for compiler in compilers() {
        let project = Consumer::of("examples/make", compiler);
        // The squares up to 81 sum to 285, which rounds to the even 284; 100 more are exact.
        assert_eq!(project.run("make -s FC=$FC; ./dot"), "384\n", "{compiler}");
    }
}

#[test]
fn fpm_takes_the_flags_of_pkg_config() {
    for compiler in compilers() {
        let project = Consumer::of("examples/fpm", compiler);
        // fpm takes any other flang for the one that came before LLVM's.
        let name = compiler.to_string().replace("flang-new", "flang");
        let name = name.replace("flang", "flang-new");
        let printed = project.run(&format!(
            r#"fpm run --compiler {name} --flag "$(pkg-config --cflags --libs lpf-fortran)""#
        ));
        // 1365/4096.
        assert_eq!(printed.lines().last(), Some("0.33325195"), "{compiler}");
    }
}

#[test]
fn numpy_and_fortran_agree_on_every_bit_pattern() {
    let project = Consumer::of("examples/numpy", gfortran());
    let build = |name: &str| {
        project.run(&format!(
            r#"$FC -DDT={name} transpose.F90 -I"$PREFIX/include" -L"$PREFIX/lib" -llpf -fno-lto"#
        ))
    };
    for (name, bits) in [("fp16", 16), ("bf16", 16), ("fp8_e4m3", 8), ("fp8_e5m2", 8)] {
        build(name);
        assert_eq!(
            project.run(&format!("python3 exchange.py {name} ./a.out")),
            format!("{name}: {0} of {0} bit patterns agree\n", 1 << bits)
        );
    }
    let mismatch = project.run("! python3 exchange.py fp8_e4m3 ./a.out");
    assert!(mismatch.contains(" of 256 ") && !mismatch.contains("256 of"));
}
