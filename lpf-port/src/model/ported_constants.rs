//! The constants of ported source: bit patterns, and the lists of generic code.

use lpf_runtime::Format;

use super::{Node, Program, ScopeId, Typed};
use crate::syntax::ExprKind;

impl<'a> Program<'a> {
    /// The component and the entries of `dot_product(lpf_of5%DT, [...])`.
    pub fn selection<'t>(
        &self,
        scope: ScopeId,
        value: &'t Typed<'a>,
    ) -> Option<(&'a str, &'t [Typed<'a>])> {
        let Node::Intrinsic {
            intrinsic,
            arguments,
            ..
        } = &value.node
        else {
            return None;
        };
        let [selector, list] = arguments.as_slice() else {
            return None;
        };
        let (ExprKind::Component { base, name }, Node::Array { items, .. }) =
            (&selector.value.expr.kind, &list.value.node)
        else {
            return None;
        };
        self.runtime_home(self.lookup(scope, &base.as_name()?.text)?)?;
        (intrinsic.name == "dot_product").then_some((&name.text, items))
    }

    /// The number that `T(value=pattern)` is in a format, if the pattern is constant.
    pub fn constant_value(&self, pattern: &Typed<'a>, format: &Format) -> Option<f64> {
        let integer = self
            .evaluate(pattern, self.native_lane())
            .and_then(|it| it.integer());
        let bits = integer.map(i64::cast_unsigned).or_else(|| boz(pattern))?;
        Some(format.decode(bits & (u64::MAX >> (64 - format.storage_bits()))))
    }
}

/// The bits of `z'3f80'` or of `int(z'3f80', int16)`.
fn boz(value: &Typed<'_>) -> Option<u64> {
    match (&value.expr.kind, &value.node) {
        (ExprKind::Boz(bits), _) => u64::try_from(*bits).ok(),
        (
            _,
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            },
        ) if intrinsic.name == "int" => boz(&arguments.first()?.value),
        _ => None,
    }
}
