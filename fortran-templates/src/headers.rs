//! The headers for C and C++.

use lpf_runtime::FORMATS;
use minijinja::{Value, context};

use crate::{Compiler, Error, environment};

/// One header. All of them go into one directory.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The file name, such as `lpf_bf16.hpp`.
    pub name: String,
    /// The C or C++ text.
    pub text: String,
}

macro_rules! embed {
    ($extension:literal: $($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../templates/headers/", $name, $extension)))),*]
    };
}

/// Plain C++, which serves every format.
const VERBATIM: &[(&str, &str)] = embed!["":
    "lpf_number.hpp",
    "lpf_number_rounding.hpp",
    "lpf_number_limits.hpp",
    "lpf_number_streams.hpp",
    "lpf_number_eigen.hpp",
    "lpf_number_tlapack.hpp",
];

/// Rendered once.
const SHARED: &[(&str, &str)] = embed![".j2": "lpf.h", "lpf_number_math.hpp"];

/// Rendered for each format that C++ lacks, with its name in place of `T`.
const OF_FORMAT: &[(&str, &str)] =
    embed![".j2": "lpf_T.hpp", "lpf_T_eigen.hpp", "lpf_T_tlapack.hpp"];

/// `lpf.h`, the C++ headers and the adapters. They are the same for every compiler.
pub fn headers() -> Result<Vec<Header>, Error> {
    render_all().map_err(Error)
}

fn render_all() -> Result<Vec<Header>, minijinja::Error> {
    let environment = environment(Compiler::Gfortran)?;
    let render = |name: String, template: &str, variables: Value| {
        let text = environment.render_named_str(&name, template, variables)?;
        Ok::<_, minijinja::Error>(Header { name, text })
    };
    let mut headers = Vec::from_iter(VERBATIM.iter().map(|&(name, text)| Header {
        name: name.to_owned(),
        text: text.to_owned(),
    }));
    for &(name, template) in SHARED {
        headers.push(render(name.to_owned(), template, context! {})?);
    }
    for format in FORMATS.iter().filter(|format| !format.is_wrapper()) {
        for (name, template) in OF_FORMAT {
            let variables = context! {
                f => crate::context::describe(format),
                min_exponent10 => format.tiny().log10().ceil() as i32,
                max_exponent10 => format.huge().log10().floor() as i32,
            };
            headers.push(render(name.replace('T', format.name), template, variables)?);
        }
    }
    Ok(headers)
}
