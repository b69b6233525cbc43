//! The installed libraries, by plain flags, pkg-config, CMake and `dlopen`.

use lpf_tests::{Compiler, compilers, flang, gfortran, lpf_port, stdout_of};

use crate::prefix::Consumer;

/// What each of the programs makes of 257 in bf16.
const ROUNDED: &str = "256.0\n";

fn project(compiler: &'static Compiler) -> Consumer {
    Consumer::of("tests/tests/ecosystem/projects/linking", compiler)
}

/// Runs a program, and gives the libraries that it asks the loader for.
#[track_caller]
fn needs(project: &Consumer, program: &str) -> String {
    assert_eq!(project.run(program), ROUNDED, "{program}");
    project.run(&format!("readelf -d {program} | grep NEEDED"))
}

#[test]
fn plain_flags_link_statically_unless_they_name_the_shared_folder() {
    for compiler in compilers() {
        let project = project(compiler);
        project.run(
            r#"$FC -c user.f90 -I"$PREFIX/include"
            $FC user.o -fno-lto -L"$PREFIX/lib" -llpf_blas -llpf -o static
            $FC user.o -L"$PREFIX/lib/lpf-shared" -Wl,-rpath,"$PREFIX/lib" -llpf_blas -llpf -o shared"#,
        );
        assert!(!needs(&project, "./static").contains("lpf"));
        assert!(needs(&project, "./shared").contains("[liblpf.so.0]"));
        let loaded = project.run(r#"cc loader.c -ldl; ./a.out "$PREFIX/lib/liblpf.so.0""#);
        assert_eq!(loaded, "3fc0\n");
    }
}

#[test]
fn pkg_config_gives_c_nothing_of_fortran() {
    for compiler in compilers() {
        let project = project(compiler);
        for package in ["lpf", "lpf-blas", "lpf-shared"] {
            let flags = project.run(&format!("pkg-config --cflags --libs {package}"));
            assert!(
                !flags.contains(" -f") && !flags.contains("-specs"),
                "{flags}"
            );
            project.run(&format!("cc user.c {flags}"));
            let needed = needs(&project, "./a.out");
            assert_eq!(needed.contains("lpf"), package == "lpf-shared");
        }
    }
}

#[test]
fn cmake_serves_projects_without_fortran() {
    for (compiler, language) in [(gfortran(), "C"), (flang(), "CXX")] {
        let project = project(compiler);
        let log = project.run(&format!(
            "cmake -B b -DLANGUAGES={language}; cmake --build b -v"
        ));
        assert!(
            !log.contains("-flto") && !log.contains("-ffp-contract"),
            "{log}"
        );
        let needed = needs(&project, &format!("b/{language}"));
        assert!(!needed.contains("lpf") && !needed.contains("fortran"));
        assert!(needs(&project, &format!("b/{language}_shared")).contains("liblpf"));
    }
}

#[test]
fn cmake_gives_fortran_inlining_and_reductions() {
    let project = project(gfortran());
    project.run("cmake -B b -DLANGUAGES=Fortran -DOPENMP=ON -DCMAKE_BUILD_TYPE=Release; make -C b");
    assert_eq!(project.run("b/reduction"), "210\n");
    assert!(!project.run("nm b/Fortran").contains("MOD_bf16_add"));
    assert!(project.run("nm b/Fortran_shared").contains("MOD_bf16_add"));
    assert!(!needs(&project, "b/Fortran").contains("lpf"));
    assert!(needs(&project, "b/Fortran_shared").contains("liblpf"));
}

#[test]
fn cmake_names_a_compiler_that_cannot_read_the_modules() {
    let line = format!("FC={} cmake -B b -DLANGUAGES=Fortran", gfortran());
    let refusal = project(flang()).refusal(&line);
    assert!(refusal.contains("built by LLVMFlang"), "{refusal}");
    assert!(refusal.contains("Fortran compiler is GNU"), "{refusal}");
}

#[test]
fn c_links_an_installed_lapack_with_the_fortran_library() {
    for compiler in compilers() {
        let project = Consumer::of("tests/tests/ecosystem/projects/lapack", compiler);
        project.run("mkdir INSTALL");
        let mut install = lpf_port();
        install.args(["lapack", "install", ".", "--to", "bf16", "--prefix", "lpf"]);
        install.args(["--fc", &compiler.to_string()]);
        stdout_of(install.current_dir(project.path("")));
        let printed = project.run(
            "cc user.c $(PKG_CONFIG_PATH=lpf/lib/pkgconfig pkg-config --cflags --libs lpf-lapack-bf16)
            (cmake -B b -DCMAKE_PREFIX_PATH=\"$PWD/lpf\"; cmake --build b) >log
            ./a.out; b/user",
        );
        assert_eq!(printed, ROUNDED.repeat(2), "{compiler}");
    }
}
