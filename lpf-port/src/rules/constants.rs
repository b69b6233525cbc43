//! Constant expressions: PARAMETER, initialisers, DATA values and constant bounds.
//!
//! The runtime's functions cannot run in the compiler, so their results are computed here. A
//! ported constant becomes its bits, and the original statement stays above it as a comment.

use lpf_runtime::Format;

use super::Rewriter;
use crate::diagnostic::code;
use crate::model::{Actual, Lane, Node, Porting, Role, ScopeId, Type, Typed, Value};
use crate::options::Target;
use crate::precision::Precision;

code! {
    /// A constant expression cannot call the runtime, so the port must hold its value. This one
    /// uses a name or a function that cannot be evaluated ahead of the compiler, or has a value
    /// that cannot be written at this place.
    NOT_FOLDED = Error("LPF110", "constant cannot be computed"),
    help: "write the value as a literal, or assign it to a variable at run time"
}

impl<'a> Rewriter<'_, 'a> {
    /// Ports a constant expression that gives an object of type `ty` its value.
    pub fn constant(&mut self, value: &Typed<'a>, ty: Type) {
        match ty {
            Type::Ported => self.ported_constant(value),
            _ => self.native_constant(value, ty),
        }
    }

    /// Keeps the structure of arrays and the names of constants, and folds the rest.
    fn ported_constant(&mut self, value: &Typed<'a>) {
        match &value.node {
            Node::Designator { subscripts, .. } if value.ty == Type::Ported => {
                subscripts
                    .iter()
                    .for_each(|subscript| self.native_constant(subscript, Type::Typeless));
            }
            Node::Array { type_spec, items } if value.ty == Type::Ported || type_spec.is_none() => {
                if let Some(spec) = type_spec {
                    let name = self.type_name();
                    self.replace(spec.span, name);
                }
                items.iter().for_each(|item| self.ported_constant(item));
            }
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } if matches!(intrinsic.name, "reshape" | "transpose" | "spread") => {
                for actual in arguments {
                    self.constant(
                        &actual.value,
                        if actual.is_value() {
                            Type::Ported
                        } else {
                            Type::Typeless
                        },
                    );
                }
            }
            _ => self.fold_to_bits(value),
        }
    }

    /// Replaces what is ported within a constant that is not.
    fn native_constant(&mut self, value: &Typed<'a>, beside: Type) {
        if value.ty == Type::Ported {
            if !self.stays_native(value, beside) {
                self.fold_to_literal(value);
            }
            return;
        }
        match &value.node {
            Node::Intrinsic {
                intrinsic,
                arguments,
                ..
            } => match intrinsic.porting {
                Porting::Kind => self.kind_expression(value),
                Porting::Inspects if intrinsic.name != "storage_size" => {}
                Porting::Reinterprets => self.expression(value),
                _ if depends_on_format(value, arguments) => self.fold_to_literal(value),
                _ => arguments
                    .iter()
                    .for_each(|actual| self.native_constant(&actual.value, value.ty)),
            },
            Node::Structure {
                definition,
                arguments,
            } => arguments
                .iter()
                .for_each(|actual| self.component_constant(*definition, actual)),
            Node::Binary(operator, left, right)
                if operator.is_comparison()
                    && self.program.promote(left.ty, right.ty) == Type::Ported =>
            {
                self.fold_to_literal(value);
            }
            Node::Complex(parts) => {
                parts
                    .iter()
                    .for_each(|part| self.native_constant(part, self.program.native_real()));
                self.admit_selections(value, parts);
            }
            Node::Unresolved(_) => self.expression(value),
            Node::ImpliedDo { .. } if self.program.holds_ported(value.ty) && self.unroll(value) => {
            }
            Node::Array { items, .. } if items.is_empty() => self.expression(value),
            _ => value
                .children()
                .into_iter()
                .for_each(|child| self.native_constant(child, value.ty)),
        }
    }

    /// The parts of a complex literal cannot be the expressions that select a format's value.
    pub fn admit_selections(&mut self, complex: &Typed<'a>, parts: &[Typed<'a>]) {
        let is_named = |part: &Typed<'a>| {
            part.ty == Type::Ported && matches!(part.node, Node::Designator { .. })
        };
        if let (Target::Generic, Type::Complex(kind)) = (self.program.options.target, complex.ty)
            && let Some(last) = parts.last()
            && parts.iter().any(is_named)
            && !self.is_in_data()
        {
            self.wrap(complex.span(), self.cased("cmplx"), "");
            let after = crate::source::Span::new(last.span().end, complex.span().end);
            self.replace(after, format!(", {kind})"));
        }
    }

    fn component_constant(&mut self, definition: ScopeId, actual: &Actual<'a>) {
        let component = self.program.component_for(definition, actual);
        match component.filter(|&component| self.program[component].role == Role::Object) {
            Some(component) if actual.value.ty != Type::Typeless => {
                self.constant(&actual.value, self.program.type_of(component))
            }
            _ => {}
        }
    }

    /// Ports a bound or a length, which may be constant or computed on entry.
    pub fn specification(&mut self, value: &Typed<'a>) {
        let is_run_time = |part: &Typed<'a>| match &part.node {
            Node::Designator { .. } => {
                part.ty.is_numeric() && part.rank == 0 && self.program.is_variable(part)
            }
            Node::Call(_) => true,
            _ => false,
        };
        if value.any(&is_run_time)
            && self
                .program
                .evaluate(value, self.program.native_lane())
                .is_none()
        {
            self.as_native(value);
        } else {
            self.native_constant(value, Type::Typeless);
        }
    }

    /// Replaces a constant by the bits of its value in the ported type.
    pub fn fold_to_bits(&mut self, value: &Typed<'a>) {
        if let Some(text) = self.bits_of(value) {
            self.replace(value.span(), text);
        }
    }

    pub fn bits_of(&mut self, value: &Typed<'a>) -> Option<String> {
        self.check_constant_range(value);
        let (name, component) = (self.type_name(), self.cased("value"));
        let kind = self.kind_of_bits();
        let bits = |lane: Lane, value: &Value| Some(signed_bits(lane.format?, value.real()?, kind));
        self.folded(value, true, bits, |bits| {
            format!("{name}({component}={bits})")
        })
    }

    /// The constant that has one of these values in each of the target's lanes.
    pub fn bits_by_lane(&mut self, reals: &[f64]) -> String {
        let formats = self.program.target_lanes().filter_map(|lane| lane.format);
        let bits: Vec<_> = formats
            .zip(reals)
            .map(|(format, &real)| signed_bits(format, real, self.kind_of_bits()))
            .collect();
        let bits = self.select(bits.iter().map(String::as_str).collect());
        format!("{}({}={bits})", self.type_name(), self.cased("value"))
    }

    /// The entries of a generic port's list must all have one kind.
    fn kind_of_bits(&self) -> &'static str {
        let is_long = |lane: Lane| lane.format.is_some_and(|format| format.storage_bits() > 32);
        if self.program.target_lanes().any(is_long) {
            "_8"
        } else {
            ""
        }
    }

    pub fn literal_of(&mut self, value: &Typed<'a>) -> Option<String> {
        let from = self.program.options.from;
        self.folded(value, false, |_, value| literal(value, from), |text| text)
    }

    /// Replaces a constant by a native literal of its value.
    pub fn fold_to_literal(&mut self, value: &Typed<'a>) {
        let Some(text) = self.literal_of(value) else {
            return;
        };
        let before = self.text(crate::source::Span::new(
            self.at.statement.span.start,
            value.span().start,
        ));
        let follows_operator = before.trim_end().ends_with(['+', '-', '*'])
            || before.trim_end().ends_with('/') && !self.is_in_data();
        let is_base = self
            .text(crate::source::Span::new(
                value.span().end,
                self.at.statement.span.end,
            ))
            .trim_start()
            .starts_with("**");
        let needs_parentheses =
            text.starts_with('-') && (follows_operator || is_base) && !self.is_in_data();
        self.replace(
            value.span(),
            if needs_parentheses {
                format!("({text})")
            } else {
                text
            },
        );
    }

    fn is_in_data(&self) -> bool {
        matches!(
            self.at.statement.kind,
            crate::syntax::StatementKind::Data(_)
        )
    }

    /// The text of a constant, as bits or in its own type. Each element is spelled in every format, the
    /// spellings are merged, and `finish` completes the element.
    fn folded(
        &mut self,
        value: &Typed<'a>,
        is_bits: bool,
        spell: impl Fn(Lane, &Value) -> Option<String>,
        finish: impl Fn(String) -> String,
    ) -> Option<String> {
        let program = self.program;
        let ty = if is_bits { Type::Ported } else { value.ty };
        let in_lane = |lane: Lane| {
            let constant =
                lane.convert_all(program.evaluate_at(value, lane, &self.indices)?, ty)?;
            let spellings: Vec<_> = constant
                .items()
                .iter()
                .map(|item| spell(lane, item))
                .collect::<Option<_>>()?;
            Some((constant.shape().to_vec(), spellings))
        };
        let lanes: Option<Vec<_>> = program.target_lanes().map(in_lane).collect();
        let lanes = lanes.filter(|lanes| lanes.iter().all(|(shape, _)| *shape == lanes[0].0));
        // Outside a structure constructor, DATA takes no expression.
        let is_selectable = is_bits || !self.is_in_data();
        let Some(lanes) =
            lanes.filter(|lanes| is_selectable || lanes.iter().all(|lane| *lane == lanes[0]))
        else {
            let message = format!(
                "cannot compute `{}` for {}",
                self.text(value.span()),
                program.options.target
            );
            self.report(&NOT_FOLDED, value.span(), message);
            return None;
        };
        self.quote_statement();
        let (shape, first) = &lanes[0];
        let elements: Vec<_> = (0..first.len())
            .map(|index| {
                finish(self.select(lanes.iter().map(|(_, lane)| lane[index].as_str()).collect()))
            })
            .collect();
        let elements = elements.join(", ");
        Some(match shape.as_slice() {
            [] => elements,
            _ if first.is_empty() => {
                let spec = match ty {
                    Type::Ported if is_bits => self.type_name(),
                    Type::Integer(_) => self.cased("integer"),
                    Type::Logical => self.cased("logical"),
                    _ => self.real_spec(program.original(ty)),
                };
                match shape.len() {
                    1 => format!("[{spec} ::]"),
                    _ => format!("{}([{spec} ::], {shape:?})", self.cased("reshape")),
                }
            }
            [_] if matches!(value.node, Node::ImpliedDo { .. }) => elements,
            [_] => format!("[{elements}]"),
            _ => format!("{}([{elements}], {shape:?})", self.cased("reshape")),
        })
    }
}

/// Whether an intrinsic's result would change if its ported argument were replaced by a native
/// literal of the same value.
fn depends_on_format(call: &Typed<'_>, arguments: &[Actual<'_>]) -> bool {
    let Node::Intrinsic { intrinsic, .. } = &call.node else {
        return false;
    };
    let is_about_type =
        intrinsic.is_inquiry() || matches!(intrinsic.name, "storage_size" | "exponent");
    is_about_type
        && arguments
            .iter()
            .any(|actual| actual.value.ty == Type::Ported)
}

/// The bits as the signed integer that the type's component holds.
pub fn signed_bits(format: &Format, value: f64, kind: &str) -> String {
    let unused = 64 - format.storage_bits();
    match (format.encode(value) << unused).cast_signed() >> unused {
        // No literal can spell the most negative integer of a kind.
        bits if bits == i64::from(i32::MIN) || bits == i64::MIN => format!("{}{kind}-1", bits + 1),
        bits => format!("{bits}{kind}"),
    }
}

/// A native literal of a ported value. Every format's values are values of the ported kind.
fn literal(value: &Value, from: Precision) -> Option<String> {
    match *value {
        Value::Integer(integer) => Some(integer.to_string()),
        Value::Real(real) if real.is_finite() => Some(from.literal(real)),
        Value::Logical(logical) => Some(format!(".{logical}.")),
        _ => None,
    }
}
