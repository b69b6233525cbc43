//! The rewrites, one a file. Rules read the model and return span edits and diagnostics.

mod additions;
mod assignment;
mod blas;
mod boundary;
mod calls;
mod casts;
mod collectives;
mod common;
mod constants;
mod context;
mod copies;
mod data;
mod declarations;
mod equivalence;
mod expansion;
mod expressions;
mod generic;
mod implicit;
mod imports;
mod interface;
mod intrinsics;
mod io;
mod kinds;
mod lapack;
mod literals;
mod loops;
mod names;
mod openmp;
mod passed_intrinsics;
mod preprocessor;
pub mod retarget;
pub mod reverse;
mod statements;
mod storage;
mod unrolling;
mod wrappers;

use rayon::prelude::*;

use self::context::Rewriter;
pub use self::interface::interface_module;
use self::names::Renames;
pub use self::names::{module_name, stem_in};
use crate::diagnostic::{Code, Diagnostic};
use crate::edit::Edit;
use crate::model::{Placed, Program, Treatment};

pub static CODES: &[&Code] = &[
    &statements::NOT_COVERED,
    &expressions::UNKNOWN_TYPE,
    &constants::NOT_FOLDED,
    &literals::OUT_OF_RANGE,
    &boundary::LEAVES_THE_PORT,
    &boundary::BRIDGED,
    &calls::ARGUMENT_MISMATCH,
    &names::NAME_TAKEN,
    &lapack::GUARDED_INTEGER,
    &lapack::MEANINGLESS_THRESHOLD,
    &lapack::REPAIRED_THRESHOLD,
    &interface::NOT_IN_INTERFACE,
    &common::COMMON_MISMATCH,
    &openmp::REDUCTION_NEEDS_GFORTRAN,
    &generic::PREPROCESSOR_HAZARD,
];

/// Whether the diagnostic tells of a repair or a guard for a narrow format.
pub fn is_about_guard(diagnostic: &Diagnostic) -> bool {
    [&lapack::GUARDED_INTEGER, &lapack::REPAIRED_THRESHOLD].contains(&diagnostic.code)
}

/// The edits for each of the first `files` files, and what there is to say about them.
pub fn rewrite(program: &Program<'_>, files: usize) -> (Vec<Vec<Edit>>, Vec<Diagnostic>) {
    let mut diagnostics = common::check_common_blocks(program);
    diagnostics.extend(retarget::check_ported_callers(program));
    let renames = Renames::plan(program, &mut diagnostics);
    let rewriters: Vec<_> = by_file(program, files)
        .into_par_iter()
        .filter_map(|statements| rewrite_file(program, &renames, statements))
        .collect();
    let mut edits = vec![Vec::new(); files];
    for rewriter in rewriters {
        edits[rewriter.at.file] = rewriter.edits;
        diagnostics.extend(rewriter.diagnostics);
    }
    (edits, diagnostics)
}

/// The statements of each of the first `files` files that has any.
fn by_file<'p, 'a>(program: &'p Program<'a>, files: usize) -> Vec<&'p [Placed<'a>]> {
    let chunks = program.statements.chunk_by(|a, b| a.file == b.file);
    chunks
        .filter(|statements| statements[0].file < files)
        .collect()
}

fn rewrite_file<'p, 'a>(
    program: &'p Program<'a>,
    renames: &Renames,
    statements: &[Placed<'a>],
) -> Option<Rewriter<'p, 'a>> {
    let is_new = |placed: &&Placed<'a>| {
        program[program.outermost(placed.scope)].treatment != Treatment::AlreadyPorted
    };
    let statements: Vec<_> = statements.iter().filter(is_new).copied().collect();
    let mut rewriter = Rewriter::new(program, *statements.first()?);
    let (replaced, statements): (Vec<_>, Vec<_>) = statements
        .iter()
        .partition(|&&placed| rewriter.is_in_blas_interface(placed));
    for placed in replaced {
        rewriter.at = placed;
        rewriter.remove_blas_interface(renames);
    }
    // Which declarations of intrinsics must go is known only after their uses have been seen.
    let (declarations, others): (Vec<_>, Vec<_>) = statements
        .iter()
        .partition(|placed| imports::may_name_intrinsics(placed.statement));
    for placed in others.into_iter().chain(declarations) {
        rewriter.at = placed;
        rewriter.check_continuity();
        rewriter.first_edit = rewriter.edits.len();
        rewriter.statement(placed.statement);
        rewriter.redirect_aliases(placed.statement);
        rewriter.finish_expansion();
        rewriter.rename_procedures(renames);
    }
    rewriter.add_unit_headings(&statements, renames);
    rewriter.write_additions();
    rewriter.prepare_for_preprocessor(&statements);
    Some(rewriter)
}
