//! CMake's `lpf_port_target`.

use lpf_tests::gfortran;

use crate::prefix::Consumer;

fn project() -> Consumer {
    Consumer::of("tests/tests/ecosystem/projects/porting", gfortran())
}

/// In bf16 the integers from 256 to 512 are even, and a tie goes to a multiple of 4.
fn follows_every_change(generator: &str) {
    let project = project();
    let after = |change: &str| project.run(&format!("({change}; cmake --build b) >log; b/app"));
    let log = || project.run("cat log");

    assert_eq!(after(&format!("cmake -B b -G '{generator}'")), "256 512\n");
    after("true");
    assert!(
        !log().contains("Porting") && !log().contains("Building"),
        "{}",
        log()
    );

    assert_eq!(after("sed -i s/257/259/ include/start.inc"), "260 520\n");
    assert!(!log().contains("doubling"), "{}", log());
    assert_eq!(
        after("sed -i 's/2\\*x/4*x/' library/doubling.f90"),
        "260 1040\n"
    );
    let other_module = "sed -i 's/doubling/unused/; s/twice/thrice/' app/main.F90";
    assert_eq!(after(other_module), "260 780\n");
    assert_eq!(after("cmake -B b -DKEEP=start"), "259 780\n");

    // A copy of the tool, since other tests run the original.
    after(
        "cp \"$(sed -n 's/^LPF_PORT_EXECUTABLE:[A-Z]*=//p' b/CMakeCache.txt)\" tool
        cmake -B b -DLPF_PORT_EXECUTABLE=\"$PWD/tool\"",
    );
    after("touch tool");
    assert!(
        log().contains("Porting") && !log().contains("Building"),
        "{}",
        log()
    );

    let refusal = project.refusal("touch b/app_part.mod tool; cmake --build b >&2");
    assert!(
        refusal.contains("instead of the port's module"),
        "{refusal}"
    );
}

#[test]
fn make_follows_every_change() {
    follows_every_change("Unix Makefiles");
}

#[test]
fn ninja_follows_every_change() {
    follows_every_change("Ninja");
}

#[test]
fn code_that_would_disagree_on_its_reals_is_refused() {
    let project = project();
    for (mistake, complaint) in [
        ("apart", "must be ported together"),
        ("late", "after lpf_port_target, and is not ported"),
    ] {
        let refusal = project.refusal(&format!("cmake -B b -DMISTAKE={mistake}"));
        assert!(refusal.contains(complaint), "{refusal}");
    }
}
