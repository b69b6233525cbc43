//! What flang cannot do in its 16-bit kinds, or does with other results than the runtime.
//!
//! It computes functions and powers in real32 and rounds again, and its library has no routines
//! for these kinds. So such operands are widened, which is exact, and the result is rounded once.

use lpf_runtime::{Format, MathFunction};

use crate::diagnostic::{Diagnostic, code};
use crate::model::{
    Actual, DEFAULT_KIND, Node, Porting, ScopeKind, SymbolId, Type, Typed, argument,
};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{Attribute, Name, Operator, StatementKind};

code! {
    /// The runtime reduces an angle in degrees or half turns exactly, and flang multiplies it by
    /// an approximation of pi. So `sind(180)` is not zero in `real(3)`, a pole has a finite value
    /// or the other sign, and huge angles give unrelated results.
    INEXACT_ANGLE = Warning("LPF325", "flang does not reduce this angle exactly"),
    help: "reduce the angle with `modulo` first, and test for multiples of a right angle"
}

code! {
    /// The runtime's `max` and `min` pass over a NaN and put -0 below +0, and its `dim` of a NaN
    /// is NaN. The standard leaves these to the compiler: flang's `max` and `min` give their last
    /// argument, and its `dim` gives zero. All other operands give the same results. Only the
    /// first such place is reported.
    NAN_DIFFERS = Warning("LPF326", "flang treats NaN otherwise"),
    help: "where a NaN can occur, use `ieee_max_num` and `ieee_min_num`, or test with `ieee_is_nan`"
}

code! {
    /// The runtime's types are interoperable with C, but flang 22 does not take `real(2)` or
    /// `real(3)` as an argument, result or component under `bind(c)`.
    NOT_INTEROPERABLE = Warning("LPF327", "flang refuses this kind under bind(c)"),
    help: "remove `bind(c)`, or exchange the bits as `integer(c_int16_t)` with `transfer`"
}

/// The intrinsics that flang both folds and computes as the runtime does.
pub(super) const EXACT_IN_NARROW_KINDS: &[&str] = &[
    "abs", "aint", "anint", "int", "max", "min", "nearest", "scale", "sign", "sqrt",
];

const INEXACTLY_REDUCED: [&str; 7] = ["cosd", "cospi", "cotand", "sind", "sinpi", "tand", "tanpi"];

/// Drops every warning about NaN but the first, since most programs have many such places.
pub(super) fn thin_out(diagnostics: &mut Vec<Diagnostic>) {
    let mut is_first = true;
    diagnostics.retain(|it| it.code.id != NAN_DIFFERS.id || std::mem::take(&mut is_first));
}

impl<'a> Rewriter<'_, 'a> {
    /// The number of the kind that the type becomes, if that is one of flang's 16-bit kinds.
    pub(super) fn narrow_kind(&self) -> Option<u8> {
        self.reverse
            .kind
            .number
            .filter(|kind| [2, 3].contains(kind))
    }

    /// Adapts one operation, after its operands have been rewritten.
    pub(super) fn adapt_to_narrow_kind(&mut self, value: &Typed<'a>) {
        if self.narrow_kind().is_none() {
            return;
        }
        match &value.node {
            Node::Binary(Operator::Power, base, exponent) if value.ty == Type::Ported => {
                self.narrow_power(value, base, exponent)
            }
            Node::Intrinsic {
                intrinsic,
                name,
                arguments,
            } if arguments.iter().any(|it| it.value.ty == Type::Ported) => {
                self.narrow_intrinsic(value.span(), intrinsic.name, name, arguments)
            }
            _ => {}
        }
    }

    /// Keeps a conversion that is about to be converted again. flang would merge the two, which
    /// skips a rounding, or goes from one 16-bit kind to the other, which it cannot compile.
    pub(super) fn keep_conversion_apart(&mut self, value: &Typed<'a>) {
        let source = match &value.node {
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } if intrinsic.porting == Porting::Converts => {
                argument(arguments, "a").map_or(value.ty, |operand| operand.ty)
            }
            _ => value.ty,
        };
        let matters = match (source, value.ty) {
            (Type::Real(from), Type::Real(to)) => from > to || from < DEFAULT_KIND,
            _ => self.program.other_format(source).is_some(),
        };
        if matters && self.narrow_kind().is_some() {
            self.wrap(value.span(), "(", ")");
        }
    }

    /// Checks the first statement of a procedure or type.
    pub(super) fn check_narrow_binding(&mut self, statement: &StatementKind) {
        let (name, attributes) = match statement {
            StatementKind::Procedure(header) => (&header.name, &header.attributes),
            StatementKind::DerivedType {
                name, attributes, ..
            } => (name, attributes),
            _ => return,
        };
        let (program, scope) = (self.program, &self.program[self.at.scope]);
        let is_shared = |&id: &SymbolId| {
            (scope.kind == ScopeKind::DerivedType || program[id].is_dummy || program[id].is_result)
                && program.type_of(id) == Type::Ported
        };
        if self.narrow_kind().is_some()
            && attributes.contains(&Attribute::Bind)
            && scope.symbols.values().any(is_shared)
        {
            let message = format!("`{}` shares a 16-bit real with C", name.text);
            self.report(&NOT_INTEROPERABLE, name.span, message);
        }
    }

    fn narrow_power(&mut self, power: &Typed<'a>, base: &Typed<'a>, exponent: &Typed<'a>) {
        // A square is one multiplication.
        if self.text(exponent.span()) == "2" {
            return;
        }
        if matches!(base.ty, Type::Integer(_)) {
            self.round_to_kind(base.span());
        }
        self.widen("dble", base);
        if !matches!(exponent.ty, Type::Integer(_)) {
            self.widen("dble", exponent);
        }
        self.round_to_kind(power.span());
    }

    fn narrow_intrinsic(
        &mut self,
        call: Span,
        function: &str,
        name: &Name,
        arguments: &[Actual<'a>],
    ) {
        if INEXACTLY_REDUCED.contains(&function) {
            let message = format!("`{function}` can differ from the port's at right angles");
            self.report(&INEXACT_ANGLE, name.span, message);
        }
        let is_math = MathFunction::named(function).is_some() || function.starts_with("bessel_");
        match function {
            "dim" | "max" | "min" => {
                let message = format!("`{function}` of a NaN differs from the port's");
                self.report(&NAN_DIFFERS, name.span, message);
            }
            "exponent" | "findloc" | "maxloc" | "minloc" => self.widen_all("real", arguments),
            "maxval" | "minval" => {
                self.widen_all("real", arguments);
                let limited = self.limiting_function();
                self.wrap(call, format!("{limited}("), ")");
            }
            "dot_product" | "matmul" | "norm2" | "product" | "random_number" | "sum" => {
                let own = self.narrow_procedure(function, arguments);
                self.replace(name.span, own);
            }
            // flang's goes below `tiny` in this kind.
            "spacing" if self.narrow_kind() == Some(2) => {
                let (max, tiny) = (self.visible("max"), self.visible("tiny"));
                self.wrap(call, format!("{max}({tiny}(0._2), "), ")");
            }
            "rrspacing" => {
                let (abs, fraction) = (self.visible("abs"), self.visible("fraction"));
                self.replace(name.span, fraction);
                self.widen_all("dble", arguments);
                let digits = self.reverse.kind.format().map_or(0, Format::digits);
                self.wrap(call, format!("{}*{abs}(", 1 << digits), ")");
                self.round_to_kind(call);
            }
            "cotan" | "cotand" => {
                let tangent = self.visible(&function["co".len()..]);
                self.replace(name.span, format!("1/{tangent}"));
                self.widen_all("dble", arguments);
                self.round_to_kind(call);
            }
            _ if is_math || ["fraction", "mod", "modulo", "set_exponent"].contains(&function) => {
                self.widen_all("dble", arguments);
                self.round_to_kind(call);
            }
            _ => {}
        }
    }

    fn widen_all(&mut self, cast: &str, arguments: &[Actual<'a>]) {
        for actual in arguments.iter().filter(|it| it.value.ty == Type::Ported) {
            self.widen(cast, &actual.value);
        }
    }

    fn widen(&mut self, cast: &str, value: &Typed<'a>) {
        let cast = self.visible(cast);
        self.call_with(&cast, value);
    }

    fn round_to_kind(&mut self, text: Span) {
        let (real, kind) = self.kind_conversion(Type::DOUBLE);
        self.wrap(text, format!("{real}("), format!("{kind})"));
    }
}
