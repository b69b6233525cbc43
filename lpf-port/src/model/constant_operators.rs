//! The intrinsic operators in constant expressions.

use super::{Lane, Type, Value, precise};
use crate::syntax::Operator;

pub(super) fn unary(operator: &Operator, operand: &Value) -> Option<Value> {
    Some(match (operator, operand) {
        (Operator::Plus, _) => operand.clone(),
        (Operator::Minus, Value::Integer(value)) => Value::Integer(value.checked_neg()?),
        (Operator::Minus, Value::Real(value)) => Value::Real(-value),
        (Operator::Not, Value::Logical(value)) => Value::Logical(!value),
        _ => return None,
    })
}

/// One operation in the type `ty`. An `f64` has more than twice the digits of every format, so
/// rounding its result again is rounding once.
pub(super) fn binary(
    lane: Lane,
    operator: &Operator,
    ty: Type,
    left: &Value,
    right: &Value,
) -> Option<Value> {
    let left = lane.convert(left, ty)?;
    if let (Operator::Power, &Value::Real(base), true) = (operator, &left, lane.is_double(ty))
        && let Some(power) = precise::power(base, lane.convert(right, ty)?.real()?)
    {
        return Some(Value::Real(power));
    }
    if let (Operator::Power, &Value::Real(base), &Value::Integer(exponent)) =
        (operator, &left, right)
    {
        let wide = || base.powf(exponent as f64);
        return Some(Value::Real(
            lane.format_of(ty)
                .map_or_else(wide, |format| format.power_integer(base, exponent)),
        ));
    }
    match (left, lane.convert(right, ty)?) {
        (Value::Integer(a), Value::Integer(b)) => match operator {
            Operator::Plus => a.checked_add(b).map(Value::Integer),
            Operator::Minus => a.checked_sub(b).map(Value::Integer),
            Operator::Times => a.checked_mul(b).map(Value::Integer),
            Operator::Divide => a.checked_div(b).map(Value::Integer),
            Operator::Power => a.checked_pow(b.try_into().ok()?).map(Value::Integer),
            _ => compare(operator, &a, &b),
        },
        (Value::Real(a), Value::Real(b)) => match operator {
            Operator::Plus => Some(lane.round(ty, a + b)),
            Operator::Minus => Some(lane.round(ty, a - b)),
            Operator::Times => Some(lane.round(ty, a * b)),
            Operator::Divide => Some(lane.round(ty, a / b)),
            Operator::Power => Some(Value::Real(
                lane.format_of(ty)
                    .map_or_else(|| a.powf(b), |format| format.power(a, b)),
            )),
            _ => compare(operator, &a, &b),
        },
        (Value::Logical(a), Value::Logical(b)) => Some(Value::Logical(match operator {
            Operator::And => a && b,
            Operator::Or => a || b,
            Operator::Equivalent => a == b,
            Operator::NotEquivalent => a != b,
            _ => return None,
        })),
        _ => None,
    }
}

fn compare<T: PartialOrd>(operator: &Operator, a: &T, b: &T) -> Option<Value> {
    Some(Value::Logical(match operator {
        Operator::Equal => a == b,
        Operator::NotEqual => a != b,
        Operator::Less => a < b,
        Operator::LessEqual => a <= b,
        Operator::Greater => a > b,
        Operator::GreaterEqual => a >= b,
        _ => return None,
    }))
}
