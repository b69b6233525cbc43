//! The intrinsic functions of whole arrays in constant expressions.

use super::constant::LARGEST_ARRAY;
use super::constant_elementals::elemental;
use super::constant_operators::binary;
use super::{Lane, Type, Value};
use crate::syntax::Operator;

/// One reference to an intrinsic, with the values of its arguments.
pub(super) struct ArrayCall<'v> {
    pub lane: Lane,
    pub name: &'v str,
    /// The type that it works in.
    pub ty: Type,
    /// The dummies and their values, in the order of the dummies.
    pub arguments: Vec<(&'v str, Value)>,
}

impl ArrayCall<'_> {
    pub fn evaluate(&self) -> Option<Value> {
        let first = &self.arguments.first()?.1;
        match self.name {
            "all" | "any" | "count" | "maxval" | "minval" | "norm2" | "product" | "sum" => {
                self.reduction(first)
            }
            "maxloc" | "minloc" => self.location(first),
            "cshift" | "eoshift" => self.shift(first),
            "dot_product" => self.dot(first.items().iter().zip(self.get("vector_b")?.items())),
            "matmul" => self.matmul(first, self.get("matrix_b")?),
            "transpose" => {
                let &[rows, columns] = first.shape() else {
                    return None;
                };
                let item = |index| first.items().get(index / columns + index % columns * rows);
                build(vec![columns, rows], |index| item(index).cloned())
            }
            "spread" => {
                let dim = self.dim(first.shape().len() + 1)??;
                let copies = usize::try_from(self.get("ncopies")?.integer()?).unwrap_or(0);
                let mut shape = first.shape().to_vec();
                let stride: usize = shape[..dim].iter().product();
                shape.insert(dim, copies);
                let item = |index| index % stride + index / (stride * copies) * stride;
                build(shape, |index| first.items().get(item(index)).cloned())
            }
            "pack" => {
                let mut items = self.selected(first, 0..first.items().len())?;
                let padding = self.get("vector").map_or(&[][..], Value::items);
                items.extend(padding.iter().skip(items.len()).cloned());
                Some(Value::vector(items))
            }
            "unpack" => {
                let (mask, mut supply) = (self.get("mask")?, first.items().iter());
                build(mask.shape().to_vec(), |index| match at(mask, index)? {
                    Value::Logical(true) => supply.next().cloned(),
                    _ => at(self.get("field")?, index).cloned(),
                })
            }
            _ => None,
        }
    }

    fn get(&self, dummy: &str) -> Option<&Value> {
        let argument = self.arguments.iter().find(|argument| argument.0 == dummy);
        argument.map(|argument| &argument.1)
    }

    /// The index of the dimension, if one is given. `None` if it is out of range.
    fn dim(&self, rank: usize) -> Option<Option<usize>> {
        let Some(dim) = self.get("dim") else {
            return Some(None);
        };
        let dim = usize::try_from(dim.integer()?).ok()?.checked_sub(1)?;
        (dim < rank).then_some(Some(dim))
    }

    fn is_selected(&self, index: usize) -> Option<bool> {
        self.get("mask").map_or(Some(true), |mask| {
            Some(*at(mask, index)? == Value::Logical(true))
        })
    }

    fn selected(&self, array: &Value, indices: impl Iterator<Item = usize>) -> Option<Vec<Value>> {
        let mut items = Vec::new();
        for index in indices {
            if self.is_selected(index)? {
                items.push(array.items().get(index)?.clone());
            }
        }
        Some(items)
    }

    /// Applies `reduce` to the indices of the whole array, or to each of its lines along `dim`.
    fn along(&self, array: &Value, reduce: impl Fn(Vec<usize>) -> Option<Value>) -> Option<Value> {
        let mut shape = array.shape().to_vec();
        let Some(dim) = self.dim(shape.len())? else {
            return reduce((0..array.items().len()).collect());
        };
        let stride: usize = shape[..dim].iter().product();
        let extent = shape.remove(dim);
        build(shape, |line| {
            let start = line % stride + line / stride * stride * extent;
            reduce((0..extent).map(|step| start + step * stride).collect())
        })
    }

    fn reduction(&self, array: &Value) -> Option<Value> {
        self.along(array, |indices| {
            let count = indices.len();
            // The mask of `all`, `any` and `count` is the array, so it selects what is true.
            let items = self.selected(array, indices.into_iter())?;
            match self.name {
                "all" => Some(Value::Logical(items.len() == count)),
                "any" => Some(Value::Logical(!items.is_empty())),
                "count" => Some(Value::Integer(items.len().try_into().ok()?)),
                "sum" => self.fold(&Operator::Plus, Value::Integer(0), items),
                "product" => self.fold(&Operator::Times, Value::Integer(1), items),
                "norm2" => self.norm(&items),
                _ => elemental(self.lane, &self.name[..3], self.ty, &items),
            }
        })
    }

    /// The runtime's squares have an unlimited exponent, which scaling by a power of two imitates.
    fn norm(&self, items: &[Value]) -> Option<Value> {
        let reals: Vec<_> = items.iter().map(Value::real).collect::<Option<_>>()?;
        let digits = self
            .lane
            .format_of(self.ty)
            .map_or(53, |format| format.digits());
        let rounded = |x: f64| {
            let exponent = libm::frexp(x).1;
            libm::scalbn(
                libm::scalbn(x, digits - exponent).round_ties_even(),
                exponent - digits,
            )
        };
        let squares = reals
            .iter()
            .fold(0.0, |sum, x| rounded(sum + rounded(x * x)));
        squares
            .is_finite()
            .then(|| self.lane.round(self.ty, squares.sqrt()))
    }

    fn location(&self, array: &Value) -> Option<Value> {
        let is_back = self.get("back") == Some(&Value::Logical(true));
        let beats = match (self.name, is_back) {
            ("maxloc", false) => Operator::Greater,
            ("maxloc", true) => Operator::GreaterEqual,
            (_, false) => Operator::Less,
            (_, true) => Operator::LessEqual,
        };
        let found = self.along(array, |indices| {
            let mut best: Option<(usize, &Value)> = None;
            for (position, index) in indices.into_iter().enumerate() {
                let item = array.items().get(index)?;
                let wins = |other| binary(self.lane, &beats, self.ty, item, other);
                if self.is_selected(index)?
                    && best.is_none_or(|best| wins(best.1) == Some(Value::Logical(true)))
                {
                    best = Some((position, item));
                }
            }
            Some(Value::Integer(best.map_or(0, |best| best.0 as i64 + 1)))
        })?;
        if self.get("dim").is_some() {
            return Some(found);
        }
        let mut rest = found.integer()? - 1;
        let subscript = |&extent: &usize| match rest {
            -1 => Value::Integer(0),
            _ => {
                let subscript = rest % extent as i64 + 1;
                rest /= extent as i64;
                Value::Integer(subscript)
            }
        };
        Some(Value::vector(array.shape().iter().map(subscript).collect()))
    }

    fn shift(&self, array: &Value) -> Option<Value> {
        let shape = array.shape();
        let dim = self.dim(shape.len())?.unwrap_or(0);
        let (extent, stride) = (*shape.get(dim)?, shape[..dim].iter().product::<usize>());
        build(shape.to_vec(), |index| {
            let line = index % stride + index / (stride * extent) * stride;
            let step = index / stride % extent;
            let from = at(self.get("shift")?, line)?
                .integer()?
                .checked_add(step as i64)?;
            let within = from.rem_euclid(extent as i64);
            match self.get("boundary") {
                _ if within == from || self.name == "cshift" => array
                    .items()
                    .get(index - step * stride + within as usize * stride)
                    .cloned(),
                Some(boundary) => at(boundary, line).cloned(),
                None => self.zero(),
            }
        })
    }

    fn matmul(&self, a: &Value, b: &Value) -> Option<Value> {
        let (rows, inner) = match *a.shape() {
            [inner] => (None, inner),
            [rows, inner] => (Some(rows), inner),
            _ => return None,
        };
        (b.shape().first() == Some(&inner)).then_some(())?;
        let shape = rows.into_iter().chain(b.shape().get(1).copied()).collect();
        let rows = rows.unwrap_or(1);
        build(shape, |index| {
            let row = a.items().iter().skip(index % rows).step_by(rows);
            self.dot(row.zip(b.items().iter().skip(index / rows * inner)))
        })
    }

    fn dot<'i>(&self, pairs: impl Iterator<Item = (&'i Value, &'i Value)>) -> Option<Value> {
        let (times, plus) = match self.ty {
            Type::Logical => (Operator::And, Operator::Or),
            _ => (Operator::Times, Operator::Plus),
        };
        let products = pairs.map(|(a, b)| binary(self.lane, &times, self.ty, a, b));
        self.fold(&plus, self.zero()?, products.collect::<Option<_>>()?)
    }

    fn zero(&self) -> Option<Value> {
        match self.ty {
            Type::Logical => Some(Value::Logical(false)),
            ty => self.lane.convert(&Value::Integer(0), ty),
        }
    }

    fn fold(&self, operator: &Operator, start: Value, items: Vec<Value>) -> Option<Value> {
        let step = |total, item| binary(self.lane, operator, self.ty, &total, &item);
        items
            .into_iter()
            .try_fold(self.lane.convert(&start, self.ty)?, step)
    }
}

/// An element of an array, or a scalar that stands for all of them.
fn at(value: &Value, index: usize) -> Option<&Value> {
    value
        .items()
        .get(if value.shape().is_empty() { 0 } else { index })
}

/// An array, or with no dimensions a scalar, from the index of each element.
fn build(shape: Vec<usize>, mut item: impl FnMut(usize) -> Option<Value>) -> Option<Value> {
    if shape.is_empty() {
        return item(0);
    }
    let count = shape
        .iter()
        .try_fold(1, |count: usize, &extent| count.checked_mul(extent))?;
    (count <= LARGEST_ARRAY).then_some(())?;
    let items = (0..count).map(item).collect::<Option<_>>()?;
    Some(Value::Array { shape, items })
}
