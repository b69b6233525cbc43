//! Generic code may name the runtime's modules by macros, which only its build defines.

use crate::diagnostic::{Diagnostic, code};
use crate::model::ParsedFile;
use crate::options::TYPE_MACRO;
use crate::port::{Input, at, parse, read};
use crate::source::{ReadOptions, Span};
use crate::syntax::{BaseType, StatementKind};

code! {
    /// A file declares `type(DT)`, and no input uses a module of the runtime. If it uses a module
    /// that no input defines, and whose name is in capitals and has MOD or LPF in it, that is
    /// taken for a macro: of `lpf_blas_generic` if it has BLAS in it, and else of `lpf_generic`.
    /// Otherwise the file stays as it is.
    MODULE_OUT_OF_SIGHT = Warning("LPF303", "generic code that names no module of the runtime"),
    help: "define the build's macros with `-D`, or add the modules that the file uses to the inputs"
}

/// The macros that let such inputs be read, and a warning for each file.
pub fn assume(inputs: &[Input], reading: &ReadOptions) -> (Vec<String>, Vec<Diagnostic>) {
    let parsed = inputs
        .iter()
        .filter_map(|input| read(input.clone(), reading).and_then(parse).ok());
    let files: Vec<_> = parsed.collect();
    let provided: Vec<_> = files.iter().flat_map(ParsedFile::provides).collect();
    let (mut macros, mut warnings) = (Vec::new(), Vec::new());
    for file in files.iter().filter(|file| file.source.is_preprocessed()) {
        let Some(span) = generic_declaration(file) else {
            continue;
        };
        let definition = |kind: &StatementKind| {
            let StatementKind::Use { module, .. } = kind else {
                return None;
            };
            let name = file.source.text(module.span);
            let is_macro = !name.contains(char::is_lowercase)
                && (name.contains("MOD") || name.contains("LPF"));
            let value = if name.contains("BLAS") {
                "lpf_blas_generic"
            } else {
                "lpf_generic"
            };
            (is_macro && !provided.contains(&module.text)).then(|| format!("{name}={value}"))
        };
        let mut own: Vec<_> = file
            .statements
            .iter()
            .filter_map(|it| definition(&it.kind))
            .collect();
        own.sort();
        own.dedup();
        let message = match own.is_empty() {
            true => format!(
                "`{TYPE_MACRO}` stays, since nothing shows that it is a type of the runtime"
            ),
            false => format!("this is reverted as if with -D{}", own.join(" -D")),
        };
        warnings.push(at(&file.source, &MODULE_OUT_OF_SIGHT, span, message));
        macros.append(&mut own);
    }
    (macros, warnings)
}

/// The first `type(DT)` of a file that defines no such type.
fn generic_declaration(file: &ParsedFile) -> Option<Span> {
    let is_macro = |span: Span| file.source.text(span) == TYPE_MACRO;
    let defines_it = |kind: &StatementKind| matches!(kind, StatementKind::DerivedType { name, .. } if is_macro(name.span));
    let mut specs = file.statements.iter().flat_map(|it| it.type_specs());
    let first = specs
        .find(|spec| matches!(&spec.base, BaseType::Derived { name, .. } if is_macro(name.span)))?;
    (!file.statements.iter().any(|it| defines_it(&it.kind))).then_some(first.span)
}
