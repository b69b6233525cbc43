//! What a port is asked to do.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use lpf_runtime::{FORMATS, Format};

use crate::keep::Keep;
use crate::model::Natives;
use crate::precision::Precision;
use crate::prefix::PrefixPattern;
use crate::revert::NativeKind;
use crate::source::ReadOptions;

/// The macro that stands for the type in a generic port.
pub(crate) const TYPE_MACRO: &str = "DT";

/// The settings of one port.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The reals that are ported. No format may be wider than they are.
    pub from: Precision,
    /// What they become.
    pub target: Target,
    /// Of the types that the inputs have been ported to before, those that become the target. The
    /// rest stay. With none given, the inputs may have one type beside the target.
    pub types: Vec<Target>,
    /// What is to stay native.
    pub keep: Vec<Keep>,
    /// What becomes of precision prefixes.
    pub names: Names,
    /// The names that have such a prefix, beside those of BLAS and LAPACK.
    pub prefixes: Vec<PrefixPattern>,
    /// What becomes of scaling thresholds that have no meaning in the target format.
    pub thresholds: Thresholds,
    /// Asks for a module with generic interfaces to the ported external procedures.
    pub interface_module: Option<InterfaceModule>,
    /// How ported reals are written.
    pub io: Io,
    /// How the files are read.
    pub reading: ReadOptions,
    /// Directories from which the procedures and modules that the inputs reach are ported too.
    pub libraries: Vec<PathBuf>,
    /// Where included files are looked for, after the includer's directory.
    pub include_directories: Vec<PathBuf>,
    /// The preprocessor's macros, each as `NAME` or `NAME=VALUE`.
    pub macros: Vec<String>,
    pub(crate) direction: Direction,
    /// What stays native because it is so in a port of the same code.
    pub(crate) natives: Natives,
    /// The types that this pass and those after it revert. With none, all.
    pub(crate) reverted_types: Vec<Target>,
}

/// Which way one pass over the sources goes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Direction {
    /// From native reals to the target.
    Forward,
    /// The sources have the target type, and get this kind instead.
    Back(NativeKind),
    /// The sources have the target type, and get this type instead.
    Across(Target),
}

impl Options {
    /// The type that a pass writes, or on the way back the one that it reads.
    pub(crate) fn written(&self) -> Target {
        match self.direction {
            Direction::Across(to) => to,
            Direction::Forward | Direction::Back(_) => self.target,
        }
    }

    /// The default settings for a target.
    pub fn new(target: Target) -> Self {
        Self {
            from: Precision::default(),
            target,
            types: Vec::new(),
            keep: Vec::new(),
            names: Names::default(),
            io: Io::default(),
            prefixes: Vec::new(),
            thresholds: Thresholds::default(),
            interface_module: None,
            reading: ReadOptions::default(),
            libraries: Vec::new(),
            include_directories: Vec::new(),
            macros: Vec::new(),
            direction: Direction::Forward,
            natives: Natives::default(),
            reverted_types: Vec::new(),
        }
    }
}

/// The type that a port is written for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// One format.
    Format(&'static Format),
    /// `type(DT)`, for which the preprocessor selects the format.
    Generic,
}

impl Target {
    /// The one format, unless the target is generic.
    pub fn format(self) -> Option<&'static Format> {
        match self {
            Self::Format(format) => Some(format),
            Self::Generic => None,
        }
    }

    /// Every format that the port must be right for.
    pub(crate) fn formats(self, from: Precision) -> &'static [Format] {
        let fitting = FORMATS.partition_point(|format| from.holds(format));
        self.format()
            .map_or(&FORMATS[..fitting], std::slice::from_ref)
    }

    pub(crate) fn type_name(self) -> &'static str {
        self.format().map_or(TYPE_MACRO, |format| format.name)
    }

    /// The target whose ports use `module`.
    pub(crate) fn of_module(module: &str) -> Option<Self> {
        let name = module.strip_prefix("lpf_")?;
        name.strip_prefix("blas_").unwrap_or(name).parse().ok()
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "generic" {
            return Ok(Self::Generic);
        }
        Format::named(text).map(Self::Format).ok_or_else(|| {
            let names: Vec<_> = FORMATS.iter().map(|format| format.name).collect();
            format!("the types are {} and generic", names.join(", "))
        })
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.format().map_or("generic", |format| format.name))
    }
}

/// How a port writes its ported reals under an explicit format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Io {
    /// With DT descriptors wherever the text is sure to stay the same, and else through casts.
    #[default]
    Dt,
    /// Through casts only, so that formats stay as they are.
    Cast,
}

impl FromStr for Io {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "dt" => Ok(Self::Dt),
            "cast" => Ok(Self::Cast),
            _ => Err("the choices are dt and cast".into()),
        }
    }
}

/// What becomes of a scaling threshold, such as `sqrt(safmin)/eps`, in too narrow a format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Thresholds {
    /// Those of BLAS and LAPACK are repaired, each with a note. Others get a warning.
    #[default]
    Repair,
    /// All stay as they are, with a warning.
    Keep,
}

impl FromStr for Thresholds {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "repair" => Ok(Self::Repair),
            "keep" => Ok(Self::Keep),
            _ => Err("the choices are repair and keep".into()),
        }
    }
}

/// The name of an interface module, to which the port adds its type: `lpf_lapack`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InterfaceModule(String);

impl InterfaceModule {
    /// The module's whole name, such as `lpf_lapack_bf16`.
    pub fn name(&self, target: Target) -> String {
        format!("{}_{target}", self.0)
    }
}

impl FromStr for InterfaceModule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.to_ascii_lowercase();
        let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match name.as_str() {
            "lpf" | "lpf_blas" => Err("the runtime has modules of that name".into()),
            _ if is_name && name.len() <= 50 => Ok(Self(name)),
            _ => Err("it must be a Fortran name of at most 50 characters".into()),
        }
    }
}

/// What becomes of the precision prefix of a BLAS or LAPACK routine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Names {
    /// `saxpy` becomes `axpy`, or takes the typed name where that would clash.
    #[default]
    Strip,
    /// `saxpy` becomes `bf16_axpy`.
    Typed,
    /// `saxpy` stays.
    Keep,
}

impl FromStr for Names {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        [Self::Strip, Self::Typed, Self::Keep]
            .into_iter()
            .find(|names| names.to_string() == text)
            .ok_or_else(|| "the choices are strip, typed and keep".to_owned())
    }
}

impl fmt::Display for Names {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Strip => "strip",
            Self::Typed => "typed",
            Self::Keep => "keep",
        })
    }
}
