//! What `convert` and `run` share: from paths and options to a port without errors.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use lpf_port::source::{Form, ReadOptions};
use lpf_port::{
    InterfaceModule, Names, Options, PortedFile, Precision, PrefixPattern, Target, Thresholds,
};

use super::{Failure, Result, terminal};
use crate::files::Inputs;

#[derive(clap::Args)]
pub struct Porting {
    /// Fortran files, or directories to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(long, value_name = "TYPE", help = target_help())]
    pub to: Target,
    /// The reals to port: real32 (single precision) or real64 (double precision)
    #[arg(long, value_name = "KIND", default_value = "real32")]
    from: Precision,
    /// Leave native a file ('io/*.f90'), a unit or variable (total), or a unit's variable (solve:total)
    #[arg(long, value_name = "PATTERN")]
    keep: Vec<lpf_port::Keep>,
    /// What becomes of a name like saxpy: strip (axpy), typed (bf16_axpy) or keep
    #[arg(long, value_name = "STYLE", default_value = "strip")]
    names: Names,
    /// More names with a precision prefix, as in 's?aupd' or '*(_sp)'
    #[arg(long = "strip-prefix", value_name = "PATTERN")]
    prefixes: Vec<PrefixPattern>,
    /// What becomes of LAPACK's scaling thresholds in a narrow format: repair or keep
    #[arg(long, value_name = "CHOICE", default_value = "repair")]
    thresholds: Thresholds,
    /// Also write the module NAME_TYPE, with a generic for each ported external procedure
    #[arg(long, value_name = "NAME")]
    interface_module: Option<InterfaceModule>,
    /// Also port the procedures and modules in DIR that the inputs reach
    #[arg(long = "library", value_name = "DIR")]
    libraries: Vec<PathBuf>,
    /// Look for included files in DIR too
    #[arg(short = 'I', value_name = "DIR")]
    pub include_directories: Vec<PathBuf>,
    /// Define a macro of the preprocessor
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub macros: Vec<String>,
    /// The source form, instead of the one that the extension implies
    #[arg(long, value_parser = form_parser())]
    form: Option<Form>,
    /// The last column of a line [default: 72 in fixed form, 132 in free form]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(40..=1_000_000))]
    line_length: Option<usize>,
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

fn form_parser() -> impl TypedValueParser<Value = Form> {
    PossibleValuesParser::new(["fixed", "free"]).map(|name| {
        if name == "fixed" {
            Form::Fixed
        } else {
            Form::Free
        }
    })
}

impl Porting {
    pub fn find_inputs(&self) -> Result<Inputs> {
        let inputs = Inputs::find(&self.paths)?;
        for link in &inputs.dangling {
            terminal::warning(format_args!(
                "{}: this link leads nowhere, and is left out",
                link.display()
            ));
        }
        Ok(inputs)
    }

    pub fn reading(&self) -> ReadOptions {
        ReadOptions {
            form: self.form,
            line_length: self.line_length,
        }
    }

    /// Ports the inputs and prints the diagnostics.
    pub fn port(&self, inputs: &Inputs) -> Result<Vec<PortedFile>> {
        if let Some(format) = self.to.format().filter(|format| !self.from.holds(format)) {
            return Err(Failure::Usage(format!(
                "{} is wider than {}\nhelp: port double precision to it, with --from real64",
                format.name, self.from
            )));
        }
        let mut options = Options::new(self.to);
        options.from = self.from;
        options.keep.clone_from(&self.keep);
        options.names = self.names;
        options.prefixes = self.prefixes.clone();
        options.thresholds = self.thresholds;
        options.interface_module = self.interface_module.clone();
        options.reading = self.reading();
        options.libraries = self.libraries.clone();
        options.include_directories = self.include_directories.clone();
        options.macros = self.macros.clone();
        let port = lpf_port::convert(inputs.read()?, &options);
        for diagnostic in &port.diagnostics {
            terminal::message(format_args!("{}\n", diagnostic.render().trim_end()));
        }
        if port.has_errors() {
            return Err(Failure::Unportable);
        }
        Ok(port.files)
    }
}
