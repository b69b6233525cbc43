//! The port options. Each is a flag and a key of `lpf.toml`.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use lpf_port::{InterfaceModule, Io, Keep, Names, Options, Precision, Target, Thresholds};
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer, de};

use super::{Failure, Result};

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    // Its flag is each command's own.
    #[arg(skip)]
    to: Option<Parsed<Target>>,
    /// The reals to port: real32 (single precision) or real64 (double precision) [default: real32]
    #[arg(long, value_name = "KIND")]
    from: Option<Parsed<Precision>>,
    /// Of several types that the inputs have been ported to, retarget this one and leave the others
    #[arg(long = "type", value_name = "TYPE")]
    types: Vec<Parsed<Target>>,
    /// Leave native a file ('io/*.f90'), a unit or variable (total), or a unit's variable (solve:total)
    #[arg(long, value_name = "PATTERN")]
    keep: Vec<Parsed<Keep>>,
    /// What becomes of a name like saxpy: strip (axpy), typed (bf16_axpy) or keep [default: strip]
    #[arg(long, value_name = "STYLE")]
    names: Option<Parsed<Names>>,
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
    // The keys of `Reading`. Flattening it here would cost the file's errors their places.
    #[arg(skip)]
    #[serde(rename = "prefixes")]
    _prefixes: IgnoredAny,
    #[arg(skip)]
    #[serde(rename = "include")]
    _include: IgnoredAny,
    #[arg(skip)]
    #[serde(rename = "define")]
    _define: IgnoredAny,
    #[arg(skip)]
    #[serde(rename = "form")]
    _form: IgnoredAny,
    #[arg(skip)]
    #[serde(rename = "line-length")]
    _line_length: IgnoredAny,
}

impl Settings {
    /// Makes the paths of a file's settings relative to the file's directory.
    pub fn anchor(&mut self, directory: &Path) {
        for path in &mut self.libraries {
            *path = directory.join(&path);
        }
    }

    /// The options of these flags, with those of the file where there is no flag.
    pub fn over(self, to: Option<Target>, file: Self) -> Result<Options> {
        let no_target = "no type to port to\nhelp: pass --to <TYPE>, or set `to` in lpf.toml";
        let mut options = Options::new(
            to.or(one(None, file.to))
                .ok_or(Failure::Usage(no_target.into()))?,
        );
        options.from = one(self.from, file.from).unwrap_or_default();
        options.types = all(self.types, file.types);
        options.keep = all(self.keep, file.keep);
        options.names = one(self.names, file.names).unwrap_or_default();
        options.io = one(self.io, file.io).unwrap_or_default();
        options.thresholds = one(self.thresholds, file.thresholds).unwrap_or_default();
        options.interface_module = one(self.interface_module, file.interface_module);
        options.libraries = list(self.libraries, file.libraries);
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

/// The flag's value, or else the key's.
pub fn one<T>(flag: Option<Parsed<T>>, key: Option<Parsed<T>>) -> Option<T> {
    flag.or(key).map(|value| value.0)
}

/// The flags' values, or else the key's.
pub fn list<T>(flags: Vec<T>, key: Vec<T>) -> Vec<T> {
    if flags.is_empty() { key } else { flags }
}

pub fn all<T>(flags: Vec<Parsed<T>>, key: Vec<Parsed<T>>) -> Vec<T> {
    list(flags, key).into_iter().map(|value| value.0).collect()
}

/// A value that a flag and a key spell in the same way.
#[derive(Clone)]
pub struct Parsed<T>(T);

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
