//! `compare`, through the real binary.

mod conditions;
mod endings;
mod faults;
mod originals;
mod page;
mod reports;
mod user;
mod wrapper;
