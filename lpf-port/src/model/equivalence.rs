//! Works out which variables an EQUIVALENCE lays over each other, and where each of them lies.

use std::collections::BTreeMap;

use super::{Location, Node, Placed, Program, ScopeId, SymbolId, Type, Typed};
use crate::syntax::{Entity, StatementKind as Kind};

/// Variables whose storage overlaps, directly or by way of others or of a common block.
#[derive(Debug)]
pub(super) struct Class<'a> {
    /// Each variable, and the byte at which it begins. The lowest is zero.
    pub members: Vec<(SymbolId, i64)>,
    /// The last statement that adds to it, and the object there.
    pub statement: Placed<'a>,
    pub location: Location,
    /// Whether the offsets are known, and hold in every build.
    pub is_exact: bool,
    /// The members of a common block among them, in order.
    pub in_common: Vec<CommonMember<'a>>,
    /// Whether it reaches past the last member of its common block.
    pub extends_block: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CommonMember<'a> {
    pub symbol: SymbolId,
    pub block: &'a str,
    pub entity: &'a Entity,
    /// The members that are listed with it.
    pub group: &'a [Entity],
}

impl Class<'_> {
    fn offset_of(&self, symbol: SymbolId) -> Option<i64> {
        let member = self.members.iter().find(|member| member.0 == symbol);
        member.map(|member| member.1)
    }

    fn start(&self) -> i64 {
        let offsets = self.members.iter().map(|member| member.1);
        offsets.min().unwrap_or(0)
    }

    /// Adds a variable that begins at `offset`, with the class that it has among `others`.
    fn absorb(&mut self, symbol: SymbolId, offset: i64, others: &mut Vec<Self>) {
        if let Some(known) = self.offset_of(symbol) {
            self.is_exact &= known == offset;
            return;
        }
        let mut offsets = others.iter().map(|other| other.offset_of(symbol));
        let Some(index) = offsets.position(|offset| offset.is_some()) else {
            return self.members.push((symbol, offset));
        };
        let other = others.remove(index);
        let shift = offset - other.offset_of(symbol).unwrap_or(0);
        self.is_exact &= other.is_exact;
        let shifted = other.members.iter().map(|&(id, at)| (id, at + shift));
        self.members.extend(shifted);
    }
}

/// Far more bytes than any variable has, and far from an overflow when such sizes are added.
const LARGEST_SIZE: i64 = 1 << 44;

impl<'a> Program<'a> {
    pub(super) fn equivalence_classes(&self) -> Vec<Class<'a>> {
        let mut by_scope: BTreeMap<ScopeId, Vec<Class<'a>>> = BTreeMap::new();
        for &placed in &self.statements {
            if let Kind::Equivalence(sets) = &placed.statement.kind {
                for set in sets {
                    let objects = set.iter().map(|object| self.typed(placed.scope, object));
                    self.add_set(placed, objects, by_scope.entry(placed.scope).or_default());
                }
            }
        }
        let mut finished = Vec::new();
        for (scope, mut classes) in by_scope {
            let common = self.common_members(scope);
            // Each takes its turn at the front, while all others are there to be absorbed.
            for _ in 0..classes.len() {
                let mut class = classes.remove(0);
                self.spread_over_common(&mut class, &common, &mut classes);
                classes.push(class);
            }
            for mut class in classes {
                let start = class.start();
                class
                    .members
                    .iter_mut()
                    .for_each(|member| member.1 -= start);
                class.members.sort_by_key(|&(id, offset)| (offset, id));
                finished.push(class);
            }
        }
        finished
    }

    fn add_set(
        &self,
        placed: Placed<'a>,
        objects: impl Iterator<Item = Typed<'a>>,
        classes: &mut Vec<Class<'a>>,
    ) {
        let header = self.statements_of(placed.scope).next();
        let mut class = Class {
            members: Vec::new(),
            statement: placed,
            location: placed.at(placed.statement.span),
            is_exact: header.is_some_and(|header| header.conditionals == placed.conditionals),
            in_common: Vec::new(),
            extends_block: false,
        };
        for object in objects {
            let Node::Designator {
                root, subscripts, ..
            } = &object.node
            else {
                class.is_exact = false;
                continue;
            };
            let offset = self.byte_offset(*root, subscripts);
            class.is_exact &= offset.is_some() && self.byte_size(*root).is_some();
            class.location = placed.at(object.span());
            class.absorb(*root, -offset.unwrap_or(0), classes);
        }
        classes.push(class);
    }

    /// Adds the neighbours in a common block that the class lies over.
    fn spread_over_common(
        &self,
        class: &mut Class<'a>,
        common: &[CommonMember<'a>],
        others: &mut Vec<Class<'a>>,
    ) {
        let is_member = |member: &&CommonMember<'a>| class.offset_of(member.symbol).is_some();
        let Some(anchor) = common.iter().find(is_member) else {
            return;
        };
        let block: Vec<_> = common
            .iter()
            .filter(|it| it.block == anchor.block)
            .collect();
        let position = block.iter().position(|it| it.symbol == anchor.symbol);
        let (mut first, mut last) = (position.unwrap_or(0), position.unwrap_or(0));
        loop {
            let [start, last_start] =
                [first, last].map(|index| class.offset_of(block[index].symbol).unwrap_or(0));
            let size = |index: usize| self.byte_size(block[index].symbol).unwrap_or(0);
            let end = last_start + size(last);
            class.extends_block = self.end_of(class) > end;
            let (index, offset) = if first > 0 && (class.start() < start || !class.is_exact) {
                first -= 1;
                (first, start - size(first))
            } else if last + 1 < block.len() && (class.extends_block || !class.is_exact) {
                last += 1;
                (last, end)
            } else {
                break;
            };
            class.is_exact &= self.byte_size(block[index].symbol).is_some();
            class.absorb(block[index].symbol, offset, others);
        }
        class.in_common = block[first..=last].iter().map(|&&member| member).collect();
    }

    pub(super) fn common_members(&self, scope: ScopeId) -> Vec<CommonMember<'a>> {
        let groups = self
            .statements_of(scope)
            .flat_map(|placed| match &placed.statement.kind {
                Kind::Common(groups) => groups.as_slice(),
                _ => &[],
            });
        let members = groups.flat_map(|group| {
            group.members.iter().filter_map(|entity| {
                Some(CommonMember {
                    symbol: self.lookup(scope, &entity.name.text)?,
                    block: group.name.as_ref().map_or("", |name| &name.text),
                    entity,
                    group: &group.members,
                })
            })
        });
        members.collect()
    }

    /// The byte behind the last one of the class.
    pub(super) fn end_of(&self, class: &Class<'a>) -> i64 {
        let end =
            |&(symbol, offset): &(SymbolId, i64)| offset + self.byte_size(symbol).unwrap_or(0);
        class.members.iter().map(end).max().unwrap_or(0)
    }

    /// The size of an element in the original program.
    pub(super) fn element_bytes(&self, symbol: SymbolId) -> Option<i64> {
        match self.type_of(symbol) {
            Type::Complex(kind) => Some(2 * i64::from(kind)),
            Type::Logical => self.kind(Type::INTEGER).map(i64::from),
            other => self.kind(other).map(i64::from).filter(|&kind| kind > 0),
        }
    }

    pub(super) fn byte_size(&self, symbol: SymbolId) -> Option<i64> {
        let count = i64::try_from(self.element_count(symbol)?).ok()?;
        let size = count.checked_mul(self.element_bytes(symbol)?)?;
        (size <= LARGEST_SIZE).then_some(size)
    }

    /// FORTRAN 66 counts through an array of any rank with one subscript, which this allows.
    fn byte_offset(&self, symbol: SymbolId, subscripts: &[Typed<'a>]) -> Option<i64> {
        let (mut offset, mut stride) = (0_i64, self.element_bytes(symbol)?);
        for (subscript, (lower, extent)) in subscripts.iter().zip(self.extents(symbol)?) {
            let index = self.evaluate(subscript, self.native_lane())?.integer()?;
            offset = offset.checked_add(index.checked_sub(lower)?.checked_mul(stride)?)?;
            stride = stride.checked_mul(extent.try_into().ok()?)?;
        }
        (offset.unsigned_abs() <= LARGEST_SIZE.unsigned_abs()).then_some(offset)
    }
}
