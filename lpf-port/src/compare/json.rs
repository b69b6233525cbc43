//! The report as one JSON document.

use std::path::Path;

use serde::Serializer;
use serde_json::{Value, json};

use super::Report;
use super::report::Row;

/// Rises when a field goes or changes its meaning.
const VERSION: u32 = 1;

impl Report {
    /// The report as a JSON document.
    pub fn to_json(&self) -> String {
        let document = json!({
            "version": VERSION,
            "passes": self.passes(),
            "tolerance": self.tolerance,
            "check": self.check,
            "notes": self.notes,
            "original": self.original,
            "wrapper": row(&self.wrapper),
            "formats": self.formats.iter().map(row).collect::<Value>(),
        });
        format!("{document:#}\n")
    }
}

fn row(row: &Row) -> Value {
    let mut value = json!(row);
    value["format_digits"] = json!(super::table::digits_of(row));
    value["events"] = json!(row.trace.as_ref().map(|trace| trace.summaries()));
    value
}

/// Serde refuses a path that is not UTF-8.
pub(super) fn lossy<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}
