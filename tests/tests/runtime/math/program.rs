//! A Fortran program that applies any function, by its keywords, to arrays of any format.

use std::fmt::Write;
use std::fs;
use std::process::Command;
use std::sync::LazyLock;

use lpf_runtime::{Definition, MATH_FUNCTIONS};
use lpf_tests::{Build, Compiler, Family, compilers, stdout_of};

use crate::oracle::{SPECS, Spec};

pub static PROGRAMS: LazyLock<[Program; 2]> = LazyLock::new(|| compilers().map(Program::new));

/// Stands for real32 where the name of a format is asked for.
pub const NATIVE: &str = "native";

pub struct Program {
    pub family: Family,
    build: Build,
}

/// Whether the compiler has the function for its own reals.
pub fn is_native(family: Family, name: &str) -> bool {
    match family {
        Family::Gfortran => !name.contains("pi"),
        Family::Flang => !name.contains("cotan"),
    }
}

/// Each kernel's name and its statement, on the reals `a` and `b` and the integers `n`.
fn kernels() -> Vec<(String, String)> {
    let mut kernels = Vec::new();
    for function in MATH_FUNCTIONS {
        let name = function.name;
        let arguments = match function.definition {
            Definition::Unary(_) => "x=b",
            Definition::Binary(_) if name == "hypot" => "y=b, x=a",
            Definition::Binary(_) => "x=b, y=a",
            Definition::OfOrder(_) => "x=b, n=int(n)",
        };
        kernels.push((name.into(), format!("r = {name}({arguments})")));
    }
    for name in ["bessel_jn", "bessel_yn"] {
        let call = format!("r = {name}(x=b(1), n2=int(n(size(n))), n1=int(n(1)))");
        kernels.push((format!("{name} orders"), call));
    }
    kernels
}

fn subroutine(name: &str, head: &str, kernels: &[(String, String)]) -> String {
    let mut text = format!("subroutine serve_{name}(kernel, count, n, m)\n{head}");
    text += "character(*) :: kernel\ninteger :: count\ninteger(8) :: n(count), m(count)\n\
             allocate (a(count), b(count), r(count))\n\
             a = transfer(int(n, k), a)\nb = transfer(int(m, k), b)\nselect case (kernel)\n";
    for (kernel, statement) in kernels {
        writeln!(text, "case ('{kernel}')\n{statement}").unwrap();
    }
    text + "case default\nerror stop kernel\nend select\nm = transfer(r, [0_k])\nend\n"
}

impl Program {
    fn new(compiler: &'static Compiler) -> Self {
        let family = compiler.family();
        let mut native = kernels();
        native.retain(|(name, _)| is_native(family, name));
        let head = "real, allocatable :: a(:), b(:), r(:)\ninteger, parameter :: k = 4\n";
        let mut text = subroutine(NATIVE, head, &native);
        let mut all = kernels();
        for unit in ["", "d", "pi"] {
            all.push((
                format!("atan2{unit} as atan"),
                format!("r = atan{unit}(x=b, y=a)"),
            ));
        }
        for Spec { name, bits, .. } in &SPECS {
            let head = format!(
                "use lpf_{name}\ntype({name}), allocatable :: a(:), b(:), r(:)\n\
                 integer, parameter :: k = {bits}/8\n"
            );
            text += &subroutine(name, &head, &all);
        }
        text += "character(32) :: name, kernel\ninteger(8), allocatable :: n(:), m(:)\n\
                 call get_command_argument(1, name)\ncall get_command_argument(2, kernel)\n\
                 open (10, file='operands', access='stream')\ninquire (10, size=length)\n\
                 allocate (n(length/16), m(length/16))\nread (10) n, m\n";
        for name in SPECS.iter().map(|spec| spec.name).chain([NATIVE]) {
            writeln!(
                text,
                "if (name == '{name}') call serve_{name}(kernel, size(n), n, m)"
            )
            .unwrap();
        }
        text += "open (11, file='results', access='stream')\nwrite (11) m\nend\n";
        let mut build = Build::new(compiler);
        build
            .source("math.f90", text)
            .flags(["-O0", "-fno-lto"])
            .link();
        Self { family, build }
    }

    /// The bits of the results. A function of one argument takes the second operand.
    pub fn run(&self, format: &str, kernel: &str, operands: &[[i64; 2]]) -> Vec<i64> {
        let scratch = tempfile::tempdir().unwrap();
        let column = |index: usize| operands.iter().map(move |pair| pair[index].to_ne_bytes());
        let words: Vec<_> = column(0).chain(column(1)).collect();
        fs::write(scratch.path().join("operands"), words.as_flattened()).unwrap();
        let mut program = Command::new(self.build.directory().join("program"));
        stdout_of(program.args([format, kernel]).current_dir(scratch.path()));
        let bytes = fs::read(scratch.path().join("results")).unwrap();
        assert_eq!(bytes.len(), 8 * operands.len());
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&word| i64::from_ne_bytes(word))
            .collect()
    }
}
