//! `compare`, through the real binary.
