//! Building the runtime once for each compiler.

use std::collections::BTreeSet;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, path};

use fortran_templates::Source;

use super::entry::Entry;
use super::error::at;
use super::{
    Compiler, Modules, Result, Runtime, ToolchainError, builtins, linking, tracing, tuning,
};

/// A directory of built runtimes, which any number of processes may share.
#[derive(Clone, Debug)]
pub struct Cache {
    root: PathBuf,
}

impl Cache {
    /// The cache in `LPF_CACHE_DIR`, else in the user's cache directory.
    pub fn of_user() -> Result<Self> {
        let variable = |name| {
            env::var_os(name)
                .filter(|value| !value.is_empty())
                .map(PathBuf::from)
        };
        let root = variable("LPF_CACHE_DIR").or_else(|| {
            let base = variable("XDG_CACHE_HOME").filter(|base| base.is_absolute());
            Some(
                base.or_else(|| Some(env::home_dir()?.join(".cache")))?
                    .join("lpf-port"),
            )
        });
        Self::at(&root.ok_or(ToolchainError::NoCache)?)
    }

    /// The cache in `root`, which need not exist yet.
    pub fn at(root: &Path) -> Result<Self> {
        Ok(Self {
            root: path::absolute(root).map_err(at(root))?,
        })
    }

    /// The cache's directory.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// The runtime for `compiler`. If anything has to be built, `on_build` is called first.
    pub fn runtime(
        &self,
        compiler: &Compiler,
        modules: &Modules,
        on_build: impl FnOnce(),
    ) -> Result<Runtime> {
        self.entry(compiler, modules, false)?.runtime(on_build)
    }

    /// As [`Self::runtime`], but its programs count what goes wrong in their arithmetic.
    #[doc(hidden)]
    pub fn traced_runtime(
        &self,
        compiler: &Compiler,
        modules: &Modules,
        on_build: impl FnOnce(),
    ) -> Result<Runtime> {
        self.entry(compiler, modules, true)?.runtime(on_build)
    }

    fn entry<'a>(
        &self,
        compiler: &'a Compiler,
        modules: &Modules,
        is_traced: bool,
    ) -> Result<Entry<'a>> {
        let (sources, tuning) = match is_traced {
            true => (
                fortran_templates::traced_sources(compiler.family())?,
                Vec::new(),
            ),
            false => (
                fortran_templates::sources(compiler.family())?,
                tuning::flags(compiler)?,
            ),
        };
        let directory = self.root.join(entry_name(compiler, &sources, &tuning)?);
        let sources = select(sources, modules);
        let names: Vec<_> = sources.iter().map(|source| &source.name).collect();
        let builtins = builtins::find(compiler)?;
        let libraries = directory.join(format!("lib-{}", digest(&(names, &builtins))));
        Ok(Entry {
            compiler,
            is_traced,
            tuning,
            builtins,
            sources,
            directory,
            libraries,
        })
    }
}

fn entry_name(compiler: &Compiler, sources: &[Source], tuning: &[String]) -> Result<String> {
    let texts: Vec<_> = sources
        .iter()
        .map(|source| (&source.name, &source.text))
        .collect();
    let rust = (env!("CARGO_PKG_VERSION"), env!("LPF_ARCHIVE_DIGEST"));
    let recipe = (
        linking::module_flags(compiler.family()),
        linking::INLINABLE,
        linking::gfortran_specs(),
        tracing::wanted_flags(compiler.family()),
        tuning,
    );
    let key = digest(&(compiler.identity()?, rust, texts, recipe));
    Ok(format!("{:?}-{key}", compiler.family()).to_lowercase())
}

fn digest(value: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// The wanted sources, with all that they need.
fn select(mut sources: Vec<Source>, modules: &Modules) -> Vec<Source> {
    let wanted = sources.iter().filter(|source| modules.includes(source));
    let mut unvisited: Vec<_> = wanted.map(|source| source.name.clone()).collect();
    let mut selected = BTreeSet::new();
    while let Some(name) = unvisited.pop() {
        let source = sources.iter().find(|source| source.name == name);
        if let Some(source) = source.filter(|_| selected.insert(name)) {
            unvisited.extend_from_slice(&source.needs);
        }
    }
    sources.retain(|source| selected.contains(&source.name));
    sources
}
