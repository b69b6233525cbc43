//! The Fortran modules of the runtime, written once and rendered for each format.
//!
//! Users see `lpf_T` and `lpf_blas_T` for each type `T`, `lpf_generic`, `lpf_blas_generic`,
//! `lpf_ieee`, `lpf_types` and `lpf_xerbla`, and with flang `lpf_blas_fp16_native` and
//! `lpf_blas_bf16_native`. The other modules serve those. [`headers`] gives the same types to C
//! and C++.

mod blas;
mod context;
mod headers;
mod math;

use std::slice;

use lpf_runtime::FORMATS;
use minijinja::syntax::SyntaxConfig;
use minijinja::{Environment, UndefinedBehavior, Value, context};

pub use headers::{Header, headers};

/// A Fortran compiler that the modules are rendered for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Compiler {
    /// GNU Fortran.
    Gfortran,
    /// LLVM's flang.
    Flang,
}

/// One free-form file, which holds the module of the same name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// The file name, such as `lpf_bf16.f90`.
    pub name: String,
    /// The Fortran text.
    pub text: String,
    /// Whether it holds small procedures that must be inlined into users' loops.
    pub hot: bool,
    /// The names of the sources to compile first.
    pub needs: Vec<String>,
}

/// A fault in one of the embedded templates.
#[derive(Debug, thiserror::Error)]
#[error("cannot render the Fortran runtime: {0:#}")]
pub struct Error(minijinja::Error);

macro_rules! embed {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../templates/", $name, ".f90.j2")))),*]
    };
}

/// Modules that all formats share. Each is rendered once, as `lpf_NAME`, and may use earlier ones.
const SHARED: &[(&str, &str)] = embed![
    "storage",
    "odd_rounding",
    "editing",
    "c_math",
    "ieee_generics"
];

/// Modules that users name and the formats do not need. Each is rendered once, as `lpf_NAME`.
const STANDALONE: &[(&str, &str)] = embed!["ieee", "types", "xerbla"];

/// The shared modules that hot topics call.
const HOT_SHARED: &[&str] = &["odd_rounding"];

/// The parts of `lpf_T`. Each defines the macros `interfaces(f)` and `procedures(f)`, and keeps
/// each `public ::` statement on one line.
///
/// A topic that says `{% set cold = true %}` is compiled once, without link-time optimisation.
/// It may call every topic; the others, which make up `lpf_T_core`, may call only each other.
const TOPICS: &[(&str, &str)] = embed![
    "topics/rounding",
    "topics/conversion",
    "topics/arithmetic",
    "topics/comparison",
    "topics/numeric",
    "topics/whole",
    "topics/model",
    "topics/ieee",
    "topics/random",
    "topics/math",
    "topics/inquiry",
    "topics/integers",
    "topics/reductions",
    "topics/products",
    "topics/openmp",
    "topics/input_output",
];

const BLAS: &[(&str, &str)] = embed!["blas_support", "blas", "blas_generic"];

/// The formats that flang has as kinds of its own.
const FLANG_KINDS: [(&str, u8); 2] = [("fp16", 2), ("bf16", 3)];

const FRAMES: &[(&str, &str)] = embed![
    "format",
    "generic",
    "macros",
    "ieee_names",
    "fields",
    "tracing"
];

/// The module that comes before all others in a traced build.
const TRACE: &[(&str, &str)] = embed!["trace"];

/// Every source of the runtime, each after those it needs.
pub fn sources(compiler: Compiler) -> Result<Vec<Source>, Error> {
    render_all(compiler, false).map_err(Error)
}

/// The same modules, but they count what goes wrong in their arithmetic. None of them is hot.
pub fn traced_sources(compiler: Compiler) -> Result<Vec<Source>, Error> {
    render_all(compiler, true).map_err(Error)
}

fn render_all(compiler: Compiler, traced: bool) -> Result<Vec<Source>, minijinja::Error> {
    let mut environment = environment(compiler)?;
    environment.add_global("traced", traced);
    let render = |template: &str, name: &str, variables: Value, hot: bool, needs: &[Source]| {
        Ok::<_, minijinja::Error>(Source {
            name: format!("lpf_{name}.f90"),
            text: environment.get_template(template)?.render(variables)?,
            hot: hot && !traced,
            needs: needs.iter().map(|source| source.name.clone()).collect(),
        })
    };
    let single = |name: &str, needs: &[Source]| {
        render(name, name, context! {}, HOT_SHARED.contains(&name), needs)
    };
    let mut shared = Vec::new();
    let trace = if traced { TRACE } else { &[] };
    for (name, _) in trace.iter().chain(SHARED) {
        shared.push(single(name, &shared)?);
    }
    let (mut cores, mut formats) = (Vec::new(), Vec::new());
    for format in &FORMATS {
        let half = |name: &str, hot: bool, needs: &[Source]| {
            let f = context::describe(format);
            render("format", name, context! { f, hot }, hot, needs)
        };
        let core = half(&format!("{}_core", format.name), true, &shared)?;
        formats.push(half(format.name, false, slice::from_ref(&core))?);
        cores.push(core);
    }
    let generic = single("generic", &formats)?;
    let standalone = STANDALONE
        .iter()
        .map(|(name, _)| single(name, &shared))
        .collect::<Result<Vec<_>, _>>()?;
    let mut blas = vec![single("blas_support", &shared[..trace.len()])?];
    let blas_needs = [single("storage", &[])?, blas[0].clone()];
    for format in &FORMATS {
        let (name, f) = (format!("blas_{}", format.name), context::describe(format));
        let variables = context! { f, native => false };
        blas.push(render("blas", &name, variables, false, &blas_needs)?);
    }
    blas.push(single("blas_generic", &blas)?);
    for format in FORMATS.iter().filter(|_| compiler == Compiler::Flang) {
        if let Some(&(_, native)) = FLANG_KINDS.iter().find(|(name, _)| *name == format.name) {
            let name = format!("blas_{}_native", format.name);
            let variables = context! { f => context::describe(format), native };
            blas.push(render("blas", &name, variables, false, &blas_needs[1..])?);
        }
    }
    Ok([shared, cores, formats, vec![generic], standalone, blas].concat())
}

fn environment(compiler: Compiler) -> Result<Environment<'static>, minijinja::Error> {
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_syntax(
        SyntaxConfig::builder()
            .trim_blocks(true)
            .lstrip_blocks(true)
            .keep_trailing_newline(true)
            .build()?,
    );
    for (name, text) in [TRACE, SHARED, STANDALONE, TOPICS, BLAS, FRAMES].concat() {
        environment.add_template(name, text)?;
    }
    environment.add_global(
        "topics",
        Value::from_iter(TOPICS.iter().map(|&(name, _)| name)),
    );
    context::add_globals(&mut environment, compiler);
    blas::add_globals(&mut environment);
    math::add_globals(&mut environment, compiler);
    Ok(environment)
}
