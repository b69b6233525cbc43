//! What the templates know about the formats and the compiler.

use lpf_runtime::{FORMATS, Format};
use minijinja::{Environment, Value, context};

use crate::Compiler;

pub(crate) fn add_globals(environment: &mut Environment, compiler: Compiler) {
    environment.add_global("formats", Value::from_iter(FORMATS.iter().map(describe)));
    environment.add_global("flang", compiler == Compiler::Flang);
    environment.add_global("operands", operands());
    environment.add_global("extended_reals", extended_reals(compiler));
}

/// The template variable `f`.
pub(crate) fn describe(format: &Format) -> Value {
    let bits = format.storage_bits();
    let decimal_digits = (f64::from(format.digits()) * std::f64::consts::LOG10_2).ceil() as u32 + 1;
    context! {
        name => format.name,
        bits,
        storage => format!("int{bits}"),
        // The native kind in which the format computes.
        wide => format!("real{}", bits.max(32)),
        wrapper => format.is_wrapper(),
        has_infinity => format.has_infinity(),
        digits => format.digits(),
        exponent_bits => bits - format.digits() as u32,
        minexponent => format.min_exponent(),
        maxexponent => format.max_exponent(),
        precision => format.precision(),
        range => format.range(),
        radix => 2,
        // Enough to tell all its numbers apart.
        decimal_digits,
        patterns => context! {
            huge => format.encode(format.huge()),
            one => format.encode(1.0),
            tiny => format.encode(format.tiny()),
            epsilon => format.encode(format.epsilon()),
            overflow => format.encode(f64::INFINITY),
            nan => format.encode(f64::NAN),
        },
    }
}

/// The native types that mix with a format in operators and assignment.
fn operands() -> Value {
    [
        ("real", "real32"),
        ("real", "real64"),
        ("integer", "int32"),
        ("integer", "int64"),
    ]
    .into_iter()
    .map(|(base, kind)| context! { name => kind, base, type => format!("{base}({kind})") })
    .collect()
}

/// The real kinds beyond real64 that every build of the compiler has on this architecture.
fn extended_reals(compiler: Compiler) -> Value {
    let x87 = cfg!(target_arch = "x86_64").then_some(10);
    let quadruple = (compiler == Compiler::Gfortran).then_some(16);
    x87.into_iter().chain(quadruple).collect()
}
