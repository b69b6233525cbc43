//! The intrinsic functions in constant expressions.

use super::constant::{Evaluator, LARGEST_ARRAY, steps};
use super::constant_arrays::ArrayCall;
use super::constant_elementals::elemental;
use super::{Actual, Intrinsic, Lane, Porting, Type, Typed, Value, argument, common_argument_type};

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
        let ordered = intrinsic.in_order(arguments)?;
        let first = &ordered.first()?.value;
        if intrinsic.is_inquiry() || name == "storage_size" {
            let ty = if name == "kind" {
                self.program.original(first.ty)
            } else {
                first.ty
            };
            return inquiry(lane, name, ty);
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
            "lbound" | "ubound" => {
                let dim = usize::try_from(option("dim")?).ok()?;
                let bounds = self.bounds(first, name == "ubound")?;
                match dim {
                    0 => Some(Value::vector(bounds)),
                    _ => bounds.get(dim - 1).cloned(),
                }
            }
            _ => {
                let common = common_argument_type(self.program, arguments);
                let mut operands = Vec::new();
                for actual in ordered.iter().filter(|actual| !actual.is_for("kind")) {
                    let value = self.evaluate(&actual.value)?;
                    operands.push(if actual.is_value() {
                        lane.convert_all(value, common)?
                    } else {
                        value
                    });
                }
                let is_bessel = name.starts_with("bessel") && operands.len() == 2;
                if intrinsic.is_elemental() || is_bessel {
                    Value::elemental(&operands, |operands| {
                        lane.convert(&elemental(lane, name, common, operands)?, ty)
                    })
                } else if name == "reshape" {
                    let named = |dummy| {
                        operands.get(ordered.iter().position(|actual| actual.is_for(dummy))?)
                    };
                    reshape(
                        named("source")?,
                        named("shape")?,
                        named("pad"),
                        named("order"),
                    )
                } else if let ("bessel_jn" | "bessel_yn", [first, last, x]) = (name, &*operands) {
                    let of_order = |n| {
                        let operands = [Value::Integer(n), x.clone()];
                        lane.convert(&elemental(lane, name, ty, &operands)?, ty)
                    };
                    let orders = steps(first.integer()?, last.integer()?, 1)?.into_iter();
                    orders
                        .map(of_order)
                        .collect::<Option<_>>()
                        .map(Value::vector)
                } else {
                    let dummies = ordered.iter().filter_map(|actual| actual.dummy.as_deref());
                    let arguments = dummies
                        .filter(|&dummy| dummy != "kind")
                        .zip(operands)
                        .collect();
                    ArrayCall {
                        lane,
                        name,
                        ty: common,
                        arguments,
                    }
                    .evaluate()
                }
            }
        }
    }

    /// The lower or upper bounds. Those of an expression, or of an empty dimension, start at 1.
    fn bounds(&mut self, array: &Typed<'a>, is_upper: bool) -> Option<Vec<Value>> {
        let extents = match array.whole_symbol() {
            Some(symbol) => self.program.extents(symbol)?,
            None => self
                .evaluate(array)?
                .shape()
                .iter()
                .map(|&extent| (1, extent))
                .collect(),
        };
        let bound = |(lower, extent): (i64, usize)| {
            let lower = if extent == 0 { 1 } else { lower };
            Value::Integer(if is_upper {
                lower + (extent as i64 - 1)
            } else {
                lower
            })
        };
        (extents.len() == array.rank).then(|| extents.into_iter().map(bound).collect())
    }
}

fn inquiry(lane: Lane, name: &str, ty: Type) -> Option<Value> {
    let integer = |value: i32| Some(Value::Integer(value.into()));
    match (name, ty, lane.format_of(ty)) {
        ("kind", Type::Logical, _) => integer(4),
        ("kind", Type::Character, _) => integer(1),
        ("kind", Type::Real(kind) | Type::Integer(kind) | Type::Complex(kind), _) => {
            integer(kind.into())
        }
        ("radix", ..) => integer(2),
        ("precision" | "range", Type::Real(kind @ 10..), _) => {
            let model = REAL_KINDS.iter().find(|model| model.0 == i64::from(kind))?;
            Some(Value::Integer(if name == "range" {
                model.2
            } else {
                model.1
            }))
        }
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
        _ => None,
    }
}

fn reshape(
    source: &Value,
    shape: &Value,
    pad: Option<&Value>,
    order: Option<&Value>,
) -> Option<Value> {
    let naturals = |vector: &Value| -> Option<Vec<usize>> {
        vector
            .items()
            .iter()
            .map(|item| item.integer()?.try_into().ok())
            .collect()
    };
    let shape = naturals(shape)?;
    let order = order.map_or_else(|| Some((1..=shape.len()).collect()), naturals)?;
    let count = shape
        .iter()
        .try_fold(1, |count: usize, &extent| count.checked_mul(extent))?;
    if count > LARGEST_ARRAY.max(source.items().len()) {
        return None;
    }
    let padding = pad.map_or(&[][..], Value::items).iter().cycle();
    let supply: Vec<_> = source.items().iter().chain(padding).take(count).collect();
    // How far a step along each dimension of the result moves in the supply.
    let strides: Vec<usize> = (1..=shape.len())
        .map(|dim| {
            let faster = &order[..order.iter().position(|&other| other == dim)?];
            faster.iter().try_fold(1, |stride: usize, &other| {
                stride.checked_mul(*shape.get(other.checked_sub(1)?)?)
            })
        })
        .collect::<Option<_>>()?;
    let item = |mut index: usize| {
        let mut offset = 0;
        for (extent, stride) in shape.iter().zip(&strides) {
            offset += index % extent * stride;
            index /= extent;
        }
        supply.get(offset).copied().cloned()
    };
    let items = (0..count).map(item).collect::<Option<_>>()?;
    Some(Value::Array { shape, items })
}
