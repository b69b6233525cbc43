//! The project among other tools: build systems, languages, packages, and its own manual.

mod documentation;
mod examples;
mod headers;
mod installing;
mod libraries;
mod port_target;
mod prefix;
mod shell;
