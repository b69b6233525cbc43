//! The Fortran modules of the runtime, written once and rendered for each format.
//!
//! Users see `lpf_T` for each type `T`, `lpf_generic`, `lpf_ieee`, `lpf_types` and `lpf_xerbla`.
//! The other modules serve those.

mod context;

use lpf_runtime::{FORMATS, Format};
use minijinja::syntax::SyntaxConfig;
use minijinja::{Environment, UndefinedBehavior, Value, context};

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
    /// The format that the file belongs to, if it belongs to just one.
    pub format: Option<&'static str>,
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

/// The parts of `lpf_T`. Each defines the macros `interfaces(f)` and `procedures(f)`.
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
    "topics/inquiry",
    "topics/output",
];

const FRAMES: &[(&str, &str)] = embed!["format", "generic", "macros", "ieee_names"];

/// Every source of the runtime, each after those it needs.
pub fn sources(compiler: Compiler) -> Result<Vec<Source>, Error> {
    render_all(compiler).map_err(Error)
}

fn render_all(compiler: Compiler) -> Result<Vec<Source>, minijinja::Error> {
    let environment = environment(compiler)?;
    let render = |template: &str, format: Option<&'static Format>, needs: &[Source]| {
        let f = format.map(context::describe);
        Ok::<_, minijinja::Error>(Source {
            name: format!("lpf_{}.f90", format.map_or(template, |f| f.name)),
            text: environment.get_template(template)?.render(context! { f })?,
            format: format.map(|f| f.name),
            needs: needs.iter().map(|source| source.name.clone()).collect(),
        })
    };
    let mut shared = Vec::new();
    for (name, _) in SHARED {
        shared.push(render(name, None, &shared)?);
    }
    let formats = FORMATS
        .iter()
        .map(|format| render("format", Some(format), &shared))
        .collect::<Result<Vec<_>, _>>()?;
    let generic = render("generic", None, &formats)?;
    let standalone = STANDALONE
        .iter()
        .map(|(name, _)| render(name, None, &shared))
        .collect::<Result<Vec<_>, _>>()?;
    Ok([shared, formats, vec![generic], standalone].concat())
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
    for (name, text) in [SHARED, STANDALONE, TOPICS, FRAMES].concat() {
        environment.add_template(name, text)?;
    }
    environment.add_global(
        "topics",
        Value::from_iter(TOPICS.iter().map(|&(name, _)| name)),
    );
    context::add_globals(&mut environment, compiler);
    Ok(environment)
}
