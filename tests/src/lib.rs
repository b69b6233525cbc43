//! Support for the compile-and-run tests.
