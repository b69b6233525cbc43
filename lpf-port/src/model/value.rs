//! The values of constant expressions.

/// A constant. Reals are held in an `f64`, already rounded to their type.
#[derive(Clone, Debug)]
pub enum Value {
    Integer(i64),
    Real(f64),
    Logical(bool),
    Complex(f64, f64),
    /// Components by name.
    Structure(Vec<(String, Value)>),
    /// Scalars in array element order.
    Array {
        shape: Vec<usize>,
        items: Vec<Value>,
    },
}

impl Value {
    pub fn vector(items: Vec<Self>) -> Self {
        Self::Array {
            shape: vec![items.len()],
            items,
        }
    }

    /// The elements; a scalar is its own only one.
    pub fn items(&self) -> &[Self] {
        match self {
            Self::Array { items, .. } => items,
            scalar => std::slice::from_ref(scalar),
        }
    }

    pub fn shape(&self) -> &[usize] {
        match self {
            Self::Array { shape, .. } => shape,
            _ => &[],
        }
    }

    pub fn integer(&self) -> Option<i64> {
        match *self {
            Self::Integer(value) => Some(value),
            _ => None,
        }
    }

    pub fn real(&self) -> Option<f64> {
        match *self {
            Self::Real(value) => Some(value),
            _ => None,
        }
    }

    /// Applies a scalar function element by element, repeating the scalars among the operands.
    pub fn elemental(
        operands: &[Self],
        function: impl Fn(&[Self]) -> Option<Self>,
    ) -> Option<Self> {
        let Some(array) = operands.iter().find(|operand| !operand.shape().is_empty()) else {
            return function(operands);
        };
        let element = |index: usize| {
            let pick = |operand: &Self| {
                operand
                    .items()
                    .get(if operand.shape().is_empty() { 0 } else { index })
                    .cloned()
            };
            function(&operands.iter().map(pick).collect::<Option<Vec<_>>>()?)
        };
        let items = (0..array.items().len())
            .map(element)
            .collect::<Option<_>>()?;
        Some(Self::Array {
            shape: array.shape().to_vec(),
            items,
        })
    }
}

/// Reals are compared by their bits, so that a NaN equals itself and the two zeros differ.
impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => a == b,
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::Logical(a), Self::Logical(b)) => a == b,
            (Self::Complex(a, b), Self::Complex(c, d)) => {
                (a.to_bits(), b.to_bits()) == (c.to_bits(), d.to_bits())
            }
            (Self::Structure(a), Self::Structure(b)) => a == b,
            (Self::Array { shape, items }, Self::Array { .. }) => {
                shape == other.shape() && items == other.items()
            }
            _ => false,
        }
    }
}
