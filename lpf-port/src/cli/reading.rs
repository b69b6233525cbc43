//! The options that say how to read the sources, in either direction. Each is a flag and a key of
//! `lpf.toml`.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use lpf_port::PrefixPattern;
use lpf_port::source::{Form, ReadOptions};
use lpf_port::syntax::split_word;
use serde::Deserialize;

use super::settings::{Parsed, all, list, one};

#[derive(clap::Args, Clone, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Reading {
    /// More names with a precision prefix, as in 's?aupd' or '*(_sp)'
    #[arg(long = "strip-prefix", value_name = "PATTERN")]
    prefixes: Vec<Parsed<PrefixPattern>>,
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

/// What the flags and the file come to, as the library takes it.
pub struct Chosen {
    pub prefixes: Vec<PrefixPattern>,
    pub include_directories: Vec<PathBuf>,
    pub macros: Vec<String>,
    pub reading: ReadOptions,
}

impl Reading {
    /// Makes the paths of a file's settings relative to the file's directory.
    pub fn anchor(&mut self, directory: &Path) {
        for path in &mut self.include {
            *path = directory.join(&path);
        }
    }

    /// These flags, with the keys of the file where there is no flag.
    pub fn over(self, file: Self) -> Chosen {
        let definitions = all(self.define, file.define).into_iter();
        Chosen {
            prefixes: all(self.prefixes, file.prefixes),
            include_directories: list(self.include, file.include),
            macros: definitions.map(|text| text.0).collect(),
            reading: ReadOptions {
                form: one(self.form, file.form).map(|name| name.0),
                line_length: self.line_length.or(file.line_length).map(|length| length.0),
            },
        }
    }
}

#[derive(Clone)]
struct Definition(String);

impl FromStr for Definition {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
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

    fn from_str(text: &str) -> Result<Self, Self::Err> {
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

    fn try_from(length: usize) -> Result<Self, Self::Error> {
        let is_valid = (40..=1_000_000).contains(&length);
        is_valid
            .then_some(Self(length))
            .ok_or("a line length is a number from 40 to 1000000")
    }
}

impl FromStr for LineLength {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().unwrap_or(0).try_into()
    }
}
