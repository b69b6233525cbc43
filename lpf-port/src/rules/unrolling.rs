//! Constant implied dos of structure constructors. Each pass has bits of its own, so each is
//! written out.

use super::Rewriter;
use crate::model::{Node, Type, Typed};
use crate::syntax::ExprKind;

impl<'a> Rewriter<'_, 'a> {
    /// Returns whether it could be done. If not, the items may still be the same in every pass.
    pub fn unroll(&mut self, implied_do: &Typed<'a>) -> bool {
        let reported = self.diagnostics.len();
        match self.unrolled(implied_do, implied_do.ty) {
            Some(text) if !text.is_empty() => {
                self.quote_statement();
                self.replace(implied_do.span(), text);
                true
            }
            _ => {
                self.diagnostics.truncate(reported);
                false
            }
        }
    }

    fn unrolled(&mut self, value: &Typed<'a>, ty: Type) -> Option<String> {
        let mut texts = Vec::new();
        match (&value.node, &value.expr.kind) {
            _ if ty == Type::Ported => self.bits_of(value),
            (
                Node::ImpliedDo {
                    items,
                    variable,
                    bounds,
                },
                _,
            ) => {
                for index in self.program.passes(bounds, &self.indices)? {
                    self.indices.push(((*variable)?, index));
                    let pass: Option<Vec<_>> =
                        items.iter().map(|it| self.unrolled(it, ty)).collect();
                    self.indices.pop();
                    texts.extend(pass?.into_iter().filter(|text| !text.is_empty()));
                }
                Some(texts.join(", "))
            }
            (
                Node::Structure {
                    definition,
                    arguments,
                },
                ExprKind::Apply { base, .. },
            ) => {
                for actual in arguments {
                    let component = self.program.component_for(*definition, actual)?;
                    let text = self.unrolled(&actual.value, self.program.type_of(component))?;
                    let keyword = actual.keyword.map(|name| format!("{}=", name.text));
                    texts.push(keyword.unwrap_or_default() + &text);
                }
                Some(format!(
                    "{}({})",
                    self.repeated(base.span),
                    texts.join(", ")
                ))
            }
            _ if value.any(&|part| self.varies(part)) => {
                // The literals are of the ported kind, which would not hold a wider value.
                self.literal_of(value)
                    .filter(|_| !matches!(value.ty, Type::Real(_)))
            }
            _ => Some(self.repeated(value.span())),
        }
    }

    fn varies(&self, value: &Typed<'a>) -> bool {
        let is_index = |symbol| self.indices.iter().any(|index| index.0 == symbol);
        value.ty == Type::Ported || value.whole_symbol().is_some_and(is_index)
    }
}
