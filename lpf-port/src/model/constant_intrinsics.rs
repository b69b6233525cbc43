//! The intrinsic functions in constant expressions.

use super::constant::{Evaluator, binary};
use super::{Actual, Intrinsic, Lane, Porting, Type, Value, argument, common_argument_type};
use crate::syntax::Operator;

/// The real kinds that both compilers have on x86-64, with their decimal precision and range.
/// flang also has two 16-bit kinds; asking for so little precision gets single precision here.
const REAL_KINDS: [(i64, i64, i64); 4] = [(4, 6, 37), (8, 15, 307), (10, 18, 4931), (16, 33, 4931)];

/// The integer kinds, with their decimal range.
const INTEGER_KINDS: [(i64, i64); 5] = [(1, 2), (2, 4), (4, 9), (8, 18), (16, 38)];

impl<'a> Evaluator<'_, 'a> {
    pub(super) fn intrinsic(
        &mut self,
        intrinsic: &Intrinsic,
        arguments: &[Actual<'a>],
        ty: Type,
    ) -> Option<Value> {
        let name = match intrinsic.porting {
            Porting::SpecificOf(generic) => generic,
            _ => intrinsic.name,
        };
        if intrinsic.porting == Porting::Kind && self.lane.format.is_some() {
            return self.in_native_lane().intrinsic(intrinsic, arguments, ty);
        }
        let lane = self.lane;
        let first = &arguments.first()?.value;
        if intrinsic.is_inquiry() || name == "storage_size" {
            return inquiry(lane, name, first.ty);
        }
        let mut option =
            |dummy| argument(arguments, dummy).map_or(Some(0), |value| self.integer(value));
        match name {
            "selected_real_kind" | "ieee_selected_real_kind" => {
                let (precision, range) = (option("p")?, option("r")?);
                let kind = REAL_KINDS
                    .iter()
                    .find(|kind| kind.1 >= precision && kind.2 >= range);
                Some(Value::Integer(kind.map_or(-1, |kind| kind.0)))
            }
            "selected_int_kind" => {
                let range = option("r")?;
                Some(Value::Integer(
                    INTEGER_KINDS
                        .iter()
                        .find(|kind| kind.1 >= range)
                        .map_or(-1, |kind| kind.0),
                ))
            }
            "size" => Some(Value::Integer(
                match usize::try_from(option("dim")?).ok()? {
                    0 => self.size_of(first)?,
                    dim => self.program.extents(first.whole_symbol()?)?.get(dim - 1)?.1,
                } as i64,
            )),
            "shape" => {
                let extents = self.program.extents(first.whole_symbol()?)?;
                Some(Value::vector(
                    extents
                        .iter()
                        .map(|&(_, extent)| Value::Integer(extent as i64))
                        .collect(),
                ))
            }
            _ => {
                // Keywords could put the arguments in any order.
                let positional = arguments.iter().filter(|actual| !actual.is_for("kind"));
                if arguments.len() > 1
                    && name != "reshape"
                    && positional.clone().any(|actual| actual.keyword.is_some())
                {
                    return None;
                }
                let common = common_argument_type(arguments);
                let mut operand = |actual: &Actual<'a>| {
                    let value = self.evaluate(&actual.value)?;
                    if actual.is_value() {
                        lane.convert_all(value, common)
                    } else {
                        Some(value)
                    }
                };
                let operands: Vec<_> = positional.map(&mut operand).collect::<Option<_>>()?;
                if intrinsic.is_elemental() {
                    Value::elemental(&operands, |operands| {
                        lane.convert(&elemental(lane, name, ty, operands)?, ty)
                    })
                } else {
                    transformational(lane, name, ty, &operands)
                }
            }
        }
    }
}

fn inquiry(lane: Lane, name: &str, ty: Type) -> Option<Value> {
    let integer = |value: i32| Some(Value::Integer(value.into()));
    match (name, ty, lane.format_of(ty)) {
        ("kind", Type::Logical, _) => integer(4),
        ("kind", Type::Character, _) => integer(1),
        ("kind", ..) => integer(ty.kind()?.into()),
        ("radix", ..) => integer(2),
        ("huge", Type::Integer(kind @ 1..=8), _) => {
            Some(Value::Integer(i64::MAX >> (64 - 8 * kind)))
        }
        ("digits", Type::Integer(kind), _) => integer(8 * i32::from(kind) - 1),
        (_, Type::Complex(kind), _) if name != "storage_size" => {
            inquiry(lane, name, Type::Real(kind))
        }
        (_, _, Some(format)) => match name {
            "epsilon" => Some(Value::Real(format.epsilon())),
            "huge" => Some(Value::Real(format.huge())),
            "tiny" => Some(Value::Real(format.tiny())),
            "digits" => integer(format.digits()),
            "minexponent" => integer(format.min_exponent()),
            "maxexponent" => integer(format.max_exponent()),
            "precision" => integer(format.precision()),
            "range" => integer(format.range()),
            "storage_size" => Some(Value::Integer(format.storage_bits().into())),
            _ => None,
        },
        (_, Type::DOUBLE, None) => match name {
            "epsilon" => Some(Value::Real(f64::EPSILON)),
            "huge" => Some(Value::Real(f64::MAX)),
            "tiny" => Some(Value::Real(f64::MIN_POSITIVE)),
            "digits" => Some(Value::Integer(f64::MANTISSA_DIGITS.into())),
            "minexponent" => integer(f64::MIN_EXP),
            "maxexponent" => integer(f64::MAX_EXP),
            "precision" => Some(Value::Integer(f64::DIGITS.into())),
            "range" => integer(-f64::MIN_10_EXP),
            "storage_size" => integer(64),
            _ => None,
        },
        _ => None,
    }
}

/// The result before its conversion to the result's type.
fn elemental(lane: Lane, name: &str, ty: Type, operands: &[Value]) -> Option<Value> {
    use Value::{Integer, Logical, Real};
    let extreme = |wins: Operator| {
        let beats =
            |a: &Value, b: &Value| binary(lane, &wins, Type::DOUBLE, a, b) == Some(Logical(true));
        operands
            .iter()
            .reduce(|best, next| if beats(next, best) { next } else { best })
            .cloned()
    };
    Some(match (name, operands) {
        ("real" | "float" | "sngl" | "dble" | "dfloat" | "int" | "idint", [value]) => value.clone(),
        ("max" | "max0" | "dmax1" | "amax0" | "max1", _) => extreme(Operator::Greater)?,
        ("min" | "min0" | "dmin1" | "amin0" | "min1", _) => extreme(Operator::Less)?,
        ("merge", [chosen, _, Logical(true)] | [_, chosen, Logical(false)]) => chosen.clone(),
        ("abs" | "iabs", [Integer(a)]) => Integer(a.checked_abs()?),
        ("mod", [Integer(a), Integer(p)]) => Integer(a.checked_rem(*p)?),
        ("modulo", [Integer(a), Integer(p)]) => Integer(a.checked_rem(*p)?.checked_add(*p)? % p),
        ("scale", [Real(x), Integer(i)]) => Real(x * (*i as f64).exp2()),
        (_, [Real(x)]) => Real(real_function(name, *x).or_else(|| {
            real_function(name.strip_prefix('d').filter(|_| ty == Type::DOUBLE)?, *x)
        })?),
        ("mod", [Real(a), Real(p)]) => Real(a % p),
        ("sign", [Real(a), Real(b)]) => Real(a.copysign(*b)),
        ("dim", [Real(x), Real(y)]) => Real((x - y).max(0.0)),
        ("hypot", [Real(x), Real(y)]) => Real(x.hypot(*y)),
        ("atan" | "atan2" | "datan2", [Real(y), Real(x)]) => Real(y.atan2(*x)),
        _ => return None,
    })
}

fn real_function(name: &str, x: f64) -> Option<f64> {
    Some(match name {
        "abs" => x.abs(),
        "aint" => x.trunc(),
        "anint" | "nint" => x.round(),
        "ceiling" => x.ceil(),
        "floor" => x.floor(),
        "sqrt" => x.sqrt(),
        "exp" => x.exp(),
        "log" => x.ln(),
        "log10" => x.log10(),
        "sin" => x.sin(),
        "cos" => x.cos(),
        "tan" => x.tan(),
        "asin" => x.asin(),
        "acos" => x.acos(),
        "atan" => x.atan(),
        "sinh" => x.sinh(),
        "cosh" => x.cosh(),
        "tanh" => x.tanh(),
        _ => return None,
    })
}

fn transformational(lane: Lane, name: &str, ty: Type, operands: &[Value]) -> Option<Value> {
    let fold = |operator: Operator, start: i64, items: &[Value]| {
        items.iter().try_fold(Value::Integer(start), |total, item| {
            binary(lane, &operator, ty, &total, item)
        })
    };
    match (name, operands) {
        ("sum", [array]) => fold(Operator::Plus, 0, array.items()),
        ("product", [array]) => fold(Operator::Times, 1, array.items()),
        ("maxval", [array]) => elemental(lane, "max", ty, array.items()),
        ("minval", [array]) => elemental(lane, "min", ty, array.items()),
        ("reshape", [source, shape]) => {
            let shape: Vec<usize> = shape
                .items()
                .iter()
                .map(|extent| extent.integer()?.try_into().ok())
                .collect::<Option<_>>()?;
            let count = shape
                .iter()
                .try_fold(1, |count: usize, &extent| count.checked_mul(extent))?;
            Some(Value::Array {
                items: source.items().get(..count)?.to_vec(),
                shape,
            })
        }
        _ => None,
    }
}
