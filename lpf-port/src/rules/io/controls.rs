//! The control list, and the branches that must wait until the temporaries are written back.

use super::text::Text;
use crate::model::{Node, Role, SymbolId, Type};
use crate::rules::Rewriter;
use crate::source::Span;
use crate::syntax::{Argument, Expr};

/// Each branch, and the test of the status that takes it.
const BRANCHES: [(&str, &str); 3] = [
    ("end", "is_iostat_end({})"),
    ("eor", "is_iostat_eor({})"),
    ("err", "{} > 0"),
];
/// The controls that the statement assigns to.
pub const RESULTS: [&str; 3] = ["iostat", "iomsg", "size"];

#[derive(Clone, Copy)]
pub struct Controls<'a>(pub &'a [Argument]);

impl<'a> Controls<'a> {
    /// Each control with its keyword, whether that is written or not.
    pub fn named(self) -> impl Iterator<Item = (&'a str, &'a Argument)> {
        self.0.iter().enumerate().map(|(position, control)| {
            let by_position = if position == 0 { "unit" } else { "fmt" };
            let keyword = control.keyword.as_ref();
            (keyword.map_or(by_position, |name| &name.text), control)
        })
    }

    pub fn get(self, keyword: &str) -> Option<&'a Expr> {
        let found = self.named().find(|&(name, _)| name == keyword);
        found.map(|(_, control)| &control.value)
    }
}

pub fn is_branch(keyword: &str) -> bool {
    BRANCHES.iter().any(|&(name, _)| name == keyword)
}

fn span_of(control: &Argument) -> Span {
    let keyword = control.keyword.as_ref();
    keyword.map_or(control.value.span, |name| name.span.to(control.value.span))
}

/// A control that a statement needs once it has lost its branches.
pub struct Added {
    pub keyword: &'static str,
    pub variable: String,
    pub ty: Type,
}

impl<'a> Rewriter<'_, 'a> {
    pub(super) fn namelist_group(&self, controls: Controls<'a>) -> Option<SymbolId> {
        let name = controls.get("nml").or(controls.get("fmt"))?;
        match self.typed(name).node {
            Node::Procedure(group) if matches!(self.program[group].role, Role::Namelist(_)) => {
                Some(group)
            }
            _ => None,
        }
    }

    pub(super) fn port_controls(&mut self, controls: Controls<'a>) {
        for control in controls.0 {
            let value = self.typed(&control.value);
            if value.ty == Type::Ported {
                self.not_covered(value.span(), "a real that serves as a format or a unit");
            } else {
                self.expression(&value);
            }
        }
    }

    /// The variables that the controls assign to.
    pub(super) fn control_results(&self, controls: Controls<'a>) -> Vec<String> {
        let results = RESULTS.iter().filter_map(|name| controls.get(name));
        let keys = results.flat_map(|result| self.defined_keys(&self.typed(result)));
        keys.collect()
    }

    /// Adds statements after the one at hand that branch as `end=`, `eor=` and `err=` would.
    pub(super) fn branch_afterwards(&mut self, controls: Controls<'a>) -> Vec<Added> {
        if !controls.named().any(|(keyword, _)| is_branch(keyword)) {
            return Vec::new();
        }
        let mut added = Vec::new();
        let status = self.result_variable(controls, "iostat", &mut added);
        for (keyword, test) in BRANCHES {
            if let Some(label) = controls.get(keyword) {
                let test = self.fill(test, &[&status.text]);
                let branch = self.fill("if ({}) go to {}", &[&test, self.text(label.span)]);
                self.expansion.after.push(branch);
            }
        }
        // Without `iostat=`, a condition that has no branch ends the program.
        if controls.get("iostat").is_none() {
            let message = self.result_variable(controls, "iomsg", &mut added);
            let stop = self.fill(
                "if ({} /= 0) error stop trim({})",
                &[&status.text, &message.text],
            );
            self.expansion.after.push(stop);
        }
        added
    }

    fn result_variable(
        &mut self,
        controls: Controls<'a>,
        keyword: &'static str,
        added: &mut Vec<Added>,
    ) -> Text {
        if let Some(given) = controls.get(keyword) {
            return self.native_text(&self.typed(given));
        }
        let (ty, declaration) = match keyword {
            "iostat" => (Type::INTEGER, "integer :: {}"),
            _ => (Type::Character, "character(200) :: {}"),
        };
        let variable = self.temporary(keyword, "");
        let declaration = self.fill(declaration, &[&variable]);
        self.expansion.declarations.push(declaration);
        let text = Text::variable(&variable);
        added.push(Added {
            keyword,
            variable,
            ty,
        });
        text
    }

    /// Takes the branches out of the control list, and puts `added` at its end.
    pub(super) fn remove_branches(&mut self, controls: Controls<'a>, added: &[Added]) {
        let spans: Vec<_> = controls
            .named()
            .map(|(keyword, control)| (span_of(control), is_branch(keyword)))
            .collect();
        self.remove_items(&spans);
        let spelled = |new: &Added| format!(", {}={}", self.cased(new.keyword), new.variable);
        let text: String = added.iter().map(spelled).collect();
        if let Some(&(last, _)) = spans.iter().rfind(|(_, is_removed)| !is_removed)
            && !text.is_empty()
        {
            self.wrap(last, "", text);
        }
    }
}
