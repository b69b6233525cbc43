//! The project among other tools: build systems, languages, packages, and its own manual.

mod documentation;
mod installing;
mod shell;
