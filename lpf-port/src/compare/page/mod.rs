//! A report as one HTML page that needs no script and no other file.
//!
//! The modules prepare plain text and numbers. All markup is in the templates, which escape it.

mod histogram;
mod listing;
mod rows;
mod text;

#[cfg(test)]
mod tests;

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Error, HtmlEscape, UndefinedBehavior, Value, context};

use self::listing::Listing;
use super::report::Report;

const TEMPLATES: [(&str, &str); 5] = [
    ("page", include_str!("page.html")),
    ("parts", include_str!("parts.html")),
    ("histogram", include_str!("histogram.html")),
    ("listing", include_str!("listing.html")),
    ("style", include_str!("style.css")),
];

impl Report {
    /// The report as one self-contained page.
    pub fn to_html(&self) -> String {
        render(self).unwrap_or_else(|error| {
            let error = error.to_string();
            let cause = HtmlEscape(&error);
            format!("<!doctype html><title>Error</title><p>The page could not be made: {cause}")
        })
    }
}

fn render(report: &Report) -> Result<String, Error> {
    let mut environment = Environment::new();
    environment.set_auto_escape_callback(|_| AutoEscape::Html);
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_syntax(
        SyntaxConfig::builder()
            .trim_blocks(true)
            .lstrip_blocks(true)
            .keep_trailing_newline(true)
            .build()?,
    );
    for (name, text) in TEMPLATES {
        environment.add_template(name, text)?;
    }
    let listing = Listing::new(report);
    let formats = report.formats.iter().map(|row| rows::row(row, &listing));
    environment.get_template("page")?.render(context! {
        version => env!("CARGO_PKG_VERSION"),
        subject => rows::subject(report),
        summary => rows::summary(&report.formats),
        check => rows::check(report),
        notes => Value::from_iter(report.notes.iter().map(|note| text::prose(note))),
        tolerance => report.tolerance.map(text::error),
        original => rows::run(&report.original),
        wrapper => rows::row(&report.wrapper, &listing),
        formats => Value::from_iter(formats),
        full_bar => rows::full_bar(&report.formats),
        histogram => histogram::histogram(report),
        listing => listing.to_value(),
    })
}
