//! The measurement behind the table in `docs/lapack.md`.

use std::env;

use crate::sweep::{Case, DRIVERS, Sweep, cases};

const ORDERS: [usize; 6] = [2, 4, 8, 16, 32, 64];

/// The largest order up to which the driver works on all these kinds of matrix.
fn reach(sweep: &Sweep, format: &str, driver: &'static str, kinds: &[usize]) -> String {
    let works = |case: Case| {
        let outcome = sweep.residual(format, case);
        outcome
            .inspect_err(|fault| eprintln!("{format} {case:?}: {fault}"))
            .is_ok()
    };
    let orders = ORDERS.into_iter();
    let good = orders.take_while(|&order| {
        kinds
            .iter()
            .all(|&kind| works(cases(format, driver, order)[kind]))
    });
    good.last().map_or("–".into(), |order| order.to_string())
}

#[test]
#[ignore = "takes minutes"]
fn which_drivers_work() {
    let formats = env::var("LAPACK_FORMATS").unwrap_or("bf16,fp16,fp8_e4m3,fp8_e5m2".into());
    let sweeps: Vec<_> = formats
        .split(',')
        .map(|format| (format, Sweep::ported(format)))
        .collect();
    println!("| Driver | {} |", formats.replace(',', " | "));
    for driver in DRIVERS {
        let cells = sweeps.iter().map(|(format, sweep)| {
            [&[0][..], &[1], &[2, 3]]
                .map(|kinds| reach(sweep, format, driver, kinds))
                .join(" / ")
        });
        println!("| `{driver}` | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
}
