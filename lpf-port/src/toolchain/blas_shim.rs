//! The reference BLAS's external names, bound to the runtime's routines for the wrapper types.
//! In strict mode those give the reference's bits.

use lpf_runtime::{BlasKind, BlasParameter, BlasResult, BlasRoutine};

use crate::Precision;

/// Free-form Fortran that defines `name`, if that is a real routine of the BLAS.
pub(super) fn definition(name: &str) -> Option<String> {
    [Precision::Real32, Precision::Real64]
        .into_iter()
        .find_map(|precision| Some(binding(name, precision.blas_routine(name)?, precision)))
}

fn binding(name: &str, routine: &BlasRoutine, precision: Precision) -> String {
    let kind = precision.kind();
    let real = format!("real({kind})");
    let joined = |separator: &str, text: &dyn Fn(&BlasParameter) -> String| {
        let texts: Vec<_> = routine.parameters.iter().map(text).collect();
        texts.join(separator)
    };
    let declarations = |integer: &str| {
        joined("\n", &|parameter| {
            let (ty, shape) = match parameter.kind {
                BlasKind::Integer => (integer, ""),
                BlasKind::Letter => ("character", ""),
                BlasKind::Scalar | BlasKind::Real32Scalar => (&*real, ""),
                BlasKind::Array | BlasKind::Real32Array => (&*real, "(*)"),
            };
            format!("{ty} :: {}{shape}", parameter.name)
        })
    };
    let dummies = joined(", ", &|parameter| parameter.name.into());
    let actuals = joined(", &\n", &|parameter| match parameter.kind {
        BlasKind::Integer => format!("int({}, 8)", parameter.name),
        _ => parameter.name.into(),
    });
    let function = |ty: &str| format!("{ty} function");
    let (outer, inner) = match routine.result {
        BlasResult::None => ("subroutine".into(), "subroutine".into()),
        // The runtime returns the bits, in an integer register.
        BlasResult::T => (function(&real), function(&format!("integer({kind})"))),
        BlasResult::Real64 => (function("real(8)"), function("real(8)")),
        BlasResult::Integer => (function("integer"), function("integer(8)")),
    };
    let symbol = format!("lpf_{}_blas_{}", precision.wrapper().name, routine.name);
    let action = match routine.result {
        BlasResult::None => format!("call {symbol}({actuals})"),
        BlasResult::T => format!("{name} = transfer({symbol}({actuals}), {name})"),
        BlasResult::Real64 | BlasResult::Integer => format!("{name} = {symbol}({actuals})"),
    };
    format!(
        "{outer} {name}({dummies})\n{}\n\
         interface\n{inner} {symbol}( &\n{dummies}) bind(c)\n{}\nend\nend interface\n\
         {action}\nend\n",
        declarations("integer"),
        declarations("integer(8), value"),
    )
}
