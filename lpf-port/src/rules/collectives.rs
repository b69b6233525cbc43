//! `co_sum`, `co_min` and `co_max` take no derived type, so they get a native copy.

use super::Rewriter;
use super::boundary::BRIDGED;
use super::copies::Reach;
use crate::model::{Actual, Type};
use crate::syntax::Name;

impl<'a> Rewriter<'_, 'a> {
    pub fn collective(&mut self, name: &Name, arguments: &[Actual<'a>]) {
        for value in arguments.iter().map(|actual| &actual.value) {
            if value.ty != Type::Ported {
                self.expression(value);
            } else if let Err(why) =
                self.use_copy(value, self.program.native_real(), Reach::Itself, true)
            {
                self.not_covered(
                    value.span(),
                    &format!("this argument of `{}`: {why}", name.text),
                );
            } else if name.text == "co_sum" {
                let message = "`co_sum` adds native copies, and only its result is rounded";
                self.report(&BRIDGED, name.span, message.into());
            }
        }
    }
}
