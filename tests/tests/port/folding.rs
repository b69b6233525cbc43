//! Intrinsics in constant expressions, against gfortran's folding and against the runtime.

use lpf_port::Input;
use lpf_runtime::{Definition, FORMATS, MATH_FUNCTIONS};
use lpf_tests::{Build, gfortran, input};

use crate::support::{port, selecting, with_originals, with_ports};

const NUMERIC: &[&str] = &[
    "exponent(0.3) + exponent(0.0)",
    "fraction(-12.5)",
    "spacing(3.0)",
    "spacing(0.0)",
    "spacing(1d0)",
    "rrspacing(-0.3)",
    "nearest(s=-1.0, x=1.0)",
    "nearest(-2.0, 1.0)",
    "nearest(0.0, -1.0)",
    "set_exponent(i=7, x=5.0)",
    "modulo(p=3.0, a=-7.5)",
    "modulo(7.5, -2.0)",
    "sign(3, -1) + 10*isign(b=0, a=-4)",
    "dim(y=2, x=7) + idim(2, 7)",
    "dint(2.5d0) + dsign(b=-1d0, a=7d0)",
    "dot_product([0.1, 0.2], [3.0, 7.0])",
    "lbound(table, 1) + 10*ubound(dim=2, array=table) + sum(ubound(2*table))",
    "size(dim=2, array=table)",
    "dot_product(reshape(table, [6]), [1, 2, 4, 8, 16, 32])",
    "atan(x=-1.0, y=2.0)",
    "max(a2=1.0, a1=2.0)",
    "sum(bessel_jn(1, 1, 2.0))",
    "dot_product(sum(1.5*table, dim=2), [1, 100])",
    "dot_product(product(table, 1, table < 9), [1, 30, 900])",
    "dot_product(maxval(0.5*table, dim=1), [1, 30, 900]) + minval(table, mask=table > 2)",
    "sum(matmul(0.5*table, transpose(table))*reshape([1, 2, 3, 5], [2, 2]))",
    "dot_product(matmul([1.0, 50.0], table), [1, 3, 7]) + sum(matmul(table, [1, 10, 100]))",
    "sum(spread([1.0, 10.0], 2, 3)*table) + sum(spread([1, 10, 100], dim=1, ncopies=2)*table)",
    "sum(cshift(table, [1, -1], dim=2)*table) + 1000*sum(eoshift(table, 1, 7)*table)",
    "dot_product(pack(table, table < 4, [5, 6, 7, 8]), [1, 10, 100, 1000])",
    "sum(unpack([5, 6], table == 9, 1)*table)",
    "dot_product(maxloc(table), [1, 10]) + 100*maxloc([1, 3, 3], 1, back=.true.)",
    "count(any(table > 3, dim=1)) + 10*count(all(table < 9, 2))",
    "norm2([3.0, -4.0, 12.0])",
    "aimag((1.5, 2.5)) + 10*real((0.25, 1)) + abs((3.0, 4.0))",
];

/// A program that makes a constant of each expression, and prints `shown(constant, expression)`.
fn program(expressions: &[String], shown: impl Fn(&str, &str) -> String) -> [Input; 1] {
    let mut text = String::from(
        "program folding\ninteger, parameter :: table(-1:0, 3) = &\n\
         reshape([1, 2, 3, 4], order=[2, 1], pad=[9], shape=[2, 3])\n",
    );
    let mut statements = String::new();
    for (index, expression) in expressions.iter().enumerate() {
        text += &format!("real, parameter :: c{index} = {expression}\n");
        statements += &format!("print *, {}\n", shown(&format!("c{index}"), expression));
    }
    [input("folding.f90", text + &statements + "end\n")]
}

#[test]
fn numeric_intrinsics_fold_as_in_gfortran() {
    let expressions: Vec<_> = NUMERIC.iter().map(|&text| text.into()).collect();
    let inputs = program(&expressions, |constant, _| format!("dble({constant})"));
    let original = with_originals(Build::native(gfortran()), &inputs).run();
    let ported = with_ports(Build::new(gfortran()), &port(&inputs, "fp32"))
        .flags(["-fno-lto"])
        .run();
    assert_eq!(ported, original);
}

#[test]
fn constants_of_fp64_are_rounded_as_in_gfortran() {
    let calls = "exp(#*9) log(#) log10(#) sin(#*50) cos(#*50) tan(#*9) asin(#) acos(-#) atan(#*3) \
        atan2(#,-0.3d0) sinh(#) cosh(#*4) tanh(#) asinh(-#) acosh(1+#) atanh(#) hypot(#,0.7d0) \
        #**2.7d0 #**(-7) 10d0**nint(#*30)";
    let mut text = String::new();
    for (index, call) in calls.split_whitespace().enumerate() {
        let call = call.replace('#', "(i/211d0)");
        text += &format!(
            "block\ndouble precision, parameter :: c(200) = [({call}, i = 1, 200)]\n\
             print '(i0, es25.17)', ({index}, c(i), i = 1, 200)\nend block\n"
        );
    }
    let inputs = [input(
        "real64_folding.f90",
        format!("program folding\ninteger :: i\n{text}end\n"),
    )];
    let original = with_originals(Build::native(gfortran()), &inputs).run();
    let ported = with_ports(Build::new(gfortran()), &port(&inputs, "fp64"))
        .flags(["-fno-lto"])
        .run();
    assert_eq!(ported.lines().count(), 4000);
    for (ported, original) in ported.lines().zip(original.lines()) {
        assert_eq!(ported, original);
    }
}

#[test]
fn mathematical_functions_fold_to_what_the_runtime_computes() {
    let mut calls = vec!["atand(0.75, -1.5)".into(), "atanpi(x=0.75, y=1.5)".into()];
    calls.extend(MATH_FUNCTIONS.iter().map(|function| {
        let arguments = match function.definition {
            Definition::Unary(_) if function.name == "acosh" => "1.75",
            Definition::Unary(_) => "0.75",
            Definition::Binary(_) => "x=0.75, y=-1.5",
            Definition::OfOrder(_) => "x=1.5, n=2",
        };
        format!("{}({arguments})", function.name)
    }));
    let inputs = program(&calls, |constant, call| format!("{constant} == {call}"));
    let files = port(&inputs, "generic");
    for format in FORMATS.iter().filter(|format| !format.is_wrapper()) {
        let mut build = with_ports(Build::new(gfortran()), &files);
        let output = build
            .flags(selecting(format.name))
            .flags(["-fno-lto"])
            .run();
        assert_eq!(
            output.split_whitespace().collect::<String>(),
            "T".repeat(calls.len()),
            "{}",
            format.name
        );
    }
}
