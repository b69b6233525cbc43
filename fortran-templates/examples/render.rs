//! Writes the runtime's Fortran and its headers into a directory: `render DIR [gfortran|flang]`.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use fortran_templates::{Compiler, headers, sources};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let (directory, compiler) = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [directory] | [directory, "gfortran"] => (directory, Compiler::Gfortran),
        [directory, "flang"] => (directory, Compiler::Flang),
        _ => return Err("usage: render DIR [gfortran|flang]".into()),
    };
    fs::create_dir_all(directory)?;
    for source in sources(compiler)? {
        fs::write(Path::new(directory).join(source.name), source.text)?;
    }
    for header in headers()? {
        fs::write(Path::new(directory).join(header.name), header.text)?;
    }
    Ok(())
}
