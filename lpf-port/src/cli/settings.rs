//! The port options. Each is a flag and a key of `lpf.toml`.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use lpf_port::source::{Form, ReadOptions};
use lpf_port::syntax::split_word;
use lpf_port::{
    InterfaceModule, Io, Keep, Names, Options, Precision, PrefixPattern, Target, Thresholds,
};
use serde::{Deserialize, Deserializer, de};

use super::{Failure, Result};

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    #[arg(long, value_name = "TYPE", help = target_help())]
    to: Option<Parsed<Target>>,
    /// The reals to port: real32 (single precision) or real64 (double precision) [default: real32]
    #[arg(long, value_name = "KIND")]
    from: Option<Parsed<Precision>>,
    /// Leave native a file ('io/*.f90'), a unit or variable (total), or a unit's variable (solve:total)
    #[arg(long, value_name = "PATTERN")]
    keep: Vec<Parsed<Keep>>,
    /// What becomes of a name like saxpy: strip (axpy), typed (bf16_axpy) or keep [default: strip]
    #[arg(long, value_name = "STYLE")]
    names: Option<Parsed<Names>>,
    /// More names with a precision prefix, as in 's?aupd' or '*(_sp)'
    #[arg(long = "strip-prefix", value_name = "PATTERN")]
    prefixes: Vec<Parsed<PrefixPattern>>,
    /// How formats write ported reals: dt (DT descriptors where the text stays the same) or cast [default: dt]
    #[arg(long, value_name = "STYLE")]
    io: Option<Parsed<Io>>,
    /// What becomes of LAPACK's scaling thresholds in a narrow format: repair or keep [default: repair]
    #[arg(long, value_name = "CHOICE")]
    thresholds: Option<Parsed<Thresholds>>,
    /// Also write the module NAME_TYPE, with a generic for each ported external procedure
    #[arg(long, value_name = "NAME")]
    interface_module: Option<Parsed<InterfaceModule>>,
    /// Also port the procedures and modules in DIR that the inputs reach
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// Look for included files in DIR too
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// Define a macro of the preprocessor
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    define: Vec<Parsed<Definition>>,
    /// The source form, instead of the one that the extension implies: fixed or free
    #[arg(long)]
    form: Option<Parsed<FormName>>,
    /// The last column of a line [default: 72 in fixed form, 132 in free form]
    #[arg(long, value_name = "N")]
    line_length: Option<LineLength>,
}

fn target_help() -> String {
    let formats: Vec<_> = lpf_runtime::FORMATS
        .iter()
        .map(|format| format.name)
        .collect();
    format!(
        "The type to port to: {} or, for `convert`, generic",
        formats.join(", ")
    )
}

impl Settings {
    /// Makes the paths of a file's settings relative to the file's directory.
    pub fn anchor(&mut self, directory: &Path) {
        for path in self.libraries.iter_mut().chain(&mut self.include) {
            *path = directory.join(&path);
        }
    }

    /// The options of these flags, with those of the file where there is no flag.
    pub fn over(self, file: Self) -> Result<Options> {
        fn one<T>(flag: Option<Parsed<T>>, key: Option<Parsed<T>>) -> Option<T> {
            flag.or(key).map(|value| value.0)
        }
        fn list<T>(flags: Vec<T>, key: Vec<T>) -> Vec<T> {
            if flags.is_empty() { key } else { flags }
        }
        fn all<T>(flags: Vec<Parsed<T>>, key: Vec<Parsed<T>>) -> Vec<T> {
            list(flags, key).into_iter().map(|value| value.0).collect()
        }
        let no_target = "no type to port to\nhelp: pass --to <TYPE>, or set `to` in lpf.toml";
        let mut options =
            Options::new(one(self.to, file.to).ok_or(Failure::Usage(no_target.into()))?);
        options.from = one(self.from, file.from).unwrap_or_default();
        options.keep = all(self.keep, file.keep);
        options.names = one(self.names, file.names).unwrap_or_default();
        options.prefixes = all(self.prefixes, file.prefixes);
        options.io = one(self.io, file.io).unwrap_or_default();
        options.thresholds = one(self.thresholds, file.thresholds).unwrap_or_default();
        options.interface_module = one(self.interface_module, file.interface_module);
        options.libraries = list(self.libraries, file.libraries);
        options.include_directories = list(self.include, file.include);
        options.macros = all(self.define, file.define)
            .into_iter()
            .map(|text| text.0)
            .collect();
        options.reading = ReadOptions {
            form: one(self.form, file.form).map(|name| name.0),
            line_length: self.line_length.or(file.line_length).map(|length| length.0),
        };
        if let Some(format) = options
            .target
            .format()
            .filter(|format| !options.from.holds(format))
        {
            return Err(Failure::Usage(format!(
                "{} is wider than {}\nhelp: port double precision to it, with --from real64",
                format.name, options.from
            )));
        }
        for directory in &options.libraries {
            let unreadable = |error| crate::files::FileError::Read(directory.clone(), error);
            directory.read_dir().map_err(unreadable)?;
        }
        Ok(options)
    }
}

/// A value that a flag and a key spell in the same way.
#[derive(Clone)]
struct Parsed<T>(T);

impl<T: FromStr> FromStr for Parsed<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> std::result::Result<Self, T::Err> {
        text.parse().map(Self)
    }
}

impl<'de, T: FromStr<Err: Display>> Deserialize<'de> for Parsed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}

#[derive(Clone)]
struct Definition(String);

impl FromStr for Definition {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let rest = split_word(text).1;
        let is_valid = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && (rest.is_empty() || rest.starts_with(['=', '(']))
            && !rest.contains(['\n', '\r']);
        is_valid
            .then(|| Self(text.into()))
            .ok_or("a macro is NAME or NAME=VALUE, on one line")
    }
}

#[derive(Clone)]
struct FormName(Form);

impl FromStr for FormName {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match text {
            "fixed" => Ok(Self(Form::Fixed)),
            "free" => Ok(Self(Form::Free)),
            _ => Err("the choices are fixed and free"),
        }
    }
}

#[derive(Clone, Deserialize)]
#[serde(try_from = "usize")]
struct LineLength(usize);

impl TryFrom<usize> for LineLength {
    type Error = &'static str;

    fn try_from(length: usize) -> std::result::Result<Self, Self::Error> {
        let is_valid = (40..=1_000_000).contains(&length);
        is_valid
            .then_some(Self(length))
            .ok_or("a line length is a number from 40 to 1000000")
    }
}

impl FromStr for LineLength {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        text.parse().unwrap_or(0).try_into()
    }
}
