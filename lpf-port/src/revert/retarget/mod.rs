//! Takes a port from one type to another.
//!
//! What is still just as `convert` made it is converted again from its original. The rest gets the
//! new type by the rules of `rules::retarget`, and `merge` joins the two.

mod choice;
mod headings;
mod merge;
mod places;
mod version;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use self::merge::Merger;
use super::configuration::restore_includes;
use super::quotes::Provenance;
use crate::diagnostic::Diagnostic;
use crate::model::OTHER_TARGET;
use crate::options::{Direction, Options, Target};
use crate::port::{Input, Port, PortedFile, Report, rewrite, survey};

/// Ports the inputs, of which some may have been ported to another type before.
pub fn convert(inputs: &[Input], options: &Options, report: Report<'_>) -> Port {
    let plain = options
        .types
        .is_empty()
        .then(|| rewrite(inputs, options, report));
    let meets_other_type = |port: &Port| port.diagnostics.iter().any(|it| *it.code == OTHER_TARGET);
    let plain = match plain {
        Some(port) if !meets_other_type(&port) => return port,
        plain => plain,
    };
    let (used, originals) = survey(inputs, &across(Target::Generic, options));
    let is_asked = |it: &Target| {
        *it != options.target && (options.types.is_empty() || options.types.contains(it))
    };
    let chosen: Vec<_> = used.iter().copied().filter(is_asked).collect();
    match plain {
        Some(port) if chosen.len() > 1 || originals.is_empty() => return port,
        // A choice that none of the inputs has must not let them pass for ported.
        None if chosen.is_empty() && !used.contains(&options.target) => {
            let unchosen = Options {
                types: Vec::new(),
                ..options.clone()
            };
            return rewrite(inputs, &unchosen, report);
        }
        _ => {}
    }

    let user: HashMap<_, _> = originals
        .iter()
        .map(|file| (file.path.as_path(), file))
        .collect();
    let mut files = originals.clone();
    let mut diagnostics = Vec::new();
    let mut settled = Options {
        types: vec![options.target],
        ..options.clone()
    };
    for from in chosen {
        let step = retarget(&files, from, options, report);
        diagnostics.extend(in_own_lines(step.diagnostics, &files, &user, options));
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Port::failed(diagnostics);
        }
        files = step.files;
        settled.natives.add_ported(step.natives);
    }
    // This pass ports what was native, and finds what the files now provide and require.
    let mut port = rewrite(&as_inputs(&files), &settled, report);
    for file in &mut port.files {
        if let Some(own) = user.get(file.path.as_path()) {
            file.original.clone_from(&own.original);
        }
    }
    diagnostics.extend(in_own_lines(port.diagnostics, &files, &user, options));
    port.diagnostics = diagnostics;
    port.sort_diagnostics();
    port
}

/// The options of the pass that gives code of the type `from` the target.
fn across(from: Target, options: &Options) -> Options {
    Options {
        direction: Direction::Across(options.target),
        target: from,
        libraries: Vec::new(),
        interface_module: None,
        ..options.clone()
    }
}

fn as_inputs(files: &[PortedFile]) -> Vec<Input> {
    let input = |file: &PortedFile| Input {
        path: file.path.clone(),
        bytes: file.ported.clone(),
    };
    files.iter().map(input).collect()
}

/// Moves the diagnostics of a pass that has read `seen` to the lines of the user's files.
fn in_own_lines(
    mut diagnostics: Vec<Diagnostic>,
    seen: &[PortedFile],
    user: &HashMap<&Path, &PortedFile>,
    options: &Options,
) -> Vec<Diagnostic> {
    for file in seen {
        if let Some(own) = user.get(file.path.as_path()) {
            places::relocate(&mut diagnostics, own, &file.ported, &own.original, options);
        }
    }
    diagnostics
}

/// The files with the target in place of the type `from`.
fn retarget(files: &[PortedFile], from: Target, options: &Options, report: Report<'_>) -> Port {
    let (inputs, across) = (as_inputs(files), across(from, options));
    let chosen = Options {
        types: vec![from],
        ..across.clone()
    };
    let provenance = Provenance::of(&inputs, &chosen).ok();
    let ported = |takes_all_units| provenance.as_ref()?.ported_to(options, takes_all_units);
    // What the inputs reach in a library is known only to the last pass.
    let whole = options.libraries.is_empty().then(|| ported(true)).flatten();
    let mut mergers = Merger::all(files, whole.as_ref(), &across);
    let partial;
    if !mergers.iter().all(Merger::is_reproduced) {
        partial = ported(false);
        mergers = Merger::all(files, partial.as_ref(), &across);
    }
    let apart = entangled(files, &mergers);
    for merger in mergers
        .iter_mut()
        .filter(|it| apart.contains(&it.file.path))
    {
        merger.distrust_units();
    }

    let mut direct = Port::default();
    if !mergers.iter().all(Merger::is_reproduced) {
        direct = rewrite(&inputs, &across, report);
        if direct.has_errors() {
            return direct;
        }
    }
    let rewritten: HashMap<_, _> = direct
        .files
        .iter()
        .map(|file| (&file.path, &file.ported[..]))
        .collect();
    let merge = |merger: &Merger| {
        merger.merge(
            rewritten.get(&merger.file.path).copied(),
            &direct.diagnostics,
        )
    };
    let (mut files, diagnostics): (Vec<_>, Vec<_>) = mergers.par_iter().map(merge).unzip();
    if from == Target::Generic {
        restore_includes(&mut files);
    }
    Port {
        files,
        diagnostics: diagnostics.concat(),
        ..direct
    }
}

/// The files that include, or share a unit with, one that is not reproduced. A unit's statements
/// rest on its `use` lines, so both must come the same way.
fn entangled(files: &[PortedFile], mergers: &[Merger]) -> HashSet<PathBuf> {
    let family = |file: &PortedFile| -> Vec<PathBuf> {
        let included = file.includes.iter().map(|it| it.file.clone());
        included.chain([file.path.clone()]).collect()
    };
    let mut families: Vec<_> = files
        .iter()
        .filter(|file| !file.includes.is_empty())
        .map(family)
        .collect();
    let edited: HashSet<_> = mergers
        .iter()
        .filter(|it| !it.is_reproduced())
        .map(|it| &it.file.path)
        .collect();
    let mut found = HashSet::new();
    while let Some(index) = families.iter().position(|family| {
        family
            .iter()
            .any(|path| edited.contains(path) || found.contains(path))
    }) {
        found.extend(families.swap_remove(index));
    }
    found
}
