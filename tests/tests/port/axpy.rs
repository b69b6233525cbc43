//! The README's example.

use lpf_tests::{Build, compilers, lpf_port, repository, stdout_of};

#[test]
fn only_the_name_and_the_declarations_change() {
    let path = repository().join("corpus/saxpy.f90");
    let ported = stdout_of(lpf_port().arg("convert").arg(&path).args(["--to", "bf16"]));
    let expected = std::fs::read_to_string(&path)
        .unwrap()
        .replace("saxpy", "axpy")
        .replace("real(real32)", "type(bf16)")
        .replace(
            "incy)\n  use",
            "incy)\n  use lpf_bf16, only: bf16, operator(*), operator(+)\n  use",
        );
    assert_eq!(ported, expected);
    for compiler in compilers() {
        Build::new(compiler).source("axpy.f90", &ported).compile();
    }
}
