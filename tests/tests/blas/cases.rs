//! Calls of the routines that the reference has: every option, with seeded sizes, strides and data.

use std::collections::BTreeMap;

use fastrand::Rng;
use lpf_runtime::{BLAS_ROUTINES, BlasKind, BlasRoutine};

use crate::data::{Data, Flavour, decode, encode, width};

/// Around the widths of vectors and micro-kernels.
const SIZES: [i32; 16] = [0, 1, 2, 3, 4, 5, 7, 8, 9, 13, 15, 16, 17, 31, 33, 49];
/// `m`, `n` and `k` beyond the edges of blocks, and large enough for threads.
const LARGE: [[i32; 3]; 5] = [
    [530, 19, 70],
    [21, 530, 40],
    [67, 50, 1050],
    [200, 150, 130],
    [290, 70, 270],
];
/// For gemm, whose operands stay small with one very long side.
const LONG: [[i32; 3]; 2] = [[4200, 9, 5], [9, 4200, 5]];
const INCREMENTS: [i32; 8] = [1, 1, 1, 1, 2, -1, -3, 0];
/// Elements between arrays, which no routine may change.
const GUARD: usize = 17;

/// A call. Its scalars and arrays lie in one piece of memory.
#[derive(Clone)]
pub struct Case {
    pub routine: &'static BlasRoutine,
    /// Integers, the codes of letters, and offsets into the memory, in elements.
    pub arguments: BTreeMap<&'static str, i32>,
    pub memory: Vec<u8>,
    pub flavour: Flavour,
    pub is_large: bool,
}

pub fn referenced_routines() -> impl Iterator<Item = &'static BlasRoutine> {
    BLAS_ROUTINES
        .iter()
        .filter(|routine| routine.reference.is_some())
}

fn has(routine: &BlasRoutine, name: &str) -> bool {
    routine
        .parameters
        .iter()
        .any(|parameter| parameter.name == name)
}

fn level(routine: &BlasRoutine) -> u8 {
    match () {
        _ if has(routine, "ldb") || has(routine, "ldc") => 3,
        _ if has(routine, "lda") || has(routine, "ap") => 2,
        _ => 1,
    }
}

impl Case {
    pub fn describe(&self) -> String {
        let arguments = self.routine.parameters.iter().map(|parameter| {
            let value = self.arguments[parameter.name];
            match parameter.kind {
                BlasKind::Letter => format!("'{}'", value as u8 as char),
                BlasKind::Integer => format!("{}={value}", parameter.name),
                _ => format!("{}@{value}", parameter.name),
            }
        });
        let arguments = arguments.collect::<Vec<_>>().join(", ");
        format!(
            "{}({arguments}) on {:?} data",
            self.routine.name, self.flavour
        )
    }

    pub fn is_solve(&self) -> bool {
        ["trsv", "tbsv", "tpsv", "trsm"].contains(&self.routine.name)
    }

    fn is(&self, option: &str, letter: u8) -> bool {
        self.arguments
            .get(option)
            .is_some_and(|&code| (code as u8).eq_ignore_ascii_case(&letter))
    }

    /// The rows and columns of a matrix, or the length of a vector and 1, as the reference says.
    pub fn shape(&self, array: &str) -> (i32, i32) {
        let get = |name| self.arguments.get(name).copied();
        let n = get("n").unwrap_or(0);
        let (m, k) = (get("m").unwrap_or(n), get("k").unwrap_or(0));
        let stored = |option, rows, columns| {
            if self.is(option, b'N') {
                (rows, columns)
            } else {
                (columns, rows)
            }
        };
        match (self.routine.name, array) {
            (_, "param") => (5, 1),
            (_, "ap") => (n * (n + 1) / 2, 1),
            ("gemv" | "gbmv", "x") => (stored("trans", m, n).1, 1),
            ("gemv" | "gbmv", "y") => (stored("trans", m, n).0, 1),
            (_, "x") => (m, 1),
            (_, "y") => (n, 1),
            ("gbmv", "a") => (self.arguments["kl"] + self.arguments["ku"] + 1, n),
            ("sbmv" | "tbmv" | "tbsv", "a") => (k + 1, n),
            ("gemm" | "gemmtr", "a") => stored("transa", m, k),
            ("gemm" | "gemmtr", "b") => stored("transb", k, n),
            ("syrk" | "syr2k", "a" | "b") => stored("trans", n, k),
            (_, "a") if self.is("side", b'L') => (m, m),
            (_, "a") if self.is("side", b'R') => (n, n),
            _ => (m, n),
        }
    }

    /// The offsets of the elements of an array, column by column.
    pub fn offsets(&self, array: &str) -> impl Iterator<Item = usize> + use<> {
        let ((rows, columns), (down, across)) = (self.shape(array), self.steps(array));
        let first = self.arguments[array];
        (0..columns)
            .flat_map(move |j| (0..rows).map(move |i| (first + i * down + j * across) as usize))
    }

    fn steps(&self, array: &str) -> (i32, i32) {
        let get = |prefix| self.arguments.get(format!("{prefix}{array}").as_str());
        (
            get("inc").map_or(1, |increment| increment.abs()),
            *get("ld").unwrap_or(&0),
        )
    }

    fn reach(&self, array: &str) -> usize {
        match (self.shape(array), self.steps(array)) {
            ((0, _) | (_, 0), _) => 0,
            ((rows, columns), (down, across)) => {
                ((rows - 1) * down + (columns - 1) * across + 1) as usize
            }
        }
    }

    /// The offsets of the diagonal of a triangular matrix.
    fn diagonal(&self) -> Vec<i32> {
        let is_upper = self.is("uplo", b'U');
        let get = |name| self.arguments[name];
        let offset = |j| match self.routine.name {
            "tpsv" if is_upper => get("ap") + j * (j + 3) / 2,
            "tpsv" => get("ap") + j * (2 * get("n") - j + 1) / 2,
            "tbsv" => get("a") + j * get("lda") + if is_upper { get("k") } else { 0 },
            _ => get("a") + j * get("lda") + j,
        };
        (0..self.shape("a").1).map(offset).collect()
    }
}

pub struct Generator {
    data: Data,
    rng: Rng,
}

impl Generator {
    pub fn new(format: &'static lpf_runtime::Format) -> Self {
        let mut rng = Rng::with_seed(4);
        Self {
            data: Data::new(format, &mut rng),
            rng,
        }
    }

    fn pick<Item: Copy>(&mut self, items: &[Item]) -> Item {
        items[self.rng.usize(..items.len())]
    }

    /// Legal calls: about `count` small ones of each routine, and a large one for each option.
    pub fn legal(&mut self, flavours: &[Flavour], count: usize) -> Vec<Case> {
        let mut cases = Vec::new();
        for routine in referenced_routines() {
            let options = options(routine);
            for letters in &options {
                for _ in 0..count.div_ceil(options.len()) {
                    let sizes = [(); 3].map(|()| self.pick(&SIZES));
                    let flavour = self.pick(flavours);
                    cases.push(self.case(routine, letters, sizes, flavour));
                }
                if has(routine, "n") && !letters.values().any(|&code| code == i32::from(b'C')) {
                    for sizes in self.large_sizes(routine) {
                        // Most flavours would turn every long sum into NaN.
                        let flavour =
                            self.pick(&[Flavour::Ordinary, Flavour::Ordinary, Flavour::Tiny]);
                        cases.push(Case {
                            is_large: true,
                            ..self.case(routine, letters, sizes, flavour)
                        });
                    }
                }
            }
        }
        cases
    }

    fn large_sizes(&mut self, routine: &BlasRoutine) -> Vec<[i32; 3]> {
        match (routine.name, level(routine)) {
            ("gemm", _) => vec![self.pick(&LARGE), self.pick(&LARGE), self.pick(&LONG)],
            ("gemv" | "ger", _) => vec![[4200, 21, 0], [37, 4200, 0], [270, 130, 0]],
            (_, 1) => [64, 65, 127, 255, 1025, 4099, 9001]
                .map(|n| [n; 3])
                .to_vec(),
            (_, 2) => vec![self.pick(&[[140, 130, 70], [250, 270, 35]])],
            _ => vec![self.pick(&LARGE)],
        }
    }

    fn case(
        &mut self,
        routine: &'static BlasRoutine,
        letters: &Options,
        [m, n, k]: [i32; 3],
        flavour: Flavour,
    ) -> Case {
        let mut case = Case {
            routine,
            arguments: letters.clone(),
            memory: Vec::new(),
            flavour,
            is_large: false,
        };
        for parameter in routine.parameters {
            let value = match parameter.name {
                "m" => m,
                "n" => n,
                "k" | "kl" => k,
                "ku" => self.pick(&SIZES),
                "incx" | "incy" => {
                    self.pick(&INCREMENTS[..if level(routine) == 1 { 8 } else { 7 }])
                }
                "lda" | "ldb" | "ldc" => {
                    case.shape(&parameter.name[2..]).0.max(1) + self.pick(&[0, 0, 1, 5])
                }
                name if parameter.kind == BlasKind::Letter => letters[name] + self.pick(&[0, 32]),
                _ => continue,
            };
            case.arguments.insert(parameter.name, value);
        }
        self.fill(&mut case);
        self.adjust(&mut case);
        case
    }

    fn fill(&mut self, case: &mut Case) {
        let format = self.data.format;
        let mut is_beta_zero = false;
        for parameter in case.routine.parameters {
            let (name, mut flavour) = (parameter.name, case.flavour);
            let count = match parameter.kind {
                BlasKind::Scalar => 1,
                BlasKind::Array => case.reach(name),
                _ => continue,
            };
            if is_beta_zero && parameter.is_written {
                flavour = Flavour::NotANumber;
            } else if case.is_solve()
                && name.starts_with('a')
                && count > 1
                && flavour == Flavour::Ordinary
            {
                flavour = Flavour::Small;
            }
            self.data
                .append(&mut case.memory, Flavour::Ordinary, GUARD, &mut self.rng);
            case.arguments
                .insert(name, (case.memory.len() / width(format)) as i32);
            self.data
                .append(&mut case.memory, flavour, count, &mut self.rng);
            let factors: &[f64] = match name {
                "alpha" => &[0.0, 1.0, 1.0, -1.0, -0.7, 1.3],
                "beta" => &[0.0, 0.0, 1.0, 1.0, -0.7],
                _ => continue,
            };
            // A large call with a zero `alpha` would be wasted.
            let is_small = ["m", "n", "k"]
                .iter()
                .all(|size| case.arguments.get(size) < Some(&64));
            if !is_small || self.rng.u8(..4) > 0 {
                let factor = self.pick(&factors[usize::from(!is_small)..]);
                self.set(case, case.arguments[name], factor);
                is_beta_zero = name == "beta" && factor == 0.0;
            }
        }
        self.data
            .append(&mut case.memory, Flavour::Ordinary, GUARD, &mut self.rng);
    }

    fn set(&self, case: &mut Case, offset: i32, value: f64) {
        let bytes = encode(self.data.format, value);
        case.memory[offset as usize * bytes.len()..][..bytes.len()].copy_from_slice(&bytes);
    }

    /// Gives the routines that need them sensible flags, weights and diagonals.
    fn adjust(&mut self, case: &mut Case) {
        let (format, is_ordinary) = (self.data.format, case.flavour == Flavour::Ordinary);
        if case.routine.name == "rotm" {
            let flag = self.pick(&[-2.0, -1.0, 0.0, 1.0]);
            self.set(case, case.arguments["param"], flag);
        } else if case.routine.name == "rotmg" && !is_ordinary {
            // The reference never returns once a weight is infinite, or the first one negative.
            for offset in [case.arguments["d1"], case.arguments["d2"]] {
                let bytes = &case.memory[offset as usize * width(format)..][..width(format)];
                let weight = decode(format, bytes).abs().min(format.huge());
                self.set(case, offset, weight);
            }
        } else if case.is_solve() && is_ordinary {
            for offset in case.diagonal() {
                let pivot = self.pick(&[1.0, -1.0]) * (1.0 + self.rng.f64());
                self.set(case, offset, pivot);
            }
        }
    }

    /// Calls of level 1 on one vector twice, or on two that overlap.
    pub fn overlapping(&mut self) -> Vec<Case> {
        let mut cases = Vec::new();
        for routine in
            referenced_routines().filter(|routine| level(routine) == 1 && has(routine, "y"))
        {
            for _ in 0..24 {
                let sizes = [self.pick(&SIZES); 3];
                let mut case = self.case(routine, &Options::new(), sizes, Flavour::Ordinary);
                case.arguments.insert("incy", case.arguments["incx"]);
                case.arguments
                    .insert("y", case.arguments["x"] + self.pick(&[0, 0, 1, -1, 3]));
                cases.push(case);
            }
        }
        cases
    }

    /// Calls in which each integer and letter, and each pair of them, is out of range.
    pub fn illegal(&mut self) -> Vec<Case> {
        let mut cases = Vec::new();
        for routine in referenced_routines() {
            let kinds = [BlasKind::Integer, BlasKind::Letter];
            let spoilable: Vec<_> = routine
                .parameters
                .iter()
                .filter(|p| kinds.contains(&p.kind))
                .collect();
            let options = options(routine);
            for (index, first) in spoilable.iter().enumerate() {
                for second in &spoilable[index..] {
                    let letters = &options[self.rng.usize(..options.len())];
                    let sizes = self.pick(&[[3, 5, 7], [7, 5, 3], [5, 7, 3], [0, 0, 0]]);
                    let legal = self.case(routine, letters, sizes, Flavour::Ordinary);
                    let mut case = legal.clone();
                    for parameter in [first, second] {
                        let value = match parameter.name {
                            _ if parameter.kind == BlasKind::Letter => i32::from(b'?'),
                            "incx" | "incy" => 0,
                            "lda" | "ldb" | "ldc" => legal.shape(&parameter.name[2..]).0.max(1) - 1,
                            _ => -1,
                        };
                        case.arguments.insert(parameter.name, value);
                    }
                    cases.push(case);
                }
            }
        }
        cases
    }
}

type Options = BTreeMap<&'static str, i32>;

/// Every combination of a routine's letters.
fn options(routine: &BlasRoutine) -> Vec<Options> {
    let mut combinations = vec![Options::new()];
    for parameter in routine
        .parameters
        .iter()
        .filter(|p| p.kind == BlasKind::Letter)
    {
        let letters = match parameter.name {
            "uplo" => "UL",
            "diag" => "NU",
            "side" => "LR",
            _ => "NTC",
        };
        let extend = |known: Options| {
            letters.bytes().map(move |letter| {
                let mut options = known.clone();
                options.insert(parameter.name, letter.into());
                options
            })
        };
        combinations = combinations.into_iter().flat_map(extend).collect();
    }
    combinations
}
