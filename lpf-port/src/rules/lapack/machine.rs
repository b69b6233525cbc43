//! The values that a unit derives from machine constants, in each lane.
//!
//! Assignments are followed in the order of the text, which is how code sets up its thresholds.

use lpf_runtime::Format;

use crate::model::{Lane, Node, Type, Typed, Value};
use crate::rules::Rewriter;
use crate::rules::literals::OUT_OF_RANGE;
use crate::syntax::ExprKind;

/// What a value depends on.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    /// The smallest or the largest number.
    pub range: bool,
    pub epsilon: bool,
    /// An integer variable, which is taken to be the order of a matrix.
    pub size: bool,
    /// A threshold that has been reported.
    pub reported: bool,
}

#[derive(Clone)]
pub struct Derived {
    pub origin: Origin,
    /// One for each lane, the native one first.
    pub values: Vec<f64>,
}

/// What xLAMCH returns for a letter.
fn machine_constant(letter: char, format: &Format) -> Option<f64> {
    Some(match letter {
        'e' => format.epsilon() / 2.0,
        'p' => format.epsilon(),
        's' | 'u' => format.tiny(),
        'o' => format.huge(),
        'b' => 2.0,
        _ => return None,
    })
}

impl<'a> Rewriter<'_, 'a> {
    /// The value, if it comes from machine constants. Integer variables count as `size`.
    pub(super) fn derive(&self, value: &Typed<'a>, size: i64) -> Option<Derived> {
        let mut origin = Origin::default();
        self.add_origin(value, &mut origin);
        if !origin.range && !origin.epsilon {
            return None;
        }
        let lanes = self.program.lanes().enumerate();
        let values = lanes.map(|lane| self.real_in(lane, value, Some(size)));
        Some(Derived {
            origin,
            values: values.collect::<Option<_>>()?,
        })
    }

    fn add_origin(&self, value: &Typed<'a>, origin: &mut Origin) {
        match &value.node {
            Node::Designator { symbol, .. } => {
                let native = self.program[*symbol].values.first();
                if let Some(derived) = self.lapack.derived.get(symbol) {
                    origin.range |= derived.origin.range;
                    origin.epsilon |= derived.origin.epsilon;
                    origin.size |= derived.origin.size;
                    origin.reported |= derived.origin.reported;
                } else if let Some(&Some(Value::Real(constant))) = native {
                    self.add_constant_origin(constant.abs(), origin);
                } else {
                    origin.size |= self.is_size(value);
                }
            }
            Node::Intrinsic { intrinsic, .. } if intrinsic.is_inquiry() => {
                let is_ported = value.children().iter().any(|part| part.ty == Type::Ported);
                let name = if is_ported { intrinsic.name } else { "" };
                origin.range |= matches!(name, "tiny" | "huge" | "minexponent" | "maxexponent");
                origin.epsilon |= name == "epsilon";
            }
            Node::Call(_) => {
                let letter = self.machine_letter(value);
                origin.range |= matches!(letter, Some('s' | 'u' | 'o'));
                origin.epsilon |= matches!(letter, Some('e' | 'p'));
            }
            _ => {
                for part in value.children() {
                    self.add_origin(part, origin);
                }
            }
        }
    }

    /// A named constant may come from another file, so its origin is told from its native value.
    fn add_constant_origin(&self, magnitude: f64, origin: &mut Origin) {
        let Some(format) = self.program.native_lane().format_of(Type::Ported) else {
            return;
        };
        let roundings = [format.epsilon(), format.epsilon() / 2.0];
        if roundings
            .iter()
            .any(|&x| x == magnitude || x * x == magnitude)
        {
            origin.epsilon = true;
        } else if magnitude > 0.0 {
            origin.range |= magnitude.log2().abs() > f64::from(format.max_exponent() / 3);
        }
    }

    fn is_size(&self, value: &Typed<'a>) -> bool {
        matches!(value.ty, Type::Integer(_)) && value.rank == 0 && self.program.is_variable(value)
    }

    /// xLAMCH's letter for a call of xLAMCH, or of PORT's R1MACH or D1MACH.
    fn machine_letter(&self, value: &Typed<'a>) -> Option<char> {
        let (Node::Call(call), Type::Ported) = (&value.node, value.ty) else {
            return None;
        };
        match (call.name.as_str(), &call.arguments.first()?.value.expr.kind) {
            ("slamch" | "dlamch", ExprKind::Character(text)) => {
                Some(text.chars().next()?.to_ascii_lowercase())
            }
            ("r1mach" | "d1mach", ExprKind::Integer { digits, .. }) => "uoep"
                .chars()
                .nth(digits.parse::<usize>().ok()?.checked_sub(1)?),
            _ => None,
        }
    }

    /// The value as a ported real. Without a `size`, nothing that depends on one has a value.
    fn real_in(
        &self,
        (index, lane): (usize, Lane),
        value: &Typed<'a>,
        size: Option<i64>,
    ) -> Option<f64> {
        let assumed = |part: &Typed<'a>| match part.node {
            Node::Designator { .. } if self.is_size(part) => size.map(Value::Integer),
            Node::Designator { symbol, .. } => {
                let derived = self.lapack.derived.get(&symbol)?;
                (size.is_some() || !derived.origin.size).then(|| Value::Real(derived.values[index]))
            }
            _ => machine_constant(self.machine_letter(part)?, lane.format_of(Type::Ported)?)
                .map(Value::Real),
        };
        let value = self.program.evaluate_assuming(value, lane, &assumed)?;
        lane.convert_all(value, Type::Ported)?.real()
    }

    /// Forgets the values that a subroutine may change. xLABAD changes none in IEEE arithmetic.
    pub fn forget_arguments(&mut self, call: &Typed<'a>) {
        if !matches!(self.lapack_call(call), Some(("labad" | "lascl", _))) {
            for symbol in call
                .children()
                .iter()
                .filter_map(|part| part.whole_symbol())
            {
                self.lapack.derived.remove(&symbol);
            }
        }
    }

    /// Warns about an operation on constants whose result is the first to leave a format's range.
    pub fn check_operation(&mut self, value: &Typed<'a>) {
        if matches!(value.node, Node::Binary(operator, ..) if operator.is_comparison())
            && self.has_narrow_target()
        {
            return self.check_compared_thresholds(value);
        }
        let is_operation = matches!(value.node, Node::Binary(..) | Node::Intrinsic { .. });
        if !is_operation || value.ty != Type::Ported || value.rank > 0 {
            return;
        }
        let fate = |value: &Typed<'a>, lane| {
            let native = self.real_in((0, self.program.native_lane()), value, None)?;
            match self.real_in(lane, value, None)? {
                ported if native.is_finite() && !ported.is_finite() => Some("overflows"),
                // A difference that cancels is a matter of precision, not of range.
                0.0 if native != 0.0 && lane.1.format?.round(native) == 0.0 => Some("becomes zero"),
                _ => None,
            }
        };
        let fates: Vec<_> = (self.program.lanes().enumerate().skip(1))
            .filter_map(|lane| Some((fate(value, lane)?, lane)))
            .filter(|&(_, lane)| {
                let is_reported = |part: &Typed<'a>| {
                    (part.ty == Type::Ported || matches!(part.node, Node::Literal))
                        && fate(part, lane).is_some()
                };
                !value.children().into_iter().any(is_reported)
            })
            .filter_map(|(fate, (_, lane))| Some((fate, lane.format?.name)))
            .collect();
        for wanted in ["overflows", "becomes zero"] {
            let formats = fates.iter().filter(|(fate, _)| *fate == wanted);
            let formats: Vec<_> = formats.map(|&(_, format)| format).collect();
            if !formats.is_empty() {
                let text = self.text(value.span());
                let message = format!("`{text}` {wanted} in {}", formats.join(", "));
                self.report(&OUT_OF_RANGE, value.span(), message);
            }
        }
    }
}
