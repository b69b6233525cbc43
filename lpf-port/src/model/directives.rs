//! What the model must know of OpenMP directives.

use super::{Program, Scope, ScopeId, ScopeKind, Type};
use crate::syntax::Clause;

impl Program<'_> {
    /// A `declare reduction` has variables of its own, and so gets a scope.
    pub(super) fn declare_reduction(&mut self, index: usize) {
        let placed = self.statements[index];
        let Some(Clause::Combiner(types, _)) = placed.statement.clauses.first() else {
            return;
        };
        let Some(spec) = types.first() else { return };
        let ty = self.resolve_spec(placed.scope, spec);
        let mut inner = Scope::new(ScopeKind::Association, None, Some(placed.scope), ty);
        inner.treatment = self[placed.scope].treatment;
        self.statements[index].scope = ScopeId(self.scopes.len());
        self.scopes.push(inner);
        for name in ["omp_in", "omp_out", "omp_priv", "omp_orig"] {
            self.add_associate_name(self.statements[index], name, ty, 0);
        }
    }

    /// Whether a reduction of native variables needs `name` to be the intrinsic where an import
    /// into `unit` could reach. gfortran does not know the reduction by a generic of that name.
    pub fn reduces_natively(&self, unit: ScopeId, name: &str) -> bool {
        let reductions = self.native_reductions.get_or_init(|| {
            let mut found = Vec::new();
            for placed in &self.statements {
                for clause in &placed.statement.clauses {
                    if let Clause::Reduction {
                        operator,
                        variables,
                    } = clause
                        && variables
                            .iter()
                            .any(|it| self.typed(placed.scope, it).ty != Type::Ported)
                    {
                        found.push((self.unit_of(placed.scope), operator.text.clone()));
                    }
                }
            }
            found
        });
        let reaches = |scope| {
            self[unit].kind == ScopeKind::Module || self.hosts(scope).any(|host| host == unit)
        };
        reductions
            .iter()
            .any(|(scope, operator)| operator == name && reaches(*scope))
    }
}
