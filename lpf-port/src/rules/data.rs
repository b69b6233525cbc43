//! DATA statements. Each value takes the type of the objects that it goes to.

use super::Rewriter;
use super::constants::NOT_FOLDED;
use crate::model::{Type, Typed};
use crate::source::Span;
use crate::syntax::{DataSet, DataValue};

impl<'a> Rewriter<'_, 'a> {
    pub fn data_set(&mut self, set: &'a DataSet) {
        if self.repair_rotation_scales(set) {
            return;
        }
        let objects: Vec<_> = set
            .objects
            .iter()
            .map(|object| self.typed(object))
            .collect();
        let mut types = Vec::new();
        objects
            .iter()
            .for_each(|object| object_types(object, &mut types));
        if let Some(&ty) = types
            .first()
            .filter(|&&first| types.iter().all(|&ty| ty == first))
        {
            return self.data_values(&set.values, ty);
        }
        let involves_ported = types.contains(&Type::Ported)
            || set
                .values
                .iter()
                .any(|value| self.typed(&value.value).ty == Type::Ported);
        if !involves_ported {
            return self.data_values(&set.values, Type::Typeless);
        }
        if self.mixed_values(&objects, &set.values).is_none() {
            let span = objects[0].span().to(objects[objects.len() - 1].span());
            self.report(
                &NOT_FOLDED,
                span,
                "cannot tell which values go to which of these objects".into(),
            );
        }
    }

    pub fn data_values(&mut self, values: &'a [DataValue], ty: Type) {
        for value in values {
            self.constant(&self.typed(&value.value), ty);
        }
    }

    fn mixed_values(&mut self, objects: &[Typed<'a>], values: &'a [DataValue]) -> Option<()> {
        let mut runs = self
            .program
            .data_objects(objects)?
            .into_iter()
            .filter(|&(_, count)| count > 0);
        let mut run = (Type::Unknown, 0);
        for value in values {
            let repeat = value.repeat.as_ref().map_or(Some(1), |repeat| {
                self.program.constant_integer(self.at.scope, repeat)
            });
            let mut left = usize::try_from(repeat?).ok()?;
            let mut shares: Vec<(Type, usize)> = Vec::new();
            while left > 0 {
                if run.1 == 0 {
                    run = runs.next()?;
                }
                let taken = left.min(run.1);
                (left, run.1) = (left - taken, run.1 - taken);
                match shares.last_mut() {
                    Some(last) if (last.0 == Type::Ported) == (run.0 == Type::Ported) => {
                        last.1 += taken
                    }
                    _ => shares.push((run.0, taken)),
                }
            }
            match shares.as_slice() {
                [] => {}
                [(ty, _)] => self.constant(&self.typed(&value.value), *ty),
                _ => self.split_repeat(value, &shares)?,
            }
        }
        Some(())
    }

    /// `DATA X, I /2*0/` needs the value twice, once in each type.
    fn split_repeat(&mut self, repeated: &'a DataValue, shares: &[(Type, usize)]) -> Option<()> {
        let value = self.typed(&repeated.value);
        let native = self.text(value.span());
        let bits = self.bits_of(&value)?;
        let stays = |&(ty, _): &(Type, usize)| {
            ty == Type::Ported || value.ty != Type::Ported || self.stays_native(&value, ty)
        };
        if !shares.iter().all(stays) {
            return None;
        }
        let share = |&(ty, count): &(Type, usize)| {
            format!(
                "{count}*{}",
                if ty == Type::Ported { &bits } else { native }
            )
        };
        let span: Span = repeated.repeat.as_ref()?.span.to(value.span());
        self.replace(
            span,
            shares.iter().map(share).collect::<Vec<_>>().join(", "),
        );
        Some(())
    }
}

fn object_types(object: &Typed<'_>, types: &mut Vec<Type>) {
    match &object.node {
        crate::model::Node::ImpliedDo { items, .. } => {
            items.iter().for_each(|item| object_types(item, types))
        }
        _ => types.push(object.ty),
    }
}
