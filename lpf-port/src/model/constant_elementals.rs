//! The elemental intrinsic functions in constant expressions.

use lpf_runtime::{Definition, Format, MathFunction};

use super::Value::{self, Integer, Logical, Real};
use super::constant_operators::binary;
use super::{Lane, Type, precise};
use crate::syntax::Operator;

/// The result before its conversion to the result's type. `ty` is the type of the operands.
pub(super) fn elemental(lane: Lane, name: &str, ty: Type, operands: &[Value]) -> Option<Value> {
    let extreme = |wins: Operator| {
        let beats =
            |a: &Value, b: &Value| binary(lane, &wins, Type::DOUBLE, a, b) == Some(Logical(true));
        operands
            .iter()
            .reduce(|best, next| if beats(next, best) { next } else { best })
            .cloned()
    };
    let name = generic_name(name);
    if let Some(function) = MathFunction::named(name) {
        let reals: Option<Vec<_>> = operands.iter().map(Value::real).collect();
        return reals
            .filter(|_| lane.is_double(ty))
            .and_then(|reals| precise::function(name, &reals))
            .or_else(|| mathematical(function, operands))
            .map(Real);
    }
    Some(match (name, operands) {
        ("real" | "float" | "sngl" | "dble" | "dfloat" | "int", [value]) => value.clone(),
        ("aimag" | "imag", &[Value::Complex(_, im)]) => Real(im),
        ("abs" | "cabs", &[Value::Complex(re, im)]) => Real(re.hypot(im)),
        ("max", _) => extreme(Operator::Greater)?,
        ("min", _) => extreme(Operator::Less)?,
        ("merge", [chosen, _, Logical(true)] | [_, chosen, Logical(false)]) => chosen.clone(),
        ("abs", [Integer(a)]) => Integer(a.checked_abs()?),
        ("mod", [Integer(a), Integer(p)]) => Integer(a.checked_rem(*p)?),
        ("modulo", [Integer(a), Integer(p)]) => Integer(a.checked_rem(*p)?.checked_add(*p)? % p),
        ("sign", [Integer(a), Integer(0..)]) => Integer(a.checked_abs()?),
        ("sign", [Integer(a), Integer(_)]) => Integer(-a.checked_abs()?),
        ("dim", [Integer(x), Integer(y)]) => Integer(x.checked_sub(*y)?.max(0)),
        ("abs", [Real(a)]) => Real(a.abs()),
        ("aint", [Real(a)]) => Real(a.trunc()),
        ("anint" | "nint", [Real(a)]) => Real(a.round()),
        ("ceiling", [Real(a)]) => Real(a.ceil()),
        ("floor", [Real(a)]) => Real(a.floor()),
        ("sqrt", [Real(x)]) => Real(x.sqrt()),
        ("scale", [Real(x), Integer(i)]) => Real(scale(*x, *i)),
        ("mod", [Real(a), Real(p)]) => Real(a % p),
        ("modulo", [Real(a), Real(p)]) => Real(modulo(*a, *p)),
        ("sign", [Real(a), Real(b)]) => Real(a.copysign(*b)),
        ("dim", [Real(x), Real(y)]) => Real(if x <= y { 0.0 } else { x - y }),
        ("dprod", [Real(x), Real(y)]) => Real(x * y),
        (_, [Real(x), rest @ ..]) if x.is_finite() => {
            // Wider kinds have other models than the `f64` that stands in for them.
            of_model(name, lane.format_of(ty)?, *x, rest)?
        }
        _ => return None,
    })
}

/// The generic name for the specific one of a type that is not ported.
fn generic_name(name: &str) -> &str {
    match name {
        "max0" | "amax0" | "max1" => "max",
        "min0" | "amin0" | "min1" => "min",
        "iabs" | "idim" | "isign" => &name[1..],
        _ => name,
    }
}

fn mathematical(function: &MathFunction, operands: &[Value]) -> Option<f64> {
    match (function.definition, operands) {
        (Definition::Unary(function), &[Real(x)]) => Some(function(x)),
        (Definition::Unary(_), [_, _]) => mathematical(function.with_two_arguments()?, operands),
        (Definition::Binary(function), &[Real(a), Real(b)]) => Some(function(a, b)),
        (Definition::OfOrder(function), &[Integer(n), Real(x)]) => Some(function(n, x)),
        _ => None,
    }
}

fn modulo(a: f64, p: f64) -> f64 {
    match a % p {
        0.0 => 0f64.copysign(p),
        remainder if (remainder < 0.0) == (p < 0.0) => remainder,
        remainder => remainder + p,
    }
}

fn scale(x: f64, exponent: i64) -> f64 {
    libm::scalbn(x, exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
}

/// The functions that take a number apart.
fn of_model(name: &str, format: &Format, x: f64, rest: &[Value]) -> Option<Value> {
    let digits = format.digits();
    let tiny = format.tiny();
    let (fraction, exponent) = libm::frexp(x);
    Some(match (name, rest) {
        ("exponent", []) => Integer(exponent.into()),
        ("fraction", []) => Real(fraction),
        ("spacing", []) if x == 0.0 => Real(tiny),
        ("spacing", []) => Real(libm::scalbn(1.0, exponent - digits).max(tiny)),
        ("rrspacing", []) => Real(libm::scalbn(fraction.abs(), digits)),
        ("set_exponent", &[Integer(i)]) => Real(scale(fraction, i)),
        ("nearest", &[Real(s)]) if s.is_sign_negative() => Real(-next_up(format, -x)),
        ("nearest", [Real(_)]) => Real(next_up(format, x)),
        _ => return None,
    })
}

fn next_up(format: &Format, x: f64) -> f64 {
    if x < 0.0 {
        format.decode(format.encode(x) - 1)
    } else {
        format.decode(format.encode(x.abs()) + 1)
    }
}
