//! What only a port to the wrapper of the ported kind needs, so as to give the original's bits.
//!
//! A compiler folds `0.1**5` or `tanh(0.3)` by other means than it uses at run time, and the last
//! place can differ. So in these ports, such a constant is still left to the compiler. So is
//! `x**5`, which flang multiplies out in another order if it can see the exponent.

use lpf_runtime::MathFunction;

use super::Rewriter;
use crate::model::{Node, Porting, Type, Typed, Value};
use crate::syntax::Operator;

impl<'a> Rewriter<'_, 'a> {
    /// Ports the expression if it is such a constant, and says whether it was.
    pub fn leave_to_compiler(&mut self, value: &Typed<'a>) -> bool {
        let options = self.program.options;
        let wraps_original = options.target.format().is_some_and(|format| {
            format.is_wrapper() && format.storage_bits() == 8 * u32::from(options.from.kind())
        });
        let is_left = wraps_original
            && value.ty == Type::Ported
            && self.may_fold_differently(value)
            && self.original_value(value).is_some()
            && !value.any(&|part| part.ty == Type::Ported && !self.is_finite_scalar(part));
        if is_left {
            self.restore_constant(value);
            self.construct(value);
        }
        is_left || (wraps_original && self.leave_power(value))
    }

    fn leave_power(&mut self, value: &Typed<'a>) -> bool {
        let Node::Binary(Operator::Power, base, exponent) = &value.node else {
            return false;
        };
        let has_several_orders = matches!(self.original_value(exponent), Some(Value::Integer(n)) if !(-2..=3).contains(&n));
        let is_left = value.ty == Type::Ported && has_several_orders;
        if is_left {
            self.as_native(base);
            self.expression(exponent);
            self.construct(value);
        }
        is_left
    }

    fn may_fold_differently(&self, value: &Typed<'a>) -> bool {
        match &value.node {
            Node::Binary(Operator::Power, _, exponent) => {
                self.original_value(exponent) != Some(Value::Integer(2))
            }
            Node::Intrinsic { intrinsic, .. } => match intrinsic.porting {
                Porting::SpecificOf(generic) => MathFunction::named(generic).is_some(),
                _ => MathFunction::named(intrinsic.name).is_some(),
            },
            _ => false,
        }
    }

    fn original_value(&self, value: &Typed<'a>) -> Option<Value> {
        self.program.evaluate(value, self.program.native_lane())
    }

    /// An inquiry counts, although its argument may be a variable.
    fn is_finite_scalar(&self, value: &Typed<'a>) -> bool {
        self.program.is_variable(value)
            || matches!(self.original_value(value), Some(Value::Real(x)) if x.is_finite())
    }

    /// Makes the text a native constant, with literals in place of ported names.
    fn restore_constant(&mut self, value: &Typed<'a>) {
        match &value.node {
            _ if value.ty != Type::Ported => self.constant(value, value.ty),
            Node::Intrinsic { intrinsic, .. } if !intrinsic.is_elemental() => {
                self.fold_to_literal(value)
            }
            Node::Designator { .. } => self.fold_to_literal(value),
            _ => value
                .children()
                .into_iter()
                .for_each(|child| self.restore_constant(child)),
        }
    }
}
