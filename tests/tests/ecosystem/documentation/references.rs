//! Links, anchors and the names of the checkout's files lead somewhere.

use std::fs;

use lpf_tests::repository;

use super::each_page;
use super::page::{FILES, PAGES, Page};

fn links(page: &Page) -> impl Iterator<Item = &str> {
    let outside_code = page.prose.split('`').step_by(2);
    let targets = outside_code.flat_map(|text| text.split("](").skip(1));
    let targets = targets.filter_map(|rest| rest.split(')').next());
    targets.filter(|target| !target.starts_with("https://"))
}

/// The anchors that GitHub gives the headings.
fn anchors(page: &Page) -> impl Iterator<Item = String> {
    let headings = page.prose.lines().filter(|line| line.starts_with('#'));
    headings.map(|heading| {
        let mut anchor = heading.trim_start_matches(['#', ' ']).to_lowercase();
        anchor.retain(|c| c.is_alphanumeric() || " -_".contains(c));
        anchor.replace(' ', "-")
    })
}

fn resolves(page: &Page, link: &str) -> bool {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let mut path = repository().join(&page.name);
    if !file.is_empty() {
        path.set_file_name(file);
    }
    let Ok(path) = fs::canonicalize(path) else {
        return false;
    };
    let is_target = |it: &&Page| fs::canonicalize(repository().join(&it.name)).unwrap() == path;
    let mut anchors = PAGES.iter().filter(is_target).flat_map(anchors);
    anchor.is_empty() || anchors.any(|it| it == anchor)
}

/// A path from the root must exist, and any name of a Rust file or a template must end some path.
fn is_dangling(word: &str) -> bool {
    let root = word.split_inclusive('/').next().unwrap_or_default();
    if word.contains('*') {
        false
    } else if root.ends_with('/') && FILES.iter().any(|file| file.starts_with(root)) {
        !FILES.iter().any(|file| file.contains(word))
    } else {
        let is_ours = word.ends_with(".rs") || word.ends_with(".j2");
        is_ours && !FILES.iter().any(|file| file.ends_with(&format!("/{word}")))
    }
}

#[test]
fn links_resolve() {
    each_page(|page| {
        let broken = links(page).filter(|link| !resolves(page, link));
        broken.map(String::from).collect()
    });
    assert!(!resolves(&PAGES[0], "docs/none.md") && !resolves(&PAGES[0], "docs/blas.md#none"));
}

#[test]
fn named_files_exist() {
    each_page(|page| {
        let commands = page.commands();
        let words = commands.iter().flat_map(|it| it.split_whitespace());
        let dangling = words.filter(|word| is_dangling(word));
        dangling.map(String::from).collect()
    });
    assert!(is_dangling("corpus/none.f90") && is_dangling("rules/none.rs"));
}

#[test]
fn the_readme_lists_every_page() {
    let rows = Vec::from_iter(PAGES[0].prose.lines().filter(|it| it.starts_with("| [")));
    let is_listed = |name: &&str| rows.iter().any(|row| row.contains(&format!("]({name})")));
    let names = PAGES[1..].iter().map(|page| &*page.name);
    let missing = Vec::from_iter(names.filter(|name| !is_listed(name)));
    assert!(missing.is_empty(), "{missing:?}");
}
