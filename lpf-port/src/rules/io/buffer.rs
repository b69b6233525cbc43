//! The native temporary that one ported input item is read into.
//!
//! It starts out marked as unread, and only what the statement has read goes to the variable. It
//! is no larger than the item: it has an axis for each implied do that the item's subscripts use,
//! and for each subscript that cannot be evaluated again after the statement.

use super::items::{Loop, Part, Subscript, designator, subscripted};
use super::reading::Reading;
use super::text::{Text, key, renamed};
use crate::model::Typed;
use crate::rules::Rewriter;
use crate::syntax::ExprKind;

/// How many elements a buffer has room for if nothing tells the extent of a vector, or a matrix.
const ROOM: [u32; 2] = [1 << 20, 1 << 24];

/// Where an item stands in its list.
pub struct Place<'l> {
    /// The implied dos around it, outermost first, and whether their bounds are known beforehand.
    pub loops: Vec<(Loop, bool)>,
    /// What the statement may define before it comes to the item, and afterwards.
    pub earlier: &'l [Vec<String>],
    pub later: &'l [Vec<String>],
}

impl Place<'_> {
    pub fn enter(&mut self, control: &Loop) {
        let bounds = Text::made_of(String::new(), &control.bounds);
        let is_bounded = control.is_integer && self.is_known_before(&bounds);
        self.loops.push((control.clone(), is_bounded));
    }

    fn is_known_before(&self, text: &Text) -> bool {
        self.is_free_of(self.earlier, text)
    }

    fn is_known_after(&self, text: &Text) -> bool {
        self.is_free_of(self.later, text)
    }

    /// The variables of bounded loops do not count, as new statements can run through them.
    fn is_free_of(&self, defined: &[Vec<String>], text: &Text) -> bool {
        let is_bounded = |key: &str| {
            let mut loops = self.loops.iter();
            loops.any(|(control, is)| *is && control.variable.eq_ignore_ascii_case(key))
        };
        let mut defined = defined.iter().flatten();
        !text.has_call && !defined.any(|key| text.uses(key) && !is_bounded(key))
    }

    /// The text in implied dos over the loops that it uses, if it uses any.
    fn over_loops(&self, text: &Text) -> Option<String> {
        let mut nest = text.clone();
        for (control, _) in self.loops.iter().rev() {
            if nest.uses(&control.variable) {
                nest = Text::made_of(
                    control.around(&nest.text),
                    control.bounds.iter().chain([&nest]),
                );
            }
        }
        (nest.text != text.text).then_some(nest.text)
    }
}

/// One dimension of a buffer.
struct Axis {
    /// Its subscript in the input list.
    subscript: Text,
    lower: String,
    /// Unknown for an array of assumed size.
    upper: Option<String>,
    is_descending: bool,
    stands_for: Origin,
}

enum Origin {
    Subscript { part: usize, dimension: usize },
    LoopVariable,
}

/// Whether a step is known to be negative, or known to be positive.
fn is_descending(step: Option<&Text>) -> Option<bool> {
    let step = step.map_or(Ok(1), |step| step.text.trim().parse::<i64>());
    step.ok().map(|step| step < 0)
}

impl<'a> Rewriter<'_, 'a> {
    /// Makes the buffer for a variable, and returns the item that takes the variable's place.
    pub(super) fn buffer(
        &mut self,
        parts: &[Part],
        place: &Place<'_>,
        reading: &mut Reading,
    ) -> Result<Text, String> {
        let mut axes = self.axes(parts, place)?;
        let stem = parts.last().map_or("", |part| &part.name);
        let name = self.temporary(&stem.to_ascii_lowercase(), "");
        let spec = self.real_spec(reading.ty);
        let (declaration, marking) = if axes.is_empty() {
            let marking = format!("{name} = {}", reading.unread);
            (format!("{spec} :: {name}"), marking)
        } else {
            let shape = vec![":"; axes.len()].join(", ");
            let bounds = self.bounds_of(&axes);
            (
                self.fill("{}, allocatable :: {}({})", &[&spec, &name, &shape]),
                self.fill(
                    "allocate ({}({}), source={})",
                    &[&name, &bounds, &reading.unread],
                ),
            )
        };
        self.expansion.declarations.push(declaration);
        self.expansion.before.push(marking);
        self.guard_room(&name, parts, &mut axes, reading);
        self.write_back(&name, parts, &axes, reading);
        let subscripts: Vec<_> = axes.iter().map(|axis| &axis.subscript).collect();
        let texts: Vec<_> = subscripts.iter().map(|one| &one.text).collect();
        Ok(Text::made_of(subscripted(&name, &texts), subscripts))
    }

    fn axes(&self, parts: &[Part], place: &Place<'_>) -> Result<Vec<Axis>, String> {
        let mut axes = Vec::new();
        let mut repeated = Vec::new();
        for (position, part) in parts.iter().enumerate() {
            for (dimension, subscript) in part.subscripts.iter().enumerate() {
                match subscript {
                    Subscript::Scalar(text) if place.is_known_after(text) => repeated.push(text),
                    _ => axes.push(self.subscript_axis(&parts[..=position], dimension, place)?),
                }
            }
        }
        for (control, _) in place.loops.iter().rev() {
            if repeated.iter().any(|text| text.uses(&control.variable)) {
                let [first, last, step @ ..] = &control.bounds[..] else {
                    continue;
                };
                let is_descending = is_descending(step.first());
                let (lower, upper) = match is_descending {
                    Some(false) => (first.clone(), last.clone()),
                    Some(true) => (last.clone(), first.clone()),
                    None => {
                        let both = format!("{}, {}", first.text, last.text);
                        let both = Text::made_of(both, [first, last]);
                        (both.clone(), both)
                    }
                };
                let is_list = is_descending.is_none();
                axes.push(Axis {
                    subscript: Text::variable(&control.variable),
                    lower: self.extreme("minval", &lower, is_list, place),
                    upper: Some(self.extreme("maxval", &upper, is_list, place)),
                    is_descending: is_descending == Some(true),
                    stands_for: Origin::LoopVariable,
                });
            }
        }
        Ok(axes)
    }

    /// The least or greatest value that `text` takes in the loops around the item.
    fn extreme(&self, which: &str, text: &Text, is_list: bool, place: &Place<'_>) -> String {
        let values = place.over_loops(text);
        match values.or_else(|| is_list.then(|| text.text.clone())) {
            Some(values) => self.fill("{}([integer :: {}])", &[&self.cased(which), &values]),
            None => text.text.clone(),
        }
    }

    /// The axis spans the subscript's values where they are known beforehand, else the array's.
    fn subscript_axis(
        &self,
        parts: &[Part],
        dimension: usize,
        place: &Place<'_>,
    ) -> Result<Axis, String> {
        let part = parts.len() - 1;
        let mut subscript = parts[part].subscripts[dimension].clone();
        let bounds = ["lbound", "ubound"].map(|which| self.array_bound(which, parts, dimension));
        let is_vector = matches!(subscript, Subscript::Vector(_));
        let mut can_clamp = !is_vector;
        let ends = match &mut subscript {
            Subscript::Scalar(text) | Subscript::Vector(text) => {
                [(); 2].map(|()| Some(text.clone()))
            }
            Subscript::Range {
                lower,
                upper,
                stride,
            } => {
                if place.over_loops(&bounds[0]).is_some() {
                    lower.get_or_insert_with(|| bounds[0].clone());
                    upper.get_or_insert_with(|| bounds[1].clone());
                }
                can_clamp = stride.is_none();
                match is_descending(stride.as_ref()) {
                    Some(false) => [lower.clone(), upper.clone()],
                    Some(true) if lower.is_some() && upper.is_some() => {
                        [upper.clone(), lower.clone()]
                    }
                    _ => [None, None],
                }
            }
        };
        let [lower, upper] = ends.map(|end| end.filter(|end| place.is_known_before(end)));
        let is_open = upper.is_none()
            && !subscript.text().text.ends_with(':')
            && self.is_open_ended(&parts[part], dimension, place);
        let needs_bounds = lower.is_none() || upper.is_none();
        if (needs_bounds && !place.is_known_before(&bounds[0])) || (is_open && !can_clamp) {
            return Err("this item, as its size is not known before the statement".into());
        }
        let extreme = |which, end: Option<Text>, bound| match end {
            Some(end) => self.extreme(which, &end, is_vector, place),
            None => self.extreme(which, bound, false, place),
        };
        Ok(Axis {
            subscript: subscript.text(),
            lower: extreme("minval", lower, &bounds[0]),
            upper: (!is_open).then(|| extreme("maxval", upper, &bounds[1])),
            is_descending: false,
            stands_for: Origin::Subscript { part, dimension },
        })
    }

    /// Whether it is the last dimension of a dummy `x(*)`, or of the older `x(1)`, or of an
    /// `x(n)` whose `n` is only now being read.
    fn is_open_ended(&self, part: &Part, dimension: usize, place: &Place<'_>) -> bool {
        let program = self.program;
        let Some(symbol) = part.symbol.map(|symbol| &program[symbol]) else {
            return false;
        };
        let Some(last) = symbol.bounds.last() else {
            return false;
        };
        let upper = match &last.kind {
            ExprKind::Range { upper, .. } => upper.as_deref().unwrap_or(last),
            _ => last,
        };
        let bound = program.typed(symbol.scope, upper);
        let is_read = |value: &Typed<'a>| {
            let key = value.whole_symbol().map(|symbol| key(program, symbol));
            key.is_some_and(|key| place.earlier.iter().flatten().any(|read| *read == key))
        };
        let value = program.evaluate(&bound, program.native_lane());
        let is_one = value.and_then(|value| value.integer()) == Some(1);
        dimension + 1 == symbol.rank
            && (upper.kind == ExprKind::Star || symbol.is_dummy && (is_one || bound.any(&is_read)))
    }

    fn bounds_of(&self, axes: &[Axis]) -> String {
        let extent = |axis: &Axis| {
            let upper = axis.upper.as_ref()?;
            Some(self.fill("/max(1, {} - ({}) + 1)", &[upper, &axis.lower]))
        };
        let divisors: String = axes.iter().filter_map(extent).collect();
        let room = ROOM[usize::from(axes.len() > 1)];
        let bounds = axes.iter().map(|axis| match &axis.upper {
            Some(upper) => format!("{}:{upper}", axis.lower),
            None => format!("{0}:{0} + {room}{divisors}", axis.lower),
        });
        bounds.collect::<Vec<_>>().join(", ")
    }

    /// What does not fit into a buffer of guessed size lands in its last place, and stops the run.
    fn guard_room(&mut self, name: &str, parts: &[Part], axes: &mut [Axis], reading: &Reading) {
        let Some(open) = axes.iter().position(|axis| axis.upper.is_none()) else {
            return;
        };
        let last = self.fill("ubound({}, {})", &[name, &(open + 1).to_string()]);
        let Origin::Subscript { part, dimension } = axes[open].stands_for else {
            return;
        };
        let clamped = |end: &Text| self.fill("min(int({}), {})", &[&end.text, &last]);
        axes[open].subscript.text = match &parts[part].subscripts[dimension] {
            Subscript::Range {
                lower,
                upper: Some(upper),
                ..
            } => {
                let lower = lower.as_ref().map(clamped).unwrap_or_default();
                format!("{lower}:{}", clamped(upper))
            }
            other => clamped(&other.text()),
        };
        let mut edge = vec![":".to_owned(); axes.len()];
        edge[open] = format!("{last}:");
        let message = format!(
            "'lpf: too many values for {}; declare its size'",
            parts[part].name
        );
        let guard = self.fill(
            "if (any({} /= {})) error stop {}",
            &[&subscripted(name, &edge), &reading.unread, &message],
        );
        self.expansion.after.push(guard);
    }

    fn write_back(&mut self, name: &str, parts: &[Part], axes: &[Axis], reading: &mut Reading) {
        let constructor = self.type_name();
        let is_whole = axes.iter().all(|axis| axis.subscript.text == ":");
        let looped = if is_whole { &[] } else { axes };
        while reading.indices.len() < looped.len() {
            reading.indices.push(self.new_index());
        }
        let indices = &reading.indices[..looped.len()];
        let mut parts = parts.to_vec();
        for (axis, index) in looped.iter().zip(indices) {
            match axis.stands_for {
                Origin::Subscript { part, dimension } => {
                    parts[part].subscripts[dimension] = Subscript::Scalar(Text::variable(index));
                }
                Origin::LoopVariable => {
                    for subscript in parts.iter_mut().flat_map(|part| &mut part.subscripts) {
                        if let Subscript::Scalar(scalar) = subscript {
                            scalar.text = renamed(&scalar.text, &axis.subscript.text, index);
                        }
                    }
                }
            }
        }
        let element = subscripted(name, indices);
        let keyword = if is_whole && !axes.is_empty() {
            "where"
        } else {
            "if"
        };
        let mut lines = vec![format!(
            "{} ({element} /= {}) {} = {constructor}({element})",
            self.cased(keyword),
            reading.unread,
            designator(&parts).text
        )];
        for (dimension, (axis, index)) in looped.iter().zip(indices).enumerate() {
            let template = if axis.is_descending {
                "do {} = ubound({}), lbound({}), -1"
            } else {
                "do {} = lbound({}), ubound({})"
            };
            let arguments = format!("{name}, {}", dimension + 1);
            lines.iter_mut().for_each(|line| line.insert_str(0, "  "));
            lines.insert(0, self.fill(template, &[index, &arguments, &arguments]));
            lines.push(self.cased("end do"));
        }
        self.expansion.after.extend(lines);
    }
}
