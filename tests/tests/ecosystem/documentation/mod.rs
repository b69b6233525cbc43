//! The README and the pages under `docs/` are true, as far as a machine can tell.
//!
//! `docs/architecture.md` says how to write an example so that it is checked.

mod commands;
mod examples;
mod page;
mod references;
mod rewrites;

use page::PAGES;

/// Checks every page, and reports all that is wrong at once.
#[track_caller]
fn each_page(faults_of: impl Fn(&page::Page) -> Vec<String>) {
    let faults = PAGES.iter().flat_map(|page| {
        let faults = faults_of(page).into_iter();
        faults.map(|fault| format!("{}: {fault}\n", page.name))
    });
    let faults = String::from_iter(faults);
    assert!(faults.is_empty(), "\n{faults}");
}
