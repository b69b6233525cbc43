//! Intrinsic functions as actual arguments and pointer targets. The runtime's are generic and
//! elemental, and neither kind can be passed, so the unit gets a function that calls them.

use super::Rewriter;
use crate::model::{Intrinsic, Porting, ScopeKind, Type, Typed};

impl<'a> Rewriter<'_, 'a> {
    pub fn pass_intrinsic(&mut self, value: &Typed<'a>, intrinsic: &'static Intrinsic) {
        let Some((count, result)) = self.program.passed_form(intrinsic) else {
            return;
        };
        let unit = self.program.outermost(self.at.scope);
        if self.program[unit].kind == ScopeKind::BlockData {
            return self.not_covered(value.span(), "an intrinsic function as a target here");
        }
        let target = self.program.options.target;
        let own = self.program[unit].name.map_or("main", |name| &name.text);
        let name = self.generated_name(&format!("{}_of_{own}", intrinsic.name));
        let dummies = ["x", "y"][..count].join(", ");
        let (function, formula) = match (intrinsic.porting, intrinsic.name) {
            (_, "dprod") => ("dble", "dble(x)*dble(y)".into()),
            (Porting::SpecificOf(generic), _) | (_, generic) => {
                (generic, format!("{generic}({dummies})"))
            }
        };
        let (ty, spec) = (target.type_name(), self.cased("type"));
        let result = match result {
            Type::Ported => format!("{spec}({ty})"),
            Type::Integer(_) => self.cased("integer"),
            native => self.real_spec(native),
        };
        self.contain(vec![
            self.cased(&format!("pure function {name}({dummies}) result(z)")),
            format!(
                "{} lpf_{target}, {}: {ty}, {}",
                self.cased("use"),
                self.cased("only"),
                self.cased(function)
            ),
            format!(
                "{spec}({ty}){}",
                self.cased(&format!(", intent(in) :: {dummies}"))
            ),
            format!("{result} :: {}", self.cased("z")),
            self.cased(&format!("z = {formula}")),
            self.cased(&format!("end function {name}")),
        ]);
        self.replace(value.span(), name);
    }
}
