//! Shares the blocks of a call among threads.
//!
//! Threads live for one call only. So nothing spins between calls, and a child of `fork` misses
//! no pool.

use std::cell::Cell;
use std::env;
use std::ffi::c_int;
use std::num::NonZero;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;

use super::block::Block;
use super::engine::Operands;
use super::external::linked_function;

/// The working memory of one thread.
#[derive(Default)]
pub(super) struct Workspace {
    pub output: Block,
    pub sum: Block,
    pub operands: Operands,
    /// For the unknowns that trsm is solving for.
    pub diagonal: Operands,
}

thread_local! {
    /// A caller keeps its own and its helpers' memory, as fresh pages are slow.
    static WORKSPACES: Cell<Vec<Workspace>> = const { Cell::new(Vec::new()) };
}

/// Whether some call has helper threads. Calls beside it come from a program with its own threads.
static HAS_HELPERS: AtomicBool = AtomicBool::new(false);

/// How many threads to use for work that could occupy `useful` ones.
pub(super) fn at_most(useful: usize) -> usize {
    if useful < 2 { 1 } else { useful.min(allowed()) }
}

fn allowed() -> usize {
    type Query = extern "C" fn() -> c_int;
    static OPENMP: OnceLock<Option<[Query; 2]>> = OnceLock::new();
    static WITHOUT_OPENMP: OnceLock<usize> = OnceLock::new();
    #[allow(unsafe_code)]
    // SAFETY: OpenMP defines both functions with this signature.
    let find = || unsafe {
        Some([
            linked_function(c"omp_in_parallel")?,
            linked_function(c"omp_get_max_threads")?,
        ])
    };
    match OPENMP.get_or_init(find) {
        Some([in_parallel, _]) if in_parallel() != 0 => 1,
        Some([_, max_threads]) => max_threads().max(1) as usize,
        None => *WITHOUT_OPENMP.get_or_init(|| {
            let asked = env::var("OMP_NUM_THREADS")
                .ok()
                .and_then(|list| outermost(&list));
            asked
                .or_else(|| thread::available_parallelism().ok())
                .map_or(1, NonZero::get)
        }),
    }
}

/// `OMP_NUM_THREADS` lists a count for each level of nesting.
fn outermost(list: &str) -> Option<NonZero<usize>> {
    list.split(',').next()?.trim().parse().ok()
}

/// Does `work` on every task, on up to `threads` threads.
pub(super) fn share<Task>(
    threads: usize,
    tasks: impl Iterator<Item = Task> + Send,
    work: impl Fn(Task, &mut Workspace) + Sync,
) {
    let tasks = Mutex::new(tasks);
    let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    run(threads, &|workspace| {
        while let Some(task) = next() {
            work(task, workspace);
        }
    });
}

fn run(threads: usize, worker: &(dyn Fn(&mut Workspace) + Sync)) {
    // The thread's storage is gone if an exit handler calls us.
    let mut workspaces = WORKSPACES.try_with(Cell::take).unwrap_or_default();
    workspaces.resize_with(workspaces.len().max(threads), Workspace::default);
    let (own, helpers) = workspaces[..threads].split_at_mut(1);
    if helpers.is_empty() || HAS_HELPERS.swap(true, Ordering::Relaxed) {
        worker(&mut own[0]);
    } else {
        thread::scope(|scope| {
            for workspace in helpers {
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, || worker(workspace));
            }
            worker(&mut own[0]);
        });
        HAS_HELPERS.store(false, Ordering::Relaxed);
    }
    let _ = WORKSPACES.try_with(|kept| kept.set(workspaces));
}

#[test]
fn the_first_count_of_the_list_applies() {
    let counts = [" 3 ", "4,2", "0", "", "many"].map(|list| outermost(list).map(NonZero::get));
    assert_eq!(counts, [Some(3), Some(4), None, None, None]);
}
