//! What the templates know about the BLAS.

use lpf_runtime::{BLAS_ROUTINES, BlasKind, BlasParameter, BlasResult, BlasRoutine};
use minijinja::{Environment, Value, context};

pub(crate) fn add_globals(environment: &mut Environment) {
    environment.add_global(
        "blas_routines",
        Value::from_iter(BLAS_ROUTINES.iter().map(routine)),
    );
}

fn routine(routine: &BlasRoutine) -> Value {
    context! {
        name => routine.name,
        generic => routine.generic,
        parameters => Value::from_iter(routine.parameters.iter().map(parameter)),
        unit => if routine.result == BlasResult::None { "subroutine" } else { "function" },
        result => match routine.result {
            BlasResult::None => "",
            BlasResult::T => "T",
            BlasResult::Integer => "integer",
            BlasResult::Real64 => "real64",
        },
    }
}

fn parameter(parameter: &BlasParameter) -> Value {
    context! {
        name => parameter.name,
        type => match parameter.kind {
            BlasKind::Integer => "integer",
            BlasKind::Letter => "letter",
            BlasKind::Scalar | BlasKind::Array => "T",
            BlasKind::Real32Scalar | BlasKind::Real32Array => "real32",
        },
        array => matches!(parameter.kind, BlasKind::Array | BlasKind::Real32Array),
        written => parameter.is_written,
    }
}
