//! How many values a list item has, where that is the same in every run and every build.

use crate::model::{Node, SymbolId, Type, Typed};
use crate::rules::Rewriter;
use crate::syntax::{Expr, ExprKind};

impl<'a> Rewriter<'_, 'a> {
    /// The value of a constant that depends neither on the format nor on the preprocessor.
    fn sure_value(&self, value: &Typed<'a>) -> Option<i64> {
        let is_doubtful = |part: &Typed<'a>| match part.node {
            Node::Designator { symbol, .. } => !self.is_unconditional(symbol),
            _ => part.ty == Type::Ported,
        };
        let in_lane = |lane| self.program.evaluate(value, lane)?.integer();
        let native = in_lane(self.program.native_lane()).filter(|_| !value.any(&is_doubtful))?;
        let mut lanes = self.program.target_lanes();
        lanes
            .all(|lane| in_lane(lane) == Some(native))
            .then_some(native)
    }

    fn is_unconditional(&self, symbol: SymbolId) -> bool {
        let file = self.program[symbol].location.file;
        !self.program.source(file).is_preprocessed()
    }

    pub fn sure_size(&self, item: &Typed<'a>) -> Option<u64> {
        if item.rank == 0 {
            return Some(1);
        }
        let extent = |range: &'a Expr, scope| {
            let value = |end: &'a Expr| self.sure_value(&self.program.typed(scope, end));
            match &range.kind {
                ExprKind::Range {
                    lower,
                    upper,
                    stride,
                } => {
                    let step = stride.as_deref().map_or(Some(1), value)?;
                    rounds(value(lower.as_ref()?)?, value(upper.as_ref()?)?, step)
                }
                _ => rounds(1, value(range)?, 1),
            }
        };
        let Node::Designator {
            symbol, subscripts, ..
        } = &item.node
        else {
            return None;
        };
        let array = &self.program[*symbol];
        let extents: Vec<_> = if item.whole_symbol().is_some() {
            self.is_unconditional(*symbol).then_some(())?;
            array
                .bounds
                .iter()
                .map(|bound| extent(bound, array.scope))
                .collect()
        } else {
            let ranges = subscripts
                .iter()
                .filter(|one| matches!(one.node, Node::Range(_)));
            ranges.map(|range| self.section_extent(range)).collect()
        };
        (extents.len() == item.rank).then_some(())?;
        extents
            .into_iter()
            .try_fold(1_u64, |size, extent| size.checked_mul(extent?))
    }

    pub fn sure_rounds(&self, bounds: &[Typed<'a>]) -> Option<u64> {
        let mut values = bounds.iter().map(|bound| self.sure_value(bound));
        rounds(
            values.next()??,
            values.next()??,
            values.next().unwrap_or(Some(1))?,
        )
    }

    fn section_extent(&self, range: &Typed<'a>) -> Option<u64> {
        match (&range.expr.kind, &range.node) {
            (
                ExprKind::Range {
                    lower: Some(_),
                    upper: Some(_),
                    ..
                },
                Node::Range(ends),
            ) => self.sure_rounds(ends),
            _ => None,
        }
    }
}

fn rounds(first: i64, last: i64, step: i64) -> Option<u64> {
    let distance = last.checked_sub(first)?.checked_add(step)?;
    u64::try_from(distance.checked_div(step)?.max(0)).ok()
}
