//! Lets a statement work on a converted copy of a variable, and writes back what it changed.

use super::Rewriter;
use crate::model::{Node, Type, Typed};
use crate::source::Span;
use crate::syntax::{Attribute, ExprKind, Intent};

/// How much of an array a statement can reach through a subscripted name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// The element or section. Its subscripts must keep their values through the statement.
    Itself,
    /// Any element, as through sequence association or an implied do.
    WholeArray,
}

impl<'a> Rewriter<'_, 'a> {
    /// Replaces `variable` by a temporary of type `ty`, or says why that cannot be done. If the
    /// statement `may_change` the temporary, its changes go back to the variable afterwards.
    pub fn use_copy(
        &mut self,
        variable: &Typed<'a>,
        ty: Type,
        reach: Reach,
        may_change: bool,
    ) -> Result<(), &'static str> {
        let Node::Designator {
            symbol,
            root,
            subscripts,
        } = &variable.node
        else {
            return Err("it is not a variable");
        };
        if !self.can_expand() {
            return Err("no statement can be put around this one");
        }
        if self.use_copy_of_owner(variable, ty, may_change) {
            return Ok(());
        }
        let array = match &variable.expr.kind {
            ExprKind::Apply { base, .. } if self.program[*symbol].rank > 0 => Some(base.span),
            _ => None,
        };
        // A subscript that calls a procedure or needs an edit cannot be repeated.
        let is_plain = |subscript: &Typed<'a>| {
            !subscript.any(&|part| {
                matches!(part.node, Node::Call(_) | Node::Unresolved(_)) || part.ty == Type::Ported
            })
        };
        let whole =
            array.filter(|_| reach == Reach::WholeArray || !subscripts.iter().all(is_plain));
        let span = whole.unwrap_or(variable.span());
        let (repeated, remaining): (Vec<_>, Vec<_>) = subscripts
            .iter()
            .partition(|subscript| span.contains(subscript.span()));
        if !repeated.into_iter().all(is_plain) {
            return Err("its subscripts cannot be evaluated twice");
        }
        if (whole.is_some() || variable.whole_symbol().is_some())
            && !self.program.has_known_extent(*symbol)
        {
            return Err("the extent of the array is not known");
        }
        let original = self.repeated(span);
        let name = match self.expansion.temporary_for(&original) {
            Some(name) => name.to_owned(),
            None => {
                let rank = if whole.is_some() {
                    self.program[*symbol].rank
                } else {
                    variable.rank
                };
                let keeps_bounds =
                    rank > 0 && (whole.is_some() || variable.whole_symbol().is_some());
                self.make_copy(variable, span, ty, rank, keeps_bounds)
            }
        };
        let root = &self.program[*root];
        let is_read_only = root.has(&Attribute::Intent(Intent::In))
            && !self.program[*symbol].has(&Attribute::Pointer);
        if may_change && !root.is_constant() && !is_read_only {
            let update = format!(
                "{}{} {}({original}, {name})",
                self.presence(variable),
                self.cased("call"),
                self.import_function("lpf_update")
            );
            if !self.expansion.after.contains(&update) {
                self.expansion.after.push(update);
            }
        }
        self.replace(span, name);
        remaining
            .into_iter()
            .for_each(|subscript| self.as_native(subscript));
        Ok(())
    }

    /// The temporary of an absent argument stays unallocated, which makes it absent in turn.
    fn make_copy(
        &mut self,
        variable: &Typed<'a>,
        span: Span,
        ty: Type,
        rank: usize,
        keeps_bounds: bool,
    ) -> String {
        let original = self.repeated(span);
        let stem = match variable.node {
            Node::Designator { symbol, .. } => self.program[symbol].name.as_str(),
            _ => "copy",
        };
        let name = self.temporary(stem, &original);
        let presence = self.presence(variable);
        let attributes = self.cased(if rank > 0 || !presence.is_empty() {
            ", allocatable"
        } else {
            ""
        });
        let shape = if rank > 0 {
            format!("({})", vec![":"; rank].join(", "))
        } else {
            String::new()
        };
        let declaration = format!("{}{attributes} :: {name}{shape}", self.real_spec(ty));
        self.expansion.declarations.push(declaration);
        if keeps_bounds {
            let (lower, upper) = (self.cased("lbound"), self.cased("ubound"));
            let bounds: Vec<_> = (1..=rank)
                .map(|dim| format!("{lower}({original}, {dim}):{upper}({original}, {dim})"))
                .collect();
            self.expansion.before.push(format!(
                "{presence}{} ({name}({}))",
                self.cased("allocate"),
                bounds.join(", ")
            ));
        }
        let conversion = match ty {
            Type::Real(_) => self.cast_to(ty),
            _ => self.type_name(),
        };
        self.expansion
            .before
            .push(format!("{presence}{name} = {conversion}({original})"));
        name
    }

    /// The condition under which an optional dummy can be touched, as the start of a statement.
    fn presence(&self, variable: &Typed<'a>) -> String {
        match variable.whole_symbol().map(|symbol| &self.program[symbol]) {
            Some(symbol) if symbol.has(&Attribute::Optional) => format!(
                "{}({})) ",
                self.cased("if (present"),
                self.repeated(variable.span())
            ),
            _ => String::new(),
        }
    }
}
