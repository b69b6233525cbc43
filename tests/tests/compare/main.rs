//! `compare`, through the real binary.

mod conditions;
mod endings;
mod originals;
mod reports;
mod user;
mod wrapper;
