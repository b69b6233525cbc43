//! What the runtime's modules export, as Fortran that the model reads and nobody compiles.

use lpf_runtime::{BLAS_ROUTINES, FORMATS, Format};

use super::{Intrinsic, Porting};
use crate::lapack_names;
use crate::options::Target;

/// The module that defines the types.
pub(super) const STORAGE: &str = "lpf_storage";

const GENERICS: &str = "operator(+) operator(-) operator(*) operator(/) operator(**) operator(==) \
    operator(/=) operator(<) operator(<=) operator(>) operator(>=) assignment(=) write(formatted)";

/// The names that only `lpf_ieee` extends.
const OF_IEEE: [&str; 2] = ["ieee_class", "ieee_value"];

/// The other names of bf16's converting routines.
pub(super) const BLAS_ALIASES: [(&str, &str); 4] = [
    ("copy_b2s", "copy_to_real32"),
    ("copy_s2b", "copy_from_real32"),
    ("lacpy_b2s", "lacpy_to_real32"),
    ("lacpy_s2b", "lacpy_from_real32"),
];

/// A module of the runtime that programs use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RuntimeModule {
    /// `lpf_T` or `lpf_generic`.
    Operations(Target),
    Blas(Target),
    Lapack(Target),
    Ieee,
    Types,
    Xerbla,
}

impl RuntimeModule {
    pub fn named(module: &str) -> Option<Self> {
        let name = module.strip_prefix("lpf_")?;
        let of = |prefix: &str| name.strip_prefix(prefix)?.parse().ok();
        match name {
            "ieee" => Some(Self::Ieee),
            "types" => Some(Self::Types),
            "xerbla" => Some(Self::Xerbla),
            _ => (of("").map(Self::Operations))
                .or_else(|| of("blas_").map(Self::Blas))
                .or_else(|| of("lapack_").map(Self::Lapack)),
        }
    }

    /// The one format that it serves.
    pub fn format(self) -> Option<&'static Format> {
        match self {
            Self::Operations(target) | Self::Blas(target) | Self::Lapack(target) => target.format(),
            Self::Ieee | Self::Types | Self::Xerbla => None,
        }
    }
}

fn module(name: &str, body: &str) -> String {
    format!("module {name}\n{body}end module\n")
}

/// Statements that give the names an attribute.
fn listed(attribute: &str, names: impl IntoIterator<Item = impl Into<String>>) -> String {
    let names: Vec<String> = names.into_iter().map(Into::into).collect();
    let statement = |names: &[String]| format!("{attribute} :: {}\n", names.join(", &\n"));
    names.chunks(100).map(statement).collect()
}

fn for_each_format(text: impl Fn(&str) -> String) -> String {
    FORMATS.iter().map(|format| text(format.name)).collect()
}

/// All modules but LAPACK's.
pub(super) fn declarations() -> String {
    let types = for_each_format(|name| format!("type {name}\ninteger value\nend type\n"));
    let overloaded = Intrinsic::all()
        .filter(|it| it.porting == Porting::Overloaded && !OF_IEEE.contains(&it.name))
        .map(|it| it.name);
    let generics = GENERICS.split_whitespace();
    let operations = listed("intrinsic", overloaded.chain(["real", "dble"]))
        + &listed("external", ["isinf", "lpf_update", "lpf_index", "lpf_size"])
        + &generics
            .map(|generic| format!("interface {generic}\nend interface\n"))
            .collect::<String>();
    let of_format = |name: &str| {
        let specifics = BLAS_ROUTINES.iter().map(|it| format!("{name}_{}", it.name));
        let aliases = BLAS_ALIASES.iter().filter(|_| name == "bf16");
        let blas = listed("external", specifics) + &listed("external", aliases.map(|it| it.0));
        let own =
            format!("use {STORAGE}, only: {name}\nuse lpf_operations\nexternal {name}_saturated\n");
        module(&format!("lpf_{name}"), &own)
            + &module(
                &format!("lpf_blas_{name}"),
                &format!("use lpf_blas_generics\n{blas}"),
            )
    };
    let blas_generics = BLAS_ROUTINES.iter().map(|routine| routine.generic);
    let others = ["sdsdot", "lpf_set_accumulate", "lpf_get_accumulate"];
    let selectors = (1..=FORMATS.len()).map(|count| format!("lpf_of{count}"));
    let generic =
        for_each_format(|name| format!("use lpf_{name}\n")) + &listed("external", selectors);
    let handlers = ["xerbla_set_function_f77", "xerbla_set_function_f90"];
    [
        module(STORAGE, &types),
        module("lpf_operations", &operations),
        module(
            "lpf_blas_generics",
            &listed("external", blas_generics.chain(others)),
        ),
        for_each_format(of_format),
        module("lpf_generic", &generic),
        module(
            "lpf_blas_generic",
            &for_each_format(|name| format!("use lpf_blas_{name}\n")),
        ),
        module("lpf_ieee", &listed("intrinsic", OF_IEEE)),
        module(
            "lpf_types",
            "use iso_fortran_env, only: int32, int64\nexternal lpf_get_wtime\n",
        ),
        module("lpf_xerbla", &listed("external", handlers)),
    ]
    .concat()
}

/// The modules that `lapack install` writes.
pub(super) fn lapack_declarations() -> String {
    let generics = lapack_names::stems().filter(|stem| Intrinsic::named(stem).is_none());
    let of_format = |name: &str| {
        let specifics = lapack_names::stems().map(|stem| format!("{name}_{stem}"));
        let body = format!("use lpf_lapack_generics\n{}", listed("external", specifics));
        module(&format!("lpf_lapack_{name}"), &body)
    };
    module("lpf_lapack_generics", &listed("external", generics)) + &for_each_format(of_format)
}
