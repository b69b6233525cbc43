//! Finds and reads `lpf.toml`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{env, fs};

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::reading::Reading;
use super::settings::Settings;
use super::{Failure, Result};
use crate::files::FileError;

const FILE_NAME: &str = "lpf.toml";

/// The settings in the given file, else in the one that is nearest to the inputs, if any.
pub fn read(given: Option<&Path>, inputs: &[PathBuf]) -> Result<(Settings, Reading)> {
    let found = match given {
        Some(path) => Some(path.to_owned()),
        None => find(inputs)?,
    };
    let Some(path) = found else {
        return Ok(Default::default());
    };
    let text = fs::read_to_string(&path).map_err(|error| FileError::Read(path.clone(), error))?;
    let refuse = |error| refusal(&path, &text, &error);
    let mut settings: Settings = toml::from_str(&text).map_err(refuse)?;
    let mut reading: Reading = toml::from_str(&text).map_err(refuse)?;
    let directory = path.parent().unwrap_or(&path);
    settings.anchor(directory);
    reading.anchor(directory);
    Ok((settings, reading))
}

pub fn find(inputs: &[PathBuf]) -> Result<Option<PathBuf>> {
    let here = env::current_dir().unwrap_or_default();
    let nearest = |input: &PathBuf| {
        let directory = if input.is_dir() {
            input.clone()
        } else {
            Path::new(".").join(input.parent()?)
        };
        let directory = directory.canonicalize().ok()?;
        let path = directory
            .ancestors()
            .map(|above| above.join(FILE_NAME))
            .find(|path| path.is_file())?;
        Some(path.strip_prefix(&here).unwrap_or(&path).to_owned())
    };
    let mut found = inputs
        .iter()
        .filter_map(nearest)
        .collect::<BTreeSet<_>>()
        .into_iter();
    match (found.next(), found.next()) {
        (Some(first), Some(second)) => Err(Failure::Usage(format!(
            "the inputs lead to both {} and {}\nhelp: choose one with --config",
            first.display(),
            second.display()
        ))),
        (first, _) => Ok(first),
    }
}

fn refusal(path: &Path, text: &str, error: &toml::de::Error) -> Failure {
    let place = AnnotationKind::Primary.span(error.span().unwrap_or_default());
    let snippet = Snippet::source(text)
        .path(path.to_string_lossy())
        .annotation(place);
    let report = Level::ERROR
        .no_name()
        .primary_title(error.message())
        .element(snippet);
    Failure::Usage(Renderer::plain().render(&[report]))
}
