//! Snippets and tables that show what `convert` or `revert` writes.
//!
//! The comment above one has a command, or for a table one for each column after the first, with
//! `|` between them. Its other lines are the source. There `@` stands for a row's first column.

use std::fs;

use lpf_tests::lpf_port;

use super::each_page;
use super::page::{Table, code_spans, is_excerpt};

fn rewrite(command: &str, source: &str) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("example.f90"), format!("{source}\n")).unwrap();
    let mut tool = lpf_port();
    tool.current_dir(&folder).args(command.split_whitespace());
    let output = tool.arg("example.f90").output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let result = output.status.success().then(|| text(&output.stdout));
    result.ok_or_else(|| text(&output.stderr))
}

pub fn check_block(comment: &str, shown: &str) -> Result<(), String> {
    let (command, source) = comment
        .split_once('\n')
        .ok_or("its comment has no source")?;
    let written = rewrite(command, source)?;
    (is_excerpt(shown, &written).then_some(())).ok_or(format!("`{command}` writes:\n{written}"))
}

/// `before` is a statement, or else an expression.
fn check_cell(command: &str, source: &str, before: &str, after: &str) -> Result<(), String> {
    let rewrite = |line: &str| rewrite(command, &source.replace('@', line));
    let selecting = |expression| format!("associate (it => {expression})");
    let (written, expected) = match rewrite(before) {
        Ok(written) => (written, after.to_owned()),
        Err(_) => (
            rewrite(&(selecting(before) + "\nend associate"))?,
            selecting(after),
        ),
    };
    (is_excerpt(&expected, &written).then_some(()))
        .ok_or(format!("`{command}` does not give `{after}`:\n{written}"))
}

/// The pieces of code in a row's first cell pair off with those in each other cell.
fn faults(table: &Table) -> Vec<String> {
    let (commands, source) = table.comment.split_once('\n').expect("a source");
    let mut faults = Vec::new();
    for row in &table.rows {
        let before = Vec::from_iter(code_spans(&row[0]));
        for (command, cell) in commands.split('|').zip(&row[1..]) {
            let after = match &**cell {
                "unchanged" => before.clone(),
                _ => code_spans(cell).collect(),
            };
            if before.is_empty() || before.len() != after.len() {
                faults.push(format!("{} does not pair off with {cell}", row[0]));
            }
            let pairs = before.iter().zip(after);
            faults
                .extend(pairs.filter_map(|(old, new)| check_cell(command, source, old, new).err()));
        }
    }
    faults
}

#[test]
fn tables_show_what_the_commands_write() {
    each_page(|page| page.tables.iter().flat_map(faults).collect());
}

#[test]
fn a_false_row_is_a_fault() {
    let check = |after| check_cell("convert --to bf16", "@\nend", "1.0/i", after);
    assert_eq!(check("bf16(1.0)/i"), Ok(()));
    assert!(check("1.0/i").is_err() && check("bf16(1.0)").is_err());
}
