//! Module files with the OpenMP reductions, which gfortran reads only under `-fopenmp`.
//!
//! Two faults of gfortran cannot be avoided in Fortran, so the files that it writes are amended.
//! It exports no reduction called `max` or `min`, though it imports them. And it crashes on a
//! `use` whose `only:` omits the type of a reduction, unless something else loads that type.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use flate2::read::GzDecoder;
use fortran_templates::Source;

/// The files' folder, beside the library.
pub(super) const FOLDER: &str = "lpf-openmp";

/// The flags that write a module file with its reductions, and no code.
pub(super) const FLAGS: [&str; 2] = ["-fopenmp-simd", "-fsyntax-only"];

/// The sources that declare reductions, and those that pass them on.
pub(super) fn with_reductions(sources: &[Source]) -> Vec<&Source> {
    let declares = |source: &Source| source.text.contains("!$omp declare reduction");
    let mut chosen: Vec<&Source> = Vec::new();
    for source in sources {
        if declares(source) || chosen.iter().any(|used| source.needs.contains(&used.name)) {
            chosen.push(source);
        }
    }
    chosen
}

/// The amended text of a module file. gfortran reads it without compression too.
pub(super) fn amended(module: &Path) -> io::Result<String> {
    let mut text = String::new();
    GzDecoder::new(fs::File::open(module)?).read_to_string(&mut text)?;
    let words: Vec<_> = text.split([' ', '\n', '(']).collect();
    // The file ends with the list of its names. Those that begin with `__vtype_` are always loaded.
    let aliases = words.windows(3).filter_map(|words| match words {
        [number, name, "'lpf_storage'"] if name.contains(char::is_uppercase) => {
            let name = name.trim_matches('\'').to_lowercase();
            (!name.starts_with('_')).then(|| format!(" '__vtype_lpf_{name}' 0 {number}"))
        }
        _ => None,
    });
    let aliases: String = aliases.collect();
    text.insert_str(text.rfind(')').unwrap_or_default(), &aliases);
    Ok(text
        .replace("'.lpfmax.'", "'max'")
        .replace("'.lpfmin.'", "'min'"))
}
