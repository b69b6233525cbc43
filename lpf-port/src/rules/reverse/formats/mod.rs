//! DT descriptors become standard ones where they serve the type that is reverted. A format may be
//! written far from its statement, so this rule sees the whole program at once.

mod derived;
mod following;
mod rewriting;
mod strings;
mod text;

use std::collections::{BTreeMap, BTreeSet};

use self::derived::Derived;
use self::following::Follower;
use self::text::Text;
use crate::diagnostic::{Diagnostic, code};
use crate::edit::Edit;
use crate::model::{Node, Placed, Program, Type, Typed};
use crate::options::{Direction as Way, Target};
use crate::revert::NativeKind;
use crate::rules::Rewriter;
use crate::rules::io::{Controls, Demand, Mode, Sequence};
use crate::syntax::format::{Descriptor, parse_format};
use crate::syntax::{Direction, Expr, ExprKind, StatementKind as Kind};

code! {
    /// A bare `DT` writes the shortest text that reads back, and one without a width reads up to
    /// the next separator. No standard descriptor does either, so the nearest is taken. Also, a
    /// scale factor or a mode such as `SP` acts on a standard descriptor, where compilers differ
    /// on whether it acts on `DT`.
    INEXACT_DESCRIPTOR = Warning("LPF315", "DT descriptor has no exact standard form"),
    help: "check the text, or give the descriptor a width and digits, as in `DT(10,4)`"
}

code! {
    /// A native real cannot be transferred with a DT descriptor, and this one cannot be replaced.
    /// It may also serve a type that stays, or be put together while the program runs, or its
    /// standard form may not fit into the string that holds it.
    FIXED_DESCRIPTOR = Error("LPF316", "DT descriptor cannot be reverted"),
    help: "give the type's items a format of their own, with descriptors such as `DT(10,4)`"
}

code! {
    /// Formats are followed through constants, variables, arguments, function results and internal
    /// WRITEs. This one comes from elsewhere, such as a file or a caller that is not among the
    /// inputs, or it is not clear which items it meets. A DT descriptor that meets a native real
    /// stops the program.
    UNFOLLOWED_FORMAT = Warning("LPF317", "format cannot be followed"),
    help: "make sure that the format has standard descriptors for the reverted items"
}

code! {
    /// Unformatted input and output transfer the bits of a value, in the size of its type. With a
    /// kind of another size, the program can no longer read the files that it wrote before, and
    /// record lengths change.
    LAYOUT_CHANGES = Warning("LPF318", "unformatted file changes its layout"),
    help: "convert the existing files, and check any `recl=` and `pos=`"
}

/// What a value in a list asks of its descriptor.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    Intrinsic,
    Reverted,
    /// It has a type whose own procedure goes on transferring it.
    Derived,
    /// Its type is not known.
    Doubtful,
}

/// A READ, WRITE or PRINT with a format specification.
struct User<'a> {
    index: usize,
    direction: Direction,
    controls: Controls<'a>,
    format: &'a Expr,
    list: Vec<Demand>,
    /// By the numbers in `list`.
    needs: Vec<Need>,
}

/// A descriptor in the source, and all that it serves.
struct Served {
    /// The first format that has it, and how it stands there.
    text: Text,
    derived: Derived,
    /// Each need, with the first statement that has it.
    needs: BTreeMap<Need, usize>,
    /// Whether a format that has it also has reverted items.
    is_near_reverted: bool,
    is_read: bool,
    is_under_mode: bool,
    /// By how much all descriptors of its format may grow together, and which those are.
    formats: Vec<(usize, Vec<Key>)>,
    is_rigid: bool,
}

/// The file and the offset at which a descriptor begins.
type Key = (usize, u32);

fn key(text: &Text, derived: &Derived) -> Key {
    let place = text.0[derived.range.start].place;
    (place.file, place.span.start)
}

/// Adds the edits of all formats to those of each file.
pub fn revert(program: &Program<'_>, edits: &mut [Vec<Edit>]) -> Vec<Diagnostic> {
    let Some(&first) = program.statements.first() else {
        return Vec::new();
    };
    let mut rewriter = Rewriter::new(program, first);
    let statements = program.statements.iter().enumerate();
    let users: Vec<_> = statements
        .filter(|(_, placed)| placed.file < edits.len())
        .filter_map(|(index, &placed)| rewriter.format_user(index, placed))
        .collect();
    if users.iter().any(|user| user.has(Need::Reverted)) {
        let mut follower = Follower::new(program);
        let mut served = BTreeMap::new();
        for user in &users {
            rewriter.at = program.statements[user.index];
            let texts = follower.format(user.index, user.format);
            rewriter.meet_descriptors(user, texts, &mut served);
            edits[rewriter.at.file].append(&mut rewriter.edits);
        }
        for (file, edit) in rewriter.standard_descriptors(&served) {
            edits[file].push(edit);
        }
    }
    rewriter.diagnostics
}

impl User<'_> {
    fn has(&self, need: Need) -> bool {
        self.needs.contains(&need)
    }

    /// Each need with the offsets of the descriptors that it can meet. In a format that is not
    /// wholly known, that is all of them.
    fn meetings(&self, text: &Text, found: &[Derived]) -> BTreeSet<(Need, usize)> {
        let format = parse_format(&text.spelling()).filter(|_| text.is_known());
        if let Some(sequence) = format.as_deref().and_then(Sequence::of_any) {
            let meetings = sequence.meetings(&self.list).into_iter();
            return meetings.map(|(item, at)| (self.needs[item], at)).collect();
        }
        let starts = found.iter().map(|derived| derived.range.start);
        starts
            .flat_map(|start| self.needs.iter().map(move |&need| (need, start)))
            .collect()
    }

    /// Whether it reads values up to the next separator and does nothing else, as `*` does.
    fn reads_a_list(&self, text: &Text, found: &[Derived]) -> bool {
        let is_free = |one: &Derived| one.meaning(text).is_some_and(|one| !one.has_width());
        let mut rest = text.spelling();
        for derived in found.iter().rev() {
            rest.replace_range(derived.range.clone(), "");
        }
        let mut controls = self.controls.named();
        self.direction == Direction::Read
            && self.needs.iter().all(|&need| need == Need::Reverted)
            && !controls.any(|(name, _)| ["advance", "eor", "rec", "size"].contains(&name))
            && !found.is_empty()
            && found.iter().all(is_free)
            && (rest.chars()).all(|c| c.is_ascii_digit() || "(*, )".contains(c))
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// The statement, if its format may matter. An unformatted one is dealt with here.
    fn format_user(&mut self, index: usize, placed: Placed<'a>) -> Option<User<'a>> {
        self.at = placed;
        let Kind::Transfer {
            direction,
            controls,
            items,
        } = &placed.statement.action().unwrap_or(placed.statement).kind
        else {
            return None;
        };
        let controls = Controls(controls);
        let format = controls.get("fmt");
        let mode = Mode {
            direction: *direction,
            is_formatted: format.is_some(),
            may_call_procedures: true,
        };
        let mut needs = Vec::new();
        let demand = |item| self.item_demand(&self.typed(item), mode, &mut needs);
        let list = items.iter().map(demand).collect();
        if format.is_none() && needs.contains(&Need::Reverted) {
            self.check_layout(items);
        }
        let is_plain = needs.iter().all(|&need| need == Need::Intrinsic);
        Some(User {
            index,
            direction: *direction,
            controls,
            format: format.filter(|format| format.kind != ExprKind::Star && !is_plain)?,
            list,
            needs,
        })
    }

    fn item_demand(&self, item: &Typed<'a>, mode: Mode, needs: &mut Vec<Need>) -> Demand {
        if let Node::ImpliedDo { items, bounds, .. } = &item.node {
            let inner = items.iter().map(|one| self.item_demand(one, mode, needs));
            return Demand::Repeated(inner.collect(), self.sure_rounds(bounds));
        }
        let size = self.sure_size(item).filter(|_| item.ty != Type::Unknown);
        Demand::Repeated(self.value_demands(item.ty, mode, needs), size)
    }

    fn value_demands(&self, ty: Type, mode: Mode, needs: &mut Vec<Need>) -> Vec<Demand> {
        let program = self.program;
        let need = match ty {
            Type::Ported => Need::Reverted,
            // Its descriptors are replaced in its own pass, unless this one needs them too.
            _ if self.is_reverted_later(ty) => Need::Intrinsic,
            _ if program.other_format(ty).is_some() => Need::Derived,
            Type::Derived(definition) if !self.has_own_transfer(definition, mode) => {
                let components = self.data_components(definition).unwrap_or_default();
                let demand = |component| {
                    let values = self.value_demands(program.type_of(component), mode, needs);
                    let count = program.element_count(component);
                    Demand::Repeated(values, count.map(|count| count as u64))
                };
                return components.into_iter().map(demand).collect();
            }
            Type::Derived(_) | Type::Opaque | Type::Polymorphic => Need::Derived,
            Type::Unknown => Need::Doubtful,
            _ => Need::Intrinsic,
        };
        needs.push(need);
        let values = if matches!(ty, Type::Complex(_)) { 2 } else { 1 };
        (0..values)
            .map(|_| Demand::Value(needs.len() - 1))
            .collect()
    }

    fn is_reverted_later(&self, ty: Type) -> bool {
        let types = &self.program.options.reverted_types;
        let format = self.program.other_format(ty);
        format.is_some_and(|format| types.is_empty() || types.contains(&Target::Format(format)))
    }

    fn meet_descriptors(
        &mut self,
        user: &User<'a>,
        texts: Vec<Text>,
        served: &mut BTreeMap<Key, Served>,
    ) {
        let formats: Vec<_> = (texts.into_iter())
            .map(|text| (derived::find(&text), text))
            .collect();
        let is_list = |(found, text): &(Vec<Derived>, Text)| user.reads_a_list(text, found);
        if !formats.is_empty() && formats.iter().all(is_list) {
            let message = "this format reads up to the next separator, so it becomes `*`";
            self.report(&INEXACT_DESCRIPTOR, user.format.span, message.into());
            return self.replace(user.format.span, "*");
        }
        let is_hidden = |(found, text): &(Vec<Derived>, Text)| found.is_empty() && !text.is_known();
        if user.has(Need::Reverted) && formats.iter().any(is_hidden) {
            let message = "not all of this format is to be seen, and it may have DT descriptors";
            self.report(&UNFOLLOWED_FORMAT, user.format.span, message.into());
        }
        let mut controls = user.controls.named();
        let sets_mode = controls.any(|(name, _)| ["sign", "decimal", "round"].contains(&name));
        for (found, text) in formats {
            let meetings = user.meetings(&text, &found);
            let format = parse_format(&text.spelling()).unwrap_or_default();
            let steps = Sequence::steps_of(&format).unwrap_or_default();
            let has_mode = steps.iter().any(|step| step.edit == Descriptor::Mode);
            let keys: Vec<_> = found.iter().map(|one| key(&text, one)).collect();
            for derived in found {
                let start = derived.range.start;
                let entry = served
                    .entry(key(&text, &derived))
                    .or_insert_with(|| Served {
                        text: text.clone(),
                        derived,
                        needs: BTreeMap::new(),
                        is_near_reverted: false,
                        is_read: false,
                        is_under_mode: false,
                        formats: Vec::new(),
                        is_rigid: false,
                    });
                for &(need, _) in meetings.iter().filter(|meeting| meeting.1 == start) {
                    entry.needs.entry(need).or_insert(user.index);
                    if need == Need::Reverted {
                        entry.is_read |= user.direction == Direction::Read;
                        entry.is_under_mode |= sets_mode || has_mode;
                    }
                }
                entry.is_near_reverted |= user.has(Need::Reverted);
                entry.is_rigid |= text.0[start].is_rigid;
                let room = text.0[start].room;
                entry.formats.extend(room.map(|room| (room, keys.clone())));
            }
        }
    }

    fn check_layout(&mut self, items: &'a [Expr]) {
        let options = self.program.options;
        let (Way::Back(kind), Some(first), Some(last)) =
            (&options.direction, items.first(), items.last())
        else {
            return;
        };
        let before = options.target.format().map(|format| format.storage_bits());
        let verb = match (kind, before) {
            (NativeKind::Native, _)
            | (NativeKind::Real32, Some(32))
            | (NativeKind::Real64, Some(64)) => return,
            (NativeKind::Expression(_), _) | (_, None) => "may have",
            _ => "have",
        };
        let name = options.target.type_name();
        let message = format!("as {kind}, these values {verb} another size than `type({name})`");
        self.report(&LAYOUT_CHANGES, first.span.to(last.span), message);
    }
}
