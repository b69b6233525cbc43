//! What the templates know about the mathematical functions.

use lpf_runtime::{Definition, Format, MATH_FUNCTIONS, MathFunction};
use minijinja::{Environment, Value, context};

use crate::Compiler;

const ENTRIES_PER_LINE: usize = 12;

pub(crate) fn add_globals(environment: &mut Environment, compiler: Compiler) {
    let functions = MATH_FUNCTIONS
        .iter()
        .map(|function| describe(function, compiler));
    environment.add_global("math_functions", Value::from_iter(functions));
    environment.add_function("math_table", table);
}

fn describe(function: &MathFunction, compiler: Compiler) -> Value {
    let is_native = match compiler {
        Compiler::Gfortran => !function.name.ends_with("pi"),
        Compiler::Flang => !function.name.starts_with("cotan"),
    };
    context! {
        name => function.name,
        keywords => Value::from_iter(function.keywords.iter().copied()),
        has_order => matches!(function.definition, Definition::OfOrder(_)),
        with_two_arguments => function.with_two_arguments().map_or("", |other| other.name),
        is_native,
    }
}

/// The bits of the results for the bits -128 to 127, as lines of Fortran. Only a function of one
/// argument in an 8-bit format has any.
fn table(format: &str, function: &str) -> Vec<String> {
    let format = Format::named(format).filter(|format| format.storage_bits() == 8);
    let definition = MathFunction::named(function).map(|function| function.definition);
    let (Some(format), Some(Definition::Unary(function))) = (format, definition) else {
        return Vec::new();
    };
    let result = |bits: i8| format.encode(function(format.decode(bits as u64))) as i8;
    let entries: Vec<_> = (i8::MIN..=i8::MAX)
        .map(|bits| result(bits).to_string())
        .collect();
    entries
        .chunks(ENTRIES_PER_LINE)
        .map(|line| line.join(", "))
        .collect()
}
