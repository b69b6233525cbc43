//! The runtime's BLAS, which stands in for the routines that the inputs call but do not define.

use std::fmt::Write;

use lpf_runtime::{BLAS_ROUTINES, BlasKind, BlasResult, BlasRoutine};

use super::{Program, SymbolId, Treatment};
use crate::precision::Precision;

/// The routines as native Fortran without bodies, so that a call of one is checked and
/// converted like any other.
pub(super) fn declarations(from: Precision) -> String {
    BLAS_ROUTINES
        .iter()
        .filter_map(|routine| Some(declaration(&from.blas_name(routine)?, routine, from)))
        .collect()
}

fn declaration(name: &str, routine: &BlasRoutine, from: Precision) -> String {
    let real = from.type_spec();
    let form = match routine.result {
        BlasResult::None => "subroutine",
        BlasResult::T => &format!("{real} function"),
        BlasResult::Integer => "integer function",
        BlasResult::Real64 => "double precision function",
    };
    let names: Vec<_> = routine
        .parameters
        .iter()
        .map(|parameter| parameter.name)
        .collect();
    let mut text = format!("{form} {name}({})\n", names.join(", "));
    for parameter in routine.parameters {
        let ty = match parameter.kind {
            BlasKind::Integer => "integer",
            BlasKind::Letter => "character",
            BlasKind::Scalar | BlasKind::Real32Scalar => real,
            BlasKind::Array | BlasKind::Real32Array => &format!("{real}, dimension(*)"),
        };
        let intent = if parameter.is_written { "inout" } else { "in" };
        // Writing to a string cannot fail.
        let _ = writeln!(text, "{ty}, intent({intent}) :: {}", parameter.name);
    }
    text + "end\n"
}

impl Program<'_> {
    /// The runtime's routine that takes the place of this external procedure.
    pub fn runtime_routine(&self, symbol: SymbolId) -> Option<&'static BlasRoutine> {
        let name = self[symbol].name.as_str();
        let definition = self.definitions.get(name)?.first()?;
        let declared_in = self
            .signature_of(symbol)
            .map_or(self[symbol].scope, |interface| interface.scope);
        let is_replaced = self[definition.scope].treatment == Treatment::Runtime
            && self[declared_in].treatment == Treatment::Port
            && !self[symbol].is_kept
            && self.is_external(symbol);
        self.options.from.blas_routine(name).filter(|_| is_replaced)
    }
}
