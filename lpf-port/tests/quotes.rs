//! Quoted statements come back byte for byte. The originals are the oracle.

use std::fs;

use lpf_port::{Input, Names, Options, Port, Precision, Reversal, convert, revert};

fn input(path: &str, text: impl Into<Vec<u8>>) -> Input {
    Input {
        path: path.into(),
        bytes: text.into(),
    }
}

fn to(target: &str) -> Options {
    Options::new(target.parse().unwrap())
}

fn outputs(port: &Port) -> Vec<Input> {
    let output = |file: &lpf_port::PortedFile| Input {
        path: file.path.clone(),
        bytes: file.ported.clone(),
    };
    port.files.iter().map(output).collect()
}

fn text(files: &[Input]) -> String {
    files
        .iter()
        .map(|file| String::from_utf8_lossy(&file.bytes))
        .collect()
}

/// Reverts a port, of which no quote may be stale or left over.
#[track_caller]
fn reverted(ported: Vec<Input>, kind: &str) -> Vec<Input> {
    let shown = text(&ported);
    let port = revert(ported, &Reversal::new(kind.parse().unwrap()));
    for diagnostic in &port.diagnostics {
        let is_of_quote = ("LPF310"..="LPF314").contains(&diagnostic.code.id);
        assert!(
            !is_of_quote && !diagnostic.is_error(),
            "{}\n{shown}",
            diagnostic.render()
        );
    }
    let files = outputs(&port);
    assert!(!text(&files).contains("lpf was"), "{}", text(&files));
    files
}

#[track_caller]
fn ported(files: &[Input], options: &Options) -> Vec<Input> {
    let port = convert(files.to_vec(), options);
    let errors: String = port.diagnostics.iter().map(|it| it.render()).collect();
    assert!(!port.has_errors(), "{errors}");
    outputs(&port)
}

#[track_caller]
fn comes_back(files: &[Input], options: &Options) {
    let ported = ported(files, options);
    assert_ne!(text(&ported), text(files));
    let back = reverted(ported, &options.from.to_string());
    assert_eq!(text(&back), text(files), "{}", options.target);
    assert!(
        back.iter()
            .zip(files)
            .all(|(back, file)| back.bytes == file.bytes)
    );
}

#[test]
fn every_quote_of_the_fixtures_comes_back() {
    let mut count = 0;
    for entry in fs::read_dir("tests/fixtures/ported").unwrap() {
        let path = entry.unwrap().path();
        let (name, original) = (
            path.file_name().unwrap().to_str().unwrap(),
            fs::read_to_string(&path).unwrap(),
        );
        // Its routines have the names of BLAS with other arguments, so they keep their new ones.
        if name == "names.f" {
            continue;
        }
        for target in ["bf16", "generic"] {
            let mut options = to(target);
            if name.starts_with("real64") {
                options.from = Precision::Real64;
            }
            let port = outputs(&convert(vec![input(name, original.as_str())], &options));
            let ported = text(&port);
            let back = text(&reverted(port, &options.from.to_string()));
            for (_, quoted) in ported
                .lines()
                .filter_map(|row| row.split_once("!lpf was: "))
            {
                let is_it =
                    |row: &&str| row.trim().starts_with(quoted.trim()) && !row.contains(';');
                let mut rows = original.lines().filter(is_it).peekable();
                assert!(
                    rows.peek().is_none() || rows.any(|row| back.lines().any(|other| other == row)),
                    "{name}, {target}: {quoted}\n{back}"
                );
                count += 1;
            }
        }
    }
    assert!(count > 250, "{count}");
}

const FREE: &str = "\
module tables
  implicit none
  real, parameter :: g = 9.81  ! gravité
  real, parameter :: h = 0.1 ! one blank
\treal, parameter :: third = 1.0/3.0
  real, parameter :: weights(4) = [ &   ! by rows
        0.1, 0.2, &  ! first
    & 0.3, 0.4]      ! second
  real :: a = 0.5; integer :: n = 1
  real :: old /2.5/, sized*4
end module
program layout
  use tables
  implicit none
  intrinsic :: sqrt, &
               abs   ! both go
  real :: x(2)
  data x / 1.5, &
  ! between the rows
           2.5 /
  do 10 n = 1, 2
10 read (*, *) x(n)  ! ends the loop
  if (n > 0) read (*, *) a ! grows
  print *, sqrt(abs(a))
end program
";

const FIXED: &str =
    "      SUBROUTINE CARDS(X, N)                                            CARD0010
      REAL X(N), T(4), SDOT                                             CARD0020
        EXTERNAL SAXPY,                                                 CARD0030
     1           SSCAL                                                  CARD0040
      EXTERNAL SDOT                                                     CARD0050
         DATA T /0.1, 0.2,                                              CARD0060
C     A comment within the statement.
     A           0.3,                                                   CARD0070
     D           0.4/                                                   CARD0080
      DO 20 I = 1, N                                                    CARD0090
 20      READ (5, *) X(I)                                               CARD0100
      CALL SAXPY(4, T(1), T, 1, X, 1)                                   CARD0110
      CALL SSCAL(4, SDOT(4, T, 1, X, 1), X, 1)                          CARD0120
      END                                                               CARD0130
";

const TABS: &str = "\tPROGRAM TABS\n\tREAL T(2)\n\tINTRINSIC ABS\n\tDATA T /0.1,\n\t1 0.2/\n\tPRINT *, ABS(T)\n\tEND\n";

#[test]
fn quotes_keep_their_layout() {
    for target in ["bf16", "fp32", "generic"] {
        for (name, original) in [("free.f90", FREE), ("cards.f", FIXED), ("tabs.f", TABS)] {
            comes_back(&[input(name, original)], &to(target));
        }
    }
}

#[test]
fn quotes_keep_line_ends_and_encoding() {
    let latin1: Vec<_> = FREE.chars().map(|it| u8::try_from(it).unwrap()).collect();
    let utf16 = "\u{feff}"
        .encode_utf16()
        .chain(FREE.encode_utf16())
        .flat_map(u16::to_le_bytes);
    for bytes in [
        FREE.replace('\n', "\r\n").into_bytes(),
        latin1,
        utf16.collect(),
    ] {
        comes_back(&[input("free.f90", bytes)], &to("fp16"));
    }
}

#[test]
fn quotes_come_back_whatever_the_options() {
    let original = "      SUBROUTINE OWN(X, Y)
      REAL X(2), Y, TOTAL, SDOT, SLAPY2
      EXTERNAL SDOT, SLAPY2
      DATA TOTAL, SMALL /0.1, 0.1/
      TOTAL = SDOT(2, X, 1, X, 1)
      Y = SLAPY2(Y, SMALL)
      END
      REAL FUNCTION SLAPY2(X, Y)
      REAL X, Y
      SLAPY2 = X + Y
      END
";
    for names in [Names::Strip, Names::Typed, Names::Keep] {
        let mut options = to("bf16");
        options.names = names;
        options.keep = vec!["own:total".parse().unwrap()];
        comes_back(&[input("own.f", original)], &options);
    }
}

#[test]
fn included_quotes_come_back() {
    let files = [
        input(
            "main.f90",
            "program main\n  implicit none\n  include 'pi.inc'\n  print *, pi\nend program\n",
        ),
        input("pi.inc", "  real, parameter :: pi = 4*atan(1.0)\n"),
    ];
    for target in ["bf16", "generic"] {
        comes_back(&files, &to(target));
    }
}

#[test]
fn each_type_gets_its_own_quotes_back() {
    let unit = |name: &str| {
        let text = format!("module {name}\n  real, parameter :: {name}_tenth = 0.1\nend module\n");
        [input(&format!("{name}.f90"), text)]
    };
    let ports = [
        ported(&unit("a"), &to("bf16")),
        ported(&unit("b"), &to("fp16")),
    ];
    let port = revert(ports.concat(), &Reversal::new("real32".parse().unwrap()));
    assert!(port.diagnostics.is_empty());
    assert_eq!(
        text(&outputs(&port)),
        text(&[unit("a"), unit("b")].concat())
    );
    assert!(
        port.files
            .iter()
            .zip(ports.concat())
            .all(|(file, input)| file.original == input.bytes)
    );
}

#[test]
fn a_configuration_opens_only_where_no_kind_depends_on_it() {
    let file = |branches: [&str; 2]| {
        let text = format!(
            "subroutine s(x)\n#ifdef OTHER\n  {}\n#else\n  {}\n#endif\n    x\n  x = x + 1\nend\n",
            branches[0], branches[1]
        );
        vec![input("s.F90", text)]
    };
    let kinds = file(["double precision :: &", "real :: &"]);
    assert!(text(&reverted(ported(&kinds, &to("bf16")), "real32")).contains("#error"));
    let words = file(["print *, 'a', &", "print *, 'b', &"]);
    let port = ported(&words, &to("bf16"));
    assert!(text(&reverted(port, "real64")).contains("#error"));
    comes_back(&words, &to("bf16"));
}

#[test]
fn shared_storage_comes_back_in_another_kind() {
    let unit = |spec: &str, tenth: &str| {
        let text = format!(
            "      SUBROUTINE SHARE
      {spec} A(2), B(2)
      REAL TIME
      COMMON /BLOCK/ A, TIME
      EQUIVALENCE (A, B)
      DATA B /2*{tenth}/
      CALL CPU_TIME(TIME)
      CALL TAKE(B(2))
      END
      SUBROUTINE TAKE(X)
      {spec} X
      END
"
        );
        [input("share.f", text)]
    };
    let back = reverted(ported(&unit("REAL", "0.1"), &to("bf16")), "real64");
    assert_eq!(text(&back), text(&unit("DOUBLE PRECISION", "0.1D0")));
}
