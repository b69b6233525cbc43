//! Type declarations: `real`, `real*4` and `real(wp)` become `type(T)`.

use super::Rewriter;
use crate::edit::{Edit, Side};
use crate::model::{Role, SymbolId, Type};
use crate::source::Span;
use crate::syntax::{
    Attribute, Entity, ExprKind, Initialiser, ProcedureForm, ProcedureHeader, TypeSpec,
};

impl<'a> Rewriter<'_, 'a> {
    /// The specifier of the ported type, to stand where `spec` does.
    pub fn ported_spec(&mut self) -> String {
        format!("{}({})", self.cased("type"), self.type_name())
    }

    pub fn retype(&mut self, spec: &TypeSpec) {
        let text = self.ported_spec();
        self.replace(spec.span, text);
    }

    fn symbol_of(&self, entity: &Entity) -> Option<SymbolId> {
        let scope = self.at.scope;
        self.program[scope]
            .symbols
            .get(&entity.name.text)
            .copied()
            .or_else(|| self.program.lookup(scope, &entity.name.text))
    }

    fn entity_type(&self, entity: &Entity) -> Type {
        match self.symbol_of(entity) {
            // The type of an intrinsic function is not ours to change.
            Some(symbol) if self.program[symbol].role == Role::Intrinsic => {
                self.program.original(self.program.type_of(symbol))
            }
            Some(symbol) => self.program.type_of(symbol),
            None => Type::Unknown,
        }
    }

    pub fn procedure_header(&mut self, header: &'a ProcedureHeader) {
        let symbols = &self.program[self.at.scope].symbols;
        let result = symbols
            .get(&header.result.as_ref().unwrap_or(&header.name).text)
            .copied();
        let is_ported = |symbol| self.program.type_of(symbol) == Type::Ported;
        let returns_ported = result.is_some_and(is_ported);
        let mut results = symbols
            .values()
            .filter(|&&symbol| self.program[symbol].is_result);
        if header.form == ProcedureForm::Entry
            && results.any(|&other| is_ported(other) != returns_ported)
        {
            self.not_covered(
                header.name.span,
                "an entry whose result shares storage with one of another type",
            );
        }
        match &header.type_spec {
            Some(spec) if returns_ported => self.retype(spec),
            Some(spec) => self.type_parameters(spec),
            None => {}
        }
    }

    pub fn procedure_declaration(
        &mut self,
        interface: Option<&'a TypeSpec>,
        entities: &'a [Entity],
    ) {
        let Some(entities) = self.prune_imported(entities) else {
            return;
        };
        let is_typed_here = |entity| {
            self.symbol_of(entity)
                .is_some_and(|symbol| self.program[symbol].declared_type.is_some())
        };
        if let Some(spec) = interface.filter(|_| {
            entities
                .iter()
                .any(|entity| is_typed_here(entity) && self.entity_type(entity) == Type::Ported)
        }) {
            self.retype(spec);
        } else if let Some(spec) = interface
            && matches!(spec.base, crate::syntax::BaseType::Derived { .. })
            && is_typed_here(entities[0])
        {
            // The interface is that of an intrinsic such as `nint`, whose argument is ported.
            match self.entity_type(entities[0]) {
                Type::INTEGER => self.replace(spec.span, self.cased("integer")),
                Type::DOUBLE => self.replace(spec.span, self.cased("double precision")),
                _ => {}
            }
        }
        for entity in entities {
            if let (Some(Initialiser::Target(target)), Some(symbol)) =
                (&entity.initialiser, self.symbol_of(entity))
                && self.program[symbol].has(&Attribute::Pointer)
            {
                self.check_passed_procedure(&self.typed(target));
            }
        }
    }

    pub fn declaration(&mut self, spec: &'a TypeSpec, entities: &'a [Entity]) {
        let Some(entities) = self.prune_imported(entities) else {
            return;
        };
        for bound in self.at.statement.shared_bounds() {
            self.specification(&self.typed(bound));
        }
        let is_ported: Vec<_> = entities
            .iter()
            .map(|entity| self.entity_type(entity) == Type::Ported)
            .collect();
        if is_ported[0] {
            self.retype(spec);
        } else {
            self.type_parameters(spec);
        }
        for (pair, is_ported) in entities.windows(2).zip(is_ported.windows(2)) {
            if is_ported[0] != is_ported[1] {
                self.split_declaration(
                    spec,
                    Span::new(pair[0].span.end, pair[1].span.start),
                    is_ported[1],
                );
            }
        }
        self.entities(entities);
    }

    /// Starts a new statement at `gap`, between an entity that is ported and one that is not.
    fn split_declaration(&mut self, spec: &TypeSpec, gap: Span, is_ported: bool) {
        let first = self.at.statement.entities()[0].span;
        let attributes = self.text(Span::new(spec.span.end, first.start)).trim_end();
        let spec = if is_ported {
            self.ported_spec()
        } else {
            self.text(spec.span).to_owned()
        };
        // The gap may hold entities that have been pruned.
        let is_within =
            |edit: &mut Edit| matches!(edit, Edit::Replace { span, .. } if gap.contains(*span));
        self.edits
            .extract_if(self.first_edit.., is_within)
            .for_each(drop);
        self.quote_if_whole();
        self.replace(gap, format!("\n{spec}{attributes} "));
    }

    pub fn attribute_statement(&mut self, attribute: &Attribute, entities: &'a [Entity]) {
        if matches!(attribute, Attribute::Intrinsic | Attribute::External) {
            self.prune_imported(entities);
        } else {
            self.entities(entities.iter().collect());
        }
    }

    /// Ports the bounds, lengths and initialisers of entities.
    pub fn entities(&mut self, entities: Vec<&'a Entity>) {
        for entity in entities {
            let ty = self.entity_type(entity);
            for bound in &entity.bounds {
                self.specification(&self.typed(bound));
            }
            match &entity.length {
                Some(length) if ty == Type::Ported => self.remove_length(entity, length.span),
                Some(length) => self.specification(&self.typed(length)),
                None => {}
            }
            match &entity.initialiser {
                Some(Initialiser::Value(value)) => {
                    let value = self.typed(value);
                    self.constant(&value, ty);
                    self.check_initial_threshold(entity, &value);
                }
                Some(Initialiser::Data(values)) if ty == Type::Ported => {
                    self.move_to_data_statement(entity, values)
                }
                Some(Initialiser::Data(values)) => self.data_values(values, ty),
                Some(Initialiser::Target(_)) | None => {}
            }
        }
    }

    /// Drops the `*4` of `x*4`.
    fn remove_length(&mut self, entity: &Entity, length: Span) {
        let before = self.text(Span::new(entity.span.start, length.start));
        if let Some(star) = before.rfind('*') {
            self.quote_if_whole();
            self.replace(Span::new(entity.span.start + star as u32, length.end), "");
        }
    }

    /// gfortran takes `x /1.0/` for intrinsic types only.
    fn move_to_data_statement(&mut self, entity: &Entity, values: &'a [crate::syntax::DataValue]) {
        let mut texts = Vec::new();
        for value in values {
            let repeat = value
                .repeat
                .as_ref()
                .map(|repeat| format!("{}*", self.text(repeat.span)))
                .unwrap_or_default();
            let constant = self.typed(&value.value);
            let is_named =
                constant.ty == Type::Ported && matches!(value.value.kind, ExprKind::Name(_));
            let Some(text) = (if is_named {
                Some(self.text(constant.span()).to_owned())
            } else {
                self.bits_of(&constant)
            }) else {
                return;
            };
            texts.push(repeat + &text);
        }
        let Some(first) = values
            .first()
            .map(|value| value.repeat.as_ref().unwrap_or(&value.value).span)
        else {
            return;
        };
        self.quote_if_whole();
        let declared = self
            .text(Span::new(entity.span.start, first.start))
            .trim_end()
            .trim_end_matches('/')
            .trim_end();
        self.replace(
            Span::new(entity.span.start + declared.len() as u32, entity.span.end),
            "",
        );
        // A later statement may give the array its bounds, so DATA follows all declarations.
        let line = self.end_of_declarations();
        let text = format!(
            "{} {} /{}/",
            self.cased("data"),
            self.text(entity.name.span),
            texts.join(", ")
        );
        self.edits.push(Edit::Insert {
            line,
            side: Side::After,
            indent_like: self.at.statement.span,
            text,
        });
    }

    fn end_of_declarations(&self) -> Span {
        let declarations = self
            .program
            .statements_of(self.at.scope)
            .filter(|placed| !placed.statement.entities().is_empty());
        declarations
            .last()
            .map_or(self.at.statement.span, |placed| placed.statement.span)
    }
}
