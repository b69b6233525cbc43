//! The patterns of `--keep`.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use globset::{GlobBuilder, GlobMatcher};

/// Something to leave native: a file (`io/*.f90`), a unit or variable (`total`), or a variable
/// within a unit or type (`solve:total`). `*` and `?` are wildcards, and names ignore case.
#[derive(Clone, Debug)]
pub struct Keep {
    text: String,
    subject: Subject,
}

#[derive(Clone, Debug)]
enum Subject {
    File(GlobMatcher),
    Name(GlobMatcher),
    Variable {
        owner: GlobMatcher,
        name: GlobMatcher,
    },
}

impl Keep {
    /// A path matches if it, or a directory that it is in, ends in the pattern.
    pub(crate) fn matches_file(&self, path: &Path) -> bool {
        let Subject::File(pattern) = &self.subject else {
            return false;
        };
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        absolute
            .ancestors()
            .any(|ancestor| pattern.is_match(ancestor))
    }

    pub(crate) fn matches_unit(&self, name: &str) -> bool {
        matches!(&self.subject, Subject::Name(pattern) if pattern.is_match(name))
    }

    pub(crate) fn matches_variable<'o>(
        &self,
        mut owners: impl Iterator<Item = &'o str>,
        variable: &str,
    ) -> bool {
        match &self.subject {
            Subject::File(_) => false,
            Subject::Name(name) => name.is_match(variable),
            Subject::Variable { owner, name } => {
                name.is_match(variable) && owners.any(|unit| owner.is_match(unit))
            }
        }
    }
}

impl FromStr for Keep {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let glob = |pattern: &str, is_name: bool| {
            if pattern.is_empty() {
                return Err(
                    "a pattern is a file, NAME or UNIT:NAME, and no part of it is empty".to_owned(),
                );
            }
            let built = GlobBuilder::new(pattern)
                .case_insensitive(is_name)
                .literal_separator(true)
                .build();
            built
                .map(|glob| glob.compile_matcher())
                .map_err(|error| error.kind().to_string())
        };
        let subject = if text.contains(['/', '.']) {
            let path = text.trim_start_matches("./").trim_end_matches('/');
            Subject::File(glob(
                &if path.starts_with('/') {
                    path.to_owned()
                } else {
                    format!("**/{}", path.trim_start_matches("../"))
                },
                false,
            )?)
        } else if let Some((owner, name)) = text.split_once([':', '%']) {
            Subject::Variable {
                owner: glob(owner, true)?,
                name: glob(name.trim_start_matches(':'), true)?,
            }
        } else {
            Subject::Name(glob(text, true)?)
        };
        Ok(Self {
            text: text.to_owned(),
            subject,
        })
    }
}

impl fmt::Display for Keep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
