//! The files by which pkg-config and CMake find an installation. None names the prefix, so it can
//! be moved.

use std::env;
use std::path::Path;

use super::{Compiler, Family, Result, Runtime, linking, shared_library};

const VERSION: &str = env!("CARGO_PKG_VERSION");

const CMAKE_FILES: [(&str, &str); 3] = [
    ("LPFConfig.cmake", include_str!("cmake/LPFConfig.cmake")),
    (
        "LPFConfigVersion.cmake",
        include_str!("cmake/LPFConfigVersion.cmake"),
    ),
    ("LPFPort.cmake", include_str!("cmake/LPFPort.cmake")),
];

/// A path within the prefix, and its text.
pub(super) type File = (String, String);

pub(super) fn of_runtime(runtime: &Runtime) -> Result<Vec<File>> {
    let system = linking::SYSTEM_LIBRARIES;
    let (compiling, linking) = fortran_flags(runtime);
    let mut files = vec![
        pkg_config(
            "lpf",
            "Low-precision types for Fortran, C and C++",
            &format!("Cflags: -I${{includedir}}\nLibs: -L${{libdir}} -llpf {system}"),
        ),
        pkg_config(
            "lpf-blas",
            "BLAS for the types of lpf",
            "Requires: lpf\nLibs: -L${libdir} -llpf_blas",
        ),
        pkg_config(
            "lpf-fortran",
            &format!(
                "lpf-blas with the flags for {:?}",
                runtime.compiler().family()
            ),
            &format!("Requires: lpf-blas\nCflags: {compiling}\nLibs: {linking}"),
        ),
    ];
    if shared_library::IS_SUPPORTED {
        let folder = shared_library::FOLDER;
        files.push(pkg_config(
            "lpf-shared",
            "lpf and lpf-blas as a shared library",
            &format!(
                "Cflags: -I${{includedir}}\nLibs: -L${{libdir}}/{folder} -Wl,-rpath,${{libdir}} -llpf"
            ),
        ));
    }

    let compiler = runtime.compiler();
    let id = match compiler.family() {
        Family::Gfortran => "GNU",
        Family::Flang => "LLVMFlang",
    };
    let version = compiler.answer(&["-dumpversion"])?;
    let tool = env::current_exe().unwrap_or_default();
    let tool_directory = tool.parent().unwrap_or(&tool).to_string_lossy();
    let values = [
        ("@VERSION@", VERSION),
        ("@COMPILER_ID@", id),
        ("@COMPILER_MAJOR@", version.split('.').next().unwrap_or("")),
        ("@COMPILE_FLAGS@", &compiling),
        ("@LINK_FLAGS@", &linking),
        ("@SYSTEM_LIBRARIES@", system),
        ("@SONAME@", shared_library::SONAME),
        ("@TOOL_DIRECTORY@", &tool_directory),
    ];
    files.extend(CMAKE_FILES.map(|(name, template)| {
        let fill = |text: String, &(key, value): &(&str, &str)| text.replace(key, value);
        cmake(name, values.iter().fold(template.into(), fill))
    }));
    Ok(files)
}

/// For `libNAME.a`, which holds Fortran that uses the runtime.
pub(super) fn of_library(name: &str, compiler: &Compiler) -> Result<Vec<File>> {
    let (system, fortran) = (linking::SYSTEM_LIBRARIES, fortran_runtime(compiler)?);
    let quoted: String = fortran.iter().map(|path| format!("\"{path}\" ")).collect();
    Ok(vec![
        pkg_config(
            &name.replace('_', "-"),
            "A library ported by lpf-port",
            &format!(
                "Cflags: -I${{includedir}}\nLibs: -L${{libdir}} -l{name} -llpf {quoted}{system}"
            ),
        ),
        cmake(
            &format!("libraries/{name}.cmake"),
            format!("_lpf_import_port({name} {})\n", quoted.trim_end()),
        ),
    ])
}

/// The flags that only the Fortran compiler takes, for compiling and for linking.
fn fortran_flags(runtime: &Runtime) -> (String, String) {
    let flags = runtime.compiler_flags("${libdir}".as_ref());
    let linking: Vec<_> = flags.iter().map(|flag| flag.to_string_lossy()).collect();
    let mut compiling = linking.clone();
    compiling.retain(|flag| !flag.starts_with("-Wl,") && !flag.starts_with("-fuse-ld="));
    if compiling.iter().any(|flag| flag.starts_with("-flto")) {
        // Another language's compiler may do the linking, and then needs machine code.
        compiling.push("-ffat-lto-objects".into());
    }
    (compiling.join(" "), linking.join(" "))
}

/// The libraries that the Fortran compiler adds to a link, and a C compiler does not.
fn fortran_runtime(compiler: &Compiler) -> Result<Vec<String>> {
    let names: &[&str] = match compiler.family() {
        Family::Gfortran => &["libgfortran.so", "libgfortran.dylib"],
        Family::Flang => &[
            "libflang_rt.runtime.a",
            "libFortranRuntime.a",
            "libFortranDecimal.a",
        ],
    };
    let commands = compiler.answer(&["-###", "-lm"])?;
    let words: Vec<_> = commands
        .lines()
        .filter_map(shlex::split)
        .flatten()
        .collect();
    let find = |name| {
        let directories = words.iter().filter_map(|word| word.strip_prefix("-L"));
        let mut paths = directories.map(|directory| format!("{directory}/{name}"));
        paths.find(|path| Path::new(path).is_file())
    };
    Ok(names.iter().filter_map(find).collect())
}

fn pkg_config(name: &str, description: &str, fields: &str) -> File {
    let text = format!(
        "prefix=${{pcfiledir}}/../..\nincludedir=${{prefix}}/include\nlibdir=${{prefix}}/lib\n\n\
         Name: {name}\nDescription: {description}\nVersion: {VERSION}\n{fields}\n"
    );
    (format!("lib/pkgconfig/{name}.pc"), text)
}

fn cmake(name: &str, text: String) -> File {
    (format!("lib/cmake/LPF/{name}"), text)
}
