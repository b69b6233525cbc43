//! Fills a scope with the symbols of its specification statements.

use super::{
    Implicit, Placed, Program, Role, ScopeId, ScopeKind, Signature, SymbolId, Treatment, Type,
    Value, generic_key,
};
use crate::diagnostic::code;
use crate::syntax::{
    Attribute, BaseType, Construct, Entity, Expr, ExprKind, ImplicitRule, Initialiser, Name,
    ProcedureForm, ProcedureHeader, StatementKind as Kind, TypeSpec,
};

code! {
    /// A name is declared twice in one scope, with different types, and not just in different
    /// branches of a preprocessor conditional. Its uses would need different edits for each.
    CONFLICTING_DECLARATIONS = Error("LPF007", "conflicting declarations"),
    help: "remove the declaration that is not wanted"
}

impl<'a> Program<'a> {
    /// Declares a scope, and then the procedures and blocks within it.
    pub(super) fn declare(&mut self, scope: ScopeId) {
        self.inherit(scope);
        self.keep_scope_on_request(scope);
        let children = self[scope].children.clone();
        for &child in &children {
            self.announce(scope, child);
        }
        // Types and interface bodies are declared where they stand, since order matters there.
        let mut inline = children
            .iter()
            .copied()
            .filter(|&child| self.is_inline(child))
            .collect::<Vec<_>>()
            .into_iter()
            .peekable();
        let mut generic = None;
        for index in self[scope].statements.clone() {
            while let Some(child) =
                inline.next_if(|&child| self[child].statements.first() < Some(&index))
            {
                self.declare(child);
                if let (Some(generic), Some(name)) = (generic, self[child].name) {
                    let generic: SymbolId = generic;
                    self[generic].specifics.push(name);
                }
            }
            self.declare_statement(self.statements[index], &mut generic);
        }
        self.type_result(scope);
        for child in children {
            if !self.is_inline(child) {
                self.declare(child);
            }
        }
    }

    fn is_inline(&self, scope: ScopeId) -> bool {
        matches!(
            self[scope].kind,
            ScopeKind::DerivedType | ScopeKind::InterfaceBody
        )
    }

    fn inherit(&mut self, scope: ScopeId) {
        if let Some(parent) = self[scope].parent {
            self[scope].treatment = self[parent].treatment;
            if self[scope].kind != ScopeKind::InterfaceBody {
                self[scope].implicit = self[parent].implicit;
            }
        }
        let is_interoperable = self
            .statements_of(scope)
            .next()
            .is_some_and(|header| match &header.statement.kind {
                Kind::Procedure(header) => {
                    self[scope].kind == ScopeKind::InterfaceBody
                        && header.attributes.contains(&Attribute::Bind)
                }
                Kind::DerivedType { attributes, .. } => attributes.contains(&Attribute::Bind),
                _ => false,
            });
        if is_interoperable && self[scope].treatment == Treatment::Port {
            self[scope].treatment = Treatment::Native;
        }
    }

    /// Makes a type or procedure known in the scope around it, ahead of any mention.
    fn announce(&mut self, scope: ScopeId, child: ScopeId) {
        for placed in self.statements_of(child).collect::<Vec<_>>() {
            let (name, role) = match &placed.statement.kind {
                Kind::Procedure(header) => {
                    (&header.name, Role::Procedure(signature(child, header)))
                }
                Kind::DerivedType { name, .. } => (name, Role::Type(child)),
                _ => continue,
            };
            let symbol = self.symbol_for(Placed { scope, ..placed }, name);
            self[symbol].role = role;
        }
    }

    fn symbol_for(&mut self, placed: Placed<'a>, name: &Name) -> SymbolId {
        self.local_symbol(placed.scope, &name.text, placed.at(name.span))
    }

    fn declare_statement(&mut self, placed: Placed<'a>, generic: &mut Option<SymbolId>) {
        let scope = placed.scope;
        match &placed.statement.kind {
            Kind::Procedure(header) => self.declare_header(placed, header),
            Kind::DerivedType {
                name,
                extends,
                attributes,
            } => self.declare_type(placed, name, extends.as_ref(), attributes),
            Kind::Use {
                module,
                only,
                items,
            } => self.declare_use(placed, module, *only, items),
            Kind::Implicit(rules) => self.declare_implicit(placed, rules),
            Kind::Declaration {
                type_spec,
                attributes,
                entities,
            } => {
                let ty = self.declared_spec(placed, type_spec);
                for entity in entities {
                    self.declare_entity(placed, entity, Some(ty), attributes);
                }
            }
            Kind::Attribute {
                attribute,
                entities,
            } => {
                for entity in entities {
                    // `volatile` and its like may be said of a host's or a module's variable.
                    if *attribute != Attribute::Other
                        || self.lookup(scope, &entity.name.text).is_none()
                    {
                        self.declare_entity(placed, entity, None, std::slice::from_ref(attribute));
                    }
                }
            }
            Kind::ProcedureDeclaration { entities, .. } if generic.is_some() => {
                self.add_specifics(*generic, entities.iter().map(|entity| &entity.name));
            }
            Kind::ProcedureDeclaration {
                interface,
                attributes,
                entities,
            } => {
                for entity in entities {
                    self.declare_procedure(placed, entity, interface.as_ref(), attributes);
                }
            }
            Kind::ModuleProcedure(names) if generic.is_some() => {
                self.add_specifics(*generic, names)
            }
            Kind::ModuleProcedure(names) => self.adopt_interface(scope, names),
            Kind::Interface { generic: spec, .. } => {
                *generic = spec
                    .as_ref()
                    .map(|spec| self.generic_symbol(placed, &generic_key(spec)));
            }
            Kind::End {
                construct: Some(Construct::Interface),
                ..
            } => *generic = None,
            Kind::Generic { spec, specifics } => {
                let symbol = self.generic_symbol(placed, &generic_key(spec));
                self.add_specifics(Some(symbol), specifics);
            }
            Kind::Access { public, items } if items.is_empty() => {
                self[scope].private_by_default = !public
            }
            Kind::Access { public, items } => self[scope]
                .access
                .extend(items.iter().map(|item| (generic_key(item), *public))),
            Kind::Enumerator(entities) => self.declare_enumerators(placed, entities),
            Kind::Common(groups) => {
                for member in groups.iter().flat_map(|group| &group.members) {
                    self.declare_entity(placed, member, None, &[]);
                }
            }
            Kind::CrayPointer(pairs) => {
                for (pointer, pointee) in pairs {
                    let pointer = self.symbol_for(placed, pointer);
                    self[pointer].declared_type = Some(Type::Integer(8));
                    self.declare_entity(placed, pointee, None, &[]);
                }
            }
            Kind::Namelist(groups) => {
                for group in groups {
                    let Some(name) = &group.name else { continue };
                    let symbol = self.symbol_for(placed, name);
                    let members = group.members.iter().map(|member| &member.name);
                    match &mut self[symbol].role {
                        Role::Namelist(earlier) => earlier.extend(members),
                        role => *role = Role::Namelist(members.collect()),
                    }
                }
            }
            Kind::Data(_) | Kind::Equivalence(_) => self.declare_stored(placed),
            _ => {}
        }
    }

    fn declare_header(&mut self, placed: Placed<'a>, header: &'a ProcedureHeader) {
        static BIND: Attribute = Attribute::Bind;
        let scope = placed.scope;
        let mut signature = signature(scope, header);
        if header.form == ProcedureForm::Entry
            && self[scope]
                .symbols
                .values()
                .any(|&symbol| self[symbol].is_result)
        {
            signature.result = Some(&header.result.as_ref().unwrap_or(&header.name).text);
        }
        let result = signature
            .result
            .map(|_| header.result.as_ref().unwrap_or(&header.name));
        for name in header
            .dummies
            .iter()
            .filter(|dummy| dummy.text != "*")
            .chain(result)
        {
            let symbol = self.symbol_for(placed, name);
            let symbol = &mut self[symbol];
            if result == Some(name) {
                symbol.is_result = true
            } else {
                symbol.is_dummy = true
            }
            if header.attributes.contains(&BIND) {
                symbol.attributes.push(&BIND);
            }
        }
        match self[scope].parent {
            None => {
                if signature.result != Some(&header.name.text) {
                    let own = self.symbol_for(placed, &header.name);
                    self[own].role = Role::Procedure(signature.clone());
                }
                self.definitions
                    .entry(&header.name.text)
                    .or_default()
                    .push(signature);
            }
            Some(parent) => {
                let announced = self.symbol_for(
                    Placed {
                        scope: parent,
                        ..placed
                    },
                    &header.name,
                );
                self[announced].role = Role::Procedure(signature);
            }
        }
    }

    /// The prefix of a function may name a kind that only its body brings in, so it comes last.
    fn type_result(&mut self, scope: ScopeId) {
        let Some(placed) = self.statements_of(scope).next() else {
            return;
        };
        if let Kind::Procedure(header) = &placed.statement.kind
            && let Some(spec) = &header.type_spec
        {
            let result = self.symbol_for(placed, header.result.as_ref().unwrap_or(&header.name));
            self[result].declared_type = Some(self.declared_spec(placed, spec));
        }
    }

    /// The body of a separate module procedure shares the dummies of its interface.
    fn adopt_interface(&mut self, scope: ScopeId, names: &[Name]) {
        let interface = names
            .first()
            .and_then(|name| self.signature_of(self.lookup(scope, &name.text)?));
        let Some(interface) = interface else { return };
        let shared: Vec<_> = self[interface.scope]
            .symbols
            .iter()
            .filter(|&(_, &symbol)| self[symbol].is_dummy || self[symbol].is_result)
            .map(|(name, &symbol)| (name.clone(), symbol))
            .collect();
        self[scope].symbols.extend(shared);
    }

    fn declare_type(
        &mut self,
        placed: Placed<'a>,
        name: &Name,
        extends: Option<&Name>,
        attributes: &'a [Attribute],
    ) {
        let scope = placed.scope;
        if let Some(symbol) = self.lookup(scope, &name.text) {
            self[symbol].attributes.extend(attributes);
        }
        let Some(extends) = extends else { return };
        let parent = self
            .lookup_type(scope, &extends.text)
            .filter(|&parent| !self.lineage(parent).any(|ty| ty == scope));
        self[scope].extends = parent;
        let component = self.symbol_for(placed, extends);
        self[component].declared_type = Some(parent.map_or(Type::Opaque, Type::Derived));
    }

    fn declare_implicit(&mut self, placed: Placed<'a>, rules: &'a [ImplicitRule]) {
        if rules.is_empty() {
            self[placed.scope].implicit = [Implicit::None; 26];
        }
        for rule in rules {
            let ty = self.declared_spec(placed, &rule.type_spec);
            for letter in rule
                .letters
                .iter()
                .flat_map(|&(first, last)| first..=last)
                .filter(char::is_ascii_lowercase)
            {
                self[placed.scope].implicit[letter as usize - 'a' as usize] = Implicit::Stated(ty);
            }
        }
    }

    fn declare_entity(
        &mut self,
        placed: Placed<'a>,
        entity: &'a Entity,
        ty: Option<Type>,
        attributes: &'a [Attribute],
    ) -> SymbolId {
        let scope = placed.scope;
        let id = self.symbol_for(placed, &entity.name);
        self.keep_symbol_on_request(id, Some(placed));
        let ty = ty.map(|ty| {
            entity
                .length
                .as_ref()
                .map_or(ty, |length| self.with_length(scope, ty, length))
        });
        // A type that held itself would make every walk over its components endless.
        if let Some(Type::Derived(held)) = ty
            && self[scope].kind == ScopeKind::DerivedType
            && held >= scope
            && self[held].parent == self[scope].parent
            && !attributes.contains(&Attribute::Pointer)
            && !attributes.contains(&Attribute::Allocatable)
        {
            let message = "the type of this component has not ended yet".into();
            let at = placed.at(entity.name.span);
            self.report(&super::outline::BAD_NESTING, at, message);
            return id;
        }
        if let (Some(earlier), Some(ty)) = (self[id].declared_type, ty)
            && earlier != ty
            && (self.holds_ported(earlier)
                || self.holds_ported(ty)
                || earlier.is_real() != ty.is_real())
        {
            self.report_conflict(placed, entity, id);
        }
        let symbol = &mut self[id];
        symbol.declared_type = ty.or(symbol.declared_type);
        symbol.attributes.extend(attributes);
        let shared_bounds = attributes.iter().find_map(|attribute| match attribute {
            Attribute::Dimension(bounds) => Some(bounds),
            _ => None,
        });
        if let Some(bounds) = [Some(&entity.bounds), shared_bounds]
            .into_iter()
            .flatten()
            .find(|bounds| !bounds.is_empty())
        {
            symbol.bounds = bounds;
            symbol.rank = bounds.len();
        }
        if symbol.role == Role::Object && symbol.has(&Attribute::External) {
            symbol.role = Role::External;
        }
        if symbol.has(&Attribute::Intrinsic) {
            symbol.role = Role::Intrinsic;
        }
        if self[scope].kind == ScopeKind::DerivedType
            && ty.is_some()
            && !self[scope].components.contains(&id)
        {
            self[scope].components.push(id);
        }
        if let (true, Some(Initialiser::Value(value))) =
            (self[id].is_constant(), &entity.initialiser)
        {
            self.add_indices(placed, value);
            self.define_constant(scope, id, value);
        }
        id
    }

    fn define_constant(&mut self, scope: ScopeId, id: SymbolId, value: &'a Expr) {
        let value = self.typed(scope, value);
        let values: Vec<_> = self
            .lanes()
            .map(|lane| self.evaluate_for(id, &value, lane))
            .collect();
        let is_redefined = !self[id].values.is_empty() && self[id].values != values;
        // A constant with two values is unknown: whatever needs its value reports that.
        self[id].values = if is_redefined {
            vec![None; values.len()]
        } else {
            values
        };
    }

    fn report_conflict(&mut self, placed: Placed<'a>, entity: &Entity, earlier: SymbolId) {
        let message = format!(
            "`{}` has another type at {}",
            entity.name.text,
            self.describe(self[earlier].location)
        );
        self.report(
            &CONFLICTING_DECLARATIONS,
            placed.at(entity.name.span),
            message,
        );
    }

    fn declare_enumerators(&mut self, placed: Placed<'a>, entities: &'a [Entity]) {
        static CONSTANT: [Attribute; 1] = [Attribute::Parameter];
        let position = self[placed.scope].statements.partition_point(|&index| {
            self.statements[index].statement.span.start < placed.statement.span.start
        });
        let before = position
            .checked_sub(1)
            .map(|position| self.statements[self[placed.scope].statements[position]]);
        let mut previous = match before.map(|before| &before.statement.kind) {
            Some(Kind::Enumerator(earlier)) => earlier
                .last()
                .and_then(|last| self.lookup(placed.scope, &last.name.text)),
            _ => None,
        };
        for entity in entities {
            let symbol = self.declare_entity(placed, entity, Some(Type::INTEGER), &CONSTANT);
            if entity.initialiser.is_none() {
                let value = match previous.map(|previous| self[previous].values.first()) {
                    None => Some(Value::Integer(0)),
                    Some(Some(Some(Value::Integer(value)))) => {
                        value.checked_add(1).map(Value::Integer)
                    }
                    Some(_) => None,
                };
                self[symbol].values = self.lanes().map(|_| value.clone()).collect();
            }
            previous = Some(symbol);
        }
    }

    fn declare_procedure(
        &mut self,
        placed: Placed<'a>,
        entity: &'a Entity,
        interface: Option<&'a TypeSpec>,
        attributes: &'a [Attribute],
    ) {
        let scope = placed.scope;
        let symbol = self.symbol_for(placed, &entity.name);
        self[symbol].attributes.extend(attributes);
        self[symbol].attributes.push(&Attribute::External);
        let in_type = self[scope].kind == ScopeKind::DerivedType;
        let is_pointer = attributes.contains(&Attribute::Pointer);
        let intrinsic_result = interface.and_then(|spec| self.intrinsic_interface(scope, spec));
        self[symbol].role = match (interface, &entity.initialiser) {
            _ if intrinsic_result.is_some() => {
                self[symbol].declared_type = intrinsic_result;
                Role::External
            }
            (
                Some(TypeSpec {
                    base: BaseType::Derived { name, .. },
                    ..
                }),
                _,
            ) if self.lookup_type(scope, &name.text).is_none() => Role::Like(name),
            (Some(spec), _) => {
                self[symbol].declared_type = Some(self.declared_spec(placed, spec));
                Role::External
            }
            (
                None,
                Some(Initialiser::Target(Expr {
                    kind: ExprKind::Name(target),
                    ..
                })),
            ) if !is_pointer => Role::Like(target),
            (None, _) if in_type && !is_pointer => Role::Like(&entity.name),
            (None, _) => Role::External,
        };
        if in_type && is_pointer {
            self[scope].components.push(symbol);
        }
    }

    /// The result, if the interface is that of an intrinsic function of ported reals: `procedure(sin)`.
    fn intrinsic_interface(&self, scope: ScopeId, spec: &TypeSpec) -> Option<Type> {
        let BaseType::Derived { name, .. } = &spec.base else {
            return None;
        };
        let symbol = self.lookup(scope, &name.text);
        let is_intrinsic = symbol.is_none_or(|symbol| self[symbol].role == Role::Intrinsic);
        let intrinsic = super::Intrinsic::named(&name.text).filter(|_| is_intrinsic)?;
        Some(self.as_treated(scope, self.passed_form(intrinsic)?.1))
    }

    fn generic_symbol(&mut self, placed: Placed<'a>, key: &str) -> SymbolId {
        let symbol = self.local_symbol(placed.scope, key, placed.at(placed.statement.span));
        if self[symbol].role == Role::Object {
            self[symbol].role = Role::Generic;
        }
        symbol
    }

    fn add_specifics(
        &mut self,
        generic: Option<SymbolId>,
        names: impl IntoIterator<Item = &'a Name>,
    ) {
        if let Some(generic) = generic {
            self[generic].specifics.extend(names);
        }
    }
}

fn signature(scope: ScopeId, header: &ProcedureHeader) -> Signature<'_> {
    let result = header.result.as_ref().unwrap_or(&header.name);
    Signature {
        scope,
        dummies: header
            .dummies
            .iter()
            .map(|dummy| dummy.text.as_str())
            .collect(),
        result: (header.form == ProcedureForm::Function).then_some(&result.text),
        header: Some(header),
    }
}
