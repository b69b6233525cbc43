//! Builds `driver.F90` with netlib's BLAS, and runs cases through it.

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use lpf_port::{Input, Names, Options, Precision, Thresholds, convert};
use lpf_runtime::{BlasKind, BlasResult, BlasRoutine, FORMATS, Format};
use lpf_tests::{Build, gfortran, netlib_source, read, stdout_of};

use crate::cases::{Case, referenced_routines};
use crate::data::width;

/// What a call leaves.
pub struct Outcome {
    pub returned: f64,
    /// The position that the error handler heard of, or zero.
    pub reported: f64,
    pub memory: Vec<u8>,
}

pub struct Driver {
    build: Build,
    width: usize,
    /// The bytes of memory of each loaded case.
    lengths: Vec<usize>,
}

/// The routine's name in the double-precision reference, if it is there.
pub fn double_name(routine: &BlasRoutine) -> Option<String> {
    match routine.name {
        "sdsdot" | "dsdot" => None,
        "iamax" => Some("idamax".into()),
        name => Some(format!("d{name}")),
    }
}

fn single_name(routine: &BlasRoutine) -> Option<String> {
    routine.reference.map(String::from)
}

fn netlib(name: fn(&BlasRoutine) -> Option<String>) -> Vec<Input> {
    let folder = netlib_source().join("BLAS/SRC");
    let source = |name: String| {
        let paths = ["f", "f90"].map(|extension| folder.join(format!("{name}.{extension}")));
        let path: PathBuf = paths.into_iter().find(|path| path.exists()).expect(&name);
        read(path)
    };
    referenced_routines()
        .filter_map(name)
        .chain(["lsame".into()])
        .map(source)
        .collect()
}

/// The body of the driver's `dispatch`, which calls the reference or the specifics of `format`.
fn calls(reference: fn(&BlasRoutine) -> Option<String>, format: Option<&Format>) -> String {
    let (mut declarations, mut branches) = (String::new(), String::new());
    for (index, routine) in referenced_routines().enumerate() {
        let Some(reference) = reference(routine) else {
            continue;
        };
        let arguments =
            routine
                .parameters
                .iter()
                .zip(1..)
                .map(|(parameter, at)| match parameter.kind {
                    BlasKind::Integer => format!("p({at})"),
                    BlasKind::Letter => format!("achar(p({at}))"),
                    _ => format!("v(p({at}))"),
                });
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        let call = |name: &str| match routine.result {
            BlasResult::None => format!("call {name}({arguments})"),
            _ => format!("r = dble({name}({arguments}))"),
        };
        let result = match routine.result {
            BlasResult::None => "",
            BlasResult::T => "type(DT), ",
            BlasResult::Integer => "integer, ",
            BlasResult::Real64 => "real(real64), ",
        };
        writeln!(declarations, "{result}external :: {reference}").unwrap();
        writeln!(
            branches,
            "case ({index})\nif (callee == 'reference') {}",
            call(&reference)
        )
        .unwrap();
        if let Some(format) = format {
            let specific = format!("{}_{}", format.name, routine.name);
            writeln!(branches, "if (callee /= 'reference') {}", call(&specific)).unwrap();
        }
    }
    format!("{declarations}select case (routine)\n{branches}end select\n")
}

fn locked(driver: &'static Mutex<Driver>) -> MutexGuard<'static, Driver> {
    driver.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Driver {
    /// The runtime, and the reference of the lowest precision that can be ported to the format.
    pub fn of(format: &'static Format) -> MutexGuard<'static, Self> {
        static DRIVERS: [OnceLock<Mutex<Driver>>; FORMATS.len()] = [const { OnceLock::new() }; _];
        let slot = FORMATS.iter().position(|known| known == format).unwrap();
        locked(DRIVERS[slot].get_or_init(|| {
            let name = format.name;
            let mut options = Options::new(name.parse().unwrap());
            options.names = Names::Keep;
            options.thresholds = Thresholds::Keep;
            let mut reference: fn(&BlasRoutine) -> _ = single_name;
            if !options.from.holds(format) {
                (options.from, reference) = (Precision::Real64, double_name);
            }
            let port = convert(netlib(reference), &options);
            assert!(!port.has_errors());
            let mut build = Build::new(gfortran());
            build.flags([
                format!("-DDT={name}"),
                format!("-DTYPE_MODULE=lpf_{name}"),
                format!("-DBLAS_MODULE=lpf_blas_{name}"),
            ]);
            let files = port.files.into_iter().map(|file| Input {
                path: file.path,
                bytes: file.ported,
            });
            Self::link(
                build,
                files.collect(),
                &calls(reference, Some(format)),
                width(format),
            )
        }))
    }

    /// The double-precision reference.
    pub fn real64() -> MutexGuard<'static, Self> {
        static DRIVER: OnceLock<Mutex<Driver>> = OnceLock::new();
        locked(DRIVER.get_or_init(|| {
            let mut build = Build::native(gfortran());
            build.flags(["-DDT=real(real64)"]);
            Self::link(build, netlib(double_name), &calls(double_name, None), 8)
        }))
    }

    fn link(mut build: Build, reference: Vec<Input>, calls: &str, width: usize) -> Mutex<Self> {
        // One file for each source form, since starting the compiler costs more than a routine.
        for extension in ["f", "f90"] {
            let files = reference
                .iter()
                .filter(|file| file.path.extension().unwrap() == extension);
            let texts: Vec<_> = files.map(|file| &file.bytes[..]).collect();
            build.source(&format!("reference.{extension}"), texts.join(&b'\n'));
        }
        fs::write(build.directory().join("calls.inc"), calls).unwrap();
        build.source("driver.F90", include_str!("fortran/driver.F90"));
        build
            .flags(["-O0", "-fno-lto", "-fopenmp", "-ffree-line-length-none"])
            .link();
        Mutex::new(Self {
            build,
            width,
            lengths: Vec::new(),
        })
    }

    pub fn load(&mut self, cases: &[Case]) {
        let mut bytes = (cases.len() as i32).to_le_bytes().to_vec();
        for case in cases {
            let mut header = [0; 15];
            let index = referenced_routines().position(|routine| routine.name == case.routine.name);
            header[0] = index.unwrap() as i32;
            for (slot, parameter) in header[1..].iter_mut().zip(case.routine.parameters) {
                *slot = case.arguments[parameter.name];
            }
            header[14] = (case.memory.len() / self.width) as i32;
            bytes.extend_from_slice(header.map(i32::to_le_bytes).as_flattened());
            bytes.extend_from_slice(&case.memory);
        }
        fs::write(self.build.directory().join("cases"), bytes).unwrap();
        self.lengths = cases.iter().map(|case| case.memory.len()).collect();
    }

    /// Runs the loaded cases with these environment variables.
    pub fn run(&self, callee: &str, variables: &[(&str, &str)]) -> Vec<Outcome> {
        let folder = self.build.directory();
        let mut program = Command::new(folder.join("program"));
        program
            .current_dir(folder)
            .arg(callee)
            .env_remove("LPF_ACCUMULATE");
        stdout_of(program.envs(variables.iter().copied()));
        let bytes = fs::read(folder.join("outcomes")).unwrap();
        let mut rest = &bytes[..];
        let mut take = |count| rest.split_off(..count).unwrap();
        let outcomes = self.lengths.iter().map(|&length| {
            let [returned, reported] =
                [(); 2].map(|()| f64::from_le_bytes(take(8).try_into().unwrap()));
            Outcome {
                returned,
                reported,
                memory: take(length).to_vec(),
            }
        });
        outcomes.collect()
    }
}

/// Fails with the number of faults and the first one of each routine.
#[track_caller]
pub fn assert_no_faults(setting: &str, faults: &[(&Case, String)]) {
    let mut firsts = faults.to_vec();
    firsts.dedup_by_key(|(case, _)| case.routine.name);
    let lines = firsts
        .iter()
        .map(|(case, fault)| format!("{}: {fault}\n", case.describe()));
    assert!(
        faults.is_empty(),
        "{setting}: {} faults\n{}",
        faults.len(),
        lines.collect::<String>()
    );
}
